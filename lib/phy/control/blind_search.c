#include "control/blind_search.h"

#include <ltea/crc.h>

#include "base/base.h"
#include "control/checked_word.h"
#include "control/control_state.h"
#include "fec/viterbi.h"

enum { MAX_LEVEL = 8, MAX_CCES = MAX_REGS / CCE_REGS, COMMON_CCES = 16, LAST_C_RNTI = 0xFFF3 };

/* A false DCI for a known RNTI costs a few PRBs in one subframe. A false RNTI would be listed. */
static const float KNOWN_EVIDENCE = 9, NEW_EVIDENCE = 16, NEW_LEAD = 18;
/* Below this, not even a cell's only RNTI would make a DCI of it. */
static const float LEAST_EVIDENCE = -7;
/* A known RNTI is also sought among the next best words, within this log-likelihood. */
enum { LIST_SIZE = 4 };
static const float LIST_REACH = 8;

typedef struct {
    const ltea_control *control;
    const ltea_blind_search *search;
    int size_of_1a, size_of_1c;
    float tries_bits; /* the binary logarithm of the number of words that are decoded */
    bool closed[MAX_CCES];
    ltea_sighting *sightings;
    int sure, count;
} progress;

bool ltea_sighting_suffices(const ltea_sighting *s, float known_bits)
{
    return known_bits > 0 ? s->evidence + known_bits >= KNOWN_EVIDENCE
                          : s->evidence >= NEW_EVIDENCE && s->lead >= NEW_LEAD;
}

static int rnti_of(const uint8_t *word, int size)
{
    const uint8_t *parity = word + size;
    return (int)ltea_crc_bits(LTEA_CRC16, word, size) ^ take_field(&parity, WORD_CRC_BITS);
}

static bool in_common_space(int level, int first)
{
    return level >= 4 && first < COMMON_CCES;
}

/* The evidence in the place's being one for that RNTI and size, or -1 if it is none. */
static float evidence_of_place(const progress *p, const ltea_sighting *s)
{
    const ltea_control *c = p->control;
    const bool broadcast = s->rnti >= LTEA_P_RNTI;
    if (s->rnti == 0 || (s->rnti > LAST_C_RNTI && !broadcast))
        return -1;
    if (s->size == p->size_of_1c)
        return ltea_rnti_is_common_in(&c->cell, s->rnti) ? 0 : -1;
    if (s->size == p->size_of_1a && in_common_space(s->aggregation, s->first_cce))
        return 0;
    int first[MAX_CANDIDATES];
    const int count =
        ltea_pdcch_candidates(s->rnti, false, c->tti, c->cce_count, s->aggregation, first);
    const int places = c->cce_count / s->aggregation;
    for (int m = 0; m < count && !broadcast; m++)
        if (first[m] == s->first_cce)
            return log2f((float)places / (float)count);
    return -1;
}

/* A DCI also decodes at twice its level, with whatever lies in the second half as noise. */
static bool fills_both_halves(const progress *p, const ltea_sighting *s)
{
    const int length = s->aggregation * CCE_BITS;
    const float *llr = p->control->llr + s->first_cce * CCE_BITS;
    uint8_t coded[MAX_LEVEL * CCE_BITS];
    ltea_word_encode(s->bits, s->size, s->rnti, length, coded);
    float agreement[2] = {0}, magnitude[2] = {0};
    for (int i = 0; i < length; i++) {
        agreement[2 * i / length] += coded[i] ? llr[i] : -llr[i];
        magnitude[2 * i / length] += fabsf(llr[i]);
    }
    const float first = agreement[0] * magnitude[1], second = agreement[1] * magnitude[0];
    return fminf(first, second) > 0.6F * fmaxf(first, second) &&
           fminf(agreement[0], agreement[1]) > 0.25F * fmaxf(agreement[0], agreement[1]);
}

static float known_bits_of(const progress *p, int rnti)
{
    return p->search->known[rnti] ? p->search->known_bits : 0;
}

