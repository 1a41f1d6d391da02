/* PDUs written in hexadecimal, with spaces between their fields. */
#ifndef HEX_H
#define HEX_H

#include "../support.h"

typedef struct {
    uint8_t *bytes;
    int size;
} octets;

static inline octets hex(const char *text)
{
    size_t digits = 0;
    for (const char *c = text; *c; c++)
        digits += *c != ' ';
    const octets o = {buffer(digits ? digits / 2 : 1, 1), (int)(digits / 2)};
    for (int digit = 0; *text; text++)
        if (*text != ' ') {
            o.bytes[digit / 2] = o.bytes[digit / 2] << 4 | (*text - (*text > '9' ? 'a' - 10 : '0'));
            digit++;
        }
    return o;
}

#define assert_hex(actual, actual_size, text)                                                      \
    do {                                                                                           \
        const octets expected = hex(text);                                                         \
        assert_int_equal(actual_size, expected.size);                                              \
        assert_memory_equal(actual, expected.bytes, expected.size);                                \
    } while (0)

#endif
