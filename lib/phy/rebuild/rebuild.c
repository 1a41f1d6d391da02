/* The order of the work, and which symbols of a subframe are the downlink. */
#include "rebuild/state.h"

#include <ltea/dmrs.h>
#include <ltea/frame.h>

#include "grid/port_pilots.h"

static const float LEAST_CRS_POWER = 1e-25F; /* so that its noise stays a normal number */

enum { MOSTLY_DOWNLINK = 5 }; /* the UL-DL configuration whose only uplink is subframe 2 */

static bool has_open_frame(const ltea_rebuilder *r)
{
    return r->given.ul_dl_config == LTEA_UL_DL_UNKNOWN;
}

ltea_rebuilder *ltea_rebuilder_create(const ltea_cell *cell, int antennas, ltea_symbol_sink *sink,
                                      void *context, ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_check_antennas(antennas, error))
        return NULL;
    ltea_rebuilder *r = ltea_create(sizeof *r, error);
    if (!r)
        return NULL;
    *r = (ltea_rebuilder){.cell = *cell, .antennas = antennas, .sink = sink, .context = context};
    memcpy(&r->given, cell, sizeof *cell);
    r->cell.p_b = -1;
    r->cell.prb_bundling = false;
    if (has_open_frame(r)) { /* CRS will tell which of these subframes and symbols are there */
        r->cell.ul_dl_config = MOSTLY_DOWNLINK;
        r->cell.special_subframe = cell->cp == LTEA_CP_NORMAL ? 4 : 3; /* the longest DwPTS */
        ADD_PART(r, dwpts_estimator, ltea_crs_estimator_create(cell, antennas, error));
    }
    const size_t size = ltea_grid_size(cell);
    ADD_PART(r, crs_estimator, ltea_crs_estimator_create(&r->cell, antennas, error));
    ADD_PART(r, control, ltea_control_create(&r->cell, error));
    ADD_PART(r, transmitter, ltea_pdsch_transmitter_create(&r->cell, error));
    ADD_ARRAY(r, kinds, size, error);
    ADD_ARRAY(r, ports, cell->crs_ports * size, error);
    ADD_ARRAY(r, signal, antennas * size, error);
    ADD_ARRAY(r, despread, ltea_despread_size(cell, antennas), error);
    ADD_ARRAY(r, estimate, ltea_estimate_size(cell, antennas, LTEA_DMRS_TIME_POINTS), error);
    ADD_ARRAY(r, layers, LTEA_MAX_LAYERS * size, error);
    ADD_ARRAY(r, symbols, LTEA_MAX_LAYERS * size, error);
    ADD_ARRAY(r, symbol_scratch, LTEA_MAX_LAYERS * size, error);
    ADD_ARRAY(r, sinr, LTEA_MAX_LAYERS * size, error);
    ADD_ARRAY(r, sinr_scratch, LTEA_MAX_LAYERS * size, error);
    ltea_list_schemes(r);
    return ltea_finish(r);
}

bool ltea_rebuilder_serves(const ltea_rebuilder *r, const ltea_cell *cell)
{
    /* At worst, padding that differs has a rebuilder made anew. */
    return memcmp((const char *)&r->given, (const char *)cell, sizeof *cell) == 0;
}

float ltea_fit_amplitude(const ltea_cf *symbols, const ltea_cf *points, const float *weights,
                         int count)
{
    float correlation = 0;
    float energy = 1e-20F;
    for (int i = 0; i < count; i++) {
        correlation += weights[i] * crealf(symbols[i] * conjf(points[i]));
        energy += weights[i] * power_of(points[i]);
    }
    return correlation / energy;
}

void ltea_report_symbols(const ltea_rebuilder *r, ltea_re_kind kind, const ltea_cf *symbols,
                         float amplitude, const ltea_cf *points, const float *sinr, int count)
{
    if (!r->sink || !(amplitude > 0))
        return;
    ltea_cf scaled[MAX_BAND];
    float weights[MAX_BAND];
    for (int i = 0; i < count; i++) {
        scaled[i] = symbols[i] / amplitude;
        weights[i] = sinr[i] * amplitude * amplitude * (r->crs.noise_power + r->crs.error_power);
    }
    r->sink(r->context, kind, scaled, points, weights, count);
}

static void mark_symbols(ltea_rebuilder *r, int first, ltea_re_kind kind)
{
    const int subcarriers = ltea_subcarriers(&r->cell);
    memset(r->kinds + first * subcarriers, (int)kind,
           (size_t)(ltea_symbols(&r->cell) - first) * subcarriers);
}

/* Whether port 0 has pilots in the last symbol that can have them, by the channel of the first. */
static bool has_last_crs(const ltea_crs_channel *first)
{
    const ltea_cell *cell = first->cell;
    const int symbol = ltea_crs_symbol(cell, LTEA_CRS_TIME_POINTS - 1);
    ltea_cf pilots[LTEA_MAX_ANTENNAS][2 * LTEA_MAX_PRB];
    ltea_crs_extract(cell, first->tti, 0, symbol, first->antennas, first->grids, pilots);
    ltea_cf seen = 0;
    float expected = 0;
    for (int antenna = 0; antenna < first->antennas; antenna++) {
        for (int m = 0; m < 2 * cell->n_prb; m++) {
            const ltea_cf h = ltea_crs_gain(first, ltea_subcarriers(cell), 0, antenna,
                                            ltea_crs_offset(cell, 0, symbol) + CRS_SPACING * m);
            seen += pilots[antenna][m] * conjf(h);
            expected += power_of(h);
        }
    }
    return cabsf(seen) > expected / 2;
}

