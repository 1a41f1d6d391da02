/* Co-scheduled UEs that share the UE's CDM groups on the other n_SCID.
 *
 * No OCC separates them, since their DM-RS have another sequence. Despread with the UE's sequence
 * they look like noise, and the other way round. So the two are cancelled from each other in turn:
 * the channels of each n_SCID are estimated from what the other's estimate leaves. */
#include "base/base.h"
#include "pilot/dmrs_state.h"

enum { ROUNDS = 8 };

/* A UE is taken to be there if its neighbouring DM-RS within a PRB correlate by so many standard
 * deviations of what noise alone would give. */
static const float LEAST_COHERENCE = 4.5F;

/* One on a few PRBs must stand out there, by this log-likelihood. */
static const float LEAST_LOCAL_EVIDENCE = 12;

static int offset_of(const ltea_dmrs_estimator *e, int track, int antenna)
{
    return (track * e->antennas + antenna) * 2 * ltea_band_pilots(e);
}

/* The filtered track at its own pilots. */
static void smooth_track(ltea_dmrs_estimator *e, int track, ltea_cf *scratch)
{
    const int subcarriers = ltea_subcarriers(&e->cell);
    const int *place = ltea_track_subcarriers(e, track);
    for (int part = 0; part < 2; part++) {
        memset(scratch, 0, sizeof *scratch * e->antennas * subcarriers);
        if (part < e->parts)
            ltea_track_filter(e, track, part, 1, subcarriers, scratch);
        for (int antenna = 0; antenna < e->antennas; antenna++) {
            ltea_cf *to = e->smooth + offset_of(e, track, antenna) + part * ltea_band_pilots(e);
            const ltea_cf *from = scratch + antenna * subcarriers;
            for (int prb = 0; prb < e->cell.n_prb; prb++, from += LTEA_PRB_SUBCARRIERS) {
                for (int m = 0; m < e->per_prb; m++)
                    *to++ = from[place[m]];
            }
        }
    }
}

/* Adds to track `to` of e->split what track `from` of `source` looks like there, times `sign`. */
static void add_leak(ltea_dmrs_estimator *e, const ltea_cf *source, int from, int to, float sign)
{
    const int count = ltea_band_pilots(e);
    const bool to_own = to < e->own_tracks;
    const int own = e->pilot_of[to_own ? to : from];
    const int other = e->pilot_of[to_own ? from : to];
    if (e->pattern.layout.group[own] != e->pattern.layout.group[other])
        return;
    const ltea_cf *gain = e->coupling.gain[own][other];
    const float imaginary = to_own ? 1 : -1;
    for (int antenna = 0; antenna < e->antennas; antenna++) {
        const ltea_cf *in = source + offset_of(e, from, antenna);
        ltea_cf *restrict out = e->split + offset_of(e, to, antenna);
        for (int m = 0; m < count; m++) {
            const ltea_cf first =
                CMPLXF(crealf(gain[m]), imaginary * cimagf(gain[m])) * (in[m] - in[count + m]);
            const ltea_cf second =
                CMPLXF(crealf(gain[count + m]), imaginary * cimagf(gain[count + m])) *
                (in[m] + in[count + m]);
            out[m] += sign / 2 * (first + second);
            out[count + m] += sign / 2 * (second - first);
        }
    }
}

/* Makes one identity's tracks what is left of them without the other's smooth estimate. */
static void subtract_other(ltea_dmrs_estimator *e, bool own, int tracks)
{
    for (int to = own ? 0 : e->own_tracks; to < (own ? e->own_tracks : tracks); to++) {
        const size_t bytes = sizeof *e->split * offset_of(e, 1, 0);
        if (own)
            memcpy(e->split + offset_of(e, to, 0), e->unsplit + offset_of(e, to, 0), bytes);
        else
            memset(e->split + offset_of(e, to, 0), 0, bytes);
        for (int from = own ? e->own_tracks : 0; from < (own ? tracks : e->own_tracks); from++) {
            if (!own)
                add_leak(e, e->unsplit, from, to, 1);
            add_leak(e, e->smooth, from, to, -1);
        }
    }
}

static bool is_coherent(const ltea_dmrs_estimator *e, int track)
{
    ltea_cf product = 0;
    float variance = 0;
    for (int antenna = 0; antenna < e->antennas; antenna++) {
        const ltea_cf *z = e->split + offset_of(e, track, antenna);
        for (int m = 0; m < ltea_band_pilots(e); m += e->per_prb) {
            for (int i = m + 1; i < m + e->per_prb; i++) {
                product += z[i] * conjf(z[i - 1]);
                variance += power_of(z[i]) * power_of(z[i - 1]) / 2;
            }
        }
    }
    return power_of(product) > LEAST_COHERENCE * LEAST_COHERENCE * variance;
}

