/* The steps by which a span's channel is estimated again.
 *
 * What the estimate leaves of the pilots is added to it, and the sum is filtered. Done for the
 * means and the changes in turn, this takes out what the OCCs leak into each other. It also brings
 * the CDM groups onto the same subcarriers, where a mixing can be undone. */
#include "pilot/dmrs_state.h"

void ltea_span_window(const ltea_dmrs_estimator *e, ltea_prb_run run, ltea_tap_window *window)
{
    const int *position = ltea_track_subcarriers(e, 0);
    const int dc = ltea_subcarriers(&e->cell) / 2 - run.first * LTEA_PRB_SUBCARRIERS;
    window->width = run.length * LTEA_PRB_SUBCARRIERS;
    window->dc = dc > 0 ? min_int(dc, window->width) : window->width;
    window->pilots = run.length * e->per_prb;
    for (int m = 0; m < window->pilots; m++)
        window->position[m] =
            m < e->per_prb ? position[m] : window->position[m - e->per_prb] + LTEA_PRB_SUBCARRIERS;
}

ltea_cf *ltea_span_row(const ltea_dmrs_estimator *e, int stream, int antenna, int part)
{
    return e->spans->channel +
           ((stream * e->antennas + antenna) * 2 + part) * e->spans->window.width;
}

static ltea_cf *residual_row(const ltea_dmrs_estimator *e, int track, int antenna, int part)
{
    return e->spans->residual +
           ((track * e->antennas + antenna) * 2 + part) * e->spans->window.pilots;
}

void ltea_span_move(const ltea_dmrs_estimator *e, ltea_prb_run run, bool back)
{
    for (int i = 0; i < e->streams * e->antennas * e->points; i++) {
        const int s = i / e->points / e->antennas;
        const int antenna = i / e->points % e->antennas;
        ltea_cf *whole =
            ltea_stream_row(e, s, antenna, i % e->points) + run.first * LTEA_PRB_SUBCARRIERS;
        ltea_cf *own = ltea_span_row(e, s, antenna, i % e->points);
        memcpy(back ? whole : own, back ? own : whole, e->spans->window.width * sizeof *own);
    }
}

/* A leak's sign on the first pilot subcarrier of a PRB, and its factor to the next. */
static float first_sign(const ltea_dmrs_estimator *e, int prb)
{
    return e->pattern.layout.alternate && prb * e->per_prb % 2 ? -1 : 1;
}

static float sign_step(const ltea_dmrs_estimator *e)
{
    return e->pattern.layout.alternate ? -1 : 1;
}

/* Takes from a track's pilots `weight` times a channel, whose sign changes by `step`. */
static void subtract(const ltea_cf *channel, const int *position, int per_prb, int prbs,
                     ltea_cf weight, float step, ltea_cf *pilots)
{
    for (int prb = 0; prb < prbs; prb++, channel += LTEA_PRB_SUBCARRIERS) {
        /* The constant bound lets the loop unroll. */
        for (int m = 0; m < MAX_PRB_PILOTS; m++) {
            if (m < LTEA_PILOT_SUBCARRIERS || m < per_prb) {
                *pilots++ -= weight * channel[position[m]];
                weight *= step;
            }
        }
    }
}

float ltea_span_residual(const ltea_dmrs_estimator *e, ltea_prb_run run)
{
    const int count = e->spans->window.pilots;
    float energy = 0;
    for (int i = 0; i < e->tracks * e->antennas * e->observed_parts; i++) {
        const int part = i % e->observed_parts;
        const int antenna = i / e->observed_parts % e->antennas;
        const int track = i / e->observed_parts / e->antennas;
        const int *position = ltea_track_subcarriers(e, track);
        ltea_cf *left = residual_row(e, track, antenna, part);
        memcpy(left, ltea_track_pilots(e, track, antenna, part, run), count * sizeof *left);
        for (int s = 0; s < e->streams; s++) {
            const ltea_cf leak = e->leak[track][e->track_of[s]];
            if (e->track_of[s] == track && part < e->points)
                subtract(ltea_span_row(e, s, antenna, part), position, e->per_prb, run.length,
                         1 / e->gain[s], 1, left);
            if (part == MEAN && e->points > 1 && leak != 0)
                subtract(ltea_span_row(e, s, antenna, CHANGE), position, e->per_prb, run.length,
                         leak * first_sign(e, run.first) / e->gain[s], sign_step(e), left);
        }
        for (int m = 0; m < count; m++)
            energy += power_of(left[m]);
    }
    return energy;
}

/* The size of the inner product of two streams' leaks, where they can be seen. */
static float shared_leak(const ltea_dmrs_estimator *e, int a, int b)
{
    ltea_cf sum = 0;
    for (unsigned left = e->telling; left; left &= left - 1) {
        const ltea_cf *leak = e->leak[__builtin_ctz(left)];
        sum += leak[e->track_of[a]] * conjf(leak[e->track_of[b]]);
    }
    return sqrtf(power_of(sum));
}

