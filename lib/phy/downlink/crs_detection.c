/* Detection in transmission modes 1 to 6. */
#include "downlink/crs_pdsch.h"

#include "base/base.h"
#include "downlink/mode_5.h"
#include "simd/kernels.h"

#include <float.h>

enum { PORTS = LTEA_MAX_CRS_PORTS, POINTS = LTEA_CRS_TIME_POINTS };

typedef struct {
    const ltea_pdsch_plan *plan;
    const ltea_crs_channel *channel;
    ltea_crs_cycle precoders;
    unsigned cancelled; /* the set of layers whose columns are zero there */
    float amplitude[2]; /* in symbols without CRS, and with */
    ltea_cf *const *symbols;
    float *const *sinr;
    struct {
        int first, count; /* among all the REs */
        bool with_crs;
        ltea_re res[MAX_ROW];
    } rows[LTEA_MAX_SYMBOLS];
} detection;

static float noise_in(const detection *d, float amplitude)
{
    return d->channel->noise_power + amplitude * amplitude * d->channel->error_power;
}

static void detect_sfbc(const detection *d, int symbol)
{
    const ltea_re *res = d->rows[symbol].res;
    const int count = d->rows[symbol].count;
    const int odd = min_int(d->rows[symbol].first % 4, count) * (d->plan->cell->crs_ports == 4);
    const float amplitude = d->amplitude[d->rows[symbol].with_crs];
    ltea_cf *symbols = d->symbols[0] + d->rows[symbol].first;
    float *sinr = d->sinr[0] + d->rows[symbol].first;
    ltea_sfbc_detect(d->channel, PORTS_1_3, res, odd, symbols, sinr);
    ltea_sfbc_detect(d->channel, PORTS_FSTD, res + odd, count - odd, symbols + odd, sinr + odd);
    for (int i = 0; i < count; i++) {
        symbols[i] *= 1 / amplitude;
        sinr[i] *= amplitude * amplitude;
    }
}

/* Large-delay CDD, whose precoder changes from RE to RE. This detects `count` REs
 * of a symbol, from its RE `first` on. */
static void detect_cdd(const detection *d, int symbol, int first, int count)
{
    const ltea_crs_channel *c = d->channel;
    const float amplitude = d->amplitude[d->rows[symbol].with_crs];
    const int subcarriers = ltea_subcarriers(c->cell);
    const int layers = d->plan->grant.layers;
    ltea_re_batch b;
    b.res = d->rows[symbol].res + first;
    b.first = d->rows[symbol].first + first;
    b.count = count;
    for (int antenna = 0; antenna < c->antennas; antenna++) {
        for (int i = 0; i < count; i++) {
            const ltea_cf *matrix = d->precoders.matrix[(b.first + i) % d->precoders.period];
            ltea_cf sums[PORTS] = {0};
            for (int port = 0; port < c->cell->crs_ports; port++) {
                const ltea_cf h = ltea_crs_gain(c, subcarriers, port, antenna, b.res[i]);
                for (int layer = 0; layer < layers; layer++)
                    sums[layer] += h * matrix[port * layers + layer];
            }
            for (int layer = 0; layer < layers; layer++)
                b.channel[(layer * c->antennas + antenna) * count + i] = amplitude * sums[layer];
        }
    }
    ltea_detect_batch(d->plan, &b, c->antennas, 0, c->grids, noise_in(d, amplitude), d->symbols,
                      d->sinr);
}

/* Writes planes[layers][antennas][points][STRIP] under the band's precoder. */
static void precode_strip(const detection *d, int column, int columns, ltea_cf *planes)
{
    const ltea_crs_channel *c = d->channel;
    const int layers = d->plan->grant.layers;
    const int subcarriers = ltea_subcarriers(c->cell);
    for (int link = 0; link < layers * c->antennas; link++, planes += POINTS * STRIP) {
        const ltea_cf *in[PORTS];
        ltea_cf weights[PORTS];
        ltea_cf points[STRIP * POINTS];
        for (int port = 0; port < c->cell->crs_ports; port++) {
            in[port] = c->points +
                       ((port * c->antennas + link % c->antennas) * subcarriers + column) * POINTS;
            weights[port] =
                d->precoders.matrix[column / d->precoders.band][port * layers + link / c->antennas];
        }
        ltea_kernels()->mix(in, weights, c->cell->crs_ports, columns * POINTS, false, points);
        ltea_kernels()->deal_four(points, columns, STRIP, planes);
    }
}

