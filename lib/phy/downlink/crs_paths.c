/* A filter for a whole range of delays lets through the noise of that range, though the paths fill
 * little of it. Here the delays lie on a fine grid, each with a variance of its own, and the one
 * that raises the pilots' likelihood most is given its variance, until none is worth it (sparse
 * Bayesian learning). All ports, antennas and symbols share the delays.
 *
 * With b the pilots of a unit path, y those received, and C their covariance so far, each delay
 * keeps its `norm` b^H C^-1 b and its `correlation` b^H C^-1 y. A new path changes C by a matrix of
 * rank one, so both follow without an inverse. These steps are a Cholesky factorisation, so back
 * substitution gives the paths' LMMSE gains. */
#include "downlink/crs_paths.h"

#include "base/base.h"
#include "grid/fft.h"
#include "grid/port_pilots.h"
#include "simd/kernels.h"

enum { POINTS = LTEA_CRS_TIME_POINTS, SPACING = 6, MAX_DELAYS = 512, MAX_PATHS = 32 };

/* What a path must add to the log-likelihood. Noise has many tries at all the delays, and few near
 * the mean delay or beside another path, where paths are likely. */
static const float PRICE = 4.5F;
static const float PRICE_NEARBY = 1;
static const double NEAR_MEAN = 0.04; /* of the grid's span: 0.45 us */
static const double NEAR_PATH = 2;    /* over the bandwidth */
/* Of C, for single precision. A path reaches it at an SNR of 30 to 40 dB. */
static const float MOST_CONDITION = 5e5F;

/* Below this SNR the pilots of six PRBs, which are all that PBCH has, tell less about the delays
 * and their power than is known beforehand. No weaker channel could be of use. */
enum { NARROWEST = 6 };
static const float WEAK_SNR = 0.4F;
static const float LEAST_SNR = 0.1F;

typedef struct {
    int delay;    /* its place on the grid */
    float share;  /* of a noise dimension that it lets through */
    float weight; /* of its change to the inverse of C */
    /* By link and time point: its gain if it had been the last path. */
    ltea_cf gains[LTEA_MAX_CRS_PORTS * LTEA_MAX_ANTENNAS][POINTS];
} path;

struct ltea_crs_paths {
    ltea_cf padded[MAX_DELAYS], halves[2][MAX_DELAYS]; /* first, to be aligned for FFTW */
    ltea_cell cell;
    int antennas;
    int delays; /* of the grid, which spans all that the pilots can tell apart */
    int first;  /* its earliest delay, in its own steps */
    int points; /* the time points that have pilots */
    float noise_power;
    float far_level, near_level;         /* for the two prices */
    ltea_cf turns[SPACING * MAX_DELAYS]; /* a circle, in the steps of one delay and subcarrier */
    ltea_cf gram[2 * MAX_DELAYS];        /* b^H b of two delays, by their difference */
    /* What a delay turns the upper half of the band by, for DC, and pilots 3 subcarriers higher. */
    ltea_cf across_dc[MAX_DELAYS], staggered[MAX_DELAYS];
    float norm[MAX_DELAYS], energy[MAX_DELAYS];
    float level[MAX_DELAYS]; /* of the energy over the norm, from which a path is worth it */
    ltea_cf *correlations;   /* [ports][antennas][POINTS][delays] */

    int count;
    path paths[MAX_PATHS];
    ltea_cf *columns;   /* [MAX_PATHS][delays]: b^H C^-1 with the path's b, when it was found */
    ltea_cf *responses; /* [MAX_PATHS][subcarriers] */
};

int ltea_crs_point_symbol(const ltea_cell *cell, int port, int point)
{
    return ltea_crs_symbol(cell, point) + (port >= 2);
}

static int offset_of(const ltea_crs_paths *p, int port, int point)
{
    return ltea_crs_offset(&p->cell, port, ltea_crs_point_symbol(&p->cell, port, point));
}

