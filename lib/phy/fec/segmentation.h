/* How a transport block is cut into code blocks (TS 36.212 5.1.2), and the channel's bits are
 * shared among them (5.1.4.1.2). */
#pragma once

#include <ltea/sch.h>

enum { CRC_BYTES = 3, MAX_CODE_BLOCKS = 64 };

typedef struct {
    int k;
    int filler_bytes;
    int data_bytes; /* of the transport block and its CRC */
    int coded_bits; /* E */
    int limit;      /* of its soft buffer, or 0 */
} ltea_code_block;

int ltea_code_block_count(int tbs);
/* Returns their number. */
int ltea_code_blocks(const ltea_sch_format *format, ltea_code_block *blocks);
