// What both directions of the link layer's bindings need. The downlink's two ends are here because
// the uplink's take their feedback from them.
#pragma once

#include "bindings.h"

#include "core/link_objects.h"
#include "downlink/control_messages.h"

#include <ltea/own_algorithms.h>

namespace gr::ltea::python
{

using names = std::optional<std::vector<std::string>>;

inline unsigned channels_from(const names &given)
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

inline py::list delivered(const ltea_harq_result *blocks, int count)
{
    py::list list;
    for (const ltea_harq_result *b = blocks; b < blocks + count; b++)
        list.append(bytes_if(b->delivered, b->payload, b->bytes));
    return list;
}

inline py::dict statistics_of(ltea_harq_rx *harq)
{
    return to_python(decoder_statistics::of(ltea_harq_rx_status_of(sender::present(harq))));
}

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

void bind_uplink_ends(py::module_ &m);

} // namespace gr::ltea::python
