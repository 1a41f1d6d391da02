/* Prints transport blocks for tests/stack/test_layer2.py, which has tshark judge them. Each line is
 * a direction, an RNTI and the block in hexadecimal. The argument names the scene. */
#include "base/base.h"
#include "stack/bearers/bearers.h"
#include "stack/mac/rar.h"

#include <stdio.h>
#include <stdlib.h>

enum { RNTI = 70, RA_RNTI = 2, MAX_BLOCK = 37476 };

static ltea_bearers *ends[2]; /* by the direction in which each sends */
static uint8_t block[MAX_BLOCK];
static ltea_error error;

static void require(bool worked)
{
    if (!worked) {
        (void)fprintf(stderr, "%s\n", error.message);
        exit(1);
    }
}

static void print_block(ltea_direction direction, int rnti, int size)
{
    printf("%d %d ", direction, rnti);
    for (int i = 0; i < size; i++)
        printf("%02x", block[i]);
    printf("\n");
}

/* Fills and prints a block. */
static void send_block(ltea_direction direction, const ltea_mac_control *control, bool regular_bsr,
                       int size)
{
    require(ltea_bearers_fill(ends[direction], control, regular_bsr, block, size, NULL, &error));
    print_block(direction, RNTI, size);
}

static void pass_block(ltea_direction direction, int size)
{
    send_block(direction, NULL, false, size);
    require(ltea_bearers_receive(ends[!direction], block, size, NULL, &error));
}

static void tick(int now)
{
    for (int direction = 0; direction < 2; direction++)
        ltea_bearers_tick(ends[direction], now);
}

/* A datagram counts up from its own size. */
static void queue_datagram(ltea_direction direction, int size)
{
    for (int i = 0; i < size; i++)
        block[i] = (size + i) & 0xFF;
    require(ltea_bearers_send_datagram(ends[direction], block, size, &error));
}

/* DLInformationTransfer with so many bytes for NAS, which are not decoded: they are CDMA2000's. */
static void queue_message(int size)
{
    const uint8_t message[64] = {0x08, 0x08 | size >> 5, size << 3 & 0xFF};
    require(ltea_bearers_send_message(ends[LTEA_DOWNLINK], 1, message, 3 + size, &error));
}

static void random_access(void)
{
    const ltea_rar_pdu response = {5, 2, {{27, 1282, 0x01A0C, RNTI}, {63, 1, 0x01A0D, 0xFFF3}}};
    require(ltea_rar_pdu_write(&response, block, 18, &error));
    print_block(LTEA_DOWNLINK, RA_RNTI, 18);

    static const uint8_t REQUEST[] = {0x51, 0x23, 0x45, 0x67, 0x89, 0xA8};
    static const uint8_t REJECT[] = {0x41, 0x20};
    ltea_mac_control control = {.has_contention_resolution = true};
    memcpy(control.contention_resolution, REQUEST, sizeof REQUEST);
    require(ltea_bearers_send_message(ends[LTEA_UPLINK], 0, REQUEST, sizeof REQUEST, &error));
    send_block(LTEA_UPLINK, NULL, true, 7);
    require(ltea_bearers_send_message(ends[LTEA_DOWNLINK], 0, REJECT, sizeof REJECT, &error));
    send_block(LTEA_DOWNLINK, &control, false, 15);
}

static void control_elements(void)
{
    const ltea_mac_control down = {
        .has_timing_advance = true, .timing_advance = 33, .drx_command = true};
    const ltea_mac_control up = {.c_rnti = RNTI, .has_power_headroom = true, .power_headroom = 40};
    send_block(LTEA_DOWNLINK, &down, false, 7);
    queue_datagram(LTEA_UPLINK, 1000);
    send_block(LTEA_UPLINK, &up, true, 7);
    require(ltea_bearers_send_message(ends[LTEA_UPLINK], 1, block, 50, &error));
    send_block(LTEA_UPLINK, NULL, true, 4);
    send_block(LTEA_UPLINK, NULL, true, 2);
}

