#include "fec/rate_match.h"

#include <ltea/sch.h>

#include "base/base.h"
#include "fec/subblock.h"
#include "simd/kernels.h"

int ltea_redundancy_version(int transmission)
{
    static const int ORDER[] = {0, 2, 3, 1};
    return ORDER[transmission & 3];
}

typedef struct {
    ltea_circular_buffer *buffer;
    int dummies, n_cb;
    int k0[4];
    int position; /* in the standard's buffer, which counts the dummies */
} builder;

static inline void append(builder *b, int stream, int padded_index)
{
    ltea_circular_buffer *buffer = b->buffer;
    const int bit = padded_index - b->dummies;
    if (b->position++ < b->n_cb && bit >= (stream < 2 ? buffer->fillers : 0))
        buffer->order[buffer->length++] = (int16_t)(stream * (buffer->k + TURBO_TAIL) + bit);
}

static inline void note_starts(builder *b)
{
    for (int rv = 0; rv < 4; rv++) {
        if (b->position == b->k0[rv])
            b->buffer->start[rv] = b->buffer->length;
    }
}

bool ltea_circular_buffer_set(ltea_circular_buffer *buffer, int k, int fillers, int limit)
{
    if (buffer->k == k && buffer->fillers == fillers && buffer->limit == limit)
        return false;
    buffer->k = k;
    buffer->fillers = fillers;
    buffer->limit = limit;
    buffer->length = 0;

    const int rows = ceil_div(k + TURBO_TAIL, COLUMNS);
    const int padded = rows * COLUMNS;
    builder b = {.buffer = buffer,
                 .dummies = padded - k - TURBO_TAIL,
                 .n_cb = limit > 0 ? min_int(limit, 3 * padded) : 3 * padded};
    buffer->systematic = fillers == 0 && b.n_cb >= padded ? k + TURBO_TAIL : 0;
    for (int rv = 0; rv < 4; rv++)
        b.k0[rv] = rows * (2 * ceil_div(b.n_cb, 8 * rows) * rv + 2) % b.n_cb;

    for (int column = 0; column < COLUMNS; column++) {
        for (int index = COLUMN_ORDER[column]; index < padded; index += COLUMNS) {
            note_starts(&b);
            append(&b, 0, index);
        }
    }
    for (int column = 0; column < COLUMNS; column++) {
        for (int index = COLUMN_ORDER[column]; index < padded; index += COLUMNS) {
            note_starts(&b);
            append(&b, 1, index);
            note_starts(&b);
            append(&b, 2, index + 1 < padded ? index + 1 : 0);
        }
    }
    return true;
}

const int16_t *ltea_systematic_in_order(const ltea_circular_buffer *buffer, const int16_t *llr,
                                        int16_t *room)
{
    const int rows = ceil_div(buffer->systematic, COLUMNS);
    const int dummies = rows * COLUMNS - buffer->systematic;
    const int16_t *columns[COLUMNS];
    for (int i = 0; i < COLUMNS; i++, llr += rows) {
        llr -= COLUMN_ORDER[i] < dummies;
        columns[COLUMN_ORDER[i]] = llr;
    }
    ltea_kernels()->transpose(columns, COLUMNS, rows, room);
    return room + dummies;
}
