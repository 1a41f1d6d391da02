// The uplink shared channel on NumPy arrays.
#include "bindings.h"

#include <ltea/uplink_adaptation.h>

#include <ltea/pusch.h>

namespace gr::ltea::python
{
namespace
{

using bit_list = std::vector<int>;

py::dict describe(const ltea_cell &cell, const uplink_grant &g, int tti)
{
    const ltea_pusch_plan plan = g.plan(cell, tti);
    py::list codewords;
    for (int q = 0; q < g.codewords; q++) {
        const ltea_sch_format &f = plan.formats[q];
        codewords.append(py::dict("tbs"_a = f.tbs, "coded_bits"_a = f.coded_bits, "q_m"_a = f.q_m,
                                  "layers"_a = f.layers));
    }
    const ltea_uplink_pilots &pilots = plan.pilots;
    return py::dict("codewords"_a = codewords, "symbols"_a = plan.symbols,
                    "first_prb"_a = py::make_tuple(plan.first_prb[0], plan.first_prb[1]),
                    "shifts"_a = std::vector<int>(pilots.shift, pilots.shift + pilots.count),
                    "covers"_a = std::vector<int>(pilots.cover, pilots.cover + pilots.count),
                    "ack_symbols"_a = plan.ack_symbols, "ri_symbols"_a = plan.ri_symbols,
                    "cqi_symbols"_a = plan.cqi_symbols);
}

complex_array dmrs(const ltea_cell &cell, const uplink_grant &g, int tti)
{
    const ltea_pusch_plan plan = g.plan(cell, tti);
    complex_array sequences({plan.pilots.count, 2, plan.subcarriers});
    for (int row = 0; row < 2 * plan.pilots.count; row++)
        ltea_uplink_dmrs(&plan, row / 2, row % 2, sequences.mutable_data(row / 2, row % 2));
    return sequences;
}

void copy_bits(const std::string &name, const bit_list &given, int count, uint8_t *bits)
{
    expect_count("the length of " + name, given.size(), count);
    for (const int bit : given)
        *bits++ = in_range(("a bit of " + name).c_str(), bit, 0, 1);
}

complex_array transmit(const ltea_cell &cell, const uplink_grant &g, int tti,
                       const std::vector<py::bytes> &payloads, const std::optional<bit_list> &ack,
                       const bit_list &ri, const bit_list &cqi)
{
    const ltea_pusch_plan plan = g.plan(cell, tti);
    std::array<const uint8_t *, LTEA_MAX_CODEWORDS> bytes{};
    const auto copies =
        payloads_for(plan.formats, g.data ? g.codewords : 0, payloads, bytes.data());
    ltea_uci uci{};
    uci.ack_present = ack.has_value();
    if (ack)
        copy_bits("ack", *ack, g.ack_bits, uci.ack);
    copy_bits("ri", ri, g.ri_bits, uci.ri);
    copy_bits("cqi", cqi, g.cqi_bits, uci.cqi);
    complex_array ports(grids_shape(cell, g.ports));
    checked(ltea_pusch_modulate,
            make_owned(ltea_pusch_modulator_create, ltea_pusch_modulator_destroy).get(), &plan,
            bytes.data(), &uci, ports.mutable_data());
    ltea_uplink_dmrs_generate(&plan, ports.mutable_data());
    return ports;
}

class receiver
{
public:
    using buffer_list = std::vector<soft_buffer *>;

    receiver(const ltea_cell &cell, int antennas, int iterations, int cells)
        : d_cell(cell), d_antennas(antennas),
          d_detector(
              make_owned(ltea_pusch_detector_create, ltea_pusch_detector_destroy, &cell, antennas)),
          d_decoder(make_owned(ltea_pusch_decoder_create, ltea_pusch_decoder_destroy, iterations))
    {
        if (antennas % in_range("cells", cells, 1, antennas) != 0)
            throw std::invalid_argument("antennas is " + std::to_string(antennas) +
                                        "; it must be a multiple of cells");
        const std::vector<int> of_each(cells, antennas / cells);
        checked(ltea_pusch_detector_set_cells, d_detector.get(), of_each.data(), cells);
    }

