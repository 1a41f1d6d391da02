/* Any bytes as the description of a cell's schemes. What is read is a cell that works, and survives
 * its way through segments. */
#include "stack/rrc/cell_schemes.h"
#include "base/base.h"
#include "fuzz.h"

static void read_and_write(const uint8_t *data, int size)
{
    static rrc_cell_schemes first, heard, second;
    ltea_cell cell = ltea_cell_default();
    ltea_error error = {""};
    const bool is_read = ltea_rrc_unpack_schemes(data, size, &cell, &error);
    EXPECT(is_read == !error.message[0]);
    if (!is_read)
        return;
    EXPECT(ltea_cell_check(&cell, NULL) && ltea_rrc_pack_schemes(&cell, &first, NULL));
    heard.received = 0;
    for (int number = ceil_div(first.size, RRC_SEGMENT_BYTES) - 1; number >= 0; number--) {
        const rrc_segment segment = ltea_rrc_schemes_segment(&first, number);
        EXPECT(!ltea_rrc_schemes_complete(&heard, ltea_rrc_schemes_tag(&first)));
        ltea_rrc_collect_segment(&heard, &segment);
    }
    EXPECT(ltea_rrc_schemes_complete(&heard, ltea_rrc_schemes_tag(&first)));
    EXPECT(ltea_rrc_unpack_schemes(heard.bytes, heard.size, &cell, NULL));
    EXPECT(ltea_rrc_pack_schemes(&cell, &second, NULL) && second.size == first.size);
    EXPECT(memcmp(first.bytes, second.bytes, first.size) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    read_and_write(data, (int)size);

    /* Random bytes seldom make a valid scheme, so they also serve to damage a whole one. */
    static rrc_cell_schemes whole;
    input in = {data, size};
    ltea_cell cell = ltea_cell_default();
    ltea_pilot_table_preset("joint15", &cell.pilot_table, NULL);
    cell.pilot_table.name[0] = below(&in, 2) ? 'j' : 0;
    for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++)
        cell.pilot_layout.cover[0][i] = phasor(0.01);
    if (below(&in, 2))
        ltea_pilot_table_explicit(&cell.pilot_layout,
                                  &(ltea_pilot_fields){1 + below(&in, 3), true, .layers = 2},
                                  &cell.pilot_table, NULL);
    ltea_pucch_scheme_preset("ack18", &cell.pucch_scheme, NULL);
    ltea_pucch_scheme_preset("cqi_spaced", &cell.pucch_scheme, NULL);
    ltea_pucch_zadoff_chu(5, cell.pucch_scheme.base, NULL);
    ltea_layer_mapping_parse("2+1", 0, &cell.layer_mappings.data[2], NULL);
    EXPECT(ltea_rrc_pack_schemes(&cell, &whole, NULL));
    for (int damage = below(&in, 4); damage > 0; damage--) {
        const int at = below(&in, whole.size);
        whole.bytes[at] ^= 1 << below(&in, 8);
    }
    read_and_write(whole.bytes, whole.size);
    return 0;
}
