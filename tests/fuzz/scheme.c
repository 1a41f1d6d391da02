/* A preset with some of its numbers changed is refused, or else is safe to use. */
#include "fuzz.h"

#include <ltea/grant.h>
#include <ltea/pilot_allocator.h>
#include <ltea/pucch.h>

#include <limits.h>

static int any_number(input *in)
{
    const int byte = below(in, 256);
    return byte == 255 ? INT_MAX : byte == 254 ? INT_MIN : byte == 253 ? -1 : byte % 16;
}

static void change(input *in, ltea_cell *cell)
{
    ltea_pilot_row *row = &cell->pilot_table.rows[below(in, 24)];
    ltea_pilot_layout *layout = &cell->pilot_layout;
    ltea_layer_mapping *mapping = &cell->layer_mappings.data[below(in, 8)];
    const int i = below(in, 8);
    int *const numbers[] = {&row->layers,
                            &row->pilots[i],
                            &row->cdm_groups,
                            &row->occ_length,
                            &row->modes,
                            &row->n_scid,
                            &row->codewords,
                            &cell->pilot_table.size,
                            &layout->group[i],
                            &layout->symbols[i % 4],
                            &layout->subcarriers[i % 4][i % 3],
                            &mapping->codewords,
                            &mapping->layers_of[i],
                            &mapping->rotation,
                            &cell->pucch_scheme.shifts,
                            &cell->pucch_scheme.ack.symbols,
                            &cell->pucch_scheme.cqi.symbols,
                            (int *)&cell->pucch_scheme.ack.pilots,
                            (int *)&cell->pucch_scheme.cqi.pilots};
    const int which = below(in, sizeof numbers / sizeof *numbers + 1);
    if (which == sizeof numbers / sizeof *numbers)
        layout->cover[i][below(in, 4)] = (float)any_number(in) - 1;
    else
        *numbers[which] = any_number(in);
}

static void use_pilots(input *in, const ltea_cell *cell)
{
    ltea_pilot_request requests[LTEA_MAX_MU_USERS];
    const int users = 1 + below(in, LTEA_MAX_MU_USERS);
    for (int user = 0; user < users; user++) {
        const int layers = 1 + below(in, users > 1 ? 2 : 8);
        requests[user] = (ltea_pilot_request){layers, 1 + (layers > 1), users > 1};
    }
    int indices[LTEA_MAX_MU_USERS];
    if (!ltea_pilot_allocate(&cell->pilot_table, requests, users, false, indices, NULL))
        return;
    unsigned taken = 0;
    for (int user = 0; user < users; user++) {
        ltea_pilot_row row;
        unsigned partners = 0;
        EXPECT(ltea_pilot_decode(&cell->pilot_table, indices[user], &row, &partners, NULL));
        EXPECT(row.layers == requests[user].layers && !(taken & ltea_pilot_row_set(&row)));
        taken |= ltea_pilot_row_set(&row);
        ltea_grant grant = ltea_grant_default(cell);
        grant.layers = row.layers;
        grant.codewords = requests[user].codewords;
        grant.pilot_index = indices[user];
        ltea_pdsch_plan plan;
        if (ltea_pdsch_plan_make(cell, &grant, 1, &plan, NULL))
            EXPECT(plan.formats[0].coded_bits > 0);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const LAYOUTS[] = {"lte", "walsh", "sparse", "dft", "separate"};
    static const char *const TABLES[] = {"lte", "joint14", "joint15_balanced", "joint24"};
    static ltea_cf grid[LTEA_MAX_SYMBOLS * 25 * LTEA_PRB_SUBCARRIERS];
    input in = {data, size};
    ltea_cell cell = ltea_cell_default();
    EXPECT(ltea_pilot_layout_preset(LAYOUTS[below(&in, 5)], &cell.pilot_layout, NULL));
    EXPECT(ltea_pilot_table_preset(TABLES[below(&in, 4)], &cell.pilot_table, NULL));
    ltea_pilot_table_fit(&cell.pilot_layout, &cell.pilot_table);
    for (int changes = below(&in, 8); changes > 0; changes--)
        change(&in, &cell);
    ltea_error error = {0};
    if (!ltea_cell_check(&cell, &error)) {
        EXPECT(error.message[0]);
        return 0;
    }
    use_pilots(&in, &cell);
    ltea_pucch_ue ue = {.format = below(&in, 6), .rnti = 1};
    ue.resource = below(&in, 64);
    ue.cqi_bits = below(&in, 14);
    EXPECT(ltea_pucch_modulate(&cell, &ue, 0, 1, 1, grid, &error) || error.message[0]);
    return 0;
}
