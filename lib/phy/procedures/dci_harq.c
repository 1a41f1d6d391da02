#include <ltea/frame.h>
#include <ltea/uplink_harq.h>

#include "link/front_end.h"
#include "procedures/ul_dci.h"
#include "procedures/ul_harq.h"

struct ltea_uplink_harq {
    ltea_cell cell;
    ltea_uplink_grant configured;
    ltea_harq_config config;
    int round_trip;
    ltea_ul_process processes[LTEA_HARQ_PROCESSES];
    unsigned open[LTEA_HARQ_PROCESSES]; /* the blocks that have not passed their CRC */
    ltea_harq_tx_status status;
    uint8_t bytes[];
};

ltea_uplink_harq *ltea_uplink_harq_create(const ltea_cell *cell,
                                          const ltea_uplink_grant *configured,
                                          const ltea_harq_config *config, ltea_error *error)
{
    const int most = or_default(config->max_transmissions, 1);
    if (!ltea_cell_check(cell, error) || !ltea_fdd_check(cell, "the uplink", error) ||
        !ltea_uplink_grant_check_fields(configured, error) ||
        !ltea_check_range(error, "max_transmissions", most, 1, LTEA_MAX_TRANSMISSIONS))
        return NULL;
    if (configured->ack_bits || configured->ri_bits || configured->cqi_bits || !configured->data ||
        configured->tbs[0] || configured->tbs[1]) {
        ltea_fail(error, "the grant has control fields or a block size, which no DCI states");
        return NULL;
    }
    const int round_trip = ltea_frame_round_trip(ltea_frame_of(cell));
    if (round_trip > LTEA_HARQ_PROCESSES) {
        ltea_fail(error, "harq_delay is %d; uplink grants by DCI need LTE's timing here",
                  cell->harq_delay);
        return NULL;
    }
    ltea_uplink_harq *h =
        ltea_create(sizeof *h + (size_t)LTEA_HARQ_BLOCKS * ltea_max_block_bytes(cell), error);
    if (!h)
        return NULL;
    h->cell = *cell;
    h->configured = *configured;
    h->config = *config;
    h->config.max_transmissions = most;
    h->round_trip = round_trip;
    return h;
}

void ltea_uplink_harq_destroy(ltea_uplink_harq *harq)
{
    ltea_free(harq);
}

/* The blocks of the process of `tti` that may come again then. */
static unsigned to_repeat(const ltea_uplink_harq *h, int64_t tti)
{
    const ltea_ul_harq_block *blocks = h->processes[tti % h->round_trip].blocks;
    return h->open[tti % h->round_trip] &
           ((tti < blocks[0].end_tti) | (unsigned)(tti < blocks[1].end_tti) << 1);
}

static bool read_dci(const ltea_uplink_harq *h, const ltea_dci *dci, ltea_uplink_grant *grant,
                     ltea_error *error)
{
    if (!ltea_ul_dci_to_grant(&h->cell, h->configured.ports, dci, grant, error))
        return false;
    ltea_ul_grant_configure(&h->configured, grant);
    return true;
}

static bool same_dmrs(const ltea_uplink_grant *a, const ltea_uplink_grant *b)
{
    const ltea_uplink_pilots ours = ltea_uplink_pilots_of(a);
    const ltea_uplink_pilots theirs = ltea_uplink_pilots_of(b);
    return memcmp(&ours, &theirs, sizeof ours) == 0 && a->comb == b->comb &&
           a->hopping == b->hopping;
}

