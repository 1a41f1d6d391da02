#pragma once

#include <gnuradio/ltea/subframe_block.h>

namespace gr::ltea
{

/// Turns decoded transport blocks back into the scheduler's PDUs, on the message port "pdus".
/// Those with a missing part are counted by dropped() and named in the log.
class LTEA_API pdu_reassembler : public subframe_block
{
public:
    using sptr = std::shared_ptr<pdu_reassembler>;
    static sptr make(const ltea_cell &cell, int codewords = 1);

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
