#include "stack/rrc/cell_schemes.h"

#include <ltea/crc.h>

#include "scheme/pilot_layout.h"
#include "scheme/pilot_table.h"
#include "stack/rrc/per.h"

#include <stdio.h>

/* The places in these lists are sent, so they grow only at their ends. */
static const char *const LAYOUTS[] = {"lte", "walsh", "sparse", "dft", "separate"};
static const char *const TABLES[] = {
    "lte",         "joint14",      "joint15",      "joint14_balanced",      "joint15_balanced",
    "joint24",     "joint14_scid", "joint15_scid", "joint14_balanced_scid", "joint15_balanced_scid",
    "joint24_scid"};
enum { EXPLICIT = 14, OWN = 15 };

/* The parts of a description. */
enum { PILOTS = 1, PUCCH = 2, MAPPINGS = 4, NO_BUNDLING = 8, FURTHER_TABLES = 16, JOINT_MCS = 32 };
enum { KNOWN_PARTS = 2 * JOINT_MCS - 1 };

static float real_number(per *c, float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits = (uint32_t)ltea_per_bits(c, bits, 32);
    memcpy(&value, &bits, sizeof bits);
    if (fabsf(value) <= 1e3F)
        return value;
    ltea_per_fail(c, "an entry of a cover or a sequence has a part of %g", value);
    return 0;
}

/* Nearly every entry is 0 or a root of unity, and those take a few bits. 120 steps of a turn hold
 * the DFT covers of every length, and the Zadoff-Chu sequences. */
static void entries(per *c, ltea_cf *values, int count)
{
    enum { ZERO, QUARTER, STEP, ANY, STEPS = 120 };
    static const ltea_cf QUARTERS[] = {1, I, -1, -I};
    for (ltea_cf *value = values; value < values + count; value++) {
        int step = ((int)lround(cargf(*value) / (2 * M_PI) * STEPS) + STEPS) % STEPS;
        int quarter = step / (STEPS / 4);
        int kind = *value == 0                                            ? ZERO
                   : cabsf(*value - phasor((double)step / STEPS)) > 1e-6F ? ANY
                   : step % (STEPS / 4)                                   ? STEP
                                                                          : QUARTER;
        PER_INT(c, kind, ZERO, ANY);
        if (kind == ANY) {
            const float real = real_number(c, crealf(*value));
            *value = CMPLXF(real, real_number(c, cimagf(*value)));
        } else if (kind == STEP) {
            *value = phasor((double)PER_INT(c, step, 0, STEPS - 1) / STEPS);
        } else {
            *value = kind == ZERO ? 0 : QUARTERS[PER_INT(c, quarter, 0, 3)];
        }
    }
}

static int layout_number(const ltea_pilot_layout *layout)
{
    for (int i = 0; i < LENGTH(LAYOUTS); i++) {
        ltea_pilot_layout preset;
        if (ltea_pilot_layout_preset(LAYOUTS[i], &preset, NULL) &&
            ltea_pilot_layouts_alike(&preset, layout))
            return i;
    }
    return OWN;
}

static void own_layout(per *c, ltea_pilot_layout *layout)
{
    PER_BOOL(c, layout->alternate);
    for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++)
        PER_INT(c, layout->symbols[i], 0, LTEA_MAX_SYMBOLS - 1);
    for (int pilot = 0; pilot < LTEA_PILOTS; pilot++) {
        PER_INT(c, layout->group[pilot], 0, LTEA_MAX_PILOT_GROUPS - 1);
        entries(c, layout->cover[pilot], LTEA_PILOT_SYMBOLS);
    }
    for (int group = 0; group < LTEA_MAX_PILOT_GROUPS; group++) {
        const bool used = per_bit(c, ltea_pilots_in(layout, 1 << group));
        for (int i = 0; used && i < LTEA_PILOT_SUBCARRIERS; i++)
            PER_INT(c, layout->subcarriers[group][i], 0, LTEA_PRB_SUBCARRIERS - 1);
    }
}

