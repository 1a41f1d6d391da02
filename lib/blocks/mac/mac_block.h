// What the MAC blocks of both directions share: each UE's queue and HARQ entity, the waits for
// messages that are due, and the end of the run.
#pragma once

#include <gnuradio/ltea/downlink_mac.h>

#include "core/inbox.h"
#include "core/streams.h"
#include "mac/mac_statistics.h"
#include "mac/segments.h"

#include <mutex>

namespace gr::ltea
{

template <class Interface>
class mac_block : public Interface
{
public:
    void close() override { this->_post(pdu_port(0), pmt::PMT_EOF); }

    mac_statistics statistics() const override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        mac_statistics all = d_statistics;
        for (const ue_state &ue : d_ues)
            add_to(all, ltea_harq_tx_status_of(ue.harq.get()));
        return all;
    }

    /// unlock() has discarded the subframes that were under way, so nothing will come of them.
    bool start() override
    {
        if (d_begun >= 0 && !downlink && this->has_subscriber(d_requests_port)) {
            // The UEs of a plan stopped in different subframes, and go on from the same one.
            this->catch_up(pmt::intern("plan"));
            d_resume = std::max(d_answers.newest() + 1, d_begun) / 20 * 20 + 20;
        }
        if (const int64_t last = std::max(d_begun, d_resume - 1); last >= 0) {
            const ltea_frame frame = ltea_frame_of(&d_cell);
            d_feedback.excuse(ltea_frame_ack_tti(frame, last));
            d_answers.excuse(downlink ? -1 : last + ltea_frame_round_trip(frame));
        }
        return Interface::start();
    }

    bool stop() override
    {
        for (const ue_state &ue : d_ues) {
            if (ue.queue.waiting() > 0)
                this->d_logger->warn("stopped with {:d} PDUs for RNTI {:d} unsent",
                                     ue.queue.waiting(), ue.rnti);
        }
        return Interface::stop();
    }

protected:
    static constexpr bool downlink = std::is_same_v<Interface, downlink_mac>;

    struct ue_state {
        int rnti;
        owner<ltea_harq_tx> harq;
        segmenter queue{};
        // News for the scheduler.
        std::vector<ltea_harq_outcome> outcomes{};
        pmt::pmt_t csi{};
    };

    /// The answers to its "requests" come on `answers_port`.
    template <class Grant>
    mac_block(const std::string &name, const char *answers_port, const ltea_cell &cell,
              const std::vector<Grant> &grants, int64_t subframes, bool until_sent,
              int max_transmissions, double timeout)
        : Interface(name, {}, schedule_port(cell)), d_cell(cell), d_until_sent(until_sent),
          d_answers(timeout), d_subframes(in_range("subframes", subframes, 0, MAX_TTI)),
          d_repeats(in_range("max_transmissions", max_transmissions, 1, 28) > 1),
          d_waits(in_range("feedback_timeout", timeout, 0, 3600) > 0), d_feedback(timeout)
    {
        if (!downlink)
            checked(ltea_fdd_check, &cell, "the uplink");
        const ltea_harq_config config{max_transmissions, fill_block, this, 0, {}};
        in_range("the number of grants", grants.size(), 1, LTEA_MAX_GRANTS);
        for (size_t user = 0; user < grants.size(); user++) {
            d_ues.push_back({grants[user].rnti, make_owned(ltea_harq_tx_create,
                                                           ltea_harq_tx_destroy, &cell, &config)});
            this->listen(pdu_port(user), [this, user](const auto &m) { accept_pdu(m, user); });
        }
        this->listen(d_pdus_port, [this](const auto &m) { accept_pdu(m, 0); });
        this->listen(pmt::intern("feedback"), [this](const auto &m) { d_feedback.put(m); });
        this->listen(pmt::intern(answers_port), [this](const auto &m) { d_answers.put(m); });
        // By itself GNU Radio would end this block as soon as any one source has finished.
        this->set_msg_handler(pmt::intern("system"),
                              [this](const pmt::pmt_t &) { d_finished_sources++; });
    }

    /// The fields of the request for the next subframe.
    virtual pmt::pmt_t request(int64_t tti) = 0;
    /// Writes the subframe's transport blocks, and its grants into the tag.
    virtual void fill(subframe &s) = 0;

