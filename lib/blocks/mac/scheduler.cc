#include <gnuradio/ltea/scheduler.h>

#include "core/pdsch_block.h"
#include "feedback/csi_messages.h"

#include <ltea/pucch.h>

#include <array>
#include <mutex>

namespace gr::ltea
{
namespace
{

class scheduler_impl final : public scheduler
{
public:
    scheduler_impl(const ltea_cell &cell, const ltea_scheduler_config &config, int report_mapping)
        : scheduler("scheduler", {}, {}), d_cell(cell), d_antennas(config.antennas),
          d_joint_index(config.one_mcs),
          d_scheduler(make_owned(ltea_scheduler_create, ltea_scheduler_destroy, &cell, &config))
    {
        set_mappings(config.data_mapping, report_mapping);
        listen(pmt::intern("requests"), [this](const pmt::pmt_t &request) { answer(request); });
    }

    void set_mappings(int data_mapping, int report_mapping) override
    {
        checked(ltea_layer_mappings_check_pair, &d_cell.layer_mappings, data_mapping,
                report_mapping);
        const std::lock_guard<std::mutex> lock(d_mutex);
        checked(ltea_scheduler_set_data_mapping, d_scheduler.get(), data_mapping);
        d_report_mapping = report_mapping;
    }

private:
    void take_news(int user, const pmt::pmt_t &entry)
    {
        for (const pmt::pmt_t &result : dicts_in(entry, "results")) {
            const int ack = to_int(require(result, "ack"), "ack");
            if (ack != LTEA_DTX && to_bool(require(result, "first"), "first"))
                checked(ltea_scheduler_result, d_scheduler.get(), user,
                        to_bool(require(result, "multi_user"), "multi_user"), ack > 0);
        }
        if (const pmt::pmt_t csi = lookup(entry, "csi")) {
            const ltea_csi_report report = csi_report_from_pmt(csi);
            checked(ltea_scheduler_report, d_scheduler.get(), user, &report);
        }
    }

    pmt::pmt_t to_message(const ltea_decision &decision) const
    {
        grant g(decision.grant);
        g.report_mapping = d_report_mapping;
        if (decision.has_precoder)
            g.precoder.assign(decision.precoder, decision.precoder + d_antennas * g.layers);
        if (!d_joint_index)
            return g.to_pmt();
        return with(without(g.to_pmt(), {"layers", "mcs"}),
                    {{"joint_index", checked(ltea_joint_index, g.layers, g.mcs[0])}});
    }

    std::vector<pmt::pmt_t> decide(int64_t tti, const std::vector<pmt::pmt_t> &entries)
    {
        const int users =
            in_range("the number of UEs", static_cast<int>(entries.size()), 0, LTEA_MAX_GRANTS);
        std::array<ltea_grant, LTEA_MAX_GRANTS> templates{};
        unsigned wanting = 0;
        for (int user = 0; user < users; user++) {
            templates.at(user) = grant::from_pmt(require(entries[user], "grant")).in(d_cell);
            const pmt::pmt_t repeat = lookup(entries[user], "repeat_pilot_index");
            templates.at(user).pilot_index =
                repeat ? to_int(repeat, "repeat_pilot_index") : int{LTEA_AUTO};
            wanting |= unsigned{to_bool(require(entries[user], "wanting"), "wanting")} << user;
            guarded([&] { take_news(user, entries[user]); });
        }
        std::vector<pmt::pmt_t> grants(checked(
            ltea_scheduler_decide, d_scheduler.get(), static_cast<int>(tti % LTEA_TTI_PERIOD),
            templates.data(), users, wanting, d_decisions.data()));
        for (size_t i = 0; i < grants.size(); i++)
            grants[i] = to_message(d_decisions.at(i));
        return grants;
    }

    /// Answers even a request that it cannot serve, because the sender is waiting.
    void answer(const pmt::pmt_t &request)
    {
        const int64_t tti = tti_of(request);
        const std::lock_guard<std::mutex> lock(d_mutex);
        std::vector<pmt::pmt_t> grants;
        guarded([&] { grants = decide(tti, dicts_in(request, "ues")); });
        message_port_pub(d_port, make_dict({{"tti", tti}, {"grants", grants}}));
    }

    const pmt::pmt_t d_port = message_output(*this, "grants");
    const ltea_cell d_cell;
    const int d_antennas;
    const bool d_joint_index;
    const owner<ltea_scheduler> d_scheduler;
    std::array<ltea_decision, LTEA_MAX_GRANTS> d_decisions{};
    std::mutex d_mutex;
    int d_report_mapping = LTEA_AUTO;
};

} // namespace

scheduler::sptr scheduler::make(const ltea_cell &cell, const ltea_scheduler_config &config,
                                int report_mapping)
{
    return gnuradio::make_block_sptr<scheduler_impl>(cell, config, report_mapping);
}

} // namespace gr::ltea
