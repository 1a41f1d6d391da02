/* Which PUCCH resources a cell has, and where they lie: TS 36.211 5.4 and 5.4.3. */
#include "uplink/pucch3.h"

#include <ltea/frame.h>

/* TS 36.211 tables 5.4.1-2, 5.5.2.2.1-2 and 5.5.2.2.2-1, for the normal and the extended prefix. */
/* clang-format off */
#define AT(symbol) (1U << (symbol))
#define THIRD(sign) (-0.5F + (sign) * 0.8660254F * I)
#define LTE_WALSH {{1, 1, 1, 1}, {1, -1, 1, -1}, {1, -1, -1, 1}, {1, 1, -1, -1}}
static const ltea_pucch_structure LTE_ACK[] = {
    {7, AT(2) | AT(3) | AT(4), {{1, 1, 1}, {1, THIRD(1), THIRD(-1)}, {1, THIRD(-1), THIRD(1)}},
     LTE_WALSH},
    {6, AT(2) | AT(3), {{1, 1}, {1, -1}}, LTE_WALSH},
};
static const ltea_pucch_structure LTE_CQI[] = {
    {.symbols = 7, .pilots = AT(1) | AT(5)},
    {.symbols = 6, .pilots = AT(3)},
};
/* clang-format on */

const ltea_pucch_structure *ltea_pucch_structure_of(const ltea_cell *cell, bool cqi)
{
    const ltea_pucch_structure *own = cqi ? &cell->pucch_scheme.cqi : &cell->pucch_scheme.ack;
    return own->symbols ? own : &(cqi ? LTE_CQI : LTE_ACK)[cell->cp];
}

bool ltea_pucch_has_cqi(ltea_pucch_format format)
{
    return format >= LTEA_PUCCH_2 && format <= LTEA_PUCCH_2B;
}

bool ltea_pucch_has_ack(ltea_pucch_format format)
{
    return format != LTEA_PUCCH_2;
}

bool ltea_pucch_lte_resources(const ltea_cell *cell)
{
    return cell->pucch_scheme.ack.symbols == 0 && cell->pucch_scheme.cqi.symbols == 0;
}

static int shifts_of(const ltea_cell *cell)
{
    return cell->pucch_scheme.shifts > 0 ? cell->pucch_scheme.shifts : SHIFTS / 2;
}

unsigned ltea_pucch_shifts_in_use(const ltea_cell *cell)
{
    const int step = ltea_pucch_lte_resources(cell) ? 1 : SHIFTS / shifts_of(cell);
    unsigned set = 0;
    for (int shift = 0; shift < SHIFTS; shift += step)
        set |= 1U << shift;
    return set;
}

/* ACK channels on one shift. */
static int occs_of(const ltea_cell *cell)
{
    const ltea_pucch_structure *s = ltea_pucch_structure_of(cell, false);
    return max_int(min_int(count_bits(s->pilots), s->symbols - count_bits(s->pilots)), 1);
}

int ltea_pucch_second_slot(const ltea_cell *cell, bool cqi, int tti)
{
    const int shortened = !cqi && cell->shortened_subframes >> tti % 10 & 1;
    return min_int(ltea_pucch_structure_of(cell, cqi)->symbols, ltea_symbols(cell) / 2 - shortened);
}

int ltea_pucch_ack_resources(const ltea_cell *cell, int block, int *first)
{
    const int occs = occs_of(cell);
    if (!ltea_pucch_lte_resources(cell)) {
        *first = block * occs * shifts_of(cell);
        return occs * shifts_of(cell);
    }
    const int in_mixed = occs * cell->pucch_n_cs1 / cell->pucch_delta_shift;
    const int in_whole = occs * SHIFTS / cell->pucch_delta_shift;
    const int whole_before = block - cell->pucch_n_rb2 - (in_mixed > 0);
    *first = whole_before < 0 ? 0 : in_mixed + whole_before * in_whole;
    if (block < cell->pucch_n_rb2)
        return 0;
    return whole_before < 0 ? in_mixed : in_whole;
}

int ltea_pucch_resource_count(const ltea_cell *cell, bool cqi)
{
    int before_last = 0;
    const int in_last = ltea_pucch_ack_resources(cell, cell->n_prb - 1, &before_last);
    if (!cqi)
        return before_last + in_last;
    if (!ltea_pucch_lte_resources(cell))
        return cell->n_prb * shifts_of(cell);
    /* In the mixed block, a guard shift lies on either side of the ACK resources. */
    const bool mixed = cell->pucch_n_cs1 > 0 && cell->pucch_n_rb2 < cell->n_prb;
    return SHIFTS * cell->pucch_n_rb2 + (mixed ? SHIFTS - cell->pucch_n_cs1 - 2 : 0);
}

int ltea_pucch_resources_for(const ltea_cell *cell, ltea_pucch_format format)
{
    return format == LTEA_PUCCH_3 ? PUCCH3_RESOURCES * cell->n_prb
                                  : ltea_pucch_resource_count(cell, ltea_pucch_has_cqi(format));
}

