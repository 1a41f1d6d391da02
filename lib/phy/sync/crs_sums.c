#include "sync/crs_sums.h"

#include <ltea/sync.h>

#include "base/base.h"
#include "grid/numerology.h"
#include "grid/port_pilots.h"

#include <volk/volk.h>

enum { SPACING = 6 };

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

/* The products of `count` pilots with as many earlier ones, given the powers of both. */
static ltea_products products_of(const ltea_cf *later, const ltea_cf *earlier,
                                 const float *later_powers, const float *earlier_powers, int count)
{
    ltea_cf sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, later, earlier, count);
    ltea_products products = {.sum = sum};
    for (int m = 0; m < count; m++)
        products.spread += (double)later_powers[m] * earlier_powers[m];
    return products;
}

void ltea_crs_sums_add(ltea_crs_sums *sums, const ltea_cell *cell, int subframe, int port,
                       int count, int antennas, const ltea_cf *grids)
{
    const int pilots = 2 * cell->n_prb;
    for (int antenna = 0; antenna < antennas; antenna++, grids += ltea_grid_size(cell)) {
        ltea_cf p[CRS_SYMBOLS][2 * LTEA_MAX_PRB];
        float powers[CRS_SYMBOLS][2 * LTEA_MAX_PRB];
        for (int i = 0; i < count; i++) {
            ltea_crs_extract(cell, subframe, port, ltea_crs_symbol(cell, i), 1, grids, &p[i]);
            volk_32fc_magnitude_squared_32f(powers[i], p[i], pilots);
            for (int m = 1; m < pilots; m++) {
                sums->energy += (powers[i][m] + powers[i][m - 1]) / 2;
                sums->pairs += powers[i][m] != 0;
            }
            const ltea_products across =
                products_of(p[i] + 1, p[i], powers[i] + 1, powers[i], pilots - 1);
            join(&sums->across, across);
            if (i == 0)
                join(&sums->first, across);
            const int before = i - CRS_SYMBOLS / 2;
            if (before >= 0)
                join(&sums->over_slot,
                     products_of(p[i], p[before], powers[i], powers[before], pilots));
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
            for (int antenna = 0; !inside && antenna < antennas; antenna++) {
                const ltea_cf product = p[antenna][m] * conjf(p[antenna][m - 1]);
                join(&across, (ltea_products){product, pow(cabsf(product), 2)});
            }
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
