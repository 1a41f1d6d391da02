#pragma once

#include <gnuradio/ltea/subframe_block.h>

namespace gr::ltea
{

/// Turns decoded transport blocks back into the transmitter's PDUs, in order, on the port "pdus".
/// Those with a missing part are counted by dropped() and named on the port "lost".
class LTEA_API pdu_reassembler : public subframe_block
{
public:
    using sptr = std::shared_ptr<pdu_reassembler>;
    static sptr make(const ltea_cell &cell, int codewords = 1);

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
