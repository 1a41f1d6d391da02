#include "stack/monitor/uplink_state.h"

#include "base/parts.h"
#include "sync/demodulator.h"

/* A monitor listens for hours, and has no retransmission to mend what it makes up. */
static const double FALSE_ALARM = 1e-6;

enum { MOST_RESPONSE_WINDOW = 10 }; /* in subframes */
enum { DC_SUBFRAMES = 64 };

int ltea_uplink_lag(const ltea_cell *cell)
{
    return (int)ltea_frame_rar_tti(ltea_frame_of(cell), LTEA_MAX_PRACH_SUBFRAMES) +
           MOST_RESPONSE_WINDOW + 2;
}

int ltea_uplink_lead(const ltea_cell *cell)
{
    return (int)ltea_frame_msg3_tti(ltea_frame_of(cell), 0) + 2;
}

static ltea_uplink_receivers *make_receivers(const ltea_uplink_monitor *u, ltea_error *error)
{
    const ltea_monitor_config *config = u->d->config;
    const int antennas = config->uplink_antennas;
    ltea_cell cell = u->cell;
    ltea_ul_common common;
    /* A change of the PUCCH's scheme moves PRACH and SRS before SIB2 has said so. */
    if (!ltea_sib2_apply(&u->sib2, &cell, &common, error) ||
        (u->scheme_changed && !ltea_ul_common_follow(&cell, &common, error)))
        return NULL;
    cell.cyclic_shift = u->cell.cyclic_shift;
    ltea_uplink_receivers *rx = ltea_ul_end_create(sizeof *rx, &cell, &common, antennas, error);
    if (!rx)
        return NULL;
    const int samples = ltea_subframe_samples(&cell);
    /* The mean path is kept at 0, so the transform starts well inside the cyclic prefix. */
    ADD_PART(rx, ul.end.ofdm,
             ltea_ofdm_create(&cell, LTEA_UPLINK, ltea_cp_samples(&cell, 1) / 3, error));
    ADD_PART(rx, detector, ltea_pusch_detector_create(&cell, antennas, error));
    ADD_PART(rx, decoder, ltea_pusch_decoder_create(LTEA_DEFAULT_ITERATIONS, error));
    ADD_PART(rx, pucch[0],
             ltea_pucch_receiver_create(&rx->ul.end.cell, antennas, FALSE_ALARM, error));
    rx->unhopped = rx->ul.end.cell;
    rx->unhopped.group_hopping = false;
    if (cell.group_hopping)
        ADD_PART(rx, pucch[1],
                 ltea_pucch_receiver_create(&rx->unhopped, antennas, FALSE_ALARM, error));
    ADD_PART(rx, prach,
             ltea_prach_detector_create(&cell, &common.prach, antennas, FALSE_ALARM, error));
    ADD_ARRAY(rx, symbols, LTEA_UL_MOST_SHARERS * LTEA_MAX_UPLINK_LAYERS * ltea_grid_size(&cell),
              error);
    ADD_ARRAY(rx, payloads, LTEA_MAX_CODEWORDS * rx->ul.max_block_bytes, error);
    ADD_ARRAY(rx, samples, 2 * antennas * samples, error);
    ADD_ARRAY(rx, sums, 2 * samples, error);
    if (ADD_PART(rx, resampler, ltea_resampler_create(&cell, config->rate, 1e3 * samples, error)))
        ADD_ARRAY(rx, rotated,
                  (size_t)(1.01e-3 * config->rate) + 2 * ltea_resampler_reach(rx->resampler) + 2,
                  error);
    return ltea_finish(rx);
}

ltea_uplink_monitor *ltea_uplink_monitor_create(ltea_cell_decoder *d, ltea_error *error)
{
    ltea_uplink_monitor *u = ltea_create(sizeof *u, error);
    if (!u)
        return NULL;
    u->d = d;
    memcpy(&u->cell, &d->cell, sizeof u->cell);
    memcpy(&u->sib2, &d->rrc->sib2, sizeof u->sib2);
    u->change_tti = -1;
    u->prach_tti = d->now.tti;
    u->latest.frequency = d->now.timing.frequency; /* most radios have one oscillator for both */
    const int users = d->config->users;
    bool whole = ADD_PART(u, rx, make_receivers(u, error)) && ADD_ARRAY(u, ues, users, error) &&
                 ADD_ARRAY(u, harqs, users, error);
    for (int i = 0; whole && i < users; i++) {
        u->ues[i].rnti = d->config->ues[i].rnti;
        u->ues[i].told = ltea_scheme_reader_ue(d->rrc, u->ues[i].rnti);
        ltea_watched_restart(u, &u->ues[i]);
        for (int bank = 0; whole && bank * LTEA_HARQ_PROCESSES < u->rx->ul.round_trip; bank++) {
            whole = ADD_PART(u, harqs[i][bank],
                             ltea_harq_rx_create(&d->cell, LTEA_MAX_TRANSMISSIONS, error));
            if (whole)
                ltea_harq_rx_confirm_repeats(u->harqs[i][bank], d->repeat_check);
        }
    }
    if (whole)
        return u;
    ltea_free(u);
    return NULL;
}

