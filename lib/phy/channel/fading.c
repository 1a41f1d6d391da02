/* Each path of each link is a sum of sinusoids whose angles of arrival are spread around the
 * circle, which gives the classical Doppler spectrum. The gains are computed at knots, and are
 * linear between them. */
#include "channel/fading_stream.h"

#include "base/base.h"
#include "channel/impairments.h"
#include "channel/models.h"
#include "channel/random.h"
#include "grid/numerology.h"
#include "grid/resampler.h"
#include "simd/kernels.h"

enum {
    SINUSOIDS = 32,
    DELAY_TAPS = 16, /* of the filter that makes a delay between samples */
    LOOK_AHEAD = DELAY_TAPS / 2 - 1,
    CHUNK = FADING_CHUNK, /* samples that stay in the cache for all paths; divides every subframe */
    MAX_INPUTS = LTEA_MAX_TAPS * LTEA_MAX_ANTENNAS,
};

/* The fastest sinusoid turns by at most this between knots, for an error below -60 dB. */
static const double MAX_KNOT_RADIANS = 0.08;
static const double LINE_OF_SIGHT_DOPPLER = 0.7;

typedef struct {
    int taps;
    int newest; /* the delay of the first tap, in samples */
    ltea_cf weights[DELAY_TAPS];
    float amplitude;
    ltea_cf ramp[MAX_BAND];              /* the delay on each subcarrier */
    double cosine[MAX_LINKS][SINUSOIDS]; /* of the angle of arrival */
    double complex phase[MAX_LINKS][SINUSOIDS];
    double complex step[MAX_LINKS][SINUSOIDS]; /* from one knot to the next */
} path;

struct ltea_fading {
    ltea_fading_config config;
    double rate;
    int samples; /* in a subframe */
    int history; /* samples before it that the paths reach */
    int symbols, subcarriers;
    int middle[LTEA_MAX_SYMBOLS]; /* of each symbol, in samples */
    int path_count;
    int knot_distance; /* in samples; a multiple or a divisor of CHUNK */
    int since_knot;
    float noise_power;
    ltea_random noise;
    bool line_of_sight;
    path *paths;
    ltea_impairments *impairments; /* or NULL */
    float root[MAX_LINKS * MAX_LINKS];
    /* By receive antenna, then by transmit antenna and path. */
    ltea_cf gains[LTEA_MAX_ANTENNAS][MAX_INPUTS];
    ltea_cf next_gains[LTEA_MAX_ANTENNAS][MAX_INPUTS];
    ltea_cf changes[LTEA_MAX_ANTENNAS][MAX_INPUTS];
    ltea_cf at_symbol[LTEA_MAX_SYMBOLS][LTEA_MAX_ANTENNAS][MAX_INPUTS];

    ltea_cf (*delayed)[CHUNK];
    ltea_cf *input; /* for each antenna: the history, the subframe, LOOK_AHEAD zeros */
};

static ltea_cf *input_of(ltea_fading *f, int antenna)
{
    return f->input + antenna * (f->history + f->samples + LOOK_AHEAD) + f->history;
}

/* A sinc under a Kaiser window, flat over the 70 % of the band that a cell fills at most. */
static void make_delay_filter(double delay, path *p)
{
    static const double BETA = 7;
    const int whole = (int)delay;
    p->taps = delay == whole ? 1 : DELAY_TAPS;
    p->newest = delay == whole ? whole : whole - LOOK_AHEAD;
    for (int i = 0; i < p->taps; i++) {
        const double offset = p->newest + i - delay;
        p->weights[i] = (float)(sinc(offset) * ltea_kaiser(2 * offset / DELAY_TAPS, BETA));
    }
}

static void make_steps(ltea_fading *f)
{
    const double sample_radians = 2 * M_PI * f->config.doppler_hz / f->rate;
    f->knot_distance = 1;
    while (f->knot_distance < 1 << 15 && 2 * f->knot_distance * sample_radians <= MAX_KNOT_RADIANS)
        f->knot_distance *= 2;
    for (path *p = f->paths; p < f->paths + f->path_count; p++) {
        for (int link = 0; link < f->config.tx_antennas * f->config.rx_antennas; link++) {
            for (int n = 0; n < SINUSOIDS; n++)
                p->step[link][n] = cexp(I * sample_radians * f->knot_distance * p->cosine[link][n]);
        }
    }
}

