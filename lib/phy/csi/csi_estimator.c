#include <ltea/cell_signals.h>
#include <ltea/codebook.h>
#include <ltea/frame.h>

#include "base/base.h"
#include "csi/csi_modes.h"
#include "csi/csi_sinr.h"

/* LTEA_ESTIMATION_LOSS is at the RMS delay spread of EVA. Half of it grows in proportion to the
 * spread. */
static const float USUAL_DELAY_SPREAD = 357e-9F;
/* Of the data elements, what a second pilot group leaves. */
static const float WITH_SECOND_GROUP = 0.91F;

/* The share of the load's loss, in dB, which measured ageing replaces. The rest stays, because the
 * error of the measurement flatters the smallest singular value. */
static const float AGEING_SHARE = 0.8F;
/* A differential CQI reaches this far below the first. */
enum { MAX_CQI_DROP = 3 };

/* The effective SNR of one codeword's layers, on `length` of their `count` elements. */
static float codeword_snr(ltea_csi_estimator *e, const ltea_layer_mapping *mapping, int codeword,
                          int count, int first, int length)
{
    const int layers = mapping->layers_of[codeword];
    for (int i = 0; i < layers; i++)
        memcpy(e->gathered + i * length,
               e->sinr + ltea_layer_of(mapping, codeword, i) * count + first,
               length * sizeof *e->sinr);
    return ltea_effective_snr(e->gathered, layers * length, e->config.scale == LTEA_CQI_LTE256);
}

/* Writes the effective SNR of each codeword that data of this rank would have. */
static ltea_layer_mapping data_snrs(ltea_csi_estimator *e, int rank, int count, float *snr_db)
{
    const ltea_layer_mapping mapping = ltea_csi_data_mapping(e, rank);
    for (int q = 0; q < mapping.codewords; q++)
        snr_db[q] = codeword_snr(e, &mapping, q, count, 0, count);
    return mapping;
}

/* What the errors of the DM-RS estimate cost less than the CQI assumes. They grow with the delay
 * spread, though links of one or two layers lose no more in ETU than in EVA. */
static float estimation_margin_db(const ltea_csi_estimator *e, int rank)
{
    const float usual = LTEA_ESTIMATION_LOSS * (float)rank;
    const float own = usual * (1 + e->ageing.delay_spread / USUAL_DELAY_SPREAD) / 2;
    return e->with_dmrs ? 10 * log10f((1 + usual) / (1 + (rank > 2 ? own : fminf(own, usual)))) : 0;
}

/* Bits for each element, by the criterion. With `aged`, the throughput is that of the time when a
 * report is used. */
static float merit(ltea_csi_estimator *e, int rank, int count, bool aged)
{
    const bool qam256 = e->config.scale == LTEA_CQI_LTE256;
    if (e->config.criterion == LTEA_RANK_BY_INFORMATION)
        return (float)rank * ltea_mutual_information(qam256 ? 8 : 6, e->sinr, rank * count);
    float sum = 0;
    if (e->config.criterion == LTEA_RANK_BY_CAPACITY) {
        for (int i = 0; i < rank * count; i++)
            sum += log2f(1 + e->sinr[i]);
        return sum / (float)count;
    }
    ltea_rank_offer offer = {
        qam256, ltea_csi_has_first_cqi_alone(&e->config, &e->cell.layer_mappings),
        ltea_csi_is_differential(&e->config), .chained = ltea_csi_cancelled_layers(e, rank) > 0};
    offer.mapping = data_snrs(e, rank, count, offer.snr_db);
    for (int q = 0; q < LTEA_MAX_CODEWORDS; q++)
        offer.margin_db[q] =
            estimation_margin_db(e, rank) +
            (q > 0 && offer.chained ? 0 : AGEING_SHARE * 10 * log10f(ltea_csi_load_loss(e, rank)));
    sum = ltea_offer_efficiency(&offer, aged ? &e->ageing : NULL);
    return rank > 2 && e->with_dmrs ? sum * WITH_SECOND_GROUP : sum;
}

/* Beyond some 30 dB mutual information is the same for all precoders. This little more lets the one
 * win that suits the channel best, which zero-forcing for MU relies on. */
static float tie_break(const ltea_csi_estimator *e, int rank, int count)
{
    float inverse = 0;
    for (int i = 0; i < rank * count; i++)
        inverse += 1 / (e->sinr[i] + 1);
    return -0.01F * log10f(inverse + 1e-20F);
}

/* Returns false if the subset has no precoder of this rank. */
static bool choose_pmi(ltea_csi_estimator *e, int rank, int count, float noise_power, int *best)
{
    float best_merit = -INFINITY;
    bool found = false;
    *best = LTEA_NO_PMI;
    for (int pmi = 0; pmi < e->codebook_size[rank - 1]; pmi++) {
        if (!e->allowed[rank - 1][pmi])
            continue;
        if (e->config.cycling)
            return true;
        ltea_csi_find_sinr(e, e->coarse, count, rank, pmi, noise_power);
        const float value = merit(e, rank, count, false) + tie_break(e, rank, count);
        if (!found || value > best_merit) {
            best_merit = value;
            *best = pmi;
        }
        found = true;
    }
    return found;
}

