/* What is left of a cell that has been cancelled, and of a weaker one beside it. Each test keeps
 * the two signals apart, so both can be measured exactly. */
#include "mixture.h"

#include "rebuild/canceller.h"

enum { MILLISECONDS = 20, SETTLED_MS = 6 };

typedef struct {
    const char *name;
    sender strong, weak;
    double rate, clock_error;
    int antennas;
    double least_db; /* by which the strong cell must fall */
} trial;

/* Follows and cancels a cell from where it truly is, with nothing of it decoded but the MIB. */
static void cancel(const recorded *r, const sender *s)
{
    const ltea_cell *cell = &s->cell;
    int bandwidth = 0;
    while (ltea_bandwidth_prbs(bandwidth) != cell->n_prb)
        bandwidth++;
    const ltea_found_cell found = {
        .cell_id = cell->cell_id,
        .timing = {.frequency = s->frequency, .clock_error = r->clock_error, .clock_spread = 1e-6},
        .has_mib = true,
        .mib = {cell->n_prb, cell->crs_ports, false, cell->phich_ng, FIRST_FRAME,
                bandwidth << 21 | cell->phich_ng << 18}};
    ltea_follower *follower = ltea_follower_create(cell, r->rate, r->antennas, &found, &error);
    ltea_canceller *canceller = ltea_canceller_create(r->rate, r->antennas, NULL, NULL, &error);
    assert_works(follower && canceller);
    ltea_writable_recording samples = {.count = r->count};
    memcpy(samples.antenna, r->antenna, sizeof samples.antenna);
    const ltea_recording recording = ltea_readable(&samples);
    ltea_cf *grids = buffer(r->antennas * ltea_grid_size(cell), sizeof *grids);
    while (ltea_follower_has_slot(follower, r->count)) {
        const ltea_followed_subframe step = ltea_follower_next(follower, &recording, grids);
        const ltea_rebuild_input input = {
            .cell = cell, .tti = step.tti, .grids = grids, .mib = &found.mib};
        assert_true(step.locked);
        assert_works(ltea_canceller_rebuild(canceller, &input, &(ltea_rebuilt){0}, &error));
        ltea_canceller_subtract(canceller, &step.timing, &samples);
    }
    ltea_follower_destroy(follower);
    ltea_free(canceller);
}

static void run(const trial *t)
{
    const double rate = t->rate > 0 ? t->rate : 1000.0 * ltea_subframe_samples(&t->strong.cell);
    const recorded rest = silence(rate, t->clock_error, or_default(t->antennas, 1), MILLISECONDS);
    add_cell(&rest, &t->weak);
    const recorded weak = copy_of(&rest);
    add_noise(&rest, &t->strong.cell, t->weak.level_db - 10);
    const recorded before = copy_of(&rest);
    add_cell(&before, &t->strong);
    const recorded after = copy_of(&before);
    cancel(&after, &t->strong);

    double strong = 0;
    double left = 0;
    double weak_power = 0;
    double complex harm = 0;
    for (int a = 0; a < rest.antennas; a++) {
        for (int i = rest.count * SETTLED_MS / MILLISECONDS; i < rest.count; i++) {
            strong += power_of(before.antenna[a][i] - rest.antenna[a][i]);
            left += power_of(after.antenna[a][i] - rest.antenna[a][i]);
            weak_power += power_of(weak.antenna[a][i]);
            harm += (after.antenna[a][i] - rest.antenna[a][i]) * conjf(weak.antenna[a][i]);
        }
    }
    const double fall_db = 10 * log10(strong / left);
    const double weak_db = 20 * log10(cabs(1 + harm / weak_power));
    print_message(
        "%s: the strong cell falls by %.1f dB, the weak one by %.2f dB from %.1f dB below\n",
        t->name, fall_db, -weak_db, 10 * log10(strong / weak_power));
    assert_true(fall_db > t->least_db);
    assert_true(fabs(weak_db) < 0.8);
}

static sender busy(ltea_cell cell, int mode, int mcs, const char *channel)
{
    return (sender){.cell = cell, .mode = mode, .mcs = mcs, .channel = channel};
}

static sender beside(ltea_cell cell, double level_db, double early_ms, double frequency)
{
    return (sender){.cell = cell,
                    .mode = cell.crs_ports == 1 ? 1 : 2,
                    .mcs = 5,
                    .channel = "EPA5",
                    .level_db = level_db,
                    .early_ms = early_ms,
                    .frequency = frequency};
}

