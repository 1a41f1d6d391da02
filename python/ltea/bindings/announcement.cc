// The functions under config/announcement.py, and the way back from the C structures of a UE's
// schemes to the fields of their descriptions.
#include "announcement.h"

#include "bindings.h"
#include "core/ue_schemes.h"
#include "srs.h"

#include <ltea/codebook.h>

namespace gr::ltea::python
{
namespace
{

using blocks = std::vector<std::pair<int, py::bytes>>;
using matrix = std::vector<std::vector<gr_complex>>;

template <class T>
py::tuple tuple_of(const T *first, int count)
{
    return py::cast(std::vector<T>(first, first + count));
}

std::string letters_of(int groups)
{
    std::string letters;
    for (const int letter : members(groups, 'A'))
        letters += static_cast<char>(letter);
    return letters;
}

py::object layout_of(const ltea_pilot_layout &layout)
{
    if (const std::string name = name_of(layout); name != CUSTOM)
        return py::str(name);
    py::list covers;
    for (int pilot = 0; pilot < LTEA_PILOTS; pilot++) {
        if (layout.group[pilot] == 0)
            covers.append(tuple_of(layout.cover[pilot], LTEA_PILOT_SYMBOLS));
    }
    return config_class("PilotLayout")(
        covers,
        py::make_tuple(tuple_of(layout.subcarriers[0], LTEA_PILOT_SUBCARRIERS),
                       tuple_of(layout.subcarriers[1], LTEA_PILOT_SUBCARRIERS)),
        tuple_of(layout.symbols, LTEA_PILOT_SYMBOLS), layout.alternate);
}

py::object row_of(const ltea_pilot_row &row)
{
    static const std::array modes{"", "SU", "MU", "SU MU"};
    if (row.layers == 0)
        return py::none();
    const std::vector<int> pilots(row.pilots, row.pilots + row.layers);
    return config_class("PilotRow")(transformed(pilots, [](int pilot) { return pilot + 1; }),
                                    letters_of(row.cdm_groups), row.occ_length, modes.at(row.modes),
                                    row.n_scid, row.codewords);
}

py::object table_of(const ltea_pilot_table &table)
{
    const ltea_pilot_fields &f = table.fields;
    if (f.form != LTEA_SIGNAL_ROWS) {
        py::dict fields("with_use"_a = f.with_use, "with_cover"_a = f.with_occ,
                        "layers"_a = std::max(f.layers, 1), "with_scid"_a = f.with_scid);
        if (!f.with_use) {
            fields["groups"] = letters_of(f.cdm_groups);
            fields["occ"] = f.occ_length;
        }
        return config_class("ExplicitSignalling")(std::string(table.name), **fields);
    }
    if (std::string(table.name) != CUSTOM)
        return py::str(table.name);
    return config_class("PilotTable")(
        transformed(std::vector(table.rows, table.rows + table.size), row_of), CUSTOM);
}

matrix square_of(const ltea_cf (&cover)[LTEA_SLOT_SYMBOLS][LTEA_SLOT_SYMBOLS], int size)
{
    matrix rows;
    for (int row = 0; row < size; row++)
        rows.emplace_back(cover[row], cover[row] + size);
    return rows;
}

py::object structure_of(const ltea_pucch_structure &s, bool is_ack)
{
    if (const std::string name = name_of(s, is_ack); name != CUSTOM)
        return py::str(name);
    const int pilots = __builtin_popcount(s.pilots);
    const py::object kind = config_class("PucchStructure");
    return is_ack ? kind(members(s.pilots, 0), s.symbols, square_of(s.pilot_cover, pilots),
                         square_of(s.data_cover, s.symbols - pilots))
                  : kind(members(s.pilots, 0), s.symbols);
}

py::object pucch_of(const ltea_pucch_scheme &s)
{
    static const std::array hoppings{"symbol", "slot", "none"};
    const int root = zadoff_chu_root(s);
    py::object base = py::str(root ? "zadoff_chu" : "lte");
    if (!root && s.base[0] != ltea_cf{})
        base = tuple_of(s.base, LTEA_PRB_SUBCARRIERS);
    return config_class("PucchScheme")(structure_of(s.ack, true), structure_of(s.cqi, false),
                                       s.shifts ? s.shifts : 6, base, std::max(root, 1),
                                       hoppings.at(s.hopping), s.joint, s.dft_spread);
}

std::vector<std::string> splits_of(const ltea_layer_mapping (&table)[LTEA_MAX_LAYERS])
{
    std::vector<std::string> splits;
    for (const ltea_layer_mapping &mapping : table) {
        std::string text;
        for (int q = 0; q < mapping.codewords; q++)
            text += (q ? "+" : "") + std::to_string(mapping.layers_of[q]);
        if (!text.empty())
            splits.push_back(text);
    }
    return splits;
}

py::object mappings_of(const ltea_layer_mappings &own)
{
    std::vector<std::vector<std::string>> tables;
    for (const auto &table : own.tables)
        tables.push_back(splits_of(table));
    while (!tables.empty() && tables.back().empty())
        tables.pop_back();
    return config_class("LayerMapping")(
        splits_of(own.data), splits_of(own.report), tables,
        tuple_of(own.data_in_dci.numbers, own.data_in_dci.count),
        tuple_of(own.report_in_dci.numbers, own.report_in_dci.count));
}

/// Those that the MIB does not have.
py::dict fields_of(const ltea_cell &c)
{
    return py::dict(
        "csi_rs_ports"_a = c.csi_rs_ports, "csi_rs_config"_a = c.csi_rs_config,
        "csi_rs_subframe_config"_a = c.csi_rs_subframe_config,
        "zp_csi_rs_bitmap"_a = c.zp_csi_rs_bitmap,
        "zp_csi_rs_subframe_config"_a = c.zp_csi_rs_subframe_config,
        "prb_bundling"_a = c.prb_bundling, "pilot_table"_a = table_of(c.pilot_table),
        "pilot_layout"_a = layout_of(c.pilot_layout), "pucch_delta_shift"_a = c.pucch_delta_shift,
        "pucch_n_cs1"_a = c.pucch_n_cs1, "pucch_n_rb2"_a = c.pucch_n_rb2,
        "group_hopping"_a = c.group_hopping, "sequence_hopping"_a = c.sequence_hopping,
        "delta_ss"_a = c.delta_ss, "cyclic_shift"_a = c.cyclic_shift,
        "pusch_hopping_offset"_a = c.pusch_hopping_offset, "pusch_subbands"_a = c.pusch_subbands,
        "p_b"_a = c.p_b < 0 ? std::nullopt : std::optional(c.p_b),
        "pucch_scheme"_a = pucch_of(c.pucch_scheme),
        "layer_mapping"_a = mappings_of(c.layer_mappings),
        "harq_delay"_a = c.harq_delay ? std::optional(c.harq_delay) : std::nullopt,
        "joint_mcs"_a = c.joint_mcs);
}

py::object or_none(const precoder_list &subset)
{
    return subset.empty() ? py::none() : py::cast(subset);
}

py::dict fields_of(const ltea_ue_config &ue)
{
    const auto subset = subset_of(ue.cycled_ports, [&](int rank, int pmi) {
        return (ue.subset.excluded[rank - 1][pmi / 32] >> pmi % 32 & 1) != 0;
    });
    return py::dict("mode"_a = ue.mode, "qam256"_a = ue.qam256, "uplink_ports"_a = ue.uplink_ports,
                    "cycled_ports"_a = ue.cycled_ports, "subset"_a = or_none(subset));
}

py::object csi_of(const ltea_ue_schemes &schemes)
{
    static const std::array scales{"lte", "lte256", "linear"};
    static const std::array criteria{"throughput", "capacity", "information"};
    const ltea_csi_config &c = schemes.csi;
    if (!schemes.has_csi)
        return py::none();
    return config_class("CsiConfig")(
        "source"_a = c.use_crs ? "crs" : "csi_rs", "max_rank"_a = c.max_rank,
        "criterion"_a = criteria.at(c.criterion), "cycling"_a = c.cycling,
        "subset"_a = or_none(subset_of(schemes)), "scale"_a = scales.at(c.scale),
        "mapping"_a = c.mapping, "rotation"_a = c.rotation, "differential"_a = c.differential,
        "joint_rank"_a = c.joint_rank, "subbands"_a = c.subbands, "period"_a = c.period,
        "offset"_a = c.offset, "rank_interval"_a = c.rank_interval);
}

blocks announce(py::handle given, int shift_mode)
{
    ltea_ue_schemes s{};
    s.cell = converted<ltea_cell>(given.attr("cell"), "Cell");
    s.ue = converted<ltea_ue_config>(given.attr("ue"), "UeConfig");
    s.has_csi = !given.attr("csi").is_none();
    if (s.has_csi)
        s.csi = converted<ltea_csi_config>(given.attr("csi"), "CsiConfig");
    s.cqi_resource = field<int>(given, "cqi_resource");
    s.has_ack_resource = !given.attr("ack_resource").is_none();
    s.ack_resource = s.has_ack_resource ? field<int>(given, "ack_resource") : 0;
    s.shift_mode = shift_mode;
    s.delta = field<int>(given, "delta");
    s.comb = field<int>(given, "comb");
    s.occ = field<bool>(given, "occ");
    s.per_antenna = field<bool>(given, "per_antenna");
    s.diversity = field<bool>(given, "diversity");
    s.hopping = field<bool>(given, "hopping");
    s.has_srs = !given.attr("srs").is_none();
    if (s.has_srs) {
        s.srs_common = common_from(given.attr("srs_common"), s.cell);
        s.srs = srs_from(given.attr("srs"), s.cell, s.srs_common);
    }
    blocks all;
    const auto keep = [](void *list, int rnti, const uint8_t *bytes, int size) {
        static_cast<blocks *>(list)->emplace_back(
            rnti, py::bytes(reinterpret_cast<const char *>(bytes), size));
    };
    checked(ltea_schemes_announce, &s, +keep, &all);
    return all;
}

/// The arguments of UeSchemes, with dictionaries for the cell and the UE.
py::dict learn(const ltea_cell &cell, const ltea_ue_config &ue, const blocks &all)
{
    const auto reader =
        make_owned(ltea_scheme_reader_create, ltea_scheme_reader_destroy, &cell, &ue, 1);
    for (const auto &[rnti, block] : all) {
        const std::vector<uint8_t> bytes = bytes_of(block);
        ltea_scheme_reader_take(reader.get(), 0, rnti, bytes.data(),
                                static_cast<int>(bytes.size()));
    }
    ltea_ue_schemes s{};
    while (checked(ltea_scheme_reader_next, reader.get(), 0, &s) > 0) {
    }
    if (s.ue.rnti == 0)
        throw std::invalid_argument("the blocks hold no reconfiguration for RNTI " +
                                    std::to_string(ue.rnti));
    py::dict told(
        "cell"_a = fields_of(s.cell), "ue"_a = fields_of(s.ue), "csi"_a = csi_of(s),
        "cqi_resource"_a = s.cqi_resource,
        "ack_resource"_a = s.has_ack_resource ? std::optional(s.ack_resource) : std::nullopt,
        "shift_mode"_a = s.shift_mode, "delta"_a = s.delta, "comb"_a = s.comb, "occ"_a = s.occ,
        "per_antenna"_a = s.per_antenna, "diversity"_a = s.diversity, "hopping"_a = s.hopping);
    if (s.has_srs) {
        const ltea_srs_config &c = s.srs;
        told["srs_common"] =
            config_class("SrsCommon")(s.srs_common.bandwidth_config, s.srs_common.subframe_config);
        told["srs"] =
            config_class("SrsConfig")(c.ports, c.config_index, c.bandwidth, c.hopping_bandwidth,
                                      c.position, c.comb, c.cyclic_shift);
    }
    return told;
}

} // namespace

void bind_announcement(py::module_ &m)
{
    m.def("announce_schemes", announce);
    m.def("learn_schemes", learn);
}

} // namespace gr::ltea::python
