#include "downlink/sic.h"

#include "base/base.h"
#include "downlink/crs_pdsch.h"

struct ltea_sic {
    ltea_pdsch_transmitter *transmitter;
    ltea_cf *ports, *crs_ports; /* a grid for each */
};

ltea_sic *ltea_sic_create(const ltea_cell *cell, ltea_error *error)
{
    ltea_sic *sic = ltea_create(sizeof *sic, error);
    if (!sic)
        return NULL;
    ADD_PART(sic, transmitter, ltea_pdsch_transmitter_create(cell, error));
    ADD_ARRAY(sic, ports, LTEA_MAX_LAYERS * ltea_grid_size(cell), error);
    ADD_ARRAY(sic, crs_ports, cell->crs_ports * ltea_grid_size(cell), error);
    return ltea_finish(sic);
}

/* Where each layer is a port, the detector learns of a cancelled one by its channel of zero. */
static void clear_streams(ltea_observation_room *room, ltea_observation *o)
{
    const int size = o->antennas * o->info.time_points * ltea_subcarriers(o->cell);
    for (int stream = 0; stream < o->info.layers + o->info.interferers; stream++) {
        if (o->cancelled >> stream & 1)
            memset(room->channel + stream * size, 0, size * sizeof *room->channel);
        else if (o->channel != room->channel)
            memcpy(room->channel + stream * size, o->channel + stream * size,
                   size * sizeof *room->channel);
    }
    o->channel = room->channel;
}

bool ltea_sic_cancel(ltea_sic *sic, const ltea_pdsch_plan *plan, int codeword,
                     const uint8_t *payload, ltea_observation_room *room, ltea_observation *o,
                     ltea_error *error)
{
    const int size = ltea_grid_size(plan->cell);
    const uint8_t *payloads[LTEA_MAX_CODEWORDS] = {0};
    payloads[codeword] = payload;
    if (!ltea_pdsch_map_blocks(sic->transmitter, plan, payloads, sic->ports, error))
        return false;
    if (o->crs) {
        memset(sic->crs_ports, 0, sizeof *sic->crs_ports * plan->cell->crs_ports * size);
        ltea_crs_precode(plan, sic->ports, sic->crs_ports);
    }
    for (int i = 0; i < plan->mapping.layers_of[codeword]; i++)
        o->cancelled |= 1U << ltea_layer_of(&plan->mapping, codeword, i);
    if (o->grids != room->grids)
        memcpy(room->grids, o->grids, sizeof *room->grids * o->antennas * size);
    o->grids = room->grids;

    const bool precoded = o->crs || plan->grant.cycled_ports;
    for (int port = 0; port < (o->crs ? plan->cell->crs_ports : o->info.layers); port++) {
        const ltea_cf *sent = (o->crs ? sic->crs_ports : sic->ports) + port * size;
        if (!precoded && !(o->cancelled >> port & 1))
            continue;
        for (int symbol = plan->first_symbol; symbol < ltea_symbols(plan->cell); symbol++)
            ltea_observation_subtract(o, port, symbol, ltea_observation_scale(o, plan, symbol),
                                      sent, room->grids);
    }
    if (!precoded)
        clear_streams(room, o);
    return true;
}