/* All its sinusoids are one, on every link. */
static void make_line_of_sight(path *p)
{
    p->amplitude /= sqrtf(SINUSOIDS);
    for (int i = 0; i < MAX_LINKS * SINUSOIDS; i++) {
        p->cosine[i / SINUSOIDS][i % SINUSOIDS] = LINE_OF_SIGHT_DOPPLER;
        p->phase[i / SINUSOIDS][i % SINUSOIDS] = p->phase[0][0];
    }
}

static void make_paths(ltea_fading *f, const ltea_taps *profile)
{
    double total = 0;
    for (int i = 0; i < profile->count; i++)
        total += pow(10, profile->power_db[i] / 10);
    ltea_random random = ltea_random_make(f->config.seed, 0);
    for (int i = 0; i < profile->count; i++) {
        path *p = &f->paths[i];
        make_delay_filter(profile->delay_ns[i] * 1e-9 * f->rate, p);
        for (int k = 0; k < f->subcarriers; k++) {
            const int from_centre = k - f->subcarriers / 2;
            const double bin =
                from_centre + (f->config.direction == LTEA_UPLINK ? 0.5 : from_centre >= 0);
            p->ramp[k] = phasor(-bin * LTEA_SUBCARRIER_HZ * profile->delay_ns[i] * 1e-9);
        }
        p->amplitude = (float)sqrt(pow(10, profile->power_db[i] / 10) / total / SINUSOIDS);
        for (int link = 0; link < f->config.tx_antennas * f->config.rx_antennas; link++) {
            for (int n = 0; n < SINUSOIDS; n++) {
                const double angle = M_PI * (n + ltea_random_uniform(&random)) / SINUSOIDS;
                p->cosine[link][n] = cos(angle);
                p->phase[link][n] = precise_phasor(ltea_random_uniform(&random));
            }
        }
    }
    if (f->line_of_sight)
        make_line_of_sight(f->paths);
    make_steps(f);
}

/* Columns of a DFT matrix, from first_column on. Each column is turned by an angle that no codebook
 * has, so that with fewer receive antennas no precoder falls exactly into the null space. */
static void set_fixed_gains(ltea_fading *f)
{
    const int size = max_int(f->config.tx_antennas, f->config.rx_antennas);
    for (int rx = 0; rx < f->config.rx_antennas; rx++) {
        for (int tx = 0, n = f->config.first_column; tx < f->config.tx_antennas; tx++, n++)
            f->gains[rx][tx] = phasor((double)(-(rx + f->config.first_row) * n) / size +
                                      n * n * (M_SQRT2 - 1) / 2);
    }
}

static void advance_knot(ltea_fading *f)
{
    const int tx_antennas = f->config.tx_antennas;
    const int links = tx_antennas * f->config.rx_antennas;
    for (int i = 0; i < f->path_count; i++) {
        path *p = &f->paths[i];
        ltea_cf independent[MAX_LINKS];
        for (int link = 0; link < links; link++) {
            double complex sum = 0;
            for (int n = 0; n < SINUSOIDS; n++) {
                sum += p->phase[link][n];
                p->phase[link][n] *= p->step[link][n];
            }
            independent[link] = p->amplitude * (ltea_cf)sum;
        }
        for (int link = 0; link < links; link++) {
            ltea_cf gain = 0;
            for (int other = 0; other < links; other++)
                gain += f->root[link * links + other] * independent[other];
            gain = i == 0 && f->line_of_sight ? independent[link] : gain;
            const int rx = link / tx_antennas;
            const int input = link % tx_antennas * f->path_count + i;
            f->gains[rx][input] = f->next_gains[rx][input];
            f->next_gains[rx][input] = gain;
            f->changes[rx][input] = gain - f->gains[rx][input];
        }
    }
    f->since_knot = 0;
}

static bool check_snr(double snr_db, ltea_error *error)
{
    return snr_db == INFINITY || ltea_check_range(error, "snr_db", snr_db, -100, 300);
}

ltea_fading *ltea_fading_create(const ltea_cell *cell, const ltea_fading_config *config,
                                ltea_error *error)
{
    return ltea_fading_create_at(cell, 1000.0 * ltea_subframe_samples(cell), config, error);
}

