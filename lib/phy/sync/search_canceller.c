#include "sync/search_canceller.h"

#include <ltea/cell_signals.h>
#include <ltea/frame.h>

#include "base/base.h"
#include "control/pbch.h"
#include "downlink/sfbc.h"
#include "sync/narrow_band.h"

enum { GRID = LTEA_MAX_SYMBOLS * NARROW_SUBCARRIERS, MOST_PATHS = 16 };

typedef struct {
    const ltea_search_window *window;
    ltea_demodulator *demodulator;
    ltea_sync_paths *paths;
    ltea_cell cell, as_fdd; /* the second has CRS in every subframe */
    ltea_crs_estimator *estimator;
    ltea_cf received[LTEA_MAX_ANTENNAS * GRID], rebuilt[LTEA_MAX_ANTENNAS * GRID];
    ltea_cf sent[LTEA_MAX_CRS_PORTS * GRID], heard[GRID];
} canceller;

/* Subtracts c->rebuilt, and clears it. */
static void subtract(canceller *c, const ltea_timing *timing, int symbols)
{
    const ltea_search_window *w = c->window;
    ltea_subtract_subframe(c->demodulator, &c->cell, w->antennas, c->rebuilt, symbols, timing,
                           w->samples, 0, w->flat.count);
    memset(c->rebuilt, 0, w->antennas * ltea_grid_size(&c->cell) * sizeof *c->rebuilt);
}

/* The subcarriers of PSS and SSS in a symbol. */
static ltea_cf *sync_row(const canceller *c, ltea_cf *grids, int antenna, int symbol)
{
    return grids + antenna * ltea_grid_size(&c->cell) + symbol * NARROW_SUBCARRIERS + SYNC_GUARD;
}

/* Adds PSS and SSS, and subtracts it all. Their channel is taken from SSS alone, because a weaker
 * cell may have the same PSS at the same time, and needs to keep it. */
static void subtract_with_sync(canceller *c, ltea_timing timing)
{
    const ltea_cell *cell = &c->cell;
    const int sss_symbol = ltea_sss_symbol(cell, 0);
    float sss[LTEA_SYNC_LENGTH];
    ltea_cf pss[LTEA_SYNC_LENGTH];
    ltea_cf channels[LTEA_MAX_ANTENNAS][LTEA_SYNC_LENGTH];
    ltea_sss(cell->cell_id, timing.subframe == 5, sss);
    ltea_pss(cell->cell_id, pss);
    for (int antenna = 0; antenna < c->window->antennas; antenna++) {
        for (int k = 0; k < LTEA_SYNC_LENGTH; k++)
            channels[antenna][k] = sync_row(c, c->received, antenna, sss_symbol)[k] * sss[k];
        ltea_sync_paths_smooth(c->paths, channels[antenna], MOST_PATHS);
        for (int k = 0; k < LTEA_SYNC_LENGTH; k++)
            sync_row(c, c->rebuilt, antenna, sss_symbol)[k] = channels[antenna][k] * sss[k];
    }
    ltea_cf turn = 1;
    int symbols = ltea_symbols(cell);
    if (ltea_pss_symbol(cell, timing.subframe) < 0) {
        /* TDD's PSS is in the next subframe, from whose start the carrier's phase then counts. */
        subtract(c, &timing, symbols);
        turn = phasor(timing.frequency * 1e-3 * (1 + timing.clock_error));
        ltea_narrow_advance(&timing, 1);
        symbols = ltea_pss_symbol(cell, timing.subframe) + 1;
    }
    for (int antenna = 0; antenna < c->window->antennas; antenna++) {
        ltea_cf *row = sync_row(c, c->rebuilt, antenna, ltea_pss_symbol(cell, timing.subframe));
        for (int k = 0; k < LTEA_SYNC_LENGTH; k++)
            row[k] = channels[antenna][k] * pss[k] * turn;
    }
    subtract(c, &timing, symbols);
}

