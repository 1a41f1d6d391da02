/* The uplink of a UE in a cell: PRACH, PUSCH under synchronous HARQ, UCI, SRS and their powers
 * (TS 36.213 5.1, 7.2, 8 and 10, TS 36.321 5.4.2).
 *
 * Tell it what downlink subframe n held, and then have it make the uplink subframe that answers n.
 * Subframes may be left out at either step. A `tti` does not wrap, and counts from 0. */
#pragma once

#include <ltea/control.h>
#include <ltea/harq.h>
#include <ltea/link.h>

#include "procedures/ul_config.h"

typedef struct {
    int antennas; /* 1, 2 or 4. What has one port leaves on the first. */
    /* Both run inside ltea_ul_transmitter_transmit, and without them blocks are zeros. The second
     * fills the Msg3 buffer, whose block then serves until ltea_ul_transmitter_end_access. */
    ltea_block_source *source, *msg3_source;
    void *context; /* passed to both */
} ltea_ul_transmitter_config;

/* What a subframe holds. */
typedef struct {
    bool silent;   /* nothing: the samples are zeros */
    bool preamble; /* a preamble, or a part of one, and nothing else */
    bool sr;       /* a scheduling request */
    bool pucch, srs;
    bool pusch;               /* the next three are of it */
    bool msg3;                /* a first or a further transmission of Msg3 */
    ltea_uplink_grant grant;  /* as it was sent */
    unsigned new_blocks;      /* bit q is set if codeword q was sent for the first time */
    float power_dbm;          /* of the preamble, PUSCH or PUCCH */
    ltea_pmi_report reported; /* for ltea_ue_dl_reported, unless its rank is 0 */
} ltea_ul_sent;

typedef struct ltea_ul_transmitter ltea_ul_transmitter;

/* For a UE that has read SIB2, with the default configuration and no RNTI. Free the result with
 * ltea_free. */
ltea_ul_transmitter *ltea_ul_transmitter_create(const ltea_cell *cell, const ltea_ul_common *common,
                                                const ltea_ul_transmitter_config *config,
                                                ltea_error *error);

/* Holds from the next subframe that is made, and keeps the HARQ processes. A `config` that is
 * refused changes nothing. Set the RNTI when contention is resolved, and not before. */
bool ltea_ul_transmitter_configure(ltea_ul_transmitter *t, const ltea_ul_dedicated *config,
                                   ltea_error *error);

/* Likewise takes a `cell` and `common` that differ as in ltea_ul_receiver_change. Then give the
 * UE's own part anew. */
bool ltea_ul_transmitter_change(ltea_ul_transmitter *t, const ltea_cell *cell,
                                const ltea_ul_common *common, ltea_error *error);

/* Empties the HARQ processes, and forgets all that is due (TS 36.321 5.2). The second function also
 * ends a random access, and returns to the default configuration with no RNTI (5.9). */
void ltea_ul_transmitter_flush(ltea_ul_transmitter *t);
void ltea_ul_transmitter_reset(ltea_ul_transmitter *t);

/* Gives the path loss by the `crs_power` of an RE, where that of a channel of unit gain is 1. A
 * value that is not positive and finite is passed over. */
void ltea_ul_transmitter_set_crs_power(ltea_ul_transmitter *t, float crs_power);

/* Sends `preamble` from the opportunity that begins in `tti`. `ramp_db` is powerRampingStep times
 * the attempts before this one. A Msg3 that is under way stops. */
bool ltea_ul_transmitter_preamble(ltea_ul_transmitter *t, int64_t tti, int preamble, int ramp_db,
                                  ltea_error *error);

/* Takes the 20-bit `grant` and the temporary `rnti` of the response in downlink subframe `tti`.
 * Returns the subframe of Msg3, or -1 for a grant that cannot be followed. */
int64_t ltea_ul_transmitter_response(ltea_ul_transmitter *t, int64_t tti, uint32_t grant, int rnti,
                                     ltea_error *error);

/* Empties the Msg3 buffer and its process, when a random access has succeeded or is given up. */
void ltea_ul_transmitter_end_access(ltea_ul_transmitter *t);

/* Writes the `phichs` to read in downlink subframe `tti`, and returns their number. The second
 * function takes their `values`, as ltea_phich_receive gives them. Unread, they count as ACK. */
int ltea_ul_transmitter_phichs(const ltea_ul_transmitter *t, int64_t tti,
                               ltea_phich phichs[LTEA_MAX_CODEWORDS]);
void ltea_ul_transmitter_indicators(ltea_ul_transmitter *t, int64_t tti, const float *values);

/* Takes a `dci` of format 0 or 4 from downlink subframe `tti`, for the C-RNTI or the temporary one.
 * `csi` is the measurement for the report that it asks for, or NULL. It fails, and changes nothing,
 * for a DCI that this UE cannot follow, which may be noise or the result of a missed one. */
bool ltea_ul_transmitter_grant(ltea_ul_transmitter *t, int64_t tti, const ltea_dci *dci,
                               const ltea_csi *csi, ltea_error *error);

/* Keeps a copy of `feedback` for its subframe. With an ACK, `first_cce` and the field `tpc` are
 * those of the DCI that it answers, and ack_bits is the number of its transport blocks. */
bool ltea_ul_transmitter_feedback(ltea_ul_transmitter *t, const ltea_feedback *feedback,
                                  int first_cce, int tpc, ltea_error *error);

/* Writes uplink subframe `tti` into the `samples` of each antenna, and says what was `sent`. `sr`
 * is whether a scheduling request is pending: it goes out if this is one of its subframes, and
 * there is no PUSCH with data. */
bool ltea_ul_transmitter_transmit(ltea_ul_transmitter *t, int64_t tti, bool sr,
                                  ltea_cf *const *samples, ltea_ul_sent *sent, ltea_error *error);

/* The power headroom in dB (TS 36.213 5.1.1.2) of the latest PUSCH. Inside a source, that is the
 * PUSCH which is being filled. */
float ltea_ul_transmitter_headroom(const ltea_ul_transmitter *t);
