#include <gnuradio/ltea/pdu_reassembler.h>

#include "pdsch_block.h"
#include "segments.h"

namespace gr::ltea
{
namespace
{

class pdu_reassembler_impl final : public pdu_reassembler
{
public:
    pdu_reassembler_impl(const ltea_cell &cell, int codewords)
        : pdu_reassembler("pdu_reassembler", codeword_ports(cell, codewords, 1), {}),
          d_reassembler(
              [this](uint64_t number, const auto &bytes) { deliver(number, bytes); },
              [this](uint64_t number) { drop("PDU " + std::to_string(number) + " is lost"); })
    {
        message_port_register_out(d_port);
    }

    bool stop() override
    {
        d_reassembler.finish();
        if (d_delivered_any && d_failed_at_end > 0)
            d_logger->warn("the last {:d} transport blocks failed; PDUs in them are lost",
                           d_failed_at_end);
        return pdu_reassembler::stop();
    }

private:
    void deliver(uint64_t number, const std::vector<uint8_t> &bytes)
    {
        const pmt::pmt_t meta =
            make_dict({{"number", pmt::from_uint64(number)}, {"tti", pmt::from_long(d_tti)}});
        message_port_pub(d_port, pmt::cons(meta, pmt::init_u8vector(bytes.size(), bytes)));
        d_delivered_any = true;
    }

    outcome process(subframe &s) override
    {
        const std::vector<bool> passed = crc_results_of(s);
        d_tti = s.tti;
        for (size_t q = 0; q < passed.size(); q++) {
            d_failed_at_end = passed[q] ? 0 : d_failed_at_end + 1;
            if (passed[q])
                d_reassembler.read(s.input<uint8_t>(q), s.in[q].length);
        }
        return outcome::done;
    }

    const pmt::pmt_t d_port = pmt::intern("pdus");
    reassembler d_reassembler;
    int64_t d_tti = 0;
    bool d_delivered_any = false;
    uint64_t d_failed_at_end = 0;
};

} // namespace

pdu_reassembler::sptr pdu_reassembler::make(const ltea_cell &cell, int codewords)
{
    return gnuradio::make_block_sptr<pdu_reassembler_impl>(cell, codewords);
}

} // namespace gr::ltea
