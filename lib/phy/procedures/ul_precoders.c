#include "procedures/ul_precoders.h"

#include <ltea/codebook.h>

#include "base/base.h"

/* Soundings are few, so their means reach further back than those of PUSCH. */
enum { SLOWER = 4, LONGEST_COUNT = 200, BIASES = 10 };

/* How far the SINR that a block needs strays even in a still channel. */
static const float LEAST_DEVIATION_DB = 0.5F;
/* A change of rank leaves blocks to be repeated on other layers, so it must gain this much. */
static const float RANK_HYSTERESIS = 1.03F;
/* In a fast channel it must also gain this over the number of soundings, whose means still stray.
 */
static const float EARLY_HYSTERESIS = 0.5F;
/* Another PMI must gain this much, which is more than a sounding's error. */
static const float PMI_HYSTERESIS_DB = 0.3F;
static const float PMI_DOUBT = 2.5F; /* in standard errors of a mean */
/* PUSCH and its sounding lie further apart only in a null, where neither is measured well. */
static const float MOST_BIAS_DB = 12;
/* From one sounding to the next. So what kept a rank out fades, and it is tried again. */
static const float RANK_MEMORY = 0.99F;
/* With as many layers as antennas, PUSCH strays less beside its soundings than at lower ranks: by
 * about this factor. */
static const float FULL_LOAD_SHARE = 0.93F;

static int codewords_of(int layers)
{
    return min_int(layers, LTEA_MAX_CODEWORDS);
}

static float mean_of(const float *sinr_db, int layers)
{
    return (sinr_db[0] + sinr_db[codewords_of(layers) - 1]) / 2;
}

/* Tries the choice that stands on the `sinr_db` of a new sounding, which has that `weight`. */
static void check_choice(ltea_ul_rank *r, int layers, const float *sinr_db, float weight)
{
    const float error_db = mean_of(sinr_db, layers) - mean_of(r->expected_db, layers);
    const float apart_db = layers > 1 ? sinr_db[0] - r->expected_db[0] - error_db : 0;
    r->error_variance += weight * (error_db * error_db + apart_db * apart_db - r->error_variance);
    r->chosen_db += weight * (mean_of(r->of[r->pmi].last_db, layers) - r->chosen_db);
    r->found_db += weight * (mean_of(sinr_db, layers) - r->found_db);
}

/* By capacity, in dB for each layer. */
static void choose_pmi(const ltea_ul_precoders *p, int layers, float offset_db, ltea_ul_rank *r)
{
    const int standing = r->pmi;
    /* Among many means that are alike, one is the best by chance. So PMI 0 stays, unless another
     * stands out by more than their standard error allows. */
    const float doubt_db =
        PMI_DOUBT * (1 - ltea_sinr_kept(p->fading)) * sqrtf(p->fading.variance / (float)p->count);
    float most = -1;
    for (int pmi = 0; pmi < ltea_uplink_codebook_size(p->ports, layers, NULL); pmi++) {
        float sinr_db[LTEA_MAX_CODEWORDS] = {0};
        ltea_sinr_expect(&r->of[pmi], codewords_of(layers), p->fading, sinr_db);
        const float bonus_db =
            (pmi == standing ? PMI_HYSTERESIS_DB : 0) + (pmi == 0 ? doubt_db : 0);
        float capacity = 0;
        for (int q = 0; q < codewords_of(layers); q++)
            capacity += (float)ltea_uplink_layers_of(layers, q) *
                        log1pf(powf(10, (sinr_db[q] + offset_db + bonus_db) / 10));
        if (capacity > most) {
            most = capacity;
            r->pmi = pmi;
            memcpy(r->expected_db, sinr_db, sizeof sinr_db);
        }
    }
    /* The best of many means is too high, so what such choices have found takes its place. */
    const float away_db = mean_of(r->of[r->pmi].last_db, layers) - r->chosen_db;
    const float step_db =
        r->found_db + ltea_sinr_kept(p->fading) * away_db - mean_of(r->expected_db, layers);
    for (int q = 0; p->count > 1 && q < LTEA_MAX_CODEWORDS; q++)
        r->expected_db[q] += step_db;
}

