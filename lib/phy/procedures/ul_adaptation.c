#include "procedures/ul_adaptation.h"

#include "base/base.h"
#include "procedures/ul_power.h"

enum { FRESH_MS = 20 };

static const float OUTER_STEP_DB = 0.4F;
static const float OUTER_LOWEST_DB = -10;
static const float OUTER_HIGHEST_DB = 2;
static const float SHARED_MEMORY = 0.9F; /* from one SRS to the next */

/* MCS 28 needs 20 dB. A UE is raised until a fade leaves it that, and lowered only well above. One
 * with layers to spare keeps more, which they would need. */
static const float PUSCH_RAISE_BELOW_DB = 27;
static const float PUSCH_LOWER_ABOVE_DB = 35;
static const float SPARE_LAYERS_DB = 10;
/* PUCCH needs about 0 dB. Above the middle value, a UE gives way to a weaker one. */
static const float PUCCH_RAISE_BELOW_DB = 14;
static const float PUCCH_LEVEL_ABOVE_DB = 20;
static const float PUCCH_LOWER_ABOVE_DB = 35;
static const float PUCCH_SPREAD_DB = 6;

static float decibels(float ratio)
{
    return 10 * log10f(fminf(fmaxf(ratio, 1e-20F), 1e20F));
}

/* The power of a PRB, over P_CMAX. */
static float prb_power_db(const ltea_ul_link *link, int n_prb, float raised_db)
{
    return -fmaxf(decibels((float)n_prb), link->full_width_db - raised_db);
}

float ltea_ul_link_power_db(const ltea_ul_link *link, int n_prb, int tpc_db)
{
    return prb_power_db(link, n_prb, (float)tpc_db);
}

float ltea_ul_link_sinr_db(const ltea_ul_link *link, int q, int n_prb)
{
    return link->sinr_db[q] + prb_power_db(link, n_prb, (float)link->pusch_tpc_db);
}

/* How much a new measurement counts beside one from `before`. */
static float weight_of(int64_t tti, int64_t before)
{
    return before < 0 ? 1 : tti - before > FRESH_MS ? 0.7F : 0.3F;
}

ltea_ul_link ltea_ul_link_start(const ltea_ul_common *common)
{
    const float path_loss_db = LTEA_P_CMAX_DBM - LTEA_RECEIVED_DBM;
    return (ltea_ul_link){.full_width_db = LTEA_P_CMAX_DBM - (float)common->p0_pusch -
                                           common->alpha * path_loss_db,
                          .ports = 1,
                          .layers = 1,
                          .sinr_db = {15},
                          .measured_tti = -1,
                          .last_n_prb = 1,
                          .pucch_tti = -1};
}

void ltea_ul_link_pusch(ltea_ul_link *link, int64_t tti, const ltea_uplink_grant *g, bool msg3,
                        int tpc_db, const float *sinr_db)
{
    if (g->ports != link->ports || g->layers != link->layers || g->pmi != link->pmi ||
        g->codewords != min_int(link->layers, LTEA_MAX_CODEWORDS))
        return;
    if (!sinr_db) {
        /* Most often the DCI was missed. But a grant that is too wide to be heard has to shrink. */
        for (int q = 0; q < g->codewords && !msg3; q++)
            link->sinr_db[q] -= link->sinr_db[q] > 0 ? 0.5F : 0;
        return;
    }
    /* Msg3 has a power of its own. Taken as P_CMAX, it errs on the safe side. */
    const float power_db =
        msg3 ? -decibels((float)g->n_prb) : prb_power_db(link, g->n_prb, (float)tpc_db);
    for (int q = 0; q < g->codewords; q++)
        link->sinr_db[q] +=
            weight_of(tti, link->measured_tti) * (sinr_db[q] - power_db - link->sinr_db[q]);
    if (!msg3) {
        link->measured_tti = tti;
        link->last_n_prb = g->n_prb;
        link->last_tpc_db = tpc_db;
    }
}

void ltea_ul_link_shared_pusch(ltea_ul_link *link, int64_t tti, int n_prb, int tpc_db,
                               float error_db)
{
    link->shared_error_db += weight_of(tti, link->shared_tti) * (error_db - link->shared_error_db);
    link->shared_tti = tti;
    link->last_n_prb = n_prb;
    link->last_tpc_db = tpc_db;
}

void ltea_ul_link_outcome(ltea_ul_link *link, bool shared, bool decoded)
{
    const float step =
        OUTER_STEP_DB * (decoded ? LTEA_UL_BLER_TARGET / (1 - LTEA_UL_BLER_TARGET) : -1);
    float *loop_db = shared ? &link->shared_outer_loop_db : &link->outer_loop_db;
    *loop_db = fminf(fmaxf(*loop_db + step, OUTER_LOWEST_DB), OUTER_HIGHEST_DB);
}

void ltea_ul_link_headroom(ltea_ul_link *link, int n_prb, int tpc_db, float headroom_db)
{
    /* The SINR that was last measured stands. Only the power that gave it is now known better. */
    const float before = prb_power_db(link, link->last_n_prb, (float)link->last_tpc_db);
    link->full_width_db = decibels((float)n_prb) + headroom_db + (float)tpc_db;
    const float after = prb_power_db(link, link->last_n_prb, (float)link->last_tpc_db);
    for (int q = 0; link->measured_tti >= 0 && q < LTEA_MAX_CODEWORDS; q++)
        link->sinr_db[q] += before - after;
    link->srs_gain_db += before - after;
}

