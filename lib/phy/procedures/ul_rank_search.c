/* Each rank's SINR in dB is taken as a Gaussian process, with a mean and a variance of its own. All
 * ranks share its correlation over a round trip. A prediction thus gives way to the mean as far as
 * the channel forgets, and its margin covers the rest of the variance. The ranks that are not in
 * use fade along with the one that is, until a trial corrects them. */
#include <ltea/link_quality.h>
#include <ltea/scheduler.h>
#include <ltea/uplink_adaptation.h>

#include "link/front_end.h"
#include "procedures/ul_dci.h"

enum { RANKS = LTEA_MAX_UPLINK_LAYERS, MCS_COUNT = 29, HISTORY = 2 * LTEA_MAX_HARQ_DELAY };

/* Means and variances reach so many subframes back, which are two periods of a 5 Hz fade. */
static const float MEMORY = 400;
/* How much of a step in the measured rank's SINR the others take too. */
static const float COMMON_SHARE = 0.8F;
/* How far a trial moves a rank's mean, once there have been a few. */
static const float TRIAL_WEIGHT = 0.3F;
/* The share of the throughput that the trials of one rank may cost, and the share of its subframe
 * that a trial loses by its wider margin alone. */
static const float TRIAL_BUDGET = 0.012F;
static const float TRIAL_LOSS = 0.25F;
static const float TRIAL_MARGIN_DB = 1.5F;
/* Another rank must promise so much more, since its first grants need that margin too. */
static const float HYSTERESIS = 1.02F;
/* Ranks are compared at SINRs this far to either side too, which evens out the steps of the MCS. */
static const float SMOOTHING_DB = 0.7F;
/* A rank's variance over that of the one in use. More comes of a change, and not of fading. */
static const float MOST_VARIANCE = 4;
static const float LEAST_SINR_DB = -30;

typedef struct {
    ltea_uplink_grant grant;
    int lowest_mcs, highest_mcs;
    int layers_of[LTEA_MAX_CODEWORDS];
    ltea_sch_format formats[LTEA_MAX_CODEWORDS][MCS_COUNT];

    int trials;                        /* the runs of subframes in which it was measured */
    int64_t measured_tti, granted_tti; /* of the latest */
    float last_db[LTEA_MAX_CODEWORDS], mean_db[LTEA_MAX_CODEWORDS];
    float variance; /* of a codeword, in dB squared */
} rank;

typedef struct {
    int64_t tti;
    int layers;
    float sinr_db[LTEA_MAX_CODEWORDS];
} measurement;

struct ltea_uplink_adaptation {
    ltea_uplink_adaptation_config config;
    int round_trip, lowest, highest, current;
    rank ranks[RANKS + 1]; /* by the number of layers */
    int count;             /* of all measurements, up to MEMORY */
    int64_t measured_tti;  /* of the latest */
    measurement history[HISTORY];
    /* Of the measurements that lie a round trip apart: their number, the mean square of their
     * change, and that of their distance from the mean. */
    int pairs;
    float change, spread;
    float offset_db;            /* the outer loop */
    bool at_lowest, at_highest; /* the MCS in use */
};

static bool prepare(const ltea_cell *cell, const ltea_uplink_grant *given, int layers,
                    bool adapt_mcs, rank *r, ltea_error *error)
{
    r->grant = *given;
    if (layers < given->layers) {
        r->grant.layers = layers;
        r->grant.codewords = min_int(layers, LTEA_MAX_CODEWORDS);
        r->grant.pmi = 0;
    }
    const bool by_dci_4 = given->ports > 1;
    r->lowest_mcs = by_dci_4 && ltea_ul_mcs_disables(0, given->n_prb);
    r->highest_mcs = MCS_COUNT - 1 - (by_dci_4 && !r->lowest_mcs);
    r->highest_mcs = adapt_mcs ? r->highest_mcs : r->lowest_mcs; /* then only an index */
    for (int mcs = r->lowest_mcs; mcs <= r->highest_mcs; mcs++) {
        ltea_uplink_grant g = r->grant;
        ltea_pusch_plan plan;
        if (adapt_mcs)
            g.mcs[0] = g.mcs[1] = mcs;
        if (!ltea_pusch_plan_make(cell, &g, 1, &plan, error))
            return false;
        for (int q = 0; q < g.codewords; q++) {
            r->formats[q][mcs] = plan.formats[q];
            r->layers_of[q] = plan.mapping.layers_of[q];
        }
    }
    return true;
}

