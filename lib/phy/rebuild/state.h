/* A rebuilder from within. */
#pragma once

#include "base/base.h"
#include "downlink/observation.h"
#include "downlink/sfbc.h"
#include "rebuild/blind_qam.h"
#include "rebuild/rebuild.h"

/* No channel lies more than 6 dB under CRS (P_A, TS 36.213 5.2). This leaves 3 dB for chance. */
#define LEAST_POWER 0.125F

/* The noise is taken to be at least this share of the signal, so that SINRs stay in range. */
#define LEAST_NOISE_SHARE 1e-5F

enum { MAX_SCHEMES = 24, CRS_SPACING = 6 };

/* One way to send a PDSCH, as far as it matters without the bits. */
typedef struct {
    int mode, layers, pmi;
    float amplitude; /* of the last PRB that was recognised so */
} ltea_pdsch_scheme;

struct ltea_rebuilder {
    ltea_cell given;
    ltea_cell cell; /* the same, but with no power ratio or bundling assumed */
    int antennas;
    ltea_symbol_sink *sink;
    void *context;
    ltea_crs_estimator *crs_estimator;
    ltea_crs_estimator *dwpts_estimator; /* for the shortest DwPTS, while SIB1 is unknown */
    ltea_dmrs_estimator *dmrs_estimator; /* it is large, and most cells never need it */
    bool out_of_memory;
    ltea_control *control;
    ltea_pdsch_transmitter *transmitter;

    float usual_power;                        /* of CRS in subframes 0 and 5 */
    ltea_cf sync_weights[LTEA_MAX_CRS_PORTS]; /* how the last SSS lay on the ports */
    ltea_pdsch_scheme schemes[MAX_SCHEMES];   /* in the order of trying */
    int scheme_count;

    /* Of the subframe in hand. */
    const ltea_rebuild_input *input;
    ltea_crs_channel crs;
    int downlink_symbols, crs_symbols, cfi;
    /* Per RE and antenna, by PRB: the power of one port's channel, and the noise. */
    float gain[LTEA_MAX_PRB], noise[LTEA_MAX_PRB];
    float control_noise; /* in the first symbol */
    uint8_t *kinds;
    ltea_cf *ports;  /* what is sent on each CRS port */
    ltea_cf *signal; /* what arrives at each antenna */

    /* Room for one PDSCH. Each but the first two has a grid's worth for each layer. */
    ltea_cf *despread, *estimate;
    ltea_cf *layers, *symbols, *symbol_scratch;
    float *sinr, *sinr_scratch;
};

/* One PDSCH, whether it was signalled or is a guess, with its equalised symbols. */
typedef struct {
    ltea_pdsch_plan plan;
    ltea_observation seen;
    ltea_cf *symbols[LTEA_MAX_LAYERS];
    float *sinr[LTEA_MAX_LAYERS];
    float noise; /* that `sinr` assumes */
} ltea_seen_pdsch;

static inline ltea_re_kind ltea_pdsch_kind(int q_m)
{
    return (ltea_re_kind)(LTEA_RE_QPSK + q_m / 2 - 1);
}

static inline ltea_cf ltea_received(const ltea_rebuilder *r, int antenna, int re)
{
    return r->crs.grids[antenna * ltea_grid_size(&r->cell) + re];
}

static inline void ltea_mark_res(ltea_rebuilder *r, const ltea_re *res, int count,
                                 ltea_re_kind kind)
{
    for (int i = 0; i < count; i++)
        r->kinds[res[i]] = (uint8_t)kind;
}

/* The real factor that fits `points` to `symbols` best. */
float ltea_fit_amplitude(const ltea_cf *symbols, const ltea_cf *points, const float *weights,
                         int count);

/* Gives the sink, if there is one, the symbols over their `amplitude`. */
void ltea_report_symbols(const ltea_rebuilder *r, ltea_re_kind kind, const ltea_cf *symbols,
                         float amplitude, const ltea_cf *points, const float *sinr, int count);

/* Each adds its channels to `ports` or to `signal`, and marks their REs. */
void ltea_rebuild_pilots(ltea_rebuilder *r);
void ltea_rebuild_pbch(ltea_rebuilder *r);
void ltea_rebuild_control(ltea_rebuilder *r);
void ltea_rebuild_decoded_pdsch(ltea_rebuilder *r);
void ltea_rebuild_other_pdsch(ltea_rebuilder *r);

/* Lists the schemes that so many ports and antennas allow. */
void ltea_list_schemes(ltea_rebuilder *r);

/* Makes the plan of a grant, at the power of CRS. Fails if the subframe cannot have it. */
bool ltea_plan_pdsch(const ltea_rebuilder *r, ltea_grant grant, ltea_seen_pdsch *pdsch);

/* Finds the channel and the symbols for that plan. */
bool ltea_detect_pdsch(ltea_rebuilder *r, ltea_seen_pdsch *pdsch);

/* Adds the grids in `layers`, which are as ltea_pdsch_map leaves them, and the plan's DM-RS. */
void ltea_send_pdsch(ltea_rebuilder *r, const ltea_seen_pdsch *pdsch);
