/* The uplink has no synchronisation signal, so it is found by a PUSCH that was granted.
 *
 * The cyclic prefixes give the timing modulo a symbol, and the carrier modulo a subcarrier. Of the
 * places that this leaves, the DM-RS picks the likely ones, and the block's CRC the right one. */
#include "stack/monitor/uplink_state.h"

#include "grid/numerology.h"
#include "simd/kernels.h"
#include "uplink/pusch_procedures.h"

#include <stdlib.h>

/* The search starts just beyond the largest timing advance, and spans a subframe. */
static const double EARLIEST = -0.72e-3;
/* In subcarriers to either side, of the downlink's offset and of none. */
enum { REACH = 2, SHIFTS = 2 * REACH + 1 };
enum { BEST = 4 };
/* A share of the energy that noise does not add to the presence of DM-RS. */
static const float CLEARER = 0.3F;
/* In subframes, between searches that have failed. */
enum { LEAST_PAUSE = 8, MOST_PAUSE = 512 };

ltea_subframe_time ltea_uplink_time(const ltea_uplink_monitor *u, int64_t tti)
{
    ltea_subframe_time time = u->d->now;
    time.timing.start +=
        (double)(tti - time.tti) * 1e-3 * u->d->config->rate * (1 + time.timing.clock_error);
    time.tti = tti;
    return time;
}

/* Writes one antenna's subframe at the cell's rate. What the stream lacks is 0. */
static void cut(ltea_uplink_monitor *u, int antenna, int64_t tti, const ltea_alignment *a,
                ltea_cf *out)
{
    ltea_uplink_receivers *rx = u->rx;
    const ltea_recording *stream = u->d->uplink_samples;
    const ltea_timing timing = ltea_uplink_time(u, tti).timing;
    const double rate = u->d->config->rate, start = timing.start + a->delay * rate;
    const double length = 1e-3 * rate * (1 + timing.clock_error), turn = -a->frequency / rate;
    const int reach = ltea_resampler_reach(rx->resampler);
    const int64_t first = (int64_t)floor(start) - reach, end = first + (int)length + 2 * reach + 2;
    const int64_t from = stream && stream->first > first ? stream->first : first;
    const int64_t to = !stream                               ? from
                       : stream->first + stream->count < end ? stream->first + stream->count
                                                             : end;
    if (to - from < end - first)
        memset(rx->rotated, 0, (end - first) * sizeof *rx->rotated);
    /* The phase runs on from subframe to subframe, as a long preamble needs. */
    if (to > from)
        ltea_kernels()->rotate(stream->antenna[antenna] + (from - stream->first), u->dc[antenna],
                               precise_phasor(fmod(turn * (double)from, 1)), precise_phasor(turn),
                               (int)(to - from), rx->rotated + (from - first));
    const int count = ltea_subframe_samples(&rx->ul.whole);
    ltea_resample(rx->resampler, rx->rotated, start - (double)first, length / count, count, out);
}

void ltea_uplink_samples(ltea_uplink_monitor *u, int64_t tti, const ltea_alignment *alignment,
                         const ltea_cf *samples[LTEA_MAX_ANTENNAS])
{
    for (int i = 0; i < u->rx->ul.end.antennas; i++) {
        ltea_cf *own = u->rx->samples + i * ltea_subframe_samples(&u->rx->ul.whole);
        cut(u, i, tti, alignment, own);
        samples[i] = own;
    }
}

const ltea_cf *ltea_uplink_grids(ltea_uplink_monitor *u, int64_t tti,
                                 const ltea_alignment *alignment)
{
    const ltea_cf *samples[LTEA_MAX_ANTENNAS];
    ltea_uplink_samples(u, tti, alignment, samples);
    return ltea_front_end_demodulate(&u->rx->ul.end, samples, NULL);
}

/* Moves `a` to where the samples are most like those a useful length later. */
static void correlate_prefixes(ltea_uplink_monitor *u, int64_t tti, ltea_alignment *a)
{
    ltea_uplink_receivers *rx = u->rx;
    const ltea_cell *cell = &rx->ul.whole;
    const int count = ltea_subframe_samples(cell), size = ltea_fft_size(cell);
    const int products = 2 * count - size;
    memset(rx->sums, 0, 2 * sizeof *rx->sums * count);
    for (int antenna = 0; antenna < rx->ul.end.antennas; antenna++) {
        cut(u, antenna, tti, a, rx->samples);
        cut(u, antenna, tti + 1, a, rx->samples + count);
        for (int i = 0; i < products; i++)
            rx->sums[i + 1] += rx->samples[i + size] * conjf(rx->samples[i]);
    }
    for (int i = 0; i < products; i++)
        rx->sums[i + 1] += rx->sums[i];
    const ltea_cf of_tones = rx->sums[products] / (float)products; /* they add alike everywhere */
    ltea_cf best = 0;
    int best_start = 0;
    for (int start = 0; start < count; start++) {
        ltea_cf sum = 0;
        for (int symbol = 0, at = start; symbol < ltea_symbols(cell); symbol++) {
            const int prefix = ltea_cp_samples(cell, symbol);
            sum += rx->sums[at + prefix] - rx->sums[at] - (float)prefix * of_tones;
            at += prefix + size;
        }
        if (power_of(sum) > power_of(best)) {
            best = sum;
            best_start = start;
        }
    }
    a->delay += fmod(1e-3 * best_start / count, 1e-3 / ltea_symbols(cell));
    /* The shift by half a subcarrier gives a prefix the opposite sign. */
    a->frequency += cargf(-best) / (2 * M_PI) * LTEA_SUBCARRIER_HZ;
}