    void post_pdu(const std::vector<uint8_t> &bytes, int user)
    {
        this->_post(pdu_port(in_range("user", user, 0, static_cast<double>(d_ues.size()) - 1)),
                    pmt::cons(pmt::make_dict(), pmt::init_u8vector(bytes.size(), bytes)));
    }

    ue_state *find_ue(int rnti)
    {
        const auto ue = std::find_if(d_ues.begin(), d_ues.end(),
                                     [&](const ue_state &other) { return other.rnti == rnti; });
        if (ue == d_ues.end() && downlink) // uplink feedback is for the other UEs too
            throw std::invalid_argument("rnti is " + std::to_string(rnti) +
                                        ", which is none of the UEs'");
        return ue == d_ues.end() ? nullptr : &*ue;
    }

    /// An ltea_block_source, whose context is this block.
    static bool fill_block(void *block, int rnti, uint8_t *bytes, int size)
    {
        segmenter &queue = static_cast<mac_block *>(block)->find_ue(rnti)->queue;
        const bool has_data = queue.waiting() > 0;
        queue.fill(bytes, size);
        return has_data;
    }

    void check_size(int tbs) const
    {
        in_range("the transport block's size in bytes", tbs / 8,
                 d_until_sent ? segmenter::HEADER_BYTES + 1 : 1, most_block_bytes(d_cell));
    }

    /// Counts the blocks that cannot decode alone at any SNR, and names the first.
    void check_code_rate(int64_t tti, const ltea_sch_format &format)
    {
        const double rate = (format.tbs + 24.0) / format.coded_bits;
        if (rate > LTEA_MAX_CODE_RATE && d_statistics.excess_code_rate++ == 0)
            this->d_logger->warn("a block in tti {:d} has a code rate of {:.2f}; above {:.2f} it "
                                 "may fail at any SNR, so lower the MCS or the CFI",
                                 tti, rate, LTEA_MAX_CODE_RATE);
    }

    const ltea_cell d_cell;
    const bool d_until_sent;
    inbox d_answers;
    /// If not 0, the answers come unasked, as DCIs of so many subframes earlier.
    int64_t d_dci_lead = 0;
    std::vector<ue_state> d_ues;
    mutable std::mutex d_mutex;
    mac_statistics d_statistics; ///< without what the HARQ entities count

private:
    /// Without waiting, feedback takes as long as the radio's buffers. Later it counts as lost.
    static constexpr int64_t MAX_FEEDBACK_SUBFRAMES = 100;

    static pmt::pmt_t pdu_port(size_t user) { return pmt::intern("pdus" + std::to_string(user)); }

    void accept_pdu(const pmt::pmt_t &message, size_t user)
    {
        if (pmt::is_eof_object(message)) {
            d_finished_sources = d_ues.size();
        } else if (!d_ues[user].queue.push(bytes_of_pdu(message))) {
            const std::lock_guard<std::mutex> lock(d_mutex);
            d_statistics.dropped_pdus++;
            throw std::invalid_argument("the PDU queue of UE " + std::to_string(user) +
                                        " is full at 64 MiB");
        }
    }

    void settle(ue_state &ue, int64_t tti, int ack, int ack_bits)
    {
        std::array<ltea_harq_outcome, LTEA_HARQ_BLOCKS> outcomes{};
        const int count = ltea_harq_tx_feedback(ue.harq.get(), tti, ack, ack_bits, outcomes.data());
        for (int i = 0; i < count; i++) {
            const ltea_harq_outcome &o = ue.outcomes.emplace_back(outcomes.at(i));
            if (o.failed)
                this->message_port_pub(d_failures_port,
                                       make_dict({{"rnti", ue.rnti}, {"tti", o.first_tti}}));
            if (o.failed && o.has_data)
                this->drop("the block of tti " + std::to_string(o.first_tti) + " for RNTI " +
                           std::to_string(ue.rnti) + " was never acknowledged");
        }
    }

    void read_feedback(const pmt::pmt_t &message)
    {
        d_heard_up_to = tti_of(message);
        for (const pmt::pmt_t &entry : dicts_in(message, "ues")) {
            ue_state *ue = find_ue(to_int(require(entry, "rnti"), "rnti"));
            const std::vector<bool> acks = to_bools(require(entry, "acks"), "acks");
            const int bits = static_cast<int>(in_range("the length of acks", acks.size(), 0, 2));
            if (!ue)
                continue;
            settle(*ue, d_heard_up_to, bits ? ack_field(acks) : int{LTEA_DTX}, bits);
            if (const pmt::pmt_t csi = lookup(entry, "csi")) {
                ue->csi = csi;
                d_statistics.reports++;
            }
        }
    }

