/* The messages that carry the schemes: what the base station and ltea_schemes_announce write, and
 * what the UE and the scheme reader make of them. */
#pragma once

#include <ltea/scheme_reader.h>

#include "stack/rrc/cell_schemes.h"
#include "stack/station/physical.h"

enum { RESPONSE_WINDOW = 10, SI_PERIOD = 80, SI_WINDOW = 10 }; /* in subframes */

/* SIB1 for a `cell` of that `description`, in network 001-01 and band 1. */
rrc_message ltea_sib1_message(const ltea_cell *cell, const rrc_cell_schemes *description);

/* SIB2 and SIB3, with the timers of LTE's timing. */
rrc_message ltea_si_message(const ltea_cell *cell, const ltea_ul_common *common);

/* The SI message with segment `number` of the `description`. */
rrc_message ltea_segment_message(const ltea_cell *cell, const rrc_cell_schemes *description,
                                 int number);

/* A reconfiguration with all of `config`, and no bearer. */
rrc_message ltea_reconfiguration_message(const ltea_cell *cell, const ltea_physical_config *config);

/* The subframe from which a reconfiguration holds that was read in subframe `now`. */
int64_t ltea_reconfiguration_due(const rrc_message *message, int64_t now);

/* Follows the physical layer's part of a setup or a reconfiguration. After a failure `cell` and
 * `config` are in an unusable state. */
bool ltea_reconfiguration_apply(const rrc_message *message, ltea_cell *cell,
                                ltea_physical_config *config, ltea_error *error);

/* The public form of both. */
ltea_ue_schemes ltea_ue_schemes_of(const ltea_cell *cell, const ltea_srs_common *srs_common,
                                   const ltea_physical_config *config);
