/* What the data say about the error of a channel estimate, with one subcarrier in each lane.
 *
 * It is one round of expectation propagation. MMSE detection gives each layer a symbol in noise.
 * The constellation turns that into a prior, with a mean and a spread, from which the symbol's own
 * share has been taken out. A second detection under those priors leaves the residual
 *
 *     r = noise (H G H^H + noise I)^-1 (y - H mean),
 *
 * where G holds the priors' variances. So doubtful symbols count as interference, and weigh little.
 */
#include "simd/vector.h"

enum { MAX = LTEA_MAX_LAYERS, MAX_LEVELS = 16 };

/* One vector of REs, as the detector reads and writes them. */
typedef struct {
    ltea_cf channel[MAX * MAX][FLOAT_LANES], received[MAX][FLOAT_LANES];
    ltea_cf symbols[MAX][FLOAT_LANES];
    float sinr[MAX][FLOAT_LANES];
} batch;

/* The mean of one axis of a symbol, given its value `z` in noise. */
INLINE vfloat expected_level(const ltea_slicer *slicer, vfloat z, vfloat sinr)
{
    vfloat distance[MAX_LEVELS];
    vfloat least = splat(INFINITY);
    for (int i = 0; i < slicer->levels; i++) {
        distance[i] = (z - slicer->level[i]) * (z - slicer->level[i]);
        least = min_floats(least, distance[i]);
    }
    vfloat sum = splat(0);
    vfloat total = splat(0);
    for (int i = 0; i < slicer->levels; i++) {
        const vfloat weight = exponential((least - distance[i]) * sinr);
        sum += weight * slicer->level[i];
        total += weight;
    }
    return sum / total;
}

INLINE vfloat load_sinr(const batch *b, int stream)
{
    const vfloat sinr = load_floats(b->sinr[stream]);
    return SHUFFLE(sinr, sinr, IN_ORDER);
}

INLINE vcomplex find_prior(const ltea_slicer *slicer, vcomplex z, vfloat sinr, vfloat *spread)
{
    const vmask steps = ((vmask)sinr >> SLICER_SHIFT) - SLICER_FIRST;
    vfloat slope = splat(0);
    for (int lane = 0; lane < FLOAT_LANES; lane++) {
        const int step = clamp_int(steps[lane], 0, SLICER_STEPS - 1);
        sinr[lane] = slicer->at[step].sinr;
        slope[lane] = slicer->at[step].slope;
        (*spread)[lane] = slicer->at[step].spread;
    }
    const vcomplex mean = {expected_level(slicer, z.re, sinr) - slope * z.re,
                           expected_level(slicer, z.im, sinr) - slope * z.im};
    return scaled(mean, 1 / (1 - slope));
}

static void detect(const ltea_residual_job *job, int row, batch *b)
{
    static const float ONE_POINT[1][LTEA_MAX_SYMBOLS] = {{1}};
    KERNEL(mmse)
    (&(ltea_mmse_job){job->antennas, job->streams, job->streams, 1, 1, FLOAT_LANES, job->noise[row],
                      ONE_POINT, b->channel[0], b->received[0], b->symbols[0], b->sinr[0],
                      FLOAT_LANES, .in = {0, FLOAT_LANES}, .out = {0, FLOAT_LANES}});
}

static void load_batch(const ltea_residual_job *job, int row, int column, batch *b)
{
    const float *weights = job->time_weights[row];
    for (int link = 0; link < job->streams * job->antennas; link++) {
        const ltea_cf *mean = job->channel + 2 * link * job->in.row + column;
        for (int half = 0; half < FLOAT_LANES; half += FLOAT_LANES / 2)
            store_floats(b->channel[link] + half,
                         load_floats(mean + half) * weights[0] +
                             load_floats(mean + job->in.row + half) * weights[1]);
    }
    for (int r = 0; r < job->antennas; r++)
        memcpy(b->received[r], job->received + r * job->in.plane + row * job->in.row + column,
               sizeof b->received[r]);
}

