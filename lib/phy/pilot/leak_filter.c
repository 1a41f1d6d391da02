/* The LMMSE estimate of each port's mean and change, from all OCCs of its CDM group together.
 *
 * Along the eigenvectors of the delay profile, means and changes are independent amplitudes. One
 * matrix estimates them from the pilots of a PRG, and a second spreads them over its subcarriers.
 */
#include "base/base.h"
#include "base/inverse.h"
#include "pilot/dmrs_state.h"

enum {
    MAX_INPUTS = LTEA_PILOT_SYMBOLS * MAX_PRG_PILOTS,
    MAX_AMPLITUDES = 2 * MAX_INPUTS,
    MAX_WIDTH = LTEA_MAX_PRG_SIZE * LTEA_PRB_SUBCARRIERS,
};

/* Of one CDM group in one pattern. Amplitudes go by member, part and eigenvector. */
typedef struct {
    const ltea_wiener_pattern *pattern;
    int members, tracks[LTEA_PILOT_SYMBOLS];
    int outputs; /* the amplitudes, rounded up for the filter kernel */
    ltea_cf weight[MAX_INPUTS][MAX_AMPLITUDES];
    float error[LTEA_PILOT_SYMBOLS][2]; /* by member and part */
} group_filter;

/* Writes what an amplitude of 1 puts on the pilots of each member, and returns its variance. */
static double signature(const ltea_dmrs_estimator *e, const group_filter *f, int amplitude,
                        double complex *pilots)
{
    const int n = f->pattern->pilots;
    const int from = f->tracks[amplitude / n / 2];
    const int part = amplitude / n % 2;
    const ltea_cf *vector = f->pattern->spread[e->fit.spread].vector[amplitude % n];
    const bool alternates = part == CHANGE && e->pattern.layout.alternate;
    for (int member = 0; member < f->members; member++) {
        const int to = f->tracks[member];
        const double complex gain = part == CHANGE ? e->leak[to][from] : (float)(to == from);
        for (int m = 0; m < n; m++)
            *pilots++ = (alternates && m % 2 ? -gain : gain) * conj(vector[m]);
    }
    return (double)ltea_track_power(e, from, part) *
           f->pattern->spread[e->fit.spread].value[amplitude % n];
}

/* The outputs are the amplitudes over their eigenvalues, which is what the pattern's `cross` takes.
 */
static void design(const ltea_dmrs_estimator *e, group_filter *f)
{
    const int n = f->pattern->pilots;
    const int inputs = f->members * n;
    double complex inverse[MAX_INPUTS * MAX_INPUTS];
    double complex seen[MAX_INPUTS];
    for (int i = 0; i < inputs * inputs; i++)
        inverse[i] = i % (inputs + 1) ? 0 : e->fit.noise;
    for (int amplitude = 0; amplitude < 2 * inputs; amplitude++) {
        const double variance = signature(e, f, amplitude, seen);
        for (int i = 0; variance > 0 && i < inputs; i++) {
            for (int j = 0; seen[i] != 0 && j < inputs; j++)
                inverse[i * inputs + j] += variance * seen[i] * conj(seen[j]);
        }
    }
    ltea_invert_hermitian(inputs, inverse);

    f->outputs = ceil_div(2 * inputs, LTEA_PRB_SUBCARRIERS) * LTEA_PRB_SUBCARRIERS;
    memset(f->weight, 0, sizeof f->weight);
    memset(f->error, 0, sizeof f->error);
    for (int amplitude = 0; amplitude < 2 * inputs; amplitude++) {
        const int member = amplitude / n / 2;
        const int part = amplitude / n % 2;
        const double power = ltea_track_power(e, f->tracks[member], part);
        const double variance = signature(e, f, amplitude, seen);
        double complex row[MAX_INPUTS] = {0};
        for (int i = 0; variance > 0 && i < inputs; i++) {
            for (int j = 0; seen[i] != 0 && j < inputs; j++)
                row[j] += conj(seen[i]) * inverse[i * inputs + j];
        }
        double explained = 0;
        for (int j = 0; j < inputs; j++) {
            explained += variance * creal(row[j] * seen[j]);
            f->weight[j][amplitude] =
                (ltea_cf)(power * row[j]) * conjf(e->delay.phase[f->pattern->position[j % n]]);
        }
        f->error[member][part] += (float)(variance * fmax(1 - explained, 0) / n);
    }
}

