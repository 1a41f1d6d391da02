/* Pilot allocation for all the grants of a subframe. */
#include <ltea/grant.h>

#include "base/base.h"
#include "downlink/grant.h"
#include "downlink/mode_5.h"
#include "scheme/pilot_allocator.h"

_Static_assert((int)LTEA_MAX_GRANTS <= (int)LTEA_MAX_PILOT_USERS, "all grants may be linked");

bool ltea_grants_overlap(const ltea_grant *a, const ltea_grant *b)
{
    for (int prb = 0; prb < LTEA_MAX_PRB; prb++) {
        if (a->prbs[prb] && b->prbs[prb])
            return true;
    }
    return false;
}

/* The grants that overlap grant `first`, directly or through others. */
static unsigned set_around(const ltea_grant *grants, int count, int first)
{
    unsigned set = 1U << first;
    for (unsigned before = 0; before != set;) {
        before = set;
        for (int i = 0; i < count * count; i++) {
            if (set >> (i / count) & 1 &&
                ltea_grants_overlap(&grants[i / count], &grants[i % count]))
                set |= 1U << (i % count);
        }
    }
    return set;
}

/* The grants have passed ltea_grant_check, so their indices decode. */
static ltea_pilot_row row_of(const ltea_cell *cell, const ltea_grant *grant, unsigned *co_scheduled)
{
    ltea_pilot_row row = {0};
    ltea_pilot_decode(&cell->pilot_table, grant->pilot_index, &row, co_scheduled, NULL);
    return row;
}

static bool check_pair(const ltea_cell *cell, const ltea_grant *a, const ltea_grant *b,
                       bool non_orthogonal, ltea_error *error)
{
    unsigned expected = 0;
    const ltea_pilot_row first = row_of(cell, a, &expected);
    const ltea_pilot_row second = row_of(cell, b, &(unsigned){0});
    if (!ltea_grants_overlap(a, b) ||
        (ltea_pilot_rows_compatible(&first, &second, non_orthogonal) &&
         (first.n_scid != second.n_scid || !(ltea_pilot_row_set(&second) & ~expected))))
        return true;
    return ltea_fail(
        error, "RNTIs %d and %d share PRBs, and pilot_index %d and %d of table '%.31s' collide",
        a->rnti, b->rnti, a->pilot_index, b->pilot_index, cell->pilot_table.name);
}

static int entry_of(const ltea_pilot_memory *memory, int rnti)
{
    for (int i = 0; i < LENGTH(memory->ues); i++) {
        if (memory->ues[i].rnti == rnti)
            return i;
    }
    return -1;
}

/* The memory has the processes of FDD, where alone there is a closed loop. */
static bool has_memory(const ltea_grant *g)
{
    return g->mode > 7 && g->harq_process != LTEA_AUTO && g->harq_process < LTEA_HARQ_PROCESSES;
}

/* Leaves `*use` alone unless the grant repeats a block. Fails if that began with another use. */
static bool recall_use(const ltea_pilot_memory *memory, const ltea_grant *g,
                       const ltea_pilot_use **use, ltea_error *error)
{
    const int entry = has_memory(g) ? entry_of(memory, g->rnti) : -1;
    for (int q = 0; entry >= 0 && q < g->codewords; q++) {
        const int block = ltea_grant_block(g, q);
        const ltea_pilot_use *first = &memory->ues[entry].blocks[g->harq_process][block].use;
        if (memory->ues[entry].blocks[g->harq_process][block].ndi != g->ndi[q] + 1)
            continue;
        if (*use && memcmp(*use, first, sizeof *first) != 0)
            return ltea_fail(error,
                             "RNTI %d repeats a block beside one that began with another pilot use",
                             g->rnti);
        *use = first;
    }
    return true;
}

static void remember_use(const ltea_cell *cell, const ltea_grant *g, ltea_pilot_memory *memory)
{
    if (!has_memory(g))
        return;
    int entry = entry_of(memory, g->rnti);
    if (entry < 0) {
        entry = (int)((unsigned)memory->next % LENGTH(memory->ues));
        memory->next = (entry + 1) % LENGTH(memory->ues);
        memset(&memory->ues[entry], 0, sizeof memory->ues[entry]);
        memory->ues[entry].rnti = g->rnti;
    }
    const ltea_pilot_row row = row_of(cell, g, &(unsigned){0});
    for (int q = 0; q < g->codewords; q++) {
        const int block = ltea_grant_block(g, q);
        memory->ues[entry].blocks[g->harq_process][block].ndi = g->ndi[q] + 1;
        memory->ues[entry].blocks[g->harq_process][block].use =
            (ltea_pilot_use){row.cdm_groups, row.occ_length};
    }
}

/* Each PRB's power goes in equal parts to the layers that are there. */
static void share_power(ltea_grant *const *members, ltea_pilot_demand *demand)
{
    int users[LTEA_MAX_PRB] = {0};
    int layers[LTEA_MAX_PRB] = {0};
    for (int i = 0; i < demand->users; i++) {
        for (int prb = 0; prb < LTEA_MAX_PRB; prb++) {
            users[prb] += members[i]->prbs[prb];
            layers[prb] += members[i]->prbs[prb] * demand->requests[i].layers;
            demand->most_users = max_int(demand->most_users, users[prb]);
            demand->layers = max_int(demand->layers, layers[prb]);
        }
    }
    for (int i = 0; i < demand->users; i++) {
        ltea_grant *g = members[i];
        int fewest = LTEA_MAX_LAYERS;
        g->shared_layers = 0;
        for (int prb = 0; prb < LTEA_MAX_PRB; prb++) {
            g->prb_layers[prb] = (uint8_t)(g->prbs[prb] * min_int(layers[prb], LTEA_MAX_LAYERS));
            g->shared_layers = max_int(g->shared_layers, g->prb_layers[prb]);
            fewest = g->prbs[prb] ? min_int(fewest, layers[prb]) : fewest;
        }
        if (fewest == g->shared_layers)
            memset(g->prb_layers, 0, sizeof g->prb_layers);
    }
}

