#pragma once

enum { MODULATIONS = 4, CURVE_SIZES = 3, CURVE_RATES = 8 };

/* The SNR that a code block needs is normally distributed. */
typedef struct {
    float mean_db, deviation_db;
} ltea_curve;

typedef struct {
    float beta[MODULATIONS];
    float block_bits[CURVE_SIZES];
    float code_rate[CURVE_RATES];
    ltea_curve curve[MODULATIONS][CURVE_SIZES][CURVE_RATES];
} ltea_calibration;

extern const ltea_calibration LTEA_CALIBRATION;
