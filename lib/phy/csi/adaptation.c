#include "csi/adaptation.h"

#include <ltea/codebook.h>
#include <ltea/mcs.h>

#include "base/base.h"
#include "control/dci_2c.h"

enum { MCS_COUNT = 29 };

/* The outer loop's step after a NACK. */
static const float NACK_STEP_DB = 0.3F;
/* An MU penalty fades while it is not tested, so that MU gets tried again. */
static const float MU_PENALTY_DECAY = 0.998F;

/* What layers beyond the reported rank are taken to cost. */
static const float UNREPORTED_LAYER_DB = 10;

bool ltea_csi_best_layers(const ltea_csi_report *report, int count, int *layers, float *snr_db,
                          ltea_error *error)
{
    const ltea_layer_mapping *mapping = &report->mapping;
    if (!ltea_check_range(error, "rank", report->rank, 1, LTEA_MAX_LAYERS) ||
        !ltea_layer_mapping_check(mapping, error) ||
        !ltea_check_range(error, "the layers of the report's mapping", ltea_layer_count(mapping),
                          report->rank, report->rank) ||
        !ltea_check_range(error, "layers", count, 1, report->rank))
        return false;
    float reported[LTEA_MAX_LAYERS] = {0};
    for (int q = 0; q < mapping->codewords; q++) {
        if (!ltea_check_range(error, "snr_db", report->snr_db[q], -100, 100))
            return false;
        for (int i = 0; i < mapping->layers_of[q]; i++)
            reported[ltea_layer_of(mapping, q, i)] = report->snr_db[q];
    }
    for (int layer = 0, kept = 0; layer < report->rank; layer++) {
        int better = 0;
        for (int other = 0; other < report->rank; other++)
            better += other < layer ? reported[other] >= reported[layer]
                                    : reported[other] > reported[layer];
        if (better < count) {
            layers[kept] = layer;
            snr_db[kept++] = reported[layer] + 10 * log10f((float)report->rank / (float)count);
        }
    }
    return true;
}

bool ltea_adaptation_report(ltea_adaptation *link, int antennas, const ltea_csi_report *report,
                            ltea_error *error)
{
    int layer = 0;
    float snr_db = 0;
    if (!ltea_csi_best_layers(report, 1, &layer, &snr_db, error) ||
        !ltea_codebook_matrix(antennas, report->rank, report->pmi == LTEA_NO_PMI ? 0 : report->pmi,
                              link->reported_matrix, error))
        return false;
    link->report = *report;
    /* A rank that is new takes over a back-off, but no raise, which may be of a link at its top
     * MCS. */
    if (!(link->tested >> report->rank & 1))
        link->rank_offset_db[report->rank] = fminf(link->offset_db[0], 0);
    link->offset_db[0] = link->rank_offset_db[report->rank];
    return true;
}

float ltea_outer_loop(float offset_db, bool ack, float bler_target)
{
    offset_db += ack ? NACK_STEP_DB * bler_target / (1 - bler_target) : -NACK_STEP_DB;
    return fminf(fmaxf(offset_db, -LTEA_MAX_CUT_DB), LTEA_MAX_RAISE_DB);
}

void ltea_adaptation_result(ltea_adaptation *link, int rank, bool multi_user, bool ack,
                            float bler_target)
{
    rank = or_default(rank, link->report.rank);
    float *offset = multi_user ? &link->offset_db[1] : &link->rank_offset_db[rank];
    *offset = ltea_outer_loop(*offset, ack, bler_target);
    link->tested |= (unsigned)!multi_user << rank;
    link->offset_db[0] = link->rank_offset_db[link->report.rank];
}

void ltea_adaptation_tick(ltea_adaptation *link)
{
    link->mean_bits *= 1 - FAIRNESS_STEP;
    if (link->offset_db[1] < 0)
        link->offset_db[1] *= MU_PENALTY_DECAY;
}

