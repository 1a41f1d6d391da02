/* One direction between the base station and one UE: delay, sample clock, fading and carrier. */
#pragma once

#include <ltea/fading.h>

#include "grid/sample_queue.h"

typedef struct {
    ltea_fading_config fading;
    double rate;
    int block;        /* the samples of each step, a multiple of FADING_CHUNK */
    double delay;     /* in samples of the receiver */
    double step;      /* the sender's samples in one of the receiver's */
    double offset_hz; /* of the sender's carrier, as the receiver sees it */
} ltea_air_link_config;

typedef struct ltea_air_link ltea_air_link;

/* Free it with ltea_free. */
ltea_air_link *ltea_air_link_create(const ltea_cell *cell, const ltea_air_link_config *config,
                                    ltea_error *error);

/* The sender's sample before which all are needed for the receiver's block at `first`. None is
 * needed that lies more than 1 ms before the block's instant. */
int64_t ltea_air_link_needs(const ltea_air_link *link, int64_t first);

/* Adds what arrives of `sent`, times `gain`, to the block of `heard` at `first`. */
void ltea_air_link_pass(ltea_air_link *link, ltea_sample_queue *sent, float gain,
                        ltea_sample_queue *heard, int64_t first);
