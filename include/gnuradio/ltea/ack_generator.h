#pragma once

#include <gnuradio/ltea/subframe_block.h>

namespace gr::ltea
{

/// Turns the CRC results of each subframe into the ACK field that is due `delay` subframes later:
/// a bit for each codeword, or LTEA_DTX without a grant.
class LTEA_API ack_generator : public subframe_block
{
public:
    using sptr = std::shared_ptr<ack_generator>;
    static sptr make(const ltea_cell &cell, int codewords = 1, int delay = 4);

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
