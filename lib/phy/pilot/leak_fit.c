/* The statistics of a channel that changes under an OCC of length 4.
 *
 * Despreading yields each port's mean, and leaks its change into the other OCCs of its CDM group.
 * Where the OCCs are reversed on alternate subcarriers, the leak alternates in sign, so it stands
 * apart from a channel even when every OCC has a layer. A track's pilots then have the covariance
 *
 *     power * R + ratio * leaked * D R D + noise * I
 *
 * where R is that of the delay profile, D holds the signs, and `ratio` is the power of the change
 * over that of the mean. Fisher scoring finds the likeliest ratio and noise for each profile. */
#include "base/base.h"
#include "base/inverse.h"
#include "pilot/dmrs_state.h"

enum { SQUARE = MAX_PRG_PILOTS * MAX_PRG_PILOTS, MOST_STEPS = 6 };
enum { RATIO, NOISE, UNKNOWNS };

/* A change counts as real if it lies so many standard deviations above 0, and if it raises the
 * log-likelihood by so much. */
static const double LEAST_DEVIATIONS = 3;
static const double LEAST_EVIDENCE = 6;
/* A layer's change that is a smaller share of the noise cannot be estimated, and is not worth a
 * detection filter for each symbol. */
static const double LEAST_CHANGE = 0.1;
/* Beyond this ratio a mean and a change no longer describe the channel. */
static const double MOST_RATIO = 0.5;
/* Single precision leaves no less noise than this share of the pilots. */
static const double LEAST_NOISE = 1e-7;

/* Tracks of one CDM group that are fitted together, by their means. */
typedef struct {
    unsigned tracks;
    const ltea_wiener_pattern *pattern;
    bool occupied; /* they may hold a channel */
    double windows, total, leaked;
    double complex covariance[SQUARE];
} pool;

typedef struct {
    bool alternate;
    int count;
    pool pools[LTEA_PILOTS];
    double total[LTEA_PILOTS], leaked[LTEA_PILOTS]; /* by track */
} observation;

typedef struct {
    int spread;
    double value[UNKNOWNS];
    /* There: the negative log-likelihood, the score, and the Fisher information. */
    double cost, score[UNKNOWNS], information[UNKNOWNS][UNKNOWNS];
} point;

/* The pattern that has the most pilots. The others would add little to the fit. */
static int commonest_pattern(const ltea_wiener_source *source)
{
    int best = 0;
    for (int p = 1; p <= AT_DC; p++) {
        const ltea_wiener_sums *sums = source->sums;
        if (sums[p].windows > 0 && sums[p].windows * sums[p].pattern->pilots >
                                       sums[best].windows * sums[best].pattern->pilots)
            best = p;
    }
    return best;
}

/* The UE's layers share a pool, and so do the spare OCCs. A co-scheduled UE may or may not be
 * there, so each of its tracks has its own. */
static void observe(const ltea_dmrs_estimator *e, int layers, unsigned occupied, observation *o)
{
    const int pattern = commonest_pattern(e->sources);
    for (int track = 0; track < e->tracks; track++) {
        const ltea_wiener_sums *sums = &e->sources[track].sums[pattern];
        const bool held = occupied >> track & 1;
        pool *p = held && track >= layers ? o->pools + o->count : o->pools;
        while (p < o->pools + o->count && (p->pattern != sums->pattern || p->occupied != held))
            p++;
        if (p == o->pools + o->count)
            o->pools[o->count++] = (pool){.pattern = sums->pattern, .occupied = held};

        const int n = sums->pattern->pilots;
        for (int i = 0; i < n; i++)
            o->total[track] += crealf(sums->covariance[i][i]) / (double)(n * sums->windows);
        for (int from = 0; from < e->tracks; from++)
            o->leaked[track] +=
                occupied >> from & 1 ? power_of(e->leak[track][from]) * e->sources[from].power : 0;
        p->tracks |= 1U << track;
        p->windows += sums->windows;
        const double share = 1.0 / count_bits(p->tracks);
        p->total += share * (o->total[track] - p->total);
        p->leaked += share * (o->leaked[track] - p->leaked);
        for (int i = 0; i < n * n; i++)
            p->covariance[i] +=
                share * (sums->covariance[i % n][i / n] / (double)sums->windows - p->covariance[i]);
    }
}

