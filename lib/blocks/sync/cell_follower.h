// One cell from subframe to subframe: its timing, and its frame number from each MIB.
#pragma once

#include "core/c_api.h"

#include <ltea/sync.h>
#include <pmt/pmt.h>

#include <optional>

namespace gr::ltea
{

/// With `cell`, what a search found of it; its width and ports stay if there is no MIB.
ltea_cell as_found(ltea_cell cell, const ltea_found_cell &found);

pmt::pmt_t to_pmt(const ltea_found_cell &found);

class cell_follower
{
public:
    struct step {
        int tti; ///< with frame 0 until a MIB is known
        double start;
        bool locked;
        bool has_mib;
        bool renumbered; ///< that MIB was not of the frame that was due

        /// `tti` as a count that does not wrap, at or after an `earlier` one.
        int64_t unwrapped(int64_t earlier) const
        {
            return earlier + (tti - earlier % LTEA_TTI_PERIOD + LTEA_TTI_PERIOD) % LTEA_TTI_PERIOD;
        }
    };

    /// The grids have the width of `cell`.
    cell_follower(const ltea_cell &cell, double rate, int antennas, const ltea_found_cell &found);

    /// The next subframe's samples, with a margin for a jump in the timing.
    int64_t first_sample() const;
    int64_t end_sample() const;
    /// Whether a stream that ends there holds its first slot.
    bool has_slot(int64_t end) const;

    step next(const ltea_recording &recording, ltea_cf *grids);

    /// The cell as it is now.
    const ltea_found_cell &found() const { return d_found; }

private:
    double d_subframe_samples;
    bool d_narrow; ///< otherwise a MIB of zeros, which says 6 PRB, is a test signal's filler
    ltea_found_cell d_found;
    int d_tti;
    owner<ltea_tracker> d_tracker;
    owner<ltea_pbch_decoder> d_pbch;
};

} // namespace gr::ltea
