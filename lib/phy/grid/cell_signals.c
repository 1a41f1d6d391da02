#include <ltea/cell_signals.h>
#include <ltea/sequence.h>

#include "base/base.h"
#include "grid/port_pilots.h"

enum { STANDARD_MAX_PRB = 110, CRS_SPACING = 6, ZP_PORTS = 4 };
/* The bitmap's last six bits stand for configurations that exist in TDD alone. */
enum { ZP_BITS = 16, ZP_CONFIGS = 10 };

/* Table 6.10.5.2-1, FDD: k', l', the slot, and the most ports that it exists for. */
static const struct {
    int k, l, slot, max_ports;
} CSI_RS_CONFIGS[] = {{9, 5, 0, 8}, {11, 2, 1, 8}, {9, 2, 1, 8}, {7, 2, 1, 8}, {9, 5, 1, 8},
                      {8, 5, 0, 4}, {10, 2, 1, 4}, {8, 2, 1, 4}, {6, 2, 1, 4}, {8, 5, 1, 4},
                      {3, 5, 0, 2}, {2, 5, 0, 2},  {5, 2, 1, 2}, {4, 2, 1, 2}, {3, 2, 1, 2},
                      {2, 2, 1, 2}, {1, 2, 1, 2},  {0, 2, 1, 2}, {3, 5, 1, 2}, {2, 5, 1, 2}};

/* Both signals draw on the same sequence for a symbol of the subframe. */
static void symbol_sequence(const ltea_cell *cell, int tti, int symbol, int first, int count,
                            ltea_cf *r)
{
    const int per_slot = ltea_symbols(cell) / 2;
    const int slot = 2 * (ltea_wrap_tti(tti) % 10) + symbol / per_slot;
    const uint32_t c_init =
        1024 * (7 * (slot + 1) + symbol % per_slot + 1) * (2 * cell->cell_id + 1) +
        2 * cell->cell_id + (cell->cp == LTEA_CP_NORMAL);
    ltea_gold_qpsk(c_init, first, count, r);
}

/* 6.10.1.2 */
int ltea_crs_offset(const ltea_cell *cell, int port, int symbol)
{
    const int per_slot = ltea_symbols(cell) / 2;
    const int l = symbol % per_slot;
    if (port < 2 ? l != 0 && l != per_slot - 3 : l != 1)
        return -1;
    const int v = port < 2 ? 3 * (port + (l != 0)) : 3 * (port + symbol / per_slot);
    return (v + cell->cell_id) % CRS_SPACING;
}

void ltea_crs_extract(const ltea_cell *cell, int tti, int port, int symbol, int antennas,
                      const ltea_cf *grids, ltea_cf (*pilots)[2 * LTEA_MAX_PRB])
{
    ltea_cf r[2 * LTEA_MAX_PRB];
    symbol_sequence(cell, tti, symbol, STANDARD_MAX_PRB - cell->n_prb, 2 * cell->n_prb, r);
    grids += symbol * ltea_subcarriers(cell) + ltea_crs_offset(cell, port, symbol);
    for (int antenna = 0; antenna < antennas; antenna++) {
        const ltea_cf *row = grids + antenna * ltea_grid_size(cell);
        for (int m = 0; m < 2 * cell->n_prb; m++)
            pilots[antenna][m] = row[CRS_SPACING * m] * conjf(r[m]);
    }
}

unsigned ltea_crs_mask(const ltea_cell *cell, int ports, int symbol)
{
    unsigned mask = 0;
    for (int port = 0; port < ports; port++) {
        const int offset = ltea_crs_offset(cell, port, symbol);
        mask |= offset < 0 ? 0 : (1U | 1U << CRS_SPACING) << offset;
    }
    return mask;
}

int ltea_crs_symbol(const ltea_cell *cell, int index)
{
    const int per_slot = ltea_symbols(cell) / 2;
    return index / 2 * per_slot + index % 2 * (per_slot - 3);
}

