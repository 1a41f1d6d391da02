#include <gnuradio/ltea/pdu_reassembler.h>

#include "core/pdsch_block.h"
#include "mac/segments.h"

#include <map>

namespace gr::ltea
{
namespace
{

/// More blocks than HARQ ever holds up, so that wrong tags cannot fill the memory.
constexpr int64_t MAX_HELD = 2048;

class pdu_reassembler_impl final : public pdu_reassembler
{
public:
    pdu_reassembler_impl(const ltea_cell &cell, int codewords)
        : pdu_reassembler("pdu_reassembler", codeword_ports(cell, codewords, 1), {}),
          d_reassembler(
              {[this](uint64_t number, const auto &bytes) { deliver(number, bytes); },
               [this](uint64_t number) { lose(number); },
               [this](const char *reason) { drop(reason); },
               [this] { d_logger->warn("a transport block came after its PDUs were given up"); }})
    {
        watch_for_end();
    }

private:
    pmt::pmt_t meta(uint64_t number) const
    {
        return make_dict({{"number", pmt::from_uint64(number)}, {"tti", d_tti}});
    }

    void deliver(uint64_t number, const std::vector<uint8_t> &bytes)
    {
        message_port_pub(d_pdus_port,
                         pmt::cons(meta(number), pmt::init_u8vector(bytes.size(), bytes)));
        d_delivered_any = true;
    }

    void lose(uint64_t number)
    {
        message_port_pub(d_lost_port, meta(number));
        drop("PDU " + std::to_string(number) + " is lost");
    }

    /// Passes on the blocks before which HARQ has none open, in the order of their numbers.
    void release(int64_t oldest_open, int64_t settled)
    {
        while (!d_held.empty() &&
               (d_held.begin()->first < oldest_open || d_held.size() > MAX_HELD)) {
            auto node = d_held.extract(d_held.begin());
            d_read_up_to = node.key() + 1;
            d_reassembler.push(node.key(), std::move(node.mapped()));
        }
        d_reassembler.release(std::max(settled, d_read_up_to - MAX_HELD));
    }

    void end_of_input() override
    {
        release(INT64_MAX, INT64_MAX);
        d_reassembler.finish();
        if (d_delivered_any && d_oldest_open > d_read_up_to)
            d_logger->warn("the last {:d} transport blocks failed; any PDUs in them are lost",
                           d_oldest_open - d_read_up_to);
        d_read_up_to = d_oldest_open;
    }

    outcome process(subframe &s) override
    {
        d_tti = s.tti;
        const std::vector<pmt::pmt_t> numbers = list_in(s.tag, "numbers");
        expect_ports("codewords", static_cast<int>(numbers.size()), s.in.size());
        for (size_t q = 0; q < numbers.size(); q++) {
            const int64_t number = to_integer(numbers[q], "numbers", -1, 1e18);
            if (number >= 0)
                d_held[number].assign(s.input<uint8_t>(q), s.input<uint8_t>(q) + s.in[q].length);
        }
        if (const pmt::pmt_t oldest = lookup(s.tag, "oldest_open"))
            d_oldest_open = to_integer(oldest, "oldest_open", 0, 1e18);
        const pmt::pmt_t settled = lookup(s.tag, "settled");
        release(d_oldest_open, settled ? to_integer(settled, "settled", 0, 1e18) : d_oldest_open);
        if (lookup(s.tag, "last"))
            end_of_input();
        return outcome::done;
    }

    const pmt::pmt_t d_pdus_port = message_output(*this, "pdus");
    const pmt::pmt_t d_lost_port = message_output(*this, "lost");
    reassembler d_reassembler;
    std::map<int64_t, std::vector<uint8_t>> d_held; ///< by the decoder's numbers
    int64_t d_oldest_open = 0;
    int64_t d_read_up_to = 0;
    int64_t d_tti = 0;
    bool d_delivered_any = false;
};

} // namespace

pdu_reassembler::sptr pdu_reassembler::make(const ltea_cell &cell, int codewords)
{
    return gnuradio::make_block_sptr<pdu_reassembler_impl>(cell, codewords);
}

} // namespace gr::ltea