float ltea_span_visibility(const ltea_dmrs_estimator *e, int stream, int part)
{
    return part < e->observed_parts ? 1 : fmaxf(shared_leak(e, stream, stream), 1e-6F);
}

float ltea_span_overlap(const ltea_dmrs_estimator *e, int stream, int part)
{
    float sum = ltea_span_visibility(e, stream, part);
    for (int s = 0; part >= e->observed_parts && s < e->streams; s++)
        sum += s == stream ? 0 : shared_leak(e, stream, s);
    return sum;
}

void ltea_span_observe(const ltea_dmrs_estimator *e, ltea_prb_run run, int part)
{
    const ltea_tap_window *window = &e->spans->window;
    for (int link = 0; link < e->streams * e->antennas; link++) {
        const int s = link / e->antennas;
        const ltea_cf *channel = ltea_span_row(e, s, link % e->antennas, part);
        ltea_cf *pilots = e->spans->pilots + link * window->pilots;
        for (int m = 0; m < window->pilots; m++)
            pilots[m] = channel[window->position[m]];
        const bool direct = part < e->observed_parts;
        const float gain = e->gain[s] / ltea_span_visibility(e, s, part);
        for (unsigned tracks = direct ? 1U << e->track_of[s] : e->telling; tracks;
             tracks &= tracks - 1) {
            const int track = __builtin_ctz(tracks);
            const ltea_cf *left = residual_row(e, track, link % e->antennas, direct ? part : MEAN);
            const float step = direct ? 1 : sign_step(e);
            ltea_cf weight =
                gain *
                (direct ? 1 : conjf(e->leak[track][e->track_of[s]]) * first_sign(e, run.first));
            for (int m = 0; weight != 0 && m < window->pilots; m++, weight *= step)
                pilots[m] += weight * left[m];
        }
    }
}

void ltea_span_unmix(const ltea_dmrs_estimator *e, const ltea_span *span)
{
    const int count = e->spans->window.pilots;
    const int stride = e->antennas * count;
    for (int i = 0; span->mixed && i < stride; i++) {
        const ltea_cf *mixing = e->spans->mixing[span->run.first + i % count / e->per_prb];
        ltea_cf *pilots = e->spans->pilots + i;
        ltea_cf sums[MAX_MIXED] = {0};
        for (int a = 0; a < e->layers; a++) {
            for (int b = 0; b < e->layers; b++)
                sums[a] += conjf(mixing[a * e->layers + b]) * pilots[b * stride];
        }
        for (int a = 0; a < e->layers; a++)
            pilots[a * stride] = sums[a];
    }
}

/* Writes spans->smooth, mixed again, to one part of the span's channel. */
static void remix(const ltea_dmrs_estimator *e, const ltea_span *span, int part)
{
    const int width = e->spans->window.width;
    const int mixed = span->mixed ? e->layers : 0;
    for (int link = 0; link < e->streams * e->antennas; link++) {
        const int s = link / e->antennas;
        ltea_cf *out = ltea_span_row(e, s, link % e->antennas, part);
        if (s >= mixed)
            memcpy(out, e->spans->smooth + link * width, width * sizeof *out);
        for (int k = 0; s < mixed && k < width; k += LTEA_PRB_SUBCARRIERS) {
            const ltea_cf *mixing = e->spans->mixing[span->run.first + k / LTEA_PRB_SUBCARRIERS];
            ltea_cf weights[MAX_MIXED];
            for (int a = 0; a < mixed; a++)
                weights[a] = mixing[a * mixed + s];
            ltea_kernels()->filter(&(ltea_filter_job){
                weights, e->spans->smooth + link % e->antennas * width + k, mixed, 1, 0,
                e->antennas * width, LTEA_PRB_SUBCARRIERS, out + k});
        }
    }
}

void ltea_span_smooth(const ltea_dmrs_estimator *e, const ltea_span *span, int part,
                      const float *snr, float *dimensions)
{
    const ltea_spans *spans = e->spans;
    const int mixed = span->mixed ? e->layers : 0;
    float mean_snr = 0;
    for (int s = 0; s < mixed; s++)
        mean_snr += snr[s] / (float)mixed;
    ltea_span_unmix(e, span);
    for (int s = 0; s < e->streams; s++) {
        ltea_cf *out = spans->smooth + s * e->antennas * spans->window.width;
        if (ltea_track_is_on(e, e->track_of[s], span->run.first))
            dimensions[s] = ltea_taps_filter(spans->taps, s < mixed ? mean_snr : snr[s],
                                             spans->pilots + s * e->antennas * spans->window.pilots,
                                             e->antennas, out);
        else
            memset(out, 0, sizeof *out * e->antennas * spans->window.width);
    }
    remix(e, span, part);
}
