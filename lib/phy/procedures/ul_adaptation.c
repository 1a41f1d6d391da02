#include "procedures/ul_adaptation.h"

#include <ltea/frame.h>
#include <ltea/scheduler.h>

#include "base/base.h"
#include "procedures/ul_power.h"

enum { FRESH_MS = 20 };

static const float OUTER_HIGHEST_DB = 2;
static const float SHARED_MEMORY = 0.9F; /* from one SRS to the next */
static const float COMPARABLE_DB = 10;
static const float STEADY_VARIANCE = 0.25F; /* in dB squared: the errors of a measurement */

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

float ltea_ul_link_safe_db(const ltea_ul_link *link, int q, int n_prb)
{
    return ltea_ul_link_sinr_db(link, q, n_prb) + link->outer_loop_db -
           ltea_sinr_deviations(link->bler_target) * link->deviation_db;
}

/* How much a new measurement counts beside one from `before`. */
static float weight_of(int64_t tti, int64_t before)
{
    return before < 0 ? 1 : tti - before > FRESH_MS ? 0.7F : 0.3F;
}

static int codewords_of(const ltea_ul_link *link)
{
    return min_int(link->layers, LTEA_MAX_CODEWORDS);
}

static void expect(ltea_ul_link *link)
{
    link->deviation_db =
        ltea_sinr_expect(&link->track.level, codewords_of(link), link->track.fading, link->sinr_db);
    if (link->track.count > 0)
        link->deviation_db = hypotf(link->deviation_db, ltea_sinr_doubt_db(link->track.changes));
}

static void move_to(ltea_ul_link *link, ltea_sinr_level level)
{
    ltea_sinr_track_move(&link->track, &level);
    expect(link);
}

static void add(ltea_ul_link *link, int64_t tti, const float *sinr_db)
{
    ltea_sinr_track_add(&link->track, tti, link->round_trip, codewords_of(link), sinr_db);
    expect(link);
}

static ltea_sinr_level steady_at(float sinr_db)
{
    return ltea_sinr_level_raised((ltea_sinr_level){0}, sinr_db);
}

ltea_ul_link ltea_ul_link_unheard(const ltea_cell *cell, float sinr_db, float bler_target)
{
    ltea_ul_link link = {.round_trip = ltea_frame_round_trip(ltea_frame_of(cell)),
                         .bler_target = bler_target,
                         .ports = 1,
                         .layers = 1,
                         .measured_tti = -1,
                         .last_n_prb = 1,
                         .pucch_tti = -1};
    link.sinr_db[1] = sinr_db;
    move_to(&link, steady_at(sinr_db));
    return link;
}

ltea_ul_link ltea_ul_link_start(const ltea_cell *cell, const ltea_ul_common *common)
{
    const float path_loss_db = LTEA_P_CMAX_DBM - LTEA_RECEIVED_DBM;
    ltea_ul_link link = ltea_ul_link_unheard(cell, 15, LTEA_UL_BLER_TARGET);
    link.full_width_db = LTEA_P_CMAX_DBM - (float)common->p0_pusch - common->alpha * path_loss_db;
    return link;
}

/* Whether a PUSCH under the precoder `from` tells of the link's own. One near a null does not. */
static bool is_comparable(const ltea_ul_link *link, int from)
{
    const ltea_sinr_level *of = link->precoders.rank[link->layers - 1].of;
    return fabsf(of[link->pmi].last_db[0] - of[from].last_db[0]) < COMPARABLE_DB;
}

/* What the soundings show to lie between `level` under the precoder `from`, and the link's own. */
static ltea_sinr_level converted(const ltea_ul_link *link, int from, ltea_sinr_level level)
{
    const ltea_sinr_level *of = link->precoders.rank[link->layers - 1].of;
    for (int q = 0; q < codewords_of(link); q++) {
        level.last_db[q] += of[link->pmi].last_db[q] - of[from].last_db[q];
        level.mean_db[q] += of[link->pmi].mean_db[q] - of[from].mean_db[q];
    }
    return level;
}

void ltea_ul_link_pusch(ltea_ul_link *link, int64_t tti, const ltea_uplink_grant *g, bool msg3,
                        int tpc_db, const float *sinr_db)
{
    if (g->ports != link->ports || g->layers != link->layers ||
        g->codewords != codewords_of(link) || !is_comparable(link, g->pmi))
        return;
    if (!sinr_db) {
        /* Most often the DCI was missed. But a grant that is too wide to be heard has to shrink. */
        if (!msg3 && link->sinr_db[0] > 0)
            move_to(link, ltea_sinr_level_raised(link->track.level, -0.5F));
        return;
    }
    /* Msg3 has a power of its own. Taken as P_CMAX, it errs on the safe side. */
    if (msg3) {
        move_to(link, steady_at(sinr_db[0] + decibels((float)g->n_prb)));
        return;
    }
    ltea_sinr_level level = {0};
    for (int q = 0; q < g->codewords; q++)
        level.last_db[q] = sinr_db[q] - prb_power_db(link, g->n_prb, (float)tpc_db);
    add(link, tti, converted(link, g->pmi, level).last_db);
    link->measured_tti = tti;
    link->last_n_prb = g->n_prb;
    link->last_tpc_db = tpc_db;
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
    float *loop_db = shared ? &link->shared_outer_loop_db : &link->outer_loop_db;
    *loop_db = fminf(ltea_outer_loop(*loop_db, decoded, link->bler_target), OUTER_HIGHEST_DB);
}

