#include "csi/csi_sinr.h"

#include <ltea/mmse.h>

#include "simd/kernels.h"

/* With as many layers as antennas, the weakest hangs on the channel's smallest singular value,
 * which ages fastest. This is what that costs before the report is used. */
static const float FULL_LOAD_LOSS = 1.4F;

/* SFBC adds up the power of all paths. With FSTD, the pairs of REs take turns on two ports each. */
static void find_diversity_sinr(ltea_csi_estimator *e, const ltea_cf *channel, int count,
                                float noise_power)
{
    const int step = e->ports / 2;
    for (int k = 0; k < count; k++) {
        float power = 0;
        for (int port = k / 2 % step; port < e->ports; port += step) {
            for (int antenna = 0; antenna < e->antennas; antenna++)
                power += power_of(channel[(port * e->antennas + antenna) * count + k]);
        }
        e->sinr[k] = power / (2 * noise_power + 1e-12F * power + 1e-30F);
    }
}

float ltea_csi_load_loss(const ltea_csi_estimator *e, int rank)
{
    return rank > 1 && rank == e->antennas ? FULL_LOAD_LOSS : 1;
}

ltea_layer_mapping ltea_csi_data_mapping(const ltea_csi_estimator *e, int rank)
{
    return ltea_layer_mapping_in(&e->cell.layer_mappings,
                                 min_int(e->config.mapping, LTEA_MAPPING_LTE), rank, 0);
}

int ltea_csi_cancelled_layers(const ltea_csi_estimator *e, int rank)
{
    if (!(e->receiver & LTEA_RECEIVER_SIC))
        return 0;
    const ltea_layer_mapping mapping =
        e->data_mapping == LTEA_AUTO
            ? ltea_csi_data_mapping(e, rank)
            : ltea_layer_mapping_in(&e->cell.layer_mappings, e->data_mapping, rank, 0);
    return mapping.codewords == 2 ? mapping.layers_of[0] : 0;
}

/* Writes the SINRs of the layers from `first` on. The detector takes all noise for white. Where
 * some has a direction, that goes through it as a signal, and replaces as much white noise. A small
 * step in the noise power tells how much of a layer's error that is. */
static void detect(ltea_csi_estimator *e, int first, int rank, int count, float noise_power)
{
    static const float STEP = 0.05F;
    const int plane = e->antennas * count;
    const ltea_cf *channel = e->effective + first * plane;
    ltea_cf *passed = e->signal + plane;
    float *sinr = e->sinr + first * count;
    ltea_mmse_detect(e->antennas, rank - first, 0, e->signal, channel, noise_power, count, passed,
                     sinr, NULL);
    if (e->noise.white == 1)
        return;
    for (int i = 0; i < plane; i++)
        e->signal[i] = e->noise.along[i / count];
    float *stepped = e->gathered;
    ltea_mmse_detect(e->antennas, rank - first, 0, e->signal, channel, noise_power * (1 + STEP),
                     count, passed, stepped, NULL);
    for (int i = 0; i < (rank - first) * count; i++) {
        const float of_noise = fminf(fmaxf((sinr[i] / (stepped[i] + 1e-20F) - 1) / STEP, 0), 1);
        sinr[i] /=
            1 - of_noise * (1 - e->noise.white) + sinr[i] * noise_power * power_of(passed[i]);
    }
}

void ltea_csi_find_sinr(ltea_csi_estimator *e, const ltea_cf *channel, int count, int rank, int pmi,
                        float noise_power)
{
    noise_power = noise_power / e->data_power * (1 + LTEA_ESTIMATION_LOSS * (float)rank) *
                  ltea_csi_load_loss(e, rank);
    if (e->open_loop && rank == 1) {
        find_diversity_sinr(e, channel, count, noise_power);
        return;
    }
    const int plane = e->antennas * count;
    /* One precoder serves whole planes; a cycle changes it from element to element. */
    const int run = pmi == LTEA_NO_PMI ? 1 : plane;
    for (int at = 0; at < plane; at += run) {
        const int entry = e->open_loop ? at % count % e->codebook_size[rank - 1]
                          : pmi == LTEA_NO_PMI
                              ? e->cycle[rank - 1][at % count / rank % e->cycle_length[rank - 1]]
                              : pmi;
        const ltea_cf *in[LTEA_MAX_ANTENNAS];
        ltea_cf column[LTEA_MAX_ANTENNAS];
        for (int layer = 0; layer < rank; layer++) {
            for (int port = 0; port < e->ports; port++) {
                in[port] = channel + port * plane + at;
                column[port] = e->codebook[rank - 1][entry][port * rank + layer];
            }
            ltea_kernels()->mix(in, column, e->ports, run, false,
                                e->effective + layer * plane + at);
        }
    }
    memset(e->sinr, 0, sizeof *e->sinr * rank * count);
    detect(e, 0, rank, count, noise_power);
    const int first = ltea_csi_cancelled_layers(e, rank);
    if (first > 0)
        detect(e, first, rank, count, noise_power / ltea_csi_load_loss(e, rank));
}
