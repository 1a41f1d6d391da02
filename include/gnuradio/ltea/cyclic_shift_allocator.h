#pragma once

#include <gnuradio/ltea/subframe_block.h>
#include <gnuradio/ltea/uplink_grant.h>

namespace gr::ltea
{

/// Plans the pilots of all UEs of a cell or a CoMP area, and refuses a plan in which two
/// collide. Connect the ports "requests" and "plan" to those of each UE. It ends when all have
/// ended.
class LTEA_API cyclic_shift_allocator : public subframe_block
{
public:
    using sptr = std::shared_ptr<cyclic_shift_allocator>;
    static sptr make(const ltea_cell &cell, const std::vector<uplink_grant> &grants,
                     const ltea_shift_config &config);

    /// Safe while running: all UEs change in one subframe. The port "grants" does the same.
    virtual void set_grants(const std::vector<uplink_grant> &grants) = 0;
    virtual std::vector<uplink_grant> plan() const = 0;

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
