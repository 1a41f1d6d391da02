#include "stack/pdcp/pdcp.h"

#include "base/base.h"

#include <ltea/station.h>

enum { DATA_BIT = 0x80 }; /* D/C, which only a DRB's PDUs have */

static bool is_srb(const ltea_pdcp *pdcp)
{
    return pdcp->sn_bits == LTEA_PDCP_SRB_SN_BITS;
}

static int wrap_sn(const ltea_pdcp *pdcp, int sn)
{
    return sn & ((1 << pdcp->sn_bits) - 1);
}

int ltea_pdcp_header_size(const ltea_pdcp *pdcp)
{
    return ceil_div(pdcp->sn_bits, 8);
}

void ltea_pdcp_write_header(const ltea_pdcp *pdcp, uint8_t *header)
{
    header[0] = pdcp->next_tx_sn >> 8;
    header[ltea_pdcp_header_size(pdcp) - 1] = pdcp->next_tx_sn & 0xFF;
    if (!is_srb(pdcp))
        header[0] |= DATA_BIT;
}

void ltea_pdcp_count_sent(ltea_pdcp *pdcp)
{
    pdcp->next_tx_sn = wrap_sn(pdcp, pdcp->next_tx_sn + 1);
}

bool ltea_pdcp_read(ltea_pdcp *pdcp, const uint8_t *pdu, int size, ltea_pdcp_sdu *sdu,
                    ltea_error *error)
{
    const int header_size = ltea_pdcp_header_size(pdcp);
    const int data_size = size - header_size - (is_srb(pdcp) ? LTEA_PDCP_MAC_I_BYTES : 0);
    if (data_size < 1 || data_size > LTEA_MAX_DATAGRAM)
        return ltea_fail(error, "a PDCP PDU has %d bytes of data; 1 to %d are allowed",
                         max_int(data_size, 0), LTEA_MAX_DATAGRAM);
    if (!is_srb(pdcp) && !(pdu[0] & DATA_BIT))
        return ltea_fail(error, "a PDCP control PDU came on a bearer that uses none");
    const int sn = wrap_sn(pdcp, header_size == 2 ? pdu[0] << 8 | pdu[1] : pdu[0]);
    *sdu = (ltea_pdcp_sdu){pdu + header_size, data_size, wrap_sn(pdcp, sn - pdcp->next_rx_sn)};
    pdcp->next_rx_sn = wrap_sn(pdcp, sn + 1);
    return true;
}
