#include "uplink/pucch_channel.h"

/* What a UE would suffer from another of its block. */
static float crowding(const ltea_pucch_place *a, const ltea_pucch_place *b)
{
    float sum = 0;
    for (int slot = 0; a->block == b->block && slot < 2; slot++) {
        const float apart = (float)shift_distance(a->shift[slot], b->shift[slot]) + 1;
        sum += (a->pilot_cover[slot] == b->pilot_cover[slot] ? 2 : 1) / (apart * apart);
    }
    return sum;
}

/* UEs that have no resource yet hold -1. Returns the best one, or -1 if none is free. */
static int choose(const ltea_cell *cell, const ltea_pucch_ue *ues, int count, ltea_pucch_ue ue,
                  bool spread)
{
    const int resources = ltea_pucch_resource_count(cell, ltea_pucch_has_cqi(ue.format));
    int best = -1;
    int best_block = 0;
    float least = INFINITY;
    for (ue.resource = 0; ue.resource < resources; ue.resource++) {
        bool free = true;
        for (int i = 0; free && i < count; i++)
            free = ues[i].resource < 0 || !ltea_pucch_collide(cell, &ue, &ues[i]);
        if (!free)
            continue;
        const ltea_pucch_place place = ltea_pucch_place_in(cell, &ue, 0, NULL);
        if (best >= 0 && (!spread || place.block != best_block))
            break;
        float sum = 0;
        for (int i = 0; spread && i < count; i++) {
            if (ues[i].resource >= 0 && ltea_pucch_block_of(cell, &ues[i]) == place.block) {
                const ltea_pucch_place other = ltea_pucch_place_in(cell, &ues[i], 0, NULL);
                sum += crowding(&place, &other);
            }
        }
        if (sum < least - 1e-4F) {
            least = sum;
            best = ue.resource;
            best_block = place.block;
        }
    }
    return best;
}

bool ltea_pucch_allocate(const ltea_cell *cell, ltea_pucch_ue *ues, int count, bool spread,
                         ltea_error *error)
{
    for (int i = 0; i < count; i++) {
        ues[i].resource = 0;
        if (!ltea_pucch_check(cell, &ues[i], 1, error))
            return false;
        ues[i].resource = -1;
    }
    /* CQI first, because it needs whole shifts. */
    for (int cqi = 1; cqi >= 0; cqi--) {
        for (int i = 0; i < count; i++) {
            if (ltea_pucch_has_cqi(ues[i].format) != cqi)
                continue;
            ues[i].resource = choose(cell, ues, count, ues[i], spread);
            if (ues[i].resource < 0)
                return ltea_fail(
                    error, "the cell has no %s resource left for UE %d%s", cqi ? "CQI" : "ACK", i,
                    cqi && ltea_pucch_lte_resources(cell) ? "; raise pucch_n_rb2" : "");
        }
    }
    return true;
}
