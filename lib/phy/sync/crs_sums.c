#include "sync/crs_sums.h"

#include <ltea/sync.h>

#include "base/base.h"
#include "grid/numerology.h"
#include "grid/port_pilots.h"

#include <volk/volk.h>

enum { SPACING = 6 };

static void add(ltea_products *products, ltea_cf later, ltea_cf earlier)
{
    const double complex product = (double complex)later * conjf(earlier);
    products->sum += product;
    products->spread += creal(product) * creal(product) + cimag(product) * cimag(product);
}

static void join(ltea_products *products, ltea_products more)
{
    products->sum += more.sum;
    products->spread += more.spread;
}

int ltea_crs_symbol_count(const ltea_cell *cell, int symbols)
{
    int count = 0;
    while (count < CRS_SYMBOLS && ltea_crs_symbol(cell, count) < symbols)
        count++;
    return count;
}

void ltea_crs_sums_add(ltea_crs_sums *sums, const ltea_cell *cell, int subframe, int port,
                       int count, int antennas, const ltea_cf *grids)
{
    for (int antenna = 0; antenna < antennas; antenna++, grids += ltea_grid_size(cell)) {
        ltea_cf p[CRS_SYMBOLS][2 * LTEA_MAX_PRB];
        for (int i = 0; i < count; i++) {
            ltea_crs_extract(cell, subframe, port, ltea_crs_symbol(cell, i), 1, grids, &p[i]);
            ltea_products across = {0};
            for (int m = 1; m < 2 * cell->n_prb; m++) {
                add(&across, p[i][m], p[i][m - 1]);
                sums->energy += (power_of(p[i][m]) + power_of(p[i][m - 1])) / 2;
                sums->pairs += p[i][m] != 0;
            }
            for (int m = 0; i >= CRS_SYMBOLS / 2 && m < 2 * cell->n_prb; m++)
                add(&sums->over_slot, p[i][m], p[i - CRS_SYMBOLS / 2][m]);
            join(&sums->across, across);
            if (i == 0)
                join(&sums->first, across);
        }
    }
}

double ltea_crs_symbol_power(const ltea_cell *cell, int count, int antennas, const ltea_cf *grids)
{
    const int subcarriers = ltea_subcarriers(cell);
    double energy = 0;
    for (int i = 0; i < count * antennas; i++) {
        const ltea_cf *row = grids + i / count * ltea_grid_size(cell) +
                             ltea_crs_symbol(cell, i % count) * subcarriers;
        ltea_cf product;
        volk_32fc_x2_conjugate_dot_prod_32fc(&product, row, row, subcarriers);
        energy += crealf(product);
    }
    return energy / (count * antennas * subcarriers);
}

float ltea_rsrq(double pilot_power, double symbol_power)
{
    return symbol_power > 0 ? (float)(pilot_power / (LTEA_PRB_SUBCARRIERS * symbol_power)) : 0;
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

/* Whether a port has pilots in the central `outer` PRBs, but for the central `inner`. */
static bool has_crs(const ltea_cell *cell, int subframe, int port, int antennas,
                    const ltea_cf *grids, int inner, int outer)
{
    ltea_products across = {0};
    for (int symbol = 0; symbol < ltea_symbols(cell); symbol++) {
        if (ltea_crs_offset(cell, port, symbol) < 0)
            continue;
        ltea_cf p[LTEA_MAX_ANTENNAS][2 * LTEA_MAX_PRB];
        ltea_crs_extract(cell, subframe, port, symbol, antennas, grids, p);
        for (int m = cell->n_prb - outer + 1; m < cell->n_prb + outer; m++) {
            const bool inside = inner > 0 && m >= cell->n_prb - inner && m <= cell->n_prb + inner;
            for (int antenna = 0; !inside && antenna < antennas; antenna++)
                add(&across, p[antenna][m], p[antenna][m - 1]);
        }
    }
    return creal(ltea_significance(across)) > 3;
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
