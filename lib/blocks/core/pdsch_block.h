// The part that all blocks between a UE's transport blocks and its grids have in common.
#pragma once

#include "core/dictionary.h"
#include "core/function_block.h"

#include <ltea/harq.h>

#include <cstring>
#include <optional>

namespace gr::ltea
{

std::vector<grant> grants_of(const pmt::pmt_t &tag, const ltea_cell &cell);
pmt::pmt_t with_grants(const pmt::pmt_t &tag, const std::vector<grant> &grants);

/// The decoder's verdict on each input's transport block; none without a grant.
std::vector<bool> crc_results_of(const subframe &s);

/// The grants of a schedule on input 0, with their transport blocks. They borrow from both.
std::vector<ltea_assignment> assignments_in(const subframe &s, const std::vector<grant> &grants,
                                            size_t length);
/// The tag with no more of its grants than a DCI would tell.
pmt::pmt_t as_signalled(const pmt::pmt_t &tag);

void expect_length(const subframe &s, size_t input, int length);
void expect_ports(const char *what, int needed, size_t present);

/// The plan borrows `cell`.
inline ltea_pdsch_plan plan_of(const ltea_cell &cell, const grant &g, int tti)
{
    const grant spelled_out = g.in(cell);
    ltea_pdsch_plan plan;
    checked(ltea_pdsch_plan_make, &cell, &spelled_out, tti, &plan);
    return plan;
}

/// The plan of the tag's "grant", if it has one.
std::optional<ltea_pdsch_plan> plan_in(const subframe &s, const ltea_cell &cell);

/// The block calls `work` with each subframe and the plan of its grant, and idles without one.
template <class Interface, class Function>
typename Interface::sptr make_pdsch_block(const block_layout &layout, const ltea_cell &cell,
                                          Function work)
{
    auto process = [cell, work = std::move(work)](auto &, subframe &s) mutable {
        const std::optional<ltea_pdsch_plan> plan = plan_in(s, cell);
        if (plan)
            work(s, *plan);
        return plan ? outcome::done : outcome::idle;
    };
    return make_block<Interface>(layout, std::move(process));
}

/// Unused layers carry zeros, so that stock blocks can take all layers side by side.
inline void pad_layers(subframe &s, size_t first_port, size_t port_count, int layers, int n_re,
                       size_t item_size)
{
    for (size_t layer = 0; layer < port_count; layer++) {
        s.out[first_port + layer].length = n_re;
        if (layer >= static_cast<size_t>(layers))
            std::memset(s.out[first_port + layer].data, 0, n_re * item_size);
    }
}

} // namespace gr::ltea
