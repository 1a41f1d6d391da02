#include <ltea/ofdm.h>
#include <stdio.h>

int main(void)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = 30;
    ltea_error error;
    ltea_ofdm *ofdm = ltea_ofdm_create(&cell, LTEA_DOWNLINK, LTEA_DEFAULT_ADVANCE, &error);
    if (!ofdm)
        puts(error.message); /* n_prb is 30; LTE cells have 6, 15, 25, 50, 75 or 100 */
    ltea_ofdm_destroy(ofdm);
}
