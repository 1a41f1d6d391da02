/* Pilots that change their subcarriers from one time to the next: port 5, and ports 7 and 8 with
 * the extended prefix.
 *
 * A look is one row of despread pilots: a symbol of port 5, or a slot of the others. Each is moved
 * onto the estimator's subcarriers, at most two away, by the phase of the mean delay. A straight
 * line through the looks then gives the two values in time that the estimator takes. What the move
 * misses under a delay spread is known from the first estimate, and is put right for the next. */
#include "pilot/dmrs_state.h"

enum { MOST_PASSES = 3 };

/* A correction below this share of the noise is not worth another estimate. */
static const float LEAST_CORRECTION = 0.05F;

typedef struct {
    int count;
    int shift[LTEA_PILOT_SYMBOLS]; /* of its subcarriers over the estimator's */
    /* Its time from the mean of all, in standard deviations. With a line read at -1 and 1, the
     * mean and half the difference have equal noise, as they have with two slots. */
    float time[LTEA_PILOT_SYMBOLS];
    ltea_cf turn[LTEA_PILOT_SYMBOLS]; /* undoes the mean delay over the shift */
} looks;

static const ltea_cf *look_of(const ltea_dmrs_estimator *e, const ltea_dmrs_job *job, int pilot,
                              int antenna, int look)
{
    return job->despread +
           ltea_look_row(e->antennas, pilot, antenna, job->first_look + look) * ltea_band_pilots(e);
}

static float mean_delay_turns(const ltea_dmrs_estimator *e, const ltea_dmrs_job *job)
{
    ltea_delay_sums sums = {0};
    for (int i = 0; i < job->row.layers * e->antennas * job->looks; i++) {
        const int link = i / job->looks;
        const ltea_cf *h = look_of(e, job, job->row.pilots[link / e->antennas], link % e->antennas,
                                   i % job->looks);
        for (int prb = 0; prb < e->cell.n_prb; prb++, h += e->per_prb) {
            if (job->prbs[prb])
                ltea_delay_add(&sums, h, e->per_prb - 1);
        }
    }
    ltea_delay delay;
    ltea_delay_estimate(&sums, LTEA_PRB_SUBCARRIERS / e->per_prb, &delay);
    return delay.turns;
}

/* Also tells the estimator the two times, and the pilots' energy on each of its subcarriers. */
static looks describe_looks(ltea_dmrs_estimator *e, const ltea_dmrs_job *job)
{
    const ltea_dmrs_pattern *p = &e->pattern;
    const int width = p->port_5 ? 1 : 2; /* in symbols */
    const float turns = mean_delay_turns(e, job);
    looks all = {.count = job->looks};
    float mean = 0;
    float variance = 0;
    for (int j = 0; j < all.count; j++) {
        const int i = (job->first_look + j) * width;
        all.shift[j] = p->subcarriers[0][i][0] - ltea_group_subcarriers(e, 0)[0];
        all.turn[j] = phasor(-turns * (float)all.shift[j]);
        all.time[j] = (float)(p->layout.symbols[i] + p->layout.symbols[i + width - 1]) / 2;
        mean += all.time[j] / (float)all.count;
    }
    for (int j = 0; j < all.count; j++)
        variance += (all.time[j] - mean) * (all.time[j] - mean) / (float)all.count;
    const float deviation = sqrtf(variance);
    for (int j = 0; j < all.count; j++)
        all.time[j] = all.count > 1 ? (all.time[j] - mean) / deviation : 0;
    e->times[0] = mean - deviation;
    e->times[1] = mean + deviation;
    e->energy = ltea_occ_energy(&p->layout, 0) * (float)(all.count * width) / LTEA_PILOT_SYMBOLS;
    return all;
}

/* Adds one look of a pilot, times `weight`, to the line at its two times. */
static void add_to_line(const ltea_dmrs_estimator *e, const looks *all, int look, ltea_cf weight,
                        const ltea_cf *values, ltea_cf *slots)
{
    const int count = ltea_band_pilots(e);
    const ltea_cf early = weight * (1 - all->time[look]) / (float)all->count;
    const ltea_cf late = weight * (1 + all->time[look]) / (float)all->count;
    for (int m = 0; m < count; m++) {
        slots[m] += early * values[m];
        slots[count + m] += late * values[m];
    }
}

