/* The rates of docs/cell-search.md: search_rates TRIALS [TEXT] runs the rows whose name has TEXT.
 * A trial has a random cell, frame timing, carrier within 200 kHz and clock within 150 ppm. */
#include "scene.h"

#include <stdio.h>

enum { FOLLOWED_MS = 240 };

typedef enum {
    PLAIN,
    TONE,
    SPURS,
    DC_NOISE,
    BURSTS,
    LONG_BURSTS,
    UPLINK,
    IDLE,
    IDLE_CELL,
    LOOPED
} trouble;

typedef struct {
    const char *name;
    double snr_db; /* with -INFINITY there is no cell */
    trouble trouble;
    bool tdd;
    const char *channel;
    int antennas;
} row;

static const row ROWS[] = {
    {"FDD -10 dB", -10, PLAIN, false, NULL, 1},
    {"TDD -10 dB", -10, PLAIN, true, NULL, 1},
    {"FDD -13 dB", -13, PLAIN, false, NULL, 1},
    {"TDD -13 dB", -13, PLAIN, true, NULL, 1},
    {"FDD -13 dB, 2 antennas", -13, PLAIN, false, NULL, 2},
    {"FDD -10 dB, EPA5", -10, PLAIN, false, "EPA5", 1},
    {"TDD -10 dB, ETU70", -10, PLAIN, true, "ETU70", 1},
    {"FDD 30 dB, ETU300", 30, PLAIN, false, "ETU300", 1},
    {"FDD 60 dB, idle, EVA5", 60, IDLE, false, "EVA5", 1},
    {"TDD 30 dB, idle, ETU70", 30, IDLE, true, "ETU70", 1},
    {"tone", -5, TONE, false, NULL, 1},
    {"spurs", -5, SPURS, true, NULL, 1},
    {"noise at DC", -5, DC_NOISE, false, NULL, 1},
    {"short bursts", -5, BURSTS, true, NULL, 1},
    {"long bursts", -5, LONG_BURSTS, false, NULL, 1},
    {"uplink", -5, UPLINK, true, NULL, 1},
    {"under an idle cell", 5, IDLE_CELL, false, NULL, 1},
    {"no cell: noise", -INFINITY, PLAIN, false, NULL, 1},
    {"no cell: spurs", -INFINITY, SPURS, false, NULL, 1},
    {"no cell: looped noise", -INFINITY, LOOPED, false, NULL, 1},
};

static double within(double limit)
{
    return limit * (2 * uniform() - 1);
}

static void disturb(scene *s, const row *r, const station *wanted)
{
    const int frame = (int)(s->rate / 100);
    for (int i = 0; r->trouble == SPURS && i < 12; i++)
        add_tone(s, -5 - 15 * uniform(), within(700e3));
    for (int antenna = 0; r->trouble == LOOPED && antenna < s->antennas; antenna++) {
        for (int n = frame; n < s->count; n++)
            s->samples[antenna][n] = s->samples[antenna][n - frame];
    }
    if (r->trouble == TONE)
        add_tone(s, 17.5, wanted->offset_hz + within(450e3));
    if (r->trouble == DC_NOISE)
        add_noise_at_dc(s, 30, 15e3);
    if (r->trouble == BURSTS)
        add_bursts(s, 30, 40, 500 + (int)random_below(500));
    if (r->trouble == LONG_BURSTS)
        add_bursts(s, 30, 600, 5000 + (int)random_below(3000));
    if (r->trouble == IDLE_CELL) {
        station strong = *wanted;
        strong.cell.cell_id = (wanted->cell.cell_id + 1 + (int)random_below(503)) % 504;
        strong.gain_db = 15;
        strong.idle = true;
        add_station(s, &strong);
    }
}

static void run(const row *r, int trials)
{
    int found = 0, with_mib = 0, kept = 0, frames = 0, mibs = 0, others = 0;
    for (int trial = 0; trial < trials; trial++) {
        station wanted = {.channel = r->channel, .offset_hz = within(200e3)};
        wanted.cell = cell_of(6, (int)random_below(504), 1 << trial % 3, r->tdd ? trial % 7 : -1);
        wanted.cell.cp = trial % 4 == 3;
        wanted.tti = (int)random_below(LTEA_TTI_PERIOD);
        wanted.skipped = (int)random_below(1920);
        wanted.uplink_db = r->trouble == UPLINK ? 35 : 0;
        wanted.idle = r->trouble == IDLE;
        const bool there = isfinite(r->snr_db);
        scene s = scene_of(&wanted.cell, r->antennas, there ? FOLLOWED_MS : LTEA_LONG_SEARCH_MS);
        if (there)
            add_station(&s, &wanted);
        add_noise(&s, there ? -r->snr_db : 0);
        disturb(&s, r, &wanted);
        const double ppm = within(150);
        ltea_found_cell cells[LTEA_MAX_FOUND_CELLS];
        const int count = search_scene(&s, ppm, cells);
        others += count - (r->trouble == IDLE_CELL);
        for (const ltea_found_cell *cell = cells; there && cell < cells + count; cell++) {
            if (cell->cell_id != wanted.cell.cell_id || cell->tdd != r->tdd ||
                fabs(cell->timing.frequency - wanted.offset_hz) > 500)
                continue;
            const course c = follow_scene(&s, ppm, &wanted, cell, false);
            others--;
            found++;
            with_mib += cell->has_mib;
            kept += c.locked;
            frames += c.frames;
            mibs += c.mibs;
        }
        release_buffers(NULL);
    }
    printf("%-24s of %d: found %d, with MIB %d, kept %d; MIBs in %d of %d frames; %d false cells\n",
           r->name, trials, found, with_mib, kept, mibs, frames, others);
    fflush(stdout);
}

int main(int argc, char **argv)
{
    for (const row *r = ROWS; argc > 1 && r < ROWS + COUNT(ROWS); r++) {
        if (argc < 3 || strstr(r->name, argv[2]))
            run(r, (int)strtol(argv[1], NULL, 10));
    }
    return argc < 2;
}
