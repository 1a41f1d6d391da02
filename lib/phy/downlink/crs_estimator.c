/* A Wiener filter across frequency in each pilot symbol, then one across time. Where the first
 * would leave much noise, the single paths are sought in its place. */
#include <ltea/crs_estimator.h>
#include <ltea/frame.h>

#include "base/base.h"
#include "base/eigen.h"
#include "downlink/crs_paths.h"
#include "grid/port_pilots.h"
#include "mimo/channel_checks.h"
#include "pilot/band_filter.h"

#include <stdlib.h>

enum { POINTS = LTEA_CRS_TIME_POINTS, SPACING = 6, MBSFN_CRS_SYMBOLS = 2 };

/* The filter across time averages the noise of four points down by about this factor. The one
 * across frequency is designed for an SNR that is so much higher, lest it smooth away detail that
 * could be had. */
static const float TIME_GAIN = 2.5F;
/* A change below this share of the estimate's noise is not worth following. All symbols then have
 * the same weights, and so share the detector's filter. */
static const double STILL = 0.25;
/* An estimate's error both adds to the noise and takes from the signal. Below this sum of the two
 * shares, in one symbol, the search for paths would win under 0.1 dB. */
static const float WORTH_PATHS = 0.15F;
/* A subframe is taken for an MBSFN subframe if neighbouring pilots of its first symbol correlate by
 * the first of these, as a power over that of chance, and the later symbols stay below the second
 * and below that share of the first symbol's correlation. */
static const float CRS_PRESENT = 25;
static const float CRS_ABSENT = 9;
static const float FADED_SHARE = 0.2F;

struct ltea_crs_estimator {
    ltea_cell cell;
    ltea_crs_channel channel;
    ltea_band_pattern patterns[2]; /* by the pilots' offset, below 3 or not */
    ltea_wiener_source sources[2];
    ltea_band_filter filters[2];
    ltea_crs_paths *paths;
    ltea_crs_pilots raw;
    int present; /* the time points, from the first on, that have CRS in the subframe in hand */
    ltea_cf *points;
};

ltea_crs_estimator *ltea_crs_estimator_create(const ltea_cell *cell, int antennas,
                                              ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_check_antennas(antennas, error))
        return NULL;
    ltea_crs_estimator *e = ltea_create(sizeof *e, error);
    if (!e)
        return NULL;
    ADD_ARRAY(e, points, cell->crs_ports * antennas * ltea_subcarriers(cell) * POINTS, error);
    ADD_PART(e, paths, ltea_crs_paths_create(cell, antennas, error));
    e->cell = *cell;
    e->channel.antennas = antennas;
    for (int half = 0; half < 2; half++)
        ltea_band_init(&e->patterns[half], cell->n_prb, cell->cell_id % 3 + 3 * half, SPACING);
    return ltea_finish(e);
}

void ltea_crs_estimator_destroy(ltea_crs_estimator *estimator)
{
    ltea_free(estimator);
}

static int half_of(const ltea_cell *cell, int port, int point)
{
    return ltea_crs_offset(cell, port, ltea_crs_point_symbol(cell, port, point)) / 3;
}

static bool fit_pilots(ltea_crs_estimator *e, ltea_delay *delay, ltea_wiener_fit *fit)
{
    const ltea_cell *cell = &e->cell;
    const int sources = min_int(cell->crs_ports, 2);
    const int points = e->present;
    const int rows = sources * points * e->channel.antennas;
    ltea_delay_sums sums = {0};
    for (int row = 0; row < rows; row++) {
        const ltea_cf *raw = e->raw[row / points % sources][row % points][row / points / sources];
        ltea_delay_add(&sums, raw, 2 * cell->n_prb - 1);
    }
    ltea_delay_estimate(&sums, SPACING, delay);
    memset(e->sources, 0, sizeof e->sources);
    /* The offset only turns a window's phase, so one pattern serves the fit. */
    for (int row = 0; row < rows; row++) {
        const int port = row / points % sources;
        ltea_band_add(&e->patterns[0], delay, e->raw[port][row % points][row / points / sources],
                      &e->sources[port]);
    }
    return ltea_wiener_fit_sources(e->sources, sources, fit);
}

static void filter_port(ltea_crs_estimator *e, int port, int antenna, bool by_paths)
{
    const int subcarriers = ltea_subcarriers(&e->cell);
    ltea_cf *points = e->points + (port * e->channel.antennas + antenna) * subcarriers * POINTS;
    ltea_cf rows[POINTS][MAX_BAND];
    for (int point = 0; point < POINTS; point++) {
        const int known = min_int(point, e->present - 1);
        const int source = port < 2 ? known : known / 2 * 2;
        if (by_paths)
            ltea_crs_paths_channel(e->paths, port, source, antenna, rows[point]);
        else
            ltea_band_apply(&e->filters[half_of(&e->cell, port, source)], e->cell.n_prb,
                            e->raw[port][source][antenna], rows[point]);
    }
    ltea_kernels()->collect_four(rows[0], subcarriers, LENGTH(rows[0]), points);
    if (port < 2)
        return;
    float along[POINTS];
    for (int point = 0; point < POINTS; point++)
        along[point] =
            (float)(2 * (ltea_crs_symbol(&e->cell, point) - 1)) / (float)ltea_symbols(&e->cell);
    for (int k = 0; k < subcarriers; k++, points += POINTS) {
        const ltea_cf start = points[0];
        const ltea_cf change = points[2] - start;
        for (int point = 0; point < POINTS; point++)
            points[point] = start + along[point] * change;
    }
}

