#include "stack/rlc/entity.h"

#include <string.h>

bool ltea_rlc_reassemble(ltea_rlc_reassembly *r, const uint8_t *bytes, int size, bool starts_sdu,
                         bool ends_sdu)
{
    const int before = starts_sdu ? 0 : r->size;
    r->size = 0;
    if ((!starts_sdu && before == 0) || size > LTEA_RLC_MAX_SDU - before)
        return false;
    if (starts_sdu && ends_sdu) {
        r->sink.deliver(r->sink.context, bytes, size);
        return true;
    }
    memcpy(r->bytes + before, bytes, size);
    if (ends_sdu)
        r->sink.deliver(r->sink.context, r->bytes, before + size);
    else
        r->size = before + size;
    return true;
}
