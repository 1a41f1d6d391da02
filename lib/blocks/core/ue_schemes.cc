#include "core/ue_schemes.h"

#include "core/dictionary.h"

#include <ltea/codebook.h>

#include <algorithm>
#include <array>

namespace gr::ltea
{
namespace
{

/// What has crossed the air is as it was sent to within rounding.
bool alike(const ltea_cf *a, const ltea_cf *b, int count)
{
    return std::equal(a, a + count, b,
                      [](ltea_cf x, ltea_cf y) { return std::abs(x - y) < 1e-5F; });
}

bool alike(const ltea_pilot_layout &a, const ltea_pilot_layout &b)
{
    bool same = a.alternate == b.alternate &&
                std::equal(std::begin(a.symbols), std::end(a.symbols), b.symbols);
    for (int pilot = 0; pilot < LTEA_PILOTS; pilot++) {
        const int *own = a.subcarriers[a.group[pilot]];
        same = same && alike(a.cover[pilot], b.cover[pilot], LTEA_PILOT_SYMBOLS) &&
               std::equal(own, own + LTEA_PILOT_SUBCARRIERS, b.subcarriers[b.group[pilot]]);
    }
    return same;
}

bool alike(const ltea_pucch_structure &a, const ltea_pucch_structure &b, bool with_covers)
{
    bool same = a.symbols == b.symbols && a.pilots == b.pilots;
    for (int row = 0; with_covers && row < LTEA_SLOT_SYMBOLS; row++)
        same = same && alike(a.pilot_cover[row], b.pilot_cover[row], LTEA_SLOT_SYMBOLS) &&
               alike(a.data_cover[row], b.data_cover[row], LTEA_SLOT_SYMBOLS);
    return same;
}

std::string mapping_name(int number)
{
    static const std::array names{"one-codeword", "lte", "per-layer"};
    return number < static_cast<int>(names.size())
               ? names.at(number)
               : "own" + std::to_string(number - LTEA_MAPPING_OWN + 1);
}

std::vector<std::string> names_of(const ltea_mapping_list &list)
{
    return transformed(std::vector(list.numbers, list.numbers + list.count), mapping_name);
}

bool has_own_mappings(const ltea_layer_mappings &mappings)
{
    const auto given = [](const ltea_layer_mapping &mapping) { return mapping.codewords > 0; };
    const auto has_any = [&](const auto &table) {
        return std::any_of(std::begin(table), std::end(table), given);
    };
    return has_any(mappings.data) || has_any(mappings.report) ||
           std::any_of(std::begin(mappings.tables), std::end(mappings.tables), has_any);
}

std::string agreed_use(const ltea_pilot_fields &fields)
{
    if (fields.form == LTEA_SIGNAL_ROWS || fields.with_use)
        return "none";
    std::string text;
    for (const int letter : members(fields.cdm_groups, 'a'))
        text += static_cast<char>(letter);
    return text + std::to_string(fields.occ_length);
}

/// As the flag takes it, such as 1,2:1.
pmt::pmt_t subset_text(const ltea_ue_schemes &schemes)
{
    const auto pairs = subset_of(schemes);
    const int ports = ltea_csi_ports(&schemes.cell, &schemes.csi);
    std::string text;
    for (const auto &[rank, pmi] : pairs) {
        const auto of_rank = [rank = rank](const auto &pair) { return pair.first == rank; };
        if (std::count_if(pairs.begin(), pairs.end(), of_rank) <
            ltea_codebook_size(ports, rank, nullptr))
            text += "," + std::to_string(rank) + ":" + std::to_string(pmi);
        else if (pmi == 0)
            text += "," + std::to_string(rank);
    }
    return text.empty() ? pmt::PMT_NIL : pmt::intern(text.substr(1));
}

pmt::pmt_t with_reports(const pmt::pmt_t &dict, const ltea_ue_schemes &schemes)
{
    static const std::array scales{"lte", "lte256", "linear"};
    static const std::array criteria{"throughput", "capacity", "information"};
    const ltea_csi_config &csi = schemes.csi;
    return with(dict, {{"report_mapping", mapping_name(csi.mapping)},
                       {"rotation", csi.rotation},
                       {"cqi_scale", scales.at(csi.scale)},
                       {"csi_source", csi.use_crs ? "crs" : "csi_rs"},
                       {"criterion", criteria.at(csi.criterion)},
                       {"joint_rank", csi.joint_rank},
                       {"cycling", csi.cycling && schemes.ue.mode == 9},
                       {"subset", subset_text(schemes)}});
}

} // namespace

std::string name_of(const ltea_pilot_layout &layout)
{
    for (const char *name : {"lte", "walsh", "sparse", "dft", "separate"}) {
        ltea_pilot_layout preset;
        if (ltea_pilot_layout_preset(name, &preset, nullptr) && alike(layout, preset))
            return name;
    }
    return CUSTOM;
}

std::string name_of(const ltea_pucch_structure &structure, bool is_ack)
{
    for (const char *name :
         {"lte", "ack18", "ack12", "ack18_extended", "cqi_spaced", "cqi_spaced_2", "cqi_spaced_3",
          "cqi_two_pilots", "cqi_one_pilot", "cqi_one_pilot_3"}) {
        ltea_pucch_scheme preset{};
        ltea_pucch_scheme_preset(name, &preset, nullptr);
        if (alike(structure, is_ack ? preset.ack : preset.cqi, is_ack))
            return name;
    }
    return CUSTOM;
}

int zadoff_chu_root(const ltea_pucch_scheme &scheme)
{
    for (const int root : {1, 5, 7, 11}) {
        std::array<ltea_cf, LTEA_PRB_SUBCARRIERS> base{};
        ltea_pucch_zadoff_chu(root, base.data(), nullptr);
        if (alike(scheme.base, base.data(), LTEA_PRB_SUBCARRIERS))
            return root;
    }
    return 0;
}

precoder_list subset_of(int ports, const std::function<bool(int, int)> &excluded)
{
    precoder_list pairs;
    bool restricted = false;
    for (int rank = 1; rank <= ports; rank++) {
        for (int pmi = 0; pmi < ltea_codebook_size(ports, rank, nullptr); pmi++) {
            if (excluded(rank, pmi))
                restricted = true;
            else
                pairs.emplace_back(rank, pmi);
        }
    }
    return restricted ? pairs : precoder_list{};
}

precoder_list subset_of(const ltea_ue_schemes &schemes)
{
    return subset_of(schemes.has_csi ? ltea_csi_ports(&schemes.cell, &schemes.csi) : 0,
                     [&](int rank, int pmi) { return schemes.csi.excluded[rank - 1][pmi]; });
}

pmt::pmt_t with_schemes(const pmt::pmt_t &dict, const ltea_cell &cell)
{
    static const std::array hoppings{"symbol", "slot", "none"};
    const ltea_pucch_scheme &pucch = cell.pucch_scheme;
    const int root = zadoff_chu_root(pucch);
    const bool own_base = pucch.base[0] != ltea_cf{};
    const ltea_pilot_fields &fields = cell.pilot_table.fields;
    return with(dict, {{"pilot_table", std::string(cell.pilot_table.name)},
                       {"agreed_use", agreed_use(fields)},
                       {"signal_cover", fields.with_occ},
                       {"pilot_layout", name_of(cell.pilot_layout)},
                       {"pucch_scheme", name_of(pucch.ack, true)},
                       {"pucch_cqi", name_of(pucch.cqi, false)},
                       {"pucch_shifts", pucch.shifts ? pucch.shifts : 6},
                       {"pucch_base", root       ? "zadoff_chu"
                                      : own_base ? CUSTOM
                                                 : "lte"},
                       {"pucch_root", std::max(root, 1)},
                       {"pucch_hopping", hoppings.at(pucch.hopping)},
                       {"joint_ack", pucch.joint},
                       {"dft_spread", pucch.dft_spread},
                       {"layer_mapping", has_own_mappings(cell.layer_mappings) ? CUSTOM : "lte"},
                       {"data_mappings", names_of(cell.layer_mappings.data_in_dci)},
                       {"report_mappings", names_of(cell.layer_mappings.report_in_dci)},
                       {"joint_mcs", cell.joint_mcs}});
}

pmt::pmt_t with_schemes(const pmt::pmt_t &dict, const ltea_ue_schemes &s)
{
    static const std::array modes{"lte", "shift", "cover_first", "shift_and_cover",
                                  "shift_and_pairs"};
    const char *mimo = s.diversity ? "diversity" : s.per_antenna ? "per-antenna" : "precoded";
    return with(with_reports(with_schemes(with(dict, {{"mode", s.ue.mode}}), s.cell), s),
                {{"ack_resource", s.has_ack_resource ? "configured" : "cce"},
                 {"sortd", s.sortd},
                 {"cyclic_shift", s.cell.cyclic_shift},
                 {"shift_mode", modes.at(s.shift_mode)},
                 {"delta", s.delta ? pmt::from_long(s.delta) : pmt::PMT_NIL},
                 {"comb", s.comb != 0},
                 {"uplink_mimo", mimo},
                 {"slot_hopping", s.hopping}});
}

} // namespace gr::ltea
