// The link layer on NumPy arrays: whole subframes, with HARQ.
#include "bindings.h"

#include "core/link_objects.h"
#include "downlink/control_messages.h"
#include "feedback/csi_messages.h"
#include "own_algorithms.h"

namespace gr::ltea::python
{
namespace
{

using names = std::optional<std::vector<std::string>>;

unsigned channels_from(const names &given)
{
    unsigned set = 0;
    for (const std::string &name : given.value_or(std::vector<std::string>{}))
        set |= 1U << choose(
                   "a channel", name,
                   {"pdsch", "reference", "broadcast", "control", "grants", "pusch", "pucch"});
    return given && !set ? throw std::invalid_argument("channels is empty") : set;
}

/// One subframe of each antenna, as samples or as grids.
struct signal {
    complex_array values;
    std::array<gr_complex *, LTEA_MAX_ANTENNAS> rows{};

    signal(const ltea_cell &cell, int antennas, const complex_array &given) : values(given)
    {
        expect_shape("signal", values, shape(cell, antennas, given.ndim() == 3));
        for (int i = 0; i < antennas; i++)
            rows.at(i) = const_cast<gr_complex *>(values.data(i));
    }
    static std::vector<py::ssize_t> shape(const ltea_cell &cell, int antennas, bool grids)
    {
        return grids ? grids_shape(cell, antennas)
                     : std::vector<py::ssize_t>{antennas, ltea_subframe_samples(&cell)};
    }
    gr_complex *const *samples() const { return values.ndim() == 3 ? nullptr : rows.data(); }
};

/// What the two transmitters share: new blocks from a Python function, and the ACKs for them.
class sender
{
public:
    sender(const ltea_cell &cell, int antennas, py::object source, int most,
           const std::vector<int> &rv_order)
        : d_cell(cell), d_antennas(antennas),
          d_source(std::move(source)), d_harq{in_range("max_transmissions", most, 1,
                                                       LTEA_MAX_TRANSMISSIONS),
                                              fill,
                                              this,
                                              static_cast<int>(rv_order.size()),
                                              {}}
    {
        std::copy_n(rv_order.begin(), std::min<int>(d_harq.rv_count, LTEA_MAX_TRANSMISSIONS),
                    d_harq.rv_order);
    }

    static py::list feedback(ltea_harq_tx *harq, int64_t tti, int ack, int ack_bits)
    {
        std::array<ltea_harq_outcome, LTEA_HARQ_BLOCKS> all{};
        py::list list;
        in_range("ack", ack, LTEA_DTX, (1 << in_range("ack_bits", ack_bits, 0, 2)) - 1);
        const int count = ltea_harq_tx_feedback(present(harq), tti, ack, ack_bits, all.data());
        for (const auto *o = all.data(); o < all.data() + count; o++)
            list.append(py::dict("ack"_a = o->ack, "first"_a = o->first, "failed"_a = o->failed,
                                 "tti"_a = o->first_tti));
        return list;
    }

    static py::dict statistics(ltea_harq_tx *harq)
    {
        const ltea_harq_tx_status s = ltea_harq_tx_status_of(present(harq));
        return py::dict("blocks"_a = s.blocks, "retransmissions"_a = s.retransmissions,
                        "failed_blocks"_a = s.failed_blocks, "dtx"_a = s.dtx,
                        "open_blocks"_a = s.open_blocks);
    }

    template <class Entity>
    static Entity *present(Entity *harq)
    {
        return harq ? harq : throw std::invalid_argument("there is no HARQ entity for that UE");
    }

protected:
    signal output(bool grids) const
    {
        return {d_cell, d_antennas, zeros<gr_complex>(signal::shape(d_cell, d_antennas, grids))};
    }

    /// An exception of the source cannot pass through C, so it is kept for this.
    void finish(bool sent, const ltea_error &error)
    {
        if (d_raised)
            std::rethrow_exception(std::exchange(d_raised, nullptr));
        if (!sent)
            throw std::invalid_argument(error.message);
    }

    const ltea_cell d_cell;
    const int d_antennas;
    const py::object d_source;
    ltea_harq_config d_harq;

private:
    static bool fill(void *context, int rnti, uint8_t *bytes, int size)
    {
        auto *self = static_cast<sender *>(context);
        std::fill_n(bytes, size, 0);
        try {
            const std::string data =
                self->d_source.is_none() ? py::bytes() : py::bytes(self->d_source(rnti, size));
            std::copy_n(data.data(), in_range("the source's bytes", data.size(), 0, size), bytes);
            return !data.empty();
        } catch (...) {
            self->d_raised = std::current_exception();
            return false;
        }
    }

