#pragma once

#include <gnuradio/ltea/subframe_block.h>
#include <ltea/dmrs_estimator.h>

namespace gr::ltea
{

/// Takes grids and a channel estimate. Gives the symbols of each of up to `layers` layers, then the
/// SINRs of each. Layers that a grant leaves unused carry zeros.
class LTEA_API mmse_detector : public subframe_block
{
public:
    using sptr = std::shared_ptr<mmse_detector>;
    static sptr make(const ltea_cell &cell, int antennas = 1, int layers = 1,
                     int time_points = LTEA_DMRS_TIME_POINTS);

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
