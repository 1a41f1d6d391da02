// What a decoder block says of its transport blocks: in the tag, in messages and in its totals.
#pragma once

#include <gnuradio/ltea/coding.h>

#include "core/harq_receiver.h"

#include <mutex>

namespace gr::ltea
{

class decoder_output
{
public:
    using subframe = subframe_block::subframe;

    /// Registers the block's message output "blocks".
    decoder_output(gr::basic_block &block, int max_transmissions);

    /// Readies output `codeword` for a transport block, and returns the soft buffer for it.
    template <class Plan>
    ltea_soft_buffer *open(subframe &s, const Plan &plan, int codeword, int max_bytes)
    {
        s.out[codeword].length = in_range("the transport block's size in bytes",
                                          plan.formats[codeword].tbs / 8, 1, max_bytes);
        d_open.at(codeword) = &d_harq.find(plan, codeword, s.tti);
        return d_open.at(codeword)->soft.get();
    }

    /// Takes the result of each codeword that was opened.
    void record(subframe &s, int rnti, int layers, int codewords, const ltea_sch_result *results);

    /// Ends a subframe, with a grant or without.
    void close(subframe &s);

    decoder_statistics statistics() const;

private:
    void publish(const subframe &s, int rnti, int codeword, const ltea_sch_result &result);

    const pmt::pmt_t d_port = pmt::intern("blocks");
    gr::basic_block &d_block;
    harq_receiver d_harq;
    std::array<harq_receiver::block *, LTEA_MAX_CODEWORDS> d_open{};
    decoder_statistics d_statistics;
    mutable std::mutex d_mutex;
    decoder_statistics d_published;
};

} // namespace gr::ltea
