/* The public view of SIB1 and SIB2, for programs that watch or imitate a cell and make no
 * connection. */
#include <ltea/sib1.h>

#include "base/base.h"
#include "stack/station/announcement.h"

#include <ltea/frame.h>

#include <stdio.h>

enum { LONG_WINDOW_MS = 20 };

/* Release 11's two special subframes each stand beside one that an older UE can work with. */
static void write_tdd_config(const ltea_cell *cell, rrc_sib1 *sib)
{
    const int pattern = cell->special_subframe;
    const bool later = pattern == (cell->cp == LTEA_CP_EXTENDED ? 7 : 9);
    sib->has_tdd_config = true;
    sib->subframe_assignment = cell->ul_dl_config;
    sib->special_subframe_patterns = !later ? pattern : pattern == 7 ? 4 : 5;
    sib->special_subframe_patterns_v1130 = later ? pattern : 0;
}

static int pack_sib1(const ltea_cell *cell, const ltea_sib1 *sib, uint8_t *bytes, int capacity,
                     ltea_error *error)
{
    rrc_message message = {
        .type = RRC_SIB1,
        .sib1 =
            {
                .n_plmns = sib->n_plmns,
                .tracking_area_code = sib->tracking_area,
                .cell_identity = sib->cell_identity,
                .cell_barred = sib->barred,
                .intra_freq_reselection_allowed = true,
                .q_rx_lev_min_dbm = -140,
                .freq_band_indicator = sib->band,
                .n_si_messages = 1,
                .scheduling_info_list = {{.si_periodicity_ms = 80}},
                .si_window_length_ms = 1,
            },
    };
    if (cell) {
        message.sib1.scheduling_info_list[0] =
            (rrc_scheduling_info){SI_PERIOD, .n_sibs = 1, .sib_mapping_info = {3}};
        message.sib1.si_window_length_ms = LONG_WINDOW_MS;
    }
    if (cell && cell->duplex == LTEA_TDD)
        write_tdd_config(cell, &message.sib1);
    for (int i = 0; i < min_int(sib->n_plmns, LTEA_MAX_PLMNS); i++)
        if (!ltea_rrc_parse_plmn(sib->plmns[i], &message.sib1.plmn_identity_list[i], error))
            return -1;
    return ltea_rrc_pack(&message, bytes, capacity, error);
}

int ltea_sib1_pack(const ltea_sib1 *sib, uint8_t *bytes, int capacity, ltea_error *error)
{
    return pack_sib1(NULL, sib, bytes, capacity, error);
}

int ltea_cell_sib1_pack(const ltea_cell *cell, const ltea_sib1 *sib, uint8_t *bytes, int capacity,
                        ltea_error *error)
{
    return ltea_cell_check(cell, error) ? pack_sib1(cell, sib, bytes, capacity, error) : -1;
}

/* Sets the subframes of `scratch`, a copy of the cell, to those of one entry of SIB2's list. */
static void mark_only(ltea_cell *scratch, rrc_mbsfn_subframe_config entry)
{
    memset(scratch->mbsfn_subframes, 0, sizeof scratch->mbsfn_subframes);
    ltea_cell_add_mbsfn(scratch, entry.radioframe_allocation_period,
                        entry.radioframe_allocation_offset, entry.four_frames ? 4 : 1,
                        entry.subframe_allocation, NULL);
}

static int count_common(const uint16_t *some, const uint16_t *others)
{
    int count = 0;
    for (int frame = 0; frame < LTEA_MBSFN_FRAMES; frame++)
        count += count_bits(some[frame] & others[frame]);
    return count;
}

/* `entry` with every bit set whose subframes all are MBSFN subframes of the cell. */
static rrc_mbsfn_subframe_config fullest(const ltea_cell *cell, ltea_cell *scratch,
                                         rrc_mbsfn_subframe_config entry)
{
    int bitmap = 0;
    for (int bit = 0; bit < (entry.four_frames ? 24 : 6); bit++) {
        entry.subframe_allocation = 1 << bit;
        mark_only(scratch, entry);
        const int marked = count_common(scratch->mbsfn_subframes, scratch->mbsfn_subframes);
        if (marked && marked == count_common(scratch->mbsfn_subframes, cell->mbsfn_subframes))
            bitmap |= 1 << bit;
    }
    entry.subframe_allocation = bitmap;
    return entry;
}

