// The uplink control channel on NumPy arrays, and its blocks.
#include "bindings.h"
#include "core/link_objects.h"

#include <gnuradio/ltea/pucch.h>

namespace gr::ltea::python
{
namespace
{

py::list allocate(const ltea_cell &cell, const py::sequence &given, bool spread)
{
    auto ues = given.cast<std::vector<ltea_pucch_ue>>();
    checked(ltea_pucch_allocate, &cell, ues.data(), static_cast<int>(ues.size()), spread);
    const py::object replace = py::module_::import("dataclasses").attr("replace");
    py::list allocated;
    for (size_t i = 0; i < ues.size(); i++)
        allocated.append(replace(given[i], "resource"_a = ues[i].resource,
                                 "second_resource"_a = ues[i].second_resource));
    return allocated;
}

py::dict place_of(const ltea_cell &cell, const ltea_pucch_ue &ue, int tti)
{
    ltea_pucch_place place;
    std::array<int, 2> prbs{};
    checked(ltea_pucch_place_of, &cell, &ue, tti, &place);
    checked(ltea_pucch_prbs, &cell, &ue, prbs.data());
    const auto slots = [](const int *values) { return py::make_tuple(values[0], values[1]); };
    return py::dict("block"_a = place.block, "prb"_a = slots(prbs.data()),
                    "shift"_a = slots(place.shift), "pilot_cover"_a = slots(place.pilot_cover),
                    "data_cover"_a = slots(place.data_cover), "symbols"_a = place.symbols,
                    "pilots"_a = members(place.pilots, 0));
}

complex_array pucch_modulate(const ltea_cell &cell, const ltea_pucch_ue &ue, int tti, int ack,
                             int cqi)
{
    auto grid = ue.sortd ? zeros<gr_complex>({2, ltea_symbols(&cell), ltea_subcarriers(&cell)})
                         : zeros<gr_complex>({ltea_symbols(&cell), ltea_subcarriers(&cell)});
    checked(ltea_pucch_modulate, &cell, &ue, tti, ack, cqi, grid.mutable_data());
    return grid;
}

class pucch_receiver
{
public:
    pucch_receiver(const ltea_cell &cell, std::vector<ltea_pucch_ue> ues, int antennas,
                   double false_alarm, const std::string &estimator)
        : d_cell(cell), d_false_alarm(false_alarm), d_ues(std::move(ues)),
          d_shape(grids_shape(cell, antennas)),
          d_object(make_owned(ltea_pucch_receiver_create, ltea_pucch_receiver_destroy, &cell,
                              antennas, false_alarm))
    {
        checked(ltea_pucch_check, &cell, d_ues.data(), static_cast<int>(d_ues.size()));
        checked(ltea_pucch_receiver_set_estimator, d_object.get(), estimator_from(estimator));
    }

    py::dict search(int tti, const complex_array &grids, int block)
    {
        expect_shape("grids", grids, d_shape);
        ltea_pucch_usage usage;
        checked(ltea_pucch_search, d_object.get(), block, tti, grids.data(), &usage);
        return py::dict(
            "shifts"_a = py::make_tuple(members(usage.shifts[0], 0), members(usage.shifts[1], 0)),
            "ack_resources"_a = members(usage.ack_resources, usage.first_ack_resource),
            "power"_a = array<float>({2, int{LTEA_PRB_SUBCARRIERS}}, usage.power[0]));
    }

    array<ltea_pucch_result> receive(int tti, const complex_array &grids)
    {
        expect_shape("grids", grids, d_shape);
        array<ltea_pucch_result> results(static_cast<py::ssize_t>(d_ues.size()));
        checked(ltea_pucch_receive, d_object.get(), d_ues.data(), static_cast<int>(d_ues.size()),
                tti, grids.data(), results.mutable_data());
        return results;
    }

