#include "core/decoder_output.h"

#include "core/dictionary.h"

namespace gr::ltea
{

decoder_output::decoder_output(gr::basic_block &block) : d_block(block)
{
    block.message_port_register_out(d_port);
}

void decoder_output::write(subframe_block::subframe &s, int rnti, int codewords,
                           const ltea_harq_result *results)
{
    std::vector<pmt::pmt_t> passed;
    std::vector<pmt::pmt_t> numbers;
    int bits = 0;
    for (int q = 0; q < codewords; q++) {
        const ltea_harq_result &r = results[q];
        s.out[q].length = r.bytes;
        std::copy_n(r.payload, r.bytes, s.output<uint8_t>(q));
        passed.push_back(pmt::from_bool(r.crc_ok));
        numbers.push_back(pmt::from_long(r.delivered ? r.number : -1));
        bits += r.delivered ? 8 * r.bytes : 0;
        if (pmt::is_null(d_block.message_subscribers(d_port)))
            continue;
        const pmt::pmt_t meta = make_dict({{"tti", s.tti},
                                           {"rnti", rnti},
                                           {"codeword", q},
                                           {"transmission", r.transmission},
                                           {"crc_ok", r.crc_ok},
                                           {"delivered", r.delivered},
                                           {"iterations", r.iterations}});
        d_block.message_port_pub(
            d_port, pmt::cons(meta, pmt::init_u8vector(r.crc_ok ? r.bytes : 0, r.payload)));
    }
    s.tag = with(s.tag, {{"crc_ok", passed}, {"numbers", numbers}, {"bits", bits}});
}

void decoder_output::close(subframe_block::subframe &s, ltea_harq_rx *harq)
{
    if (lookup(s.tag, "last"))
        ltea_harq_rx_flush(harq);
    const ltea_harq_rx_status now = ltea_harq_rx_status_of(harq);
    s.tag = with(s.tag, {{"oldest_open", now.oldest_open}, {"settled", now.settled}});
    const std::lock_guard<std::mutex> lock(d_mutex);
    d_statistics = decoder_statistics::of(now);
}

decoder_statistics decoder_output::statistics() const
{
    const std::lock_guard<std::mutex> lock(d_mutex);
    return d_statistics;
}

} // namespace gr::ltea