/* From the lowest PRB up, each UE takes the first run of beams that none which it meets has. */
static void number_beams(ltea_grant *const *members, const ltea_pilot_demand *demand)
{
    unsigned held[LTEA_MAX_GRANTS] = {0};
    for (int at = 0; at < LTEA_MAX_PRB * demand->users; at++) {
        const int i = at % demand->users;
        if (held[i] || !members[i]->prbs[at / demand->users])
            continue;
        unsigned taken = 0;
        for (int other = 0; other < demand->users; other++)
            taken |= demand->meets[i] >> other & 1 ? held[other] : 0;
        int first = 0;
        for (held[i] = (1U << demand->requests[i].layers) - 1;
             held[i] & taken && first < LTEA_MAX_LAYERS; held[i] <<= 1)
            first++;
        members[i]->beam = first % LTEA_MAX_LAYERS + 1;
    }
}

static bool allocate_together(const ltea_cell *cell, ltea_grant *const *members, int users,
                              const ltea_pilot_rules *rules, const ltea_pilot_memory *memory,
                              ltea_error *error)
{
    ltea_pilot_request requests[LTEA_MAX_GRANTS];
    ltea_pilot_demand demand = {.requests = requests, .users = users};
    const ltea_pilot_use *use = ltea_only_pilot_use(cell);
    int given = 0;
    for (int i = 0; i < users; i++) {
        members[i]->multi_user |= users > 1;
        members[i]->beam = 0;
        requests[i] = ltea_grant_pilot_request(members[i]);
        given += members[i]->pilot_index != LTEA_AUTO;
        for (int other = 0; other < users; other++)
            demand.meets[i] |= (unsigned)ltea_grants_overlap(members[i], members[other]) << other;
        if (memory && rules->keep_use && !recall_use(memory, members[i], &use, error))
            return false;
    }
    if (given > 0 && given < users)
        return ltea_fail(error,
                         "%d of %d grants that share PRBs have a pilot_index; give all or none",
                         given, users);
    share_power(members, &demand);
    if (users > 1)
        number_beams(members, &demand);
    bool keep = given > 0;
    for (int i = 0; i < users; i++) {
        const ltea_pilot_row row = row_of(cell, members[i], &(unsigned){0});
        keep = keep && ltea_pilot_rules_allow(&cell->pilot_layout, rules, use, &row,
                                              members[i]->multi_user, demand.layers);
        for (int other = 0; given > 0 && other < i; other++) {
            if (!check_pair(cell, members[other], members[i], rules->non_orthogonal, error))
                return false;
        }
    }
    int indices[LTEA_MAX_GRANTS];
    if (!keep && !ltea_pilot_allocate_for(&cell->pilot_layout, &cell->pilot_table, rules, use,
                                          &demand, indices, error))
        return false;
    for (int i = 0; !keep && i < users; i++)
        members[i]->pilot_index = indices[i];
    return true;
}

static bool check_sharing(const ltea_grant *g, const ltea_grant *first, ltea_error *error)
{
    if (g->mode <= 7 && g->mode != 5)
        return ltea_fail(error, "RNTI %d shares PRBs, which mode %d does not allow", g->rnti,
                         g->mode);
    if (g->fallback_from)
        return ltea_fail(error, "RNTI %d shares PRBs, which a fall-back does not allow", g->rnti);
    return (g->mode == 5) == (first->mode == 5) ||
           ltea_fail(error, "RNTIs %d and %d share PRBs, and only one of them is in mode 5",
                     first->rnti, g->rnti);
}

bool ltea_grants_allocate_pilots(const ltea_cell *cell, ltea_grant *grants, int count,
                                 bool non_orthogonal, ltea_error *error)
{
    const ltea_pilot_rules rules = {.non_orthogonal = non_orthogonal};
    return ltea_grants_allocate_pilots_with(cell, grants, count, &rules, NULL, error);
}

bool ltea_grants_allocate_pilots_with(const ltea_cell *cell, ltea_grant *grants, int count,
                                      const ltea_pilot_rules *rules, ltea_pilot_memory *memory,
                                      ltea_error *error)
{
    if (!ltea_check_range(error, "the number of grants", count, 0, LTEA_MAX_GRANTS))
        return false;
    for (int i = 0; i < count; i++) {
        if (!ltea_grant_check(cell, &grants[i], error))
            return false;
        for (int other = 0; other < i; other++) {
            if (grants[other].rnti == grants[i].rnti)
                return ltea_fail(error, "rnti %d has two grants in one subframe", grants[i].rnti);
        }
    }
    unsigned done = 0;
    for (int first = 0; first < count; first++) {
        if (done >> first & 1)
            continue;
        const unsigned set = set_around(grants, count, first);
        ltea_grant *members[LTEA_MAX_GRANTS];
        int users = 0;
        for (int i = 0; i < count; i++) {
            if (set >> i & 1)
                members[users++] = &grants[i];
        }
        for (int i = 0; users > 1 && i < users; i++) {
            if (!check_sharing(members[i], members[0], error))
                return false;
        }
        if (grants[first].mode == 5 && !ltea_mode_5_pair(cell, members, users, error))
            return false;
        if (grants[first].mode > 7 &&
            !allocate_together(cell, members, users, rules, memory, error))
            return false;
        done |= set;
    }
    for (int i = 0; memory && i < count; i++)
        remember_use(cell, &grants[i], memory);
    return true;
}
