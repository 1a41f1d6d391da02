/* MMSE detection on arrays in which the values of each RE lie together, as in a stream of vectors.
 * They are transposed in the registers, four floats of each RE at a time, so that the filter is
 * that of the grids and nothing passes through memory twice. */
#include "simd/mmse_filter.h"

#if VECTOR_BYTES == 32
#define LOW_PAIRS 0, 1, 8, 9, 4, 5, 12, 13
#define HIGH_PAIRS 2, 3, 10, 11, 6, 7, 14, 15
#else
#define LOW_PAIRS 0, 1, 4, 5
#define HIGH_PAIRS 2, 3, 6, 7
#endif

/* Transposes the 4x4 floats in each half of four vectors. */
INLINE void transpose_four(vfloat *v)
{
    const vfloat low[] = {SHUFFLE(v[0], v[1], ZIP_LOW), SHUFFLE(v[2], v[3], ZIP_LOW)};
    const vfloat high[] = {SHUFFLE(v[0], v[1], ZIP_HIGH), SHUFFLE(v[2], v[3], ZIP_HIGH)};
    v[0] = SHUFFLE(low[0], low[1], LOW_PAIRS);
    v[1] = SHUFFLE(low[0], low[1], HIGH_PAIRS);
    v[2] = SHUFFLE(high[0], high[1], LOW_PAIRS);
    v[3] = SHUFFLE(high[0], high[1], HIGH_PAIRS);
}

/* The RE in a lane of the lower half, in the order of load_complex. That of the upper half is two
 * further on. */
INLINE int element_in(int lane)
{
    const vmask order = {IN_ORDER};
    return order[lane];
}

INLINE void load_four(const float *from, int step, vfloat *v)
{
    UNROLL
    for (int lane = 0; lane < 4; lane++) {
        const float *low = from + element_in(lane) * step;
#if defined(LTEA_PATH_AVX2)
        v[lane] = _mm256_loadu2_m128(low + 2 * step, low);
#else
        v[lane] = load_floats(low);
#endif
    }
    transpose_four(v);
}

INLINE void store_four(float *to, int step, vfloat *v)
{
    transpose_four(v);
    UNROLL
    for (int lane = 0; lane < 4; lane++) {
        float *low = to + element_in(lane) * step;
#if defined(LTEA_PATH_AVX2)
        _mm256_storeu2_m128(low + 2 * step, low, v[lane]);
#else
        store_floats(low, v[lane]);
#endif
    }
}

/* Takes `n` values of REs that lie `step` apart, or a lone one of REs that follow each other. Of an
 * odd number, the last pair overlaps the one before it. */
INLINE void load_values(int n, const ltea_cf *from, int step, vcomplex *x)
{
    if (n == 1)
        x[0] = load_complex(from);
    UNROLL
    for (int next = 0; n > 1 && next < n; next += 2) {
        const int i = min_int(next, n - 2);
        vfloat v[4];
        load_four((const float *)(from + i), 2 * step, v);
        x[i] = (vcomplex){v[0], v[1]};
        x[i + 1] = (vcomplex){v[2], v[3]};
    }
}

INLINE void store_values(int n, const vcomplex *x, ltea_cf *to)
{
    if (n == 1)
        store_complex(to, x[0]);
    UNROLL
    for (int next = 0; n > 1 && next < n; next += 2) {
        const int i = min_int(next, n - 2);
        vfloat v[] = {x[i].re, x[i].im, x[i + 1].re, x[i + 1].im};
        store_four((float *)(to + i), 2 * n, v);
    }
}

INLINE void store_reals(int n, const vfloat *x, float *to)
{
    if (n == 1) {
        store_floats(to, SHUFFLE(x[0], x[0], IN_ORDER));
    } else if (n == 2) {
        store_complex((ltea_cf *)to, (vcomplex){x[0], x[1]});
    } else if (n == 3) {
        UNROLL
        for (int lane = 0; lane < FLOAT_LANES; lane++) {
            for (int i = 0; i < n; i++)
                to[element_in(lane) * n + i] = x[i][lane];
        }
    } else {
        UNROLL
        for (int next = 0; next < n; next += 4) {
            const int i = min_int(next, n - 4);
            vfloat v[] = {x[i], x[i + 1], x[i + 2], x[i + 3]};
            store_four(to + i, n, v);
        }
    }
}