void ltea_crs_generate(const ltea_cell *cell, int tti, ltea_cf *grids)
{
    for (int port = 0; port < cell->crs_ports; port++) {
        for (int symbol = 0; symbol < ltea_symbols(cell);
             symbol++, grids += ltea_subcarriers(cell)) {
            const int offset = ltea_crs_offset(cell, port, symbol);
            if (offset < 0)
                continue;
            ltea_cf r[2 * LTEA_MAX_PRB];
            symbol_sequence(cell, tti, symbol, STANDARD_MAX_PRB - cell->n_prb, 2 * cell->n_prb, r);
            for (int m = 0; m < 2 * cell->n_prb; m++)
                grids[CRS_SPACING * m + offset] = r[m];
        }
    }
}

/* Ports 2 and 3 change subcarriers between the slots, so their one symbol stands twice. */
ltea_port_pilots ltea_crs_pair(const ltea_cell *cell, int tti, int port)
{
    const int second_slot = ltea_symbols(cell) / 2;
    ltea_port_pilots pilots = {.symbol = {0, second_slot}, .spacing = CRS_SPACING};
    if (port >= 2)
        pilots.symbol[0] = pilots.symbol[1] = second_slot + 1;
    pilots.first = ltea_crs_offset(cell, port, pilots.symbol[0]);
    for (int i = 0; i < 2; i++)
        symbol_sequence(cell, tti, pilots.symbol[i], STANDARD_MAX_PRB - cell->n_prb,
                        2 * cell->n_prb, pilots.value[i]);
    return pilots;
}

static int csi_rs_symbol(int config)
{
    return 7 * CSI_RS_CONFIGS[config].slot + CSI_RS_CONFIGS[config].l;
}

static int csi_rs_subcarrier(int config, int port)
{
    static const int BELOW[] = {0, 6, 1, 7};
    return CSI_RS_CONFIGS[config].k - BELOW[port / 2];
}

/* Table 6.10.5.3-1: returns the period of I_CSI-RS, and leaves its offset in `config`. */
static int csi_rs_period(int *config)
{
    int period = 5;
    for (; *config >= period; period *= 2)
        *config -= period;
    return period;
}

/* SIB1 is in subframe 5 of every even frame (TS 36.331 5.2.1.2). A UE cannot know its PRBs without
 * decoding it, so those subframes have no CSI-RS, of zero power or not (6.10.5.2). */
static bool has_sib1(int tti)
{
    return tti % 20 == 5;
}

static bool csi_rs_due(int config, int subframe_config, int tti)
{
    const int period = csi_rs_period(&subframe_config);
    const bool meets_sync = tti % 5 == 0 && csi_rs_symbol(config) == 5;
    const bool meets_pbch = tti % 10 == 0 && csi_rs_symbol(config) == 9;
    return tti % period == subframe_config && !meets_sync && !meets_pbch && !has_sib1(tti);
}

bool ltea_csi_rs_always_meets_sib1(const ltea_cell *cell)
{
    int offset = cell->csi_rs_subframe_config;
    const int period = csi_rs_period(&offset);
    return has_sib1(offset) && has_sib1(offset + period);
}

bool ltea_csi_rs_check(const ltea_cell *cell, ltea_error *error)
{
    const int ports = cell->csi_rs_ports;
    if (ports != 0 && ports != 1 && ports != 2 && ports != 4 && ports != 8)
        return ltea_fail(error, "csi_rs_ports is %d; it must be 0, 1, 2, 4 or 8", ports);
    int configs = 0;
    while (configs < LENGTH(CSI_RS_CONFIGS) && CSI_RS_CONFIGS[configs].max_ports >= ports)
        configs++;
    if (!ltea_check_range(error, "csi_rs_config", cell->csi_rs_config, 0, configs - 1) ||
        !ltea_check_range(error, "csi_rs_subframe_config", cell->csi_rs_subframe_config, 0, 154) ||
        !ltea_check_range(error, "zp_csi_rs_bitmap", cell->zp_csi_rs_bitmap, 0, 0xFFFF) ||
        !ltea_check_range(error, "zp_csi_rs_subframe_config", cell->zp_csi_rs_subframe_config, 0,
                          154))
        return false;
    if (cell->zp_csi_rs_bitmap % (1 << (ZP_BITS - ZP_CONFIGS)) != 0)
        return ltea_fail(error, "zp_csi_rs_bitmap is 0x%04X; in FDD its lowest six bits must be 0",
                         (unsigned)cell->zp_csi_rs_bitmap);
    if (cell->cp != LTEA_CP_NORMAL && (ports != 0 || cell->zp_csi_rs_bitmap != 0))
        return ltea_fail(error,
                         "cp is extended; CSI-RS is built for the normal cyclic prefix only");
    return true;
}