ltea_fading *ltea_fading_create_at(const ltea_cell *cell, double rate,
                                   const ltea_fading_config *config, ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_fading_config_check(config, error) ||
        !check_snr(config->snr_db, error))
        return NULL;
    ltea_fading *f = ltea_create(sizeof *f, error);
    if (!f)
        return NULL;
    const ltea_taps *taps = ltea_taps_of(config);
    ltea_fading_set_snr(f, config->snr_db, NULL);
    f->config = *config;
    f->rate = rate;
    f->samples = ltea_subframe_samples(cell);
    f->path_count = taps->count;
    f->line_of_sight = taps->line_of_sight;
    for (int i = 0; i < taps->count; i++)
        f->history = max_int(f->history, (int)(taps->delay_ns[i] * 1e-9 * rate) + DELAY_TAPS);
    ADD_ARRAY(f, paths, taps->count, error);
    ADD_ARRAY(f, delayed, config->tx_antennas * taps->count, error);
    ADD_ARRAY(f, input, config->tx_antennas * (f->history + f->samples + LOOK_AHEAD), error);
    if (ltea_has_impairments(config))
        ADD_PART(f, impairments, ltea_impairments_create(cell, config, error));
    if (!ltea_finish(f))
        return NULL;
    f->symbols = ltea_symbols(cell);
    f->subcarriers = ltea_subcarriers(cell);
    for (int l = 0, end = 0; l < f->symbols; l++) {
        end += ltea_cp_samples(cell, l) + ltea_fft_size(cell);
        f->middle[l] = end - ltea_fft_size(cell) / 2;
    }
    f->noise = ltea_random_make(config->seed, 1);
    make_paths(f, taps);
    if (config->profile == LTEA_PROFILE_AWGN) {
        f->config.doppler_hz = 0;
        set_fixed_gains(f);
    } else {
        ltea_correlation_root(config, f->root);
        advance_knot(f);
        advance_knot(f);
    }
    return f;
}

void ltea_fading_destroy(ltea_fading *fading)
{
    ltea_free(fading);
}

bool ltea_fading_set_snr(ltea_fading *fading, double snr_db, ltea_error *error)
{
    if (!check_snr(snr_db, error))
        return false;
    fading->noise_power = (float)pow(10, -snr_db / 10);
    return true;
}

bool ltea_fading_set_doppler(ltea_fading *f, double doppler_hz, ltea_error *error)
{
    const bool fixed = f->config.profile == LTEA_PROFILE_AWGN;
    if (!ltea_check_range(error, "the channel's Doppler", doppler_hz, 0,
                          fixed ? 0 : MAX_DOPPLER_HZ))
        return false;
    if (doppler_hz == f->config.doppler_hz)
        return true;
    /* The present becomes a knot. */
    const float along = (float)f->since_knot / (float)f->knot_distance;
    for (int rx = 0; rx < f->config.rx_antennas; rx++) {
        for (int i = 0; i < f->config.tx_antennas * f->path_count; i++)
            f->next_gains[rx][i] = f->gains[rx][i] + along * f->changes[rx][i];
    }
    f->config.doppler_hz = doppler_hz;
    make_steps(f);
    advance_knot(f);
    return true;
}

static void note_gains(ltea_fading *f, int symbol, int samples_ahead)
{
    const float along = (float)(f->since_knot + samples_ahead) / (float)f->knot_distance;
    for (int rx = 0; rx < f->config.rx_antennas; rx++) {
        for (int i = 0; i < f->config.tx_antennas * f->path_count; i++)
            f->at_symbol[symbol][rx][i] = f->gains[rx][i] + along * f->changes[rx][i];
    }
}

static void move_on(ltea_fading *f, int count)
{
    if (f->config.doppler_hz > 0 && (f->since_knot += count) == f->knot_distance)
        advance_knot(f);
}

static void pass_chunk(ltea_fading *f, const ltea_cf *const *in, int at, int count,
                       ltea_cf *const *out)
{
    ltea_mix_kernel *mix = ltea_kernels()->mix;
    const int inputs = f->config.tx_antennas * f->path_count;
    const ltea_cf *delayed[MAX_INPUTS];
    for (int i = 0; i < inputs; i++) {
        const path *p = &f->paths[i % f->path_count];
        const ltea_cf *taps[DELAY_TAPS];
        delayed[i] = in[i / f->path_count] + at - p->newest;
        if (p->taps == 1)
            continue;
        for (int tap = 0; tap < p->taps; tap++)
            taps[tap] = delayed[i] - tap;
        mix(taps, p->weights, p->taps, count, false, f->delayed[i]);
        delayed[i] = f->delayed[i];
    }

    const bool moving = f->config.doppler_hz > 0;
    const float step = 1 / (float)f->knot_distance;
    const int since_knot = f->since_knot;
    for (int rx = 0; rx < f->config.rx_antennas; rx++) {
        ltea_cf *to = out[rx] + at;
        if (moving) {
            mix(delayed, f->changes[rx], inputs, count, false, to);
            for (int n = 0; n < count; n++)
                to[n] *= (float)(since_knot + n) * step;
        }
        mix(delayed, f->gains[rx], inputs, count, moving, to);
    }
}

