/* The way of a PDSCH to its symbols and back, and the PDSCHs whose blocks were decoded. */
#include "rebuild/state.h"

#include "downlink/crs_pdsch.h"

bool ltea_plan_pdsch(const ltea_rebuilder *r, ltea_grant grant, ltea_seen_pdsch *p)
{
    grant.power_db = ltea_grant_uses_crs(&grant) ? 0 : grant.power_db;
    return ltea_pdsch_plan_make(&r->cell, &grant, r->input->tti, &p->plan, NULL);
}

bool ltea_detect_pdsch(ltea_rebuilder *r, ltea_seen_pdsch *p)
{
    const ltea_pdsch_plan *plan = &p->plan;
    const ltea_cf *grids = r->input->grids;
    p->seen = ltea_observe_crs(&r->crs, grids);
    p->noise = r->crs.noise_power + r->crs.error_power;
    if (!ltea_grant_uses_crs(&plan->grant)) {
        if (!r->dmrs_estimator)
            ADD_PART(r, dmrs_estimator, ltea_dmrs_estimator_create(&r->cell, r->antennas, NULL));
        r->out_of_memory = !r->dmrs_estimator;
        ltea_dmrs_measurement found;
        p->seen = (ltea_observation){
            .cell = &r->cell, .antennas = r->antennas, .grids = grids, .channel = r->estimate};
        if (r->out_of_memory || !ltea_pdsch_despread(plan, r->antennas, grids, r->despread, NULL) ||
            !ltea_pdsch_estimate(r->dmrs_estimator, plan, r->despread, r->estimate, &p->seen.info,
                                 &found, NULL))
            return false;
        p->seen.info.noise_power = p->noise;
    }
    for (int layer = 0; layer < plan->grant.layers; layer++) {
        p->symbols[layer] = r->symbols + layer * ltea_grid_size(&r->cell);
        p->sinr[layer] = r->sinr + layer * ltea_grid_size(&r->cell);
    }
    return ltea_observation_detect(&p->seen, plan, r->symbol_scratch, r->sinr_scratch, p->symbols,
                                   p->sinr, NULL);
}

void ltea_send_pdsch(ltea_rebuilder *r, const ltea_seen_pdsch *p)
{
    const ltea_pdsch_plan *plan = &p->plan;
    const int size = ltea_grid_size(&r->cell);
    if (ltea_grant_uses_crs(&plan->grant)) {
        ltea_crs_precode(plan, r->layers, r->ports);
        return;
    }
    ltea_pdsch_add_pilots(plan, r->layers);
    /* The estimate is the channel that the data see, so it holds their amplitude. */
    const float scale = -1 / ltea_data_amplitude(&plan->pilots);
    for (int port = 0; port < plan->pilots.layers; port++) {
        const ltea_cf *sent = r->layers + port * size;
        for (int symbol = plan->first_symbol; symbol < ltea_symbols(&r->cell); symbol++)
            ltea_observation_subtract(&p->seen, port, symbol, scale, sent, r->signal);
        for (int re = 0; re < size; re++) {
            if (sent[re] != 0 && (r->kinds[re] == LTEA_RE_EMPTY || r->kinds[re] == LTEA_RE_MBSFN))
                r->kinds[re] = LTEA_RE_DMRS;
        }
    }
}

/* One layer's points in one symbol, as `layers` has them. */
static void gather_points(const ltea_rebuilder *r, const ltea_pdsch_plan *plan, int layer,
                          const ltea_re *res, int count, ltea_cf *points)
{
    const ltea_cf *grid = r->layers + layer * ltea_grid_size(&r->cell);
    const float scale =
        ltea_grant_uses_crs(&plan->grant) ? 1 : 1 / ltea_data_amplitude(&plan->pilots);
    for (int i = 0; i < count; i++)
        points[i] = scale * grid[res[i]];
}

/* The data's amplitude in symbols without CRS and with, which P_A and P_B set. */
static void fit_amplitudes(const ltea_rebuilder *r, const ltea_seen_pdsch *p, float *amplitudes)
{
    float sums[2] = {0};
    float counts[2] = {0};
    for (int l = p->plan.first_symbol, done = 0; l < ltea_symbols(&r->cell); l++) {
        ltea_re res[MAX_ROW];
        ltea_cf points[MAX_ROW];
        const int count = ltea_pdsch_res(&p->plan, l, res);
        const bool with_crs = ltea_has_crs(&r->cell, l);
        gather_points(r, &p->plan, 0, res, count, points);
        sums[with_crs] += (float)count * ltea_fit_amplitude(p->symbols[0] + done, points,
                                                            p->sinr[0] + done, count);
        counts[with_crs] += (float)count;
        done += count;
    }
    for (int i = 0; i < 2; i++)
        amplitudes[i] = counts[i] > 0 ? sums[i] / counts[i] : 1;
}

