/* Every port has pilots on the same subcarriers of two symbols, whose mean is its least-squares
 * estimate. CSI-RS is too sparse to tell noise from delay spread, so CRS port 0 always takes part
 * in the fit, with both its mean and its change. */
#include "csi/port_estimator.h"

#include "base/base.h"
#include "grid/port_pilots.h"
#include "pilot/band_filter.h"

/* The sources of the fit are the mean and the change of CRS port 0, and then the ports measured. */
enum { HELPERS = 2, MAX_SOURCES = LTEA_MAX_ANTENNAS + HELPERS };

struct ltea_port_estimator {
    ltea_cell cell;
    bool use_crs;
    int antennas, ports;
    ltea_band_pattern patterns[MAX_SOURCES];
    ltea_wiener_source sources[MAX_SOURCES];
    ltea_cf raw[MAX_SOURCES][LTEA_MAX_ANTENNAS][2 * LTEA_MAX_PRB];
};

static ltea_port_pilots pilots_of(const ltea_port_estimator *e, int source, int tti)
{
    const int port = max_int(source - HELPERS, 0);
    return source < HELPERS || e->use_crs ? ltea_crs_pair(&e->cell, tti, port)
                                          : ltea_csi_rs_pair(&e->cell, tti, port);
}

ltea_port_estimator *ltea_port_estimator_create(int antennas, ltea_error *error)
{
    ltea_port_estimator *e = ltea_create(sizeof *e, error);
    if (e)
        e->antennas = antennas;
    return e;
}

void ltea_port_estimator_configure(ltea_port_estimator *e, const ltea_cell *cell, bool use_crs)
{
    e->cell = *cell;
    e->use_crs = use_crs;
    e->ports = use_crs ? cell->crs_ports : cell->csi_rs_ports;
    for (int source = 0; source < HELPERS + e->ports; source++) {
        const ltea_port_pilots pilots = pilots_of(e, source, 0);
        ltea_band_init(&e->patterns[source], cell->n_prb, pilots.first, pilots.spacing);
    }
}

static void take_pilots(ltea_port_estimator *e, int source, int tti, const ltea_cf *grids)
{
    const ltea_port_pilots pilots = pilots_of(e, source, tti);
    const int subcarriers = ltea_subcarriers(&e->cell);
    const float sign = source == 1 ? -1 : 1;
    for (int antenna = 0; antenna < e->antennas; antenna++, grids += ltea_grid_size(&e->cell)) {
        for (int m = 0; m < subcarriers / pilots.spacing; m++) {
            const ltea_cf *column = grids + pilots.first + m * pilots.spacing;
            e->raw[source][antenna][m] =
                (column[pilots.symbol[0] * subcarriers] * conjf(pilots.value[0][m]) +
                 sign * column[pilots.symbol[1] * subcarriers] * conjf(pilots.value[1][m])) /
                2;
        }
    }
}

float ltea_port_estimate(ltea_port_estimator *e, int tti, const ltea_cf *grids, ltea_cf *channel)
{
    const int count = HELPERS + e->ports;
    const int n_prb = e->cell.n_prb;
    for (int source = 0; source < count; source++)
        take_pilots(e, source, tti, grids);
    ltea_delay_sums sums = {0};
    for (int antenna = 0; antenna < e->antennas; antenna++)
        ltea_delay_add(&sums, e->raw[0][antenna], 2 * n_prb - 1);
    ltea_delay delay;
    ltea_delay_estimate(&sums, LTEA_PRB_SUBCARRIERS / 2, &delay);

    for (int source = 0; source < count; source++) {
        e->sources[source] = (ltea_wiener_source){0};
        for (int antenna = 0; antenna < e->antennas; antenna++)
            ltea_band_add(&e->patterns[source], &delay, e->raw[source][antenna],
                          &e->sources[source]);
    }
    const size_t per_port = (size_t)e->antennas * ltea_subcarriers(&e->cell);
    ltea_wiener_fit fit = {.averaging = 1}; /* so that a weak, late path is not taken for noise */
    /* CRS ports 2 and 3 have one symbol, so twice the noise. They borrow the power of port 0. */
    const int fitted = e->use_crs ? min_int(count, HELPERS + 2) : count;
    if (!ltea_wiener_fit_sources(e->sources, fitted, &fit)) {
        memset(channel, 0, e->ports * per_port * sizeof *channel);
        return 0;
    }
    for (int source = HELPERS; source < count; source++) {
        ltea_band_filter filter;
        const float power = source < fitted ? e->sources[source].power : e->sources[0].power / 2;
        ltea_band_design(&e->patterns[source], &fit, power, &delay, &filter);
        for (int antenna = 0; antenna < e->antennas; antenna++)
            ltea_band_apply(&filter, n_prb, e->raw[source][antenna],
                            channel + (source - HELPERS) * per_port +
                                antenna * ltea_subcarriers(&e->cell));
    }
    return 2 * fminf(fit.noise, fit.pure_noise);
}
