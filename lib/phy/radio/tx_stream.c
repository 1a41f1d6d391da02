#include "radio/tx_stream.h"

#include "base/base.h"
#include "grid/resampler.h"
#include "grid/sample_queue.h"
#include "radio/level.h"
#include "simd/kernels.h"

#include <volk/volk.h>

enum { PIECE = 1024 }; /* samples that stay in the cache until they are added */

/* What depends on the cell. */
typedef struct {
    int samples; /* in a subframe */
    int reach;
    float gain;
    ltea_resampler *resampler;
    ltea_cf *padded; /* a subframe, with twice the reach of zeros on both sides */
} source;

struct ltea_tx_stream {
    ltea_cf piece[PIECE];
    double rate;
    ltea_sample_queue *queue;
    source *source;
    int64_t finished;
    int64_t silent_from;
    double turns; /* the carrier's phase at `finished` */
    uint64_t clipped;
};

static void release(void *stream)
{
    ltea_free(((ltea_tx_stream *)stream)->source);
}

ltea_tx_stream *ltea_tx_stream_create(double rate, int antennas, int most_ms, ltea_error *error)
{
    ltea_tx_stream *s = ltea_create(sizeof *s, error);
    if (!s)
        return NULL;
    ltea_on_free(s, release);
    s->rate = rate;
    ADD_PART(s, queue, ltea_sample_queue_create(antennas, (int)(most_ms * rate / 1000), error));
    return ltea_finish(s);
}

bool ltea_tx_stream_set_cell(ltea_tx_stream *s, const ltea_cell *cell, double back_off_db,
                             ltea_error *error)
{
    source *c = ltea_create(sizeof *c, error);
    if (!c)
        return false;
    c->samples = ltea_subframe_samples(cell);
    c->gain = (float)ltea_back_off_gain(cell, back_off_db);
    if (ADD_PART(c, resampler,
                 ltea_resampler_create(cell, ltea_standard_rate(cell), s->rate, error))) {
        c->reach = ltea_resampler_reach(c->resampler);
        ADD_ARRAY(c, padded, c->samples + 4 * c->reach, error);
    }
    ltea_free(s->source);
    s->source = ltea_finish(c);
    return s->source;
}

bool ltea_tx_stream_add(ltea_tx_stream *s, const ltea_cf *const *subframe, double start, double end)
{
    const source *c = s->source;
    const double step = c->samples / (end - start);
    const double spill = ltea_resampler_copies(c->resampler, start, step) ? 0 : c->reach / step;
    const int64_t first = (int64_t)ceil(start - spill);
    const int64_t last = (int64_t)ceil(end + spill);
    ltea_sample_queue_pad(s->queue, last);
    const int64_t from = first > s->finished ? first : s->finished;
    const int64_t to = last < s->queue->end ? last : s->queue->end;
    ltea_cf *scaled = c->padded + 2 * c->reach;
    for (int antenna = 0; antenna < s->queue->antennas; antenna++) {
        if (ltea_samples_silent(subframe[antenna], c->samples))
            continue;
        volk_32f_s32f_multiply_32f((float *)scaled, (const float *)subframe[antenna], c->gain,
                                   2 * c->samples);
        for (int64_t at = from; at < to; at += PIECE) {
            const int count = min_int(PIECE, (int)(to - at));
            float *sum = (float *)ltea_sample_at(s->queue, antenna, at);
            ltea_resample(c->resampler, scaled, ((double)at - start) * step, step, count, s->piece);
            volk_32f_x2_add_32f(sum, sum, (const float *)s->piece, 2 * count);
        }
        s->silent_from = to > s->silent_from ? to : s->silent_from;
    }
    return start >= (double)s->finished && to == last;
}

void ltea_tx_stream_finish(ltea_tx_stream *s, double next_start, double frequency_hz)
{
    const source *c = s->source;
    const double step = c ? 1000.0 * c->samples / s->rate : 1;
    const bool spills = c && !ltea_resampler_copies(c->resampler, next_start, step);
    int64_t end = (int64_t)floor(next_start - (spills ? c->reach / step : 0));
    ltea_sample_queue_pad(s->queue, end);
    end = end < s->queue->end ? end : s->queue->end;
    if (end <= s->finished)
        return;
    const double turn = frequency_hz / s->rate;
    const int count = (int)(end - s->finished);
    for (int antenna = 0; s->finished < s->silent_from && antenna < s->queue->antennas; antenna++) {
        ltea_cf *samples = ltea_sample_at(s->queue, antenna, s->finished);
        if (turn != 0)
            ltea_kernels()->rotate(samples, 0, precise_phasor(s->turns), precise_phasor(turn),
                                   count, samples);
        int clipped = 0;
        ltea_kernels()->limit(samples, count, &clipped);
        s->clipped += clipped;
    }
    s->turns = fmod(s->turns + turn * count, 1);
    s->finished = end;
}

int ltea_tx_stream_waiting(const ltea_tx_stream *s)
{
    return (int)(s->finished - s->queue->first);
}

int ltea_tx_stream_pull(ltea_tx_stream *s, ltea_cf *const *samples, int count)
{
    count = clamp_int(count, 0, ltea_tx_stream_waiting(s));
    ltea_sample_queue_read(s->queue, samples, 0, count);
    return count;
}

uint64_t ltea_tx_stream_clipped(const ltea_tx_stream *stream)
{
    return stream->clipped;
}
