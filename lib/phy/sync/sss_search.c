/* Each SSS is weighed by the channel of its PSS, which lets those of all half frames add up. The
 * sum is measured against its own energy and not against that of its terms, because another cell's
 * signals, and a recording that was looped, add up in the same way. */
#include "sync/sss_search.h"

#include <ltea/frame.h>

#include "base/base.h"
#include "grid/numerology.h"
#include "sync/narrow_band.h"

enum { GROUPS = CELL_IDS / 3, LAYOUTS = 4, MOST_PATHS = 4 };

/* A cyclic prefix with a duplex mode. Places are those of useful parts, in samples. */
typedef struct {
    ltea_cell cell;
    int sss, pss; /* from the start of subframe 0 */
} layout;

struct ltea_sss_search {
    int antennas;
    ltea_demodulator *demodulator;
    ltea_sync_paths *paths;
    layout layouts[LAYOUTS];
    float sss[3][2][LTEA_SYNC_LENGTH][GROUPS]; /* by root and half frame */
};

static layout layout_of(ltea_cp cp, ltea_duplex duplex)
{
    layout l = {.cell = ltea_cell_default()};
    l.cell.n_prb = NARROW_SUBCARRIERS / LTEA_PRB_SUBCARRIERS;
    l.cell.cp = cp;
    l.cell.duplex = duplex;
    l.cell.ul_dl_config = duplex == LTEA_TDD ? LTEA_UL_DL_UNKNOWN : 0;
    const int subframe = ltea_pss_symbol(&l.cell, 0) < 0;
    l.sss = ltea_useful_start(&l.cell, ltea_sss_symbol(&l.cell, 0));
    l.pss =
        subframe * NARROW_SUBFRAME + ltea_useful_start(&l.cell, ltea_pss_symbol(&l.cell, subframe));
    return l;
}

ltea_sss_search *ltea_sss_search_create(int antennas, ltea_demodulator *demodulator,
                                        ltea_sync_paths *paths, ltea_error *error)
{
    ltea_sss_search *s = ltea_create(sizeof *s, error);
    if (!s)
        return NULL;
    s->antennas = antennas;
    s->demodulator = demodulator;
    s->paths = paths;
    for (int i = 0; i < LAYOUTS; i++)
        s->layouts[i] = layout_of(i % 2, i / 2 ? LTEA_TDD : LTEA_FDD);
    for (int id = 0; id < CELL_IDS; id++) {
        for (int half = 0; half < 2; half++) {
            float sss[LTEA_SYNC_LENGTH];
            ltea_sss(id, half, sss);
            for (int k = 0; k < LTEA_SYNC_LENGTH; k++)
                s->sss[id % 3][half][k][id / 3] = sss[k];
        }
    }
    return s;
}

/* Reads the subcarriers of PSS and SSS, at a mean power of 1. */
static void read_symbol(ltea_sss_search *s, const ltea_recording *narrow, int antenna,
                        const ltea_timing *timing, int after, ltea_cf *values)
{
    ltea_cf row[NARROW_SUBCARRIERS];
    ltea_demodulate_symbol(s->demodulator, narrow, antenna, timing, (double)after / NARROW_SYMBOL,
                           1, row);
    float power = 0;
    for (int k = 0; k < LTEA_SYNC_LENGTH; k++)
        power += power_of(row[SYNC_GUARD + k]) / LTEA_SYNC_LENGTH;
    const float gain = power > 1e-30F ? 1 / sqrtf(power) : 0;
    for (int k = 0; k < LTEA_SYNC_LENGTH; k++)
        values[k] = row[SYNC_GUARD + k] * gain;
}

typedef struct {
    ltea_cf sum;
    float metric;
    int group, layout;
    bool second_half; /* the first PSS is that of the frame's second half */
} guess;

/* `seen` has the sums over the even and over the odd half frames. */
static void correlate(const ltea_sss_search *s, int root, int layout_index,
                      ltea_cf (*seen)[LTEA_SYNC_LENGTH], guess *best)
{
    float energy = 0;
    for (int i = 0; i < 2 * LTEA_SYNC_LENGTH; i++)
        energy += power_of(seen[i % 2][i / 2]);
    for (int half = 0; half < 2 && energy > 0; half++) {
        float re[GROUPS] = {0};
        float im[GROUPS] = {0};
        for (int k = 0; k < LTEA_SYNC_LENGTH; k++) {
            const float *even = s->sss[root][half][k];
            const float *odd = s->sss[root][1 - half][k];
            for (int g = 0; g < GROUPS; g++) {
                re[g] += crealf(seen[0][k]) * even[g] + crealf(seen[1][k]) * odd[g];
                im[g] += cimagf(seen[0][k]) * even[g] + cimagf(seen[1][k]) * odd[g];
            }
        }
        for (int g = 0; g < GROUPS; g++) {
            const float metric = (re[g] * re[g] + im[g] * im[g]) / energy;
            if (!(metric > best[1].metric))
                continue;
            const guess found = {CMPLXF(re[g], im[g]), metric, g, layout_index, half};
            best[1] = metric > best[0].metric ? best[0] : found;
            best[0] = metric > best[0].metric ? found : best[0];
        }
    }
}

