#pragma once

#include <gnuradio/ltea/downlink_mac.h>
#include <gnuradio/ltea/uplink_grant.h>

namespace gr::ltea
{

/// A UE's transport blocks, filled with the PDUs from the port "pdus". It repeats those that
/// "feedback" does not acknowledge.
///
/// `grant` serves every subframe, unless a block on the port "requests" answers on the port "plan".
/// With `dci` it sends only what the DCIs on the port "control" ask for, repeats too, and `grant`
/// has what higher layers have configured. The other arguments are as for downlink_mac.
class LTEA_API uplink_mac : public subframe_block
{
public:
    using sptr = std::shared_ptr<uplink_mac>;
    static sptr make(const ltea_cell &cell, const uplink_grant &grant, int64_t subframes = 0,
                     bool until_sent = false, int max_transmissions = 1,
                     double feedback_timeout = 5, bool dci = false);

    virtual void send(const std::vector<uint8_t> &bytes) = 0;
    virtual void close() = 0;
    virtual mac_statistics statistics() const = 0;

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