/* Blocks with 0 to 7 spare bytes, around the size at which L grows, and empty ones. */
static void padding(void)
{
    for (int direction = 0; direction < 2; direction++)
        for (int spare = 0; spare < 8; spare++) {
            for (int size = 123; size <= 124; size++) {
                queue_datagram(direction, size);
                send_block(direction, NULL, false, 5 + size + spare);
            }
            send_block(direction, NULL, false, 1 + spare);
        }
}

static void datagrams(void)
{
    static const int SIZES[] = {1, 40, 41, 300, 1500, 2045, 2046, 2047, 8188, 7};
    static const int BLOCKS[] = {20, 100, 7, 1000, 6000, 3000, 9000};
    for (int direction = 0; direction < 2; direction++) {
        for (int i = 0; i < LENGTH(SIZES); i++)
            queue_datagram(direction, SIZES[i]);
        for (int i = 0; i < LENGTH(BLOCKS); i++)
            send_block(direction, NULL, false, BLOCKS[i]);
    }
}

/* One PDU that fills the block, and then too little to fill it but too much for an L field. */
static void large_blocks(void)
{
    for (int i = 0; i < 48; i++)
        queue_datagram(LTEA_DOWNLINK, 1500);
    send_block(LTEA_DOWNLINK, NULL, false, MAX_BLOCK);
    send_block(LTEA_DOWNLINK, NULL, false, MAX_BLOCK);
}

/* The first PDU is lost, and then the middle one of the segments that repeat it. */
static void retransmission(void)
{
    queue_message(10);
    queue_message(40);
    send_block(LTEA_DOWNLINK, NULL, false, 50);
    pass_block(LTEA_DOWNLINK, 50);
    tick(35);
    pass_block(LTEA_UPLINK, 5);
    pass_block(LTEA_DOWNLINK, 30);
    send_block(LTEA_DOWNLINK, NULL, false, 15);
    pass_block(LTEA_DOWNLINK, 30);
    pass_block(LTEA_UPLINK, 9);
    pass_block(LTEA_DOWNLINK, 30);
    pass_block(LTEA_UPLINK, 3);
    require(ltea_bearers_acknowledged(ends[LTEA_DOWNLINK]));
}

static void messages(void)
{
    for (int i = 0; i < 34; i++)
        queue_message(1 + i);
    while (!ltea_bearers_acknowledged(ends[LTEA_DOWNLINK])) {
        pass_block(LTEA_DOWNLINK, 60);
        pass_block(LTEA_UPLINK, 7);
    }
}

int main(int count, char **arguments)
{
    static const struct {
        const char *name;
        void (*play)(void);
        int rlc_sn_bits, pdcp_sn_bits;
    } SCENES[] = {
        {"random_access", random_access, 10, 12},
        {"control_elements", control_elements, 10, 12},
        {"padding", padding, 10, 12},
        {"datagrams", datagrams, 10, 12},
        {"short_sns", datagrams, 5, 7},
        {"large_blocks", large_blocks, 10, 12},
        {"retransmission", retransmission, 10, 12},
        {"messages", messages, 10, 12},
    };
    int scene = 0;
    while (scene < LENGTH(SCENES) && (count != 2 || strcmp(arguments[1], SCENES[scene].name) != 0))
        scene++;
    require(scene < LENGTH(SCENES) || ltea_fail(&error, "usage: layer2_blocks SCENE"));

    const int sn_bits = SCENES[scene].rlc_sn_bits;
    const ltea_drb_config drb = {3, 2, SCENES[scene].pdcp_sn_bits, {sn_bits, sn_bits, 35}};
    const ltea_rlc_am_config srb1 = ltea_rlc_am_default();
    for (int direction = 0; direction < 2; direction++) {
        ends[direction] =
            ltea_bearers_create(direction, 100000, 0, (ltea_bearer_handlers){0}, &error);
        require(ends[direction] && ltea_bearers_set_srb1(ends[direction], &srb1, &error) &&
                ltea_bearers_set_drb(ends[direction], &drb, &error));
    }
    SCENES[scene].play();
    ltea_free(ends[0]);
    ltea_free(ends[1]);
    return 0;
}
