#include "control/control_state.h"

#include <ltea/qam.h>
#include <ltea/sequence.h>

#include "base/base.h"
#include "control/checked_word.h"
#include "control/pdcch_plan.h"

enum { MAX_LEVEL = 8, MAX_CCES = MAX_REGS / CCE_REGS, MAX_TRIES = 5000 };

int ltea_pdcch_candidates(int rnti, bool common, int tti, int cces, int level, int *first)
{
    const int places = cces / level;
    const int count = min_int(places, common       ? (level >= 4) * 16 / level
                                      : level >= 4 ? 2
                                                   : MAX_CANDIDATES);
    uint32_t y = common ? 0 : rnti;
    for (int k = 0; k <= tti % 10; k++)
        y = 39827 * y % 65537;
    for (int m = 0; m < count; m++)
        first[m] = level * (int)((y + m) % places);
    return count;
}

static bool in_common_space(const ltea_cell *cell, const ltea_dci *dci)
{
    return ltea_rnti_is_common_in(cell, dci->rnti) &&
           (dci->format == LTEA_DCI_1A || dci->format == LTEA_DCI_1C);
}

typedef struct {
    const ltea_cell *cell;
    int tti, cces, count, level, tries;
    const ltea_dci *wanted;
    uint32_t common; /* the set of DCIs that take the common search space whatever their RNTI */
    int sizes[LTEA_MAX_DCIS];
    int levels[LTEA_MAX_DCIS], first[LTEA_MAX_DCIS];
} placement;

static bool is_free(const placement *p, int index)
{
    for (int i = 0; i < index; i++) {
        if (p->first[i] < p->first[index] + p->levels[index] &&
            p->first[index] < p->first[i] + p->levels[i])
            return false;
    }
    /* Beyond a rate of 3/4 the code no longer tells its words apart well. */
    return p->first[index] + p->levels[index] <= p->cces &&
           (p->wanted[index].aggregation ||
            4 * (p->sizes[index] + WORD_CRC_BITS) <= 3 * CCE_BITS * p->levels[index]);
}

/* Places the DCIs from `index` on, by backtracking. Each step forward or back is a try. */
static bool place_from(placement *p, int index)
{
    if (index == p->count)
        return true;
    const ltea_dci *dci = &p->wanted[index];
    const bool common = in_common_space(p->cell, dci) || p->common >> index & 1;
    p->levels[index] = dci->aggregation ? dci->aggregation : max_int(p->level, common ? 4 : 1);
    int first[MAX_CANDIDATES] = {dci->first_cce};
    const int count =
        dci->first_cce == LTEA_AUTO
            ? ltea_pdcch_candidates(dci->rnti, common, p->tti, p->cces, p->levels[index], first)
            : 1;
    for (int m = 0; p->tries++ < MAX_TRIES && m < count; m++) {
        p->first[index] = first[m];
        if (is_free(p, index) && place_from(p, index + 1))
            return true;
    }
    return false;
}

bool ltea_pdcch_place(const ltea_control *c, int tti, int cfi, uint32_t common, ltea_dci *dcis,
                      int count)
{
    placement p = {.cell = &c->cell,
                   .tti = tti,
                   .cces = ltea_control_region_of(c, tti)->cces[cfi - 1],
                   .count = count,
                   .wanted = dcis,
                   .common = common};
    if (!place_from(&p, 0))
        return false;
    for (int i = 0; i < count; i++)
        dcis[i].first_cce = p.first[i];
    return true;
}

static bool check_place(const ltea_dci *dci, ltea_error *error)
{
    if (dci->aggregation < 0 || dci->aggregation > MAX_LEVEL || count_bits(dci->aggregation) > 1)
        return ltea_fail(error, "aggregation is %d; it must be 1, 2, 4 or 8, or 0 for any",
                         dci->aggregation);
    return ltea_check_range(error, "rnti", dci->rnti, 1, 0xFFFF) &&
           ltea_check_range(error, "first_cce", dci->first_cce, LTEA_AUTO, MAX_CCES - 1);
}

