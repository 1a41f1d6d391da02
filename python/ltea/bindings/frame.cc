// The broadcast and control channels on NumPy arrays, and the blocks that work on the air.
#include "bindings.h"

#include "core/link_objects.h"
#include "downlink/control_messages.h"

#include <gnuradio/ltea/frame.h>
#include <gnuradio/ltea/synchroniser.h>
#include <ltea/broadcast.h>

namespace gr::ltea::python
{
namespace
{

using resource = std::pair<int, int>;

py::dict receive_control(const ltea_cell &cell, int tti, const complex_array &grids,
                         const std::vector<ltea_ue_config> &ues,
                         const std::vector<resource> &indicators)
{
    const auto ue = make_ue_dl(cell, antennas_of(cell, grids), LTEA_CHANNEL_CONTROL, ues);
    const ltea_ue_dl_subframe heard{valid_tti(tti), nullptr, grids.data(),
                                    nullptr,        nullptr, nullptr};
    std::vector<ltea_ue_dl_result> results(ues.size());
    checked(ltea_ue_dl_receive, ue.get(), &heard, results.data());
    std::vector<ltea_dci> dcis;
    for (const ltea_ue_dl_result &result : results)
        dcis.insert(dcis.end(), result.dcis, result.dcis + result.dci_count);
    std::vector<float> values(indicators.size());
    for (size_t i = 0; i < values.size(); i++) {
        const ltea_phich phich{indicators[i].first, indicators[i].second, false};
        checked(ltea_ue_dl_phich, ue.get(), &phich, &values[i]);
    }
    return py::dict("cfi"_a = ltea_ue_dl_cfi(ue.get()), "dcis"_a = to_python(dcis),
                    "phich"_a = values);
}

py::object receive_pbch(const ltea_cell &cell, const complex_array &grids)
{
    ltea_mib mib;
    if (!ltea_pbch_decode(make_owned(ltea_pbch_decoder_create, ltea_pbch_decoder_destroy, &cell,
                                     antennas_of(cell, grids))
                              .get(),
                          grids.data(), &mib))
        return py::none();
    return py::dict("sfn"_a = mib.frame, "n_prb"_a = mib.n_prb, "crs_ports"_a = mib.crs_ports,
                    "bits"_a = mib.bits);
}

py::object avoid_broadcast(const ltea_cell &cell, const grant &g, int tti)
{
    grant narrowed = g.in(cell);
    ltea_grant_avoid_broadcast(&cell, valid_tti(tti), &narrowed);
    return ltea_grant_prb_count(&narrowed) > 0 ? to_python(narrowed) : py::none();
}

void bind_dci(py::module_ &m)
{
    m.def(
        "pack_dci",
        [](const ltea_cell &cell, const ltea_ue_config &ue, const py::dict &dict) {
            const ltea_dci dci = dci_from_pmt(pmt_of(dict));
            std::array<uint8_t, LTEA_MAX_DCI_BITS> bits{};
            const int size = checked(ltea_dci_pack, &cell, &ue, &dci, bits.data());
            return array<uint8_t>(size, bits.data());
        },
        "cell"_a, "ue"_a, "dci"_a, "A dictionary of a DCI's fields to its bits, with padding.");
    m.def(
        "unpack_dci",
        [](const ltea_cell &cell, const ltea_ue_config &ue, const std::string &format,
           const array<uint8_t> &bits) {
            ltea_dci dci = dci_from_pmt(pmt_of(py::dict("format"_a = format)));
            expect_shape("bits", bits, {checked(ltea_dci_size, &cell, &ue, dci.format)});
            checked(ltea_dci_unpack, &cell, &ue, int{dci.format}, bits.data(), &dci);
            return to_python(dci);
        },
        "cell"_a, "ue"_a, "format"_a, "bits"_a, "Undoes pack_dci.");
    m.def(
        "dci_of",
        [](const ltea_cell &cell, const grant &g, int tti) {
            const grant spelled_out = g.in(cell);
            ltea_dci dci;
            checked(ltea_dci_from_grant, &cell, &spelled_out, tti, &dci);
            return to_python(dci);
        },
        "cell"_a, "grant"_a, "tti"_a = 1, "The DCI that signals a grant.");
    m.def(
        "grant_of",
        [](const ltea_cell &cell, const ltea_ue_config &ue, const py::dict &dict, int tti, int cfi,
           const std::optional<py::dict> &reported) {
            ltea_dci_memory memory{};
            if (reported)
                memory.report = pmi_report_from_pmt(pmt_of(*reported));
            ltea_dci dci = dci_from_pmt(pmt_of(dict));
            dci.rnti = ue.rnti;
            grant g;
            checked(ltea_dci_to_grant, &cell, &ue, &dci, tti, cfi, &memory, &g);
            return to_python(g);
        },
        "cell"_a, "ue"_a, "dci"_a, "tti"_a = 1, "cfi"_a = 1, "reported"_a = py::none(),
        "The grant that a downlink DCI stands for. DCI 2 and 1B may refer to what the UE last "
        "reported: "
        "its 'rank', and 'pmi' or 'subband_pmi'.");
}

} // namespace

py::dict to_python(const ltea_dci &dci)
{
    py::dict dict = py::module_::import("pmt").attr("to_python")(to_pmt(dci));
    for (const char *key : {"mcs", "ndi", "rv"})
        dict[key] = dict[key].attr("tolist")();
    return dict;
}

void bind_frame(py::module_ &m)
{
    bind_dci(m);
    m.def(
        "ue_soft_buffer_bits",
        [](const ltea_ue_config &ue, const std::optional<ltea_cell> &given) {
            const ltea_cell cell = given.value_or(ltea_cell_default());
            return ltea_ue_soft_buffer_bits_in(&cell, &ue, ue.mode);
        },
        "ue"_a, "cell"_a = py::none(),
        "The soft_buffer_bits that a UE's grants have, from its category, its mode and the cell's "
        "HARQ processes.");
    m.def("avoid_broadcast", avoid_broadcast, "cell"_a, "grant"_a, "tti"_a,
          "The grant as it fits a subframe: without the PRBs that its mode leaves to PBCH, PSS and "
          "SSS, and with the CFI and the DwPTS that it has there. None if it cannot be sent.");

    m.def(
        "cces",
        [](const ltea_cell &cell, int cfi, int tti) {
            return checked(ltea_control_cces_in,
                           make_owned(ltea_control_create, ltea_control_destroy, &cell).get(), tti,
                           cfi);
        },
        "cell"_a, "cfi"_a, "tti"_a = 0, "The number of CCEs in a subframe.");
    m.def(
        "phich_resource",
        [](const ltea_cell &cell, int first_prb, int cs_field) {
            checked(ltea_fdd_check, &cell, "the uplink's HARQ");
            const ltea_phich phich =
                ltea_phich_for(&cell, in_range("first_prb", first_prb, 0, cell.n_prb - 1),
                               in_range("cs_field", cs_field, 0, 7), false);
            return resource{phich.group, phich.sequence};
        },
        "cell"_a, "first_prb"_a, "cs_field"_a = 0,
        "The (group, sequence) that acknowledges an uplink block.");
    m.def("receive_control", receive_control, "cell"_a, "tti"_a, "grids"_a, "ues"_a = py::tuple(),
          "phich"_a = py::tuple(),
          "The 'cfi', the UEs' 'dcis', and for each (group, sequence) a 'phich' value near 1 for "
          "ACK and -1 for NACK.");
    m.def("receive_pbch", receive_pbch, "cell"_a, "grids"_a, "The MIB in a subframe 0, or None.");
}

void bind_frame_blocks(py::module_ &m)
{
    bind<frame_generator>(m, "frame_generator",
                          "Adds PSS, SSS, PBCH and the control channels to a cell's grids.",
                          cell_argument(), "antennas"_a = 1, "pdcch"_a = true);
    bind<pdsch_transmitter>(
        m, "pdsch_transmitter",
        "A schedule to the grids of whole subframes in one block, which is faster than the chain.",
        cell_argument(), "antennas"_a = 1, "pdcch"_a = true);
    block_class<control_decoder>(
        m, "control_decoder",
        "Decodes PCFICH, PHICH and a UE's PDCCH, and puts its grant in the tag.")
        .def(py::init([](const ltea_cell &cell, const ltea_ue_config &ue, int antennas,
                         const std::vector<resource> &given) {
                 std::vector<ltea_phich> phich(given.size());
                 for (size_t i = 0; i < phich.size(); i++)
                     phich[i] = {given[i].first, given[i].second, false};
                 return control_decoder::make(cell, ue, antennas, phich);
             }),
             cell_argument(), py::arg_v("ue", config_class("UeConfig")(), "UeConfig()"),
             "antennas"_a = 1, "phich"_a = py::tuple());
    block_class<synchroniser>(m, "synchroniser",
                              "Finds a cell in samples at any rate, follows it, and gives its "
                              "grids. The rate is by default the cell's.")
        .def(py::init([](const ltea_cell &cell, int antennas, std::optional<double> rate) {
                 return synchroniser::make(cell, antennas,
                                           rate.value_or(1000.0 * ltea_subframe_samples(&cell)));
             }),
             cell_argument(), "antennas"_a = 1, "sample_rate"_a = py::none());
}

} // namespace gr::ltea::python
