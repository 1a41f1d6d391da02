#include "procedures/ul_booking.h"

#include "base/base.h"

void ltea_ul_booking_start(ltea_ul_booking *b, const ltea_ul_common *common, int64_t tti)
{
    *b = (ltea_ul_booking){.tti = tti};
    if (ltea_prach_occupies(&common->prach, ltea_wrap_tti(tti)))
        memset(b->taken + common->prach.frequency_offset, true, LTEA_PRACH_PRBS);
}

static int run_from(const ltea_ul_booking *b, int first, int end)
{
    int prb = first;
    while (prb < end && !b->taken[prb])
        prb++;
    return prb - first;
}

int ltea_ul_booking_room(const ltea_ul_booking *b, const ltea_cell *cell, int edge)
{
    int longest = 0;
    for (int prb = edge, run = 0; prb < cell->n_prb - edge; prb += run + 1) {
        run = run_from(b, prb, cell->n_prb - edge);
        longest = max_int(longest, run);
    }
    return longest;
}

int ltea_ul_booking_find(const ltea_ul_booking *b, const ltea_cell *cell, int edge, int n_prb)
{
    int first = -1;
    int shortest = LTEA_MAX_PRB + 1;
    for (int prb = edge, run = 0; prb < cell->n_prb - edge; prb += run + 1) {
        run = run_from(b, prb, cell->n_prb - edge);
        if (run >= n_prb && run < shortest) {
            first = prb;
            shortest = run;
        }
    }
    return first;
}

static int phichs_of(const ltea_uplink_grant *grant)
{
    return grant->data ? grant->codewords : 0;
}

bool ltea_ul_booking_fits(const ltea_ul_booking *b, const ltea_cell *cell, int edge,
                          const ltea_uplink_grant *g)
{
    if (g->prb_start < edge || run_from(b, g->prb_start, cell->n_prb - edge) < g->n_prb ||
        b->phich_count + phichs_of(g) > LTEA_MAX_BOOKED_PHICHS)
        return false;
    for (int q = 0; q < phichs_of(g); q++) {
        const ltea_phich own = ltea_ul_phich(cell, g, g->prb_start, q);
        for (int i = 0; i < b->phich_count; i++) {
            if (b->phichs[i].group == own.group && b->phichs[i].sequence == own.sequence)
                return false;
        }
    }
    return true;
}

void ltea_ul_booking_take(ltea_ul_booking *b, const ltea_cell *cell, const ltea_uplink_grant *g)
{
    memset(b->taken + g->prb_start, true, g->n_prb);
    memset(b->cs_fields + g->prb_start, 1 << g->cs_field, g->n_prb);
    for (int q = 0; q < phichs_of(g); q++)
        b->phichs[b->phich_count++] = ltea_ul_phich(cell, g, g->prb_start, q);
}
