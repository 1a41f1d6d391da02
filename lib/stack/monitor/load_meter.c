#include "stack/monitor/load_meter.h"

#include <ltea/frame.h>

#include "base/base.h"
#include "control/control_state.h"
#include "stack/monitor/allocations.h"

enum {
    PERIOD = 100, /* subframes */
    MEMORY = 100, /* periods for which a silent RNTI stays known: a usual inactivity timer */
    RNTIS = 1 << RNTI_BITS,
};

/* What the DCIs of a new RNTI must reach together, in the units of blind_search.h. */
static const float SUMMED_EVIDENCE = 12, SUMMED_LEAD = 24;
/* A busy UE has many DCIs, and so a few wrong words with such a lead, some with the same error. */
static const float LEAD_OF_CHANCE = 4;

typedef struct {
    int tti, cfi, cces, count;
    ltea_sighting sightings[MAX_SIGHTINGS];
} subframe;

struct ltea_load_meter {
    ltea_cell cell;
    ltea_blind_search search;
    bool known[RNTIS];
    uint8_t silence[RNTIS]; /* of a known one, in periods */
    /* Of the RNTIs that are not known, within the period. */
    struct {
        float evidence, lead;
        unsigned subframes; /* the set of their numbers */
    } sums[RNTIS];
    int known_count;
    double sample;
    int count;
    subframe subframes[PERIOD];
    ltea_allocation allocations[PERIOD * MAX_SIGHTINGS];
    ltea_load report;
};

void ltea_load_meter_expect(ltea_load_meter *m, int rnti)
{
    if (rnti < 1 || rnti >= RNTIS)
        return;
    m->known_count += !m->known[rnti];
    m->known[rnti] = true;
    m->silence[rnti] = 0;
    m->search.known_bits = fmaxf(RNTI_BITS - log2f((float)m->known_count), 1);
}

ltea_load_meter *ltea_load_meter_create(ltea_error *error)
{
    ltea_load_meter *m = ltea_create(sizeof *m, error);
    if (m) {
        m->search.known = m->known;
        ltea_load_meter_expect(m, LTEA_SI_RNTI);
        ltea_load_meter_expect(m, LTEA_P_RNTI);
    }
    return m;
}

/* Two words of noise seldom share an RNTI, so each further one adds the RNTI's bits, less those of
 * the period in which it could have come. What another cell sends in every frame gives the same
 * word again and again, and so each subframe number counts once. */
static void admit_recurring(ltea_load_meter *m)
{
    const float recurrence = RNTI_BITS - log2f(PERIOD);
    for (const subframe *f = m->subframes; f < m->subframes + m->count; f++) {
        for (const ltea_sighting *s = f->sightings; s < f->sightings + f->count; s++) {
            const unsigned number = 1U << f->tti % 10;
            if (m->known[s->rnti] || m->sums[s->rnti].subframes & number)
                continue;
            m->sums[s->rnti].subframes |= number;
            m->sums[s->rnti].evidence += s->evidence + recurrence;
            m->sums[s->rnti].lead += fmaxf(s->lead - LEAD_OF_CHANCE, 0);
            if (m->sums[s->rnti].evidence - RNTI_BITS >= SUMMED_EVIDENCE &&
                m->sums[s->rnti].lead >= SUMMED_LEAD)
                ltea_load_meter_expect(m, s->rnti);
        }
    }
    memset(m->sums, 0, sizeof m->sums);
}

/* The clearest sighting of a known RNTI that is not yet `done`, or -1. */
static int next_to_take(const ltea_load_meter *m, const subframe *f, const bool *done)
{
    int best = -1;
    for (int i = 0; i < f->count; i++) {
        const ltea_sighting *s = &f->sightings[i];
        if (done[i] || !m->known[s->rnti] ||
            !(s->sure || ltea_sighting_suffices(s, m->search.known_bits)))
            continue;
        best = best < 0 || s->evidence > f->sightings[best].evidence ? i : best;
    }
    return best;
}

