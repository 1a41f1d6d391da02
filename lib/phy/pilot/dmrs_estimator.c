/* With a value for each slot, their mean and half their difference are uncorrelated, so filtering
 * each across frequency by its own power is the Wiener filter in both dimensions. These two are
 * the estimate's time points. */
#include <ltea/dmrs_estimator.h>

#include <ltea/dmrs.h>

#include "base/base.h"
#include "grid/numerology.h"
#include "pilot/doppler.h"
#include "pilot/wiener.h"

enum { MEAN, CHANGE };

/* In noise alone, twice the evidence is chi-square with one degree of freedom, or 0. */
static const float PARTNER_EVIDENCE = 4;
static const float CHANGE_EVIDENCE = 4;

struct ltea_dmrs_estimator {
    ltea_cell cell;
    int antennas;
    ltea_wiener_pattern patterns[LTEA_PILOT_GROUPS][LTEA_MAX_PRG_SIZE]; /* by PRBs less one */

    /* Of the subframe in hand. */
    ltea_prb_run runs[LTEA_MAX_PRB];
    int run_count;
    int parts; /* 1: only the mean was observed */
    ltea_cf *split;
    ltea_delay delay;
    ltea_wiener_source sources[WIENER_MAX_SOURCES];
    int first_source[LTEA_PILOTS];
    ltea_wiener_fit fit;
};

float ltea_data_amplitude(const ltea_pilot_row *row)
{
    return 1 / sqrtf((float)count_bits(row->groups));
}

size_t ltea_estimate_size(const ltea_cell *cell, int antennas, int time_points)
{
    return (size_t)LTEA_MAX_LAYERS * antennas * time_points * ltea_subcarriers(cell);
}

ltea_dmrs_estimator *ltea_dmrs_estimator_create(const ltea_cell *cell, int antennas,
                                                ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_check_antennas(antennas, error))
        return NULL;
    ltea_dmrs_estimator *e = ltea_allocate(1, sizeof *e);
    if (e)
        e->split = ltea_allocate(ltea_despread_size(cell, antennas), sizeof *e->split);
    if (!e || !e->split) {
        ltea_dmrs_estimator_destroy(e);
        ltea_fail_memory(error);
        return NULL;
    }
    e->cell = *cell;
    e->antennas = antennas;
    for (int group = 0; group < LTEA_PILOT_GROUPS; group++) {
        int positions[LTEA_MAX_PRG_SIZE * LTEA_PILOT_SUBCARRIERS];
        for (int m = 0; m < LENGTH(positions); m++)
            positions[m] = m / LTEA_PILOT_SUBCARRIERS * LTEA_PRB_SUBCARRIERS +
                           cell->pilot_layout.subcarriers[group][m % LTEA_PILOT_SUBCARRIERS];
        for (int prbs = 1; prbs <= ltea_prg_size(cell); prbs++)
            ltea_wiener_pattern_init(&e->patterns[group][prbs - 1], positions,
                                     prbs * LTEA_PILOT_SUBCARRIERS, prbs * LTEA_PRB_SUBCARRIERS);
    }
    return e;
}

void ltea_dmrs_estimator_destroy(ltea_dmrs_estimator *estimator)
{
    if (estimator)
        ltea_free(estimator->split);
    ltea_free(estimator);
}

static const ltea_cf *pilots_of(const ltea_dmrs_estimator *e, int pilot, int antenna, int part,
                                ltea_prb_run run)
{
    const int row = (pilot * e->antennas + antenna) * 2 + part;
    return e->split + (row * e->cell.n_prb + run.first) * LTEA_PILOT_SUBCARRIERS;
}

static void split_slots(ltea_dmrs_estimator *e, unsigned pilots, const ltea_cf *despread)
{
    const int count = LTEA_PILOT_SUBCARRIERS * e->cell.n_prb;
    for (int row = 0; row < LTEA_PILOTS * e->antennas; row++) {
        const ltea_cf *from = despread + row * 2 * count;
        ltea_cf *restrict to = e->split + row * 2 * count;
        for (int m = 0; pilots >> (row / e->antennas) & 1 && m < count; m++) {
            to[m] = (from[m] + from[count + m]) / 2;
            to[count + m] = (from[count + m] - from[m]) / 2;
        }
    }
}

static void find_delay(ltea_dmrs_estimator *e, unsigned pilots)
{
    const ltea_pilot_layout *layout = &e->cell.pilot_layout;
    const int distance = layout->subcarriers[0][1] - layout->subcarriers[0][0];
    ltea_delay_sums sums = {0};
    for (int pilot = 0; pilot < LTEA_PILOTS; pilot++) {
        const int *position =
            e->patterns[layout->group[pilot]][ltea_prg_size(&e->cell) - 1].position;
        for (int antenna = 0; pilots >> pilot & 1 && antenna < e->antennas; antenna++) {
            for (int i = 0; i < e->run_count; i++) {
                const ltea_cf *h = pilots_of(e, pilot, antenna, MEAN, e->runs[i]);
                for (int m = 1; m < e->runs[i].length * LTEA_PILOT_SUBCARRIERS; m++) {
                    if (position[m] - position[m - 1] == distance)
                        ltea_delay_add(&sums, h[m - 1], h[m]);
                }
            }
        }
    }
    ltea_delay_estimate(&sums, distance, &e->delay);
}

