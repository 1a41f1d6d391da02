/* A stretch of a stream on several antennas, in one piece for each, that grows at its end and is
 * dropped from its start. Samples are named by their number in the stream. */
#pragma once

#include <ltea/common.h>

/* A received sample of more power is taken as 0, so that no sum overflows. */
static const float MAX_SAMPLE_POWER = 1e14F;

typedef struct {
    int antennas;
    int capacity;
    int64_t first, end; /* the samples that it holds */
    int64_t origin;     /* the sample at the start of the memory */
    size_t stride;
    _Alignas(64) ltea_cf memory[];
} ltea_sample_queue;

/* Free it with ltea_free. It is empty, at sample 0. */
ltea_sample_queue *ltea_sample_queue_create(int antennas, int capacity, ltea_error *error);

/* Makes it hold `zeros` zeros that end at sample `end`, and nothing else. */
void ltea_sample_queue_reset(ltea_sample_queue *queue, int64_t end, int zeros);

/* Adds `count` samples, for which there must be room, and returns the number of the first. The
 * caller writes them. Earlier pointers no longer hold. */
int64_t ltea_sample_queue_grow(ltea_sample_queue *queue, int count);

/* Adds zeros up to sample `end`, as far as there is room. */
void ltea_sample_queue_pad(ltea_sample_queue *queue, int64_t end);

/* Adds up to `count` samples as ltea_samples_clean leaves them, and returns how many had room. */
int ltea_sample_queue_write(ltea_sample_queue *queue, const ltea_cf *const *samples, int count);

/* Moves its first `count` samples to samples[antenna] + at. */
void ltea_sample_queue_read(ltea_sample_queue *queue, ltea_cf *const *samples, int at, int count);

/* Drops those of its samples that lie before `sample`. */
void ltea_sample_queue_drop(ltea_sample_queue *queue, int64_t sample);

static inline int ltea_sample_queue_size(const ltea_sample_queue *queue)
{
    return (int)(queue->end - queue->first);
}

static inline ltea_cf *ltea_sample_at(ltea_sample_queue *queue, int antenna, int64_t sample)
{
    return queue->memory + antenna * queue->stride + (sample - queue->origin);
}

/* Whether all `count` samples are zero in every bit. */
bool ltea_samples_silent(const ltea_cf *samples, int count);
