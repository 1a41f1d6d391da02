#include "sync/search_canceller.h"

#include <ltea/cell_signals.h>
#include <ltea/frame.h>

#include "base/base.h"
#include "control/pbch.h"
#include "downlink/sfbc.h"
#include "grid/fft.h"
#include "sync/narrow_band.h"

enum { GRID = LTEA_MAX_SYMBOLS * NARROW_SUBCARRIERS, MOST_PATHS = 16 };

typedef struct {
    ltea_cf bins[NARROW_SYMBOL], time[NARROW_SYMBOL];
    const ltea_search_window *window;
    ltea_demodulator *demodulator;
    ltea_sync_paths *paths;
    ltea_cell cell;
    ltea_crs_estimator *estimator;
    ltea_cf received[LTEA_MAX_ANTENNAS * GRID], sent[LTEA_MAX_CRS_PORTS * GRID], heard[GRID];
} canceller;

/* The reverse of ltea_demodulate_symbol with the scale of a grid, for a symbol that may lie in the
 * next subframe.
 * useful  its useful part, in nominal samples from timing->start */
static void subtract_symbol(canceller *c, int antenna, const ltea_timing *timing, int useful,
                            int prefix, const ltea_cf *row)
{
    const double start = timing->start + useful * (1 + timing->clock_error);
    const int first = (int)lround(start);
    const double turns = timing->frequency / NARROW_RATE;
    const double complex late = precise_phasor((first - start) / NARROW_SYMBOL);
    double complex phase = cpow(late, -NARROW_SUBCARRIERS / 2.0) / sqrt(NARROW_SYMBOL);
    for (int i = 0; i < NARROW_SUBCARRIERS; i++, phase *= late) {
        phase *= i == NARROW_SUBCARRIERS / 2 ? late : 1;
        c->bins[(ltea_centre_subcarrier(i) + NARROW_SYMBOL) % NARROW_SYMBOL] =
            row[i] * (ltea_cf)phase;
    }
    fftwf_execute_dft(ltea_fft_plan(NARROW_SYMBOL, true), c->bins, c->time);
    const int from = max_int(first - prefix, 0);
    const double complex step = precise_phasor(turns);
    phase = precise_phasor(turns * (from - timing->start));
    for (int n = from; n < min_int(first + NARROW_SYMBOL, (int)c->window->flat.count);
         n++, phase *= step)
        c->window->samples[antenna][n] -=
            c->time[(n - first + NARROW_SYMBOL) % NARROW_SYMBOL] * (ltea_cf)phase;
}

/* The channel is taken from SSS alone, because a weaker cell may have the same PSS at the same
 * time, and needs to keep it. */
static void subtract_sync(canceller *c, int antenna, const ltea_timing *timing)
{
    const ltea_cell *cell = &c->cell;
    const int sss_symbol = ltea_sss_symbol(cell, 0);
    const int later = ltea_pss_symbol(cell, 0) < 0; /* subframes */
    const int pss_symbol = ltea_pss_symbol(cell, later);
    const ltea_cf *received =
        c->received + antenna * ltea_grid_size(cell) + sss_symbol * NARROW_SUBCARRIERS + SYNC_GUARD;
    float sss[LTEA_SYNC_LENGTH];
    ltea_cf channel[LTEA_SYNC_LENGTH];
    ltea_sss(cell->cell_id, timing->subframe == 5, sss);
    for (int k = 0; k < LTEA_SYNC_LENGTH; k++)
        channel[k] = received[k] * sss[k];
    ltea_sync_paths_smooth(c->paths, channel, MOST_PATHS);
    ltea_cf rows[2][NARROW_SUBCARRIERS] = {0};
    ltea_pss(cell->cell_id, rows[1] + SYNC_GUARD);
    for (int k = 0; k < LTEA_SYNC_LENGTH; k++) {
        rows[0][SYNC_GUARD + k] = channel[k] * sss[k];
        rows[1][SYNC_GUARD + k] *= channel[k];
    }
    subtract_symbol(c, antenna, timing, ltea_useful_start(cell, sss_symbol),
                    ltea_cp_samples(cell, sss_symbol), rows[0]);
    subtract_symbol(c, antenna, timing,
                    later * NARROW_SUBFRAME + ltea_useful_start(cell, pss_symbol),
                    ltea_cp_samples(cell, pss_symbol), rows[1]);
}

