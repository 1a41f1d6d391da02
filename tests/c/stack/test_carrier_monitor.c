/* Several cells in one stream, from samples to blocks, and the measurements against theory. */
#include "mixture.h"

#include <ltea/carrier_monitor.h>

enum { CELL_IDS = 504, KINDS = LTEA_RE_MBSFN + 1 };

typedef struct {
    int found[CELL_IDS], mibs[CELL_IDS], si_blocks[CELL_IDS];
    int cells, other_blocks, losses;
    float power[CELL_IDS];
    int64_t most_held; /* samples */

    /* Of the cell that was measured last. */
    float evm[KINDS];
    int res[10][KINDS];
    float response, delay_peak;
    double spectrum_power;
} findings;

static void on_event(void *context, const ltea_monitor_event *event)
{
    findings *f = context;
    const int id = event->found->cell_id;
    f->cells += event->type == LTEA_MONITOR_CELL && f->found[id]++ == 0;
    f->mibs[id] += event->type == LTEA_MONITOR_MIB;
    f->power[id] = event->found->power;
    if (event->type == LTEA_MONITOR_PDSCH && event->rnti == LTEA_SI_RNTI)
        f->si_blocks[id] += event->block.crc_ok;
    else if (event->type == LTEA_MONITOR_PDSCH)
        f->other_blocks++;
}

static void on_loss(void *context, const char *text)
{
    assert_non_null(strstr(text, "sample"));
    ((findings *)context)->losses++;
}

static void on_measurement(void *context, const ltea_cell_measurement *m)
{
    findings *f = context;
    for (int i = 0; i < m->evm_count; i++)
        f->evm[m->evms[i].kind] = m->evms[i].evm;
    const int size = ltea_grid_size(m->cell);
    for (int re = 0; re < 10 * size; re++)
        f->res[re / size][m->kinds[re]]++;
    f->response = m->response[ltea_subcarriers(m->cell) / 3];
    f->delay_peak = m->delay_profile[m->delays / 2];
}

static void on_spectrum(void *context, const ltea_spectrum *spectrum)
{
    for (int i = 0; i < spectrum->bins; i++)
        ((findings *)context)->spectrum_power += spectrum->mean[i];
}

/* The monitor sees only the stretch that it asks for, and that stretch never moves back. */
static findings *listen_to(const recorded *original, ltea_carrier_monitor_config config)
{
    const recorded r = copy_of(original);
    findings *f = buffer(1, sizeof *f);
    config.cells.rate = r.rate;
    config.cells.antennas = r.antennas;
    config.cells.handler = on_event;
    config.cells.context = f;
    config.on_loss = on_loss;
    config.max_offset_hz = 10e3;
    ltea_carrier_monitor *monitor = ltea_carrier_monitor_create(&config, &error);
    assert_works(monitor);
    ltea_carrier_samples s = {0};
    int status = 1;
    for (int64_t end = 0; status > 0;) {
        end = (int64_t)fmin(fmax((double)end, (double)ltea_carrier_monitor_end_sample(monitor)),
                            r.count);
        s.first = (int64_t)fmin(
            fmax((double)s.first, (double)ltea_carrier_monitor_first_sample(monitor)), (double)end);
        s.count = end - s.first;
        f->most_held = s.count > f->most_held ? s.count : f->most_held;
        for (int antenna = 0; antenna < r.antennas; antenna++)
            s.downlink[antenna] = r.antenna[antenna] + s.first;
        status = ltea_carrier_monitor_step(monitor, &s, &error);
    }
    assert_works(status == 0);
    ltea_carrier_monitor_finish(monitor, &s);
    ltea_carrier_monitor_destroy(monitor);
    return f;
}

static recorded mix(const sender *senders, int count, int milliseconds, double noise_db)
{
    const ltea_cell *cell = &senders[0].cell;
    const recorded r = silence(1000.0 * ltea_subframe_samples(cell), 0, 1, milliseconds);
    for (int i = 0; i < count; i++)
        add_cell(&r, &senders[i]);
    add_noise(&r, cell, noise_db);
    return r;
}

