/* A DCI may be read in several ways by a receiver that was not told the UE's mode, its PMI report
 * or the SI window. The transport block's CRC decides among them. */
#pragma once

#include "link/ue_dl.h"

enum { LTEA_MAX_READINGS = 48 };

typedef struct {
    const ltea_cell *cell;
    int tti, cfi;
    const ltea_cf *grids;
    const ltea_crs_channel *crs;
    ltea_pdsch_receiver *pdsch; /* NULL where the PDSCH is not read */
} ltea_heard_subframe;

typedef struct {
    int dci; /* its place among those found */
    bool pmi_guessed;
    int doubt; /* the readings with the least are tried first */
    ltea_grant grant;
    ltea_dci_memory memory; /* as it is once this reading is taken */
} ltea_dci_reading;

typedef struct {
    ltea_heard_subframe heard;
    int count, least_doubt;
    ltea_dci_reading all[LTEA_MAX_READINGS];
    uint8_t payloads[LTEA_MAX_CODEWORDS][LTEA_MAX_TBS / 8]; /* of a trial */
} ltea_dci_readings;

/* Lists the readings of the `count` `dcis` of `who`. Of the likeliest, it returns the one that
 * decodes the most, or NULL if no DCI assigns a PDSCH. A lone one is returned without a trial. */
const ltea_dci_reading *ltea_readings_choose(ltea_dci_readings *readings,
                                             const ltea_heard_subframe *heard,
                                             const ltea_rnti_state *who, const ltea_dci *dcis,
                                             int count);

/* After that: one of the less likely readings that decodes, or NULL. */
const ltea_dci_reading *ltea_readings_try_rest(ltea_dci_readings *readings);
