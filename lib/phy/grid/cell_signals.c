#include <ltea/cell_signals.h>
#include <ltea/sequence.h>

#include "base/base.h"
#include "grid/frame.h"
#include "grid/port_pilots.h"

enum { STANDARD_MAX_PRB = 110, CRS_SPACING = 6, ZP_PORTS = 4, ZP_BITS = 16 };

/* k', l', the slot, and the most ports that it exists for. */
typedef struct {
    int k, l, slot, max_ports;
} csi_rs_place;

/* By cyclic prefix: the configurations of FDD and of TDD, and tables 6.10.5.2-1 and -2. */
/* clang-format off */
static const struct {
    int count[2];
    csi_rs_place places[32];
} CSI_RS_CONFIGS[] = {
    {{20, 32},
     {{9, 5, 0, 8},  {11, 2, 1, 8}, {9, 2, 1, 8}, {7, 2, 1, 8},  {9, 5, 1, 8},
      {8, 5, 0, 4},  {10, 2, 1, 4}, {8, 2, 1, 4}, {6, 2, 1, 4},  {8, 5, 1, 4},
      {3, 5, 0, 2},  {2, 5, 0, 2},  {5, 2, 1, 2}, {4, 2, 1, 2},  {3, 2, 1, 2},
      {2, 2, 1, 2},  {1, 2, 1, 2},  {0, 2, 1, 2}, {3, 5, 1, 2},  {2, 5, 1, 2},
      {11, 1, 1, 8}, {9, 1, 1, 8},  {7, 1, 1, 8}, {10, 1, 1, 4}, {8, 1, 1, 4}, {6, 1, 1, 4},
      {5, 1, 1, 2},  {4, 1, 1, 2},  {3, 1, 1, 2}, {2, 1, 1, 2},  {1, 1, 1, 2}, {0, 1, 1, 2}}},
    {{16, 28},
     {{11, 4, 0, 8}, {9, 4, 0, 8},  {10, 4, 1, 8}, {9, 4, 1, 8},
      {5, 4, 0, 4},  {3, 4, 0, 4},  {4, 4, 1, 4},  {3, 4, 1, 4},
      {8, 4, 0, 2},  {6, 4, 0, 2},  {2, 4, 0, 2},  {0, 4, 0, 2},
      {7, 4, 1, 2},  {6, 4, 1, 2},  {1, 4, 1, 2},  {0, 4, 1, 2},
      {11, 1, 1, 8}, {10, 1, 1, 8}, {9, 1, 1, 8},  {5, 1, 1, 4}, {4, 1, 1, 4}, {3, 1, 1, 4},
      {8, 1, 1, 2},  {7, 1, 1, 2},  {6, 1, 1, 2},  {2, 1, 1, 2}, {1, 1, 1, 2}, {0, 1, 1, 2}}}};
