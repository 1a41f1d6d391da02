#include <ltea/qam.h>
#include <ltea/sequence.h>

#include "base/base.h"
#include "grid/fft.h"
#include "simd/kernels.h"
#include "uplink/pusch_diversity.h"
#include "uplink/uci.h"

enum { MAX_BITS = MAX_PLACES * 2 * 6 };

struct ltea_pusch_modulator {
    ltea_cf spread[LTEA_MAX_UPLINK_LAYERS][MAX_BAND];
    ltea_cf layers[LTEA_MAX_UPLINK_LAYERS * MAX_PLACES];
    ltea_cf codewords[LTEA_MAX_CODEWORDS][2 * MAX_PLACES];
    uint8_t multiplexed[MAX_BITS], interleaved[MAX_BITS], scrambling[MAX_BITS];
    int16_t places[MAX_PLACES];
    ltea_sch_encoder *encoder;
};

ltea_pusch_modulator *ltea_pusch_modulator_create(ltea_error *error)
{
    ltea_pusch_modulator *m = ltea_create(sizeof *m, error);
    if (!m)
        return NULL;
    m->encoder = ltea_add_part(m, ltea_sch_encoder_create(error));
    return ltea_finish(m);
}

void ltea_pusch_modulator_destroy(ltea_pusch_modulator *modulator)
{
    ltea_free(modulator);
}

static bool make_codeword(ltea_pusch_modulator *m, const ltea_pusch_plan *plan, int q,
                          const uint8_t *payload, const ltea_uci *uci, ltea_error *error)
{
    const ltea_sch_format *format = &plan->formats[q];
    const int width = format->q_m * format->layers;
    const int places = plan->symbols * plan->subcarriers;
    const int cqi_bits = q == plan->cqi_codeword ? plan->cqi_symbols * width : 0;
    if (cqi_bits > 0)
        ltea_cqi_encode(uci->cqi, plan->grant.cqi_bits, cqi_bits, m->multiplexed);
    if (plan->grant.data &&
        !ltea_sch_encode(m->encoder, format, payload, m->multiplexed + cqi_bits, error))
        return false;
    for (int i = 0; i < places - plan->ri_symbols; i++)
        memcpy(m->interleaved + m->places[i] * width, m->multiplexed + i * width, width);
    ltea_scramble(plan->scrambling[q], m->interleaved, places * width, m->interleaved);
    if (plan->ri_symbols + plan->ack_symbols > 0)
        ltea_gold_bits(plan->scrambling[q], 0, places * width, m->scrambling);
    ltea_uci_put(plan, q, UCI_RI, uci->ri, m->scrambling, m->interleaved);
    if (uci->ack_present)
        ltea_uci_put(plan, q, UCI_ACK, uci->ack, m->scrambling, m->interleaved);
    return ltea_qam_map(format->q_m, m->interleaved, places * format->layers, m->codewords[q],
                        error);
}

bool ltea_pusch_modulate(ltea_pusch_modulator *m, const ltea_pusch_plan *plan,
                         const uint8_t *const *payloads, const ltea_uci *uci, ltea_cf *ports,
                         ltea_error *error)
{
    static const ltea_uci NONE;
    const ltea_uplink_grant *grant = &plan->grant;
    if (!ltea_check_pusch_plan(plan->cell, plan, error))
        return false;
    if (!uci && grant->ack_bits + grant->ri_bits + grant->cqi_bits > 0)
        return ltea_fail(error, "the grant has control information, and none was given");
    fftwf_plan dft = ltea_fft_plan(plan->subcarriers, false);
    if (!dft)
        return ltea_fail_memory(error);
    ltea_data_places(plan, m->places);
    for (int q = 0; q < grant->codewords; q++) {
        if (!make_codeword(m, plan, q, grant->data ? payloads[q] : NULL, uci ? uci : &NONE, error))
            return false;
    }
    const int places = plan->symbols * plan->subcarriers;
    ltea_layer_map(
        &plan->mapping, (const void *[]){m->codewords[0], m->codewords[1]}, places, sizeof(ltea_cf),
        (void *[]){m->layers, m->layers + places, m->layers + 2 * places, m->layers + 3 * places});

    const int size = ltea_grid_size(plan->cell);
    const ltea_cf *spread[] = {m->spread[0], m->spread[1], m->spread[2], m->spread[3]};
    ltea_cf weights[LENGTH(plan->precoder)];
    for (int i = 0; i < LENGTH(weights); i++)
        weights[i] = plan->precoder[i] / sqrtf((float)plan->subcarriers);
    if (grant->diversity)
        weights[0] = 1 / sqrtf((float)(grant->ports * plan->subcarriers));
    memset(ports, 0, sizeof *ports * grant->ports * size);
    for (int i = 0; i < plan->symbols; i++) {
        for (int layer = 0; layer < grant->layers; layer++)
            fftwf_execute_dft(dft, m->layers + layer * places + i * plan->subcarriers,
                              m->spread[layer]);
        ltea_cf *row =
            ports + plan->symbol[i] * ltea_subcarriers(plan->cell) +
            plan->first_prb[2 * plan->symbol[i] / ltea_symbols(plan->cell)] * LTEA_PRB_SUBCARRIERS;
        for (int port = 0; port < (grant->diversity ? 1 : grant->ports); port++)
            ltea_kernels()->mix(spread, weights + port * grant->layers, grant->layers,
                                plan->subcarriers, false, row + port * size);
    }
    if (grant->diversity)
        ltea_diversity_encode(plan, ports);
    return true;
}
