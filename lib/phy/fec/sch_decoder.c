#include "fec/sch_decoder.h"

#include "base/base.h"
#include "base/thread_pool.h"
#include "fec/rate_match.h"
#include "fec/segmentation.h"
#include "fec/soft_buffer.h"
#include "fec/turbo_decoder.h"
#include "sequence/gold.h"
#include "simd/kernels.h"

#include <stdatomic.h>

/* What one thread needs. */
typedef struct {
    ltea_turbo_decoder *turbo;
    ltea_circular_buffer circular;
    int16_t places[TURBO_MAX_CODED]; /* of the circular buffer's bits in the turbo input */
    ltea_stored_block scratch;
    /* The circular buffer starts with the systematic LLRs. So many of them are collected in
     * `systematic`, from index 1 on, because a transpose de-interleaves them faster than a scatter.
     */
    int held;
    int16_t systematic[1 + LTEA_TURBO_MAX_K + TURBO_TAIL];
    int16_t in_order[LTEA_TURBO_MAX_K + TURBO_TAIL + 32];
} worker;

struct ltea_sch_decoder {
    int max_iterations;
    worker *workers[MAX_THREADS];
    ltea_thread_pool *pool;

    /* Of the transport block in hand. Its LLRs are `fixed`, or else `llr`. */
    const int16_t *fixed;
    const float *llr;
    ltea_soft_buffer *buffer;
    int rv, count;
    ltea_code_block blocks[MAX_CODE_BLOCKS];
    int first_bit[MAX_CODE_BLOCKS], first_byte[MAX_CODE_BLOCKS];
    atomic_int next, half_iterations, attempts;
    atomic_bool failed;
    uint8_t transport_block[LTEA_MAX_TBS / 8 + CRC_BYTES];
};

static worker *create_worker(int max_iterations, ltea_error *error)
{
    worker *w = ltea_create(sizeof *w, error);
    if (!w)
        return NULL;
    w->turbo = ltea_add_part(w, ltea_turbo_decoder_create(max_iterations, error));
    return ltea_finish(w);
}

static void stop_threads(void *decoder)
{
    ltea_free(((ltea_sch_decoder *)decoder)->pool);
}

ltea_sch_decoder *ltea_sch_decoder_create(int max_iterations, ltea_error *error)
{
    ltea_sch_decoder *d = ltea_create(sizeof *d, error);
    if (!d)
        return NULL;
    ltea_on_free(d, stop_threads);
    d->max_iterations = max_iterations;
    d->workers[0] = ltea_add_part(d, create_worker(max_iterations, error));
    return ltea_finish(d);
}

void ltea_sch_decoder_destroy(ltea_sch_decoder *decoder)
{
    ltea_free(decoder);
}

bool ltea_sch_decoder_set_threads(ltea_sch_decoder *decoder, int threads, ltea_error *error)
{
    if (!ltea_check_range(error, "threads", threads, 1, MAX_THREADS))
        return false;
    for (worker **w = decoder->workers; w < decoder->workers + threads; w++) {
        *w = *w ? *w : ltea_add_part(decoder, create_worker(decoder->max_iterations, error));
        if (!*w)
            return false;
    }
    stop_threads(decoder);
    decoder->pool = threads > 1 ? ltea_thread_pool_create(threads) : NULL;
    return threads == 1 || decoder->pool || ltea_fail(error, "cannot start %d threads", threads);
}

bool ltea_check_buffers(ltea_soft_buffer *const *buffers, int codewords, ltea_error *error)
{
    return !buffers || codewords < 2 || !buffers[0] || buffers[0] != buffers[1] ||
           ltea_fail(error, "both codewords have the same soft buffer; each needs its own");
}

void ltea_symbols_to_fixed(int q_m, const ltea_cf *symbols, const float *sinr, int count,
                           uint32_t c_init, int16_t *llr)
{
    const int step = 32 * GOLD_WORDS / q_m;
    ltea_gold_stream stream;
    ltea_gold_open(&stream, c_init);
    for (int at = 0; at < count; at += step)
        ltea_kernels()->demap(q_m, symbols + at, sinr + at, ltea_gold_next(&stream),
                              min_int(step, count - at), llr + at * q_m);
}

/* Bits `at` and on of the circular buffer go to the decoder's input. */
static void pass_on(worker *w, const int16_t *llr, int at, int count, int16_t *input)
{
    const int held = clamp_int(w->held - at, 0, count);
    if (held > 0)
        memcpy(w->systematic + 1 + at, llr, held * sizeof *llr);
    ltea_scatter(llr + held, w->places + at + held, count - held, input);
}

/* Adds the new bits to the stored ones, or writes them straight to the decoder's `input`. */
static void take_bits(const ltea_sch_decoder *d, worker *w, int index, ltea_stored_block *stored,
                      int16_t *input)
{
    const ltea_circular_buffer *circular = &w->circular;
    if (stored && !stored->used)
        memset(stored->llr, 0, circular->length * sizeof *stored->llr);
    for (int at = circular->start[d->rv], done = 0; done < d->blocks[index].coded_bits; at = 0) {
        const int run = min_int(d->blocks[index].coded_bits - done, circular->length - at);
        const int first = d->first_bit[index] + done;
        if (!stored)
            pass_on(w, d->fixed + first, at, run, input);
        else if (d->fixed)
            ltea_kernels()->add_fixed(d->fixed + first, run, stored->llr + at);
        else
            ltea_kernels()->add_llr(d->llr + first, run, stored->llr + at);
        done += run;
    }
    if (stored)
        stored->used = true;
}

