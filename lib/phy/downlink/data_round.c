/* The data's residual is correlated with their symbols, which gives the gradient of their
 * likelihood. That joins the pilots' residual in the steps of pilot/span_pilots.c. */
#include "downlink/data_round.h"

#include "downlink/pdsch_mapping.h"
#include "downlink/slicer.h"

/* The power of the change over that of the mean, at most. */
static const float MOST_RATIO = 0.5F;

/* The data's information crowds into the directions where the channel is weak. Steps are sized for
 * so many times its mean, so that they do not overshoot there. */
static const float CROWDING = 3;

/* The subcarriers that are gathered on each pilot's. */
static int bin_of(const ltea_dmrs_estimator *e)
{
    return LTEA_PRB_SUBCARRIERS / e->per_prb;
}

static float stream_power(const ltea_dmrs_estimator *e, int stream, int part)
{
    const int bin = bin_of(e);
    float energy = 0;
    for (int antenna = 0; antenna < e->antennas; antenna++) {
        const ltea_cf *row = ltea_stream_row(e, stream, antenna, part);
        for (int k = 0; k < e->cell.n_prb * LTEA_PRB_SUBCARRIERS; k += bin)
            energy += power_of(row[k]);
    }
    return energy / (float)(e->antennas * e->prbs * e->per_prb);
}

void ltea_round_find_powers(ltea_data_aided *d)
{
    const ltea_dmrs_estimator *e = d->e;
    float mean = 0;
    float change = fmaxf(d->mean_noise - d->info.noise_power, 0) / 2;
    for (int s = 0; s < e->streams; s++) {
        mean += d->power[MEAN][s] * e->occupancy[e->track_of[s]];
        change += stream_power(e, s, CHANGE);
    }
    const float ratio = fminf(change / mean, MOST_RATIO);
    for (int s = 0; s < e->streams; s++)
        d->power[CHANGE][s] = ratio * d->power[MEAN][s];
    ltea_tracks_time_weights(e, 1, ratio, d->info.time_weights);
}

static const ltea_slicer *slicer_for(ltea_data_aided *d, int q_m)
{
    ltea_slicer *slicer = &d->slicers[q_m / 2 - 1];
    if (slicer->levels == 0)
        ltea_slicer_init(slicer, q_m);
    return slicer;
}

/* In mode 7 a symbol may have another power, or PSS or SSS among its data. */
static bool is_plain(const ltea_pdsch_plan *plan, int symbol)
{
    return plan->grant.mode != 7 || (ltea_port_5_amplitude(plan, symbol) == 1 &&
                                     !ltea_has_broadcast(plan->cell, plan->tti, symbol));
}

/* The change is correlated about its centre. Whatever the doubtful symbols put into the correlation
 * by their own errors is the same in every symbol, and so drops out. */
static void weigh_symbols(ltea_data_aided *d, ltea_residual_job *job)
{
    float total = 0;
    d->centre = 0;
    for (int l = d->plan->first_symbol; l < LTEA_MAX_SYMBOLS; l++) {
        job->data_mask[l] = is_plain(d->plan, l) ? d->plan->data_mask[l] : 0;
        const float weight = (float)count_bits(job->data_mask[l]) / d->noise[l];
        total += weight;
        d->centre += weight * d->info.time_weights[l][CHANGE];
    }
    d->centre /= total;
    for (int l = 0; l < LTEA_MAX_SYMBOLS; l++) {
        job->weights[l][MEAN] = d->info.time_weights[l][MEAN] / d->noise[l];
        job->weights[l][CHANGE] = (d->info.time_weights[l][CHANGE] - d->centre) / d->noise[l];
    }
}

float ltea_round_correlate(ltea_data_aided *d)
{
    const ltea_dmrs_estimator *e = d->e;
    const ltea_pdsch_plan *plan = d->plan;
    ltea_residual_totals totals[LTEA_MAX_SYMBOLS] = {0};
    ltea_residual_job job = {.antennas = e->antennas,
                             .streams = e->streams,
                             .rows = ltea_symbols(&e->cell),
                             .noise = d->noise,
                             .time_weights = (const float(*)[LTEA_MAX_SYMBOLS])d->info.time_weights,
                             .in = {ltea_subcarriers(&e->cell), ltea_grid_size(&e->cell)},
                             .totals = totals};
    for (int q = 0; q < plan->grant.codewords; q++) {
        for (int i = 0; i < plan->mapping.layers_of[q]; i++)
            job.slicers[ltea_layer_of(&plan->mapping, q, i)] = slicer_for(d, plan->formats[q].q_m);
    }
    weigh_symbols(d, &job);
    for (const ltea_span *s = e->spans->spans; s < e->spans->spans + e->spans->count; s++) {
        const int first = s->run.first * LTEA_PRB_SUBCARRIERS;
        job.columns = s->run.length * LTEA_PRB_SUBCARRIERS;
        job.channel = e->estimate + first;
        job.received = d->grids + first;
        job.correlation = d->correlation + first;
        ltea_kernels()->residual(&job);
    }

    const float before = d->mean_noise;
    float res = 0;
    d->mean_noise = d->information[MEAN] = d->information[CHANGE] = 0;
    for (int l = 0; l < LTEA_MAX_SYMBOLS; l++) {
        if (totals[l].res == 0)
            continue;
        const float share =
            fminf(CROWDING * totals[l].dimensions / totals[l].res / (float)e->antennas, 1);
        const float weight = share * (float)count_bits(job.data_mask[l]) / (float)e->per_prb;
        for (int part = 0; part < 2; part++)
            d->information[part] +=
                weight * d->noise[l] * job.weights[l][part] * job.weights[l][part];
        d->noise[l] = fmaxf(totals[l].energy / totals[l].dimensions, d->info.noise_power);
        d->mean_noise += totals[l].res * d->noise[l];
        res += totals[l].res;
    }
    d->mean_noise /= res;
    return d->mean_noise / before;
}

