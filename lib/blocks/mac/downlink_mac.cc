#include <gnuradio/ltea/downlink_mac.h>

#include "core/inbox.h"
#include "core/pdsch_block.h"
#include "mac/harq_sender.h"

#include <mutex>

namespace gr::ltea
{
namespace
{

pmt::pmt_t pdu_port(size_t user)
{
    return pmt::intern("pdus" + std::to_string(user));
}

struct ue_state {
    int rnti;
    segmenter queue;
    harq_sender harq;
    // News for the scheduler.
    std::vector<harq_result> results;
    pmt::pmt_t csi;
};

class downlink_mac_impl final : public downlink_mac
{
public:
    downlink_mac_impl(const ltea_cell &cell, const std::vector<grant> &grants, int64_t subframes,
                      bool until_sent, int max_transmissions, double timeout)
        : downlink_mac("downlink_mac", {}, schedule_port(cell)), d_cell(cell),
          d_subframes(in_range("subframes", subframes, 0, 1e15)), d_until_sent(until_sent),
          d_repeats(in_range("max_transmissions", max_transmissions, 1, 28) > 1),
          d_waits(in_range("feedback_timeout", timeout, 0, 3600) > 0), d_feedback(timeout),
          d_replies(timeout)
    {
        in_range("the number of grants", grants.size(), 1, LTEA_MAX_GRANTS);
        for (const grant &g : grants)
            d_ues.push_back({g.rnti, {}, harq_sender(max_transmissions), {}, nullptr});
        set_grants(grants);
        listen(pmt::intern("pdus"), [this](const pmt::pmt_t &m) { accept_pdu(m, 0); });
        for (size_t user = 0; user < grants.size(); user++)
            listen(pdu_port(user), [this, user](const pmt::pmt_t &m) { accept_pdu(m, user); });
        listen(pmt::intern("feedback"), [this](const pmt::pmt_t &m) { d_feedback.put(m); });
        listen(pmt::intern("grants"), [this](const pmt::pmt_t &m) { d_replies.put(m); });
        for (const pmt::pmt_t &name : {d_requests_port, d_sent_port, d_failures_port})
            message_port_register_out(name);
        // By itself GNU Radio would end this block as soon as any one source has finished.
        set_msg_handler(pmt::intern("system"),
                        [this](const pmt::pmt_t &) { d_finished_sources++; });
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

    void send(const std::vector<uint8_t> &bytes, int user) override
    {
        in_range("user", user, 0, static_cast<double>(d_ues.size()) - 1);
        _post(pdu_port(user), pmt::cons(pmt::make_dict(), pmt::init_u8vector(bytes.size(), bytes)));
    }

    void close() override { _post(pdu_port(0), pmt::PMT_EOF); }

    mac_statistics statistics() const override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        return d_statistics;
    }

    bool stop() override
    {
        for (const ue_state &ue : d_ues) {
            if (ue.queue.waiting() > 0)
                d_logger->warn("stopped with {:d} PDUs for RNTI {:d} unsent", ue.queue.waiting(),
                               ue.rnti);
        }
        return downlink_mac::stop();
    }

private:
    ue_state &ue_of(int rnti)
    {
        for (ue_state &ue : d_ues) {
            if (ue.rnti == rnti)
                return ue;
        }
        throw std::invalid_argument("rnti is " + std::to_string(rnti) +
                                    ", which is none of the UEs'");
    }

    std::vector<grant> validated(std::vector<grant> grants)
    {
        unsigned seen = 0;
        for (grant &g : grants) {
            g = g.in(d_cell);
            checked(ltea_grant_check, &d_cell, &g);
            const unsigned bit = 1U << (&ue_of(g.rnti) - d_ues.data());
            if (std::exchange(seen, seen | bit) & bit)
                throw std::invalid_argument("rnti " + std::to_string(g.rnti) + " has two grants");
            for (int q = 0; q < g.codewords; q++)
                in_range("the transport block's size in bytes", checked(ltea_grant_tbs, &g, q) / 8,
                         d_until_sent ? segmenter::HEADER_BYTES + 1 : 1, most_block_bytes(d_cell));
        }
        return grants;
    }

