/* What is done to every sample of a radio's streams. */
#include "simd/vector.h"

enum { STEP = FLOAT_LANES / 2, BLOCK = 32 };

INLINE vfloat repeated(ltea_cf value)
{
    return SHUFFLE(splat(crealf(value)), splat(cimagf(value)), WEAVE_LOW);
}

/* The phase goes from block to block in double precision, so that no error builds up. */
void KERNEL(rotate)(const ltea_cf *in, ltea_cf offset, double complex phase, double complex step,
                    int count, ltea_cf *out)
{
    ltea_cf within[BLOCK];
    double complex stride = 1;
    for (int i = 0; i < BLOCK; i++, stride *= step)
        within[i] = (ltea_cf)stride;
    const vfloat offsets = repeated(offset);
    int first = 0;
    for (; first + BLOCK <= count; first += BLOCK, phase *= stride) {
        const vfloat start = repeated((ltea_cf)phase);
        UNROLL
        for (int i = 0; i < BLOCK; i += STEP)
            store_floats(out + first + i, times(load_floats(in + first + i) - offsets,
                                                times(load_floats(within + i), start)));
    }
    for (int i = first; i < count; i++)
        out[i] = (in[i] - offset) * ((ltea_cf)phase * within[i - first]);
}

void KERNEL(sum)(const ltea_cf *in, int count, double complex *sum)
{
    enum { RUN = 256 }; /* short enough for single precision */
    int first = 0;
    *sum = 0;
    for (; first + RUN <= count; first += RUN) {
        vcomplex part = {splat(0), splat(0)};
        for (int i = first; i < first + RUN; i += FLOAT_LANES) {
            const vcomplex x = load_complex(in + i);
            part = (vcomplex){part.re + x.re, part.im + x.im};
        }
        *sum += sum_of(part.re) + I * sum_of(part.im);
    }
    for (; first < count; first++)
        *sum += in[first];
}

void KERNEL(block_powers)(const ltea_cf *in, ltea_cf offset, int count, int block, float *mean,
                          float *peak, double complex *sum)
{
    const vcomplex offsets = {splat(crealf(offset)), splat(cimagf(offset))};
    vcomplex sums = {splat(0), splat(0)};
    ltea_cf rest = 0;
    for (int first = 0; first < count; first += block, mean++, peak++) {
        const int end = min_int(first + block, count);
        vfloat energies = splat(0);
        vfloat peaks = splat(0);
        int i = first;
        for (; i + FLOAT_LANES <= end; i += FLOAT_LANES) {
            vcomplex x = load_complex(in + i);
            x = (vcomplex){x.re - offsets.re, x.im - offsets.im};
            const vfloat power = x.re * x.re + x.im * x.im;
            sums = (vcomplex){sums.re + x.re, sums.im + x.im};
            energies += power;
            peaks = max_floats(peaks, power);
        }
        float energy = sum_of(energies);
        float highest = 0;
        UNROLL
        for (int lane = 0; lane < FLOAT_LANES; lane++)
            highest = highest > peaks[lane] ? highest : peaks[lane];
        for (; i < end; i++) {
            const float power = power_of(in[i] - offset);
            rest += in[i] - offset;
            energy += power;
            highest = highest > power ? highest : power;
        }
        *mean = energy / (float)(end - first);
        *peak = highest;
    }
    *sum = rest + CMPLXF(sum_of(sums.re), sum_of(sums.im));
}

void KERNEL(sum_four)(const float *const *rows, int count, bool highest, float *out)
{
    const float *const a = rows[0], *const b = rows[1], *const c = rows[2], *const d = rows[3];
    int i = 0;
    for (; i + FLOAT_LANES <= count; i += FLOAT_LANES) {
        const vfloat sum =
            (load_floats(a + i) + load_floats(b + i)) + (load_floats(c + i) + load_floats(d + i));
        store_floats(out + i, highest ? max_floats(sum, load_floats(out + i)) : sum);
    }
    for (; i < count; i++) {
        const float sum = (a[i] + b[i]) + (c[i] + d[i]);
        out[i] = highest && out[i] > sum ? out[i] : sum;
    }
}

