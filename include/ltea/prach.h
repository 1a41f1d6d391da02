/* The physical random access channel of an FDD cell: preamble formats 0 to 3, TS 36.211 5.7.
 * Samples are at the cell's standard rate, ltea_subframe_samples to the millisecond.
 *
 * config    the cell's PRACH. A function without `error` expects one that has passed
 *           ltea_prach_check.
 * preamble  its index, 0 to 63 */
#ifndef LTEA_PRACH_H
#define LTEA_PRACH_H

#include <ltea/cell.h>

enum { LTEA_PREAMBLES = 64, LTEA_PRACH_PRBS = 6, LTEA_MAX_PRACH_SUBFRAMES = 3 };

/* PRACH-ConfigSIB of TS 36.331. */
typedef struct {
    int config_index;          /* format and subframes, 0 to 63, TS 36.211 table 5.7.1-2 */
    int root_index;            /* the first logical root sequence, 0 to 837 */
    int zero_correlation_zone; /* the row of table 5.7.2-2: 0 to 15, or to 14 with high_speed */
    bool high_speed;           /* the cyclic shifts are those of restricted set type A */
    int frequency_offset;      /* the lowest of its PRBs, 0 to n_prb - 6 */
} ltea_prach_config;

/* The Zadoff-Chu sequence of a preamble, TS 36.211 5.7.2. */
typedef struct {
    int logical_root; /* 0 to 837 */
    int root;         /* u, 1 to 838 */
    int v;            /* its number among the shifts of that root */
    int shift;        /* C_v, 0 to 838 */
    int n_cs;         /* N_CS, the zone's length; 0 is the whole sequence */
} ltea_prach_sequence;

/* A preamble that was received. */
typedef struct {
    int64_t tti;  /* the subframe in which its opportunity began */
    int preamble; /* 0 to 63 */
    /* Of its strongest path after the start of that subframe, in seconds: the round trip. It is
     * negative, by up to 2.5 us, for a preamble that came early. */
    float delay;
    float power;  /* per antenna, as the power of an RE in its six PRBs */
    float snr_db; /* that power over the noise per RE; at most 60 */
} ltea_prach_detection;

typedef struct ltea_prach_generator ltea_prach_generator;
typedef struct ltea_prach_detector ltea_prach_detector;

LTEA_BEGIN_DECLS

/* Checks every field. */
bool ltea_prach_check(const ltea_cell *cell, const ltea_prach_config *config, ltea_error *error);

/* Fills `config` with the shortest format and the narrowest zone that cover a range. There is one
 * opportunity in each frame, from subframe 1 on, and the roots follow from the cell's identity.
 * range_km    the distance of the farthest UE, 0 to 100
 * pucch_prbs  the PRBs that PUCCH takes at each edge of the band. PRACH lies just above the lower
 *             ones, or in the middle of a cell that is too narrow for that. */
bool ltea_prach_for_range(const ltea_cell *cell, double range_km, int pucch_prbs,
                          ltea_prach_config *config, ltea_error *error);

/* The preamble format, 0 to 3, and the subframes that it lasts, 1 to 3. */
int ltea_prach_format(const ltea_prach_config *config);
int ltea_prach_subframes(const ltea_prach_config *config);

/* Whether an opportunity begins in a subframe, and whether one begins or goes on in it. */
bool ltea_prach_begins(const ltea_prach_config *config, int tti);
bool ltea_prach_occupies(const ltea_prach_config *config, int tti);

/* sequences  receives those of the cell's preambles, by index */
void ltea_prach_sequences(const ltea_prach_config *config,
                          ltea_prach_sequence sequences[LTEA_PREAMBLES]);

/* A generator serves any PRACH of its cell. */
ltea_prach_generator *ltea_prach_generator_create(const ltea_cell *cell, ltea_error *error);
void ltea_prach_generator_destroy(ltea_prach_generator *generator);

/* One preamble, with the power of six PRBs whose REs have power 1 (72 / ltea_fft_size per sample,
 * less 0.13 dB for the guard bands).
 * samples  receives ltea_prach_subframes whole subframes: prefix, sequence, and then zeros */
bool ltea_prach_generate(ltea_prach_generator *generator, const ltea_prach_config *config,
                         int preamble, ltea_cf *samples, ltea_error *error);

/* antennas     receive antennas, 1 to 8
 * false_alarm  the most that the share of opportunities may be in which noise of any level gives
 *              a preamble, 1e-9 to 0.1; 0 is the 0.001 of TS 36.104 8.4.1 */
ltea_prach_detector *ltea_prach_detector_create(const ltea_cell *cell,
                                                const ltea_prach_config *config, int antennas,
                                                double false_alarm, ltea_error *error);
void ltea_prach_detector_destroy(ltea_prach_detector *detector);

/* Takes the uplink's subframes in turn, and looks at none outside an opportunity. In the last
 * subframe of an opportunity it returns the number of preambles in it, otherwise 0, and -1 on bad
 * arguments. An opportunity with a subframe left out gives none. Samples that are not finite count
 * as 0.
 * tti      0 or more; it may go on counting beyond 10239, or wrap
 * samples  a subframe for each antenna
 * found    receives the preambles, the strongest first */
int ltea_prach_detect(ltea_prach_detector *detector, int64_t tti, const ltea_cf *const *samples,
                      ltea_prach_detection found[LTEA_PREAMBLES], ltea_error *error);

LTEA_END_DECLS
#endif