    void accept_pdu(const pmt::pmt_t &message, size_t user)
    {
        if (pmt::is_eof_object(message))
            d_finished_sources = d_ues.size();
        else if (!d_ues[user].queue.push(bytes_of_pdu(message)))
            throw std::invalid_argument("the PDU queue of UE " + std::to_string(user) +
                                        " is full at 64 MiB");
    }

    void read_feedback(const pmt::pmt_t &message)
    {
        d_heard_up_to = to_integer(require(message, "tti"), "tti", 0, 1e15) - FEEDBACK_DELAY;
        for (const pmt::pmt_t &entry : to_list(require(message, "ues"), "ues")) {
            expect_dict(entry, "an entry of ues");
            ue_state &ue = ue_of(to_int(require(entry, "rnti"), "rnti"));
            ue.harq.acknowledge(d_heard_up_to, to_bools(require(entry, "acks"), "acks"),
                                ue.results);
            if (const pmt::pmt_t csi = lookup(entry, "csi")) {
                ue.csi = csi;
                d_statistics.reports++;
            }
        }
    }

    void report_failure(const ue_state &ue, const harq_result &result)
    {
        d_statistics.failed_blocks++;
        message_port_pub(d_failures_port, make_dict({{"rnti", pmt::from_long(ue.rnti)},
                                                     {"tti", pmt::from_long(result.first_tti)}}));
        if (result.has_data)
            drop("the block of tti " + std::to_string(result.first_tti) + " for RNTI " +
                 std::to_string(ue.rnti) + " was never acknowledged");
    }

    /// Acts on the feedback that is due, and asks the scheduler.
    void begin_subframe(int64_t tti)
    {
        const int64_t due = tti - FEEDBACK_DELAY;
        while (const pmt::pmt_t message = d_feedback.take(due))
            guarded([&] { read_feedback(message); });
        const int64_t lost =
            d_waits ? due - FEEDBACK_DELAY : std::max(d_heard_up_to, tti - MAX_FEEDBACK_SUBFRAMES);
        std::vector<pmt::pmt_t> entries;
        for (size_t user = 0; user < d_ues.size(); user++) {
            ue_state &ue = d_ues[user];
            ue.harq.expire(lost, ue.results);
            std::vector<pmt::pmt_t> results;
            for (const harq_result &result : std::exchange(ue.results, {})) {
                d_statistics.dtx += result.heard == harq_result::dtx;
                if (result.failed)
                    report_failure(ue, result);
                results.push_back(make_dict({{"ack", pmt::from_long(result.heard)},
                                             {"first", pmt::from_bool(result.first)},
                                             {"multi_user", pmt::from_bool(result.multi_user)}}));
            }
            const bool wanting = !d_until_sent || ue.queue.waiting() > 0 || ue.harq.wants_repeat();
            entries.push_back(make_dict({{"grant", d_standing[user].to_pmt()},
                                         {"wanting", pmt::from_bool(wanting)},
                                         {"results", from_list(results)}}));
            if (ue.csi)
                entries.back() = with(entries.back(), {{"csi", std::exchange(ue.csi, nullptr)}});
        }
        message_port_pub(d_requests_port,
                         make_dict({{"tti", pmt::from_long(tti)}, {"ues", from_list(entries)}}));
        d_begun = tti;
    }

