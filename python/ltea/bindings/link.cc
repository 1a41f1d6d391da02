// The downlink's two ends on NumPy arrays, and the frame structure.
#include "link_ends.h"
#include "own_algorithms.h"

namespace gr::ltea::python
{
namespace
{

void bind_downlink_ends(py::module_ &m)
{
    py::class_<enb_dl>(
        m, "EnbDl",
        "The base station's downlink. Each of rntis has a HARQ entity, whose new blocks come from "
        "source(rnti, size) as up to so many bytes. channels may name some of 'pdsch', "
        "'reference', 'broadcast', 'control', and 'grants' for their DCIs.")
        .def(py::init<const ltea_cell &, int, const std::vector<int> &, py::object, int,
                      const std::vector<int> &, const std::optional<ltea_pilot_rules> &, bool,
                      const names &, float>(),
             "cell"_a, "antennas"_a = 1, "rntis"_a = py::make_tuple(100), "source"_a = py::none(),
             "max_transmissions"_a = 1, "rv_order"_a = py::tuple(), "rules"_a = py::none(),
             "non_orthogonal"_a = false, "channels"_a = py::none(), "reference_db"_a = 0)
        .def("transmit", &enb_dl::transmit, "tti"_a, "grants"_a = py::tuple(),
             "payloads"_a = py::dict(), "cfi"_a = 0, "dcis"_a = py::tuple(),
             "phich"_a = py::tuple(), "grids"_a = false,
             "A subframe's samples, or its grids. payloads has, by RNTI, the blocks of grants that "
             "pass HARQ by. dcis are further (UeConfig, DCI), and phich (group, sequence, ack).")
        .def(
            "sent",
            [](const enb_dl &e) {
                return to_python(transformed(e.sent, [](const auto &a) { return grant(a.grant); }));
            },
            "The last subframe's grants as they went out, without their precoders.")
        .def(
            "feedback",
            [](enb_dl &e, int64_t tti, int ack, int ack_bits, int rnti) {
                return sender::feedback(ltea_enb_dl_harq(e.object.get(), rnti), tti, ack, ack_bits);
            },
            "tti"_a, "ack"_a, "ack_bits"_a, "rnti"_a = 100,
            "Takes the ACK field that was heard in tti, and tells what became of each block.")
        .def(
            "statistics",
            [](enb_dl &e, int rnti) {
                return sender::statistics(ltea_enb_dl_harq(e.object.get(), rnti));
            },
            "rnti"_a = 100);

    py::class_<ue_dl>(m, "UeDl",
                      "A UE's downlink. channels may name 'pdsch', 'control' or 'reference'.")
        .def(py::init([](const ltea_cell &cell, int antennas,
                         const std::optional<ltea_ue_config> &ue, const optional_csi &csi, int most,
                         int iterations, const names &channels, bool reject,
                         const std::string &receiver, const py::object &estimator,
                         const py::object &detector) {
                 decoder_limits limits{most, iterations};
                 limits.receiver = receiver_from(receiver);
                 auto object =
                     make_ue_dl(cell, antennas, channels_from(channels),
                                {ue.value_or(any_mode(100))}, limits, csi ? &*csi : nullptr);
                 auto own = own_algorithms(estimator, detector);
                 if (ltea_pdsch_receiver *pdsch = ltea_ue_dl_pdsch(object.get())) {
                     ltea_dmrs_estimator_ignore_co_scheduled(ltea_pdsch_receiver_estimator(pdsch),
                                                             !reject);
                     if (own)
                         checked(ltea_pdsch_receiver_set_own, pdsch, own.get());
                 }
                 return ue_dl{cell, antennas, std::move(object), std::move(own)};
             }),
             "cell"_a, "antennas"_a = 1, "ue"_a = py::none(), "csi"_a = py::none(),
             "max_transmissions"_a = 4, "iterations"_a = int{LTEA_DEFAULT_ITERATIONS},
             "channels"_a = py::none(), "reject_co_scheduled"_a = true, "receiver"_a = "mmse",
             "estimator"_a = py::none(), "detector"_a = py::none())
        .def("receive", &ue_dl::receive, "tti"_a, "signal"_a, "grant"_a = py::none(),
             "true_channel"_a = py::none(), "noise_power"_a = 0,
             "Samples or grids to 'cfi', 'dcis', 'ack', 'ack_bits', 'ack_tti', a new 'csi' report, "
             "and 'blocks', with None for one that failed or was delivered before. The other "
             "arguments are short cuts for a simulation, as in PdschReceiver.")
        .def(
            "channel",
            [](ue_dl &u) {
                sender::present(ltea_ue_dl_harq(u.object.get(), 0));
                return channel_of(u.cell, u.antennas, ltea_ue_dl_pdsch(u.object.get()));
            },
            "As that of PdschReceiver.")
        .def(
            "phich",
            [](const ue_dl &u, int group, int sequence) {
                const ltea_phich phich{group, sequence, false};
                float value = 0;
                checked(ltea_ue_dl_phich, u.object.get(), &phich, &value);
                return value;
            },
            "group"_a, "sequence"_a, "In the last subframe: near 1 for ACK, and -1 for NACK.")
        .def("report_subbands", &ue_dl::report_subbands,
             "The best PMI of each sub-band in the last subframe's new 'csi'. The UE takes them as "
             "reported in its 'ack_tti', so that DCI 2 may refer to them.")
        .def("statistics",
             [](ue_dl &u) { return statistics_of(ltea_ue_dl_harq(u.object.get(), 0)); });
}

} // namespace

void bind_link(py::module_ &m)
{
    bind_downlink_ends(m);
    bind_uplink_ends(m);
    py::class_<ltea_frame>(m, "Frame",
                           "A cell's frame structure, or with None that of standard FDD.")
        .def(py::init([](const std::optional<ltea_cell> &cell) {
                 return ltea_frame_of(cell ? &*cell : nullptr);
             }),
             "cell"_a = py::none())
        .def("ack_tti", ltea_frame_ack_tti, "tti"_a, "The subframe with the ACK for data in tti.")
        .def(
            "acked_tti",
            [](ltea_frame frame, int64_t tti) {
                if (frame.duplex != LTEA_FDD)
                    throw std::invalid_argument(
                        "duplex is tdd, where one subframe answers several");
                return ltea_frame_acked_tti(frame, tti);
            },
            "tti"_a, "The reverse of ack_tti, in FDD.")
        .def_property_readonly("downlink_processes", ltea_frame_downlink_processes,
                               "The number of downlink HARQ processes.")
        .def(
            "has_sib1",
            [](ltea_frame frame, int64_t tti) {
                return (ltea_frame_subframe(frame, tti) & LTEA_SUBFRAME_SIB1) != 0;
            },
            "tti"_a)
        .def_property_readonly("round_trip", ltea_frame_round_trip,
                               "Subframes from a transmission to its earliest retransmission.");
    m.def(
        "redundancy_version",
        [](int transmission) {
            return ltea_redundancy_version(in_range("transmission", transmission, 0, INT32_MAX));
        },
        "transmission"_a, "0, 2, 3, 1 and so on, from transmission 0.");
    m.def(
        "control",
        [](const ltea_cell &cell, int tti, int cfi,
           const std::vector<std::pair<ltea_ue_config, py::dict>> &dcis,
           const std::vector<std::tuple<int, int, bool>> &phich) {
            return enb_dl(cell, cell.crs_ports, {}, py::none(), 1, {}, {}, false,
                          names({"control"}), 0)
                .transmit(valid_tti(tti), {}, {}, in_range("cfi", cfi, 1, 3), dcis, phich, true);
        },
        "cell"_a, "tti"_a, "cfi"_a, "dcis"_a = py::tuple(), "phich"_a = py::tuple(),
        "A grid for each CRS port with PCFICH, a PDCCH for each (UeConfig, DCI), and a PHICH for "
        "each (group, sequence, ack).");
}

} // namespace gr::ltea::python
