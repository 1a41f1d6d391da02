#include "uplink/pucch_noise.h"

enum { BINS = 2 * SHIFTS, MIN_DIMENSIONS = 8 };

/* A shift that no known UE has counts as noise unless it is louder than noise is this often. */
static const double UNLISTED_CHANCE = 1e-4;

double ltea_noise_exceeds(ltea_noise_sample noise, float energy, int dimensions)
{
    if (!(energy > 0))
        return 1;
    const double share = (double)energy / ((double)energy + noise.energy);
    double term = exp(noise.dimensions * log1p(-share));
    double sum = term;
    for (int k = 1; k < dimensions; k++) {
        term *= share * (noise.dimensions + (double)k - 1) / k;
        sum += term;
    }
    return sum;
}

/* A bin is one cyclic shift of one slot. With `decided`, a UE that has not been taken out gives up
 * only its best message, which leaves more dimensions but biases the result low. */
static void measure_bins(const ltea_pucch_block *block, const ltea_pucch_fit *fits, int count,
                         int slot, int symbols, bool decided, ltea_noise_sample *bins)
{
    float energy[SHIFTS] = {0};
    float dimensions[SHIFTS];
    for (int n = 0; n < SHIFTS; n++)
        dimensions[n] = (float)symbols;
    for (int row = 0; row < block->antennas * symbols; row++) {
        for (int n = 0; n < SHIFTS; n++)
            energy[n] += power_of(block->residual[slot][row / symbols][row % symbols][n]);
    }
    for (const ltea_pucch_fit *fit = fits; fit < fits + count; fit++) {
        const int shift = fit->channel.shift[slot];
        int spanned = 1;
        if (fit->terms) {
            ltea_pucch_count_terms(block, fit, slot, dimensions);
            continue;
        }
        for (int antenna = 0; decided && antenna < block->antennas; antenna++)
            energy[shift] -= power_of(fit->coefficient[0][slot][antenna]);
        if (!decided)
            energy[shift] -= ltea_pucch_span(block, fit, slot, &spanned);
        dimensions[shift] -= (float)spanned;
    }
    for (int n = 0; n < SHIFTS; n++)
        bins[n] = (ltea_noise_sample){fmaxf(energy[n], 0),
                                      fmaxf(dimensions[n], 0) * (float)block->antennas};
}

static void pool(ltea_noise_sample *noise, ltea_noise_sample bin)
{
    noise->energy += bin.energy;
    noise->dimensions += bin.dimensions;
}

static ltea_noise_sample pool_bins(const ltea_noise_sample *bins, unsigned owned, unsigned *erased)
{
    ltea_noise_sample noise = {0};
    for (int i = 0; i < BINS; i++) {
        if (owned >> i & 1)
            pool(&noise, bins[i]);
    }
    unsigned left = ~owned & ~*erased & ((1U << BINS) - 1);
    while (left) {
        int quietest = __builtin_ctz(left);
        for (int i = quietest; i < BINS; i++) {
            if (left >> i & 1 && bins[i].energy < bins[quietest].energy)
                quietest = i;
        }
        const ltea_noise_sample bin = bins[quietest];
        if (noise.dimensions >= 1 &&
            ltea_noise_exceeds(noise, bin.energy, (int)ceilf(bin.dimensions)) < UNLISTED_CHANCE)
            break;
        pool(&noise, bin);
        left &= ~(1U << quietest);
    }
    *erased |= left;
    return noise;
}

ltea_noise_sample ltea_pucch_noise(ltea_pucch_block *block, const ltea_pucch_fit *fits, int count,
                                   const int *symbols)
{
    unsigned owned = 0;
    for (int i = 0; i < count; i++)
        owned |= 1U << fits[i].channel.shift[0] | 1U << (SHIFTS + fits[i].channel.shift[1]);
    ltea_noise_sample noise = {0};
    for (int decided = 0; decided < 2 && noise.dimensions < MIN_DIMENSIONS; decided++) {
        ltea_noise_sample bins[BINS];
        for (int slot = 0; slot < 2; slot++)
            measure_bins(block, fits, count, slot, symbols[slot], decided, bins + slot * SHIFTS);
        noise = pool_bins(bins, owned, &block->erased);
    }
    noise.dimensions = fmaxf(noise.dimensions, 1);
    return noise;
}
