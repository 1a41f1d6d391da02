/* usage: ltea-bench [TEXT [N_PRB [SECONDS [THREADS]]]]
 *
 * Runs the cases whose names contain TEXT, and prints a line of JSON for each. */
#include "bench.h"

#include <ltea/ofdm.h>
#include <ltea/simd.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_BUFFERS = 256, MAX_ROUNDS = 1 << 16, LEAST_ROUNDS = 2 * SIGNALS };

static const struct {
    const char *name;
    void (*run)(const bench_case *);
    int size;
} CASES[] = {
    {"dl_rx_tm4_2x2", bench_tm4_receiver, 2},
    {"dl_tx_tm4_2x2", bench_tm4_transmitter, 2},
    {"dl_rx_tm9_4x4", bench_tm9_receiver, 4},
    {"dl_rx_tm9_8x8", bench_tm9_receiver, 8},
    {"pusch_rx_mcs20", bench_pusch, 1},
    {"pucch_rx_1a_18ues", bench_pucch, 1},
    {"turbo_6144_6it", bench_turbo, 1},
    {"mmse_2x2", bench_mmse, 2},
    {"mmse_4x4", bench_mmse, 4},
    {"mmse_8x8", bench_mmse, 8},
#ifdef LTEA_HAVE_EIGEN
    {"eigen_4x4", bench_eigen, 4},
    {"eigen_8x8", bench_eigen, 8},
#endif
};

ltea_error error;
static void *buffers[MAX_BUFFERS];
static int buffer_count;

void require(bool worked)
{
    if (!worked) {
        (void)fprintf(stderr, "%s\n", error.message[0] ? error.message : "a result was wrong");
        exit(1);
    }
}

void *scratch(size_t count, size_t size)
{
    const size_t bytes = (count * size / 64 + 1) * 64;
    void *memory = buffer_count < MAX_BUFFERS ? aligned_alloc(64, bytes) : NULL;
    if (!memory) {
        (void)fputs("out of memory\n", stderr);
        exit(1);
    }
    return buffers[buffer_count++] = memset(memory, 0, bytes);
}

uint8_t *random_bytes(size_t count)
{
    uint8_t *bytes = scratch(count, 1);
    for (size_t i = 0; i < count; i++)
        bytes[i] = (uint8_t)(lrand48() >> 8);
    return bytes;
}

ltea_cf *random_values(size_t count)
{
    ltea_cf *values = scratch(count, sizeof *values);
    for (size_t i = 0; i < count; i++)
        values[i] = CMPLXF((float)(2 * drand48() - 1), (float)(2 * drand48() - 1));
    return values;
}

int tti_of(int signal)
{
    return 1 + signal + signal / 4;
}

ltea_cf *through_the_air(const ltea_cell *cell, ltea_direction direction, int antennas,
                         const ltea_cf *grids, double snr_db, int seed)
{
    const int length = ltea_subframe_samples(cell);
    const ltea_fading_config config = {antennas, antennas, .direction = direction, .snr_db = snr_db,
                                       .seed = seed};
    ltea_ofdm *ofdm = ltea_ofdm_create(cell, direction, LTEA_DEFAULT_ADVANCE, &error);
    ltea_fading *fading = ltea_fading_create(cell, &config, &error);
    require(ofdm && fading);
    ltea_cf *samples = scratch(antennas * length, sizeof *samples);
    ltea_cf *rows[LTEA_MAX_ANTENNAS];
    for (int antenna = 0; antenna < antennas; antenna++) {
        rows[antenna] = samples + antenna * length;
        ltea_ofdm_modulate(ofdm, grids + antenna * ltea_grid_size(cell), rows[antenna]);
    }
    ltea_fading_execute(fading, (const ltea_cf *const *)rows, rows);
    ltea_fading_destroy(fading);
    ltea_ofdm_destroy(ofdm);
    return samples;
}

static double microseconds(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return 1e6 * (double)now.tv_sec + 1e-3 * (double)now.tv_nsec;
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void measure(const bench_case *c, bool (*work)(void *, int), void *state, int bits)
{
    /* Several threads are for a shorter wait, so then it is the wall clock that counts. */
    const clockid_t clock = c->threads > 1 ? CLOCK_MONOTONIC : CLOCK_THREAD_CPUTIME_ID;
    double *times = scratch(MAX_ROUNDS, sizeof *times);
    int rounds = 0;
    for (double total = 0;
         rounds < LEAST_ROUNDS || (rounds < MAX_ROUNDS && total < 1e6 * c->seconds);
         total += times[rounds++]) {
        const double start = microseconds(clock);
        require(work(state, rounds % SIGNALS));
        times[rounds] = microseconds(clock) - start;
    }
    qsort(times, rounds, sizeof *times, ascending);
    printf("{\"name\": \"%s\", \"us\": %.2f, \"simd\": \"%s\", \"bits\": %d, \"rounds\": %d}\n",
           c->name, times[rounds / 2], ltea_simd_name(), bits, rounds);
    (void)fflush(stdout);
}

int main(int count, char **arguments)
{
    bench_case c = {.n_prb = count > 2 ? (int)strtol(arguments[2], NULL, 10) : LTEA_MAX_PRB,
                    .seconds = count > 3 ? strtod(arguments[3], NULL) : 0.5,
                    .threads = count > 4 ? (int)strtol(arguments[4], NULL, 10) : 1};
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        if (count > 1 && !strstr(CASES[i].name, arguments[1]))
            continue;
        c.name = CASES[i].name;
        c.size = CASES[i].size;
        srand48(1);
        CASES[i].run(&c);
        while (buffer_count > 0)
            free(buffers[--buffer_count]);
    }
    return 0;
}
