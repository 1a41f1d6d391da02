/* A UE's transmit power, TS 36.213 5.1.
 *
 * A radio is not calibrated, so powers in dBm follow a convention. The reference level is that of
 * REs of unit power over the whole band of one antenna. A UE that sends this much over all its
 * antennas is at P_CMAX, 23 dBm, and a signal that is received at this level counts as -88 dBm. A
 * channel of unit gain thus has a path loss of 111 dB. */
#pragma once

#include "procedures/ul_config.h"

enum { LTEA_P_CMAX_DBM = 23, LTEA_P_MIN_DBM = -40, LTEA_RECEIVED_DBM = -88 };

/* Start from zeros, and set the path loss. */
typedef struct {
    float path_loss_db;
    float pusch_db, pucch_db; /* the sums of the commands, f and g */
} ltea_ul_power;

/* The path loss for a `crs_power` per RE. */
float ltea_ul_path_loss(const ltea_cell *cell, const ltea_ul_common *common, float crs_power);

/* The amplitude of an RE when `dbm` is spread over `n_prb`, after it is held within the limits. */
float ltea_ul_amplitude(const ltea_cell *cell, float dbm, int n_prb);
float ltea_ul_limit_power(float dbm);

/* The dB of an accumulated command in a DCI's `field`, and the field of -1, 0, 1 or 3 `db`. */
int ltea_tpc_db(int field);
int ltea_tpc_field(int db);

/* What the format of a PUCCH adds to its power, which is Delta_F and h of 5.1.2.1. */
float ltea_ul_pucch_offset(const ltea_cell *cell, const ltea_ul_common *common,
                           const ltea_pucch_ue *pucch);

/* P_SRS_OFFSET of 5.1.3.1. */
float ltea_ul_srs_offset(const ltea_ul_dedicated *ue);

/* These four give the power that the formula asks for, before P_CMAX. */
float ltea_ul_preamble_dbm(const ltea_ul_power *p, const ltea_ul_common *common, int ramp_db);
float ltea_ul_msg3_dbm(const ltea_ul_power *p, const ltea_ul_common *common, int n_prb);
float ltea_ul_pusch_dbm(const ltea_ul_power *p, const ltea_ul_common *common,
                        const ltea_ul_dedicated *ue, int n_prb);
float ltea_ul_pucch_dbm(const ltea_ul_power *p, const ltea_ul_common *common,
                        const ltea_ul_dedicated *ue, float offset_db);

/* Starts both sums anew at a random access response, from the preamble's `ramp_db` and the
 * response's `tpc_db` for a Msg3 of `n_prb`. */
void ltea_ul_power_restart(ltea_ul_power *p, const ltea_ul_common *common,
                           const ltea_ul_dedicated *ue, int ramp_db, int tpc_db, int n_prb);

/* Takes the command in a DCI's `field`. `dbm` is the channel's power without it: a command that
 * points beyond a limit which has been reached is not accumulated. */
void ltea_ul_command_pusch(ltea_ul_power *p, const ltea_ul_dedicated *ue, int field, float dbm);
void ltea_ul_command_pucch(ltea_ul_power *p, int field, float dbm);