ltea_uplink_adaptation *ltea_uplink_adaptation_create(const ltea_cell *cell,
                                                      const ltea_uplink_grant *grant,
                                                      const ltea_uplink_adaptation_config *config,
                                                      ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_uplink_grant_check_fields(grant, error) ||
        !ltea_check_range(error, "bler_target", config->bler_target, 0.001, 0.5))
        return NULL;
    ltea_uplink_adaptation *a = ltea_create(sizeof *a, error);
    if (!a)
        return NULL;
    a->config = *config;
    a->round_trip = ltea_frame_round_trip(ltea_frame_of(cell));
    a->highest = grant->layers;
    a->lowest = a->current = config->adapt_layers ? 1 : grant->layers;
    for (int layers = a->lowest; layers <= a->highest; layers++) {
        if (!prepare(cell, grant, layers, config->adapt_mcs, &a->ranks[layers], error)) {
            ltea_free(a);
            return NULL;
        }
    }
    return a;
}

void ltea_uplink_adaptation_destroy(ltea_uplink_adaptation *link)
{
    ltea_free(link);
}

static float square(float value)
{
    return value * value;
}

/* Compares a measurement of `r` with the one of a round trip earlier, and takes its place. */
static void follow_change(ltea_uplink_adaptation *a, int64_t tti, const rank *r)
{
    measurement *earlier = &a->history[tti % a->round_trip];
    const bool paired = earlier->layers == r->grant.layers && earlier->tti == tti - a->round_trip;
    for (int q = 0; paired && q < r->grant.codewords; q++) {
        a->pairs = min_int(a->pairs + 1, (int)MEMORY);
        a->change += (square(r->last_db[q] - earlier->sinr_db[q]) - a->change) / (float)a->pairs;
        a->spread += (square(r->last_db[q] - r->mean_db[q]) - a->spread) / (float)a->pairs;
    }
    earlier->tti = tti;
    earlier->layers = r->grant.layers;
    memcpy(earlier->sinr_db, r->last_db, sizeof r->last_db);
}

/* Moves the SINR of `r` by `step_db`, and gives it that `weight` in its mean and its variance. */
static void advance(rank *r, float step_db, float weight)
{
    float variance = 0;
    for (int q = 0; q < r->grant.codewords; q++) {
        r->last_db[q] += step_db;
        const float surprise = r->last_db[q] - r->mean_db[q];
        r->mean_db[q] += weight * surprise;
        variance += square(surprise) / (float)r->grant.codewords;
    }
    r->variance += weight * (variance - r->variance);
}

bool ltea_uplink_adaptation_measured(ltea_uplink_adaptation *a, int64_t tti, const float *sinr_db,
                                     int layers, ltea_error *error)
{
    bool valid = ltea_check_long_tti(tti, error) &&
                 ltea_check_range(error, "the length of sinr_db", layers, a->lowest, a->highest);
    for (int layer = 0; valid && layer < layers; layer++)
        valid = ltea_check_range(error, "sinr_db", sinr_db[layer], -1000, 1000);
    if (!valid)
        return false;
    rank *r = &a->ranks[layers];
    const bool goes_on = r->trials > 0 && r->measured_tti == tti - 1;
    r->trials = min_int(r->trials + !goes_on, (int)MEMORY);
    const rank *used = &a->ranks[a->current];
    const float fade_db = r == used ? 0 : COMMON_SHARE * (used->last_db[0] - used->mean_db[0]);
    float step_db = 0;
    for (int q = 0; q < r->grant.codewords; q++) {
        float now_db = 0;
        for (int layer = 0; layer < r->layers_of[q]; layer++)
            now_db += fmaxf(*sinr_db++, LEAST_SINR_DB) / (float)r->layers_of[q];
        if (goes_on)
            step_db += (now_db - r->last_db[q]) / (float)r->grant.codewords;
        else if (r != used || r->trials == 1)
            r->mean_db[q] +=
                (now_db - fade_db - r->mean_db[q]) * fmaxf(TRIAL_WEIGHT, 1 / (float)r->trials);
        r->last_db[q] = now_db;
    }
    a->measured_tti = r->measured_tti = tti;
    a->count = min_int(a->count + 1, (int)MEMORY);
    for (rank *each = &a->ranks[a->lowest]; each <= &a->ranks[a->highest]; each++) {
        if (each->trials > 0)
            advance(each, each == r ? 0 : COMMON_SHARE * step_db, 1 / (float)a->count);
    }
    follow_change(a, tti, r);
    return true;
}

void ltea_uplink_adaptation_result(ltea_uplink_adaptation *link, bool ack)
{
    /* Beyond the ends of the MCS table the loop would only wind up. */
    if (ack ? link->at_highest && link->offset_db >= 0 : link->at_lowest)
        return;
    link->offset_db = ltea_outer_loop(link->offset_db, ack, link->config.bler_target);
}

