/* Any bytes on any channel. What is read can be written, and from then on stays the same. */
#include "../c/stack/rrc_examples.h"
#include "fuzz.h"

#include <ltea/crc.h>
#include <ltea/sib1.h>

#include <string.h>

enum { CAPACITY = 8188 };

static void read_and_write(rrc_channel channel, const uint8_t *data, int size)
{
    static uint8_t first[CAPACITY], second[CAPACITY];
    rrc_message message;
    ltea_error error = {""};
    const bool is_read = ltea_rrc_unpack(channel, data, size, &message, &error);
    EXPECT(message.name && is_read == !error.message[0]);
    if (channel == RRC_BCCH_DL_SCH) {
        static char text[4096];
        const int length = ltea_sibs_to_json(data, size, text, sizeof text, NULL);
        const int kept = length < (int)sizeof text ? length : (int)sizeof text - 1;
        EXPECT((int)strlen(text) == (length < 0 ? 0 : kept));
    }
    if (!is_read || !rrc_is_writable(&message))
        return;
    const int written = ltea_rrc_pack(&message, first, CAPACITY, NULL);
    EXPECT(written > 0 && ltea_rrc_unpack(channel, first, written, &message, NULL));
    EXPECT(ltea_rrc_pack(&message, second, CAPACITY, NULL) == written);
    EXPECT(memcmp(first, second, written) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    for (int channel = RRC_BCCH_DL_SCH; channel <= RRC_UL_DCCH; channel++)
        read_and_write(channel, data, (int)size);

    /* Random bytes seldom get deep into a message, so they also serve to damage a whole one. */
    input in = {data, size};
    const rrc_message example = rrc_example(below(&in, RRC_EXAMPLES));
    uint8_t bytes[256] = {0};
    const int length = ltea_rrc_pack(&example, bytes, sizeof bytes, NULL);
    for (int damage = below(&in, 8); damage > 0; damage--) {
        const int at = below(&in, length);
        bytes[at] ^= below(&in, 256);
    }
    read_and_write(rrc_channel_of(example.type), bytes, length + below(&in, 64));

    /* Nor do they pass the CRC of our extension, so they are also framed as its items. */
    const rrc_message sib1 = rrc_example(0);
    const int end = ltea_rrc_pack(&sib1, bytes, sizeof bytes, NULL), items = below(&in, 200);
    uint8_t *extension = bytes + end;
    memcpy(extension, (uint8_t[]){'L', 'A', RRC_EXTENSION_VERSION, 0, items}, 5);
    for (int i = 0; i < items; i++)
        extension[5 + i] = below(&in, 256);
    if (items >= 3 && below(&in, 2)) { /* one item of a known type, with small values */
        memcpy(extension + 5, (uint8_t[]){1 + below(&in, 11), 0, items - 3}, 3);
        for (int i = 3; i < items; i++)
            extension[5 + i] >>= extension[5 + i] % 8;
    }
    const uint32_t crc = ltea_crc(LTEA_CRC24A, extension, 5 + items);
    memcpy(extension + 5 + items, (uint8_t[]){crc >> 16, crc >> 8, crc}, 3);
    read_and_write(RRC_BCCH_DL_SCH, bytes, end + 8 + items);
    return 0;
}
