#include "procedures/ul_receiver_state.h"

#include "csi/csi_modes.h"
#include "simd/kernels.h"

/* At this rate noise passes for an SR, or for an ACK to a DCI that was missed. */
static const double FALSE_ALARM = 1e-3;

static void release_soft_buffers(void *receiver)
{
    ltea_ul_receiver *r = receiver;
    for (int i = 0; i < LTEA_MAX_UL_RNTIS; i++) {
        for (int j = 0; j < LTEA_MAX_UL_PROCESSES * LTEA_MAX_CODEWORDS; j++)
            ltea_soft_buffer_destroy(r->soft[i][j / 2][j % 2]);
    }
}

static bool make_soft_buffers(ltea_ul_receiver *r, ltea_error *error)
{
    for (int i = 0; i < LTEA_MAX_UL_RNTIS; i++) {
        for (int j = 0; j < r->ul.round_trip * LTEA_MAX_CODEWORDS; j++) {
            r->soft[i][j / 2][j % 2] = ltea_soft_buffer_create(8 * r->ul.max_block_bytes, error);
            if (!r->soft[i][j / 2][j % 2])
                return false;
        }
    }
    return true;
}

ltea_ul_receiver *ltea_ul_receiver_create(const ltea_cell *cell, const ltea_ul_common *common,
                                          int antennas, int threads, ltea_error *error)
{
    ltea_ul_receiver *r = ltea_ul_end_create(sizeof *r, cell, common, antennas, error);
    if (!r)
        return NULL;
    ltea_on_free(r, release_soft_buffers);
    r->pucch_prbs = ltea_ul_pucch_prbs(cell, common, error);
    r->change_tti = -1;
    for (int i = 0; i < LTEA_UL_BOOKINGS; i++)
        r->bookings[i].tti = -1;
    /* Timing advance brings a UE's mean path to within half a step of 0, so its first path is
     * early. The transform therefore starts a third of the way into the cyclic prefix. */
    ADD_PART(r, ul.end.ofdm,
             ltea_ofdm_create(cell, LTEA_UPLINK, ltea_cp_samples(cell, 1) / 3, error));
    ADD_PART(r, detector, ltea_pusch_detector_create(cell, antennas, error));
    ADD_PART(r, pucch, ltea_pucch_receiver_create(&r->ul.end.cell, antennas, FALSE_ALARM, error));
    if (common->has_srs)
        ADD_PART(r, srs, ltea_srs_estimator_create(cell, &common->srs, antennas, error));
    ADD_ARRAY(r, symbols, max_int(antennas, LTEA_MAX_UPLINK_LAYERS) * ltea_grid_size(cell), error);
    ADD_ARRAY(r, rotated, ltea_subframe_samples(cell), error);
    ADD_ARRAY(r, payloads, (LTEA_MAX_UL_RNTIS + 1) * LTEA_MAX_CODEWORDS * r->ul.max_block_bytes,
              error);
    if (r->pucch_prbs > 0 &&
        ADD_PART(r, decoder, ltea_pusch_decoder_create(LTEA_DEFAULT_ITERATIONS, error)) &&
        ltea_pusch_decoder_set_threads(r->decoder, or_default(threads, 1), error) &&
        make_soft_buffers(r, error))
        return ltea_finish(r);
    ltea_free(r);
    return NULL;
}

const ltea_cf *ltea_ul_grids(ltea_ul_receiver *r, float hz)
{
    const ltea_front_end *end = &r->ul.end;
    const int count = ltea_subframe_samples(&end->cell);
    for (int i = 0; (!r->has_grids || r->removed_hz != hz) && i < end->antennas; i++) {
        if (hz != 0)
            ltea_kernels()->rotate(r->samples[i], 0, 1, precise_phasor(-hz / (1e3 * count)), count,
                                   r->rotated);
        ltea_ofdm_demodulate(end->ofdm, hz != 0 ? r->rotated : r->samples[i],
                             end->grids + i * ltea_grid_size(&end->cell));
    }
    r->has_grids = true;
    r->removed_hz = hz;
    return end->grids;
}

float ltea_ul_offset_of(const ltea_ul_ue *ue, float step_hz)
{
    return step_hz * roundf(ue->frequency / step_hz);
}

void ltea_ul_track_frequency(ltea_ul_ue *ue, float hz)
{
    /* Further out, the phase between the slots would let the loop settle 2 kHz from the truth. */
    static const float MOST_HZ = 1500;
    if (!isfinite(hz))
        return;
    ue->frequency += (ue->has_frequency ? 0.2F : 1) * (hz - ue->frequency);
    ue->frequency = fminf(fmaxf(ue->frequency, -MOST_HZ), MOST_HZ);
    ue->has_frequency = true;
}

void ltea_ul_take_csi(const ltea_ul_receiver *r, const ltea_ul_reading *reading, int field)
{
    ltea_ul_ue *ue = reading->ue;
    ltea_csi_reporting *periodic = &ue->control.periodic;
    const int rank = periodic->rank;
    const int tti = ltea_wrap_tti(r->tti);
    const bool complete = ltea_csi_receive(periodic, tti, field, &reading->out->report);
    if (ltea_csi_field_is_rank(periodic, tti))
        ue->rank_in_doubt = periodic->rank == 0;
    /* The rank also says where the data of a PUSCH begin, and there the last is the best guess. */
    periodic->rank = or_default(periodic->rank, rank);
    reading->out->has_report = complete && !ue->rank_in_doubt;
}

