/* TS 36.211 5.5.1.3, 5.5.1.4 and 5.5.2.1. */
#include <ltea/pusch.h>
#include <ltea/sequence.h>

#include "base/base.h"
#include "simd/kernels.h"
#include "uplink/uci.h"

enum { GROUPS = 30 };

void ltea_uplink_dmrs(const ltea_pusch_plan *plan, int pilot, int slot, ltea_cf *sequence)
{
    if (pilot < 0 || pilot >= plan->pilots.count || slot < 0 || slot > 1) {
        memset(sequence, 0, plan->subcarriers * sizeof *sequence);
        return;
    }
    const ltea_cell *cell = plan->cell;
    const int slot_number = 2 * (plan->tti % 10) + slot;
    const int sequence_shift = (cell->cell_id + cell->delta_ss) % GROUPS;
    const uint32_t c_init = cell->cell_id / GROUPS * 32 + sequence_shift;
    int group_hop = 0;
    int shift_hop = 0;
    uint8_t second = 0;
    ltea_gold_bytes(c_init, slot_number * ltea_symbols(cell) / 2, 1, &shift_hop);
    if (cell->group_hopping)
        ltea_gold_bytes(cell->cell_id / GROUPS, slot_number, 1, &group_hop);
    else if (cell->sequence_hopping)
        ltea_gold_bits(c_init, slot_number, 1, &second);

    const int spacing = plan->grant.comb ? 2 : 1;
    const int shift = ltea_cell_shift(cell->cyclic_shift) + plan->pilots.shift[pilot] + shift_hop;
    const float gain = sqrtf((float)spacing) * (float)(slot ? plan->pilots.cover[pilot] : 1);
    ltea_cf turns[LTEA_CYCLIC_SHIFTS];
    for (int n = 0; n < LTEA_CYCLIC_SHIFTS; n++)
        turns[n] = gain * phasor((double)(shift * n % LTEA_CYCLIC_SHIFTS) / LTEA_CYCLIC_SHIFTS);
    ltea_base_sequence(group_hop + sequence_shift, second, plan->grant.n_prb / spacing, sequence);
    for (int first = 0; first < plan->subcarriers / spacing; first += LTEA_CYCLIC_SHIFTS) {
        for (int n = 0; n < LTEA_CYCLIC_SHIFTS; n++)
            sequence[first + n] *= turns[n];
    }
    for (int k = plan->subcarriers - 1; plan->grant.comb && k >= 0; k--)
        sequence[k] = k % 2 == plan->grant.comb - 1 ? sequence[k / 2] : 0;
}

void ltea_uplink_dmrs_generate(const ltea_pusch_plan *plan, ltea_cf *ports)
{
    const ltea_uplink_grant *grant = &plan->grant;
    for (int slot = 0; slot < 2; slot++) {
        ltea_cf *row = ports + plan->pilot_symbol[slot] * ltea_subcarriers(plan->cell) +
                       plan->first_prb[slot] * LTEA_PRB_SUBCARRIERS;
        for (int pilot = 0; pilot < plan->pilots.count; pilot++) {
            ltea_cf sequence[MAX_BAND];
            const ltea_cf *in = sequence;
            ltea_uplink_dmrs(plan, pilot, slot, sequence);
            for (int port = 0; port < grant->ports; port++) {
                const ltea_cf weight = grant->per_antenna || grant->diversity
                                           ? (float)(port == pilot) / sqrtf((float)grant->ports)
                                           : plan->precoder[port * grant->layers + pilot];
                ltea_kernels()->mix(&in, &weight, 1, plan->subcarriers, pilot > 0,
                                    row + port * ltea_grid_size(plan->cell));
            }
        }
    }
}
