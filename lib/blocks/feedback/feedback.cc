#include <gnuradio/ltea/feedback.h>

#include "core/inbox.h"
#include "core/link_objects.h"
#include "core/pdsch_block.h"
#include "feedback/csi_messages.h"

namespace gr::ltea
{
namespace
{

constexpr int MAX_CCE = 127;

size_t valid_count(const std::vector<feedback_ue> &ues)
{
    return in_range("the number of UEs", ues.size(), 1, LTEA_MAX_GRANTS);
}

pmt::pmt_t feedback_entry(int rnti, int ack, int ack_bits, const ltea_csi_report *report)
{
    std::vector<pmt::pmt_t> acks;
    for (int bit = ack_bits - 1; ack != LTEA_DTX && bit >= 0; bit--)
        acks.push_back(pmt::from_bool(ack >> bit & 1));
    return make_dict({{"rnti", rnti}, {"acks", acks}, {"csi", report ? to_pmt(*report) : nullptr}});
}

/// The width of the field from an ACK generator.
int ack_bits_in(const pmt::pmt_t &tag)
{
    const pmt::pmt_t bits = tag ? lookup(tag, "ack_bits") : nullptr;
    return bits ? static_cast<int>(to_integer(bits, "ack_bits", 1, 2)) : 2;
}

pmt::pmt_t from_pdcch(const pmt::pmt_t &dict, const char *key)
{
    pmt::pmt_t value = dict ? lookup(dict, key) : nullptr;
    if (!value)
        throw std::invalid_argument("by_cce needs the grants on PDCCH, and there is no " +
                                    std::string(key));
    return value;
}

int first_cce_of(const pmt::pmt_t &sent, size_t grant)
{
    const std::vector<int> cces = to_ints(from_pdcch(sent, "first_cces"), "first_cces");
    in_range("the length of first_cces", cces.size(), static_cast<double>(grant) + 1,
             LTEA_MAX_GRANTS);
    return in_range("a first CCE", cces[grant], LTEA_AUTO, MAX_CCE);
}

/// UEs whose ACKs go by CCE have one ack_resource, and the library wants them apart until it moves
/// them.
std::vector<feedback_ue> apart(std::vector<feedback_ue> ues)
{
    int cce = 0;
    for (feedback_ue &ue : ues)
        ue.ack_resource += ue.by_cce ? cce++ : 0;
    return ues;
}

class feedback_demodulator_impl final : public feedback_demodulator
{
public:
    feedback_demodulator_impl(const ltea_cell &cell, const std::vector<feedback_ue> &ues,
                              const optional_csi &csi, int antennas, double false_alarm,
                              ltea_pucch_estimator estimator, bool search)
        : feedback_demodulator("feedback_demodulator", grid_port(cell, antennas),
                               optional(field_ports(valid_count(ues)))),
          d_cell(cell), d_ues(ues), d_search(search),
          d_enb(make_enb_ul(cell, antennas, LTEA_CHANNEL_PUCCH, apart(ues), csi, false_alarm))
    {
        checked(ltea_enb_ul_set_pucch, d_enb.get(), estimator, search);
        listen(d_sent_port, [this](const pmt::pmt_t &message) { d_sent.put(message); });
    }

private:
    void expect(const pmt::pmt_t &sent)
    {
        const std::vector<grant> grants = grants_of(sent, d_cell);
        const std::vector<ltea_assignment> all = transformed(grants, assignment_of);
        checked(ltea_enb_ul_expect, d_enb.get(), tti_of(sent), all.data(),
                static_cast<int>(all.size()));
        for (const feedback_ue &ue : d_ues) {
            for (size_t i = 0; ue.by_cce && i < grants.size(); i++) {
                const int cce = grants[i].rnti == ue.rnti ? first_cce_of(sent, i) : int{LTEA_AUTO};
                if (cce != LTEA_AUTO)
                    checked(ltea_enb_ul_move_ack, d_enb.get(), tti_of(sent), ue.rnti,
                            ue.ack_resource + cce);
            }
        }
    }

    outcome process(subframe &s) override
    {
        catch_up(d_sent_port); // the message left before the data did
        const int64_t answered = ltea_frame_acked_tti(ltea_frame_of(&d_cell), s.tti);
        while (const pmt::pmt_t message = d_sent.take(answered))
            guarded([&] { expect(message); });
        const ltea_enb_ul_subframe heard{s.tti,   nullptr, s.input<gr_complex>(0),
                                         nullptr, 0,       nullptr};
        std::vector<ltea_enb_ul_result> results(d_ues.size());
        checked(ltea_enb_ul_receive, d_enb.get(), &heard, results.data());
        std::vector<pmt::pmt_t> entries;
        for (size_t i = 0; i < results.size(); i++) {
            const ltea_enb_ul_result &r = results[i];
            s.output<int16_t>(0)[i] = static_cast<int16_t>(r.ack);
            entries.push_back(feedback_entry(d_ues[i].rnti, r.ack, r.ack_bits,
                                             r.has_report ? &r.report : nullptr));
        }
        const pmt::pmt_t shifts =
            d_search ? pmt::from_long(ltea_enb_ul_shifts_in_use(d_enb.get())) : nullptr;
        message_port_pub(d_port,
                         make_dict({{"tti", s.tti}, {"ues", entries}, {"shifts_in_use", shifts}}));
        return outcome::done;
    }

