#include <ltea/cell_signals.h>

#include "base/base.h"
#include "grid/frame.h"
#include "grid/numerology.h"

ltea_cell ltea_cell_default(void)
{
    ltea_cell cell = {.n_prb = 25,
                      .crs_ports = 1,
                      .p_b = -1,
                      .prb_bundling = true,
                      .pucch_delta_shift = 2,
                      .pucch_n_rb2 = 1,
                      .pusch_subbands = 1};
    ltea_pilot_table_preset("lte", &cell.pilot_table, NULL);
    ltea_pilot_layout_preset("lte", &cell.pilot_layout, NULL);
    return cell;
}

static bool check_uplink(const ltea_cell *cell, ltea_error *error)
{
    if (!ltea_check_range(error, "pucch_delta_shift", cell->pucch_delta_shift, 1, 3) ||
        !ltea_check_range(error, "pucch_n_cs1", cell->pucch_n_cs1, 0, 7) ||
        !ltea_check_range(error, "pucch_n_rb2", cell->pucch_n_rb2, 0, cell->n_prb) ||
        !ltea_check_range(error, "delta_ss", cell->delta_ss, 0, 29) ||
        !ltea_check_range(error, "cyclic_shift", cell->cyclic_shift, 0, 7) ||
        !ltea_check_range(error, "pusch_subbands", cell->pusch_subbands, 1, 4) ||
        !ltea_check_range(error, "pusch_hopping_offset", cell->pusch_hopping_offset, 0,
                          cell->n_prb - cell->n_prb % 2 - 4) ||
        !ltea_check_range(error, "shortened_subframes", cell->shortened_subframes, 0, 1023))
        return false;
    if (cell->pucch_n_cs1 % cell->pucch_delta_shift != 0)
        return ltea_fail(error, "pucch_n_cs1 is %d; it must be a multiple of pucch_delta_shift, %d",
                         cell->pucch_n_cs1, cell->pucch_delta_shift);
    return true;
}

static bool check_pilot_places(const ltea_cell *cell, ltea_error *error)
{
    enum { LONGEST_CONTROL_REGION = 3 };
    uint16_t pilots[LTEA_MAX_SYMBOLS] = {0};
    uint16_t others[LTEA_MAX_SYMBOLS] = {0};
    ltea_pilot_groups_mark(&cell->pilot_layout, ~0, pilots);
    ltea_cell_signals_mark_ever(cell, others);
    for (int symbol = 0; cell->cp == LTEA_CP_NORMAL && symbol < LTEA_MAX_SYMBOLS; symbol++) {
        const bool control = symbol < ltea_control_symbols(cell, LONGEST_CONTROL_REGION);
        const unsigned both = pilots[symbol] & (control ? ~0U : others[symbol]);
        if (both)
            return ltea_fail(error, "a pilot on subcarrier %d of symbol %d collides with %s",
                             __builtin_ctz(both), symbol,
                             control ? "the control region" : "the cell's CRS or CSI-RS");
    }
    return true;
}

bool ltea_cell_check(const ltea_cell *cell, ltea_error *error)
{
    if (!ltea_numerology_check(cell, error) || !ltea_frame_check(cell, error) ||
        !ltea_check_range(error, "cell_id", cell->cell_id, 0, 503) ||
        !ltea_check_range(error, "phich_ng", cell->phich_ng, 0, 3) ||
        !ltea_check_range(error, "harq_delay", cell->harq_delay, 0, LTEA_MAX_HARQ_DELAY) ||
        !ltea_check_range(error, "p_b", cell->p_b, -1, 3))
        return false;
    if (cell->crs_ports != 1 && cell->crs_ports != 2 && cell->crs_ports != 4)
        return ltea_fail(error, "crs_ports is %d; it must be 1, 2 or 4", cell->crs_ports);
    return ltea_csi_rs_check(cell, error) &&
           ltea_pilot_scheme_check(&cell->pilot_layout, &cell->pilot_table, error) &&
           check_pilot_places(cell, error) &&
           ltea_layer_mappings_check(&cell->layer_mappings, error) && check_uplink(cell, error) &&
           ltea_pucch_scheme_check(&cell->pucch_scheme, ltea_symbols(cell) / 2,
                                   cell->shortened_subframes != 0, error);
}
