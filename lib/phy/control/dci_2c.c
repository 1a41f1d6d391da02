#include "control/dci_2c.h"

#include <ltea/mcs.h>

#include "base/base.h"
#include "control/allocation.h"
#include "control/dci_grant.h"
#include "scheme/layer_map.h"

enum { ROWS_FOR_ONE_CODEWORD = 8 }; /* of a table that is split as LTE's is */

static int first_row(const ltea_cell *cell, const ltea_grant *g)
{
    const bool two = ltea_grant_pilot_request(g).codewords == 2;
    return two && ltea_pilot_field_is_split(cell) ? ROWS_FOR_ONE_CODEWORD : 0;
}

static int modulation_of(int mcs, bool qam256)
{
    int q_m = 0;
    ltea_downlink_mcs(mcs, qam256, &q_m, &(int){0}, NULL);
    return q_m;
}

static bool read_joint_index(const ltea_dci *dci, ltea_grant *g)
{
    int mcs = 0;
    ltea_dci_split_joint_index(dci->joint_index, &g->layers, &mcs);
    if (g->layers > LTEA_MAX_LAYERS)
        return false;
    for (int q = 0; q < g->codewords; q++) {
        const int source = dci->tbs_source[ltea_grant_block(g, q)];
        if (source > LTEA_TBS_AS_BEFORE)
            return false;
        g->mcs[q] = source == LTEA_TBS_BY_MCS
                        ? mcs
                        : ltea_mcs_without_size(modulation_of(mcs, g->qam256), g->qam256);
    }
    return true;
}

static bool read_mappings(const ltea_cell *cell, const ltea_dci *dci, ltea_grant *g)
{
    const ltea_layer_mappings *own = &cell->layer_mappings;
    if (dci->data_mapping >= max_int(own->data_in_dci.count, 1) ||
        dci->report_mapping >= max_int(own->report_in_dci.count, 1))
        return false;
    if (own->report_in_dci.count > 0)
        g->report_mapping = own->report_in_dci.numbers[dci->report_mapping];
    if (own->data_in_dci.count == 0)
        return true;
    g->data_mapping = own->data_in_dci.numbers[dci->data_mapping];
    ltea_grant_follow_cell(cell, g);
    return ltea_layer_mapping_in(own, g->data_mapping, g->layers, 0).codewords == g->codewords;
}

/* A layer count that differs from the pilot index's is left for the plan to refuse. */
bool ltea_dci_2c_read(const ltea_cell *cell, const ltea_ue_config *ue, const ltea_dci *dci,
                      ltea_grant *g)
{
    ltea_pilot_row row;
    g->mode = 9;
    g->cycled_ports = ue->cycled_ports;
    if (g->cycled_ports)
        g->subset = ue->subset;
    g->pilot_index = first_row(cell, g) + dci->precoding;
    if (!ltea_pilot_decode(&cell->pilot_table, g->pilot_index, &row, &(unsigned){0}, NULL))
        return false;
    g->layers = g->cycled_ports ? dci->layers + 1 : row.layers;
    return (!cell->joint_mcs || read_joint_index(dci, g)) && read_mappings(cell, dci, g);
}

/* The MCS of a block that takes its size from it, or else one that states a repeated block's. */
static int joint_mcs_of(const ltea_pdsch_plan *plan)
{
    const ltea_grant *g = &plan->grant;
    const int q_m = plan->formats[0].q_m;
    int mcs = g->mcs[g->codewords == 2 && g->tbs[0] && !g->tbs[1]];
    if (g->codewords == 1) {
        const int stating = ltea_mcs_for_size(g, 0, plan->formats[0].tbs, q_m);
        mcs = stating < 0 ? mcs : stating;
    }
    if (mcs < ltea_mcs_without_size(2, g->qam256))
        return mcs;
    mcs = 0;
    while (modulation_of(mcs, g->qam256) < q_m)
        mcs++;
    return mcs;
}

static bool write_joint_index(const ltea_pdsch_plan *plan, ltea_dci *dci, ltea_error *error)
{
    const ltea_grant *g = &plan->grant;
    ltea_grant stated = *g;
    const int mcs = stated.mcs[0] = stated.mcs[1] = joint_mcs_of(plan);
    stated.tbs[0] = stated.tbs[1] = dci->mcs[0] = dci->mcs[1] = 0;
    dci->joint_index = ltea_dci_joint_index(g->layers, mcs);
    for (int q = 0; q < g->codewords; q++) {
        const bool by_mcs = ltea_grant_tbs(&stated, q, NULL) == plan->formats[q].tbs;
        if (plan->formats[q].q_m != modulation_of(mcs, g->qam256) || (!by_mcs && !g->tbs[q]))
            return ltea_fail(error, "mcs is %d and %d; with joint_mcs both codewords have one",
                             g->mcs[0], g->mcs[1]);
        dci->tbs_source[ltea_grant_block(g, q)] = by_mcs ? LTEA_TBS_BY_MCS : LTEA_TBS_AS_BEFORE;
    }
    return true;
}

static bool splits_alike(const ltea_pdsch_plan *plan, int number)
{
    const ltea_layer_mapping named =
        ltea_layer_mapping_in(&plan->cell->layer_mappings, number, plan->grant.layers, 0);
    return ltea_layer_mappings_alike(&named, &plan->mapping);
}

/* Any table serves that has the grant's split, and its own comes first. */
static bool write_data_mapping(const ltea_pdsch_plan *plan, ltea_dci *dci, ltea_error *error)
{
    const ltea_mapping_list *list = &plan->cell->layer_mappings.data_in_dci;
    const int own = max_int(ltea_mapping_index(list, plan->grant.data_mapping), 0);
    for (int step = 0; step < list->count; step++) {
        dci->data_mapping = (own + step) % list->count;
        if (splits_alike(plan, list->numbers[dci->data_mapping]))
            return true;
    }
    return (list->count == 0 && ltea_dci_implies_split(plan)) ||
           ltea_fail(error,
                     "no mapping of the cell's data_in_dci has %d layers with %d in the first "
                     "codeword",
                     plan->grant.layers, plan->mapping.layers_of[0]);
}

bool ltea_dci_implies_split(const ltea_pdsch_plan *plan)
{
    return plan->grant.data_mapping < LTEA_MAPPING_OWN || plan->grant.codewords == 1 ||
           splits_alike(plan, LTEA_MAPPING_LTE);
}

bool ltea_dci_2c_write(const ltea_pdsch_plan *plan, ltea_dci *dci, ltea_error *error)
{
    const ltea_grant *g = &plan->grant;
    const ltea_cell *cell = plan->cell;
    dci->precoding = g->pilot_index - first_row(cell, g);
    dci->layers = g->cycled_ports && !cell->joint_mcs ? g->layers - 1 : 0;
    if (g->report_mapping != LTEA_AUTO)
        dci->report_mapping =
            ltea_mapping_index(&cell->layer_mappings.report_in_dci, g->report_mapping);
    if (dci->report_mapping < 0)
        return ltea_fail(error,
                         "report_mapping is %d; no DCI can signal one that the cell's "
                         "report_in_dci lacks",
                         g->report_mapping);
    return write_data_mapping(plan, dci, error) &&
           (!cell->joint_mcs || write_joint_index(plan, dci, error));
}
