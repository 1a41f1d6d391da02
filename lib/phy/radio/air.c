/* Each end has a queue of what it has sent, numbered by its own clock from one common instant. What
 * an end receives is made on demand, in short blocks, from the queues of the others. */
#include <ltea/air.h>

#include "base/base.h"
#include "channel/fading_stream.h"
#include "channel/random.h"
#include "grid/numerology.h"
#include "radio/air_link.h"
#include "radio/level.h"

enum {
    AHEAD_MS = 60,
    BLOCKS_PER_SECOND = 15000, /* or a few more */
};

static const double LIGHT_KM_PER_SECOND = 299792.458;
static const double DEFAULT_CARRIER_HZ = 2655e6;

typedef struct {
    bool present;
    double clock; /* its samples in one of the base station's */
    ltea_sample_queue *sent, *heard;
    ltea_random noise;
    /* Those of a UE. */
    ltea_air_link *links[2]; /* by ltea_direction */
    float gain;
    double loss_db; /* as it was configured */
} station;

struct ltea_air {
    int block;
    int history; /* 1 ms, which holds the longest delay and the filters */
    float noise_power;
    station enb;
    int ue_count;
    station ues[LTEA_MAX_UES];
};

static bool check_ue(const ltea_air_ue *ue, ltea_error *error)
{
    return ltea_check_range(error, "a UE's tx_antennas", ue->tx_antennas, 1, LTEA_MAX_ANTENNAS) &&
           ltea_check_range(error, "a UE's rx_antennas", ue->rx_antennas, 1, LTEA_MAX_ANTENNAS) &&
           ltea_check_range(error, "the distance in km", ue->distance_km, 0, 100) &&
           ltea_check_range(error, "a UE's loss_db", ue->loss_db, 0, 300) &&
           (!ue->channel || ltea_fading_parse(ue->channel, &(ltea_fading_config){0}, error)) &&
           ltea_check_range(error, "ppm", ue->ppm, -100, 100);
}

/* Fills in the defaults and the cell, and checks all but the channel. */
static bool complete(ltea_air_config *c, ltea_cell *cell, ltea_error *error)
{
    *cell = ltea_cell_default();
    cell->n_prb = or_default(c->n_prb, cell->n_prb);
    c->rate = c->rate != 0 ? c->rate : ltea_standard_rate(cell);
    c->tx_antennas = or_default(c->tx_antennas, 1);
    c->rx_antennas = or_default(c->rx_antennas, c->tx_antennas);
    c->downlink_hz = c->downlink_hz != 0 ? c->downlink_hz : DEFAULT_CARRIER_HZ;
    c->uplink_hz = c->uplink_hz != 0 ? c->uplink_hz : c->downlink_hz;
    c->ues = or_default(c->ues, 1);
    if (!ltea_cell_check(cell, error) || !ltea_check_cell_rate(cell, c->rate, error) ||
        !ltea_check_range(error, "tx_antennas", c->tx_antennas, 1, LTEA_MAX_ANTENNAS) ||
        !ltea_check_range(error, "rx_antennas", c->rx_antennas, 1, LTEA_MAX_ANTENNAS) ||
        !(c->snr_db == INFINITY || ltea_check_range(error, "snr_db", c->snr_db, -100, 300)) ||
        !ltea_check_range(error, "the downlink carrier in MHz", c->downlink_hz / 1e6, 1, 6000) ||
        !ltea_check_range(error, "the uplink carrier in MHz", c->uplink_hz / 1e6, 1, 6000) ||
        !ltea_check_range(error, "the number of UEs", c->ues, 1, LTEA_MAX_UES))
        return false;
    for (ltea_air_ue *ue = c->ue; ue < c->ue + c->ues; ue++) {
        ue->tx_antennas = or_default(ue->tx_antennas, 1);
        ue->rx_antennas = or_default(ue->rx_antennas, 1);
        if (!check_ue(ue, error))
            return false;
    }
    return true;
}

static uint64_t draw_seed(ltea_random *seeds)
{
    return (uint64_t)ldexp(ltea_random_uniform(seeds), 53);
}

