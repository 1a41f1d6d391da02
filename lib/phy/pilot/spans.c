/* Finds the spans, from how well the estimates of two PRGs meet at their boundary. */
#include <ltea/codebook.h>

#include "pilot/dmrs_state.h"

/* At the edge of a PRG, an estimate's error is about so many times its mean. Port 5 is estimated
 * on subcarriers that stay further from the edges. */
static const float EDGE_ERROR = 2;
static const float PORT_5_EDGE_ERROR = 5;

static void list_steps(int layers, ltea_codebook_steps *steps)
{
    const int size = ltea_codebook_size(layers, layers, NULL);
    for (steps->count = 0; steps->count < size * size; steps->count++) {
        ltea_cf from[MAX_MIXED * MAX_MIXED];
        ltea_cf to[MAX_MIXED * MAX_MIXED];
        ltea_codebook_matrix(layers, layers, steps->count / size, from, NULL);
        ltea_codebook_matrix(layers, layers, steps->count % size, to, NULL);
        for (int i = 0; i < layers * layers; i++) {
            ltea_cf sum = 0;
            for (int port = 0; port < layers; port++)
                sum += conjf(from[port * layers + i / layers]) * to[port * layers + i % layers];
            steps->part[2 * i][steps->count] = (float)layers * crealf(sum);
            steps->part[2 * i + 1][steps->count] = (float)layers * cimagf(sum);
        }
    }
}

ltea_spans *ltea_spans_create(int antennas, ltea_error *error)
{
    const size_t links = (size_t)LTEA_PILOTS * antennas;
    ltea_spans *s = ltea_create(sizeof *s, error);
    if (!s)
        return NULL;
    ADD_PART(s, taps, ltea_taps_create(error));
    ADD_ARRAY(s, channel, links * 2 * MAX_SPAN_WIDTH, error);
    ADD_ARRAY(s, residual, links * 2 * MAX_SPAN_PILOTS, error);
    ADD_ARRAY(s, pilots, links * MAX_SPAN_PILOTS, error);
    ADD_ARRAY(s, smooth, links * MAX_SPAN_WIDTH, error);
    list_steps(2, &s->steps[0]);
    list_steps(4, &s->steps[1]);
    return ltea_finish(s);
}

/* Each stream's mean channel where two PRBs meet, as extrapolated from either side. */
typedef struct {
    ltea_cf below[LTEA_PILOTS][LTEA_MAX_ANTENNAS], above[LTEA_PILOTS][LTEA_MAX_ANTENNAS];
    int links;
    float energy;   /* of both sides */
    float mismatch; /* the energy of their difference */
    float expected; /* what the estimates' errors give of that */
} boundary;

static void look_at(const ltea_dmrs_estimator *e, int prb, boundary *b)
{
    const int k = prb * LTEA_PRB_SUBCARRIERS;
    const float reach = 2 * prb == e->cell.n_prb ? 1 : 0.5F; /* DC lies between them */
    const float edge_error = e->pattern.port_5 ? PORT_5_EDGE_ERROR : EDGE_ERROR;
    for (int s = 0; s < e->streams; s++) {
        if (!ltea_track_is_on(e, e->track_of[s], prb))
            continue;
        for (int antenna = 0; antenna < e->antennas; antenna++, b->links++) {
            const ltea_cf *h = ltea_stream_row(e, s, antenna, MEAN) + k;
            const ltea_cf below = b->below[s][antenna] = h[-1] + reach * (h[-1] - h[-2]);
            const ltea_cf above = b->above[s][antenna] = h[0] + reach * (h[0] - h[1]);
            b->energy += power_of(below) + power_of(above);
            b->mismatch += power_of(above - below);
            b->expected += 2 * edge_error * e->gain[s] * e->gain[s] *
                           ltea_track_source(e, e->track_of[s], MEAN)->error;
        }
    }
}

/* Whether a mismatch is likelier from the estimates' errors than from unrelated precoders.
 * It is the least of so many `trials`. */
static bool is_continuous(const boundary *b, float mismatch, int trials)
{
    const float links = (float)b->links;
    const float unrelated = b->expected + b->energy;
    const float evidence =
        links * (logf(unrelated / b->expected) - mismatch * (1 / b->expected - 1 / unrelated));
    return evidence > logf((float)trials);
}