static void fill_report(ltea_csi_estimator *e, ltea_csi_report *report)
{
    const int count = ltea_subcarriers(&e->cell);
    const int band = ltea_subband_size(&e->cell) * LTEA_PRB_SUBCARRIERS;
    report->mapping = ltea_layer_mapping_in(&e->cell.layer_mappings, e->config.mapping,
                                            report->rank, e->config.rotation);
    report->subbands = e->config.subbands ? ceil_div(count, band) : 0;
    for (int q = 0; q < report->mapping.codewords; q++) {
        report->snr_db[q] = codeword_snr(e, &report->mapping, q, count, 0, count);
        report->cqi[q] = ltea_cqi_of(e->config.scale, report->snr_db[q]);
        for (int i = 0; i < report->subbands; i++)
            report->subband_cqi[i][q] =
                ltea_cqi_of(e->config.scale, codeword_snr(e, &report->mapping, q, count, i * band,
                                                          min_int(band, count - i * band)));
        /* Better to understate the first codeword than to have another overstated. */
        if (ltea_csi_is_differential(&e->config))
            report->cqi[0] = min_int(report->cqi[0], report->cqi[q] + MAX_CQI_DROP);
    }
}

static float *sinr_of_rank(const ltea_csi_estimator *e, int rank)
{
    return e->rank_sinrs + rank * (rank - 1) / 2 * ltea_subcarriers(&e->cell);
}

/* Precoders are compared on a sample of the subcarriers. This takes one from a band of the last
 * channel, and returns its size. */
static int sample_band(ltea_csi_estimator *e, int first, int length)
{
    const int step = e->cell.n_prb < 25 ? 6 : LTEA_PRB_SUBCARRIERS;
    const int count = length / step;
    for (int i = 0; i < e->ports * e->antennas * count; i++)
        e->coarse[i] = e->channel[i / count * ltea_subcarriers(&e->cell) + first +
                                  i % count * step + step / 2];
    return count;
}

int ltea_csi_subband_pmis(ltea_csi_estimator *e, int rank, float noise_power, int *pmis,
                          ltea_error *error)
{
    const int all = ltea_subcarriers(&e->cell);
    const int band = ltea_subband_size(&e->cell) * LTEA_PRB_SUBCARRIERS;
    if (!ltea_check_range(error, "rank", rank, 1, e->top_rank))
        return -1;
    for (int first = 0; first < all; first += band) {
        const int count = sample_band(e, first, min_int(band, all - first));
        if (!choose_pmi(e, rank, count, noise_power, pmis++))
            return ltea_fail(error, "the codebook subset has no precoder of rank %d", rank) - 1;
    }
    return ceil_div(all, band);
}

static bool check_report(const ltea_csi_report *r, int rank, ltea_error *error)
{
    bool valid = ltea_check_range(error, "a report's rank", r->rank, rank, rank) &&
                 ltea_check_range(error, "pmi", r->pmi, LTEA_NO_PMI, LTEA_MAX_PMI - 1) &&
                 ltea_layer_mapping_check(&r->mapping, error) &&
                 ltea_check_range(error, "the layers of a report's mapping",
                                  ltea_layer_count(&r->mapping), rank, rank) &&
                 ltea_check_range(error, "subbands", r->subbands, 0, LTEA_MAX_SUBBANDS);
    for (int q = 0; valid && q < r->mapping.codewords; q++) {
        valid = ltea_check_range(error, "cqi", r->cqi[q], 0, LTEA_MAX_CQI) &&
                ltea_check_range(error, "snr_db", r->snr_db[q], -100, 100);
        for (int i = 0; valid && i < r->subbands; i++)
            valid = ltea_check_range(error, "subband_cqi", r->subband_cqi[i][q], 0, LTEA_MAX_CQI);
    }
    return valid;
}

bool ltea_csi_check(const ltea_csi *csi, ltea_error *error)
{
    bool valid = ltea_check_range(error, "the measurement's rank", csi->rank, 1, LTEA_MAX_LAYERS);
    for (int rank = 1; valid && rank <= LTEA_MAX_LAYERS; rank++) {
        const ltea_csi_report *report = &csi->of_rank[rank - 1];
        valid = (report->rank == 0 && rank != csi->rank) || check_report(report, rank, error);
    }
    return valid;
}

