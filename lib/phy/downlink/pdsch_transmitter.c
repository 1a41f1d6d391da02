#include <ltea/pdsch.h>
#include <ltea/qam.h>
#include <ltea/sequence.h>

#include "base/base.h"
#include "downlink/pdsch_mapping.h"

struct ltea_pdsch_transmitter {
    ltea_cell cell;
    ltea_sch_encoder *encoder;
    uint8_t *bits;
    ltea_cf *codewords, *layers; /* a grid's worth for each layer */
};

ltea_pdsch_transmitter *ltea_pdsch_transmitter_create(const ltea_cell *cell, ltea_error *error)
{
    if (!ltea_cell_check(cell, error))
        return NULL;
    const size_t symbols = (size_t)LTEA_MAX_LAYERS * ltea_grid_size(cell);
    ltea_pdsch_transmitter *t = ltea_create(sizeof *t, error);
    if (!t)
        return NULL;
    t->cell = *cell;
    t->encoder = ltea_add_part(t, ltea_sch_encoder_create(error));
    ADD_ARRAY(t, bits, symbols / 2 * LTEA_MAX_Q_M, error);
    ADD_ARRAY(t, codewords, symbols, error);
    ADD_ARRAY(t, layers, symbols, error);
    return ltea_finish(t);
}

void ltea_pdsch_transmitter_destroy(ltea_pdsch_transmitter *transmitter)
{
    ltea_free(transmitter);
}

bool ltea_pdsch_map_blocks(ltea_pdsch_transmitter *t, const ltea_pdsch_plan *plan,
                           const uint8_t *const *payloads, ltea_cf *ports, ltea_error *error)
{
    ltea_cf *codewords[LTEA_MAX_CODEWORDS] = {
        t->codewords, t->codewords + plan->mapping.layers_of[0] * plan->n_re};
    for (int q = 0; q < min_int(plan->grant.codewords, LTEA_MAX_CODEWORDS); q++) {
        const ltea_sch_format *format = &plan->formats[q];
        if (!payloads[q]) {
            memset(codewords[q], 0, sizeof **codewords * format->coded_bits / format->q_m);
            continue;
        }
        if (!ltea_sch_encode(t->encoder, format, payloads[q], t->bits, error))
            return false;
        ltea_scramble(plan->scrambling[q], t->bits, format->coded_bits, t->bits);
        ltea_qam_map(format->q_m, t->bits, format->coded_bits / format->q_m, codewords[q], NULL);
    }
    const bool woven = plan->grant.layers > plan->grant.codewords;
    ltea_cf *layers[LTEA_MAX_LAYERS];
    for (int layer = 0; layer < plan->grant.layers; layer++)
        layers[layer] = (woven ? t->layers : t->codewords) + layer * plan->n_re;
    if (woven)
        ltea_layer_map(&plan->mapping, (const void *const *)codewords, plan->n_re, sizeof(ltea_cf),
                       (void *const *)layers);
    ltea_pdsch_map(plan, (const ltea_cf *const *)layers, ports);
    return true;
}

bool ltea_pdsch_transmit(ltea_pdsch_transmitter *t, const ltea_grant *grant, int tti,
                         const uint8_t *const *payloads, ltea_cf *ports, ltea_error *error)
{
    ltea_pdsch_plan plan;
    if (!ltea_pdsch_plan_make(&t->cell, grant, tti, &plan, error) ||
        !ltea_pdsch_map_blocks(t, &plan, payloads, ports, error))
        return false;
    ltea_pdsch_add_pilots(&plan, ports);
    return true;
}