static void make_station(ltea_air *air, station *s, int tx_antennas, int rx_antennas,
                         ltea_random *seeds, ltea_error *error)
{
    *s = (station){.present = true, .clock = 1, .gain = 1};
    s->noise = ltea_random_make(draw_seed(seeds), 0);
    s->sent = ltea_add_part(
        air, ltea_sample_queue_create(tx_antennas, (AHEAD_MS + 2) * air->history, error));
    s->heard = ltea_add_part(air, ltea_sample_queue_create(rx_antennas, air->block, error));
    if (s->sent)
        ltea_sample_queue_reset(s->sent, 0, air->history);
}

static void make_ue(ltea_air *air, const ltea_air_config *c, const ltea_cell *cell, int index,
                    ltea_fading_config fading, ltea_random *seeds, ltea_error *error)
{
    const ltea_air_ue *ue = &c->ue[index];
    station *s = &air->ues[index];
    make_station(air, s, ue->tx_antennas, ue->rx_antennas, seeds, error);
    const double fast = 1e-6 * ue->ppm;
    const double delay = c->rate * ue->distance_km / LIGHT_KM_PER_SECOND;
    s->clock = 1 + fast;
    s->loss_db = ue->loss_db;
    s->gain = (float)pow(10, -ue->loss_db / 20);
    if (ue->channel)
        ltea_fading_parse(ue->channel, &fading, NULL);

    ltea_air_link_config down = {fading,           c->rate,      air->block,
                                 delay * s->clock, 1 / s->clock, -fast * c->downlink_hz / s->clock};
    down.fading.tx_antennas = c->tx_antennas;
    down.fading.rx_antennas = ue->rx_antennas;
    down.fading.seed = draw_seed(seeds);
    for (int i = 0; i < index; i++)
        down.fading.first_row += c->ue[i].rx_antennas;
    s->links[LTEA_DOWNLINK] = ltea_add_part(air, ltea_air_link_create(cell, &down, error));

    ltea_air_link_config up = {fading, c->rate, air->block, delay, s->clock, fast * c->uplink_hz};
    up.fading.tx_antennas = ue->tx_antennas;
    up.fading.rx_antennas = c->rx_antennas;
    up.fading.direction = LTEA_UPLINK;
    up.fading.seed = draw_seed(seeds);
    for (int i = 0; i < index; i++)
        up.fading.first_column += c->ue[i].tx_antennas;
    s->links[LTEA_UPLINK] = ltea_add_part(air, ltea_air_link_create(cell, &up, error));
}

ltea_air *ltea_air_create(const ltea_air_config *config, ltea_error *error)
{
    ltea_air_config c = *config;
    ltea_cell cell;
    ltea_fading_config fading = {.snr_db = INFINITY};
    ltea_air *air = NULL;
    if (!complete(&c, &cell, error) ||
        !ltea_fading_parse(c.channel ? c.channel : "awgn", &fading, error) ||
        !(air = ltea_create(sizeof *air, error)))
        return NULL;
    air->block = FADING_CHUNK * max_int((int)(c.rate / BLOCKS_PER_SECOND / FADING_CHUNK), 1);
    air->history = (int)ceil(c.rate / 1000);
    /* An RE is 15 kHz wide, and the noise fills the whole rate. */
    air->noise_power = (float)(pow(10, -(c.snr_db + LTEA_DEFAULT_BACK_OFF_DB) / 10) * c.rate /
                               (ltea_subcarriers(&cell) * LTEA_SUBCARRIER_HZ));
    air->ue_count = c.ues;
    ltea_random seeds = ltea_random_make(c.seed, 0);
    make_station(air, &air->enb, c.tx_antennas, c.rx_antennas, &seeds, error);
    for (int i = 0; i < c.ues; i++)
        make_ue(air, &c, &cell, i, fading, &seeds, error);
    return ltea_finish(air);
}

void ltea_air_destroy(ltea_air *air)
{
    ltea_free(air);
}

static station *station_of(ltea_air *air, int end)
{
    if (end == LTEA_AIR_ENB)
        return &air->enb;
    return end >= 0 && end < air->ue_count ? &air->ues[end] : NULL;
}

/* Drops what nobody can hear any more. The downlink is kept from where the uplink has got to, since
 * that is where a UE joins. */
