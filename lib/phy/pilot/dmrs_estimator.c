#include "pilot/dmrs_state.h"

#include "base/base.h"
#include "pilot/doppler.h"
#include "scheme/pilot_layout.h"
#include "scheme/pilot_table.h"

/* The log-likelihood ratios above which a co-scheduled UE, and a change between the slots, count as
 * real. In noise alone twice the ratio is 0 or chi-square with one degree of freedom, so it passes
 * 4 in about 0.2 % of subframes. */
static const float CO_SCHEDULED_EVIDENCE = 4;
static const float CHANGE_EVIDENCE = 4;

/* Even a slow channel leaks this share of a pilot into the other OCCs of length 4. */
static const float LEAST_CO_SCHEDULED_POWER = 1e-3F;

float ltea_data_amplitude(const ltea_pilot_row *row)
{
    return 1 / sqrtf((float)count_bits(row->cdm_groups));
}

size_t ltea_estimate_size(const ltea_cell *cell, int antennas, int time_points)
{
    return (size_t)LTEA_MAX_LAYERS * antennas * time_points * ltea_subcarriers(cell);
}

static void make_patterns(ltea_dmrs_estimator *e, int group)
{
    int positions[LTEA_MAX_PRG_SIZE * LTEA_PILOT_SUBCARRIERS];
    for (int m = 0; m < LENGTH(positions); m++)
        positions[m] = m / LTEA_PILOT_SUBCARRIERS * LTEA_PRB_SUBCARRIERS +
                       e->cell.pilot_layout.subcarriers[group][m % LTEA_PILOT_SUBCARRIERS];
    const int prg_size = ltea_prg_size(&e->cell);
    for (int i = 0; i < 2 * prg_size; i++) {
        const int prbs = i / 2 + 1;
        /* In no bandwidth has a PRG two runs of this length that both span DC. */
        const int first =
            max_int(e->cell.n_prb / 2 / prg_size * prg_size, e->cell.n_prb / 2 + 1 - prbs);
        const int dc = ltea_subcarriers(&e->cell) / 2 - first * LTEA_PRB_SUBCARRIERS;
        if (i % 2 == 0 || dc > 0)
            ltea_wiener_pattern_init(&e->patterns[group][i % 2][prbs - 1], positions,
                                     prbs * LTEA_PILOT_SUBCARRIERS, prbs * LTEA_PRB_SUBCARRIERS,
                                     i % 2 ? dc : WIENER_NO_DC);
    }
}

ltea_dmrs_estimator *ltea_dmrs_estimator_create(const ltea_cell *cell, int antennas,
                                                ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_check_antennas(antennas, error))
        return NULL;
    const size_t size = ltea_despread_size(cell, antennas);
    ltea_dmrs_estimator *e = ltea_create(sizeof *e, error);
    if (!e)
        return NULL;
    ADD_ARRAY(e, split, size, error);
    ADD_ARRAY(e, unsplit, size, error);
    ADD_ARRAY(e, smooth, size, error);
    e->cell = *cell;
    e->antennas = antennas;
    for (int left = ltea_groups_of(&cell->pilot_layout, ~0U); left; left &= left - 1)
        make_patterns(e, __builtin_ctz(left));
    return ltea_finish(e);
}

void ltea_dmrs_estimator_destroy(ltea_dmrs_estimator *estimator)
{
    ltea_free(estimator);
}

void ltea_dmrs_estimator_ignore_co_scheduled(ltea_dmrs_estimator *estimator, bool ignore)
{
    estimator->ignore_co_scheduled = ignore;
}

const ltea_cf *ltea_track_pilots(const ltea_dmrs_estimator *e, int track, int antenna, int part,
                                 ltea_prb_run run)
{
    const int row = (track * e->antennas + antenna) * 2 + part;
    return e->split + (row * e->cell.n_prb + run.first) * LTEA_PILOT_SUBCARRIERS;
}

const ltea_wiener_pattern *ltea_track_pattern(const ltea_dmrs_estimator *e, int track, int pattern)
{
    const int group = e->cell.pilot_layout.group[e->pilot_of[track]];
    return &e->patterns[group][pattern == AT_DC][pattern == AT_DC ? e->dc_length - 1 : pattern];
}

/* Despreading leaves less noise where the OCC has more energy. The fit assumes one noise power
 * for all tracks, so each is scaled by this. */