static int point_step(int port)
{
    return port < 2 ? 1 : 2;
}

static ltea_cf *row_of(const ltea_crs_paths *p, int link, int point)
{
    return p->correlations + (link * POINTS + point) * p->delays;
}

/* What undoes a delay of so many steps over so many subcarriers. */
static ltea_cf turn(const ltea_crs_paths *p, int steps, int subcarriers)
{
    const int circle = SPACING * p->delays;
    return p->turns[(steps * subcarriers % circle + circle) % circle];
}

/* The energy over the norm at which a path raises the log-likelihood by `price`. */
static float level_for(float price, int links)
{
    float level = 2 + 2 * price / (float)links;
    for (int i = 0; i < 4; i++)
        level -= (level - 1 - logf(level) - price / (float)links) / (1 - 1 / level);
    return level;
}

ltea_crs_paths *ltea_crs_paths_create(const ltea_cell *cell, int antennas, ltea_error *error)
{
    const int delays = ltea_fft_size(cell) / 4; /* over two for each pilot */
    ltea_crs_paths *p = ltea_fft_prepare(delays, error) ? ltea_create(sizeof *p, error) : NULL;
    if (!p)
        return NULL;
    p->cell = *cell;
    p->antennas = antennas;
    p->delays = delays;
    p->far_level = level_for(PRICE, cell->crs_ports * antennas);
    p->near_level = level_for(PRICE_NEARBY, cell->crs_ports * antennas);
    for (int n = 0; n < SPACING * delays; n++)
        p->turns[n] = phasor((double)n / (SPACING * delays));
    for (int steps = 0; steps < delays; steps++) {
        ltea_cf sum = 0;
        for (int m = 0; m < 2 * cell->n_prb; m++)
            sum += turn(p, steps, SPACING * m + (m >= cell->n_prb));
        p->gram[delays + steps] = sum;
        p->gram[delays - steps] = conjf(sum);
    }
    ADD_ARRAY(p, correlations, cell->crs_ports * antennas * POINTS * delays, error);
    ADD_ARRAY(p, columns, MAX_PATHS * delays, error);
    ADD_ARRAY(p, responses, MAX_PATHS * ltea_subcarriers(cell), error);
    return ltea_finish(p);
}

static void correlate(ltea_crs_paths *p, const ltea_cf *pilots, ltea_cf *out)
{
    const int half = p->cell.n_prb;
    for (int side = 0; side < 2; side++) {
        memset(p->padded, 0, 2 * half * sizeof *p->padded);
        memcpy(p->padded + side * half, pilots + side * half, half * sizeof *pilots);
        fftwf_execute_dft(ltea_fft_plan(p->delays, true), p->padded, p->halves[side]);
    }
    const int start = (p->first % p->delays + p->delays) % p->delays;
    const int before_wrap = p->delays - start;
    for (int j = 0; j < before_wrap; j++)
        out[j] = p->halves[0][start + j] + p->across_dc[j] * p->halves[1][start + j];
    for (int j = before_wrap; j < p->delays; j++)
        out[j] = p->halves[0][j - before_wrap] + p->across_dc[j] * p->halves[1][j - before_wrap];
}

static void expect_paths_near(ltea_crs_paths *p, int delay, int reach)
{
    for (int j = max_int(delay - reach, 0); j <= min_int(delay + reach, p->delays - 1); j++)
        p->level[j] = p->near_level;
}