int ltea_pucch_block_of(const ltea_cell *cell, const ltea_pucch_ue *ue)
{
    if (ue->format == LTEA_PUCCH_3)
        return ue->resource / PUCCH3_RESOURCES;
    if (ltea_pucch_has_cqi(ue->format))
        return ue->resource / (ltea_pucch_lte_resources(cell) ? SHIFTS : shifts_of(cell));
    int block = 0;
    int first = 0;
    for (int count = 0; ue->resource >= first + count; block++)
        count = ltea_pucch_ack_resources(cell, block, &first);
    return block - 1;
}

/* 5.4.1 */
static void place_lte_ack(const ltea_cell *cell, int resource, ltea_pucch_place *place,
                          bool *turned)
{
    const bool normal = cell->cp == LTEA_CP_NORMAL;
    const int occs = occs_of(cell);
    const int delta = cell->pucch_delta_shift;
    const bool mixed = cell->pucch_n_cs1 > 0 && place->block == cell->pucch_n_rb2;
    const int shifts = mixed ? cell->pucch_n_cs1 : SHIFTS;
    int first = 0;
    const int resources = max_int(ltea_pucch_ack_resources(cell, place->block, &first), 1);
    int index[2] = {resource - first}; /* n' */
    const int h = (index[0] + (normal ? 2 : 0)) % resources;
    index[1] =
        mixed ? h / occs + h % occs * shifts / delta : occs * (index[0] + 1) % (resources + 1) - 1;
    for (int slot = 0; slot < 2; slot++) {
        const int row = index[slot] * delta / shifts;
        place->shift[slot] = (index[slot] * delta + (normal ? row % delta : row)) % shifts;
        place->pilot_cover[slot] = row;
        place->data_cover[slot] = normal ? row : 2 * row;
        if (turned)
            turned[slot] = index[slot] % 2;
    }
}

/* 5.4.2 */
static void place_lte_cqi(const ltea_cell *cell, int resource, ltea_pucch_place *place)
{
    if (place->block < cell->pucch_n_rb2) {
        place->shift[0] = resource % SHIFTS;
        place->shift[1] = SHIFTS * (place->shift[0] + 1) % (SHIFTS + 1) - 1;
    } else {
        place->shift[0] = (resource + cell->pucch_n_cs1 + 1) % SHIFTS;
        place->shift[1] = (2 * SHIFTS - 2 - resource % SHIFTS) % SHIFTS;
    }
}

ltea_pucch_place ltea_pucch_place_in(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti,
                                     bool turned[2])
{
    if (ue->format == LTEA_PUCCH_3)
        return ltea_pucch3_port_of(cell, ue->resource, tti).place;
    const bool cqi = ltea_pucch_has_cqi(ue->format);
    ltea_pucch_place place = {.block = ltea_pucch_block_of(cell, ue),
                              .symbols = ltea_pucch_structure_of(cell, cqi)->symbols,
                              .pilots = ltea_pucch_structure_of(cell, cqi)->pilots};

    if (ltea_pucch_lte_resources(cell)) {
        if (cqi)
            place_lte_cqi(cell, ue->resource, &place);
        else
            place_lte_ack(cell, ue->resource, &place, turned);
        return place;
    }
    const ltea_pucch_structure *s = ltea_pucch_structure_of(cell, false);
    const int shifts = shifts_of(cell);
    const int number =
        cqi ? shifts - 1 - ue->resource % shifts : ue->resource / occs_of(cell) % shifts;
    for (int slot = 0; slot < 2; slot++) {
        const int symbols = slot ? ltea_pucch_second_slot(cell, false, tti) : s->symbols;
        place.shift[slot] = number * SHIFTS / shifts;
        /* The data OCCs move on from shift to shift, so that all of their rows serve. */
        place.pilot_cover[slot] = cqi ? 0 : ue->resource % occs_of(cell);
        place.data_cover[slot] =
            cqi ? 0
                : (place.pilot_cover[slot] + number) % max_int(symbols - count_bits(s->pilots), 1);
    }
    return place;
}

bool ltea_pucch_collide(const ltea_cell *cell, const ltea_pucch_ue *a, const ltea_pucch_ue *b)
{
    if (a->format == LTEA_PUCCH_3 || b->format == LTEA_PUCCH_3) {
        const int occs = PUCCH3_RESOURCES - (cell->shortened_subframes != 0);
        return ltea_pucch_block_of(cell, a) == ltea_pucch_block_of(cell, b) &&
               (a->format != b->format || a->resource % occs == b->resource % occs);
    }
    if (ltea_pucch_has_cqi(a->format) == ltea_pucch_has_cqi(b->format))
        return a->resource == b->resource;
    if (ltea_pucch_lte_resources(cell))
        return false;
    const ltea_pucch_place first = ltea_pucch_place_in(cell, a, 0, NULL);
    const ltea_pucch_place second = ltea_pucch_place_in(cell, b, 0, NULL);
    return first.block == second.block && first.shift[0] == second.shift[0];
}

int ltea_pucch_block_prb(const ltea_cell *cell, int block, int slot)
{
    return (block + slot) % 2 == 0 ? block / 2 : cell->n_prb - 1 - block / 2;
}