bool ltea_uplink_harq_grant(const ltea_uplink_harq *h, int64_t tti, const ltea_uplink_grant *offer,
                            ltea_dci *dci, ltea_error *error)
{
    if (!ltea_check_long_tti(tti, error) || !ltea_uplink_grant_check_fields(offer, error))
        return false;
    const ltea_ul_process *p = &h->processes[tti % h->round_trip];
    const unsigned repeats = to_repeat(h, tti);
    ltea_uplink_grant g = *offer;
    g.tbs[0] = g.tbs[1] = 0;
    if (count_bits(repeats) > g.codewords) {
        g.layers = p->granted.layers;
        g.codewords = p->granted.codewords;
        g.pmi = p->granted.pmi;
    }
    g.first_block = g.codewords == 1 && repeats == 2;
    for (int q = 0; q < g.codewords; q++) {
        const ltea_ul_harq_block *b = &p->blocks[g.first_block + q];
        const bool again = repeats >> (g.first_block + q) & 1;
        g.ndi[q] = b->ndi ^ !again;
        g.mcs[q] = again ? b->mcs : g.mcs[q];
        g.rv[q] = again ? ltea_ul_next_rv(b->rv) : 0;
        /* Version 0 is signalled by an MCS, which must give the block's size. */
        if (again && g.rv[q] == 0 && ltea_uplink_grant_tbs(&g, q, NULL) != b->tbs)
            g.rv[q] = ltea_ul_next_rv(0);
    }
    if (!ltea_ul_dci_write(&h->cell, &g, dci, error))
        return false;
    ltea_uplink_grant read;
    return read_dci(h, dci, &read, error) &&
           (same_dmrs(&g, &read) ||
            ltea_fail(error,
                      "rnti %d is planned with other DM-RS or hopping than it is configured for, "
                      "which no DCI can tell it",
                      g.rnti));
}

bool ltea_uplink_harq_follow(ltea_uplink_harq *h, int64_t tti, const ltea_dci *dci,
                             ltea_uplink_grant *grant, const uint8_t *payloads[LTEA_MAX_CODEWORDS],
                             ltea_error *error)
{
    if (!ltea_check_long_tti(tti, error))
        return false;
    const int number = (int)(tti % h->round_trip);
    const ltea_ul_turn turn = {tti, h->round_trip, h->config.max_transmissions, LTEA_GRANT_C_RNTI,
                               false};
    ltea_ul_process *p = &h->processes[number];
    ltea_pusch_plan plan;
    if (!read_dci(h, dci, grant, error) ||
        !ltea_ul_process_grant(p, &h->cell, &turn, grant, error) ||
        !ltea_pusch_plan_make(&h->cell, &p->next.grant, ltea_wrap_tti(tti), &plan, error))
        return false;
    ltea_ul_process_sent(p, plan.symbols);
    *grant = p->next.grant;
    grant->harq_process = number;
    for (int q = 0; grant->data && q < grant->codewords; q++) {
        const int block = grant->first_block + q;
        const bool fresh = p->next.new_blocks >> q & 1;
        uint8_t *bytes = h->bytes + (size_t)(LTEA_MAX_CODEWORDS * number + block) *
                                        ltea_max_block_bytes(&h->cell);
        if (fresh && h->config.source)
            h->config.source(h->config.context, grant->rnti, bytes, grant->tbs[q] / 8);
        payloads[q] = bytes;
        h->open[number] |= 1U << block;
        h->status.blocks += fresh;
        h->status.mcs_sum += fresh ? grant->mcs[q] : 0;
        h->status.retransmissions += !fresh;
    }
    return true;
}

int ltea_uplink_harq_result(ltea_uplink_harq *h, int64_t tti, unsigned passed)
{
    const ltea_ul_transmission *sent =
        tti < 0 ? NULL : ltea_ul_process_due(&h->processes[tti % h->round_trip], tti);
    if (!sent)
        return 0;
    unsigned *open = &h->open[tti % h->round_trip];
    *open &= ~(passed << sent->grant.first_block);
    const unsigned kept = to_repeat(h, tti + h->round_trip);
    const int failed = count_bits(*open & ~kept);
    *open = kept;
    h->status.failed_blocks += failed;
    return failed;
}

ltea_harq_tx_status ltea_uplink_harq_status(const ltea_uplink_harq *harq)
{
    return harq->status;
}
