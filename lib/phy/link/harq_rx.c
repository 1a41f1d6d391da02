/* The receiver's HARQ entity, TS 36.321 5.3.2.2.
 *
 * The NDI is one bit. If every transmission of a block is missed, the next block of that process
 * has the NDI of the one before, and by the standard's rule alone it would be dropped as a repeat,
 * or be combined with the other's LLRs. So a transmission that may be either is first decoded from
 * a soft buffer of its own, and the CRC and the payload decide. */
#include "link/harq_rx.h"

#include "control/dci_grant.h"
#include "link/front_end.h"

/* Subframes after which a block that has not come again never will, as when its NACK was heard as
 * an ACK and the process was not used since. */
enum { MAX_WAIT = 500 };

typedef struct {
    enum { EMPTY, OPEN, DECODED } state;
    ltea_soft_buffer *soft;
    ltea_soft_buffer *apart; /* with `doubtful`: the transmissions that may be another block's */
    bool doubtful;
    uint8_t *bytes;
    int tbs, soft_buffer_bits, ndi, transmissions;
    int64_t number, tti;
    int64_t after; /* it was first sent after all blocks with lower numbers than this */
} block;

typedef struct {
    block blocks[LTEA_MAX_CODEWORDS];
    int64_t after[LTEA_MAX_CODEWORDS]; /* the same for its next new blocks */
} process;

struct ltea_harq_rx {
    int max_transmissions, max_bytes, round_trip;
    /* The processes with soft buffers, and those of them that the frame structure has. One more
     * follows them, and serves grants without a process. */
    int kept, in_use;
    process processes[LTEA_MAX_DOWNLINK_PROCESSES + 1];
    uint8_t *scratch[LTEA_MAX_CODEWORDS];
    int64_t next_number;
    bool expects_repeats;
    ltea_repeat_check *check; /* or NULL */
    /* next_number at the last two multiples of MAX_WAIT / 2, and the time of the later one. */
    int64_t old_number, newer_number, newer_tti;
    ltea_harq_rx_status status;
    uint8_t bytes[];
};

/* One transmission on PDSCH or PUSCH, and the way to decode it. */
typedef struct transmission {
    int process, layers, codewords;
    int block[LTEA_MAX_CODEWORDS];
    const int *ndi;
    const ltea_sch_format *formats;
    bool (*decode)(const struct transmission *, ltea_soft_buffer *const *, uint8_t *const *,
                   ltea_sch_result *, ltea_error *);
    void *decoder, *out;
    const void *plan, *in, *extras;
    bool fallback; /* its DCI has no field for a second block, which the mode allows */
} transmission;

static block *block_at(ltea_harq_rx *h, int index)
{
    return &h->processes[index / LTEA_MAX_CODEWORDS].blocks[index % LTEA_MAX_CODEWORDS];
}

static int all_blocks(const ltea_harq_rx *h)
{
    return (h->kept + 1) * LTEA_MAX_CODEWORDS;
}

static void release_soft_buffers(void *harq)
{
    for (int i = 0; i < all_blocks(harq) - LTEA_MAX_CODEWORDS; i++) {
        ltea_soft_buffer_destroy(block_at(harq, i)->soft);
        ltea_soft_buffer_destroy(block_at(harq, i)->apart);
    }
}

ltea_harq_rx *ltea_harq_rx_create(const ltea_cell *cell, int max_transmissions, ltea_error *error)
{
    if (!ltea_cell_check(cell, error) ||
        !ltea_check_range(error, "max_transmissions", max_transmissions, 1, LTEA_MAX_TRANSMISSIONS))
        return NULL;
    const int size = ltea_max_block_bytes(cell);
    /* A TDD receiver may learn its UL-DL configuration later, and so has room for any. */
    const int kept = cell->duplex == LTEA_TDD ? LTEA_MAX_DOWNLINK_PROCESSES : LTEA_HARQ_PROCESSES;
    ltea_harq_rx *h = ltea_create(sizeof *h + (kept + 2UL) * LTEA_MAX_CODEWORDS * size, error);
    if (!h)
        return NULL;
    h->kept = kept;
    ltea_on_free(h, release_soft_buffers);
    for (int i = 0; i < all_blocks(h); i++) {
        block *b = block_at(h, i);
        b->bytes = h->bytes + i * size;
        h->scratch[i % 2] = h->bytes + (all_blocks(h) + i % 2) * size;
        if (i / LTEA_MAX_CODEWORDS < kept &&
            (!(b->soft = ltea_soft_buffer_create(8 * size, error)) ||
             !(b->apart = ltea_soft_buffer_create(8 * size, error)))) {
            ltea_free(h);
            return NULL;
        }
    }
    h->max_transmissions = max_transmissions;
    h->max_bytes = size;
    ltea_harq_rx_set_frame(h, ltea_frame_of(cell));
    return h;
}

