/* MAC PDUs of DL-SCH and UL-SCH, with their control elements. TS 36.321 6.1.2, 6.1.3 and 6.2.1.
 * Sizes are in bytes. */
#pragma once

#include <ltea/cell.h>

enum {
    LTEA_LCID_CCCH = 0, /* SRB0 */
    LTEA_LCID_SRB1 = 1,
    LTEA_MAX_LCID = 10,
    LTEA_LCGS = 4,             /* logical channel groups */
    LTEA_CONTENTION_BYTES = 6, /* of the contention resolution identity */
    LTEA_MAC_MAX_SDUS = 64,    /* in one PDU */
    LTEA_MAC_MAX_L = 32767,    /* only an SDU that ends the PDU can be longer */
};

typedef enum { LTEA_BSR_NONE, LTEA_BSR_SHORT, LTEA_BSR_TRUNCATED, LTEA_BSR_LONG } ltea_bsr_format;

/* The control elements of one PDU. All zeros is none. */
typedef struct {
    /* Downlink */
    bool has_contention_resolution;
    uint8_t contention_resolution[LTEA_CONTENTION_BYTES]; /* the start of Msg3's CCCH SDU */
    bool has_timing_advance;
    int timing_advance; /* 0 to 63: the UE advances by (this - 31) * 16 Ts more */
    bool drx_command;

    /* Uplink */
    int c_rnti; /* 0: none */
    bool has_power_headroom;
    int power_headroom; /* 0 to 63: the headroom in dB, rounded down, plus 23 */
    ltea_bsr_format bsr;
    int bsr_group; /* the one group in a short or a truncated BSR */
    /* Indices for ltea_bsr_bytes. Groups that the BSR leaves out are 0: after a short BSR they are
     * empty, and after a truncated one they are unknown. */
    int buffer_size[LTEA_LCGS];
} ltea_mac_control;

typedef struct {
    int lcid; /* 0 to LTEA_MAX_LCID */
    const uint8_t *bytes;
    int size; /* at least 1 */
} ltea_mac_sdu;

typedef struct {
    ltea_mac_control control;
    int sdu_count;
    ltea_mac_sdu sdus[LTEA_MAC_MAX_SDUS];
} ltea_mac_pdu;

/* The smallest block that holds the PDU. Any larger one does too. */
int ltea_mac_pdu_size(const ltea_mac_pdu *pdu);

/* The longest SDU that could be added to the PDU in a block of `size`; 0 or less if none. */
int ltea_mac_pdu_room(const ltea_mac_pdu *pdu, int size);

/* Writes all `size` bytes of a block, with the padding. Fails if the PDU does not fit, has a value
 * out of range, or has a control element of the other direction. */
bool ltea_mac_pdu_write(const ltea_mac_pdu *pdu, ltea_direction direction, uint8_t *block, int size,
                        ltea_error *error);

/* The SDUs point into `block`. A malformed block fails and leaves `pdu` empty. */
bool ltea_mac_pdu_read(const uint8_t *block, int size, ltea_direction direction, ltea_mac_pdu *pdu,
                       ltea_error *error);

/* The PDU's first SDU of a logical channel, or NULL. */
const ltea_mac_sdu *ltea_mac_pdu_find(const ltea_mac_pdu *pdu, int lcid);

/* Table 6.1.3.1-1: the index, 0 to 63, for so many bytes, and the most bytes that an index stands
 * for. Index 63 has no upper limit, and gives the least that it stands for. */
int ltea_bsr_index(int bytes);
int ltea_bsr_bytes(int index);