/* Fills in a sighting that has its place and size. Returns false if there is nothing to keep. */
static bool decode(const progress *p, ltea_sighting *s)
{
    ltea_viterbi v;
    uint8_t word[MAX_WORD_BITS + WORD_CRC_BITS];
    ltea_viterbi_decode(&v, p->control->llr + s->first_cce * CCE_BITS, s->aggregation * CCE_BITS,
                        s->size + WORD_CRC_BITS, NULL);
    const float best = ltea_viterbi_score(&v, v.best);
    const float chance = (float)v.count + p->tries_bits;
    if (best - chance + log2f(MAX_CCES) < LEAST_EVIDENCE)
        return false;
    memcpy(word, v.best, v.count);
    float score = best, second = 0;
    for (int tried = 1; !p->search->known[rnti_of(word, s->size)]; tried++) {
        const bool more =
            tried < LIST_SIZE && ltea_viterbi_next(&v, tried == 1 ? 1e9F : LIST_REACH, word);
        if (!more) {
            memcpy(word, v.best, v.count);
            score = best;
            break;
        }
        score = ltea_viterbi_score(&v, word);
        second = fmaxf(second, score);
    }
    s->rnti = rnti_of(word, s->size);
    const float place = evidence_of_place(p, s);
    if (place < 0)
        return false;
    memcpy(s->bits, word, s->size);
    s->evidence = score - chance + place;
    s->lead = score - second + place;
    s->sure = ltea_sighting_suffices(s, known_bits_of(p, s->rnti));
    return s->evidence >= LEAST_EVIDENCE && (s->aggregation == 1 || fills_both_halves(p, s));
}

static float merit(const progress *p, const ltea_sighting *s)
{
    return s->evidence + known_bits_of(p, s->rnti);
}

/* Where there is no room, the least of those that are not sure gives way. */
static void keep_doubtful(progress *p, const ltea_sighting *s)
{
    ltea_sighting *least = p->sightings + p->sure;
    for (int i = p->sure; i < p->count; i++)
        least = merit(p, &p->sightings[i]) < merit(p, least) ? &p->sightings[i] : least;
    if (p->count < MAX_SIGHTINGS)
        p->sightings[p->count++] = *s;
    else if (p->sure < p->count && merit(p, s) > merit(p, least))
        *least = *s;
}

static void keep_sure(progress *p, const ltea_sighting *s)
{
    memset(p->closed + s->first_cce, true, s->aggregation);
    int kept = p->sure;
    for (int i = p->sure; i < p->count; i++)
        if (!ltea_sightings_overlap(s, &p->sightings[i]))
            p->sightings[kept++] = p->sightings[i];
    if (p->sure == MAX_SIGHTINGS)
        return;
    p->count = min_int(kept + 1, MAX_SIGHTINGS);
    p->sightings[p->count - 1] = p->sightings[p->sure];
    p->sightings[p->sure++] = *s;
}

static bool is_open(const progress *p, int level, int first)
{
    return !memchr(p->closed + first, true, level);
}

static void search_place(progress *p, int level, int first)
{
    ltea_sighting best = {.sure = false};
    for (int i = in_common_space(level, first) ? -1 : 0; i < p->search->size_count; i++) {
        ltea_sighting s = {.first_cce = first,
                           .aggregation = level,
                           .size = i < 0 ? p->size_of_1c : p->search->sizes[i]};
        if (s.size + WORD_CRC_BITS >= level * CCE_BITS || !decode(p, &s))
            continue;
        if (!s.sure)
            keep_doubtful(p, &s);
        else if (!best.sure || merit(p, &s) > merit(p, &best))
            best = s;
    }
    if (best.sure)
        keep_sure(p, &best);
}

int ltea_pdcch_search_blindly(const ltea_control *c, const ltea_blind_search *search,
                              ltea_sighting sightings[MAX_SIGHTINGS])
{
    const ltea_ue_config common = {.rnti = LTEA_SI_RNTI, .mode = 1};
    progress p = {.control = c,
                  .search = search,
                  .size_of_1a = ltea_dci_size(&c->cell, &common, LTEA_DCI_1A, NULL),
                  .size_of_1c = ltea_dci_size(&c->cell, &common, LTEA_DCI_1C, NULL),
                  .sightings = sightings};
    memcpy(p.closed, c->empty, sizeof p.closed);
    int places = 1;
    for (int level = MAX_LEVEL; level >= 1; level /= 2)
        for (int first = 0; first + level <= c->cce_count; first += level)
            places += is_open(&p, level, first);
    p.tries_bits = log2f((float)(places * search->size_count));
    /* From the highest level down, since a part of a DCI decodes too. */
    for (int level = MAX_LEVEL; level >= 1; level /= 2)
        for (int first = 0; first + level <= c->cce_count; first += level)
            if (is_open(&p, level, first))
                search_place(&p, level, first);
    return p.count;
}
