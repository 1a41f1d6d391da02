/* A fully loaded cell: from transport blocks to samples, and back. */
#include "bench.h"

#include <ltea/enb_dl.h>
#include <ltea/ue_dl.h>

#include <string.h>

typedef struct {
    ltea_cell cell;
    ltea_enb_dl *enb;
    ltea_ue_dl *ue;
    ltea_assignment sent[SIGNALS];
    ltea_cf *samples[SIGNALS][LTEA_MAX_ANTENNAS];
    int bytes;
} link;

static double code_rate(const ltea_cell *cell, const ltea_grant *grant)
{
    ltea_pdsch_plan plan;
    require(ltea_pdsch_plan_make(cell, grant, 1, &plan, &error));
    return (plan.formats[0].tbs + 24.0) / plan.formats[0].coded_bits;
}

static bool send_to(link *l, int signal, ltea_cf *const *samples)
{
    ltea_assignment assignment = l->sent[signal];
    ltea_enb_dl_subframe subframe = {tti_of(signal), &assignment, 1, .samples = samples};
    return ltea_enb_dl_transmit(l->enb, &subframe, &error);
}

static bool transmit(void *state, int signal)
{
    link *l = state;
    return send_to(l, signal, l->samples[0]);
}

static bool receive(void *state, int signal)
{
    link *l = state;
    const ltea_ue_dl_subframe subframe = {.tti = tti_of(signal),
                                          .samples = (const ltea_cf *const *)l->samples[signal]};
    ltea_ue_dl_result result;
    ltea_harq_rx_flush(ltea_ue_dl_harq(l->ue, 0)); /* or the blocks would be known as repeats */
    bool right = ltea_ue_dl_receive(l->ue, &subframe, &result, &error) && result.codewords == 2;
    for (int q = 0; right && q < 2; q++)
        right = memcmp(result.blocks[q].payload, l->sent[signal].payloads[q], l->bytes) == 0;
    return right;
}

static void bench_link(const bench_case *c, int mode, bool (*work)(void *, int))
{
    link l = {.cell = cell_of(c)};
    l.cell.crs_ports = 2;
    ltea_grant grant = ltea_grant_default(&l.cell);
    grant.mode = mode;
    grant.layers = c->size;
    grant.codewords = 2;
    grant.cfi = c->n_prb < 25 ? 2 : 1;
    grant.pmi = mode == 4;
    for (grant.mcs[0] = grant.mcs[1] = 28; code_rate(&l.cell, &grant) >= LTEA_MAX_CODE_RATE;)
        grant.mcs[0] = --grant.mcs[1];
    l.bytes = ltea_grant_tbs(&grant, 0, &error) / 8;
    const ltea_ue_config ue = {.rnti = grant.rnti, .mode = mode, .uplink_ports = 1};
    l.enb = ltea_enb_dl_create(&l.cell, &(ltea_enb_dl_config){.antennas = c->size}, &error);
    l.ue = ltea_ue_dl_create(
        &l.cell, &(ltea_ue_dl_config){c->size, .ues = &ue, .users = 1, .threads = c->threads},
        &error);
    require(l.enb && l.ue);
    for (int signal = 0; signal < SIGNALS; signal++) {
        l.sent[signal] =
            (ltea_assignment){grant, .payloads = {random_bytes(l.bytes), random_bytes(l.bytes)}};
        for (int antenna = 0; antenna < c->size; antenna++)
            l.samples[signal][antenna] = scratch(ltea_subframe_samples(&l.cell), sizeof(ltea_cf));
        require(send_to(&l, signal, l.samples[signal]));
        through_the_air(&l.cell, LTEA_DOWNLINK, c->size, l.samples[signal], 30, signal);
    }
    measure(c, work, &l, 16 * l.bytes);
    ltea_enb_dl_destroy(l.enb);
    ltea_ue_dl_destroy(l.ue);
}

void bench_tm4_receiver(const bench_case *c)
{
    bench_link(c, 4, receive);
}

void bench_tm9_receiver(const bench_case *c)
{
    bench_link(c, 9, receive);
}

void bench_tm4_transmitter(const bench_case *c)
{
    bench_link(c, 4, transmit);
}
