/* The channel of a grant, from its DM-RS. */
#include <ltea/dmrs.h>

#include "downlink/pdsch_mapping.h"
#include "pilot/dmrs_state.h"
#include "scheme/pilot_table.h"

static bool check_dmrs_plan(const ltea_cell *cell, const ltea_pdsch_plan *plan, ltea_error *error)
{
    return ltea_check_plan(cell, plan, error) &&
           (!ltea_grant_uses_crs(&plan->grant) ||
            ltea_fail(error, "mode %d has no pilots of its own", plan->grant.mode));
}

bool ltea_pdsch_despread(const ltea_pdsch_plan *plan, int antennas, const ltea_cf *grids,
                         ltea_cf *despread, ltea_error *error)
{
    if (!check_dmrs_plan(plan->cell, plan, error) || !ltea_check_antennas(antennas, error))
        return false;
    if (plan->grant.mode == 7) {
        const ltea_port_5 port = ltea_port_5_of(plan);
        ltea_port_5_extract(&port, antennas, grids, despread);
        return true;
    }
    return ltea_dmrs_despread(plan->cell, plan->tti, plan->grant.prbs,
                              ltea_dmrs_observable(plan->cell, &plan->pilots, plan->co_scheduled),
                              plan->pilots.occ_length, plan->pilots.n_scid, antennas, grids,
                              despread, error);
}

bool ltea_pdsch_estimate(ltea_dmrs_estimator *e, const ltea_pdsch_plan *plan,
                         const ltea_cf *despread, ltea_cf *estimate, ltea_estimate_info *info,
                         ltea_dmrs_measurement *measurement, ltea_error *error)
{
    if (!check_dmrs_plan(&e->cell, plan, error))
        return false;
    if (plan->grant.mode == 7) {
        const ltea_port_5 port = ltea_port_5_of(plan);
        ltea_port_5_estimate(e, &port, despread, estimate, info, measurement);
        return true;
    }
    ltea_pilot_row row;
    if (!ltea_pilot_decode(&e->cell.pilot_table, plan->grant.pilot_index, &row, &(unsigned){0},
                           error))
        return false;
    if (!ltea_pilot_rows_alike(&row, &plan->pilots) ||
        !ltea_pilot_layouts_alike(&e->cell.pilot_layout, &plan->cell->pilot_layout))
        return ltea_fail(error, "the plan is for a cell with another pilot_table or pilot_layout");
    const bool bundled = plan->grant.mode == 9 && plan->cell->prb_bundling;
    return ltea_dmrs_estimate_prgs(e, plan->cell, plan->tti, plan->grant.prbs,
                                   bundled ? ltea_prg_size(&e->cell) : 1, plan->grant.pilot_index,
                                   despread, estimate, info, measurement, error);
}
