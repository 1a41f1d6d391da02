/* Joint reception, an n1 for each cell, and transmit diversity. */
#include "air.h"

#include <ltea/pusch.h>
#include <ltea/shift_allocator.h>

typedef struct {
    ltea_pusch_plan plan;
    const uint8_t *payload;
    ltea_cf *ports;
} transmission;

static ltea_cell cell_of(int n_prb)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = n_prb;
    return cell;
}

static transmission transmit(const ltea_cell *cell, const ltea_uplink_grant *grant, int tti)
{
    transmission t = {.ports = buffer(grant->ports * ltea_grid_size(cell), sizeof(ltea_cf))};
    assert_works(ltea_pusch_plan_make(cell, grant, tti, &t.plan, &error));
    t.payload = random_bytes(t.plan.formats[0].tbs / 8);
    ltea_pusch_modulator *modulator = ltea_pusch_modulator_create(&error);
    assert_works(ltea_pusch_modulate(modulator, &t.plan, &t.payload, NULL, t.ports, &error));
    ltea_pusch_modulator_destroy(modulator);
    ltea_uplink_dmrs_generate(&t.plan, t.ports);
    return t;
}

static ltea_pusch_detection room_for(const ltea_pusch_plan *plan)
{
    return (ltea_pusch_detection){
        .symbols = buffer(plan->grant.layers * plan->symbols * plan->subcarriers, sizeof(ltea_cf))};
}

static bool decodes(const transmission *t, const ltea_pusch_detection *detection)
{
    ltea_pusch_decoder *decoder = ltea_pusch_decoder_create(8, &error);
    uint8_t *found = buffer(t->plan.formats[0].tbs / 8, 1);
    ltea_sch_result result;
    ltea_uci uci;
    assert_works(
        ltea_pusch_decode(decoder, &t->plan, detection, NULL, &found, &result, &uci, &error));
    ltea_pusch_decoder_destroy(decoder);
    return memcmp(found, t->payload, t->plan.formats[0].tbs / 8) == 0;
}

/* The SINR of QPSK symbols that are good enough to be decided, from their distance to the nearest
 * point. */
static double measured_sinr(const ltea_pusch_plan *plan, const ltea_pusch_detection *detection)
{
    const int count = plan->symbols * plan->subcarriers;
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += pow(fabsf(crealf(detection->symbols[i])) - sqrt(0.5), 2) +
               pow(fabsf(cimagf(detection->symbols[i])) - sqrt(0.5), 2);
    return count / sum;
}

/* The mean SINR in dB in two cells of four antennas. The second hears all UEs `late_us` later,
 * which changes nothing for a receiver that knows the channel. */
static double joint_sinr(int users, int layers, ltea_profile profile, double late_us, int cells)
{
    enum { SUBFRAMES = 6, ANTENNAS = 8, MOST_USERS = 4 };
    const ltea_cell cell = cell_of(15);
    const int size = ltea_grid_size(&cell);
    ltea_uplink_grant grants[MOST_USERS];
    for (int n = 0; n < users; n++) {
        grants[n] = ltea_uplink_grant_default();
        grants[n].rnti += n;
        grants[n].layers = grants[n].ports = layers;
        grants[n].n_prb = 12;
        grants[n].mcs[0] = 5;
    }
    const ltea_shift_config config = {LTEA_SHIFTS_SHIFT, .cs_min = 6};
    assert_works(ltea_shifts_allocate(&cell, &config, grants, users, &error));
    ltea_pusch_detector *detector = ltea_pusch_detector_create(&cell, ANTENNAS, &error);
    const int of_each[] = {ANTENNAS / cells, ANTENNAS / cells};
    assert_works(ltea_pusch_detector_set_cells(detector, of_each, cells, &error));
    double sum = 0;
    for (int tti = 0; tti < SUBFRAMES; tti++) {
        ltea_cf *heard = buffer(ANTENNAS * size, sizeof *heard);
        ltea_pusch_plan plans[MOST_USERS];
        ltea_pusch_detection detections[MOST_USERS];
        for (int n = 0; n < users; n++) {
            const transmission t = transmit(&cell, &grants[n], tti);
            const ltea_fading_config channel = {layers,
                                                ANTENNAS,
                                                profile,
                                                .direction = LTEA_UPLINK,
                                                .snr_db = n ? INFINITY : 25,
                                                .seed = 10 * tti + n};
            const ltea_cf *faded = through_the_air(&cell, &channel, t.ports);
            for (int i = 0; i < ANTENNAS * size; i++)
                heard[i] += faded[i];
            plans[n] = t.plan;
            detections[n] = room_for(&t.plan);
        }
        for (int k = 0; k < ltea_subcarriers(&cell); k++) {
            const ltea_cf turn = (ltea_cf)cexp(-2 * acos(-1) * I * 15e-3 * late_us * k);
            for (int i = ANTENNAS / 2 * size + k; i < ANTENNAS * size; i += ltea_subcarriers(&cell))
                heard[i] *= turn;
        }
        assert_works(ltea_pusch_detect(detector, plans, users, heard, detections, &error));
        for (int n = 0; n < users; n++)
            sum += 10 * log10(measured_sinr(&plans[n], &detections[n]));
        release_buffers(NULL);
    }
    ltea_pusch_detector_destroy(detector);
    return sum / SUBFRAMES / users;
}

