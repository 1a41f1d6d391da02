#include "procedures/ul_prediction.h"

#include <ltea/codebook.h>
#include <ltea/mmse.h>

#include "base/base.h"

enum { PORTS = LTEA_MAX_UPLINK_LAYERS, PROBES = LTEA_SRS_PROBES };

/* Writes the channel of each layer, [layers][antennas][PROBES]. Transmit diversity is taken as a
 * beam that turns from probe to probe, which errs on the safe side. */
static void precode(const ltea_ul_sharer *s, int antennas, ltea_cf *out)
{
    ltea_cf precoder[PORTS * PORTS];
    ltea_uplink_codebook_matrix(s->ports, s->layers, s->pmi, precoder, NULL);
    const float gain = powf(10, s->gain_db / 20);
    memset(out, 0, sizeof *out * s->layers * antennas * PROBES);
    for (int i = 0; i < s->layers * s->ports; i++) {
        const int layer = i / s->ports, port = i % s->ports;
        ltea_cf weights[PROBES];
        for (int n = 0; n < PROBES; n++)
            weights[n] = gain * precoder[port * s->layers + layer] *
                         (s->diversity ? ltea_twelfths(3 * port * n) : 1);
        for (int antenna = 0; antenna < antennas; antenna++) {
            for (int n = 0; n < PROBES; n++)
                out[(layer * antennas + antenna) * PROBES + n] +=
                    weights[n] * s->channel->gain[port][antenna][n];
        }
    }
}

void ltea_ul_predict(ltea_ul_sharer *sharers, int count, int antennas)
{
    static const ltea_cf SILENCE[LTEA_MAX_ANTENNAS * PROBES];
    ltea_cf channel[LTEA_MAX_LAYERS * LTEA_MAX_ANTENNAS * PROBES];
    ltea_cf symbols[LTEA_MAX_LAYERS * PROBES];
    float sinr[LTEA_MAX_LAYERS * PROBES] = {0};
    int layers = 0;
    for (int i = 0; i < count; layers += sharers[i++].layers)
        precode(&sharers[i], antennas, channel + layers * antennas * PROBES);
    ltea_mmse_detect(antennas, layers, 0, SILENCE, channel, 1, PROBES, symbols, sinr, NULL);

    /* The inverse DFT gives every symbol the mean of the subcarriers' errors. */
    const float *row = sinr;
    for (ltea_ul_sharer *s = sharers; s < sharers + count; s++) {
        for (int layer = 0; layer < s->layers; layer++, row += PROBES) {
            float error = 0;
            for (int n = 0; n < PROBES; n++)
                error += 1 / (1 + row[n]) / PROBES;
            s->sinr_db[layer] = 10 * log10f(fminf(fmaxf(1 / error - 1, 1e-3F), 1e5F));
        }
    }
}

float ltea_ul_codeword_db(const ltea_ul_sharer *s, int codewords, int q)
{
    const int first = q * (s->layers / codewords);
    const int end = q + 1 == codewords ? s->layers : s->layers / codewords;
    float sum = 0;
    for (int layer = first; layer < end; layer++)
        sum += s->sinr_db[layer];
    return sum / (float)(end - first);
}