static ltea_cf *slots_of(const ltea_dmrs_estimator *e, ltea_cf *array, int pilot, int antenna)
{
    return array + ltea_look_row(e->antennas, pilot, antenna, 0) * ltea_band_pilots(e);
}

static void align(const ltea_dmrs_estimator *e, const ltea_dmrs_job *job, const looks *all,
                  ltea_cf *aligned)
{
    memset(aligned, 0, ltea_despread_size(&e->cell, e->antennas) * sizeof *aligned);
    for (unsigned left = job->observed; left; left &= left - 1) {
        const int pilot = __builtin_ctz(left);
        for (int i = 0; i < e->antennas * all->count; i++) {
            const int look = i % all->count;
            add_to_line(e, all, look, all->turn[look], look_of(e, job, pilot, i / all->count, look),
                        slots_of(e, aligned, pilot, i / all->count));
        }
    }
}

/* What the move of one look misses of a stream, by the last estimate. */
static void find_miss(const ltea_dmrs_estimator *e, const looks *all, int look, int stream,
                      int antenna, ltea_cf *miss)
{
    const int *place = ltea_group_subcarriers(e, 0);
    memset(miss, 0, ltea_band_pilots(e) * sizeof *miss);
    for (int part = 0; part < e->points; part++) {
        const ltea_cf *h = ltea_stream_row(e, stream, antenna, part);
        const float weight = part == MEAN ? 1 : all->time[look];
        for (int prb = 0, at = 0; prb < e->cell.n_prb; prb++, h += LTEA_PRB_SUBCARRIERS) {
            for (int m = 0; m < e->per_prb; m++)
                miss[at++] +=
                    weight * (h[place[m]] - all->turn[look] * h[place[m] + all->shift[look]]);
        }
    }
}

/* A stream on the other n_SCID shows on each of the UE's own tracks, through their coupling. */
static void correct_look(const ltea_dmrs_estimator *e, const looks *all, int look, int stream,
                         int antenna, ltea_cf *aligned)
{
    const int count = ltea_band_pilots(e);
    const int track = e->track_of[stream];
    ltea_cf miss[MAX_PRB_PILOTS * LTEA_MAX_PRB];
    ltea_cf coupled[MAX_PRB_PILOTS * LTEA_MAX_PRB];
    find_miss(e, all, look, stream, antenna, miss);
    if (track < e->own_tracks)
        add_to_line(e, all, look, 1, miss, slots_of(e, aligned, e->pilot_of[track], antenna));
    for (int own = 0; track >= e->own_tracks && own < e->own_tracks; own++) {
        const ltea_cf *gain = e->coupling.gain[e->pilot_of[own]][e->pilot_of[track]] + look * count;
        for (int m = 0; m < count; m++)
            coupled[m] = gain[m] * miss[m];
        add_to_line(e, all, look, 1, coupled, slots_of(e, aligned, e->pilot_of[own], antenna));
    }
}

/* Writes the corrected pilots to `next`, and returns whether they differ enough from the `last`. */
static bool correct(const ltea_dmrs_estimator *e, const ltea_dmrs_job *job, const looks *all,
                    const ltea_cf *last, ltea_cf *next)
{
    align(e, job, all, next);
    for (int i = 0; i < e->streams * e->antennas * all->count; i++) {
        const int link = i / all->count;
        if (all->shift[i % all->count] != 0)
            correct_look(e, all, i % all->count, link / e->antennas, link % e->antennas, next);
    }
    float change = 0;
    for (size_t i = 0; i < ltea_despread_size(&e->cell, e->antennas); i++)
        change += power_of(next[i] - last[i]);
    const int values = 2 * e->antennas * e->prbs * e->per_prb;
    return change > LEAST_CORRECTION * e->fit.noise * (float)values;
}

void ltea_estimate_staggered(ltea_dmrs_estimator *e, const ltea_dmrs_job *job)
{
    const size_t size = ltea_despread_size(&e->cell, e->antennas);
    const looks all = describe_looks(e, job);
    ltea_dmrs_job aligned = *job;
    align(e, job, &all, e->aligned);
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        aligned.despread = e->aligned + pass % 2 * size;
        ltea_tracks_estimate(e, &aligned);
        if (pass + 1 == MOST_PASSES || e->streams == 0 ||
            !correct(e, job, &all, aligned.despread, e->aligned + (pass + 1) % 2 * size))
            return;
    }
}