bool ltea_pdcch_generate(ltea_control *c, int tti, int cfi, const ltea_ue_config *ues,
                         ltea_dci *dcis, int count, ltea_cf *grids, ltea_error *error)
{
    if (!ltea_check_cfi(&c->cell, tti, cfi, error) ||
        !ltea_check_range(error, "the number of DCIs", count, 0, LTEA_MAX_DCIS))
        return false;
    const ltea_control_region *region = ltea_control_region_of(c, tti);
    placement p = {.cell = &c->cell,
                   .tti = tti,
                   .cces = region->cces[cfi - 1],
                   .count = count,
                   .level = MAX_LEVEL,
                   .wanted = dcis};
    uint8_t bits[LTEA_MAX_DCIS][LTEA_MAX_DCI_BITS];
    for (int i = 0; i < count; i++) {
        p.sizes[i] = ltea_dci_pack(&c->cell, &ues[i], &dcis[i], bits[i], error);
        if (p.sizes[i] < 0 || !check_place(&dcis[i], error))
            return false;
    }
    for (; !place_from(&p, 0); p.tries = 0) {
        p.level /= 2;
        if (p.level == 0)
            return ltea_fail(error, "cfi is %d, whose %d CCEs have no room for these %d DCIs", cfi,
                             p.cces, count);
    }
    for (int i = 0; i < count; i++) {
        const int length = p.levels[i] * CCE_BITS;
        uint8_t coded[MAX_LEVEL * CCE_BITS];
        uint8_t scrambling[MAX_LEVEL * CCE_BITS];
        ltea_cf symbols[MAX_LEVEL * CCE_BITS / 2];
        ltea_word_encode(bits[i], p.sizes[i], dcis[i].rnti, length, coded);
        ltea_gold_bits((uint32_t)tti % 10 << 9 | c->cell.cell_id, p.first[i] * CCE_BITS, length,
                       scrambling);
        for (int n = 0; n < length; n++)
            coded[n] ^= scrambling[n];
        ltea_qam_map(2, coded, length / 2, symbols, NULL);
        ltea_sfbc_map(&c->cell, PORTS_FSTD, symbols,
                      region->pdcch[cfi - 1] + p.first[i] * CCE_BITS / 2, length / 2, grids);
        dcis[i].aggregation = p.levels[i];
        dcis[i].first_cce = p.first[i];
    }
    return true;
}

/* First those that the modes have beside 1A, in the order in which they are tried. */
static const int FORMATS[] = {LTEA_DCI_1,  LTEA_DCI_2A, LTEA_DCI_2,  LTEA_DCI_2B, LTEA_DCI_2C,
                              LTEA_DCI_1B, LTEA_DCI_1D, LTEA_DCI_1A, LTEA_DCI_1C, LTEA_DCI_4};
enum { FORMATS_OF_MODES = 7 };

typedef struct {
    const ltea_control *control;
    ltea_dci *dcis;
    float evidence[LTEA_MAX_DCIS];
    int count, most;
} search;

/* The code repeats itself, so a DCI also decodes at other levels. The strongest reading stays. */
static void keep(search *s, const ltea_dci *dci, float evidence)
{
    int i = 0;
    for (; i < s->count; i++) {
        ltea_dci moved = *dci;
        moved.aggregation = s->dcis[i].aggregation;
        moved.first_cce = s->dcis[i].first_cce;
        if (memcmp(&moved, &s->dcis[i], sizeof moved) == 0)
            break;
    }
    if (i >= s->most || evidence <= s->evidence[i])
        return;
    s->count = max_int(s->count, i + 1);
    s->dcis[i] = *dci;
    s->evidence[i] = evidence;
}

/* Decodes each candidate once, and reads what passes as each of the `formats`, a set of one size.
 */
