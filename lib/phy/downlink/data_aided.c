#include "downlink/data_round.h"

enum { MOST_ROUNDS = 16 };

/* An estimate whose error is a smaller share of the noise has little to gain. */
static const float LEAST_ERROR = 0.1F;

/* A round that finds so many times the noise that it assumed would overshoot, and is repeated. */
static const float MOST_GROWTH = 1.5F;

/* The rounds end when two in a row move the noise by less than this share. */
static const float LEAST_PROGRESS = 0.03F;

/* A co-scheduled UE with a greater share of a layer's power is never taken for its leak. */
static const float MOST_LEAK = 0.7F;

/* The standard deviations by which the data must speak for a change. */
static const float SURE = 4;

ltea_data_aided *ltea_data_aided_create(const ltea_cell *cell, int antennas, ltea_error *error)
{
    ltea_data_aided *d = ltea_create(sizeof *d, error);
    if (!d)
        return NULL;
    ADD_ARRAY(d, correlation, ltea_estimate_size(cell, antennas, LTEA_DMRS_TIME_POINTS), error);
    return ltea_finish(d);
}

/* Whether the pilots miss most of some stream's change. */
static bool is_hidden(const ltea_dmrs_estimator *e)
{
    bool hidden = false;
    for (int s = 0; s < e->streams; s++)
        hidden = hidden || ltea_span_visibility(e, s, CHANGE) < 0.75F;
    return hidden;
}

bool ltea_data_aided_applies(const ltea_dmrs_estimator *e, const ltea_pdsch_plan *plan,
                             const ltea_estimate_info *info)
{
    return e->streams == info->layers + info->interferers && e->tracks == e->own_tracks &&
           e->leaks_known && !plan->grant.cycled_ports &&
           ((e->points > 1 && info->error_power > LEAST_ERROR * info->noise_power) || is_hidden(e));
}

/* The PRGs that no span has improved become spans of their own. */
static void complete_spans(const ltea_dmrs_estimator *e)
{
    ltea_spans *spans = e->spans;
    bool covered[LTEA_MAX_PRB] = {0};
    const ltea_span *end = spans->spans + spans->count;
    spans->count = 0;
    for (const ltea_span *span = spans->spans; span < end; span++) {
        if (span->filtered) {
            memset(covered + span->run.first, true, span->run.length);
            spans->spans[spans->count++] = *span;
        }
    }
    for (const stretch *s = e->stretches; s < e->stretches + e->stretch_count; s++) {
        for (int i = 0; i < s->count * s->prg.length; i++) {
            const int prb = s->prg.first + i;
            if (!covered[prb] && (i % s->prg.length == 0 || covered[prb - 1]))
                spans->spans[spans->count++] = (ltea_span){.run = {prb, 0}};
            spans->spans[max_int(spans->count - 1, 0)].run.length += !covered[prb];
        }
    }
}

static void add_time_point(ltea_dmrs_estimator *e)
{
    const int subcarriers = ltea_subcarriers(&e->cell);
    const size_t bytes = subcarriers * sizeof *e->estimate;
    for (int link = e->streams * e->antennas - 1; e->points == 1 && link >= 0; link--) {
        memmove(e->estimate + 2 * link * subcarriers, e->estimate + link * subcarriers, bytes);
        memset(e->estimate + (2 * link + 1) * subcarriers, 0, bytes);
    }
    e->points = 2;
}

/* A sum of terms whose mean is 0 by chance alone. */
typedef struct {
    double sum, squares;
} score;

static void add_term(score *s, ltea_cf term)
{
    s->sum += crealf(term);
    s->squares += (double)crealf(term) * crealf(term);
}

static bool exceeds(score s, float deviations)
{
    return s.sum > deviations * sqrt(s.squares);
}

static const ltea_cf *change_gradient(const ltea_data_aided *d, int link)
{
    return d->correlation + (2 * link + CHANGE) * ltea_subcarriers(&d->e->cell);
}

/* A change that the estimate lacks makes the gradient smooth across a PRB, where noise is white. */
static score lacking_change(const ltea_data_aided *d)
{
    const ltea_dmrs_estimator *e = d->e;
    score found = {0};
    for (int i = 0; i < e->streams * e->antennas * e->cell.n_prb; i++) {
        const int prb = i % e->cell.n_prb;
        const ltea_cf *gradient =
            change_gradient(d, i / e->cell.n_prb) + prb * LTEA_PRB_SUBCARRIERS;
        ltea_cf halves[2] = {0};
        for (int k = 0; e->allocated[prb] && k < LTEA_PRB_SUBCARRIERS; k++)
            halves[k % 2] += gradient[k] * conjf(e->delay.phase[k]);
        add_term(&found, halves[0] * conjf(halves[1]));
    }
    return found;
}

