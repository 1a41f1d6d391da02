#include "core/decoder_output.h"

#include "core/dictionary.h"

namespace gr::ltea
{

decoder_output::decoder_output(gr::basic_block &block, int max_transmissions)
    : d_block(block), d_harq(max_transmissions)
{
    block.message_port_register_out(d_port);
}

void decoder_output::publish(const subframe &s, int rnti, int codeword,
                             const ltea_sch_result &result)
{
    if (pmt::is_null(d_block.message_subscribers(d_port)))
        return;
    const pmt::pmt_t meta =
        make_dict({{"tti", pmt::from_long(s.tti)},
                   {"rnti", pmt::from_long(rnti)},
                   {"codeword", pmt::from_long(codeword)},
                   {"transmission", pmt::from_long(d_open.at(codeword)->transmissions)},
                   {"crc_ok", pmt::from_bool(result.crc_ok)},
                   {"iterations", pmt::from_double(result.iterations)}});
    d_block.message_port_pub(
        d_port, pmt::cons(meta, pmt::init_u8vector(result.crc_ok ? s.out[codeword].length : 0,
                                                   s.output<uint8_t>(codeword))));
}

void decoder_output::record(subframe &s, int rnti, int layers, int codewords,
                            const ltea_sch_result *results)
{
    std::vector<pmt::pmt_t> passed;
    std::vector<pmt::pmt_t> numbers;
    int bits = 0;
    for (int q = 0; q < codewords; q++) {
        harq_receiver::block &stored = *d_open.at(q);
        publish(s, rnti, q, results[q]);
        const bool first = stored.transmissions == 1;
        const bool delivered = results[q].crc_ok && std::exchange(stored.open, false);
        passed.push_back(pmt::from_bool(results[q].crc_ok));
        numbers.push_back(pmt::from_long(delivered ? stored.number : -1));
        (first ? d_statistics.blocks : d_statistics.retransmissions)++;
        d_statistics.block_errors += first && !results[q].crc_ok;
        bits += delivered ? stored.tbs : 0;
    }
    d_statistics.bits += bits;
    d_statistics.grants++;
    d_statistics.layers += layers;
    s.tag = with(s.tag, {{"crc_ok", from_list(passed)},
                         {"numbers", from_list(numbers)},
                         {"bits", pmt::from_long(bits)}});
}

void decoder_output::close(subframe &s)
{
    const int64_t oldest = d_harq.settle(s.tti, lookup(s.tag, "last") != nullptr);
    s.tag = with(s.tag, {{"oldest_open", pmt::from_long(oldest)}});
    d_statistics.subframes++;
    d_statistics.lost_blocks = d_harq.lost();
    const std::lock_guard<std::mutex> lock(d_mutex);
    d_published = d_statistics;
}

decoder_statistics decoder_output::statistics() const
{
    const std::lock_guard<std::mutex> lock(d_mutex);
    return d_published;
}

} // namespace gr::ltea