void ltea_ul_precoders_sound(ltea_ul_precoders *p, int64_t tti, const ltea_sounding *sounding,
                             int ranks, ltea_srs_band prbs, float gain_db, float offset_db)
{
    if (p->ports != sounding->ports || p->ranks != ranks)
        *p = (ltea_ul_precoders){.ports = sounding->ports, .ranks = ranks};
    p->count = min_int(p->count + 1, LONGEST_COUNT);
    const float weight = ltea_sinr_weight(p->count, (tti - p->tti) / SLOWER);
    const float pair_weight =
        p->count > 1 ? ltea_sinr_weight(p->count - 1, (tti - p->tti) / SLOWER) : 0;
    p->tti = tti;
    ltea_sinr_fading sum = {0};
    float all = 0;
    for (int layers = 1; layers <= p->ranks; layers++) {
        ltea_ul_rank *r = &p->rank[layers - 1];
        float sinr_db[LTEA_MAX_UPLINK_PMI][LTEA_MAX_CODEWORDS];
        const int pmis = ltea_srs_sinrs(sounding, prbs, layers, gain_db, sinr_db);
        for (int i = 0; i < pmis * codewords_of(layers); i++)
            sinr_db[i % pmis][i / pmis] -= offset_db;
        check_choice(r, layers, sinr_db[r->pmi], pair_weight);
        for (int pmi = 0; pmi < pmis; pmi++, all++) {
            for (int q = 0; q < codewords_of(layers); q++) {
                const float step_db = sinr_db[pmi][q] - r->of[pmi].last_db[q];
                sum.change += step_db * step_db / (float)codewords_of(layers);
            }
            sum.variance +=
                ltea_sinr_level_add(&r->of[pmi], codewords_of(layers), sinr_db[pmi], weight);
        }
    }
    p->fading.variance += pair_weight * (sum.variance / all - p->fading.variance);
    p->fading.change += pair_weight * (sum.change / all - p->fading.change);
    for (int layers = 1; layers <= p->ranks; layers++)
        choose_pmi(p, layers, offset_db, &p->rank[layers - 1]);
}

void ltea_ul_precoders_compare(ltea_ul_precoders *p, int layers, int pmi, const float *sinr_db)
{
    const float above_db =
        mean_of(sinr_db, layers) - mean_of(p->rank[layers - 1].of[pmi].last_db, layers);
    if (fabsf(above_db) > MOST_BIAS_DB)
        return;
    p->biases = min_int(p->biases + 1, BIASES);
    p->bias_db += (above_db - p->bias_db) / (float)p->biases;
    for (ltea_ul_rank *r = p->rank; r < p->rank + p->ranks; r++) {
        const bool sent = r == &p->rank[layers - 1];
        r->above_db = RANK_MEMORY * r->above_db + (sent ? above_db : 0);
        r->above_weight = RANK_MEMORY * r->above_weight + (float)sent;
    }
}

ltea_sinr_level ltea_ul_precoders_level(const ltea_ul_precoders *p, int layers)
{
    const ltea_ul_rank *r = &p->rank[layers - 1];
    float own_db[LTEA_MAX_CODEWORDS] = {0};
    ltea_sinr_expect(&r->of[r->pmi], codewords_of(layers), p->fading, own_db);
    return ltea_sinr_level_raised(r->of[r->pmi], r->expected_db[0] - own_db[0] + p->bias_db);
}

void ltea_ul_precoders_raise(ltea_ul_precoders *p, float step_db)
{
    for (ltea_ul_rank *r = p->rank; r < p->rank + p->ranks; r++) {
        for (int pmi = 0; pmi < LTEA_MAX_UPLINK_PMI; pmi++)
            r->of[pmi] = ltea_sinr_level_raised(r->of[pmi], step_db);
        for (int q = 0; q < LTEA_MAX_CODEWORDS; q++)
            r->expected_db[q] += step_db;
        r->chosen_db += step_db;
        r->found_db += step_db;
    }
}

