/* Format 3, and two antenna ports (SORTD). */
#include "air.h"

#include <ltea/pucch.h>

enum { MOST_UES = 8 };

static ltea_cf gaussian(void)
{
    const double radius = sqrt(-log((random_below(1 << 24) + 0.5) / (1 << 24)));
    return (ltea_cf)(radius * cexp(2 * acos(-1) * I * random_below(1 << 24) / (1 << 24)));
}

static ltea_cell small_cell(void)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = 6;
    return cell;
}

static ltea_pucch_result random_fields(const ltea_pucch_ue *ue)
{
    const int values[] = {0, 2, 4, 0, 2, 4, 1 << ue->ack_bits};
    const int ack = values[ue->format] ? (int)random_below(values[ue->format]) : 1;
    return (ltea_pucch_result){
        .ack = ltea_pucch_has_ack(ue->format) ? ack : LTEA_DTX,
        .cqi = ltea_pucch_has_cqi(ue->format) ? (int)random_below(1 << ue->cqi_bits) : LTEA_DTX};
}

/* Adds a UE to what is heard, through a channel of its own. */
static void add_ue(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti, ltea_pucch_result sent,
                   ltea_fading_config channel, float gain, ltea_cf *heard)
{
    channel.tx_antennas = 1 + ue->sortd;
    channel.direction = LTEA_UPLINK;
    channel.seed = random_below(1 << 30);
    ltea_cf *ports = buffer(channel.tx_antennas * ltea_grid_size(cell), sizeof *ports);
    assert_works(ltea_pucch_modulate(cell, ue, tti, sent.ack, sent.cqi, ports, &error));
    const ltea_cf *faded = through_the_air(cell, &channel, ports);
    for (int i = 0; i < channel.rx_antennas * ltea_grid_size(cell); i++)
        heard[i] += gain * faded[i];
}

static ltea_cf *noise(const ltea_cell *cell, int antennas, float amplitude)
{
    ltea_cf *grids = buffer(antennas * ltea_grid_size(cell), sizeof *grids);
    for (int i = 0; i < antennas * ltea_grid_size(cell); i++)
        grids[i] = amplitude * gaussian();
    return grids;
}

TEST(all_formats_share_a_cell_on_one_port_or_two)
{
    for (int i = 0; i < 44; i++) {
        ltea_cell cell = ltea_cell_default();
        cell.n_prb = 15;
        cell.cell_id = (int)random_below(504);
        cell.cp = i / 22;
        cell.pucch_n_rb2 = 2;
        cell.group_hopping = random_below(2);
        cell.shortened_subframes = i % 3 ? random_below(1024) : 0;
        const int tti = (int)random_below(LTEA_TTI_PERIOD);
        const int antennas = 2 + i % 7;
        ltea_pucch_ue ues[MOST_UES];
        for (int n = 0; n < MOST_UES; n++)
            ues[n] = (ltea_pucch_ue){.format = n < 5 ? LTEA_PUCCH_3 : random_below(6),
                                     .rnti = 1 + (int)random_below(65535),
                                     .cqi_bits = 1 + (int)random_below(11),
                                     .ack_bits = 1 + (i + n) % LTEA_MAX_PUCCH3_BITS,
                                     .sortd = random_below(2)};
        assert_works(ltea_pucch_allocate(&cell, ues, MOST_UES, true, &error));
        ltea_cf *heard = noise(&cell, antennas, 0.1F);
        ltea_pucch_result sent[MOST_UES];
        const ltea_fading_config channel = {
            .rx_antennas = antennas, .profile = LTEA_PROFILE_EPA, .snr_db = INFINITY};
        for (int n = 0; n < MOST_UES; n++) {
            sent[n] = random_below(5) ? random_fields(&ues[n])
                                      : (ltea_pucch_result){LTEA_DTX, LTEA_DTX, 0, 0};
            add_ue(&cell, &ues[n], tti, sent[n], channel, 1, heard);
        }
        ltea_pucch_receiver *receiver = ltea_pucch_receiver_create(&cell, antennas, 1e-6, &error);
        ltea_pucch_result *results = buffer(MOST_UES, sizeof *results);
        assert_works(ltea_pucch_receive(receiver, ues, MOST_UES, tti, heard, results, &error));
        for (int n = 0; n < MOST_UES; n++) {
            assert_int_equal(results[n].ack, sent[n].ack);
            assert_int_equal(results[n].cqi, sent[n].cqi);
            assert_float_equal(results[n].noise_power, 0.01, 0.004);
        }
        for (int n = 0; n < antennas * ltea_grid_size(&cell); n++)
            heard[n] = i % 2 ? NAN : 0;
        assert_works(ltea_pucch_receive(receiver, ues, MOST_UES, tti, heard, results, &error));
        for (int n = 0; n < MOST_UES; n++)
            assert_true(results[n].ack == LTEA_DTX && results[n].cqi == LTEA_DTX);
        ltea_pucch_receiver_destroy(receiver);
        release_buffers(NULL);
    }
}

