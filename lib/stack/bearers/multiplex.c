/* Fills a transport block by priority, and reports the buffer status. TS 36.321 5.4.3 and 5.4.5. */
#include "base/base.h"
#include "stack/bearers/state.h"

enum { SRB_GROUP = 0, MAX_SUBHEADER = 3 };

static int with_subheaders(ltea_rlc_backlog backlog)
{
    return backlog.bytes + MAX_SUBHEADER * backlog.pdus;
}

int ltea_bearers_waiting(const ltea_bearers *b, int by_group[LTEA_LCGS])
{
    int signalling = with_subheaders(ltea_rlc_am_backlog(b->srb1, b->now));
    for (const uint8_t *sdu = ltea_queue_front(b->srb0); sdu; sdu = ltea_queue_next(b->srb0, sdu))
        signalling += with_subheaders((ltea_rlc_backlog){ltea_queued_size(sdu), 1});
    int data = with_subheaders(ltea_rlc_um_tx_backlog(b->drb_tx, b->now));
    /* What an L field cannot span goes in a further PDU, with its own header and subheader. */
    data += data / LTEA_MAC_MAX_L * 2 * MAX_SUBHEADER;
    if (by_group) {
        memset(by_group, 0, LTEA_LCGS * sizeof *by_group);
        by_group[SRB_GROUP] = signalling;
        by_group[b->drb.group] += data;
    }
    return signalling + data;
}

/* A block in the making. Its SDUs lie in the bearers' scratch memory. */
typedef struct {
    ltea_mac_pdu pdu;
    int size;
    uint8_t *next; /* where the next SDU goes */
} draft;

static int room(const draft *d)
{
    return ltea_mac_pdu_room(&d->pdu, d->size);
}

/* Adds the SDU that has been written at `next`. Returns false if its size is 0. */
static bool add_sdu(draft *d, int lcid, int size)
{
    if (size == 0)
        return false;
    d->pdu.sdus[d->pdu.sdu_count++] = (ltea_mac_sdu){lcid, d->next, size};
    d->next += size;
    return true;
}

static bool add_srb0(ltea_bearers *b, draft *d)
{
    const uint8_t *message = ltea_queue_front(b->srb0);
    if (!message || ltea_queued_size(message) > room(d))
        return false;
    memcpy(d->next, message, ltea_queued_size(message));
    add_sdu(d, LTEA_LCID_CCCH, ltea_queued_size(message));
    ltea_queue_pop(b->srb0);
    return true;
}

static void add_srb1(ltea_bearers *b, draft *d)
{
    while (add_sdu(d, LTEA_LCID_SRB1, ltea_rlc_am_write(b->srb1, b->now, d->next, room(d))))
        ;
}

/* One PDU for a block keeps the rate of SNs low. But a PDU that is too long for an L field must
 * leave no more than the two bytes of padding that can go at the block's start. */
static int drb_room(const ltea_bearers *b, const draft *d)
{
    const int most = room(d);
    if (most > LTEA_MAC_MAX_L && ltea_rlc_um_tx_next_size(b->drb_tx, b->now, most) < most - 2)
        return LTEA_MAC_MAX_L;
    return most;
}

static void add_drb(ltea_bearers *b, draft *d)
{
    ltea_rlc_um_tx *tx = b->drb_tx;
    const int queued = ltea_rlc_um_tx_queued(tx);
    const int queued_bytes = ltea_rlc_um_tx_queued_bytes(tx);
    while (add_sdu(d, b->drb.lcid, ltea_rlc_um_tx_write(tx, b->now, d->next, drb_room(b, d))))
        ;
    const int datagrams = queued - ltea_rlc_um_tx_queued(tx);
    const int headers = datagrams * ltea_pdcp_header_size(&b->drb_pdcp);
    b->sent.datagrams += datagrams;
    b->sent.bytes += queued_bytes - ltea_rlc_um_tx_queued_bytes(tx) - headers;
}

static bool several_groups_wait(const ltea_bearers *b)
{
    int bytes[LTEA_LCGS];
    const int total = ltea_bearers_waiting(b, bytes);
    return bytes[SRB_GROUP] > 0 && bytes[SRB_GROUP] < total;
}

/* Makes room for a BSR of this format, if the block has it. */
static bool reserve_bsr(draft *d, ltea_bsr_format format)
{
    d->pdu.control.bsr = format;
    if (ltea_mac_pdu_size(&d->pdu) > d->size)
        d->pdu.control.bsr = LTEA_BSR_NONE;
    return d->pdu.control.bsr != LTEA_BSR_NONE;
}

static void reserve_regular_bsr(const ltea_bearers *b, draft *d)
{
    /* If all the data fit, they come before a report that would say that nothing is left. */
    if (ltea_bearers_waiting(b, NULL) > room(d) + MAX_SUBHEADER)
        reserve_bsr(d, several_groups_wait(b) ? LTEA_BSR_LONG : LTEA_BSR_SHORT);
}

static void reserve_padding_bsr(const ltea_bearers *b, draft *d)
{
    if (!reserve_bsr(d, LTEA_BSR_LONG))
        reserve_bsr(d, several_groups_wait(b) ? LTEA_BSR_TRUNCATED : LTEA_BSR_SHORT);
}

static void set_buffer_sizes(const ltea_bearers *b, ltea_mac_control *control)
{
    int bytes[LTEA_LCGS];
    ltea_bearers_waiting(b, bytes);
    control->bsr_group = bytes[SRB_GROUP] || !bytes[b->drb.group] ? SRB_GROUP : b->drb.group;
    for (int group = 0; group < LTEA_LCGS; group++)
        control->buffer_size[group] = ltea_bsr_index(bytes[group]);
}

bool ltea_bearers_fill(ltea_bearers *b, const ltea_mac_control *control, bool regular_bsr,
                       uint8_t *block, int size, ltea_block_contents *contents, ltea_error *error)
{
    if (size > (int)sizeof b->scratch)
        return ltea_fail(error, "the block has %d bytes; LTE's largest has %d", size,
                         (int)sizeof b->scratch);
    draft d = {.size = size, .next = b->scratch};
    if (control)
        d.pdu.control = *control;
    d.pdu.control.bsr = LTEA_BSR_NONE;
    /* The control elements are tried alone, so that a refusal costs no data. */
    const int control_size = ltea_mac_pdu_size(&d.pdu);
    if (!ltea_mac_pdu_write(&d.pdu, b->sends, block, min_int(size, control_size + 1), error))
        return false;

    const bool uplink = b->sends == LTEA_UPLINK;
    const bool has_ccch = add_srb0(b, &d);
    if (uplink && regular_bsr)
        reserve_regular_bsr(b, &d);
    add_srb1(b, &d);
    add_drb(b, &d);
    if (uplink && d.pdu.control.bsr == LTEA_BSR_NONE)
        reserve_padding_bsr(b, &d);
    const ltea_bsr_format bsr = d.pdu.control.bsr;
    if (bsr != LTEA_BSR_NONE)
        set_buffer_sizes(b, &d.pdu.control);

    if (contents) {
        const bool full_bsr = bsr == LTEA_BSR_SHORT || bsr == LTEA_BSR_LONG;
        *contents = (ltea_block_contents){
            .useful = control_size > 0 || d.pdu.sdu_count > 0 || (regular_bsr && full_bsr),
            .sdus = d.pdu.sdu_count,
            .has_ccch = has_ccch,
            .reported = full_bsr || ltea_bearers_waiting(b, NULL) == 0};
    }
    return ltea_mac_pdu_write(&d.pdu, b->sends, block, size, error);
}