/* The outer loop mixes the two MCS whose BLERs lie round its target. Returns a negative number if
 * even the lowest misses that. */
static float codeword_worth(int layers, float sinr_db, float deviation_db,
                            const ltea_ul_mcs_range *r)
{
    float bits = -1, bler = 0;
    for (int mcs = r->lowest; mcs <= r->highest; mcs++) {
        const float short_db = r->needed_db[layers - 1][mcs] - sinr_db;
        const float next_bler = erfcf(-short_db / deviation_db * (float)M_SQRT1_2) / 2;
        const float next_bits = r->bits[layers - 1][mcs] * (1 - next_bler);
        if (next_bler > r->bler_target && r->lowest < r->highest)
            return mcs == r->lowest
                       ? -1
                       : bits + (next_bits - bits) * (r->bler_target - bler) / (next_bler - bler);
        bits = next_bits;
        bler = next_bler;
    }
    return bits;
}

float ltea_ul_rank_worth(int layers, const float *sinr_db, float deviation_db,
                         const ltea_ul_mcs_range *range)
{
    float bits = 0;
    for (int q = 0; q < codewords_of(layers); q++) {
        const float worth = codeword_worth(ltea_uplink_layers_of(layers, q), sinr_db[q],
                                           hypotf(deviation_db, LEAST_DEVIATION_DB), range);
        if (worth < 0)
            return 0;
        bits += worth;
    }
    return bits;
}

static float deviation_of(const ltea_ul_precoders *p, int layers)
{
    return hypotf(sqrtf(p->rank[layers - 1].error_variance), ltea_sinr_doubt_db(p->count - 1)) *
           (layers > 1 && layers == p->ranks ? FULL_LOAD_SHARE : 1);
}

/* What so many `layers` have had above their soundings, more than the `standing` rank. Doppler and
 * other UEs cost each rank its own amount. In a slow channel a difference is mostly that of the
 * times when they were sent. */
static float own_bias_db(const ltea_ul_precoders *p, int layers, int standing)
{
    static const float DOUBT = 2; /* the weight of the guess that there is none */
    const ltea_ul_rank *r = &p->rank[layers - 1], *s = &p->rank[max_int(standing, 1) - 1];
    const float standing_db = s->above_weight > 0 ? s->above_db / s->above_weight : 0;
    return (1 - ltea_sinr_kept(p->fading)) * (r->above_db - r->above_weight * standing_db) /
           (r->above_weight + DOUBT);
}

int ltea_ul_precoders_rank(const ltea_ul_precoders *p, int standing, float deviation_db,
                           const ltea_ul_mcs_range *range)
{
    /* A sounding strays further than PUSCH, by its errors and where its band is narrower. */
    const float scale = deviation_db < 0
                            ? 1
                            : fminf(hypotf(deviation_db, LEAST_DEVIATION_DB) /
                                        hypotf(deviation_of(p, standing), LEAST_DEVIATION_DB),
                                    1);
    const float hysteresis =
        RANK_HYSTERESIS + EARLY_HYSTERESIS * (1 - ltea_sinr_kept(p->fading)) / (float)p->count;
    int best = 1;
    float best_bits = 0;
    for (int layers = 1; layers <= p->ranks; layers++) {
        const ltea_ul_rank *r = &p->rank[layers - 1];
        const float bias_db = p->bias_db + own_bias_db(p, layers, standing);
        const float sinr_db[] = {r->expected_db[0] + bias_db, r->expected_db[1] + bias_db};
        const float deviation = scale * deviation_of(p, layers);
        const float bits = ltea_ul_rank_worth(layers, sinr_db, deviation, range) *
                           (layers == standing ? hysteresis : 1);
        if (bits > best_bits) {
            best_bits = bits;
            best = layers;
        }
    }
    return best;
}