typedef struct {
    ltea_cf symbols[PORTS][LTEA_MAX_SYMBOLS][STRIP];
    float sinr[PORTS][LTEA_MAX_SYMBOLS][STRIP];
} strip;

/* Takes a symbol's REs from `*next` on, as far as they lie in the strip. Large-delay CDD on two
 * ports only exchanges the layers of every other RE. */
static void take_res(const detection *d, const strip *s, int symbol, int column, int columns,
                     int *next)
{
    const ltea_re *res = d->rows[symbol].res + *next;
    const int start = symbol * ltea_subcarriers(d->plan->cell) + column;
    const int first = d->rows[symbol].first + *next;
    const int swaps = d->precoders.period - 1;
    int count = min_int(columns, d->rows[symbol].count - *next);
    while (count > 0 && res[count - 1] >= start + columns)
        count--;
    *next += count;
    for (int layer = 0; layer < d->plan->grant.layers; layer++) {
        ltea_cf *symbols = d->symbols[layer] + first;
        float *sinr = d->sinr[layer] + first;
        if (count == columns && !swaps) {
            memcpy(symbols, s->symbols[layer][symbol], count * sizeof *symbols);
            memcpy(sinr, s->sinr[layer][symbol], count * sizeof *sinr);
            continue;
        }
        for (int i = 0; i < count; i++) {
            const int from = layer ^ ((first + i) & swaps);
            memcpy(symbols + i, &s->symbols[from][symbol][res[i] - start], sizeof *symbols);
            sinr[i] = s->sinr[from][symbol][res[i] - start];
        }
    }
}

static void detect_in_strips(const detection *d)
{
    const ltea_crs_channel *c = d->channel;
    const int subcarriers = ltea_subcarriers(c->cell);
    const int first = d->plan->first_symbol;
    const int symbols = ltea_symbols(c->cell);
    float weights[LTEA_MAX_SYMBOLS][LTEA_MAX_SYMBOLS];
    for (int i = 0; i < symbols * POINTS; i++)
        weights[i / POINTS][i % POINTS] =
            c->time_weights[i / POINTS][i % POINTS] * d->amplitude[d->rows[i / POINTS].with_crs];

    int next[LTEA_MAX_SYMBOLS] = {0};
    ltea_cf planes[PORTS * LTEA_MAX_ANTENNAS * POINTS * STRIP];
    strip s;
    for (int column = 0, columns = 0; column < subcarriers; column += columns) {
        columns = min_int(min_int(STRIP, subcarriers - column),
                          d->precoders.band - column % d->precoders.band);
        bool used = false;
        for (int l = first; l < symbols; l++)
            used = used || (next[l] < d->rows[l].count &&
                            d->rows[l].res[next[l]] < l * subcarriers + column + columns);
        if (!used)
            continue;

        precode_strip(d, column, columns, planes);
        ltea_kernels()->mmse(&(ltea_mmse_job){.antennas = c->antennas,
                                              .streams = d->plan->grant.layers,
                                              .layers = d->plan->grant.layers,
                                              .time_points = POINTS,
                                              .rows = symbols - first,
                                              .columns = columns,
                                              .noise_power = noise_in(d, d->amplitude[0]),
                                              .time_weights = weights + first,
                                              .channel = planes,
                                              .received = c->grids + first * subcarriers + column,
                                              .symbols = s.symbols[0][first],
                                              .sinr = s.sinr[0][first],
                                              .channel_stride = STRIP,
                                              .in = {subcarriers, ltea_grid_size(c->cell)},
                                              .out = {STRIP, LTEA_MAX_SYMBOLS * STRIP}});
        for (int l = first; l < symbols; l++)
            take_res(d, &s, l, column, columns, &next[l]);
    }
}