static int count_set(const bool (*prbs)[LTEA_MAX_PRB])
{
    int count = 0;
    for (int prb = 0; prb < LTEA_MAX_PRB; prb++)
        count += prbs[0][prb] + prbs[1][prb];
    return count;
}

static void add_to_report(ltea_load_meter *m, const subframe *f)
{
    ltea_load *r = &m->report;
    ltea_prb_map taken = {0};
    bool done[MAX_SIGHTINGS] = {0};
    for (int i = next_to_take(m, f, done); i >= 0; i = next_to_take(m, f, done)) {
        const ltea_sighting *s = &f->sightings[i];
        done[i] = true;
        if (!ltea_allocation_of(&m->cell, f->tti, f->cfi, s, &m->allocations[r->count], &taken))
            continue;
        r->count++;
        r->cces_used += s->aggregation;
        m->silence[s->rnti] = 0;
        for (int other = 0; other < f->count; other++)
            done[other] |= ltea_sightings_overlap(s, &f->sightings[other]);
    }
    const ltea_prb_map *map = &taken;
    r->downlink_used += (float)count_set(map->downlink) / 2;
    r->uplink_used += count_set(map->uplink);
    r->downlink_prbs += m->cell.n_prb * ltea_pdsch_possible(&m->cell, f->tti);
    r->cces += f->cces;
}

static void forget_silent(ltea_load_meter *m)
{
    for (int rnti = 1; rnti < LTEA_P_RNTI; rnti++) {
        if (m->known[rnti] && ++m->silence[rnti] > MEMORY) {
            m->known[rnti] = false;
            m->known_count--;
        }
    }
    ltea_load_meter_expect(m, LTEA_SI_RNTI); /* which sets the search's bits anew */
}

static const ltea_load *close_period(ltea_load_meter *m, int length)
{
    const int first = m->subframes[0].tti;
    m->report = (ltea_load){
        .tti = first, .sample = m->sample, .subframes = length, .allocations = m->allocations};
    admit_recurring(m);
    for (int i = 0; i < m->count; i++)
        add_to_report(m, &m->subframes[i]);
    for (int tti = first; tti < first + length; tti++)
        if (ltea_subframe_kind(&m->cell, ltea_wrap_tti(tti)) & LTEA_SUBFRAME_UPLINK)
            m->report.uplink_prbs += m->cell.n_prb;
    forget_silent(m);
    m->count = 0;
    return &m->report;
}

static int since_first(const ltea_load_meter *m, int tti)
{
    return ltea_wrap_tti(tti - m->subframes[0].tti);
}

const ltea_load *ltea_load_meter_flush(ltea_load_meter *m)
{
    return m->count ? close_period(m, since_first(m, m->subframes[m->count - 1].tti) + 1) : NULL;
}

const ltea_load *ltea_load_meter_add(ltea_load_meter *m, const ltea_control *control, double sample)
{
    const ltea_load *report = NULL;
    if (m->count) {
        const int since = since_first(m, control->tti);
        const int last = since_first(m, m->subframes[m->count - 1].tti);
        if (since <= last || since > last + 10) /* the frame number has jumped */
            report = ltea_load_meter_flush(m);
        else if (since >= PERIOD)
            report = close_period(m, PERIOD);
    }
    m->cell = control->cell;
    if (m->count == 0) {
        m->sample = sample;
        ltea_list_dci_sizes(&m->cell, &m->search);
    }
    subframe *f = &m->subframes[m->count++];
    f->tti = control->tti;
    f->cfi = control->cfi;
    f->cces = control->cce_count;
    f->count = ltea_pdcch_search_blindly(control, &m->search, f->sightings);
    for (int i = 0; i < f->count && f->sightings[i].sure; i++)
        if (!m->known[f->sightings[i].rnti])
            ltea_load_meter_expect(m, f->sightings[i].rnti);
    return report;
}