static void pilot_layout(per *c, ltea_pilot_layout *layout)
{
    int number = layout_number(layout);
    ltea_error cause;
    PER_INT(c, number, 0, OWN);
    if (!c->writing)
        *layout = (ltea_pilot_layout){0};
    if (number == OWN)
        own_layout(c, layout);
    else if (number < LENGTH(LAYOUTS))
        ltea_pilot_layout_preset(LAYOUTS[number], layout, NULL);
    else
        ltea_per_fail(c, "pilot layout %d is of a later gr-ltea", number);
    if (!c->failed && !ltea_pilot_layout_check(layout, &cause))
        ltea_per_fail(c, "%s", cause.message);
}

static void fitted_preset(int number, const ltea_pilot_layout *layout, ltea_pilot_table *table)
{
    ltea_pilot_table_preset(TABLES[number], table, NULL);
    ltea_pilot_table_fit(layout, table);
}

static int table_number(const ltea_pilot_layout *layout, const ltea_pilot_table *table)
{
    if (table->fields.form != LTEA_SIGNAL_ROWS)
        return EXPLICIT;
    for (int i = 0; i < LENGTH(TABLES); i++) {
        ltea_pilot_table preset;
        if (strncmp(table->name, TABLES[i], sizeof table->name) != 0)
            continue;
        fitted_preset(i, layout, &preset);
        if (ltea_pilot_tables_alike(&preset, table))
            return i;
    }
    return OWN;
}

static void own_table(per *c, ltea_pilot_table *table)
{
    PER_INT(c, table->size, 1, LTEA_MAX_PILOT_ROWS);
    for (ltea_pilot_row *row = table->rows; row < table->rows + table->size; row++) {
        if (PER_INT(c, row->layers, 0, LTEA_MAX_LAYERS) == 0)
            continue;
        for (int layer = 0; layer < row->layers; layer++)
            PER_INT(c, row->pilots[layer], 0, LTEA_PILOTS - 1);
        PER_BITS(c, row->cdm_groups, LTEA_MAX_PILOT_GROUPS);
        PER_STEPS(c, row->occ_length, 2, 4, 2);
        PER_BITS(c, row->modes, 2);
        PER_BITS(c, row->n_scid, 1);
        PER_INT(c, row->codewords, 0, LTEA_MAX_CODEWORDS);
    }
}

static void explicit_table(per *c, const ltea_pilot_layout *layout, ltea_pilot_table *table)
{
    static const char *const FORMS[] = {"first_and_count", "each_layer", "first_only"};
    ltea_pilot_fields fields = table->fields;
    ltea_error cause;
    PER_INT(c, fields.form, LTEA_SIGNAL_FIRST_AND_COUNT, LTEA_SIGNAL_FIRST_ONLY);
    PER_BOOL(c, fields.with_occ);
    PER_BOOL(c, fields.with_scid);
    if (!PER_BOOL(c, fields.with_use)) {
        PER_BITS(c, fields.cdm_groups, LTEA_MAX_PILOT_GROUPS);
        PER_STEPS(c, fields.occ_length, 2, 4, 2);
    }
    if (fields.form == LTEA_SIGNAL_FIRST_ONLY)
        PER_INT(c, fields.layers, 1, LTEA_MAX_LAYERS);
    if (!c->failed && !ltea_pilot_table_explicit(layout, &fields, table, &cause))
        ltea_per_fail(c, "%s", cause.message);
    snprintf(table->name, sizeof table->name, "%s",
             FORMS[fields.form - LTEA_SIGNAL_FIRST_AND_COUNT]);
}

static void pilot_table(per *c, const ltea_pilot_layout *layout, ltea_pilot_table *table)
{
    int number = c->writing ? table_number(layout, table) : 0;
    PER_INT(c, number, 0, OWN);
    if (c->failed)
        return;
    if (!c->writing)
        *table = (ltea_pilot_table){.name = "custom"};
    if (number == OWN)
        own_table(c, table);
    else if (number == EXPLICIT)
        explicit_table(c, layout, table);
    else if (number < LENGTH(TABLES))
        fitted_preset(number, layout, table);
    else
        ltea_per_fail(c, "pilot table %d is of a later gr-ltea", number);
}