static bool fit_statistics(ltea_dmrs_estimator *e, unsigned pilots)
{
    int count = 0;
    for (int pilot = 0; pilot < LTEA_PILOTS; pilot++) {
        e->first_source[pilot] = count;
        for (int part = 0; pilots >> pilot & 1 && part < e->parts; part++) {
            ltea_wiener_source *source = &e->sources[count++];
            memset(source, 0, sizeof *source);
            for (int p = 0; p < LTEA_MAX_PRG_SIZE; p++)
                source->sums[p].pattern = &e->patterns[e->cell.pilot_layout.group[pilot]][p];
            for (int antenna = 0; antenna < e->antennas; antenna++) {
                for (int i = 0; i < e->run_count; i++)
                    ltea_wiener_add(&source->sums[e->runs[i].length - 1], &e->delay,
                                    pilots_of(e, pilot, antenna, part, e->runs[i]));
            }
        }
    }
    return ltea_wiener_fit_sources(e->sources, count, &e->fit);
}

static const ltea_wiener_source *source_of(const ltea_dmrs_estimator *e, int pilot, int part)
{
    return &e->sources[e->first_source[pilot] + part];
}

static void describe(const ltea_dmrs_estimator *e, const int *pilots, float amplitude,
                     ltea_estimate_info *info)
{
    float power[LTEA_DMRS_TIME_POINTS] = {0};
    float error[LTEA_DMRS_TIME_POINTS] = {0};
    float change_evidence = 0;
    const int streams = info->layers + info->partners;
    for (int s = 0; s < streams; s++) {
        for (int part = 0; part < e->parts; part++) {
            power[part] += source_of(e, pilots[s], part)->power;
            error[part] += source_of(e, pilots[s], part)->error;
        }
        if (e->parts > 1)
            change_evidence += source_of(e, pilots[s], CHANGE)->evidence;
    }
    if (change_evidence > CHANGE_EVIDENCE + (float)streams / 2) {
        info->time_points = 2;
        const int *symbols = e->cell.pilot_layout.symbols;
        ltea_doppler_weights((symbols[0] + symbols[1]) / 2.0, (symbols[2] + symbols[3]) / 2.0,
                             power[MEAN], power[CHANGE], info->time_weights);
    }
    float cover_power = 0;
    for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++)
        cover_power += power_of(e->cell.pilot_layout.cover[pilots[0]][i]);
    info->noise_power = e->fit.noise * cover_power;
    /* The change counts twice: the symbols before the first pilots are extrapolated. */
    info->error_power = amplitude * amplitude * (error[MEAN] + 2 * error[CHANGE]);
}

static void interpolate(const ltea_dmrs_estimator *e, int pilot, int part, float amplitude,
                        size_t antenna_stride, ltea_cf *out)
{
    const ltea_wiener_source *source = source_of(e, pilot, part);
    for (int p = 0; p < LTEA_MAX_PRG_SIZE; p++) {
        if (source->sums[p].windows == 0)
            continue;
        ltea_wiener_filter filter;
        ltea_wiener_design(source->sums[p].pattern, &e->fit, source->power, &e->delay, amplitude,
                           &filter);
        for (int antenna = 0; antenna < e->antennas; antenna++) {
            for (int i = 0; i < e->run_count; i++) {
                if (e->runs[i].length == p + 1)
                    ltea_wiener_apply(&filter, pilots_of(e, pilot, antenna, part, e->runs[i]),
                                      out + antenna * antenna_stride +
                                          e->runs[i].first * LTEA_PRB_SUBCARRIERS);
            }
        }
    }
}

bool ltea_dmrs_estimate(ltea_dmrs_estimator *e, const bool *prbs, int pilot_index,
                        const ltea_cf *despread, ltea_cf *estimate, ltea_estimate_info *info,
                        ltea_dmrs_measurement *measurement, ltea_error *error)
{
    ltea_pilot_row row;
    unsigned partners = 0;
    if (!ltea_pilot_decode(&e->cell.pilot_table, pilot_index, &row, &partners, error))
        return false;
    const unsigned observed = ltea_dmrs_observable(&e->cell, &row, partners);
    const float amplitude = ltea_data_amplitude(&row);
    e->run_count = ltea_prb_runs(&e->cell, prbs, ltea_prg_size(&e->cell), e->runs);
    e->parts = row.cover_length == 2 ? 2 : 1;
    split_slots(e, observed, despread);
    find_delay(e, ltea_pilot_row_set(&row));
    const bool fitted = fit_statistics(e, observed);

    *measurement = (ltea_dmrs_measurement){.delay = -e->delay.turns / LTEA_SUBCARRIER_HZ};
    *info = (ltea_estimate_info){.layers = row.layers, .time_points = 1};
    for (int symbol = 0; symbol < LTEA_MAX_SYMBOLS; symbol++)
        info->time_weights[symbol][MEAN] = 1;
    for (int pilot = 0; fitted && pilot < LTEA_PILOTS; pilot++) {
        if (partners >> pilot & 1 && source_of(e, pilot, MEAN)->evidence > PARTNER_EVIDENCE) {
            measurement->partners_present |= 1U << pilot;
            row.pilots[row.layers + info->partners++] = pilot;
        }
    }
    if (fitted)
        describe(e, row.pilots, amplitude, info);

    const int streams = info->layers + info->partners;
    const size_t subcarriers = ltea_subcarriers(&e->cell);
    const size_t antenna_stride = info->time_points * subcarriers;
    memset(estimate, 0, sizeof *estimate * streams * e->antennas * antenna_stride);
    for (int s = 0; fitted && s < streams; s++) {
        for (int part = 0; part < info->time_points; part++) {
            interpolate(e, row.pilots[s], part, amplitude, antenna_stride,
                        estimate + s * e->antennas * antenna_stride + part * subcarriers);
            if (s < info->layers)
                measurement->signal_power +=
                    amplitude * amplitude * source_of(e, row.pilots[s], part)->power;
        }
    }
    return true;
}
