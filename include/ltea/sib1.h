/* What SystemInformationBlockType1 says of a cell's network, to and from a transport block of the
 * BCCH (TS 36.331 6.2.2). */
#ifndef LTEA_SIB1_H
#define LTEA_SIB1_H

#include <ltea/common.h>

enum { LTEA_MAX_PLMNS = 6, LTEA_PLMN_SIZE = 8 };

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

/* Fills `sib` from `size` `bytes`. It refuses any other message, and a broken one. */
bool ltea_sib1_unpack(const uint8_t *bytes, int size, ltea_sib1 *sib, ltea_error *error);

LTEA_END_DECLS
#endif
