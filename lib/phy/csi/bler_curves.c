#include <ltea/link_quality.h>

#include "base/base.h"
#include "csi/calibration.h"
#include "fec/segmentation.h"

#include <pthread.h>

static const float MAX_CODE_RATE = 0.93F; /* TS 36.213 7.1.7 */
static const float TENTH_QUANTILE = 1.2816F;

/* TS 36.213 tables 7.2.3-1 and -2: Q_m, and the code rate times 1024. */
/* clang-format off */
static const int CQI_TABLES[2][LTEA_MAX_CQI][2] = {
    {{2, 78}, {2, 120}, {2, 193}, {2, 308}, {2, 449}, {2, 602},
     {4, 378}, {4, 490}, {4, 616},
     {6, 466}, {6, 567}, {6, 666}, {6, 772}, {6, 873}, {6, 948}},
    {{2, 78}, {2, 193}, {2, 449},
     {4, 378}, {4, 490}, {4, 616},
     {6, 466}, {6, 567}, {6, 666}, {6, 772}, {6, 873},
     {8, 711}, {8, 797}, {8, 885}, {8, 948}}};
/* clang-format on */

static float edges[LTEA_CQI_LINEAR + 1][LTEA_MAX_CQI];

static float shannon_db(float bits)
{
    return 10 * log10f(exp2f(bits) - 1);
}

/* Returns the point below x, and in `share` how far x lies towards the next. */
static int locate(const float *points, int count, float x, float *share)
{
    int below = 0;
    while (below < count - 2 && x > points[below + 1])
        below++;
    *share = fminf(fmaxf((x - points[below]) / (points[below + 1] - points[below]), 0), 1);
    return below;
}

/* The distance from Shannon's limit varies slowly, so that is what is interpolated. */
static ltea_curve curve_at(int q_m, float code_rate, float block_bits)
{
    const ltea_calibration *c = &LTEA_CALIBRATION;
    float shortness[CURVE_SIZES];
    for (int i = 0; i < CURVE_SIZES; i++)
        shortness[i] = -1 / sqrtf(c->block_bits[i]);
    float share[2];
    const int size = locate(shortness, CURVE_SIZES, -1 / sqrtf(block_bits), &share[0]);
    const int rate = locate(c->code_rate, CURVE_RATES, code_rate, &share[1]);
    ltea_curve curve = {shannon_db((float)q_m * code_rate), 0};
    for (int corner = 0; corner < 4; corner++) {
        const int s = corner / 2;
        const int r = corner % 2;
        const float weight = (s ? share[0] : 1 - share[0]) * (r ? share[1] : 1 - share[1]);
        const ltea_curve *stored = &c->curve[q_m / 2 - 1][size + s][rate + r];
        curve.mean_db +=
            weight * (stored->mean_db - shannon_db((float)q_m * c->code_rate[rate + r]));
        curve.deviation_db += weight * stored->deviation_db;
    }
    return curve;
}

float ltea_bler(int q_m, int tbs, int coded_bits, float snr_db)
{
    if (q_m < 2 || q_m > 8 || tbs < 1 || tbs > LTEA_MAX_TBS || coded_bits < 1)
        return 1;
    const int blocks = ltea_code_block_count(tbs);
    const float bits = (float)(tbs + 8 * CRC_BYTES * (blocks > 1 ? blocks + 1 : 1));
    if (bits > MAX_CODE_RATE * (float)coded_bits)
        return 1;
    const ltea_curve curve = curve_at(q_m, bits / (float)coded_bits, bits / (float)blocks);
    const float each = erfcf((snr_db - curve.mean_db) / curve.deviation_db * (float)M_SQRT1_2) / 2;
    return 1 - powf(1 - each, (float)blocks);
}

static void make_edges(void)
{
    for (int i = 0; i < LTEA_MAX_CQI; i++) {
        for (int table = 0; table < 2; table++) {
            const int *entry = CQI_TABLES[table][i];
            const ltea_curve curve = curve_at(entry[0], (float)entry[1] / 1024, INFINITY);
            edges[table][i] = curve.mean_db + TENTH_QUANTILE * curve.deviation_db;
        }
        edges[LTEA_CQI_LINEAR][i] = -7 + 1.892F * (float)i;
    }
}

static const float *edges_of(ltea_cqi_scale scale)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_edges);
    return edges[clamp_int(scale, 0, LTEA_CQI_LINEAR)];
}

float ltea_efficiency(float snr_db, bool qam256)
{
    const float *points = edges_of(qam256 ? LTEA_CQI_LTE256 : LTEA_CQI_LTE);
    float share = 0;
    const int(*entry)[2] = &CQI_TABLES[qam256][locate(points, LTEA_MAX_CQI, snr_db, &share)];
    const float bits = (1 - share) * (float)(entry[0][0] * entry[0][1]) +
                       share * (float)(entry[1][0] * entry[1][1]);
    /* Below the first CQI, what retransmissions deliver falls with the power. */
    return bits / 1024 * powf(10, fminf(snr_db - points[0], 0) / 10);
}

float ltea_cqi_edge(ltea_cqi_scale scale, int cqi)
{
    return edges_of(scale)[clamp_int(cqi, 1, LTEA_MAX_CQI) - 1];
}

int ltea_cqi_of(ltea_cqi_scale scale, float snr_db)
{
    int cqi = 0;
    while (cqi < LTEA_MAX_CQI && snr_db >= edges_of(scale)[cqi])
        cqi++;
    return cqi;
}

float ltea_cqi_snr(ltea_cqi_scale scale, int cqi)
{
    if (cqi < 1 || cqi >= LTEA_MAX_CQI) /* the open ends count as 2 dB wide */
        return ltea_cqi_edge(scale, cqi) + (cqi < 1 ? -1.0F : 1.0F);
    return (ltea_cqi_edge(scale, cqi) + ltea_cqi_edge(scale, cqi + 1)) / 2;
}

int ltea_mcs_by_thresholds(float snr_db)
{
    static const float EDGES[] = {-5.108F, -4.0126F, -3.216F, -2.1959F, -1.324F, -0.3461F,
                                  0.568F,  1.5143F,  2.460F,  3.5196F,  3.8185F, 4.352F,
                                  5.4201F, 6.244F,   7.0706F, 8.136F,   8.8785F, 9.4199F,
                                  10.028F, 11.1523F, 11.920F, 12.8233F, 13.812F, 14.7881F,
                                  15.704F, 16.5953F, 17.596F, 18.4662F, 19.488F};
    int mcs = 0;
    while (mcs + 1 < LENGTH(EDGES) && snr_db >= EDGES[mcs + 1])
        mcs++;
    return mcs;
}
