/* The constituent code of TS 36.212 figure 5.1.3-2. A state's highest bit is its newest
 * register. */
#pragma once

/* Of the convolutional code, figure 5.1.3-1. The newest bit is the highest. */
enum { GENERATOR_0 = 0133, GENERATOR_1 = 0171, GENERATOR_2 = 0165 };

/* The input that feeds a zero into the registers, as during termination. */
static inline int trellis_flush_bit(int state)
{
    return (state ^ state >> 1) & 1;
}

static inline int trellis_next(int state, int bit)
{
    return (bit ^ trellis_flush_bit(state)) << 2 | state >> 1;
}

static inline int trellis_parity(int state, int bit)
{
    return (bit ^ trellis_flush_bit(state) ^ state ^ state >> 2) & 1;
}
