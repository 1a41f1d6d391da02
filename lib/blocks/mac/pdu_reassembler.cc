#include <gnuradio/ltea/pdu_reassembler.h>

#include "core/pdsch_block.h"
#include "mac/segments.h"

#include <map>

namespace gr::ltea
{
namespace
{

class pdu_reassembler_impl final : public pdu_reassembler
{
public:
    pdu_reassembler_impl(const ltea_cell &cell, int codewords)
        : pdu_reassembler("pdu_reassembler", codeword_ports(cell, codewords, 1), {}),
          d_reassembler([this](uint64_t number, const auto &bytes) { deliver(number, bytes); },
                        [this](uint64_t number) { lose(number); })
    {
        message_port_register_out(d_pdus_port);
        message_port_register_out(d_lost_port);
    }

    bool stop() override
    {
        finish();
        return pdu_reassembler::stop();
    }

private:
    pmt::pmt_t meta(uint64_t number) const
    {
        return make_dict({{"number", pmt::from_uint64(number)}, {"tti", pmt::from_long(d_tti)}});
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

    /// Reads the blocks that no earlier one can still come before.
    void release(int64_t oldest_open)
    {
        while (!d_held.empty() && d_held.begin()->first < oldest_open) {
            const auto node = d_held.extract(d_held.begin());
            d_read_up_to = node.key() + 1;
            guarded([&] { d_reassembler.read(node.mapped().data(), node.mapped().size()); });
        }
    }

    void finish()
    {
        release(INT64_MAX);
        d_reassembler.finish();
        if (d_delivered_any && d_oldest_open > d_read_up_to)
            d_logger->warn("the last {:d} transport blocks failed; any PDUs in them are lost",
                           d_oldest_open - d_read_up_to);
        d_read_up_to = d_oldest_open;
    }

    outcome process(subframe &s) override
    {
        d_tti = s.tti;
        if (const pmt::pmt_t list = lookup(s.tag, "numbers")) {
            const std::vector<pmt::pmt_t> numbers = to_list(list, "numbers");
            expect_ports("codewords", static_cast<int>(numbers.size()), s.in.size());
            for (size_t q = 0; q < numbers.size(); q++) {
                const int64_t number = to_integer(numbers[q], "numbers", -1, 1e18);
                if (number >= 0)
                    d_held[number].assign(s.input<uint8_t>(q),
                                          s.input<uint8_t>(q) + s.in[q].length);
            }
        }
        if (const pmt::pmt_t oldest = lookup(s.tag, "oldest_open"))
            d_oldest_open = to_integer(oldest, "oldest_open", 0, 1e18);
        release(d_oldest_open);
        if (lookup(s.tag, "last"))
            finish();
        return outcome::done;
    }

    const pmt::pmt_t d_pdus_port = pmt::intern("pdus");
    const pmt::pmt_t d_lost_port = pmt::intern("lost");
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
