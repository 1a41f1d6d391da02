#include "base/base.h"
#include "stack/rlc/pdu.h"
#include "stack/rlc/queue.h"
#include "stack/rlc/um.h"

enum { MAX_WINDOW = 512 };

struct ltea_rlc_um_tx {
    ltea_rlc_format format;
    int window, t_reordering;
    ltea_queue *sdus;
    int queued_bytes;
    int long_sdus; /* those that no LI can describe, so that each ends a PDU */
    int sent;      /* bytes of the oldest SDU */
    int64_t vt_us;
    int64_t sent_at[MAX_WINDOW]; /* by SN, modulo the window */
};

ltea_rlc_um_tx *ltea_rlc_um_tx_create(int queue_bytes, ltea_error *error)
{
    ltea_rlc_um_tx *tx = ltea_create(sizeof *tx, error);
    if (!tx)
        return NULL;
    tx->window = MAX_WINDOW;
    ADD_PART(tx, sdus, ltea_queue_create(queue_bytes, LTEA_RLC_MAX_SDU, error));
    return ltea_finish(tx);
}

void ltea_rlc_um_tx_reset(ltea_rlc_um_tx *tx)
{
    ltea_queue_clear(tx->sdus);
    tx->queued_bytes = tx->long_sdus = tx->sent = 0;
    tx->vt_us = 0;
}

void ltea_rlc_um_tx_configure(ltea_rlc_um_tx *tx, const ltea_rlc_um_config *config)
{
    tx->format = config->tx_sn_bits == 5 ? LTEA_UMD_5_BIT : LTEA_UMD_10_BIT;
    tx->window = 1 << (config->tx_sn_bits - 1);
    tx->t_reordering = config->t_reordering;
}

int ltea_rlc_um_tx_room(const ltea_rlc_um_tx *tx)
{
    return ltea_queue_room(tx->sdus);
}

bool ltea_rlc_um_tx_send(ltea_rlc_um_tx *tx, const uint8_t *header, int header_size,
                         const uint8_t *bytes, int size)
{
    uint8_t *sdu = ltea_queue_push(tx->sdus, header_size + size);
    if (!sdu)
        return false;
    memcpy(sdu, header, header_size);
    memcpy(sdu + header_size, bytes, size);
    tx->queued_bytes += header_size + size;
    tx->long_sdus += header_size + size > LTEA_RLC_MAX_LI;
    return true;
}

int ltea_rlc_um_tx_queued(const ltea_rlc_um_tx *tx)
{
    return ltea_queue_count(tx->sdus);
}

int ltea_rlc_um_tx_queued_bytes(const ltea_rlc_um_tx *tx)
{
    return tx->queued_bytes;
}

/* The next PDU would push the one a window before it out of the receiver's window. If HARQ then
 * delivered that one after all, the receiver would take it for a new PDU, and lose its order. */
static bool held_back(const ltea_rlc_um_tx *tx, int64_t now)
{
    return tx->vt_us >= tx->window && now - tx->sent_at[tx->vt_us % tx->window] < tx->t_reordering;
}

ltea_rlc_backlog ltea_rlc_um_tx_backlog(const ltea_rlc_um_tx *tx, int64_t now)
{
    const int sdus = ltea_queue_count(tx->sdus);
    if (sdus == 0 || held_back(tx, now))
        return (ltea_rlc_backlog){0};
    const int pdus = min_int(tx->long_sdus + 1, sdus);
    const int headers =
        ltea_rlc_header_size(tx->format, sdus) + (pdus - 1) * ltea_rlc_header_size(tx->format, 1);
    return (ltea_rlc_backlog){tx->queued_bytes - tx->sent + headers, pdus};
}

static ltea_rlc_packing pack(const ltea_rlc_um_tx *tx, int64_t now, int room)
{
    ltea_rlc_packing packing = {.format = tx->format, .room = room};
    const uint8_t *sdu = held_back(tx, now) ? NULL : ltea_queue_front(tx->sdus);
    for (int sent = tx->sent; sdu && ltea_rlc_pack(&packing, ltea_queued_size(sdu) - sent);
         sent = 0)
        sdu = ltea_queue_next(tx->sdus, sdu);
    return packing;
}

int ltea_rlc_um_tx_next_size(const ltea_rlc_um_tx *tx, int64_t now, int room)
{
    const ltea_rlc_packing packing = pack(tx, now, room);
    return ltea_rlc_packed_size(&packing);
}

/* Moves up to `most` bytes of the oldest SDU to `data`, and returns how many. */
static int take_element(ltea_rlc_um_tx *tx, uint8_t *data, int most)
{
    const uint8_t *sdu = ltea_queue_front(tx->sdus);
    const int whole = ltea_queued_size(sdu);
    const int size = min_int(whole - tx->sent, most);
    memcpy(data, sdu + tx->sent, size);
    tx->sent += size;
    if (tx->sent == whole) {
        ltea_queue_pop(tx->sdus);
        tx->queued_bytes -= whole;
        tx->long_sdus -= whole > LTEA_RLC_MAX_LI;
        tx->sent = 0;
    }
    return size;
}

int ltea_rlc_um_tx_write(ltea_rlc_um_tx *tx, int64_t now, uint8_t *pdu, int room)
{
    const ltea_rlc_packing packing = pack(tx, now, room);
    if (packing.elements == 0)
        return 0;
    const ltea_rlc_header header = {.format = tx->format,
                                    .sn = (int)(tx->vt_us % (2 * tx->window)),
                                    .starts_sdu = tx->sent == 0,
                                    .ends_sdu = !packing.last_cut,
                                    .elements = packing.elements};
    uint8_t *data = ltea_rlc_write_header(&header, pdu);
    for (int element = 0, done = 0; element < packing.elements; element++) {
        const int size = take_element(tx, data + done, packing.data_size - done);
        ltea_rlc_write_li(&header, pdu, element, size);
        done += size;
    }
    tx->sent_at[tx->vt_us++ % tx->window] = now;
    return ltea_rlc_packed_size(&packing);
}
