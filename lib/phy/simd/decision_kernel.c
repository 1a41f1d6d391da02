/* Soft decisions on QAM symbols, with the sums that fit their amplitude and their noise. The two
 * axes of a square QAM are independent, so each is decided alone. */
#include "simd/vector.h"

enum { MAX_LEVELS = 16 };

typedef struct {
    vfloat evidence, correlation, energy, error, slope;
} lane_sums;

/* ln x for x > 0, to 0.001. */
INLINE vfloat logarithm(vfloat x)
{
    const vfloat twos = __builtin_convertvector(((vmask)x >> 23) - 127, vfloat);
    const vfloat f = (vfloat)(((vmask)x & 0x7FFFFF) | 127 << 23) - 1;
    return twos * (float)M_LN2 + f * (0.9875F + f * (-0.4084F + f * 0.1146F));
}

INLINE vfloat decide_axis(const int levels, const ltea_decision_job *job, vfloat z, vfloat sinr,
                          lane_sums *sums)
{
    const float a = job->amplitude;
    const float half_step = sqrtf(1.5F / (float)(levels * levels - 1));
    const vfloat precision = sinr * (1 / job->noise);
    vfloat distance[MAX_LEVELS];
    vfloat least = splat(INFINITY);
    UNROLL
    for (int i = 0; i < levels; i++) {
        const vfloat offset = z - a * half_step * (float)(2 * i + 1 - levels);
        distance[i] = offset * offset;
        least = min_floats(least, distance[i]);
    }
    vfloat moments[3] = {splat(0), splat(0), splat(0)};
    UNROLL
    for (int i = 0; i < levels; i++) {
        const float level = half_step * (float)(2 * i + 1 - levels);
        const vfloat weight = exponential((least - distance[i]) * precision);
        moments[0] += weight;
        moments[1] += weight * level;
        moments[2] += weight * (level * level);
    }
    const vfloat mean = moments[1] / moments[0];
    const vfloat square = moments[2] / moments[0];
    /* Rounding leaves a variance of 1e-7 for a symbol that is certain. */
    const vfloat variance = a * a * max_floats(square - mean * mean - 1e-6F, splat(0));
    const vfloat gaussian = 1 + a * a * precision; /* its variance over that of the noise */
    const vfloat share = moments[0] * (1 / (float)levels);
    sums->evidence +=
        0.5F * logarithm(share * share * gaussian) + precision * (z * z / gaussian - least);
    sums->correlation += sinr * z * mean;
    sums->energy += sinr * square;
    sums->error += sinr * ((z - a * mean) * (z - a * mean) + variance);
    sums->slope += sinr * precision * variance;
    return mean;
}

INLINE void decide_all(const int levels, const ltea_decision_job *job, lane_sums *sums)
{
    for (int i = 0; i < job->count; i += FLOAT_LANES) {
        const vcomplex z = load_complex(job->symbols + i);
        const vfloat stored = load_floats(job->sinr + i);
        const vfloat sinr = SHUFFLE(stored, stored, IN_ORDER);
        const vfloat re = decide_axis(levels, job, z.re, sinr, sums);
        store_complex(job->means + i, (vcomplex){re, decide_axis(levels, job, z.im, sinr, sums)});
    }
}

void KERNEL(decide)(const ltea_decision_job *job, ltea_decision_sums *sums)
{
    lane_sums lanes = {0};
    if (job->levels == 2)
        decide_all(2, job, &lanes);
    else if (job->levels == 4)
        decide_all(4, job, &lanes);
    else if (job->levels == 8)
        decide_all(8, job, &lanes);
    else
        decide_all(MAX_LEVELS, job, &lanes);
    *sums = (ltea_decision_sums){sum_of(lanes.evidence), sum_of(lanes.correlation),
                                 sum_of(lanes.energy), sum_of(lanes.error), sum_of(lanes.slope)};
}