/* Writes the step that fits best, and returns the mismatch that it leaves. */
static float best_step(const ltea_codebook_steps *steps, const boundary *b, int layers,
                       int antennas, ltea_cf *step)
{
    float match[MAX_CODEBOOK_STEPS] = {0};
    for (int i = 0; i < layers * layers; i++) {
        ltea_cf product = 0;
        for (int antenna = 0; antenna < antennas; antenna++)
            product += conjf(b->below[i / layers][antenna]) * b->above[i % layers][antenna];
        for (int pair = 0; pair < steps->count; pair++)
            match[pair] += steps->part[2 * i][pair] * crealf(product) +
                           steps->part[2 * i + 1][pair] * cimagf(product);
    }
    int best = 0;
    for (int pair = 1; pair < steps->count; pair++)
        best = match[pair] > match[best] ? pair : best;
    for (int i = 0; i < layers * layers; i++)
        step[i] = CMPLXF(steps->part[2 * i][best], steps->part[2 * i + 1][best]);
    return b->energy - 2 * match[best];
}

/* Whether the span that has reached `prb` goes on over the boundary below it. */
static bool goes_on(const ltea_dmrs_estimator *e, int prb, bool *mixed)
{
    ltea_spans *s = e->spans;
    const int layers = e->layers;
    if (e->absent[prb] != e->absent[prb - 1])
        return false;
    boundary b = {0};
    look_at(e, prb, &b);
    if (b.links == layers * e->antennas && (layers == 2 || layers == 4)) {
        const ltea_codebook_steps *steps = &s->steps[layers == 4];
        ltea_cf step[MAX_MIXED * MAX_MIXED];
        const float mismatch = best_step(steps, &b, layers, e->antennas, step);
        const float gain = (b.mismatch - mismatch) / b.expected * (float)b.links;
        if (gain > logf((float)steps->count) && is_continuous(&b, mismatch, steps->count)) {
            for (int i = 0; i < layers * layers; i++) {
                s->mixing[prb][i] = 0;
                for (int j = 0; j < layers; j++)
                    s->mixing[prb][i] +=
                        s->mixing[prb - 1][i / layers * layers + j] * step[j * layers + i % layers];
            }
            return *mixed = true;
        }
    }
    return is_continuous(&b, b.mismatch, 1);
}

/* Keeps a run that has several PRGs, in equal pieces if it is too long. */
static void add_spans(ltea_spans *s, ltea_prb_run run, int prgs, bool mixed)
{
    for (int pieces = ceil_div(run.length, MAX_SPAN_PRB); prgs > 1 && pieces > 0; pieces--) {
        const int length = run.length / pieces;
        s->spans[s->count++] = (ltea_span){{run.first, length}, mixed, false};
        run = (ltea_prb_run){run.first + length, run.length - length};
    }
}

void ltea_spans_find(ltea_dmrs_estimator *e)
{
    ltea_spans *s = e->spans;
    ltea_prb_run run = {0};
    int prgs = 0;
    bool mixed = false;
    for (const stretch *at = e->stretches; at < e->stretches + e->stretch_count; at++) {
        for (int prg = 0; prg < at->count; prg++, prgs++) {
            const int first = at->prg.first + prg * at->prg.length;
            bool joined = prgs > 0 && first == run.first + run.length;
            if (joined) {
                memcpy(s->mixing[first], s->mixing[first - 1], sizeof *s->mixing);
                joined = goes_on(e, first, &mixed);
            }
            if (!joined) {
                add_spans(s, run, prgs, mixed);
                run = (ltea_prb_run){first, 0};
                prgs = 0;
                mixed = false;
                for (int i = 0; i < MAX_MIXED * MAX_MIXED; i++)
                    s->mixing[first][i] = i % (e->layers + 1) == 0;
            }
            for (int prb = first + 1; prb < first + at->prg.length; prb++)
                memcpy(s->mixing[prb], s->mixing[first], sizeof *s->mixing);
            run.length += at->prg.length;
        }
    }
    add_spans(s, run, prgs, mixed);
}