bool ltea_csi_rs_present(const ltea_cell *cell, int tti)
{
    return cell->csi_rs_ports > 0 &&
           csi_rs_due(cell->csi_rs_config, cell->csi_rs_subframe_config, ltea_wrap_tti(tti));
}

ltea_port_pilots ltea_csi_rs_pair(const ltea_cell *cell, int tti, int port)
{
    ltea_port_pilots pilots = {.first = csi_rs_subcarrier(cell->csi_rs_config, port),
                               .spacing = LTEA_PRB_SUBCARRIERS};
    for (int i = 0; i < 2; i++) {
        pilots.symbol[i] = csi_rs_symbol(cell->csi_rs_config) + i;
        symbol_sequence(cell, tti, pilots.symbol[i], (STANDARD_MAX_PRB - cell->n_prb) / 2,
                        cell->n_prb, pilots.value[i]);
    }
    for (int m = 0; port % 2 && m < cell->n_prb; m++)
        pilots.value[1][m] = -pilots.value[1][m];
    return pilots;
}

void ltea_csi_rs_generate(const ltea_cell *cell, int tti, ltea_cf *grids)
{
    for (int port = 0; ltea_csi_rs_present(cell, tti) && port < cell->csi_rs_ports; port++) {
        const ltea_port_pilots pilots = ltea_csi_rs_pair(cell, tti, port);
        for (int i = 0; i < 2; i++) {
            ltea_cf *row =
                grids + port * ltea_grid_size(cell) + pilots.symbol[i] * ltea_subcarriers(cell);
            for (int m = 0; m < cell->n_prb; m++)
                row[pilots.first + pilots.spacing * m] = pilots.value[i][m];
        }
    }
}

bool ltea_cell_signals_check(const ltea_cell *cell, int antennas, ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_check_antennas(antennas, error))
        return false;
    const int ports = max_int(cell->crs_ports, cell->csi_rs_ports);
    if (antennas < ports)
        return ltea_fail(error, "antennas is %d; it must be %d to %d, as the cell's %s is %d",
                         antennas, ports, LTEA_MAX_ANTENNAS,
                         ports == cell->crs_ports ? "crs_ports" : "csi_rs_ports", ports);
    return true;
}

static void mark_csi_rs(int config, int ports, uint16_t *taken)
{
    for (int port = 0; port < ports; port++) {
        taken[csi_rs_symbol(config)] |= 1U << csi_rs_subcarrier(config, port);
        taken[csi_rs_symbol(config) + 1] |= 1U << csi_rs_subcarrier(config, port);
    }
}

/* A negative `tti` stands for all. */
static void mark(const ltea_cell *cell, int tti, uint16_t *taken)
{
    for (int symbol = 0; symbol < ltea_symbols(cell); symbol++)
        taken[symbol] |= ltea_crs_mask(cell, cell->crs_ports, symbol);
    if (tti < 0 || ltea_csi_rs_present(cell, tti))
        mark_csi_rs(cell->csi_rs_config, cell->csi_rs_ports, taken);
    for (int config = 0; config < ZP_CONFIGS; config++) {
        if (cell->zp_csi_rs_bitmap >> (ZP_BITS - 1 - config) & 1 &&
            (tti < 0 || csi_rs_due(config, cell->zp_csi_rs_subframe_config, tti)))
            mark_csi_rs(config, ZP_PORTS, taken);
    }
}

void ltea_cell_signals_mark(const ltea_cell *cell, int tti, uint16_t taken[LTEA_MAX_SYMBOLS])
{
    mark(cell, ltea_wrap_tti(tti), taken);
}

void ltea_cell_signals_mark_ever(const ltea_cell *cell, uint16_t taken[LTEA_MAX_SYMBOLS])
{
    mark(cell, -1, taken);
}