    array<ltea_pucch_result> receive_known(int tti, const complex_array &grids,
                                           const complex_array &true_channels, float noise_power)
    {
        expect_shape("grids", grids, d_shape);
        expect_shape("true_channels", true_channels, {ANY, d_shape[0], d_shape[1], d_shape[2]});
        array<ltea_pucch_result> results(in_range("the number of true_channels",
                                                  true_channels.shape(0), 1,
                                                  static_cast<double>(d_ues.size())));
        for (py::ssize_t i = 0; i < results.size(); i++) {
            const ltea_true_channel truth{true_channels.data(i), 1,
                                          in_range("noise_power", noise_power, 1e-30, 1e30)};
            checked(ltea_pucch_receive_known, &d_cell, &d_ues[i], tti, static_cast<int>(d_shape[0]),
                    grids.data(), &truth, d_false_alarm, results.mutable_data(i));
        }
        return results;
    }

private:
    ltea_cell d_cell;
    double d_false_alarm;
    std::vector<ltea_pucch_ue> d_ues;
    std::vector<py::ssize_t> d_shape;
    owner<ltea_pucch_receiver> d_object;
};

template <class Block>
void bind_demodulator(py::module_ &m, const char *name, const char *doc, const py::arg_v &ues)
{
    block_class<Block>(m, name, doc)
        .def(py::init([](const ltea_cell &cell, const std::vector<ltea_pucch_ue> &given,
                         int antennas, double false_alarm, const std::string &estimator) {
                 return Block::make(cell, given, antennas, false_alarm, estimator_from(estimator));
             }),
             cell_argument(), ues, "antennas"_a = 1, "false_alarm"_a = 0.01,
             "estimator"_a = "joint");
}

} // namespace

void bind_pucch(py::module_ &m)
{
    m.def("allocate_pucch", allocate, "cell"_a, "ues"_a, "spread"_a = true,
          "The UEs, each with a resource of its own, as by pucch_allocator.");
    m.def("pucch_place", place_of, "cell"_a, "ue"_a, "tti"_a = 0,
          "A UE's 'block', its 'symbols' and 'pilots', and by slot its 'prb', 'shift', "
          "'pilot_cover' and 'data_cover'.");
    PYBIND11_NUMPY_DTYPE(ltea_pucch_result, ack, cqi, power, noise_power);
    m.def("pucch_modulate", pucch_modulate, "cell"_a, "ue"_a, "tti"_a, "ack"_a = int{LTEA_DTX},
          "cqi"_a = int{LTEA_DTX},
          "A grid with one UE's PUCCH, or with SORTD one for each of two ports.");
    py::class_<pucch_receiver>(m, "PucchReceiver",
                               "Decodes the UEs of each resource block together.")
        .def(py::init<const ltea_cell &, std::vector<ltea_pucch_ue>, int, double, std::string>(),
             "cell"_a, "ues"_a, "antennas"_a = 1, "false_alarm"_a = 0.01, "estimator"_a = "joint")
        .def("receive_known", &pucch_receiver::receive_known, "tti"_a, "grids"_a, "true_channels"_a,
             "noise_power"_a,
             "For a simulation: as receive, for the first UEs, with the true channel of each.")
        .def("search", &pucch_receiver::search, "tti"_a, "grids"_a, "block"_a = 0,
             "The 'shifts' in use in each slot, the 'ack_resources' in use, and each shift's "
             "'power'.")
        .def("receive", &pucch_receiver::receive, "tti"_a, "grids"_a,
             "A record for each UE, with the fields ack, cqi, power and noise_power.");
}

void bind_pucch_blocks(py::module_ &m)
{
    const py::arg_v ues("ues", py::make_tuple(config_class("PucchUe")()), "[PucchUe()]");
    const py::arg_v cqi_ues("ues", py::make_tuple(config_class("PucchUe")("2")), "[PucchUe('2')]");
    bind<pucch_ack_modulator>(
        m, "pucch_ack_modulator",
        "ACK fields, one short per UE and subframe, to a grid in formats 1x and 3.",
        cell_argument(), ues, "first_tti"_a = 0);
    bind<pucch_cqi_modulator>(m, "pucch_cqi_modulator",
                              "ACK fields and CQI fields to a grid, in any format.",
                              cell_argument(), cqi_ues, "first_tti"_a = 0);

    bind_demodulator<pucch_ack_demodulator>(
        m, "pucch_ack_demodulator",
        "Grids to ACK fields, with DTX as -1. All UEs are decoded together.", ues);
    bind_demodulator<pucch_cqi_demodulator>(
        m, "pucch_cqi_demodulator", "Grids to ACK fields and CQI fields, with DTX as -1.", cqi_ues);
    bind<pucch_allocator>(m, "pucch_allocator",
                          "Gives each UE a resource, and tags the fields that pass with them.",
                          cell_argument(), ues, "spread"_a = true, "first_tti"_a = 0)
        .def("set_active", &pucch_allocator::set_active, "rntis"_a,
             "Leaves resources to these UEs alone. Safe while running.")
        .def("resources", &pucch_allocator::resources, "By UE; -1 for one that is not active.");
}

} // namespace gr::ltea::python