ltea_cf ltea_hidden_leak(const ltea_dmrs_estimator *e, int to, int from)
{
    if (e->telling >> e->track_of[to] & 1)
        return 0;
    return e->leak[e->track_of[to]][e->track_of[from]] * e->gain[to] / e->gain[from];
}

/* A step in a change moves the means that it leaks into, as the pilots hold their sum. So the
 * means' gradients count for it too. Writes their weights, and returns the data's information. */
static float couple(const ltea_data_aided *d, int stream, int part, ltea_cf *weights)
{
    float information = d->information[part];
    for (int s = 0; s < d->e->streams; s++) {
        const float own = (float)(s == stream);
        weights[s] =
            part == MEAN ? own : own * d->centre - conjf(ltea_hidden_leak(d->e, s, stream));
        information += part == MEAN ? 0 : power_of(weights[s]) * d->information[MEAN];
    }
    return information;
}

/* Blends the data's gradient into one stream of spans->pilots, and returns their SNR. */
static float add_data(const ltea_data_aided *d, ltea_prb_run run, int stream, int part)
{
    const ltea_dmrs_estimator *e = d->e;
    const ltea_tap_window *window = &e->spans->window;
    const int subcarriers = ltea_subcarriers(&e->cell);
    const int bin = bin_of(e);
    const float unit = 1 / (e->gain[stream] * e->gain[stream] * e->fit.noise);
    const float of_pilots = unit * ltea_span_visibility(e, stream, part);
    ltea_cf weights[LTEA_PILOTS + 1];
    const float total =
        unit * ltea_span_overlap(e, stream, part) + couple(d, stream, part, weights);
    weights[e->streams] = (float)(part == CHANGE);
    for (int antenna = 0; antenna < e->antennas; antenna++) {
        const ltea_cf *first =
            d->correlation + 2 * antenna * subcarriers + run.first * LTEA_PRB_SUBCARRIERS;
        const ltea_cf *rows[LTEA_PILOTS + 1];
        for (int s = 0; s < e->streams; s++)
            rows[s] = first + 2 * s * e->antennas * subcarriers;
        rows[e->streams] = rows[stream] + subcarriers;
        ltea_cf gradient[MAX_SPAN_WIDTH];
        ltea_kernels()->mix(rows, weights, e->streams + 1, window->width, false, gradient);

        const ltea_cf *channel = ltea_span_row(e, stream, antenna, part);
        ltea_cf *pilots = e->spans->pilots + (stream * e->antennas + antenna) * window->pilots;
        for (int m = 0; m < window->pilots; m++) {
            const ltea_cf old = channel[window->position[m]];
            ltea_cf sum = of_pilots * (pilots[m] - old);
            for (int k = bin * m; k < bin * (m + 1); k++)
                sum += gradient[k];
            pilots[m] = old + sum / total;
        }
    }
    return d->power[part][stream] * total;
}

void ltea_round_step(const ltea_data_aided *d)
{
    const ltea_dmrs_estimator *e = d->e;
    for (const ltea_span *s = e->spans->spans; s < e->spans->spans + e->spans->count; s++) {
        ltea_span_window(e, s->run, &e->spans->window);
        ltea_taps_place(e->spans->taps, &e->spans->window);
        ltea_span_move(e, s->run, false);
        for (int part = CHANGE; part >= MEAN; part--) {
            float snr[LTEA_PILOTS];
            ltea_span_residual(e, s->run);
            ltea_span_observe(e, s->run, part);
            for (int stream = 0; stream < e->streams; stream++)
                snr[stream] = add_data(d, s->run, stream, part);
            ltea_span_smooth(e, s, part, snr, (float[LTEA_PILOTS]){0});
        }
        ltea_span_move(e, s->run, true);
    }
}