static void start_search(ltea_crs_paths *p, const ltea_crs_pilots *pilots, float turns)
{
    p->first = (int)lroundf(-turns * (float)(SPACING * p->delays)) - p->delays / 2;
    p->count = 0;
    for (int j = 0; j < p->delays; j++) {
        p->across_dc[j] = turn(p, p->first + j, 1);
        p->staggered[j] = turn(p, p->first + j, SPACING / 2);
        p->norm[j] = (float)(2 * p->cell.n_prb);
        p->level[j] = p->far_level;
    }
    expect_paths_near(p, p->delays / 2, (int)(NEAR_MEAN * p->delays));
    for (int link = 0; link < p->cell.crs_ports * p->antennas; link++) {
        const int port = link / p->antennas;
        for (int point = 0; point < p->points; point += point_step(port))
            correlate(p, (*pilots)[port][point][link % p->antennas], row_of(p, link, point));
        memset(row_of(p, link, p->points), 0, sizeof(ltea_cf) * (POINTS - p->points) * p->delays);
    }
}

/* The power of each delay's correlation, summed in phase over the symbols. It is scaled so that
 * noise alone gives about the delay's norm. */
static void sum_energies(ltea_crs_paths *p)
{
    const int links = p->cell.crs_ports * p->antennas;
    float *restrict energy = p->energy;
    memset(energy, 0, p->delays * sizeof *energy);
    for (int link = 0; link < links; link++) {
        const int port = link / p->antennas;
        const int step = point_step(port);
        const int lower = offset_of(p, port, 0) < SPACING / 2 ? 0 : step;
        const ltea_cf *low = row_of(p, link, lower);
        const ltea_cf *high = row_of(p, link, step - lower);
        const int slot = 2 * p->delays;
        const float scale = 1 / (p->noise_power * (float)(ceil_div(p->points, step) * links));
        for (int j = 0; step == 1 && j < p->delays; j++)
            energy[j] += scale * power_of(low[j] + low[slot + j] +
                                          p->staggered[j] * (high[j] + high[slot + j]));
        for (int j = 0; step == 2 && j < p->delays; j++)
            energy[j] += scale * power_of(low[j] + p->staggered[j] * high[j]);
    }
}

/* The delay that explains most among those that are worth a path, or -1. One path is always
 * taken. */
static int best_delay(const ltea_crs_paths *p)
{
    int best = -1;
    float most = 0;
    for (int j = 0; j < p->delays; j++) {
        if (p->energy[j] > most * p->norm[j] && p->norm[j] > 0 &&
            (p->energy[j] > p->level[j] * p->norm[j] || (p->count == 0 && j == p->delays / 2))) {
            most = p->energy[j] / p->norm[j];
            best = j;
        }
    }
    return best;
}

/* Over the noise that is left when the symbols are averaged. A path that moves fast may show more
 * in the single symbols than in their sum. */
static float variance_at(const ltea_crs_paths *p, int delay)
{
    float sum = 0;
    int rows = 0;
    for (int link = 0; link < p->cell.crs_ports * p->antennas; link++) {
        for (int point = 0; point < p->points; point += point_step(link / p->antennas), rows++)
            sum += power_of(row_of(p, link, point)[delay]);
    }
    const float norm = p->norm[delay];
    const float apart = (float)p->points * (sum / (p->noise_power * (float)rows * norm) - 1);
    return fmaxf(fmaxf(p->energy[delay] / norm - 1, apart), 0.5F) / norm;
}

static void add_path(ltea_crs_paths *p, int delay, float variance)
{
    const float weight = 1 / (1 / variance + p->norm[delay]);
    const ltea_cf *inputs[MAX_PATHS + 1] = {p->gram + p->delays - delay};
    ltea_cf weights[MAX_PATHS + 1] = {1};
    for (int k = 0; k < p->count; k++) {
        inputs[1 + k] = p->columns + k * p->delays;
        weights[1 + k] = -p->paths[k].weight * conjf(inputs[1 + k][delay]);
    }
    ltea_cf *column = p->columns + p->count * p->delays;
    ltea_kernels()->mix(inputs, weights, 1 + p->count, p->delays, false, column);
    path *added = p->paths + p->count++;
    added->delay = delay;
    added->share = weight * p->norm[delay];
    added->weight = weight;
    for (int j = 0; j < p->delays; j++)
        p->norm[j] -= weight * power_of(column[j]);
    for (int link = 0; link < p->cell.crs_ports * p->antennas; link++) {
        for (int point = 0; point < p->points; point += point_step(link / p->antennas)) {
            ltea_cf *row = row_of(p, link, point);
            added->gains[link][point] = weight * row[delay];
            ltea_kernels()->mix(&(const ltea_cf *){column}, &(ltea_cf){-weight * row[delay]}, 1,
                                p->delays, true, row);
        }
    }
}