/* Until SIB1 is read, CRS alone tell a TDD cell's downlink. Returns NULL for an uplink subframe. */
static const ltea_crs_channel *estimate_in_open_frame(ltea_rebuilder *r)
{
    const ltea_rebuild_input *in = r->input;
    if (in->tti % 5 == 1) {
        const ltea_crs_channel *first = ltea_crs_estimate(r->dwpts_estimator, in->tti, in->grids);
        if (!has_last_crs(first)) {
            r->downlink_symbols = ltea_downlink_symbols(&r->given, in->tti);
            return first;
        }
    }
    const ltea_crs_channel *crs = ltea_crs_estimate(r->crs_estimator, in->tti, in->grids);
    if (in->tti % 5 == 0)
        r->usual_power = crs->power;
    return in->tti % 5 <= 1 || crs->power > fmaxf(r->usual_power, crs->noise_power) / 4 ? crs
                                                                                        : NULL;
}

/* Returns whether the subframe has the cell's CRS. */
static bool find_channel(ltea_rebuilder *r)
{
    const ltea_rebuild_input *in = r->input;
    r->downlink_symbols = ltea_downlink_symbols(&r->cell, in->tti);
    const ltea_crs_channel *crs = r->downlink_symbols == 0 ? NULL
                                  : has_open_frame(r)      ? estimate_in_open_frame(r)
                                  : in->crs
                                      ? in->crs
                                      : ltea_crs_estimate(r->crs_estimator, in->tti, in->grids);
    if (!crs || !(crs->power > LEAST_CRS_POWER))
        return false;
    r->crs = *crs;
    r->crs.cell = &r->cell;
    r->crs.noise_power = fmaxf(crs->noise_power, LEAST_NOISE_SHARE * crs->power);
    /* Before SIB2 is read, the estimator notices MBSFN subframes by itself. */
    r->crs_symbols = min_int(min_int(ltea_crs_symbols(&r->cell, in->tti), r->downlink_symbols),
                             ltea_symbols(&r->cell) - crs->symbols_without_crs);
    return true;
}

static void mark_frame_structure(ltea_rebuilder *r)
{
    if (r->downlink_symbols < ltea_downlink_symbols(&r->cell, r->input->tti)) {
        /* Of a special subframe whose DwPTS is not known, the last symbol surely is not DwPTS. */
        mark_symbols(r, 0, LTEA_RE_UNREAD);
        mark_symbols(r, ltea_symbols(&r->cell) - 1, LTEA_RE_GUARD);
        return;
    }
    mark_symbols(r, 0, LTEA_RE_EMPTY);
    mark_symbols(r, r->crs_symbols, LTEA_RE_MBSFN);
    mark_symbols(r, r->downlink_symbols, LTEA_RE_GUARD);
}

/* Takes the REs that hold power and are not explained as they were received. */
static void add_unexplained(ltea_rebuilder *r)
{
    const int subcarriers = ltea_subcarriers(&r->cell);
    for (int re = 0; re < r->downlink_symbols * subcarriers; re++) {
        const float noise = r->noise[re % subcarriers / LTEA_PRB_SUBCARRIERS];
        const bool open = r->kinds[re] == LTEA_RE_UNREAD || r->kinds[re] == LTEA_RE_UNRESOLVED;
        for (int antenna = 0; open && antenna < r->antennas; antenna++) {
            if (power_of(ltea_received(r, antenna, re)) > 4 * noise)
                r->signal[antenna * ltea_grid_size(&r->cell) + re] = ltea_received(r, antenna, re);
        }
    }
}

bool ltea_rebuild(ltea_rebuilder *r, const ltea_rebuild_input *input, ltea_rebuilt *rebuilt,
                  ltea_error *error)
{
    const ltea_cell *cell = &r->cell;
    const size_t bytes = ltea_grid_size(cell) * sizeof(ltea_cf);
    r->input = input;
    if (!find_channel(r)) {
        const bool downlink =
            cell->duplex == LTEA_FDD || ltea_downlink_symbols(&r->given, input->tti);
        mark_symbols(r, 0, downlink ? LTEA_RE_UNREAD : LTEA_RE_UPLINK);
        *rebuilt = (ltea_rebuilt){.grids = r->signal, .kinds = r->kinds};
        return true;
    }
    memset(r->ports, 0, cell->crs_ports * bytes);
    memset(r->signal, 0, r->antennas * bytes);
    mark_frame_structure(r);
    ltea_rebuild_pilots(r);
    if (input->tti % 10 == 0)
        ltea_rebuild_pbch(r);
    ltea_rebuild_control(r);
    ltea_rebuild_decoded_pdsch(r);
    ltea_rebuild_other_pdsch(r);

    const ltea_observation channel = ltea_observe_crs(&r->crs, input->grids);
    for (int port = 0; port < cell->crs_ports; port++) {
        for (int symbol = 0; symbol < r->crs_symbols; symbol++)
            ltea_observation_subtract(&channel, port, symbol, -1,
                                      r->ports + port * ltea_grid_size(cell), r->signal);
    }
    if (input->blank)
        add_unexplained(r);
    *rebuilt = (ltea_rebuilt){r->signal, r->downlink_symbols, r->kinds, &r->crs};
    return !r->out_of_memory || ltea_fail_memory(error);
}
