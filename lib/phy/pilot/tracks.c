/* The despread pilots of a subframe, by track and PRG: their statistics, and their filter. */
#include "pilot/dmrs_state.h"
#include "pilot/doppler.h"

const ltea_cf *ltea_track_pilots(const ltea_dmrs_estimator *e, int track, int antenna, int part,
                                 ltea_prb_run run)
{
    const int row = (track * e->antennas + antenna) * 2 + part;
    return e->split + (row * e->cell.n_prb + run.first) * e->per_prb;
}

const ltea_wiener_pattern *ltea_track_pattern(const ltea_dmrs_estimator *e, int track, int pattern)
{
    const int group = e->pattern.port_5 ? PORT_5 : e->pattern.layout.group[e->pilot_of[track]];
    return &e->patterns[group][pattern == AT_DC][pattern == AT_DC ? e->dc_length - 1 : pattern];
}

const int *ltea_track_subcarriers(const ltea_dmrs_estimator *e, int track)
{
    return ltea_group_subcarriers(e, e->pattern.layout.group[e->pilot_of[track]]);
}

float ltea_track_scale(const ltea_dmrs_estimator *e, int track)
{
    const ltea_pilot_layout *layout = &e->pattern.layout;
    return sqrtf(ltea_occ_energy(layout, e->pilot_of[track]) / ltea_occ_energy(layout, 0));
}

static void find_leaks(ltea_dmrs_estimator *e)
{
    const ltea_pilot_layout *layout = &e->pattern.layout;
    const int *s = layout->symbols;
    const float centre = (float)(s[0] + s[1] + s[2] + s[3]) / 4;
    const float reach = (float)(s[2] + s[3] - s[0] - s[1]) / 4;
    e->leaks_known = !layout->alternate || s[0] + s[3] == s[1] + s[2];
    memset(e->leak, 0, sizeof e->leak);
    for (int to = 0; e->leaks_known && e->times[0] < e->times[1] && to < e->tracks; to++) {
        for (int from = 0; from < e->tracks; from++) {
            const int a = e->pilot_of[to];
            const int b = e->pilot_of[from];
            ltea_cf sum = 0;
            for (int i = 0; layout->group[a] == layout->group[b] && i < LTEA_PILOT_SYMBOLS; i++)
                sum += conjf(layout->cover[a][i]) * layout->cover[b][i] * ((float)s[i] - centre);
            e->leak[to][from] =
                sum / (reach * sqrtf(ltea_occ_energy(layout, a) * ltea_occ_energy(layout, b)));
        }
    }
}