static void detect_all(const detection *d)
{
    if (d->plan->grant.mode == 5 &&
        ltea_mode_5_detect(d->plan, d->channel, d->amplitude, d->symbols[0], d->sinr[0]))
        return;
    if (!ltea_uses_sfbc(d->plan) && d->precoders.period <= (d->cancelled ? 1 : 2)) {
        detect_in_strips(d);
        return;
    }
    for (int symbol = d->plan->first_symbol; symbol < ltea_symbols(d->plan->cell); symbol++) {
        const int count = d->rows[symbol].count;
        if (ltea_uses_sfbc(d->plan))
            detect_sfbc(d, symbol);
        for (int first = 0; !ltea_uses_sfbc(d->plan) && first < count; first += STRIP)
            detect_cdd(d, symbol, first, min_int(STRIP, count - first));
    }
}

/* Returns whether an amplitude has changed. The power of QAM symbols scatters, so a difference that
 * chance explains is none. */
static bool measure_amplitudes(detection *d)
{
    double sums[2][2] = {0};
    for (int symbol = d->plan->first_symbol; symbol < ltea_symbols(d->plan->cell); symbol++) {
        const int first = d->rows[symbol].first;
        for (int layer = 0; layer < d->plan->grant.layers; layer++)
            ltea_kernels()->weigh_power(d->symbols[layer] + first, d->sinr[layer] + first,
                                        d->rows[symbol].count, sums[d->rows[symbol].with_crs]);
    }
    bool changed = false;
    for (int kind = 0; kind < 2; kind++) {
        const double ratio = sums[kind][0] / sums[kind][1];
        if (fabs(ratio - 1) > 2.5 / sqrt(sums[kind][1]) + 0.02) {
            d->amplitude[kind] *= (float)sqrt(fmin(fmax(ratio, 0.06), 16));
            changed = true;
        }
    }
    return changed;
}

static void leave_out_cancelled(detection *d)
{
    for (int i = 0; d->cancelled && i < LENGTH(d->precoders.matrix); i++) {
        for (int entry = 0; entry < LENGTH(d->precoders.matrix[i]); entry++) {
            if (d->cancelled >> entry % d->plan->grant.layers & 1)
                d->precoders.matrix[i][entry] = 0;
        }
    }
}

bool ltea_crs_detect(const ltea_pdsch_plan *plan, const ltea_crs_channel *channel,
                     unsigned cancelled, float *amplitude, ltea_cf *const *symbols,
                     float *const *sinr, ltea_error *error)
{
    if (!ltea_check_plan(plan->cell, plan, error) ||
        !ltea_check_crs_channel(plan->cell, channel, error))
        return false;
    if (channel->tti % 10 != plan->tti % 10)
        return ltea_fail(error, "the CRS channel is of subframe %d, and the plan of subframe %d",
                         channel->tti % 10, plan->tti % 10);
    if (!ltea_grant_uses_crs(&plan->grant))
        return ltea_fail(error, "mode %d is detected with its own pilots", plan->grant.mode);
    if (!ltea_check_range(error, "noise_power", channel->noise_power + channel->error_power, 0,
                          FLT_MAX))
        return false;
    detection d = {.plan = plan,
                   .channel = channel,
                   .precoders = ltea_crs_precoders(plan),
                   .cancelled = cancelled,
                   .symbols = symbols,
                   .sinr = sinr};
    for (int l = plan->first_symbol, done = 0; l < ltea_symbols(plan->cell);
         done += d.rows[l++].count) {
        d.rows[l].first = done;
        d.rows[l].count = ltea_pdsch_res(plan, l, d.rows[l].res);
        d.rows[l].with_crs = ltea_has_crs(plan->cell, l);
    }
    for (int kind = 0; kind < 2; kind++)
        d.amplitude[kind] = cancelled ? amplitude[kind] : ltea_crs_amplitude(plan, kind);
    leave_out_cancelled(&d);
    detect_all(&d);
    if (!cancelled && isnan(plan->grant.power_db) &&
        max_int(plan->formats[0].q_m, plan->formats[1].q_m) > 2 && measure_amplitudes(&d))
        detect_all(&d);
    memcpy(amplitude, d.amplitude, sizeof d.amplitude);
    return true;
}

bool ltea_pdsch_detect_crs(const ltea_pdsch_plan *plan, const ltea_crs_channel *channel,
                           ltea_cf *const *symbols, float *const *sinr, ltea_error *error)
{
    return ltea_crs_detect(plan, channel, 0, (float[2]){0}, symbols, sinr, error);
}
