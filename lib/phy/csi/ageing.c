#include "csi/ageing.h"

#include "base/base.h"

/* In subframes. A report is used from a round trip after its measurement until the next one comes,
 * and the longest period of CSI-RS is 80. Measurements are kept at least half a round trip apart.
 */
enum { LEAST_AGE = 8, MOST_AGE = 80, LEAST_GAP = 4 };
/* The comparisons that the statistics remember. */
enum { MEMORY = 40 };

/* Of the outer loop that is assumed. */
static const float BLER_TARGET = 0.1F;
static const float MOST_OFFSET_DB = 16;
/* Fades have a longer tail than a normal distribution, and a channel that moves also spoils the
 * DM-RS estimate. This factor on the deviation fits what links deliver in EPA5 and EVA70. */
static const float WIDENING = 1.4F;
/* How far the SNR strays even in a still channel, by the steps of the CQI and the MCS. */
static const float LEAST_DEVIATION_DB = 0.7F;
/* Beyond these a codeword carries nothing, or all that it can, so that a change does not matter. */
static const float LOWEST_DB = -10;
static const float HEADROOM_DB = 5; /* above the top CQI */

ltea_past_csi *ltea_ageing_turn(ltea_ageing *a, int tti, bool *due)
{
    int age[2];
    for (int i = 0; i < 2; i++)
        age[i] = a->past[i].taken ? ltea_wrap_tti(tti + LTEA_TTI_PERIOD - a->past[i].tti)
                                  : LTEA_TTI_PERIOD;
    const int older = age[1] > age[0];
    if (age[older] < LEAST_AGE || age[!older] < LEAST_GAP)
        return NULL;
    *due = age[older] <= 2 * MOST_AGE;
    a->past[older].taken = true;
    a->past[older].tti = tti;
    return &a->past[older];
}

static float top_db(const ltea_ageing *a)
{
    return ltea_cqi_edge(a->qam256 ? LTEA_CQI_LTE256 : LTEA_CQI_LTE, LTEA_MAX_CQI);
}

static float limited(const ltea_ageing *a, float snr_db)
{
    return fminf(fmaxf(snr_db, LOWEST_DB), top_db(a) + HEADROOM_DB);
}

static void add_value(ltea_moments *m, float value, int count)
{
    const float step = (value - m->mean) / (float)count;
    m->variance += (step * step * (float)(count * (count - 1)) - m->variance) / (float)count;
    m->mean += step;
}

static float mean_square(ltea_moments m)
{
    return m.variance + m.mean * m.mean;
}

void ltea_ageing_add(ltea_ageing *a, int rank, int codeword, float then_db, float now_db)
{
    ltea_snr_history *h = &a->history[rank - 1][codeword];
    h->count = min_int(h->count + 1, MEMORY);
    add_value(&h->snr_db, limited(a, then_db), h->count);
    add_value(&h->loss_db, limited(a, then_db) - limited(a, now_db), h->count);
}

float ltea_foretold_snr(const ltea_ageing *a, int rank, int codeword, float snr_db)
{
    const ltea_snr_history *h = &a->history[rank - 1][codeword];
    /* The variance is at least what puts this measurement three deviations away, so that a sudden
     * change is believed at once. */
    const float away_db = limited(a, snr_db) - h->snr_db.mean;
    const float variance = fmaxf(h->snr_db.variance, away_db * away_db / 9);
    if (h->count == 0 || variance == 0)
        return snr_db;
    return snr_db - away_db * fminf(mean_square(h->loss_db) / (2 * variance), 1);
}

float ltea_aged_efficiency(const ltea_ageing *a, const ltea_layer_mapping *mapping,
                           const float *snr_db, const float *reported_db)
{
    const ltea_snr_history *h = a->history[ltea_layer_count(mapping) - 1];
    float low_db = -MOST_OFFSET_DB;
    float high_db = MOST_OFFSET_DB;
    float bits = 0;
    for (int i = 0; i < 12; i++) {
        const float offset_db = (low_db + high_db) / 2;
        float bler = 0;
        bits = 0;
        for (int q = 0; q < mapping->codewords; q++) {
            const float used_db = fminf(reported_db[q] + offset_db, top_db(a));
            const float margin_db = snr_db[q] - fmaxf(h[q].loss_db.mean, 0) - used_db;
            const float deviation_db =
                hypotf(WIDENING * sqrtf(h[q].loss_db.variance), LEAST_DEVIATION_DB);
            const float failed = erfcf(margin_db / deviation_db * (float)M_SQRT1_2) / 2;
            bler += failed / (float)mapping->codewords;
            bits +=
                (float)mapping->layers_of[q] * ltea_efficiency(used_db, a->qam256) * (1 - failed);
        }
        *(bler > BLER_TARGET ? &high_db : &low_db) = offset_db;
    }
    return bits;
}
