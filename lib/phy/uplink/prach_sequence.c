/* The preamble sequences of TS 36.211 5.7.2. */
#include "uplink/prach_sequence.h"

#include "base/base.h"
#include "uplink/prach_root_table.inc"

/* Table 5.7.2-2: N_CS of the unrestricted set, and of restricted set type A. */
static const int N_CS[2][16] = {
    {0, 13, 15, 18, 22, 26, 32, 38, 46, 59, 76, 93, 119, 167, 279, 419},
    {15, 18, 22, 26, 32, 38, 46, 55, 68, 82, 100, 128, 158, 202, 237, 237},
};

/* The shifts of one root come in groups that lie d_start apart. */
typedef struct {
    int count, per_group, d_start;
} shift_set;

static int inverse_of(int root)
{
    int p = 1;
    while (p < N_ZC && p * root % N_ZC != 1)
        p++;
    return p;
}

int ltea_prach_doppler_shift(int root)
{
    const int p = inverse_of(root);
    return min_int(p, N_ZC - p);
}

static shift_set restricted_shifts(int root, int n_cs)
{
    const int d_u = ltea_prach_doppler_shift(root);
    if (n_cs == 0 || d_u < n_cs || 2 * d_u > N_ZC - n_cs)
        return (shift_set){0, 1, 0};
    if (3 * d_u < N_ZC) {
        const int n_shift = d_u / n_cs;
        const int d_start = 2 * d_u + n_shift * n_cs;
        const int n_group = N_ZC / d_start;
        const int rest = max_int((N_ZC - 2 * d_u - n_group * d_start) / n_cs, 0);
        return (shift_set){n_shift * n_group + rest, n_shift, d_start};
    }
    const int n_shift = (N_ZC - 2 * d_u) / n_cs;
    const int d_start = N_ZC - 2 * d_u + n_shift * n_cs;
    const int n_group = d_u / d_start;
    const int rest = clamp_int((d_u - n_group * d_start) / n_cs, 0, n_shift);
    return (shift_set){n_shift * n_group + rest, n_shift, d_start};
}

void ltea_prach_sequences(const ltea_prach_config *config,
                          ltea_prach_sequence sequences[LTEA_PREAMBLES])
{
    const int n_cs = N_CS[config->high_speed][(unsigned)config->zero_correlation_zone % 16];
    const int unrestricted = n_cs ? N_ZC / n_cs : 1;
    int logical = clamp_int(config->root_index, 0, N_ZC - 2);
    for (int count = 0; count < LTEA_PREAMBLES; logical = (logical + 1) % (N_ZC - 1)) {
        const int root = logical % 2 ? N_ZC - EVEN_ROOTS[logical / 2] : EVEN_ROOTS[logical / 2];
        const shift_set set = config->high_speed ? restricted_shifts(root, n_cs)
                                                 : (shift_set){unrestricted, unrestricted, 0};
        for (int v = 0; v < set.count && count < LTEA_PREAMBLES; v++) {
            const int shift = set.d_start * (v / set.per_group) + v % set.per_group * n_cs;
            sequences[count++] = (ltea_prach_sequence){logical, root, v, shift, n_cs};
        }
    }
}

/* x_u(n) is exp(-j 2 pi / 839) to this power. */
static int exponent(int root, int n)
{
    return n * (n + 1) / 2 % N_ZC * root % N_ZC;
}

/* The DFT of a Zadoff-Chu sequence of prime length is X(k) = X(0) conj(x_u(k / u)), with the
 * division modulo that length. */
void ltea_prach_spectrum(int root, int shift, ltea_cf spectrum[N_ZC])
{
    double complex turns[N_ZC] = {1};
    const double complex step = precise_phasor(1.0 / N_ZC);
    for (int n = 1; n < N_ZC; n++)
        turns[n] = turns[n - 1] * step;
    double complex first = 0;
    for (int n = 0; n < N_ZC; n++)
        first += conj(turns[exponent(root, n)]);
    first /= sqrt(N_ZC);
    const int p = inverse_of(root);
    for (int k = 0; k < N_ZC; k++)
        spectrum[k] = (ltea_cf)(first * turns[(exponent(root, p * k % N_ZC) + k * shift) % N_ZC]);
}
