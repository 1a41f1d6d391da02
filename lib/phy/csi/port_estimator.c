/* Every port has pilots on the same subcarriers of two symbols, whose mean is its least-squares
 * estimate. CSI-RS is too sparse to tell noise from delay spread, so CRS port 0 always takes part
 * in the fit, with both its mean and its change. */
#include "csi/port_estimator.h"

#include <ltea/frame.h>

#include "base/base.h"
#include "grid/port_pilots.h"
#include "pilot/band_filter.h"

/* The sources of the fit are the mean and the change of CRS port 0, and then the ports measured. */
enum { HELPERS = 2, MAX_SOURCES = LTEA_MAX_ANTENNAS + HELPERS };

/* A spread with room for every late path also explains some of the noise. */
static const float ROOMY_BIAS = 1.12F;
static const float ALIASED_TRUST = 0.4F;
/* What the channel may add to a sample of the noise. */
static const float NOISE_ALONE = 0.1F;

struct ltea_port_estimator {
    ltea_cell cell;
    bool use_crs;
    int antennas, ports;
    ltea_band_pattern helper_pattern, patterns[LTEA_MAX_ANTENNAS];
    ltea_wiener_source sources[MAX_SOURCES];
    ltea_cf raw[MAX_SOURCES][LTEA_MAX_ANTENNAS][2 * LTEA_MAX_PRB];
    ltea_noise_sums noise;
};

static ltea_port_pilots pilots_of(const ltea_port_estimator *e, int port, int tti)
{
    return (e->use_crs ? ltea_crs_pair : ltea_csi_rs_pair)(&e->cell, tti, port);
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
    /* The helpers give only statistics, which do not depend on their first subcarrier. */
    ltea_band_init(&e->helper_pattern, cell->n_prb, 0, LTEA_PRB_SUBCARRIERS / 2);
    for (int port = 0; port < e->ports; port++) {
        const ltea_port_pilots pilots = pilots_of(e, port, 0);
        ltea_band_init(&e->patterns[port], cell->n_prb, pilots.first, pilots.spacing);
    }
}

/* They come from each slot's later CRS. The first symbol of a slot has a longer prefix than the
 * data, and so less of a late path's interference. An MBSFN subframe has only its first symbol, and
 * no change. Returns the source of the mean, with which the fit begins. */
static int take_helpers(ltea_port_estimator *e, int tti, const ltea_cf *grids)
{
    const bool whole = ltea_crs_symbols(&e->cell, tti) == ltea_symbols(&e->cell);
    const int first = !whole;
    for (int source = first; source < HELPERS; source++)
        ltea_crs_extract(&e->cell, tti, 0, whole ? ltea_crs_symbol(&e->cell, 2 * source + 1) : 0,
                         e->antennas, grids, e->raw[source]);
    for (int antenna = 0; antenna < e->antennas; antenna++) {
        ltea_cf *early = e->raw[0][antenna], *late = e->raw[1][antenna];
        for (int m = 0; m < 2 * e->cell.n_prb; m++) {
            /* A lone symbol is scaled to the noise of a pair's mean. */
            late[m] = whole ? (early[m] - late[m]) / 2 : late[m] * (float)M_SQRT1_2;
            early[m] -= whole ? late[m] : 0;
        }
    }
    return first;
}

static void take_pilots(ltea_port_estimator *e, int port, int tti, const ltea_cf *grids)
{
    const ltea_port_pilots pilots = pilots_of(e, port, tti);
    const int subcarriers = ltea_subcarriers(&e->cell);
    for (int antenna = 0; antenna < e->antennas; antenna++, grids += ltea_grid_size(&e->cell)) {
        for (int m = 0; m < subcarriers / pilots.spacing; m++) {
            const ltea_cf *column = grids + pilots.first + m * pilots.spacing;
            e->raw[HELPERS + port][antenna][m] =
                (column[pilots.symbol[0] * subcarriers] * conjf(pilots.value[0][m]) +
                 column[pilots.symbol[1] * subcarriers] * conjf(pilots.value[1][m])) /
                2;
        }
    }
}

/* Samples the noise in the window of `pattern` that begins with pilot `first`, along the
 * eigenvectors that the channel leaves empty. */
