#include "stack/rlc/queue.h"

#include "base/base.h"

enum { PREFIX = 2 }; /* the bytes before a string, which hold its size */

/* A ring. A string that would wrap runs on into spare memory behind the ring instead, and the
 * bytes at the ring's start that it stands for stay unused. */
struct ltea_queue {
    int capacity, longest;
    int head, tail; /* where the oldest string's prefix is, and where the next goes */
    int used, count;
    uint8_t ring[];
};

ltea_queue *ltea_queue_create(int capacity, int longest, ltea_error *error)
{
    capacity = max_int(capacity, PREFIX + longest);
    ltea_queue *queue = ltea_create(sizeof *queue + (size_t)capacity + PREFIX + longest, error);
    if (queue) {
        queue->capacity = capacity;
        queue->longest = longest;
    }
    return queue;
}

void ltea_queue_clear(ltea_queue *queue)
{
    queue->head = queue->tail = queue->used = queue->count = 0;
}

int ltea_queue_count(const ltea_queue *queue)
{
    return queue->count;
}

int ltea_queue_room(const ltea_queue *queue)
{
    return min_int(queue->capacity - queue->used - PREFIX, queue->longest);
}

static int position_after(const ltea_queue *queue, const uint8_t *string)
{
    return (int)((string - queue->ring + ltea_queued_size(string)) % queue->capacity);
}

uint8_t *ltea_queue_push(ltea_queue *queue, int size)
{
    if (size < 1 || size > ltea_queue_room(queue))
        return NULL;
    uint8_t *string = queue->ring + queue->tail + PREFIX;
    string[-2] = size >> 8;
    string[-1] = size & 0xFF;
    queue->tail = position_after(queue, string);
    queue->used += PREFIX + size;
    queue->count++;
    return string;
}

const uint8_t *ltea_queue_front(const ltea_queue *queue)
{
    return queue->count ? queue->ring + queue->head + PREFIX : NULL;
}

const uint8_t *ltea_queue_next(const ltea_queue *queue, const uint8_t *string)
{
    const int position = position_after(queue, string);
    return position == queue->tail ? NULL : queue->ring + position + PREFIX;
}

void ltea_queue_pop(ltea_queue *queue)
{
    const uint8_t *string = queue->ring + queue->head + PREFIX;
    queue->head = position_after(queue, string);
    queue->used -= PREFIX + ltea_queued_size(string);
    queue->count--;
}