    /// Acts on the feedback up to uplink subframe `due`, and asks for the grants of `tti`.
    void begin_subframe(int64_t tti, int64_t due, bool closed_loop)
    {
        for (ue_state &ue : d_ues)
            ue.outcomes.clear();
        while (const pmt::pmt_t message = d_feedback.take(due))
            this->guarded([&] { read_feedback(message); });
        for (ue_state &ue : d_ues) {
            ltea_harq_tx_await(ue.harq.get(), closed_loop);
            settle(ue, d_waits ? due : std::max(d_heard_up_to, due - MAX_FEEDBACK_SUBFRAMES),
                   LTEA_DTX, 0);
        }
        if (this->has_subscriber(d_requests_port))
            this->message_port_pub(d_requests_port, with(request(tti), {{"tti", tti}}));
        d_begun = tti;
    }

    bool all_sent() const
    {
        return std::none_of(d_ues.begin(), d_ues.end(), [](const ue_state &ue) {
            return ue.queue.waiting() > 0 || ltea_harq_tx_status_of(ue.harq.get()).open_with_data;
        });
    }

    bool sources_ended()
    {
        for (size_t user = 0; user < d_ues.size(); user++) {
            if (!this->empty_p(pdu_port(user)))
                return false;
        }
        return d_finished_sources >= d_ues.size() && this->empty_p(d_pdus_port);
    }

    outcome process(subframe &s) override
    {
        if (s.tti < d_resume)
            s.tag = make_dict({{"tti", s.tti = d_resume}});
        if (d_ended || (d_subframes > 0 && s.tti >= d_subframes))
            return outcome::finished;
        const std::lock_guard<std::mutex> lock(d_mutex);
        if (d_begun < s.tti && d_until_sent && all_sent()) {
            d_ended = sources_ended();
            s.tag = with(s.tag,
                         {{downlink ? "grants" : "uplink_grants", from_list({})}, {"last", true}});
            return !d_ended                 ? outcome::wait
                   : downlink && !d_repeats ? outcome::finished
                                            : outcome::idle;
        }
        const auto awaits = [&](inbox &messages, int64_t tti, const std::string &otherwise) {
            return messages.awaits(tti, [&] {
                this->drop(otherwise + " for tti " + std::to_string(s.tti) + "; going on without");
            });
        };
        const ltea_frame frame = ltea_frame_of(&d_cell);
        const int64_t due = ltea_frame_acked_tti(frame, s.tti);
        const bool asks = this->has_subscriber(d_requests_port);
        // In TDD no feedback comes, and whoever answers the requests does so in open loop.
        const bool closed_loop = d_repeats || (downlink && asks && frame.duplex == LTEA_FDD);
        if (d_begun < s.tti) {
            if (closed_loop && s.tti >= ltea_frame_round_trip(frame) &&
                awaits(d_feedback, due, "no feedback came"))
                return outcome::wait;
            begin_subframe(s.tti, due, closed_loop);
        }
        const char *missing = downlink     ? "the scheduler did not answer"
                              : d_dci_lead ? "no control message came"
                                           : "no plan came";
        if ((asks || d_dci_lead) && awaits(d_answers, s.tti - d_dci_lead, missing))
            return outcome::wait;
        if (s.tti + 1 == d_subframes)
            s.tag = with(s.tag, {{"last", true}});
        fill(s);
        return outcome::done;
    }

    const pmt::pmt_t d_pdus_port = pmt::intern("pdus");
    const pmt::pmt_t d_requests_port = message_output(*this, "requests");
    const pmt::pmt_t d_failures_port = message_output(*this, "failures");
    const int64_t d_subframes;
    const bool d_repeats;
    const bool d_waits;
    inbox d_feedback;
    int64_t d_heard_up_to = -1; ///< the uplink subframe of the newest feedback
    int64_t d_begun = -1;
    int64_t d_resume = 0;
    size_t d_finished_sources = 0;
    bool d_ended = false;
};

} // namespace gr::ltea
