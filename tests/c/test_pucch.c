#include "air.h"

#include <ltea/pucch.h>

enum { MOST_UES = 120 };

/* Fills the first blocks of the cell with UEs of random formats. */
static int fill_resources(const ltea_cell *cell, ltea_pucch_ue *ues)
{
    int count = 0;
    for (int i = 0; i < MOST_UES; i++) {
        const bool cqi = i % 3 == 0;
        const unsigned formats = cqi && cell->cp == LTEA_CP_EXTENDED ? 1 : 3;
        ues[count] = (ltea_pucch_ue){(cqi ? LTEA_PUCCH_2 : LTEA_PUCCH_1) + random_below(formats),
                                     cqi ? i / 3 : i - i / 3 - 1, 1 + (int)random_below(65535),
                                     .cqi_bits = 1 + (int)random_below(13)};
        count += ltea_pucch_check(cell, &ues[count], 1, NULL);
    }
    return count;
}

TEST(every_resource_of_every_configuration_is_told_apart)
{
    for (int i = 0; i < 2 * 3 * 8; i++) {
        ltea_cell cell = ltea_cell_default();
        cell.n_prb = 15;
        cell.cell_id = (int)random_below(504);
        cell.cp = i % 2;
        cell.pucch_delta_shift = i / 2 % 3 + 1;
        cell.pucch_n_cs1 = i / 6;
        cell.group_hopping = random_below(2);
        cell.shortened_subframes = random_below(1024);
        if (cell.pucch_n_cs1 % cell.pucch_delta_shift != 0)
            continue;
        const int tti = (int)random_below(LTEA_TTI_PERIOD);
        ltea_pucch_ue ues[MOST_UES];
        ltea_pucch_result sent[MOST_UES];
        const int count = fill_resources(&cell, ues);
        ltea_cf *grid = buffer(ltea_grid_size(&cell), sizeof *grid);
        for (int n = 0; n < count; n++) {
            const ltea_pucch_format format = ues[n].format;
            const bool two_bits = format == LTEA_PUCCH_1B || format == LTEA_PUCCH_2B;
            const int ack = format == LTEA_PUCCH_1 ? 1 : (int)random_below(two_bits ? 4 : 2);
            const bool silent = random_below(5) == 0;
            sent[n].ack = !silent && ltea_pucch_has_ack(format) ? ack : LTEA_DTX;
            sent[n].cqi = !silent && ltea_pucch_has_cqi(format)
                              ? (int)random_below(1 << ues[n].cqi_bits)
                              : LTEA_DTX;
            assert_works(
                ltea_pucch_modulate(&cell, &ues[n], tti, sent[n].ack, sent[n].cqi, grid, &error));
        }
        const int antennas = 1 + i % 8;
        const ltea_fading_config channel = {
            1, antennas, LTEA_PROFILE_AWGN, .direction = LTEA_UPLINK, .snr_db = 20, .seed = i};
        ltea_pucch_receiver *receiver = ltea_pucch_receiver_create(&cell, antennas, 1e-6, &error);
        ltea_pucch_result *results = buffer(count, sizeof *results);
        assert_works(ltea_pucch_receive(receiver, ues, count, tti,
                                        through_the_air(&cell, &channel, grid), results, &error));
        ltea_pucch_receiver_destroy(receiver);
        for (int n = 0; n < count; n++) {
            assert_int_equal(results[n].ack, sent[n].ack);
            assert_int_equal(results[n].cqi, sent[n].cqi);
        }
    }
}

TEST(bad_arguments_are_named)
{
    const ltea_cell cell = ltea_cell_default();
    const ltea_pucch_ue ues[] = {{LTEA_PUCCH_1A, 3, .rnti = 1},
                                 {LTEA_PUCCH_1, 3, .rnti = 2},
                                 {LTEA_PUCCH_2, 12, 3, .cqi_bits = 4}};
    assert_refused(ltea_pucch_check(&cell, ues, 2, &error), "UEs 0 and 1 both have resource 3");
    assert_refused(ltea_pucch_check(&cell, ues + 2, 1, &error),
                   "resource is 12; it must be 0 to 11");
    assert_refused(ltea_pucch_receiver_create(&cell, 1, 0, &error),
                   "false_alarm is 0; it must be 1e-09 to 0.5");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(every_resource_of_every_configuration_is_told_apart),
        CASE(bad_arguments_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
