// The uplink's two ends on NumPy arrays.
#include "link_ends.h"

#include "feedback/csi_messages.h"

namespace gr::ltea::python
{
namespace
{

struct ue_ul : sender {
    ue_ul(const ltea_cell &cell, int antennas, const std::optional<feedback_ue> &ue,
          const optional_csi &csi, py::object source, int most, const std::vector<int> &rv_order,
          const names &channels)
        : sender(cell, antennas, std::move(source), most, rv_order),
          object(make_ue_ul(cell, antennas, channels_from(channels), ue.value_or(feedback_ue{}),
                            csi, d_harq))
    {
    }

    complex_array transmit(int64_t tti, const std::optional<uplink_grant> &given, ue_dl *downlink,
                           bool grids)
    {
        if (downlink && downlink->result.feedback.ack_bits > 0)
            checked(ltea_ue_ul_queue, object.get(), &downlink->result.feedback);
        sent.assign(given.has_value(), given.value_or(uplink_grant()));
        const signal out = output(grids);
        ltea_ue_ul_subframe s{
            tti, given ? sent.data() : nullptr, nullptr, out.samples(), out.rows[0], {}};
        ltea_error error;
        finish(ltea_ue_ul_transmit(object.get(), &s, &error), error);
        if (!s.grant)
            sent.clear();
        if (downlink && s.reported.rank > 0)
            checked(ltea_ue_dl_reported, downlink->object.get(), tti, &s.reported);
        return out.values;
    }

    owner<ltea_ue_ul> object;
    std::vector<uplink_grant> sent; ///< one or none
};

struct enb_ul {
    py::list receive(int64_t tti, const complex_array &heard,
                     const std::vector<uplink_grant> &given,
                     const std::vector<complex_array> &true_channels, float noise_power)
    {
        const signal in(cell, antennas, heard);
        const std::vector<ltea_uplink_grant> grants(given.begin(), given.end());
        const auto truths = truths_from(cell, antennas, true_channels, noise_power, given.size());
        const ltea_enb_ul_subframe s{tti,
                                     in.samples(),
                                     in.rows[0],
                                     grants.data(),
                                     static_cast<int>(grants.size()),
                                     truths.empty() ? nullptr : truths.data()};
        std::vector<ltea_enb_ul_result> results(users);
        checked(ltea_enb_ul_receive, object.get(), &s, results.data());
        py::list list;
        for (const ltea_enb_ul_result &r : results)
            list.append(py::dict("ack"_a = r.ack, "ack_bits"_a = r.ack_bits,
                                 "csi"_a = r.has_report ? to_python(r.report) : py::none(),
                                 "blocks"_a = delivered(r.blocks, r.codewords)));
        return list;
    }

    ltea_cell cell;
    int antennas;
    size_t users;
    owner<ltea_enb_ul> object;
};

} // namespace

void bind_uplink_ends(py::module_ &m)
{
    py::class_<ue_ul>(m, "UeUl",
                      "A UE's uplink, with HARQ as in EnbDl. channels may name 'pusch' or 'pucch'.")
        .def(py::init<const ltea_cell &, int, const std::optional<feedback_ue> &,
                      const optional_csi &, py::object, int, const std::vector<int> &,
                      const names &>(),
             "cell"_a, "antennas"_a = 1, "ue"_a = py::none(), "csi"_a = py::none(),
             "source"_a = py::none(), "max_transmissions"_a = 1, "rv_order"_a = py::tuple(),
             "channels"_a = py::none())
        .def("transmit", &ue_ul::transmit, "tti"_a, "grant"_a = py::none(), "downlink"_a = nullptr,
             "grids"_a = false,
             "A subframe's samples, or its grids. It first takes the feedback on the last subframe "
             "of downlink, a UeDl, which it sends when that is due.")
        .def(
            "queue",
            [](ue_ul &u, int64_t tti, int ack, int ack_bits, const std::optional<py::dict> &given) {
                ltea_csi csi{};
                if (given) {
                    const ltea_csi_report report = csi_report_from_pmt(pmt_of(*given));
                    csi.rank = in_range("rank", report.rank, 1, LTEA_MAX_LAYERS);
                    csi.of_rank[csi.rank - 1] = report;
                }
                const ltea_feedback f{tti, ack, ack_bits, given ? &csi : nullptr, LTEA_AUTO};
                checked(ltea_ue_ul_queue, u.object.get(), &f);
            },
            "tti"_a, "ack"_a, "ack_bits"_a = 1, "csi"_a = py::none(),
            "Keeps feedback for uplink subframe tti, in place of what a UeDl would give.")
        .def(
            "sent", [](const ue_ul &u) { return to_python(u.sent); },
            "A list with the last subframe's grant as it went out, if there was one.")
        .def(
            "feedback",
            [](ue_ul &u, int64_t tti, int ack, int ack_bits) {
                return sender::feedback(ltea_ue_ul_harq(u.object.get()), tti, ack, ack_bits);
            },
            "tti"_a, "ack"_a, "ack_bits"_a, "As that of EnbDl.")
        .def("statistics",
             [](ue_ul &u) { return sender::statistics(ltea_ue_ul_harq(u.object.get())); });

    py::class_<enb_ul>(m, "EnbUl",
                       "The base station's uplink from a list of FeedbackUe. In joint reception, "
                       "the antennas belong in equal parts to several cells.")
        .def(py::init([](const ltea_cell &cell, int antennas, const std::vector<feedback_ue> &ues,
                         const optional_csi &csi, int most, int iterations, double false_alarm,
                         const names &channels, int cells) {
                 enb_ul e{cell, antennas, ues.size(),
                          make_enb_ul(cell, antennas, channels_from(channels), ues, csi,
                                      false_alarm, {most, iterations})};
                 const std::vector<int> of_each(in_range("cells", cells, 1, antennas),
                                                antennas / std::max(cells, 1));
                 checked(ltea_enb_ul_set_cells, e.object.get(), of_each.data(), cells);
                 return e;
             }),
             "cell"_a, "antennas"_a, "ues"_a, "csi"_a = py::none(), "max_transmissions"_a = 4,
             "iterations"_a = int{LTEA_DEFAULT_ITERATIONS}, "false_alarm"_a = 0.01,
             "channels"_a = py::none(), "cells"_a = 1)
        .def(
            "expect",
            [](enb_ul &e, int64_t tti, const enb_dl &downlink) {
                checked(ltea_enb_ul_expect, e.object.get(), tti, downlink.sent.data(),
                        static_cast<int>(downlink.sent.size()));
            },
            "tti"_a, "downlink"_a,
            "Learns what ACKs are due for the subframe that an EnbDl has just sent.")
        .def("receive", &enb_ul::receive, "tti"_a, "signal"_a, "grants"_a = py::tuple(),
             "true_channels"_a = py::tuple(), "noise_power"_a = 0,
             "Samples or grids to each UE's 'ack', 'ack_bits', 'csi' and 'blocks', as in UeDl.")
        .def(
            "channel",
            [](const enb_ul &e, int index) {
                complex_array gains({checked(ltea_enb_ul_channel, e.object.get(), index, nullptr),
                                     e.antennas, ltea_symbols(&e.cell), ltea_subcarriers(&e.cell)});
                checked(ltea_enb_ul_channel, e.object.get(), index, gains.mutable_data());
                return gains;
            },
            "index"_a = 0, "The last estimate for one of the grants, as that of PuschReceiver.")
        .def(
            "statistics",
            [](enb_ul &e, int user) {
                return statistics_of(ltea_enb_ul_harq(e.object.get(), user));
            },
            "user"_a = 0);
}

} // namespace gr::ltea::python
