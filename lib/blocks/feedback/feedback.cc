#include <gnuradio/ltea/feedback.h>

#include "core/inbox.h"
#include "core/link_objects.h"
#include "core/pdsch_block.h"
#include "feedback/csi_messages.h"

namespace gr::ltea
{
namespace
{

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

class feedback_modulator_impl final : public feedback_modulator
{
public:
    feedback_modulator_impl(const ltea_cell &cell, const feedback_ue &ue, const optional_csi &csi)
        : feedback_modulator("feedback_modulator", repeated(field_port(1).all[0], csi ? 2 : 1),
                             grid_port(cell, 1)),
          d_ue(make_ue_ul(cell, 1, LTEA_CHANNEL_PUCCH, ue, csi)), d_with_csi(csi)
    {
        message_port_register_out(d_port);
    }

private:
    outcome process(subframe &s) override
    {
        ltea_feedback due{s.tti, *s.input<int16_t>(0), ack_bits_in(s.tags[0]), nullptr, LTEA_AUTO};
        std::optional<ltea_csi> csi;
        if (d_with_csi) {
            guarded([&] { csi = measurement_in(s.tag); }); // the ACK goes out all the same
            due.csi = csi ? &*csi : nullptr;
            if (const pmt::pmt_t mapping = lookup(s.tag, "report_mapping"))
                due.report_mapping = to_int(mapping, "report_mapping");
        }
        checked(ltea_ue_ul_queue, d_ue.get(), &due);
        ltea_ue_ul_subframe sent{s.tti, nullptr, nullptr, nullptr, s.output<gr_complex>(0), {}};
        checked(ltea_ue_ul_transmit, d_ue.get(), &sent);
        if (sent.reported.rank > 0)
            message_port_pub(d_port, make_dict({{"tti", s.tti},
                                                {"rank", sent.reported.rank},
                                                {"pmi", sent.reported.pmi[0]}}));
        // Nothing but the time passes the air.
        s.tag = make_dict(
            {{"tti", s.tti}, {"start", s.tags[0] ? lookup(s.tags[0], "start") : nullptr}});
        return outcome::done;
    }

    const pmt::pmt_t d_port = pmt::intern("reported");
    const owner<ltea_ue_ul> d_ue;
    const bool d_with_csi;
};

class feedback_demodulator_impl final : public feedback_demodulator
{
public:
    feedback_demodulator_impl(const ltea_cell &cell, const std::vector<feedback_ue> &ues,
                              const optional_csi &csi, int antennas, double false_alarm)
        : feedback_demodulator("feedback_demodulator", grid_port(cell, antennas),
                               optional(field_port(valid_count(ues)))),
          d_cell(cell), d_ues(ues),
          d_enb(make_enb_ul(cell, antennas, LTEA_CHANNEL_PUCCH, ues, csi, false_alarm))
    {
        message_port_register_out(d_port);
        listen(d_sent_port, [this](const pmt::pmt_t &message) { d_sent.put(message); });
    }

private:
    void expect(const pmt::pmt_t &sent)
    {
        std::vector<ltea_assignment> all;
        for (const grant &g : grants_of(sent, d_cell))
            all.push_back(assignment_of(g));
        checked(ltea_enb_ul_expect, d_enb.get(), tti_of(sent), all.data(),
                static_cast<int>(all.size()));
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
        message_port_pub(d_port, make_dict({{"tti", s.tti}, {"ues", entries}}));
        return outcome::done;
    }

    const pmt::pmt_t d_port = pmt::intern("feedback");
    const pmt::pmt_t d_sent_port = pmt::intern("sent");
    const ltea_cell d_cell;
    const std::vector<feedback_ue> d_ues;
    const owner<ltea_enb_ul> d_enb;
    inbox d_sent{0};
};

class ideal_feedback_impl final : public ideal_feedback
{
public:
    ideal_feedback_impl(const std::vector<feedback_ue> &ues, bool with_csi)
        : ideal_feedback(
              "ideal_feedback",
              repeated(field_port(1).all[0], static_cast<int>(valid_count(ues)) * (1 + with_csi)),
              {}),
          d_ues(ues)
    {
        message_port_register_out(d_port);
    }

private:
    outcome process(subframe &s) override
    {
        std::vector<pmt::pmt_t> entries;
        for (size_t i = 0; i < d_ues.size(); i++) {
            std::optional<ltea_csi> csi;
            if (s.in.size() > d_ues.size())
                guarded([&] { csi = measurement_in(s.tags[d_ues.size() + i]); });
            const ltea_csi_report *best = csi ? &csi->of_rank[csi->rank - 1] : nullptr;
            entries.push_back(
                feedback_entry(d_ues[i].rnti, *s.input<int16_t>(i), ack_bits_in(s.tags[i]), best));
        }
        message_port_pub(d_port, make_dict({{"tti", s.tti}, {"ues", entries}}));
        return outcome::done;
    }

    const pmt::pmt_t d_port = pmt::intern("feedback");
    const std::vector<feedback_ue> d_ues;
};

} // namespace

feedback_modulator::sptr feedback_modulator::make(const ltea_cell &cell, const feedback_ue &ue,
                                                  const optional_csi &csi)
{
    return gnuradio::make_block_sptr<feedback_modulator_impl>(cell, ue, csi);
}

feedback_demodulator::sptr feedback_demodulator::make(const ltea_cell &cell,
                                                      const std::vector<feedback_ue> &ues,
                                                      const optional_csi &csi, int antennas,
                                                      double false_alarm)
{
    return gnuradio::make_block_sptr<feedback_demodulator_impl>(
        cell, ues, csi, valid_antennas(antennas), false_alarm);
}

ideal_feedback::sptr ideal_feedback::make(const std::vector<feedback_ue> &ues, bool with_csi)
{
    return gnuradio::make_block_sptr<ideal_feedback_impl>(ues, with_csi);
}

} // namespace gr::ltea
