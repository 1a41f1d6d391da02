/* Learns a cell's pilots, PUCCH scheme and layer mappings from its system information, for programs
 * that watch a cell of ltea_enb and make no connection.
 *
 * reader  what has been heard of one cell */
#ifndef LTEA_SCHEME_READER_H
#define LTEA_SCHEME_READER_H

#include <ltea/cell.h>

typedef struct ltea_scheme_reader ltea_scheme_reader;

LTEA_BEGIN_DECLS

ltea_scheme_reader *ltea_scheme_reader_create(ltea_error *error);
void ltea_scheme_reader_destroy(ltea_scheme_reader *reader);

/* Takes the `size` `bytes` of any transport block for the SI-RNTI. Returns 1 if that completes
 * other schemes than before, and writes them to `cell`. Returns -1, once, for schemes that cannot
 * be followed, and otherwise 0. A cell that never announces any leaves `cell` as it is. */
int ltea_scheme_reader_take(ltea_scheme_reader *reader, const uint8_t *bytes, int size,
                            ltea_cell *cell, ltea_error *error);

LTEA_END_DECLS
#endif