    std::exception_ptr d_raised;
};

struct enb_dl : sender {
    enb_dl(const ltea_cell &cell, int antennas, const std::vector<int> &rntis, py::object source,
           int most, const std::vector<int> &rv_order, const std::optional<ltea_pilot_rules> &rules,
           bool non_orthogonal, const names &channels, float reference_db)
        : sender(cell, antennas, std::move(source), most, rv_order)
    {
        ltea_enb_dl_config config{antennas,
                                  channels_from(channels),
                                  static_cast<int>(rntis.size()),
                                  {},
                                  d_harq,
                                  rules.value_or(ltea_pilot_rules{}),
                                  reference_db};
        config.rules.non_orthogonal = non_orthogonal;
        std::copy_n(rntis.begin(), std::min<int>(config.users, LTEA_MAX_GRANTS), config.rntis);
        object = make_owned(ltea_enb_dl_create, ltea_enb_dl_destroy, &cell, &config);
    }

    complex_array transmit(int64_t tti, std::vector<grant> grants,
                           const std::map<int, std::vector<py::bytes>> &payloads, int cfi,
                           const std::vector<std::pair<ltea_ue_config, py::dict>> &extra,
                           const std::vector<std::tuple<int, int, bool>> &acks, bool grids)
    {
        std::vector<std::vector<std::string>> copies(grants.size());
        sent.clear();
        for (size_t i = 0; i < grants.size(); i++) {
            grants[i] = grants[i].in(d_cell);
            sent.push_back(assignment_of(grants[i]));
            if (const auto given = payloads.find(grants[i].rnti); given != payloads.end())
                copies[i] = payloads_for(plan_of(d_cell, grants[i], tti % LTEA_TTI_PERIOD).formats,
                                         grants[i].codewords, given->second, sent[i].payloads);
        }
        extra_control control;
        for (const auto &[ue, dict] : extra) {
            control.ues.push_back(ue);
            control.dcis.emplace_back(dci_from_pmt(pmt_of(dict))).rnti = ue.rnti;
        }
        for (const auto &[group, sequence, ack] : acks)
            control.phich.push_back({group, sequence, ack});
        const signal out = output(grids);
        auto s = control.subframe_with(tti, sent, cfi, out.samples(), out.rows[0]);
        ltea_error error;
        const bool whole = ltea_enb_dl_transmit(object.get(), &s, &error);
        sent.resize(s.count);
        finish(whole, error);
        return out.values;
    }

    owner<ltea_enb_dl> object{nullptr, ltea_enb_dl_destroy};
    std::vector<ltea_assignment> sent; ///< of which only the grants outlast the call
};

py::list delivered(const ltea_harq_result *blocks, int count)
{
    py::list list;
    for (const ltea_harq_result *b = blocks; b < blocks + count; b++)
        list.append(bytes_if(b->delivered, b->payload, b->bytes));
    return list;
}

py::dict statistics_of(ltea_harq_rx *harq)
{
    return to_python(decoder_statistics::of(ltea_harq_rx_status_of(sender::present(harq))));
}

struct ue_dl {
    py::dict receive(int64_t tti, const complex_array &heard, const std::optional<grant> &given,
                     const std::optional<complex_array> &true_channel, float noise_power)
    {
        const signal in(cell, antennas, heard);
        last_signal = heard;
        const grant own = given ? given->in(cell) : grant();
        const ltea_true_channel truth = true_channel
                                            ? truth_from(cell, antennas, *true_channel, noise_power)
                                            : ltea_true_channel{};
        const ltea_ue_dl_subframe s{
            tti,     in.samples(),           in.rows[0],
            nullptr, given ? &own : nullptr, true_channel ? &truth : nullptr};
        checked(ltea_ue_dl_receive, object.get(), &s, &result);
        const std::vector<ltea_dci> dcis(result.dcis, result.dcis + result.dci_count);
        const ltea_feedback &f = result.feedback;
        return py::dict("cfi"_a = ltea_ue_dl_cfi(object.get()), "dcis"_a = to_python(dcis),
                        "blocks"_a = delivered(result.blocks, result.codewords), "ack"_a = f.ack,
                        "ack_bits"_a = f.ack_bits, "ack_tti"_a = f.tti,
                        "csi"_a = f.csi ? to_python(f.csi->of_rank[f.csi->rank - 1]) : py::none());
    }

    std::vector<int> report_subbands()
    {
        const ltea_csi *csi = result.feedback.csi;
        if (!csi)
            throw std::invalid_argument("the last subframe gave no new CSI");
        ltea_pmi_report report{csi->rank, 0, {}};
        report.subbands = checked(ltea_csi_subband_pmis, ltea_ue_dl_csi(object.get()), csi->rank,
                                  csi->noise_power, &report.pmi[0]);
        checked(ltea_ue_dl_reported, object.get(), result.feedback.tti, &report);
        return {report.pmi, report.pmi + report.subbands};
    }

    ltea_cell cell;
    int antennas;
    owner<ltea_ue_dl> object;
    std::shared_ptr<const ltea_own_algorithms> algorithms;
    ltea_ue_dl_result result{};
    py::object last_signal{}; ///< whose grids a PHICH is read from
};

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
