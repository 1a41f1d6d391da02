/* Segments of a PDU come in any order, overlap, and tell its size only with the last of them. So
 * each PDU is kept as a list of small pages from one pool, which mark the bytes that are there. */
#include "base/base.h"
#include "stack/rlc/am_sides.h"

enum {
    PAGE_BYTES = 64,
    PDU_PAGES = (LTEA_RLC_MAX_AM_PDU + 1) / PAGE_BYTES, /* of the longest PDU */
    /* The PDUs after VR(R) must leave PDU_PAGES free, or they could keep it out for ever. */
    PAGES = 3 * PDU_PAGES,
};

typedef struct page {
    struct page *next;                       /* in order of offset */
    int offset;                              /* of its first byte in the PDU's data field */
    uint64_t received, starts_sdu, ends_sdu; /* a bit for each byte */
    uint8_t bytes[PAGE_BYTES];
} page;

typedef struct {
    page *pages;
    int received; /* bytes */
    int reach;    /* the end of the furthest segment */
    bool has_end; /* the last segment has come, so that `reach` is the size */
    bool polled;  /* it asked for a status report, which waits until VR(MS) has passed it */
} partial_pdu;

struct ltea_rlc_am_rx {
    const ltea_rlc_am_config *config;
    int64_t vr_r, vr_x, vr_ms, vr_h;
    int64_t reordering_ends, status_prohibit_ends;
    bool status_due;
    partial_pdu pdus[LTEA_RLC_AM_MODULUS];
    page *free_pages;
    int free_count;
    page pool[PAGES];
    ltea_rlc_reassembly reassembly;
};

#define PDU(rx, sn) (&(rx)->pdus[(sn) % LTEA_RLC_AM_MODULUS])

ltea_rlc_am_rx *ltea_rlc_am_rx_create(const ltea_rlc_am_config *config, ltea_rlc_sink sink,
                                      ltea_error *error)
{
    ltea_rlc_am_rx *rx = ltea_create(sizeof *rx, error);
    if (rx) {
        rx->config = config;
        rx->reassembly.sink = sink;
        ltea_rlc_am_rx_reset(rx);
    }
    return rx;
}

static void free_page(ltea_rlc_am_rx *rx, page *p)
{
    p->next = rx->free_pages;
    rx->free_pages = p;
    rx->free_count++;
}

void ltea_rlc_am_rx_reset(ltea_rlc_am_rx *rx)
{
    rx->vr_r = rx->vr_x = rx->vr_ms = rx->vr_h = 0;
    rx->reordering_ends = LTEA_TIMER_STOPPED;
    rx->status_prohibit_ends = INT64_MIN;
    rx->status_due = false;
    memset(rx->pdus, 0, sizeof rx->pdus);
    rx->free_pages = NULL;
    rx->free_count = 0;
    for (int i = 0; i < PAGES; i++)
        free_page(rx, &rx->pool[i]);
    rx->reassembly.size = 0;
}

static bool is_complete(const partial_pdu *pdu)
{
    return pdu->has_end && pdu->received == pdu->reach;
}

/* Finds or makes the page of a byte, searching the list from `link`. Returns the link to it. */
static page **page_for(ltea_rlc_am_rx *rx, page **link, int offset)
{
    offset -= offset % PAGE_BYTES;
    while (*link && (*link)->offset < offset)
        link = &(*link)->next;
    if (!*link || (*link)->offset > offset) {
        page *fresh = rx->free_pages;
        rx->free_pages = fresh->next;
        rx->free_count--;
        *fresh = (page){.next = *link, .offset = offset};
        *link = fresh;
    }
    return link;
}

