// The blocks that close the loop.
#include "bindings.h"
#include "core/link_objects.h"

#include <gnuradio/ltea/csi_estimator.h>
#include <gnuradio/ltea/scheduler.h>

namespace gr::ltea::python
{
namespace
{

scheduler::sptr make_scheduler(const ltea_cell &cell, int antennas, int ue_antennas,
                               std::optional<int> mcs, const std::string &mcs_rule,
                               float bler_target, bool outer_loop, bool multi_user, bool keep_rank,
                               bool joint_index, int data_mapping,
                               std::optional<int> report_mapping,
                               const ltea_pilot_rules &pilot_rules, bool always_pair, float overlap,
                               bool non_orthogonal)
{
    ltea_scheduler_config config = ltea_scheduler_config_default();
    config.antennas = antennas;
    config.ue_antennas = ue_antennas;
    config.mcs = mcs ? in_range("mcs", *mcs, 0, 28) : int{LTEA_AUTO};
    config.by_thresholds = choose("mcs_rule", mcs_rule, {"curves", "thresholds"});
    config.bler_target = bler_target;
    config.outer_loop = outer_loop;
    config.multi_user = multi_user;
    config.keep_rank = keep_rank;
    config.one_mcs = joint_index;
    config.data_mapping = data_mapping;
    config.keep_mode = true;
    config.rules = pilot_rules;
    config.rules.non_orthogonal = non_orthogonal;
    config.always_pair = always_pair;
    config.overlap = in_range("overlap", overlap, 0.01F, 1);
    return scheduler::make(cell, config, report_mapping.value_or(LTEA_AUTO));
}

} // namespace

void bind_feedback_blocks(py::module_ &m)
{
    const py::object ue = config_class("FeedbackUe")();
    const py::arg_v ues("ues", py::make_tuple(ue), "[FeedbackUe()]");
    block_class<scheduler>(
        m, "scheduler",
        "Answers the requests of downlink_mac with grants: rank, precoder and MCS "
        "from the UEs' reports, for one UE or for up to four together. Each UE keeps the mode of "
        "its standing grant. Give it the transmitter's `pilot_rules` and `non_orthogonal`. With "
        "`always_pair` it pairs "
        "UEs even where that loses. A co-scheduled UE gets the share `overlap` of the first one's "
        "PRBs.")
        .def(py::init(&make_scheduler), cell_argument(), "antennas"_a = 1, "ue_antennas"_a = 1,
             "mcs"_a = py::none(), "mcs_rule"_a = "curves", "bler_target"_a = 0.1,
             "outer_loop"_a = true, "multi_user"_a = true, "keep_rank"_a = false,
             "joint_index"_a = false, "data_mapping"_a = int{LTEA_MAPPING_LTE},
             "report_mapping"_a = py::none(),
             py::arg_v("pilot_rules", config_class("PilotRules")(), "PilotRules()"),
             "always_pair"_a = false, "overlap"_a = 1.0, "non_orthogonal"_a = false)
        .def(
            "set_mappings",
            [](scheduler &block, int data_mapping, std::optional<int> report_mapping) {
                block.set_mappings(data_mapping, report_mapping.value_or(LTEA_AUTO));
            },
            "data_mapping"_a, "report_mapping"_a = py::none(),
            "0 is one codeword, 1 is LTE's mapping, and 2, for reports, a codeword for each layer. "
            "From 3 on they are the cell's own tables. Safe while running.");
    block_class<csi_estimator>(
        m, "csi_estimator",
        "Measures rank, precoder and CQIs from CRS or CSI-RS, for the UE's `receiver`.")
        .def(py::init([](const ltea_cell &cell, const ltea_csi_config &csi, int antennas, int rnti,
                         const std::string &receiver) {
                 return csi_estimator::make(cell, csi, antennas, rnti, receiver_from(receiver));
             }),
             cell_argument(),
             py::arg_v("csi", config_class("CsiConfig")("crs"), "CsiConfig('crs')"),
             "antennas"_a = 1, "rnti"_a = 100, "receiver"_a = "mmse");
    bind<feedback_modulator>(m, "feedback_modulator",
                             "A UE's ACK field and CSI to a PUCCH grid, in the format that is due.",
                             cell_argument(), py::arg_v("ue", ue, "FeedbackUe()"),
                             "csi"_a = py::none());
    block_class<feedback_demodulator>(m, "feedback_demodulator",
                                      "PUCCH grids to the ACKs and CSI reports for downlink_mac. "
                                      "`estimator` and `search` are as in pucch_cqi_demodulator.")
        .def(py::init([](const ltea_cell &cell, const std::vector<feedback_ue> &all,
                         const optional_csi &csi, int antennas, double false_alarm,
                         const std::string &estimator, bool search) {
                 return feedback_demodulator::make(cell, all, csi, antennas, false_alarm,
                                                   estimator_from(estimator), search);
             }),
             cell_argument(), ues, "csi"_a = py::none(), "antennas"_a = 1, "false_alarm"_a = 0.01,
             "estimator"_a = "joint", "search"_a = false);
    bind<ideal_feedback>(
        m, "ideal_feedback",
        "For comparison only: passes ACKs and unquantised CSI to downlink_mac with no uplink.", ues,
        "with_csi"_a = false);
}

} // namespace gr::ltea::python
