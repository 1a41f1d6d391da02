#pragma once

#include <gnuradio/ltea/subframe_block.h>
#include <ltea/ofdm.h>

namespace gr::ltea
{

/// Grids to the samples of each antenna: OFDM in the downlink, SC-FDMA in the uplink.
class LTEA_API ofdm_modulator : public subframe_block
{
public:
    using sptr = std::shared_ptr<ofdm_modulator>;
    static sptr make(const ltea_cell &cell, int antennas = 1,
                     ltea_direction direction = LTEA_DOWNLINK);

protected:
    using subframe_block::subframe_block;
};

/// Samples, starting with a subframe, to grids. See ltea_ofdm_create for `advance`.
class LTEA_API ofdm_demodulator : public subframe_block
{
public:
    using sptr = std::shared_ptr<ofdm_demodulator>;
    static sptr make(const ltea_cell &cell, int antennas = 1,
                     ltea_direction direction = LTEA_DOWNLINK, int64_t first_tti = 0,
                     int advance = LTEA_DEFAULT_ADVANCE);

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
