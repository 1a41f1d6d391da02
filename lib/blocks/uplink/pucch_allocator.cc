#include <gnuradio/ltea/pucch.h>

#include "uplink/pucch_ues.h"

#include <mutex>

namespace gr::ltea
{
namespace
{

ports ports_for(const ue_list &ues)
{
    in_range("the number of UEs", ues.size(), 1, 4096);
    const auto has_cqi = [](const ltea_pucch_ue &ue) { return ltea_pucch_has_cqi(ue.format); };
    return ack_and_cqi_ports(ues, std::any_of(ues.begin(), ues.end(), has_cqi));
}

class pucch_allocator_impl final : public pucch_allocator
{
public:
    pucch_allocator_impl(const ltea_cell &cell, const ue_list &ues, bool spread, int64_t first_tti)
        : pucch_allocator("pucch_allocator", ports_for(ues), ports_for(ues), first_tti),
          d_cell(valid(cell)), d_ues(ues), d_spread(spread)
    {
        set_active(transformed(ues, &ltea_pucch_ue::rnti));
        listen(pmt::intern("active"), [this](const pmt::pmt_t &message) {
            expect_dict(message, "the message");
            set_active(to_ints(require(message, "rntis"), "rntis"));
        });
    }

    void set_active(const std::vector<int> &rntis) override
    {
        for (const int rnti : rntis) {
            if (std::none_of(d_ues.begin(), d_ues.end(),
                             [&](const auto &ue) { return ue.rnti == rnti; }))
                throw std::invalid_argument("rnti is " + std::to_string(rnti) +
                                            ", which is none of the UEs'");
        }
        const auto is_active = [&](const ltea_pucch_ue &ue) {
            return std::find(rntis.begin(), rntis.end(), ue.rnti) != rntis.end();
        };
        ue_list active;
        std::copy_if(d_ues.begin(), d_ues.end(), std::back_inserter(active), is_active);
        checked(ltea_pucch_allocate, &d_cell, active.data(), static_cast<int>(active.size()),
                d_spread);

        const std::lock_guard<std::mutex> lock(d_mutex);
        d_resources.clear();
        d_second_resources.clear();
        auto next = active.begin();
        for (const ltea_pucch_ue &ue : d_ues) {
            d_second_resources.push_back(is_active(ue) && ue.sortd ? next->second_resource : -1);
            d_resources.push_back(is_active(ue) ? next++->resource : -1);
        }
    }

    std::vector<int> resources() const override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        return d_resources;
    }

private:
    outcome process(subframe &s) override
    {
        for (size_t i = 0; i < s.in.size(); i++)
            std::copy_n(s.input<int16_t>(i), d_ues.size(), s.output<int16_t>(i));
        const std::lock_guard<std::mutex> lock(d_mutex);
        s.tag = with(s.tag, {{RESOURCES_KEY, d_resources}});
        if (antenna_ports(d_ues) > 1)
            s.tag = with(s.tag, {{SECOND_RESOURCES_KEY, d_second_resources}});
        return outcome::done;
    }

    const ltea_cell d_cell;
    const ue_list d_ues;
    const bool d_spread;
    mutable std::mutex d_mutex;
    std::vector<int> d_resources, d_second_resources;
};

} // namespace

pucch_allocator::sptr pucch_allocator::make(const ltea_cell &cell, const ue_list &ues, bool spread,
                                            int64_t first_tti)
{
    return gnuradio::make_block_sptr<pucch_allocator_impl>(cell, ues, spread, first_tti);
}

} // namespace gr::ltea