/* Keeps the bytes that are new, and returns whether there were any. */
static bool store(ltea_rlc_am_rx *rx, partial_pdu *pdu, const ltea_rlc_data *data)
{
    const ltea_rlc_header *h = &data->header;
    const int before = pdu->received;
    page **link = &pdu->pages;
    int offset = h->offset;
    for (int element = 0; element < h->elements; element++) {
        const int size = ltea_rlc_element_size(data, element);
        for (int i = 0; i < size; i++, offset++) {
            link = page_for(rx, link, offset);
            page *p = *link;
            const uint64_t bit = UINT64_C(1) << offset % PAGE_BYTES;
            if (p->received & bit)
                continue;
            p->received |= bit;
            p->bytes[offset % PAGE_BYTES] = data->data[offset - h->offset];
            if (i == 0 && (element > 0 || h->starts_sdu))
                p->starts_sdu |= bit;
            if (i == size - 1 && (element < h->elements - 1 || h->ends_sdu))
                p->ends_sdu |= bit;
            pdu->received++;
        }
    }
    return pdu->received > before;
}

/* Empties a complete PDU. Returns false if some of its bytes made no SDU. */
static bool deliver(ltea_rlc_am_rx *rx, partial_pdu *pdu)
{
    const int size = pdu->reach;
    page *next = pdu->pages;
    *pdu = (partial_pdu){0};
    bool all_used = true;
    while (next) {
        page *p = next;
        for (int i = 0; i < min_int(PAGE_BYTES, size - p->offset); i++)
            all_used &= ltea_rlc_reassemble(&rx->reassembly, &p->bytes[i], 1,
                                            p->starts_sdu >> i & 1, p->ends_sdu >> i & 1);
        next = p->next;
        free_page(rx, p);
    }
    return all_used;
}

/* Moves VR(MS) to the first incomplete PDU from `sn` on. */
static void advance_vr_ms(ltea_rlc_am_rx *rx, int64_t sn)
{
    for (; rx->vr_ms < sn || is_complete(PDU(rx, rx->vr_ms)); rx->vr_ms++)
        rx->status_due |= PDU(rx, rx->vr_ms)->polled;
}

/* Delivers the PDUs from VR(R) up to the first gap. Returns false as `deliver` does. */
static bool deliver_in_order(ltea_rlc_am_rx *rx)
{
    bool all_used = true;
    for (; is_complete(PDU(rx, rx->vr_r)); rx->vr_r++)
        all_used &= deliver(rx, PDU(rx, rx->vr_r));
    return all_used;
}

static void give_up_gaps(ltea_rlc_am_rx *rx)
{
    while (rx->vr_r < rx->vr_ms) {
        partial_pdu *gap = PDU(rx, rx->vr_r++);
        gap->reach = 0; /* so that only its pages are freed */
        deliver(rx, gap);
        rx->reassembly.size = 0;
        deliver_in_order(rx);
    }
}

static void start_reordering(ltea_rlc_am_rx *rx, int64_t now)
{
    rx->reordering_ends = now + rx->config->t_reordering;
    rx->vr_x = rx->vr_h;
}

/* Whether a PDU is in the window, and its bytes from `start` to `end` are sure to find pages. */
static bool can_take(const ltea_rlc_am_rx *rx, int64_t sn, int start, int end)
{
    const int pages = (end - 1) / PAGE_BYTES - start / PAGE_BYTES + 1;
    return sn == rx->vr_r ||
           (sn < rx->vr_r + LTEA_RLC_AM_WINDOW && rx->free_count - pages >= PDU_PAGES);
}

