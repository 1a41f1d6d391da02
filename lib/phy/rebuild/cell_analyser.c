#include "rebuild/analyser.h"

#include "base/base.h"
#include "downlink/observation.h"
#include "grid/fft.h"
#include "grid/numerology.h"
#include "grid/port_pilots.h"

enum {
    KINDS = LTEA_RE_QAM256 + 1,
    MOST_KEPT = 6000,
    FIRST_SUBFRAMES = 200,
    FRAME_PERIOD = 10,
    /* Two symbols have a pilot on every third subcarrier, and so tell delays apart over a third of
     * a symbol. The transform interpolates to four points in a sample. */
    PILOT_SPACING = 3,
    OVERSAMPLING = 4,
    MOST_POINTS = OVERSAMPLING * 2048,
    MOST_DELAYS = MOST_POINTS / PILOT_SPACING
};

typedef struct {
    int64_t count;
    double error, power;
    int kept;
    ltea_cf symbols[MOST_KEPT];
} symbol_sums;

typedef struct {
    int frame, subframes, downlink_subframes;
    int64_t score;
    uint8_t kinds[10 * LTEA_MAX_SYMBOLS * MAX_BAND];
    float response[LTEA_MAX_CRS_PORTS * MAX_BAND];
} frame_picture;

struct ltea_cell_analyser {
    ltea_cf pilots[MOST_POINTS], impulse[MOST_POINTS]; /* first, to be aligned for FFTW */
    ltea_cell cell;
    int64_t offered;
    bool wanted;
    int subframes;
    uint64_t random;
    symbol_sums sums[KINDS];
    ltea_evm evms[KINDS];
    frame_picture now, best;
    int profiles; /* that are summed */
    float delay_sums[LTEA_MAX_CRS_PORTS * MOST_DELAYS];
    float delay_profile[LTEA_MAX_CRS_PORTS * MOST_DELAYS];
};

static int delay_points(const ltea_cell *cell)
{
    return OVERSAMPLING * ltea_fft_size(cell);
}

static int delay_count(const ltea_cell *cell)
{
    return delay_points(cell) / PILOT_SPACING;
}

ltea_cell_analyser *ltea_cell_analyser_create(ltea_error *error)
{
    ltea_cell_analyser *a = ltea_create(sizeof *a, error);
    return a ? ltea_finish(a) : NULL;
}

bool ltea_cell_analyser_wants(ltea_cell_analyser *a, int tti, bool whole)
{
    a->wanted = whole && (a->offered++ < FIRST_SUBFRAMES || tti / 10 % FRAME_PERIOD == 0);
    return a->wanted;
}

void ltea_cell_analyser_take(void *context, ltea_re_kind kind, const ltea_cf *symbols,
                             const ltea_cf *points, const float *weights, int count)
{
    ltea_cell_analyser *a = context;
    symbol_sums *s = &a->sums[kind];
    for (int i = 0; a->wanted && i < count; i++) {
        s->error += weights[i] * power_of(symbols[i] - points[i]);
        s->power += weights[i] * power_of(points[i]);
        /* Reservoir sampling: each symbol so far is as likely to be kept as any other. */
        a->random = a->random * 6364136223846793005U + 1442695040888963407U;
        const uint64_t place = s->count < MOST_KEPT
                                   ? (uint64_t)s->kept++
                                   : (uint64_t)(ldexp((double)a->random, -64) * (double)s->count);
        if (place < MOST_KEPT)
            s->symbols[place] = symbols[i];
        s->count++;
    }
}

/* From the pilots themselves, so that it shows the noise and what the estimator's filter omits. */
static void add_delay_profile(ltea_cell_analyser *a, const ltea_crs_channel *crs)
{
    const ltea_cell *cell = &a->cell;
    const int points = delay_points(cell);
    const int half = ltea_subcarriers(cell) / 2;
    /* Hann's window sums to half the pilots. The grids have the scale of a unitary transform. */
    const float scale =
        1 / (float)(4 * cell->n_prb * cell->n_prb * crs->antennas * ltea_fft_size(cell));
    for (int link = 0; link < cell->crs_ports * crs->antennas; link++) {
        const int port = link / crs->antennas;
        const int symbols[] = {port >= 2,
                               port < 2 ? ltea_crs_symbol(cell, 1) : ltea_crs_symbol(cell, 2) + 1};
        memset(a->pilots, 0, points * sizeof *a->pilots);
        for (int i = 0; i < LENGTH(symbols); i++) {
            ltea_cf row[1][2 * LTEA_MAX_PRB];
            ltea_crs_extract(cell, crs->tti, port, symbols[i], 1,
                             crs->grids + link % crs->antennas * ltea_grid_size(cell), row);
            for (int m = 0; m < 2 * cell->n_prb; m++) {
                int k = ltea_crs_offset(cell, port, symbols[i]) + 2 * PILOT_SPACING * m - half;
                k += k >= 0;
                a->pilots[(k + points) % points] =
                    row[0][m] * (0.5F + 0.5F * cosf((float)M_PI * (float)k / (float)(half + 1)));
            }
        }
        fftwf_execute_dft(ltea_fft_plan(points, true), a->pilots, a->impulse);
        const int count = delay_count(cell);
        for (int i = 0; i < count; i++)
            a->delay_sums[port * count + i] +=
                scale * power_of(a->impulse[(i - count / 2 + points) % points]);
    }
    a->profiles++;
}

