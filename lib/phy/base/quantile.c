#include "base/quantile.h"

#include "base/base.h"

/* Hoare's selection. A value that is not a number stops both scans, so they stay in bounds. */
float ltea_quantile(float *values, int count, double share)
{
    const int wanted = min_int((int)(share * count), count - 1);
    for (int low = 0, high = count - 1; low < high;) {
        const float pivot = values[wanted];
        int i = low;
        int j = high;
        while (i <= j) {
            while (values[i] < pivot)
                i++;
            while (pivot < values[j])
                j--;
            if (i <= j) {
                const float moved = values[i];
                values[i++] = values[j];
                values[j--] = moved;
            }
        }
        low = j < wanted ? i : low;
        high = wanted < i ? j : high;
    }
    return values[wanted];
}