static void sample_noise(ltea_port_estimator *e, int source, const ltea_wiener_pattern *pattern,
                         int first, const ltea_wiener_fit *fit, const ltea_delay *delay)
{
    const float scale = 1 / sqrtf(fit->noise);
    for (int v = 0; v < pattern->pilots; v++) {
        if (e->sources[source].power * pattern->spread[fit->spread].value[v] >
            NOISE_ALONE * fit->noise)
            continue;
        ltea_cf sample[LTEA_MAX_ANTENNAS] = {0};
        for (int i = 0; i < pattern->pilots; i++) {
            const ltea_cf weight = scale * pattern->spread[fit->spread].vector[v][i] *
                                   conjf(delay->phase[pattern->position[i]]);
            for (int antenna = 0; antenna < e->antennas; antenna++)
                sample[antenna] += weight * e->raw[source][antenna][first + i];
        }
        ltea_noise_sums_add(&e->noise, sample, e->antennas);
    }
}

/* From a window at each end of the band, or from the one at its centre. */
static ltea_noise_direction find_direction(ltea_port_estimator *e, int first,
                                           const ltea_wiener_fit *fit, const ltea_delay *delay)
{
    for (int source = first; e->antennas > 1 && source < HELPERS; source++) {
        const ltea_wiener_pattern *pattern = e->sources[source].sums->pattern;
        const int spare = 2 * e->cell.n_prb - pattern->pilots;
        const bool central = pattern == &e->helper_pattern.centre;
        sample_noise(e, source, pattern, central ? spare / 4 * 2 : 0, fit, delay);
        if (!central)
            sample_noise(e, source, pattern, spare, fit, delay);
    }
    /* A late path that interferes also aliases in CSI-RS. With more than two ports it does so on
     * different subcarriers, which already flatters the weak layers of correlated antennas, and the
     * more so the more antennas there are. */
    const float trust = e->use_crs || e->ports <= 2 ? 1 : e->antennas == 2 ? ALIASED_TRUST : 0;
    return ltea_noise_sums_direction(&e->noise, e->antennas, fit->noise, trust);
}

float ltea_port_estimate(ltea_port_estimator *e, int tti, const ltea_cf *grids, ltea_cf *channel,
                         ltea_noise_direction *direction)
{
    const int count = HELPERS + e->ports;
    const int n_prb = e->cell.n_prb;
    const int first = take_helpers(e, tti, grids);
    for (int port = 0; port < e->ports; port++)
        take_pilots(e, port, tti, grids);
    ltea_delay_sums sums = {0};
    for (int antenna = 0; antenna < e->antennas; antenna++)
        ltea_delay_add(&sums, e->raw[first][antenna], 2 * n_prb - 1);
    ltea_delay delay;
    ltea_delay_estimate(&sums, LTEA_PRB_SUBCARRIERS / 2, &delay);

    for (int source = first; source < count; source++) {
        e->sources[source] = (ltea_wiener_source){0};
        for (int antenna = 0; antenna < e->antennas; antenna++)
            ltea_band_add(source < HELPERS ? &e->helper_pattern : &e->patterns[source - HELPERS],
                          &delay, e->raw[source][antenna], &e->sources[source]);
    }
    const size_t per_port = (size_t)e->antennas * ltea_subcarriers(&e->cell);
    ltea_wiener_fit fit = {.averaging = 1}; /* so that a weak, late path is not taken for noise */
    /* CRS ports 2 and 3 have one symbol, so twice the noise. They borrow the power of port 0. */
    const int fitted = e->use_crs ? min_int(count, HELPERS + 2) : count;
    if (!ltea_wiener_fit_sources(e->sources + first, fitted - first, &fit)) {
        memset(channel, 0, e->ports * per_port * sizeof *channel);
        return 0;
    }
    for (int source = HELPERS; source < count; source++) {
        ltea_band_filter filter;
        const float power =
            source < fitted ? e->sources[source].power : e->sources[first].power / 2;
        ltea_band_design(&e->patterns[source - HELPERS], &fit, power, &delay, &filter);
        for (int antenna = 0; antenna < e->antennas; antenna++)
            ltea_band_apply(&filter, n_prb, e->raw[source][antenna],
                            channel + (source - HELPERS) * per_port +
                                antenna * ltea_subcarriers(&e->cell));
    }
    if (direction)
        *direction = find_direction(e, first, &fit, &delay);
    return 2 * fminf(fit.noise, ROOMY_BIAS * fit.pure_noise);
}
