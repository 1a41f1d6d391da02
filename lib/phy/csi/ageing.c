#include "csi/ageing.h"

#include "base/base.h"
#include "csi/adaptation.h"
#include "grid/numerology.h"

/* In subframes. A report is used from a round trip after its measurement until the next one comes,
 * and the longest period of CSI-RS is 80. Measurements are kept at least half a round trip apart.
 */
enum { LEAST_AGE = 8, MOST_AGE = 80, LEAST_GAP = 4 };

/* Of the outer loop that is assumed. */
static const float BLER_TARGET = 0.1F;
/* How far the SNR strays even in a still channel, by the steps of the CQI and the MCS. */
static const float DEVIATION_DB = 0.7F;
/* A rank stands for longer than one report does, so more of a measurement is forgotten. */
static const float LONGER_USE = 1.2F;
/* In a slow channel a strong layer loses little and a faded one much, and the outer loop follows.
 * So comparisons count most within about so many dB of the SNR in hand, and at least this much. */
static const float NEAR_DB = 1.5F;
static const float LEAST_WEIGHT = 0.02F;
/* A differential CQI reaches about so far below the first, and so far above. */
static const float MAX_DROP_DB = 6.6F;
static const float MAX_RISE_DB = 7.6F;
/* Beyond these a codeword carries nothing, or all that it can, so that a change does not matter. */
static const float LOWEST_DB = -10;
static const float HEADROOM_DB = 5; /* above the top CQI */

/* A channel is slow or fast by the share of a measurement that it forgets. */
static const float SLOW_BELOW = 0.3F, FAST_ABOVE = 0.6F;
/* A change of rank leaves blocks to be repeated on other layers, so it must gain this much. */
static const float SLOW_HYSTERESIS = 0.06F;
/* In a fast channel the best rank stays, and the merits only stray round their means. So those are
 * taken over the last quarter of the measurements so far. The more there are, the longer a change
 * will last, and the less it must gain to pay for the time of two measurements. */
enum { SLOW_COUNT = 8, LONGEST_COUNT = 200 };
static const float RECENT = 4, CHANGE_COST = 2;
/* A merit that changes by more than this, in nepers, starts its mean anew. */
static const float SUDDEN = 0.5F;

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

/* Between subcarriers that lie close, the correlation is 1 - (2 pi distance spread)^2 / 2. */
void ltea_ageing_note_channel(ltea_ageing *a, const ltea_cf *channel, int links, int subcarriers)
{
    enum { DISTANCE = 6, MEASUREMENTS = 4 };
    ltea_cf product = 0;
    float energy = 0;
    for (const ltea_cf *h = channel; h < channel + links * subcarriers; h += subcarriers) {
        for (int k = DISTANCE; k < subcarriers; k += DISTANCE) {
            product += h[k] * conjf(h[k - DISTANCE]);
            energy += (power_of(h[k]) + power_of(h[k - DISTANCE])) / 2;
        }
    }
    if (!isnormal(energy))
        return;
    const float spread = sqrtf(2 * fmaxf(1 - cabsf(product) / energy, 0)) /
                         (2 * (float)M_PI * DISTANCE * LTEA_SUBCARRIER_HZ);
    a->delay_spread += (spread - a->delay_spread) / (a->delay_spread > 0 ? MEASUREMENTS : 1);
}

/* Magnitudes show no frequency or timing error. Between unrelated Rayleigh channels, their squared
 * difference is 1 - pi / 4 of their powers. */
void ltea_ageing_note_change(ltea_ageing *a, ltea_past_csi *past, bool due, const ltea_cf *channel,
                             int size)
{
    enum { MEASUREMENTS = 16 };
    float change = 0, power = 0;
    for (int i = 0; i < AGEING_PROBES; i++) {
        const float now = cabsf(channel[(2 * i + 1) * size / (2 * AGEING_PROBES)]);
        change += (now - past->magnitude[i]) * (now - past->magnitude[i]);
        power += now * now + past->magnitude[i] * past->magnitude[i];
        past->magnitude[i] = now;
    }
    if (!due || !isnormal(power))
        return;
    a->changes = min_int(a->changes + 1, MEASUREMENTS);
    a->forgotten += (change / power / (1 - (float)M_PI_4) - a->forgotten) / (float)a->changes;
}

static float top_db(const ltea_ageing *a)
{
    return ltea_cqi_edge(a->qam256 ? LTEA_CQI_LTE256 : LTEA_CQI_LTE, LTEA_MAX_CQI);
}

