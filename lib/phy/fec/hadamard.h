#pragma once

#include <stddef.h>

/* metrics[mask] is the weight of the sign that the parity of (message & mask) gives. The Hadamard
 * transform turns that into each message's metric, in place. Returns the best message. */
static inline unsigned ltea_hadamard_best(float *metrics, int bits)
{
    const unsigned messages = 1U << bits;
    for (size_t half = 1; half < messages; half *= 2) {
        for (float *low = metrics; low < metrics + messages; low += 2 * half) {
            for (size_t i = 0; i < half; i++) {
                const float high = low[half + i];
                low[half + i] = low[i] - high;
                low[i] += high;
            }
        }
    }
    unsigned best = 0;
    for (unsigned message = 1; message < messages; message++) {
        if (metrics[message] > metrics[best])
            best = message;
    }
    return best;
}