ltea_fading_reach ltea_fading_reach_of(const ltea_fading *f)
{
    ltea_fading_reach reach = {0};
    for (const path *p = f->paths; p < f->paths + f->path_count; p++) {
        reach.before = max_int(reach.before, p->newest + p->taps - 1);
        reach.after = max_int(reach.after, -p->newest);
    }
    return reach;
}

void ltea_fading_pass(ltea_fading *f, const ltea_cf *const *in, int count, ltea_cf *const *out)
{
    const int chunk = min_int(CHUNK, f->knot_distance);
    for (int at = 0; at < count; at += chunk) {
        if (in)
            pass_chunk(f, in, at, chunk, out);
        move_on(f, chunk);
    }
}

void ltea_fading_execute(ltea_fading *f, const ltea_cf *const *in, ltea_cf *const *out)
{
    const ltea_cf *inputs[LTEA_MAX_ANTENNAS] = {0};
    for (int tx = 0; tx < f->config.tx_antennas; tx++) {
        ltea_cf *input = input_of(f, tx);
        inputs[tx] = input;
        memcpy(input - f->history, input + f->samples - f->history, f->history * sizeof *input);
        memcpy(input, in[tx], f->samples * sizeof *input);
    }
    const int count = min_int(CHUNK, f->knot_distance);
    for (int at = 0, symbol = 0; at < f->samples; at += count) {
        for (; symbol < f->symbols && f->middle[symbol] < at + count; symbol++)
            note_gains(f, symbol, f->middle[symbol] - at);
        pass_chunk(f, inputs, at, count, out);
        move_on(f, count);
    }
    for (int rx = 0; f->noise_power > 0 && rx < f->config.rx_antennas; rx++)
        ltea_random_add_noise(&f->noise, f->noise_power, f->samples, out[rx]);
    if (f->impairments)
        ltea_impairments_apply(f->impairments, out);
}

/* Turns every sinusoid on by so many knots, by repeated squaring. */
static void leap(ltea_fading *f, int64_t knots)
{
    for (path *p = f->paths; p < f->paths + f->path_count; p++) {
        for (int link = 0; link < f->config.tx_antennas * f->config.rx_antennas; link++) {
            double complex step[SINUSOIDS];
            memcpy(step, p->step[link], sizeof step);
            for (int64_t left = knots; left > 0; left /= 2) {
                for (int n = 0; n < SINUSOIDS; n++) {
                    p->phase[link][n] *= left % 2 ? step[n] : 1;
                    step[n] *= step[n];
                }
            }
        }
    }
}

void ltea_fading_skip(ltea_fading *f, int subframes)
{
    if (f->impairments && subframes > 0)
        ltea_impairments_skip(f->impairments, subframes);
    if (f->config.doppler_hz == 0 || subframes <= 0)
        return;
    const int64_t samples = f->since_knot + (int64_t)subframes * f->samples;
    const int64_t knots = samples / f->knot_distance;
    leap(f, knots - 2); /* the gains at the last two are needed */
    for (int i = 0; i < 2 && i < knots; i++)
        advance_knot(f);
    f->since_knot = (int)(samples % f->knot_distance);
}

void ltea_fading_response(const ltea_fading *f, ltea_cf *response)
{
    const ltea_cf *ramps[LTEA_MAX_TAPS];
    for (int i = 0; i < f->path_count; i++)
        ramps[i] = f->paths[i].ramp;
    for (int l = 0; l < f->symbols; l++) {
        const ltea_cf common =
            f->impairments ? ltea_impairments_gain(f->impairments, f->middle[l]) : 1;
        for (int link = 0; link < f->config.tx_antennas * f->config.rx_antennas; link++) {
            const ltea_cf *gains = f->at_symbol[l][link % f->config.rx_antennas] +
                                   link / f->config.rx_antennas * f->path_count;
            ltea_cf weights[LTEA_MAX_TAPS];
            for (int i = 0; i < f->path_count; i++)
                weights[i] = common * gains[i];
            ltea_kernels()->mix(ramps, weights, f->path_count, f->subcarriers, false,
                                response + (link * f->symbols + l) * f->subcarriers);
        }
    }
}