/* clang-format on */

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
    const int crs_symbols = ltea_crs_symbols(cell, tti);
    for (int port = 0; port < cell->crs_ports; port++) {
        for (int symbol = 0; symbol < ltea_symbols(cell);
             symbol++, grids += ltea_subcarriers(cell)) {
            const int offset = ltea_crs_offset(cell, port, symbol);
            if (offset < 0 || symbol >= crs_symbols)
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

static const csi_rs_place *place_of(const ltea_cell *cell, int config)
{
    return &CSI_RS_CONFIGS[cell->cp].places[config];
}

static int csi_rs_configs(const ltea_cell *cell)
{
    return CSI_RS_CONFIGS[cell->cp].count[cell->duplex];
}

/* The first or the `second` symbol. With the normal prefix, those of TDD alone lie two apart. */
static int csi_rs_symbol(const ltea_cell *cell, int config, int second)
{
    const csi_rs_place *place = place_of(cell, config);
    const int step = cell->cp == LTEA_CP_NORMAL && place->l == 1 ? 2 : 1;
    return ltea_symbols(cell) / 2 * place->slot + place->l + step * second;
}

static int csi_rs_subcarrier(const ltea_cell *cell, int config, int port)
{
    static const int BELOW[2][4] = {{0, 6, 1, 7}, {0, 3, 6, 9}};
    return place_of(cell, config)->k - BELOW[cell->cp][port / 2];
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

static bool meets_broadcast(const ltea_cell *cell, int tti, int symbol)
{
    enum { PBCH_SYMBOLS = 4 };
    const int in_second_slot = symbol - ltea_symbols(cell) / 2;
    return symbol == ltea_pss_symbol(cell, tti) || symbol == ltea_sss_symbol(cell, tti) ||
           (tti % 10 == 0 && in_second_slot >= 0 && in_second_slot < PBCH_SYMBOLS);
}

static bool csi_rs_due(const ltea_cell *cell, int config, int subframe_config, int tti)
{
    const int period = csi_rs_period(&subframe_config);
    return tti % period == subframe_config && !has_sib1(tti) &&
           ltea_downlink_symbols(cell, tti) == ltea_symbols(cell) &&
           !meets_broadcast(cell, tti, csi_rs_symbol(cell, config, 0)) &&
           !meets_broadcast(cell, tti, csi_rs_symbol(cell, config, 1));
}

bool ltea_csi_rs_always_meets_sib1(const ltea_cell *cell)
{
    int offset = cell->csi_rs_subframe_config;
    const int period = csi_rs_period(&offset);
    return has_sib1(offset) && has_sib1(offset + period);
}

static bool check_csi_rs_config(const ltea_cell *cell, ltea_error *error)
{
    const int config = cell->csi_rs_config;
    const int in_fdd = CSI_RS_CONFIGS[cell->cp].count[LTEA_FDD];
    const int first = cell->duplex == LTEA_TDD && config >= in_fdd ? in_fdd : 0;
    int end = first;
    while (end < (first ? csi_rs_configs(cell) : in_fdd) &&
           place_of(cell, end)->max_ports >= cell->csi_rs_ports)
        end++;
    if (cell->csi_rs_ports == 0) /* then any number of either table is harmless */
        end = max_int(end, CSI_RS_CONFIGS[LTEA_CP_NORMAL].count[cell->duplex]);
    if (!ltea_check_range(error, "csi_rs_config", config, first, end - 1))
        return false;
    return first == 0 || cell->csi_rs_ports == 0 || cell->crs_ports < 4 ||
           ltea_fail(error, "csi_rs_config is %d, which lies on the CRS of ports 2 and 3", config);
}

/* Whether a pattern has a subframe that is downlink throughout. It is due in at most two of the
 * ten. */
static bool meets_downlink(const ltea_cell *cell, int subframe_config)
{
    const int period = csi_rs_period(&subframe_config);
    return cell->ul_dl_config == LTEA_UL_DL_UNKNOWN ||
           ltea_downlink_symbols(cell, subframe_config) == ltea_symbols(cell) ||
           ltea_downlink_symbols(cell, subframe_config + period) == ltea_symbols(cell);
}

bool ltea_csi_rs_check(const ltea_cell *cell, ltea_error *error)
{
    const int ports = cell->csi_rs_ports;
    if (ports != 0 && ports != 1 && ports != 2 && ports != 4 && ports != 8)
        return ltea_fail(error, "csi_rs_ports is %d; it must be 0, 1, 2, 4 or 8", ports);
    if (!ltea_check_range(error, "cp", cell->cp, LTEA_CP_NORMAL, LTEA_CP_EXTENDED) ||
        !ltea_frame_check(cell, error) || !check_csi_rs_config(cell, error) ||
        !ltea_check_range(error, "csi_rs_subframe_config", cell->csi_rs_subframe_config, 0, 154) ||
        !ltea_check_range(error, "zp_csi_rs_bitmap", cell->zp_csi_rs_bitmap, 0, 0xFFFF) ||
        !ltea_check_range(error, "zp_csi_rs_subframe_config", cell->zp_csi_rs_subframe_config, 0,
                          154))
        return false;
    if (ports > 0 && !meets_downlink(cell, cell->csi_rs_subframe_config))
        return ltea_fail(error,
                         "csi_rs_subframe_config is %d, which has only uplink and special "
                         "subframes under ul_dl_config %d",
                         cell->csi_rs_subframe_config, cell->ul_dl_config);
    int spare_bits = ZP_BITS;
    for (int config = 0; config < csi_rs_configs(cell); config++)
        spare_bits -= place_of(cell, config)->max_ports >= ZP_PORTS;
    if (cell->zp_csi_rs_bitmap % (1 << spare_bits) != 0)
        return ltea_fail(error, "zp_csi_rs_bitmap is 0x%04X; in %s%s its lowest %s bits must be 0",
                         (unsigned)cell->zp_csi_rs_bitmap, cell->duplex == LTEA_FDD ? "FDD" : "TDD",
                         cell->cp == LTEA_CP_NORMAL ? "" : " with the extended prefix",
                         spare_bits == 2   ? "two"
                         : spare_bits == 6 ? "six"
                                           : "eight");
    return true;
}

bool ltea_csi_rs_present(const ltea_cell *cell, int tti)
{
    return cell->csi_rs_ports > 0 &&
           csi_rs_due(cell, cell->csi_rs_config, cell->csi_rs_subframe_config, ltea_wrap_tti(tti));
}

ltea_port_pilots ltea_csi_rs_pair(const ltea_cell *cell, int tti, int port)
{
    ltea_port_pilots pilots = {.first = csi_rs_subcarrier(cell, cell->csi_rs_config, port),
                               .spacing = LTEA_PRB_SUBCARRIERS};
    for (int i = 0; i < 2; i++) {
        pilots.symbol[i] = csi_rs_symbol(cell, cell->csi_rs_config, i);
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

static void mark_csi_rs(const ltea_cell *cell, int config, int ports, uint16_t *taken)
{
    for (int port = 0; port < ports; port++) {
        for (int i = 0; i < 2; i++)
            taken[csi_rs_symbol(cell, config, i)] |= 1U << csi_rs_subcarrier(cell, config, port);
    }
}

/* A negative `tti` stands for all. */
static void mark(const ltea_cell *cell, int tti, uint16_t *taken)
{
    const int crs_symbols = tti < 0 ? ltea_symbols(cell) : ltea_crs_symbols(cell, tti);
    for (int symbol = 0; symbol < crs_symbols; symbol++)
        taken[symbol] |= ltea_crs_mask(cell, cell->crs_ports, symbol);
    if (tti < 0 || ltea_csi_rs_present(cell, tti))
        mark_csi_rs(cell, cell->csi_rs_config, cell->csi_rs_ports, taken);
    /* The bitmap goes through the configurations that exist for four ports. */
    int bit = ZP_BITS;
    for (int config = 0; cell->zp_csi_rs_bitmap && config < csi_rs_configs(cell); config++) {
        if (place_of(cell, config)->max_ports >= ZP_PORTS && cell->zp_csi_rs_bitmap >> --bit & 1 &&
            (tti < 0 || csi_rs_due(cell, config, cell->zp_csi_rs_subframe_config, tti)))
            mark_csi_rs(cell, config, ZP_PORTS, taken);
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