/* The log-likelihood that a channel on `track` gains in one PRB, where it explains a share of what
 * the UE's own identity leaves. The noise power is left open, since a UE that is missed adds to it.
 */
static float evidence_in(const ltea_dmrs_estimator *e, int track, int prb)
{
    const ltea_pilot_layout *layout = &e->pattern.layout;
    const int *place = ltea_track_subcarriers(e, track);
    float explained = 0;
    float energy = 0;
    int dimensions = 0;
    for (int antenna = 0; antenna < e->antennas; antenna++) {
        const ltea_cf *z = ltea_track_pilots(e, track, antenna, MEAN, (ltea_prb_run){prb, 1});
        ltea_cf sum = 0;
        for (int m = 0; m < e->per_prb; m++)
            sum += z[m] * conjf(e->delay.phase[place[m]]);
        explained += power_of(sum) / (float)e->per_prb;
        for (int own = 0; own < e->own_tracks; own++) {
            if (layout->group[e->pilot_of[own]] != layout->group[e->pilot_of[track]])
                continue;
            for (int part = 0; part < e->parts; part++) {
                const int at =
                    offset_of(e, own, antenna) + part * ltea_band_pilots(e) + prb * e->per_prb;
                for (int m = at; m < at + e->per_prb; m++, dimensions++)
                    energy += power_of(e->unsplit[m] - e->smooth[m]);
            }
        }
    }
    return explained < energy ? -(float)dimensions * log1pf(-explained / energy) : 0;
}

/* Noise gains 1 on each antenna. A run of PRBs counts by what it gains beyond twice that. */
static bool stands_out_somewhere(const ltea_dmrs_estimator *e, int track)
{
    float run = 0;
    for (int prb = 0; prb < e->cell.n_prb && run <= LEAST_LOCAL_EVIDENCE; prb++) {
        if (e->allocated[prb])
            run = fmaxf(run + evidence_in(e, track, prb) - 2 * (float)e->antennas, 0);
    }
    return run > LEAST_LOCAL_EVIDENCE;
}

bool ltea_tracks_add_other_scid(ltea_dmrs_estimator *e, int tti, const ltea_pilot_row *row,
                                unsigned other_scid, ltea_cf *scratch)
{
    unsigned own = 0;
    int tracks = e->own_tracks;
    for (int track = 0; track < e->own_tracks; track++) {
        own |= 1U << e->pilot_of[track];
        smooth_track(e, track, scratch);
    }
    for (unsigned left = other_scid; left && tracks < MAX_TRACKS / e->parts; left &= left - 1)
        e->pilot_of[tracks++] = __builtin_ctz(left);
    ltea_dmrs_couple(&e->cell, &e->pattern, tti, row, own, other_scid, &e->coupling);
    memcpy(e->unsplit, e->split, sizeof *e->split * offset_of(e, e->own_tracks, 0));
    subtract_other(e, false, tracks);

    bool any = false;
    for (int track = e->own_tracks; track < tracks; track++)
        any = any || is_coherent(e, track) || stands_out_somewhere(e, track);
    if (!any)
        return true;
    e->tracks = tracks;
    return ltea_tracks_cancel_scids(e, scratch);
}

/* The noise that an estimate passes is cancelled with it, evenly from the other identity's tracks.
 * The fit misses so much of it on the average track. */
static float cancelled_noise(const ltea_dmrs_estimator *e)
{
    float sum = 0;
    for (int i = 0; i < e->tracks * e->parts; i++) {
        const int track = i / e->parts;
        const int others = track < e->own_tracks ? e->tracks - e->own_tracks : e->own_tracks;
        sum += e->sources[i].error * e->occupancy[track] * (float)others / (float)e->own_tracks;
    }
    return sum / (float)(e->tracks * e->parts);
}

bool ltea_tracks_cancel_scids(ltea_dmrs_estimator *e, ltea_cf *scratch)
{
    const int tracks = e->tracks;
    for (int half = 0; half < 2 * ROUNDS; half++) {
        const bool to_own = half % 2 == 0;
        if (!ltea_tracks_fit(e))
            return false;
        for (int track = to_own ? e->own_tracks : 0; track < (to_own ? tracks : e->own_tracks);
             track++)
            smooth_track(e, track, scratch);
        subtract_other(e, to_own, tracks);
    }
    if (!ltea_tracks_fit(e))
        return false;
    e->fit.noise += cancelled_noise(e);
    return true;
}
