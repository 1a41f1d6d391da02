/* Filtering across PRGs.
 *
 * A UE is not told whether the precoder goes on from one PRG into the next, but the DM-RS show it.
 * A span is a run of PRBs over which it does. At full rank, a step to another matrix of the
 * codebook only mixes the layers' channels, so a span reaches across that too. */
#pragma once

#include <ltea/dmrs_estimator.h>

#include "grid/numerology.h"
#include "pilot/delay_taps.h"

/* Two and four antennas have several codebook matrices of full rank. */
enum { MAX_MIXED = 4, MAX_CODEBOOK_STEPS = 16 * 16 };

typedef struct {
    ltea_prb_run run;
    bool mixed;    /* its precoder is not the same throughout */
    bool filtered; /* the estimate comes from it, and not from its PRGs */
} ltea_span;

/* The unitary matrices W^H W' of all pairs of a codebook, as real numbers by entry and by pair. */
typedef struct {
    int count;
    float part[2 * MAX_MIXED * MAX_MIXED][MAX_CODEBOOK_STEPS];
} ltea_codebook_steps;

typedef struct {
    ltea_codebook_steps steps[2]; /* of two layers and of four */
    ltea_taps *taps;

    bool learnt; /* the taps are of this subframe */
    int count;
    ltea_span spans[LTEA_MAX_PRB];
    /* On each PRB of a mixed span, layer b has the sum over a of mixing[a * layers + b] times a
     * channel a that is continuous. */
    ltea_cf mixing[LTEA_MAX_PRB][MAX_MIXED * MAX_MIXED];

    /* Of the span in hand. */
    ltea_tap_window window;
    ltea_cf *channel;  /* [streams][antennas][2 parts][width] */
    ltea_cf *residual; /* [tracks][antennas][2 parts][pilots] */
    ltea_cf *pilots;   /* [streams][antennas][pilots] */
    ltea_cf *smooth;   /* [streams][antennas][width] */
    ltea_cf training[MAX_TAP_LINKS * MAX_SPAN_PILOTS];
} ltea_spans;

ltea_spans *ltea_spans_create(int antennas, ltea_error *error);

/* After the streams were filtered by PRG: finds the spans, and then estimates them again wherever
 * that promises a smaller error. The errors and the noise power follow. */
void ltea_spans_find(ltea_dmrs_estimator *e);
void ltea_spans_filter(ltea_dmrs_estimator *e);

/* Learns the taps on the longest span, if that has `least_prbs`, and on others of its shape while
 * there is room for their links. Returns the number of PRBs that took part, or 0. */
int ltea_spans_learn(const ltea_dmrs_estimator *e, int least_prbs);

/* The rest works on the span in hand, whose window must be spans->window. */
void ltea_span_window(const ltea_dmrs_estimator *e, ltea_prb_run run, ltea_tap_window *window);
ltea_cf *ltea_span_row(const ltea_dmrs_estimator *e, int stream, int antenna, int part);

/* Copies the span's channel out of the estimate, or back. */
void ltea_span_move(const ltea_dmrs_estimator *e, ltea_prb_run run, bool back);

/* Finds what that channel leaves of the pilots, and returns its energy. */
float ltea_span_residual(const ltea_dmrs_estimator *e, ltea_prb_run run);

/* The energy with which one part of a stream shows in that residual, and the same with its overlap
 * with the other streams added. Steps that are divided by the second never overshoot together. */
float ltea_span_visibility(const ltea_dmrs_estimator *e, int stream, int part);
float ltea_span_overlap(const ltea_dmrs_estimator *e, int stream, int part);

/* Leaves in spans->pilots one part of each stream, with its share of the residual. */
void ltea_span_observe(const ltea_dmrs_estimator *e, ltea_prb_run run, int part);

/* Turns spans->pilots into those of the continuous channels. */
void ltea_span_unmix(const ltea_dmrs_estimator *e, const ltea_span *span);

/* Does that, and filters them with the placed taps into one part of the span's channel.
 * snr, dimensions  by stream, as ltea_taps_filter takes and returns them */
void ltea_span_smooth(const ltea_dmrs_estimator *e, const ltea_span *span, int part,
                      const float *snr, float *dimensions);
