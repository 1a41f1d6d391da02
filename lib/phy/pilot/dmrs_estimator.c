#include "pilot/dmrs_state.h"

#include "base/base.h"
#include "scheme/pilot_table.h"

/* The log-likelihood ratios above which a co-scheduled UE, and a change between the slots, count as
 * real. In noise alone twice the ratio is 0 or chi-square with one degree of freedom, so it passes
 * 4 in about 0.2 % of subframes. */
static const float CO_SCHEDULED_EVIDENCE = 4;
static const float CHANGE_EVIDENCE = 4;

/* Even a slow channel leaks this share of a pilot into the other OCCs of length 4. */
static const float LEAST_CO_SCHEDULED_POWER = 1e-3F;

/* Pilots that lie so far above the noise in a flat channel are not worth a filter across PRGs. */
static const float AMPLE_FLAT_SNR = 100;

float ltea_data_amplitude(const ltea_pilot_row *row)
{
    return 1 / sqrtf((float)count_bits(row->cdm_groups));
}

size_t ltea_estimate_size(const ltea_cell *cell, int antennas, int time_points)
{
    return (size_t)LTEA_MAX_LAYERS * antennas * time_points * ltea_subcarriers(cell);
}

/* Staggered pilots are taken on the subcarriers midway between those of their first two symbols,
 * where one lies there, and otherwise on those of the first. */
static void make_patterns(ltea_dmrs_estimator *e, const ltea_dmrs_pattern *p, int group)
{
    const int prg_size = p->port_5 ? 1 : ltea_prg_size(&e->cell);
    const int(*places)[MAX_PRB_PILOTS] = p->subcarriers[p->port_5 ? 0 : group];
    int positions[LTEA_MAX_PRG_SIZE * MAX_PRB_PILOTS];
    for (int m = 0; m < e->per_prb; m++)
        e->subcarriers[group][m] = places[0][m] + (places[1][m] - places[0][m]) / 2;
    for (int m = 0; m < prg_size * e->per_prb; m++)
        positions[m] =
            m / e->per_prb * LTEA_PRB_SUBCARRIERS + e->subcarriers[group][m % e->per_prb];
    for (int i = 0; i < 2 * prg_size; i++) {
        const int prbs = i / 2 + 1;
        /* In no bandwidth has a PRG two runs of this length that both span DC. */
        const int first =
            max_int(e->cell.n_prb / 2 / prg_size * prg_size, e->cell.n_prb / 2 + 1 - prbs);
        const int dc = ltea_subcarriers(&e->cell) / 2 - first * LTEA_PRB_SUBCARRIERS;
        if (i % 2 == 0 || dc > 0)
            ltea_wiener_pattern_init(&e->patterns[group][i % 2][prbs - 1], positions,
                                     prbs * e->per_prb, prbs * LTEA_PRB_SUBCARRIERS,
                                     i % 2 ? dc : WIENER_NO_DC);
    }
}

ltea_dmrs_estimator *ltea_dmrs_estimator_create(const ltea_cell *cell, int antennas,
                                                ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_check_antennas(antennas, error))
        return NULL;
    const size_t size = MAX_TRACKS / LTEA_PILOTS * ltea_despread_size(cell, antennas);
    ltea_dmrs_estimator *e = ltea_create(sizeof *e, error);
    if (!e)
        return NULL;
    ADD_ARRAY(e, split, size, error);
    ADD_ARRAY(e, unsplit, size, error);
    ADD_ARRAY(e, smooth, size, error);
    ADD_ARRAY(e, aligned, 2 * ltea_despread_size(cell, antennas), error);
    ADD_PART(e, spans, ltea_spans_create(antennas, error));
    e->cell = *cell;
    e->antennas = antennas;
    e->per_prb = ltea_dmrs_per_prb(cell);
    e->pattern = ltea_port_5_pattern(cell, -1);
    make_patterns(e, &e->pattern, PORT_5);
    /* A layout that has no place with the cell's prefix is refused when a grant needs it. */
    const bool placed = ltea_dmrs_pattern_at(cell, -1, &e->pattern, NULL);
    for (int left = placed ? ltea_groups_of(&cell->pilot_layout, ~0U) : 0; left; left &= left - 1) {
        if (ltea_dmrs_pattern_check(&e->pattern, left & -left, 2, NULL))
            make_patterns(e, &e->pattern, __builtin_ctz(left));
    }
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

/* A track's channel power in its first so many parts, with the scale of its OCC undone. */
static float power_in(const ltea_dmrs_estimator *e, int track, int parts)
{
    float power = 0;
    for (int part = 0; part < parts; part++)
        power += ltea_track_source(e, track, part)->power;
    return power / (ltea_track_scale(e, track) * ltea_track_scale(e, track));
}

