#include "procedures/dl_state.h"

#include <ltea/mcs.h>

#include "base/parts.h"

enum { DEFAULT_TRANSMISSIONS = 5, LAST_COMMON_I_TBS = 26, MAX_CFI = 3 };

/* A common PDU gets the PRBs for the first code rate, and is not sent above the second. */
static const float COMMON_RATE = 0.17F;
static const float MAX_COMMON_RATE = 0.6F;

/* What a UE is taken to have before its first report: enough to have read SIB2 and its response. */
static const float UNREPORTED_SNR_DB = 0;

static ltea_enb_dl *make_enb_dl(const ltea_cell *cell, int antennas, ltea_error *error)
{
    const ltea_enb_dl_config config = {antennas, .channels = ~(unsigned)LTEA_CHANNEL_GRANTS};
    return ltea_enb_dl_create(cell, &config, error);
}

/* Whether so many `users` can be served together, on any number of layers. The search runs
 * downward, so that the cause which stays is that of one layer. */
static bool has_pilots(const ltea_cell *cell, const ltea_dl_policy *p, int users, ltea_error *error)
{
    for (int layers = max_int(cell->csi_rs_ports / users, 1); layers > 0; layers--) {
        const ltea_pilot_request request = {layers, min_int(layers, LTEA_MAX_CODEWORDS), users > 1};
        if (ltea_pilot_allocate_with(&cell->pilot_layout, &cell->pilot_table, &p->rules, NULL,
                                     (ltea_pilot_request[]){request, request}, users, (int[2]){0},
                                     error))
            return true;
    }
    return false;
}

bool ltea_dl_policy_check(const ltea_cell *cell, const ltea_dl_policy *p, ltea_error *error)
{
    if (!ltea_check_range(error, "pairing", p->pairing, 0, LTEA_PAIR_NEVER) ||
        !ltea_check_range(error, "overlap", p->overlap, 0, 1) ||
        (p->bler_target != 0 &&
         !ltea_check_range(error, "bler_target", p->bler_target, 0.001, 0.5)) ||
        !ltea_check_range(error, "su_group", p->rules.su_group, 0, LTEA_GROUP_B) ||
        !ltea_check_range(error, "mu_group", p->rules.mu_group, 0, LTEA_GROUP_B))
        return false;
    return cell->csi_rs_ports == 0 ||
           ((!(p->rules.su_group || p->rules.same_overhead) || has_pilots(cell, p, 1, error)) &&
            (!p->rules.mu_group || has_pilots(cell, p, 2, error)));
}

ltea_dl_scheduler *ltea_dl_scheduler_create(const ltea_cell *cell,
                                            const ltea_dl_scheduler_config *config,
                                            ltea_error *error)
{
    const ltea_harq_config harq = {or_default(config->max_transmissions, DEFAULT_TRANSMISSIONS),
                                   config->source, config->context, .rv_count = 0};
    ltea_dl_scheduler *s = ltea_create(sizeof *s, error);
    if (!s || !ADD_PART(s, enb_dl, make_enb_dl(cell, config->antennas, error)) ||
        !ltea_dl_policy_check(cell, &config->policy, error) ||
        !ltea_check_range(error, "max_transmissions", harq.max_transmissions, 2,
                          LTEA_MAX_TRANSMISSIONS)) {
        ltea_free(s);
        return NULL;
    }
    s->cell = *cell;
    s->frame = ltea_frame_of(cell);
    s->config = *config;
    /* Its tables take milliseconds to make, which the first grant could not spare. */
    ltea_effective_snr(&(float){1}, 1, false);
    ADD_PART(s, control, ltea_control_create(cell, error));
    for (int i = 0; i < LTEA_DL_MAX_UES; i++) {
        for (int bank = 0; bank < ltea_frame_banks(s->frame); bank++)
            ADD_PART(s, ues[i].banks[bank], ltea_harq_tx_create(cell, &harq, error));
    }
    s = ltea_finish(s);
    if (s)
        ltea_dl_scheduler_begin(s, 0);
    return s;
}