/* Transmit diversity has the mean of the ports' SINRs. */
static float diversity_db(const ltea_sounding *sounding)
{
    float sum = 0;
    int count = 0;
    for (int prb = 0; prb < LTEA_MAX_PRB; prb++) {
        for (int port = 0; sounding->sounded[prb] && port < sounding->ports; port++, count++)
            sum += crealf(sounding->gram[prb][port * (sounding->ports + 1)]);
    }
    return decibels(sum / (float)max_int(count, 1));
}

void ltea_ul_link_sounding(ltea_ul_link *link, const ltea_cell *cell, const ltea_ul_dedicated *ue,
                           int64_t tti, int n_prb, const ltea_sounding *sounding)
{
    static const float COMB_DB = 3.01F;   /* an SRS has its power on every second subcarrier */
    static const float ESTIMATION_DB = 1; /* what PUSCH loses to its own channel estimate */
    const float srs_db =
        prb_power_db(link, n_prb, (float)link->last_tpc_db + ltea_ul_srs_offset(ue)) + COMB_DB;
    ltea_uplink_grant g = ltea_uplink_grant_default();
    g.prb_start = LTEA_AUTO;
    g.n_prb = n_prb;
    g.qam64 = ue->qam64;
    const float offset_db = prb_power_db(link, n_prb, (float)link->pusch_tpc_db) - srs_db -
                            ESTIMATION_DB + fminf(link->outer_loop_db, 0);
    link->srs_gain_db = -srs_db - ESTIMATION_DB;
    /* What kept a UE from sharing fades, so that it is tried again. */
    if (tti - link->shared_tti > FRESH_MS) {
        link->shared_error_db *= SHARED_MEMORY;
        link->shared_outer_loop_db *= SHARED_MEMORY;
    }
    const bool diversity = ue->diversity && ue->ports > 1;
    if (sounding->ports != ue->ports ||
        ltea_srs_choose(cell, sounding, offset_db, diversity ? 1 : ue->ports, &g, NULL) < 0)
        return;
    g.pmi = diversity ? 0 : g.pmi;
    /* PUSCH tells its own SINR best. */
    if (g.ports == link->ports && g.layers == link->layers && g.pmi == link->pmi &&
        link->measured_tti >= 0 && tti - link->measured_tti <= FRESH_MS)
        return;
    link->ports = g.ports;
    link->layers = g.layers;
    link->pmi = g.pmi;
    for (int q = 0; q < g.codewords; q++)
        link->sinr_db[q] = link->srs_gain_db + (diversity ? diversity_db(sounding)
                                                          : sounding->sinr_db[g.layers - 1][q]);
}

void ltea_ul_link_pucch(ltea_ul_link *link, int64_t tti, const ltea_pucch_result *heard,
                        float raised_db)
{
    const float weight = link->pucch_tti < 0 ? 1 : 0.2F;
    const float sinr_db = fminf(decibels(heard->power) - decibels(heard->noise_power), 60);
    link->pucch_sinr_db += weight * (fmaxf(sinr_db, -10) - raised_db - link->pucch_sinr_db);
    if (heard->power > 0)
        link->pucch_power_db +=
            weight * (decibels(heard->power) - raised_db - link->pucch_power_db);
    link->pucch_tti = tti;
}

static int step_up(float shortfall_db)
{
    return shortfall_db > 3 ? 3 : 1;
}

static float headroom_of(const ltea_ul_link *link, int n_prb)
{
    return link->full_width_db - (float)link->pusch_tpc_db - decibels((float)n_prb);
}

int ltea_ul_link_pusch_tpc(const ltea_ul_link *link, int n_prb)
{
    const float sinr_db = fminf(ltea_ul_link_sinr_db(link, 0, n_prb),
                                ltea_ul_link_sinr_db(link, link->layers > 1, n_prb));
    const float headroom_db = headroom_of(link, n_prb);
    /* A UE that is hardly heard may have missed commands, and cannot report its headroom. */
    if (sinr_db < LTEA_UL_FAINT_DB)
        return 3;
    if (link->measured_tti < 0)
        return 0;
    if (sinr_db < PUSCH_RAISE_BELOW_DB && headroom_db > 0.5F)
        return step_up(fminf(PUSCH_RAISE_BELOW_DB - sinr_db, headroom_db));
    const float spare_db = link->layers < link->ports ? SPARE_LAYERS_DB : 0;
    return sinr_db > PUSCH_LOWER_ABOVE_DB + spare_db ? -1 : 0;
}

void ltea_ul_link_commanded(ltea_ul_link *link, int n_prb, int tpc_db)
{
    link->pusch_tpc_db += tpc_db < 0 || headroom_of(link, n_prb) > 0 ? tpc_db : 0;
}

int ltea_ul_link_pucch_tpc(const ltea_ul_link *link, float weakest_db)
{
    const float sinr_db = link->pucch_sinr_db + (float)link->pucch_tpc_db;
    const float power_db = link->pucch_power_db + (float)link->pucch_tpc_db;
    if (link->pucch_tti < 0)
        return 0;
    if (sinr_db < PUCCH_RAISE_BELOW_DB)
        return step_up(PUCCH_RAISE_BELOW_DB - sinr_db);
    const bool loud = sinr_db > PUCCH_LEVEL_ABOVE_DB && power_db > weakest_db + PUCCH_SPREAD_DB;
    return loud || sinr_db > PUCCH_LOWER_ABOVE_DB ? -1 : 0;
}
