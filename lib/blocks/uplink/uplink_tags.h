// Uplink grants in tags and messages, and the ports that the uplink blocks share.
#pragma once

#include <gnuradio/ltea/uplink_grant.h>

#include "core/pdsch_block.h"

#include <ltea/pusch.h>

namespace gr::ltea
{

/// In order of RNTI, so that the order in which tags arrive cannot change a result.
std::vector<uplink_grant> uplink_grants_of(const pmt::pmt_t &dict);
std::optional<uplink_grant> uplink_grant_of(const pmt::pmt_t &dict, int rnti);
pmt::pmt_t with_uplink_grants(const pmt::pmt_t &dict, const std::vector<uplink_grant> &grants);

/// Throws unless the grants fit the cell in every subframe and have different RNTIs.
const std::vector<uplink_grant> &valid(const ltea_cell &cell,
                                       const std::vector<uplink_grant> &grants);
const uplink_grant &valid(const ltea_cell &cell, const uplink_grant &g);

/// In a stream of control bits: none was sent, or none was heard.
constexpr uint8_t NO_BIT = 0xFF;

inline ports uci_port(const uplink_grant &g)
{
    return repeated({1, g.uci_bits(), false, NO_BIT}, g.uci_bits() > 0);
}

void expect_uci_sizes(const uplink_grant &g, const uplink_grant &made_for);

inline int symbol_count(const ltea_pusch_plan &plan)
{
    return plan.grant.layers * plan.symbols * plan.subcarriers;
}

} // namespace gr::ltea
