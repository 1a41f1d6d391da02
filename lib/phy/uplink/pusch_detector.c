
#include <ltea/shift_allocator.h>

#include "base/base.h"
#include "grid/fft.h"
#include "mimo/channel_checks.h"
#include "simd/kernels.h"
#include "uplink/phase_tracking.h"
#include "uplink/pusch_diversity.h"
#include "uplink/pusch_estimator.h"
#include "uplink/uci.h"
#include "uplink/whitening.h"

#include <volk/volk.h>

/* Interference is measured anew for each segment. It has enough samples for the antennas, and
 * ends where the set of UEs changes. */
enum { SEGMENT_PRBS = 6, SEGMENT = SEGMENT_PRBS * LTEA_PRB_SUBCARRIERS, SEGMENT_RES = 6 * SEGMENT };

struct ltea_pusch_detector {
    ltea_cf spectrum[MAX_BAND], time[MAX_BAND];
    ltea_cell cell;
    int antennas;
    ltea_pusch_estimator *estimator;
    ltea_uplink_channel channels[LTEA_MAX_GRANTS];
    /* Of one segment's data symbols, which lie side by side: [rows][subcarriers] for each link. */
    ltea_cf parts[2][LTEA_MAX_ANTENNAS * SEGMENT]; /* of one layer, whitened */
    ltea_cf channel[LTEA_MAX_LAYERS * LTEA_MAX_ANTENNAS * SEGMENT_RES];
    ltea_cf received[LTEA_MAX_ANTENNAS * SEGMENT_RES];
    ltea_cf symbols[LTEA_MAX_LAYERS * SEGMENT_RES];
    float sinr[LTEA_MAX_LAYERS * SEGMENT_RES];
};

typedef struct {
    const ltea_pusch_plan *plans;
    const ltea_true_channel *truths; /* or NULL */
    ltea_pusch_detection *detections;
    unsigned users;
    int slot, first_prb, prbs;
    int first_row, rows; /* of the data symbols */
    ltea_whitener whitener;
} segment;

ltea_pusch_detector *ltea_pusch_detector_create(const ltea_cell *cell, int antennas,
                                                ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_check_antennas(antennas, error))
        return NULL;
    ltea_pusch_detector *d = ltea_create(sizeof *d, error);
    if (!d)
        return NULL;
    d->cell = *cell;
    d->antennas = antennas;
    d->estimator = ltea_add_part(d, ltea_pusch_estimator_create(cell, antennas, error));
    return ltea_finish(d);
}

void ltea_pusch_detector_destroy(ltea_pusch_detector *detector)
{
    ltea_free(detector);
}

bool ltea_pusch_detector_set_cells(ltea_pusch_detector *detector, const int *antennas, int cells,
                                   ltea_error *error)
{
    if (!ltea_check_range(error, "cells", cells, 1, detector->antennas))
        return false;
    int sum = 0;
    for (int i = 0; i < cells; i++) {
        if (!ltea_check_antennas(antennas[i], error))
            return false;
        sum += antennas[i];
    }
    if (sum != detector->antennas)
        return ltea_fail(error, "the cells have %d antennas, and the detector has %d", sum,
                         detector->antennas);
    ltea_pusch_estimator_set_cells(detector->estimator, antennas, cells);
    return true;
}

static unsigned users_on(const ltea_pusch_plan *plans, int count, int slot, int prb)
{
    unsigned users = 0;
    for (int i = 0; i < count; i++) {
        if (prb >= plans[i].first_prb[slot] &&
            prb < plans[i].first_prb[slot] + plans[i].grant.n_prb)
            users |= 1U << i;
    }
    return users;
}

