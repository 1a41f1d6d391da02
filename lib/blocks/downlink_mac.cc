#include <gnuradio/ltea/scheduler.h>

#include "pdsch_block.h"
#include "segments.h"

#include <mutex>

namespace gr::ltea
{
namespace
{

pmt::pmt_t pdu_port(size_t user)
{
    return pmt::intern("pdus" + std::to_string(user));
}

class scheduler_impl final : public scheduler
{
public:
    scheduler_impl(const ltea_cell &cell, const std::vector<grant> &grants, int64_t subframes,
                   bool until_sent)
        : scheduler("scheduler", {}, schedule_port(cell)), d_cell(cell),
          d_queues(in_range("the number of grants", grants.size(), 1, LTEA_MAX_GRANTS)),
          d_subframes(in_range("subframes", subframes, 0, 1e15)), d_until_sent(until_sent)
    {
        set_grants(grants);
        listen(pmt::intern("pdus"), 0);
        for (size_t user = 0; user < grants.size(); user++)
            listen(pdu_port(user), user);
        // By itself GNU Radio would end this block as soon as any one source has finished.
        set_msg_handler(pmt::intern("system"),
                        [this](const pmt::pmt_t &) { d_finished_sources++; });
    }

    void set_grants(const std::vector<grant> &grants) override
    {
        const auto users = static_cast<double>(d_queues.size());
        in_range("the number of grants", grants.size(), users, users);
        std::vector<grant> checked_grants;
        size_t bytes = 0;
        for (const grant &given : grants) {
            const grant g = given.in(d_cell);
            checked(ltea_grant_check, &d_cell, &g);
            for (int q = 0; q < g.codewords; q++)
                bytes += in_range("the transport block's size in bytes",
                                  checked(ltea_grant_tbs, &g, q) / 8,
                                  d_until_sent ? segmenter::HEADER_BYTES + 1 : 1,
                                  codeword_ports(d_cell, 1, 1).all[0].items);
            checked_grants.push_back(g);
        }
        in_range("the bytes of all transport blocks", bytes, 1,
                 static_cast<double>(schedule_length(d_cell)));
        const std::lock_guard<std::mutex> lock(d_mutex);
        d_grants = checked_grants;
    }

    void send(const std::vector<uint8_t> &bytes, int user) override
    {
        in_range("user", user, 0, static_cast<double>(d_queues.size()) - 1);
        _post(pdu_port(user), pmt::cons(pmt::make_dict(), pmt::init_u8vector(bytes.size(), bytes)));
    }

    void close() override { _post(pdu_port(0), pmt::PMT_EOF); }

    bool stop() override
    {
        for (size_t user = 0; user < d_queues.size(); user++) {
            if (d_queues[user].waiting() > 0)
                d_logger->warn("stopped with {:d} PDUs of UE {:d} unsent", d_queues[user].waiting(),
                               user);
        }
        return scheduler::stop();
    }

private:
    void listen(const pmt::pmt_t &name, size_t user)
    {
        message_port_register_in(name);
        set_msg_handler(name, [this, user](const pmt::pmt_t &message) { accept(message, user); });
    }

    void accept(const pmt::pmt_t &message, size_t user)
    {
        if (pmt::is_eof_object(message))
            d_finished_sources = d_queues.size();
        else if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message)))
            drop("a message is not a PDU of bytes");
        else if (!d_queues[user].push(pmt::u8vector_elements(pmt::cdr(message))))
            drop("the PDU queue of UE " + std::to_string(user) + " is full at 64 MiB");
    }

    outcome process(subframe &s) override
    {
        if (d_subframes > 0 && s.tti >= d_subframes)
            return outcome::finished;
        const auto has_data = [](const segmenter &queue) { return queue.waiting() > 0; };
        if (d_until_sent && std::none_of(d_queues.begin(), d_queues.end(), has_data))
            return d_finished_sources >= d_queues.size() && empty_p() ? outcome::finished
                                                                      : outcome::wait;

        const std::lock_guard<std::mutex> lock(d_mutex);
        std::vector<grant> served;
        auto *payload = s.output<uint8_t>(0);
        for (size_t user = 0; user < d_grants.size(); user++) {
            grant g = d_grants[user];
            ltea_grant_avoid_broadcast(&d_cell, s.wrapped_tti(), &g);
            if (ltea_grant_prb_count(&g) == 0)
                continue;
            for (int q = 0; q < g.codewords; q++) {
                const int bytes = checked(ltea_grant_tbs, &g, q) / 8;
                d_queues[user].fill(payload, bytes);
                payload += bytes;
            }
            served.push_back(g);
        }
        s.tag = with_grants(s.tag, served);
        return outcome::done;
    }

    const ltea_cell d_cell;
    std::vector<segmenter> d_queues;
    const int64_t d_subframes;
    const bool d_until_sent;
    size_t d_finished_sources = 0;
    std::mutex d_mutex;
    std::vector<grant> d_grants;
};

} // namespace

size_t schedule_length(const ltea_cell &cell)
{
    return padded_length(static_cast<size_t>(LTEA_MAX_LAYERS) * ltea_grid_size(&valid(cell)), 1);
}

scheduler::sptr scheduler::make(const ltea_cell &cell, const std::vector<grant> &grants,
                                int64_t subframes, bool until_sent)
{
    return gnuradio::make_block_sptr<scheduler_impl>(cell, grants, subframes, until_sent);
}

} // namespace gr::ltea
