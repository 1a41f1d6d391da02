#include <ltea/dmrs.h>
#include <ltea/sequence.h>

#include "base/base.h"
#include "pilot/coupling.h"
#include "scheme/pilot_layout.h"

enum { STANDARD_MAX_PRB = 110, ROW = MAX_PRB_PILOTS * LTEA_MAX_PRB };

typedef struct {
    ltea_cf symbol[LTEA_PILOT_SYMBOLS][ROW];
} sequence;

static void make_sequence(const ltea_cell *cell, int tti, int n_scid, sequence *r)
{
    const int stride = ltea_dmrs_per_prb(cell) * STANDARD_MAX_PRB;
    const uint32_t c_init = (uint32_t)((tti % 10 + 1) * (2 * cell->cell_id + 1)) << 16 | n_scid;
    ltea_cf whole[LTEA_PILOT_SYMBOLS * MAX_PRB_PILOTS * STANDARD_MAX_PRB];
    ltea_gold_qpsk(c_init, 0, LTEA_PILOT_SYMBOLS * stride, whole);
    for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++)
        memcpy(r->symbol[i], whole + i * stride,
               sizeof *whole * ltea_dmrs_per_prb(cell) * cell->n_prb);
}

static bool find_pattern(const ltea_cell *cell, int tti, int n_scid, unsigned pilots,
                         int occ_length, ltea_dmrs_pattern *p, ltea_error *error)
{
    return ltea_check_tti(tti, error) && ltea_check_range(error, "n_scid", n_scid, 0, 1) &&
           ltea_dmrs_pattern_at(cell, tti, p, error) &&
           ltea_dmrs_pattern_check(p, ltea_groups_of(&p->layout, pilots), occ_length, error);
}

/* `m` counts pilot subcarriers through the band. That has the parity of m' + n_PRB with three in a
 * PRB, and of m' with four, as the standard has it. */
static inline ltea_cf occ_at(const ltea_pilot_layout *layout, int pilot, int m, int i)
{
    return layout->cover[pilot][layout->alternate && m % 2 ? LTEA_PILOT_SYMBOLS - 1 - i : i];
}

bool ltea_dmrs_generate(const ltea_cell *cell, int tti, const bool *prbs, int pilot, int n_scid,
                        ltea_cf *grid, ltea_error *error)
{
    ltea_dmrs_pattern p;
    if (!ltea_check_range(error, "pilot", pilot, 0, LTEA_PILOTS - 1))
        return false;
    const int occ_length = ltea_usual_occ_length(&cell->pilot_layout, 1U << pilot);
    if (!find_pattern(cell, tti, n_scid, 1U << pilot, occ_length, &p, error))
        return false;
    sequence r;
    make_sequence(cell, tti, n_scid, &r);
    for (int i = 0; i < p.symbols; i++) {
        const int *place = p.subcarriers[p.layout.group[pilot]][i];
        const ltea_cf occs[] = {occ_at(&p.layout, pilot, 0, i), occ_at(&p.layout, pilot, 1, i)};
        ltea_cf *row = grid + p.layout.symbols[i] * ltea_subcarriers(cell);
        for (int prb = 0; prb < cell->n_prb; prb++, row += LTEA_PRB_SUBCARRIERS) {
            for (int n = 0, m = prb * p.per_prb; prbs[prb] && n < p.per_prb; n++, m++) {
                if (occs[m & 1] != 0) /* where the OCC is 0, the RE may carry data */
                    row[place[n]] = occs[m & 1] * r.symbol[i][m];
            }
        }
    }
    return true;
}

unsigned ltea_dmrs_observable(const ltea_cell *cell, const ltea_pilot_row *row,
                              unsigned co_scheduled)
{
    return ltea_pilots_completed(&cell->pilot_layout, ltea_pilot_row_set(row) | co_scheduled,
                                 row->cdm_groups, row->occ_length);
}

size_t ltea_despread_size(const ltea_cell *cell, int antennas)
{
    return (size_t)LTEA_PILOTS * antennas * 2 * ltea_dmrs_per_prb(cell) * cell->n_prb;
}

/* conj(c r) / |c|^2 for one pilot, the norm taken over the OCC's length. */
static void make_matched(const ltea_pilot_layout *layout, int pilot, int occ_length, int count,
                         const sequence *r, sequence *matched)
{
    for (int parity = 0; parity < 2; parity++) {
        for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++) {
            const int first = i / occ_length * occ_length;
            float norm = 0;
            for (int j = first; j < first + occ_length; j++)
                norm += power_of(occ_at(layout, pilot, parity, j));
            const ltea_cf weight = norm > 0 ? occ_at(layout, pilot, parity, i) / norm : 0;
            for (int m = parity; m < count; m += 2)
                matched->symbol[i][m] = conjf(weight * r->symbol[i][m]);
        }
    }
}

