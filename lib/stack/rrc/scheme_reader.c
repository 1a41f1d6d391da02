#include <ltea/scheme_reader.h>

#include "base/base.h"
#include "stack/rrc/cell_schemes.h"

struct ltea_scheme_reader {
    rrc_schemes_tag announced, taken;
    rrc_cell_schemes description;
};

ltea_scheme_reader *ltea_scheme_reader_create(ltea_error *error)
{
    return ltea_create(sizeof(ltea_scheme_reader), error);
}

void ltea_scheme_reader_destroy(ltea_scheme_reader *reader)
{
    ltea_free(reader);
}

int ltea_scheme_reader_take(ltea_scheme_reader *r, const uint8_t *bytes, int size, ltea_cell *cell,
                            ltea_error *error)
{
    rrc_message message;
    if (!ltea_rrc_unpack(RRC_BCCH_DL_SCH, bytes, size, &message, NULL))
        return 0;
    if (message.type == RRC_SIB1)
        r->announced = message.extension.schemes;
    ltea_rrc_collect_segment(&r->description, &message.extension.segment);
    if ((r->announced.size == r->taken.size && r->announced.crc == r->taken.crc) ||
        !ltea_rrc_schemes_complete(&r->description, r->announced))
        return 0;
    r->taken = r->announced;
    ltea_cell learnt = *cell;
    if (!ltea_rrc_unpack_schemes(r->description.bytes, r->taken.size, &learnt, error))
        return -1;
    *cell = learnt;
    return 1;
}
