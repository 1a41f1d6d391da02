// The follower of follower.h for the blocks, and what it found as a dictionary.
#pragma once

#include "core/c_api.h"

#include <ltea/follower.h>
#include <pmt/pmt.h>

#include <optional>

namespace gr::ltea
{

ltea_cell as_found(ltea_cell cell, const ltea_found_cell &found);

pmt::pmt_t to_pmt(const ltea_found_cell &found);

class cell_follower
{
public:
    struct step : ltea_followed_subframe {
        /// `tti` as a count that does not wrap, at or after an `earlier` one.
        int64_t unwrapped(int64_t earlier) const
        {
            return earlier + (tti - earlier % LTEA_TTI_PERIOD + LTEA_TTI_PERIOD) % LTEA_TTI_PERIOD;
        }
    };

    cell_follower(const ltea_cell &cell, double rate, int antennas, const ltea_found_cell &found)
        : d_follower(make_owned(ltea_follower_create, ltea_follower_destroy, &cell, rate, antennas,
                                &found))
    {
    }

    int64_t first_sample() const { return ltea_follower_first_sample(d_follower.get()); }
    int64_t end_sample() const { return ltea_follower_end_sample(d_follower.get()); }
    bool has_slot(int64_t end) const { return ltea_follower_has_slot(d_follower.get(), end); }
    const ltea_found_cell &found() const { return *ltea_follower_cell(d_follower.get()); }

    step next(const ltea_recording &recording, ltea_cf *grids)
    {
        return {ltea_follower_next(d_follower.get(), &recording, grids)};
    }

private:
    owner<ltea_follower> d_follower;
};

} // namespace gr::ltea
