/* A cyclic shift looks like a delay, so the ports lie side by side on one circle of delays, which
 * is 33 us round. Each port's channel is fitted by least squares, in windows of four PRBs, as a sum
 * of paths at fixed delays from its UE's strongest one. The paths are made orthogonal in the order
 * of their likelihood. One projection then gives the noise, from what all of them leave, and also
 * tells how many of them hold more than noise. Only those are kept. */
#include "csi/srs_fit.h"

#include "base/base.h"

enum {
    POINTS = 192, /* on the circle, in the search for the strongest path */
    SHIFT_POINTS = POINTS / SRS_SHIFTS,
    MAX_PATHS = WINDOW - 4, /* the rest is left to the noise */
};

static const double CIRCLE_US = 1e6 / (SRS_COMBS * 15e3);

/* A window resolves 1.4 us, so paths this close also make up those between them. */
static const double DELAYS_US[] = {0, 0.5, -0.5, 1.3, 2.1, 3.0, -1.4, 3.9, 4.7, -2.4, 0.2, -3.6};

typedef double complex vector[WINDOW];

typedef struct {
    int count;
    int port[MAX_PATHS], level[MAX_PATHS]; /* the level counts in DELAYS_US */
    double delay[MAX_PATHS];               /* in turns of the circle, without the cyclic shift */
    vector unit[MAX_PATHS];                /* orthonormal */
    double complex triangle[MAX_PATHS][MAX_PATHS]; /* [i][j]: the part of path j along unit i */
} basis;

static const ltea_cf *window_of(const ltea_srs_comb *comb, int snapshot)
{
    return comb->values[snapshot / comb->windows] + snapshot % comb->windows * WINDOW;
}

static double complex inner(const vector a, const vector b)
{
    double complex sum = 0;
    for (int k = 0; k < WINDOW; k++)
        sum += conj(a[k]) * b[k];
    return sum;
}

/* The Hann window keeps a strong UE's sidelobes below a weak one's peak. */
static void delay_profile(const ltea_srs_comb *comb, double profile[POINTS])
{
    float hann[WINDOW];
    for (int k = 0; k < WINDOW; k++)
        hann[k] = (float)(1 - cos(2 * M_PI * (k + 0.5) / WINDOW));
    vector by_lag = {0};
    for (int snapshot = 0; snapshot < comb->antennas * comb->windows; snapshot++) {
        ltea_cf tapered[WINDOW];
        for (int k = 0; k < WINDOW; k++) {
            tapered[k] = window_of(comb, snapshot)[k] * hann[k];
            for (int lag = 0; lag <= k; lag++)
                by_lag[lag] += tapered[k] * conjf(tapered[k - lag]);
        }
    }
    for (int point = 0; point < POINTS; point++) {
        const double complex step = precise_phasor((double)point / POINTS);
        double complex sum = 0;
        for (int lag = WINDOW - 1; lag > 0; lag--)
            sum = (sum + by_lag[lag]) * step;
        profile[point] = creal(by_lag[0] + 2 * sum);
    }
}

static double user_profile(const ltea_srs_comb *comb, const double *profile, int user, int point)
{
    double sum = 0;
    for (int i = 0; i < comb->count; i++) {
        if (comb->ports[i]->user == user)
            sum += profile[(2 * POINTS + point - comb->ports[i]->shift * SHIFT_POINTS) % POINTS];
    }
    return sum;
}

/* The delay of a UE's highest peak in turns, up to halfway to the next cyclic shift in use. */
static double strongest_path(const ltea_srs_comb *comb, const double *profile, int user)
{
    int gap = SRS_SHIFTS;
    for (int i = 0; i < comb->count * comb->count; i++) {
        const ltea_srs_port *own = comb->ports[i / comb->count];
        const int apart =
            (comb->ports[i % comb->count]->shift - own->shift + SRS_SHIFTS) % SRS_SHIFTS;
        if (own->user == user && apart > 0)
            gap = min_int(gap, min_int(apart, SRS_SHIFTS - apart));
    }
    double highest = 0;
    double delay = 0;
    for (int point = -gap * SHIFT_POINTS / 2; point < gap * SHIFT_POINTS / 2; point++) {
        const double before = user_profile(comb, profile, user, point - 1);
        const double here = user_profile(comb, profile, user, point);
        const double after = user_profile(comb, profile, user, point + 1);
        if (here > highest && here > before && here >= after) {
            highest = here;
            delay = (point + (after - before) / (2 * (2 * here - before - after))) / POINTS;
        }
    }
    return delay;
}