TEST(strong_and_fast_ues_neither_hide_a_weak_one_nor_pass_for_a_silent_one)
{
    enum { TRIALS = 100, UES = 5 };
    static const float GAINS[UES] = {1, 1, 1, 0.2F, 0};
    const ltea_cell cell = small_cell();
    const ltea_fading_config channel = {
        .rx_antennas = 2, .profile = LTEA_PROFILE_ETU, .doppler_hz = 300, .snr_db = INFINITY};
    ltea_pucch_receiver *receiver = ltea_pucch_receiver_create(&cell, 2, 0.01, &error);
    int wrong[UES] = {0};
    for (int tti = 0; tti < TRIALS; tti++) {
        ltea_cf *heard = noise(&cell, 2, 0.05F);
        ltea_pucch_ue ues[UES];
        ltea_pucch_result sent[UES];
        ltea_pucch_result results[UES];
        for (int n = 0; n < UES; n++) {
            ues[n] =
                (ltea_pucch_ue){LTEA_PUCCH_3, (n + tti) % UES, 70 + n, .ack_bits = 4 + 4 * (n % 4)};
            sent[n] = random_fields(&ues[n]);
            add_ue(&cell, &ues[n], tti, sent[n], channel, GAINS[n], heard);
        }
        assert_works(ltea_pucch_receive(receiver, ues, UES, tti, heard, results, &error));
        for (int n = 0; n < UES; n++)
            wrong[n] += results[n].ack != (GAINS[n] > 0 ? sent[n].ack : LTEA_DTX);
        release_buffers(NULL);
    }
    ltea_pucch_receiver_destroy(receiver);
    for (int n = 0; n < UES; n++)
        assert_in_range(wrong[n], 0, 2);
}

/* The share of subframes in which a UE is reported as it was not sent, on one antenna. Each slot
 * and port has a Rayleigh gain of its own. With a `gain` of 0 the UE is silent. */
static double error_rate(ltea_pucch_ue ue, float gain, double false_alarm, int trials)
{
    const ltea_cell cell = small_cell();
    const int size = ltea_grid_size(&cell);
    ltea_pucch_receiver *receiver = ltea_pucch_receiver_create(&cell, 1, false_alarm, &error);
    int prbs[2];
    assert_works(ltea_pucch_prbs(&cell, &ue, prbs, &error));
    int wrong = 0;
    for (int tti = 0; tti < trials; tti++) {
        const ltea_pucch_result sent =
            gain > 0 ? random_fields(&ue) : (ltea_pucch_result){LTEA_DTX, LTEA_DTX, 0, 0};
        ltea_cf *ports = buffer(2 * size, sizeof *ports);
        ltea_cf *heard = buffer(size, sizeof *heard);
        assert_works(ltea_pucch_modulate(&cell, &ue, tti, sent.ack, sent.cqi, ports, &error));
        for (int slot = 0; slot < 2; slot++) {
            const ltea_cf h[2] = {gain * gaussian(), gain * gaussian()};
            for (int i = 0; i < 7 * 12; i++) {
                const int at = ((7 * slot + i / 12) * cell.n_prb + prbs[slot]) * 12 + i % 12;
                heard[at] = h[0] * ports[at] + h[1] * ports[size + at] + gaussian();
            }
        }
        ltea_pucch_result result;
        assert_works(ltea_pucch_receive(receiver, &ue, 1, tti, heard, &result, &error));
        wrong += result.ack != sent.ack || result.cqi != sent.cqi;
        release_buffers(NULL);
    }
    ltea_pucch_receiver_destroy(receiver);
    return (double)wrong / trials;
}

