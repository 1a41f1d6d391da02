/* The load of a cell from its PDCCH, with RNTIs that the receiver is not told. */
#include "../support.h"

#include <ltea/cell_signals.h>
#include <ltea/frame.h>

#include "base/base.h"
#include "control/pdcch_plan.h"
#include "stack/monitor/allocations.h"
#include "stack/monitor/load_meter.h"

#include <stdio.h>

enum { MOST_UES = 32, MOST_DCIS = 8 };

typedef struct {
    ltea_cell cell;
    int ues, subframes;
    int dcis;     /* in each subframe, as far as they find CCEs */
    int level;    /* of aggregation, or 0 for each in turn */
    float snr_db; /* per RE of a CCE that is in use */
    bool no_crs;
} scene;

typedef struct {
    int sent, found, wrong, wrong_rntis, misread;
    int prbs_sent[2], prbs_seen[2], prbs[2]; /* downlink, uplink */
} tally;

static float gaussian(void)
{
    const double radius = sqrt(-2 * log((random_below(1 << 24) + 1.0) / (1 << 24)));
    return (float)(radius * cos(2 * M_PI * random_below(1 << 24) / (1 << 24)));
}

static int rnti_of(int ue)
{
    return 1000 + 1237 * ue;
}

static ltea_ue_config config_of(const ltea_cell *cell, int ue)
{
    static const int MODES[] = {2, 3, 4, 9};
    return (ltea_ue_config){.rnti = rnti_of(ue), .mode = cell->crs_ports > 1 ? MODES[ue % 4] : 1};
}

/* DCI number `slot` of a subframe has RBG `slot` to itself, or that PRB in the uplink. */
static ltea_dci random_dci(const scene *s, const ltea_ue_config *ue, int slot, ltea_allocation *a)
{
    const int size = ltea_rbg_size(&s->cell), rbgs = ceil_div(s->cell.n_prb, size);
    const bool uplink = random_below(3) == 0;
    ltea_dci dci = {.format = uplink ? LTEA_DCI_0 : (int)ltea_dci_format_of(ue->mode),
                    .rnti = ue->rnti,
                    .allocation = uplink ? slot : 1 << (rbgs - 1 - slot),
                    .mcs = {1 + (int)random_below(28)},
                    .ndi = {(int)random_below(2)},
                    .tpc = (int)random_below(4)};
    const bool two = !uplink && ue->mode > 2;
    dci.mcs[1] = two ? 1 + (int)random_below(28) : 0;
    dci.precoding = dci.format == LTEA_DCI_2C ? 2 : 0;
    *a = (ltea_allocation){.rnti = ue->rnti,
                           .uplink = uplink,
                           .n_prb = uplink ? 1 : min_int(size, s->cell.n_prb - slot * size),
                           .blocks = 1 + two,
                           .mcs = {dci.mcs[0], dci.mcs[1]}};
    return dci;
}

/* Adds the control region to `ports`, and returns the number of DCIs in it. */
static int send(const scene *s, ltea_control *control, int tti, ltea_cf *ports,
                ltea_allocation *sent)
{
    const int cfi = ltea_nearest_cfi(&s->cell, tti, 3), first_ue = (int)random_below(MOST_UES);
    ltea_dci dcis[MOST_DCIS];
    ltea_ue_config ues[MOST_DCIS];
    int count = 0;
    for (int i = 0; i < min_int(s->dcis, s->ues); i++) {
        ues[count] = config_of(&s->cell, (first_ue + i) % s->ues);
        dcis[count] = random_dci(s, &ues[count], i, &sent[count]);
        dcis[count].first_cce = LTEA_AUTO;
        dcis[count].aggregation = s->level ? s->level : 1 << random_below(4);
        const int bits = ltea_dci_size(&s->cell, &ues[count], dcis[count].format, NULL) + 16;
        if (bits >= 72 * dcis[count].aggregation)
            dcis[count].aggregation *= 2;
        sent[count].tti = tti;
        count += ltea_pdcch_place(control, tti, cfi, 0, dcis, count + 1);
    }
    assert_works(ltea_pcfich_generate(control, tti, cfi, ports, &error));
    assert_works(ltea_pdcch_generate(control, tti, cfi, ues, dcis, count, ports, &error));
    return count;
}