void ltea_harq_rx_set_frame(ltea_harq_rx *h, ltea_frame frame)
{
    h->round_trip = ltea_frame_round_trip(frame);
    h->in_use = min_int(ltea_frame_downlink_processes(frame), h->kept);
}

void ltea_harq_rx_confirm_repeats(ltea_harq_rx *h, ltea_repeat_check *check)
{
    h->check = check;
}

void ltea_harq_rx_destroy(ltea_harq_rx *harq)
{
    ltea_free(harq);
}

static void give_up(ltea_harq_rx *h, block *b)
{
    h->status.lost_blocks += b->state == OPEN;
    b->state = EMPTY;
}

static void begin_block(ltea_harq_rx *h, const process *p, block *b)
{
    give_up(h, b);
    b->state = OPEN;
    b->doubtful = false;
    b->transmissions = 0;
    b->number = h->next_number++;
    b->after = p->after[b - p->blocks];
}

/* Readies a codeword's block, and returns the soft buffer to try first. */
static ltea_soft_buffer *prepare(ltea_harq_rx *h, process *p, int64_t tti, const transmission *t,
                                 int q)
{
    block *b = &p->blocks[t->block[q]];
    const ltea_sch_format *format = &t->formats[q];
    if (!b->soft || b->state == EMPTY || b->ndi != t->ndi[q] || b->tbs != format->tbs ||
        b->soft_buffer_bits != format->soft_buffer_bits) {
        begin_block(h, p, b);
        b->ndi = t->ndi[q];
        b->tbs = format->tbs;
        b->soft_buffer_bits = format->soft_buffer_bits;
        if (b->soft)
            ltea_soft_buffer_clear(b->soft);
    } else if (b->state == DECODED ||
               (!b->doubtful && format->rv == 0 && tti - b->tti >= 2L * h->round_trip)) {
        /* A whole block fits into two round trips, and a new one begins with version 0. */
        b->doubtful = true;
        ltea_soft_buffer_clear(b->apart);
    }
    return b->doubtful ? b->apart : b->soft;
}

/* A block that was delivered has come again, unless the payload differs. One that does not decode
 * is taken at the NDI's word, unless no repeat could have been sent. */
static void compare(ltea_harq_rx *h, process *p, block *b, int64_t tti, const uint8_t *payload,
                    bool crc_ok)
{
    if (crc_ok ? memcmp(payload, b->bytes, b->tbs / 8) == 0
               : h->max_transmissions > 1 && tti - b->tti >= h->round_trip)
        return;
    ltea_soft_buffer *const own = b->apart;
    b->apart = b->soft;
    b->soft = own;
    memcpy(b->bytes, payload, b->tbs / 8);
    begin_block(h, p, b);
}

static ltea_harq_result conclude(ltea_harq_rx *h, block *b, int64_t tti, ltea_sch_result decoded)
{
    const bool repeat = b->state == DECODED;
    const bool delivered = decoded.crc_ok && !repeat;
    const bool first = ++b->transmissions == 1;
    b->tti = tti;
    b->state = delivered ? DECODED : b->state;
    h->status.blocks += first;
    h->status.retransmissions += !first;
    h->status.block_errors += first && !decoded.crc_ok;
    h->status.bits += delivered ? b->tbs : 0;
    return (ltea_harq_result){
        b->bytes,         b->tbs / 8, repeat || delivered, delivered, repeat && !decoded.crc_ok,
        b->transmissions, b->number,  decoded.iterations};
}