    const pmt::pmt_t d_port = message_output(*this, "feedback");
    const pmt::pmt_t d_sent_port = pmt::intern("sent");
    const ltea_cell d_cell;
    const std::vector<feedback_ue> d_ues;
    const bool d_search;
    const owner<ltea_enb_ul> d_enb;
    inbox d_sent{0};
};

} // namespace

feedback_modulator::sptr feedback_modulator::make(const ltea_cell &cell, const feedback_ue &ue,
                                                  const optional_csi &csi)
{
    const pmt::pmt_t reported = pmt::intern("reported");
    const block_layout layout{
        "feedback_modulator", field_ports(1, csi ? 2 : 1), grid_port(cell, 1), {reported}};
    auto uplink = make_ue_ul(cell, 1, LTEA_CHANNEL_PUCCH, ue, csi);
    auto process = [reported, ue, uplink = std::move(uplink)](auto &block, subframe &s) {
        ltea_feedback due{s.tti, *s.input<int16_t>(0), ack_bits_in(s.tags[0]), nullptr, LTEA_AUTO};
        std::optional<ltea_csi> measured;
        if (s.in.size() > 1) {
            // The ACK goes out even if the measurement is spoilt.
            block.guarded([&] { measured = measurement_in(s.tag); });
            due.csi = measured ? &*measured : nullptr;
            if (const pmt::pmt_t mapping = lookup(s.tag, "report_mapping"))
                due.report_mapping = to_int(mapping, "report_mapping");
        }
        checked(ltea_ue_ul_queue, uplink.get(), &due);
        if (ue.by_cce && due.ack != LTEA_DTX) {
            const auto cce =
                to_integer(from_pdcch(s.tags[0], "first_cce"), "first_cce", 0, MAX_CCE);
            checked(ltea_ue_ul_move_ack, uplink.get(), s.tti,
                    ue.ack_resource + static_cast<int>(cce));
        }
        ltea_ue_ul_subframe sent{s.tti, nullptr, nullptr, nullptr, s.output<gr_complex>(0), {}};
        checked(ltea_ue_ul_transmit, uplink.get(), &sent);
        if (sent.reported.rank > 0)
            block.message_port_pub(reported, make_dict({{"tti", s.tti},
                                                        {"rank", sent.reported.rank},
                                                        {"pmi", sent.reported.pmi[0]}}));
        // Nothing but the time passes the air.
        s.tag = make_dict(
            {{"tti", s.tti}, {"start", s.tags[0] ? lookup(s.tags[0], "start") : nullptr}});
        return outcome::done;
    };
    return make_block<feedback_modulator>(layout, std::move(process));
}

feedback_demodulator::sptr feedback_demodulator::make(const ltea_cell &cell,
                                                      const std::vector<feedback_ue> &ues,
                                                      const optional_csi &csi, int antennas,
                                                      double false_alarm,
                                                      ltea_pucch_estimator estimator, bool search)
{
    return gnuradio::make_block_sptr<feedback_demodulator_impl>(
        cell, ues, csi, valid_antennas(antennas), false_alarm, estimator, search);
}

ideal_feedback::sptr ideal_feedback::make(const std::vector<feedback_ue> &ues, bool with_csi)
{
    const pmt::pmt_t feedback = pmt::intern("feedback");
    const ports fields = field_ports(1, static_cast<int>(valid_count(ues)) * (1 + with_csi));
    const block_layout layout{"ideal_feedback", fields, ports(), {feedback}};
    const auto process = [=](auto &block, subframe &s) {
        std::vector<pmt::pmt_t> heard;
        for (size_t i = 0; i < ues.size(); i++) {
            std::optional<ltea_csi> csi;
            if (with_csi)
                block.guarded([&] { csi = measurement_in(s.tags[ues.size() + i]); });
            const ltea_csi_report *best = csi ? &csi->of_rank[csi->rank - 1] : nullptr;
            heard.push_back(
                feedback_entry(ues[i].rnti, *s.input<int16_t>(i), ack_bits_in(s.tags[i]), best));
        }
        block.message_port_pub(feedback, make_dict({{"tti", s.tti}, {"ues", heard}}));
        return outcome::done;
    };
    return make_block<ideal_feedback>(layout, process);
}

} // namespace gr::ltea