static int q_m_of_layer(const ltea_pdsch_plan *plan, int layer)
{
    const int first = ltea_layer_of(&plan->mapping, 0, 0);
    return plan->formats[layer < first || layer >= first + plan->mapping.layers_of[0]].q_m;
}

static void rebuild_blocks(ltea_rebuilder *r, ltea_seen_pdsch *p, const uint8_t *const *payloads)
{
    const ltea_pdsch_plan *plan = &p->plan;
    if (!ltea_detect_pdsch(r, p) ||
        !ltea_pdsch_map_blocks(r->transmitter, plan, payloads, r->layers, NULL))
        return;
    /* Under precoder cycling the grids hold ports, and no layer's points. */
    const int layers = plan->grant.cycled_ports ? 0 : plan->grant.layers;
    float amplitudes[2] = {1, 1};
    if (layers > 0)
        fit_amplitudes(r, p, amplitudes);
    /* The block may have been combined from earlier transmissions, with this one misread. */
    if (!(amplitudes[0] > sqrtf(LEAST_POWER)))
        return;
    if (!ltea_grant_uses_crs(&plan->grant))
        amplitudes[0] = amplitudes[1] = 1;
    for (int l = plan->first_symbol, done = 0; l < ltea_symbols(&r->cell); l++) {
        ltea_re res[MAX_ROW];
        ltea_cf points[MAX_ROW];
        const int count = ltea_pdsch_res(plan, l, res);
        const float amplitude = amplitudes[ltea_has_crs(&r->cell, l)];
        for (int layer = 0; layer < layers; layer++) {
            gather_points(r, plan, layer, res, count, points);
            ltea_report_symbols(r, ltea_pdsch_kind(q_m_of_layer(plan, layer)),
                                p->symbols[layer] + done, amplitude, points, p->sinr[layer] + done,
                                count);
            for (int i = 0; i < count; i++)
                r->layers[layer * ltea_grid_size(&r->cell) + res[i]] *= amplitude;
        }
        ltea_mark_res(r, res, count,
                      plan->grant.rnti == LTEA_SI_RNTI ? LTEA_RE_SYSTEM_INFORMATION
                                                       : ltea_pdsch_kind(plan->formats[0].q_m));
        done += count;
    }
    ltea_send_pdsch(r, p);
}

/* Whether another block has been rebuilt on its REs, as that of a co-scheduled UE may have. */
static bool is_taken(const ltea_rebuilder *r, const ltea_pdsch_plan *plan)
{
    for (int l = plan->first_symbol; l < ltea_symbols(&r->cell); l++) {
        ltea_re res[MAX_ROW];
        const int count = ltea_pdsch_res(plan, l, res);
        for (int i = 0; i < count; i++) {
            if (r->kinds[res[i]] >= LTEA_RE_QPSK && r->kinds[res[i]] <= LTEA_RE_SYSTEM_INFORMATION)
                return true;
        }
    }
    return false;
}

void ltea_rebuild_decoded_pdsch(ltea_rebuilder *r)
{
    for (int user = 0; user < r->input->users; user++) {
        const ltea_ue_dl_result *result = &r->input->results[user];
        const uint8_t *payloads[LTEA_MAX_CODEWORDS] = {0};
        bool whole = result->codewords > 0;
        for (int q = 0; q < result->codewords; q++) {
            payloads[q] = result->blocks[q].payload;
            whole = whole && result->blocks[q].crc_ok;
        }
        ltea_seen_pdsch pdsch;
        /* On DM-RS, UEs that share PRBs each have a channel. On CRS, one estimate would hold all.
         */
        if (whole && ltea_plan_pdsch(r, result->grant, &pdsch) &&
            !(ltea_grant_uses_crs(&result->grant) && is_taken(r, &pdsch.plan)))
            rebuild_blocks(r, &pdsch, payloads);
    }
}
