#include "radio/uplink_clock.h"

#include "base/base.h"

/* In subframes. An oscillator that drifts by 0.1 ppm/s leaves the timing 17 ns behind, and a
 * carrier of 2.6 GHz 17 Hz. */
enum { FIRST_MEMORY = 20, TIMING_MEMORY = 1000, CARRIER_MEMORY = 64 };

/* No fading moves the mean delay so far, so the radio has lost samples. */
static const double JUMP_SECONDS = 2e-6;

ltea_uplink_clock ltea_uplink_clock_make(double rate, int64_t tti, const ltea_timing *timing)
{
    const double length = rate / 1000 * (1 + timing->clock_error);
    return (ltea_uplink_clock){rate, tti, timing->start, length, timing->frequency, FIRST_MEMORY};
}

void ltea_uplink_clock_step(ltea_uplink_clock *c, const ltea_timing *timing)
{
    c->tti++;
    c->start += c->length;
    if (!timing)
        return;
    c->memory = min_int(c->memory + 1, TIMING_MEMORY);
    c->frequency += (timing->frequency - c->frequency) / min_int(c->memory / 2, CARRIER_MEMORY);
    const double late = timing->start - c->start;
    if (fabs(late) > JUMP_SECONDS * c->rate) {
        *c = ltea_uplink_clock_make(c->rate, c->tti, timing);
        return;
    }
    /* The gains of a least-squares line through n points. */
    const double n = c->memory;
    c->start += late * (4 * n - 2) / (n * (n + 1));
    c->length += late * 6 / (n * (n + 1));
}

double ltea_uplink_clock_start(const ltea_uplink_clock *clock, int64_t tti)
{
    return clock->start + (double)(tti - clock->tti) * clock->length;
}