/* Whether the gradient points to the change whose leak would look like that stream. */
static bool is_leak(const ltea_data_aided *d, int stream)
{
    const ltea_dmrs_estimator *e = d->e;
    float layer_power = 0;
    for (int layer = 0; layer < e->layers; layer++)
        layer_power += d->power[MEAN][layer] / (float)e->layers;
    score found = {0};
    for (int link = 0; link < e->layers * e->antennas; link++) {
        const ltea_cf leak = ltea_hidden_leak(e, stream, link / e->antennas);
        const ltea_cf *mean = ltea_stream_row(e, stream, link % e->antennas, MEAN);
        for (int k = 0; k < e->cell.n_prb * LTEA_PRB_SUBCARRIERS; k++)
            add_term(&found, leak * conjf(mean[k]) * change_gradient(d, link)[k]);
    }
    return d->power[MEAN][stream] < MOST_LEAK * layer_power && exceeds(found, SURE);
}

/* The leak of the UE's own change passes for a weak co-scheduled UE. As an interferer it hides that
 * change from the data, so it is turned back at once. Returns whether there was one. */
static bool turn_back_leaks(const ltea_data_aided *d)
{
    const ltea_dmrs_estimator *e = d->e;
    const int subcarriers = ltea_subcarriers(&e->cell);
    bool any = false;
    for (int s = e->layers; s < e->streams; s++) {
        if (!is_leak(d, s))
            continue;
        for (int antenna = 0; antenna < e->antennas; antenna++) {
            ltea_cf *mean = ltea_stream_row(e, s, antenna, MEAN);
            for (int layer = 0; layer < e->layers; layer++)
                ltea_kernels()->mix((const ltea_cf *[]){mean},
                                    &(ltea_cf){conjf(ltea_hidden_leak(e, s, layer))}, 1,
                                    subcarriers, true, ltea_stream_row(e, layer, antenna, CHANGE));
            memset(mean, 0, subcarriers * sizeof *mean);
        }
        any = true;
    }
    return any;
}

/* Correlates until the noise that it assumes is the noise that it finds. Returns the factor by
 * which that has grown. */
static float correlate(ltea_data_aided *d)
{
    enum { MOST_TRIES = 3 };
    const float before = d->mean_noise;
    float growth = INFINITY;
    for (int i = 0; i < MOST_TRIES && growth > MOST_GROWTH; i++)
        growth = ltea_round_correlate(d);
    ltea_round_find_powers(d);
    return d->mean_noise / before;
}

/* Where the pilots show the change, further rounds gain nothing. */
static bool refine(ltea_data_aided *d)
{
    correlate(d);
    ltea_round_step(d);
    return true;
}

/* Where they do not, each round makes the next one's symbols surer. Returns false, and changes no
 * channel, if the data show no change. */
static bool uncover(ltea_data_aided *d)
{
    correlate(d);
    const bool turned = turn_back_leaks(d);
    if (!turned && !exceeds(lacking_change(d), SURE))
        return false;
    for (int round = 0, idle = 0; round < MOST_ROUNDS && idle < 2; round++) {
        if (turned && round == 0)
            ltea_round_find_powers(d);
        else
            ltea_round_step(d);
        idle = fabsf(correlate(d) - 1) < LEAST_PROGRESS ? idle + 1 : 0;
    }
    return true;
}

bool ltea_data_aided_estimate(ltea_data_aided *d, ltea_dmrs_estimator *e,
                              const ltea_pdsch_plan *plan, const ltea_cf *grids,
                              ltea_estimate_info *info)
{
    const bool learnt = e->spans->learnt;
    complete_spans(e);
    if (!learnt && !ltea_spans_learn(e, 1))
        return false;
    d->e = e;
    d->plan = plan;
    d->grids = grids;
    d->info = *info;
    d->mean_noise = info->noise_power + info->error_power;
    for (int l = 0; l < LTEA_MAX_SYMBOLS; l++)
        d->noise[l] = d->mean_noise;
    for (int s = 0; s < e->streams; s++)
        d->power[MEAN][s] = e->gain[s] * e->gain[s] * ltea_track_power(e, e->track_of[s], MEAN);
    add_time_point(e);
    ltea_round_find_powers(d);
    const bool worthwhile = is_hidden(e) ? uncover(d) : refine(d);
    info->time_points = 2;
    if (!worthwhile)
        return false;
    memcpy(info->time_weights, d->info.time_weights, sizeof info->time_weights);
    /* The estimate has fitted some of the noise, so the residual may understate its error. */
    info->error_power = fmaxf(d->mean_noise - info->noise_power, info->error_power / 2);
    return true;
}