static float scale_of(const ltea_dmrs_estimator *e, int track)
{
    const ltea_pilot_layout *layout = &e->cell.pilot_layout;
    return sqrtf(ltea_occ_energy(layout, e->pilot_of[track]) / ltea_occ_energy(layout, 0));
}

/* The UE's layers become the first tracks, and the other pilots that it observes the next. */
static void open_tracks(ltea_dmrs_estimator *e, const ltea_pilot_row *row, unsigned observed,
                        const ltea_cf *despread)
{
    const int count = LTEA_PILOT_SUBCARRIERS * e->cell.n_prb;
    memcpy(e->pilot_of, row->pilots, sizeof e->pilot_of);
    e->tracks = row->layers;
    for (unsigned left = observed & ~ltea_pilot_row_set(row); left; left &= left - 1)
        e->pilot_of[e->tracks++] = __builtin_ctz(left);
    e->own_tracks = e->tracks;
    e->parts = row->occ_length == 2 ? 2 : 1;
    for (int track = 0; track < e->tracks; track++) {
        const float half = scale_of(e, track) / 2;
        for (int antenna = 0; antenna < e->antennas; antenna++) {
            const ltea_cf *from =
                despread + (e->pilot_of[track] * e->antennas + antenna) * 2 * count;
            ltea_cf *restrict to = e->split + (track * e->antennas + antenna) * 2 * count;
            for (int m = 0; m < count; m++) {
                to[m] = (from[m] + from[count + m]) * half;
                to[count + m] = (from[count + m] - from[m]) * half;
            }
        }
    }
}

static void find_stretches(ltea_dmrs_estimator *e, const bool *prbs, int prg_size)
{
    ltea_prb_run runs[LTEA_MAX_PRB];
    const int count = ltea_prb_runs(&e->cell, prbs, prg_size, runs);
    e->stretch_count = 0;
    e->dc_length = 1;
    for (int i = 0; i < count; i++) {
        const bool at_dc = 2 * runs[i].first < e->cell.n_prb &&
                           2 * (runs[i].first + runs[i].length) > e->cell.n_prb;
        const int pattern = at_dc ? AT_DC : runs[i].length - 1;
        e->dc_length = at_dc ? runs[i].length : e->dc_length;
        if (i == 0 || pattern != e->stretches[e->stretch_count - 1].pattern ||
            runs[i].first != runs[i - 1].first + runs[i].length)
            e->stretches[e->stretch_count++] = (stretch){runs[i], 0, pattern};
        e->stretches[e->stretch_count - 1].count++;
    }
}

/* From the first two pilots of each PRB, and from the last two if they lie as far apart. */
static void find_delay(ltea_dmrs_estimator *e, int layers)
{
    const int distance =
        ltea_track_pattern(e, 0, 0)->position[1] - ltea_track_pattern(e, 0, 0)->position[0];
    const int count = LTEA_PILOT_SUBCARRIERS * e->cell.n_prb;
    ltea_delay_sums sums = {0};
    for (int row = 0; row < layers * e->antennas; row++) {
        const int *position = ltea_track_pattern(e, row / e->antennas, 0)->position;
        const ltea_cf *h = e->split + row * 2 * count;
        for (int i = 1; i < LTEA_PILOT_SUBCARRIERS; i++) {
            for (int m = i; position[i] - position[i - 1] == distance && m < count;
                 m += LTEA_PILOT_SUBCARRIERS) {
                sums.product += h[m] * conjf(h[m - 1]);
                sums.energy += (power_of(h[m]) + power_of(h[m - 1])) / 2;
                sums.pairs += h[m] != 0;
            }
        }
    }
    ltea_delay_estimate(&sums, distance, &e->delay);
}

bool ltea_tracks_fit(ltea_dmrs_estimator *e)
{
    ltea_wiener_source *source = e->sources;
    for (int track = 0; track < e->tracks; track++) {
        for (int part = 0; part < e->parts; part++, source++) {
            memset(source, 0, sizeof *source);
            for (int p = 0; p <= AT_DC; p++)
                source->sums[p].pattern = ltea_track_pattern(e, track, p);
            for (int antenna = 0; antenna < e->antennas; antenna++) {
                for (const stretch *s = e->stretches; s < e->stretches + e->stretch_count; s++)
                    ltea_wiener_add(&source->sums[s->pattern], &e->delay,
                                    ltea_track_pilots(e, track, antenna, part, s->prg), s->count);
            }
        }
    }
    return ltea_wiener_fit_sources(e->sources, e->tracks * e->parts, &e->fit);
}

