/* What the synchroniser does to every sample. */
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