static void add_fitted(const ltea_cf *heard, const ltea_cf *received, ltea_cf *rebuilt)
{
    float energy = 0;
    float match = 0;
    for (int k = 0; k < NARROW_SUBCARRIERS; k++) {
        energy += power_of(heard[k]);
        match += crealf(received[k] * conjf(heard[k]));
    }
    const float level = energy > 0 ? fminf(fmaxf(match / energy, 0), 2) : 0;
    for (int k = 0; k < NARROW_SUBCARRIERS; k++)
        rebuilt[k] += level * heard[k];
}

/* Adds c->sent as it comes through the channel, each symbol at the level that fits what was
 * received. PBCH need not have the power of CRS, and which subframes lack CRS is not known yet. */
static void add_sent(canceller *c, const ltea_crs_channel *channel)
{
    const int size = ltea_grid_size(&c->cell);
    for (int antenna = 0; antenna < channel->antennas; antenna++) {
        memset(c->heard, 0, sizeof c->heard);
        for (int port = 0; port < c->cell.crs_ports; port++) {
            for (int re = 0; re < size; re++) {
                if (c->sent[port * size + re] != 0)
                    c->heard[re] += c->sent[port * size + re] *
                                    ltea_crs_gain(channel, NARROW_SUBCARRIERS, port, antenna, re);
            }
        }
        for (int row = 0; row < size; row += NARROW_SUBCARRIERS)
            add_fitted(c->heard + row, c->received + antenna * size + row,
                       c->rebuilt + antenna * size + row);
    }
    memset(c->sent, 0, c->cell.crs_ports * size * sizeof *c->sent);
}

static void subtract_subframe(canceller *c, const ltea_timing *timing, const ltea_found_cell *found,
                              int frame)
{
    ltea_demodulate_subframe(c->demodulator, &c->cell, c->window->antennas, &c->window->flat,
                             timing, c->received);
    const ltea_crs_channel *channel =
        ltea_crs_estimate(c->estimator, timing->subframe, c->received);
    ltea_crs_generate(&c->as_fdd, timing->subframe, c->sent);
    add_sent(c, channel);
    if (found->has_mib && timing->subframe == 0) {
        ltea_pbch_map(&c->cell, found->mib.bits, frame, c->sent);
        add_sent(c, channel);
    }
    if (timing->subframe % 5 == 0)
        subtract_with_sync(c, *timing);
    else
        subtract(c, timing, ltea_symbols(&c->cell));
}

bool ltea_cancel_found_cell(const ltea_search_window *window, ltea_demodulator *demodulator,
                            ltea_sync_paths *paths, const ltea_cell *centre,
                            const ltea_found_cell *found, ltea_error *error)
{
    canceller *c = ltea_create(sizeof *c, error);
    if (!c)
        return false;
    c->window = window;
    c->demodulator = demodulator;
    c->paths = paths;
    c->cell = *centre;
    /* A port that is not there has a channel of about 0. */
    c->cell.crs_ports = found->has_mib ? found->mib.crs_ports : 2;
    c->as_fdd = c->cell;
    c->as_fdd.duplex = LTEA_FDD;
    c->as_fdd.ul_dl_config = 0;
    ADD_PART(c, estimator, ltea_crs_estimator_create(&c->as_fdd, window->antennas, error));
    if (!ltea_finish(c))
        return false;
    ltea_timing timing = found->timing;
    int tti = 10 * found->mib.frame + timing.subframe - 1;
    for (ltea_narrow_advance(&timing, -1); timing.start < (double)window->flat.count;
         ltea_narrow_advance(&timing, 1), tti++) {
        if (!found->tdd || !(ltea_subframe_kind(&c->cell, timing.subframe) & LTEA_SUBFRAME_UPLINK))
            subtract_subframe(c, &timing, found, ltea_wrap_tti(tti) / 10);
    }
    ltea_free(c);
    return true;
}