/* Both cells fill the band. 40 ms hold four blocks of system information from each. */
static void read_both(sender strong, sender weak)
{
    const recorded r = mix((sender[]){strong, weak}, 2, 40, weak.level_db - 10);
    const findings *with = listen_to(&r, (ltea_carrier_monitor_config){0});
    const findings *without =
        listen_to(&r, (ltea_carrier_monitor_config){.without_cancellation = true});
    const int id = weak.cell.cell_id;
    print_message("cell %d: %d blocks and %d MIBs, and without cancellation %d and %d\n", id,
                  with->si_blocks[id], with->mibs[id], without->si_blocks[id], without->mibs[id]);
    assert_int_equal(with->cells, 2);
    assert_int_equal(with->si_blocks[strong.cell.cell_id], 4);
    assert_int_equal(with->si_blocks[id], 4);
    assert_int_equal(without->si_blocks[id], 0);
    assert_int_equal(with->other_blocks + with->losses, 0);
    const double ratio_db = 10 * log10f(with->power[id] / with->power[strong.cell.cell_id]);
    assert_true(fabs(ratio_db - weak.level_db) < 1.5);
}

static sender loaded(ltea_cell cell, double level_db, double early_ms, double frequency)
{
    return (sender){.cell = cell,
                    .mode = cell.crs_ports == 1 ? 1 : 2,
                    .mcs = 5,
                    .channel = "awgn",
                    .level_db = level_db,
                    .early_ms = early_ms,
                    .frequency = frequency};
}

TEST(a_weak_cell_is_read_under_a_busy_one)
{
    const sender strong = loaded(cell_of(30, 15, 2), 0, 0, 1000);
    read_both(strong, loaded(cell_of(100, 15, 2), -12, 0, 1020));
    read_both(strong, loaded(cell_of(102, 15, 2), -12, 0, 1020)); /* the same PSS and CRS places */
}

/* The search by itself does not reach a cell so far under another's data. */
TEST(a_hidden_cell_is_found_at_any_timing)
{
    read_both(loaded(cell_of(30, 15, 1), 0, 0, 1000),
              loaded(cell_of(77, 15, 2), -18, 2.345, -2500));
}

TEST(so_is_a_tdd_cell)
{
    read_both(loaded(as_tdd(cell_of(30, 15, 2), 2, 7), 0, 0, 0),
              loaded(as_tdd(cell_of(31, 15, 2), 2, 7), -12, 0, 50));
}

TEST(a_third_cell_is_read_under_two)
{
    const sender senders[] = {loaded(cell_of(1, 15, 1), 0, 0, 0),
                              loaded(cell_of(2, 15, 1), -13, 0.5, 300),
                              loaded(cell_of(3, 15, 1), -24, 1.5, -300)};
    const recorded r = mix(senders, 3, 40, -36);
    const findings *f = listen_to(&r, (ltea_carrier_monitor_config){0});
    assert_int_equal(f->cells, 3);
    for (int id = 1; id <= 3; id++)
        assert_in_range(f->si_blocks[id], id < 3 ? 4 : 3, 4);
}

TEST(what_is_left_of_one_cell_yields_no_other)
{
    sender alone = loaded(cell_of(321, 6, 2), 0, 0.77, 4000);
    alone.channel = "EVA70";
    const recorded r = mix(&alone, 1, 300, -40);
    const findings *f = listen_to(&r, (ltea_carrier_monitor_config){0});
    assert_int_equal(f->cells, 1);
    assert_int_equal(f->si_blocks[321], 30);
    assert_true(f->most_held < 82 * 1920);
}

/* Under data that are left in place, it has MIBs and nothing else to give. */
TEST(a_faint_neighbour_is_set_aside)
{
    const sender senders[] = {loaded(cell_of(30, 6, 2), 0, 0, 0),
                              loaded(cell_of(100, 6, 2), -11, 0, 0)};
    const recorded r = mix(senders, 2, 300, -20);
    const findings *f = listen_to(&r, (ltea_carrier_monitor_config){.without_cancellation = true});
    assert_int_equal(f->mibs[30], 30);
    assert_int_equal(f->found[100], 1);
    assert_in_range(f->mibs[100], 1, 21);
    assert_int_equal(f->losses, 0);
}

static const ltea_carrier_monitor_config MEASURING = {.on_measurement = on_measurement,
                                                      .on_spectrum = on_spectrum};

/* In white noise the EVM is the root of the noise over the signal. The channel's estimate adds a
 * few percent to that, and takes as much from CRS, to which it is fitted. */
