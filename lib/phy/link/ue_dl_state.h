/* What ue_dl_setup.c makes and changes, and ue_dl.c works with. */
#pragma once

#include <ltea/cell_signals.h>

#include "control/control_state.h"
#include "link/dci_readings.h"
#include "link/front_end.h"
#include "link/harq_rx.h"
#include "link/ue_dl.h"

struct ltea_ue_dl {
    ltea_front_end end;
    int user_count, max_layers, iterations, threads;
    ltea_receiver_type receiver;
    ltea_rnti_state *users;
    ltea_crs_estimator *crs_estimator;
    ltea_control *control;
    ltea_pdsch_receiver *pdsch;
    ltea_dci_readings readings;

    ltea_csi_estimator *csi_estimator;
    ltea_csi_config csi_config;
    ltea_csi csi;
    struct {
        int64_t from;
        ltea_pmi_report report;
    } reported[PENDING];
    int next_reported;

    /* Of the subframe in hand. */
    int tti, cfi;
    const ltea_cf *grids;
    const ltea_crs_channel *crs;
};

static inline bool is_mbsfn(const ltea_cell *cell, int tti)
{
    return ltea_subframe_kind(cell, tti) & LTEA_SUBFRAME_MBSFN;
}
