// The totals of the blocks that run a sender's HARQ.
#pragma once

#include <gnuradio/ltea/downlink_mac.h>

#include <ltea/harq.h>

namespace gr::ltea
{

inline void add_to(mac_statistics &all, const ltea_harq_tx_status &status)
{
    all.blocks += status.blocks;
    all.retransmissions += status.retransmissions;
    all.failed_blocks += status.failed_blocks;
    all.dtx += status.dtx;
    all.mcs_sum += status.mcs_sum;
}

} // namespace gr::ltea