TEST(joint_reception_loses_under_half_a_decibel_when_the_cells_differ_by_3_us)
{
    static const struct {
        int users, layers;
        ltea_profile profile;
    } CASES[] = {{1, 1, LTEA_PROFILE_ETU},
                 {4, 1, LTEA_PROFILE_EVA},
                 {3, 2, LTEA_PROFILE_EPA},
                 {3, 2, LTEA_PROFILE_EVA},
                 {4, 2, LTEA_PROFILE_EPA}};
    for (int i = 0; i < COUNT(CASES); i++) {
        const double in_time = joint_sinr(CASES[i].users, CASES[i].layers, CASES[i].profile, 0, 1);
        const double late = joint_sinr(CASES[i].users, CASES[i].layers, CASES[i].profile, 3, 2);
        assert_float_equal(late, in_time, 0.5);
    }
}

TEST(a_serving_shift_is_the_n1_of_another_cell)
{
    static const int N1[] = {0, 2, 3, 4, 6, 8, 9, 10};
    ltea_cell area = cell_of(6);
    ltea_cell serving = area;
    area.cyclic_shift = 3;
    ltea_uplink_grant grant = ltea_uplink_grant_default();
    grant.cs_field = 5;
    for (serving.cyclic_shift = 0; serving.cyclic_shift < 8; serving.cyclic_shift++) {
        const ltea_cf *own = transmit(&serving, &grant, 2).ports;
        ltea_uplink_grant planned = grant;
        planned.serving_shift = (N1[serving.cyclic_shift] + 12 - 4) % 12;
        assert_memory_equal(own + 3 * 72, transmit(&area, &planned, 2).ports + 3 * 72,
                            72 * sizeof *own);
    }
    ltea_pusch_plan plan;
    grant.serving_shift = 1;
    assert_refused(ltea_pusch_plan_make(&area, &grant, 0, &plan, &error),
                   "serving_shift is 1, which gives an n1 of 5; no cell can broadcast that");
}

/* The least distance between the cyclic shifts of two UEs, or -1 if there is no plan. The second
 * half of the UEs is in a cell with that n1. */
