#pragma once

#include <gnuradio/ltea/subframe_block.h>
#include <ltea/harq.h>

namespace gr::ltea
{

/// Takes the transport blocks of `rnti` from a schedule, and codes them.
class LTEA_API dlsch_encoder : public subframe_block
{
public:
    using sptr = std::shared_ptr<dlsch_encoder>;
    static sptr make(const ltea_cell &cell, int rnti = 100, int codewords = 1);

protected:
    using subframe_block::subframe_block;
};

struct decoder_statistics {
    uint64_t subframes = 0;
    uint64_t grants = 0;
    uint64_t layers = 0;       ///< summed over the grants
    uint64_t blocks = 0;       ///< first transmissions
    uint64_t block_errors = 0; ///< among those
    uint64_t retransmissions = 0;
    uint64_t lost_blocks = 0; ///< that never passed
    uint64_t bits = 0;        ///< of the blocks that passed

    static decoder_statistics of(const ltea_harq_rx_status &s)
    {
        return {s.subframes,    s.grants,          s.layers,      s.blocks,
                s.block_errors, s.retransmissions, s.lost_blocks, s.bits};
    }
};

/// Decodes LLRs to transport blocks, which also leave as PDUs on the port "blocks".
/// It combines the transmissions of each HARQ process, and gives a block up after the last.
class LTEA_API dlsch_decoder : public subframe_block
{
public:
    using sptr = std::shared_ptr<dlsch_decoder>;
    static sptr make(const ltea_cell &cell, int codewords = 1,
                     int max_iterations = LTEA_DEFAULT_ITERATIONS, int max_transmissions = 4);

    virtual decoder_statistics statistics() const = 0;

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
