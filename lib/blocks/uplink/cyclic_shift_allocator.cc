#include <gnuradio/ltea/cyclic_shift_allocator.h>

#include "uplink/uplink_tags.h"

#include <mutex>

namespace gr::ltea
{
namespace
{

class cyclic_shift_allocator_impl final : public cyclic_shift_allocator
{
public:
    cyclic_shift_allocator_impl(const ltea_cell &cell, const std::vector<uplink_grant> &grants,
                                const ltea_shift_config &config)
        : cyclic_shift_allocator("cyclic_shift_allocator", {}, {}), d_cell(cell), d_config(config),
          d_running(static_cast<int>(grants.size()))
    {
        set_grants(grants);
        listen(pmt::intern("requests"), [this](const pmt::pmt_t &request) { answer(request); });
        listen(pmt::intern("grants"), [this](const pmt::pmt_t &message) {
            expect_dict(message, "the message");
            set_grants(uplink_grants_of(message));
        });
    }

    void set_grants(const std::vector<uplink_grant> &grants) override
    {
        const std::vector<uplink_grant> planned =
            allocate_shifts(d_cell, d_config, valid(d_cell, grants));
        const std::lock_guard<std::mutex> lock(d_mutex);
        d_plan = with_uplink_grants(pmt::make_dict(), planned);
    }

    std::vector<uplink_grant> plan() const override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        return uplink_grants_of(d_plan);
    }

private:
    /// By itself GNU Radio would end this block as soon as any one UE has finished.
    void dispatch_msg(pmt::pmt_t which_port, pmt::pmt_t message) override
    {
        if (which_port != pmt::intern("system") || --d_running <= 0)
            cyclic_shift_allocator::dispatch_msg(which_port, message);
    }

    /// The first UE to ask for a subframe fixes its plan for all.
    void answer(const pmt::pmt_t &request)
    {
        const int64_t tti = tti_of(request);
        const std::lock_guard<std::mutex> lock(d_mutex);
        if (lookup(request, "all_ues")) // one block asks for them, and its end is theirs
            d_running = 1;
        if (tti > d_answered)
            message_port_pub(d_port, with(d_plan, {{"tti", d_answered = tti}}));
    }

    const pmt::pmt_t d_port = message_output(*this, "plan");
    const ltea_cell d_cell;
    const ltea_shift_config d_config;
    int d_running;
    int64_t d_answered = -1;
    mutable std::mutex d_mutex;
    pmt::pmt_t d_plan;
};

} // namespace

cyclic_shift_allocator::sptr cyclic_shift_allocator::make(const ltea_cell &cell,
                                                          const std::vector<uplink_grant> &grants,
                                                          const ltea_shift_config &config)
{
    return gnuradio::make_block_sptr<cyclic_shift_allocator_impl>(cell, grants, config);
}

} // namespace gr::ltea