static void describe_time(ltea_dmrs_estimator *e, ltea_estimate_info *info)
{
    float power[LTEA_DMRS_TIME_POINTS] = {0};
    float change_evidence = 0;
    for (int s = 0; e->parts > 1 && s < e->streams; s++) {
        for (int part = 0; part < e->parts; part++)
            power[part] += ltea_track_source(e, e->track_of[s], part)->power;
        change_evidence += ltea_track_source(e, e->track_of[s], CHANGE)->evidence;
    }
    if (change_evidence > CHANGE_EVIDENCE + (float)e->streams / 2) {
        info->time_points = e->points = 2;
        ltea_tracks_time_weights(e, power[MEAN], power[CHANGE], info->time_weights);
    }
}

static void describe_noise(const ltea_dmrs_estimator *e, ltea_estimate_info *info)
{
    info->noise_power = e->fit.noise * e->energy;
    /* The change counts twice: the symbols before the first pilots are extrapolated. */
    for (int s = 0; s < info->layers + info->interferers; s++) {
        for (int part = 0; part < e->parts; part++)
            info->error_power += (part == CHANGE ? 2.0F : 1.0F) * e->gain[s] * e->gain[s] *
                                 e->occupancy[e->track_of[s]] *
                                 ltea_track_source(e, e->track_of[s], part)->error;
    }
}

static void filter_streams(ltea_dmrs_estimator *e, bool leaks)
{
    const size_t antenna_stride = (size_t)e->points * ltea_subcarriers(&e->cell);
    for (int s = 0; !leaks && s < e->streams; s++) {
        for (int part = 0; part < e->points; part++)
            ltea_track_filter(e, e->track_of[s], part, e->gain[s], antenna_stride,
                              ltea_stream_row(e, s, 0, part));
    }
    if (leaks)
        ltea_tracks_filter_leaks(e);
    const bool ample = e->fit.spread == 0 && e->sources[0].power > AMPLE_FLAT_SNR * e->fit.noise;
    if (!ample && e->tracks == e->own_tracks) {
        ltea_spans_find(e);
        ltea_spans_filter(e);
    }
}

static void add_stream(ltea_dmrs_estimator *e, int track, float amplitude)
{
    e->gain[e->streams] = amplitude / ltea_track_scale(e, track);
    e->track_of[e->streams++] = track;
    e->telling &= e->pattern.layout.alternate ? ~0U : ~(1U << track);
}

/* Cancelling two n_SCIDs from each other leaves traces below the noise on all their tracks. */
static bool is_faint(const ltea_dmrs_estimator *e, int track)
{
    return power_in(e, track, 1) <
               LEAST_CO_SCHEDULED_POWER * e->occupancy[track] * power_in(e, 0, 1) ||
           (e->tracks > e->own_tracks && ltea_track_power(e, track, MEAN) < e->fit.noise / 2);
}

/* Adds a stream for each of the tracks `possible` on which there is a co-scheduled UE. */
static void add_co_scheduled(ltea_dmrs_estimator *e, unsigned possible, float amplitude,
                             ltea_estimate_info *info, ltea_dmrs_measurement *measurement)
{
    for (; possible; possible &= possible - 1) {
        const int track = __builtin_ctz(possible);
        if (e->occupancy[track] == 1 &&
            ltea_track_source(e, track, MEAN)->evidence <= CO_SCHEDULED_EVIDENCE)
            continue;
        const bool kept = !is_faint(e, track) && e->streams < LTEA_MAX_LAYERS;
        if (kept) {
            *(track >= e->own_tracks ? &measurement->other_scid_present
                                     : &measurement->co_scheduled_present) |= 1U
                                                                              << e->pilot_of[track];
            add_stream(e, track, amplitude);
        }
        if (!kept || e->ignore_co_scheduled)
            info->error_power += amplitude * amplitude * power_in(e, track, e->parts);
        else
            info->interferers++;
    }
}

/* The tracks of the pilots `co_scheduled`, and those of the other n_SCID. */
static unsigned tracks_of_others(const ltea_dmrs_estimator *e, unsigned co_scheduled)
{
    unsigned tracks = 0;
    for (int track = e->layers; track < e->tracks; track++)
        tracks |= (unsigned)(track >= e->own_tracks || co_scheduled >> e->pilot_of[track] & 1)
                  << track;
    return tracks;
}

/* Fits the tracks, and under OCC length 4 their leaks. Fails as ltea_tracks_fit does. */
static bool fit(ltea_dmrs_estimator *e, const ltea_dmrs_job *job)
{
    const ltea_pilot_row *row = &job->row;
    const unsigned co_scheduled = job->co_scheduled;
    if (!ltea_tracks_fit(e) ||
        (job->other_scid &&
         !ltea_tracks_add_other_scid(e, job->tti, row, job->other_scid, e->estimate)))
        return false;
    const bool leaking = row->occ_length == 4 && e->tracks == e->own_tracks;
    if (leaking)
        ltea_tracks_fit_leaks(e, row->layers, co_scheduled);
    /* The UE's own power steps where another begins, so its PRGs are cut there. That lowers the
     * noise, and so a second look is sharper. */
    for (int look = 0; look < 2 && ltea_tracks_locate(e, tracks_of_others(e, co_scheduled));
         look++) {
        ltea_tracks_find_stretches(e);
        e->parts = e->observed_parts;
        if (!(e->tracks > e->own_tracks ? ltea_tracks_cancel_scids(e, e->estimate)
                                        : ltea_tracks_fit(e)))
            return false;
        if (leaking)
            ltea_tracks_fit_leaks(e, row->layers, co_scheduled);
    }
    return true;
}

