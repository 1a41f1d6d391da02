/* Every allocation is preceded by one cache line that lists its parts, so that an object of any
 * depth is undone by one call, both when it is destroyed and when it could not be completed. */
#include "base/base.h"
#include "base/parts.h"

#include <volk/volk_malloc.h>

enum { CACHE_LINE = 64 };

typedef struct {
    _Alignas(CACHE_LINE) void *first_part;
    void *next_part; /* of the same owner */
    void (*release)(void *object);
    bool incomplete;
} prefix;

static prefix *prefix_of(void *memory)
{
    return (prefix *)memory - 1;
}

void *ltea_create(size_t size, ltea_error *error)
{
    const size_t bytes = sizeof(prefix) + (size / CACHE_LINE + 1) * CACHE_LINE;
    prefix *memory = volk_malloc(bytes, CACHE_LINE);
    if (!memory)
        ltea_fail_memory(error);
    return memory ? (prefix *)memset(memory, 0, bytes) + 1 : NULL;
}

void ltea_free(void *memory)
{
    while (memory) {
        prefix *p = prefix_of(memory);
        if (p->release)
            p->release(memory);
        ltea_free(p->first_part);
        memory = p->next_part;
        volk_free(p);
    }
}

void *ltea_add_part(void *owner, void *part)
{
    prefix_of(owner)->incomplete |= !part;
    if (part) {
        prefix_of(part)->next_part = prefix_of(owner)->first_part;
        prefix_of(owner)->first_part = part;
    }
    return part;
}

void *ltea_replace_part(void *owner, void *old, void *part)
{
    void **link = &prefix_of(owner)->first_part;
    while (*link != old)
        link = &prefix_of(*link)->next_part;
    *link = prefix_of(old)->next_part;
    prefix_of(old)->next_part = NULL;
    ltea_free(old);
    return ltea_add_part(owner, part);
}

void ltea_on_free(void *object, void (*release)(void *object))
{
    prefix_of(object)->release = release;
}

void *ltea_finish(void *object)
{
    if (!prefix_of(object)->incomplete)
        return object;
    ltea_free(object);
    return NULL;
}
