#include "pilot/delay_taps.h"

#include "base/inverse.h"
#include "simd/kernels.h"

enum { MOST_STEPS = 100 };

/* The log-likelihood that a new tap must gain, which noise seldom does at any of the delays, and
 * that for which a tap's power is still changed. */
static const float NEW_TAP_GAIN = 4;
static const float LEAST_GAIN = 0.3F;

/* Single precision bears no higher SNR in the search. Stronger pilots are scaled down to it. */
static const float MOST_SNR = 3e3F;

typedef struct {
    ltea_taps *taps;
    int links, candidates;
    int candidate_of[MAX_TAPS];
    float power[MAX_TAPS];
    ltea_cf overlap[2 * TAP_CANDIDATES]; /* f^H f' of two candidates, by their distance */
    float unexplained[TAP_CANDIDATES];   /* f^H C^-1 f */
} search;

/* A change in the power of a tap, which is a new one if `tap` is their count. */
typedef struct {
    int tap, candidate;
    float change, gain;
} step;

ltea_taps *ltea_taps_create(ltea_error *error)
{
    ltea_taps *taps = ltea_create(sizeof *taps, error);
    for (int i = 0; taps && i < TAP_PERIOD; i++)
        taps->phase[i] = phasor((double)i / TAP_PERIOD);
    return taps;
}

/* The phase that undoes a delay on a subcarrier of the window. */
static ltea_cf undoing(const ltea_taps *taps, const ltea_tap_window *window, int k, int delay)
{
    return taps->phase[(unsigned)((k + (k >= window->dc)) * delay) % TAP_PERIOD];
}

/* `excess` is the energy that the links show at the candidate, over what the taps so far expect. */
static step step_for(const search *s, int tap, int candidate, float excess)
{
    const float unexplained = s->unexplained[candidate];
    const float change = fmaxf((excess - 1) / unexplained, -s->power[tap]);
    const float growth = fmaxf(1 + change * unexplained, 1e-6F);
    return (step){tap, candidate, change,
                  (float)s->links * (excess * (1 - 1 / growth) - logf(growth))};
}

static step best_step(const search *s)
{
    const ltea_taps *t = s->taps;
    float squares[2 * TAP_CANDIDATES] = {0};
    for (int link = 0; link < s->links; link++) {
        const float *parts = (const float *)t->matched[link];
        for (int i = 0; i < 2 * s->candidates; i++)
            squares[i] += parts[i] * parts[i];
    }
    float excess[TAP_CANDIDATES] = {0};
    for (int c = 0; c < s->candidates; c++)
        excess[c] = (squares[2 * c] + squares[2 * c + 1]) / ((float)s->links * s->unexplained[c]);

    step best = {.gain = 0};
    for (int tap = 0; tap < t->count; tap++) {
        const step next = step_for(s, tap, s->candidate_of[tap], excess[s->candidate_of[tap]]);
        best = next.gain > best.gain ? next : best;
        excess[s->candidate_of[tap]] = 0;
    }
    int most = 0;
    for (int c = 1; c < s->candidates; c++)
        most = excess[c] > excess[most] ? c : most;
    if (t->count == MAX_TAPS || !(excess[most] > 1))
        return best;
    const step added = step_for(s, t->count, most, excess[most]);
    return added.gain > fmaxf(best.gain, NEW_TAP_GAIN) ? added : best;
}

/* Writes f^H C^-1 f' for each candidate f and the step's own, f'. With the pilots F and the powers
 * P of the taps, C^-1 = I - F (F^H F + P^-1)^-1 F^H. */
