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

/* Port n % 2 of UE n / 2. Its resource is -1 if it has none yet, or if there is no such port. */
static ltea_pucch_ue port_at(const ltea_pucch_ue *ues, int n)
{
    ltea_pucch_ue port = ltea_pucch_on_port(&ues[n / 2], n % 2);
    if (n % 2 >= ltea_pucch_ports(&ues[n / 2]))
        port.resource = -1;
    return port;
}

/* Ports that have no resource yet hold -1. Returns the best one, or -1 if none is free. */
static int choose(const ltea_cell *cell, const ltea_pucch_ue *ues, int count, ltea_pucch_ue ue,
                  bool spread)
{
    const int resources = ltea_pucch_resources_for(cell, ue.format);
    int best = -1;
    int best_block = 0;
    float least = INFINITY;
    for (ue.resource = 0; ue.resource < resources; ue.resource++) {
        bool free = true;
        for (int n = 0; free && n < 2 * count; n++) {
            const ltea_pucch_ue port = port_at(ues, n);
            free = port.resource < 0 || !ltea_pucch_collide(cell, &ue, &port);
        }
        if (!free)
            continue;
        const ltea_pucch_place place = ltea_pucch_place_in(cell, &ue, 0, NULL);
        if (best >= 0 && (!spread || place.block != best_block))
            break;
        float sum = 0;
        for (int n = 0; spread && n < 2 * count; n++) {
            const ltea_pucch_ue port = port_at(ues, n);
            if (port.resource >= 0 && ltea_pucch_block_of(cell, &port) == place.block) {
                const ltea_pucch_place other = ltea_pucch_place_in(cell, &port, 0, NULL);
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

/* The kinds of resource, in the order in which they are given out. CQI needs whole shifts, and
 * format 3 whole PRB pairs, of which it takes those that the others leave. */
static const char *const KINDS[] = {"CQI", "ACK", "format 3"};

static int kind_of(ltea_pucch_format format)
{
    return format == LTEA_PUCCH_3 ? 2 : !ltea_pucch_has_cqi(format);
}

static bool give_resources(const ltea_cell *cell, ltea_pucch_ue *ues, int count, int i, bool spread,
                           ltea_error *error)
{
    for (int port = 0; port < ltea_pucch_ports(&ues[i]); port++) {
        const int resource = choose(cell, ues, count, ues[i], spread);
        const int kind = kind_of(ues[i].format);
        *(port ? &ues[i].second_resource : &ues[i].resource) = resource;
        if (resource < 0)
            return ltea_fail(error, "the cell has no %s resource left for UE %d%s", KINDS[kind], i,
                             kind == 0 && ltea_pucch_lte_resources(cell) ? "; raise pucch_n_rb2"
                                                                         : "");
    }
    return true;
}

bool ltea_pucch_allocate(const ltea_cell *cell, ltea_pucch_ue *ues, int count, bool spread,
                         ltea_error *error)
{
    for (int i = 0; i < count; i++) {
        ues[i].resource = 0;
        const ltea_pucch_ue alone = ltea_pucch_on_port(&ues[i], 0);
        if (!ltea_pucch_check(cell, &alone, 1, error))
            return false;
        ues[i].resource = -1;
        if (ues[i].sortd)
            ues[i].second_resource = -1;
    }
    for (int kind = 0; kind < LENGTH(KINDS); kind++) {
        for (int i = 0; i < count; i++) {
            if (kind_of(ues[i].format) == kind &&
                !give_resources(cell, ues, count, i, spread, error))
                return false;
        }
    }
    return true;
}
