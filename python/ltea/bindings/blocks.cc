#include "bindings.h"
#include "core/link_objects.h"
#include "own_algorithms.h"
#include "station.h"

#include <gnuradio/hier_block2.h>
#include <gnuradio/ltea/ack_generator.h>
#include <gnuradio/ltea/layer_mapping.h>
#include <gnuradio/ltea/mmse_detector.h>
#include <gnuradio/ltea/modulation.h>
#include <gnuradio/ltea/pdsch_receiver.h>
#include <gnuradio/ltea/pdu_reassembler.h>
#include <gnuradio/ltea/pilots.h>
#include <gnuradio/ltea/resource_mapping.h>

namespace gr::ltea::python
{
namespace
{

/// A hierarchical block that is given a pointer to itself keeps it, and so is never freed, nor are
/// its buffers. This gives it one that owns nothing.
void connect_outward(const gr::hier_block2_sptr &hier, const std::string &outer_port,
                     const gr::basic_block_sptr &inner, const std::string &port, bool input)
{
    const gr::basic_block_sptr self(gr::basic_block_sptr(), hier.get());
    const pmt::pmt_t name = pmt::intern(outer_port);
    if (input) {
        hier->message_port_register_hier_in(name);
        hier->msg_connect(self, outer_port, inner, port);
        return;
    }
    if (!hier->message_port_is_hier_out(name))
        hier->message_port_register_hier_out(name);
    hier->msg_connect(inner, port, self, outer_port);
}

void bind_transmitter(py::module_ &m)
{
    bind<downlink_mac>(
        m, "downlink_mac",
        "Fills transport blocks with each UE's PDUs, and repeats those that are not acknowledged. "
        "The grants serve every subframe, unless a scheduler answers its requests.",
        cell_argument(), py::arg_v("grants", py::make_tuple(config_class("Grant")()), "[Grant()]"),
        "subframes"_a = 0, "until_sent"_a = false, "max_transmissions"_a = 1,
        "feedback_timeout"_a = 5.0)
        .def("set_grants", &downlink_mac::set_grants, "grants"_a,
             "Replaces the grants, one for each UE. Safe while running.")
        .def(
            "send",
            [](downlink_mac &mac, const py::bytes &data, int ue) { mac.send(bytes_of(data), ue); },
            "data"_a, "user"_a = 0, "Queues one PDU.")
        .def("close", &downlink_mac::close, "Says that no more PDUs will come.")
        .def("statistics", statistics_of_block<downlink_mac>,
             "Totals so far. 'blocks' and 'mcs_sum' count first transmissions.");
    bind<pilot_allocator>(
        m, "pilot_allocator",
        "Gives each grant its pilot index from the cell's table. Grants that share "
        "PRBs become MU.",
        cell_argument(), "non_orthogonal"_a = false,
        py::arg_v("rules", config_class("PilotRules")(), "PilotRules()"));
    bind<dlsch_encoder>(m, "dlsch_encoder", "Codes the transport blocks of one UE from a schedule.",
                        cell_argument(), "rnti"_a = 100, "codewords"_a = 1);
    bind<scrambler>(m, "scrambler", "Scrambles the bits of each codeword.", cell_argument(),
                    "codewords"_a = 1);
    bind<qam_mapper>(m, "qam_mapper", "Maps each codeword's bits to the constellation of its MCS.",
                     cell_argument(), "codewords"_a = 1);
    bind<layer_mapper>(
        m, "layer_mapper",
        "Spreads codewords over layers by a mapping such as '1+2', on plain streams. "
        "Given a cell, it follows each subframe's grant on tagged streams.",
        "mapping"_a = "2", "rotation"_a = 0, "item_size"_a = sizeof(gr_complex),
        "cell"_a = py::none());
    bind<pdsch_mapper>(m, "pdsch_mapper",
                       "Puts each layer on the grid of its port, around the reference signals.",
                       cell_argument(), "layers"_a = 1);
    bind<dmrs_generator>(m, "dmrs_generator", "Adds each layer's pilot to the grid of its port.",
                         cell_argument(), "layers"_a = 1);
    bind<precoder>(m, "precoder", "Turns the grids of a UE's ports into grids of antennas.",
                   cell_argument(), "layers"_a = 1, "antennas"_a = 1);
    bind<cell_multiplexer>(m, "cell_multiplexer", "Sums the UEs' grids, and adds CRS and CSI-RS.",
                           cell_argument(), "antennas"_a = 1, "users"_a = 1);
}

void bind_receiver(py::module_ &m)
{
    bind<occ_despreader>(m, "occ_despreader",
                         "Finds the grant of rnti, decodes its pilot index, and despreads the "
                         "DM-RS ports of it and of co-scheduled UEs. The standing grant serves "
                         "subframes whose tag lists none.",
                         cell_argument(), "antennas"_a = 1, "rnti"_a = 100,
                         "standing"_a = py::none());
    bind<channel_estimator>(m, "channel_estimator",
                            "Estimates channel and noise from despread pilots.", cell_argument(),
                            "antennas"_a = 1);
    bind<mmse_detector>(m, "mmse_detector",
                        "Grids and a channel estimate to the unbiased symbols of each layer, then "
                        "the SINRs of each. The layers of co-scheduled UEs are rejected.",
                        cell_argument(), "antennas"_a = 1, "layers"_a = 1,
                        "time_points"_a = int{LTEA_DMRS_TIME_POINTS});
    bind<layer_demapper>(m, "layer_demapper", "Undoes layer_mapper.", "mapping"_a = "2",
                         "rotation"_a = 0, "item_size"_a = sizeof(gr_complex),
                         "cell"_a = py::none());
    bind<qam_demapper>(m, "qam_demapper",
                       "Each codeword's symbols, then each one's SINRs, to LLRs.", cell_argument(),
                       "codewords"_a = 1);
    bind<descrambler>(m, "descrambler", "Descrambles the LLRs of each codeword.", cell_argument(),
                      "codewords"_a = 1);
    bind<dlsch_decoder>(m, "dlsch_decoder", "Decodes LLRs to checked transport blocks.",
                        cell_argument(), "codewords"_a = 1,
                        "max_iterations"_a = int{LTEA_DEFAULT_ITERATIONS},
                        "max_transmissions"_a = 4)
        .def("statistics", statistics_of_block<dlsch_decoder>,
             "Totals so far. 'layers' is summed over the grants, and 'bits' over the good blocks.");
    block_class<pdsch_receiver>(
        m, "pdsch_receiver",
        "Grids to transport blocks and each layer's symbols in one block, which "
        "is faster than the chain. `receiver` is 'mmse', 'irc', 'sic' or 'irc-sic'. `estimator` "
        "and `detector` are functions of your own, as in downlink_receiver.")
        .def(py::init([](const ltea_cell &cell, int antennas, int rnti, int layers,
                         const std::optional<grant> &standing,
                         const std::optional<ltea_ue_config> &ue, int max_iterations,
                         int max_transmissions, int threads, const std::string &receiver,
                         const py::object &estimator, const py::object &detector) {
                 return pdsch_receiver::make(
                     cell, antennas, rnti, layers, standing, ue, max_iterations, max_transmissions,
                     threads, receiver_from(receiver), own_algorithms(estimator, detector));
             }),
             cell_argument(), "antennas"_a = 1, "rnti"_a = 100, "layers"_a = 1,
             "standing"_a = py::none(), "ue"_a = py::none(),
             "max_iterations"_a = int{LTEA_DEFAULT_ITERATIONS}, "max_transmissions"_a = 4,
             "threads"_a = 1, "receiver"_a = "mmse", "estimator"_a = py::none(),
             "detector"_a = py::none())
        .def("statistics", statistics_of_block<pdsch_receiver>, "As those of dlsch_decoder.");
    bind<pdu_reassembler>(m, "pdu_reassembler",
                          "Turns transport blocks back into the transmitter's PDUs, in order.",
                          cell_argument(), "codewords"_a = 1);
    bind<ack_generator>(m, "ack_generator",
                        "Turns CRC results into the ACK field that is due some subframes later.",
                        cell_argument(), "codewords"_a = 1, "delay"_a = py::none());
}

} // namespace

void bind_blocks(py::module_ &m)
{
    m.def("_connect_outward", connect_outward);
    py::class_<subframe_block, gr::block, gr::basic_block, std::shared_ptr<subframe_block>>(
        m, "subframe_block", "A block that works on one whole subframe at a time.")
        .def("dropped", &subframe_block::dropped,
             "How many subframes, packets or messages were refused or lost.");
    bind_transmitter(m);
    bind_receiver(m);
    bind_pucch_blocks(m);
    bind_radio_blocks(m);
    bind_feedback_blocks(m);
    bind_uplink_blocks(m);
    bind_station_blocks(m);
    bind_frame_blocks(m);
    bind_plain_blocks(m);
}

} // namespace gr::ltea::python