static void measure_interference(const ltea_pusch_detector *d, segment *s)
{
    float absorbed = 0;
    float power = 0;
    bool hopping = false;
    for (unsigned left = s->users; left; left &= left - 1) {
        absorbed += d->channels[__builtin_ctz(left)].absorbed;
        power += d->channels[__builtin_ctz(left)].power;
        hopping = hopping || s->plans[__builtin_ctz(left)].grant.hopping;
    }
    s->whitener = (ltea_whitener){.antennas = d->antennas};
    for (int slot = 0; slot < 2; slot++) {
        if (!hopping || slot == s->slot)
            ltea_whitener_add(&s->whitener,
                              ltea_pusch_residual(d->estimator, slot) +
                                  s->first_prb * LTEA_PRB_SUBCARRIERS,
                              ltea_subcarriers(&d->cell), s->prbs * LTEA_PRB_SUBCARRIERS);
    }
    /* The noise that the estimates absorbed is missing from the residual, and comes back as their
     * error. */
    absorbed = fminf(absorbed, 0.8F);
    const float noise = ltea_whitener_finish(&s->whitener, (1 + absorbed) / (1 - absorbed),
                                             fmaxf(1e-6F * power, 1e-30F));
    for (unsigned left = s->users; left; left &= left - 1) {
        const int user = __builtin_ctz(left);
        s->detections[user].noise_power +=
            noise / (1 + absorbed) * (float)s->prbs / (float)(2 * s->plans[user].grant.n_prb);
    }
}

static void assume_noise(const ltea_pusch_detector *d, segment *s)
{
    s->whitener = (ltea_whitener){.antennas = d->antennas};
    for (int antenna = 0; antenna < d->antennas; antenna++)
        s->whitener.matrix[antenna][antenna] = 1 / sqrtf(fmaxf(s->truths->noise_power, 1e-9F));
}

/* What a pilot's channel adds to a layer's, or with transmit diversity to a port's. */
static ltea_cf pilot_share(const ltea_pusch_plan *plan, int pilot, int layer)
{
    const ltea_uplink_grant *grant = &plan->grant;
    return grant->per_antenna && !grant->diversity
               ? plan->precoder[pilot * grant->layers + layer] * sqrtf((float)grant->ports)
               : (float)(pilot == layer);
}

/* Writes the whitened channel of one layer, [antennas][rows][subcarriers]. */
static void layer_channel(ltea_pusch_detector *d, const segment *s, int user, int layer,
                          ltea_cf *out)
{
    const ltea_pusch_plan *plan = &s->plans[user];
    const int count = s->prbs * LTEA_PRB_SUBCARRIERS;
    const int size = ltea_grid_size(&d->cell);
    const int *symbols = plan->symbol + s->first_row;
    for (int row = 0; s->truths && row < s->rows; row++)
        ltea_whiten(&s->whitener,
                    s->truths[user].gains + layer * d->antennas * size +
                        (symbols[row] * d->cell.n_prb + s->first_prb) * LTEA_PRB_SUBCARRIERS,
                    size, 1, count, false, out + row * count, s->rows * count);
    if (s->truths)
        return;

    const ltea_cf *parts =
        d->channels[user].parts + (s->first_prb - plan->first_prb[s->slot]) * LTEA_PRB_SUBCARRIERS;
    memset(d->parts[0], 0, sizeof(ltea_cf) * d->antennas * count);
    memset(d->parts[1], 0, sizeof(ltea_cf) * d->antennas * count);
    for (int source = 0; source < 2 * plan->pilots.count; source++) {
        const ltea_cf gain = pilot_share(plan, source / 2, layer);
        if (gain != 0)
            ltea_whiten(&s->whitener, parts + source * d->antennas * plan->subcarriers,
                        plan->subcarriers, gain, count, true, d->parts[source % 2], count);
    }
    ltea_mix_kernel *mix = ltea_kernels()->mix;
    for (int antenna = 0; antenna < d->antennas; antenna++) {
        const ltea_cf *both[] = {d->parts[0] + antenna * count, d->parts[1] + antenna * count};
        for (int row = 0; row < s->rows; row++, out += count)
            mix(both, d->channels[user].weight[symbols[row]], 2, count, false, out);
    }
}

