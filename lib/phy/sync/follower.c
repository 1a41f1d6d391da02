#include <ltea/follower.h>

#include "base/base.h"
#include "control/pbch.h"
#include "sync/tracker.h"

static const double MARGIN = 0.008; /* of a subframe */

struct ltea_follower {
    double subframe_samples;
    bool narrow; /* otherwise a MIB of zeros, which says 6 PRB, is a test signal's filler */
    ltea_found_cell found;
    int tti;
    ltea_tracker *tracker;
    ltea_pbch_decoder *pbch;
};

void ltea_cell_as_found(ltea_cell *cell, const ltea_found_cell *found)
{
    cell->cell_id = found->cell_id;
    cell->cp = found->cp;
    if (found->tdd != (cell->duplex == LTEA_TDD)) {
        cell->duplex = found->tdd ? LTEA_TDD : LTEA_FDD;
        cell->ul_dl_config = found->tdd ? LTEA_UL_DL_UNKNOWN : 0;
        cell->special_subframe = 0;
        memset(cell->mbsfn_subframes, 0, sizeof cell->mbsfn_subframes);
    }
    if (cell->cp != LTEA_CP_NORMAL)
        cell->csi_rs_ports = cell->zp_csi_rs_bitmap = 0;
    cell->pucch_n_rb2 = cell->pusch_hopping_offset = 0; /* these need not fit the width */
    if (found->has_mib) {
        cell->n_prb = found->mib.n_prb;
        cell->crs_ports = found->mib.crs_ports;
        cell->phich_extended = found->mib.phich_extended;
        cell->phich_ng = found->mib.phich_ng;
    }
}

ltea_follower *ltea_follower_create(const ltea_cell *cell, double rate, int antennas,
                                    const ltea_found_cell *found, ltea_error *error)
{
    const int frame = found->has_mib ? found->mib.frame : 0;
    ltea_follower *f = NULL;
    if (!ltea_check_range(error, "frame", frame, 0, LTEA_TTI_PERIOD / 10.0 - 1) ||
        (found->has_mib &&
         !ltea_check_range(error, "crs_ports", found->mib.crs_ports, 1, LTEA_MAX_CRS_PORTS)) ||
        !(f = ltea_create(sizeof *f, error)))
        return NULL;
    *f = (ltea_follower){rate / 1000, cell->n_prb == ltea_bandwidth_prbs(0), .found = *found};
    if (ADD_PART(f, tracker, ltea_tracker_create(cell, rate, antennas, &found->timing, error))) {
        ADD_PART(f, pbch, ltea_pbch_decoder_create(cell, antennas, error));
        f->tti = 10 * frame + found->timing.subframe;
    }
    return ltea_finish(f);
}

void ltea_follower_destroy(ltea_follower *follower)
{
    ltea_free(follower);
}

void ltea_follower_set_patience(ltea_follower *follower, int subframes)
{
    ltea_tracker_set_patience(follower->tracker, clamp_int(subframes, 0, 1000));
}

bool ltea_follower_set_frame(ltea_follower *follower, const ltea_cell *cell, ltea_error *error)
{
    return ltea_tracker_set_frame(follower->tracker, cell, error);
}

int64_t ltea_follower_first_sample(const ltea_follower *f)
{
    return llround(f->found.timing.start - MARGIN * f->subframe_samples);
}

int64_t ltea_follower_end_sample(const ltea_follower *f)
{
    return llround(f->found.timing.start + (1 + MARGIN) * f->subframe_samples);
}

bool ltea_follower_has_slot(const ltea_follower *f, int64_t end)
{
    return f->found.timing.start + (0.5 - MARGIN) * f->subframe_samples <= (double)end;
}

static bool read_mib(ltea_follower *f, const ltea_cf *grids, ltea_mib *mib)
{
    if (!f->found.has_mib)
        return ltea_pbch_decode(f->pbch, grids, mib) && (mib->bits != 0 || f->narrow);
    return ltea_pbch_decode_expected(f->pbch, grids, &f->found.mib, f->tti / 10, mib) &&
           mib->n_prb == f->found.mib.n_prb;
}

ltea_followed_subframe ltea_follower_next(ltea_follower *f, const ltea_recording *recording,
                                          ltea_cf *grids)
{
    ltea_found_cell *found = &f->found;
    ltea_followed_subframe subframe = {.tti = f->tti, .start = found->timing.start};
    subframe.locked = ltea_tracker_step(f->tracker, found->has_mib ? f->tti / 10 : UNKNOWN_FRAME,
                                        recording, grids, &subframe.timing);
    subframe.faint = ltea_tracker_faint(f->tracker);
    found->timing = *ltea_tracker_timing(f->tracker);
    ltea_tracker_quality(f->tracker, &found->power, &found->sinr);
    found->rsrq = ltea_tracker_rsrq(f->tracker);
    ltea_mib mib;
    if (f->tti % 10 == 0 && read_mib(f, grids, &mib)) {
        subframe.has_mib = true;
        subframe.renumbered = found->has_mib && 10 * mib.frame != f->tti;
        subframe.tti = 10 * mib.frame;
        found->mib = mib;
        found->has_mib = true;
    }
    f->tti = (subframe.tti + 1) % LTEA_TTI_PERIOD;
    found->mib.frame = f->tti / 10;
    return subframe;
}

const ltea_found_cell *ltea_follower_cell(const ltea_follower *follower)
{
    return &follower->found;
}