/* Over so many subframes. As in Clarke's model, it first falls with the square of the time. */
static float correlation(const ltea_uplink_adaptation *a, int64_t age)
{
    const float per_round_trip = a->spread > 0 ? fmaxf(1 - a->change / (2 * a->spread), 0) : 0;
    return powf(per_round_trip, square((float)age / (float)a->round_trip));
}

/* The margin that meets the BLER target a round trip after a measurement. */
static float margin_db(const ltea_uplink_adaptation *a, const rank *r)
{
    /* The Gaussian quantile, closely enough for the outer loop to do the rest. */
    const float deviations = 0.72F * sqrtf(-2 * logf(2 * a->config.bler_target));
    const float variance = fminf(r->variance, MOST_VARIANCE * a->ranks[a->current].variance);
    return deviations * sqrtf(variance * (1 - square(correlation(a, a->round_trip))));
}

/* Writes the `grant` of rank `r` for `tti` with that `margin`, and returns the bits to expect. */
static float fill(const ltea_uplink_adaptation *a, const rank *r, int64_t tti, float margin,
                  ltea_uplink_grant *grant)
{
    const float kept = correlation(a, tti - a->measured_tti);
    float bits = 0;
    *grant = r->grant;
    for (int q = 0; q < grant->codewords; q++) {
        const float sinr_db =
            r->mean_db[q] + kept * (r->last_db[q] - r->mean_db[q]) - margin + a->offset_db;
        int mcs = r->highest_mcs + 1;
        float bler = 1;
        while (bler > a->config.bler_target && mcs > r->lowest_mcs) {
            const ltea_sch_format *f = &r->formats[q][--mcs];
            bler = r->trials ? ltea_bler(f->q_m, f->tbs, f->coded_bits, sinr_db) : 1;
        }
        grant->mcs[q] = a->config.adapt_mcs ? mcs : grant->mcs[q];
        bits += (float)r->formats[q][mcs].tbs * (1 - bler);
    }
    return bits;
}

static float peak_bits(const rank *r)
{
    int bits = 0;
    for (int q = 0; q < r->grant.codewords; q++)
        bits += r->formats[q][r->highest_mcs].tbs;
    return (float)bits;
}

/* The rank to try in `tti`, or the one in use. `bits` has what each promises. */
static int rank_to_try(const ltea_uplink_adaptation *a, int64_t tti, const float *bits)
{
    /* Before the first measurement every grant is a guess, so trials cost nothing. */
    if (a->count == 0)
        return a->lowest + (int)(tti % (a->highest - a->lowest + 1));
    const float now = fmaxf(bits[a->current], 1);
    for (int layers = max_int(a->current - 1, a->lowest);
         layers <= min_int(a->current + 1, a->highest); layers++) {
        const rank *r = &a->ranks[layers];
        const float loss = fmaxf(1 - bits[layers] / now, 0) + TRIAL_LOSS;
        if (layers != a->current && peak_bits(r) > HYSTERESIS * now &&
            (float)(tti - r->granted_tti) * TRIAL_BUDGET >= loss)
            return layers;
    }
    return a->current;
}

ltea_uplink_grant ltea_uplink_adaptation_choose(ltea_uplink_adaptation *a, int64_t tti)
{
    ltea_uplink_grant grant;
    float bits[RANKS + 1] = {0};
    int best = a->current;
    for (int layers = a->lowest; layers <= a->highest; layers++) {
        const rank *r = &a->ranks[layers];
        for (int i = -1; a->lowest < a->highest && i <= 1; i++)
            bits[layers] += fill(a, r, tti, margin_db(a, r) + (float)i * SMOOTHING_DB, &grant) / 3;
    }
    for (int layers = a->lowest; layers <= a->highest; layers++) {
        if (bits[layers] > fmaxf(bits[best], HYSTERESIS * bits[a->current]))
            best = layers;
    }
    a->current = best;
    const int layers = rank_to_try(a, tti, bits);
    rank *r = &a->ranks[layers];
    r->granted_tti = tti;
    const bool known = tti - r->measured_tti <= 2L * a->round_trip;
    fill(a, r, tti, margin_db(a, r) + (known ? 0 : TRIAL_MARGIN_DB), &grant);
    if (layers == best) {
        a->at_lowest = max_int(grant.mcs[0], grant.mcs[grant.codewords - 1]) == r->lowest_mcs;
        a->at_highest = min_int(grant.mcs[0], grant.mcs[grant.codewords - 1]) == r->highest_mcs;
    }
    return grant;
}