/* Leaves the amplitudes of each PRG of a stretch in e->smooth. */
static void find_amplitudes(ltea_dmrs_estimator *e, const group_filter *f, const stretch *s,
                            int antenna)
{
    const int n = f->pattern->pilots;
    const int inputs = f->members * n;
    for (int member = 0; member < f->members; member++) {
        const ltea_cf *pilots = ltea_track_pilots(e, f->tracks[member], antenna, MEAN, s->prg);
        for (int prg = 0; prg < s->count; prg++)
            memcpy(e->unsplit + prg * inputs + member * n, pilots + prg * n, n * sizeof *pilots);
    }
    ltea_kernels()->filter(&(ltea_filter_job){e->unsplit, f->weight[0], inputs, s->count, inputs,
                                              MAX_AMPLITUDES, f->outputs, e->smooth});
    /* A PRG that starts on an odd PRB starts with a reversed OCC. */
    for (int prg = 0; e->pattern.layout.alternate && prg < s->count; prg++) {
        for (int member = 0; (s->prg.first + prg * s->prg.length) % 2 && member < f->members;
             member++) {
            ltea_cf *change = e->smooth + prg * f->outputs + (2 * member + CHANGE) * n;
            for (int i = 0; i < n; i++)
                change[i] = -change[i];
        }
    }
}

/* `estimates` and `gains` are by track. */
static void apply(ltea_dmrs_estimator *e, const group_filter *f, int pattern,
                  ltea_cf *const *estimates, const float *gains)
{
    const ltea_wiener_pattern *p = f->pattern;
    const int subcarriers = ltea_subcarriers(&e->cell);
    ltea_cf cross[LTEA_PILOT_SYMBOLS][MAX_PRG_PILOTS][MAX_WIDTH];
    for (int i = 0; i < f->members * p->pilots; i++) {
        for (int k = 0; k < p->outputs; k++)
            cross[i / p->pilots][i % p->pilots][k] =
                gains[f->tracks[i / p->pilots]] * p->spread[e->fit.spread].cross[i % p->pilots][k] *
                e->delay.phase[k + (k >= p->dc)];
    }
    for (const stretch *s = e->stretches; s < e->stretches + e->stretch_count; s++) {
        for (int antenna = 0; s->pattern == pattern && antenna < e->antennas; antenna++) {
            find_amplitudes(e, f, s, antenna);
            for (int i = 0; i < 2 * f->members; i++) {
                ltea_cf *out = estimates[f->tracks[i / 2]];
                if (out && ltea_track_is_on(e, f->tracks[i / 2], s->prg.first))
                    ltea_kernels()->filter(
                        &(ltea_filter_job){e->smooth + i * p->pilots, cross[i / 2][0], p->pilots,
                                           s->count, f->outputs, MAX_WIDTH, p->outputs,
                                           out + (2 * antenna + i % 2) * subcarriers +
                                               s->prg.first * LTEA_PRB_SUBCARRIERS});
            }
        }
    }
}

void ltea_tracks_filter_leaks(ltea_dmrs_estimator *e)
{
    ltea_cf *estimates[LTEA_PILOTS] = {0};
    float gains[LTEA_PILOTS] = {0};
    for (int s = 0; s < e->streams; s++) {
        estimates[e->track_of[s]] = ltea_stream_row(e, s, 0, MEAN);
        gains[e->track_of[s]] = e->gain[s];
    }
    int prbs[AT_DC + 1] = {0};
    for (const stretch *s = e->stretches; s < e->stretches + e->stretch_count; s++)
        prbs[s->pattern] += s->count * s->prg.length;
    for (int group = 0; group < LTEA_MAX_PILOT_GROUPS; group++) {
        group_filter f;
        f.members = 0;
        for (int track = 0; track < e->tracks && f.members < LTEA_PILOT_SYMBOLS; track++) {
            if (e->pattern.layout.group[e->pilot_of[track]] == group)
                f.tracks[f.members++] = track;
        }
        for (int pattern = 0; f.members > 0 && pattern <= AT_DC; pattern++) {
            if (prbs[pattern] == 0)
                continue;
            f.pattern = ltea_track_pattern(e, f.tracks[0], pattern);
            design(e, &f);
            apply(e, &f, pattern, estimates, gains);
            for (int i = 0; i < 2 * f.members; i++)
                e->sources[2 * f.tracks[i / 2] + i % 2].error +=
                    f.error[i / 2][i % 2] * (float)prbs[pattern] / (float)e->prbs;
        }
    }
}
