#include <gnuradio/ltea/uplink_dci_generator.h>

#include "core/inbox.h"
#include "downlink/control_messages.h"
#include "mac/mac_statistics.h"
#include "uplink/uplink_tags.h"

#include <ltea/uplink_harq.h>

#include <mutex>

namespace gr::ltea
{
namespace
{

class uplink_dci_generator_impl final : public uplink_dci_generator
{
public:
    uplink_dci_generator_impl(const ltea_cell &cell, const std::vector<uplink_grant> &grants,
                              int64_t subframes, int max_transmissions, double timeout, int cfi,
                              int mode)
        : uplink_dci_generator("uplink_dci_generator", {}, schedule_port(cell)),
          d_frame(ltea_frame_of(&cell)), d_length(schedule_length(cell)),
          d_subframes(in_range("subframes", subframes, 0, MAX_TTI)),
          d_cfi(in_range("cfi", cfi, 1, 3)), d_mode(mode), d_plan(grants),
          d_plans(in_range("feedback_timeout", timeout, 0, 3600)), d_feedback(timeout)
    {
        const ltea_harq_config config{
            in_range("max_transmissions", max_transmissions, 1, LTEA_MAX_TRANSMISSIONS),
            nullptr,
            nullptr,
            0,
            {}};
        for (const uplink_grant &g : grants) {
            const auto ue =
                d_ues.emplace(g.rnti, make_owned(ltea_uplink_harq_create, ltea_uplink_harq_destroy,
                                                 &cell, &g, &config));
            const ltea_ue_config told{
                g.rnti, in_range("mode", mode, 1, 9), g.ports, false, 0, 0, 0, {}, false};
            checked(ltea_ue_config_check, &told);
            ltea_dci dci;
            checked(ltea_uplink_harq_grant, ue.first->second.get(), 0, &g, &dci);
        }
        // No subframe before the first grant's has anything to acknowledge.
        d_feedback.excuse(ltea_frame_ack_tti(d_frame, ltea_frame_grant_tti(d_frame, 0)) - 1);
        listen(pmt::intern("plan"), [this](const auto &message) { d_plans.put(message); });
        listen(pmt::intern("feedback"), [this](const auto &message) { d_feedback.put(message); });
        // By itself GNU Radio would end this block as soon as one that sends to it has finished.
        set_msg_handler(pmt::intern("system"), [](const pmt::pmt_t &) {});
    }

    mac_statistics statistics() const override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        mac_statistics all;
        for (const auto &ue : d_ues)
            add_to(all, ltea_uplink_harq_status(ue.second.get()));
        return all;
    }

private:
    ltea_uplink_harq *harq_of(int rnti) const
    {
        const auto ue = d_ues.find(rnti);
        if (ue == d_ues.end())
            throw std::invalid_argument("rnti is " + std::to_string(rnti) +
                                        ", which is none of the UEs'");
        return ue->second.get();
    }

    void read_feedback(const pmt::pmt_t &message)
    {
        const int64_t tti = ltea_frame_acked_tti(d_frame, tti_of(message));
        for (const pmt::pmt_t &entry : dicts_in(message, "ues")) {
            const int rnti = to_int(require(entry, "rnti"), "rnti");
            const std::vector<bool> acks = to_bools(require(entry, "acks"), "acks");
            unsigned passed = 0;
            for (size_t q = 0; q < in_range("the length of acks", acks.size(), 0, 2); q++)
                passed |= unsigned{acks[q]} << q;
            for (int lost = ltea_uplink_harq_result(harq_of(rnti), tti, passed); lost > 0; lost--)
                message_port_pub(d_failures_port, make_dict({{"rnti", rnti}, {"tti", tti}}));
        }
    }

    /// Returns the DCI, and appends the PUSCH that it asks for to `granted`.
    pmt::pmt_t signal(int64_t tti, const uplink_grant &offer, std::vector<uplink_grant> &granted)
    {
        ltea_dci dci;
        uplink_grant g;
        std::array<const uint8_t *, LTEA_MAX_CODEWORDS> unused{};
        checked(ltea_uplink_harq_grant, harq_of(offer.rnti), tti, &offer, &dci);
        checked(ltea_uplink_harq_follow, harq_of(offer.rnti), tti, &dci, &g, unused.data());
        granted.push_back(g);
        return with(to_pmt(dci), {{"uplink_ports", g.ports}, {"mode", d_mode}});
    }

    outcome process(subframe &s) override
    {
        if (d_subframes > 0 && s.tti >= d_subframes)
            return outcome::finished;
        const int64_t tti = ltea_frame_grant_tti(d_frame, s.tti);
        const auto awaits = [&](inbox &messages, int64_t due, const std::string &what) {
            return messages.awaits(due, [&] {
                drop("no " + what + " came for tti " + std::to_string(tti) + "; going on without");
            });
        };
        const bool asks = has_subscriber(d_requests_port);
        if (asks && std::exchange(d_asked, tti) < tti)
            message_port_pub(d_requests_port, make_dict({{"tti", tti}, {"all_ues", true}}));
        if (awaits(d_feedback, s.tti, "feedback") || (asks && awaits(d_plans, tti, "plan")))
            return outcome::wait;

        const std::lock_guard<std::mutex> lock(d_mutex);
        while (const pmt::pmt_t message = d_feedback.take(s.tti))
            guarded([&] { read_feedback(message); });
        while (const pmt::pmt_t message = d_plans.take(tti)) {
            d_plan.clear(); // a plan stands until the next, and one that is refused silences all
            guarded([&] { d_plan = uplink_grants_of(message); });
        }
        std::vector<pmt::pmt_t> dcis;
        std::vector<uplink_grant> granted;
        for (const uplink_grant &offer : d_plan)
            guarded([&] { dcis.push_back(signal(tti, offer, granted)); });
        message_port_pub(d_granted_port, with_uplink_grants(make_dict({{"tti", tti}}), granted));
        std::fill_n(s.output<uint8_t>(0), d_length, 0);
        s.tag = with(s.tag, {{"dcis", dcis}, {"cfi", d_cfi}});
        return outcome::done;
    }

    const pmt::pmt_t d_requests_port = message_output(*this, "requests");
    const pmt::pmt_t d_granted_port = message_output(*this, "granted");
    const pmt::pmt_t d_failures_port = message_output(*this, "failures");
    const ltea_frame d_frame;
    const size_t d_length;
    const int64_t d_subframes;
    const int d_cfi;
    const int d_mode;
    std::map<int, owner<ltea_uplink_harq>> d_ues;
    std::vector<uplink_grant> d_plan;
    inbox d_plans;
    inbox d_feedback;
    int64_t d_asked = -1;
    mutable std::mutex d_mutex;
};

} // namespace

uplink_dci_generator::sptr uplink_dci_generator::make(const ltea_cell &cell,
                                                      const std::vector<uplink_grant> &grants,
                                                      int64_t subframes, int max_transmissions,
                                                      double feedback_timeout, int cfi, int mode)
{
    return gnuradio::make_block_sptr<uplink_dci_generator_impl>(
        cell, valid(cell, grants), subframes, max_transmissions, feedback_timeout, cfi, mode);
}

} // namespace gr::ltea
