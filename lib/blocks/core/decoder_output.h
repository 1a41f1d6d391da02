// What a decoder block says of its transport blocks: on its ports, in the tag and in its totals.
#pragma once

#include <gnuradio/ltea/coding.h>

#include <ltea/harq.h>

#include <array>
#include <mutex>

namespace gr::ltea
{

using harq_results = std::array<ltea_harq_result, LTEA_MAX_CODEWORDS>;

class decoder_output
{
public:
    /// Registers the block's message output "blocks".
    explicit decoder_output(gr::basic_block &block);

    /// Puts the transport block of each codeword on the output of that number.
    void write(subframe_block::subframe &s, int rnti, int codewords,
               const ltea_harq_result *results);
    /// Ends a subframe, with a grant or without, after the entity has advanced.
    void close(subframe_block::subframe &s, ltea_harq_rx *harq);
    decoder_statistics statistics() const;

private:
    const pmt::pmt_t d_port = pmt::intern("blocks");
    gr::basic_block &d_block;
    mutable std::mutex d_mutex;
    decoder_statistics d_statistics;
};

} // namespace gr::ltea