INLINE void load_channel(int antennas, int layers, const ltea_cf *from, filter *f)
{
    if (layers == 1)
        load_values(antennas, from, antennas, f->channel[0]);
    UNROLL_4
    for (int r = 0; layers > 1 && r < antennas; r++) {
        vcomplex h[MAX];
        load_values(layers, from + r * layers, antennas * layers, h);
        UNROLL
        for (int s = 0; s < layers; s++)
            f->channel[s][r] = h[s];
    }
}

INLINE void equalise_by_stream(const int n, int antennas, const filter *f, const vcomplex *y,
                               vcomplex *x)
{
    clear(n, x);
    UNROLL_4
    for (int r = 0; r < antennas; r++) {
        UNROLL
        for (int s = 0; s < n; s++)
            x[s] = add_inner(x[s], f->channel[s][r], y[r]);
    }
    apply_inverse(n, f, x);
}

INLINE void run(const bool by_stream, int antennas, int layers, const ltea_mmse_job *shared)
{
    const ltea_mmse_job job = *shared;
    filter f = {0};
    for (size_t next = 0; next < job.columns; next += FLOAT_LANES) {
        /* The last vector overlaps the one before it rather than running past the end. */
        const size_t at = next + FLOAT_LANES <= job.columns ? next : job.columns - FLOAT_LANES;
        vcomplex y[MAX];
        vcomplex x[MAX];
        vfloat sinr[MAX];
        load_channel(antennas, layers, job.channel + at * antennas * layers, &f);
        if (by_stream)
            design_by_stream(layers, antennas, job.noise_power, &f);
        else
            design_by_antenna(antennas, layers, layers, job.noise_power, &f);
        load_values(antennas, job.received + at * antennas, antennas, y);
        if (by_stream)
            equalise_by_stream(layers, antennas, &f, y, x);
        else
            equalise_by_antenna(antennas, layers, &f, y, x);
        UNROLL
        for (int s = 0; s < layers; s++)
            sinr[s] = unbias(&f, s, x + s);
        store_values(layers, x, job.symbols + at * layers);
        store_reals(layers, sinr, job.sinr + at * layers);
    }
}

#define SOLVER(name, by_stream, antennas, layers)                                                  \
    static void name(const ltea_mmse_job *job)                                                     \
    {                                                                                              \
        run(by_stream, antennas, layers, job);                                                     \
    }

SOLVER(layers_1, true, job->antennas, 1)
SOLVER(layers_2, true, job->antennas, 2)
SOLVER(layers_3, true, job->antennas, 3)
SOLVER(layers_4, true, job->antennas, 4)
SOLVER(layers_5, true, job->antennas, 5)
SOLVER(layers_6, true, job->antennas, 6)
SOLVER(layers_7, true, job->antennas, 7)
SOLVER(layers_8, true, 8, 8)
SOLVER(one_on_1, true, 1, 1)
SOLVER(one_on_2, true, 2, 1)
SOLVER(one_on_4, true, 4, 1)
SOLVER(two_on_4, true, 4, 2)
SOLVER(square_2, true, 2, 2)
SOLVER(square_3, true, 3, 3)
SOLVER(square_4, true, 4, 4)
SOLVER(fewer_antennas, false, job->antennas, job->layers)

/* Needs at least 8 columns. */
void KERNEL(mmse_vectors)(const ltea_mmse_job *job)
{
    static ltea_mmse_kernel *const BY_LAYERS[] = {layers_1, layers_2, layers_3, layers_4,
                                                  layers_5, layers_6, layers_7, layers_8};
    /* The commonest sizes have their antennas unrolled too. */
    static ltea_mmse_kernel *const BY_SIZE[MAX][MAX] = {
        {one_on_1}, {one_on_2, square_2}, {[2] = square_3}, {one_on_4, two_on_4, [3] = square_4}};
    ltea_mmse_kernel *const unrolled = BY_SIZE[job->antennas - 1][job->layers - 1];
    if (job->layers > job->antennas)
        fewer_antennas(job);
    else
        (unrolled ? unrolled : BY_LAYERS[job->layers - 1])(job);
}
