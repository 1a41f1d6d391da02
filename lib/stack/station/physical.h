/* The physical layer's configuration to and from RRC. The base station writes, and the UE applies,
 * so each pair of functions is the reverse of each other. */
#pragma once

#include "procedures/dl_config.h"
#include "procedures/ul_config.h"
#include "stack/rrc/rrc.h"

/* One step of the timing advance (TS 36.213 4.2.3), and the unit Ts in microseconds. */
enum { TA_STEP_TS = 16, TA_UNCHANGED = 31 };
#define TS_US (1 / 30.72)

/* The headroom in dB of the lowest PHR value, TS 36.133 table 9.1.8.4-1. */
enum { LEAST_HEADROOM_DB = -23 };

/* What is one UE's own. */
typedef struct {
    ltea_dl_config dl;
    ltea_ul_dedicated ul;
    bool occ;              /* dmrs-WithOCC-Activated, which this base station never sets */
    uint64_t forbidden[2]; /* at a reader, the bits of codebookSubsetRestriction that are 0 */
} ltea_physical_config;

/* Fills the fields of `sib2` that the physical layer has, and leaves the others. */
void ltea_sib2_write(const ltea_cell *cell, const ltea_ul_common *common, rrc_sib2 *sib2);

/* Gives a TDD `cell` its UL-DL configuration and its special subframe. */
void ltea_sib1_apply_to_cell(const rrc_sib1 *sib1, ltea_cell *cell);

/* The first takes only the fields of `cell`, and checks nothing. The second takes all, and fails
 * for a cell that asks for what we do not have. */
void ltea_sib2_apply_to_cell(const rrc_sib2 *sib2, ltea_cell *cell);
bool ltea_sib2_apply(const rrc_sib2 *sib2, ltea_cell *cell, ltea_ul_common *common,
                     ltea_error *error);

/* The part of `sib2` that is not the cell's, unchecked. */
ltea_ul_common ltea_ul_common_of(const rrc_sib2 *sib2);

/* The configuration before RRCConnectionSetup, for a temporary `rnti`. */
ltea_physical_config ltea_physical_config_default(const ltea_cell *cell, int rnti, int category);

rrc_physical_config_dedicated ltea_physical_config_write(const ltea_cell *cell,
                                                         const ltea_physical_config *config);

/* Changes `config`, and the CSI-RS of `cell`. After a failure both are in an unusable state. */
bool ltea_physical_config_apply(const rrc_physical_config_dedicated *given, ltea_cell *cell,
                                ltea_physical_config *config, ltea_error *error);

/* The same for a UE's items in our extension, which hold what the fields that were `written` for
 * `config` cannot say. Apply them after those. */
rrc_extension ltea_ue_schemes_write(const ltea_cell *cell, const ltea_physical_config *config,
                                    const rrc_physical_config_dedicated *written);
bool ltea_ue_schemes_apply(const rrc_extension *given, const ltea_cell *cell,
                           ltea_physical_config *config, ltea_error *error);

/* The length of codebookSubsetRestriction (TS 36.213 table 7.2-1b), or 0 if there is none. */
int ltea_subset_bits(int mode, int ports);

/* Writes the fewest of its bits that allow all precoders which are not `excluded`, as in
 * ltea_csi_config. On eight ports and in mode 3 they may allow more. */
void ltea_subset_write(int mode, int ports, const bool (*excluded)[LTEA_MAX_PMI],
                       uint64_t allowed[2]);

/* The reverse: keeps the downlink's reports within config->forbidden. */
void ltea_subset_apply(ltea_physical_config *config);