static void gather(const ltea_cell *cell, const ltea_dmrs_pattern *p, const bool *prbs, int group,
                   const ltea_cf *grid, sequence *received)
{
    const int per_prb = p->per_prb;
    for (int i = 0; i < p->symbols; i++) {
        const ltea_cf *row = grid + p->layout.symbols[i] * ltea_subcarriers(cell);
        const int *place = p->subcarriers[group][i];
        ltea_cf *to = received->symbol[i];
        /* A fixed count unrolls. With three pilots, the next PRB overwrites the fourth value. */
        for (int prb = 0; prb < cell->n_prb; prb++, row += LTEA_PRB_SUBCARRIERS, to += per_prb) {
            for (int m = 0; m < MAX_PRB_PILOTS; m++)
                to[m] = prbs[prb] ? row[place[m]] : 0;
        }
    }
}

/* Where DwPTS has only the first slot's pilots, they stand for both. */
static void correlate(const ltea_dmrs_pattern *p, const sequence *matched, const sequence *received,
                      int occ_length, int count, ltea_cf *restrict slots)
{
    for (int slot = 0; slot < 2; slot++) {
        const int i = 2 * slot % p->symbols;
        for (int m = 0; m < count; m++)
            slots[slot * count + m] = matched->symbol[i][m] * received->symbol[i][m] +
                                      matched->symbol[i + 1][m] * received->symbol[i + 1][m];
    }
    for (int m = 0; occ_length == 4 && m < count; m++)
        slots[m] = slots[count + m] = slots[m] + slots[count + m];
}

bool ltea_dmrs_despread(const ltea_cell *cell, int tti, const bool *prbs, unsigned pilots,
                        int occ_length, int n_scid, int antennas, const ltea_cf *grids,
                        ltea_cf *despread, ltea_error *error)
{
    ltea_dmrs_pattern p;
    if (!ltea_check_antennas(antennas, error) || !ltea_check_occ_length(occ_length, error) ||
        !find_pattern(cell, tti, n_scid, pilots, occ_length, &p, error))
        return false;

    sequence r;
    make_sequence(cell, tti, n_scid, &r);
    const ltea_pilot_layout *layout = &p.layout;
    const int count = p.per_prb * cell->n_prb;
    for (int pilot = 0; pilot < LTEA_PILOTS; pilot++, despread += antennas * 2 * count) {
        if (!(pilots >> pilot & 1)) {
            memset(despread, 0, sizeof *despread * antennas * 2 * count);
            continue;
        }
        sequence matched;
        sequence received;
        make_matched(layout, pilot, occ_length, count, &r, &matched);
        for (int antenna = 0; antenna < antennas; antenna++) {
            gather(cell, &p, prbs, layout->group[pilot], grids + antenna * ltea_grid_size(cell),
                   &received);
            correlate(&p, &matched, &received, occ_length, count, despread + antenna * 2 * count);
        }
    }
    return true;
}

void ltea_dmrs_couple(const ltea_cell *cell, const ltea_dmrs_pattern *p, int tti,
                      const ltea_pilot_row *row, unsigned own, unsigned other_scid,
                      ltea_coupling *coupling)
{
    const ltea_pilot_layout *layout = &p->layout;
    const int count = p->per_prb * cell->n_prb;
    sequence r[2];
    make_sequence(cell, tti, row->n_scid, r);
    make_sequence(cell, tti, !row->n_scid, r + 1);
    for (int pair = 0; pair < LTEA_PILOTS * LTEA_PILOTS; pair++) {
        const int a = pair / LTEA_PILOTS;
        const int b = pair % LTEA_PILOTS;
        if (!(own >> a & other_scid >> b & 1) || layout->group[a] != layout->group[b])
            continue;
        sequence matched;
        sequence sent;
        const float scale = sqrtf(ltea_occ_energy(layout, a) / ltea_occ_energy(layout, b));
        make_matched(layout, a, row->occ_length, count, r, &matched);
        for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++) {
            for (int m = 0; m < count; m++)
                sent.symbol[i][m] = scale * occ_at(layout, b, m, i) * r[1].symbol[i][m];
        }
        correlate(p, &matched, &sent, row->occ_length, count, coupling->gain[a][b]);
    }
}
