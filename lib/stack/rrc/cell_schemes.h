/* The description of a cell's own pilots, PUCCH and layer mappings. It can be longer than an SI
 * message of a narrow cell, so SIB1 names its size and its CRC, and SI messages carry it in
 * segments. docs/rrc.md gives the format. */
#pragma once

#include <ltea/cell.h>

#include "stack/rrc/rrc.h"

typedef struct {
    uint8_t bytes[RRC_MAX_SEGMENTS * RRC_SEGMENT_BYTES];
    int size;          /* 0 in a cell that has LTE's schemes */
    uint64_t received; /* at a reader, the set of segments that have come */
} rrc_cell_schemes;

/* Whether a UE of LTE can send the cell's PUCCH. */
bool ltea_rrc_pucch_is_lte(const ltea_cell *cell);

/* Whether the cell has LTE's DM-RS and LTE's table for them. */
bool ltea_rrc_pilots_are_lte(const ltea_cell *cell);

/* Whether it has no layer mapping of its own, and its DCIs name none. */
bool ltea_rrc_mappings_are_lte(const ltea_cell *cell);

/* Describes a `cell` that has passed ltea_cell_check. */
bool ltea_rrc_pack_schemes(const ltea_cell *cell, rrc_cell_schemes *schemes, ltea_error *error);

/* Replaces the pilots, the PUCCH scheme, the layer mappings, prb_bundling and joint_mcs of `cell`,
 * and checks it. A table gets the name of its preset or of its explicit form, or else "custom".
 * After a failure the cell is unusable. */
bool ltea_rrc_unpack_schemes(const uint8_t *bytes, int size, ltea_cell *cell, ltea_error *error);

/* What SIB1 says of `schemes`, and their segment `number`. */
rrc_schemes_tag ltea_rrc_schemes_tag(const rrc_cell_schemes *schemes);
rrc_segment ltea_rrc_schemes_segment(const rrc_cell_schemes *schemes, int number);

/* Keeps a `segment`, which may be absent. Start `schemes` from zeros. */
void ltea_rrc_collect_segment(rrc_cell_schemes *schemes, const rrc_segment *segment);

/* Whether the segments so far make up the description of that `tag`. If they are all there but
 * fail its CRC, some are of an earlier description, and the collection starts again. */
bool ltea_rrc_schemes_complete(rrc_cell_schemes *schemes, rrc_schemes_tag tag);