static void pucch_structure(per *c, ltea_pucch_structure *s, bool has_covers)
{
    if (PER_INT(c, s->symbols, 0, LTEA_SLOT_SYMBOLS) == 0)
        return;
    PER_BITS(c, s->pilots, s->symbols);
    const int pilots = count_bits(s->pilots), data = s->symbols - pilots;
    for (int row = 0; has_covers && row < pilots; row++)
        entries(c, s->pilot_cover[row], pilots);
    for (int row = 0; has_covers && row < data; row++)
        entries(c, s->data_cover[row], data);
}

static void pucch_scheme(per *c, ltea_pucch_scheme *scheme)
{
    pucch_structure(c, &scheme->ack, true);
    pucch_structure(c, &scheme->cqi, false);
    PER_INT(c, scheme->shifts, 0, LTEA_PRB_SUBCARRIERS);
    PER_INT(c, scheme->hopping, LTEA_SHIFT_BY_SYMBOL, LTEA_SHIFT_FIXED);
    PER_BOOL(c, scheme->joint);
    PER_BOOL(c, scheme->dft_spread);
    if (per_bit(c, scheme->base[0] != 0))
        entries(c, scheme->base, LTEA_PRB_SUBCARRIERS);
}

static void layer_mappings(per *c, ltea_layer_mapping *by_layers)
{
    for (ltea_layer_mapping *m = by_layers; m < by_layers + LTEA_MAX_LAYERS; m++) {
        if (!per_bit(c, m->codewords > 0))
            continue;
        PER_INT(c, m->codewords, 1, LTEA_MAX_LAYERS);
        for (int q = 0; q < m->codewords; q++)
            PER_INT(c, m->layers_of[q], 1, LTEA_MAX_LAYERS);
        PER_INT(c, m->rotation, 0, LTEA_MAX_LAYERS - 1);
    }
}

static void mapping_list(per *c, ltea_mapping_list *list)
{
    PER_INT(c, list->count, 0, LTEA_MAPPING_TABLES);
    for (int i = 0; i < list->count; i++)
        PER_INT(c, list->numbers[i], 0, LTEA_MAPPING_LAST);
}

static bool has_entries(const ltea_layer_mapping *by_layers)
{
    for (int i = 0; i < LTEA_MAX_LAYERS; i++) {
        if (by_layers[i].codewords)
            return true;
    }
    return false;
}

static void further_tables(per *c, ltea_layer_mappings *own)
{
    for (int table = 0; table < LTEA_MAPPING_TABLES; table++) {
        if (per_bit(c, has_entries(own->tables[table])))
            layer_mappings(c, own->tables[table]);
    }
    mapping_list(c, &own->data_in_dci);
    mapping_list(c, &own->report_in_dci);
}

/* A UE cannot work without any part, so one that it does not know is an error. */
static void code_schemes(per *c, int parts, ltea_cell *cell)
{
    if (PER_BITS(c, parts, 8) & ~KNOWN_PARTS)
        ltea_per_fail(c, "they have a part of a later gr-ltea");
    cell->prb_bundling = !(parts & NO_BUNDLING);
    cell->joint_mcs = parts & JOINT_MCS;
    if (parts & PILOTS) {
        pilot_layout(c, &cell->pilot_layout);
        pilot_table(c, &cell->pilot_layout, &cell->pilot_table);
    }
    if (parts & PUCCH)
        pucch_scheme(c, &cell->pucch_scheme);
    if (parts & MAPPINGS) {
        layer_mappings(c, cell->layer_mappings.data);
        layer_mappings(c, cell->layer_mappings.report);
    }
    if (parts & FURTHER_TABLES)
        further_tables(c, &cell->layer_mappings);
}

bool ltea_rrc_pucch_is_lte(const ltea_cell *cell)
{
    const ltea_pucch_scheme *s = &cell->pucch_scheme;
    return !s->ack.symbols && !s->cqi.symbols && s->hopping == LTEA_SHIFT_BY_SYMBOL &&
           s->base[0] == 0 && !s->joint && !s->dft_spread;
}

