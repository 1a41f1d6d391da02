#include "procedures/ul_adaptation.h"

#include <ltea/link_quality.h>
#include <ltea/mcs.h>

#include "base/base.h"
#include "procedures/ul_dci.h"
#include "procedures/ul_power.h"
#include "uplink/pusch_procedures.h"

enum {
    LAST_MCS = 28,
    LAST_16QAM_MCS = 20,
    LEAST_BITS = 56,        /* a block with room for a header, a BSR and a byte */
    FIRST_BLOCK_BYTES = 64, /* a small message goes whole into the first of two blocks */
    LEAST_PRBS = 3,         /* narrower grants fade deeply, and are hard to tell from silence */
    FRESH_MS = 20,
};

/* A grant is not made so wide that its SINR falls below this. It would carry hardly more, and in a
 * fade it would pass for silence. */
static const float FAINT_DB = -1;

static const float BLER_TARGET = 0.1F;
static const float OUTER_STEP_DB = 0.4F;
static const float OUTER_LOWEST_DB = -10;
static const float OUTER_HIGHEST_DB = 2;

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

static float predicted_db(const ltea_ul_link *link, int q, int n_prb)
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

void ltea_ul_link_outcome(ltea_ul_link *link, bool decoded)
{
    const float step = OUTER_STEP_DB * (decoded ? BLER_TARGET / (1 - BLER_TARGET) : -1);
    link->outer_loop_db =
        fminf(fmaxf(link->outer_loop_db + step, OUTER_LOWEST_DB), OUTER_HIGHEST_DB);
}

