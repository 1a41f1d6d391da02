// The short cuts by which a receiver comes by its UE's grant without PDCCH: the tag, or a standing
// grant.
#pragma once

#include "core/pdsch_block.h"

namespace gr::ltea
{

class grant_finder
{
public:
    grant_finder(const ltea_cell &cell, int rnti, const std::optional<grant> &standing);

    /// Replaces the tag's "grants" by the UE's own "grant", if it has one.
    std::optional<grant> pick(subframe &s) const;

private:
    grant decoded(grant g) const;

    const ltea_cell d_cell;
    const int d_rnti;
    std::optional<grant> d_standing;
};

} // namespace gr::ltea
