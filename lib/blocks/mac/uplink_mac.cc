#include <gnuradio/ltea/uplink_mac.h>

#include "core/inbox.h"
#include "mac/harq_sender.h"
#include "uplink/uplink_tags.h"

#include <mutex>

namespace gr::ltea
{
namespace
{

class uplink_mac_impl final : public uplink_mac
{
public:
    uplink_mac_impl(const ltea_cell &cell, const uplink_grant &grant, int64_t subframes,
                    bool until_sent, int max_transmissions, double timeout)
        : uplink_mac("uplink_mac", {}, schedule_port(cell)), d_cell(cell), d_rnti(grant.rnti),
          d_subframes(in_range("subframes", subframes, 0, 1e15)), d_until_sent(until_sent),
          d_repeats(in_range("max_transmissions", max_transmissions, 1, 28) > 1),
          d_waits(in_range("feedback_timeout", timeout, 0, 3600) > 0), d_feedback(timeout),
          d_plans(timeout), d_harq(max_transmissions), d_grant(usable(valid(cell, grant)))
    {
        listen(d_pdus_port, [this](const pmt::pmt_t &m) { accept_pdu(m); });
        listen(pmt::intern("feedback"), [this](const pmt::pmt_t &m) { d_feedback.put(m); });
        listen(pmt::intern("plan"), [this](const pmt::pmt_t &m) { d_plans.put(m); });
        message_port_register_out(d_requests_port);
        message_port_register_out(d_failures_port);
        // By itself GNU Radio would end this block with its source, and leave PDUs unsent.
        set_msg_handler(pmt::intern("system"), [this](const pmt::pmt_t &) { d_closed = true; });
    }

    void send(const std::vector<uint8_t> &bytes) override
    {
        _post(d_pdus_port, pmt::cons(pmt::make_dict(), pmt::init_u8vector(bytes.size(), bytes)));
    }

    void close() override { _post(d_pdus_port, pmt::PMT_EOF); }

    mac_statistics statistics() const override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        return d_statistics;
    }

    bool stop() override
    {
        if (d_queue.waiting() > 0)
            d_logger->warn("stopped with {:d} PDUs unsent", d_queue.waiting());
        return uplink_mac::stop();
    }

private:
    const uplink_grant &usable(const uplink_grant &g) const
    {
        for (int q = 0; q < g.codewords && (g.data || d_until_sent); q++)
            in_range("the transport block's size in bytes",
                     checked(ltea_uplink_grant_tbs, &g, q) / 8,
                     d_until_sent ? segmenter::HEADER_BYTES + 1 : 1, most_block_bytes(d_cell));
        return g;
    }

    void accept_pdu(const pmt::pmt_t &message)
    {
        if (pmt::is_eof_object(message))
            d_closed = true;
        else if (!d_queue.push(bytes_of_pdu(message)))
            throw std::invalid_argument("the PDU queue is full at 64 MiB");
    }

    void read_feedback(const pmt::pmt_t &message, std::vector<harq_result> &results)
    {
        d_heard_up_to = to_integer(require(message, "tti"), "tti", 0, 1e15) - FEEDBACK_DELAY;
        for (const pmt::pmt_t &entry : to_list(require(message, "ues"), "ues")) {
            expect_dict(entry, "an entry of ues");
            if (to_int(require(entry, "rnti"), "rnti") == d_rnti)
                d_harq.acknowledge(d_heard_up_to, to_bools(require(entry, "acks"), "acks"),
                                   results);
        }
    }

    /// Acts on the feedback that is due, and asks for the plan.
    void begin_subframe(int64_t tti)
    {
        std::vector<harq_result> results;
        const int64_t due = tti - FEEDBACK_DELAY;
        while (const pmt::pmt_t message = d_feedback.take(due))
            guarded([&] { read_feedback(message, results); });
        d_harq.expire(d_waits ? due - FEEDBACK_DELAY
                              : std::max(d_heard_up_to, tti - MAX_FEEDBACK_SUBFRAMES),
                      results);
        const pmt::pmt_t ue = make_dict({{"rnti", pmt::from_long(d_rnti)}});
        for (const harq_result &result : results) {
            d_statistics.dtx += result.heard == harq_result::dtx;
            d_statistics.failed_blocks += result.failed;
            if (result.failed)
                message_port_pub(d_failures_port,
                                 with(ue, {{"tti", pmt::from_long(result.first_tti)}}));
            if (result.failed && result.has_data)
                drop("the block of tti " + std::to_string(result.first_tti) +
                     " was never acknowledged");
        }
        message_port_pub(d_requests_port, with(ue, {{"tti", pmt::from_long(tti)}}));
        d_begun = tti;
    }

