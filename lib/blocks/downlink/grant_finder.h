// How a receiver comes by its UE's grant: from the tag, from PDCCH, or standing.
#pragma once

#include "core/pdsch_block.h"
#include "downlink/control_messages.h"

namespace gr::ltea
{

class grant_finder
{
public:
    grant_finder(const ltea_cell &cell, int rnti, const std::optional<grant> &standing);

    /// Replaces the tag's "grants" by the UE's own "grant", if it has one.
    std::optional<grant> pick(subframe_block::subframe &s) const;

    /// The same from these grants, and not from the tag's.
    std::optional<grant> pick(subframe_block::subframe &s, const std::vector<grant> &grants) const;

private:
    grant decoded(grant g) const;

    const ltea_cell d_cell;
    const int d_rnti;
    std::optional<grant> d_standing;
};

/// Reads one UE's control channels, and reports on the block's message port "control".
class control_reader
{
public:
    control_reader(gr::basic_block &block, const ltea_cell &cell, const ltea_ue_config &ue,
                   int antennas, const std::vector<ltea_phich> &phich);

    /// The UE's downlink grant, or none.
    std::vector<grant> read(const subframe_block::subframe &s);

    const ltea_crs_channel *channel() const { return d_region.channel(); }

private:
    const pmt::pmt_t d_port = pmt::intern("control");
    gr::basic_block &d_block;
    const ltea_cell d_cell;
    const ltea_ue_config d_ue;
    const std::vector<ltea_phich> d_phich;
    control_region d_region;
    ltea_dci_memory d_memory{};
};

} // namespace gr::ltea
