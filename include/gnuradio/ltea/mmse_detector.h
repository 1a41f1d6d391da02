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

    /// On plain streams. It takes vectors of `antennas` received values and vectors of their
    /// channel, [antennas][layers], and gives vectors of `layers` symbols and of as many SINRs.
    static sptr make_plain(int antennas, int layers, float noise_power);

    /// For the plain form, which also has a message port of that name. Safe while running.
    virtual void set_noise_power(float noise_power);

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