ltea_csi_report ltea_report_on_prbs(const ltea_cell *cell, const ltea_csi_report *report,
                                    const ltea_grant *grant)
{
    ltea_csi_report narrow = *report;
    if (report->subbands == 0 || report->subbands != ceil_div(cell->n_prb, ltea_subband_size(cell)))
        return narrow;
    for (int q = 0; q < report->mapping.codewords; q++) {
        float all[LTEA_MAX_PRB];
        float own[LTEA_MAX_PRB];
        int count = 0;
        for (int prb = 0; prb < cell->n_prb; prb++) {
            const int steps =
                clamp_int(report->subband_cqi[prb / ltea_subband_size(cell)][q], 0, LTEA_MAX_CQI) -
                clamp_int(report->cqi[q], 0, LTEA_MAX_CQI);
            all[prb] = powf(10, (report->snr_db[q] + CQI_STEP_DB * (float)steps) / 10);
            if (grant->prbs[prb])
                own[count++] = all[prb];
        }
        /* The wideband CQI is the finer measure, so the sub-bands only say how these PRBs differ.
         */
        if (count > 0)
            narrow.snr_db[q] =
                fmaxf(fminf(report->snr_db[q] + ltea_effective_snr(own, count, grant->qam256) -
                                ltea_effective_snr(all, cell->n_prb, grant->qam256),
                            100),
                      -100);
    }
    return narrow;
}

/* Modes 4 to 6 have only the codebook. The columns of the two-port precoders 1 and 2 are the
 * one-layer ones 0, 1 and 2, 3. On four ports, the first column is the one-layer precoder of the
 * same index.
 */
static int closed_loop_pmi(const ltea_csi_report *report, int ports, int layers, int best_layer,
                           float *snr_db)
{
    if (layers == report->rank)
        return report->pmi;
    if (ports == 2)
        return 2 * max_int(report->pmi - 1, 0) + best_layer;
    snr_db[0] = report->snr_db[0] + 10 * log10f((float)report->rank);
    return report->pmi;
}

void ltea_adaptation_take_layers(const ltea_cell *cell, const ltea_scheduler_config *config,
                                 const ltea_adaptation *link, int layers, ltea_decision *d,
                                 float *snr_db)
{
    const ltea_csi_report *report = &link->report;
    d->grant.layers = layers;
    d->grant.codewords =
        ltea_layer_mapping_in(&cell->layer_mappings, config->data_mapping, layers, 0).codewords;
    if (config->data_mapping >= LTEA_MAPPING_OWN ||
        (cell->layer_mappings.data_in_dci.count > 0 && d->grant.mode == 9)) {
        d->grant.data_mapping = config->data_mapping;
        ltea_grant_follow_cell(cell, &d->grant);
    }
    int chosen[LTEA_MAX_LAYERS] = {0};
    if (!ltea_csi_best_layers(report, layers, chosen, snr_db, NULL)) {
        /* There is no report yet, or none of so many layers. The outer loop mends the guess. */
        float weakest_db = report->rank > 0 ? INFINITY : -20;
        for (int q = 0; q < report->mapping.codewords; q++)
            weakest_db = fminf(weakest_db, report->snr_db[q] - UNREPORTED_LAYER_DB);
        for (int layer = 0; layer < layers; layer++)
            snr_db[layer] = weakest_db;
        return;
    }
    if (ltea_grant_uses_crs(&d->grant)) {
        if (d->grant.mode >= 4 && report->pmi != LTEA_NO_PMI)
            d->grant.pmi = closed_loop_pmi(report, config->antennas, layers, chosen[0], snr_db);
        return;
    }
    if (d->grant.cycled_ports || (d->grant.mode == 7 && report->pmi == LTEA_NO_PMI))
        return;
    if (report->pmi == LTEA_NO_PMI) {
        d->grant.cycled_ports = config->antennas > 1 ? config->antennas : 0;
        return;
    }
    d->has_precoder = layers < report->rank;
    d->grant.pmi = d->has_precoder ? LTEA_AUTO : report->pmi;
    for (int i = 0; i < config->antennas * layers; i++)
        d->precoder[i] = link->reported_matrix[i / layers * report->rank + chosen[i % layers]] *
                         sqrtf((float)report->rank / (float)layers);
}

int ltea_adaptation_fewer_layers(const ltea_csi_report *report, int mode, int layers)
{
    if (report->pmi == LTEA_NO_PMI) /* the layers of a cycle cannot be picked out */
        return 0;
    return mode >= 4 && mode <= 7 ? layers > 1 : layers - 1;
}

