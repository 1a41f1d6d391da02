#include "downlink/irc.h"

#include <ltea/dmrs.h>

#include "base/base.h"
#include "downlink/sfbc.h"
#include "grid/port_pilots.h"

enum { CRS_SPACING = 6 };

/* An estimate takes up part of the noise on its own pilots. These bound the share that is left. */
static const float LEAST_LEFT_ON_CRS = 0.6F;
static const float LEAST_LEFT_ON_DMRS = 0.1F;

/* The first symbol is left out, because there other cells send their control channels. */
bool ltea_irc_measure_crs(ltea_interference *x, const ltea_crs_channel *crs)
{
    const ltea_cell *cell = crs->cell;
    const int subcarriers = ltea_subcarriers(cell);
    ltea_interference_clear(x);
    for (int port = 0; port < min_int(cell->crs_ports, 2); port++) {
        for (int point = 1; point < LTEA_CRS_TIME_POINTS; point++) {
            const int symbol = ltea_crs_symbol(cell, point);
            const int first = symbol * subcarriers + ltea_crs_offset(cell, port, symbol);
            ltea_cf seen[LTEA_MAX_ANTENNAS][2 * LTEA_MAX_PRB];
            ltea_crs_extract(cell, crs->tti, port, symbol, crs->antennas, crs->grids, seen);
            for (int m = 0; m < 2 * cell->n_prb; m++) {
                ltea_cf residual[LTEA_MAX_ANTENNAS];
                for (int antenna = 0; antenna < crs->antennas; antenna++)
                    residual[antenna] =
                        seen[antenna][m] -
                        ltea_crs_gain(crs, subcarriers, port, antenna, first + CRS_SPACING * m);
                ltea_interference_add(x, m / 2, residual);
            }
        }
    }
    /* A Wiener filter takes as much noise from the residual as it leaves in the estimate. */
    const float left = fmaxf(1 - crs->error_power / crs->noise_power, LEAST_LEFT_ON_CRS);
    return crs->power > 0 && ltea_interference_fit(x, left, crs->noise_power * left);
}

/* Takes one stream's DM-RS out of the residual grids. */
static void subtract_pilot(const ltea_pdsch_plan *plan, const ltea_observation *o, int stream,
                           int pilot, int n_scid, ltea_cf *sent, ltea_cf *residual)
{
    const ltea_cell *cell = plan->cell;
    const ltea_pilot_layout *layout = &cell->pilot_layout;
    const float boost = 1 / ltea_data_amplitude(&plan->pilots);
    ltea_dmrs_generate(cell, plan->tti, plan->grant.prbs, pilot, n_scid, sent, NULL);
    for (int antenna = 0; antenna < o->antennas; antenna++, residual += ltea_grid_size(cell)) {
        for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++) {
            const int start = layout->symbols[i] * ltea_subcarriers(cell);
            ltea_cf gains[MAX_BAND];
            ltea_observed_gains(o, stream, antenna, layout->symbols[i], gains);
            for (int prb = 0; prb < cell->n_prb; prb++) {
                for (int m = 0; plan->grant.prbs[prb] && m < LTEA_PILOT_SUBCARRIERS; m++) {
                    const int k =
                        prb * LTEA_PRB_SUBCARRIERS + layout->subcarriers[layout->group[pilot]][m];
                    residual[start + k] -= boost * gains[k] * sent[start + k];
                }
            }
        }
    }
}

static void add_dmrs_res(ltea_interference *x, const ltea_pdsch_plan *plan, int antennas, int group,
                         const ltea_cf *residual)
{
    const ltea_cell *cell = plan->cell;
    const ltea_pilot_layout *layout = &cell->pilot_layout;
    for (int n = 0; n < LTEA_PILOT_SYMBOLS * LTEA_PILOT_SUBCARRIERS; n++) {
        const int first = layout->symbols[n % LTEA_PILOT_SYMBOLS] * ltea_subcarriers(cell) +
                          layout->subcarriers[group][n / LTEA_PILOT_SYMBOLS];
        for (int prb = 0; prb < cell->n_prb; prb++) {
            ltea_cf values[LTEA_MAX_ANTENNAS];
            if (!plan->grant.prbs[prb])
                continue;
            for (int antenna = 0; antenna < antennas; antenna++)
                values[antenna] =
                    residual[antenna * ltea_grid_size(cell) + first + prb * LTEA_PRB_SUBCARRIERS];
            ltea_interference_add(x, prb, values);
        }
    }
}

bool ltea_irc_measure_dmrs(ltea_interference *x, const ltea_pdsch_plan *plan,
                           const ltea_observation *o, const ltea_dmrs_measurement *found,
                           ltea_cf *sent, ltea_cf *residual)
{
    const ltea_pilot_row *row = &plan->pilots;
    memcpy(residual, o->grids, sizeof *residual * o->antennas * ltea_grid_size(plan->cell));
    int stream = 0;
    for (; stream < row->layers; stream++)
        subtract_pilot(plan, o, stream, row->pilots[stream], row->n_scid, sent, residual);
    for (int other = 0; other < 2; other++) {
        for (unsigned left = other ? found->other_scid_present : found->co_scheduled_present;
             left && stream < o->info.layers + o->info.interferers; left &= left - 1)
            subtract_pilot(plan, o, stream++, __builtin_ctz(left), row->n_scid ^ other, sent,
                           residual);
    }
    ltea_interference_clear(x);
    for (unsigned left = row->cdm_groups; left; left &= left - 1)
        add_dmrs_res(x, plan, o->antennas, __builtin_ctz(left), residual);
    const float power = ltea_interference_power(x);
    const float left = fminf(fmaxf(power / o->info.noise_power, LEAST_LEFT_ON_DMRS), 1);
    return ltea_interference_fit(x, left, power);
}

void ltea_irc_whiten(const ltea_interference *x, ltea_observation_room *room, ltea_observation *o)
{
    const int streams = o->crs ? o->cell->crs_ports : o->info.layers + o->info.interferers;
    const int rows = o->crs ? 1 : o->info.time_points;
    const int per_prb = LTEA_PRB_SUBCARRIERS * (o->crs ? LTEA_CRS_TIME_POINTS : 1);
    const int size = o->antennas * rows * o->cell->n_prb * per_prb;
    ltea_interference_whiten(x, o->grids, ltea_symbols(o->cell), LTEA_PRB_SUBCARRIERS, room->grids);
    for (int stream = 0; stream < streams; stream++)
        ltea_interference_whiten(x, o->channel + stream * size, rows, per_prb,
                                 room->channel + stream * size);
    o->grids = room->grids;
    o->channel = room->channel;
}