static void add_response(ltea_cell_analyser *a, const ltea_crs_channel *crs)
{
    const ltea_observation channel = ltea_observe_crs(crs, crs->grids);
    const int subcarriers = ltea_subcarriers(&a->cell);
    const float scale = 1 / (float)(crs->antennas * ltea_fft_size(&a->cell));
    for (int link = 0; link < a->cell.crs_ports * crs->antennas; link++) {
        ltea_cf gains[MAX_BAND];
        ltea_observed_gains(&channel, link / crs->antennas, link % crs->antennas, 1, gains);
        for (int k = 0; k < subcarriers; k++)
            a->now.response[link / crs->antennas * subcarriers + k] += scale * power_of(gains[k]);
    }
    a->now.downlink_subframes++;
}

/* What an RE adds to its frame's claim to be drawn: being read at all counts most. */
static int worth_of(ltea_re_kind kind)
{
    return kind == LTEA_RE_UNREAD               ? 0
           : kind == LTEA_RE_SYSTEM_INFORMATION ? 40
           : kind == LTEA_RE_EMPTY              ? 20
           : kind == LTEA_RE_UNRESOLVED         ? 20
                                                : 21;
}

static void end_frame(ltea_cell_analyser *a)
{
    if (a->now.subframes > a->best.subframes ||
        (a->now.subframes == a->best.subframes && a->now.score > a->best.score))
        a->best = a->now;
    memset(&a->now, 0, sizeof a->now);
}

void ltea_cell_analyser_add(ltea_cell_analyser *a, const ltea_rebuild_input *input,
                            const ltea_rebuilt *rebuilt)
{
    const ltea_cell *cell = input->cell;
    if (!a->wanted)
        return;
    if (cell->n_prb != a->cell.n_prb || cell->crs_ports != a->cell.crs_ports) {
        memset(&a->now, 0, sizeof a->now);
        a->best = a->now;
        memset(a->delay_sums, 0, sizeof a->delay_sums);
        a->profiles = 0;
    }
    a->cell = *cell;
    if (input->tti / 10 != a->now.frame)
        end_frame(a);
    const int size = ltea_grid_size(cell);
    memcpy(a->now.kinds + input->tti % 10 * size, rebuilt->kinds, size);
    for (int re = 0; re < size; re++)
        a->now.score += worth_of(rebuilt->kinds[re]);
    a->now.frame = input->tti / 10;
    a->now.subframes++;
    a->subframes++;
    if (rebuilt->symbols == 0)
        return;
    add_response(a, rebuilt->crs);
    /* These two are whole downlink subframes in every frame structure. */
    if (input->tti % 5 == 0 && ltea_fft_prepare(delay_points(cell), NULL))
        add_delay_profile(a, rebuilt->crs);
}

ltea_cell_measurement ltea_cell_analyser_result(ltea_cell_analyser *a)
{
    const ltea_cell *cell = &a->cell;
    if (a->subframes == 0)
        return (ltea_cell_measurement){0};
    int count = 0;
    for (int kind = 0; kind < KINDS; kind++) {
        const symbol_sums *s = &a->sums[kind];
        if (s->power > 0)
            a->evms[count++] = (ltea_evm){(ltea_re_kind)kind, s->count,
                                          (float)sqrt(s->error / s->power), s->symbols, s->kept};
    }
    end_frame(a);
    for (int i = 0; i < LENGTH(a->best.response); i++)
        a->best.response[i] /= (float)max_int(a->best.downlink_subframes, 1);
    a->best.downlink_subframes = 1;
    for (int i = 0; i < LENGTH(a->delay_profile); i++)
        a->delay_profile[i] = a->delay_sums[i] / (float)max_int(a->profiles, 1);
    return (ltea_cell_measurement){.cell = cell,
                                   .subframes = a->subframes,
                                   .evms = a->evms,
                                   .evm_count = count,
                                   .frame = a->best.frame,
                                   .kinds = a->best.kinds,
                                   .response = a->best.response,
                                   .delay_profile = a->delay_profile,
                                   .delays = delay_count(cell),
                                   .delay_step = 1.0 / LTEA_SUBCARRIER_HZ / delay_points(cell)};
}
