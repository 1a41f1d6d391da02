// The descriptions of schemes.py as C structures, and pilot signalling.
#include "bindings.h"

namespace gr::ltea::python
{
namespace
{

using matrix = std::vector<std::vector<gr_complex>>;

bool is_name(py::handle value)
{
    return py::isinstance<py::str>(value);
}

int groups_from(const std::string &letters)
{
    int groups = 0;
    for (const char letter : letters)
        groups |= 1 << choose("a group", {letter}, {"A", "B", "C", "D"});
    return groups;
}

std::string letters_of(int groups)
{
    std::string letters;
    for (; groups; groups &= groups - 1)
        letters += static_cast<char>('A' + __builtin_ctz(groups));
    return letters;
}

ltea_pilot_row row_from(const std::vector<int> &pilots, const std::string &groups, int occ,
                        int n_scid)
{
    ltea_pilot_row row{};
    in_range("the number of pilots", pilots.size(), 1, LTEA_MAX_LAYERS);
    for (const int pilot : pilots)
        row.pilots[row.layers++] = pilot - 1;
    row.cdm_groups = groups_from(groups);
    row.occ_length = occ;
    row.n_scid = n_scid;
    return row;
}

ltea_pilot_layout layout_from(py::handle source)
{
    ltea_pilot_layout layout;
    checked(ltea_pilot_layout_preset,
            is_name(source) ? source.cast<std::string>().c_str() : "walsh", &layout);
    if (is_name(source))
        return layout;
    const auto covers = field<matrix>(source, "covers");
    const auto subcarriers = field<std::vector<std::vector<int>>>(source, "subcarriers");
    const auto symbols = field<std::vector<int>>(source, "symbols");
    std::array<int, LTEA_PILOT_GROUPS> next{};
    for (int pilot = 0; pilot < LTEA_PILOTS; pilot++) {
        const int group = layout.group[pilot];
        for (int i = 0; i < LTEA_PILOT_SYMBOLS; i++) {
            layout.cover[pilot][i] = covers.at(next.at(group)).at(i);
            layout.symbols[i] = symbols.at(i);
        }
        for (int i = 0; i < LTEA_PILOT_SUBCARRIERS; i++)
            layout.subcarriers[group][i] = subcarriers.at(group).at(i);
        next.at(group)++;
    }
    layout.alternate = field<bool>(source, "alternate");
    checked(ltea_pilot_layout_check, &layout);
    return layout;
}

void read_rows(py::handle source, ltea_pilot_table &table)
{
    table = {};
    field<std::string>(source, "name").copy(table.name, sizeof table.name - 1);
    in_range("the pilot table's size", py::len(source.attr("rows")), 1, LTEA_MAX_PILOT_ROWS);
    for (const py::handle given : source.attr("rows")) {
        ltea_pilot_row &row = table.rows[table.size++];
        if (given.is_none())
            continue;
        row =
            row_from(field<std::vector<int>>(given, "pilots"), field<std::string>(given, "groups"),
                     field<int>(given, "occ"), field<int>(given, "n_scid"));
        row.modes = 1 + choice(given, "mode", {"SU", "MU", "SU MU"});
        row.codewords = field<int>(given, "codewords");
    }
    checked(ltea_pilot_table_check, &table);
}

void read_table(py::handle source, const ltea_pilot_layout &layout, ltea_pilot_table &table)
{
    if (is_name(source)) {
        checked(ltea_pilot_table_preset, source.cast<std::string>().c_str(), &table);
        ltea_pilot_table_fit(&layout, &table);
    } else if (py::hasattr(source, "rows")) {
        read_rows(source, table);
    } else {
        const ltea_pilot_fields fields{
            static_cast<ltea_signalling_form>(
                1 + choice(source, "form", {"first_and_count", "each_layer", "first_only"})),
            field<bool>(source, "with_use"),
            field<bool>(source, "with_cover"),
            groups_from(field<std::string>(source, "groups")),
            field<int>(source, "occ"),
            field<int>(source, "layers"),
            field_or(source, "with_scid", false)};
        checked(ltea_pilot_table_explicit, &layout, &fields, &table);
    }
}

void read_occ(py::handle source, int length, ltea_cf (&cover)[LTEA_SLOT_SYMBOLS][LTEA_SLOT_SYMBOLS])
{
    checked(ltea_pucch_occ, is_name(source) ? source.cast<std::string>().c_str() : "dft", length,
            cover);
    const matrix rows = is_name(source) ? matrix{} : source.cast<matrix>();
    for (int i = 0; !rows.empty() && i < length * length; i++)
        cover[i / length][i % length] = rows.at(i / length).at(i % length);
}

void read_structure(py::handle source, const std::string &kind, ltea_pucch_scheme &scheme)
{
    ltea_pucch_structure &structure = kind == "ack" ? scheme.ack : scheme.cqi;
    if (is_name(source)) {
        const auto name = source.cast<std::string>();
        checked(ltea_pucch_scheme_preset, name.c_str(), &scheme);
        if (name != "lte" && name.rfind(kind, 0) != 0)
            throw std::invalid_argument(kind + " is '" + name +
                                        "', which is a preset of the other kind");
        return;
    }
    structure.symbols = in_range("symbols", field<int>(source, "symbols"), 2, LTEA_SLOT_SYMBOLS);
    for (const int symbol : field<std::vector<int>>(source, "pilots"))
        structure.pilots |= 1U << in_range("a pilot symbol", symbol, 0, structure.symbols - 1);
    const int pilots = in_range("the number of pilot symbols", __builtin_popcount(structure.pilots),
                                1, structure.symbols - 1);
    read_occ(source.attr("pilot_cover"), pilots, structure.pilot_cover);
    read_occ(source.attr("data_cover"), structure.symbols - pilots, structure.data_cover);
}

ltea_pucch_scheme pucch_scheme_from(py::handle source)
{
    ltea_pucch_scheme scheme{};
    if (is_name(source)) {
        checked(ltea_pucch_scheme_preset, source.cast<std::string>().c_str(), &scheme);
        return scheme;
    }
    read_structure(source.attr("ack"), "ack", scheme);
    read_structure(source.attr("cqi"), "cqi", scheme);
    scheme.shifts = in_range("shifts", field<int>(source, "shifts"), 1, LTEA_PRB_SUBCARRIERS);
    scheme.hopping =
        static_cast<ltea_shift_hopping>(choice(source, "hopping", {"symbol", "slot", "none"}));
    scheme.joint = field<bool>(source, "joint");
    scheme.dft_spread = field<bool>(source, "dft_spread");
    if (!is_name(source.attr("base"))) {
        const auto base = field<std::array<gr_complex, LTEA_PRB_SUBCARRIERS>>(source, "base");
        in_range("the amplitude of base", std::abs(base[0]), 0.5, 2);
        std::copy(base.begin(), base.end(), scheme.base);
    } else if (choice(source, "base", {"lte", "zadoff_chu"}) == 1) {
        checked(ltea_pucch_zadoff_chu, field<int>(source, "root"), scheme.base);
    }
    checked(ltea_pucch_scheme_check, &scheme, LTEA_SLOT_SYMBOLS, false);
    return scheme;
}

using splits = std::vector<std::string>;

void read_splits(const splits &texts, ltea_layer_mapping (&table)[LTEA_MAX_LAYERS])
{
    for (const std::string &text : texts) {
        ltea_layer_mapping mapping;
        checked(ltea_layer_mapping_parse, text.c_str(), 0, &mapping);
        table[ltea_layer_count(&mapping) - 1] = mapping;
    }
}

ltea_layer_mappings mappings_from(py::handle source)
{
    ltea_layer_mappings own{};
    if (is_name(source)) {
        choose("layer_mapping", source.cast<std::string>(), {"lte"});
        return own;
    }
    read_splits(field<splits>(source, "data"), own.data);
    read_splits(field<splits>(source, "report"), own.report);
    const auto tables = field_or(source, "tables", std::vector<splits>{});
    in_range("the number of tables", tables.size(), 0, LTEA_MAPPING_TABLES);
    for (size_t i = 0; i < tables.size(); i++)
        read_splits(tables[i], own.tables[i]);
    for (const auto &[name, list] : {std::pair{"data_in_dci", &own.data_in_dci},
                                     std::pair{"report_in_dci", &own.report_in_dci}}) {
        const auto numbers = field_or(source, name, std::vector<int>{});
        list->count = static_cast<int>(numbers.size());
        std::copy_n(numbers.begin(), std::min<int>(list->count, LTEA_MAPPING_TABLES),
                    list->numbers);
    }
    checked(ltea_layer_mappings_check, &own);
    return own;
}

py::dict decode_pilots(const ltea_cell &cell, int index)
{
    ltea_pilot_row row;
    unsigned co_scheduled = 0;
    checked(ltea_pilot_decode, &cell.pilot_table, index, &row, &co_scheduled);
    py::list pilots;
    py::list ports;
    for (int layer = 0; layer < row.layers; layer++) {
        pilots.append(row.pilots[layer] + 1);
        ports.append(ltea_pilot_port(row.pilots[layer]));
    }
    return py::dict("pilots"_a = py::tuple(pilots), "ports"_a = py::tuple(ports),
                    "groups"_a = letters_of(row.cdm_groups), "occ"_a = row.occ_length,
                    "partners"_a = py::tuple(py::cast(members(co_scheduled, 1))),
                    "n_scid"_a = row.n_scid, "single_user"_a = (row.modes & LTEA_MODE_SU) != 0,
                    "multi_user"_a = (row.modes & LTEA_MODE_MU) != 0);
}

} // namespace

void convert_schemes(py::handle source, ltea_cell &cell)
{
    cell.pilot_layout = layout_from(source.attr("pilot_layout"));
    read_table(source.attr("pilot_table"), cell.pilot_layout, cell.pilot_table);
    cell.pucch_scheme = pucch_scheme_from(source.attr("pucch_scheme"));
    cell.layer_mappings = mappings_from(source.attr("layer_mapping"));
}

void convert(py::handle source, ltea_pilot_rules &rules)
{
    const std::vector<std::string> groups{"any", "A", "B"};
    rules = {false,
             field<bool>(source, "same_overhead"),
             choice(source, "su_group", groups),
             choice(source, "mu_group", groups),
             field<bool>(source, "keep_use"),
             field_or(source, "prefer_scid", false)};
}

void bind_schemes(py::module_ &m)
{
    m.def("check_pilot_rules", [](const ltea_pilot_rules &) {});
    m.def("check_pilot_layout", [](py::handle source) { layout_from(source); });
    m.def("check_pilot_table", [](py::handle source) {
        ltea_pilot_table table;
        read_table(source, layout_from(py::str("walsh")), table);
    });
    m.def("check_pucch_scheme", [](py::handle source) { pucch_scheme_from(source); });
    m.def("check_layer_mapping", [](py::handle source) { mappings_from(source); });
    m.def("check_mapping_pair", [](const ltea_cell &cell, int data, int report) {
        checked(ltea_layer_mappings_check_pair, &cell.layer_mappings, data, report);
    });
    m.def("decode_pilots", decode_pilots);
    m.def("encode_pilots", [](const ltea_cell &cell, const std::vector<int> &pilots,
                              const std::string &groups, int occ, int n_scid) {
        const ltea_pilot_row row = row_from(pilots, groups, occ, n_scid);
        return checked(ltea_pilot_encode, &cell.pilot_table, &row);
    });
    m.def("pilot_indices", [](const ltea_cell &cell) { return cell.pilot_table.size; });
    m.def("pilot_elements", [](const ltea_cell &cell, const std::string &groups) {
        std::array<uint16_t, LTEA_MAX_SYMBOLS> taken{};
        ltea_pilot_groups_mark(&cell.pilot_layout, groups_from(groups), taken.data());
        return taken;
    });
    m.def("layer_split", [](const ltea_cell &cell, int number, int layers) {
        const ltea_layer_mapping mapping = ltea_layer_mapping_in(
            &cell.layer_mappings, in_range("mapping", number, 0, LTEA_MAPPING_LAST),
            valid_layers(layers), 0);
        return std::vector<int>(mapping.layers_of, mapping.layers_of + mapping.codewords);
    });
}

} // namespace gr::ltea::python
