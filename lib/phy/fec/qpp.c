#include "fec/qpp.h"

#include "base/base.h"
#include "fec/qpp_table.inc"

static int first_at_least(int bits)
{
    int i = 0;
    while (i < LENGTH(QPP) && QPP[i].k < bits)
        i++;
    return i;
}

int ltea_turbo_size(int bits)
{
    const int i = first_at_least(bits);
    return i < LENGTH(QPP) ? QPP[i].k : 0;
}

int ltea_turbo_size_below(int k)
{
    const int i = first_at_least(k);
    return i > 0 ? QPP[i - 1].k : 0;
}

bool ltea_turbo_check_size(int k, ltea_error *error)
{
    if (!ltea_check_range(error, "the turbo block size", k, QPP[0].k, LTEA_TURBO_MAX_K))
        return false;
    if (ltea_turbo_size(k) != k)
        return ltea_fail(error, "the turbo block size is %d; the nearest are %d and %d", k,
                         ltea_turbo_size_below(k), ltea_turbo_size(k));
    return true;
}

void ltea_qpp_permutation(int k, int16_t *source)
{
    const int row = min_int(first_at_least(k), LENGTH(QPP) - 1);
    const int curvature = 2 * QPP[row].f2 % k;
    int step = (QPP[row].f1 + QPP[row].f2) % k;
    int position = 0;
    for (int i = 0; i < k; i++) {
        source[i] = (int16_t)position;
        position += step - (position + step >= k ? k : 0);
        step += curvature - (step + curvature >= k ? k : 0);
    }
}