static float limited(const ltea_ageing *a, float snr_db)
{
    return fminf(fmaxf(snr_db, LOWEST_DB), top_db(a) + HEADROOM_DB);
}

void ltea_ageing_add(ltea_ageing *a, int rank, int codewords, const float *then_db,
                     const float *now_db)
{
    ltea_snr_history *h = &a->history[rank - 1];
    if (h->count > 0 && h->codewords != codewords) {
        h->count = h->next = 0;
        return;
    }
    h->codewords = codewords;
    for (int q = 0; q < codewords; q++) {
        h->snr_db[h->next][q] = limited(a, then_db[q]);
        h->loss_db[h->next][q] = limited(a, then_db[q]) - limited(a, now_db[q]);
    }
    h->next = (h->next + 1) % AGEING_MEMORY;
    h->count = min_int(h->count + 1, AGEING_MEMORY);
}

/* A codeword is sent at no more than its report can tell, whichever of the two is the better. */
static void find_reported(const ltea_rank_offer *offer, const float *snr_db, float *reported_db)
{
    reported_db[0] = snr_db[0];
    reported_db[1] = offer->first_cqi_alone ? snr_db[0] : snr_db[1];
    if (offer->mapping.codewords == 2 && !offer->first_cqi_alone && offer->differential) {
        reported_db[0] = fminf(snr_db[0], snr_db[1] + MAX_DROP_DB);
        reported_db[1] = fminf(snr_db[1], snr_db[0] + MAX_RISE_DB);
    }
}

/* Reports that the base station might use, with the SNRs that the data then have. */
typedef struct {
    int count;
    float weight[AGEING_MEMORY]; /* they sum to 1 */
    float reported_db[AGEING_MEMORY][LTEA_MAX_CODEWORDS],
        real_db[AGEING_MEMORY][LTEA_MAX_CODEWORDS];
} replay;

/* The share of an SNR's distance from the mean that is gone when its report is used. The variance
 * is at least what puts `away_db` three deviations away, so that a sudden change is believed at
 * once. */
static float forgotten_share(const ltea_snr_history *h, int q, float mean_db, float away_db)
{
    float spread = 0;
    float change = 0;
    for (int i = 0; i < h->count; i++) {
        spread += (h->snr_db[i][q] - mean_db) * (h->snr_db[i][q] - mean_db);
        change += h->loss_db[i][q] * h->loss_db[i][q];
    }
    spread = fmaxf(spread, (float)h->count * away_db * away_db / 9);
    return spread > 0 ? fminf(LONGER_USE * change / (2 * spread), 1) : 0;
}

/* Each past comparison stands for one future. In a slow channel they all start from the offer's
 * SNR, and in a fast one each starts from its own. */
static void make_replay(const ltea_ageing *a, const ltea_snr_history *h,
                        const ltea_rank_offer *offer, replay *r)
{
    float measured_db[AGEING_MEMORY][LTEA_MAX_CODEWORDS] = {0};
    float distance[AGEING_MEMORY] = {0}; /* squared, and as far as it lasts */
    r->count = h->count;
    for (int q = 0; q < h->codewords; q++) {
        float mean_db = 0;
        for (int i = 0; i < h->count; i++)
            mean_db += h->snr_db[i][q] / (float)h->count;
        const float now_db = limited(a, offer->snr_db[q]);
        const float forgotten = forgotten_share(h, q, mean_db, now_db - mean_db);
        for (int i = 0; i < h->count; i++) {
            measured_db[i][q] = offer->snr_db[q] + forgotten * (h->snr_db[i][q] - now_db);
            const float away = (h->snr_db[i][q] - now_db) / NEAR_DB;
            distance[i] += (1 - forgotten) * away * away / (float)h->codewords;
            r->real_db[i][q] = measured_db[i][q] - h->loss_db[i][q] + offer->margin_db[q];
        }
    }
    float total = 0;
    for (int i = 0; i < h->count; i++) {
        find_reported(offer, measured_db[i], r->reported_db[i]);
        total += r->weight[i] = expf(-distance[i] / 2) + LEAST_WEIGHT;
    }
    for (int i = 0; i < h->count; i++)
        r->weight[i] /= total;
}

/* Returns the BLER under an offset of the outer loop, and adds to `bits` unless that is NULL. A
 * block that fails is not lost: it takes a second subframe. */