static bool receive(ltea_harq_rx *h, int64_t tti, const transmission *t, ltea_harq_result *results,
                    ltea_error *error)
{
    bool valid = ltea_check_long_tti(tti, error) &&
                 ltea_check_range(error, "harq_process", t->process, LTEA_AUTO, h->in_use - 1) &&
                 ltea_check_range(error, "codewords", t->codewords, 1, LTEA_MAX_CODEWORDS);
    const int codewords = min_int(t->codewords, LTEA_MAX_CODEWORDS);
    for (int q = 0; valid && q < codewords; q++)
        valid = ltea_check_range(error, "first_block", t->block[q], 0, 1) &&
                ltea_check_range(error, "tbs", t->formats[q].tbs, 8, 8 * h->max_bytes);
    if (!valid)
        return false;

    process *p = &h->processes[t->process == LTEA_AUTO ? h->kept : t->process];
    ltea_soft_buffer *buffers[LTEA_MAX_CODEWORDS] = {0};
    uint8_t *payloads[LTEA_MAX_CODEWORDS] = {0};
    ltea_sch_result decoded[LTEA_MAX_CODEWORDS] = {0};
    for (int q = 0; q < codewords; q++) {
        const block *b = &p->blocks[t->block[q]];
        buffers[q] = prepare(h, p, tti, t, q);
        payloads[q] = b->state == DECODED ? h->scratch[q] : b->bytes;
    }
    if (!t->decode(t, buffers, payloads, decoded, error))
        return false;

    for (int q = 0; q < codewords; q++) {
        block *b = &p->blocks[t->block[q]];
        if (b->state == DECODED) {
            if (!decoded[q].crc_ok && h->check &&
                ltea_is_repeat(h->check, b->apart, &t->formats[q], b->bytes))
                decoded[q].crc_ok = true;
            else
                compare(h, p, b, tti, payloads[q], decoded[q].crc_ok);
        } else if (b->doubtful && !decoded[q].crc_ok) {
            /* Now as the repeat that it claims to be. The other codeword's result is not used. */
            ltea_sch_result again[LTEA_MAX_CODEWORDS];
            ltea_soft_buffer *combined[LTEA_MAX_CODEWORDS] = {0};
            uint8_t *into[] = {h->scratch[q], h->scratch[q]};
            combined[q] = b->soft;
            into[q] = b->bytes;
            if (!t->decode(t, combined, into, again, error))
                return false;
            decoded[q] = again[q];
        }
        results[q] = conclude(h, b, tti, decoded[q]);
    }
    /* A second block that was missed may still be waiting behind a repeat or a fall-back. */
    if (t->block[codewords - 1] == 1 || (!t->fallback && p->blocks[0].transmissions == 1))
        p->after[1] = h->next_number;
    p->after[0] = h->next_number;
    h->expects_repeats |= t->process != LTEA_AUTO && h->max_transmissions > 1;
    h->status.grants++;
    h->status.layers += t->layers;
    return true;
}

static transmission of_pdsch(const ltea_pdsch_plan *plan, void *decoder, const void *in)
{
    const ltea_grant *g = &plan->grant;
    return (transmission){g->harq_process,
                          g->layers,
                          g->codewords,
                          {ltea_grant_block(g, 0), ltea_grant_block(g, 1)},
                          g->ndi,
                          plan->formats,
                          .decoder = decoder,
                          .plan = plan,
                          .in = in,
                          .fallback = ltea_mode_has_two_blocks(g->fallback_from)};
}

static bool decode_llrs(const transmission *t, ltea_soft_buffer *const *buffers,
                        uint8_t *const *payloads, ltea_sch_result *results, ltea_error *error)
{
    const float *const *llrs = t->in;
    bool valid = true;
    for (int q = 0; valid && q < min_int(t->codewords, LTEA_MAX_CODEWORDS); q++)
        valid = ltea_sch_decode(t->decoder, &t->formats[q], llrs[q], buffers[q], payloads[q],
                                &results[q], error);
    return valid;
}

bool ltea_harq_rx_llrs(ltea_harq_rx *harq, int64_t tti, ltea_sch_decoder *decoder,
                       const ltea_pdsch_plan *plan, const float *const *llrs,
                       ltea_harq_result *results, ltea_error *error)
{
    transmission t = of_pdsch(plan, decoder, llrs);
    t.decode = decode_llrs;
    return receive(harq, tti, &t, results, error);
}