bool ltea_dl_scheduler_set_cell(ltea_dl_scheduler *s, const ltea_cell *cell, ltea_error *error)
{
    ltea_enb_dl *enb_dl = make_enb_dl(cell, s->config.antennas, error);
    ltea_control *control = enb_dl ? ltea_control_create(cell, error) : NULL;
    if (!control) {
        ltea_free(enb_dl);
        return false;
    }
    REPLACE_PART(s, enb_dl, enb_dl);
    REPLACE_PART(s, control, control);
    s->cell = *cell;
    for (int i = 0; i < LTEA_DL_MAX_UES; i++) {
        for (int bank = 0; bank < ltea_frame_banks(s->frame); bank++)
            ltea_harq_tx_set_cell(s->ues[i].banks[bank], cell);
    }
    return true;
}

/* What the cell, the policy and its configuration leave the grants of `ue`. */
static void find_limits(const ltea_dl_scheduler *s, ltea_dl_ue *ue)
{
    const ltea_dl_config *config = &ue->config;
    const ltea_layer_mappings *own = &s->cell.layer_mappings;
    ue->data_mapping = LTEA_MAPPING_LTE;
    ue->data_mappings = 0;
    ue->fewest_layers = 1;
    if (config->ue.mode != 9 || config->csi.ports == 0)
        return;
    if (config->data_mapping != LTEA_AUTO)
        ue->data_mapping = config->data_mapping;
    for (int i = own->data_in_dci.count - 1; config->data_mapping == LTEA_AUTO && i >= 0; i--) {
        const int number = own->data_in_dci.numbers[i];
        if (ltea_layer_mappings_check_pair(own, number, config->csi.config.mapping, NULL)) {
            ue->data_mapping = number;
            ue->data_mappings |= 1U << number;
        }
    }
    for (; ue->fewest_layers < LTEA_MAX_LAYERS; ue->fewest_layers++) {
        ltea_grant grant = ltea_grant_default(&s->cell);
        grant.layers = ue->fewest_layers;
        grant.codewords = ltea_layer_mapping_in(own, ue->data_mapping, grant.layers, 0).codewords;
        grant.cycled_ports = config->ue.cycled_ports;
        grant.subset = config->ue.subset;
        if (ltea_pilots_alone(&s->cell, &s->config.policy.rules, LTEA_AUTO, &grant) &&
            ltea_grant_check(&s->cell, &grant, NULL))
            return;
    }
}

void ltea_dl_scheduler_set_policy(ltea_dl_scheduler *s, const ltea_dl_policy *policy)
{
    s->config.policy = *policy;
    for (ltea_dl_ue *ue = s->ues; ue < s->ues + LTEA_DL_MAX_UES; ue++)
        find_limits(s, ue);
}

static ltea_dl_ue *place_of(const ltea_dl_scheduler *s, int rnti)
{
    for (int i = 0; i < LTEA_DL_MAX_UES; i++) {
        if (s->ues[i].config.ue.rnti == rnti)
            return (ltea_dl_ue *)&s->ues[i];
    }
    return NULL;
}

ltea_dl_ue *ltea_dl_find_ue(const ltea_dl_scheduler *s, int rnti)
{
    return rnti ? place_of(s, rnti) : NULL;
}