void ltea_ul_link_headroom(ltea_ul_link *link, int n_prb, int tpc_db, float headroom_db)
{
    /* The SINR that was last measured stands. Only the power that gave it is now known better. */
    const float before = prb_power_db(link, link->last_n_prb, (float)link->last_tpc_db);
    link->full_width_db = decibels((float)n_prb) + headroom_db + (float)tpc_db;
    const float after = prb_power_db(link, link->last_n_prb, (float)link->last_tpc_db);
    for (int q = 0; link->measured_tti >= 0 && q < LTEA_MAX_CODEWORDS; q++)
        link->sinr_db[q] += before - after;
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
    if (sounding->ports != ue->ports ||
        ltea_srs_choose(cell, sounding, offset_db, ue->ports, &g, NULL) < 0)
        return;
    /* PUSCH tells its own SINR best. */
    if (g.ports == link->ports && g.layers == link->layers && g.pmi == link->pmi &&
        link->measured_tti >= 0 && tti - link->measured_tti <= FRESH_MS)
        return;
    link->ports = g.ports;
    link->layers = g.layers;
    link->pmi = g.pmi;
    for (int q = 0; q < g.codewords; q++)
        link->sinr_db[q] = sounding->sinr_db[g.layers - 1][q] - srs_db - ESTIMATION_DB;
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
    const float sinr_db =
        fminf(predicted_db(link, 0, n_prb), predicted_db(link, link->layers > 1, n_prb));
    const float headroom_db = headroom_of(link, n_prb);
    /* A UE that is hardly heard may have missed commands, and cannot report its headroom. */
    if (sinr_db < FAINT_DB)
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

bool ltea_ul_width_allowed(int n_prb)
{
    for (int factor = 2; n_prb > 0 && factor <= 5; factor++) {
        while (n_prb % factor == 0)
            n_prb /= factor;
    }
    return n_prb == 1;
}

/* The most bits of each of so many blocks, TS 36.306 table 4.1-2. */
static int largest_block(int category, int codewords)
{
    static const int IN_ALL[] = {5160, 5160, 25456, 51024, 51024, 75376, 51024, 102048, 1497760};
    static const int IN_ONE[] = {5160, 5160, 25456, 51024, 51024, 75376, 51024, 51024, 149776};
    return min_int(IN_ONE[category], IN_ALL[category] / codewords);
}

static int bits_at(ltea_uplink_grant *g, int q, int mcs)
{
    g->mcs[q] = mcs;
    return ltea_uplink_grant_tbs(g, q, NULL);
}

/* The least MCS of a block that gives at most half of its symbols to the CSI, or one too high. */
static int lowest_mcs(ltea_uplink_grant *g, int q)
{
    const int least = max_int(LEAST_BITS, 2 * ltea_pusch_csi_load(g));
    int mcs = g->ports > 1 && ltea_ul_mcs_disables(0, g->n_prb);
    while (mcs <= LAST_MCS && bits_at(g, q, mcs) < least)
        mcs++;
    return mcs;
}

static float bler_at(ltea_uplink_grant *g, int q, int mcs, int symbols, float sinr_db)
{
    int q_m = 0;
    ltea_uplink_mcs(mcs, g->qam64, &q_m, &(int){0}, NULL);
    const int bits = bits_at(g, q, mcs);
    const int layers = g->codewords == 1 ? g->layers : (g->layers + q) / 2;
    const float share = 1 - (float)ltea_pusch_csi_load(g) / (float)bits;
    const int coded_bits = g->n_prb * LTEA_PRB_SUBCARRIERS * symbols * q_m * layers;
    return ltea_bler(q_m, bits, (int)(share * (float)coded_bits), sinr_db);
}

bool ltea_ul_link_mcs(const ltea_ul_link *link, const ltea_ul_dedicated *ue, int symbols, int q,
                      ltea_uplink_grant *g)
{
    const float sinr_db = predicted_db(link, q, g->n_prb) + link->outer_loop_db;
    const int largest = largest_block(ue->category, g->codewords);
    const int top = ue->category == 0 ? LAST_16QAM_MCS : LAST_MCS - (g->ports > 1 && g->n_prb == 1);
    const int lowest = lowest_mcs(g, q);
    int good = lowest - 1;
    for (int bad = top + 1; good + 1 < bad;) {
        const int mcs = (good + bad) / 2;
        if (bits_at(g, q, mcs) <= largest && bler_at(g, q, mcs, symbols, sinr_db) <= BLER_TARGET)
            good = mcs;
        else
            bad = mcs;
    }
    g->mcs[q] = min_int(max_int(good, lowest), top);
    return good >= lowest;
}

static int total_bits(const ltea_uplink_grant *g)
{
    int bits = 0;
    for (int q = 0; q < g->codewords; q++)
        bits += ltea_uplink_grant_tbs(g, q, NULL);
    return bits;
}

/* What a grant holds beyond `bytes` would be padding, and is better spent on a lower MCS. */
static void trim(ltea_uplink_grant *g, int bytes)
{
    for (bool lowered = true; lowered;) {
        lowered = false;
        for (int q = 0; q < g->codewords; q++) {
            ltea_uplink_grant tried = *g;
            const int least = q == 0 ? 8 * min_int(bytes, FIRST_BLOCK_BYTES) : 0;
            if (lowest_mcs(&tried, q) < g->mcs[q] && bits_at(&tried, q, g->mcs[q] - 1) >= least &&
                total_bits(&tried) >= 8 * bytes) {
                *g = tried;
                lowered = true;
            }
        }
    }
}

bool ltea_ul_link_size(const ltea_ul_link *link, const ltea_ul_dedicated *ue, int symbols,
                       int bytes, int most_prbs, ltea_uplink_grant *grant)
{
    float best = 0;
    ltea_uplink_grant g = *grant;
    for (g.n_prb = min_int(LEAST_PRBS, most_prbs); g.n_prb <= most_prbs; g.n_prb++) {
        if (best > 0 && predicted_db(link, 0, g.n_prb) < FAINT_DB)
            break;
        if (!ltea_ul_width_allowed(g.n_prb))
            continue;
        bool reliable = true;
        bool allowed = true;
        for (int q = 0; q < g.codewords; q++) {
            reliable = ltea_ul_link_mcs(link, ue, symbols, q, &g) && reliable;
            const int bits = ltea_uplink_grant_tbs(&g, q, NULL);
            allowed = allowed && bits <= largest_block(ue->category, g.codewords) &&
                      bits >= 2 * ltea_pusch_csi_load(&g);
        }
        /* Where nothing is reliable, the lowest code rate needs the fewest repeats. */
        const float worth = reliable ? (float)total_bits(&g) : 1 / (float)(2 + g.mcs[0]);
        if (!allowed || worth <= best)
            continue;
        best = worth;
        *grant = g;
        if (worth >= 8 * (float)bytes &&
            ltea_uplink_grant_tbs(&g, 0, NULL) >= 8 * min_int(bytes, FIRST_BLOCK_BYTES)) {
            trim(grant, bytes);
            break;
        }
    }
    return best > 0;
}
