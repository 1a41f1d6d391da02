/* Each case prepares its signals, and hands one subframe's or block's work to `measure`. */
#ifndef LTEA_BENCH_H
#define LTEA_BENCH_H

#include <ltea/fading.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The cases turn through so many different signals, so that no branch learns them by heart. */
enum { SIGNALS = 8 };

typedef struct {
    const char *name;
    int n_prb;
    int size; /* antennas and layers, where the case has a choice */
    double seconds;
    int threads;
} bench_case;

extern ltea_error error;

/* Ends the program with `error` unless `worked`. */
void require(bool worked);

/* Zeroed, and freed when the case has ended. */
void *scratch(size_t count, size_t size);
uint8_t *random_bytes(size_t count);
ltea_cf *random_values(size_t count);

/* Subframes 1 to 4 and 6 to 9, which have nothing but control and data. */
int tti_of(int signal);

/* The cell of a case, with all PRBs free for data. */
ltea_cell cell_of(const bench_case *c);

/* Passes a subframe of each antenna through the channel `awgn`, in place. */
void through_the_air(const ltea_cell *cell, ltea_direction direction, int antennas,
                     ltea_cf *const *samples, double snr_db, int seed);

/* Prints the median time of `work`, which must return true. `bits` is its payload, or 0. */
void measure(const bench_case *c, bool (*work)(void *state, int signal), void *state, int bits);

/* Those whose name contains `text`, with the settings of `c`. */
void run_cases(bench_case c, const char *text);

void bench_tm4_transmitter(const bench_case *c);
void bench_tm4_receiver(const bench_case *c);
void bench_tm9_receiver(const bench_case *c);
void bench_pusch(const bench_case *c);
void bench_pucch(const bench_case *c);
void bench_turbo(const bench_case *c);
void bench_mmse(const bench_case *c);
void bench_eigen(const bench_case *c);

/* What ltea_mmse_detect does, one element after another, for 4 or 8 antennas and layers. */
void eigen_mmse(int size, const ltea_cf *received, const ltea_cf *channel, float noise_power,
                int count, ltea_cf *symbols, float *sinr);

#ifdef __cplusplus
}
#endif

#endif