/* An urban channel that is in time: its power falls away within 2 us, in the grid's steps of 0.35
 * us from one before the first path on. Other paths must be clear to count. */
static void add_usual_paths(ltea_crs_paths *p, float snr)
{
    static const float SHARES[] = {0.08F, 0.4F, 0.25F, 0.11F, 0.06F, 0.04F, 0.03F, 0.03F};
    for (int i = 0; i < LENGTH(SHARES); i++)
        add_path(p, p->delays / 2 - 1 + i, (float)p->points * snr * SHARES[i]);
    for (int j = 0; j < p->delays; j++)
        p->level[j] = p->far_level;
}

static void make_response(const ltea_crs_paths *p, int steps, ltea_cf *out)
{
    const int half = ltea_subcarriers(&p->cell) / 2;
    const int circle = SPACING * p->delays;
    const int step = (-steps % circle + circle) % circle;
    for (int k = 0, at = 0; k <= 2 * half; k++) {
        out[k - (k > half)] = p->turns[at]; /* DC's value is overwritten */
        at += step - (at + step >= circle ? circle : 0);
    }
}

bool ltea_crs_paths_find(ltea_crs_paths *p, const ltea_crs_pilots *pilots, int points, float power,
                         float noise_power, float turns, float *error_power)
{
    const int pilots_in_symbol = 2 * p->cell.n_prb;
    p->points = points;
    p->noise_power = noise_power;
    const bool weak = p->cell.n_prb == NARROWEST && power < WEAK_SNR * noise_power;
    start_search(p, pilots, weak ? 0 : turns);
    if (weak)
        add_usual_paths(p, fmaxf(power / noise_power, LEAST_SNR));
    for (;;) {
        sum_energies(p);
        const int delay = best_delay(p);
        if (delay < 0)
            break;
        const float variance = variance_at(p, delay);
        if (p->count == MAX_PATHS || !(variance * (float)pilots_in_symbol < MOST_CONDITION))
            return false;
        add_path(p, delay, variance);
        expect_paths_near(p, delay, (int)(NEAR_PATH * p->delays / pilots_in_symbol));
    }
    if (p->count == 0)
        return false;
    *error_power = 0;
    for (int k = 0; k < p->count; k++) {
        const path *one = p->paths + k;
        *error_power += one->share * noise_power / (float)pilots_in_symbol;
        make_response(p, p->first + one->delay, p->responses + k * ltea_subcarriers(&p->cell));
    }
    return true;
}

void ltea_crs_paths_channel(const ltea_crs_paths *p, int port, int point, int antenna, ltea_cf *out)
{
    const int subcarriers = ltea_subcarriers(&p->cell);
    const int offset = offset_of(p, port, point);
    const ltea_cf *responses[MAX_PATHS];
    ltea_cf gains[MAX_PATHS];
    for (int k = p->count - 1; k >= 0; k--) {
        ltea_cf later = 0;
        for (int m = k + 1; m < p->count; m++)
            later += conjf(p->columns[k * p->delays + p->paths[m].delay]) * gains[m];
        gains[k] =
            p->paths[k].gains[port * p->antennas + antenna][point] - p->paths[k].weight * later;
    }
    for (int k = 0; k < p->count; k++) {
        responses[k] = p->responses + k * subcarriers;
        gains[k] *= turn(p, p->first + p->paths[k].delay, offset);
    }
    ltea_kernels()->mix(responses, gains, p->count, subcarriers, false, out);
}