static void decode_block(ltea_sch_decoder *d, worker *w, int index, ltea_stored_block *stored)
{
    const ltea_code_block *block = &d->blocks[index];
    const bool changed =
        ltea_circular_buffer_set(&w->circular, block->k, 8 * block->filler_bytes, block->limit);
    w->held = block->k >= TURBO_WIDE_K ? w->circular.systematic : 0;
    memset(w->systematic + 1, 0, w->held * sizeof *w->systematic);
    int16_t *input = ltea_turbo_begin(w->turbo, block->k, w->held > 0);
    const int16_t *places = ltea_turbo_places(w->turbo);
    for (int i = 0; changed && i < w->circular.length; i++)
        w->places[i] = places[w->circular.order[i]];
    /* Most blocks have nothing to be combined with, and need to be kept only if they fail. */
    const bool direct = d->fixed && !stored->used && block->coded_bits <= w->circular.length;
    take_bits(d, w, index, direct ? NULL : stored, input);
    if (!direct)
        pass_on(w, stored->llr, 0, w->circular.length, input);
    if (w->held > 0)
        ltea_turbo_take_systematic(
            w->turbo, ltea_systematic_in_order(&w->circular, w->systematic + 1, w->in_order));
    /* Filler bits, and the first encoder's parity for them, are known to be 0. */
    for (int i = 0; i < 8 * block->filler_bytes; i++)
        input[places[i]] = input[places[block->k + TURBO_TAIL + i]] = -LLR_LIMIT;

    const ltea_turbo_result result =
        ltea_turbo_run(w->turbo, d->count > 1 ? LTEA_CRC24B : LTEA_CRC24A, stored->bytes);
    stored->decoded = result.crc_ok;
    if (direct && !result.crc_ok && d->buffer)
        take_bits(d, w, index, stored, NULL);
    d->half_iterations += result.half_iterations;
    d->attempts++;
}

static void decode_blocks(void *decoder, int thread)
{
    ltea_sch_decoder *d = decoder;
    worker *w = d->workers[thread];
    /* With nowhere to keep them, the blocks after a failed one are not worth decoding. */
    for (int index = d->next++; index < d->count && (d->buffer || !d->failed); index = d->next++) {
        ltea_stored_block *stored = d->buffer ? &d->buffer->blocks[index] : &w->scratch;
        w->scratch.used = w->scratch.decoded = false;
        if (!stored->decoded)
            decode_block(d, w, index, stored);
        if (!stored->decoded)
            d->failed = true;
        memcpy(d->transport_block + d->first_byte[index],
               stored->bytes + d->blocks[index].filler_bytes, d->blocks[index].data_bytes);
    }
}

bool ltea_sch_decode_fixed(ltea_sch_decoder *d, const ltea_sch_format *format, const int16_t *llr,
                           ltea_soft_buffer *buffer, uint8_t *payload, ltea_sch_result *result,
                           ltea_error *error)
{
    if (!ltea_sch_format_check(format, error) ||
        (buffer && !ltea_soft_buffer_claim(buffer, format, error)))
        return false;
    d->fixed = llr;
    d->buffer = buffer;
    d->rv = format->rv;
    d->count = ltea_code_blocks(format, d->blocks);
    for (int i = 1; i < d->count; i++) {
        d->first_bit[i] = d->first_bit[i - 1] + d->blocks[i - 1].coded_bits;
        d->first_byte[i] = d->first_byte[i - 1] + d->blocks[i - 1].data_bytes;
    }
    d->next = d->half_iterations = d->attempts = 0;
    d->failed = false;
    if (d->pool && d->count > 1)
        ltea_thread_pool_run(d->pool, decode_blocks, d);
    else
        decode_blocks(d, 0);

    /* A lone block's CRC is the transport block's. */
    const int bytes = format->tbs / 8;
    const bool crc_ok = !d->failed && (d->count == 1 || ltea_crc(LTEA_CRC24A, d->transport_block,
                                                                 bytes + CRC_BYTES) == 0);
    *result =
        (ltea_sch_result){crc_ok, (float)d->half_iterations / (float)(2 * max_int(d->attempts, 1))};
    if (result->crc_ok)
        memcpy(payload, d->transport_block, bytes);
    else
        memset(payload, 0, bytes);
    /* Some code block passed its CRC by chance: give all of them another try next time. */
    for (int index = 0; buffer && !d->failed && !result->crc_ok && index < d->count; index++)
        buffer->blocks[index].decoded = false;
    return true;
}

bool ltea_sch_decode(ltea_sch_decoder *decoder, const ltea_sch_format *format, const float *llr,
                     ltea_soft_buffer *buffer, uint8_t *payload, ltea_sch_result *result,
                     ltea_error *error)
{
    decoder->llr = llr; /* read where there are none in fixed point */
    return ltea_sch_decode_fixed(decoder, format, NULL, buffer, payload, result, error);
}