void ltea_tracks_estimate(ltea_dmrs_estimator *e, const ltea_dmrs_job *job)
{
    ltea_estimate_info *info = job->info;
    ltea_dmrs_measurement *measurement = job->measurement;
    const float amplitude = ltea_data_amplitude(&job->row);
    e->estimate = job->estimate;
    e->layers = job->row.layers;
    e->points = 1;
    e->streams = e->spans->count = 0;
    e->spans->learnt = false;
    ltea_tracks_open(e, job->prbs, job->prg_size, &job->row, job->observed, job->despread);
    const bool fitted = fit(e, job);
    e->telling = (1U << e->own_tracks) - 1;

    *measurement = (ltea_dmrs_measurement){.delay = -e->delay.turns / LTEA_SUBCARRIER_HZ};
    *info = (ltea_estimate_info){.layers = job->row.layers,
                                 .time_points = 1,
                                 .antennas = e->antennas,
                                 .subcarriers = ltea_subcarriers(&e->cell)};
    for (int symbol = 0; symbol < LTEA_MAX_SYMBOLS; symbol++)
        info->time_weights[symbol][MEAN] = 1;
    for (int layer = 0; layer < job->row.layers; layer++)
        add_stream(e, layer, amplitude);
    if (fitted) {
        add_co_scheduled(e, tracks_of_others(e, job->co_scheduled), amplitude, info, measurement);
        describe_time(e, info);
    }
    memset(e->estimate, 0,
           sizeof *e->estimate * e->streams * e->antennas * e->points * info->subcarriers);
    if (!fitted) {
        e->streams = 0;
        return;
    }
    filter_streams(e, e->parts > e->observed_parts);
    describe_noise(e, info);
    for (int layer = 0; layer < info->layers; layer++)
        measurement->signal_power += amplitude * amplitude * power_in(e, layer, info->time_points);
}

bool ltea_dmrs_estimate_prgs(ltea_dmrs_estimator *e, const ltea_cell *cell, int tti,
                             const bool *prbs, int prg_size, int pilot_index,
                             const ltea_cf *despread, ltea_cf *estimate, ltea_estimate_info *info,
                             ltea_dmrs_measurement *measurement, ltea_error *error)
{
    const ltea_dmrs_pattern *p = &e->pattern;
    ltea_dmrs_job job = {.tti = tti,
                         .prbs = prbs,
                         .prg_size = prg_size,
                         .despread = despread,
                         .estimate = estimate,
                         .info = info,
                         .measurement = measurement};
    if (!ltea_pilot_decode(&e->cell.pilot_table, pilot_index, &job.row, &job.co_scheduled, error) ||
        !ltea_dmrs_pattern_at(cell, tti, &e->pattern, error) ||
        !ltea_dmrs_pattern_check(p, job.row.cdm_groups, job.row.occ_length, error))
        return false;
    job.observed = ltea_dmrs_observable(&e->cell, &job.row, job.co_scheduled);
    job.other_scid = tti < 0 ? 0 : ltea_pilots_on_other_scid(&e->cell.pilot_table, &job.row);
    job.looks = p->symbols / 2;
    if (p->subcarriers[0][0][0] != p->subcarriers[0][p->symbols - 1][0]) {
        ltea_estimate_staggered(e, &job);
        return true;
    }
    for (int slot = 0; slot < 2; slot++) {
        const int *symbols = p->layout.symbols + 2 * slot % p->symbols;
        e->times[slot] = (float)(symbols[0] + symbols[1]) / 2;
    }
    e->energy = ltea_occ_energy(&p->layout, 0) * (float)p->symbols / LTEA_PILOT_SYMBOLS;
    ltea_tracks_estimate(e, &job);
    return true;
}

bool ltea_dmrs_estimate(ltea_dmrs_estimator *e, const bool *prbs, int pilot_index,
                        const ltea_cf *despread, ltea_cf *estimate, ltea_estimate_info *info,
                        ltea_dmrs_measurement *measurement, ltea_error *error)
{
    return ltea_dmrs_estimate_prgs(e, &e->cell, -1, prbs, ltea_prg_size(&e->cell), pilot_index,
                                   despread, estimate, info, measurement, error);
}

bool ltea_dmrs_estimate_at(ltea_dmrs_estimator *e, int tti, const bool *prbs, int pilot_index,
                           const ltea_cf *despread, ltea_cf *estimate, ltea_estimate_info *info,
                           ltea_dmrs_measurement *measurement, ltea_error *error)
{
    return ltea_check_tti(tti, error) &&
           ltea_dmrs_estimate_prgs(e, &e->cell, tti, prbs, ltea_prg_size(&e->cell), pilot_index,
                                   despread, estimate, info, measurement, error);
}