static float play(const ltea_ageing *a, const ltea_rank_offer *offer, const replay *r,
                  float offset_db, float *bits)
{
    const float highest_db = top_db(a);
    const int codewords = min_int(offer->mapping.codewords, LTEA_MAX_CODEWORDS);
    float bler[LTEA_MAX_CODEWORDS] = {0}, sent[LTEA_MAX_CODEWORDS] = {0};
    for (int i = 0; i < r->count; i++) {
        float passed = 1;
        for (int q = 0; q < codewords; q++) {
            /* The top CQI stands for 1 dB above its edge. */
            const float used_db =
                fminf(fminf(r->reported_db[i][q], highest_db + 1) + offset_db, highest_db);
            passed = (offer->chained ? passed : 1) *
                     erfcf((used_db - r->real_db[i][q]) / DEVIATION_DB * (float)M_SQRT1_2) / 2;
            bler[q] += r->weight[i] * (1 - passed);
            sent[q] += bits ? r->weight[i] * ltea_efficiency(used_db, a->qam256) : 0;
        }
    }
    for (int q = 0; bits && q < codewords; q++)
        *bits += (float)offer->mapping.layers_of[q] * sent[q] / (1 + bler[q]);
    return (bler[0] + bler[1]) / (float)codewords;
}

static float aged_efficiency(const ltea_ageing *a, const ltea_snr_history *h,
                             const ltea_rank_offer *offer)
{
    replay r;
    make_replay(a, h, offer, &r);
    float low_db = -LTEA_MAX_CUT_DB;
    float high_db = LTEA_MAX_RAISE_DB;
    for (int step = 0; step < 8; step++) {
        const float offset_db = (low_db + high_db) / 2;
        *(play(a, offer, &r, offset_db, NULL) > BLER_TARGET ? &high_db : &low_db) = offset_db;
    }
    float bits = 0;
    play(a, offer, &r, (low_db + high_db) / 2, &bits);
    return bits;
}

float ltea_offer_efficiency(const ltea_rank_offer *offer, const ltea_ageing *a)
{
    const ltea_layer_mapping *mapping = &offer->mapping;
    const ltea_snr_history *h = a ? &a->history[ltea_layer_count(mapping) - 1] : NULL;
    const bool aged = h && h->count > 0 && h->codewords == mapping->codewords;
    float reported_db[LTEA_MAX_CODEWORDS];
    find_reported(offer, offer->snr_db, reported_db);
    float bits = aged ? aged_efficiency(a, h, offer) : 0;
    for (int q = 0; q < min_int(mapping->codewords, LTEA_MAX_CODEWORDS); q++) {
        const float snr_db = fminf(reported_db[q], offer->snr_db[q]);
        const float fresh = aged ? 0 : ltea_efficiency(snr_db, offer->qam256);
        /* Where the top MCS is reached, the greater margin wins. */
        bits += (float)mapping->layers_of[q] * (fresh + 1e-4F * snr_db);
    }
    return bits;
}

int ltea_ageing_choose(const ltea_ageing *a, const float *merits, ltea_rank_choice *choice)
{
    const ltea_rank_choice *last = &a->choice;
    const int standing = last->rank;
    const float step = standing ? logf(merits[standing - 1] / last->merits[standing - 1]) : 0;
    const float fast = fminf(fmaxf((a->forgotten - SLOW_BELOW) / (FAST_ABOVE - SLOW_BELOW), 0), 1);
    choice->count = fabsf(step) <= SUDDEN ? min_int(last->count + 1, LONGEST_COUNT) : 1;
    const float weight = fmaxf(1 - fast, fminf(RECENT / (float)choice->count, 1));
    const float lasting = fmaxf(fast * (float)choice->count, SLOW_COUNT);
    const float hysteresis = 1 + (1 - fast) * SLOW_HYSTERESIS + fast * CHANGE_COST / lasting;
    float most = 0;
    choice->rank = 0;
    for (int rank = 1; rank <= LTEA_MAX_LAYERS; rank++) {
        float *merit = &choice->merits[rank - 1];
        *merit = weight * merits[rank - 1] + (1 - weight) * last->merits[rank - 1];
        const float value = *merit * (rank == standing ? hysteresis : 1);
        if (merits[rank - 1] >= 0 && (choice->rank == 0 || value > 1.002F * most)) {
            most = value;
            choice->rank = rank;
        }
    }
    return choice->rank;
}
