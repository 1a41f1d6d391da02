#include "stack/monitor/allocations.h"

#include <ltea/frame.h>

#include "base/base.h"
#include "control/allocation.h"
#include "downlink/distributed_vrb.h"
#include "procedures/ul_dci.h"

/* The formats, with what else changes their size. Where two have one size, the more usual one comes
 * first. Format 1A stands for 0 too, and 1B for 1D. */
static const struct {
    int format, mode, uplink_ports;
    bool aperiodic_srs;
} FORMS[] = {
    {LTEA_DCI_1A, 1, 0, false}, {LTEA_DCI_1, 1, 0, false},  {LTEA_DCI_2A, 3, 0, false},
    {LTEA_DCI_2, 4, 0, false},  {LTEA_DCI_2B, 8, 0, false}, {LTEA_DCI_2C, 9, 0, false},
    {LTEA_DCI_1A, 1, 0, true},  {LTEA_DCI_1, 1, 0, true},   {LTEA_DCI_2B, 8, 0, true},
    {LTEA_DCI_2C, 9, 0, true},  {LTEA_DCI_1B, 6, 0, false}, {LTEA_DCI_4, 9, 2, false},
    {LTEA_DCI_4, 9, 4, false},  {LTEA_DCI_1C, 1, 0, false},
};

static ltea_ue_config ue_of(int form, int rnti)
{
    return (ltea_ue_config){.rnti = rnti,
                            .mode = FORMS[form].mode,
                            .uplink_ports = FORMS[form].uplink_ports,
                            .aperiodic_srs = FORMS[form].aperiodic_srs};
}

void ltea_list_dci_sizes(const ltea_cell *cell, ltea_blind_search *search)
{
    enum { ANY_C_RNTI = 100 };
    search->size_count = 0;
    for (int form = 0; FORMS[form].format != LTEA_DCI_1C; form++) {
        const ltea_ue_config ue = ue_of(form, ANY_C_RNTI);
        const int size = ltea_dci_size(cell, &ue, FORMS[form].format, NULL);
        bool is_new = size > 0;
        for (int i = 0; i < search->size_count; i++)
            is_new = is_new && search->sizes[i] != size;
        if (is_new)
            search->sizes[search->size_count++] = size;
    }
}

static int binomial(int n, int k)
{
    int value = 1;
    for (int i = 0; i < k; i++)
        value = value * (n - i) / (i + 1);
    return n < k ? 0 : value;
}

/* Two runs of RBGs, whose four ends make a combinatorial index (TS 36.213 8.1.2). In format 0 the
 * hopping flag is its highest bit. */
static bool read_clusters(const ltea_cell *cell, const ltea_dci *dci, bool *prbs)
{
    const int size = ltea_rbg_size(cell), n = ceil_div(cell->n_prb, size) + 1;
    int index = dci->allocation | dci->distributed << ltea_allocation_bits(cell, LTEA_DCI_0);
    if (index >= binomial(n, 4))
        return false;
    int ends[4];
    for (int i = 0, end = 1; i < 4; i++, end++) {
        while (binomial(n - end, 4 - i) > index)
            end++;
        index -= binomial(n - end, 4 - i);
        ends[i] = end;
    }
    for (int prb = 0; prb < cell->n_prb; prb++) {
        const int rbg = 1 + prb / size;
        prbs[prb] = (rbg >= ends[0] && rbg < ends[1]) || (rbg >= ends[2] && rbg < ends[3]);
    }
    return true;
}

typedef struct {
    ltea_allocation allocation;
    bool prbs[LTEA_MAX_PRB];
    int gap;       /* of distributed VRBs, or 0 */
    int subframes; /* of the uplink, as a set */
} reading;

static bool read_uplink(const ltea_cell *cell, int ports, const ltea_dci *dci, reading *r)
{
    ltea_allocation *a = &r->allocation;
    ltea_uplink_grant grant;
    if (dci->allocation_type ? !read_clusters(cell, dci, r->prbs)
                             : !ltea_ul_dci_to_grant(cell, ports, dci, &grant, NULL))
        return false;
    if (!dci->allocation_type)
        memset(r->prbs + grant.prb_start, true, grant.n_prb);
    for (int prb = 0; prb < cell->n_prb; prb++)
        a->n_prb += r->prbs[prb];
    const bool spatial = dci->format == LTEA_DCI_4;
    for (int block = 0; block <= spatial; block++)
        if (!spatial || !ltea_ul_mcs_disables(dci->mcs[block], a->n_prb))
            a->mcs[a->blocks++] = dci->mcs[block];
    a->uplink = true;
    r->subframes = or_default(dci->ul_index, 1);
    return a->blocks > 0 && ltea_uplink_width_allowed(a->n_prb);
}

