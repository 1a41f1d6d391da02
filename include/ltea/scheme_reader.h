/* The RRC messages that announce a cell's and a UE's schemes, for programs that make no connection:
 * one that watches a cell of ltea_enb, or a simulation whose ends share nothing else. The messages
 * and the code that reads them are those of ltea_enb and ltea_ue.
 *
 * reader  what has been heard of one cell
 * tti     the subframe in hand; it does not wrap, and modulo 10240 it is the cell's time */
#ifndef LTEA_SCHEME_READER_H
#define LTEA_SCHEME_READER_H

#include <ltea/csi.h>
#include <ltea/dci.h>
#include <ltea/srs.h>

/* What higher layers tell one UE. Start from zeros. */
typedef struct ltea_ue_schemes {
    ltea_cell cell;
    ltea_ue_config ue; /* its category and its soft buffer are its own, and are not announced */

    bool has_csi;        /* it reports */
    ltea_csi_config csi; /* what and when */
    int cqi_resource;    /* of PUCCH */
    /* Its ACKs take `ack_resource`, and not the one that follows from a DCI's first CCE. */
    bool has_ack_resource;
    int ack_resource;

    /* The DM-RS of PUSCH, as in ltea_uplink_grant, but `delta` is 0 in LTE's mode. */
    int shift_mode, delta, comb;
    bool occ, per_antenna, diversity;
    bool hopping; /* a PUSCH of DCI 4, which has no flag for it, hops between the slots */

    /* A UE of several ports sends PUCCH on two, the second on these resources. That of the ACK
     * counts only with has_ack_resource. */
    bool sortd;
    int second_ack_resource, second_cqi_resource;

    bool has_srs;               /* it sounds */
    ltea_srs_common srs_common; /* of its cell */
    ltea_srs_config srs;        /* its own, on all of its uplink_ports */
} ltea_ue_schemes;

/* Takes the `size` `bytes` of a transport block for `rnti`. They hold while it runs. */
typedef void ltea_block_handler(void *context, int rnti, const uint8_t *bytes, int size);

typedef struct ltea_scheme_reader ltea_scheme_reader;

LTEA_BEGIN_DECLS

/* Calls `handler` with `context` for each block that announces `schemes`: the system information,
 * and then the UE's reconfiguration. A P_B of -1 is sent as the value that means the same. A cell
 * with shortened subframes is refused, since those follow from `srs_common`. */
bool ltea_schemes_announce(const ltea_ue_schemes *schemes, ltea_block_handler *handler,
                           void *context, ltea_error *error);

/* A reader that follows the `users` RNTIs of `ues`. They and `cell` hold what is assumed until a
 * message says otherwise, such as a mode of LTEA_AUTO and what the MIB shows. */
ltea_scheme_reader *ltea_scheme_reader_create(const ltea_cell *cell, const ltea_ue_config *ues,
                                              int users, ltea_error *error);
void ltea_scheme_reader_destroy(ltea_scheme_reader *reader);

/* Takes the `size` `bytes` of any downlink transport block for `rnti`. It may start in the middle
 * of a connection, and blocks may be missing, repeated or ciphered. */
void ltea_scheme_reader_take(ltea_scheme_reader *reader, int64_t tti, int rnti,
                             const uint8_t *bytes, int size);

/* Call this before each subframe, until it returns 0. It returns an RNTI whose `schemes` have
 * changed, and writes them. For LTEA_SI_RNTI it writes only their cell. A change that was announced
 * ahead comes in its subframe. Returns -1 for a message that cannot be followed. */
int ltea_scheme_reader_next(ltea_scheme_reader *reader, int64_t tti, ltea_ue_schemes *schemes,
                            ltea_error *error);

LTEA_END_DECLS
#endif