static void compare(const scene *s, const ltea_load *load, const ltea_allocation *sent, tally *t)
{
    for (int i = 0; load && i < load->count; i++) {
        const ltea_allocation *a = &load->allocations[i], *b = sent;
        while (b < sent + t->sent && (b->tti != a->tti || b->rnti != a->rnti))
            b++;
        const bool was_sent = b < sent + t->sent;
        t->found += was_sent;
        t->wrong += !was_sent;
        t->misread +=
            was_sent && (a->uplink != b->uplink || a->n_prb != b->n_prb || a->blocks != b->blocks ||
                         memcmp(a->mcs, b->mcs, sizeof a->mcs) != 0);
        int ue = 0;
        while (ue < s->ues && rnti_of(ue) != a->rnti)
            ue++;
        t->wrong_rntis += ue == s->ues && !a->common;
    }
    if (load) {
        t->prbs_seen[0] += (int)load->downlink_used;
        t->prbs_seen[1] += load->uplink_used;
        t->prbs[0] += load->downlink_prbs;
        t->prbs[1] += load->uplink_prbs;
    }
}

static tally run(scene s)
{
    const ltea_cell *cell = &s.cell;
    const int size = ltea_grid_size(cell);
    ltea_control *sender = ltea_control_create(cell, &error);
    ltea_control *receiver = ltea_control_create(cell, &error);
    ltea_crs_estimator *estimator = ltea_crs_estimator_create(cell, 1, &error);
    ltea_load_meter *meter = ltea_load_meter_create(&error);
    assert_works(sender && receiver && estimator && meter);
    ltea_cf *ports = buffer((size_t)size * cell->crs_ports, sizeof *ports);
    ltea_allocation *sent = buffer((size_t)s.subframes * MOST_DCIS, sizeof *sent);
    const float deviation = sqrtf(powf(10, -s.snr_db / 10) / 2);
    ltea_cf *noise = buffer(2 * (size_t)size, sizeof *noise);
    for (int i = 0; i < 2 * size; i++)
        noise[i] = deviation * CMPLXF(gaussian(), gaussian());
    tally t = {0};
    for (int n = 0; n < s.subframes; n++) {
        const int tti = ltea_wrap_tti(n - 50); /* the frame number wraps on the way */
        if (!(ltea_subframe_kind(cell, tti) & LTEA_SUBFRAME_DOWNLINK))
            continue;
        memset(ports, 0, (size_t)size * cell->crs_ports * sizeof *ports);
        if (!s.no_crs) {
            ltea_crs_generate(cell, tti, ports);
            t.sent += send(&s, sender, tti, ports, sent + t.sent);
        }
        for (int i = 0; i < size; i++)
            ports[i] +=
                (cell->crs_ports > 1 ? I * ports[size + i] : 0) + noise[random_below(2 * size)];
        assert_true(ltea_control_receive(receiver, ltea_crs_estimate(estimator, tti, ports)) > 0);
        compare(&s, ltea_load_meter_add(meter, receiver, n), sent, &t);
    }
    compare(&s, ltea_load_meter_flush(meter), sent, &t);
    for (int i = 0; i < t.sent; i++)
        t.prbs_sent[sent[i].uplink] += sent[i].n_prb;
    ltea_control_destroy(sender);
    ltea_control_destroy(receiver);
    ltea_crs_estimator_destroy(estimator);
    ltea_free(meter);
    return t;
}

static ltea_cell cell_of(int n_prb, int ports)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = n_prb;
    cell.crs_ports = ports;
    cell.cell_id = 77;
    return cell;
}

static void assert_all_found(tally t)
{
    assert_true(t.sent > 100);
    assert_int_equal(t.found, t.sent);
    assert_int_equal(t.wrong + t.misread, 0);
    assert_memory_equal(t.prbs_seen, t.prbs_sent, sizeof t.prbs_sent);
}

TEST(every_dci_of_many_ues_is_found_at_every_level)
{
    const tally t =
        run((scene){cell_of(50, 2), .ues = 12, .subframes = 120, .dcis = 6, .snr_db = 20});
    assert_all_found(t);
    assert_int_equal(t.prbs[0], 120 * 50);
    assert_int_equal(t.prbs[1], 120 * 50);
}

