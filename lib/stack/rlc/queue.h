/* A bounded queue of byte strings, first in and first out. Each lies in one piece, and stays where
 * it is until it is popped. */
#pragma once

#include <ltea/common.h>

typedef struct ltea_queue ltea_queue;

/* capacity  in bytes, of which each string takes two more than its size; raised to hold one string
 * longest   the longest string, at most 65535 */
ltea_queue *ltea_queue_create(int capacity, int longest, ltea_error *error);

void ltea_queue_clear(ltea_queue *queue);
int ltea_queue_count(const ltea_queue *queue);

/* The longest string that can be pushed now; 0 or less if none. */
int ltea_queue_room(const ltea_queue *queue);

/* Appends a string of at least one byte for the caller to fill, or returns NULL. */
uint8_t *ltea_queue_push(ltea_queue *queue, int size);

/* The oldest string, and the one after a string. Both return NULL at the end. */
const uint8_t *ltea_queue_front(const ltea_queue *queue);
const uint8_t *ltea_queue_next(const ltea_queue *queue, const uint8_t *string);

/* Removes the oldest string, which must exist. */
void ltea_queue_pop(ltea_queue *queue);

/* The size of a string in a queue. */
static inline int ltea_queued_size(const uint8_t *string)
{
    return string[-2] << 8 | string[-1];
}