static void split_slots(ltea_dmrs_estimator *e, const ltea_pilot_row *row, unsigned observed,
                        const ltea_cf *despread)
{
    const int count = ltea_band_pilots(e);
    memcpy(e->pilot_of, row->pilots, sizeof row->pilots);
    e->tracks = row->layers;
    for (unsigned left = observed & ~ltea_pilot_row_set(row); left; left &= left - 1)
        e->pilot_of[e->tracks++] = __builtin_ctz(left);
    e->own_tracks = e->tracks;
    e->parts = e->observed_parts = row->occ_length == 2 && e->times[0] < e->times[1] ? 2 : 1;
    for (int track = 0; track < e->tracks; track++) {
        const float half = ltea_track_scale(e, track) / 2;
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

static void add_to_stretches(ltea_dmrs_estimator *e, ltea_prb_run run)
{
    const bool at_dc =
        2 * run.first < e->cell.n_prb && 2 * (run.first + run.length) > e->cell.n_prb;
    const int pattern = at_dc ? AT_DC : run.length - 1;
    const stretch *last = e->stretches + max_int(e->stretch_count - 1, 0);
    e->dc_length = at_dc ? run.length : e->dc_length;
    if (e->stretch_count == 0 || pattern != last->pattern ||
        run.first != last->prg.first + last->count * run.length ||
        e->absent[run.first] != e->absent[last->prg.first])
        e->stretches[e->stretch_count++] = (stretch){run, 0, pattern};
    e->stretches[e->stretch_count - 1].count++;
}

void ltea_tracks_find_stretches(ltea_dmrs_estimator *e)
{
    ltea_prb_run runs[LTEA_MAX_PRB];
    const int count = ltea_prb_runs(&e->cell, e->allocated, e->prg_size, runs);
    e->stretch_count = e->prbs = 0;
    e->dc_length = 1;
    for (int i = 0; i < count; i++) {
        const int end = runs[i].first + runs[i].length;
        for (int first = runs[i].first, next = first + 1; next <= end; next++) {
            if (next == end || e->absent[next] != e->absent[first]) {
                add_to_stretches(e, (ltea_prb_run){first, next - first});
                first = next;
            }
        }
        e->prbs += runs[i].length;
    }
}

/* From the first two pilots of each PRB, and from further pairs that lie as far apart. */
static void find_delay(ltea_dmrs_estimator *e, int layers)
{
    const int distance =
        ltea_track_pattern(e, 0, 0)->position[1] - ltea_track_pattern(e, 0, 0)->position[0];
    const int count = ltea_band_pilots(e);
    ltea_delay_sums sums = {0};
    for (int row = 0; row < layers * e->antennas; row++) {
        const int *position = ltea_track_pattern(e, row / e->antennas, 0)->position;
        const ltea_cf *h = e->split + row * 2 * count;
        for (int i = 1; i < e->per_prb; i++) {
            for (int m = i; position[i] - position[i - 1] == distance && m < count;
                 m += e->per_prb) {
                sums.product += h[m] * conjf(h[m - 1]);
                sums.energy += (power_of(h[m]) + power_of(h[m - 1])) / 2;
                sums.pairs += h[m] != 0;
            }
        }
    }
    ltea_delay_estimate(&sums, distance, &e->delay);
}

void ltea_tracks_open(ltea_dmrs_estimator *e, const bool *prbs, int prg_size,
                      const ltea_pilot_row *row, unsigned observed, const ltea_cf *despread)
{
    memcpy(e->allocated, prbs, e->cell.n_prb * sizeof *prbs);
    memset(e->absent, 0, sizeof e->absent);
    for (int track = 0; track < MAX_TRACKS; track++)
        e->occupancy[track] = 1;
    e->prg_size = prg_size;
    ltea_tracks_find_stretches(e);
    split_slots(e, row, observed, despread);
    find_leaks(e);
    find_delay(e, row->layers);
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

void ltea_tracks_time_weights(const ltea_dmrs_estimator *e, float mean_power, float change_power,
                              float weights[LTEA_MAX_SYMBOLS][LTEA_MAX_SYMBOLS])
{
    /* With pilots at one time, the data alone show a change. It counts over the usual distance. */
    const float reach = e->times[0] < e->times[1] ? 0 : LTEA_MAX_SYMBOLS / 4.0F;
    ltea_doppler_weights(e->times[0] - reach, e->times[1] + reach, mean_power, change_power,
                         weights);
}

void ltea_track_filter(const ltea_dmrs_estimator *e, int track, int part, float gain,
                       size_t antenna_stride, ltea_cf *out)
{
    const ltea_wiener_source *source = ltea_track_source(e, track, part);
    for (int p = 0; p <= AT_DC; p++) {
        if (source->sums[p].windows == 0)
            continue;
        ltea_wiener_filter filter;
        ltea_wiener_design(source->sums[p].pattern, &e->fit, ltea_track_power(e, track, part),
                           &e->delay, gain, &filter);
        for (int antenna = 0; antenna < e->antennas; antenna++) {
            for (const stretch *s = e->stretches; s < e->stretches + e->stretch_count; s++) {
                if (s->pattern == p && ltea_track_is_on(e, track, s->prg.first))
                    ltea_wiener_apply(&filter, ltea_track_pilots(e, track, antenna, part, s->prg),
                                      s->count, filter.pilots, 0, filter.outputs,
                                      out + antenna * antenna_stride +
                                          s->prg.first * LTEA_PRB_SUBCARRIERS);
            }
        }
    }
}
