/* PBCH is linear, so the sum of three words is one too: in this way any 14 leading bits get a right
 * CRC. The rest of the input then damages the grid. */
#include "fuzz.h"

#include <ltea/broadcast.h>
#include <ltea/cell_signals.h>

#include <string.h>

enum {
    SIZE = LTEA_MAX_SYMBOLS * 6 * LTEA_PRB_SUBCARRIERS,
    WIDEST = LTEA_MAX_PRB * LTEA_PRB_SUBCARRIERS
};

/* Multiplies the signs in `centre` by those of a cell's PBCH. */
static void add_word(input *in, int quarter, ltea_cf *centre)
{
    static ltea_cf grid[LTEA_MAX_SYMBOLS * WIDEST];
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = ltea_bandwidth_prbs(below(in, 6));
    cell.phich_extended = below(in, 2);
    cell.phich_ng = below(in, 4);
    memset(grid, 0, ltea_grid_size(&cell) * sizeof *grid);
    ltea_broadcast_generate(&cell, 10 * (4 * below(in, 256) + quarter), grid);
    for (int i = 0; i < SIZE; i++) {
        const ltea_cf value =
            grid[i / 72 * ltea_subcarriers(&cell) + (ltea_subcarriers(&cell) - 72) / 2 + i % 72];
        centre[i] = crealf(centre[i]) * crealf(value) + I * cimagf(centre[i]) * cimagf(value);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static ltea_pbch_decoder *decoder;
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = 6;
    decoder = decoder ? decoder : ltea_pbch_decoder_create(&cell, 1, NULL);
    input in = {data, size};
    ltea_cf grid[SIZE];
    for (int i = 0; i < SIZE; i++)
        grid[i] = 2 + 2 * I;
    const int quarter = below(&in, 4);
    for (int word = 0; word < 3; word++)
        add_word(&in, quarter, grid);
    ltea_crs_generate(&cell, 0, grid);
    for (int damage = below(&in, 32); damage > 0; damage--) {
        uint8_t *bytes = (uint8_t *)(grid + 4 * below(&in, SIZE / 4));
        bytes[2] = (uint8_t)below(&in, 256);
        bytes[3] = (uint8_t)below(&in, 256);
    }
    ltea_mib mib;
    if (ltea_pbch_decode(decoder, grid, &mib)) {
        cell.n_prb = mib.n_prb;
        cell.crs_ports = mib.crs_ports;
        cell.phich_ng = mib.phich_ng;
        EXPECT(ltea_cell_check(&cell, NULL) && mib.frame >= 0 && mib.frame < 1024);
    }
    return 0;
}
