/* On which PRBs each co-scheduled UE is.
 *
 * A PRB's pilots hold a UE's channel or only noise. The likeliest sequence of those two
 * states is found by the Viterbi algorithm, with a price on each change between them. */
#include "pilot/dmrs_state.h"

/* The log-likelihood that the start or the end of an allocation must gain. Few lie inside a PRG. */
static const float PRICE_BETWEEN_PRGS = 5;
static const float PRICE_WITHIN_PRG = 8;

typedef struct {
    int count;
    int prb[LTEA_MAX_PRB];
    float price[LTEA_MAX_PRB];  /* of a change from the one before */
    float energy[LTEA_MAX_PRB]; /* of the pilots' coherent sum, over that of noise */
} band;

/* What a track holds where its UE is not: noise, and the leak of other tracks' changes. */
static float background(const ltea_dmrs_estimator *e, int track)
{
    float leaked = 0;
    for (int from = 0; e->parts > 1 && from < e->own_tracks; from++)
        leaked += power_of(e->leak[track][from]) * ltea_track_source(e, from, CHANGE)->power;
    /* Of leaks that alternate in sign, one is left at most. */
    const float pilots = (float)e->per_prb;
    return e->fit.noise + leaked * (e->pattern.layout.alternate ? 1 / pilots : pilots);
}

static void measure(const ltea_dmrs_estimator *e, int track, band *b)
{
    const int *position = ltea_track_subcarriers(e, track);
    const float noise = (float)e->per_prb * background(e, track);
    for (const stretch *s = e->stretches; s < e->stretches + e->stretch_count; s++) {
        for (int i = 0; i < s->count * s->prg.length; i++, b->count++) {
            const ltea_prb_run prb = {s->prg.first + i, 1};
            b->prb[b->count] = prb.first;
            b->price[b->count] = prb.first % e->prg_size ? PRICE_WITHIN_PRG : PRICE_BETWEEN_PRGS;
            for (int antenna = 0; antenna < e->antennas; antenna++) {
                const ltea_cf *pilots = ltea_track_pilots(e, track, antenna, MEAN, prb);
                ltea_cf sum = 0;
                for (int m = 0; m < e->per_prb; m++)
                    sum += pilots[m] * conjf(e->delay.phase[position[m]]);
                b->energy[b->count] += power_of(sum) / noise;
            }
        }
    }
}

/* Writes whether a UE is on each PRB, if its coherent sum has that `snr`. Returns the
 * log-likelihood of that against its being on none. */
static float likeliest(const band *b, int antennas, float snr, bool *on)
{
    const float bias = (float)antennas * log1pf(snr);
    bool changed[LTEA_MAX_PRB][2];
    float score[2] = {0};
    for (int i = 0; i < b->count; i++) {
        const float other[2] = {score[1] - b->price[i], score[0] - b->price[i]};
        for (int state = 0; state < 2; state++) {
            changed[i][state] = other[state] > score[state];
            score[state] = changed[i][state] ? other[state] : score[state];
        }
        score[1] += b->energy[i] * snr / (snr + 1) - bias;
    }
    bool state = score[1] > score[0];
    for (int i = b->count - 1; i >= 0; i--) {
        on[i] = state;
        state ^= changed[i][state];
    }
    return fmaxf(score[0], score[1]);
}

/* The UE's power is not known. The search starts from that of its track over the whole allocation,
 * and goes on with that of the PRBs found, which is the stronger the fewer they are. */
static void locate(ltea_dmrs_estimator *e, int track)
{
    enum { ROUNDS = 3 };
    band b = {0};
    measure(e, track, &b);
    float total = 0;
    float peak = 0;
    for (int i = 0; i < b.count; i++) {
        total += b.energy[i];
        peak = b.energy[i] > peak ? b.energy[i] : peak;
    }
    bool on[LTEA_MAX_PRB];
    int found = 0;
    float score = 0;
    float snr = (total / (float)b.count + peak) / (float)(2 * e->antennas) - 1;
    for (int round = 0; round < ROUNDS && snr > 0; round++) {
        score = likeliest(&b, e->antennas, snr, on);
        float energy = 0;
        found = 0;
        for (int i = 0; i < b.count; i++) {
            found += on[i];
            energy += on[i] ? b.energy[i] : 0;
        }
        snr = found ? energy / (float)(found * e->antennas) - 1 : 0;
    }
    /* The rival is a UE on all PRBs, which may be too weak to show on any one. */
    const float links = (float)(b.count * e->antennas);
    const float level = fmaxf(total / links, 1);
    if (found == 0 || found == b.count || !(score > links * (level - 1 - logf(level))))
        return;
    for (int i = 0; i < b.count; i++)
        e->absent[b.prb[i]] |= (unsigned)!on[i] << track;
    e->occupancy[track] = (float)found / (float)b.count;
}

bool ltea_tracks_locate(ltea_dmrs_estimator *e, unsigned tracks)
{
    unsigned before[LTEA_MAX_PRB];
    memcpy(before, e->absent, sizeof before);
    memset(e->absent, 0, sizeof e->absent);
    for (; tracks; tracks &= tracks - 1) {
        e->occupancy[__builtin_ctz(tracks)] = 1;
        locate(e, __builtin_ctz(tracks));
    }
    return memcmp(before, e->absent, sizeof before) != 0;
}
