#include <ltea/frame.h>
#include <ltea/subframe_stream.h>

#include "base/base.h"
#include "radio/level.h"
#include "radio/tx_stream.h"

struct ltea_subframe_stream {
    double length; /* of a subframe, in samples */
    int most_waiting_ms;
    int64_t subframes;
    ltea_tx_stream *samples;
};

ltea_subframe_stream *ltea_subframe_stream_create(const ltea_cell *cell, double rate, int antennas,
                                                  double back_off_db, ltea_error *error)
{
    rate = rate != 0 ? rate : ltea_standard_rate(cell);
    ltea_subframe_stream *s = NULL;
    if (!ltea_cell_check(cell, error) || !ltea_check_cell_rate(cell, rate, error) ||
        !ltea_check_antennas(antennas, error) || !ltea_check_back_off(back_off_db, error) ||
        !(s = ltea_create(sizeof *s, error)))
        return NULL;
    s->length = rate / 1000;
    s->most_waiting_ms = ltea_frame_of(cell).delay + 5;
    if (ADD_PART(s, samples,
                 ltea_tx_stream_create(rate, antennas, s->most_waiting_ms + 2, error)) &&
        ltea_tx_stream_set_cell(s->samples, cell, back_off_db, error))
        return s;
    ltea_free(s);
    return NULL;
}

void ltea_subframe_stream_destroy(ltea_subframe_stream *stream)
{
    ltea_free(stream);
}

bool ltea_subframe_stream_put(ltea_subframe_stream *s, const ltea_cf *const *subframe,
                              ltea_error *error)
{
    if (ltea_tx_stream_waiting(s->samples) > s->most_waiting_ms * s->length)
        return ltea_fail(error, "more than %d ms of samples wait to be pulled", s->most_waiting_ms);
    const double start = (double)s->subframes * s->length;
    const double end = (double)++s->subframes * s->length;
    if (subframe)
        ltea_tx_stream_add(s->samples, subframe, start, end);
    ltea_tx_stream_finish(s->samples, end, 0);
    return true;
}

int ltea_subframe_stream_waiting(const ltea_subframe_stream *stream)
{
    return ltea_tx_stream_waiting(stream->samples);
}

int ltea_subframe_stream_pull(ltea_subframe_stream *stream, ltea_cf *const *samples, int count)
{
    return ltea_tx_stream_pull(stream->samples, samples, count);
}

uint64_t ltea_subframe_stream_clipped(const ltea_subframe_stream *stream)
{
    return ltea_tx_stream_clipped(stream->samples);
}