static void try_size(search *s, const ltea_ue_config *ue, int size, unsigned formats, bool common)
{
    const ltea_control *c = s->control;
    for (int level = 1; size > 0 && level <= MAX_LEVEL; level *= 2) {
        int first[MAX_CANDIDATES];
        const int count =
            ltea_pdcch_candidates(ue->rnti, common, c->tti, c->cce_count, level, first);
        for (int m = 0; size + WORD_CRC_BITS < level * CCE_BITS && m < count; m++) {
            uint8_t bits[LTEA_MAX_DCI_BITS];
            if (memchr(c->empty + first[m], true, level))
                continue;
            const float evidence = ltea_word_decode(c->llr + first[m] * CCE_BITS, level * CCE_BITS,
                                                    size, ue->rnti, true, bits);
            for (int i = 0; evidence > 0 && i < LENGTH(FORMATS); i++) {
                ltea_dci dci;
                if (!(formats >> FORMATS[i] & 1) ||
                    !ltea_dci_unpack(&c->cell, ue, FORMATS[i], bits, &dci, NULL))
                    continue;
                dci.aggregation = level;
                dci.first_cce = first[m];
                keep(s, &dci, evidence);
            }
        }
    }
}

static void try_format(search *s, const ltea_ue_config *ue, int format, bool common)
{
    try_size(s, ue, ltea_dci_size(&s->control->cell, ue, format, NULL), 1U << format, common);
}

static void try_common_space(search *s, const ltea_ue_config *ue)
{
    ltea_ue_config plain = *ue;
    plain.aperiodic_srs = false; /* its bit is in the UE's own space alone */
    try_format(s, &plain, LTEA_DCI_1A, true);
    if (ltea_rnti_is_common_in(&s->control->cell, ue->rnti))
        try_format(s, &plain, LTEA_DCI_1C, true);
}

static bool has_assignment(const search *s)
{
    for (int i = 0; i < s->count; i++) {
        if (s->dcis[i].format != LTEA_DCI_0 && s->dcis[i].format != LTEA_DCI_4)
            return true;
    }
    return false;
}

/* Formats 1B and 1D are rare, so their size is tried only while no other has given an assignment.
 */
static void try_every_mode(search *s, const ltea_ue_config *ue)
{
    int sizes[FORMATS_OF_MODES];
    for (int i = 0; i < FORMATS_OF_MODES; i++)
        sizes[i] = ltea_dci_size(&s->control->cell, ue, FORMATS[i], NULL);
    unsigned tried = 0;
    for (int i = 0; i < FORMATS_OF_MODES; i++) {
        if (tried >> FORMATS[i] & 1 || (FORMATS[i] == LTEA_DCI_1B && has_assignment(s)) ||
            FORMATS[i] == LTEA_DCI_1D)
            continue;
        unsigned formats = 0;
        for (int j = i; j < FORMATS_OF_MODES; j++)
            formats |= (unsigned)(sizes[j] == sizes[i]) << FORMATS[j];
        try_size(s, ue, sizes[i], formats, false);
        tried |= formats;
    }
}

int ltea_pdcch_search_common(const ltea_control *control, const ltea_ue_config *ue, ltea_dci *dcis,
                             int most)
{
    search s = {.control = control, .dcis = dcis, .most = min_int(most, LTEA_MAX_DCIS)};
    try_common_space(&s, ue);
    return s.count;
}

int ltea_pdcch_search(const ltea_control *control, const ltea_ue_config *ue, ltea_dci *dcis,
                      int most)
{
    search s = {.control = control, .dcis = dcis, .most = min_int(most, LTEA_MAX_DCIS)};
    try_common_space(&s, ue);
    if (ue->rnti >= LTEA_P_RNTI)
        return s.count;
    if (ue->mode == LTEA_AUTO)
        try_every_mode(&s, ue);
    else
        try_format(&s, ue, ltea_dci_format_of(ue->mode), false);
    try_format(&s, ue, LTEA_DCI_1A, false);
    try_format(&s, ue, LTEA_DCI_4, false);
    return s.count;
}
