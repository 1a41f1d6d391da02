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

static int row_length(const ltea_dmrs_estimator *e)
{
    return LTEA_PILOT_SUBCARRIERS * e->cell.n_prb;
}

static int offset_of(const ltea_dmrs_estimator *e, int track, int antenna)
{
    return (track * e->antennas + antenna) * 2 * row_length(e);
}

/* The filtered track at its own pilots. */
static void smooth_track(ltea_dmrs_estimator *e, int track, ltea_cf *scratch)
{
    const int subcarriers = ltea_subcarriers(&e->cell);
    const ltea_pilot_layout *layout = &e->cell.pilot_layout;
    const int *place = layout->subcarriers[layout->group[e->pilot_of[track]]];
    for (int part = 0; part < 2; part++) {
        memset(scratch, 0, sizeof *scratch * e->antennas * subcarriers);
        if (part < e->parts)
            ltea_track_filter(e, track, part, 1, subcarriers, scratch);
        for (int antenna = 0; antenna < e->antennas; antenna++) {
            ltea_cf *to = e->smooth + offset_of(e, track, antenna) + part * row_length(e);
            const ltea_cf *from = scratch + antenna * subcarriers;
            for (int prb = 0; prb < e->cell.n_prb; prb++, from += LTEA_PRB_SUBCARRIERS) {
                for (int m = 0; m < LTEA_PILOT_SUBCARRIERS; m++)
                    *to++ = from[place[m]];
            }
        }
    }
}

/* Adds to track `to` of e->split what track `from` of `source` looks like there, times `sign`. */
static void add_leak(ltea_dmrs_estimator *e, const ltea_cf *source, int from, int to, float sign)
{
    const int count = row_length(e);
    const bool to_own = to < e->own_tracks;
    const int own = e->pilot_of[to_own ? to : from];
    const int other = e->pilot_of[to_own ? from : to];
    if (e->cell.pilot_layout.group[own] != e->cell.pilot_layout.group[other])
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
        for (int m = 0; m < row_length(e); m += LTEA_PILOT_SUBCARRIERS) {
            product += z[m + 1] * conjf(z[m]) + z[m + 2] * conjf(z[m + 1]);
            variance += power_of(z[m + 1]) * (power_of(z[m]) + power_of(z[m + 2])) / 2;
        }
    }
    return power_of(product) > LEAST_COHERENCE * LEAST_COHERENCE * variance;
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
    for (unsigned left = other_scid; left && tracks < LTEA_PILOTS; left &= left - 1)
        e->pilot_of[tracks++] = __builtin_ctz(left);
    ltea_dmrs_couple(&e->cell, tti, row, own, other_scid, &e->coupling);
    memcpy(e->unsplit, e->split, sizeof *e->split * offset_of(e, e->own_tracks, 0));
    subtract_other(e, false, tracks);

    bool any = false;
    for (int track = e->own_tracks; track < tracks; track++)
        any = any || is_coherent(e, track);
    if (!any)
        return true;
    e->tracks = tracks;
    for (int half = 0; half < 2 * ROUNDS; half++) {
        const bool to_own = half % 2 == 0;
        if (!ltea_tracks_fit(e))
            return false;
        for (int track = to_own ? e->own_tracks : 0; track < (to_own ? tracks : e->own_tracks);
             track++)
            smooth_track(e, track, scratch);
        subtract_other(e, to_own, tracks);
    }
    return ltea_tracks_fit(e);
}