void ltea_ul_link_headroom(ltea_ul_link *link, int n_prb, int tpc_db, float headroom_db)
{
    /* The SINR that was last measured stands. Only the power that gave it is now known better. */
    const float before = prb_power_db(link, link->last_n_prb, (float)link->last_tpc_db);
    link->full_width_db = decibels((float)n_prb) + headroom_db + (float)tpc_db;
    const float after = prb_power_db(link, link->last_n_prb, (float)link->last_tpc_db);
    if (link->measured_tti >= 0)
        move_to(link, ltea_sinr_level_raised(link->track.level, before - after));
    ltea_ul_precoders_raise(&link->precoders, before - after);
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

static bool is_fresh(const ltea_ul_link *link, int64_t tti)
{
    return link->measured_tti >= 0 && tti - link->measured_tti <= FRESH_MS;
}

/* Another rank strays by as much more as its soundings do, and no further than they. */
static void change_rank(ltea_ul_link *link, int layers)
{
    const ltea_ul_precoders *p = &link->precoders;
    const float ratio =
        (p->rank[layers - 1].error_variance + STEADY_VARIANCE) /
        (fmaxf(p->rank[link->layers - 1].error_variance, link->deviation_db * link->deviation_db) +
         STEADY_VARIANCE);
    link->track.fading.variance *= ratio;
    link->track.fading.change *= ratio;
    link->ports = p->ports;
    link->layers = layers;
    link->pmi = p->rank[layers - 1].pmi;
    move_to(link, ltea_ul_precoders_level(p, layers));
}

void ltea_ul_link_precode(ltea_ul_link *link, int64_t tti, const ltea_sounding *sounding,
                          float gain_db, const ltea_uplink_grant *grant, int symbols,
                          const ltea_ul_limits *limits)
{
    ltea_ul_precoders *p = &link->precoders;
    ltea_ul_precoders_sound(p, tti, sounding, limits->most_layers,
                            (ltea_srs_band){grant->prb_start, grant->n_prb}, gain_db,
                            prb_power_db(link, grant->n_prb, (float)link->pusch_tpc_db));
    const bool sent = link->ports == p->ports && link->layers <= p->ranks;
    if (sent && link->measured_tti == tti)
        ltea_ul_precoders_compare(p, link->layers, link->pmi, link->track.level.last_db);
    const ltea_ul_mcs_range range = ltea_ul_link_range(link, grant, symbols, limits->fixed_mcs);
    const int layers = max_int(
        ltea_ul_precoders_rank(p, sent ? link->layers : 0,
                               sent && is_fresh(link, tti) ? link->deviation_db : -1, &range),
        limits->fewest_layers);
    /* PUSCH tells its own SINR best. */
    if (!sent || layers != link->layers || !is_fresh(link, tti)) {
        change_rank(link, layers);
        return;
    }
    const int from = link->pmi;
    link->pmi = p->rank[layers - 1].pmi;
    move_to(link, is_comparable(link, from) ? converted(link, from, link->track.level)
                                            : ltea_ul_precoders_level(p, layers));
}

void ltea_ul_link_sounding(ltea_ul_link *link, const ltea_cell *cell, const ltea_ul_dedicated *ue,
                           int64_t tti, int n_prb, const ltea_sounding *sounding)
{
    static const float COMB_DB = 3.01F;   /* an SRS has its power on every second subcarrier */
    static const float ESTIMATION_DB = 1; /* what PUSCH loses to its own channel estimate */
    const float srs_db =
        prb_power_db(link, n_prb, (float)link->last_tpc_db + ltea_ul_srs_offset(ue)) + COMB_DB;
    link->srs_gain_db = -srs_db - ESTIMATION_DB;
    /* What kept a UE from sharing fades, so that it is tried again. */
    if (tti - link->shared_tti > FRESH_MS) {
        link->shared_error_db *= SHARED_MEMORY;
        link->shared_outer_loop_db *= SHARED_MEMORY;
    }
    if (sounding->ports != ue->ports)
        return;
    if (ue->diversity && ue->ports > 1) {
        if (link->ports != ue->ports || !is_fresh(link, tti))
            move_to(link, steady_at(link->srs_gain_db + diversity_db(sounding)));
        link->ports = ue->ports;
        return;
    }
    ltea_uplink_grant g = ltea_uplink_grant_default();
    g.ports = ue->ports;
    g.prb_start = LTEA_AUTO;
    g.n_prb = n_prb;
    g.qam64 = ue->qam64;
    ltea_ul_link_precode(link, tti, sounding,
                         prb_power_db(link, n_prb, (float)link->pusch_tpc_db) - srs_db, &g,
                         ltea_symbols(cell) - 2,
                         &(ltea_ul_limits){.fewest_layers = 1, .most_layers = sounding->ranks});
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