    py::list receive(const std::vector<uplink_grant> &grants, int tti, const complex_array &grids,
                     const std::vector<buffer_list> &buffers,
                     const std::vector<complex_array> &true_channels, float noise_power)
    {
        expect_shape("grids", grids, grids_shape(d_cell, d_antennas));
        if (!buffers.empty())
            expect_count("the length of buffers", buffers.size(), grants.size());
        const auto truths =
            truths_from(d_cell, d_antennas, true_channels, noise_power, grants.size());
        d_plans.clear();
        std::vector<ltea_pusch_plan> plans;
        std::vector<complex_array> symbols;
        std::vector<ltea_pusch_detection> detections(grants.size());
        for (size_t i = 0; i < grants.size(); i++) {
            plans.push_back(grants[i].plan(d_cell, tti));
            symbols.push_back(
                complex_array({grants[i].layers, plans[i].symbols, plans[i].subcarriers}));
            detections[i].symbols = symbols[i].mutable_data();
        }
        checked(ltea_pusch_detect_known, d_detector.get(), plans.data(),
                static_cast<int>(plans.size()), grids.data(),
                truths.empty() ? nullptr : truths.data(), detections.data());
        d_plans = plans;
        py::list results;
        for (size_t i = 0; i < grants.size(); i++) {
            py::dict result =
                decode(plans[i], detections[i], buffers.empty() ? buffer_list{} : buffers[i]);
            result["symbols"] = symbols[i];
            results.append(result);
        }
        return results;
    }

    complex_array channel(int user) const
    {
        const int layers =
            d_plans.at(in_range("user", user, 0, static_cast<double>(d_plans.size()) - 1))
                .grant.layers;
        if (d_plans[user].grant.diversity)
            throw std::invalid_argument("with transmit diversity, a layer has no one channel");
        complex_array gains({layers, d_antennas, ltea_symbols(&d_cell), ltea_subcarriers(&d_cell)});
        ltea_pusch_detector_channel(d_detector.get(), d_plans.data(), user, gains.mutable_data());
        return gains;
    }

private:
    py::dict decode(const ltea_pusch_plan &plan, const ltea_pusch_detection &detection,
                    const buffer_list &given)
    {
        const ltea_uplink_grant &g = plan.grant;
        received_blocks blocks(plan.formats, g.codewords, given);
        std::array<ltea_sch_result, LTEA_MAX_CODEWORDS> results{};
        ltea_uci uci;
        checked(ltea_pusch_decode, d_decoder.get(), &plan, &detection, blocks.buffers.data(),
                blocks.payloads.data(), results.data(), &uci);
        const auto field = [](const uint8_t *bits, int count, bool heard) {
            return heard || count == 0 ? py::cast(bit_list(bits, bits + count)) : py::none();
        };
        const array<float> sinr({g.layers, plan.symbols}, {sizeof detection.sinr[0], sizeof(float)},
                                detection.sinr[0]);
        return py::dict("blocks"_a = blocks.passed(results.data(), g.data ? g.codewords : 0),
                        "ack"_a = field(uci.ack, g.ack_bits, uci.ack_present),
                        "ri"_a = field(uci.ri, g.ri_bits, true),
                        "cqi"_a = field(uci.cqi, g.cqi_bits, uci.cqi_ok), "sinr"_a = sinr,
                        "power"_a = detection.power, "noise_power"_a = detection.noise_power,
                        "delay"_a = detection.delay, "frequency"_a = detection.frequency);
    }