/* received -= a stream's channel times `x` */
INLINE void take_out(int antennas, int stream, vcomplex x, batch *b)
{
    x = scaled(x, splat(-1));
    for (int r = 0; r < antennas; r++)
        store_complex(b->received[r], add_product(load_complex(b->received[r]), x,
                                                  load_complex(b->channel[stream * antennas + r])));
}

/* Leaves the residual in b->received, and writes each stream's prior and posterior mean. Returns
 * the dimensions of noise that the residual holds. */
static vfloat find_residual(const ltea_residual_job *job, int row, batch *b, vcomplex *prior,
                            vcomplex *posterior)
{
    const int antennas = job->antennas;
    vfloat spread[MAX];
    detect(job, row, b);
    for (int s = 0; s < job->streams; s++) {
        spread[s] = splat(1);
        prior[s] = (vcomplex){splat(0), splat(0)};
        if (!job->slicers[s])
            continue;
        prior[s] =
            find_prior(job->slicers[s], load_complex(b->symbols[s]), load_sinr(b, s), &spread[s]);
        take_out(antennas, s, prior[s], b);
        for (int link = s * antennas; link < (s + 1) * antennas; link++)
            store_complex(b->channel[link], scaled(load_complex(b->channel[link]), spread[s]));
    }
    detect(job, row, b);
    vfloat dimensions = splat((float)antennas);
    for (int s = 0; s < job->streams; s++) {
        const vfloat bias = load_sinr(b, s) / (1 + load_sinr(b, s));
        const vcomplex rest = scaled(load_complex(b->symbols[s]), bias);
        take_out(antennas, s, rest, b);
        posterior[s] =
            (vcomplex){prior[s].re + spread[s] * rest.re, prior[s].im + spread[s] * rest.im};
        dimensions -= bias;
    }
    return dimensions;
}

INLINE vmask data_lanes(unsigned mask, int column)
{
    const vfloat lanes = load_floats((const float[]){0, 1, 2, 3, 4, 5, 6, 7});
    const int twice = (int)(mask | mask << LTEA_PRB_SUBCARRIERS) >> column % LTEA_PRB_SUBCARRIERS;
    const vmask shifts = __builtin_convertvector(SHUFFLE(lanes, lanes, IN_ORDER), vmask);
    return (((vmask){0} + twice) >> shifts & 1) != 0;
}

void KERNEL(residual)(const ltea_residual_job *job)
{
    const int antennas = job->antennas;
    for (int next = 0; next < job->columns; next += FLOAT_LANES) {
        const int column = min_int(next, job->columns - FLOAT_LANES);
        vcomplex sums[MAX * MAX][2];
        memset(sums, 0, sizeof *sums * job->streams * antennas);
        for (int row = 0; row < job->rows; row++) {
            if (!job->data_mask[row])
                continue;
            batch b;
            vcomplex prior[MAX];
            vcomplex posterior[MAX];
            load_batch(job, row, column, &b);
            const vfloat dimensions = find_residual(job, row, &b, prior, posterior);
            vfloat energy = splat(0);
            for (int r = 0; r < antennas; r++)
                energy = add_power(energy, load_complex(b.received[r]));
            const vmask data = data_lanes(job->data_mask[row], column) & (energy < INFINITY);
            for (int r = 0; r < antennas; r++) {
                vcomplex left = load_complex(b.received[r]);
                left = (vcomplex){keep_where(data, left.re), keep_where(data, left.im)};
                const vcomplex for_mean = scaled(left, splat(job->weights[row][0]));
                const vcomplex for_change = scaled(left, splat(job->weights[row][1]));
                for (int s = 0; s < job->streams; s++) {
                    vcomplex *sum = sums[s * antennas + r];
                    sum[0] = add_inner(sum[0], prior[s], for_mean);
                    sum[1] = add_inner(sum[1], posterior[s], for_change);
                }
            }
            job->totals[row].energy += sum_of(keep_where(data, energy));
            job->totals[row].dimensions += sum_of(keep_where(data, dimensions));
            job->totals[row].res += sum_of(keep_where(data, splat(1)));
        }
        for (int i = 0; i < 2 * job->streams * antennas; i++)
            store_complex(job->correlation + i * job->in.row + column, sums[i / 2][i % 2]);
    }
}
