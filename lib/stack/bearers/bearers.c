/* The bearers' setup, their queues, and what they receive. multiplex.c fills the blocks. */
#include "base/base.h"
#include "stack/bearers/state.h"

enum { FIRST_DRB_LCID = 3, MAX_QUEUE_BYTES = 1 << 28 };

static void deliver_message(void *context, const uint8_t *pdu, int size)
{
    ltea_bearers *b = context;
    ltea_pdcp_sdu sdu;
    if (!ltea_pdcp_read(&b->srb1_pdcp, pdu, size, &sdu, &b->cause))
        b->discarded = true;
    else if (b->handlers.message)
        b->handlers.message(b->handlers.context, 1, sdu.bytes, sdu.size);
}

static void deliver_datagram(void *context, const uint8_t *pdu, int size)
{
    ltea_bearers *b = context;
    ltea_pdcp_sdu sdu;
    if (!ltea_pdcp_read(&b->drb_pdcp, pdu, size, &sdu, &b->cause)) {
        b->discarded = true;
        return;
    }
    b->received.lost += sdu.missed;
    b->received.datagrams++;
    b->received.bytes += sdu.size;
    if (b->handlers.datagram)
        b->handlers.datagram(b->handlers.context, sdu.bytes, sdu.size);
}

static bool check_range(const char *name, int value, int least, int most, ltea_error *error)
{
    return (value >= least && value <= most) ||
           ltea_fail(error, "%s is %d; it must be %d to %d", name, value, least, most);
}

static bool check_either(const char *name, int value, int one, int other, ltea_error *error)
{
    return value == one || value == other ||
           ltea_fail(error, "%s is %d; it must be %d or %d", name, value, one, other);
}

static bool check_least(const char *name, int value, int least, ltea_error *error)
{
    return value >= least ||
           ltea_fail(error, "%s is %d; it must be at least %d", name, value, least);
}

ltea_bearers *ltea_bearers_create(ltea_direction sends, int queue_bytes, int reordering_bytes,
                                  ltea_bearer_handlers handlers, ltea_error *error)
{
    if (!check_range("queue_bytes", queue_bytes, 0, MAX_QUEUE_BYTES, error) ||
        !check_range("reordering_bytes", reordering_bytes, 0, MAX_QUEUE_BYTES, error))
        return NULL;
    ltea_bearers *b = ltea_create(sizeof *b, error);
    if (!b)
        return NULL;
    b->sends = sends;
    b->receives = sends == LTEA_DOWNLINK ? LTEA_UPLINK : LTEA_DOWNLINK;
    b->handlers = handlers;
    b->srb1_pdcp.sn_bits = LTEA_PDCP_SRB_SN_BITS;
    const ltea_rlc_sink datagrams = {deliver_datagram, b};
    ADD_PART(b, srb0, ltea_queue_create(0, LTEA_MAX_DATAGRAM, error));
    ADD_PART(b, srb1, ltea_rlc_am_create((ltea_rlc_sink){deliver_message, b}, error));
    ADD_PART(b, drb_tx, ltea_rlc_um_tx_create(queue_bytes, error));
    ADD_PART(b, drb_rx, ltea_rlc_um_rx_create(reordering_bytes, datagrams, error));
    return ltea_finish(b);
}

static void release_drb(ltea_bearers *b)
{
    b->sent.dropped += ltea_rlc_um_tx_queued(b->drb_tx);
    ltea_rlc_um_tx_reset(b->drb_tx);
    ltea_rlc_um_rx_reset(b->drb_rx);
    b->has_drb = false;
}

void ltea_bearers_reset(ltea_bearers *b)
{
    ltea_queue_clear(b->srb0);
    ltea_rlc_am_reset(b->srb1);
    b->srb1_pdcp = (ltea_pdcp){.sn_bits = LTEA_PDCP_SRB_SN_BITS};
    b->has_srb1 = false;
    release_drb(b);
}

bool ltea_bearers_set_srb1(ltea_bearers *b, const ltea_rlc_am_config *config, ltea_error *error)
{
    if (!check_least("t_poll_retransmit", config->t_poll_retransmit, 1, error) ||
        !check_least("poll_pdu", config->poll_pdu, 0, error) ||
        !check_least("poll_byte", config->poll_byte, 0, error) ||
        !check_least("max_retx_threshold", config->max_retx_threshold, 1, error) ||
        !check_least("t_reordering", config->t_reordering, 0, error) ||
        !check_least("t_status_prohibit", config->t_status_prohibit, 0, error))
        return false;
    ltea_rlc_am_configure(b->srb1, config);
    b->has_srb1 = true;
    return true;
}

bool ltea_bearers_set_drb(ltea_bearers *b, const ltea_drb_config *config, ltea_error *error)
{
    const ltea_rlc_um_config *rlc = &config->rlc;
    if (!check_range("lcid", config->lcid, FIRST_DRB_LCID, LTEA_MAX_LCID, error) ||
        !check_range("group", config->group, 0, LTEA_LCGS - 1, error) ||
        !check_either("pdcp_sn_bits", config->pdcp_sn_bits, 7, 12, error) ||
        !check_either("tx_sn_bits", rlc->tx_sn_bits, 5, 10, error) ||
        !check_either("rx_sn_bits", rlc->rx_sn_bits, 5, 10, error) ||
        !check_least("t_reordering", rlc->t_reordering, 0, error))
        return false;
    if (!b->has_drb || config->pdcp_sn_bits != b->drb.pdcp_sn_bits ||
        rlc->tx_sn_bits != b->drb.rlc.tx_sn_bits || rlc->rx_sn_bits != b->drb.rlc.rx_sn_bits) {
        release_drb(b);
        b->drb_pdcp = (ltea_pdcp){.sn_bits = config->pdcp_sn_bits};
    }
    ltea_rlc_um_tx_configure(b->drb_tx, rlc);
    ltea_rlc_um_rx_configure(b->drb_rx, rlc);
    b->drb = *config;
    b->has_drb = true;
    return true;
}

