/* The UE's downlink from within, for dl_receiver.c, which changes it between subframes. */
#pragma once

#include <ltea/ue_dl.h>

/* One place in the list of RNTIs. */
typedef struct {
    ltea_ue_config config; /* with an RNTI of 0, the place is passed over */
    float power_db;        /* of its grants on CRS, as in ltea_grant */
    /* Its mode and its category may change under an open block, which must then still combine. */
    bool reconfigurable;
    bool common_only; /* it is looked for in the common search space alone */
    ltea_dci_memory memory;
    int last_mode; /* of the last grant that decoded */
    ltea_harq_rx *harq;
} ltea_rnti_state;

ltea_rnti_state *ltea_ue_dl_user(ltea_ue_dl *ue, int user);

/* Takes a `cell` that has passed ltea_cell_check, and has the same grid, PHICH and duplex. `ue`
 * must have all channels. Its HARQ state stays. Only new pilots and a new frame structure allocate,
 * and so can fail. The latter also ends the subframe in hand. */
bool ltea_ue_dl_set_cell(ltea_ue_dl *ue, const ltea_cell *cell, ltea_error *error);

/* Reads one more RNTI in the last subframe, which was `tti`. `who` is the caller's, with its HARQ
 * entity. A grant that cannot be read comes of noise that passed a DCI's CRC, and has no blocks. */
void ltea_ue_dl_read(ltea_ue_dl *ue, ltea_rnti_state *who, int64_t tti, ltea_ue_dl_result *result);

/* The last subframe's grids with their channel, and its control region. Both are NULL where that
 * was not read. */
const ltea_crs_channel *ltea_ue_dl_crs(const ltea_ue_dl *ue);
const ltea_control *ltea_ue_dl_control(const ltea_ue_dl *ue);
