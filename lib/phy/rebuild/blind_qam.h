/* Symbols of which nothing was signalled to us, such as one PRB of another UE's PDSCH or one CCE.
 * Their modulation, amplitude and noise are fitted by expectation-maximisation. No bit is decoded.
 */
#pragma once

#include "simd/kernels.h"

enum { MAX_BLIND_SYMBOLS = LTEA_MAX_SYMBOLS * LTEA_PRB_SUBCARRIERS + DECISION_PADDING };

typedef struct {
    int count;
    ltea_cf symbols[MAX_BLIND_SYMBOLS]; /* unbiased, and of magnitude 1 at the power of CRS */
    float sinr[MAX_BLIND_SYMBOLS];
    /* The noise that was measured on pilots nearby, over the noise that `sinr` assumes. */
    float noise;
} ltea_blind_symbols;

typedef struct {
    int q_m;
    float amplitude;
    float noise;    /* as above, but as the symbols show it */
    float evidence; /* the log-likelihood over that of a Gaussian signal */
    float slope;    /* the share of the noise that soft decisions follow */
} ltea_qam_fit;

/* The power of the symbols without their noise. */
float ltea_blind_power(const ltea_blind_symbols *s);

/* Fits one modulation, starting from `amplitude`. */
ltea_qam_fit ltea_blind_fit(ltea_blind_symbols *s, int q_m, float amplitude);

/* The best fit of the modulations up to `most_q_m` that could be told at this SINR.
 * usual_amplitude  that of similar symbols, or 0. It is the start if the power agrees with it. */
ltea_qam_fit ltea_blind_recognise(ltea_blind_symbols *s, int most_q_m, float usual_amplitude);

/* Whether the fit is better than chance, tells the points apart, and leaves about the noise that
 * the pilots show. */
bool ltea_blind_holds(const ltea_blind_symbols *s, const ltea_qam_fit *fit);

/* What to subtract, for a fit with evidence. A soft decision follows the noise in part, and the
 * noise holds the weaker cells, so that part is taken out: what is left of a symbol then has those
 * cells at their own level. A Gaussian signal would yield zeros. */
void ltea_blind_estimate(ltea_blind_symbols *s, const ltea_qam_fit *fit, ltea_cf *estimates);

/* The nearest points, on the constellation of unit power. */
void ltea_blind_decide(ltea_blind_symbols *s, const ltea_qam_fit *fit, ltea_cf *points);
