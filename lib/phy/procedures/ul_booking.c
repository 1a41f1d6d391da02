#include "procedures/ul_booking.h"

#include "base/base.h"

static int mirror_of(const ltea_cell *cell, int first, int count)
{
    return cell->n_prb - first - count;
}

static void take_prbs(ltea_ul_booking *b, const ltea_cell *cell, int first, int count, bool hops)
{
    memset(b->taken + first, true, count);
    if (b->hopping && !hops)
        memset(b->taken + mirror_of(cell, first, count), true, count);
}

void ltea_ul_booking_start(ltea_ul_booking *b, const ltea_cell *cell, const ltea_ul_common *common,
                           bool hopping, int64_t tti)
{
    *b = (ltea_ul_booking){.tti = tti, .hopping = hopping};
    if (ltea_prach_occupies(&common->prach, ltea_wrap_tti(tti)))
        take_prbs(b, cell, common->prach.frequency_offset, LTEA_PRACH_PRBS, false);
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

static bool has_phich(const ltea_cell *cell, const ltea_uplink_grant *g, ltea_phich phich)
{
    for (int q = 0; q < phichs_of(g); q++) {
        const ltea_phich own = ltea_ul_phich(cell, g, g->prb_start, q);
        if (own.group == phich.group && own.sequence == phich.sequence)
            return true;
    }
    return false;
}

bool ltea_ul_phichs_collide(const ltea_cell *cell, const ltea_uplink_grant *a,
                            const ltea_uplink_grant *b)
{
    for (int q = 0; q < phichs_of(b); q++) {
        if (has_phich(cell, a, ltea_ul_phich(cell, b, b->prb_start, q)))
            return true;
    }
    return false;
}

bool ltea_ul_booking_has_phichs(const ltea_ul_booking *b, const ltea_cell *cell,
                                const ltea_uplink_grant *g)
{
    for (int i = 0; i < b->phich_count; i++) {
        if (has_phich(cell, g, b->phichs[i]))
            return false;
    }
    return b->phich_count + phichs_of(g) <= LTEA_MAX_BOOKED_PHICHS;
}

bool ltea_ul_booking_fits(const ltea_ul_booking *b, const ltea_cell *cell, int edge,
                          const ltea_uplink_grant *g)
{
    const int end = cell->n_prb - edge;
    return g->prb_start >= edge && run_from(b, g->prb_start, end) >= g->n_prb &&
           (!b->hopping || g->hopping ||
            run_from(b, mirror_of(cell, g->prb_start, g->n_prb), end) >= g->n_prb) &&
           ltea_ul_booking_has_phichs(b, cell, g);
}

void ltea_ul_booking_take(ltea_ul_booking *b, const ltea_cell *cell, const ltea_uplink_grant *g)
{
    take_prbs(b, cell, g->prb_start, g->n_prb, g->hopping);
    for (int prb = g->prb_start; prb < g->prb_start + g->n_prb; prb++)
        b->cs_fields[prb] |= 1U << g->cs_field;
    for (int q = 0; q < phichs_of(g); q++)
        b->phichs[b->phich_count++] = ltea_ul_phich(cell, g, g->prb_start, q);
}
