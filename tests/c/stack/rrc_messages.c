/* Prints RRC messages for test_rrc.py. Each is a line with its channel and its bytes, the lines of
 * rrc_fields.h, and an empty line.
 *
 * rrc_messages write  ours: the examples, and variants that have the other values of enumerations
 * rrc_messages read   what we read from the messages on standard input, which are given as above */
#include "rrc_examples.h"
#include "rrc_fields.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_BYTES = 8188 };

static char text[1 << 18];
static int length;
static bool has_new_word;

void say(const char *format, ...)
{
    static bool seen[1 << 24];
    const char *line = text + length;
    va_list arguments;
    va_start(arguments, format);
    length += vsnprintf(text + length, sizeof text - length, format, arguments);
    va_end(arguments);
    text[length++] = '\n';
    for (const char *end; line < text + length; line = end + 1) {
        uint32_t hash = 0;
        for (end = line; *end != '\n'; end++)
            hash = (hash ^ hash >> 15 ^ *end) * 2654435761U;
        if (isalpha(strchr(line, ':')[2]) && !seen[hash >> 8])
            has_new_word = seen[hash >> 8] = true;
    }
}

static void print(rrc_channel channel, const uint8_t *bytes, int size)
{
    printf("%d ", channel);
    for (int i = 0; i < size; i++)
        printf("%02x", bytes[i]);
    printf("\n%.*s\n", length, text);
}

/* Prints a message if it has a value of an enumeration that none before it had. */
static bool write_if_new(const rrc_message *message, bool in_any_case, ltea_error *error)
{
    length = has_new_word = 0;
    describe(message, true);
    if (!has_new_word && !in_any_case)
        return true;
    uint8_t bytes[MAX_BYTES];
    const int size = ltea_rrc_pack(message, bytes, sizeof bytes, error);
    if (size > 0)
        print(rrc_channel_of(message->type), bytes, size);
    return size > 0;
}

/* The variants are what we read from the example with any 6 bits in a row changed. */
static bool write_variants(rrc_message example, ltea_error *error)
{
    const rrc_channel channel = rrc_channel_of(example.type);
    uint8_t bytes[256];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)(lrand48() % 3 ? lrand48() : 0);
    rrc_message variant;
    const int size = ltea_rrc_pack(&example, bytes, sizeof bytes, error);
    if (size < 0 || !ltea_rrc_unpack(channel, bytes, size, &variant, error))
        return false;
    example.name = variant.name;
    if (!write_if_new(&example, true, error))
        return false;
    for (int bit = 0; bit < 8 * size; bit++)
        for (int change = 1; change < 64; change++) {
            uint8_t changed[sizeof bytes];
            memcpy(changed, bytes, sizeof bytes);
            changed[bit / 8] ^= change << 10 >> bit % 8 >> 8;
            changed[bit / 8 + 1] ^= change << 10 >> bit % 8;
            if (ltea_rrc_unpack(channel, changed, size + 16, &variant, NULL) &&
                variant.type == example.type && rrc_is_writable(&variant) &&
                !write_if_new(&variant, false, error))
                return false;
        }
    return true;
}

static void read_messages(void)
{
    static char line[2 * MAX_BYTES + 8];
    while (fgets(line, sizeof line, stdin)) {
        uint8_t bytes[sizeof line / 2];
        int size = 0;
        for (const char *hex = line + 2; isxdigit(hex[0]) && isxdigit(hex[1]); hex += 2)
            bytes[size++] = (uint8_t)strtol((char[]){hex[0], hex[1], 0}, NULL, 16);
        rrc_message message;
        ltea_error error;
        length = 0;
        if (ltea_rrc_unpack(line[0] - '0', bytes, size, &message, &error))
            describe(&message, false);
        else
            say("error: %s", error.message);
        print(line[0] - '0', bytes, size);
    }
}

int main(int count, char **arguments)
{
    if (count == 2 && !strcmp(arguments[1], "read")) {
        read_messages();
        return 0;
    }
    srand48(1);
    ltea_error error;
    for (int number = 0; number < RRC_EXAMPLES; number++)
        if (!write_variants(rrc_example(number), &error)) {
            (void)fprintf(stderr, "example %d: %s\n", number, error.message);
            return 1;
        }
    return 0;
}
