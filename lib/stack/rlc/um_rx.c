#include "base/base.h"
#include "stack/rlc/pdu.h"
#include "stack/rlc/queue.h"
#include "stack/rlc/um.h"

#include <ltea/sch.h>

enum {
    MAX_MODULUS = 1024,
    /* Subframes. HARQ delays no block so long: the longest t-Reordering is 200. */
    LONGER_THAN_HARQ = 500,
};

struct ltea_rlc_um_rx {
    ltea_rlc_format format;
    int window, t_reordering;
    int64_t vr_ur, vr_ux, vr_uh;
    int64_t reordering_ends;
    int64_t last_taken;               /* when a PDU was last not discarded */
    ltea_queue *buffer;               /* the PDUs that wait, in their order of arrival */
    const uint8_t *held[MAX_MODULUS]; /* the same, by SN */
    ltea_rlc_reassembly reassembly;
};

ltea_rlc_um_rx *ltea_rlc_um_rx_create(int reordering_bytes, ltea_rlc_sink sink, ltea_error *error)
{
    ltea_rlc_um_rx *rx = ltea_create(sizeof *rx, error);
    if (!rx)
        return NULL;
    rx->reassembly.sink = sink;
    rx->reordering_ends = LTEA_TIMER_STOPPED;
    ADD_PART(rx, buffer, ltea_queue_create(reordering_bytes, LTEA_MAX_TBS / 8, error));
    return ltea_finish(rx);
}

void ltea_rlc_um_rx_reset(ltea_rlc_um_rx *rx)
{
    rx->vr_ur = rx->vr_ux = rx->vr_uh = 0;
    rx->reordering_ends = LTEA_TIMER_STOPPED;
    ltea_queue_clear(rx->buffer);
    memset((void *)rx->held, 0, sizeof rx->held);
    rx->reassembly.size = 0;
}

void ltea_rlc_um_rx_configure(ltea_rlc_um_rx *rx, const ltea_rlc_um_config *config)
{
    rx->format = config->rx_sn_bits == 5 ? LTEA_UMD_5_BIT : LTEA_UMD_10_BIT;
    rx->window = 1 << (config->rx_sn_bits - 1);
    rx->t_reordering = config->t_reordering;
}

static const uint8_t **slot(ltea_rlc_um_rx *rx, int64_t sn)
{
    return &rx->held[sn & (2 * rx->window - 1)];
}

static void reassemble(ltea_rlc_um_rx *rx, const ltea_rlc_data *pdu)
{
    const ltea_rlc_header *h = &pdu->header;
    const uint8_t *bytes = pdu->data;
    for (int element = 0; element < h->elements; element++) {
        const int size = ltea_rlc_element_size(pdu, element);
        ltea_rlc_reassemble(&rx->reassembly, bytes, size, element > 0 || h->starts_sdu,
                            element < h->elements - 1 || h->ends_sdu);
        bytes += size;
    }
}

static bool read_held(const ltea_rlc_um_rx *rx, const uint8_t *held, ltea_rlc_data *pdu)
{
    return held && ltea_rlc_read_data(held, ltea_queued_size(held), rx->format, pdu, NULL);
}

/* Moves VR(UR) to the first missing PDU from `sn` on. Those missing before it are given up. */
static void deliver_up_to(ltea_rlc_um_rx *rx, int64_t sn)
{
    ltea_rlc_data pdu;
    for (; rx->vr_ur < sn || *slot(rx, rx->vr_ur); rx->vr_ur++) {
        if (read_held(rx, *slot(rx, rx->vr_ur), &pdu))
            reassemble(rx, &pdu);
        else
            rx->reassembly.size = 0;
        *slot(rx, rx->vr_ur) = NULL;
    }
    while (read_held(rx, ltea_queue_front(rx->buffer), &pdu) &&
           *slot(rx, pdu.header.sn) != ltea_queue_front(rx->buffer))
        ltea_queue_pop(rx->buffer);
}

static void update_timer(ltea_rlc_um_rx *rx, int64_t now)
{
    if (rx->vr_ux <= rx->vr_ur)
        rx->reordering_ends = LTEA_TIMER_STOPPED;
    if (rx->reordering_ends == LTEA_TIMER_STOPPED && rx->vr_uh > rx->vr_ur) {
        rx->reordering_ends = now + rx->t_reordering;
        rx->vr_ux = rx->vr_uh;
    }
}

bool ltea_rlc_um_rx_receive(ltea_rlc_um_rx *rx, int64_t now, const uint8_t *pdu, int size,
                            ltea_error *error)
{
    ltea_rlc_data data;
    if (!ltea_rlc_read_data(pdu, size, rx->format, &data, error))
        return false;
    int64_t sn = ltea_rlc_unwrap(data.header.sn, rx->vr_uh - rx->window, 2 * rx->window);

    /* When an outage has swallowed more than a window of PDUs, the new ones look old. The standard
     * discards them until their SNs come round to VR(UR), and then joins the halves of two
     * different SDUs. The time since the last PDU tells them from those that HARQ delayed. */
    if (sn < rx->vr_ur) {
        const int64_t silence = rx->vr_uh ? now - rx->last_taken : INT64_MAX;
        if (silence >= rx->t_reordering)
            rx->reassembly.size = 0;
        if (silence < LONGER_THAN_HARQ)
            return true;
        sn += 2 * rx->window;
    }
    if (sn < rx->vr_uh && *slot(rx, sn))
        return true;
    rx->last_taken = now;

    if (sn >= rx->vr_uh) {
        rx->vr_uh = sn + 1;
        deliver_up_to(rx, rx->vr_uh - rx->window);
    }
    while (sn > rx->vr_ur && size > ltea_queue_room(rx->buffer))
        deliver_up_to(rx, rx->vr_ur + 1);
    if (sn > rx->vr_ur) {
        *slot(rx, sn) = memcpy(ltea_queue_push(rx->buffer, size), pdu, size);
    } else {
        reassemble(rx, &data);
        deliver_up_to(rx, ++rx->vr_ur);
    }
    update_timer(rx, now);
    return true;
}

void ltea_rlc_um_rx_tick(ltea_rlc_um_rx *rx, int64_t now)
{
    if (now < rx->reordering_ends)
        return;
    deliver_up_to(rx, rx->vr_ux);
    update_timer(rx, now);
}
