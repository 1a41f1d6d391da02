#pragma once

#include <gnuradio/ltea/downlink_mac.h>
#include <gnuradio/ltea/uplink_grant.h>

namespace gr::ltea
{

/// The base station's side of an uplink whose grants cross the air. Its output is a schedule for
/// pdsch_transmitter, with a DCI 0 or 4 for each UE and no PDSCH. The port "granted" tells
/// pusch_detector what will come, and "feedback" takes the CRC results, by which it runs HARQ.
///
/// `grants` has one for each UE, with what higher layers have configured. They serve every
/// subframe, unless a block on the port "requests" answers on the port "plan". The other arguments
/// are as for downlink_mac, and `cfi` is the length of the control region. `mode` is the UEs'
/// downlink transmission mode, on which the size of DCI 4 depends.
class LTEA_API uplink_dci_generator : public subframe_block
{
public:
    using sptr = std::shared_ptr<uplink_dci_generator>;
    static sptr make(const ltea_cell &cell, const std::vector<uplink_grant> &grants,
                     int64_t subframes = 0, int max_transmissions = 1, double feedback_timeout = 5,
                     int cfi = 3, int mode = 9);

    virtual mac_statistics statistics() const = 0;

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