/* The entry that names most of the subframes that are `left`, or one with no bit set. */
static rrc_mbsfn_subframe_config best_entry(const ltea_cell *cell, ltea_cell *scratch,
                                            const uint16_t *left)
{
    rrc_mbsfn_subframe_config best = {.subframe_allocation = 0};
    int most = 0;
    for (int frames = 1; frames <= 4; frames += 3)
        for (int period = frames; period <= LTEA_MBSFN_FRAMES; period *= 2)
            for (int offset = 0; offset < min_int(period, 8); offset++) {
                const rrc_mbsfn_subframe_config entry = fullest(
                    cell, scratch, (rrc_mbsfn_subframe_config){period, offset, frames == 4, 0});
                mark_only(scratch, entry);
                const int named = count_common(scratch->mbsfn_subframes, left);
                if (named > most) {
                    most = named;
                    best = entry;
                }
            }
    return best;
}

static bool write_mbsfn_list(const ltea_cell *cell, rrc_sib2 *sib, ltea_error *error)
{
    ltea_cell scratch = *cell;
    uint16_t left[LTEA_MBSFN_FRAMES];
    memcpy(left, cell->mbsfn_subframes, sizeof left);
    while (count_common(left, left)) {
        const rrc_mbsfn_subframe_config entry = best_entry(cell, &scratch, left);
        if (!entry.subframe_allocation ||
            sib->n_mbsfn_subframe_configs == RRC_MAX_MBSFN_ALLOCATIONS)
            return ltea_fail(error,
                             "mbsfn_subframes does not fit SIB2, whose 8 patterns each start "
                             "in one of the first 8 frames of their period");
        sib->mbsfn_subframe_config_list[sib->n_mbsfn_subframe_configs++] = entry;
        mark_only(&scratch, entry);
        for (int frame = 0; frame < LTEA_MBSFN_FRAMES; frame++)
            left[frame] &= ~scratch.mbsfn_subframes[frame];
    }
    return true;
}

int ltea_cell_sib2_pack(const ltea_cell *cell, uint8_t *bytes, int capacity, ltea_error *error)
{
    /* No UE answers such a cell, so any values do that SIB2 can hold. */
    const ltea_ul_common common = {.max_msg3_transmissions = 1,
                                   .preamble_target = -90,
                                   .p0_pucch = -96,
                                   .delta_f_pucch[LTEA_PUCCH_1B] = 1};
    if (!ltea_cell_check(cell, error))
        return -1;
    rrc_message message = ltea_si_message(cell, &common);
    return write_mbsfn_list(cell, &message.system_information.sib2, error)
               ? ltea_rrc_pack(&message, bytes, capacity, error)
               : -1;
}

bool ltea_sib1_unpack(const uint8_t *bytes, int size, ltea_sib1 *sib, ltea_error *error)
{
    rrc_message message;
    if (!ltea_rrc_unpack(RRC_BCCH_DL_SCH, bytes, size, &message, error))
        return false;
    if (message.type != RRC_SIB1)
        return ltea_fail(error, "the block holds %s, not SIB1", message.name);
    const rrc_sib1 *found = &message.sib1;
    *sib = (ltea_sib1){
        .n_plmns = found->n_plmns,
        .tracking_area = found->tracking_area_code,
        .cell_identity = found->cell_identity,
        .barred = found->cell_barred,
        .band = found->freq_band_indicator,
    };
    for (int i = 0; i < sib->n_plmns; i++) {
        const rrc_plmn *plmn = &found->plmn_identity_list[i];
        (void)snprintf(sib->plmns[i], LTEA_PLMN_SIZE, "%.3s-%.3s", plmn->mcc, plmn->mnc);
    }
    return true;
}