static void couple(const search *s, const step *taken, ltea_cf *coupling)
{
    const int n = s->taps->count;
    const ltea_cf *rows[MAX_TAPS + 1];
    double complex inverse[MAX_TAPS * MAX_TAPS];
    for (int tap = 0; tap < n; tap++) {
        rows[tap] = s->overlap + TAP_CANDIDATES - s->candidate_of[tap];
        for (int i = 0; i < n; i++)
            inverse[i * n + tap] = rows[tap][s->candidate_of[i]] + (i == tap) / (double)s->power[i];
    }
    ltea_invert_hermitian(n, inverse);
    rows[n] = s->overlap + TAP_CANDIDATES - taken->candidate;
    ltea_cf weights[MAX_TAPS + 1];
    for (int tap = 0; tap <= n; tap++) {
        double complex weight = tap == taken->tap;
        for (int i = 0; tap < n && i < n; i++)
            weight -= inverse[tap * n + i] * rows[n][s->candidate_of[i]];
        weights[tap] = (ltea_cf)weight;
    }
    ltea_kernels()->mix(rows, weights, n + 1, s->candidates, false, coupling);
}

/* The step changes C^-1 by a matrix of rank 1. */
static void take_step(search *s, const step *taken)
{
    ltea_taps *t = s->taps;
    ltea_cf coupling[TAP_CANDIDATES];
    couple(s, taken, coupling);
    const float weight =
        taken->change / fmaxf(1 + taken->change * crealf(coupling[taken->candidate]), 1e-6F);
    for (int link = 0; link < s->links; link++)
        ltea_kernels()->mix((const ltea_cf *[]){coupling},
                            &(ltea_cf){-weight * t->matched[link][taken->candidate]}, 1,
                            s->candidates, true, t->matched[link]);
    for (int c = 0; c < s->candidates; c++) {
        const float left = s->unexplained[c] - weight * power_of(coupling[c]);
        s->unexplained[c] = left > 0.1F / MOST_SNR ? left : 0.1F / MOST_SNR;
    }
    t->count += taken->tap == t->count;
    s->candidate_of[taken->tap] = taken->candidate;
    s->power[taken->tap] += taken->change;
    if (s->power[taken->tap] > 0)
        return;
    const int last = --t->count;
    s->candidate_of[taken->tap] = s->candidate_of[last];
    s->power[taken->tap] = s->power[last];
    s->power[last] = 0;
}

/* The candidates lie `spacing` apart from the delay `first` on. */
static void open_search(search *s, const ltea_tap_window *window, const ltea_cf *pilots, int first,
                        int spacing)
{
    ltea_taps *t = s->taps;
    float energy = 0;
    for (int i = 0; i < s->links * window->pilots; i++)
        energy += power_of(pilots[i]);
    const float scale = fminf(1, sqrtf(MOST_SNR * (float)(s->links * window->pilots) / energy));
    ltea_cf turned_back[MAX_SPAN_PILOTS];
    for (int i = 0; i < window->pilots; i++) {
        for (int c = 0; c < s->candidates; c++)
            t->steering[i][c] =
                scale * undoing(t, window, window->position[i], first + c * spacing);
        turned_back[i] = conjf(t->steering[i][0]) / (scale * scale);
    }
    ltea_filter_job job = {
        turned_back, t->steering[0], window->pilots, 1,
        0,           TAP_CANDIDATES, s->candidates,  s->overlap + TAP_CANDIDATES};
    ltea_kernels()->filter(&job);
    for (int link = 0; link < s->links; link++) {
        job.pilots = pilots + link * window->pilots;
        job.out = t->matched[link];
        ltea_kernels()->filter(&job);
    }
    for (int c = 0; c < s->candidates; c++) {
        s->overlap[TAP_CANDIDATES - c] = conjf(s->overlap[TAP_CANDIDATES + c]);
        s->unexplained[c] = (float)window->pilots;
    }
}