static const ltea_wiener_source *source_of(const ltea_dmrs_estimator *e, int track, int part)
{
    return &e->sources[track * e->parts + part];
}

/* A track's channel power in its first so many parts, with the scale of its OCC undone. */
static float power_in(const ltea_dmrs_estimator *e, int track, int parts)
{
    float power = 0;
    for (int part = 0; part < parts; part++)
        power += source_of(e, track, part)->power;
    return power / (scale_of(e, track) * scale_of(e, track));
}

static void describe_time(const ltea_dmrs_estimator *e, const int *tracks, ltea_estimate_info *info)
{
    float power[LTEA_DMRS_TIME_POINTS] = {0};
    float change_evidence = 0;
    const int streams = info->layers + info->interferers;
    for (int s = 0; e->parts > 1 && s < streams; s++) {
        for (int part = 0; part < e->parts; part++)
            power[part] += source_of(e, tracks[s], part)->power;
        change_evidence += source_of(e, tracks[s], CHANGE)->evidence;
    }
    if (change_evidence > CHANGE_EVIDENCE + (float)streams / 2) {
        info->time_points = 2;
        const int *symbols = e->cell.pilot_layout.symbols;
        ltea_doppler_weights((symbols[0] + symbols[1]) / 2.0, (symbols[2] + symbols[3]) / 2.0,
                             power[MEAN], power[CHANGE], info->time_weights);
    }
}

static void describe_noise(const ltea_dmrs_estimator *e, const int *tracks, float amplitude,
                           ltea_estimate_info *info)
{
    float error[LTEA_DMRS_TIME_POINTS] = {0};
    for (int s = 0; s < info->layers + info->interferers; s++) {
        const float scale = scale_of(e, tracks[s]);
        for (int part = 0; part < e->parts; part++)
            error[part] += source_of(e, tracks[s], part)->error / (scale * scale);
    }
    info->noise_power = e->fit.noise * ltea_occ_energy(&e->cell.pilot_layout, 0);
    /* The change counts twice: the symbols before the first pilots are extrapolated. */
    info->error_power += amplitude * amplitude * (error[MEAN] + 2 * error[CHANGE]);
}

void ltea_track_filter(const ltea_dmrs_estimator *e, int track, int part, float gain,
                       size_t antenna_stride, ltea_cf *out)
{
    const ltea_wiener_source *source = source_of(e, track, part);
    for (int p = 0; p <= AT_DC; p++) {
        if (source->sums[p].windows == 0)
            continue;
        ltea_wiener_filter filter;
        ltea_wiener_design(source->sums[p].pattern, &e->fit, source->power, &e->delay, gain,
                           &filter);
        for (int antenna = 0; antenna < e->antennas; antenna++) {
            for (const stretch *s = e->stretches; s < e->stretches + e->stretch_count; s++) {
                if (s->pattern == p)
                    ltea_wiener_apply(&filter, ltea_track_pilots(e, track, antenna, part, s->prg),
                                      s->count, filter.pilots, 0, filter.outputs,
                                      out + antenna * antenna_stride +
                                          s->prg.first * LTEA_PRB_SUBCARRIERS);
            }
        }
    }
}

static void filter_streams(ltea_dmrs_estimator *e, const int *tracks, bool leaks, float amplitude,
                           const ltea_estimate_info *info, ltea_cf *estimate)
{
    const size_t antenna_stride = (size_t)info->time_points * info->subcarriers;
    ltea_cf *estimates[LTEA_PILOTS] = {0};
    float gains[LTEA_PILOTS] = {0};
    for (int s = 0; s < info->layers + info->interferers; s++) {
        const int track = tracks[s];
        estimates[track] = estimate + s * e->antennas * antenna_stride;
        gains[track] = amplitude / scale_of(e, track);
        for (int part = 0; !leaks && part < info->time_points; part++)
            ltea_track_filter(e, track, part, gains[track], antenna_stride,
                              estimates[track] + part * info->subcarriers);
    }
    if (leaks)
        ltea_tracks_filter_leaks(e, estimates, gains);
}

