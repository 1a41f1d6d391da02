#include "rebuild/blind_qam.h"

#include "base/base.h"

#include <ltea/qam.h>

enum { ROUNDS = 3 };

/* A Gaussian signal reaches this evidence with a probability of about exp(-value). */
static const float LEAST_EVIDENCE = 5;
/* The pilots are few, so the symbols' noise may lie within these factors of theirs. The lower one
 * also keeps a weaker cell's own symbols from passing for this cell's. */
static const float LEAST_NOISE = 0.6F;
static const float MOST_NOISE = 4;
/* A dense constellation fits any bounded cloud better than a Gaussian does, but its soft decisions
 * then follow the symbols with a slope near 1. Above this there is little to win in any case. */
static const float MOST_SLOPE = 0.7F;

static float total_sinr(const ltea_blind_symbols *s)
{
    float sum = 1e-20F;
    for (int i = 0; i < s->count; i++)
        sum += s->sinr[i];
    return sum;
}

float ltea_blind_power(const ltea_blind_symbols *s)
{
    float energy = 0;
    for (int i = 0; i < s->count; i++)
        energy += s->sinr[i] * power_of(s->symbols[i]);
    return fmaxf(energy - s->noise * (float)s->count, 0) / total_sinr(s);
}

static ltea_decision_sums decide(ltea_blind_symbols *s, const ltea_qam_fit *fit, ltea_cf *means)
{
    memset(s->symbols + s->count, 0, DECISION_PADDING * sizeof *s->symbols);
    memset(s->sinr + s->count, 0, DECISION_PADDING * sizeof *s->sinr);
    ltea_decision_sums sums;
    ltea_kernels()->decide(&(ltea_decision_job){s->symbols, s->sinr, s->count, 1 << fit->q_m / 2,
                                                fit->amplitude, fit->noise, means},
                           &sums);
    return sums;
}

ltea_qam_fit ltea_blind_fit(ltea_blind_symbols *s, int q_m, float amplitude)
{
    ltea_qam_fit fit = {.q_m = q_m, .amplitude = amplitude, .noise = s->noise};
    for (int round = 1; s->count > 0; round++) {
        ltea_cf means[MAX_BLIND_SYMBOLS];
        const ltea_decision_sums sums = decide(s, &fit, means);
        if (round == ROUNDS || !(sums.energy > 0)) {
            fit.slope = sums.slope / total_sinr(s);
            fit.evidence = fit.slope < MOST_SLOPE ? sums.evidence : 0;
            break;
        }
        const float step = sums.correlation / sums.energy - fit.amplitude;
        const float noise = (sums.error - step * step * sums.energy) / (float)s->count;
        fit.amplitude += step;
        fit.noise = fmaxf(noise, LEAST_NOISE * s->noise);
        /* The first round's error is mostly that of the amplitude, and the second's is not. */
        if (round > 1 && fit.noise > 2 * MOST_NOISE * s->noise)
            break;
    }
    return fit;
}

ltea_qam_fit ltea_blind_recognise(ltea_blind_symbols *s, int most_q_m, float usual_amplitude)
{
    const float power = ltea_blind_power(s);
    const float sinr = power * total_sinr(s) / (s->noise * (float)max_int(s->count, 1));
    const float measured = sqrtf(power);
    const float start =
        fabsf(usual_amplitude - measured) < 0.08F * measured ? usual_amplitude : measured;
    ltea_qam_fit best = {.q_m = 2, .amplitude = measured, .noise = s->noise};
    /* Each two bits more need four times the SINR, from 0 dB for QPSK. */
    for (int q_m = 2; q_m <= most_q_m && sinr > (float)((1 << q_m) - 1) / 3; q_m += 2) {
        const ltea_qam_fit fit = ltea_blind_fit(s, q_m, start);
        /* A denser constellation has more ways to fit by chance. */
        best = fit.evidence > best.evidence + (q_m > 2 ? LEAST_EVIDENCE : 0) ? fit : best;
        if (best.evidence > 0.5F * (float)s->count && best.noise < 2 * s->noise)
            break;
    }
    return best;
}

bool ltea_blind_holds(const ltea_blind_symbols *s, const ltea_qam_fit *fit)
{
    return fit->evidence > fminf(LEAST_EVIDENCE, 0.08F * (float)s->count) &&
           fit->noise < MOST_NOISE * s->noise;
}

void ltea_blind_estimate(ltea_blind_symbols *s, const ltea_qam_fit *fit, ltea_cf *estimates)
{
    ltea_cf means[MAX_BLIND_SYMBOLS];
    decide(s, fit, means);
    for (int i = 0; i < s->count; i++)
        estimates[i] = (fit->amplitude * means[i] - fit->slope * s->symbols[i]) / (1 - fit->slope);
}

void ltea_blind_decide(ltea_blind_symbols *s, const ltea_qam_fit *fit, ltea_cf *points)
{
    ltea_cf means[MAX_BLIND_SYMBOLS];
    decide(s, &(ltea_qam_fit){.q_m = fit->q_m, .amplitude = fit->amplitude, .noise = 1e-6F}, means);
    memcpy(points, means, s->count * sizeof *points);
}
