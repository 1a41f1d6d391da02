#include "downlink/irc.h"

#include <ltea/cell_signals.h>
#include <ltea/dmrs.h>

#include "base/base.h"
#include "downlink/pdsch_mapping.h"
#include "grid/port_pilots.h"

/* In the first two symbols other cells send control channels, which have a covariance of their
 * own. */
enum { DATA, CONTROL, REGIONS };
enum { CONTROL_SYMBOLS = 2 };

/* The channel is estimated again while the floor is below this share of the noise that the last
 * estimate saw, but only so many times in all. */
static const float WORTH_ANOTHER_ESTIMATE = 0.6F;
enum { MOST_ESTIMATES = 4 };

/* An estimate takes up part of the noise on its own pilots, and leaves at least this share. */
static const float LEAST_LEFT = 0.1F;

struct ltea_irc {
    int antennas;
    ltea_interference *interference[REGIONS];
    ltea_cf *sent;               /* a grid for each CRS port, or that of one DM-RS port */
    ltea_cf *residual, *cleaned; /* a grid for each antenna, of which the pilots count */

    /* Of the subframe in hand. */
    int estimates, count;
    bool coloured;
    uint16_t masks[LTEA_MAX_SYMBOLS]; /* see mark_pilots */
    struct {
        uint16_t re;
        uint8_t prb, region;
    } pilots[LTEA_MAX_PRB * LTEA_MAX_PILOT_GROUPS * LTEA_PILOT_SYMBOLS * LTEA_PILOT_SUBCARRIERS];
};

ltea_irc *ltea_irc_create(const ltea_cell *cell, int antennas, ltea_error *error)
{
    ltea_irc *irc = ltea_create(sizeof *irc, error);
    if (!irc)
        return NULL;
    irc->antennas = antennas;
    for (int region = 0; region < REGIONS; region++)
        ADD_PART(irc, interference[region], ltea_interference_create(cell->n_prb, antennas, error));
    ADD_ARRAY(irc, sent, cell->crs_ports * ltea_grid_size(cell), error);
    ADD_ARRAY(irc, residual, antennas * ltea_grid_size(cell), error);
    ADD_ARRAY(irc, cleaned, antennas * ltea_grid_size(cell), error);
    return ltea_finish(irc);
}

/* By symbol, the subcarriers of a PRB that hold pilots, as bits. */
static void mark_pilots(const ltea_observation *o, const ltea_pdsch_plan *plan, uint16_t *masks)
{
    if (o->crs) {
        for (int l = 0; l < ltea_symbols(o->cell) - o->crs->symbols_without_crs; l++)
            masks[l] = (uint16_t)ltea_crs_mask(o->cell, o->cell->crs_ports, l);
        return;
    }
    ltea_dmrs_pattern p = ltea_port_5_pattern(plan->cell, plan->tti);
    if (plan->grant.mode != 7)
        ltea_dmrs_pattern_at(plan->cell, plan->tti, &p, NULL);
    ltea_dmrs_pattern_mark(&p, plan->pilots.cdm_groups, masks);
}

static void begin(ltea_irc *irc, const ltea_observation *o, const ltea_pdsch_plan *plan)
{
    irc->estimates = irc->count = 0;
    irc->coloured = false;
    memset(irc->masks, 0, sizeof irc->masks);
    mark_pilots(o, plan, irc->masks);
    for (int symbol = 0; symbol < ltea_symbols(o->cell); symbol++) {
        const unsigned mask = irc->masks[symbol];
        const int slot = symbol >= ltea_symbols(o->cell) / 2;
        bool room[LTEA_MAX_PRB];
        const bool *prbs = o->crs || !mask ? NULL : ltea_pdsch_prbs(plan, slot, slot, room);
        for (int prb = 0; mask && prb < o->cell->n_prb; prb++) {
            for (unsigned left = !prbs || prbs[prb] ? mask : 0; left; left &= left - 1) {
                irc->pilots[irc->count].re =
                    (uint16_t)(symbol * ltea_subcarriers(o->cell) + prb * LTEA_PRB_SUBCARRIERS +
                               __builtin_ctz(left));
                irc->pilots[irc->count].prb = (uint8_t)prb;
                irc->pilots[irc->count++].region =
                    o->crs && symbol < CONTROL_SYMBOLS ? CONTROL : DATA;
            }
        }
    }
    if (o->crs) {
        memset(irc->sent, 0, sizeof *irc->sent * o->cell->crs_ports * ltea_grid_size(o->cell));
        ltea_crs_generate(o->cell, o->crs->tti, irc->sent);
    }
}

static void subtract_crs(ltea_irc *irc, const ltea_observation *o)
{
    for (int port = 0; port < o->cell->crs_ports; port++) {
        for (int symbol = 0; symbol < ltea_symbols(o->cell); symbol++) {
            if (irc->masks[symbol] && ltea_crs_offset(o->cell, port, symbol) >= 0)
                ltea_observation_subtract(
                    o, port, symbol, 1, irc->sent + port * ltea_grid_size(o->cell), irc->residual);
        }
    }
}

