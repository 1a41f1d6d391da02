#include "sync/pss_search.h"

#include "base/base.h"
#include "grid/fft.h"
#include "sync/narrow_band.h"

#include <stdlib.h>
#include <volk/volk.h>

enum {
    BLOCK = 1024,
    HOP = BLOCK - NARROW_SYMBOL,
    MAX_BLOCKS = NARROW_MOST / HOP + 1,
    STEP_BINS = 4, /* half a subcarrier */
    STEPS = 40,    /* to either side */
    DRIFTS = 2,    /* half samples in a half frame, to either side */
    MARGIN = 16,
    PEAKS_PER_STEP = 3,
};

struct ltea_pss_search {
    ltea_cf time[BLOCK], bins[BLOCK];
    ltea_cf replicas[3][2 * BLOCK]; /* spectra, twice over */
    float power[MARGIN + NARROW_MOST + NARROW_HALF_FRAME + MARGIN];
    float sum[NARROW_HALF_FRAME], best[NARROW_HALF_FRAME], best_drift[NARROW_HALF_FRAME];
    ltea_pss_peak found[3 * (2 * STEPS + 1) * PEAKS_PER_STEP];
    int antennas;
    _Alignas(64) ltea_cf spectra[]; /* [blocks][antennas][BLOCK] */
};

ltea_pss_search *ltea_pss_search_create(int antennas, ltea_error *error)
{
    if (!ltea_fft_prepare(BLOCK, error))
        return NULL;
    ltea_pss_search *s = ltea_create(sizeof *s + sizeof s->bins * MAX_BLOCKS * antennas, error);
    if (!s)
        return NULL;
    s->antennas = antennas;
    for (int root = 0; root < 3; root++) {
        ltea_cf pss[LTEA_SYNC_LENGTH];
        ltea_pss(root, pss);
        memset(s->time, 0, sizeof s->time);
        for (int i = 0; i < LTEA_SYNC_LENGTH; i++) {
            const int k = i - LTEA_SYNC_LENGTH / 2 + (i >= LTEA_SYNC_LENGTH / 2);
            for (int n = 0; n < NARROW_SYMBOL; n++)
                s->time[n] += pss[i] * phasor((double)(k * n) / NARROW_SYMBOL) / BLOCK;
        }
        fftwf_execute_dft(ltea_fft_plan(BLOCK, false), s->time, s->replicas[root]);
        memcpy(s->replicas[root] + BLOCK, s->replicas[root], sizeof s->bins);
    }
    return s;
}

static void correlate(ltea_pss_search *s, int root, int step, int blocks)
{
    const ltea_cf *replica = s->replicas[root] + (BLOCK - step * STEP_BINS) % BLOCK;
    memset(s->power, 0, sizeof s->power);
    for (int i = 0; i < blocks * s->antennas; i++) {
        float *power = s->power + MARGIN + i / s->antennas * HOP;
        volk_32fc_x2_multiply_conjugate_32fc(s->bins, s->spectra + i * BLOCK, replica, BLOCK);
        fftwf_execute_dft(ltea_fft_plan(BLOCK, true), s->bins, s->time);
        for (int n = 0; n < HOP; n++)
            power[n] += power_of(s->time[n]);
    }
}

static void fold(ltea_pss_search *s, int half_frames)
{
    const int drifts = half_frames > 2 ? DRIFTS : 0;
    memset(s->best, 0, sizeof s->best);
    for (int drift = -drifts; drift <= drifts; drift++) {
        memset(s->sum, 0, sizeof s->sum);
        for (int i = 0; i < half_frames; i++)
            volk_32f_x2_add_32f(s->sum, s->sum,
                                s->power + MARGIN + i * NARROW_HALF_FRAME + i * drift / 2,
                                NARROW_HALF_FRAME);
        for (int n = 0; n < NARROW_HALF_FRAME; n++) {
            s->best_drift[n] = s->sum[n] > s->best[n] ? (float)drift : s->best_drift[n];
            s->best[n] = s->sum[n] > s->best[n] ? s->sum[n] : s->best[n];
        }
    }
}

static ltea_pss_peak take_peak(ltea_pss_search *s, int root, int step)
{
    uint32_t at = 0;
    volk_32f_index_max_32u(&at, s->best, NARROW_HALF_FRAME);
    const ltea_pss_peak peak = {root, (int)at, (double)step * STEP_BINS * NARROW_RATE / BLOCK,
                                s->best_drift[at] / 2.0 / NARROW_HALF_FRAME, s->best[at]};
    for (int n = max_int((int)at - 8, 0); n < min_int((int)at + 9, NARROW_HALF_FRAME); n++)
        s->best[n] = 0;
    return peak;
}

static int higher_first(const void *a, const void *b)
{
    const float first = ((const ltea_pss_peak *)a)->height;
    const float second = ((const ltea_pss_peak *)b)->height;
    return (first < second) - (first > second);
}

/* A PSS also peaks, a little early or late, at whole subcarriers from its frequency. A strong
 * cell has many such ghosts, so each root and each stretch of time has its quota. */
static bool is_new(const ltea_pss_peak *peak, const ltea_pss_peak *kept, int count)
{
    int of_root = 0;
    int nearby = 0;
    for (const ltea_pss_peak *other = kept; other < kept + count; other++) {
        const int distance = abs(other->position - peak->position);
        if (other->root != peak->root)
            continue;
        if (distance <= 4 && fabs(other->frequency - peak->frequency) < 8e3)
            return false;
        of_root++;
        nearby += distance < NARROW_SYMBOL;
    }
    return of_root < MAX_PSS_PEAKS / 3 && nearby < 7;
}

static bool fits(const ltea_found_cell *known, int root, int step)
{
    return root == known->cell_id % 3 &&
           fabs(known->timing.frequency * BLOCK / (STEP_BINS * NARROW_RATE) - step) < 1;
}

int ltea_pss_search_run(ltea_pss_search *s, const ltea_recording *narrow, double reach,
                        const ltea_found_cell *known, ltea_pss_peak *peaks)
{
    const int length = (int)narrow->count;
    const int blocks = ceil_div(length, HOP);
    for (int i = 0; i < blocks * s->antennas; i++) {
        const int first = i / s->antennas * HOP;
        memset(s->time, 0, sizeof s->time);
        memcpy(s->time, narrow->antenna[i % s->antennas] + first,
               min_int(BLOCK, length - first) * sizeof(ltea_cf));
        fftwf_execute_dft(ltea_fft_plan(BLOCK, false), s->time, s->spectra + i * BLOCK);
    }
    int found = 0;
    for (int root = 0; root < 3; root++) {
        for (int step = -STEPS; step <= STEPS; step++) {
            if (known ? !fits(known, root, step) : abs(step) > reach / 7500 + 0.5)
                continue;
            correlate(s, root, step, blocks);
            fold(s, ceil_div(length, NARROW_HALF_FRAME));
            for (int i = 0; i < PEAKS_PER_STEP; i++)
                s->found[found++] = take_peak(s, root, step);
        }
    }
    qsort(s->found, found, sizeof *s->found, higher_first);
    int count = 0;
    for (int i = 0; i < found && s->found[i].height > 0; i++) {
        if (is_new(&s->found[i], peaks, count))
            peaks[count++] = s->found[i];
    }
    return count;
}
