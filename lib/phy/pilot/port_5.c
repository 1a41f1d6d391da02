#include "pilot/port_5.h"

#include <ltea/sequence.h>

#include "pilot/dmrs_state.h"

enum { MAX_ROW_PILOTS = MAX_PRB_PILOTS * LTEA_MAX_PRB };

/* The pilots of one symbol, by their place m among those of the whole band. */
typedef struct {
    int count;
    int place[MAX_ROW_PILOTS], re[MAX_ROW_PILOTS];
    ltea_cf value[MAX_ROW_PILOTS];
} pilot_row;

static int slot_of(const ltea_cell *cell, int symbol)
{
    return symbol >= ltea_symbols(cell) / 2;
}

static void list_pilots(const ltea_port_5 *port, const ltea_dmrs_pattern *p, int i, pilot_row *row)
{
    const ltea_cell *cell = port->cell;
    const int symbol = p->layout.symbols[i];
    row->count = 0;
    for (int m = 0; m < p->per_prb * cell->n_prb; m++) {
        if (!port->prbs[slot_of(cell, symbol)][m / p->per_prb])
            continue;
        row->place[row->count] = m;
        row->re[row->count++] = symbol * ltea_subcarriers(cell) +
                                m / p->per_prb * LTEA_PRB_SUBCARRIERS +
                                p->subcarriers[0][i][m % p->per_prb];
    }
    const uint32_t c_init = (uint32_t)((port->tti % 10 + 1) * (2 * cell->cell_id + 1)) << 16;
    ltea_gold_qpsk(c_init | (uint32_t)port->rnti, i * row->count, row->count, row->value);
}

void ltea_port_5_generate(const ltea_port_5 *port, ltea_cf *grid)
{
    const ltea_dmrs_pattern p = ltea_port_5_pattern(port->cell, port->tti);
    pilot_row row;
    for (int i = 0; i < p.symbols; i++) {
        list_pilots(port, &p, i, &row);
        for (int n = 0; n < row.count; n++)
            grid[row.re[n]] = port->amplitude[p.layout.symbols[i]] * row.value[n];
    }
}

void ltea_port_5_extract(const ltea_port_5 *port, int antennas, const ltea_cf *grids,
                         ltea_cf *despread)
{
    const ltea_dmrs_pattern p = ltea_port_5_pattern(port->cell, port->tti);
    const int length = p.per_prb * port->cell->n_prb;
    memset(despread, 0, ltea_despread_size(port->cell, antennas) * sizeof *despread);
    pilot_row row;
    for (int i = 0; i < p.symbols; i++) {
        list_pilots(port, &p, i, &row);
        const float scale = 1 / port->amplitude[p.layout.symbols[i]];
        for (int antenna = 0; antenna < antennas; antenna++) {
            const ltea_cf *grid = grids + antenna * ltea_grid_size(port->cell);
            ltea_cf *to = despread + ltea_look_row(antennas, 0, antenna, i) * length;
            for (int n = 0; n < row.count; n++)
                to[row.place[n]] = scale * grid[row.re[n]] * conjf(row.value[n]);
        }
    }
}

/* Estimates from the pilot symbols `first` to before `end`. Nothing says that two PRBs have one
 * precoder, so each is a PRG. */
static void estimate_from(ltea_dmrs_estimator *e, int first, int end, ltea_dmrs_job *job)
{
    job->first_look = first;
    job->looks = end - first;
    job->prg_size = 1;
    job->row = (ltea_pilot_row){.layers = 1, .cdm_groups = LTEA_GROUP_A, .occ_length = 2};
    job->observed = 1;
    ltea_estimate_staggered(e, job);
}

/* Distributed VRBs have other PRBs in each slot, so the slots are estimated apart, and become the
 * two time points. The array has room for eight streams, of which the later serve as scratch. */
static void estimate_by_slot(ltea_dmrs_estimator *e, const ltea_port_5 *port, ltea_dmrs_job whole)
{
    const int subcarriers = ltea_subcarriers(&e->cell);
    const int symbols = e->pattern.symbols;
    int in_first = 0;
    while (in_first < symbols && slot_of(&e->cell, e->pattern.layout.symbols[in_first]) == 0)
        in_first++;
    const int slots = 1 + (in_first < symbols);
    *whole.info = (ltea_estimate_info){
        .layers = 1, .time_points = slots, .antennas = e->antennas, .subcarriers = subcarriers};
    *whole.measurement = (ltea_dmrs_measurement){0};
    for (int slot = 0; slot < slots; slot++) {
        ltea_estimate_info info;
        ltea_dmrs_measurement found;
        ltea_dmrs_job job = whole;
        job.prbs = port->prbs[slot];
        job.estimate += 2 * e->antennas * subcarriers;
        job.info = &info;
        job.measurement = &found;
        estimate_from(e, slot ? in_first : 0, slot ? symbols : in_first, &job);
        for (int antenna = 0; antenna < e->antennas; antenna++)
            memcpy(whole.estimate + (antenna * slots + slot) * subcarriers,
                   ltea_stream_row(e, 0, antenna, MEAN), subcarriers * sizeof *whole.estimate);
        whole.info->noise_power += info.noise_power / (float)slots;
        whole.info->error_power += info.error_power / (float)slots;
        whole.measurement->signal_power += found.signal_power / (float)slots;
        whole.measurement->delay += found.delay / (float)slots;
    }
    for (int l = 0; l < ltea_symbols(&e->cell); l++)
        whole.info->time_weights[l][min_int(slot_of(&e->cell, l), slots - 1)] = 1;
    e->streams = 0; /* its state is of one slot, and no start for the data-aided rounds */
}

void ltea_port_5_estimate(ltea_dmrs_estimator *e, const ltea_port_5 *port, const ltea_cf *despread,
                          ltea_cf *estimate, ltea_estimate_info *info,
                          ltea_dmrs_measurement *measurement)
{
    e->pattern = ltea_port_5_pattern(port->cell, port->tti);
    ltea_dmrs_job job = {.tti = port->tti,
                         .prbs = port->prbs[0],
                         .despread = despread,
                         .estimate = estimate,
                         .info = info,
                         .measurement = measurement};
    if (memcmp(port->prbs[0], port->prbs[1], sizeof *port->prbs) == 0)
        estimate_from(e, 0, e->pattern.symbols, &job);
    else
        estimate_by_slot(e, port, job);
}