TEST(a_tdd_cell_counts_each_direction_in_its_own_subframes)
{
    ltea_cell cell = cell_of(25, 2);
    cell.duplex = LTEA_TDD;
    cell.ul_dl_config = 2;
    cell.special_subframe = 7;
    const tally t = run((scene){cell, .ues = 4, .subframes = 100, .dcis = 3, .snr_db = 20});
    assert_all_found(t);
    assert_int_equal(t.prbs[0], 80 * 25);
    assert_int_equal(t.prbs[1], 20 * 25);
}

TEST(words_with_errors_make_no_rnti)
{
    const tally t = run(
        (scene){cell_of(15, 1), .ues = 4, .subframes = 300, .dcis = 3, .level = 2, .snr_db = -1});
    assert_in_range(100 * t.found / t.sent, 30, 99);
    assert_int_equal(t.wrong_rntis, 0);
}

TEST(an_empty_cell_and_noise_have_no_load)
{
    for (int no_crs = 0; no_crs < 2; no_crs++) {
        const tally t = run((scene){cell_of(25, 2), .subframes = 150, .no_crs = no_crs});
        assert_int_equal(t.wrong + t.prbs_seen[0] + t.prbs_seen[1], 0);
    }
}

TEST(an_uplink_grant_in_two_clusters_has_the_prbs_of_its_combinatorial_index)
{
    /* TS 36.213 8.1.2 with N = 14, for the RBGs 2 to 3 and 7 to 9, which count from 1. */
    const int index = 495 + 120 + 21 + 4;
    const ltea_cell cell = cell_of(25, 1);
    const ltea_dci dci = {.format = LTEA_DCI_0,
                          .allocation_type = 1,
                          .distributed = index >> 9,
                          .allocation = index % 512};
    ltea_sighting s = {.rnti = 100};
    s.size = ltea_dci_pack(&cell, &(ltea_ue_config){.rnti = 100, .mode = 1}, &dci, s.bits, &error);
    ltea_allocation a;
    ltea_prb_map taken = {0};
    assert_true(ltea_allocation_of(&cell, 0, 1, &s, &a, &taken));
    assert_int_equal(a.n_prb, 10);
    for (int prb = 0; prb < 25; prb++)
        assert_int_equal(taken.uplink[0][prb], (prb >= 2 && prb < 6) || (prb >= 12 && prb < 18));
}

/* The table of docs/scan.md. */
static void measure(int subframes)
{
    const int widths[] = {6, 50}, snrs[] = {20, 10, 5, 0};
    for (int i = 0; i < 2 * (COUNT(snrs) + 2); i++) {
        const int row = i % (COUNT(snrs) + 2), n_prb = widths[i / (COUNT(snrs) + 2)];
        const bool busy = row < COUNT(snrs);
        const scene s = {cell_of(n_prb, 2),
                         .ues = busy ? 20 : 0,
                         .subframes = subframes,
                         .dcis = 6,
                         .snr_db = busy ? (float)snrs[row] : 0,
                         .no_crs = row > COUNT(snrs)};
        const tally t = run(s);
        printf("%3d PRB, %2d UEs, %2.0f dB%s: %d DCIs, %d missed, %d misread, %d false, %d of them "
               "with a false RNTI\n",
               n_prb, s.ues, s.snr_db, s.no_crs ? ", no CRS" : "", t.sent, t.sent - t.found,
               t.misread, t.wrong, t.wrong_rntis);
        release_buffers(NULL);
    }
}

int main(int count, char **words)
{
    if (count > 1) {
        measure((int)strtol(words[1], NULL, 10));
        return 0;
    }
    const struct CMUnitTest tests[] = {
        CASE(every_dci_of_many_ues_is_found_at_every_level),
        CASE(a_tdd_cell_counts_each_direction_in_its_own_subframes),
        CASE(an_uplink_grant_in_two_clusters_has_the_prbs_of_its_combinatorial_index),
        CASE(words_with_errors_make_no_rnti),
        CASE(an_empty_cell_and_noise_have_no_load),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
