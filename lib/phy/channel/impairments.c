#include "channel/impairments.h"

#include "base/base.h"
#include "channel/random.h"

#include <volk/volk.h>

struct ltea_impairments {
    int antennas, samples, fft_size;
    double step;    /* of the phase, in turns for each sample */
    float variance; /* of its random step, in turns squared */
    double phase;   /* in turns */
    ltea_cf direct; /* the mixer gives direct * x + image * conj(x) */
    ltea_cf image;
    ltea_random random;
    ltea_cf *oscillator; /* over the last subframe */
};

bool ltea_has_impairments(const ltea_fading_config *c)
{
    return c->cfo_hz != 0 || c->phase_noise_hz != 0 || c->iq_gain_db != 0 || c->iq_phase_deg != 0;
}

ltea_impairments *ltea_impairments_create(const ltea_cell *cell, const ltea_fading_config *c,
                                          ltea_error *error)
{
    if (!ltea_check_range(error, "cfo_hz", c->cfo_hz, -500e3, 500e3) ||
        !ltea_check_range(error, "phase_noise_hz", c->phase_noise_hz, 0, 100e3) ||
        !ltea_check_range(error, "iq_gain_db", c->iq_gain_db, -20, 20) ||
        !ltea_check_range(error, "iq_phase_deg", c->iq_phase_deg, -45, 45))
        return NULL;
    ltea_impairments *m = ltea_create(sizeof *m, error);
    if (!m)
        return NULL;
    const double rate = 1000.0 * ltea_subframe_samples(cell);
    /* I passes as it is, and Q has the gain and the skew. */
    const ltea_cf q = (float)pow(10, c->iq_gain_db / 20) * phasor(c->iq_phase_deg / 360);
    *m = (ltea_impairments){
        .antennas = c->rx_antennas,
        .samples = ltea_subframe_samples(cell),
        .fft_size = ltea_fft_size(cell),
        .step = c->cfo_hz / rate,
        /* A phase that walks by 2 pi B radians squared in a second has a line B wide. */
        .variance = (float)(c->phase_noise_hz / (2 * M_PI * rate)),
        .direct = (1 + conjf(q)) / 2,
        .image = (1 - q) / 2,
        .random = ltea_random_make(c->seed, 2)};
    ADD_ARRAY(m, oscillator, m->samples, error);
    return ltea_finish(m);
}

/* Each of the two parts of complex noise has half of its power. */
static void draw_steps(ltea_impairments *m, float variance, int count)
{
    memset(m->oscillator, 0, count * sizeof *m->oscillator);
    if (variance > 0)
        ltea_random_add_noise(&m->random, 2 * variance, count, m->oscillator);
}

void ltea_impairments_apply(ltea_impairments *m, ltea_cf *const *samples)
{
    draw_steps(m, m->variance, m->samples);
    for (int n = 0; n < m->samples; n++) {
        const double step = m->step + crealf(m->oscillator[n]);
        m->oscillator[n] = phasor(m->phase);
        m->phase += step;
    }
    m->phase = fmod(m->phase, 1);
    for (int antenna = 0; antenna < m->antennas; antenna++) {
        ltea_cf *x = samples[antenna];
        volk_32fc_x2_multiply_32fc(x, x, m->oscillator, m->samples);
        for (int n = 0; n < m->samples; n++)
            x[n] = m->direct * x[n] + m->image * conjf(x[n]);
    }
}

void ltea_impairments_skip(ltea_impairments *m, int subframes)
{
    const double samples = (double)subframes * m->samples;
    ltea_cf walk = 0;
    if (m->variance > 0)
        ltea_random_add_noise(&m->random, (float)(2 * m->variance * samples), 1, &walk);
    m->phase = fmod(m->phase + m->step * samples + crealf(walk), 1);
}

ltea_cf ltea_impairments_gain(const ltea_impairments *m, int middle)
{
    ltea_cf sum = 0;
    for (int n = 0; n < m->fft_size; n++)
        sum += m->oscillator[middle - m->fft_size / 2 + n];
    return m->direct * sum / (float)m->fft_size;
}