static float combined_snr(const float *layer_snr_db, int layers, bool qam256)
{
    float sinr[LTEA_MAX_LAYERS];
    for (int i = 0; i < layers; i++)
        sinr[i] = powf(10, layer_snr_db[i] / 10);
    return ltea_effective_snr(sinr, layers, qam256);
}

/* The bits that a codeword delivers at an MCS, and through `bler` how often it fails. */
static float expected_bits(const ltea_pdsch_plan *plan, int q, int mcs, float snr_db, float *bler)
{
    int q_m = 0;
    int i_tbs = 0;
    const int layers = plan->mapping.layers_of[q];
    ltea_downlink_mcs(mcs, plan->grant.qam256, &q_m, &i_tbs, NULL);
    const int tbs =
        ltea_transport_block_size(i_tbs, ltea_grant_prb_count(&plan->grant), layers, NULL);
    const int limit = plan->grant.soft_buffer_bits;
    const int coded_bits = plan->n_re * layers * q_m;
    *bler = ltea_bler(q_m, tbs, limit > 0 ? min_int(limit, coded_bits) : coded_bits, snr_db);
    /* A retransmission mostly saves a failed block, at twice the cost. */
    return (float)tbs * (1 - *bler / 2);
}

static int best_mcs(const ltea_pdsch_plan *plan, const ltea_scheduler_config *config, int q,
                    float snr_db)
{
    if (config->mcs != LTEA_AUTO)
        return config->mcs;
    const bool by_thresholds = config->by_thresholds && !plan->grant.qam256;
    int mcs = by_thresholds ? ltea_mcs_by_thresholds(snr_db) : MCS_COUNT - 1 - plan->grant.qam256;
    for (; mcs > 0; mcs--) {
        float bler = 1;
        /* The thresholds are overruled only where the code rate is too high for any SNR. */
        expected_bits(plan, q, mcs, by_thresholds ? INFINITY : snr_db, &bler);
        if (bler <= config->bler_target)
            break;
    }
    return mcs;
}

float ltea_choose_mcs(const ltea_cell *cell, const ltea_scheduler_config *config, int tti,
                      const float *layer_snr_db, ltea_grant *grant)
{
    ltea_pdsch_plan plan;
    grant->mcs[0] = grant->mcs[1] = 0;
    if (!ltea_pdsch_plan_make(cell, grant, tti, &plan, NULL))
        return 0;
    float snr_db[LTEA_MAX_CODEWORDS] = {0};
    const int codewords = min_int(grant->codewords, LTEA_MAX_CODEWORDS);
    for (int q = 0; q < codewords; q++) {
        snr_db[q] = combined_snr(layer_snr_db + ltea_layer_of(&plan.mapping, q, 0),
                                 plan.mapping.layers_of[q], grant->qam256);
        grant->mcs[q] = best_mcs(&plan, config, q, snr_db[q]);
    }
    if (config->one_mcs || ltea_has_joint_mcs(cell, grant->mode) || codewords == 1)
        grant->mcs[0] = grant->mcs[1] = min_int(grant->mcs[0], grant->mcs[codewords - 1]);
    float bits = 0;
    for (int q = 0; q < codewords; q++) {
        float bler = 1;
        const float expected = expected_bits(&plan, q, grant->mcs[q], snr_db[q], &bler);
        /* A block that is out of reach is worth no more than the channel can carry. */
        const float carried = ltea_efficiency(snr_db[q], grant->qam256) *
                              (float)(plan.n_re * plan.mapping.layers_of[q]);
        bits += bler > 0.5F ? fminf(expected, carried / 2) : expected;
    }
    return bits;
}

int ltea_joint_index(int layers, int mcs, ltea_error *error)
{
    if (!ltea_check_range(error, "layers", layers, 1, LTEA_MAX_LAYERS) ||
        !ltea_check_range(error, "mcs", mcs, 0, MCS_COUNT - 1))
        return -1;
    return ltea_dci_joint_index(layers, mcs);
}

bool ltea_joint_index_split(int index, int *layers, int *mcs, ltea_error *error)
{
    ltea_dci_split_joint_index(index, layers, mcs);
    return ltea_check_range(error, "joint_index", index, 0, LTEA_MAX_LAYERS * MCS_COUNT - 1);
}
