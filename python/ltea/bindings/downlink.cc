// Downlink reference signals and the shared channel on NumPy arrays.
#include "bindings.h"

#include "core/link_objects.h"

#include <ltea/broadcast.h>
#include <ltea/cell_signals.h>
#include <ltea/dmrs.h>
#include <ltea/pdsch.h>

namespace gr::ltea::python
{
namespace
{

py::dict describe(const ltea_cell &cell, const grant &g, int tti)
{
    const ltea_pdsch_plan plan = plan_of(cell, g, tti);
    py::list codewords;
    for (int q = 0; q < plan.grant.codewords; q++) {
        const ltea_sch_format &f = plan.formats[q];
        codewords.append(py::dict("tbs"_a = f.tbs, "coded_bits"_a = f.coded_bits, "q_m"_a = f.q_m,
                                  "layers"_a = f.layers, "c_init"_a = plan.scrambling[q]));
    }
    return with_old_keys(py::dict("n_re"_a = plan.n_re, "pilot_index"_a = plan.grant.pilot_index,
                                  "codewords"_a = codewords));
}

class allocator
{
public:
    allocator(const ltea_cell &cell, bool non_orthogonal,
              const std::optional<ltea_pilot_rules> &rules)
        : d_cell(cell), d_rules()
    {
        if (rules)
            d_rules = *rules;
        d_rules.non_orthogonal = non_orthogonal;
    }

