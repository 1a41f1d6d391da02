/* From a sounded channel to rank, PMI and MCS.
 *
 * With precoder W and G = H^H H / noise, the MMSE receiver leaves layer l an error of
 * [(I + W^H G W)^-1]_ll on a subcarrier. SC-FDMA spreads each symbol over all subcarriers, so all
 * of a layer's symbols have one SINR, which is 1 / (the mean error) - 1. */
#include "csi/srs_adaptation.h"

#include <ltea/codebook.h>
#include <ltea/link_quality.h>
#include <ltea/mcs.h>

#include "base/base.h"

enum { LAYERS = LTEA_MAX_UPLINK_LAYERS, HIGHEST_MCS = 28, SEARCHED_PRBS = 24 };

static const float BLER_TARGET = 0.1F;
/* Below this a sounding shows only its own errors. */
static const float LEAST_SINR_DB = -15;

/* A higher rank must carry so much more. Less than that can be an error of the estimate. */
static const float RANK_GAIN = 1.05F;

typedef struct {
    int count;
    int prb[LTEA_MAX_PRB];
} prb_list;

/* The sounded PRBs of a range, thinned out evenly to at most so many. */
static prb_list sounded_among(const ltea_sounding *sounding, int first, int count, int most)
{
    prb_list list = {0};
    for (int prb = first; prb < first + count; prb++) {
        if (sounding->sounded[prb])
            list.prb[list.count++] = prb;
    }
    for (int i = 0; list.count > most && i < most; i++)
        list.prb[i] = list.prb[(2 * i + 1) * list.count / (2 * most)];
    list.count = min_int(list.count, most);
    return list;
}

/* Those of a grant if half of them were sounded, and otherwise all that were. */
static prb_list sounded_for(const ltea_sounding *sounding, ltea_srs_band prbs, int most)
{
    const bool own =
        prbs.first != LTEA_AUTO &&
        2 * sounded_among(sounding, prbs.first, prbs.count, LTEA_MAX_PRB).count >= prbs.count;
    return sounded_among(sounding, own ? prbs.first : 0, own ? prbs.count : LTEA_MAX_PRB, most);
}

/* Gauss-Jordan in place. No pivot of I + W^H G W is less than 1, but for errors of G. */
static void invert(double complex m[LAYERS][LAYERS], int size)
{
    for (int pivot = 0; pivot < size; pivot++) {
        const double scale = 1 / fmax(creal(m[pivot][pivot]), 1);
        m[pivot][pivot] = 1;
        for (int j = 0; j < size; j++)
            m[pivot][j] *= scale;
        for (int i = 0; i < size; i++) {
            if (i == pivot)
                continue;
            const double complex factor = m[i][pivot];
            m[i][pivot] = 0;
            for (int j = 0; j < size; j++)
                m[i][j] -= factor * m[pivot][j];
        }
    }
}

static void layer_sinrs(const ltea_sounding *sounding, const prb_list *prbs, int layers, int pmi,
                        double gain, float *sinr)
{
    /* An uplink precoder gives each port at most one layer. */
    const int ports = sounding->ports;
    ltea_cf precoder[LAYERS * LAYERS];
    ltea_cf weight[LAYERS] = {0};
    int layer_of[LAYERS] = {0};
    ltea_uplink_codebook_matrix(ports, layers, pmi, precoder, NULL);
    for (int i = 0; i < ports * layers; i++) {
        if (precoder[i] != 0) {
            weight[i / layers] = precoder[i];
            layer_of[i / layers] = i % layers;
        }
    }
    double errors[LAYERS] = {0};
    for (int i = 0; i < prbs->count; i++) {
        const ltea_cf *gram = sounding->gram[prbs->prb[i]];
        double complex m[LAYERS][LAYERS] = {{1}, {0, 1}, {0, 0, 1}, {0, 0, 0, 1}};
        for (int p = 0; p < ports; p++) {
            for (int q = 0; q < ports; q++)
                m[layer_of[p]][layer_of[q]] +=
                    gain * (conjf(weight[p]) * gram[p * ports + q] * weight[q]);
        }
        invert(m, layers);
        for (int layer = 0; layer < layers; layer++)
            errors[layer] += creal(m[layer][layer]);
    }
    for (int layer = 0; layer < layers; layer++)
        sinr[layer] = (float)fmax(prbs->count / errors[layer] - 1, 1e-6);
}

