/* Estimates the channel again on each span, with a delay profile that is learnt on the longest. */
#include "pilot/dmrs_state.h"

/* Shorter spans resolve no paths, and are not worth a search for them. */
enum { LEAST_TRAINING_PRB = 4 };

/* Choosing a tap's delay and power fits the noise as much as so many further unknowns would. */
static const float UNKNOWNS_OF_A_TAP = 2;

/* What an estimate of a span leaves of the pilots, and the dimensions of noise that it passes. */
typedef struct {
    float residual;
    float dimensions[2][LTEA_PILOTS]; /* by part and stream, on each antenna */
} outcome;

int ltea_spans_learn(const ltea_dmrs_estimator *e, int least_prbs)
{
    ltea_spans *spans = e->spans;
    const ltea_span *longest = spans->spans;
    for (int i = 1; i < spans->count; i++)
        longest = spans->spans[i].run.length > longest->run.length ? spans->spans + i : longest;
    if (spans->count == 0 || longest->run.length < least_prbs)
        return 0;
    ltea_tap_window shape;
    ltea_span_window(e, longest->run, &shape);
    int links = 0;
    int prbs = 0;
    for (const ltea_span *span = longest;
         span < spans->spans + spans->count && links < MAX_TAP_LINKS; span++) {
        ltea_span_window(e, span->run, &spans->window);
        if (spans->window.width != shape.width || spans->window.dc != shape.dc)
            continue;
        prbs += span->run.length;
        ltea_span_move(e, span->run, false);
        ltea_span_residual(e, span->run);
        ltea_span_observe(e, span->run, MEAN);
        ltea_span_unmix(e, span);
        for (int i = 0; i < e->streams * e->antennas && links < MAX_TAP_LINKS; i++) {
            const int s = i % e->streams;
            const ltea_cf *from = spans->pilots + (s * e->antennas + i / e->streams) * shape.pilots;
            const float scale = 1 / (e->gain[s] * sqrtf(e->fit.noise));
            if (!ltea_track_is_on(e, e->track_of[s], span->run.first))
                continue;
            for (int m = 0; m < shape.pilots; m++)
                spans->training[links * shape.pilots + m] = scale * from[m];
            links++;
        }
    }
    spans->learnt = ltea_taps_learn(spans->taps, &shape, spans->training, links, e->delay.turns);
    return spans->learnt ? prbs : 0;
}

/* The outcome of the PRGs' estimate, which it leaves as the span's channel. */
static outcome open_span(const ltea_dmrs_estimator *e, const ltea_span *span)
{
    ltea_span_window(e, span->run, &e->spans->window);
    ltea_span_move(e, span->run, false);
    outcome start = {.residual = ltea_span_residual(e, span->run)};
    for (int i = 0; i < e->streams * e->points; i++) {
        const int s = i / e->points;
        const int part = i % e->points;
        if (ltea_track_is_on(e, e->track_of[s], span->run.first))
            start.dimensions[part][s] = ltea_track_source(e, e->track_of[s], part)->error /
                                        e->fit.noise * ltea_span_visibility(e, s, part) *
                                        (float)e->spans->window.pilots;
    }
    return start;
}

static outcome filter_span(const ltea_dmrs_estimator *e, const ltea_span *span)
{
    outcome found = {0};
    ltea_taps_place(e->spans->taps, &e->spans->window);
    /* Means and changes that share their pilots take a second round to come apart. */
    const int rounds = e->points > e->observed_parts ? 2 : 1;
    for (int i = 0; i < rounds * e->points; i++) {
        const int part = i % e->points;
        float snr[LTEA_PILOTS];
        for (int s = 0; s < e->streams; s++)
            snr[s] = ltea_track_power(e, e->track_of[s], part) * ltea_span_visibility(e, s, part) /
                     e->fit.noise;
        ltea_span_observe(e, span->run, part);
        ltea_span_smooth(e, span, part, snr, found.dimensions[part]);
        found.residual = ltea_span_residual(e, span->run);
    }
    return found;
}

static float all_dimensions(const ltea_dmrs_estimator *e, const outcome *o)
{
    float sum = 0;
    for (int s = 0; s < e->streams; s++)
        sum += o->dimensions[MEAN][s] + o->dimensions[CHANGE][s];
    return sum * (float)e->antennas;
}

/* Mallows' C_p: but for a constant, an unbiased estimate of the error on the pilots. */
static float risk(const ltea_dmrs_estimator *e, const outcome *o)
{
    return o->residual / e->fit.noise + 2 * all_dimensions(e, o);
}

void ltea_spans_filter(ltea_dmrs_estimator *e)
{
    ltea_spans *spans = e->spans;
    const int trained = ltea_spans_learn(e, LEAST_TRAINING_PRB);
    float saved[LTEA_PILOTS][2] = {0};
    float residual = 0;
    float freedom = 0;
    int prbs = 0;
    for (ltea_span *span = spans->spans; trained && span < spans->spans + spans->count; span++) {
        const outcome start = open_span(e, span);
        const outcome found = filter_span(e, span);
        const float chosen =
            UNKNOWNS_OF_A_TAP * (float)(spans->taps->count * span->run.length) / (float)trained;
        span->filtered = risk(e, &found) + 2 * chosen < risk(e, &start);
        if (!span->filtered)
            continue;
        ltea_span_move(e, span->run, true);
        for (int i = 0; i < 2 * e->streams; i++)
            saved[i / 2][i % 2] += start.dimensions[i % 2][i / 2] - found.dimensions[i % 2][i / 2];
        residual += found.residual;
        freedom += (float)(e->tracks * e->antennas * e->observed_parts * spans->window.pilots) -
                   all_dimensions(e, &found);
        prbs += span->run.length;
    }
    if (!(freedom > 0))
        return;

    /* The spans also tell the noise better, as they leave more dimensions to it. */
    const float share = (float)prbs / (float)e->prbs;
    const float factor = 1 - share + share * residual / freedom / e->fit.noise;
    for (int i = 0; i < e->streams * e->points; i++) {
        const int s = i / e->points;
        ltea_wiener_source *source = ltea_track_source(e, e->track_of[s], i % e->points);
        const float less =
            e->fit.noise * saved[s][i % e->points] /
            (ltea_span_visibility(e, s, i % e->points) * (float)e->per_prb * (float)e->prbs);
        source->error = fmaxf(source->error - less, 0) * factor;
    }
    e->fit.noise *= factor;
}