/* Subtracts c->sent as it comes through the channel, at the level that fits what was received. PBCH
 * need not have the power of CRS, and an MBSFN subframe lacks most of its CRS. */
static void subtract_sent(canceller *c, const ltea_crs_channel *channel, const ltea_timing *timing)
{
    const ltea_cell *cell = &c->cell;
    const int size = ltea_grid_size(cell);
    for (int antenna = 0; antenna < channel->antennas; antenna++) {
        float energy = 0;
        float match = 0;
        unsigned used = 0;
        for (int re = 0; re < size; re++) {
            ltea_cf heard = 0;
            for (int port = 0; port < cell->crs_ports; port++) {
                if (c->sent[port * size + re] != 0)
                    heard += c->sent[port * size + re] *
                             ltea_crs_gain(channel, NARROW_SUBCARRIERS, port, antenna, re);
            }
            c->heard[re] = heard;
            energy += power_of(heard);
            match += crealf(c->received[antenna * size + re] * conjf(heard));
            used |= (unsigned)(heard != 0) << re / NARROW_SUBCARRIERS;
        }
        const float level = energy > 0 ? fminf(fmaxf(match / energy, 0), 2) : 0;
        for (int re = 0; re < size; re++)
            c->heard[re] *= level;
        for (int symbol = 0; symbol < ltea_symbols(cell); symbol++) {
            if (used >> symbol & 1)
                subtract_symbol(c, antenna, timing, ltea_useful_start(cell, symbol),
                                ltea_cp_samples(cell, symbol),
                                c->heard + symbol * NARROW_SUBCARRIERS);
        }
    }
}

static void subtract_subframe(canceller *c, const ltea_timing *timing, const ltea_found_cell *found,
                              int frame)
{
    const int antennas = c->window->antennas;
    ltea_demodulate_subframe(c->demodulator, &c->cell, antennas, &c->window->flat, timing,
                             c->received);
    const ltea_crs_channel *channel =
        ltea_crs_estimate(c->estimator, timing->subframe, c->received);
    memset(c->sent, 0, sizeof c->sent);
    ltea_crs_generate(&c->cell, timing->subframe, c->sent);
    subtract_sent(c, channel, timing);
    if (found->has_mib && timing->subframe == 0) {
        memset(c->sent, 0, sizeof c->sent);
        ltea_pbch_map(&c->cell, found->mib.bits, frame, c->sent);
        subtract_sent(c, channel, timing);
    }
    for (int antenna = 0; timing->subframe % 5 == 0 && antenna < antennas; antenna++)
        subtract_sync(c, antenna, timing);
}

bool ltea_cancel_found_cell(const ltea_search_window *window, ltea_demodulator *demodulator,
                            ltea_sync_paths *paths, const ltea_cell *centre,
                            const ltea_found_cell *found, ltea_error *error)
{
    canceller *c = NULL;
    if (!ltea_fft_prepare(NARROW_SYMBOL, error) || !(c = ltea_create(sizeof *c, error)))
        return false;
    c->window = window;
    c->demodulator = demodulator;
    c->paths = paths;
    c->cell = *centre;
    /* A port that is not there has a channel of about 0. */
    c->cell.crs_ports = found->has_mib ? found->mib.crs_ports : 2;
    ADD_PART(c, estimator, ltea_crs_estimator_create(&c->cell, window->antennas, error));
    if (!ltea_finish(c))
        return false;
    ltea_timing timing = found->timing;
    int tti = 10 * found->mib.frame + timing.subframe - 1;
    for (ltea_narrow_advance(&timing, -1); timing.start < (double)window->flat.count;
         ltea_narrow_advance(&timing, 1), tti++) {
        if (ltea_crs_symbols(&c->cell, timing.subframe) == ltea_symbols(&c->cell))
            subtract_subframe(c, &timing, found, ltea_wrap_tti(tti) / 10);
    }
    ltea_free(c);
    return true;
}