void KERNEL(keep_below)(const ltea_cf *in, float limit, int count, ltea_cf *out, int *replaced)
{
    vmask kept = {0};
    int i = 0;
    for (; i + STEP <= count; i += STEP) {
        const vfloat x = load_floats(in + i);
        const vfloat squares = x * x;
        const vmask usable = squares + SHUFFLE(squares, squares, SWAP_PAIRS) < limit;
        store_floats(out + i, keep_where(usable, x));
        kept -= usable;
    }
    *replaced = i;
    for (int lane = 0; lane < FLOAT_LANES; lane += 2)
        *replaced -= kept[lane];
    for (; i < count; i++) {
        const bool usable = power_of(in[i]) < limit;
        out[i] = usable ? in[i] : 0;
        *replaced += !usable;
    }
}

static int limit_each(ltea_cf *samples, int count)
{
    int clipped = 0;
    for (int i = 0; i < count; i++) {
        const float power = power_of(samples[i]);
        if (power <= 1)
            continue;
        /* A little under 1, so that no rounding takes it over. */
        samples[i] = isfinite(power) ? samples[i] * (0.999999F / sqrtf(power)) : 0;
        clipped++;
    }
    return clipped;
}

void KERNEL(limit)(ltea_cf *samples, int count, int *clipped)
{
    int first = 0;
    *clipped = 0;
    for (; first + BLOCK <= count; first += BLOCK) {
        vmask over = {0};
        UNROLL
        for (int i = 0; i < BLOCK; i += FLOAT_LANES) {
            const vcomplex x = load_complex(samples + first + i);
            over |= ~(x.re * x.re + x.im * x.im <= 1);
        }
        if (any_short((vshort)over))
            *clipped += limit_each(samples + first, BLOCK);
    }
    *clipped += limit_each(samples + first, count - first);
}

/* Complex value i of the result is the sum of those in parts[i]. */
INLINE vfloat totals(const vfloat *parts)
{
#if VECTOR_BYTES == 32
    const vfloat low = SHUFFLE(parts[0], parts[1], 0, 1, 8, 9, 4, 5, 12, 13) +
                       SHUFFLE(parts[0], parts[1], 2, 3, 10, 11, 6, 7, 14, 15);
    const vfloat high = SHUFFLE(parts[2], parts[3], 0, 1, 8, 9, 4, 5, 12, 13) +
                        SHUFFLE(parts[2], parts[3], 2, 3, 10, 11, 6, 7, 14, 15);
    return SHUFFLE(low, high, 0, 1, 2, 3, 8, 9, 10, 11) +
           SHUFFLE(low, high, 4, 5, 6, 7, 12, 13, 14, 15);
#else
    return SHUFFLE(parts[0], parts[1], 0, 1, 4, 5) + SHUFFLE(parts[0], parts[1], 2, 3, 6, 7);
#endif
}

/* The STEP outputs that begin at `position` and lie `step` apart. */
INLINE vfloat interpolate(const ltea_polyphase *f, const ltea_cf *in, uint64_t position,
                          uint64_t step)
{
    const ltea_cf *from[STEP];
    const float *weights[STEP];
    vfloat parts[STEP];
    UNROLL
    for (int i = 0; i < STEP; i++, position += step) {
        from[i] = in + (position >> 32);
        weights[i] = f->weights + ((position & UINT32_MAX) >> (32 - f->phase_bits)) * 2 * f->taps;
        parts[i] = load_floats(from[i]) * load_floats(weights[i]);
    }
    for (int tap = STEP; tap < f->taps; tap += STEP) {
        UNROLL
        for (int i = 0; i < STEP; i++)
            parts[i] += load_floats(from[i] + tap) * load_floats(weights[i] + 2 * tap);
    }
    return totals(parts);
}

void KERNEL(resample)(const ltea_polyphase *filter, const ltea_cf *in, int count, ltea_cf *out)
{
    const ltea_polyphase f = *filter; /* a copy, which the stores cannot change */
    int i = 0;
    for (; i + STEP <= count; i += STEP)
        store_floats(out + i, interpolate(&f, in, f.position + i * f.step, f.step));
    for (; i < count; i++) {
        const vfloat repeats = interpolate(&f, in, f.position + i * f.step, 0);
        out[i] = CMPLXF(repeats[0], repeats[1]);
    }
}
