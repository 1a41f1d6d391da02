#include "radio/enb_streams.h"

#include <ltea/frame.h>
#include <ltea/subframe_stream.h>

#include "base/base.h"
#include "grid/resampler.h"
#include "grid/sample_queue.h"
#include "radio/level.h"
#include "simd/kernels.h"

enum {
    SPARE_MS = 4, /* of output that may wait beyond the HARQ delay's */
    /* SC-FDMA has no empty subcarrier at DC, so only a long mean tells the offset from the signal.
     */
    DC_SUBFRAMES = 256,
};

typedef struct {
    double complex offset;
    double spread; /* how far a subframe's mean usually lies from it */
} dc_estimate;

struct ltea_enb_streams {
    double rate;
    int samples; /* in a subframe at the cell's rate */
    int delay;
    int reach; /* of the resampler, or 0 at the cell's rate */
    double gain;
    int64_t uplink_tti; /* the next */
    ltea_sample_queue *received;
    ltea_resampler *resampler;
    ltea_subframe_stream *sent;
    dc_estimate dc[LTEA_MAX_ANTENNAS];
    ltea_cf *uplink;
    const ltea_cf *antennas[LTEA_MAX_ANTENNAS];
};

static double start_of(const ltea_enb_streams *s, int64_t tti)
{
    return (double)tti * (s->rate / 1000);
}

ltea_enb_streams *ltea_enb_streams_create(const ltea_cell *cell, double rate, int tx_antennas,
                                          int rx_antennas, double back_off_db, ltea_error *error)
{
    const double standard = ltea_standard_rate(cell);
    rate = rate != 0 ? rate : standard;
    ltea_enb_streams *s = NULL;
    if (!ltea_cell_check(cell, error) || !ltea_check_cell_rate(cell, rate, error) ||
        !ltea_check_antennas(rx_antennas, error) || !(s = ltea_create(sizeof *s, error)))
        return NULL;
    s->rate = rate;
    s->samples = ltea_subframe_samples(cell);
    s->delay = ltea_frame_of(cell).delay;
    s->gain = 1 / ltea_back_off_gain(cell, 0);
    ADD_PART(s, received, ltea_sample_queue_create(rx_antennas, (int)start_of(s, 2), error));
    ADD_PART(s, resampler, ltea_resampler_create(cell, rate, standard, error));
    ADD_PART(s, sent, ltea_subframe_stream_create(cell, rate, tx_antennas, back_off_db, error));
    ADD_ARRAY(s, uplink, rx_antennas * s->samples, error);
    if (!ltea_finish(s))
        return NULL;
    s->reach = rate == standard ? 0 : ltea_resampler_reach(s->resampler);
    ltea_sample_queue_reset(s->received, 0, s->reach);
    for (int i = 0; i < s->delay; i++)
        ltea_enb_streams_put(s, NULL);
    return s;
}

/* The samples that the next uplink subframe still lacks. */
static int missing(const ltea_enb_streams *s)
{
    return (int)((int64_t)ceil(start_of(s, s->uplink_tti + 1)) + s->reach - s->received->end);
}

int ltea_enb_streams_push(ltea_enb_streams *s, const ltea_cf *const *samples, int count)
{
    if (ltea_subframe_stream_waiting(s->sent) > start_of(s, s->delay + SPARE_MS))
        return 0;
    const int most = min_int(missing(s), (int)ceil(start_of(s, 1)));
    return ltea_sample_queue_write(s->received, samples, min_int(count, most));
}

/* A mean far beyond the usual counts only in part, so that one spike leaves no lasting offset. */
static void follow_dc(dc_estimate *dc, double complex mean, int64_t earlier_subframes)
{
    double complex change = mean - dc->offset;
    const double most = 4 * dc->spread + 1e-4;
    if (earlier_subframes > 0 && cabs(change) > most)
        change *= most / cabs(change);
    if (earlier_subframes > 0)
        dc->spread += (cabs(change) - dc->spread) / 8;
    dc->offset += change / fmin((double)earlier_subframes + 1, DC_SUBFRAMES);
}

const ltea_cf *const *ltea_enb_streams_take(ltea_enb_streams *s, int64_t *tti)
{
    if (missing(s) > 0)
        return NULL;
    const double start = start_of(s, s->uplink_tti);
    const int64_t whole = (int64_t)start;
    for (int antenna = 0; antenna < s->received->antennas; antenna++) {
        ltea_cf *subframe = s->uplink + antenna * s->samples;
        ltea_resample(s->resampler, ltea_sample_at(s->received, antenna, whole),
                      start - (double)whole, start_of(s, 1) / s->samples, s->samples, subframe);
        double complex sum = 0;
        ltea_kernels()->sum(subframe, s->samples, &sum);
        follow_dc(&s->dc[antenna], sum / s->samples, s->uplink_tti);
        ltea_kernels()->rotate(subframe, (ltea_cf)s->dc[antenna].offset, s->gain, 1, s->samples,
                               subframe);
        s->antennas[antenna] = subframe;
    }
    *tti = s->uplink_tti++;
    ltea_sample_queue_drop(s->received, (int64_t)start_of(s, s->uplink_tti) - s->reach);
    return s->antennas;
}

void ltea_enb_streams_put(ltea_enb_streams *s, const ltea_cf *const *subframe)
{
    /* There is room, since the uplink subframe before it was refused otherwise. */
    ltea_subframe_stream_put(s->sent, subframe, NULL);
}

int ltea_enb_streams_pull(ltea_enb_streams *streams, ltea_cf *const *samples, int count)
{
    return ltea_subframe_stream_pull(streams->sent, samples, count);
}

uint64_t ltea_enb_streams_clipped(const ltea_enb_streams *streams)
{
    return ltea_subframe_stream_clipped(streams->sent);
}
