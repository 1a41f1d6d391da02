#include "core/harq_receiver.h"

#include <algorithm>

namespace gr::ltea
{

/// If a NACK was heard as an ACK, the block never comes again, and must not hold up the rest.
constexpr int64_t MAX_WAIT_SUBFRAMES = 500;

harq_receiver::harq_receiver(int max_transmissions)
    : d_max_transmissions(in_range("max_transmissions", max_transmissions, 1, 28))
{
}

void harq_receiver::give_up(block &b)
{
    d_lost += b.open;
    b.open = false;
}

template <class Plan>
harq_receiver::block &harq_receiver::find(const Plan &plan, int codeword, int64_t tti)
{
    const auto &g = plan.grant;
    const ltea_sch_format &format = plan.formats[codeword];
    const bool combined = g.harq_process != LTEA_AUTO;
    const int process = combined ? g.harq_process : int{LTEA_HARQ_PROCESSES};
    block &b = d_blocks.at(process * LTEA_MAX_CODEWORDS + g.first_block + codeword);
    // After missed DCIs the NDI can match by chance. Version 0 returns only on a fifth try.
    const bool anew = !b.open && format.rv == 0 && d_max_transmissions <= 4;
    if (!combined || anew || b.ndi != g.ndi[codeword] || b.tbs != format.tbs ||
        b.soft_buffer_bits != format.soft_buffer_bits) {
        give_up(b);
        if (combined && b.capacity < format.tbs) {
            b.soft = make_owned(ltea_soft_buffer_create, ltea_soft_buffer_destroy, format.tbs);
            b.capacity = format.tbs;
        } else if (combined) {
            ltea_soft_buffer_clear(b.soft.get());
        }
        b.tbs = format.tbs;
        b.soft_buffer_bits = format.soft_buffer_bits;
        b.ndi = g.ndi[codeword];
        b.transmissions = 0;
        b.number = d_next_number++;
        b.first_tti = tti;
        b.open = true;
    }
    b.transmissions++;
    return b;
}

template harq_receiver::block &harq_receiver::find(const ltea_pdsch_plan &, int, int64_t);
template harq_receiver::block &harq_receiver::find(const ltea_pusch_plan &, int, int64_t);

int64_t harq_receiver::settle(int64_t tti, bool at_end)
{
    int64_t oldest = d_next_number;
    for (block &b : d_blocks) {
        if (!b.soft || b.transmissions >= d_max_transmissions ||
            tti - b.first_tti > MAX_WAIT_SUBFRAMES)
            give_up(b);
        b.open = b.open && !at_end;
        if (b.open)
            oldest = std::min(oldest, b.number);
    }
    return oldest;
}

} // namespace gr::ltea
