#include <ltea/sequence.h>

#include "base/base.h"
#include "sequence/phi_table.inc"

enum { GROUPS = 30, SECOND_SEQUENCE_FROM = 72 };

static ltea_cf eighth_turns(int phi)
{
    const float re = phi == 1 || phi == -1 ? 1 : -1;
    const float im = phi > 0 ? 1 : -1;
    return (re + I * im) * (float)M_SQRT1_2;
}

static int prime_below(int limit)
{
    for (int candidate = limit - 1;; candidate--) {
        int divisor = 2;
        while (divisor * divisor <= candidate && candidate % divisor != 0)
            divisor++;
        if (divisor * divisor > candidate)
            return candidate;
    }
}

void ltea_base_sequence(unsigned group, bool second, int prbs, ltea_cf *sequence)
{
    const int length = prbs * LTEA_PRB_SUBCARRIERS;
    const int u = (int)(group % GROUPS);
    for (int n = 0; prbs <= 2 && n < length; n++)
        sequence[n] = eighth_turns(prbs == 1 ? PHI_12[u][n] : PHI_24[u][n]);
    if (prbs <= 2)
        return;

    const int prime = prime_below(length);
    const int doubled = 2 * prime * (u + 1) / 31; /* twice the standard's q bar, rounded down */
    const int root =
        (doubled + 1) / 2 + (second && length >= SECOND_SEQUENCE_FROM) * (doubled % 2 ? -1 : 1);
    /* exp(-j pi q m (m + 1) / N) by its first and second differences, in double precision. */
    const double complex curvature = cexp(-2 * M_PI * I * root / prime);
    double complex step = curvature;
    double complex value = 1;
    for (int m = 0; m < prime; m++) {
        sequence[m] = (ltea_cf)value;
        value *= step;
        step *= curvature;
    }
    memcpy(sequence + prime, sequence, (length - prime) * sizeof *sequence);
}
