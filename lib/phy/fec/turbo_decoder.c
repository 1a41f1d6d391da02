/* The QPP interleaver maps the same bit of every window to the same bit of some window. So with
 * a window in each lane, interleaving moves whole rows and shuffles within each. */
#include "fec/turbo_decoder.h"

#include "base/base.h"
#include "fec/qpp.h"
#include "fec/turbo_encoder.h"
#include "simd/kernels.h"
#include "simd/trellis.h"

#include <endian.h>

enum { MAX_ROWS = LTEA_TURBO_MAX_K / TURBO_LANES };

typedef struct {
    ltea_turbo_row lanes[MAX_ROWS];
    int16_t row[MAX_ROWS];
} permutation;

struct ltea_turbo_decoder {
    ltea_turbo_row channel[3 * MAX_ROWS + 1]; /* systematic, both parities, then a row of tails */
    ltea_turbo_row natural[MAX_ROWS];         /* a constituent decoder's input */
    ltea_turbo_row interleaved[MAX_ROWS];
    ltea_turbo_row extrinsic[MAX_ROWS];
    ltea_turbo_row metrics[MAX_ROWS * TURBO_STATES];
    permutation interleave, deinterleave;
    int16_t places[TURBO_MAX_CODED];
    int16_t fixed[TURBO_MAX_CODED];
    int k, windows, rows;
    int max_iterations;
};

ltea_turbo_decoder *ltea_turbo_decoder_create(int max_iterations, ltea_error *error)
{
    if (!ltea_check_range(error, "max_iterations", max_iterations, 1, LTEA_TURBO_MAX_ITERATIONS))
        return NULL;
    ltea_turbo_decoder *decoder = ltea_create(sizeof *decoder, error);
    if (decoder)
        decoder->max_iterations = max_iterations;

    return decoder;
}

void ltea_turbo_decoder_destroy(ltea_turbo_decoder *decoder)
{
    ltea_free(decoder);
}

static void lay_out(ltea_turbo_decoder *d, int k)
{
    int windows = TURBO_LANES;
    while (k % windows != 0 || k / windows < TURBO_WARM_UP)
        windows /= 2;
    const int rows = k / windows;
    d->k = k;
    d->windows = windows;
    d->rows = rows;

    for (int stream = 0; stream < 3; stream++) {
        int16_t *place = d->places + stream * (k + TURBO_TAIL);
        for (int window = 0; window < windows; window++) {
            for (int row = 0; row < rows; row++)
                *place++ = (int16_t)((stream * rows + row) * TURBO_LANES + window);
        }
    }
    for (int i = 0; i < 3 * TURBO_TAIL; i++)
        d->places[ltea_turbo_tail_position(k, i)] = (int16_t)(3 * rows * TURBO_LANES + i);

    int16_t source[LTEA_TURBO_MAX_K];
    ltea_qpp_permutation(k, source);
    for (int row = 0; row < rows; row++) {
        const int from = source[row] % rows;
        d->interleave.row[row] = (int16_t)from;
        d->deinterleave.row[from] = (int16_t)row;
        for (int lane = 0; lane < TURBO_LANES; lane++) {
            const int from_lane =
                lane < windows ? d->places[source[lane * rows + row]] % TURBO_LANES : lane;
            d->interleave.lanes[row][lane] = (int16_t)from_lane;
            d->deinterleave.lanes[from][from_lane] = (int16_t)lane;
        }
    }
}

int16_t *ltea_turbo_begin(ltea_turbo_decoder *decoder, int k, bool whole_systematic)
{
    if (k != decoder->k)
        lay_out(decoder, k);
    const int kept = whole_systematic ? decoder->rows : 0;
    memset(decoder->channel + kept, 0, (3 * decoder->rows + 1 - kept) * sizeof(ltea_turbo_row));
    return (int16_t *)decoder->channel;
}

void ltea_turbo_take_systematic(ltea_turbo_decoder *d, const int16_t *llr)
{
    const int16_t *windows[TURBO_LANES];
    int16_t *input = (int16_t *)d->channel;
    for (int lane = 0; lane < TURBO_LANES; lane++)
        windows[lane] = llr + lane * d->rows;
    ltea_kernels()->transpose(windows, TURBO_LANES, d->rows, input);
    ltea_scatter(llr + d->k, d->places + d->k, TURBO_TAIL, input);
}

const int16_t *ltea_turbo_places(const ltea_turbo_decoder *decoder)
{
    return decoder->places;
}

