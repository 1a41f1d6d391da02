#include "radio/air_link.h"

#include "base/base.h"
#include "channel/fading_stream.h"
#include "grid/resampler.h"
#include "simd/kernels.h"

#include <volk/volk.h>

struct ltea_air_link {
    ltea_air_link_config config;
    ltea_resampler *resampler;
    ltea_fading *fading;
    int before, span; /* the resampled samples before a block, and all that its fading needs */
    ltea_cf *centred; /* one antenna's samples for them */
    ltea_cf *resampled, *faded;
};

ltea_air_link *ltea_air_link_create(const ltea_cell *cell, const ltea_air_link_config *config,
                                    ltea_error *error)
{
    ltea_air_link *l = ltea_create(sizeof *l, error);
    if (!l)
        return NULL;
    l->config = *config;
    if (ADD_PART(l, fading, ltea_fading_create_at(cell, config->rate, &config->fading, error)) &&
        ADD_PART(l, resampler, ltea_resampler_create(cell, config->rate, config->rate, error))) {
        const ltea_fading_reach reach = ltea_fading_reach_of(l->fading);
        l->before = reach.before;
        l->span = reach.before + config->block + reach.after;
        ADD_ARRAY(l, centred, 2 * (l->span + ltea_resampler_reach(l->resampler)), error);
        ADD_ARRAY(l, resampled, config->fading.tx_antennas * l->span, error);
        ADD_ARRAY(l, faded, config->fading.rx_antennas * config->block, error);
    }
    return ltea_finish(l);
}

/* Where the receiver's `sample` lies among the sender's. */
static double position_of(const ltea_air_link *l, int64_t sample)
{
    return ((double)sample - l->config.delay) * l->config.step;
}

int64_t ltea_air_link_needs(const ltea_air_link *l, int64_t first)
{
    return (int64_t)ceil(position_of(l, first - l->before + l->span - 1)) +
           ltea_resampler_reach(l->resampler);
}

void ltea_air_link_pass(ltea_air_link *l, ltea_sample_queue *sent, float gain,
                        ltea_sample_queue *heard, int64_t first)
{
    const ltea_air_link_config *c = &l->config;
    const double position = position_of(l, first - l->before);
    const int64_t from = (int64_t)floor(position) - ltea_resampler_reach(l->resampler);
    const int count = (int)(ltea_air_link_needs(l, first) - from);
    bool silent = true;
    for (int tx = 0; gain > 0 && tx < sent->antennas; tx++)
        silent = silent && ltea_samples_silent(ltea_sample_at(sent, tx, from), count);
    if (silent) {
        ltea_fading_pass(l->fading, NULL, c->block, NULL);
        return;
    }

    /* The filters want the signal in the middle of the band, and it lies there at the base station.
     * So the uplink's carrier is moved before them, and the downlink's after. */
    const bool uplink = c->fading.direction == LTEA_UPLINK;
    const double turn = c->offset_hz / c->rate / (uplink ? c->step : 1);
    const double complex phase =
        gain * precise_phasor(fmod(turn * (double)(uplink ? from : first), 1));
    const double complex step = precise_phasor(turn);
    const bool turned = turn != 0 || gain != 1;
    const ltea_cf *in[LTEA_MAX_ANTENNAS];
    ltea_cf *out[LTEA_MAX_ANTENNAS];
    for (int tx = 0; tx < sent->antennas; tx++) {
        const ltea_cf *samples = ltea_sample_at(sent, tx, from);
        if (uplink && turned) {
            ltea_kernels()->rotate(samples, 0, phase, step, count, l->centred);
            samples = l->centred;
        }
        ltea_resample(l->resampler, samples, position - (double)from, c->step, l->span,
                      l->resampled + tx * l->span);
        in[tx] = l->resampled + tx * l->span + l->before;
    }
    for (int rx = 0; rx < heard->antennas; rx++)
        out[rx] = l->faded + rx * c->block;
    ltea_fading_pass(l->fading, in, c->block, out);
    for (int rx = 0; rx < heard->antennas; rx++) {
        ltea_cf *faded = l->faded + rx * c->block;
        float *sum = (float *)ltea_sample_at(heard, rx, first);
        if (!uplink && turned)
            ltea_kernels()->rotate(faded, 0, phase, step, c->block, faded);
        volk_32f_x2_add_32f(sum, sum, (const float *)faded, 2 * c->block);
    }
}
