/* Recordings of generated cells, with what a radio and its surroundings add. A cell's REs have
 * power 1 unless it is given a gain, and other powers are relative to that. */
#ifndef SCENE_H
#define SCENE_H

#include "support.h"

#include <ltea/cell_signals.h>
#include <ltea/fading.h>
#include <ltea/follower.h>
#include <ltea/frame.h>
#include <ltea/ofdm.h>

#include <complex.h>

#define TURN (2 * 3.14159265358979323846)

typedef struct {
    double rate; /* that the samples really have */
    int antennas, count;
    ltea_cf *samples[LTEA_MAX_ANTENNAS];
} scene;

typedef struct {
    ltea_cell cell;
    const char *channel; /* NULL is "awgn" */
    double gain_db, offset_hz;
    int tti, skipped; /* the recording starts so many samples into that subframe */
    bool idle;        /* it sends no data */
    double uplink_db; /* the power of a UE in TDD's uplink subframes, unless it is 0 */
} station;

static inline double uniform(void)
{
    return (random_below(1U << 24) + 0.5) / (1U << 24);
}

static inline double amplitude_of(double db)
{
    return pow(10, db / 20);
}

static inline ltea_cf gaussian(void)
{
    const double magnitude = sqrt(-log(uniform()));
    return (ltea_cf)(magnitude * cexp(I * TURN * uniform()));
}

static inline ltea_cell cell_of(int n_prb, int cell_id, int ports, int ul_dl_config)
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = n_prb;
    cell.cell_id = cell_id;
    cell.crs_ports = ports;
    cell.duplex = ul_dl_config < 0 ? LTEA_FDD : LTEA_TDD;
    cell.ul_dl_config = ul_dl_config < 0 ? 0 : ul_dl_config;
    return cell;
}

/* Silence at the rate of `cell`. */
static inline scene scene_of(const ltea_cell *cell, int antennas, int milliseconds)
{
    scene s = {.rate = 1e3 * ltea_subframe_samples(cell),
               .antennas = antennas,
               .count = milliseconds * ltea_subframe_samples(cell)};
    for (int antenna = 0; antenna < antennas; antenna++)
        s.samples[antenna] = buffer(s.count, sizeof(ltea_cf));
    return s;
}

/* Random QPSK stands in for control and data, on port 0. */
static inline void fill_subframe(const station *from, int tti, ltea_cf *grids)
{
    const ltea_cell *cell = &from->cell;
    const int size = ltea_grid_size(cell);
    memset(grids, 0, cell->crs_ports * size * sizeof *grids);
    ltea_crs_generate(cell, tti, grids);
    ltea_broadcast_generate(cell, tti, grids);
    const bool uplink = !(ltea_subframe_kind(cell, tti) & LTEA_SUBFRAME_DOWNLINK);
    const int res = uplink
                        ? (from->uplink_db != 0) * size
                        : !from->idle * ltea_downlink_symbols(cell, tti) * ltea_subcarriers(cell);
    const float level = (float)(sqrt(0.5) * (uplink ? amplitude_of(from->uplink_db) : 1));
    for (int re = 0; re < res; re++) {
        bool taken = false;
        for (int port = 0; port < cell->crs_ports; port++)
            taken = taken || grids[port * size + re] != 0;
        const unsigned bits = random_below(4);
        if (!taken)
            grids[re] = level * ((bits & 1 ? -1.0F : 1.0F) + I * (bits & 2 ? -1.0F : 1.0F));
    }
}

static inline void add_station(scene *s, const station *from)
{
    const ltea_cell *cell = &from->cell;
    const int length = ltea_subframe_samples(cell);
    ltea_fading_config config = {.tx_antennas = cell->crs_ports,
                                 .rx_antennas = s->antennas,
                                 .snr_db = INFINITY,
                                 .seed = random_below(1000000)};
    assert_works(ltea_fading_parse(from->channel ? from->channel : "awgn", &config, &error));
    ltea_fading *fading = ltea_fading_create(cell, &config, &error);
    ltea_ofdm *ofdm = ltea_ofdm_create(cell, LTEA_DOWNLINK, LTEA_DEFAULT_ADVANCE, &error);
    assert_works(fading && ofdm);
    ltea_cf *grids = buffer(cell->crs_ports * ltea_grid_size(cell), sizeof *grids);
    ltea_cf *sent[LTEA_MAX_CRS_PORTS];
    ltea_cf *heard[LTEA_MAX_ANTENNAS];
    for (int port = 0; port < cell->crs_ports; port++)
        sent[port] = buffer(length, sizeof(ltea_cf));
    for (int antenna = 0; antenna < s->antennas; antenna++)
        heard[antenna] = buffer(length, sizeof(ltea_cf));
    const double complex step = cexp(I * TURN * from->offset_hz / s->rate);
    double complex phase = amplitude_of(from->gain_db);
    for (int first = -from->skipped, tti = from->tti; first < s->count; first += length, tti++) {
        fill_subframe(from, tti % LTEA_TTI_PERIOD, grids);
        for (int port = 0; port < cell->crs_ports; port++)
            ltea_ofdm_modulate(ofdm, grids + port * ltea_grid_size(cell), sent[port]);
        ltea_fading_execute(fading, (const ltea_cf *const *)sent, heard);
        for (int n = first < 0 ? 0 : first; n < first + length && n < s->count;
             n++, phase *= step) {
            for (int antenna = 0; antenna < s->antennas; antenna++)
                s->samples[antenna][n] += heard[antenna][n - first] * (ltea_cf)phase;
        }
    }
    ltea_fading_destroy(fading);
    ltea_ofdm_destroy(ofdm);
}

