/* PUCCH schemes as data. A scheme of zeros is LTE's, TS 36.211 5.4. */
#ifndef LTEA_PUCCH_SCHEME_H
#define LTEA_PUCCH_SCHEME_H

#include <ltea/common.h>

enum { LTEA_SLOT_SYMBOLS = 7 }; /* at most */

/* One slot with M DM-RS symbols and L data symbols. An ACK structure has min(M, L) channels on each
 * cyclic shift, which orthogonal cover codes (OCCs) keep apart. A CQI structure has no OCCs, and so
 * one channel. */
typedef struct {
    int symbols;     /* M + L, from the slot's first on; 0 is LTE's structure for the prefix */
    unsigned pilots; /* the set of DM-RS symbols */
    ltea_cf pilot_cover[LTEA_SLOT_SYMBOLS][LTEA_SLOT_SYMBOLS]; /* their OCCs q: M rows of M */
    ltea_cf data_cover[LTEA_SLOT_SYMBOLS][LTEA_SLOT_SYMBOLS];  /* the data's OCCs w: L rows of L */
} ltea_pucch_structure;

typedef enum { LTEA_SHIFT_BY_SYMBOL, LTEA_SHIFT_BY_SLOT, LTEA_SHIFT_FIXED } ltea_shift_hopping;

/* Where both structures are LTE's, so are the resources. Otherwise ACK resources fill the cyclic
 * shifts of each PRB from the first on, and CQI resources take whole shifts from the last on. */
typedef struct {
    ltea_pucch_structure ack, cqi; /* of formats 1x and of formats 2x */
    int shifts; /* in use in a PRB, if the resources are not LTE's; a divisor of 12, or 0 for 6 */
    ltea_shift_hopping hopping; /* how often the cell's cyclic shift changes; in LTE, by symbol */
    ltea_cf base[LTEA_PRB_SUBCARRIERS]; /* the base sequence; zeros are LTE's */
    bool joint;      /* ACK bits are coded with the CQI, as they always are with one DM-RS symbol */
    bool dft_spread; /* the sequence passes a 12-point DFT */
} ltea_pucch_scheme;

LTEA_BEGIN_DECLS

/* name    such as "ack18" or "cqi_spaced"; "lte" changes nothing
 * scheme  receives the one structure that the name stands for, and keeps the rest */
bool ltea_pucch_scheme_preset(const char *name, ltea_pucch_scheme *scheme, ltea_error *error);

/* Makes a set of OCCs.
 * name    "dft", or for a length of 1, 2 or 4 "walsh"
 * length  1 to 6
 * cover   receives so many rows of that length */
bool ltea_pucch_occ(const char *name, int length,
                    ltea_cf cover[LTEA_SLOT_SYMBOLS][LTEA_SLOT_SYMBOLS], ltea_error *error);

/* root  1, 5, 7 or 11
 * base  receives the Zadoff-Chu sequence of length 12 */
bool ltea_pucch_zadoff_chu(int root, ltea_cf base[LTEA_PRB_SUBCARRIERS], ltea_error *error);

/* Checks that a `scheme` fits a slot, and that its OCCs and cyclic shifts are orthogonal.
 * slot_symbols  7, or 6 with the extended prefix
 * shortened     whether some subframes leave their last symbol to SRS */
bool ltea_pucch_scheme_check(const ltea_pucch_scheme *scheme, int slot_symbols, bool shortened,
                             ltea_error *error);

LTEA_END_DECLS

#endif
