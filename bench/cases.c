/* The list of cases, and what they share. */
#include "bench.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_BUFFERS = 256 };

static const struct {
    const char *name;
    void (*run)(const bench_case *);
    int size;
} CASES[] = {
    {"dl_rx_tm4_2x2", bench_tm4_receiver, 2},
    {"dl_tx_tm4_2x2", bench_tm4_transmitter, 2},
    {"dl_rx_tm9_4x4", bench_tm9_receiver, 4},
    {"dl_rx_tm9_8x8", bench_tm9_receiver, 8},
    {"pusch_rx_mcs20", bench_pusch, 1},
    {"pucch_rx_1a_18ues", bench_pucch, 1},
    {"turbo_6144_6it", bench_turbo, 1},
    {"mmse_2x2", bench_mmse, 2},
    {"mmse_4x4", bench_mmse, 4},
    {"mmse_8x8", bench_mmse, 8},
#ifdef LTEA_HAVE_EIGEN
    {"eigen_4x4", bench_eigen, 4},
    {"eigen_8x8", bench_eigen, 8},
#endif
};

ltea_error error;
static void *buffers[MAX_BUFFERS];
static int buffer_count;

void require(bool worked)
{
    if (!worked) {
        (void)fprintf(stderr, "%s\n", error.message[0] ? error.message : "a result was wrong");
        exit(1);
    }
}

void *scratch(size_t count, size_t size)
{
    const size_t bytes = (count * size / 64 + 1) * 64;
    void *memory = buffer_count < MAX_BUFFERS ? aligned_alloc(64, bytes) : NULL;
    if (!memory) {
        (void)fputs("out of memory\n", stderr);
        exit(1);
    }
    return buffers[buffer_count++] = memset(memory, 0, bytes);
}

uint8_t *random_bytes(size_t count)
{
    uint8_t *bytes = scratch(count, 1);
    for (size_t i = 0; i < count; i++)
        bytes[i] = (uint8_t)(lrand48() >> 8);
    return bytes;
}

ltea_cf *random_values(size_t count)
{
    ltea_cf *values = scratch(count, sizeof *values);
    for (size_t i = 0; i < count; i++)
        values[i] = (ltea_cf)(2 * drand48() - 1 + I * (2 * drand48() - 1));
    return values;
}

int tti_of(int signal)
{
    return 1 + signal + signal / 4;
}

ltea_cell cell_of(const bench_case *c)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = c->n_prb;
    cell.pucch_n_rb2 = 0;
    require(ltea_cell_check(&cell, &error));
    return cell;
}

void through_the_air(const ltea_cell *cell, ltea_direction direction, int antennas,
                     ltea_cf *const *samples, double snr_db, int seed)
{
    const ltea_fading_config config = {antennas, antennas, .direction = direction, .snr_db = snr_db,
                                       .seed = seed};
    ltea_fading *fading = ltea_fading_create(cell, &config, &error);
    require(fading);
    ltea_fading_execute(fading, (const ltea_cf *const *)samples, samples);
    ltea_fading_destroy(fading);
}

void run_cases(bench_case c, const char *text)
{
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        if (!strstr(CASES[i].name, text))
            continue;
        c.name = CASES[i].name;
        c.size = CASES[i].size;
        srand48(1);
        CASES[i].run(&c);
        while (buffer_count > 0)
            free(buffers[--buffer_count]);
    }
}
