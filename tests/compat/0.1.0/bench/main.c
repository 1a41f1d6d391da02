/* usage: ltea-bench [TEXT [N_PRB [SECONDS [THREADS]]]]
 *
 * Runs the cases whose names contain TEXT, and prints a line of JSON for each. */
#include "bench.h"

#include <ltea/simd.h>

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MAX_ROUNDS = 1 << 16, LEAST_ROUNDS = 2 * SIGNALS };

static double microseconds(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return 1e6 * (double)now.tv_sec + 1e-3 * (double)now.tv_nsec;
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void measure(const bench_case *c, bool (*work)(void *, int), void *state, int bits)
{
    /* Several threads are for a shorter wait, so then it is the wall clock that counts. */
    const clockid_t clock = c->threads > 1 ? CLOCK_MONOTONIC : CLOCK_THREAD_CPUTIME_ID;
    double *times = scratch(MAX_ROUNDS, sizeof *times);
    int rounds = 0;
    for (double total = 0;
         rounds < LEAST_ROUNDS || (rounds < MAX_ROUNDS && total < 1e6 * c->seconds);
         total += times[rounds++]) {
        const double start = microseconds(clock);
        require(work(state, rounds % SIGNALS));
        times[rounds] = microseconds(clock) - start;
    }
    qsort(times, rounds, sizeof *times, ascending);
    printf("{\"name\": \"%s\", \"us\": %.2f, \"simd\": \"%s\", \"bits\": %d, \"rounds\": %d}\n",
           c->name, times[rounds / 2], ltea_simd_name(), bits, rounds);
    (void)fflush(stdout);
}

int main(int count, char **arguments)
{
    const bench_case c = {.n_prb = count > 2 ? (int)strtol(arguments[2], NULL, 10) : LTEA_MAX_PRB,
                          .seconds = count > 3 ? strtod(arguments[3], NULL) : 0.5,
                          .threads = count > 4 ? (int)strtol(arguments[4], NULL, 10) : 1};
    run_cases(c, count > 1 ? arguments[1] : "");
    return 0;
}
