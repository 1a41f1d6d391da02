// The UEs of the PUCCH blocks, and their resources in the subframe tag.
#pragma once

#include "core/dictionary.h"
#include "core/streams.h"

#include <ltea/pucch.h>

#include <algorithm>

namespace gr::ltea
{

using ue_list = std::vector<ltea_pucch_ue>;

constexpr const char *RESOURCES_KEY = "pucch_resources";

inline const ue_list &valid_ues(const ltea_cell &cell, const ue_list &ues)
{
    const int count = in_range("the number of UEs", static_cast<int>(ues.size()), 1, 4096);
    checked(ltea_pucch_check, &valid(cell), ues.data(), count);
    return ues;
}

/// The ACK fields if a format has them, and then the CQI fields.
inline ports ack_and_cqi_ports(const ue_list &ues, bool with_cqi)
{
    const auto has_ack = [](const ltea_pucch_ue &ue) { return ltea_pucch_has_ack(ue.format); };
    return field_ports(ues.size(), with_cqi + std::any_of(ues.begin(), ues.end(), has_ack));
}

/// The UEs with the resources that the tag gives them, if it does. -1 is none.
inline ue_list as_tagged(ue_list ues, const pmt::pmt_t &tag)
{
    if (const pmt::pmt_t value = lookup(tag, RESOURCES_KEY)) {
        const std::vector<int> resources = to_ints(value, RESOURCES_KEY);
        expect_count("the length of pucch_resources", resources.size(), ues.size());
        for (size_t i = 0; i < ues.size(); i++)
            ues[i].resource = resources[i];
    }
    return ues;
}

} // namespace gr::ltea