static void multiply(int n, const double complex *a, const double complex *b, double complex *out)
{
    memset(out, 0, sizeof *out * n * n);
    for (int i = 0; i < n; i++) {
        for (int k = 0; k < n; k++) {
            for (int j = 0; j < n; j++)
                out[i * n + j] += a[i * n + k] * b[k * n + j];
        }
    }
}

static double trace_of_product(int n, const double complex *a, const double complex *b)
{
    double sum = 0;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++)
            sum += creal(a[i * n + j] * b[j * n + i]);
    }
    return sum;
}

/* What the leak and the noise leave of a track's power. */
static double channel_power(double total, double leaked, const point *at)
{
    return fmax(total - at->value[RATIO] * leaked - at->value[NOISE], 0);
}

static void add_pool(const pool *p, bool alternate, bool occupied, point *at)
{
    const int n = p->pattern->pilots;
    const double power = occupied ? channel_power(p->total, p->leaked, at) : 0;
    double complex inverse[SQUARE];
    double complex derivative[UNKNOWNS][SQUARE];
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            double complex own = 0;
            for (int e = 0; e < n; e++) {
                const ltea_cf *v = p->pattern->spread[at->spread].vector[e];
                own += (double)p->pattern->spread[at->spread].value[e] * conj(v[i]) * v[j];
            }
            const double complex leak = alternate && (i + j) % 2 ? -own : own;
            const double complex given_up = power > 0 ? own : 0;
            inverse[i * n + j] =
                power * own + at->value[RATIO] * p->leaked * leak + (i == j) * at->value[NOISE];
            derivative[RATIO][i * n + j] = p->leaked * (leak - given_up);
            derivative[NOISE][i * n + j] = (i == j) - given_up;
        }
    }
    at->cost += p->windows * ltea_invert_hermitian(n, inverse);
    double complex misfit[SQUARE];
    multiply(n, inverse, p->covariance, misfit);
    for (int i = 0; i < n; i++) {
        at->cost += p->windows * creal(misfit[i * n + i]);
        misfit[i * n + i] -= 1;
    }
    double complex relative[UNKNOWNS][SQUARE];
    for (int u = 0; u < UNKNOWNS; u++) {
        multiply(n, inverse, derivative[u], relative[u]);
        at->score[u] += p->windows * trace_of_product(n, relative[u], misfit);
        for (int v = 0; v <= u; v++)
            at->information[u][v] += p->windows * trace_of_product(n, relative[u], relative[v]);
    }
}

static point evaluate(const observation *o, int spread, double ratio, double noise)
{
    point at = {.spread = spread, .value = {ratio, fmax(noise, LEAST_NOISE * o->total[0])}};
    for (const pool *p = o->pools; p < o->pools + o->count; p++)
        add_pool(p, o->alternate, p->occupied, &at);
    return at;
}

/* The step in the ratio if the noise follows, and the `information` that it then rests on. */
static double ratio_step(const point *at, double *information)
{
    const double coupling = at->information[NOISE][RATIO] / at->information[NOISE][NOISE];
    *information = at->information[RATIO][RATIO] - coupling * at->information[NOISE][RATIO];
    return *information > 0 ? (at->score[RATIO] - coupling * at->score[NOISE]) / *information : 0;
}