    /// The newest answer, which stands until the next. One that is refused leaves an idle subframe.
    std::vector<grant> scheduled(int64_t tti)
    {
        while (const pmt::pmt_t message = d_replies.take(tti)) {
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

    bool serve(int64_t tti, bool closed_loop, grant &g, uint8_t *payload)
    {
        ue_state &ue = ue_of(g.rnti);
        const int repeated = closed_loop ? ue.harq.transmit(tti, g, ue.queue, payload) : 0;
        if (!d_repeats)
            g.harq_process = LTEA_AUTO;
        for (int q = 0; repeated >= 0 && q < g.codewords; q++) {
            const int bytes = checked(ltea_grant_tbs, &g, q) / 8;
            if (!closed_loop)
                ue.queue.fill(std::exchange(payload, payload + bytes), bytes);
            (repeated >> q & 1 ? d_statistics.retransmissions : d_statistics.blocks)++;
            d_statistics.mcs_sum += repeated >> q & 1 ? 0 : g.mcs[q];
            d_statistics.mu_grants += q == 0 && g.multi_user;
        }
        return repeated >= 0;
    }

    void fill_schedule(subframe &s, bool closed_loop)
    {
        std::vector<grant> served;
        size_t used = 0;
        for (grant g : scheduled(s.tti)) {
            ltea_grant_avoid_broadcast(&d_cell, s.wrapped_tti(), &g);
            if (ltea_grant_prb_count(&g) == 0 || !serve(s.tti, closed_loop, g, d_blocks.data()))
                continue;
            const size_t bytes = payload_bytes(g);
            in_range("the bytes of all transport blocks", used + bytes, 0,
                     static_cast<double>(d_schedule_length));
            std::copy_n(d_blocks.data(), bytes, s.output<uint8_t>(0) + used);
            used += bytes;
            served.push_back(g);
        }
        s.tag = with_grants(s.tag, served);
        message_port_pub(d_sent_port, s.tag);
    }

    outcome process(subframe &s) override
    {
        if (d_ended || (d_subframes > 0 && s.tti >= d_subframes))
            return outcome::finished;
        const std::lock_guard<std::mutex> lock(d_mutex);
        const auto busy = [](const ue_state &ue) {
            return ue.queue.waiting() > 0 || ue.harq.holds_data();
        };
        if (d_begun < s.tti && d_until_sent && std::none_of(d_ues.begin(), d_ues.end(), busy)) {
            d_ended = d_finished_sources >= d_ues.size() && pdus_handled();
            s.tag = with(with_grants(s.tag, {}), {{"last", pmt::PMT_T}});
            if (!d_ended)
                return outcome::wait;
            return d_repeats ? outcome::done : outcome::finished;
        }

        const bool has_scheduler = has_subscriber(d_requests_port);
        const bool closed_loop = d_repeats || has_scheduler;
        const auto go_on_without = [&](const std::string &what) {
            drop(what + " for tti " + std::to_string(s.tti) + "; going on without");
        };
        if (closed_loop && d_begun < s.tti) {
            if (s.tti >= 2 * int64_t{FEEDBACK_DELAY} &&
                d_feedback.awaits(s.tti - FEEDBACK_DELAY,
                                  [&] { go_on_without("no feedback came"); }))
                return outcome::wait;
            begin_subframe(s.tti);
        }
        if (has_scheduler &&
            d_replies.awaits(s.tti, [&] { go_on_without("the scheduler did not answer"); }))
            return outcome::wait;
        if (s.tti + 1 == d_subframes)
            s.tag = with(s.tag, {{"last", pmt::PMT_T}});
        fill_schedule(s, closed_loop);
        return outcome::done;
    }

    bool pdus_handled()
    {
        for (size_t user = 0; user < d_ues.size(); user++) {
            if (!empty_p(pdu_port(user)))
                return false;
        }
        return empty_p(pmt::intern("pdus"));
    }

    const pmt::pmt_t d_requests_port = pmt::intern("requests");
    const pmt::pmt_t d_sent_port = pmt::intern("sent");
    const pmt::pmt_t d_failures_port = pmt::intern("failures");
    const ltea_cell d_cell;
    const size_t d_schedule_length = schedule_length(d_cell);
    const int64_t d_subframes;
    const bool d_until_sent;
    const bool d_repeats;
    const bool d_waits;
    inbox d_feedback;
    inbox d_replies;
    std::vector<ue_state> d_ues;
    std::vector<uint8_t> d_blocks = std::vector<uint8_t>(d_schedule_length); ///< of one UE
    std::optional<std::vector<grant>> d_answer;
    int64_t d_heard_up_to = -1; ///< the downlink subframe of the newest feedback
    int64_t d_begun = -1;
    size_t d_finished_sources = 0;
    bool d_ended = false;

    mutable std::mutex d_mutex;
    std::vector<grant> d_standing;
    mac_statistics d_statistics;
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
