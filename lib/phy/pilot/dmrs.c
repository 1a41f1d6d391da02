#include <ltea/dmrs.h>
#include <ltea/sequence.h>

#include "base/base.h"
#include "pilot/coupling.h"
#include "scheme/pilot_layout.h"

enum { STANDARD_MAX_PRB = 110, ROW = LTEA_PILOT_SUBCARRIERS * STANDARD_MAX_PRB };

typedef struct {
    ltea_cf symbol[LTEA_PILOT_SYMBOLS][ROW];
} sequence;

static bool make_sequence(const ltea_cell *cell, int tti, int n_scid, sequence *r,
                          ltea_error *error)
{
    if (!ltea_check_tti(tti, error) || !ltea_check_range(error, "n_scid", n_scid, 0, 1))
        return false;
    if (cell->cp != LTEA_CP_NORMAL)
        return ltea_fail(error, "cp is extended; UE-specific pilots need the normal cyclic prefix");
    const uint32_t c_init = (uint32_t)((tti % 10 + 1) * (2 * cell->cell_id + 1)) << 16 | n_scid;
    ltea_gold_qpsk(c_init, 0, LTEA_PILOT_SYMBOLS * ROW, (ltea_cf *)r->symbol);
    return true;
}

/* `m` counts pilot subcarriers through the band: m' + 3 n_PRB has the parity of m' + n_PRB. */
static inline ltea_cf occ_at(const ltea_pilot_layout *layout, int pilot, int m, int i)
{
    return layout->cover[pilot][layout->alternate && m % 2 ? LTEA_PILOT_SYMBOLS - 1 - i : i];
}

static inline int subcarrier_of(const ltea_pilot_layout *layout, int group, int m)
{
    return m / LTEA_PILOT_SUBCARRIERS * LTEA_PRB_SUBCARRIERS +
           layout->subcarriers[group][m % LTEA_PILOT_SUBCARRIERS];
}

bool ltea_dmrs_generate(const ltea_cell *cell, int tti, const bool *prbs, int pilot, int n_scid,
                        ltea_cf *grid, ltea_error *error)
{
    sequence r;
    if (!ltea_check_range(error, "pilot", pilot, 0, LTEA_PILOTS - 1) ||
        !make_sequence(cell, tti, n_scid, &r, error))
        return false;
    const ltea_pilot_layout *layout = &cell->pilot_layout;
    for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++) {
        ltea_cf *row = grid + layout->symbols[i] * ltea_subcarriers(cell);
        for (int m = 0; m < LTEA_PILOT_SUBCARRIERS * cell->n_prb; m++) {
            /* Where the OCC is 0, the RE may carry data. */
            const ltea_cf occ = occ_at(layout, pilot, m, i);
            if (prbs[m / LTEA_PILOT_SUBCARRIERS] && occ != 0)
                row[subcarrier_of(layout, layout->group[pilot], m)] = occ * r.symbol[i][m];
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
    return (size_t)LTEA_PILOTS * antennas * 2 * LTEA_PILOT_SUBCARRIERS * cell->n_prb;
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

static void gather(const ltea_cell *cell, const bool *prbs, int group, const ltea_cf *grid,
                   sequence *received)
{
    const ltea_pilot_layout *layout = &cell->pilot_layout;
    for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++) {
        const ltea_cf *row = grid + layout->symbols[i] * ltea_subcarriers(cell);
        ltea_cf *to = received->symbol[i];
        for (int prb = 0; prb < cell->n_prb; prb++, row += LTEA_PRB_SUBCARRIERS) {
            for (int m = 0; m < LTEA_PILOT_SUBCARRIERS; m++)
                *to++ = prbs[prb] ? row[layout->subcarriers[group][m]] : 0;
        }
    }
}

static void correlate(const sequence *matched, const sequence *received, int occ_length, int count,
                      ltea_cf *restrict slots)
{
    for (int slot = 0; slot < 2; slot++) {
        const int i = 2 * slot;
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
    sequence r;
    if (!ltea_check_antennas(antennas, error) || !make_sequence(cell, tti, n_scid, &r, error) ||
        !ltea_check_occ_length(occ_length, error))
        return false;

    const ltea_pilot_layout *layout = &cell->pilot_layout;
    const int count = LTEA_PILOT_SUBCARRIERS * cell->n_prb;
    for (int pilot = 0; pilot < LTEA_PILOTS; pilot++, despread += antennas * 2 * count) {
        if (!(pilots >> pilot & 1)) {
            memset(despread, 0, sizeof *despread * antennas * 2 * count);
            continue;
        }
        sequence matched;
        sequence received;
        make_matched(layout, pilot, occ_length, count, &r, &matched);
        for (int antenna = 0; antenna < antennas; antenna++) {
            gather(cell, prbs, layout->group[pilot], grids + antenna * ltea_grid_size(cell),
                   &received);
            correlate(&matched, &received, occ_length, count, despread + antenna * 2 * count);
        }
    }
    return true;
}

void ltea_dmrs_couple(const ltea_cell *cell, int tti, const ltea_pilot_row *row, unsigned own,
                      unsigned other_scid, ltea_coupling *coupling)
{
    const ltea_pilot_layout *layout = &cell->pilot_layout;
    const int count = LTEA_PILOT_SUBCARRIERS * cell->n_prb;
    sequence r[2];
    if (!make_sequence(cell, tti, row->n_scid, r, NULL) ||
        !make_sequence(cell, tti, !row->n_scid, r + 1, NULL))
        return;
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
        correlate(&matched, &sent, row->occ_length, count, coupling->gain[a][b]);
    }
}