void ltea_bearers_tick(ltea_bearers *b, int64_t now)
{
    b->now = now;
    ltea_rlc_am_tick(b->srb1, now);
    ltea_rlc_um_rx_tick(b->drb_rx, now);
}

static bool queue_on_srb0(ltea_bearers *b, const uint8_t *bytes, int size)
{
    uint8_t *sdu = ltea_queue_push(b->srb0, size);
    if (sdu)
        memcpy(sdu, bytes, size);
    return sdu != NULL;
}

static bool queue_on_srb1(ltea_bearers *b, const uint8_t *bytes, int size)
{
    const int header_size = ltea_pdcp_header_size(&b->srb1_pdcp);
    ltea_pdcp_write_header(&b->srb1_pdcp, b->scratch);
    memcpy(b->scratch + header_size, bytes, size);
    memset(b->scratch + header_size + size, 0, LTEA_PDCP_MAC_I_BYTES);
    if (!ltea_rlc_am_send(b->srb1, b->scratch, header_size + size + LTEA_PDCP_MAC_I_BYTES))
        return false;
    ltea_pdcp_count_sent(&b->srb1_pdcp);
    return true;
}

bool ltea_bearers_send_message(ltea_bearers *b, int srb, const uint8_t *bytes, int size,
                               ltea_error *error)
{
    if (!check_range("the message's size", size, 1, LTEA_MAX_DATAGRAM, error))
        return false;
    if (srb != 0 && (srb != 1 || !b->has_srb1))
        return ltea_fail(error, "SRB%d is not set up", srb);
    return (srb == 0 ? queue_on_srb0(b, bytes, size) : queue_on_srb1(b, bytes, size)) ||
           ltea_fail(error, "SRB%d has no room for a message of %d bytes", srb, size);
}

static bool queue_datagram(ltea_bearers *b, const uint8_t *bytes, int size, ltea_error *error)
{
    if (!check_range("the datagram's size", size, 1, LTEA_MAX_DATAGRAM, error))
        return false;
    if (!b->has_drb)
        return ltea_fail(error, "the data bearer is not set up");
    uint8_t header[LTEA_PDCP_MAX_HEADER];
    ltea_pdcp_write_header(&b->drb_pdcp, header);
    if (!ltea_rlc_um_tx_send(b->drb_tx, header, ltea_pdcp_header_size(&b->drb_pdcp), bytes, size))
        return ltea_fail(error, "the datagram has %d bytes; the queue has room for %d", size,
                         ltea_bearers_room(b));
    ltea_pdcp_count_sent(&b->drb_pdcp);
    return true;
}

bool ltea_bearers_send_datagram(ltea_bearers *b, const uint8_t *bytes, int size, ltea_error *error)
{
    const bool queued = queue_datagram(b, bytes, size, error);
    b->sent.dropped += !queued;
    return queued;
}

int ltea_bearers_room(const ltea_bearers *b)
{
    const int room = ltea_rlc_um_tx_room(b->drb_tx) - ltea_pdcp_header_size(&b->drb_pdcp);
    return b->has_drb ? clamp_int(room, 0, LTEA_MAX_DATAGRAM) : 0;
}

static bool demultiplex(ltea_bearers *b, const ltea_mac_sdu *sdu, ltea_error *error)
{
    if (sdu->lcid == LTEA_LCID_CCCH) {
        if (b->handlers.message)
            b->handlers.message(b->handlers.context, 0, sdu->bytes, sdu->size);
        return true;
    }
    if (b->has_srb1 && sdu->lcid == LTEA_LCID_SRB1)
        return ltea_rlc_am_receive(b->srb1, b->now, sdu->bytes, sdu->size, error);
    if (b->has_drb && sdu->lcid == b->drb.lcid)
        return ltea_rlc_um_rx_receive(b->drb_rx, b->now, sdu->bytes, sdu->size, error);
    return ltea_fail(error, "%d bytes came for LCID %d, which has no bearer", sdu->size, sdu->lcid);
}

bool ltea_bearers_receive(ltea_bearers *b, const uint8_t *block, int size,
                          ltea_mac_control *control, ltea_error *error)
{
    ltea_mac_pdu pdu;
    b->discarded = !ltea_mac_pdu_read(block, size, b->receives, &pdu, &b->cause);
    if (control)
        *control = pdu.control;
    for (int i = 0; i < pdu.sdu_count; i++)
        if (!demultiplex(b, &pdu.sdus[i], &b->cause))
            b->discarded = true;
    if (b->discarded && error)
        *error = b->cause;
    return !b->discarded;
}

bool ltea_bearers_acknowledged(const ltea_bearers *b)
{
    return ltea_rlc_am_acknowledged(b->srb1);
}

bool ltea_bearers_failed(const ltea_bearers *b)
{
    return ltea_rlc_am_failed(b->srb1);
}

static void move_counts(ltea_traffic *from, ltea_traffic *to)
{
    to->bytes += from->bytes;
    to->datagrams += from->datagrams;
    to->dropped += from->dropped;
    to->lost += from->lost;
    *from = (ltea_traffic){0};
}

void ltea_bearers_add_traffic(ltea_bearers *b, ltea_traffic traffic[2])
{
    move_counts(&b->sent, &traffic[b->sends]);
    move_counts(&b->received, &traffic[b->receives]);
}
