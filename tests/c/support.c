#include "support.h"

ltea_error error;

static void *buffers[1 << 14];
static int buffer_count;

void *buffer(size_t count, size_t size)
{
    void *memory = calloc(count, size);
    if (!memory || buffer_count == COUNT(buffers))
        abort();
    buffers[buffer_count++] = memory;
    return memory;
}

int release_buffers(void **state)
{
    (void)state;
    while (buffer_count > 0)
        free(buffers[--buffer_count]);
    return 0;
}

unsigned random_below(unsigned limit)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)(state >> 33) % limit;
}

uint8_t *random_bytes(size_t count)
{
    uint8_t *bytes = buffer(count, 1);
    for (size_t i = 0; i < count; i++)
        bytes[i] = (uint8_t)random_below(256);
    return bytes;
}

ltea_cf *random_values(size_t count)
{
    float *parts = buffer(2 * count, sizeof *parts);
    for (size_t i = 0; i < 2 * count; i++)
        parts[i] = (float)random_below(2001) / 1000 - 1;
    return (ltea_cf *)parts;
}
