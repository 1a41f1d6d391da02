/* The SDUs lie end to end in one stream of bytes, from the first that is not acknowledged. A PDU is
 * a range of that stream, and a segment is a smaller range, so one function writes both. */
#include "base/base.h"
#include "stack/rlc/am_sides.h"

enum { STREAM_BYTES = 1 << 15 };

typedef struct {
    uint8_t value;
    bool starts_sdu : 1, ends_sdu : 1;
    bool pending : 1; /* for retransmission */
} stream_byte;

typedef struct {
    int64_t start, end; /* in the stream */
    int pending;        /* its bytes that wait for retransmission */
    int retx_count;     /* -1 until it is first considered for retransmission */
    bool acknowledged;
} sent_pdu;

struct ltea_rlc_am_tx {
    const ltea_rlc_am_config *config;
    int64_t oldest, sent, queued; /* in the stream: where VT(A) and VT(S) begin, and its end */
    int64_t vt_a, vt_s, poll_sn;
    int64_t pdu_without_poll, byte_without_poll;
    int64_t poll_retransmit_ends;
    bool poll_due, failed;
    sent_pdu pdus[LTEA_RLC_AM_WINDOW];
    stream_byte stream[STREAM_BYTES];
};

#define PDU(tx, sn) (&(tx)->pdus[(sn) % LTEA_RLC_AM_WINDOW])
#define BYTE(tx, position) (&(tx)->stream[(position) % STREAM_BYTES])

ltea_rlc_am_tx *ltea_rlc_am_tx_create(const ltea_rlc_am_config *config, ltea_error *error)
{
    ltea_rlc_am_tx *tx = ltea_create(sizeof *tx, error);
    if (tx) {
        tx->config = config;
        ltea_rlc_am_tx_reset(tx);
    }
    return tx;
}

void ltea_rlc_am_tx_reset(ltea_rlc_am_tx *tx)
{
    tx->oldest = tx->sent = tx->queued = 0;
    tx->vt_a = tx->vt_s = tx->poll_sn = 0;
    tx->pdu_without_poll = tx->byte_without_poll = 0;
    tx->poll_retransmit_ends = LTEA_TIMER_STOPPED;
    tx->poll_due = tx->failed = false;
}

bool ltea_rlc_am_tx_send(ltea_rlc_am_tx *tx, const uint8_t *sdu, int size)
{
    if (size < 1 || size > LTEA_RLC_MAX_SDU || tx->queued + size - tx->oldest > STREAM_BYTES)
        return false;
    for (int i = 0; i < size; i++)
        *BYTE(tx, tx->queued + i) = (stream_byte){sdu[i], i == 0, i == size - 1, false};
    tx->queued += size;
    return true;
}

static bool window_stalled(const ltea_rlc_am_tx *tx)
{
    return tx->vt_s == tx->vt_a + LTEA_RLC_AM_WINDOW;
}

static bool has_new_data(const ltea_rlc_am_tx *tx)
{
    return tx->sent < tx->queued && !window_stalled(tx);
}

/* The first PDU that waits for retransmission, or VT(S). */
static int64_t first_pending(const ltea_rlc_am_tx *tx)
{
    int64_t sn = tx->vt_a;
    while (sn < tx->vt_s && PDU(tx, sn)->pending == 0)
        sn++;
    return sn;
}

/* The condition for a poll in 5.2.2.1 and for a retransmission in 5.2.2.3. */
static bool drained_or_stalled(const ltea_rlc_am_tx *tx)
{
    return window_stalled(tx) || (tx->sent == tx->queued && first_pending(tx) == tx->vt_s);
}

/* The first position from `from` on whose byte is, or is not, pending; or else the PDU's end. */
static int64_t find_pending(const ltea_rlc_am_tx *tx, const sent_pdu *pdu, int64_t from,
                            bool pending)
{
    while (from < pdu->end && BYTE(tx, from)->pending != pending)
        from++;
    return from;
}

/* The bytes from `from` to the end of their SDU, or to `to` if that comes first. */
static int element_size(const ltea_rlc_am_tx *tx, int64_t from, int64_t to)
{
    int size = 1;
    while (from + size < to && !BYTE(tx, from + size)->starts_sdu)
        size++;
    return size;
}

/* As much of a range as one PDU can take. */
static ltea_rlc_packing pack(const ltea_rlc_am_tx *tx, ltea_rlc_format format, int64_t from,
                             int64_t to, int room)
{
    ltea_rlc_packing packing = {.format = format, .room = room};
    for (int64_t next = from; next < to && ltea_rlc_pack(&packing, element_size(tx, next, to));)
        next = from + packing.data_size;
    return packing;
}

