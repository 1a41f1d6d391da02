/* PDCP without ciphering, integrity protection or header compression, which leaves the sequence
 * numbers. TS 36.323 5.1 and 6.2. */
#pragma once

#include <ltea/common.h>

enum { LTEA_PDCP_SRB_SN_BITS = 5, LTEA_PDCP_MAX_HEADER = 2, LTEA_PDCP_MAC_I_BYTES = 4 };

/* One bearer, both ways. Set `sn_bits`, to 5 for an SRB and to 7 or 12 for a DRB; the rest is 0. */
typedef struct {
    int sn_bits;
    int next_tx_sn, next_rx_sn;
} ltea_pdcp;

int ltea_pdcp_header_size(const ltea_pdcp *pdcp);

/* Writes the next PDU's header. On an SRB the message follows it, and then a MAC-I of zeros. */
void ltea_pdcp_write_header(const ltea_pdcp *pdcp, uint8_t *header);

/* Moves on to the next SN, once RLC has taken the PDU. */
void ltea_pdcp_count_sent(ltea_pdcp *pdcp);

typedef struct {
    const uint8_t *bytes;
    int size;
    int missed; /* the SNs that were skipped before it, modulo their range */
} ltea_pdcp_sdu;

/* Takes the PDUs in the order in which RLC delivers them. Fails on one with no data and on a
 * control PDU. The MAC-I is not checked. */
bool ltea_pdcp_read(ltea_pdcp *pdcp, const uint8_t *pdu, int size, ltea_pdcp_sdu *sdu,
                    ltea_error *error);