/* The chance that the sum of so many exponentials of mean 1 is above x. */
static double gamma_tail(int branches, double x)
{
    double sum = 0;
    double term = exp(-x);
    for (int k = 1; k <= branches; term *= x / k++)
        sum += term;
    return sum;
}

/* Format 1 is an energy detector, so its misses follow from its branches and their SNR. */
TEST(two_ports_give_format_1_the_diversity_of_theory)
{
    enum { TRIALS = 3000 };
    const double snr = 0.3;
    double theory[2];
    for (int sortd = 0; sortd < 2; sortd++) {
        const int branches = 2 + 2 * sortd;
        double threshold = 0;
        while (gamma_tail(branches, threshold) > 0.01)
            threshold += 0.01;
        theory[sortd] = 1 - gamma_tail(branches, threshold / (1 + 7 * 12 * snr / (1 + sortd)));
        const ltea_pucch_ue ue = {LTEA_PUCCH_1, 0, 1, .sortd = sortd, .second_resource = 7};
        assert_float_equal(error_rate(ue, (float)sqrt(snr), 0.01, TRIALS), theory[sortd],
                           3 * sqrt(theory[sortd] / TRIALS));
    }
    assert_true(theory[1] < theory[0] / 3);
}

TEST(two_ports_lessen_the_errors_of_formats_2_and_3)
{
    for (int format = LTEA_PUCCH_2; format <= LTEA_PUCCH_3; format += LTEA_PUCCH_3 - LTEA_PUCCH_2) {
        ltea_pucch_ue ue = {format, 0, 1, 4, 4, .second_resource = 3};
        const double with_one = error_rate(ue, 0.7F, 0.01, 1500);
        ue.sortd = true;
        assert_true(with_one > 0.01 && error_rate(ue, 0.7F, 0.01, 1500) < with_one / 2);
    }
}

TEST(noise_passes_for_a_ue_at_most_at_the_false_alarm_rate)
{
    const ltea_pucch_ue ues[] = {{LTEA_PUCCH_3, 0, 1, .ack_bits = 1},
                                 {LTEA_PUCCH_3, 0, 1, 0, 4, true, 1},
                                 {LTEA_PUCCH_1A, 0, 1, 0, 0, true, 1},
                                 {LTEA_PUCCH_2, 0, 1, 4, 0, true, 6}};
    for (int i = 0; i < COUNT(ues); i++) {
        const double rate = error_rate(ues[i], 0, 0.1, 600);
        assert_true(rate > 0.02 && rate < 0.13);
    }
}

TEST(collisions_are_named)
{
    ltea_cell cell = small_cell();
    ltea_pucch_ue ues[] = {{LTEA_PUCCH_2, 0, 1, .cqi_bits = 4},
                           {LTEA_PUCCH_3, 4, 2, .ack_bits = 22},
                           {LTEA_PUCCH_3, 0, 3, .ack_bits = 1},
                           {LTEA_PUCCH_1A, 3, 4, 0, 0, true, 3}};
    assert_refused(ltea_pucch_check(&cell, ues, 2, &error),
                   "UEs 0 and 1 collide: format 3 takes the whole of PRB pair 0");
    assert_works(ltea_pucch_check(&cell, ues + 1, 2, &error));
    cell.shortened_subframes = 1;
    assert_refused(ltea_pucch_check(&cell, ues + 1, 2, &error),
                   "resources 4 and 0 of format 3 collide in shortened subframes");
    assert_refused(ltea_pucch_check(&cell, ues + 3, 1, &error),
                   "both ports of UE 0 have resource 3");
    ues[1].ack_bits = 23;
    assert_refused(ltea_pucch_check_fields(ues + 1, &error), "ack_bits is 23; it must be 1 to 22");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(all_formats_share_a_cell_on_one_port_or_two),
        CASE(strong_and_fast_ues_neither_hide_a_weak_one_nor_pass_for_a_silent_one),
        CASE(two_ports_give_format_1_the_diversity_of_theory),
        CASE(two_ports_lessen_the_errors_of_formats_2_and_3),
        CASE(noise_passes_for_a_ue_at_most_at_the_false_alarm_rate),
        CASE(collisions_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
