#include "core/pdsch_block.h"
#include "mac/mac_block.h"

namespace gr::ltea
{
namespace
{

class downlink_mac_impl final : public mac_block<downlink_mac>
{
public:
    downlink_mac_impl(const ltea_cell &cell, const std::vector<grant> &grants, int64_t subframes,
                      bool until_sent, int max_transmissions, double timeout)
        : mac_block("downlink_mac", "grants", cell, grants, subframes, until_sent,
                    max_transmissions, timeout)
    {
        set_grants(grants);
    }

    void set_grants(const std::vector<grant> &grants) override
    {
        const auto same_ue = [](const grant &g, const ue_state &ue) { return g.rnti == ue.rnti; };
        if (!std::equal(grants.begin(), grants.end(), d_ues.begin(), d_ues.end(), same_ue))
            throw std::invalid_argument("the grants must be for the same RNTIs, in the same order");
        const std::vector<grant> usable = validated(grants);
        const std::lock_guard<std::mutex> lock(d_mutex);
        d_standing = usable;
    }

    void send(const std::vector<uint8_t> &bytes, int user) override { post_pdu(bytes, user); }

private:
    std::vector<grant> validated(std::vector<grant> grants)
    {
        unsigned seen = 0;
        for (grant &g : grants) {
            g = g.in(d_cell);
            checked(ltea_grant_check, &d_cell, &g);
            const unsigned bit = 1U << (find_ue(g.rnti) - d_ues.data());
            if (std::exchange(seen, seen | bit) & bit)
                throw std::invalid_argument("rnti " + std::to_string(g.rnti) + " has two grants");
            for (int q = 0; q < g.codewords; q++)
                check_size(checked(ltea_grant_tbs, &g, q));
        }
        return grants;
    }

    pmt::pmt_t request(int64_t tti) override
    {
        std::vector<pmt::pmt_t> entries;
        for (size_t user = 0; user < d_ues.size(); user++) {
            ue_state &ue = d_ues[user];
            std::vector<pmt::pmt_t> results;
            for (const ltea_harq_outcome &o : ue.outcomes)
                results.push_back(
                    make_dict({{"ack", o.ack}, {"first", o.first}, {"multi_user", o.multi_user}}));
            const bool wanting = !d_until_sent || ue.queue.waiting() > 0 ||
                                 ltea_harq_tx_status_of(ue.harq.get()).waiting > 0;
            entries.push_back(make_dict(
                {{"grant", d_standing[user].to_pmt()},
                 {"wanting", wanting},
                 {"results", results},
                 {"repeat_pilot_index", ltea_harq_tx_next_pilot_index(ue.harq.get(), tti)},
                 {"csi", std::exchange(ue.csi, nullptr)}}));
        }
        return make_dict({{"ues", entries}});
    }

    /// The newest answer, which stands until the next. One that is refused leaves an idle subframe.
    std::vector<grant> scheduled(int64_t tti)
    {
        while (const pmt::pmt_t message = d_answers.take(tti)) {
            d_answer.emplace();
            guarded([&] {
                require(message, "grants");
                std::vector<grant> grants = validated(grants_of(message, d_cell));
                std::vector<grant> trial = grants;
                allocate_pilots(d_cell, trial, true);
                d_answer = grants;
            });
        }
        return d_answer.value_or(d_standing);
    }

    void fill(subframe &s) override
    {
        std::vector<grant> served;
        size_t used = 0;
        for (grant g : scheduled(s.tti)) {
            ltea_grant_avoid_broadcast(&d_cell, s.wrapped_tti(), &g);
            ltea_assignment a = assignment_of(g);
            if (ltea_grant_prb_count(&g) == 0 ||
                checked(ltea_harq_tx_pdsch, find_ue(g.rnti)->harq.get(), s.tti, &a) == 0)
                continue;
            static_cast<ltea_grant &>(g) = a.grant;
            g.precoder.resize(a.precoder_length); // a repeat on other layers has none
            ltea_pdsch_plan plan;
            checked(ltea_pdsch_plan_make, &d_cell, &g, s.wrapped_tti(), &plan);
            for (int q = 0; q < g.codewords; q++) {
                const size_t bytes = plan.formats[q].tbs / 8;
                in_range("the bytes of all transport blocks", used + bytes, 0, d_schedule_length);
                std::copy_n(a.payloads[q], bytes, s.output<uint8_t>(0) + used);
                used += bytes;
                if (a.new_blocks >> q & 1)
                    check_code_rate(s.tti, plan.formats[q]);
            }
            d_statistics.mu_grants += g.multi_user;
            served.push_back(g);
        }
        s.tag = with_grants(s.tag, served);
        message_port_pub(d_sent_port, s.tag);
    }

    const pmt::pmt_t d_sent_port = message_output(*this, "sent");
    const double d_schedule_length = static_cast<double>(schedule_length(d_cell));
    std::optional<std::vector<grant>> d_answer;
    std::vector<grant> d_standing;
};

} // namespace

size_t schedule_length(const ltea_cell &cell)
{
    return padded_length(static_cast<size_t>(LTEA_MAX_CODEWORDS) * most_block_bytes(cell), 1);
}

downlink_mac::sptr downlink_mac::make(const ltea_cell &cell, const std::vector<grant> &grants,
                                      int64_t subframes, bool until_sent, int max_transmissions,
                                      double feedback_timeout)
{
    return gnuradio::make_block_sptr<downlink_mac_impl>(cell, grants, subframes, until_sent,
                                                        max_transmissions, feedback_timeout);
}

} // namespace gr::ltea