/* Appends to `streams` the tracks of the co-scheduled UEs that are there. */
static void find_co_scheduled(const ltea_dmrs_estimator *e, unsigned co_scheduled, float amplitude,
                              int *streams, ltea_estimate_info *info,
                              ltea_dmrs_measurement *measurement)
{
    for (int track = info->layers; track < e->tracks; track++) {
        const bool other = track >= e->own_tracks;
        if (!(other || co_scheduled >> e->pilot_of[track] & 1) ||
            source_of(e, track, MEAN)->evidence <= CO_SCHEDULED_EVIDENCE)
            continue;
        const bool faint = power_in(e, track, 1) < LEAST_CO_SCHEDULED_POWER * power_in(e, 0, 1);
        if (!faint)
            *(other ? &measurement->other_scid_present : &measurement->co_scheduled_present) |=
                1U << e->pilot_of[track];
        if (faint || e->ignore_co_scheduled)
            info->error_power += amplitude * amplitude * power_in(e, track, e->parts);
        else
            streams[info->layers + info->interferers++] = track;
    }
}

bool ltea_dmrs_estimate_prgs(ltea_dmrs_estimator *e, int tti, const bool *prbs, int prg_size,
                             int pilot_index, const ltea_cf *despread, ltea_cf *estimate,
                             ltea_estimate_info *info, ltea_dmrs_measurement *measurement,
                             ltea_error *error)
{
    ltea_pilot_row row;
    unsigned co_scheduled = 0;
    if (!ltea_pilot_decode(&e->cell.pilot_table, pilot_index, &row, &co_scheduled, error))
        return false;
    const float amplitude = ltea_data_amplitude(&row);
    const unsigned other_scid = tti < 0 ? 0 : ltea_pilots_on_other_scid(&e->cell.pilot_table, &row);
    find_stretches(e, prbs, prg_size);
    open_tracks(e, &row, ltea_dmrs_observable(&e->cell, &row, co_scheduled), despread);
    find_delay(e, row.layers);
    const bool fitted =
        ltea_tracks_fit(e) &&
        (!other_scid || ltea_tracks_add_other_scid(e, tti, &row, other_scid, estimate));

    *measurement = (ltea_dmrs_measurement){.delay = -e->delay.turns / LTEA_SUBCARRIER_HZ};
    *info = (ltea_estimate_info){.layers = row.layers,
                                 .time_points = 1,
                                 .antennas = e->antennas,
                                 .subcarriers = ltea_subcarriers(&e->cell)};
    for (int symbol = 0; symbol < LTEA_MAX_SYMBOLS; symbol++)
        info->time_weights[symbol][MEAN] = 1;
    int tracks[LTEA_PILOTS] = {0, 1, 2, 3, 4, 5, 6, 7};
    const bool leaks = fitted && row.occ_length == 4 && e->tracks == e->own_tracks &&
                       ltea_tracks_fit_leaks(e, row.layers, co_scheduled);
    if (fitted) {
        find_co_scheduled(e, co_scheduled, amplitude, tracks, info, measurement);
        describe_time(e, tracks, info);
    }
    const int streams = info->layers + info->interferers;
    memset(estimate, 0,
           sizeof *estimate * streams * e->antennas * info->time_points * info->subcarriers);
    if (!fitted)
        return true;
    filter_streams(e, tracks, leaks, amplitude, info, estimate);
    describe_noise(e, tracks, amplitude, info);
    for (int layer = 0; layer < info->layers; layer++)
        measurement->signal_power += amplitude * amplitude * power_in(e, layer, info->time_points);
    return true;
}

bool ltea_dmrs_estimate(ltea_dmrs_estimator *e, const bool *prbs, int pilot_index,
                        const ltea_cf *despread, ltea_cf *estimate, ltea_estimate_info *info,
                        ltea_dmrs_measurement *measurement, ltea_error *error)
{
    return ltea_dmrs_estimate_prgs(e, -1, prbs, ltea_prg_size(&e->cell), pilot_index, despread,
                                   estimate, info, measurement, error);
}

bool ltea_dmrs_estimate_at(ltea_dmrs_estimator *e, int tti, const bool *prbs, int pilot_index,
                           const ltea_cf *despread, ltea_cf *estimate, ltea_estimate_info *info,
                           ltea_dmrs_measurement *measurement, ltea_error *error)
{
    return ltea_check_tti(tti, error) &&
           ltea_dmrs_estimate_prgs(e, tti, prbs, ltea_prg_size(&e->cell), pilot_index, despread,
                                   estimate, info, measurement, error);
}