bool ltea_taps_learn(ltea_taps *taps, const ltea_tap_window *window, const ltea_cf *pilots,
                     int links, float turns)
{
    /* About six candidates lie within the window's resolution. They reach from 3 us before the
     * mean delay to 6 us after it. */
    const int spacing = clamp_int(MAX_SPAN_WIDTH / window->width, 1, 4);
    const int first = (int)lrintf(-turns * TAP_PERIOD) - TAP_CANDIDATES / 3;
    search s = {.taps = taps, .links = links, .candidates = TAP_CANDIDATES / spacing};
    taps->count = 0;
    open_search(&s, window, pilots, first, spacing);
    for (int i = 0; i < MOST_STEPS; i++) {
        const step next = best_step(&s);
        if (!(next.gain > LEAST_GAIN))
            break;
        take_step(&s, &next);
    }
    float total = 0;
    for (int tap = 0; tap < taps->count; tap++)
        total += s.power[tap];
    for (int tap = 0; tap < taps->count; tap++) {
        taps->delay[tap] = first + s.candidate_of[tap] * spacing;
        taps->share[tap] = s.power[tap] / total;
    }
    return taps->count > 0 && isfinite(total);
}

void ltea_taps_place(ltea_taps *taps, const ltea_tap_window *window)
{
    taps->pilots = window->pilots;
    taps->width = window->width;
    memset(taps->analysis, 0, sizeof taps->analysis);
    for (int tap = 0; tap < taps->count; tap++) {
        for (int k = 0; k < window->width; k++)
            taps->synthesis[tap][k] = conjf(undoing(taps, window, k, taps->delay[tap]));
        for (int i = 0; i < window->pilots; i++)
            taps->analysis[i][tap] = conjf(taps->synthesis[tap][window->position[i]]);
        for (int other = 0; other <= tap; other++) {
            double complex sum = 0;
            for (int i = 0; i < window->pilots; i++)
                sum += (double complex)taps->analysis[i][tap] * conj(taps->analysis[i][other]);
            taps->gram[tap][other] = sum;
            taps->gram[other][tap] = conj(sum);
        }
    }
}

/* The taps' amplitudes are (F^H F + P^-1)^-1 F^H y. */
float ltea_taps_filter(const ltea_taps *taps, float snr, const ltea_cf *pilots, int links,
                       ltea_cf *out)
{
    const int n = taps->count;
    const int padded = ceil_div(n, LTEA_PRB_SUBCARRIERS) * LTEA_PRB_SUBCARRIERS;
    double precision[MAX_TAPS];
    double complex inverse[MAX_TAPS * MAX_TAPS];
    for (int i = 0; i < n; i++) {
        /* Taps that lie close would otherwise amplify the rounding of F^H y. */
        precision[i] = 1 / fmin(fmax(snr * taps->share[i], 1e-9), MOST_SNR);
        memcpy(inverse + i * n, taps->gram[i], n * sizeof *inverse);
        inverse[i * n + i] += precision[i];
    }
    ltea_invert_hermitian(n, inverse);
    double dimensions = n;
    ltea_cf weights[MAX_TAPS * MAX_TAPS];
    memset(weights, 0, sizeof *weights * n * padded);
    for (int i = 0; i < n; i++) {
        dimensions -= precision[i] * creal(inverse[i * n + i]);
        for (int j = 0; j < n; j++)
            weights[i * padded + j] = (ltea_cf)inverse[j * n + i];
    }
    ltea_cf matched[LTEA_MAX_ANTENNAS * MAX_TAPS];
    ltea_cf amplitudes[LTEA_MAX_ANTENNAS * MAX_TAPS];
    ltea_filter_kernel *filter = ltea_kernels()->filter;
    filter(&(ltea_filter_job){pilots, taps->analysis[0], taps->pilots, links, taps->pilots,
                              MAX_TAPS, padded, matched});
    filter(&(ltea_filter_job){matched, weights, n, links, padded, padded, padded, amplitudes});
    filter(&(ltea_filter_job){amplitudes, taps->synthesis[0], n, links, padded, MAX_SPAN_WIDTH,
                              taps->width, out});
    return (float)dimensions;
}
