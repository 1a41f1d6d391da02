/* An adaptive 2x2 link with HARQ, whose two ends meet only through samples. Build it with
 *
 *     cc closed_loop.c $(pkg-config --cflags --libs ltea) */
#include <ltea/enb_dl.h>
#include <ltea/enb_ul.h>
#include <ltea/fading.h>
#include <ltea/scheduler.h>
#include <ltea/ue_dl.h>
#include <ltea/ue_ul.h>

#include <stdio.h>
#include <stdlib.h>

enum { RNTI = 100, ANTENNAS = 2, SUBFRAMES = 500, SAMPLES = 7680 /* at 25 PRB */ };
static ltea_error error;
static ltea_cf air[ANTENNAS][SAMPLES];

static void need(bool done)
{
    if (!done) {
        fprintf(stderr, "%s\n", error.message);
        exit(EXIT_FAILURE);
    }
}

int main(void)
{
    ltea_cell cell = ltea_cell_default();
    cell.crs_ports = cell.csi_rs_ports = ANTENNAS;
    cell.csi_rs_subframe_config = 1;
    const ltea_csi_config csi = ltea_csi_config_default();
    const ltea_ue_config ue = {.rnti = RNTI, .mode = 9};
    const ltea_ue_resources pucch = {.rnti = RNTI};
    const ltea_grant band = ltea_grant_default(&cell);
    ltea_scheduler_config rules = ltea_scheduler_config_default();
    rules.antennas = rules.ue_antennas = ANTENNAS;

    const ltea_enb_dl_config enb_dl_config = {
        ANTENNAS, .users = 1, {RNTI}, {.max_transmissions = 4}};
    const ltea_ue_dl_config ue_dl_config = {ANTENNAS, .ues = &ue, .users = 1, .csi = &csi};
    const ltea_ue_ul_config ue_ul_config = {1, .resources = pucch, .csi = &csi};
    const ltea_enb_ul_config enb_ul_config = {ANTENNAS, .ues = &pucch, .users = 1, .csi = &csi};
    const ltea_fading_config down = {ANTENNAS, ANTENNAS, LTEA_PROFILE_EPA, 5, .snr_db = 25};
    const ltea_fading_config up = {
        1, ANTENNAS, LTEA_PROFILE_EPA, 5, .direction = LTEA_UPLINK, .snr_db = 10, .seed = 1};
    ltea_scheduler *scheduler = ltea_scheduler_create(&cell, &rules, &error);
    ltea_enb_dl *enb_dl = ltea_enb_dl_create(&cell, &enb_dl_config, &error);
    ltea_ue_dl *ue_dl = ltea_ue_dl_create(&cell, &ue_dl_config, &error);
    ltea_ue_ul *ue_ul = ltea_ue_ul_create(&cell, &ue_ul_config, &error);
    ltea_enb_ul *enb_ul = ltea_enb_ul_create(&cell, &enb_ul_config, &error);
    ltea_fading *downlink = ltea_fading_create(&cell, &down, &error);
    ltea_fading *uplink = ltea_fading_create(&cell, &up, &error);
    need(scheduler && enb_dl && ue_dl && ue_ul && enb_ul && downlink && uplink);

    ltea_cf *const sent[] = {air[0], air[1]};
    const ltea_cf *const heard[] = {air[0], air[1]};
    for (int tti = 0; tti < SUBFRAMES; tti++) {
        ltea_decision choice;
        const int count = ltea_scheduler_decide(scheduler, tti, &band, 1, 1, &choice, &error);
        ltea_assignment data = {choice.grant,
                                .precoder = choice.has_precoder ? choice.precoder : NULL,
                                ANTENNAS * choice.grant.layers};
        ltea_enb_dl_subframe subframe = {tti, &data, count, .samples = sent};
        need(count >= 0 && ltea_enb_dl_transmit(enb_dl, &subframe, &error) &&
             ltea_enb_ul_expect(enb_ul, tti, &data, subframe.count, &error));
        ltea_fading_execute(downlink, heard, sent);

        ltea_ue_dl_result got; /* got.blocks has the payloads, here zeros for want of a source */
        need(ltea_ue_dl_receive(ue_dl, &(ltea_ue_dl_subframe){tti, .samples = heard}, &got,
                                &error) &&
             ltea_ue_ul_queue(ue_ul, &got.feedback, &error) &&
             ltea_ue_ul_transmit(ue_ul, &(ltea_ue_ul_subframe){tti, .samples = sent}, &error));
        ltea_fading_execute(uplink, heard, sent);

        ltea_enb_ul_result news;
        ltea_harq_outcome outcomes[LTEA_HARQ_BLOCKS];
        need(ltea_enb_ul_receive(enb_ul, &(ltea_enb_ul_subframe){tti, .samples = heard}, &news,
                                 &error));
        need(!news.has_report || ltea_scheduler_report(scheduler, 0, &news.report, &error));
        ltea_harq_tx *harq = ltea_enb_dl_harq(enb_dl, RNTI);
        for (int i = ltea_harq_tx_feedback(harq, tti, news.ack, news.ack_bits, outcomes); i--;) {
            if (outcomes[i].first && outcomes[i].ack != LTEA_DTX)
                need(ltea_scheduler_result(scheduler, 0, false, outcomes[i].ack, &error));
        }
    }
    const ltea_harq_rx_status total = ltea_harq_rx_status_of(ltea_ue_dl_harq(ue_dl, 0));
    printf("%.1f Mbit/s, %d repeats, %d blocks lost\n", 1e-3 * (double)total.bits / SUBFRAMES,
           (int)total.retransmissions, (int)total.lost_blocks);

    ltea_scheduler_destroy(scheduler);
    ltea_enb_dl_destroy(enb_dl);
    ltea_ue_dl_destroy(ue_dl);
    ltea_ue_ul_destroy(ue_ul);
    ltea_enb_ul_destroy(enb_ul);
    ltea_fading_destroy(downlink);
    ltea_fading_destroy(uplink);
}
