/* Weighted sums of complex signals: precoding, interpolation and multipath are all this. */
#include "simd/vector.h"

enum { STEP = FLOAT_LANES / 2 };

/* The weights' real and imaginary parts are summed apart, which needs one shuffle at the end. */
INLINE void mix_vectors(const int vectors, const ltea_cf *const *in, const ltea_cf *weights,
                        int inputs, size_t at, bool add, ltea_cf *out)
{
    vfloat direct[4];
    vfloat crossed[4];
    UNROLL
    for (int v = 0; v < vectors; v++) {
        direct[v] = add ? load_floats(out + at + v * STEP) : splat(0);
        crossed[v] = splat(0);
    }
    for (int i = 0; i < inputs; i++) {
        UNROLL
        for (int v = 0; v < vectors; v++) {
            const vfloat x = load_floats(in[i] + at + v * STEP);
            direct[v] += x * crealf(weights[i]);
            crossed[v] += x * cimagf(weights[i]);
        }
    }
    UNROLL
    for (int v = 0; v < vectors; v++) {
        const vfloat swapped = SHUFFLE(crossed[v], crossed[v], SWAP_PAIRS);
        store_floats(out + at + v * STEP, direct[v] + swapped * (vfloat){TIMES_J_SIGNS});
    }
}

void KERNEL(mix)(const ltea_cf *const *in, const ltea_cf *weights, int inputs, size_t count,
                 bool add, ltea_cf *out)
{
    size_t at = 0;
    for (; at + 4 * STEP <= count; at += 4 * STEP)
        mix_vectors(4, in, weights, inputs, at, add, out);
    for (; at + STEP <= count; at += STEP)
        mix_vectors(1, in, weights, inputs, at, add, out);
    for (; at < count; at++) {
        ltea_cf sum = add ? out[at] : 0;
        for (int i = 0; i < inputs; i++)
            sum += weights[i] * in[i][at];
        out[at] = sum;
    }
}

INLINE void covariance_of(const int vectors, const ltea_covariance_job *job)
{
    enum { BATCH = 32 };
    ltea_cf turned[BATCH][COVARIANCE_SIZE];
    const vfloat signs = {TIMES_J_SIGNS};
    for (int first = 0; first < job->windows; first += BATCH) {
        const int count = min_int(BATCH, job->windows - first);
        for (int w = 0; w < count; w++) {
            const ltea_cf *pilots = job->pilots + (first + w) * job->length;
            if ((first + w) * job->length + vectors * STEP > job->windows * job->length) {
                memset(turned[w], 0, sizeof turned[w]);
                pilots = memcpy(turned[w], pilots, job->length * sizeof *pilots);
            }
            UNROLL
            for (int v = 0; v < vectors; v++)
                store_floats(turned[w] + v * STEP, times(load_floats(pilots + v * STEP),
                                                         load_floats(job->phase + v * STEP)));
        }
        for (int i = 0; i < job->length; i++) {
            vfloat direct[COVARIANCE_SIZE / STEP] = {0};
            vfloat crossed[COVARIANCE_SIZE / STEP] = {0};
            for (int w = 0; w < count; w++) {
                UNROLL
                for (int v = 0; v < vectors; v++) {
                    direct[v] += load_floats(turned[w] + v * STEP) * crealf(turned[w][i]);
                    crossed[v] += load_floats(turned[w] + v * STEP) * cimagf(turned[w][i]);
                }
            }
            UNROLL
            for (int v = 0; v < vectors; v++)
                store_floats(job->sums[i] + v * STEP,
                             load_floats(job->sums[i] + v * STEP) + direct[v] -
                                 SHUFFLE(crossed[v], crossed[v], SWAP_PAIRS) * signs);
        }
    }
}

/* For up to 12 pilots. `phase` must have that many, with zeros beyond the length. */
void KERNEL(covariance)(const ltea_covariance_job *job)
{
    if (job->length <= 4)
        covariance_of(4 / STEP, job);
    else if (job->length <= 8)
        covariance_of(8 / STEP, job);
    else
        covariance_of(12 / STEP, job);
}

INLINE void filter_vectors(const int vectors, const ltea_filter_job *job, int at)
{
    const ltea_cf *in = job->pilots;
    ltea_cf *out = job->out + at;
    for (int w = 0; w < job->windows; w++, in += job->pilot_step, out += job->outputs) {
        vfloat direct[6] = {0};
        vfloat crossed[6] = {0};
        for (int i = 0; i < job->length; i++) {
            UNROLL
            for (int v = 0; v < vectors; v++) {
                const vfloat x = load_floats(job->weights + i * job->weight_step + at + v * STEP);
                direct[v] += x * crealf(in[i]);
                crossed[v] += x * cimagf(in[i]);
            }
        }
        UNROLL
        for (int v = 0; v < vectors; v++)
            store_floats(out + v * STEP, direct[v] + SHUFFLE(crossed[v], crossed[v], SWAP_PAIRS) *
                                                         (vfloat){TIMES_J_SIGNS});
    }
}

void KERNEL(filter)(const ltea_filter_job *shared)
{
    const ltea_filter_job job = *shared;
    int at = 0;
    for (; at + 6 * STEP <= job.outputs; at += 6 * STEP)
        filter_vectors(6, &job, at);
    for (; at < job.outputs; at += 3 * STEP)
        filter_vectors(3, &job, at);
}

/* Four rows of four complex values. */
INLINE void transpose(const ltea_cf *in, int in_stride, ltea_cf *out, int out_stride)
{
#if VECTOR_BYTES == 32
    vfloat pairs[4];
    UNROLL
    for (int i = 0; i < 4; i += 2) {
        const vfloat a = load_floats(in + i * in_stride);
        const vfloat b = load_floats(in + (i + 1) * in_stride);
        pairs[i] = SHUFFLE(a, b, 0, 1, 8, 9, 4, 5, 12, 13);
        pairs[i + 1] = SHUFFLE(a, b, 2, 3, 10, 11, 6, 7, 14, 15);
    }
    UNROLL
    for (int i = 0; i < 2; i++) {
        store_floats(out + i * out_stride,
                     SHUFFLE(pairs[i], pairs[i + 2], 0, 1, 2, 3, 8, 9, 10, 11));
        store_floats(out + (i + 2) * out_stride,
                     SHUFFLE(pairs[i], pairs[i + 2], 4, 5, 6, 7, 12, 13, 14, 15));
    }
#else
    UNROLL
    for (int corner = 0; corner < 4; corner++) {
        const int row = corner / 2 * 2;
        const int column = corner % 2 * 2;
        const vfloat a = load_floats(in + row * in_stride + column);
        const vfloat b = load_floats(in + (row + 1) * in_stride + column);
        store_floats(out + column * out_stride + row, SHUFFLE(a, b, 0, 1, 4, 5));
        store_floats(out + (column + 1) * out_stride + row, SHUFFLE(a, b, 2, 3, 6, 7));
    }
#endif
}

void KERNEL(deal_four)(const ltea_cf *in, int count, int stride, ltea_cf *out)
{
    for (int i = 0; i < count; i += 4)
        transpose(in + 4 * i, 4, out + i, stride);
}

void KERNEL(collect_four)(const ltea_cf *in, int count, int stride, ltea_cf *out)
{
    for (int i = 0; i < count; i += 4)
        transpose(in + i, stride, out + 4 * i, 4);
}