static void add_to_backlog(const ltea_rlc_am_tx *tx, ltea_rlc_format format, int64_t from,
                           int64_t to, ltea_rlc_backlog *backlog)
{
    while (from < to) {
        const ltea_rlc_packing packing = pack(tx, format, from, to, LTEA_RLC_MAX_AM_PDU);
        backlog->bytes += ltea_rlc_packed_size(&packing);
        backlog->pdus++;
        from += packing.data_size;
    }
}

ltea_rlc_backlog ltea_rlc_am_tx_backlog(const ltea_rlc_am_tx *tx)
{
    ltea_rlc_backlog backlog = {0};
    for (int64_t sn = first_pending(tx); sn < tx->vt_s; sn++) {
        const sent_pdu *pdu = PDU(tx, sn);
        const bool whole = pdu->pending == pdu->end - pdu->start;
        for (int64_t to = pdu->start; pdu->pending && to < pdu->end;) {
            const int64_t from = find_pending(tx, pdu, to, true);
            to = find_pending(tx, pdu, from, false);
            add_to_backlog(tx, whole ? LTEA_AMD : LTEA_AMD_SEGMENT, from, to, &backlog);
        }
    }
    if (has_new_data(tx))
        add_to_backlog(tx, LTEA_AMD, tx->sent, tx->queued, &backlog);
    return backlog;
}

/* Decides on the P bit of a PDU that has already left the buffers. 5.2.2.1. */
static bool poll(ltea_rlc_am_tx *tx, int64_t now)
{
    const ltea_rlc_am_config *config = tx->config;
    const bool counted = (config->poll_pdu && tx->pdu_without_poll >= config->poll_pdu) ||
                         (config->poll_byte && tx->byte_without_poll >= config->poll_byte);
    if (!tx->poll_due && !counted && !drained_or_stalled(tx))
        return false;
    tx->poll_due = false;
    tx->pdu_without_poll = tx->byte_without_poll = 0;
    tx->poll_sn = tx->vt_s - 1;
    tx->poll_retransmit_ends = now + config->t_poll_retransmit;
    return true;
}

static int write_range(ltea_rlc_am_tx *tx, int64_t now, int64_t sn, int64_t from,
                       const ltea_rlc_packing *packing, uint8_t *pdu)
{
    const int64_t to = from + packing->data_size;
    const ltea_rlc_header header = {.format = packing->format,
                                    .sn = (int)(sn % LTEA_RLC_AM_MODULUS),
                                    .starts_sdu = BYTE(tx, from)->starts_sdu,
                                    .ends_sdu = BYTE(tx, to - 1)->ends_sdu,
                                    .elements = packing->elements,
                                    .poll = poll(tx, now),
                                    .offset = (int)(from - PDU(tx, sn)->start),
                                    .last_segment = to == PDU(tx, sn)->end};
    uint8_t *data = ltea_rlc_write_header(&header, pdu);
    for (int i = 0; i < packing->data_size; i++)
        data[i] = BYTE(tx, from + i)->value;
    for (int element = 0; element < packing->elements; element++) {
        const int size = element_size(tx, from, to);
        ltea_rlc_write_li(&header, pdu, element, size);
        from += size;
    }
    return ltea_rlc_packed_size(packing);
}

static void set_pending(ltea_rlc_am_tx *tx, sent_pdu *pdu, int64_t from, int64_t to, bool pending)
{
    for (; from < to && from < pdu->end; from++) {
        pdu->pending += pending - BYTE(tx, from)->pending;
        BYTE(tx, from)->pending = pending;
    }
}

static int retransmit(ltea_rlc_am_tx *tx, int64_t now, int64_t sn, uint8_t *pdu, int room)
{
    sent_pdu *original = PDU(tx, sn);
    const int64_t from = find_pending(tx, original, original->start, true);
    const int64_t to = find_pending(tx, original, from, false);
    ltea_rlc_packing packing = pack(tx, LTEA_AMD, from, to, room);
    if (packing.data_size < original->end - original->start)
        packing = pack(tx, LTEA_AMD_SEGMENT, from, to, room);
    if (packing.elements == 0)
        return 0;
    set_pending(tx, original, from, from + packing.data_size, false);
    return write_range(tx, now, sn, from, &packing, pdu);
}