bool ltea_rlc_am_rx_receive(ltea_rlc_am_rx *rx, int64_t now, const ltea_rlc_data *data,
                            ltea_error *error)
{
    const ltea_rlc_header *h = &data->header;
    if (rx->config->onlooker && rx->vr_h == 0)
        rx->vr_r = rx->vr_ms = rx->vr_h = h->sn;
    const int64_t sn = ltea_rlc_unwrap(h->sn, rx->vr_r, LTEA_RLC_AM_MODULUS);
    const int end = h->offset + data->data_size;
    const bool is_last = h->format == LTEA_AMD || h->last_segment;
    partial_pdu *pdu = PDU(rx, sn);
    if (end > LTEA_RLC_MAX_AM_PDU || (pdu->has_end && end > pdu->reach) ||
        (is_last && end < pdu->reach))
        return ltea_fail(error, "bytes %d to %d do not fit the size of AMD PDU %d", h->offset,
                         end - 1, h->sn);
    if (!can_take(rx, sn, h->offset, end)) {
        rx->status_due |= h->poll;
        return true;
    }

    const bool is_new = store(rx, pdu, data);
    pdu->reach = max_int(pdu->reach, end);
    pdu->has_end |= is_last;
    pdu->polled |= h->poll;
    rx->status_due |= h->poll && (!is_new || sn < rx->vr_ms);
    if (sn >= rx->vr_h)
        rx->vr_h = sn + 1;
    advance_vr_ms(rx, rx->vr_ms);
    const bool all_used = deliver_in_order(rx);

    if (rx->vr_x <= rx->vr_r)
        rx->reordering_ends = LTEA_TIMER_STOPPED;
    if (is_new && rx->reordering_ends == LTEA_TIMER_STOPPED && rx->vr_h > rx->vr_r)
        start_reordering(rx, now);
    return all_used ||
           ltea_fail(error, "an RLC SDU has no start, or more than %d bytes", LTEA_RLC_MAX_SDU);
}

void ltea_rlc_am_rx_tick(ltea_rlc_am_rx *rx, int64_t now)
{
    if (now < rx->reordering_ends)
        return;
    rx->reordering_ends = LTEA_TIMER_STOPPED;
    advance_vr_ms(rx, rx->vr_x);
    if (rx->config->onlooker)
        give_up_gaps(rx);
    rx->status_due = true;
    if (rx->vr_h > rx->vr_ms)
        start_reordering(rx, now);
}

/* Adds a NACK if `*bits` are left for it. */
static bool add_nack(ltea_rlc_status *status, int *bits, ltea_rlc_nack nack)
{
    const bool whole = nack.first == 0 && nack.last == LTEA_RLC_SO_END;
    const int needed = LTEA_RLC_NACK_BITS + (whole ? 0 : LTEA_RLC_RANGE_BITS);
    if (*bits < needed || status->count == LTEA_RLC_MAX_NACKS)
        return false;
    *bits -= needed;
    status->nacks[status->count++] = nack;
    return true;
}

/* Adds the gaps of an incomplete PDU, and returns whether all of them found room. */
static bool add_gaps(ltea_rlc_status *status, int *bits, int sn, const partial_pdu *pdu)
{
    int gap = 0; /* the byte after the last that was found */
    for (const page *p = pdu->pages; p; p = p->next) {
        for (int offset = p->offset; offset < p->offset + PAGE_BYTES; offset++) {
            if (!(p->received >> offset % PAGE_BYTES & 1))
                continue;
            if (offset > gap && !add_nack(status, bits, (ltea_rlc_nack){sn, gap, offset - 1}))
                return false;
            gap = offset + 1;
        }
    }
    return pdu->has_end || add_nack(status, bits, (ltea_rlc_nack){sn, gap, LTEA_RLC_SO_END});
}

bool ltea_rlc_am_rx_make_status(const ltea_rlc_am_rx *rx, int64_t now, int room,
                                ltea_rlc_status *status)
{
    int bits = 8 * room - LTEA_RLC_STATUS_BITS;
    if (!rx->status_due || now < rx->status_prohibit_ends || bits < 0)
        return false;
    status->count = 0;
    int64_t sn = rx->vr_r;
    for (; sn < rx->vr_ms; sn++) {
        const int before = status->count;
        if (is_complete(PDU(rx, sn)) ||
            add_gaps(status, &bits, (int)(sn % LTEA_RLC_AM_MODULUS), PDU(rx, sn)))
            continue;
        if (status->count == before)
            break;
        /* A gap that is left out would count as received, so the last range takes in the rest. */
        status->nacks[status->count - 1].last = LTEA_RLC_SO_END;
    }
    status->ack_sn = (int)(sn % LTEA_RLC_AM_MODULUS);
    return true;
}

void ltea_rlc_am_rx_status_sent(ltea_rlc_am_rx *rx, int64_t now)
{
    rx->status_due = false;
    rx->status_prohibit_ends = now + rx->config->t_status_prohibit;
}