/* Leaves each RE's biased estimate in the UE's symbols, and sums the bias in its SINR. */
static bool detect_segment(ltea_pusch_detector *d, const segment *s, const ltea_cf *grids,
                           ltea_error *error)
{
    const int count = s->prbs * LTEA_PRB_SUBCARRIERS;
    const int n_re = s->rows * count;
    int streams = 0;
    ltea_diversity_job job = {.antennas = d->antennas, .rows = s->rows, .subcarriers = count};
    for (unsigned left = s->users; left; left &= left - 1) {
        const ltea_uplink_grant *grant = &s->plans[__builtin_ctz(left)].grant;
        const int ports = grant->diversity ? grant->ports : 1;
        for (int layer = 0; layer < grant->layers * ports; layer++) {
            if (streams == LTEA_MAX_LAYERS)
                return ltea_fail(error, "PRB %d has more than %d layers", s->first_prb,
                                 LTEA_MAX_LAYERS);
            layer_channel(d, s, __builtin_ctz(left), layer,
                          d->channel + streams++ * d->antennas * n_re);
        }
        for (int layer = 0; layer < grant->layers; layer++)
            job.ports[job.layers++] = ports;
    }
    for (int row = 0; row < s->rows; row++)
        ltea_whiten(&s->whitener,
                    grids + (s->plans->symbol[s->first_row + row] * d->cell.n_prb + s->first_prb) *
                                LTEA_PRB_SUBCARRIERS,
                    ltea_grid_size(&d->cell), 1, count, false, d->received + row * count, n_re);
    if (job.layers < streams)
        ltea_diversity_detect(&job, d->received, d->channel, d->symbols, d->sinr);
    else if (!ltea_mmse_detect(d->antennas, streams, 0, d->received, d->channel, 1, n_re,
                               d->symbols, d->sinr, error))
        return false;

    int at = 0;
    for (unsigned left = s->users; left; left &= left - 1) {
        const ltea_pusch_plan *plan = &s->plans[__builtin_ctz(left)];
        ltea_pusch_detection *detection = &s->detections[__builtin_ctz(left)];
        ltea_cf *symbols =
            detection->symbols + (s->first_prb - plan->first_prb[s->slot]) * LTEA_PRB_SUBCARRIERS;
        for (int layer = 0; layer < plan->grant.layers; layer++) {
            for (int row = s->first_row; row < s->first_row + s->rows; row++, at += count)
                ltea_kernels()->rebias(d->symbols + at, d->sinr + at, count,
                                       symbols + (layer * plan->symbols + row) * plan->subcarriers,
                                       &detection->sinr[layer][row]);
        }
    }
    return true;
}

static bool detect_slot(ltea_pusch_detector *d, segment *s, int count, const ltea_cf *grids,
                        ltea_error *error)
{
    for (s->first_prb = 0; s->first_prb < d->cell.n_prb; s->first_prb += s->prbs) {
        s->users = users_on(s->plans, count, s->slot, s->first_prb);
        int run = 1;
        while (s->first_prb + run < d->cell.n_prb &&
               users_on(s->plans, count, s->slot, s->first_prb + run) == s->users)
            run++;
        s->prbs = ceil_div(run, ceil_div(run, SEGMENT_PRBS));
        if (!s->users)
            continue;
        s->first_row = s->slot * (ltea_symbols(&d->cell) / 2 - 1);
        s->rows = s->slot ? s->plans->symbols - s->first_row : ltea_symbols(&d->cell) / 2 - 1;
        if (s->truths)
            assume_noise(d, s);
        else
            measure_interference(d, s);
        if (!detect_segment(d, s, grids, error))
            return false;
    }
    return true;
}

/* The inverse DFT spreads every subcarrier's error over all symbols, which so share one SINR. */
static bool undo_transform(ltea_pusch_detector *d, const ltea_pusch_plan *plan,
                           ltea_pusch_detection *detection)
{
    const int count = plan->subcarriers;
    fftwf_plan idft = ltea_fft_plan(count, true);
    for (int row = 0; idft && row < plan->grant.layers * plan->symbols; row++) {
        float *sinr = &detection->sinr[row / plan->symbols][row % plan->symbols];
        const float bias = fminf(*sinr / (float)count, 1 - 1e-5F);
        ltea_cf *symbols = detection->symbols + row * count;
        memcpy(d->spectrum, symbols, count * sizeof *symbols);
        fftwf_execute_dft(idft, d->spectrum, d->time);
        volk_32f_s32f_multiply_32f((float *)symbols, (const float *)d->time,
                                   bias > 1e-6F ? 1 / (bias * sqrtf((float)count)) : 0, 2 * count);
        *sinr = bias / (1 - bias);
    }
    return idft;
}