/* What the downlink's subframe changes holds from the uplink's subframe that answers it. */
static void follow_cell(ltea_uplink_monitor *u)
{
    const ltea_cell_decoder *d = u->d;
    ltea_error cause;
    // NOLINTBEGIN(bugprone-suspicious-memory-comparison): a false difference does no harm
    if (memcmp(&u->cell, &d->cell, sizeof u->cell) != 0 ||
        memcmp(&u->sib2, &d->rrc->sib2, sizeof u->sib2) != 0) {
        u->scheme_changed |=
            memcmp(&u->cell.pucch_scheme, &d->cell.pucch_scheme, sizeof u->cell.pucch_scheme) != 0;
        // NOLINTEND(bugprone-suspicious-memory-comparison)
        memcpy(&u->cell, &d->cell, sizeof u->cell);
        memcpy(&u->sib2, &d->rrc->sib2, sizeof u->sib2);
        u->change_tti = ltea_frame_grant_tti(u->rx->ul.end.frame, d->now.tti);
    }
    if (u->change_tti < 0 || d->now.tti < u->change_tti)
        return;
    u->change_tti = -1;
    ltea_uplink_receivers *rx = NULL;
    if (ltea_frame_of(&u->cell).delay != u->rx->ul.end.frame.delay)
        ltea_fail(&cause, "it has another HARQ delay");
    else
        rx = make_receivers(u, &cause);
    if (rx)
        REPLACE_PART(u, rx, rx);
    else
        ltea_note(d, 0, "a change of the cell's uplink is not followed: %s", cause.message);
}

/* A preamble that is off in time or in frequency passes for another. So until a PUSCH has shown
 * where the uplink lies, an opportunity waits for the Msg3 that may follow it. */
static void read_prach(ltea_uplink_monitor *u, bool waits)
{
    const int64_t now = u->d->now.tti, oldest = now - ltea_uplink_lag(&u->cell) + 2;
    u->prach_tti = u->prach_tti < oldest ? oldest : u->prach_tti;
    for (; u->prach_tti <= (waits && !u->latest.found ? oldest : now); u->prach_tti++) {
        const ltea_cf *samples[LTEA_MAX_ANTENNAS];
        ltea_prach_detection found[LTEA_PREAMBLES];
        if (!ltea_prach_occupies(&u->rx->ul.common.prach, ltea_wrap_tti(u->prach_tti)))
            continue;
        ltea_uplink_samples(u, u->prach_tti, &u->latest, samples);
        const int count = ltea_prach_detect(u->rx->prach, u->prach_tti, samples, found, NULL);
        for (ltea_prach_detection *one = found; one < found + max_int(count, 0); one++) {
            const ltea_subframe_time time = ltea_uplink_time(u, one->tti);
            one->delay += (float)u->latest.delay;
            ltea_emit_at(u->d, &time,
                         (ltea_monitor_event){.type = LTEA_MONITOR_PRACH, .preamble = one});
        }
    }
}

void ltea_uplink_monitor_response(ltea_uplink_monitor *u, const ltea_mac_rar *response)
{
    ltea_watched_ue *ue = NULL;
    for (int i = 0; i < u->d->config->users; i++) {
        if (!u->ues[i].told || u->ues[i].rnti != response->rnti)
            continue;
        ue = &u->ues[i];
        ltea_watched_restart(u, ue);
        ue->accessing = ue->warned_of_setup = true;
        for (int bank = 0; bank < LTEA_MAX_HARQ_BANKS && u->harqs[i][bank]; bank++)
            ltea_harq_rx_flush(u->harqs[i][bank]);
    }
    ltea_watched_response(u, ue, response);
    read_prach(u, false);
}

void ltea_uplink_monitor_step(ltea_uplink_monitor *u)
{
    const ltea_cell_decoder *d = u->d;
    u->subframes = min_int(u->subframes + 1, DC_SUBFRAMES);
    for (int i = 0; d->uplink_samples && i < d->config->uplink_antennas; i++) {
        const ltea_cf mean = ltea_recording_mean(d->uplink_samples, i, llround(d->now.timing.start),
                                                 llround(d->config->rate / 1000));
        if (isfinite(power_of(mean)))
            u->dc[i] += (mean - u->dc[i]) / (float)u->subframes;
    }
    follow_cell(u);
    for (int i = 0; i < d->config->users; i++) {
        if (u->ues[i].told)
            ltea_watched_step(u, &u->ues[i], &d->results[i]);
    }
    read_prach(u, true);
}

void ltea_uplink_monitor_flush(ltea_uplink_monitor *u)
{
    read_prach(u, false);
}