/* Gram-Schmidt, done twice because neighbouring paths are nearly parallel. */
static void add_path(basis *b, int port, int level, double delay, int shift)
{
    const int n = b->count;
    double complex *unit = b->unit[n];
    const double complex step = precise_phasor((double)shift / SRS_SHIFTS - delay);
    unit[0] = 1;
    for (int k = 1; k < WINDOW; k++)
        unit[k] = unit[k - 1] * step;
    for (int i = 0; i < n; i++)
        b->triangle[i][n] = 0;
    for (int i = 0; i < 2 * n; i++) {
        const double complex part = inner(b->unit[i % n], unit);
        b->triangle[i % n][n] += part;
        for (int k = 0; k < WINDOW; k++)
            unit[k] -= part * b->unit[i % n][k];
    }
    const double norm = sqrt(creal(inner(unit, unit)));
    if (norm < 1e-5)
        return;
    for (int k = 0; k < WINDOW; k++)
        unit[k] /= norm;
    b->triangle[n][n] = norm;
    b->port[n] = port;
    b->level[n] = level;
    b->delay[n] = delay;
    b->count++;
}

/* Whether a delay of one port is well nearer to that port's peak than to any other's. */
static bool is_own(const ltea_srs_comb *comb, const double *peaks, int port, double delay)
{
    for (int other = 0; other < comb->count; other++) {
        const double shift = comb->ports[other]->shift - comb->ports[port]->shift;
        const double apart = remainder(delay - peaks[other] + shift / SRS_SHIFTS, 1);
        if (other != port && fabs(apart) < 1.5 * fabs(delay - peaks[port]))
            return false;
    }
    return true;
}

static void make_basis(const ltea_srs_comb *comb, basis *b)
{
    double profile[POINTS];
    double peaks[SRS_SHIFTS];
    delay_profile(comb, profile);
    for (int port = 0; port < comb->count; port++)
        peaks[port] = strongest_path(comb, profile, comb->ports[port]->user);
    b->count = 0;
    for (int level = 0; level < LENGTH(DELAYS_US) && b->count + comb->count <= MAX_PATHS; level++) {
        for (int port = 0; port < comb->count; port++) {
            const double delay = peaks[port] + DELAYS_US[level] / CIRCLE_US;
            if (is_own(comb, peaks, port, delay))
                add_path(b, port, level, delay, comb->ports[port]->shift);
        }
    }
}

/* Returns the energy of the window. */
static double project(const basis *b, const ltea_cf *window, double complex *parts)
{
    vector values;
    for (int k = 0; k < WINDOW; k++)
        values[k] = window[k];
    for (int i = 0; i < b->count; i++)
        parts[i] = inner(b->unit[i], values);
    return creal(inner(values, values));
}

/* With many dimensions the terms of the F distribution's tail underflow. Counting fewer of them, at
 * the same powers, errs towards noise. */
bool ltea_srs_stands_out(ltea_noise_sample noise, ltea_noise_sample sample, double chance)
{
    const float noise_count = fminf(noise.dimensions, 100);
    const float count = fminf(sample.dimensions, 100);
    const ltea_noise_sample fewer = {noise.energy / noise.dimensions * noise_count, noise_count};
    return ltea_noise_exceeds(fewer, sample.energy / sample.dimensions * count, (int)count) <
           chance;
}

/* Pools two samples of the noise, unless one of them plainly holds something else too: echoes that
 * the paths did not reach, or the SRS of a UE that is not known. */
static ltea_noise_sample reconcile(ltea_noise_sample a, ltea_noise_sample b)
{
    if (b.dimensions == 0 || ltea_srs_stands_out(a, b, 1e-3))
        return a;
    if (ltea_srs_stands_out(b, a, 1e-3))
        return b;
    return (ltea_noise_sample){a.energy + b.energy, a.dimensions + b.dimensions};
}