bool ltea_uplink_decode_alone(ltea_uplink_receivers *rx, const ltea_pusch_plan *plan,
                              const ltea_pusch_detection *detection, ltea_sch_result *results)
{
    uint8_t *const payloads[] = {rx->payloads, rx->payloads + rx->ul.max_block_bytes};
    ltea_sch_result own[LTEA_MAX_CODEWORDS] = {0};
    ltea_uci uci;
    if (ltea_pusch_decode(rx->decoder, plan, detection, NULL, payloads, own, &uci, NULL) && results)
        memcpy(results, own, sizeof own);
    return own[0].crc_ok || own[1].crc_ok;
}

typedef struct {
    ltea_uplink_monitor *u;
    int64_t tti;
    const ltea_pusch_plan *plan;
    bool may_decode;
} search;

static float presence_at(const search *s, const ltea_alignment *a)
{
    return ltea_pusch_presence(s->plan, s->u->rx->ul.end.antennas,
                               ltea_uplink_grids(s->u, s->tti, a));
}

/* Refines `a`, and writes it to `found` if the PUSCH is there. */
static bool confirm(const search *s, ltea_alignment a, ltea_alignment *found)
{
    ltea_uplink_receivers *rx = s->u->rx;
    ltea_pusch_detection detection = {.symbols = rx->symbols};
    for (int round = 0; round < 2; round++) {
        if (!(presence_at(s, &a) > 0) ||
            !ltea_pusch_detect(rx->detector, s->plan, 1, rx->ul.end.grids, &detection, NULL) ||
            !isfinite(detection.delay) || !isfinite(detection.frequency))
            return false;
        a.delay += detection.delay;
        a.frequency += detection.frequency;
    }
    if (s->may_decode && !ltea_uplink_decode_alone(rx, s->plan, &detection, NULL))
        return false;
    a.found = true;
    *found = a;
    return true;
}

static bool search_widely(const search *s, ltea_alignment *found)
{
    const int symbols = ltea_symbols(s->plan->cell);
    ltea_alignment origin = {.delay = EARLIEST, .frequency = s->u->d->now.timing.frequency};
    correlate_prefixes(s->u, s->tti, &origin);
    const int to_none = (int)lround(-origin.frequency / LTEA_SUBCARRIER_HZ);
    struct {
        ltea_alignment alignment;
        float presence;
    } best[BEST + 1] = {0};
    for (int i = 0; i < 2 * SHIFTS * symbols; i++) {
        const bool second = i >= SHIFTS * symbols;
        const int shift = i / symbols % SHIFTS - REACH + second * to_none;
        if (second && abs(shift) <= REACH)
            continue;
        const ltea_alignment a = {.delay = origin.delay + 1e-3 * (i % symbols) / symbols,
                                  .frequency = origin.frequency + shift * LTEA_SUBCARRIER_HZ};
        const float presence = presence_at(s, &a);
        int place = BEST;
        for (; place > 0 && presence > best[place - 1].presence; place--)
            best[place] = best[place - 1];
        best[place].alignment = a;
        best[place].presence = presence;
    }
    for (int i = 0; i < BEST && best[i].presence > 0; i++) {
        if (confirm(s, best[i].alignment, found))
            return true;
    }
    /* The CRC may have failed for UCI that was not known, which reading the PUSCH then finds. */
    if (best[0].presence > presence_at(s, found) + CLEARER &&
        confirm(&(search){s->u, s->tti, s->plan, .may_decode = false}, best[0].alignment, found))
        found->found = false;
    return false;
}

/* The DM-RS alone tell the carrier only modulo 2 kHz, so without a CRC the prefixes come first. */
void ltea_uplink_align(ltea_uplink_monitor *u, int64_t tti, const ltea_pusch_plan *plan,
                       bool may_decode, ltea_alignment *alignment)
{
    const search s = {u, tti, plan, may_decode};
    if (may_decode && confirm(&s, *alignment, alignment))
        return;
    if (tti >= u->search_tti) {
        const bool found = search_widely(&s, alignment);
        u->search_pause = found ? 0 : clamp_int(2 * u->search_pause, LEAST_PAUSE, MOST_PAUSE);
        u->search_tti = tti + u->search_pause;
    }
    if (!alignment->found && !may_decode)
        confirm(&s, *alignment, alignment);
}
