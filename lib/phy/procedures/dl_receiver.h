/* The downlink of a UE that joins a cell: an ltea_ue_dl whose RNTIs and configuration change while
 * it runs, with the HARQ processes of a relaxed timing and the CSI of each transmission mode. */
#pragma once

#include <ltea/ue_dl.h>

#include "procedures/dl_config.h"

/* What a subframe held. Pointers hold until the next one. */
typedef struct {
    /* For the UE's own RNTI. `feedback` has the ACK, and a measurement if a periodic report that is
     * due at its time needs a new one. */
    ltea_ue_dl_result own;
    int first_cce; /* with own.has_grant: of that DCI, for the ACK resource */
    int tpc;       /* likewise: its field for the power of PUCCH, 0 to 3 */

    const ltea_dci *uplink_dci;    /* of format 0 or 4, or NULL */
    const ltea_csi *aperiodic_csi; /* with sub-bands, if that DCI asks for a report; or NULL */

    /* The blocks for the SI-RNTI and the RA-RNTI. Each is there if it has `crc_ok`. */
    ltea_harq_result system_information, response;

    float crs_power, noise_power; /* of port 0, per RE and antenna */
} ltea_dl_reception;

typedef struct ltea_dl_receiver ltea_dl_receiver;

/* For a `cell` as its MIB describes it, with no RNTI as yet. `antennas`, `threads` and `type` are
 * as in ltea_ue_dl_config. Free the result with ltea_free. */
ltea_dl_receiver *ltea_dl_receiver_create(const ltea_cell *cell, int antennas, int threads,
                                          ltea_receiver_type type, ltea_error *error);

/* Takes P_B, the CSI-RS, the schemes and the HARQ delay from `cell`, which is otherwise the same. A
 * new delay empties the HARQ processes. Call it before a configuration that needs the CSI-RS. */
bool ltea_dl_receiver_set_cell(ltea_dl_receiver *r, const ltea_cell *cell, ltea_error *error);

/* Sets the UE's own RNTI and all that goes with it, or with NULL clears them. The HARQ processes
 * are kept unless the RNTI changes. A `config` that is refused changes nothing. */
bool ltea_dl_receiver_configure(ltea_dl_receiver *r, const ltea_dl_config *config,
                                ltea_error *error);

/* Whether to read `system_information`, and the `ra_rnti` to read, 1 to 10, or 0 for none. */
void ltea_dl_receiver_listen(ltea_dl_receiver *r, bool system_information, int ra_rnti);

/* Empties the HARQ processes, so that the next block of each is a new one (TS 36.321 5.9). */
void ltea_dl_receiver_reset_harq(ltea_dl_receiver *r);

/* Reads the samples or the grids of `subframe`. It fails only without those or for a negative tti:
 * a DCI that this UE cannot follow is taken for noise, and is passed over. */
bool ltea_dl_receiver_receive(ltea_dl_receiver *r, const ltea_ue_dl_subframe *subframe,
                              ltea_dl_reception *reception, ltea_error *error);

/* The receiver within, for ltea_ue_dl_phich and ltea_ue_dl_cfi. */
const ltea_ue_dl *ltea_dl_receiver_ue_dl(const ltea_dl_receiver *r);
