/* Which PUCCH resources a cell has, and where they lie: TS 36.211 5.4 and 5.4.3. */
#include "uplink/pucch_channel.h"

#include "base/base.h"

bool ltea_pucch_has_cqi(ltea_pucch_format format)
{
    return format >= LTEA_PUCCH_2;
}

bool ltea_pucch_has_ack(ltea_pucch_format format)
{
    return format != LTEA_PUCCH_2;
}

int ltea_pucch_ack_resources(const ltea_cell *cell, int block, int *first)
{
    const int covers = cell->cp == LTEA_CP_NORMAL ? 3 : 2;
    const int in_mixed = covers * cell->pucch_n_cs1 / cell->pucch_delta_shift;
    const int in_whole = covers * SHIFTS / cell->pucch_delta_shift;
    const int whole_before = block - cell->pucch_n_rb2 - (in_mixed > 0);
    *first = whole_before < 0 ? 0 : in_mixed + whole_before * in_whole;
    if (block < cell->pucch_n_rb2)
        return 0;
    return whole_before < 0 ? in_mixed : in_whole;
}

int ltea_pucch_block_of(const ltea_cell *cell, const ltea_pucch_ue *ue)
{
    if (ltea_pucch_has_cqi(ue->format))
        return ue->resource / SHIFTS;
    int block = 0;
    int first = 0;
    for (int count = 0; ue->resource >= first + count; block++)
        count = ltea_pucch_ack_resources(cell, block, &first);
    return block - 1;
}

int ltea_pucch_block_prb(const ltea_cell *cell, int block, int slot)
{
    return (block + slot) % 2 == 0 ? block / 2 : cell->n_prb - 1 - block / 2;
}

bool ltea_pucch_check_fields(const ltea_pucch_ue *ue, ltea_error *error)
{
    return ltea_check_range(error, "format", ue->format, LTEA_PUCCH_1, LTEA_PUCCH_2B) &&
           ltea_check_range(error, "resource", ue->resource, 0,
                            MAX_BLOCK_USERS * LTEA_MAX_PRB - 1) &&
           ltea_check_range(error, "rnti", ue->rnti, 1, 0xFFFF) &&
           (!ltea_pucch_has_cqi(ue->format) ||
            ltea_check_range(error, "cqi_bits", ue->cqi_bits, 1, LTEA_MAX_CQI_BITS));
}

static bool check_resource(const ltea_cell *cell, const ltea_pucch_ue *ue, ltea_error *error)
{
    if (ue->format >= LTEA_PUCCH_2A && cell->cp != LTEA_CP_NORMAL)
        return ltea_fail(error, "cp is extended; formats 2a and 2b need the normal cyclic prefix");
    int count = 0;
    if (ltea_pucch_has_cqi(ue->format)) {
        /* In the mixed block, a guard shift lies on either side of the ACK resources. */
        const bool mixed = cell->pucch_n_cs1 > 0 && cell->pucch_n_rb2 < cell->n_prb;
        count = SHIFTS * cell->pucch_n_rb2 + (mixed ? SHIFTS - cell->pucch_n_cs1 - 2 : 0);
    } else {
        const int in_last = ltea_pucch_ack_resources(cell, cell->n_prb - 1, &count);
        count += in_last;
    }
    if (count == 0)
        return ltea_fail(error,
                         "pucch_n_rb2 is %d, which leaves the cell no resource for formats %s",
                         cell->pucch_n_rb2, ltea_pucch_has_cqi(ue->format) ? "2x" : "1x");
    return ltea_check_range(error, "resource", ue->resource, 0, count - 1);
}

bool ltea_pucch_check(const ltea_cell *cell, const ltea_pucch_ue *ues, int count, ltea_error *error)
{
    for (int i = 0; i < count; i++) {
        if (!ltea_pucch_check_fields(&ues[i], error) || !check_resource(cell, &ues[i], error))
            return false;
        for (int other = 0; other < i; other++) {
            if (ues[other].resource == ues[i].resource &&
                ltea_pucch_has_cqi(ues[other].format) == ltea_pucch_has_cqi(ues[i].format))
                return ltea_fail(error, "UEs %d and %d both have resource %d", other, i,
                                 ues[i].resource);
        }
    }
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