    /// Returns false if every HARQ process is waiting for its ACK.
    bool fill_blocks(int64_t tti, uplink_grant &g, uint8_t *payload)
    {
        const ltea_pusch_plan plan = g.plan(d_cell, static_cast<int>(tti % LTEA_TTI_PERIOD));
        const int repeated = d_repeats ? d_harq.transmit(tti, g, d_queue, payload) : 0;
        if (repeated < 0)
            return false;
        if (d_repeats) {
            auto &initial = d_initial.at(g.harq_process);
            if (repeated == 0)
                initial = {g.n_prb, plan.symbols};
            std::tie(g.initial_prb, g.initial_symbols) = initial;
        }
        for (int q = 0; q < g.codewords; q++) {
            const int bytes = plan.formats[q].tbs / 8;
            if (!d_repeats)
                d_queue.fill(std::exchange(payload, payload + bytes), bytes);
            (repeated >> q & 1 ? d_statistics.retransmissions : d_statistics.blocks)++;
            d_statistics.mcs_sum += repeated >> q & 1 ? 0 : g.mcs[q];
        }
        return true;
    }

    /// Whether to wait for a message that is due.
    bool awaits(inbox &messages, int64_t tti, const std::string &what)
    {
        return messages.awaits(tti, [&] {
            drop("no " + what + " came for tti " + std::to_string(tti) + "; going on without");
        });
    }

    outcome process(subframe &s) override
    {
        if (d_ended || (d_subframes > 0 && s.tti >= d_subframes))
            return outcome::finished;
        const std::lock_guard<std::mutex> lock(d_mutex);
        s.tag = with_uplink_grants(s.tag, {});
        if (d_begun < s.tti) {
            if (d_until_sent && d_queue.waiting() == 0 && !d_harq.holds_data()) {
                d_ended = d_closed && empty_p(d_pdus_port);
                s.tag = with(s.tag, {{"last", pmt::PMT_T}});
                return d_ended ? outcome::idle : outcome::wait;
            }
            if (d_repeats && s.tti >= 2 * int64_t{FEEDBACK_DELAY} &&
                awaits(d_feedback, s.tti - FEEDBACK_DELAY, "feedback"))
                return outcome::wait;
            begin_subframe(s.tti);
        }
        if (has_subscriber(d_requests_port) && awaits(d_plans, s.tti, "plan"))
            return outcome::wait;
        // A plan stands until the next. One that is refused, or leaves the UE out, silences it.
        while (const pmt::pmt_t message = d_plans.take(s.tti)) {
            d_grant.reset();
            guarded([&] {
                if (const auto planned = uplink_grant_of(message, d_rnti))
                    d_grant = usable(*planned);
            });
        }
        if (s.tti + 1 == d_subframes)
            s.tag = with(s.tag, {{"last", pmt::PMT_T}});
        std::optional<uplink_grant> g = d_grant;
        if (g && (!g->data || fill_blocks(s.tti, *g, s.output<uint8_t>(0))))
            s.tag = with_uplink_grants(s.tag, {*g});
        return outcome::done;
    }

    const pmt::pmt_t d_pdus_port = pmt::intern("pdus");
    const pmt::pmt_t d_requests_port = pmt::intern("requests");
    const pmt::pmt_t d_failures_port = pmt::intern("failures");
    const ltea_cell d_cell;
    const int d_rnti;
    const int64_t d_subframes;
    const bool d_until_sent;
    const bool d_repeats;
    const bool d_waits;
    inbox d_feedback;
    inbox d_plans;
    segmenter d_queue;
    harq_sender d_harq;
    std::optional<uplink_grant> d_grant;
    /// The PRBs and symbols of each process's first transmission, which size its control fields.
    std::array<std::pair<int, int>, LTEA_HARQ_PROCESSES> d_initial;
    int64_t d_heard_up_to = -1;
    int64_t d_begun = -1;
    bool d_closed = false;
    bool d_ended = false;

    mutable std::mutex d_mutex;
    mac_statistics d_statistics;
};

} // namespace

uplink_mac::sptr uplink_mac::make(const ltea_cell &cell, const uplink_grant &grant,
                                  int64_t subframes, bool until_sent, int max_transmissions,
                                  double feedback_timeout)
{
    return gnuradio::make_block_sptr<uplink_mac_impl>(cell, grant, subframes, until_sent,
                                                      max_transmissions, feedback_timeout);
}

} // namespace gr::ltea
