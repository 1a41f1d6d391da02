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
constexpr const char *SECOND_RESOURCES_KEY = "pucch_second_resources";

inline int antenna_ports(const ue_list &ues)
{
    return std::any_of(ues.begin(), ues.end(), [](const auto &ue) { return ue.sortd; }) ? 2 : 1;
}

inline const ue_list &valid_ues(const ltea_cell &cell, const ue_list &ues)
{
    const int count = in_range("the number of UEs", static_cast<int>(ues.size()), 1, 4096);
    checked(ltea_pucch_check, &valid(cell), ues.data(), count);
    int on_format_3 = 0;
    int with_sortd = 0;
    for (const ltea_pucch_ue &ue : ues) {
        if (ue.format == LTEA_PUCCH_3) {
            in_range("ack_bits, in a stream of shorts,", ue.ack_bits, 1, 15);
            on_format_3++;
        } else if (ue.sortd) {
            with_sortd++;
        }
    }
    in_range("the number of UEs on format 3", on_format_3, 0, int{LTEA_MAX_PUCCH3_UES});
    in_range("the number of UEs with SORTD", with_sortd, 0, int{LTEA_MAX_SORTD_UES});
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
    const auto follow = [&](const char *key, const char *length, int ltea_pucch_ue::*member) {
        if (const pmt::pmt_t value = lookup(tag, key)) {
            const std::vector<int> resources = to_ints(value, key);
            expect_count(length, resources.size(), ues.size());
            for (size_t i = 0; i < ues.size(); i++)
                ues[i].*member = resources[i];
        }
    };
    follow(RESOURCES_KEY, "the length of pucch_resources", &ltea_pucch_ue::resource);
    follow(SECOND_RESOURCES_KEY, "the length of pucch_second_resources",
           &ltea_pucch_ue::second_resource);
    return ues;
}

} // namespace gr::ltea
