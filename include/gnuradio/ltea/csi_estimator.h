#pragma once

#include <gnuradio/ltea/subframe_block.h>
#include <ltea/csi.h>
#include <ltea/mmse.h>

namespace gr::ltea
{

/// Measures the channel whenever the reference signal is there, and reports on the port "csi". The
/// output is the first CQI of the latest measurement, numbered for the uplink subframe in which it
/// can be sent. Its tag holds the whole measurement for the feedback blocks. It predicts the
/// UE's `receiver`.
class LTEA_API csi_estimator : public subframe_block
{
public:
    using sptr = std::shared_ptr<csi_estimator>;
    static sptr make(const ltea_cell &cell, const ltea_csi_config &config, int antennas = 1,
                     int rnti = 100, ltea_receiver_type receiver = LTEA_RECEIVER_MMSE);

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