bool ltea_rrc_pilots_are_lte(const ltea_cell *cell)
{
    return layout_number(&cell->pilot_layout) == 0 &&
           table_number(&cell->pilot_layout, &cell->pilot_table) == 0;
}

static int mapping_parts(const ltea_layer_mappings *own)
{
    bool further = own->data_in_dci.count || own->report_in_dci.count;
    for (int table = 0; table < LTEA_MAPPING_TABLES; table++)
        further = further || has_entries(own->tables[table]);
    return (has_entries(own->data) || has_entries(own->report) ? MAPPINGS : 0) |
           (further ? FURTHER_TABLES : 0);
}

bool ltea_rrc_mappings_are_lte(const ltea_cell *cell)
{
    return !mapping_parts(&cell->layer_mappings);
}

bool ltea_rrc_pack_schemes(const ltea_cell *cell, rrc_cell_schemes *schemes, ltea_error *error)
{
    const int parts = (ltea_rrc_pilots_are_lte(cell) ? 0 : PILOTS) |
                      (ltea_rrc_pucch_is_lte(cell) ? 0 : PUCCH) |
                      mapping_parts(&cell->layer_mappings) |
                      (cell->prb_bundling ? 0 : NO_BUNDLING) | (cell->joint_mcs ? JOINT_MCS : 0);
    *schemes = (rrc_cell_schemes){0};
    ltea_cell copy = *cell; /* the cursor assigns to each field */
    per c = {.writing = true, .out = schemes->bytes, .end = 8 * sizeof schemes->bytes};
    if (parts)
        code_schemes(&c, parts, &copy);
    schemes->size = ceil_div(c.at, 8);
    return !c.failed || ltea_fail(error, "the schemes cannot be sent: %s", c.cause.message);
}

bool ltea_rrc_unpack_schemes(const uint8_t *bytes, int size, ltea_cell *cell, ltea_error *error)
{
    const ltea_cell lte = ltea_cell_default();
    cell->pilot_layout = lte.pilot_layout;
    cell->pilot_table = lte.pilot_table;
    cell->pucch_scheme = lte.pucch_scheme;
    cell->layer_mappings = lte.layer_mappings;
    cell->prb_bundling = lte.prb_bundling;
    cell->joint_mcs = lte.joint_mcs;
    per c = {.in = bytes, .end = 8 * clamp_int(size, 0, RRC_MAX_SEGMENTS * RRC_SEGMENT_BYTES)};
    if (size > 0)
        code_schemes(&c, 0, cell);
    return (!c.failed && ltea_cell_check(cell, &c.cause)) ||
           ltea_fail(error, "its schemes cannot be followed: %s", c.cause.message);
}

rrc_schemes_tag ltea_rrc_schemes_tag(const rrc_cell_schemes *schemes)
{
    return (rrc_schemes_tag){schemes->size,
                             (int)ltea_crc(LTEA_CRC24A, schemes->bytes, schemes->size)};
}

rrc_segment ltea_rrc_schemes_segment(const rrc_cell_schemes *schemes, int number)
{
    const int first = number * RRC_SEGMENT_BYTES;
    rrc_segment segment = {number, .size = min_int(schemes->size - first, RRC_SEGMENT_BYTES)};
    memcpy(segment.bytes, schemes->bytes + first, segment.size);
    return segment;
}

void ltea_rrc_collect_segment(rrc_cell_schemes *schemes, const rrc_segment *segment)
{
    memcpy(schemes->bytes + segment->number * RRC_SEGMENT_BYTES, segment->bytes, segment->size);
    schemes->received |= (uint64_t)(segment->size > 0) << segment->number;
}

bool ltea_rrc_schemes_complete(rrc_cell_schemes *schemes, rrc_schemes_tag tag)
{
    for (int number = 0; number * RRC_SEGMENT_BYTES < tag.size; number++) {
        if (!(schemes->received >> number & 1))
            return false;
    }
    schemes->size = tag.size;
    if (ltea_rrc_schemes_tag(schemes).crc == tag.crc)
        return true;
    schemes->received = 0;
    return false;
}