/* Returns 2 pi times the Doppler, in radians per symbol. It follows from how much more the channel
 * changes over one slot, or between the only two points, than its `noise` explains. */
static double find_doppler(const ltea_crs_estimator *e, double noise)
{
    const int count = e->channel.antennas * ltea_subcarriers(&e->cell);
    const int step = min_int(e->present - 1, 2);
    const int pairs = e->present - step;
    float change = 0;
    for (const ltea_cf *p = e->points; p < e->points + count * POINTS; p += SPACING * POINTS)
        change += SPACING * (power_of(p[step] - p[0]) + (pairs > 1 ? power_of(p[3] - p[1]) : 0));
    const double excess = change / (2.0 * pairs * count) - noise;
    if (step == 0 || !(excess > STILL * noise))
        return 0;
    return 2 * sqrt(fmin(excess / (e->channel.power + noise), 0.8)) /
           ltea_crs_symbol(&e->cell, step);
}

static void design_in_time(ltea_crs_channel *channel, int n, double doppler, double noise)
{
    const int symbols = ltea_symbols(channel->cell) - channel->symbols_without_crs;
    double complex matrix[POINTS * POINTS];
    double complex vectors[POINTS * POINTS];
    double by_distance[LTEA_MAX_SYMBOLS];
    int time[POINTS];
    for (int i = 0; i < LTEA_MAX_SYMBOLS; i++)
        by_distance[i] = j0(doppler * i);
    for (int i = 0; i < n; i++)
        time[i] = ltea_crs_symbol(channel->cell, i);
    for (int i = 0; i < n * n; i++)
        matrix[i] = by_distance[abs(time[i / n] - time[i % n])];
    ltea_eigen_hermitian(n, matrix, vectors);
    const double ratio = fmin(fmax(noise / channel->power, 1e-7), 1);
    double error = 0;
    for (int symbol = 0; symbol < ltea_symbols(channel->cell); symbol++) {
        double weights[POINTS] = {0};
        for (int e = 0; e < n; e++) {
            const double complex *v = vectors + e * n;
            for (int from = 0; from < n; from++) {
                for (int i = 0; i < n; i++)
                    weights[i] += by_distance[abs(symbol - time[from])] *
                                  creal(conj(v[from]) * v[i]) /
                                  (creal(matrix[e * (n + 1)]) + ratio);
            }
        }
        error += symbol < symbols;
        for (int i = 0; i < n; i++) {
            channel->time_weights[symbol][i] = (float)weights[i];
            error -= symbol < symbols ? weights[i] * by_distance[abs(symbol - time[i])] : 0;
        }
    }
    channel->error_power = (float)(fmax(error, 0) * channel->power / symbols);
}

/* A receiver learns of MBSFN subframes only from SIB2. Before that, what lies on the later CRS
 * positions must not pass for pilots. Unlike pilots, it does not correlate across frequency. */
static bool looks_like_mbsfn(const ltea_crs_estimator *e)
{
    const int n = e->channel.tti % 10;
    if (n % 5 == 0 || (e->cell.duplex == LTEA_FDD ? n % 5 == 4 : n % 5 == 1))
        return false;
    ltea_delay_sums sums[2] = {0};
    for (int port = 0; port < min_int(e->cell.crs_ports, 2); port++) {
        for (int i = 0; i < POINTS * e->channel.antennas; i++)
            ltea_delay_add(&sums[i % POINTS > 0], e->raw[port][i % POINTS][i / POINTS],
                           2 * e->cell.n_prb - 1);
    }
    const float first = cabsf(sums[0].product) / sums[0].energy;
    const float later = sums[1].energy > 0 ? cabsf(sums[1].product) / sums[1].energy : 0;
    return (float)sums[0].pairs * first * first > CRS_PRESENT * (1 - first * first) &&
           (float)sums[1].pairs * later * later < CRS_ABSENT &&
           crealf(sums[1].product / sums[0].product) < FADED_SHARE * (POINTS - 1);
}

