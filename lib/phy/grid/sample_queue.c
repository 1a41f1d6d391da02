#include "grid/sample_queue.h"

#include "base/base.h"
#include "simd/kernels.h"

ltea_sample_queue *ltea_sample_queue_create(int antennas, int capacity, ltea_error *error)
{
    /* The spare quarter bounds how often a full queue is moved. */
    const size_t stride = (size_t)ceil_div(capacity + capacity / 4, 8) * 8;
    ltea_sample_queue *q = ltea_create(sizeof *q + antennas * stride * sizeof(ltea_cf), error);
    if (q) {
        q->antennas = antennas;
        q->capacity = capacity;
        q->stride = stride;
    }
    return q;
}

void ltea_sample_queue_reset(ltea_sample_queue *q, int64_t end, int zeros)
{
    q->origin = q->first = q->end = end - zeros;
    ltea_sample_queue_pad(q, end);
}

int64_t ltea_sample_queue_grow(ltea_sample_queue *q, int count)
{
    const int size = ltea_sample_queue_size(q);
    /* A short queue is moved back early, which costs little and keeps it in the cache. */
    if (q->first - q->origin > 4 * (int64_t)size ||
        q->end + count - q->origin > (int64_t)q->stride) {
        for (int i = 0; i < q->antennas; i++)
            memmove(ltea_sample_at(q, i, q->origin), ltea_sample_at(q, i, q->first),
                    size * sizeof(ltea_cf));
        q->origin = q->first;
    }
    q->end += count;
    return q->end - count;
}

void ltea_sample_queue_pad(ltea_sample_queue *q, int64_t end)
{
    if (end > q->first + q->capacity)
        end = q->first + q->capacity;
    if (end <= q->end)
        return;
    const int64_t from = ltea_sample_queue_grow(q, (int)(end - q->end));
    for (int i = 0; i < q->antennas; i++)
        memset(ltea_sample_at(q, i, from), 0, (end - from) * sizeof(ltea_cf));
}

int ltea_sample_queue_write(ltea_sample_queue *q, const ltea_cf *const *samples, int count)
{
    count = clamp_int(count, 0, q->capacity - ltea_sample_queue_size(q));
    const int64_t from = ltea_sample_queue_grow(q, count);
    for (int i = 0, replaced = 0; count > 0 && i < q->antennas; i++)
        ltea_kernels()->keep_below(samples[i], MAX_SAMPLE_POWER, count, ltea_sample_at(q, i, from),
                                   &replaced);
    return count;
}

void ltea_sample_queue_read(ltea_sample_queue *q, ltea_cf *const *samples, int at, int count)
{
    for (int i = 0; count > 0 && i < q->antennas; i++)
        memcpy(samples[i] + at, ltea_sample_at(q, i, q->first), count * sizeof(ltea_cf));
    q->first += count;
}

void ltea_sample_queue_drop(ltea_sample_queue *q, int64_t sample)
{
    if (sample > q->first)
        q->first = sample < q->end ? sample : q->end;
}

bool ltea_samples_silent(const ltea_cf *samples, int count)
{
    const unsigned char *bytes = (const unsigned char *)samples;
    return count <= 0 || (bytes[0] == 0 && !memcmp(bytes, bytes + 1, count * sizeof *samples - 1));
}