TEST(evm_follows_the_snr)
{
    static const struct {
        int mcs;
        ltea_re_kind kind;
        double snr_db;
    } cases[] = {{5, LTEA_RE_QPSK, 12}, {14, LTEA_RE_QAM16, 20}, {24, LTEA_RE_QAM64, 30}};
    for (int i = 0; i < LENGTH(cases); i++) {
        sender s = loaded(cell_of(11, 15, 1), 0, 0, 0);
        s.mcs = cases[i].mcs;
        const recorded r = mix(&s, 1, 40, -cases[i].snr_db);
        const findings *f = listen_to(&r, MEASURING);
        const ltea_re_kind kinds[] = {LTEA_RE_SYNC,  LTEA_RE_CRS,  LTEA_RE_PBCH, LTEA_RE_PCFICH,
                                      LTEA_RE_PDCCH, LTEA_RE_QPSK, cases[i].kind};
        for (int k = 0; k < LENGTH(kinds); k++) {
            const double excess_db = 20 * log10f(f->evm[kinds[k]]) + cases[i].snr_db;
            assert_true(fabs(excess_db) < 0.7);
        }
        for (int kind = LTEA_RE_QAM16; kind <= LTEA_RE_QAM256; kind++)
            assert_true(kind == (int)cases[i].kind || f->evm[kind] == 0);
        /* A full-scale tone has 256 in an RE of this cell. */
        assert_true(fabsf(10 * log10f(256 * f->response)) < 0.3);
        assert_true(fabsf(10 * log10f(256 * f->delay_peak)) < 0.3);
        double power = 0;
        for (int n = 0; n < r.count; n++)
            power += power_of(r.antenna[0][n]) / (double)r.count;
        assert_true(fabs(f->spectrum_power / power - 1) < 0.03);
    }
}

TEST(the_grid_has_the_standards_counts)
{
    const sender s = loaded(cell_of(11, 15, 2), 0, 0, 0);
    const recorded r = mix(&s, 1, 21, -25);
    const findings *f = listen_to(&r, MEASURING);
    for (int subframe = 0; subframe < 10; subframe++) {
        const int *res = f->res[subframe];
        assert_int_equal(res[LTEA_RE_CRS], 16 * 15);
        assert_int_equal(res[LTEA_RE_SYNC], subframe % 5 == 0 ? 2 * 62 : 0);
        assert_int_equal(res[LTEA_RE_PBCH], subframe == 0 ? 240 : 0);
        assert_int_equal(res[LTEA_RE_PCFICH], 16);
        assert_int_equal(res[LTEA_RE_PHICH], 12 * ltea_phich_groups(&s.cell));
        assert_true(res[LTEA_RE_PDCCH] > 0 && res[LTEA_RE_PDCCH] % 36 == 0);
        assert_int_equal(res[LTEA_RE_SYSTEM_INFORMATION] > 0, subframe == 5);
        if (subframe % 5 != 0)
            assert_int_equal(res[LTEA_RE_QPSK], 15 * (12 * 12 - 12));
    }
}

/* These cells send no SIB1, so CRS alone must tell the subframes apart. */
TEST(a_tdd_frame_shows_its_uplink)
{
    const sender s = loaded(as_tdd(cell_of(11, 6, 2), 1, 7), 0, 0, 0);
    const recorded r = mix(&s, 1, 21, -25);
    const findings *f = listen_to(&r, MEASURING);
    char pattern[11] = "";
    for (int n = 0; n < 10; n++)
        pattern[n] = f->res[n][LTEA_RE_UPLINK] ? 'U' : f->res[n][LTEA_RE_GUARD] ? 'S' : 'D';
    assert_string_equal(pattern, "DSUUDDSUUD");
}

TEST(bad_settings_are_refused)
{
    ltea_carrier_monitor_config config = {.cells = {.rate = 1.92e6, .antennas = 1},
                                          .max_offset_hz = 1e6};
    assert_null(ltea_carrier_monitor_create(&config, &error));
    config.max_offset_hz = 0;
    ltea_carrier_monitor *monitor = ltea_carrier_monitor_create(&config, &error);
    assert_works(monitor);
    assert_refused(
        ltea_carrier_monitor_step(monitor, &(ltea_carrier_samples){.count = 5}, &error) >= 0,
        "the recording has 0 antennas; it needs 1");
    ltea_carrier_monitor_destroy(monitor);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_weak_cell_is_read_under_a_busy_one),
        CASE(a_hidden_cell_is_found_at_any_timing),
        CASE(so_is_a_tdd_cell),
        CASE(a_third_cell_is_read_under_two),
        CASE(what_is_left_of_one_cell_yields_no_other),
        CASE(a_faint_neighbour_is_set_aside),
        CASE(evm_follows_the_snr),
        CASE(the_grid_has_the_standards_counts),
        CASE(a_tdd_frame_shows_its_uplink),
        CASE(bad_settings_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
