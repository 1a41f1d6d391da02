/* Any block is refused, or else gives a PDU that can be written again. The bearers take anything.
 */
#include "fuzz.h"
#include "stack/bearers/bearers.h"
#include "stack/mac/rar.h"

#include <string.h>

enum { MAX_BLOCK = 4096 };

static void try_pdu(const uint8_t *data, int size, ltea_direction direction)
{
    ltea_mac_pdu pdu;
    ltea_mac_pdu again;
    uint8_t block[MAX_BLOCK];
    if (!ltea_mac_pdu_read(data, size, direction, &pdu, NULL))
        return;
    EXPECT(ltea_mac_pdu_write(&pdu, direction, block, size, NULL));
    EXPECT(ltea_mac_pdu_read(block, size, direction, &again, NULL));
    EXPECT(again.sdu_count == pdu.sdu_count && again.control.c_rnti == pdu.control.c_rnti);
    EXPECT(!memcmp(again.control.buffer_size, pdu.control.buffer_size, sizeof(int[LTEA_LCGS])));
    for (int i = 0; i < pdu.sdu_count; i++) {
        const ltea_mac_sdu *a = &pdu.sdus[i], *b = &again.sdus[i];
        EXPECT(a->lcid == b->lcid && a->size == b->size && !memcmp(a->bytes, b->bytes, a->size));
    }
}

static void try_rar(const uint8_t *data, int size)
{
    ltea_rar_pdu pdu;
    ltea_rar_pdu again;
    uint8_t block[MAX_BLOCK];
    if (!ltea_rar_pdu_read(data, size, &pdu, NULL))
        return;
    EXPECT(ltea_rar_pdu_write(&pdu, block, size, NULL));
    EXPECT(ltea_rar_pdu_read(block, size, &again, NULL));
    EXPECT(memcmp(&pdu, &again, sizeof pdu) == 0);
}

/* Each handler sends back what it gets. */
static void echo_message(void *context, int srb, const uint8_t *bytes, int size)
{
    EXPECT(size > 0 && size <= LTEA_MAX_DATAGRAM);
    ltea_bearers_send_message(*(ltea_bearers **)context, srb, bytes, size, NULL);
}

static void echo_datagram(void *context, const uint8_t *bytes, int size)
{
    EXPECT(size > 0 && size <= LTEA_MAX_DATAGRAM);
    ltea_bearers_send_datagram(*(ltea_bearers **)context, bytes, size, NULL);
}

static void try_bearers(input in)
{
    static ltea_bearers *ends[2];
    const ltea_direction sends = below(&in, 2);
    const ltea_bearer_handlers handlers = {echo_message, echo_datagram, (void *)&ends[sends]};
    if (!ends[sends])
        ends[sends] = ltea_bearers_create(sends, 0, 0, handlers, NULL);
    ltea_bearers *b = ends[sends];
    const ltea_rlc_am_config srb1 = ltea_rlc_am_default();
    const int sn_bits = below(&in, 2) ? 5 : 10;
    const ltea_drb_config drb = {3, 1, below(&in, 2) ? 7 : 12, {sn_bits, sn_bits, 35}};
    ltea_bearers_reset(b);
    EXPECT(ltea_bearers_set_srb1(b, &srb1, NULL) && ltea_bearers_set_drb(b, &drb, NULL));
    for (int64_t now = 0; in.left; now += below(&in, 64)) {
        ltea_bearers_tick(b, now);
        const int wanted = below(&in, 64);
        const int size = (size_t)wanted < in.left ? wanted : (int)in.left;
        ltea_bearers_receive(b, in.next, size, NULL, NULL);
        in = (input){in.next + size, in.left - size};

        uint8_t block[256];
        ltea_mac_pdu pdu;
        const int room = 1 + below(&in, 256);
        EXPECT(ltea_bearers_fill(b, NULL, below(&in, 2), block, room, NULL, NULL));
        EXPECT(ltea_mac_pdu_read(block, room, sends, &pdu, NULL));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size > MAX_BLOCK)
        return 0;
    try_pdu(data, (int)size, LTEA_DOWNLINK);
    try_pdu(data, (int)size, LTEA_UPLINK);
    try_rar(data, (int)size);
    try_bearers((input){data, size});
    return 0;
}
