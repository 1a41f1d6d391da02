// What a UE has been told, in the names of the options that set it.
#pragma once

#include <ltea/scheme_reader.h>

#include <gnuradio/ltea/api.h>
#include <pmt/pmt.h>

#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace gr::ltea
{

constexpr const char *CUSTOM = "custom";

/// The name of the preset that each is, or CUSTOM.
LTEA_API std::string name_of(const ltea_pilot_layout &layout);
LTEA_API std::string name_of(const ltea_pucch_structure &structure, bool is_ack);

/// The root of the scheme's Zadoff-Chu base sequence, or 0 if it has another.
LTEA_API int zadoff_chu_root(const ltea_pucch_scheme &scheme);

/// The ranks and PMIs of so many `ports` that are not `excluded`, or those that a UE may report.
/// The list is empty if those are all.
using precoder_list = std::vector<std::pair<int, int>>;
LTEA_API precoder_list subset_of(int ports, const std::function<bool(int, int)> &excluded);
LTEA_API precoder_list subset_of(const ltea_ue_schemes &schemes);

/// Add to `dict` the cell's part, and all.
pmt::pmt_t with_schemes(const pmt::pmt_t &dict, const ltea_cell &cell);
pmt::pmt_t with_schemes(const pmt::pmt_t &dict, const ltea_ue_schemes &schemes);

} // namespace gr::ltea
