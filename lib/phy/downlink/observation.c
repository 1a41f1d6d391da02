#include "downlink/observation.h"

#include "base/base.h"
#include "downlink/crs_pdsch.h"
#include "downlink/cycling.h"

ltea_observation_room *ltea_observation_room_create(const ltea_cell *cell, int antennas,
                                                    ltea_error *error)
{
    ltea_observation_room *room = ltea_create(sizeof *room, error);
    if (!room)
        return NULL;
    ADD_ARRAY(room, grids, antennas * ltea_grid_size(cell), error);
    /* The largest is a true channel, which has a time point for each symbol. */
    ADD_ARRAY(room, channel, ltea_estimate_size(cell, antennas, LTEA_MAX_SYMBOLS), error);
    return ltea_finish(room);
}

void ltea_observed_gains(const ltea_observation *o, int stream, int antenna, int symbol,
                         ltea_cf *gains)
{
    const int subcarriers = ltea_subcarriers(o->cell);
    const int points = o->crs ? LTEA_CRS_TIME_POINTS : o->info.time_points;
    const ltea_cf *from = o->channel + (stream * o->antennas + antenna) * points * subcarriers;
    if (o->crs) {
        const float *w = o->crs->time_weights[symbol];
        for (int k = 0; k < subcarriers; k++, from += LTEA_CRS_TIME_POINTS)
            gains[k] = w[0] * from[0] + w[1] * from[1] + w[2] * from[2] + w[3] * from[3];
        return;
    }
    memset(gains, 0, subcarriers * sizeof *gains);
    for (int t = 0; t < points; t++, from += subcarriers) {
        const float weight = o->info.time_weights[symbol][t];
        for (int k = 0; weight != 0 && k < subcarriers; k++)
            gains[k] += weight * from[k];
    }
}

/* The DM-RS estimate includes the amplitude of the data, and so does the port's grid. On CRS the
 * amplitude may have been measured. */
float ltea_observation_scale(const ltea_observation *o, const ltea_pdsch_plan *plan, int symbol)
{
    const bool with_crs = ltea_has_crs(plan->cell, symbol);
    return o->crs ? o->amplitude[with_crs] / ltea_crs_amplitude(plan, with_crs)
                  : 1 / ltea_data_amplitude(&plan->pilots);
}

void ltea_observation_subtract(const ltea_observation *o, int stream, int symbol, float scale,
                               const ltea_cf *sent, ltea_cf *grids)
{
    const int subcarriers = ltea_subcarriers(o->cell);
    sent += symbol * subcarriers;
    for (int antenna = 0; antenna < o->antennas; antenna++) {
        ltea_cf *restrict row = grids + antenna * ltea_grid_size(o->cell) + symbol * subcarriers;
        ltea_cf gains[MAX_BAND];
        ltea_observed_gains(o, stream, antenna, symbol, gains);
        for (int k = 0; k < subcarriers; k++)
            row[k] -= scale * gains[k] * sent[k];
    }
}

bool ltea_observation_detect(ltea_observation *o, const ltea_pdsch_plan *plan,
                             ltea_cf *symbol_scratch, float *sinr_scratch, ltea_cf *const *symbols,
                             float *const *sinr, ltea_error *error)
{
    if (o->crs) {
        ltea_crs_channel crs = *o->crs;
        crs.grids = o->grids;
        crs.points = o->channel;
        crs.noise_power = o->info.noise_power;
        return ltea_crs_detect(plan, &crs, o->cancelled, o->amplitude, symbols, sinr, error);
    }
    if (o->cancelled && plan->grant.cycled_ports)
        return ltea_cycled_detect(plan, o->antennas, o->grids, &o->info, o->channel, o->cancelled,
                                  symbols, sinr, error);
    return ltea_pdsch_detect(plan, o->antennas, o->grids, &o->info, o->channel, symbol_scratch,
                             sinr_scratch, symbols, sinr, error);
}