static void run_all(const trial *trials, int count)
{
    for (int i = 0; i < count; i++)
        run(&trials[i]);
}

TEST(a_cell_is_cancelled_at_any_timing_and_carrier)
{
    const sender strong = busy(cell_of(30, 15, 2), 2, 5, "EPA5");
    sender shifted = strong;
    shifted.frequency = -23456;
    const trial trials[] = {
        {"aligned", strong, beside(cell_of(31, 15, 2), -12, 0, 0), .least_db = 15},
        {"colliding CRS", strong, beside(cell_of(36, 15, 2), -12, 0, 0), .least_db = 9},
        {"not aligned", strong, beside(cell_of(31, 15, 2), -12, 3.4567, 1800), .least_db = 13},
        {"no whole FFT", shifted, beside(cell_of(31, 15, 2), -12, 0.21, -23000), 3.1e6, 40e-6, 1,
         15},
    };
    run_all(trials, LENGTH(trials));
}

TEST(so_is_each_kind_of_pdsch)
{
    const sender weak = beside(cell_of(200, 15, 1), -25, 0.3, 300);
    const sender narrow = beside(cell_of(200, 6, 1), -25, 0.3, 300);
    sender two_layers = busy(cell_of(7, 15, 2), 3, 5, "awgn");
    two_layers.layers = 2;
    sender lowered = busy(cell_of(8, 15, 2), 2, 14, "awgn");
    lowered.cell.p_b = 3;
    lowered.data_db = -3;
    ltea_cell extended = cell_of(9, 15, 1);
    extended.cp = LTEA_CP_EXTENDED;
    const trial trials[] = {
        {"64QAM", busy(cell_of(1, 15, 1), 1, 24, "awgn"), weak, .least_db = 28},
        {"P_A and P_B", lowered, weak, .least_db = 28},
        {"four ports", busy(cell_of(2, 6, 4), 2, 5, "EPA5"), narrow, .least_db = 24},
        {"long echoes", busy(cell_of(2, 15, 2), 2, 5, "EVA5"), weak, .least_db = 19},
        {"a precoder", busy(cell_of(3, 15, 2), 4, 5, "EPA5"), weak, .least_db = 20},
        {"DM-RS", busy(cell_of(4, 15, 2), 9, 5, "EPA5"), weak, .least_db = 25},
        {"two layers", two_layers, weak, .antennas = 2, .least_db = 27},
        {"extended prefix", busy(extended, 1, 5, "awgn"), weak, .least_db = 28},
        {"TDD", busy(as_tdd(cell_of(5, 15, 2), 1, 7), 2, 5, "EPA5"), weak, .least_db = 27},
        {"idle", busy(cell_of(6, 15, 2), 0, 0, "EVA70"), weak, .least_db = 18},
    };
    run_all(trials, LENGTH(trials));
}

/* Symbols that cannot be told must be left alone, and so must the weak cell's own, which in these
 * channels look like the strong one's. */
TEST(it_does_no_harm)
{
    sender twin = beside(cell_of(41, 15, 1), -3, 0, 0);
    twin.channel = "awgn";
    sender colliding = twin;
    colliding.cell.cell_id = 46;
    sender two_layers = busy(cell_of(7, 15, 2), 3, 14, "EPA5");
    two_layers.layers = 2;
    const trial trials[] = {
        {"64QAM at 3 dB", busy(cell_of(40, 15, 1), 1, 24, "awgn"), twin, .least_db = 0},
        {"QPSK at 3 dB", busy(cell_of(40, 15, 1), 1, 5, "awgn"), twin, .least_db = 0},
        {"idle", busy(cell_of(40, 15, 1), 0, 0, "awgn"), twin, .least_db = 5},
        {"idle, colliding", busy(cell_of(40, 15, 1), 0, 0, "awgn"), colliding, .least_db = 5},
        {"two layers on one antenna", two_layers, beside(cell_of(9, 15, 2), -10, 0.4, 0),
         .least_db = 0},
    };
    run_all(trials, LENGTH(trials));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_cell_is_cancelled_at_any_timing_and_carrier),
        CASE(so_is_each_kind_of_pdsch),
        CASE(it_does_no_harm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