static bool read_downlink(const ltea_cell *cell, const ltea_dci *dci, reading *r)
{
    ltea_allocation *a = &r->allocation;
    ltea_grant grant = {0};
    if (!ltea_allocation_read(cell, dci, &grant))
        return false;
    memcpy(r->prbs, grant.prbs, sizeof r->prbs);
    r->gap = grant.distributed;
    a->n_prb = ltea_grant_prb_count(&grant);
    a->common = ltea_dci_is_common(cell, dci);
    const bool two = dci->format >= LTEA_DCI_2 && dci->format <= LTEA_DCI_2C;
    for (int block = 0; block <= two; block++)
        if (!two || dci->mcs[block] != 0 || dci->rv[block] != 1)
            a->mcs[a->blocks++] = dci->mcs[block];
    return a->blocks > 0 && (a->common || dci->rnti < LTEA_P_RNTI);
}

/* Whether a UE could follow it, apart from what it would have to remember. */
static bool is_a_grant(const ltea_cell *cell, const ltea_ue_config *ue, int tti, int cfi,
                       ltea_dci dci)
{
    ltea_dci_memory memory = {.report = {.rank = LTEA_AUTO, .pmi = {1}}};
    ltea_grant grant;
    for (int block = 0; block < 2; block++)
        dci.mcs[block] = min_int(dci.mcs[block], 1);
    return ltea_dci_to_grant(cell, ue, &dci, tti, cfi, &memory, &grant, NULL);
}

/* Returns 0 for nonsense, 2 for a grant that could be followed, and 1 for what lies between. */
static int read_as(const ltea_cell *cell, int form, int cfi, const ltea_sighting *s, reading *r)
{
    const ltea_ue_config ue = ue_of(form, s->rnti);
    ltea_dci dci;
    uint8_t again[LTEA_MAX_DCI_BITS];
    if (ltea_dci_size(cell, &ue, FORMS[form].format, NULL) != s->size ||
        !ltea_dci_unpack(cell, &ue, FORMS[form].format, s->bits, &dci, NULL))
        return 0;
    r->allocation.format = dci.format;
    const bool uplink = dci.format == LTEA_DCI_0 || dci.format == LTEA_DCI_4;
    if (uplink ? s->rnti >= LTEA_P_RNTI || !read_uplink(cell, ue.uplink_ports, &dci, r)
               : !read_downlink(cell, &dci, r))
        return 0;
    const bool padded_with_zeros =
        ltea_dci_pack(cell, &ue, &dci, again, NULL) == s->size && !memcmp(again, s->bits, s->size);
    return 1 +
           (padded_with_zeros && (uplink || is_a_grant(cell, &ue, r->allocation.tti, cfi, dci)));
}

static void mark(const ltea_cell *cell, const reading *r, ltea_prb_map *taken)
{
    for (int half = 0; half < 2; half++) {
        for (int prb = 0; prb < cell->n_prb; prb++) {
            if (r->prbs[prb] && r->allocation.uplink)
                taken->uplink[half][prb] |= r->subframes >> half & 1;
            else if (r->prbs[prb])
                taken->downlink[half][r->gap ? ltea_vrb_to_prb(cell, r->gap, prb, half) : prb] =
                    true;
        }
    }
}

bool ltea_allocation_of(const ltea_cell *cell, int tti, int cfi, const ltea_sighting *s,
                        ltea_allocation *allocation, ltea_prb_map *taken)
{
    const reading blank = {
        .allocation = {
            .tti = tti, .rnti = s->rnti, .first_cce = s->first_cce, .aggregation = s->aggregation}};
    reading best = blank;
    int best_sense = 0;
    for (int form = 0; form < LENGTH(FORMS) && best_sense < 2; form++) {
        reading r = blank;
        const int sense = read_as(cell, form, cfi, s, &r);
        if (sense > best_sense) {
            best_sense = sense;
            best = r;
        }
    }
    if (best_sense == 0)
        return false;
    *allocation = best.allocation;
    mark(cell, &best, taken);
    return true;
}
