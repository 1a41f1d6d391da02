/* A cell's system information, to and from a transport block of the BCCH (TS 36.331 6.2.2). */
#ifndef LTEA_SIB1_H
#define LTEA_SIB1_H

#include <ltea/cell.h>

enum { LTEA_MAX_PLMNS = 6, LTEA_PLMN_SIZE = 8 };

/* What SystemInformationBlockType1 says of the network. */
typedef struct {
    int n_plmns;                                /* 1 to 6 */
    char plmns[LTEA_MAX_PLMNS][LTEA_PLMN_SIZE]; /* each as MCC-MNC, such as "001-01" */
    int tracking_area;                          /* 16 bits */
    int cell_identity;                          /* 28 bits */
    bool barred;
    int band; /* 1 to 256 */
} ltea_sib1;

LTEA_BEGIN_DECLS

/* Writes the shortest message with the fields of `sib` to `bytes`, which hold `capacity`; 64 are
 * always enough. Returns its size, or -1. */
int ltea_sib1_pack(const ltea_sib1 *sib, uint8_t *bytes, int capacity, ltea_error *error);

/* The same from `sib` to `bytes` of that `capacity`, for `cell`: with its TDD configuration, and
 * with one SI message that has a window of 20 ms in every 80. */
int ltea_cell_sib1_pack(const ltea_cell *cell, const ltea_sib1 *sib, uint8_t *bytes, int capacity,
                        ltea_error *error);

/* Writes that SI message to `bytes`, which hold `capacity`; 128 are always enough. It has SIB2,
 * with the radio settings and the MBSFN subframes of `cell`, and SIB3. Returns its size, or -1. */
int ltea_cell_sib2_pack(const ltea_cell *cell, uint8_t *bytes, int capacity, ltea_error *error);

/* Fills `sib` from `size` `bytes`. It refuses any other message, and a broken one. */
bool ltea_sib1_unpack(const uint8_t *bytes, int size, ltea_sib1 *sib, ltea_error *error);

/* Writes the SIBs in `size` `bytes`, which hold SIB1 or an SI message, as a JSON array such as
 * [{"sib2": {...}}, {"sib16": null}]. Fields and values have the names of TS 36.331, and blocks
 * from SIB12 on are only named. Returns the length of the whole text, as snprintf does, of which
 * `text` gets what fits its `capacity`; or -1 for a broken message. */
int ltea_sibs_to_json(const uint8_t *bytes, int size, char *text, int capacity, ltea_error *error);

LTEA_END_DECLS
#endif