static bool decode_pdsch(const transmission *t, ltea_soft_buffer *const *buffers,
                         uint8_t *const *payloads, ltea_sch_result *results, ltea_error *error)
{
    ltea_pdsch_result *measured = t->out;
    if (!ltea_pdsch_receive_with(t->decoder, t->plan, t->in, t->extras, buffers, payloads, measured,
                                 error))
        return false;
    memcpy(results, measured->blocks, sizeof measured->blocks);
    return true;
}

bool ltea_harq_rx_pdsch(ltea_harq_rx *harq, int64_t tti, ltea_pdsch_receiver *receiver,
                        const ltea_pdsch_plan *plan, const ltea_cf *grids,
                        const ltea_pdsch_extras *extras, ltea_pdsch_result *measured,
                        ltea_harq_result *results, ltea_error *error)
{
    transmission t = of_pdsch(plan, receiver, grids);
    t.decode = decode_pdsch;
    t.extras = extras;
    t.out = measured;
    return receive(harq, tti, &t, results, error);
}

static bool decode_pusch(const transmission *t, ltea_soft_buffer *const *buffers,
                         uint8_t *const *payloads, ltea_sch_result *results, ltea_error *error)
{
    return ltea_pusch_decode(t->decoder, t->plan, t->in, buffers, payloads, results, t->out, error);
}

bool ltea_harq_rx_pusch(ltea_harq_rx *harq, int64_t tti, ltea_pusch_decoder *decoder,
                        const ltea_pusch_plan *plan, const ltea_pusch_detection *detection,
                        ltea_uci *uci, ltea_harq_result *results, ltea_error *error)
{
    const ltea_uplink_grant *g = &plan->grant;
    const transmission t = {g->harq_process, g->layers,     g->codewords,   {g->first_block, 1},
                            g->ndi,          plan->formats, decode_pusch,   decoder,
                            .out = uci,      .plan = plan,  .in = detection};
    return g->data ? receive(harq, tti, &t, results, error)
                   : decode_pusch(&t, NULL, NULL, NULL, error);
}

static int64_t lesser(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

/* A block that was missed shows as a new one at its process's next turn. So a number is settled
 * once every process has had a turn since, and has no block open that may be older. A process that
 * rests is not waited for beyond MAX_WAIT. */
void ltea_harq_rx_advance(ltea_harq_rx *h, int64_t tti)
{
    if (tti < h->newer_tti || tti - h->newer_tti >= MAX_WAIT / 2) {
        h->old_number = h->newer_number;
        h->newer_number = h->next_number;
        h->newer_tti = tti;
    }
    int64_t oldest = h->next_number;
    int64_t settled = h->next_number;
    for (int i = 0; i < all_blocks(h); i++) {
        block *b = block_at(h, i);
        if (b->state == OPEN &&
            (!b->soft || b->transmissions >= h->max_transmissions || tti - b->tti > MAX_WAIT))
            give_up(h, b);
        if (b->state == OPEN)
            oldest = lesser(oldest, b->number);
        if (i / LTEA_MAX_CODEWORDS < h->in_use && h->expects_repeats)
            settled =
                lesser(settled, b->state == OPEN ? b->after : h->processes[i / 2].after[i % 2]);
    }
    h->status.oldest_open = oldest;
    h->status.settled = lesser(oldest, settled > h->old_number ? settled : h->old_number);
    h->status.subframes++;
}

void ltea_harq_rx_retract(ltea_harq_rx *h, const ltea_grant *grant, ltea_harq_rx_status before)
{
    process *p = &h->processes[grant->harq_process == LTEA_AUTO ? h->kept : grant->harq_process];
    for (int q = 0; q < grant->codewords; q++)
        p->blocks[ltea_grant_block(grant, q)].state = EMPTY;
    before.lost_blocks = h->status.lost_blocks; /* those that the new blocks displaced stay lost */
    h->next_number -= grant->codewords;
    h->status = before;
}

void ltea_harq_rx_flush(ltea_harq_rx *h)
{
    for (int i = 0; i < all_blocks(h); i++)
        block_at(h, i)->state = EMPTY;
    h->status.oldest_open = h->status.settled = h->old_number = h->newer_number = h->next_number;
}

ltea_harq_rx_status ltea_harq_rx_status_of(const ltea_harq_rx *harq)
{
    return harq->status;
}