/* Where a recording ends within a subframe, its silence is not the channel's doing. */
static void fill_missing_slot(ltea_crs_estimator *e)
{
    for (int antenna = 0; antenna < e->channel.antennas; antenna++) {
        for (int m = 0; m < 2 * e->cell.n_prb; m++) {
            if (e->raw[0][POINTS - 1][antenna][m] != 0)
                return;
        }
    }
    for (int port = 0; port < min_int(e->cell.crs_ports, 2); port++)
        memcpy(e->raw[port][2], e->raw[port][0], 2 * sizeof e->raw[port][0]);
}

static void end_crs_at(ltea_crs_estimator *e, int symbols)
{
    e->channel.symbols_without_crs = ltea_symbols(&e->cell) - symbols;
    e->present = 0;
    while (e->present < POINTS && ltea_crs_symbol(&e->cell, e->present) < symbols)
        e->present++;
}

static ltea_crs_channel *start_subframe(ltea_crs_estimator *e, int tti, const ltea_cf *grids)
{
    e->channel = (ltea_crs_channel){&e->cell, ltea_wrap_tti(tti), e->channel.antennas,
                                    grids,    e->points,          .noise_power = 1};
    end_crs_at(e, ltea_crs_symbols(&e->cell, tti));
    return &e->channel;
}

static void extract_pilots(ltea_crs_estimator *e)
{
    const ltea_cell *cell = &e->cell;
    const ltea_crs_channel *channel = &e->channel;
    for (int port = 0; port < cell->crs_ports; port++) {
        for (int point = 0; point < e->present; point += 1 + (port >= 2))
            ltea_crs_extract(cell, channel->tti, port, ltea_crs_point_symbol(cell, port, point),
                             channel->antennas, channel->grids, e->raw[port][point]);
    }
    if (e->present == POINTS && looks_like_mbsfn(e))
        end_crs_at(e, MBSFN_CRS_SYMBOLS);
    if (e->present == POINTS)
        fill_missing_slot(e);
}

const ltea_crs_channel *ltea_crs_estimate(ltea_crs_estimator *e, int tti, const ltea_cf *grids)
{
    const ltea_cell *cell = &e->cell;
    ltea_crs_channel *channel = start_subframe(e, tti, grids);
    extract_pilots(e);
    const float time_gain = 1 + (TIME_GAIN - 1) * (float)(e->present - 1) / (POINTS - 1);
    ltea_delay delay;
    ltea_wiener_fit fit = {.averaging = time_gain};
    if (e->present == 0 || !fit_pilots(e, &delay, &fit) || !(e->sources[0].power > 0)) {
        memset(e->points, 0,
               sizeof *e->points * cell->crs_ports * channel->antennas * ltea_subcarriers(cell) *
                   POINTS);
        return channel;
    }
    channel->power = e->sources[0].power;
    channel->noise_power = fit.noise;
    float noise = e->sources[0].error;
    const bool by_paths =
        noise / fit.noise + noise / channel->power > WORTH_PATHS &&
        ltea_crs_paths_find(e->paths, (const ltea_crs_pilots *)&e->raw, e->present, channel->power,
                            fit.noise, delay.turns, &noise);
    for (int port = 0; port < cell->crs_ports; port++) {
        const float power =
            port < 2 ? e->sources[port].power : (e->sources[0].power + e->sources[1].power) / 2;
        for (int half = 0; !by_paths && port < 3 && half < 2; half++)
            ltea_band_design(&e->patterns[half], &fit, time_gain * power, &delay,
                             &e->filters[half]);
        for (int antenna = 0; antenna < channel->antennas; antenna++)
            filter_port(e, port, antenna, by_paths);
    }
    design_in_time(channel, e->present, find_doppler(e, noise), noise);
    return channel;
}

const ltea_crs_channel *ltea_crs_assume(ltea_crs_estimator *e, int tti, const ltea_cf *grids,
                                        const ltea_true_channel *truth)
{
    const ltea_cell *cell = &e->cell;
    const int subcarriers = ltea_subcarriers(cell);
    if (!ltea_check_truth(truth, cell->crs_ports, LTEA_MAX_ANTENNAS, NULL))
        return NULL;
    ltea_crs_channel *channel = start_subframe(e, tti, grids);
    channel->power = 1;
    channel->noise_power = truth->noise_power;
    for (int point = 0; point < POINTS; point++) {
        const int symbol = ltea_crs_symbol(cell, point);
        for (int link = 0; link < cell->crs_ports * channel->antennas; link++) {
            const ltea_cf *row = truth->gains + link * ltea_grid_size(cell) + symbol * subcarriers;
            for (int k = 0; k < subcarriers; k++)
                e->points[(link * subcarriers + k) * POINTS + point] = row[k];
        }
        /* Between the points, a cubic. */
        for (int l = 0; l < ltea_symbols(cell); l++) {
            channel->time_weights[l][point] = 1;
            for (int other = 0; other < POINTS; other++) {
                const int there = ltea_crs_symbol(cell, other);
                channel->time_weights[l][point] *=
                    other == point ? 1 : (float)(l - there) / (float)(symbol - there);
            }
        }
    }
    return channel;
}