static void subtract_dmrs_port(ltea_irc *irc, const ltea_observation *o,
                               const ltea_pdsch_plan *plan, int stream, int pilot, int n_scid)
{
    const int subcarriers = ltea_subcarriers(o->cell);
    for (int l = 0; l < ltea_symbols(o->cell); l++) {
        if (irc->masks[l])
            memset(irc->sent + l * subcarriers, 0, subcarriers * sizeof *irc->sent);
    }
    if (plan->grant.mode == 7)
        ltea_pdsch_add_pilots(plan, irc->sent);
    else
        ltea_dmrs_generate(plan->cell, plan->tti, plan->grant.prbs, pilot, n_scid, irc->sent, NULL);
    for (int l = 0; l < ltea_symbols(o->cell); l++) {
        if (irc->masks[l])
            ltea_observation_subtract(o, stream, l, 1 / ltea_data_amplitude(&plan->pilots),
                                      irc->sent, irc->residual);
    }
}

static void subtract_dmrs(ltea_irc *irc, const ltea_observation *o, const ltea_pdsch_plan *plan,
                          const ltea_dmrs_measurement *found)
{
    const ltea_pilot_row *row = &plan->pilots;
    int stream = 0;
    for (; stream < row->layers; stream++)
        subtract_dmrs_port(irc, o, plan, stream, row->pilots[stream], row->n_scid);
    for (int other = 0; other < 2; other++) {
        for (unsigned left = other ? found->other_scid_present : found->co_scheduled_present;
             left && stream < o->info.layers + o->info.interferers; left &= left - 1)
            subtract_dmrs_port(irc, o, plan, stream++, __builtin_ctz(left), row->n_scid ^ other);
    }
}

/* Gives each region its samples. Returns the power of the residual in the grids that the estimate
 * was made `from`. */
static float take_samples(ltea_irc *irc, const ltea_observation *o, const ltea_cf *from)
{
    const int size = ltea_grid_size(o->cell);
    float energy = 0;
    for (int region = 0; region < REGIONS; region++)
        ltea_interference_clear(irc->interference[region]);
    for (int i = 0; i < irc->count; i++) {
        ltea_cf residual[LTEA_MAX_ANTENNAS];
        for (int antenna = 0, at = irc->pilots[i].re; antenna < irc->antennas;
             antenna++, at += size) {
            residual[antenna] = irc->residual[at];
            energy += power_of(residual[antenna] + (from[at] - o->grids[at]));
        }
        ltea_interference_add(irc->interference[irc->pilots[i].region], irc->pilots[i].prb,
                              residual);
    }
    return energy / (float)(irc->count * irc->antennas);
}

static void clean_pilots(ltea_irc *irc, const ltea_observation *o)
{
    const int size = ltea_grid_size(o->cell);
    if (irc->estimates == 1)
        memcpy(irc->cleaned, o->grids, sizeof *irc->cleaned * irc->antennas * size);
    for (int i = 0; i < irc->count; i++) {
        const int re = irc->pilots[i].re;
        ltea_cf residual[LTEA_MAX_ANTENNAS];
        ltea_cf lessened[LTEA_MAX_ANTENNAS];
        for (int antenna = 0; antenna < irc->antennas; antenna++)
            residual[antenna] = irc->residual[antenna * size + re];
        ltea_interference_filter(irc->interference[irc->pilots[i].region], irc->pilots[i].prb,
                                 residual, lessened);
        for (int antenna = 0; antenna < irc->antennas; antenna++)
            irc->cleaned[antenna * size + re] =
                o->grids[antenna * size + re] - residual[antenna] + lessened[antenna];
    }
}

const ltea_cf *ltea_irc_measure(ltea_irc *irc, const ltea_cf *from, const ltea_observation *o,
                                const ltea_pdsch_plan *plan, const ltea_dmrs_measurement *found)
{
    const int size = ltea_grid_size(o->cell);
    if (from == o->grids)
        begin(irc, o, plan);
    irc->estimates++;
    for (int i = 0; i < irc->count; i++) {
        for (int at = irc->pilots[i].re; at < irc->antennas * size; at += size)
            irc->residual[at] = o->grids[at];
    }
    if (o->crs)
        subtract_crs(irc, o);
    else
        subtract_dmrs(irc, o, plan, found);
    const float seen = take_samples(irc, o, from);
    /* A Wiener filter takes as much noise from the residual as it leaves in the estimate. Either
     * measure of that can fall short, where the channel does not suit the filter. */
    const float error = o->crs ? o->crs->error_power : o->info.error_power;
    const float kept = fmaxf(seen, o->info.noise_power - error);
    const float left = fminf(fmaxf(kept / o->info.noise_power, LEAST_LEFT), 1);
    ltea_interference *data = irc->interference[DATA];
    if (!isnormal(seen) || !isnormal(o->info.noise_power) || !ltea_interference_fit(data, left)) {
        irc->coloured = false;
        return NULL;
    }
    irc->coloured = irc->coloured || !ltea_interference_is_white(data);
    const float floor = ltea_interference_floor(data);
    if (!irc->coloured || floor > WORTH_ANOTHER_ESTIMATE * seen ||
        irc->estimates == MOST_ESTIMATES) {
        ltea_interference_design(data, left * o->info.noise_power, INFINITY);
        return NULL;
    }
    ltea_interference_fit(irc->interference[CONTROL], left);
    /* The estimate's own error can stand out like an interferer, and must be left to be mended. */
    for (int region = 0; region < REGIONS; region++)
        ltea_interference_design(irc->interference[region], floor + (float)irc->antennas * error,
                                 1);
    clean_pilots(irc, o);
    return irc->cleaned;
}

const ltea_interference *ltea_irc_filters(const ltea_irc *irc)
{
    return irc->coloured ? irc->interference[DATA] : NULL;
}

void ltea_irc_whiten(const ltea_irc *irc, ltea_observation_room *room, ltea_observation *o)
{
    const ltea_interference *x = irc->interference[DATA];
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