    py::list allocate(std::vector<grant> grants)
    {
        allocate_pilots(d_cell, grants, d_rules, &d_memory);
        return to_python(grants);
    }

private:
    ltea_cell d_cell;
    ltea_pilot_rules d_rules;
    ltea_pilot_memory d_memory{};
};

complex_array dmrs(const ltea_cell &cell, int tti, int port, int n_scid,
                   const std::optional<std::vector<int>> &prbs)
{
    std::array<bool, LTEA_MAX_PRB> marked{};
    marked.fill(!prbs);
    for (const int prb : prbs.value_or(std::vector<int>{}))
        marked.at(in_range("an entry of prbs", prb, 0, cell.n_prb - 1)) = true;
    auto grid = zeros<gr_complex>({ltea_symbols(&cell), ltea_subcarriers(&cell)});
    checked(ltea_dmrs_generate, &cell, tti, marked.data(),
            ltea_port_pilot(in_range("port", port, 7, 14)), n_scid, grid.mutable_data());
    return grid;
}

template <void (*generate)(const ltea_cell *, int, ltea_cf *), int ltea_cell::*port_count>
complex_array cell_signal(const ltea_cell &cell, int tti)
{
    auto grids = zeros<gr_complex>(grids_shape(cell, cell.*port_count));
    generate(&cell, valid_tti(tti), grids.mutable_data());
    return grids;
}

complex_array transmit(const ltea_cell &cell, const grant &g, int tti,
                       const std::vector<py::bytes> &payloads)
{
    const ltea_pdsch_plan plan = plan_of(cell, g, tti);
    std::array<const uint8_t *, LTEA_MAX_CODEWORDS> bytes{};
    const auto copies = payloads_for(plan.formats, plan.grant.codewords, payloads, bytes.data());
    complex_array ports(grids_shape(cell, plan.pilots.layers));
    checked(ltea_pdsch_transmit,
            make_owned(ltea_pdsch_transmitter_create, ltea_pdsch_transmitter_destroy, &cell).get(),
            &plan.grant, tti, bytes.data(), ports.mutable_data());
    return ports;
}

complex_array precode(const ltea_cell &cell, const grant &g, int tti, const complex_array &ports,
                      int antennas)
{
    const ltea_pdsch_plan plan = plan_of(cell, g, tti);
    expect_shape("ports", ports, grids_shape(cell, plan.pilots.layers));
    const std::vector<gr_complex> matrices = g.precoders(plan, antennas);
    auto grids = zeros<gr_complex>(grids_shape(cell, antennas));
    ltea_pdsch_precode(&plan, matrices.data(), antennas, ports.data(), grids.mutable_data());
    return grids;
}

complex_array despread(const ltea_cell &cell, const grant &g, int tti, const complex_array &grids)
{
    const ltea_pdsch_plan plan = plan_of(cell, g, tti);
    const int antennas = antennas_of(cell, grids);
    const int subcarriers = static_cast<int>(ltea_despread_size(&cell, 1)) / (2 * LTEA_PILOTS);
    complex_array result({int{LTEA_PILOTS}, antennas, 2, subcarriers});
    checked(ltea_pdsch_despread, &plan, antennas, grids.data(), result.mutable_data());
    return result;
}

py::dict estimate_channel(const ltea_cell &cell, const grant &g, int tti,
                          const complex_array &grids)
{
    const ltea_pdsch_plan plan = plan_of(cell, g, tti);
    const int antennas = antennas_of(cell, grids);
    std::vector<gr_complex> points(ltea_estimate_size(&cell, antennas, LTEA_DMRS_TIME_POINTS));
    ltea_estimate_info info;
    ltea_dmrs_measurement measured;
    checked(
        ltea_pdsch_estimate,
        make_owned(ltea_dmrs_estimator_create, ltea_dmrs_estimator_destroy, &cell, antennas).get(),
        &plan, despread(cell, g, tti, grids).data(), points.data(), &info, &measured);
    const array<float> weights({ltea_symbols(&cell), info.time_points},
                               {sizeof info.time_weights[0], sizeof(float)},
                               &info.time_weights[0][0]);
    const complex_array channel(
        {info.layers + info.interferers, antennas, info.time_points, ltea_subcarriers(&cell)},
        points.data());
    return with_old_keys(
        py::dict("channel"_a = py::module_::import("numpy").attr("matmul")(weights, channel),
                 "noise_power"_a = info.noise_power, "error_power"_a = info.error_power,
                 "signal_power"_a = measured.signal_power, "delay"_a = measured.delay,
                 "co_scheduled"_a = members(measured.co_scheduled_present, 1),
                 "other_scid"_a = members(measured.other_scid_present, 1)));
}

class receiver
{
public:
    receiver(const ltea_cell &cell, int antennas, int iterations, int threads,
             bool reject_co_scheduled, const std::string &type)
        : d_cell(cell), d_antennas(antennas),
          d_object(make_owned(ltea_pdsch_receiver_create, ltea_pdsch_receiver_destroy, &cell,
                              antennas, iterations))
    {
        checked(ltea_sch_decoder_set_threads, ltea_pdsch_receiver_decoder(d_object.get()), threads);
        ltea_dmrs_estimator_ignore_co_scheduled(ltea_pdsch_receiver_estimator(d_object.get()),
                                                !reject_co_scheduled);
        checked(ltea_pdsch_receiver_set_type, d_object.get(), receiver_from(type));
    }

    complex_array channel() const { return channel_of(d_cell, d_antennas, d_object.get()); }