static int planned_distance(int users, int layers, int n1, bool dci)
{
    const ltea_cell cell = cell_of(6);
    ltea_uplink_grant grants[12];
    for (int n = 0; n < users; n++) {
        grants[n] = ltea_uplink_grant_default();
        grants[n].rnti += n;
        grants[n].layers = grants[n].ports = layers;
        grants[n].serving_shift = 2 * n >= users ? n1 : 0;
    }
    const ltea_shift_config config = {LTEA_SHIFTS_SHIFT, .cs_min = 6, .dci = dci};
    if (!ltea_shifts_allocate(&cell, &config, grants, users, &error))
        return -1;
    static const int N2[] = {0, 6, 3, 4, 2, 8, 10, 9};
    int shifts[12];
    int least = 6;
    for (int i = 0; i < users * layers; i++) {
        const ltea_uplink_grant *g = &grants[i / layers];
        assert_true(dci == (g->first_shift == LTEA_AUTO));
        shifts[i] =
            g->serving_shift + (dci ? N2[g->cs_field] : g->first_shift) + i % layers * g->delta;
        for (int j = 0; j < i - i % layers; j++) {
            const int up = (shifts[i] - shifts[j] + 120) % 12;
            const int distance = up < 6 ? up : 12 - up;
            least = distance < least ? distance : least;
        }
    }
    return least;
}

TEST(the_allocator_plans_what_a_dci_can_hold)
{
    assert_int_equal(planned_distance(4, 2, 0, true), 2);
    assert_int_equal(planned_distance(3, 2, 0, true), 2);
    assert_int_equal(planned_distance(6, 1, 0, true), 2);
    assert_int_equal(planned_distance(8, 1, 0, true), 1);
    assert_int_equal(planned_distance(2, 1, 2, true), 6);
    assert_int_equal(planned_distance(4, 1, 4, false), 3);
    /* One cell reaches eight shifts. Another n1 reaches the other four. */
    assert_int_equal(planned_distance(9, 1, 0, true), -1);
    assert_string_equal(error.message,
                        "found no way to keep 9 UEs apart with the 8 first shifts of a DCI");
    assert_int_equal(planned_distance(12, 1, 3, true), 1);
}

static ltea_uplink_grant with_diversity(int ports)
{
    ltea_uplink_grant grant = ltea_uplink_grant_default();
    grant.ports = ports;
    grant.diversity = true;
    grant.mcs[0] = 5;
    return grant;
}

TEST(each_port_of_transmit_diversity_keeps_a_single_carrier)
{
    ltea_cell cell = cell_of(6);
    cell.shortened_subframes = 1;
    const ltea_uplink_grant grant = with_diversity(4);
    const transmission t = transmit(&cell, &grant, 0);
    for (int row = 0; row < 4 * t.plan.symbols; row++) {
        const ltea_cf *spectrum =
            t.ports + row % 4 * ltea_grid_size(&cell) + t.plan.symbol[row / 4] * 72;
        for (int n = 0; n < 72; n++) {
            double complex sample = 0;
            for (int k = 0; k < 72; k++)
                sample += spectrum[k] * cexp(2 * acos(-1) * I * k * n / 72);
            assert_float_equal(cabs(sample) / sqrt(72), 0.5, 1e-4);
        }
    }
}

/* Alamouti's code gives the mean of the ports' powers, also where their sum would cancel. */
TEST(two_ports_of_transmit_diversity_give_the_sinr_of_theory)
{
    static const ltea_cf GAINS[][2] = {{1, -1}, {0, 1.5F * I}, {2, 0}, {0.5F * I, 1 - I}};
    const ltea_cell cell = cell_of(25);
    ltea_uplink_grant grant = with_diversity(2);
    grant.n_prb = 25;
    ltea_pusch_detector *detector = ltea_pusch_detector_create(&cell, 1, &error);
    for (int i = 0; i < COUNT(GAINS); i++) {
        const transmission t = transmit(&cell, &grant, i);
        const int size = ltea_grid_size(&cell);
        for (int n = 0; n < size; n++)
            t.ports[n] = GAINS[i][0] * t.ports[n] + GAINS[i][1] * t.ports[size + n];
        const ltea_fading_config channel = {1, 1, .direction = LTEA_UPLINK, .snr_db = 15,
                                            .seed = i};
        ltea_pusch_detection detection = room_for(&t.plan);
        assert_works(ltea_pusch_detect(
            detector, &t.plan, 1, through_the_air(&cell, &channel, t.ports), &detection, &error));
        const double theory =
            15 + 10 * log10((pow(cabsf(GAINS[i][0]), 2) + pow(cabsf(GAINS[i][1]), 2)) / 2);
        assert_float_equal(10 * log10(measured_sinr(&t.plan, &detection)), theory - 0.2, 0.4);
        assert_float_equal(10 * log10f(detection.sinr[0][0]), theory - 0.2, 0.7);
    }
    ltea_pusch_detector_destroy(detector);
}

