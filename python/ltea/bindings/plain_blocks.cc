// The forms that blocks take without a cell. Each is a second constructor of its class, which an
// argument of its own selects. Most come first, since the other one refuses what is not a Cell.
#include "bindings.h"

#include <gnuradio/ltea/grid_adapters.h>
#include <gnuradio/ltea/mmse_detector.h>
#include <gnuradio/ltea/pilots.h>
#include <gnuradio/ltea/pucch.h>

namespace gr::ltea::python
{
namespace
{

template <class Block>
block_class<Block> bound(const py::module_ &m, const char *name)
{
    return py::reinterpret_borrow<block_class<Block>>(m.attr(name));
}

/// A Cell reads presets, files and scheme objects alike.
ltea_cell cell_with(const py::dict &fields)
{
    return config_class("Cell")(**fields).cast<ltea_cell>();
}

pucch_pair pair_of(const std::vector<int> &resources, const py::object &format, int bits,
                   const py::object &scheme, int delta_shift, int cell_id)
{
    const auto ue_on = [&](int resource) {
        const char *width = format.equal(py::str("3")) ? "ack_bits" : "cqi_bits";
        py::dict fields("resource"_a = resource);
        fields[width] = bits;
        return config_class("PucchUe")(format, **fields).cast<ltea_pucch_ue>();
    };
    return {transformed(resources, ue_on),
            cell_with(py::dict("pucch_scheme"_a = scheme)).pucch_scheme, delta_shift, cell_id};
}

template <class Modulator, class Demodulator>
void bind_plain_pucch(const py::module_ &m, const std::string &kind, const char *default_format)
{
    const auto with_arguments = [&](auto block, auto make, auto... more) {
        block.def(py::init(make), py::prepend(), "resources"_a, "format"_a = default_format,
                  "bits"_a = 4, "scheme"_a = "lte", "delta_shift"_a = 2, "cell_id"_a = 0, more...);
    };
    with_arguments(
        bound<Modulator>(m, ("pucch_" + kind + "_modulator").c_str()),
        [](const std::vector<int> &resources, const py::object &format, int bits,
           const py::object &scheme, int delta_shift, int cell_id) {
            return Modulator::make_plain(
                pair_of(resources, format, bits, scheme, delta_shift, cell_id));
        },
        "On plain streams: a short for each of the `resources` becomes the 168 REs of one PRB "
        "pair, symbol by symbol. `bits` is the width of a CQI field, or of the ACK in format 3.");
    with_arguments(
        bound<Demodulator>(m, ("pucch_" + kind + "_demodulator").c_str()),
        [](const std::vector<int> &resources, const py::object &format, int bits,
           const py::object &scheme, int delta_shift, int cell_id, int antennas,
           double false_alarm) {
            return Demodulator::make_plain(
                pair_of(resources, format, bits, scheme, delta_shift, cell_id), antennas,
                false_alarm);
        },
        "antennas"_a = 1, "false_alarm"_a = 0.01,
        "On plain streams: undoes the modulator with the same arguments, through any channel that "
        "changes little within a slot.");
}

cover_matrix covers_from(const py::iterable &covers)
{
    try {
        return py::list(covers).cast<cover_matrix>();
    } catch (const py::cast_error &) {
        throw py::value_error("covers must have a row of numbers for each cover, as in "
                              "[[1, 1], [1, -1]]");
    }
}

void bind_covers(py::module_ &m)
{
    block_class<occ_spreader>(m, "occ_spreader",
                              "Sums a stream for each row of `covers`, with each value spread over "
                              "the length of its row.")
        .def(py::init([](const py::iterable &covers) {
                 return occ_spreader::make(covers_from(covers));
             }),
             "covers"_a = std::vector<std::vector<int>>{{1, 1}, {1, -1}});
    bound<occ_despreader>(m, "occ_despreader")
        .def(py::init([](const py::iterable &covers) {
                 return occ_despreader::make_plain(covers_from(covers));
             }),
             "covers"_a, py::prepend(),
             "On plain streams: for each row c of `covers`, a stream of c^H y / |c|^2.");
    bound<dmrs_generator>(m, "dmrs_generator")
        .def(py::init([](const py::iterable &covers, int64_t c_init, int period) {
                 return dmrs_generator::make_plain(covers_from(covers), c_init, period);
             }),
             "covers"_a, "c_init"_a = 1, "period"_a = 300, py::prepend(),
             "A source of plain streams: for each row of `covers`, LTE's QPSK sequence from "
             "`c_init` times that OCC. It repeats after `period` lengths of the OCC.");
}

} // namespace

void bind_plain_blocks(py::module_ &m)
{
    bind_covers(m);
    bound<mmse_detector>(m, "mmse_detector")
        .def(py::init(&mmse_detector::make_plain), py::prepend(), "antennas"_a, "layers"_a,
             "noise_power"_a,
             "On plain streams: vectors of received values, and of their channel antenna by "
             "antenna, to vectors of unbiased symbols and of linear SINRs.")
        .def("set_noise_power", &mmse_detector::set_noise_power, "noise_power"_a,
             "For the plain form. Safe while running.");
    bound<pilot_allocator>(m, "pilot_allocator")
        .def(py::init([](const py::object &table, const py::object &layout,
                         const ltea_pilot_rules &rules) {
                 const ltea_cell cell =
                     cell_with(py::dict("pilot_table"_a = table, "pilot_layout"_a = layout));
                 return pilot_allocator::make_plain(cell.pilot_layout, cell.pilot_table, rules);
             }),
             py::kw_only(), "table"_a, "layout"_a = "lte",
             py::arg_v("rules", config_class("PilotRules")(), "PilotRules()"),
             "On plain messages: a list of each UE's layers on 'requests' is answered on "
             "'allocations' with their DM-RS ports, OCCs and indices in `table`.");
    bind_plain_pucch<pucch_ack_modulator, pucch_ack_demodulator>(m, "ack", "1a");
    bind_plain_pucch<pucch_cqi_modulator, pucch_cqi_demodulator>(m, "cqi", "2");
    bind<grid_to_symbols>(
        m, "grid_to_symbols",
        "An item of grids to a stream for each, of a vector for each OFDM symbol.", cell_argument(),
        "planes"_a = 1);
    bind<symbols_to_grid>(m, "symbols_to_grid", "Undoes grid_to_symbols.", cell_argument(),
                          "planes"_a = 1, "first_tti"_a = 0);
}

} // namespace gr::ltea::python
