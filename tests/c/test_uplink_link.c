/* The feedback between ltea_ue_ul and ltea_enb_ul, where it leaves the configured resources. */
#include <ltea/enb_ul.h>
#include <ltea/ue_ul.h>

#include "support.h"

enum { UES = 3, DOWNLINK_TTI = 2, UPLINK_TTI = 6 };

TEST(acks_move_to_the_resources_of_their_cces)
{
    const ltea_cell cell = ltea_cell_default();
    const ltea_ue_resources ues[UES] = {
        {100, .ack_resource = 0}, {101, .ack_resource = 1}, {102, .ack_resource = 2}};
    const int moved[] = {2, 4}; /* the first is that of the third UE, which has no assignment */
    const int size = ltea_grid_size(&cell);
    ltea_cf *heard = random_values(size), *sent = buffer(size, sizeof *sent);
    ltea_enb_ul *enb = ltea_enb_ul_create(
        &cell, &(ltea_enb_ul_config){1, LTEA_CHANNEL_PUCCH, ues, .users = UES}, &error);
    ltea_assignment assignments[2] = {{.grant = ltea_grant_default(&cell)},
                                      {.grant = ltea_grant_default(&cell)}};
    assignments[1].grant.rnti = 101;
    assert_works(ltea_enb_ul_set_pucch(enb, LTEA_PUCCH_AVERAGE, true, &error));
    assert_works(ltea_enb_ul_expect(enb, DOWNLINK_TTI, assignments, 2, &error));
    for (int i = 0; i < 2; i++) {
        ltea_ue_ul *ue = ltea_ue_ul_create(
            &cell, &(ltea_ue_ul_config){1, LTEA_CHANNEL_PUCCH, .resources = ues[i]}, &error);
        assert_refused(ltea_ue_ul_move_ack(ue, UPLINK_TTI, moved[i], &error),
                       "no feedback is queued for tti 6");
        assert_works(ltea_ue_ul_queue(
            ue, &(ltea_feedback){UPLINK_TTI, i, 1, .report_mapping = LTEA_AUTO}, &error));
        assert_works(ltea_ue_ul_move_ack(ue, UPLINK_TTI, moved[i], &error));
        assert_works(ltea_enb_ul_move_ack(enb, DOWNLINK_TTI, ues[i].rnti, moved[i], &error));
        assert_works(
            ltea_ue_ul_transmit(ue, &(ltea_ue_ul_subframe){UPLINK_TTI, .grids = sent}, &error));
        for (int n = 0; n < size; n++)
            heard[n] += 4 * sent[n];
        ltea_ue_ul_destroy(ue);
    }
    assert_refused(ltea_enb_ul_move_ack(enb, DOWNLINK_TTI, 102, 7, &error),
                   "no ACK of rnti 102 is expected for tti 2");
    ltea_enb_ul_result *results = buffer(UES, sizeof *results);
    assert_works(ltea_enb_ul_receive(enb, &(ltea_enb_ul_subframe){UPLINK_TTI, .grids = heard},
                                     results, &error));
    assert_true(results[0].ack == 0 && results[1].ack == 1 && results[2].ack == LTEA_DTX);
    assert_int_equal(ltea_enb_ul_shifts_in_use(enb), 2);
    ltea_enb_ul_destroy(enb);
}

int main(void)
{
    const struct CMUnitTest tests[] = {CASE(acks_move_to_the_resources_of_their_cces)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