static bool read_srs(ltea_ul_receiver *r, const ltea_ul_reading *readings, int count,
                     ltea_error *error)
{
    const int tti = ltea_wrap_tti(r->tti);
    ltea_srs_config configs[LTEA_MAX_UL_RNTIS];
    ltea_sounding *soundings[LTEA_MAX_UL_RNTIS];
    int sounding = 0;
    float hz = 0;
    for (int i = 0; i < count; i++) {
        if (readings[i].sounds) {
            configs[sounding] = readings[i].ue->control.config.srs;
            soundings[sounding++] = &readings[i].ue->sounding;
            hz = sounding == 1 ? ltea_ul_offset_of(readings[i].ue, LTEA_UL_FINE_STEP_HZ) : 0;
        }
    }
    if (sounding > 0 &&
        !ltea_srs_estimate(r->srs, tti, ltea_ul_grids(r, hz), configs, sounding, soundings, error))
        return false;
    for (int i = 0, user = 0; i < count; user += readings[i++].sounds) {
        ltea_ul_ue *ue = readings[i].ue;
        ltea_ul_reception *out = readings[i].out;
        const ltea_ul_dedicated *config = &ue->control.config;
        out->expected = out->expected || readings[i].sounds;
        if (!readings[i].sounds || !ue->sounding.present)
            continue;
        ltea_srs_channel_of(r->srs, user, &ue->sounding, &ue->channel);
        ltea_ul_link_sounding(
            &ue->link, &r->ul.whole, config, r->tti,
            ltea_srs_ue_band(&r->ul.whole, &r->ul.common.srs, &config->srs, tti).count,
            &ue->sounding);
        if (!out->has_pusch) {
            out->heard = out->has_delay = true;
            out->delay = ue->sounding.delay;
            out->sinr_db = ltea_ul_sinr_db(ue->sounding.power / ue->sounding.noise_power);
        }
    }
    return true;
}

/* Gives up the blocks that the UE flushes after this turn. */
static void end_turn(const ltea_ul_receiver *r, const ltea_ul_reading *reading)
{
    ltea_ul_rx_process *p = &reading->ue->processes[r->tti % r->ul.round_trip];
    for (int block = 0; block < LTEA_MAX_CODEWORDS; block++) {
        if (!(p->open >> block & 1) || r->tti + r->ul.round_trip < p->harq.blocks[block].end_tti)
            continue;
        p->open &= ~(1U << block);
        reading->out->lost_blocks += p->heard[block] > 0;
        reading->out->msg3_failed = p->harq.msg3;
    }
    reading->out->frequency = reading->ue->frequency;
}

static ltea_ul_reading begin_reading(const ltea_ul_receiver *r, ltea_ul_ue *ue,
                                     ltea_ul_reception *out)
{
    const ltea_ul_expectation *expected = &ue->expected[r->tti % LTEA_UL_BOOKINGS];
    ltea_ul_due due = {
        .pusch = ltea_ul_process_due(&ue->processes[r->tti % r->ul.round_trip].harq, r->tti),
        .rank = 1};
    if (expected->tti == r->tti && expected->ack_bits > 0) {
        due.ack_bits = expected->ack_bits;
        due.first_cce = expected->first_cce;
        ue->pucch_tpc_db = expected->tpc_db;
    }
    *out = (ltea_ul_reception){.rnti = ue->control.config.rnti,
                               .ack_bits = due.ack_bits,
                               .ack = LTEA_DTX,
                               .expected = due.pusch || due.ack_bits > 0};
    return (ltea_ul_reading){.ue = ue, .due = due, .out = out};
}

int ltea_ul_receiver_receive(ltea_ul_receiver *r, int64_t tti, const ltea_cf *const *samples,
                             ltea_ul_reception receptions[LTEA_MAX_UL_RNTIS], ltea_error *error)
{
    if (!ltea_check_subframe(tti, samples, NULL, error))
        return -1;
    ltea_ul_step_change(r, tti);
    r->tti = tti;
    r->samples = samples;
    r->has_grids = false;
    ltea_ul_reading readings[LTEA_MAX_UL_RNTIS];
    int count = 0;
    for (ltea_ul_ue *ue = r->ues; ue < r->ues + LTEA_MAX_UL_RNTIS; ue++) {
        if (ue->control.config.rnti == 0)
            continue;
        readings[count] = begin_reading(r, ue, &receptions[count]);
        count++;
    }
    if (!ltea_ul_read_pusch(r, readings, count, error) ||
        !ltea_ul_read_pucch(r, readings, count, error) || !read_srs(r, readings, count, error))
        return -1;
    for (int i = 0; i < count; i++)
        end_turn(r, &readings[i]);
    ltea_ul_step_change(r, tti + 1);
    return count;
}

int ltea_ul_receiver_shifts_in_use(const ltea_ul_receiver *r)
{
    return r->shifts_in_use;
}
