#include "stack/rlc/am.h"

#include "base/base.h"
#include "stack/rlc/am_sides.h"

struct ltea_rlc_am {
    ltea_rlc_am_config config;
    ltea_rlc_am_tx *tx;
    ltea_rlc_am_rx *rx;
};

ltea_rlc_am *ltea_rlc_am_create(ltea_rlc_sink sink, ltea_error *error)
{
    ltea_rlc_am *am = ltea_create(sizeof *am, error);
    if (!am)
        return NULL;
    ADD_PART(am, tx, ltea_rlc_am_tx_create(&am->config, error));
    ADD_PART(am, rx, ltea_rlc_am_rx_create(&am->config, sink, error));
    return ltea_finish(am);
}

void ltea_rlc_am_reset(ltea_rlc_am *am)
{
    ltea_rlc_am_tx_reset(am->tx);
    ltea_rlc_am_rx_reset(am->rx);
}

void ltea_rlc_am_configure(ltea_rlc_am *am, const ltea_rlc_am_config *config)
{
    am->config = *config;
}

bool ltea_rlc_am_send(ltea_rlc_am *am, const uint8_t *sdu, int size)
{
    return ltea_rlc_am_tx_send(am->tx, sdu, size);
}

ltea_rlc_backlog ltea_rlc_am_backlog(const ltea_rlc_am *am, int64_t now)
{
    ltea_rlc_backlog backlog = ltea_rlc_am_tx_backlog(am->tx);
    ltea_rlc_status status;
    if (ltea_rlc_am_rx_make_status(am->rx, now, LTEA_RLC_MAX_AM_PDU, &status)) {
        backlog.bytes += ltea_rlc_status_size(&status);
        backlog.pdus++;
    }
    return backlog;
}

int ltea_rlc_am_write(ltea_rlc_am *am, int64_t now, uint8_t *pdu, int room)
{
    room = min_int(room, LTEA_RLC_MAX_AM_PDU);
    ltea_rlc_status status;
    if (!ltea_rlc_am_rx_make_status(am->rx, now, room, &status))
        return ltea_rlc_am_tx_write(am->tx, now, pdu, room);
    ltea_rlc_write_status(&status, pdu);
    ltea_rlc_am_rx_status_sent(am->rx, now);
    return ltea_rlc_status_size(&status);
}

bool ltea_rlc_am_receive(ltea_rlc_am *am, int64_t now, const uint8_t *pdu, int size,
                         ltea_error *error)
{
    if (size > 0 && ltea_rlc_is_control(pdu)) {
        ltea_rlc_status status;
        return ltea_rlc_read_status(pdu, size, &status, error) &&
               ltea_rlc_am_tx_take_status(am->tx, now, &status, error);
    }
    ltea_rlc_data data;
    return ltea_rlc_read_data(pdu, size, LTEA_AMD, &data, error) &&
           ltea_rlc_am_rx_receive(am->rx, now, &data, error);
}

void ltea_rlc_am_tick(ltea_rlc_am *am, int64_t now)
{
    ltea_rlc_am_tx_tick(am->tx, now);
    ltea_rlc_am_rx_tick(am->rx, now);
}

bool ltea_rlc_am_acknowledged(const ltea_rlc_am *am)
{
    return ltea_rlc_am_tx_acknowledged(am->tx);
}

bool ltea_rlc_am_failed(const ltea_rlc_am *am)
{
    return ltea_rlc_am_tx_failed(am->tx);
}