/* Each state has one path to state 0 through the three termination steps. */
static ltea_turbo_edges edges_from_tail(const int16_t *tail)
{
    ltea_turbo_edges edges = {0};
    for (int start = 0; start < TURBO_STATES; start++) {
        int metric = 0;
        for (int i = 0, state = start; i < 6; i += 2) {
            const int bit = trellis_flush_bit(state);
            metric += bit * tail[i] + trellis_parity(state, bit) * tail[i + 1];
            state = trellis_next(state, bit);
        }
        edges.tail[start] = (int16_t)metric;
    }
    return edges;
}

/* Packs the hard decisions into `bytes`. Unless this is the `last` half iteration, it returns false
 * on meeting an LLR of exactly 0, since the CRC would then not be worth computing. */
static bool decide(const ltea_turbo_decoder *d, const ltea_turbo_row *input, bool last,
                   uint8_t *bytes)
{
    bool tie = false;
    ltea_turbo_row words[MAX_ROWS / 16];
    ltea_kernels()->turbo_decide(input, d->extrinsic, d->rows, words,
                                 last || d->windows < TURBO_LANES ? NULL : &tie);
    if (tie)
        return false;
    /* Whole words are written each time, and the next write starts where the finished bytes end. */
    uint8_t packed[LTEA_TURBO_MAX_K / 8 + sizeof(uint32_t)];
    const int rows = d->rows;
    uint32_t pending = 0;
    unsigned done = 0;
    for (int window = 0; window < d->windows; window++) {
        for (int row = 0; row < rows; row += 16) {
            const unsigned bits = min_int(16, rows - row);
            pending = pending << bits | (uint16_t)words[row / 16][window];
            const uint32_t aligned = htobe32(pending << (32 - done % 8 - bits));
            memcpy(packed + done / 8, &aligned, sizeof aligned);
            done += bits;
        }
    }
    memcpy(bytes, packed, d->k / 8);
    return true;
}

/* Max-log overrates its extrinsic values, most of all in the first passes. */
static int extrinsic_sixteenths(int half_iteration)
{
    static const int SCHEDULE[] = {0, 10, 10, 11, 11, 12, 12, 12, 13, 13, 14, 14};
    return SCHEDULE[min_int(half_iteration, LENGTH(SCHEDULE) - 1)];
}

ltea_turbo_result ltea_turbo_run(ltea_turbo_decoder *d, ltea_crc_kind crc, uint8_t *bytes)
{
    const ltea_kernel_table *kernels = ltea_kernels();
    const int16_t *tails = d->channel[3 * d->rows];
    ltea_turbo_edges edges[2] = {edges_from_tail(tails), edges_from_tail(tails + 6)};
    ltea_turbo_result result = {0};

    while (!result.crc_ok && result.half_iterations < 2 * d->max_iterations) {
        const int second = result.half_iterations % 2;
        const ltea_turbo_row *natural = result.half_iterations > 0 ? d->natural : d->channel;
        const ltea_turbo_job job = {
            .rows = d->rows,
            .windows = d->windows,
            .input = second ? d->interleaved : natural,
            .parity = d->channel + (1 + second) * d->rows,
            .edges = &edges[second],
            .metrics = d->metrics,
            .extrinsic = second ? d->interleaved : d->extrinsic,
        };
        if (result.half_iterations > 0)
            kernels->turbo_prior(d->channel, d->extrinsic,
                                 extrinsic_sixteenths(result.half_iterations), d->rows, d->natural);
        if (second)
            kernels->turbo_permute(d->natural, d->interleave.row, d->interleave.lanes, d->rows,
                                   d->interleaved);
        kernels->turbo_pass(&job);
        if (second)
            kernels->turbo_permute(d->interleaved, d->deinterleave.row, d->deinterleave.lanes,
                                   d->rows, d->extrinsic);
        const bool last = ++result.half_iterations == 2 * d->max_iterations;
        if (crc != LTEA_CRC_NONE)
            result.crc_ok = decide(d, natural, last, bytes) && ltea_crc(crc, bytes, d->k / 8) == 0;
        else if (last)
            decide(d, natural, last, bytes);
    }
    return result;
}

bool ltea_turbo_decode(ltea_turbo_decoder *decoder, const float *llr, int k, ltea_crc_kind crc,
                       uint8_t *bytes, ltea_turbo_result *result, ltea_error *error)
{
    if (!ltea_turbo_check_size(k, error) || !ltea_check_range(error, "crc", crc, 0, LTEA_CRC_NONE))
        return false;
    const int coded = 3 * (k + TURBO_TAIL);
    memset(decoder->fixed, 0, coded * sizeof *decoder->fixed);
    ltea_kernels()->add_llr(llr, coded, decoder->fixed);
    int16_t *input = ltea_turbo_begin(decoder, k, false);
    ltea_scatter(decoder->fixed, decoder->places, coded, input);
    *result = ltea_turbo_run(decoder, crc, bytes);
    return true;
}