TEST(a_ue_with_transmit_diversity_shares_its_prbs)
{
    for (int i = 0; i < 16; i++) {
        ltea_cell cell = cell_of(15);
        cell.cp = i % 2;
        cell.shortened_subframes = i / 2 % 2;
        ltea_uplink_grant grants[] = {with_diversity(2 + 2 * (i / 4 % 2)), with_diversity(2)};
        grants[1].rnti++;
        grants[1].diversity = i % 3;
        grants[0].mcs[0] = grants[1].mcs[0] = 14;
        grants[0].hopping = grants[1].hopping = i / 8 ? LTEA_HOP_HALF : LTEA_HOP_NONE;
        const ltea_shift_config config = {LTEA_SHIFTS_SHIFT, .cs_min = 6, .dci = true};
        assert_works(ltea_shifts_allocate(&cell, &config, grants, 2, &error));
        const int antennas = 3 + i % 6;
        ltea_cf *heard = buffer(antennas * ltea_grid_size(&cell), sizeof *heard);
        transmission sent[2];
        for (int n = 0; n < 2; n++) {
            sent[n] = transmit(&cell, &grants[n], 0);
            const ltea_fading_config channel = {
                grants[n].ports,          antennas,     LTEA_PROFILE_EPA, 70,
                .direction = LTEA_UPLINK, .snr_db = 25, .seed = 2 * i + n};
            const ltea_cf *faded = through_the_air(&cell, &channel, sent[n].ports);
            for (int k = 0; k < antennas * ltea_grid_size(&cell); k++)
                heard[k] += faded[k];
        }
        const ltea_pusch_plan plans[] = {sent[0].plan, sent[1].plan};
        ltea_pusch_detection detections[] = {room_for(plans), room_for(plans + 1)};
        ltea_pusch_detector *detector = ltea_pusch_detector_create(&cell, antennas, &error);
        assert_works(ltea_pusch_detect(detector, plans, 2, heard, detections, &error));
        assert_true(decodes(sent, detections) && decodes(sent + 1, detections + 1));

        for (int k = 0; k < antennas * ltea_grid_size(&cell); k++)
            heard[k] = i % 2 ? NAN : 0;
        assert_works(ltea_pusch_detect(detector, plans, 2, heard, detections, &error));
        assert_true(detections[0].sinr[0][0] == 0 && detections[0].symbols[0] == 0);
        ltea_pusch_detector_destroy(detector);
        release_buffers(NULL);
    }
}

TEST(bad_settings_are_named)
{
    const ltea_cell cell = cell_of(6);
    const ltea_uplink_grant grant = with_diversity(1);
    assert_refused(ltea_uplink_grant_check_fields(&grant, &error),
                   "transmit diversity needs one layer, 2 or 4 ports, and pmi 0");
    ltea_pusch_detector *detector = ltea_pusch_detector_create(&cell, 4, &error);
    assert_refused(ltea_pusch_detector_set_cells(detector, (int[]){1, 2}, 2, &error),
                   "the cells have 3 antennas, and the detector has 4");
    ltea_pusch_detector_destroy(detector);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(joint_reception_loses_under_half_a_decibel_when_the_cells_differ_by_3_us),
        CASE(a_serving_shift_is_the_n1_of_another_cell),
        CASE(the_allocator_plans_what_a_dci_can_hold),
        CASE(each_port_of_transmit_diversity_keeps_a_single_carrier),
        CASE(two_ports_of_transmit_diversity_give_the_sinr_of_theory),
        CASE(a_ue_with_transmit_diversity_shares_its_prbs),
        CASE(bad_settings_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
