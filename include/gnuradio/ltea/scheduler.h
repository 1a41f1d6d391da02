#pragma once

#include <gnuradio/ltea/subframe_block.h>
#include <ltea/scheduler.h>

namespace gr::ltea
{

/// Answers each message from downlink_mac on the port "requests" with one on the port "grants".
/// A `report_mapping` other than LTEA_AUTO is signalled to the UEs in every grant.
class LTEA_API scheduler : public subframe_block
{
public:
    using sptr = std::shared_ptr<scheduler>;
    static sptr make(const ltea_cell &cell, const ltea_scheduler_config &config,
                     int report_mapping = LTEA_AUTO);

    /// Safe while running.
    virtual void set_mappings(int data_mapping, int report_mapping) = 0;

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
