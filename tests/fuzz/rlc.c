/* The entities take any PDUs at any times. What AM sends meanwhile is well formed, and it is never
 * left with unacknowledged data and no means to ask after them. */
#include "fuzz.h"
#include "stack/rlc/am.h"
#include "stack/rlc/pdu.h"
#include "stack/rlc/um.h"

#include <string.h>

enum { MAX_PDU = 10000, T_POLL_RETRANSMIT = 45 };

static ltea_rlc_am *am;
static ltea_rlc_um_rx *um;

static void take_sdu(void *context, const uint8_t *sdu, int size)
{
    EXPECT(size > 0 && size <= LTEA_RLC_MAX_SDU);
    memcpy(context, sdu, size);
}

/* Some bytes of the input, at times with many zeros behind them, so that buffers fill. */
static void receive(input *in, int64_t now, bool acknowledged_mode)
{
    const int given = 1 + below(in, 16);
    const int size = given + (below(in, 16) == 15 ? 39 * below(in, 256) : 0);
    uint8_t *pdu = calloc(size, 1);
    EXPECT(pdu);
    for (int i = 0; i < given; i++)
        pdu[i] = below(in, 256);
    if (acknowledged_mode)
        ltea_rlc_am_receive(am, now, pdu, size, NULL);
    else
        ltea_rlc_um_rx_receive(um, now, pdu, size, NULL);
    free(pdu);
}

static void transmit(int64_t now, int room)
{
    static uint8_t pdu[MAX_PDU];
    static ltea_rlc_status status;
    ltea_rlc_data data;
    const ltea_rlc_backlog backlog = ltea_rlc_am_backlog(am, now);
    const int size = ltea_rlc_am_write(am, now, pdu, room);
    EXPECT(size <= room && (size > 0 || room < 5 || backlog.bytes == 0));
    if (size == 0)
        return;
    EXPECT(backlog.pdus > 0);
    EXPECT(ltea_rlc_is_control(pdu) ? ltea_rlc_read_status(pdu, size, &status, NULL)
                                    : ltea_rlc_read_data(pdu, size, LTEA_AMD, &data, NULL));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static uint8_t sdu[LTEA_RLC_MAX_SDU];
    if (!am) {
        am = ltea_rlc_am_create((ltea_rlc_sink){take_sdu, sdu}, NULL);
        um = ltea_rlc_um_rx_create(0, (ltea_rlc_sink){take_sdu, sdu}, NULL);
    }
    input in = {data, size};
    const int sn_bits = below(&in, 2) ? 5 : 10;
    ltea_rlc_am_config config = {T_POLL_RETRANSMIT, .max_retx_threshold = 4};
    config.poll_pdu = below(&in, 8);
    config.t_reordering = below(&in, 50);
    config.t_status_prohibit = below(&in, 20);
    ltea_rlc_am_reset(am);
    ltea_rlc_am_configure(am, &config);
    ltea_rlc_um_rx_reset(um);
    ltea_rlc_um_rx_configure(um, &(ltea_rlc_um_config){sn_bits, sn_bits, config.t_reordering});

    int64_t now = 0;
    while (in.left) {
        const int step = below(&in, 6);
        if (step < 3) {
            receive(&in, now, step > 0);
        } else if (step == 3) {
            const int length = 1 + below(&in, 256);
            ltea_rlc_am_send(am, sdu, length > 250 ? 10 * length : length);
        } else if (step == 4) {
            const int room = below(&in, 256);
            transmit(now, room > 250 ? MAX_PDU : room);
        } else {
            now += below(&in, 256);
            ltea_rlc_am_tick(am, now);
            ltea_rlc_um_rx_tick(um, now);
        }
    }
    while (ltea_rlc_am_backlog(am, now).pdus > 0)
        transmit(now, MAX_PDU);
    ltea_rlc_am_tick(am, now + T_POLL_RETRANSMIT);
    EXPECT(ltea_rlc_am_acknowledged(am) || ltea_rlc_am_backlog(am, now).pdus > 0);
    return 0;
}