    ltea_cell d_cell;
    int d_antennas;
    owner<ltea_pusch_detector> d_detector;
    owner<ltea_pusch_decoder> d_decoder;
    std::vector<ltea_pusch_plan> d_plans; ///< of the last subframe
};

struct uplink_adaptation {
    owner<ltea_uplink_adaptation> object;
};

} // namespace

std::vector<ltea_true_channel> truths_from(const ltea_cell &cell, int antennas,
                                           const std::vector<complex_array> &gains,
                                           float noise_power, size_t grants)
{
    std::vector<ltea_true_channel> truths(gains.size());
    for (size_t i = 0; i < truths.size(); i++)
        truths[i] = truth_from(cell, antennas, gains[i], noise_power);
    if (!truths.empty())
        expect_count("the length of true_channels", truths.size(), grants);
    return truths;
}

void bind_uplink(py::module_ &m)
{
    m.def(
        "allocate_shifts",
        [](const ltea_cell &cell, const std::vector<uplink_grant> &grants, const std::string &mode,
           const std::string &priority, int cs_min, const std::string &scope, bool comb, bool dci,
           int delta) {
            ltea_shift_config config = shift_config_from(mode, priority, cs_min, scope, comb, dci);
            config.delta = delta;
            return to_python(allocate_shifts(cell, config, grants));
        },
        "cell"_a, "grants"_a, "mode"_a = "shift", "priority"_a = "users", "cs_min"_a = 6,
        "scope"_a = "area", "comb"_a = false, "dci"_a = false, "delta"_a = 0,
        "The grants of one subframe with their pilots planned, as by cyclic_shift_allocator.");
    m.def(
        "uplink_n1", [](int cyclic_shift) { return checked(ltea_uplink_n1, cyclic_shift); },
        "cyclic_shift"_a, "The shift n1 of a cell that broadcasts this index, 0 to 7.");
    m.def("uplink_width_allowed", ltea_uplink_width_allowed, "n_prb"_a,
          "Whether a PUSCH can be so many PRBs wide.");
    py::class_<uplink_adaptation>(m, "UplinkAdaptation",
                                  "One UE's rank, PMI and MCS, as in uplink_scheduler.")
        .def(py::init([](const ltea_cell &cell, const uplink_grant &grant, bool adapt_layers,
                         bool adapt_mcs, float bler_target) {
                 const ltea_uplink_adaptation_config config{adapt_layers, adapt_mcs, bler_target};
                 return uplink_adaptation{make_owned(ltea_uplink_adaptation_create,
                                                     ltea_uplink_adaptation_destroy, &cell, &grant,
                                                     &config)};
             }),
             "cell"_a, "grant"_a, "adapt_layers"_a = true, "adapt_mcs"_a = true,
             "bler_target"_a = 0.1)
        .def(
            "measured",
            [](uplink_adaptation &a, int64_t tti, const std::vector<float> &sinr_db) {
                checked(ltea_uplink_adaptation_measured, a.object.get(), tti, sinr_db.data(),
                        static_cast<int>(sinr_db.size()));
            },
            "tti"_a, "sinr_db"_a, "Learns the SINR of each layer that was sent.")
        .def(
            "sounded",
            [](uplink_adaptation &a, int64_t tti, const complex_array &gram) {
                if (gram.ndim() != 3 || gram.shape(1) != gram.shape(2))
                    throw std::invalid_argument("gram must have the shape (PRBs, ports, ports)");
                const auto sounding = std::make_unique<ltea_sounding>();
                sounding->ports = in_range("ports", gram.shape(1), 1, LTEA_MAX_UPLINK_LAYERS);
                const int size = sounding->ports * sounding->ports;
                for (int prb = 0;
                     prb < in_range("the number of PRBs", gram.shape(0), 1, LTEA_MAX_PRB); prb++) {
                    std::copy_n(gram.data(prb), size, sounding->gram[prb]);
                    sounding->sounded[prb] = *gram.data(prb) != gr_complex{};
                }
                checked(ltea_uplink_adaptation_sounded, a.object.get(), tti, sounding.get(), 0.0F);
            },
            "tti"_a, "gram"_a,
            "Learns H^H H over the noise, of shape (PRBs, ports, ports), for a channel H as PUSCH "
            "has it. PRBs that were not sounded have zeros.")
        .def(
            "result",
            [](uplink_adaptation &a, bool ack) {
                ltea_uplink_adaptation_result(a.object.get(), ack);
            },
            "ack"_a, "Steps the outer loop by each transport block of the subframe last measured.")
        .def(
            "choose",
            [](uplink_adaptation &a, int64_t tti) {
                uplink_grant g;
                static_cast<ltea_uplink_grant &>(g) =
                    ltea_uplink_adaptation_choose(a.object.get(), in_range("tti", tti, 0, MAX_TTI));
                return to_python(g);
            },
            "tti"_a, "The grant of the next subframe.");
    m.def("pusch_plan", describe, "cell"_a, "grant"_a, "tti"_a = 1,
          "A grant's PRBs, shifts, OCCs ('covers'), control symbols and each codeword's sizes.");
    m.def("uplink_dmrs", dmrs, "cell"_a, "grant"_a, "tti"_a,
          "The pilot sequences, of shape (pilots, 2 slots, subcarriers).");

    m.def(
        "pusch_transmit", transmit, "cell"_a, "grant"_a, "tti"_a, "payloads"_a = py::tuple(),
        "ack"_a = py::none(), "ri"_a = py::tuple(), "cqi"_a = py::tuple(),
        "Transport blocks and lists of control bits to a grid for each antenna port, with pilots.");
    py::class_<receiver>(m, "PuschReceiver",
                         "The whole uplink receiver from grids on. In joint reception, the "
                         "antennas belong in equal parts to several cells.")
        .def(py::init<const ltea_cell &, int, int, int>(), "cell"_a, "antennas"_a = 1,
             "iterations"_a = int{LTEA_DEFAULT_ITERATIONS}, "cells"_a = 1)
        .def("channel", &receiver::channel, "user"_a = 0,
             "The last estimate, of shape (layers, antennas, symbols, subcarriers).")
        .def("receive", &receiver::receive, "grants"_a, "tti"_a, "grids"_a,
             "buffers"_a = py::tuple(), "true_channels"_a = py::tuple(), "noise_power"_a = 0,
             "For each grant a dictionary: 'blocks', 'ack', 'ri' and 'cqi', with None for what was "
             "not heard; 'symbols' and their 'sinr'; 'power', 'noise_power', 'delay' in seconds "
             "and 'frequency' in Hz. A simulation may give the true_channels, each shaped as "
             "channel(), and their noise_power.");
}

} // namespace gr::ltea::python
