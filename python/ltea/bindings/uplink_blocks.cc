// The blocks of the uplink shared channel.
#include "bindings.h"
#include "srs.h"

#include <gnuradio/ltea/cyclic_shift_allocator.h>
#include <gnuradio/ltea/pusch.h>
#include <gnuradio/ltea/uplink_dci_generator.h>
#include <gnuradio/ltea/uplink_mac.h>

namespace gr::ltea::python
{

void bind_uplink_blocks(py::module_ &m)
{
    const py::object standard = config_class("UplinkGrant")();
    const py::arg_v grant("grant", standard, "UplinkGrant()");
    const py::arg_v grants("grants", py::make_tuple(standard), "[UplinkGrant()]");
    block_class<cyclic_shift_allocator>(
        m, "cyclic_shift_allocator",
        "Plans the uplink pilots of all UEs of a cell or an area, and sends the plan to each.")
        .def(py::init([](const ltea_cell &cell, const std::vector<uplink_grant> &all,
                         const std::string &mode, const std::string &priority, int cs_min,
                         const std::string &scope, bool comb, bool dci, int delta) {
                 ltea_shift_config config =
                     shift_config_from(mode, priority, cs_min, scope, comb, dci);
                 config.delta = delta;
                 return cyclic_shift_allocator::make(cell, all, config);
             }),
             cell_argument(), grants, "mode"_a = "shift", "priority"_a = "users", "cs_min"_a = 6,
             "scope"_a = "area", "comb"_a = false, "dci"_a = false, "delta"_a = 0)
        .def("set_grants", &cyclic_shift_allocator::set_grants, "grants"_a,
             "Plans anew. Safe while running: all UEs change in one subframe.")
        .def(
            "plan", [](const cyclic_shift_allocator &block) { return to_python(block.plan()); },
            "The grants with their pilots, in order of RNTI.");
    bind<uplink_mac>(
        m, "uplink_mac",
        "Fills a UE's transport blocks with PDUs, and repeats those that are not acknowledged.",
        cell_argument(), grant, "subframes"_a = 0, "until_sent"_a = false,
        "max_transmissions"_a = 1, "feedback_timeout"_a = 5.0, "dci"_a = false)
        .def(
            "send", [](uplink_mac &block, const py::bytes &data) { block.send(bytes_of(data)); },
            "data"_a, "Queues one PDU.")
        .def("close", &uplink_mac::close, "Says that no more PDUs will come.")
        .def("statistics", statistics_of_block<uplink_mac>, "Totals so far, as of downlink_mac.");
    bind<uplink_dci_generator>(
        m, "uplink_dci_generator",
        "Turns each subframe's plan into DCIs of formats 0 and 4, and runs the uplink's HARQ.",
        cell_argument(), grants, "subframes"_a = 0, "max_transmissions"_a = 1,
        "feedback_timeout"_a = 5.0, "cfi"_a = 3, "mode"_a = 9)
        .def("statistics", statistics_of_block<uplink_dci_generator>,
             "Totals so far, as of downlink_mac.");
    bind<pusch_modulator>(
        m, "pusch_modulator",
        "Transport blocks and control bits to a grid for each antenna port, without pilots.",
        cell_argument(), grant);
    const py::arg_v srs_common("srs_common", config_class("SrsCommon")(), "SrsCommon()");
    block_class<uplink_dmrs_generator>(
        m, "uplink_dmrs_generator",
        "Adds a UE's pilots, and any SRS, to the grids of its antenna ports.")
        .def(py::init([](const ltea_cell &cell, int ports, const py::object &of_cell,
                         const py::object &srs) {
                 if (srs.is_none())
                     return uplink_dmrs_generator::make(cell, ports);
                 const ltea_srs_common common = common_from(of_cell, cell);
                 return uplink_dmrs_generator::make(cell, ports, common,
                                                    srs_from(srs, cell, common));
             }),
             cell_argument(), "ports"_a = 1, srs_common, "srs"_a = py::none());
    block_class<pusch_detector>(
        m, "pusch_detector",
        "Estimates and detects UEs together, from the antennas of one cell or of several.")
        .def(py::init([](const ltea_cell &cell, const std::vector<uplink_grant> &all,
                         const std::vector<int> &antennas, bool standing, const py::object &of_cell,
                         const std::vector<py::object> &srs) {
                 const ltea_srs_common common =
                     srs.empty() ? ltea_srs_common{} : common_from(of_cell, cell);
                 return pusch_detector::make(cell, all, antennas, standing, common,
                                             transformed(srs, [&](const py::object &one) {
                                                 return srs_from(one, cell, common);
                                             }));
             }),
             cell_argument(), grants, "antennas"_a = py::make_tuple(1), "standing"_a = false,
             srs_common, "srs"_a = py::tuple());
    bind<pusch_decoder>(
        m, "pusch_decoder",
        "A UE's symbols to its transport blocks and control bits, with HARQ combining.",
        cell_argument(), grant, "max_iterations"_a = int{LTEA_DEFAULT_ITERATIONS},
        "max_transmissions"_a = 4)
        .def("statistics", statistics_of_block<pusch_decoder>,
             "Totals so far, as of dlsch_decoder.");
}

} // namespace gr::ltea::python
