#pragma once

#include <gnuradio/ltea/subframe_block.h>

#include <optional>

namespace gr::ltea
{

/// Turns the CRC results of each subframe into the ACK field that is due `delay` subframes later:
/// a bit for each codeword, or LTEA_DTX without a grant. By default the delay is the cell's.
class LTEA_API ack_generator : public subframe_block
{
public:
    using sptr = std::shared_ptr<ack_generator>;
    static sptr make(const ltea_cell &cell, int codewords = 1,
                     std::optional<int> delay = std::nullopt);

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