bool ltea_dl_scheduler_set_ue(ltea_dl_scheduler *s, const ltea_dl_config *config, ltea_error *error)
{
    if (!ltea_dl_config_check(&s->cell, config, error) ||
        !ltea_dl_data_mapping_check(&s->cell, config, error))
        return false;
    ltea_dl_ue *ue = ltea_dl_find_ue(s, config->ue.rnti);
    if (!ue) {
        ue = place_of(s, 0);
        if (!ue)
            return ltea_fail(error, "the cell has %d UEs already, and no room for RNTI %d",
                             LTEA_DL_MAX_UES, config->ue.rnti);
        for (int bank = 0; bank < ltea_frame_banks(s->frame); bank++)
            ltea_harq_tx_reset(ue->banks[bank]);
        ue->status = (ltea_dl_status){.snr_db = NAN};
    }
    if (config->ue.mode != ue->config.ue.mode || config->ue.category != ue->config.ue.category) {
        ue->link = (ltea_adaptation){0};
        ue->shared = (ltea_dl_shared_results){0};
    }
    const ltea_csi_config *csi = &config->csi.config, *before = &ue->config.csi.config;
    if (csi->cycling != before->cycling ||
        memcmp(csi->excluded, before->excluded, sizeof csi->excluded) != 0) {
        ue->link.report.rank = 0;  /* no grant can follow it any more */
        ue->link.offset_db[1] = 0; /* and other precoders leak otherwise */
        ue->shared = (ltea_dl_shared_results){0};
    }
    ue->config = *config;
    ue->config.ue = ltea_dl_ue_config(config);
    find_limits(s, ue);
    return true;
}

void ltea_dl_scheduler_remove_ue(ltea_dl_scheduler *s, int rnti)
{
    ltea_dl_ue *ue = ltea_dl_find_ue(s, rnti);
    if (ue)
        ue->config = (ltea_dl_config){0};
}

ltea_dl_status ltea_dl_scheduler_status(const ltea_dl_scheduler *s, int rnti)
{
    const ltea_dl_ue *ue = ltea_dl_find_ue(s, rnti);
    if (!ue)
        return (ltea_dl_status){.snr_db = NAN};
    ltea_dl_status status = ue->status;
    for (int bank = 0; bank < ltea_frame_banks(s->frame); bank++)
        status.open_blocks += ltea_harq_tx_status_of(ue->banks[bank]).open_blocks;
    return status;
}

float ltea_dl_diversity_snr(const ltea_dl_ue *ue)
{
    const float snr_db = isnan(ue->status.snr_db) ? UNREPORTED_SNR_DB : ue->status.snr_db;
    return snr_db + fminf(ue->link.offset_db[0], 0);
}

bool ltea_dl_reserve_cces(ltea_pdcch_plan *plan, const ltea_dl_ue *ue, const ltea_dci *dci)
{
    /* Each assignment that went unanswered may have been a DCI that was missed. */
    const float snr_db = ltea_dl_diversity_snr(ue) - 3 * (float)min_int(ue->status.unheard, 10);
    return ltea_pdcch_plan_add(plan, &ue->config.ue, dci,
                               ue->config.temporary && dci->format == LTEA_DCI_0, snr_db);
}

void ltea_dl_scheduler_begin(ltea_dl_scheduler *s, int64_t tti)
{
    s->tti = tti;
    s->count = 0;
    memset(s->taken, 0, sizeof s->taken);
    ltea_pdcch_plan_begin(&s->pdcch, s->control, ltea_wrap_tti(tti));
    for (ltea_dl_ue *ue = s->ues; ue < s->ues + LTEA_DL_MAX_UES; ue++) {
        if (ue->config.ue.rnti)
            ltea_dl_expire(s, ue);
    }
}

/* The least size that DCI 1A can state for a common RNTI (TS 36.213 7.1.7), or 0. */
static int common_tbs(int bits)
{
    int best = 0;
    for (int i = 0; i < 2 * (LAST_COMMON_I_TBS + 1); i++) {
        const int tbs = ltea_transport_block_size(i / 2, 2 + i % 2, 1, NULL);
        best = tbs >= bits && (best == 0 || tbs < best) ? tbs : best;
    }
    return best;
}

/* Gives `g` the lowest free PRBs, and returns the code rate. The CFI is not yet known, and so the
 * largest is assumed. */