    py::list receive(const grant &g, int tti, const complex_array &grids,
                     const std::vector<soft_buffer *> &given,
                     const std::optional<complex_array> &true_channel, float noise_power)
    {
        const ltea_pdsch_plan plan = plan_of(d_cell, g, tti);
        expect_shape("grids", grids, grids_shape(d_cell, d_antennas));
        received_blocks blocks(plan.formats, plan.grant.codewords, given);
        ltea_pdsch_result result;
        const ltea_true_channel truth =
            true_channel ? truth_from(d_cell, d_antennas, *true_channel, noise_power)
                         : ltea_true_channel{};
        const ltea_pdsch_extras extras{nullptr, nullptr, true_channel ? &truth : nullptr};
        checked(ltea_pdsch_receive_with, d_object.get(), &plan, grids.data(), &extras,
                blocks.buffers.data(), blocks.payloads.data(), &result);
        return blocks.passed(result.blocks, plan.grant.codewords);
    }

private:
    ltea_cell d_cell;
    int d_antennas;
    owner<ltea_pdsch_receiver> d_object;
};

} // namespace

complex_array channel_of(const ltea_cell &cell, int antennas, const ltea_pdsch_receiver *receiver)
{
    complex_array gains({ltea_pdsch_receiver_channel(receiver, nullptr), antennas,
                         ltea_symbols(&cell), ltea_subcarriers(&cell)});
    ltea_pdsch_receiver_channel(receiver, gains.mutable_data());
    return gains;
}

void bind_downlink(py::module_ &m)
{
    py::class_<allocator>(m, "PilotAllocator",
                          "allocate_pilots with a memory of first transmissions.")
        .def(py::init<const ltea_cell &, bool, const std::optional<ltea_pilot_rules> &>(), "cell"_a,
             "non_orthogonal"_a = false, "rules"_a = py::none())
        .def("allocate", &allocator::allocate, "grants"_a,
             "Takes the grants of one subframe after another.");
    m.def(
        "allocate_pilots",
        [](const ltea_cell &cell, const std::vector<grant> &grants, bool non_orthogonal,
           const std::optional<ltea_pilot_rules> &rules) {
            return allocator(cell, non_orthogonal, rules).allocate(grants);
        },
        "cell"_a, "grants"_a, "non_orthogonal"_a = false, "rules"_a = py::none(),
        "The grants of one subframe with their pilot indices. Those that share PRBs become MU.");
    m.def("pdsch_plan", describe, "cell"_a, "grant"_a, "tti"_a = 1,
          "A grant's data REs per layer, pilot index, and each codeword's sizes.");
    m.def("dmrs", dmrs, "cell"_a, "tti"_a, "port"_a = 7, "n_scid"_a = 0, "prbs"_a = py::none(),
          "A grid with the UE-specific pilot of one port, 7 to 14.");
    m.def("crs", cell_signal<ltea_crs_generate, &ltea_cell::crs_ports>, "cell"_a, "tti"_a,
          "A grid for each CRS port.");
    m.def("csi_rs", cell_signal<ltea_csi_rs_generate, &ltea_cell::csi_rs_ports>, "cell"_a, "tti"_a,
          "A grid for each CSI-RS port, empty where the subframe has none.");
    m.def("broadcast", cell_signal<ltea_broadcast_generate, &ltea_cell::crs_ports>, "cell"_a,
          "tti"_a, "A grid for each CRS port with the PSS, SSS and PBCH that are due.");
    m.def("pdsch_transmit", transmit, "cell"_a, "grant"_a, "tti"_a, "payloads"_a,
          "Transport blocks to a grid for each layer, with pilots, before precoding.");
    m.def("precode", precode, "cell"_a, "grant"_a, "tti"_a, "ports"_a, "antennas"_a,
          "The grids of pdsch_transmit to a grid for each antenna.");
    m.def("despread", despread, "cell"_a, "grant"_a, "tti"_a, "grids"_a,
          "Raw channel values of shape (8 pilots, antennas, 2 slots, 3 * n_prb).");
    m.def("estimate_channel", estimate_channel, "cell"_a, "grant"_a, "tti"_a, "grids"_a,
          "A dictionary whose 'channel' has the shape (layers + co_scheduled, antennas, symbols, "
          "subcarriers).");
    py::class_<receiver>(
        m, "PdschReceiver",
        "The whole receiver from grids on. receiver is 'mmse', 'irc', 'sic' or 'irc-sic'.")
        .def(py::init<const ltea_cell &, int, int, int, bool, const std::string &>(), "cell"_a,
             "antennas"_a = 1, "iterations"_a = int{LTEA_DEFAULT_ITERATIONS}, "threads"_a = 1,
             "reject_co_scheduled"_a = true, "receiver"_a = "mmse")
        .def("channel", &receiver::channel,
             "The last estimate, of shape (layers or CRS ports, antennas, symbols, subcarriers).")
        .def("receive", &receiver::receive, "grant"_a, "tti"_a, "grids"_a,
             "buffers"_a = py::tuple(), "true_channel"_a = py::none(), "noise_power"_a = 0,
             "Each codeword's transport block, or None where its CRC fails. A simulation may give "
             "the true_channel, shaped as channel() but with any co-scheduled layers, and its "
             "noise_power.");
}

} // namespace gr::ltea::python