void ltea_csi_evaluate(ltea_csi_estimator *e, const ltea_cf *channel, float noise_power,
                       ltea_csi *csi)
{
    const int count = ltea_subcarriers(&e->cell);
    if (channel != e->channel) {
        memmove(e->channel, channel, sizeof *channel * e->ports * e->antennas * count);
        e->noise = LTEA_WHITE_NOISE;
    }
    const int sampled = sample_band(e, 0, count);

    *csi = (ltea_csi){.noise_power = noise_power};
    float merits[LTEA_MAX_LAYERS];
    for (int rank = 1; rank <= LTEA_MAX_LAYERS; rank++) {
        ltea_csi_report *report = &csi->of_rank[rank - 1];
        merits[rank - 1] = -1;
        if (rank > e->top_rank || !choose_pmi(e, rank, sampled, noise_power, &report->pmi))
            continue;
        report->rank = rank;
        ltea_csi_find_sinr(e, channel, count, rank, report->pmi, noise_power);
        memcpy(sinr_of_rank(e, rank), e->sinr, sizeof *e->sinr * rank * count);
        fill_report(e, report);
        /* With no signal at all, more layers would only add up the scale's floor. */
        merits[rank - 1] = report->snr_db[0] > -15 ? fmaxf(merit(e, rank, count, true), 0) : 0;
    }
    csi->rank = ltea_ageing_choose(&e->ageing, merits, &e->choice);
}

/* Tries the precoders of an earlier measurement on the last channel, and puts this one in its
 * place. */
static void follow_ageing(ltea_csi_estimator *e, int tti, const ltea_csi *csi)
{
    e->ageing.choice = e->choice;
    ltea_ageing_note_channel(&e->ageing, e->channel, e->ports * e->antennas,
                             ltea_subcarriers(&e->cell));
    bool due = false;
    ltea_past_csi *past = ltea_ageing_turn(&e->ageing, tti, &due);
    if (!past)
        return;
    const int count = sample_band(e, 0, ltea_subcarriers(&e->cell));
    ltea_ageing_note_change(&e->ageing, past, due, e->coarse, e->ports * e->antennas * count);
    for (int rank = 1; rank <= e->top_rank; rank++) {
        if (csi->of_rank[rank - 1].rank == 0)
            continue;
        float *then = past->snr_db[rank - 1];
        if (due) {
            float now[LTEA_MAX_CODEWORDS] = {0};
            ltea_csi_find_sinr(e, e->coarse, count, rank, past->pmi[rank - 1], csi->noise_power);
            ltea_ageing_add(&e->ageing, rank, data_snrs(e, rank, count, now).codewords, then, now);
        }
        past->pmi[rank - 1] = csi->of_rank[rank - 1].pmi;
        ltea_csi_find_sinr(e, e->coarse, count, rank, past->pmi[rank - 1], csi->noise_power);
        data_snrs(e, rank, count, then);
    }
}

/* Estimates the channel as it is after the filters of IRC, and returns the noise power there. */
static float estimate_after_irc(ltea_csi_estimator *e, int tti, const ltea_cf *grids)
{
    const ltea_crs_channel *crs = NULL;
    const ltea_cf *from = grids;
    do {
        crs = ltea_crs_estimate(e->crs_estimator, tti, from);
        const ltea_observation seen = ltea_observe_crs(crs, grids);
        from = ltea_irc_measure(e->irc, from, &seen, NULL, NULL);
    } while (from);
    const ltea_interference *filters = ltea_irc_filters(e->irc);
    if (!filters)
        return ltea_port_estimate(e->port_estimator, tti, grids, e->channel, &e->noise);
    ltea_port_estimate(e->port_estimator, tti, crs->grids, e->effective, NULL);
    const int plane = e->antennas * ltea_subcarriers(&e->cell);
    for (int port = 0; port < e->ports; port++)
        ltea_interference_whiten(filters, e->effective + port * plane, 1, LTEA_PRB_SUBCARRIERS,
                                 e->channel + port * plane);
    return crs->noise_power;
}

bool ltea_csi_estimate(ltea_csi_estimator *e, int tti, const ltea_cf *grids, ltea_csi *csi,
                       ltea_error *error)
{
    if (!ltea_check_tti(tti, error))
        return false;
    if (!e->config.use_crs && !ltea_csi_rs_present(&e->cell, tti))
        return ltea_fail(error, "tti %d has no CSI-RS", tti);
    if (e->config.use_crs && ltea_crs_symbols(&e->cell, tti) < ltea_symbols(&e->cell))
        return ltea_fail(error, "tti %d is an MBSFN subframe, whose CRS are too few to measure",
                         tti);
    e->noise = LTEA_WHITE_NOISE;
    const float noise_power =
        e->receiver & LTEA_RECEIVER_IRC
            ? estimate_after_irc(e, tti, grids)
            : ltea_port_estimate(e->port_estimator, tti, grids, e->channel, &e->noise);
    ltea_csi_evaluate(e, e->channel, noise_power, csi);
    if (e->config.criterion == LTEA_RANK_BY_THROUGHPUT && e->top_rank > 1)
        follow_ageing(e, tti, csi);
    return true;
}

const ltea_cf *ltea_csi_channel(const ltea_csi_estimator *estimator)
{
    return estimator->channel;
}

const float *ltea_csi_sinr(const ltea_csi_estimator *estimator)
{
    return sinr_of_rank(estimator, max_int(estimator->choice.rank, 1));
}
