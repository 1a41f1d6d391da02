/* The profile of a root leaves out the prefix, which is up to 46 % of a preamble. It adds the
 * repeats in power, and loses what a frequency offset or a delay between its points takes. For a
 * known delay all that can be had: the band is correlated with the whole preamble in short pieces,
 * and these are added in phase for each of a few frequency offsets. */
#include "uplink/prach_matched.h"

#include "base/base.h"
#include "grid/fft.h"
#include "simd/kernels.h"

#include <volk/volk.h>

enum {
    MAX_PERIODS = 4,
    PIECE = PROFILE_SIZE / 4, /* 200 us, over which no offset matters */
    MAX_PIECES = MAX_PERIODS * PROFILE_SIZE / PIECE,
    MAX_OFFSETS = 7,
    SPAN = (SPREAD_CHIPS - 1) * CHIP_POINTS,
    REACH = SPAN, /* the points that are tried to each side */
    LAGS = 2 * REACH + 1,
};

static const double POINT_SECONDS = 800e-6 / PROFILE_SIZE;
static const double MOST_OFFSET_HZ = 500;
/* Offsets lie so many turns over the preamble apart. One between two of them loses 0.4 dB. */
static const double OFFSET_STEP = 0.33;

struct ltea_prach_matched {
    /* Signals have a sample for each point of a profile. The first three are aligned for FFTW. */
    ltea_cf bins[PROFILE_SIZE], replica[2 * PROFILE_SIZE];
    ltea_cf band[LTEA_MAX_ANTENNAS][MAX_PERIODS * PROFILE_SIZE];
    int antennas, offsets;
    int start, end; /* of the opportunity in `band` */
    int length;     /* of a preamble */
    ltea_cf turns[MAX_OFFSETS][MAX_PIECES];
};

ltea_prach_matched *ltea_prach_matched_create(const ltea_cell *cell,
                                              const ltea_prach_config *config, int antennas,
                                              ltea_error *error)
{
    ltea_prach_matched *m = ltea_create(sizeof *m, error);
    if (!m)
        return NULL;
    const int prefix =
        ltea_prach_prefix(cell, config) * PROFILE_SIZE / (PRACH_RATIO * ltea_fft_size(cell));
    m->antennas = antennas;
    m->start = PROFILE_SIZE - prefix;
    m->end = m->start + (int)(1e-3 * ltea_prach_subframes(config) / POINT_SECONDS);
    m->length = prefix + ltea_prach_repeats(config) * PROFILE_SIZE;
    const double step_hz = OFFSET_STEP / (m->length * POINT_SECONDS);
    const int side = (int)lround(MOST_OFFSET_HZ / step_hz);
    m->offsets = min_int(2 * side + 1, MAX_OFFSETS);
    for (int offset = 0; offset < m->offsets; offset++) {
        const int steps = offset - m->offsets / 2;
        for (int piece = 0; piece < MAX_PIECES; piece++)
            m->turns[offset][piece] = phasor(steps * step_hz * piece * PIECE * POINT_SECONDS);
    }
    return m;
}

int ltea_prach_matched_offsets(const ltea_prach_matched *matched)
{
    return matched->offsets;
}

/* The band is centred, so that a correlation can be interpolated with real weights. */
static void to_time(ltea_prach_matched *m, const ltea_cf *subcarriers, float gain, ltea_cf *out)
{
    for (int k = 0; k < N_ZC / 2; k++)
        m->bins[PROFILE_SIZE - N_ZC / 2 + k] = gain * subcarriers[k];
    for (int k = N_ZC / 2; k < N_ZC; k++)
        m->bins[k - N_ZC / 2] = gain * subcarriers[k];
    fftwf_execute_dft(ltea_fft_plan(PROFILE_SIZE, true), m->bins, out);
}

void ltea_prach_matched_load(ltea_prach_matched *m, int antenna, int period,
                             const ltea_cf *subcarriers, float gain)
{
    to_time(m, subcarriers, gain, m->band[antenna] + period * PROFILE_SIZE);
}

/* Powers at the lags, and halfway between them. Noise alone gives 1 for each antenna. */
typedef struct {
    float at[2 * LAGS - 1];
} fine_profile;

static void add_antenna(const ltea_prach_matched *m, const ltea_cf *band, int first, int end,
                        int point, fine_profile *profiles)
{
    ltea_cf pieces[MAX_PIECES][LAGS];
    const ltea_cf *rows[MAX_PIECES];
    const int count = ceil_div(end - first, PIECE);
    for (int piece = 0; piece < count; piece++) {
        const int from = first + piece * PIECE;
        rows[piece] = pieces[piece];
        for (int lag = 0; lag < LAGS; lag++)
            volk_32fc_x2_conjugate_dot_prod_32fc(
                &pieces[piece][lag], band + from,
                m->replica + (from + 2 * PROFILE_SIZE - (point + lag - REACH)) % PROFILE_SIZE,
                min_int(PIECE, end - from));
    }
    ltea_cf energy = 0;
    volk_32fc_x2_conjugate_dot_prod_32fc(&energy, band + first, band + first, end - first);
    const float scale = crealf(energy) > 1e-30F ? 1 / (PROFILE_SIZE * crealf(energy)) : 0;
    for (int offset = 0; offset < m->offsets; offset++) {
        ltea_cf sum[LAGS];
        ltea_kernels()->mix(rows, m->turns[offset], count, LAGS, false, sum);
        for (int lag = 0; lag < LAGS; lag++)
            profiles[offset].at[2 * lag] += scale * power_of(sum[lag]);
        for (int lag = 1; lag + 2 < LAGS; lag++)
            profiles[offset].at[2 * lag + 1] +=
                scale * power_of(0.585F * (sum[lag] + sum[lag + 1]) -
                                 0.085F * (sum[lag - 1] + sum[lag + 2]));
    }
}

/* Also writes the place of the highest point. */
static float height_of(const fine_profile *profile, ltea_prach_thresholds thresholds, int *peak)
{
    float spread = 0;
    *peak = 0;
    for (int i = 0; i < LENGTH(profile->at); i++) {
        float sum = 0;
        for (int at = i; at <= i + 2 * SPAN && at < LENGTH(profile->at); at += 2 * CHIP_POINTS)
            sum += profile->at[at];
        spread = sum > spread ? sum : spread;
        *peak = profile->at[i] > profile->at[*peak] ? i : *peak;
    }
    return fmaxf(profile->at[*peak] / thresholds.peak, spread / thresholds.spread);
}

float ltea_prach_matched_height(ltea_prach_matched *m, const ltea_cf *spectrum, int point,
                                double delay, ltea_prach_thresholds thresholds, double *place)
{
    const int first = m->start + (int)lround(fmax(delay, 0) / POINT_SECONDS);
    to_time(m, spectrum, 1, m->replica);
    memcpy(m->replica + PROFILE_SIZE, m->replica, PROFILE_SIZE * sizeof *m->replica);
    fine_profile profiles[MAX_OFFSETS] = {0};
    for (int antenna = 0; antenna < m->antennas; antenna++)
        add_antenna(m, m->band[antenna], first, min_int(first + m->length, m->end), point,
                    profiles);
    float best = 0;
    for (int offset = 0; offset < m->offsets; offset++) {
        int peak = 0;
        const float height = height_of(profiles + offset, thresholds, &peak);
        if (height > best) {
            best = height;
            *place = (point + peak / 2.0 - REACH) * N_ZC / PROFILE_SIZE;
        }
    }
    return best;
}