bool ltea_pusch_detect_known(ltea_pusch_detector *d, const ltea_pusch_plan *plans, int count,
                             const ltea_cf *grids, const ltea_true_channel *truths,
                             ltea_pusch_detection *detections, ltea_error *error)
{
    if (!ltea_check_range(error, "the number of grants", count, 0, LTEA_MAX_GRANTS) ||
        (count > 0 && !ltea_check_pusch_plan(&d->cell, plans, error)) ||
        !ltea_shifts_check(plans, count, error))
        return false;
    memset(d->channels, 0, sizeof d->channels);
    if (!truths && !ltea_pusch_estimate(d->estimator, plans, count, grids, d->channels, error))
        return false;
    for (int i = 0; i < count; i++) {
        const int layers = plans[i].grant.layers;
        if (truths && plans[i].grant.diversity)
            return ltea_fail(error,
                             "RNTI %d has transmit diversity, so its layer has no true channel",
                             plans[i].grant.rnti);
        if (truths && !ltea_check_truth(&truths[i], layers, layers, error))
            return false;
        if (!detections[i].symbols)
            return ltea_fail(error, "detection %d has no array for its symbols", i);
        detections[i] = (ltea_pusch_detection){.symbols = detections[i].symbols,
                                               .power = d->channels[i].power,
                                               .delay = d->channels[i].delay,
                                               .frequency = d->channels[i].frequency,
                                               .layers = layers,
                                               .n_re = plans[i].symbols * plans[i].subcarriers};
    }
    segment s = {.plans = plans, .truths = truths, .detections = detections};
    for (; s.slot < 2; s.slot++) {
        if (!detect_slot(d, &s, count, grids, error))
            return false;
    }
    for (int i = 0; i < count; i++) {
        if (!undo_transform(d, &plans[i], &detections[i]))
            return ltea_fail_memory(error);
        if (plans[i].grant.hopping && !truths)
            ltea_track_phase(&plans[i], &detections[i]);
    }
    return true;
}

bool ltea_pusch_detect(ltea_pusch_detector *d, const ltea_pusch_plan *plans, int count,
                       const ltea_cf *grids, ltea_pusch_detection *detections, ltea_error *error)
{
    return ltea_pusch_detect_known(d, plans, count, grids, NULL, detections, error);
}

bool ltea_pusch_detector_channel(const ltea_pusch_detector *d, const ltea_pusch_plan *plans,
                                 int user, ltea_cf *gains)
{
    if (user < 0 || user >= LTEA_MAX_GRANTS || !ltea_check_pusch_plan(&d->cell, &plans[user], NULL))
        return false;
    const ltea_pusch_plan *plan = &plans[user];
    const ltea_uplink_channel *channel = &d->channels[user];
    const bool estimated = !plan->grant.diversity && channel->pilots == plan->pilots.count &&
                           channel->subcarriers == plan->subcarriers;
    const int symbols = ltea_symbols(&d->cell);
    const int links = plan->grant.layers * d->antennas;
    memset(gains, 0, sizeof *gains * links * ltea_grid_size(&d->cell));
    for (int row = 0; estimated && row < links * symbols; row++) {
        const int link = row / symbols;
        const ltea_cf *parts[2 * LTEA_MAX_UPLINK_LAYERS];
        ltea_cf weights[2 * LTEA_MAX_UPLINK_LAYERS];
        for (int source = 0; source < 2 * plan->pilots.count; source++) {
            parts[source] =
                channel->parts + (source * d->antennas + link % d->antennas) * plan->subcarriers;
            weights[source] = channel->weight[row % symbols][source % 2] *
                              pilot_share(plan, source / 2, link / d->antennas);
        }
        ltea_kernels()->mix(
            parts, weights, 2 * plan->pilots.count, plan->subcarriers, false,
            gains + (row * d->cell.n_prb + plan->first_prb[2 * (row % symbols) / symbols]) *
                        LTEA_PRB_SUBCARRIERS);
    }
    return estimated;
}