/* The paths up to the last level whose energy is twice the noise, and more than chance. */
static int paths_needed(const basis *b, const double *energy, int snapshots, double noise_power)
{
    int needed = 0;
    for (int first = 0, end = 0; first < b->count; first = end) {
        double sum = 0;
        while (end < b->count && b->level[end] == b->level[first])
            sum += energy[end++];
        const double dimensions = (end - first) * snapshots;
        if (first == 0 || sum > noise_power * dimensions * fmax(2, 1 + 4 / sqrt(dimensions)))
            needed = end;
    }
    return needed;
}

static void write_gains(const ltea_srs_comb *comb, const basis *b)
{
    /* Each path in the middle of each PRB, and one subcarrier of the comb further on. */
    double complex middle[MAX_PATHS][WINDOW_PRBS];
    double complex step[MAX_PATHS];
    for (int i = 0; i < b->count; i++) {
        step[i] = precise_phasor(-b->delay[i]);
        for (int prb = 0; prb < WINDOW_PRBS; prb++) {
            const double subcarrier = (prb + 0.5) * LTEA_PRB_SUBCARRIERS - 0.5 - comb->comb;
            middle[i][prb] = precise_phasor(-b->delay[i] * subcarrier / SRS_COMBS);
        }
    }
    for (int snapshot = 0; snapshot < comb->antennas * comb->windows; snapshot++) {
        double complex weights[MAX_PATHS];
        double complex gain[SRS_SHIFTS][WINDOW_PRBS] = {0};
        double complex next[SRS_SHIFTS][WINDOW_PRBS] = {0};
        project(b, window_of(comb, snapshot), weights);
        for (int i = b->count - 1; i >= 0; i--) {
            for (int j = i + 1; j < b->count; j++)
                weights[i] -= b->triangle[i][j] * weights[j];
            weights[i] /= creal(b->triangle[i][i]);
            for (int prb = 0; prb < WINDOW_PRBS; prb++) {
                gain[b->port[i]][prb] += weights[i] * middle[i][prb];
                next[b->port[i]][prb] += weights[i] * middle[i][prb] * step[i];
            }
        }
        for (int port = 0; port < comb->count; port++) {
            ltea_cf *out = comb->ports[port]->gain[snapshot / comb->windows];
            for (int prb = 0; prb < WINDOW_PRBS; prb++) {
                out[snapshot % comb->windows * WINDOW_PRBS + prb] = (ltea_cf)gain[port][prb];
                comb->ports[port]->slope += next[port][prb] * conj(gain[port][prb]);
            }
        }
    }
}

ltea_noise_sample ltea_srs_fit(const ltea_srs_comb *comb)
{
    basis b;
    make_basis(comb, &b);
    const int snapshots = comb->antennas * comb->windows;
    double energy[MAX_PATHS] = {0};
    double left = 0;
    for (int snapshot = 0; snapshot < snapshots; snapshot++) {
        double complex parts[MAX_PATHS];
        left += project(&b, window_of(comb, snapshot), parts);
        for (int i = 0; i < b.count; i++) {
            energy[i] += creal(parts[i] * conj(parts[i]));
            left -= creal(parts[i] * conj(parts[i]));
        }
    }
    const ltea_noise_sample residual = {(float)fmax(left, 0),
                                        (float)((WINDOW - b.count) * snapshots)};
    const ltea_noise_sample noise = reconcile(residual, comb->empty);
    for (int port = 0; port < comb->count; port++) {
        comb->ports[port]->peak_energy = 0;
        comb->ports[port]->slope = 0;
        comb->ports[port]->error_power = 0;
    }
    for (int i = 0; i < b.count && b.level[i] == 0; i++)
        comb->ports[b.port[i]]->peak_energy = (float)energy[i];
    b.count = paths_needed(&b, energy, snapshots, noise.energy / noise.dimensions);
    for (int i = 0; i < b.count; i++)
        comb->ports[b.port[i]]->error_power += noise.energy / noise.dimensions / WINDOW;
    write_gains(comb, &b);
    return noise;
}
