// The receiver's side of HARQ: soft buffers, and numbers that put blocks back in their first order.
#pragma once

#include "core/c_api.h"

#include <ltea/uplink_grant.h>

#include <array>

namespace gr::ltea
{

class harq_receiver
{
public:
    struct block {
        owner<ltea_soft_buffer> soft{nullptr, ltea_soft_buffer_destroy}; ///< null without HARQ
        int capacity = 0;
        int tbs = 0;
        int soft_buffer_bits = 0;
        int ndi = -1;
        int transmissions = 0;
        int64_t number = 0;
        int64_t first_tti = 0;
        bool open = false; ///< neither delivered nor given up
    };

    explicit harq_receiver(int max_transmissions);

    /// The block that a codeword carries, with this transmission counted.
    template <class Plan>
    block &find(const Plan &plan, int codeword, int64_t tti);

    /// Gives up the blocks that can no longer come, and returns the lowest number that is still
    /// open or to come. The end of the stream closes the rest, which do not count as lost.
    int64_t settle(int64_t tti, bool at_end);

    uint64_t lost() const { return d_lost; }

private:
    void give_up(block &b);

    const int d_max_transmissions;
    // The last two serve grants without a process.
    std::array<block, (LTEA_HARQ_PROCESSES + 1) * size_t{LTEA_MAX_CODEWORDS}> d_blocks;
    int64_t d_next_number = 0;
    uint64_t d_lost = 0;
};

} // namespace gr::ltea