static void forget(ltea_air *air)
{
    const double uplink = (double)air->enb.heard->end;
    double downlink = uplink;
    for (station *ue = air->ues; ue < air->ues + air->ue_count; ue++) {
        if (ue->present) {
            downlink = fmin(downlink, (double)ue->heard->end / ue->clock);
            ltea_sample_queue_drop(ue->sent, (int64_t)(uplink * ue->clock) - air->history);
        }
    }
    ltea_sample_queue_drop(air->enb.sent, (int64_t)downlink - air->history);
}

/* Moves both streams of the base station on to one instant, `sample` if that is later. */
static void skip_enb(ltea_air *air, int64_t sample)
{
    station *enb = &air->enb;
    forget(air);
    ltea_sample_queue_pad(enb->sent, sample > enb->heard->end ? sample : enb->heard->end);
    ltea_sample_queue_reset(enb->heard, enb->sent->end, 0);
}

/* While the base station is away, its silence keeps just ahead of the slowest UE. */
static void stand_in_for_enb(ltea_air *air)
{
    double slowest = INFINITY;
    for (const station *ue = air->ues; ue < air->ues + air->ue_count; ue++) {
        if (ue->present)
            slowest = fmin(slowest, (double)ue->sent->end / ue->clock);
    }
    skip_enb(air, (int64_t)slowest + air->history / 2);
}

int ltea_air_put(ltea_air *air, int end, const ltea_cf *const *samples, int count)
{
    station *s = station_of(air, end);
    if (!s || !s->present)
        return 0;
    forget(air);
    return ltea_sample_queue_write(s->sent, samples, count);
}

static bool can_hear(const ltea_air *air, const station *s)
{
    const int64_t first = s->heard->end;
    if (s != &air->enb)
        return ltea_air_link_needs(s->links[LTEA_DOWNLINK], first) <= air->enb.sent->end;
    for (const station *ue = air->ues; ue < air->ues + air->ue_count; ue++) {
        if (ue->present && ltea_air_link_needs(ue->links[LTEA_UPLINK], first) > ue->sent->end)
            return false;
    }
    return first <= s->sent->end;
}

static void hear_block(ltea_air *air, station *s)
{
    const int64_t first = s->heard->end;
    ltea_sample_queue_pad(s->heard, first + air->block);
    if (s != &air->enb)
        ltea_air_link_pass(s->links[LTEA_DOWNLINK], air->enb.sent, s->gain, s->heard, first);
    for (station *ue = air->ues; s == &air->enb && ue < air->ues + air->ue_count; ue++) {
        if (ue->present)
            ltea_air_link_pass(ue->links[LTEA_UPLINK], ue->sent, ue->gain, s->heard, first);
    }
    for (int i = 0; air->noise_power > 0 && i < s->heard->antennas; i++)
        ltea_random_add_noise(&s->noise, air->noise_power, air->block,
                              ltea_sample_at(s->heard, i, first));
}

int ltea_air_get(ltea_air *air, int end, ltea_cf *const *samples, int count)
{
    station *s = station_of(air, end);
    if (!s || !s->present)
        return 0;
    if (!air->enb.present)
        stand_in_for_enb(air);
    int given = 0;
    while (given < count) {
        if (ltea_sample_queue_size(s->heard) == 0) {
            if (!can_hear(air, s))
                break;
            hear_block(air, s);
        }
        const int part = min_int(count - given, ltea_sample_queue_size(s->heard));
        ltea_sample_queue_read(s->heard, samples, given, part);
        given += part;
    }
    return given;
}

void ltea_air_leave(ltea_air *air, int end)
{
    station *s = station_of(air, end);
    if (s)
        s->present = false;
}

void ltea_air_join(ltea_air *air, int end)
{
    station *s = station_of(air, end);
    if (!s)
        return;
    if (s == &air->enb) {
        skip_enb(air, 0);
    } else {
        const int64_t now = (int64_t)((double)air->enb.heard->end * s->clock);
        ltea_sample_queue_reset(s->sent, now, air->history);
        ltea_sample_queue_reset(s->heard, now, 0);
    }
    s->present = true;
}

bool ltea_air_set_loss(ltea_air *air, int ue, double loss_db, ltea_error *error)
{
    if (!ltea_check_range(error, "ue", ue, 0, air->ue_count - 1) ||
        !(loss_db == INFINITY || ltea_check_range(error, "loss_db", loss_db, 0, 300)))
        return false;
    air->ues[ue].gain = (float)pow(10, -(air->ues[ue].loss_db + loss_db) / 20);
    return true;
}