static float codeword_sinr_db(const float *sinr, int layers, int codeword)
{
    const float *own = sinr + codeword * ltea_uplink_layers_of(layers, 0);
    if (ltea_uplink_layers_of(layers, codeword) == 1)
        return 10 * log10f(own[0]);
    /* The mutual information saturates, while the weaker layer's SINR is always reached. */
    return fmaxf(ltea_effective_snr(own, 2, false), 10 * log10f(fminf(own[0], own[1])));
}

static int best_pmi(const ltea_sounding *sounding, const prb_list *prbs, int layers)
{
    double most = 0;
    int best = 0;
    for (int pmi = 0; pmi < ltea_uplink_codebook_size(sounding->ports, layers, NULL); pmi++) {
        float sinr[LAYERS] = {0};
        layer_sinrs(sounding, prbs, layers, pmi, 1, sinr);
        double capacity = 0;
        for (int layer = 0; layer < layers; layer++)
            capacity += log1pf(sinr[layer]);
        if (capacity > most) {
            most = capacity;
            best = pmi;
        }
    }
    return best;
}

void ltea_srs_rate_precoders(ltea_sounding *sounding)
{
    const prb_list some = sounded_among(sounding, 0, LTEA_MAX_PRB, SEARCHED_PRBS);
    const prb_list all = sounded_among(sounding, 0, LTEA_MAX_PRB, LTEA_MAX_PRB);
    for (int layers = 1; layers <= sounding->ranks; layers++) {
        float sinr[LAYERS] = {0};
        sounding->pmi[layers - 1] = best_pmi(sounding, &some, layers);
        layer_sinrs(sounding, &all, layers, sounding->pmi[layers - 1], 1, sinr);
        for (int q = 0; q < min_int(layers, LTEA_MAX_CODEWORDS); q++)
            sounding->sinr_db[layers - 1][q] = codeword_sinr_db(sinr, layers, q);
    }
}

/* A sounding has the middle of each PRB. A weak layer's fades are narrower than that, so it would
 * hit or miss them by chance. The mean of H^H H across a PRB lies a twelfth of the way to its
 * neighbours'. This goes half as far, since the SINR follows the worse subcarriers. */
static void spread_over_prbs(const ltea_sounding *s, const prb_list *prbs, ltea_sounding *spread)
{
    spread->ports = s->ports;
    for (const int *prb = prbs->prb; prb < prbs->prb + prbs->count; prb++) {
        const bool has_lower = *prb > 0 && s->sounded[*prb - 1];
        const bool has_upper = *prb + 1 < LTEA_MAX_PRB && s->sounded[*prb + 1];
        const ltea_cf *lower = s->gram[*prb + (has_lower ? -1 : has_upper)];
        const ltea_cf *upper = s->gram[*prb + (has_upper ? 1 : -has_lower)];
        for (int i = 0; i < s->ports * s->ports; i++)
            spread->gram[*prb][i] = (46 * s->gram[*prb][i] + lower[i] + upper[i]) / 48;
    }
}

int ltea_srs_sinrs(const ltea_sounding *sounding, ltea_srs_band prbs, int layers, float gain_db,
                   float sinr_db[LTEA_MAX_UPLINK_PMI][LTEA_MAX_CODEWORDS])
{
    const prb_list some = sounded_for(sounding, prbs, SEARCHED_PRBS);
    const int pmis = ltea_uplink_codebook_size(sounding->ports, layers, NULL);
    ltea_sounding spread;
    spread_over_prbs(sounding, &some, &spread);
    for (int pmi = 0; pmi < pmis; pmi++) {
        float sinr[LAYERS] = {0};
        layer_sinrs(&spread, &some, layers, pmi, pow(10, gain_db / 10), sinr);
        for (int q = 0; q < min_int(layers, LTEA_MAX_CODEWORDS); q++)
            sinr_db[pmi][q] = fmaxf(codeword_sinr_db(sinr, layers, q), LEAST_SINR_DB);
    }
    return pmis;
}

