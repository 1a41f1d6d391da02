/* The benchmark's cases, on one thread and on several, with the clock replaced by a count of
 * allocations. Each case checks its own results. */
#include "bench.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

static atomic_long allocations;

/* The sanitizers have an allocator of their own. */
#ifndef LTEA_SANITIZED
#pragma GCC visibility push(default)
/* NOLINTBEGIN(bugprone-reserved-identifier) */
void *__libc_memalign(size_t alignment, size_t size);
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
/* NOLINTEND(bugprone-reserved-identifier) */

void *malloc(size_t size)
{
    allocations++;
    return __libc_malloc(size);
}

void *calloc(size_t count, size_t size)
{
    allocations++;
    return __libc_calloc(count, size);
}

void *memalign(size_t alignment, size_t size)
{
    allocations++;
    return __libc_memalign(alignment, size);
}

void *aligned_alloc(size_t alignment, size_t size)
{
    return memalign(alignment, size);
}

int posix_memalign(void **memory, size_t alignment, size_t size)
{
    *memory = memalign(alignment, size);
    return *memory ? 0 : ENOMEM;
}
#pragma GCC visibility pop
#endif

static int failures;

void measure(const bench_case *c, bool (*work)(void *, int), void *state, int bits)
{
    (void)bits;
    require(work(state, 0)); /* the first use of a transform's size plans it */
    const long before = allocations;
    for (int signal = 0; signal < SIGNALS; signal++)
        require(work(state, signal));
    const long count = allocations - before;
    if (count > 0) {
        (void)fprintf(stderr, "%s at %d PRB allocated %ld times\n", c->name, c->n_prb, count);
        failures++;
    }
}

int main(void)
{
    for (int i = 0; ltea_bandwidth_prbs(i); i++)
        run_cases((bench_case){.n_prb = ltea_bandwidth_prbs(i), .threads = 1 + i % 3},
                  i == 3 ? "" : "2");
#ifndef LTEA_SANITIZED
    require(allocations > 0);
#endif
    return failures > 0;
}
