#include "sync/clean_grids.h"

#include "base/base.h"
#include "base/quantile.h"
#include "grid/port_pilots.h"
#include "sync/cleaner.h"
#include "sync/crs_sums.h"
#include "sync/demodulator.h"

#include <volk/volk.h>

enum {
    TONE_PERIOD = 100, /* downlink subframes */
    SPACING = 3,       /* subcarriers from one pilot of port 0 to the next, over two symbols */
    MAX_PILOTS = MAX_BAND / SPACING,
    MEMORY = 16 /* subframes over which the noise is averaged */
};

static const double MARGIN = 0.008; /* of a subframe, as a follower has it in memory */
/* A symbol is taken without its bursts if they raise its power by this factor. Otherwise they lie
 * outside the cell's band, and blanking would only cut holes into the cell. */
static const float WORTH_BLANKING = 1.4F;
/* They must also make it louder than all others, since a symbol's own REs can add up to a peak. */
static const float OVER_LOUDEST = 1.15F;

typedef struct {
    ltea_recording steady, blanked; /* the second has no samples if there are no bursts */
    float noise[MAX_PILOTS], total[MAX_PILOTS]; /* powers at the pilots */
    float gains[MAX_PILOTS];
    float mean_gain;
} antenna_state;

struct ltea_clean_grids {
    ltea_cell cell;
    double rate;
    int antennas;
    int learnt; /* subframes, up to MEMORY */
    ltea_cleaner *cleaner;
    ltea_demodulator *demodulator;
    ltea_cf *grid;
    antenna_state states[];
};

ltea_clean_grids *ltea_clean_grids_create(const ltea_cell *cell, double rate, int antennas,
                                          ltea_error *error)
{
    ltea_clean_grids *g = ltea_create(sizeof *g + antennas * sizeof *g->states, error);
    if (!g)
        return NULL;
    g->cell = *cell;
    g->rate = rate;
    g->antennas = antennas;
    ADD_PART(g, cleaner, ltea_cleaner_create(rate, antennas, TONE_PERIOD, error));
    ADD_PART(g, demodulator, ltea_demodulator_create(ltea_subcarriers(cell), rate, error));
    ADD_ARRAY(g, grid, ltea_grid_size(cell), error);
    for (int antenna = 0; antenna < antennas; antenna++)
        g->states[antenna].mean_gain = 1;
    return ltea_finish(g);
}

void ltea_clean_grids_take(ltea_clean_grids *g, const ltea_recording *r, ltea_timing *timing,
                           bool downlink)
{
    const int64_t from = llround(timing->start - MARGIN * 1e-3 * g->rate);
    const int64_t to = llround(timing->start + (1 + MARGIN) * 1e-3 * g->rate);
    const int64_t first = from > r->first ? from : r->first;
    const int64_t count = (to < r->first + r->count ? to : r->first + r->count) - first;
    for (int antenna = 0; antenna < g->antennas; antenna++) {
        antenna_state *state = &g->states[antenna];
        state->steady = state->blanked = (ltea_recording){.first = first};
        if (count <= 0)
            continue;
        const ltea_cleaned cleaned =
            ltea_clean(g->cleaner, antenna, r->antenna[antenna] + (first - r->first), (int)count,
                       timing->dc[antenna], downlink);
        state->steady = (ltea_recording){{cleaned.steady}, first, count};
        if (cleaned.blanked)
            state->blanked = (ltea_recording){{cleaned.blanked}, first, count};
        if (downlink)
            timing->dc[antenna] += (cleaned.mean - timing->dc[antenna]) / 64;
    }
}

static float energy_of(const ltea_cf *row, int count)
{
    ltea_cf product;
    volk_32fc_x2_conjugate_dot_prod_32fc(&product, row, row, count);
    return crealf(product);
}