int ltea_rlc_am_tx_write(ltea_rlc_am_tx *tx, int64_t now, uint8_t *pdu, int room)
{
    const int64_t pending = first_pending(tx);
    if (pending < tx->vt_s)
        return retransmit(tx, now, pending, pdu, room);
    if (!has_new_data(tx))
        return 0;
    const int64_t from = tx->sent;
    const ltea_rlc_packing packing = pack(tx, LTEA_AMD, from, tx->queued, room);
    if (packing.elements == 0)
        return 0;
    const int64_t sn = tx->vt_s++;
    tx->sent += packing.data_size;
    *PDU(tx, sn) = (sent_pdu){.start = from, .end = tx->sent, .retx_count = -1};
    tx->pdu_without_poll++;
    tx->byte_without_poll += packing.data_size;
    return write_range(tx, now, sn, from, &packing, pdu);
}

/* For the bytes `first` to `last` of a PDU. 5.2.1. */
static void consider_for_retransmission(ltea_rlc_am_tx *tx, sent_pdu *pdu, int first, int last)
{
    if (pdu->acknowledged)
        return;
    /* A range that lies outside the PDU still says that something of it is missing. */
    if (first >= pdu->end - pdu->start)
        first = 0;
    if (pdu->pending == 0 && ++pdu->retx_count >= tx->config->max_retx_threshold)
        tx->failed = true;
    set_pending(tx, pdu, pdu->start + first, pdu->start + last + 1, true);
}

bool ltea_rlc_am_tx_take_status(ltea_rlc_am_tx *tx, int64_t now, const ltea_rlc_status *status,
                                ltea_error *error)
{
    const int64_t ack_sn =
        ltea_rlc_unwrap(status->ack_sn, tx->vt_a - LTEA_RLC_AM_WINDOW + 1, LTEA_RLC_AM_MODULUS);
    if (ack_sn > tx->vt_s)
        return ltea_fail(error, "ACK_SN is %d, but the next PDU to be sent is %d", status->ack_sn,
                         (int)(tx->vt_s % LTEA_RLC_AM_MODULUS));
    if (ack_sn < tx->vt_a) /* HARQ let a newer report overtake it */
        return true;

    bool missing[LTEA_RLC_AM_WINDOW] = {0};
    bool answers_poll = tx->poll_sn < ack_sn;
    for (int i = 0; i < status->count; i++) {
        const ltea_rlc_nack *nack = &status->nacks[i];
        const int64_t sn = ltea_rlc_unwrap(nack->sn, tx->vt_a, LTEA_RLC_AM_MODULUS);
        if (sn >= tx->vt_s)
            continue;
        missing[sn - tx->vt_a] = true;
        answers_poll |= sn == tx->poll_sn;
        consider_for_retransmission(tx, PDU(tx, sn), nack->first, nack->last);
    }
    for (int64_t sn = tx->vt_a; sn < ack_sn; sn++) {
        if (!missing[sn - tx->vt_a]) {
            PDU(tx, sn)->acknowledged = true;
            PDU(tx, sn)->pending = 0;
        }
    }
    for (; tx->vt_a < tx->vt_s && PDU(tx, tx->vt_a)->acknowledged; tx->vt_a++)
        tx->oldest = PDU(tx, tx->vt_a)->end;
    if (answers_poll)
        tx->poll_retransmit_ends = LTEA_TIMER_STOPPED;

    /* A report that contradicts an earlier one can answer the poll and ask for nothing. Without the
     * timer, nothing would then ask after the PDUs that are still unacknowledged. */
    const bool idle = !has_new_data(tx) && first_pending(tx) == tx->vt_s;
    if (idle && tx->vt_a < tx->vt_s && tx->poll_retransmit_ends == LTEA_TIMER_STOPPED)
        tx->poll_retransmit_ends = now + tx->config->t_poll_retransmit;
    return true;
}

void ltea_rlc_am_tx_tick(ltea_rlc_am_tx *tx, int64_t now)
{
    if (now < tx->poll_retransmit_ends)
        return;
    tx->poll_retransmit_ends = LTEA_TIMER_STOPPED;
    tx->poll_due = true;
    if (tx->vt_a < tx->vt_s && drained_or_stalled(tx)) {
        sent_pdu *newest = PDU(tx, tx->vt_s - 1);
        consider_for_retransmission(tx, newest->acknowledged ? PDU(tx, tx->vt_a) : newest, 0,
                                    LTEA_RLC_SO_END);
    }
}

bool ltea_rlc_am_tx_acknowledged(const ltea_rlc_am_tx *tx)
{
    return tx->oldest == tx->queued;
}

bool ltea_rlc_am_tx_failed(const ltea_rlc_am_tx *tx)
{
    return tx->failed;
}