bool ltea_pucch_check_fields(const ltea_pucch_ue *ue, ltea_error *error)
{
    return ltea_check_range(error, "format", ue->format, LTEA_PUCCH_1, LTEA_PUCCH_3) &&
           ltea_check_range(error, "resource", ue->resource, 0,
                            MAX_BLOCK_USERS * LTEA_MAX_PRB - 1) &&
           (!ue->sortd || ltea_check_range(error, "second_resource", ue->second_resource, 0,
                                           MAX_BLOCK_USERS * LTEA_MAX_PRB - 1)) &&
           (ue->format != LTEA_PUCCH_3 ||
            ltea_check_range(error, "ack_bits", ue->ack_bits, 1, LTEA_MAX_PUCCH3_BITS)) &&
           ltea_check_range(error, "rnti", ue->rnti, 1, 0xFFFF) &&
           (!ltea_pucch_has_cqi(ue->format) ||
            ltea_check_range(error, "cqi_bits", ue->cqi_bits, 1, LTEA_MAX_CQI_BITS));
}

static bool check_resource(const ltea_cell *cell, const ltea_pucch_ue *ue, ltea_error *error)
{
    const bool cqi = ltea_pucch_has_cqi(ue->format);
    const ltea_pucch_structure *s = ltea_pucch_structure_of(cell, true);
    const int joint = ltea_pucch_codes_jointly(cell) ? ltea_pucch_ack_bits(ue->format) : 0;
    if (cqi &&
        !ltea_check_range(error, joint ? "cqi_bits, coded with the ACK," : "cqi_bits", ue->cqi_bits,
                          1, ltea_pucch_code_bits(s->symbols - count_bits(s->pilots)) - joint))
        return false;
    const int count = ltea_pucch_resources_for(cell, ue->format);
    if (count == 0)
        return ltea_fail(error,
                         "pucch_n_rb2 is %d, which leaves the cell no resource for formats %s",
                         cell->pucch_n_rb2, cqi ? "2x" : "1x");
    return ltea_check_range(error, "resource", ue->resource, 0, count - 1) &&
           (!ue->sortd ||
            ltea_check_range(error, "second_resource", ue->second_resource, 0, count - 1));
}

/* `i` and `j` are the UEs' numbers, which are equal for the two ports of one. */
static bool check_apart(const ltea_cell *cell, const ltea_pucch_ue *a, int i,
                        const ltea_pucch_ue *b, int j, ltea_error *error)
{
    if (!ltea_pucch_collide(cell, a, b))
        return true;
    const int on_format_3 = (a->format == LTEA_PUCCH_3) + (b->format == LTEA_PUCCH_3);
    if (on_format_3 == 1)
        return ltea_fail(error, "UEs %d and %d collide: format 3 takes the whole of PRB pair %d", i,
                         j, ltea_pucch_block_of(cell, a));
    if (on_format_3 == 2 && a->resource != b->resource)
        return ltea_fail(error, "resources %d and %d of format 3 collide in shortened subframes",
                         a->resource, b->resource);
    if (i == j)
        return ltea_fail(error, "both ports of UE %d have resource %d", i, a->resource);
    if (ltea_pucch_has_cqi(a->format) == ltea_pucch_has_cqi(b->format))
        return ltea_fail(error, "UEs %d and %d both have resource %d", i, j, a->resource);
    return ltea_fail(
        error, "UEs %d and %d collide: a CQI resource takes the whole shift of an ACK resource", i,
        j);
}

bool ltea_pucch_check(const ltea_cell *cell, const ltea_pucch_ue *ues, int count, ltea_error *error)
{
    if (!ltea_fdd_check(cell, "PUCCH", error))
        return false;
    for (int i = 0; i < count; i++) {
        if (!ltea_pucch_check_fields(&ues[i], error) || !check_resource(cell, &ues[i], error))
            return false;
        for (int port = 0; port < ltea_pucch_ports(&ues[i]); port++) {
            const ltea_pucch_ue own = ltea_pucch_on_port(&ues[i], port);
            /* Against each port that comes before it. */
            for (int n = 0; n < 2 * i + port; n++) {
                if (n % 2 >= ltea_pucch_ports(&ues[n / 2]))
                    continue;
                const ltea_pucch_ue other = ltea_pucch_on_port(&ues[n / 2], n % 2);
                if (!check_apart(cell, &other, n / 2, &own, i, error))
                    return false;
            }
        }
    }
    return true;
}

bool ltea_pucch_place_of(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti,
                         ltea_pucch_place *place, ltea_error *error)
{
    if (!ltea_check_tti(tti, error) || !ltea_pucch_check(cell, ue, 1, error))
        return false;
    *place = ltea_pucch_place_in(cell, ue, tti, NULL);
    return true;
}

bool ltea_pucch_prbs(const ltea_cell *cell, const ltea_pucch_ue *ue, int prbs[2], ltea_error *error)
{
    if (!ltea_pucch_check(cell, ue, 1, error))
        return false;
    for (int slot = 0; slot < 2; slot++)
        prbs[slot] = ltea_pucch_block_prb(cell, ltea_pucch_block_of(cell, ue), slot);
    return true;
}
