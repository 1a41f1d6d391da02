#ifndef LTEA_FUZZ_H
#define LTEA_FUZZ_H

#include <ltea/cell.h>

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define EXPECT(condition)                                                                          \
    ((condition) ? (void)0                                                                         \
                 : ((void)fprintf(stderr, "line %d: %s\n", __LINE__, #condition), abort()))

/* Bytes, and zeros after their end. */
typedef struct {
    const uint8_t *next;
    size_t left;
} input;

static inline int below(input *in, int limit)
{
    return in->left ? (in->left--, *in->next++ % limit) : 0;
}

static inline void take_bits(input *in, int count, uint8_t *bits)
{
    for (int i = 0, byte = 0; i < count; i++) {
        byte = i % 8 ? byte >> 1 : below(in, 256);
        bits[i] = byte & 1;
    }
}

static inline ltea_cell take_cell(input *in)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = ltea_bandwidth_prbs(below(in, 6));
    cell.cell_id = 2 * below(in, 252);
    cell.crs_ports = 1 << below(in, 3);
    cell.cp = below(in, 4) == 3 ? LTEA_CP_EXTENDED : LTEA_CP_NORMAL;
    cell.csi_rs_ports = cell.cp == LTEA_CP_NORMAL ? 1 << below(in, 5) >> 1 : 0;
    return cell;
}

#endif