static float take_common_prbs(const ltea_dl_scheduler *s, ltea_grant *g)
{
    enum { CRC_BITS = 24 };
    float rate = INFINITY;
    g->cfi = MAX_CFI;
    memset(g->prbs, 0, sizeof g->prbs);
    for (int prb = 0; prb < s->cell.n_prb && rate > COMMON_RATE; prb++) {
        ltea_pdsch_plan plan;
        g->prbs[prb] = !s->taken[prb];
        if (g->prbs[prb] && ltea_pdsch_plan_make(&s->cell, g, s->pdcch.tti, &plan, NULL))
            rate = (float)(g->tbs[0] + CRC_BITS) / (float)plan.formats[0].coded_bits;
    }
    return rate;
}

int ltea_dl_scheduler_add_common(ltea_dl_scheduler *s, int rnti, const uint8_t *bytes, int size,
                                 int since)
{
    if (rnti < 1 || !ltea_rnti_is_common(rnti) || size < 1 || size > MAX_COMMON_BYTES ||
        s->count >= MAX_COMMON_PDUS || s->pdcch.settled)
        return 0;
    const ltea_ue_config ue = {.rnti = rnti, .mode = min_int(s->cell.crs_ports, 2)};
    const bool sib1 = ltea_frame_subframe(s->frame, s->tti) & LTEA_SUBFRAME_SIB1;
    ltea_grant g = ltea_grant_default(&s->cell);
    g.rnti = rnti;
    g.mode = ue.mode;
    g.mcs[0] = 0; /* QPSK */
    g.tbs[0] = common_tbs(8 * size);
    if (rnti == LTEA_SI_RNTI)
        g.rv[0] = ltea_redundancy_version(sib1 ? s->pdcch.tti / 20 : max_int(since, 0));
    /* Level 8 would leave a narrow cell's common search space no room for a second DCI. */
    const float snr_db = s->cell.n_prb < 25 ? INFINITY : -INFINITY;
    ltea_dci dci;
    if (take_common_prbs(s, &g) > MAX_COMMON_RATE ||
        !ltea_dci_from_grant(&s->cell, &g, s->pdcch.tti, &dci, NULL) ||
        !ltea_pdcch_plan_add(&s->pdcch, &ue, &dci, true, snr_db))
        return 0;
    for (int prb = 0; prb < s->cell.n_prb; prb++)
        s->taken[prb] |= g.prbs[prb];
    uint8_t *payload = memset(s->common_bytes[s->count], 0, MAX_COMMON_BYTES);
    s->assignments[s->count++] = (ltea_assignment){g, .payloads = {memcpy(payload, bytes, size)}};
    return g.tbs[0] / 8;
}

bool ltea_dl_scheduler_add_dci(ltea_dl_scheduler *s, const ltea_dci *dci)
{
    const ltea_dl_ue *ue = ltea_dl_find_ue(s, dci->rnti);
    uint8_t bits[LTEA_MAX_DCI_BITS];
    return ue && ltea_dci_pack(&s->cell, &ue->config.ue, dci, bits, NULL) > 0 &&
           ltea_dl_reserve_cces(&s->pdcch, ue, dci);
}

bool ltea_dl_scheduler_transmit(ltea_dl_scheduler *s, const ltea_phich *phich, int phich_count,
                                ltea_cf *const *samples, ltea_error *error)
{
    for (int i = 0; i < s->count; i++)
        s->assignments[i].grant.cfi = s->pdcch.cfi;
    ltea_enb_dl_subframe subframe = {.tti = s->tti,
                                     .assignments = s->assignments,
                                     .count = s->count,
                                     .cfi = s->pdcch.cfi,
                                     .dcis = s->pdcch.dcis,
                                     .ues = s->pdcch.ues,
                                     .dci_count = s->pdcch.count,
                                     .phich = phich,
                                     .phich_count = phich_count,
                                     .samples = samples};
    return ltea_enb_dl_transmit(s->enb_dl, &subframe, error);
}
