// What a decoder block says of its transport blocks: on its ports, in the tag and in its totals.
#pragma once

#include <gnuradio/ltea/coding.h>

#include "core/dictionary.h"
#include "core/streams.h"

#include <mutex>

namespace gr::ltea
{

using harq_results = std::array<ltea_harq_result, LTEA_MAX_CODEWORDS>;

/// It has the message output "blocks".
template <class Interface>
class decoder_block : public Interface
{
public:
    decoder_statistics statistics() const override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        return d_statistics;
    }

protected:
    using Interface::Interface;

    /// Puts the transport block of each codeword on the output of that number.
    void write_blocks(subframe &s, int rnti, int codewords, const ltea_harq_result *results)
    {
        std::vector<bool> passed;
        std::vector<int64_t> numbers;
        int bits = 0;
        for (int q = 0; q < codewords; q++) {
            const ltea_harq_result &r = results[q];
            s.out[q].length = r.bytes;
            std::copy_n(r.payload, r.bytes, s.output<uint8_t>(q));
            passed.push_back(r.crc_ok);
            numbers.push_back(r.delivered ? r.number : -1);
            bits += r.delivered ? 8 * r.bytes : 0;
            if (!this->has_subscriber(d_blocks_port))
                continue;
            const pmt::pmt_t meta = make_dict({{"tti", s.tti},
                                               {"rnti", rnti},
                                               {"codeword", q},
                                               {"transmission", r.transmission},
                                               {"crc_ok", r.crc_ok},
                                               {"delivered", r.delivered},
                                               {"iterations", r.iterations}});
            this->message_port_pub(
                d_blocks_port,
                pmt::cons(meta, pmt::init_u8vector(r.crc_ok ? r.bytes : 0, r.payload)));
        }
        s.tag = with(s.tag, {{"crc_ok", passed}, {"numbers", numbers}, {"bits", bits}});
    }

    /// Ends a subframe, with a grant or without, after the entity has advanced.
    void end_subframe(subframe &s, ltea_harq_rx *harq)
    {
        if (lookup(s.tag, "last"))
            ltea_harq_rx_flush(harq);
        const ltea_harq_rx_status now = ltea_harq_rx_status_of(harq);
        s.tag = with(s.tag, {{"oldest_open", now.oldest_open}, {"settled", now.settled}});
        const std::lock_guard<std::mutex> lock(d_mutex);
        d_statistics = decoder_statistics::of(now);
    }

private:
    const pmt::pmt_t d_blocks_port = message_output(*this, "blocks");
    mutable std::mutex d_mutex;
    decoder_statistics d_statistics;
};

} // namespace gr::ltea