/* White noise in `length` of every `period` samples. Its power is that in an RE as well. */
static inline void add_bursts(scene *s, double db, int length, int period)
{
    const float amplitude = (float)amplitude_of(db);
    for (int antenna = 0; antenna < s->antennas; antenna++) {
        for (int n = 0; n < s->count; n++) {
            if (n % period >= period - length)
                s->samples[antenna][n] += amplitude * gaussian();
        }
    }
}

static inline void add_noise(scene *s, double db)
{
    add_bursts(s, db, 1, 1);
}

/* Noise of `db` in an RE at DC, which falls off from `corner_hz` on by 6 dB to the octave. */
static inline void add_noise_at_dc(scene *s, double db, double corner_hz)
{
    const float share = (float)(TURN * corner_hz / s->rate);
    for (int antenna = 0; antenna < s->antennas; antenna++) {
        ltea_cf noise = 0;
        for (int n = 0; n < s->count; n++) {
            noise += share * ((float)amplitude_of(db) * gaussian() - noise);
            s->samples[antenna][n] += noise;
        }
    }
}

/* `db` is its power in a sample. A loaded cell's is about -2.5 dB. */
static inline void add_tone(scene *s, double db, double hz)
{
    const double complex step = cexp(I * TURN * hz / s->rate);
    for (int antenna = 0; antenna < s->antennas; antenna++) {
        double complex phase = amplitude_of(db) * cexp(I * TURN * uniform());
        for (int n = 0; n < s->count; n++, phase *= step)
            s->samples[antenna][n] += (ltea_cf)phase;
    }
}

static inline ltea_recording recording_of(const scene *s)
{
    ltea_recording recording = {.count = s->count};
    for (int antenna = 0; antenna < s->antennas; antenna++)
        recording.antenna[antenna] = s->samples[antenna];
    return recording;
}

/* The rate that a receiver believes in whose clock is so much off. */
static inline double nominal_rate(const scene *s, double ppm)
{
    return s->rate / (1 + 1e-6 * ppm);
}

static inline int search_scene(const scene *s, double ppm, ltea_found_cell *cells)
{
    ltea_cell_search *search = ltea_cell_search_create(nominal_rate(s, ppm), s->antennas, &error);
    assert_works(search);
    const ltea_recording recording = recording_of(s);
    const int count = ltea_cell_search_run(search, &recording, 0, s->count, cells, &error);
    ltea_cell_search_destroy(search);
    return count;
}

typedef struct {
    bool locked;
    int frames, mibs; /* the MIBs are those with the right frame number */
    ltea_found_cell last;
} course;

/* Follows a cell to the end, and tells the follower the frame structure if it is `told`. */
static inline course follow_scene(const scene *s, double ppm, const station *from,
                                  const ltea_found_cell *found, bool told)
{
    ltea_cell cell = cell_of(from->cell.n_prb, 0, 1, -1);
    ltea_cell_as_found(&cell, found);
    ltea_follower *follower =
        ltea_follower_create(&cell, nominal_rate(s, ppm), s->antennas, found, &error);
    assert_works(follower && (!told || ltea_follower_set_frame(follower, &from->cell, &error)));
    const ltea_recording recording = recording_of(s);
    ltea_cf *grids = buffer(s->antennas * ltea_grid_size(&cell), sizeof *grids);
    course c = {.locked = true};
    while (c.locked && ltea_follower_end_sample(follower) <= s->count) {
        const ltea_followed_subframe subframe = ltea_follower_next(follower, &recording, grids);
        const int tti = from->tti + (int)lround((subframe.start + from->skipped) * 1e3 / s->rate);
        c.locked = subframe.locked;
        c.frames += tti % 10 == 0;
        c.mibs += subframe.has_mib && subframe.tti == tti % LTEA_TTI_PERIOD;
    }
    c.last = *ltea_follower_cell(follower);
    ltea_follower_destroy(follower);
    return c;
}

#endif