bool ltea_srs_check_grams(const ltea_sounding *sounding, ltea_error *error)
{
    if (ltea_uplink_codebook_size(sounding->ports, 1, error) < 0)
        return false;
    const prb_list all = sounded_among(sounding, 0, LTEA_MAX_PRB, LTEA_MAX_PRB);
    for (int i = 0; i < all.count; i++) {
        for (int entry = 0; entry < sounding->ports * sounding->ports; entry++) {
            if (!ltea_check_range(error, "the magnitude of an entry of gram",
                                  cabsf(sounding->gram[all.prb[i]][entry]), 0, 1e12))
                return false;
        }
    }
    return all.count > 0 || ltea_fail(error, "the sounding has no PRBs");
}

/* Sets the highest MCS of a codeword that meets the target, and returns the bits to expect. A
 * rank above 1 is ruled out if no MCS does. */
static float choose_mcs(const ltea_cell *cell, float sinr_db, int q, ltea_uplink_grant *grant)
{
    const int layers = ltea_uplink_layers_of(grant->layers, q);
    const int res = grant->n_prb * LTEA_PRB_SUBCARRIERS * (ltea_symbols(cell) - 2) * layers;
    for (int mcs = HIGHEST_MCS;; mcs--) {
        int q_m = 0;
        int i_tbs = 0;
        ltea_uplink_mcs(mcs, grant->qam64, &q_m, &i_tbs, NULL);
        const int tbs = ltea_transport_block_size(i_tbs, grant->n_prb, layers, NULL);
        const float bler = ltea_bler(q_m, tbs, res * q_m, sinr_db);
        if (bler <= BLER_TARGET || mcs == 0) {
            grant->mcs[q] = mcs;
            return bler > BLER_TARGET && grant->layers > 1 ? -INFINITY : (float)tbs * (1 - bler);
        }
    }
}

static bool check_sounding(const ltea_sounding *sounding, ltea_error *error)
{
    if (sounding->ranks == 0)
        return ltea_fail(error, "the sounding is empty; no SRS of this UE has been received");
    if (!ltea_check_range(error, "the sounding's ranks", sounding->ranks, 1, LAYERS))
        return false;
    for (int layers = 1; layers <= sounding->ranks; layers++) {
        ltea_cf precoder[LAYERS * LAYERS];
        if (!ltea_uplink_codebook_matrix(sounding->ports, layers, sounding->pmi[layers - 1],
                                         precoder, error))
            return false;
    }
    return true;
}

float ltea_srs_choose(const ltea_cell *cell, const ltea_sounding *sounding, float offset_db,
                      int max_layers, ltea_uplink_grant *grant, ltea_error *error)
{
    const bool placed = grant->prb_start != LTEA_AUTO;
    if (!check_sounding(sounding, error) ||
        !ltea_check_range(error, "offset_db", offset_db, -100, 100) ||
        !ltea_check_range(error, "max_layers", max_layers, 1, LAYERS) ||
        !ltea_check_range(error, "the grant's n_prb", grant->n_prb, 1, cell->n_prb) ||
        (placed &&
         !ltea_check_range(error, "prb_start", grant->prb_start, 0, cell->n_prb - grant->n_prb)))
        return -1;
    const prb_list prbs =
        sounded_for(sounding, (ltea_srs_band){grant->prb_start, grant->n_prb}, LTEA_MAX_PRB);

    float most = -1;
    for (int layers = 1; layers <= min_int(max_layers, sounding->ranks); layers++) {
        ltea_uplink_grant tried = *grant;
        tried.ports = sounding->ports;
        tried.layers = layers;
        tried.codewords = min_int(layers, LTEA_MAX_CODEWORDS);
        tried.pmi = sounding->pmi[layers - 1];
        float sinr[LAYERS] = {0};
        layer_sinrs(sounding, &prbs, layers, tried.pmi, pow(10, offset_db / 10), sinr);
        float bits = 0;
        for (int q = 0; q < tried.codewords; q++)
            bits += choose_mcs(cell, codeword_sinr_db(sinr, layers, q), q, &tried);
        if (bits > RANK_GAIN * most) {
            most = bits;
            *grant = tried;
        }
    }
    return most;
}
