#include "sync/crs_sums.h"

#include <ltea/sync.h>

#include "base/base.h"
#include "grid/numerology.h"
#include "grid/port_pilots.h"

enum { CRS_SYMBOLS = 4, SPACING = 6 };

static void add(ltea_products *products, ltea_cf later, ltea_cf earlier)
{
    const double complex product = (double complex)later * conjf(earlier);
    products->sum += product;
    products->spread += creal(product) * creal(product) + cimag(product) * cimag(product);
}

void ltea_crs_sums_add(ltea_crs_sums *sums, const ltea_cell *cell, int subframe, int port,
                       int antennas, const ltea_cf *grids, int inner, int outer)
{
    const int count = port < 2 ? CRS_SYMBOLS : CRS_SYMBOLS / 2;
    /* Pilot m of the odd symbols lies between pilots m and m + side of the even ones. */
    const int side = ltea_crs_offset(cell, port, 0) < SPACING / 2 ? 1 : -1;
    for (int antenna = 0; antenna < antennas; antenna++, grids += ltea_grid_size(cell)) {
        ltea_cf p[CRS_SYMBOLS][2 * LTEA_MAX_PRB];
        for (int i = 0; i < count; i++)
            ltea_crs_extract(cell, subframe, port,
                             port < 2 ? ltea_crs_symbol(cell, i) : ltea_crs_symbol(cell, 2 * i) + 1,
                             1, grids, &p[i]);
        for (int m = cell->n_prb - outer + 1; m < cell->n_prb + outer; m++) {
            if (inner > 0 && m >= cell->n_prb - inner && m <= cell->n_prb + inner)
                continue;
            for (int i = 0; i < count; i++) {
                add(&sums->across, p[i][m], p[i][m - 1]);
                sums->energy += (power_of(p[i][m]) + power_of(p[i][m - 1])) / 2;
                sums->pairs += p[i][m] != 0;
            }
            for (int i = 0; port < 2 && i < 2; i++) {
                const ltea_cf odd = p[2 * i + 1][m - (side > 0)];
                add(&sums->over[0], odd, p[2 * i][m] + p[2 * i][m - 1]);
                add(&sums->over[2], p[i + 2][m], p[i][m]);
                if (i == 0)
                    add(&sums->over[1], p[2][m] + p[2][m - 1], odd);
            }
        }
    }
}

double complex ltea_significance(ltea_products products)
{
    return products.spread > 0 && isfinite(products.spread)
               ? products.sum / sqrt(products.spread / 2)
               : 0;
}

double ltea_delay_of(double angle)
{
    return -angle / (2 * M_PI * SPACING * LTEA_SUBCARRIER_HZ);
}

void ltea_crs_quality(const ltea_cell *cell, double coherent, double total, float *power,
                      float *sinr)
{
    *power = (float)(coherent / ltea_fft_size(cell));
    *sinr = (float)(coherent / fmax(total - coherent, 1e-4 * total + 1e-300));
}

static bool has_crs(const ltea_cell *cell, int subframe, int port, int antennas,
                    const ltea_cf *grids, int inner, int outer)
{
    ltea_crs_sums sums = {0};
    ltea_crs_sums_add(&sums, cell, subframe, port, antennas, grids, inner, outer);
    return creal(ltea_significance(sums.across)) > 3;
}

void ltea_crs_survey(ltea_cell *cell, int subframe, int antennas, const ltea_cf *grids)
{
    int width = ltea_bandwidth_prbs(0);
    for (int i = 1; width < cell->n_prb &&
                    has_crs(cell, subframe, 0, antennas, grids, width, ltea_bandwidth_prbs(i));
         i++)
        width = ltea_bandwidth_prbs(i);
    cell->crs_ports = 1;
    while (cell->crs_ports < 4 &&
           has_crs(cell, subframe, cell->crs_ports, antennas, grids, 0, width))
        cell->crs_ports *= 2;
    cell->n_prb = width;
}
