/* The UE's downlink from within, for dl_receiver.c, which changes it between subframes. */
#pragma once

#include <ltea/ue_dl.h>

/* One place in the list of RNTIs. */
typedef struct {
    ltea_ue_config config; /* with an RNTI of 0, the place is passed over */
    float power_db;        /* of its grants on CRS, as in ltea_grant */
    /* Its mode and its category may change under an open block, which must then still combine. */
    bool reconfigurable;
    ltea_dci_memory memory;
    int last_mode; /* of the last grant that decoded */
    ltea_harq_rx *harq;
} ltea_rnti_state;

ltea_rnti_state *ltea_ue_dl_user(ltea_ue_dl *ue, int user);

/* Takes a `cell` that has passed ltea_cell_check, and has the same grid and control region. `ue`
 * must have all channels. Its HARQ state stays. Only new pilots or DCIs allocate, and so can fail.
 */
bool ltea_ue_dl_set_cell(ltea_ue_dl *ue, const ltea_cell *cell, ltea_error *error);

/* The last subframe's grids with their channel. */
const ltea_crs_channel *ltea_ue_dl_crs(const ltea_ue_dl *ue);