/* Improves a point under its profile. Without `changing`, the ratio stays. */
static point refined(const observation *o, point at, bool changing)
{
    for (int i = 0; i < MOST_STEPS; i++) {
        const double old = at.value[RATIO];
        const double ratio =
            changing ? fmin(fmax(old + ratio_step(&at, &(double){0}), old / 4), MOST_RATIO) : old;
        const double noise =
            at.value[NOISE] + (at.score[NOISE] - at.information[NOISE][RATIO] * (ratio - old)) /
                                  at.information[NOISE][NOISE];
        const point next = evaluate(o, at.spread, ratio, fmax(noise, at.value[NOISE] / 8));
        const double gain = at.cost - next.cost;
        if (gain > 0)
            at = next;
        if (!(gain > 1))
            break;
    }
    return at;
}

static double priced(const point *at)
{
    return at->cost + WIENER_SPREAD_PRICE * (double)at->spread;
}

/* Walks from the still channel's profile in both directions. Uniform and decaying profiles take
 * turns, so it goes on past a few that are worse. */
static point likeliest(const observation *o, point still)
{
    point best = refined(o, still, true);
    for (int step = -1; step <= 1; step += 2) {
        for (int spread = still.spread + step, worse = 0;
             spread >= 0 && spread < WIENER_SPREADS && worse < (step < 0 ? 3 : 2); spread += step) {
            const point at =
                refined(o, evaluate(o, spread, best.value[RATIO], best.value[NOISE]), true);
            worse = priced(&at) < priced(&best) ? 0 : worse + 1;
            best = worse ? best : at;
        }
    }
    return best;
}

/* Whether the ratio that a point leads to is real, and matters for layers of that `power`. */
static bool changes(const point *at, double power)
{
    double information = 0;
    const double ratio = at->value[RATIO] + ratio_step(at, &information);
    return ratio * sqrt(information) > LEAST_DEVIATIONS &&
           ratio * power > LEAST_CHANGE * at->value[NOISE];
}

/* Each track's source becomes two, its mean and its change. */
static void adopt(ltea_dmrs_estimator *e, const observation *o, int layers, const point *best)
{
    e->parts = 2;
    e->fit.spread = best->spread;
    e->fit.noise = (float)best->value[NOISE];
    for (const pool *p = o->pools; p < o->pools + o->count; p++) {
        double evidence = p->occupied ? INFINITY : 0;
        if (p->occupied && p->tracks >> layers) {
            point with = *best;
            point without = *best;
            add_pool(p, o->alternate, true, &with);
            add_pool(p, o->alternate, false, &without);
            evidence = without.cost - with.cost;
        }
        for (unsigned left = p->tracks; left; left &= left - 1) {
            const int track = __builtin_ctz(left);
            const double power =
                evidence > 0 ? channel_power(o->total[track], o->leaked[track], best) : 0;
            ltea_wiener_source *source = &e->sources[2 * track];
            source[MEAN].power = (float)power;
            source[CHANGE].power = (float)(power * best->value[RATIO]);
            source[MEAN].evidence = source[CHANGE].evidence = (float)evidence;
            source[MEAN].error = source[CHANGE].error = 0;
        }
    }
}

bool ltea_tracks_fit_leaks(ltea_dmrs_estimator *e, int layers, unsigned co_scheduled)
{
    unsigned occupied = 0;
    double power = 0;
    for (int track = 0; track < e->tracks; track++) {
        occupied |= (unsigned)(track < layers || co_scheduled >> e->pilot_of[track] & 1) << track;
        power += track < layers ? e->sources[track].power / (double)layers : 0;
    }
    if (!e->leaks_known)
        return false;
    observation o = {.alternate = e->pattern.layout.alternate};
    observe(e, layers, occupied, &o);
    point still = evaluate(&o, e->fit.spread, 0, e->fit.noise);
    if (!changes(&still, power))
        return false;
    still = refined(&o, still, false);
    const point best = likeliest(&o, still);
    if (!changes(&best, power) || !(priced(&still) - priced(&best) > LEAST_EVIDENCE))
        return false;
    adopt(e, &o, layers, &best);
    return true;
}