void ltea_clean_grids_read(ltea_clean_grids *g, const ltea_timing *timing, ltea_cf *grids)
{
    const int size = ltea_grid_size(&g->cell);
    const int width = ltea_subcarriers(&g->cell);
    for (int antenna = 0; antenna < g->antennas; antenna++, grids += size) {
        const antenna_state *state = &g->states[antenna];
        ltea_timing own = *timing;
        own.dc[0] = timing->dc[antenna];
        ltea_demodulate_subframe(g->demodulator, &g->cell, 1, &state->steady, &own, grids);
        if (state->blanked.count == 0)
            continue;
        ltea_demodulate_subframe(g->demodulator, &g->cell, 1, &state->blanked, &own, g->grid);
        float blanked[LTEA_MAX_SYMBOLS];
        float loudest = 0;
        for (int symbol = 0; symbol < size / width; symbol++) {
            blanked[symbol] = energy_of(g->grid + symbol * width, width);
            loudest = fmaxf(loudest, blanked[symbol]);
        }
        for (int symbol = 0; symbol < size / width; symbol++) {
            if (energy_of(grids + symbol * width, width) >
                fmaxf(WORTH_BLANKING * blanked[symbol], OVER_LOUDEST * loudest))
                memcpy(grids + symbol * width, g->grid + symbol * width, width * sizeof *grids);
        }
    }
}

/* A subcarrier is turned down only where its noise alone is well above what a typical pilot has of
 * signal and noise together. Changes of a strong channel, which count as noise here, never are. */
static void set_gains(antenna_state *state, int pilots, int learnt)
{
    float sorted[MAX_PILOTS];
    const float typical =
        ltea_quantile(memcpy(sorted, state->total, pilots * sizeof *sorted), pilots, 0.5);
    const float limit = 3 * typical * (1.5F + 4 / (float)learnt);
    float sum = 0;
    for (int i = 0; i < pilots; i++) {
        const float three = state->noise[max_int(i - 1, 0)] + state->noise[i] +
                            state->noise[min_int(i + 1, pilots - 1)];
        const float gain = typical > 0 && three > limit ? 3 * typical / three : 1;
        state->gains[i] = gain < 1 ? sqrtf(gain) : 1;
        sum += gain;
    }
    state->mean_gain = sum / (float)pilots;
}

void ltea_clean_grids_learn(ltea_clean_grids *g, int subframe, const ltea_cf *grids)
{
    const ltea_cell *cell = &g->cell;
    if (g->learnt == MEMORY && subframe % 5 != 0)
        return;
    g->learnt = min_int(g->learnt + 1, MEMORY);
    const float step = 1 / (float)g->learnt;
    for (int i = 0; i < 2; i++) {
        ltea_cf early[LTEA_MAX_ANTENNAS][2 * LTEA_MAX_PRB];
        ltea_cf late[LTEA_MAX_ANTENNAS][2 * LTEA_MAX_PRB];
        ltea_crs_extract(cell, subframe, 0, ltea_crs_symbol(cell, i), g->antennas, grids, early);
        ltea_crs_extract(cell, subframe, 0, ltea_crs_symbol(cell, i + 2), g->antennas, grids, late);
        const int half = ltea_crs_offset(cell, 0, ltea_crs_symbol(cell, i)) / SPACING;
        for (int antenna = 0; antenna < g->antennas; antenna++) {
            float *noise = g->states[antenna].noise + half;
            float *total = g->states[antenna].total + half;
            for (int m = 0; m < 2 * cell->n_prb; m++) {
                const ltea_cf a = early[antenna][m];
                const ltea_cf b = late[antenna][m];
                noise[2 * m] += step * (power_of(b - a) / 2 - noise[2 * m]);
                total[2 * m] += step * ((power_of(a) + power_of(b)) / 2 - total[2 * m]);
            }
        }
    }
    for (int antenna = 0; antenna < g->antennas; antenna++)
        set_gains(&g->states[antenna], ltea_subcarriers(cell) / SPACING, g->learnt);
}

float ltea_clean_grids_whiten(const ltea_clean_grids *g, ltea_cf *grids)
{
    const int size = ltea_grid_size(&g->cell);
    const int width = ltea_subcarriers(&g->cell);
    const int shift = 1 - g->cell.cell_id % SPACING; /* makes a pilot the middle of its three */
    float sum = 0;
    for (int antenna = 0; antenna < g->antennas; antenna++, grids += size) {
        const antenna_state *state = &g->states[antenna];
        sum += state->mean_gain;
        for (int k = 0; state->mean_gain < 1 && k < width; k++) {
            const float gain = state->gains[clamp_int(k + shift, 0, width - 1) / SPACING];
            for (int re = k; gain < 1 && re < size; re += width)
                grids[re] *= gain;
        }
    }
    return sum / (float)g->antennas;
}
