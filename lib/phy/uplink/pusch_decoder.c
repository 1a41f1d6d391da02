#include <ltea/sequence.h>

#include "base/base.h"
#include "fec/sch_decoder.h"
#include "simd/kernels.h"
#include "uplink/pusch_procedures.h"
#include "uplink/uci.h"

enum { MAX_SYMBOLS = 2 * MAX_PLACES, MAX_BITS = 6 * MAX_SYMBOLS, SPILL = 16 };

struct ltea_pusch_decoder {
    ltea_cf codewords[LTEA_MAX_CODEWORDS][MAX_SYMBOLS];
    float sinr[MAX_SYMBOLS];
    int16_t interleaved[MAX_BITS + SPILL], multiplexed[MAX_BITS + SPILL];
    float cqi[MAX_BITS];
    uint8_t scrambling[LTEA_MAX_CODEWORDS][MAX_BITS];
    int16_t places[MAX_PLACES];
    ltea_sch_decoder *decoder;
};

ltea_pusch_decoder *ltea_pusch_decoder_create(int max_iterations, ltea_error *error)
{
    ltea_pusch_decoder *d = ltea_create(sizeof *d, error);
    if (!d)
        return NULL;
    d->decoder = ltea_add_part(d, ltea_sch_decoder_create(max_iterations, error));
    return ltea_finish(d);
}

void ltea_pusch_decoder_destroy(ltea_pusch_decoder *decoder)
{
    ltea_free(decoder);
}

bool ltea_pusch_decoder_set_threads(ltea_pusch_decoder *decoder, int threads, ltea_error *error)
{
    return ltea_sch_decoder_set_threads(decoder->decoder, threads, error);
}

/* Each copy has a fixed size, and the next one overwrites what it spilled. */
static inline void gather(const int copied, int width, const int16_t *from, const int16_t *places,
                          int count, int16_t *to)
{
    for (int i = 0; i < count; i++)
        memcpy(to + i * width, from + places[i] * width, copied * sizeof *to);
}

/* Leaves the codeword's LLRs in d->multiplexed. */
static void demodulate(ltea_pusch_decoder *d, const ltea_pusch_plan *plan, int q,
                       const ltea_pusch_detection *detection, bool ack_present)
{
    const ltea_sch_format *format = &plan->formats[q];
    const int width = format->q_m * format->layers;
    const int per_symbol = plan->subcarriers * format->layers;
    for (int i = 0; i < plan->symbols; i++) {
        const float pair[] = {detection->sinr[ltea_layer_of(&plan->mapping, q, 0)][i],
                              detection->sinr[ltea_layer_of(&plan->mapping, q, 1)][i]};
        for (int k = 0; k < per_symbol; k += 2)
            memcpy(d->sinr + i * per_symbol + k, pair, sizeof pair);
    }
    const int symbols = plan->symbols * per_symbol;
    const ltea_cf *codeword =
        format->layers > 1 ? d->codewords[q]
                           : detection->symbols + ltea_layer_of(&plan->mapping, q, 0) * symbols;
    ltea_symbols_to_fixed(format->q_m, codeword, d->sinr, symbols, plan->scrambling[q],
                          d->interleaved);
    for (int i = 0; ack_present && i < plan->ack_symbols; i++)
        memset(d->interleaved + ltea_uci_place(plan, UCI_ACK, i) * width, 0,
               width * sizeof *d->interleaved);
    const int count = plan->symbols * plan->subcarriers - plan->ri_symbols;
    if (width <= 4)
        gather(4, width, d->interleaved, d->places, count, d->multiplexed);
    else
        gather(SPILL, width, d->interleaved, d->places, count, d->multiplexed);
}

void ltea_pusch_read_ack_and_ri(ltea_pusch_decoder *d, const ltea_pusch_plan *plan,
                                const ltea_pusch_detection *detection, ltea_uci *uci)
{
    const int places = plan->symbols * plan->subcarriers;
    const int codewords = min_int(plan->grant.codewords, LTEA_MAX_CODEWORDS);
    uint8_t *const scrambling[] = {d->scrambling[0], d->scrambling[1]};
    for (int q = 0; plan->ack_symbols + plan->ri_symbols > 0 && q < codewords; q++)
        ltea_gold_bits(plan->scrambling[q], 0,
                       places * plan->formats[q].q_m * plan->formats[q].layers, scrambling[q]);
    uci->ack_present = ltea_uci_take(plan, detection, UCI_ACK, scrambling, uci->ack);
    ltea_uci_take(plan, detection, UCI_RI, scrambling, uci->ri);
}

bool ltea_pusch_decode(ltea_pusch_decoder *d, const ltea_pusch_plan *plan,
                       const ltea_pusch_detection *detection, ltea_soft_buffer *const *buffers,
                       uint8_t *const *payloads, ltea_sch_result *results, ltea_uci *uci,
                       ltea_error *error)
{
    const ltea_uplink_grant *grant = &plan->grant;
    const int places = plan->symbols * plan->subcarriers;
    const int codewords = min_int(grant->codewords, LTEA_MAX_CODEWORDS);
    *uci = (ltea_uci){0};
    if (!ltea_check_pusch_plan(plan->cell, plan, error) ||
        !ltea_check_buffers(buffers, codewords, error))
        return false;
    if (detection->layers && (detection->layers != grant->layers || detection->n_re != places))
        return ltea_fail(error, "the detection has %d layers of %d REs, and the plan %d of %d",
                         detection->layers, detection->n_re, grant->layers, places);
    ltea_pusch_read_ack_and_ri(d, plan, detection, uci);

    const void *layers[LTEA_MAX_UPLINK_LAYERS] = {0};
    for (int layer = 0; layer < grant->layers; layer++)
        layers[layer] = detection->symbols + layer * places;
    if (grant->layers > codewords)
        ltea_layer_demap(&plan->mapping, layers, places, sizeof(ltea_cf),
                         (void *[]){d->codewords[0], d->codewords[1]});
    ltea_data_places(plan, d->places);
    for (int q = 0; q < codewords; q++) {
        const ltea_sch_format *format = &plan->formats[q];
        const int cqi_bits =
            q == plan->cqi_codeword ? plan->cqi_symbols * format->q_m * format->layers : 0;
        demodulate(d, plan, q, detection, uci->ack_present);
        for (int i = 0; i < cqi_bits; i++)
            d->cqi[i] = (float)d->multiplexed[i] / LLR_SCALE;
        if (cqi_bits > 0)
            uci->cqi_ok = ltea_cqi_decode(d->cqi, cqi_bits, grant->cqi_bits, uci->cqi);
        if (grant->data &&
            !ltea_sch_decode_fixed(d->decoder, format, d->multiplexed + cqi_bits,
                                   buffers ? buffers[q] : NULL, payloads[q], &results[q], error))
            return false;
    }
    return true;
}