void ltea_sss_search_run(ltea_sss_search *s, const ltea_recording *narrow,
                         const ltea_pss_peak *peak, ltea_cell_lead leads[LEADS_PER_PEAK])
{
    ltea_cf pss[LTEA_SYNC_LENGTH];
    ltea_pss(peak->root, pss);
    ltea_cf seen[LAYOUTS][2][LTEA_SYNC_LENGTH] = {0};
    ltea_timing timing = {.start = peak->position, .frequency = peak->frequency};
    for (int half = 0; timing.start + NARROW_SYMBOL - 4 <= (double)narrow->count; half++) {
        for (int antenna = 0; antenna < s->antennas; antenna++) {
            ltea_cf channel[LTEA_SYNC_LENGTH];
            read_symbol(s, narrow, antenna, &timing, 0, channel);
            for (int k = 0; k < LTEA_SYNC_LENGTH; k++)
                channel[k] *= conjf(pss[k]);
            ltea_sync_paths_smooth(s->paths, channel, MOST_PATHS);
            for (int i = 0; i < LAYOUTS; i++) {
                ltea_cf sss[LTEA_SYNC_LENGTH];
                read_symbol(s, narrow, antenna, &timing, s->layouts[i].sss - s->layouts[i].pss,
                            sss);
                for (int k = 0; k < LTEA_SYNC_LENGTH; k++)
                    seen[i][half % 2][k] += sss[k] * conjf(channel[k]);
            }
        }
        timing.start += NARROW_HALF_FRAME * (1 + peak->clock_error);
    }
    guess best[LEADS_PER_PEAK] = {0};
    for (int i = 0; i < LAYOUTS; i++)
        correlate(s, peak->root, i, seen[i], best);
    for (int i = 0; i < LEADS_PER_PEAK; i++) {
        const layout *l = &s->layouts[best[i].layout];
        leads[i] =
            (ltea_cell_lead){.cell = l->cell,
                             .timing = {.start = peak->position - l->pss * (1 + peak->clock_error),
                                        .subframe = 5 * best[i].second_half,
                                        .frequency = peak->frequency,
                                        .clock_error = peak->clock_error},
                             .metric = best[i].metric,
                             .sum = best[i].sum,
                             .seconds = (double)(l->sss - l->pss) / NARROW_RATE};
        leads[i].cell.cell_id = 3 * best[i].group + peak->root;
    }
}

/* The energy of a cell's PSS and SSS on the path that `timing` is set to. */
static double sync_energy(ltea_sss_search *s, const ltea_recording *narrow, const ltea_cell *cell,
                          ltea_timing timing)
{
    const layout l = layout_of(cell->cp, cell->duplex);
    ltea_cf pss[LTEA_SYNC_LENGTH];
    ltea_pss(cell->cell_id, pss);
    double energy = 0;
    for (; timing.start + l.sss < (double)narrow->count; ltea_narrow_advance(&timing, 5)) {
        for (int antenna = 0; antenna < s->antennas; antenna++) {
            ltea_cf values[2][LTEA_SYNC_LENGTH];
            ltea_cf sums[2] = {0};
            read_symbol(s, narrow, antenna, &timing, l.pss, values[0]);
            read_symbol(s, narrow, antenna, &timing, l.sss, values[1]);
            for (int k = 0; k < LTEA_SYNC_LENGTH; k++) {
                sums[0] += values[0][k] * conjf(pss[k]);
                sums[1] += values[1][k] *
                           s->sss[cell->cell_id % 3][timing.subframe / 5][k][cell->cell_id / 3];
            }
            energy += power_of(sums[0]) + power_of(sums[1]);
        }
    }
    return energy;
}

void ltea_sss_search_tune(ltea_sss_search *s, const ltea_recording *narrow, ltea_cell_lead *lead)
{
    enum { SIDE = 3, STEP_HZ = LTEA_SUBCARRIER_HZ / 4 };
    double energy[2 * SIDE + 1];
    for (int i = 0; i < LENGTH(energy); i++) {
        ltea_timing timing = lead->timing;
        timing.frequency += (i - SIDE) * STEP_HZ;
        energy[i] = sync_energy(s, narrow, &lead->cell, timing);
    }
    int best = SIDE;
    for (int i = 1; i < 2 * SIDE; i++)
        best = energy[i] > energy[best] ? i : best;
    const double *e = energy + best;
    const double bend = 2 * e[0] - e[1] - e[-1];
    const double between = bend > 0 ? fmin(fmax((e[1] - e[-1]) / (2 * bend), -1), 1) : 0;
    const double offset = (best - SIDE + between) * STEP_HZ;
    lead->timing.frequency += offset;
    lead->sum *= phasor(-offset * lead->seconds);
}
