/* Schemes for the uplink control channel as data. A scheme of zeros is LTE's. */
#ifndef LTEA_PUCCH_SCHEME_H
#define LTEA_PUCCH_SCHEME_H

#include <ltea/common.h>

enum { LTEA_SLOT_SYMBOLS = 7 }; /* at most */

/* One slot with M pilot and L data symbols. An ACK structure has min(M, L) channels on each shift,
 * and a CQI structure, which has no covers, one. */
typedef struct {
    int symbols;     /* M + L, from the slot's first on; 0 is LTE's structure for the prefix */
    unsigned pilots; /* the set of pilot symbols */
    ltea_cf pilot_cover[LTEA_SLOT_SYMBOLS][LTEA_SLOT_SYMBOLS]; /* q: M rows of M */
    ltea_cf data_cover[LTEA_SLOT_SYMBOLS][LTEA_SLOT_SYMBOLS];  /* w: L rows of L */
} ltea_pucch_structure;

typedef enum { LTEA_SHIFT_BY_SYMBOL, LTEA_SHIFT_BY_SLOT, LTEA_SHIFT_FIXED } ltea_shift_hopping;

/* Where both structures are LTE's, so are the resources. Otherwise ACK resources fill the shifts of
 * each block from the first on, and CQI resources take whole shifts from the last on. */
typedef struct {
    ltea_pucch_structure ack, cqi;
    int shifts; /* in use in a block, if the resources are not LTE's; a divisor of 12, or 0 for 6 */
    ltea_shift_hopping hopping;
    ltea_cf base[LTEA_PRB_SUBCARRIERS]; /* zeros are LTE's */
    bool joint;      /* ACK bits are coded with the CQI, as they always are with one pilot */
    bool dft_spread; /* the sequence passes a 12-point DFT */
} ltea_pucch_scheme;

LTEA_BEGIN_DECLS

/* Sets the one structure that a name such as "ack18" or "cqi_spaced" stands for; "lte" sets none.
 */
bool ltea_pucch_scheme_preset(const char *name, ltea_pucch_scheme *scheme, ltea_error *error);

/* "dft", or for a length of 1, 2 or 4 "walsh". */
bool ltea_pucch_occ(const char *name, int length,
                    ltea_cf cover[LTEA_SLOT_SYMBOLS][LTEA_SLOT_SYMBOLS], ltea_error *error);

/* `root` is 1, 5, 7 or 11. */
bool ltea_pucch_zadoff_chu(int root, ltea_cf base[LTEA_PRB_SUBCARRIERS], ltea_error *error);

/* For slots of so many symbols. With `shortened`, some subframes lack their last symbol. */
bool ltea_pucch_scheme_check(const ltea_pucch_scheme *scheme, int slot_symbols, bool shortened,
                             ltea_error *error);

LTEA_END_DECLS

#endif
