#include <gnuradio/ltea/feedback.h>

#include "core/inbox.h"
#include "feedback/csi_messages.h"
#include "feedback/long_reports.h"
#include "mac/harq_sender.h"

namespace gr::ltea
{
namespace
{

using optional_csi = std::optional<ltea_csi_config>;

/// A UE's place on PUCCH from one subframe to the next.
struct reporter {
    feedback_ue ue;
    std::optional<ltea_csi_reporting> reporting;

    reporter(const ltea_cell &cell, const feedback_ue &who, const optional_csi &csi) : ue(who)
    {
        if (!csi)
            return;
        checked(ltea_csi_config_check, &cell, &*csi);
        ltea_csi_reporting_init(&reporting.emplace(), &cell, &*csi);
    }

    int cqi_bits(int tti) const { return reporting ? ltea_csi_field_bits(&*reporting, tti) : 0; }

    bool on_pusch(int tti) const { return reporting && long_report_due(*reporting, tti); }

    ltea_pucch_ue channel(int ack_bits, int cqi_bits) const
    {
        const int format =
            cqi_bits > 0 ? LTEA_PUCCH_2 + ack_bits : LTEA_PUCCH_1 + std::max(ack_bits, 1);
        return {static_cast<ltea_pucch_format>(format),
                cqi_bits > 0 ? ue.cqi_resource : ue.ack_resource, ue.rnti, cqi_bits};
    }

    void set_mapping(int mapping)
    {
        if (reporting && mapping != LTEA_AUTO)
            checked(ltea_csi_reporting_set_mapping, &*reporting, mapping);
    }
};

std::vector<reporter> reporters_for(const ltea_cell &cell, const std::vector<feedback_ue> &ues,
                                    const optional_csi &csi)
{
    std::vector<reporter> reporters;
    std::vector<ltea_pucch_ue> channels;
    for (const feedback_ue &ue : ues) {
        reporters.emplace_back(cell, ue, csi);
        for (int cqi_bits = 0; cqi_bits <= int{csi && !csi->subbands}; cqi_bits++)
            channels.push_back(reporters.back().channel(2, cqi_bits));
    }
    checked(ltea_pucch_check, &cell, channels.data(), static_cast<int>(channels.size()));
    if (csi && csi->subbands)
        check_long_reports(cell, ues, channels);
    return reporters;
}

size_t valid_count(const std::vector<feedback_ue> &ues)
{
    return in_range("the number of UEs", ues.size(), 1, LTEA_MAX_GRANTS);
}

pmt::pmt_t feedback_entry(int rnti, int ack, int ack_bits, const ltea_csi_report *report)
{
    std::vector<pmt::pmt_t> acks;
    for (int bit = ack_bits - 1; ack != LTEA_DTX && bit >= 0; bit--)
        acks.push_back(pmt::from_bool(ack >> bit & 1));
    const pmt::pmt_t entry = make_dict({{"rnti", pmt::from_long(rnti)}, {"acks", from_list(acks)}});
    return report ? with(entry, {{"csi", to_pmt(*report)}}) : entry;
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
          d_cell(cell), d_reporter(reporters_for(cell, {ue}, csi)[0])
    {
    }

private:
    outcome process(subframe &s) override
    {
        int cqi = LTEA_DTX;
        int cqi_bits = 0;
        if (d_reporter.reporting) {
            if (const pmt::pmt_t mapping = lookup(s.tag, "report_mapping"))
                d_reporter.set_mapping(to_int(mapping, "report_mapping"));
            if (const ltea_csi *measured = measurement_in(s.tag))
                std::memcpy(&d_csi, measured, sizeof d_csi);
            cqi_bits = d_reporter.cqi_bits(s.wrapped_tti());
            cqi = ltea_csi_send(&*d_reporter.reporting, s.wrapped_tti(), &d_csi);
        }
        const ltea_pucch_ue channel = d_reporter.channel(ack_bits_in(s.tags[0]), cqi_bits);
        std::fill_n(s.output<gr_complex>(0), ltea_grid_size(&d_cell), 0);
        if (d_reporter.reporting && d_reporter.on_pusch(s.wrapped_tti()))
            d_pusch.send(d_cell, d_reporter.ue, *d_reporter.reporting, s.wrapped_tti(), d_csi,
                         *s.input<int16_t>(0), ack_bits_in(s.tags[0]), s.output<gr_complex>(0));
        else
            checked(ltea_pucch_modulate, &d_cell, &channel, s.wrapped_tti(), *s.input<int16_t>(0),
                    cqi, s.output<gr_complex>(0));
        s.tag = make_dict({{"tti", pmt::from_long(s.tti)}}); // nothing but the time passes the air
        if (const pmt::pmt_t start = s.tags[0] ? lookup(s.tags[0], "start") : nullptr)
            s.tag = with(s.tag, {{"start", start}});
        return outcome::done;
    }

    const ltea_cell d_cell;
    reporter d_reporter;
    ltea_csi d_csi{};
    long_report_sender d_pusch;
};

class feedback_demodulator_impl final : public feedback_demodulator
{
public:
    feedback_demodulator_impl(const ltea_cell &cell, const std::vector<feedback_ue> &ues,
                              const optional_csi &csi, int antennas, double false_alarm)
        : feedback_demodulator("feedback_demodulator", grid_port(cell, antennas),
                               optional(field_port(valid_count(ues)))),
          d_cell(cell), d_reporters(reporters_for(cell, ues, csi)),
          d_receiver(make_owned(ltea_pucch_receiver_create, ltea_pucch_receiver_destroy, &cell,
                                antennas, false_alarm)),
          d_pusch(cell, antennas)
    {
        message_port_register_out(d_port);
        listen(d_sent_port, [this](const pmt::pmt_t &message) { d_sent.put(message); });
    }

private:
    /// Each UE's ACK bits. Without word from the transmitter it is 2, which covers 1 and 0.
    std::vector<int> expected_ack_bits(int64_t tti)
    {
        // The message left before the data did, but may have come since the ports were last served.
        while (const pmt::pmt_t message = delete_head_nowait(d_sent_port))
            guarded([&] { d_sent.put(message); });
        std::vector<int> bits(d_reporters.size(), 2);
        while (const pmt::pmt_t message = d_sent.take(tti - FEEDBACK_DELAY)) {
            const bool current = pmt::to_long(lookup(message, "tti")) == tti - FEEDBACK_DELAY;
            std::fill(bits.begin(), bits.end(), current ? 0 : 2);
            for (const grant &g : grants_of(message, d_cell)) {
                for (size_t i = 0; i < bits.size(); i++) {
                    if (g.rnti != d_reporters[i].ue.rnti)
                        continue;
                    bits[i] = current ? g.codewords : 2;
                    d_reporters[i].set_mapping(g.report_mapping);
                }
            }
        }
        return bits;
    }

    outcome process(subframe &s) override
    {
        const std::vector<int> ack_bits = expected_ack_bits(s.tti);
        std::vector<ltea_pucch_ue> channels(d_reporters.size());
        for (size_t i = 0; i < channels.size(); i++)
            channels[i] =
                d_reporters[i].channel(ack_bits[i], d_reporters[i].cqi_bits(s.wrapped_tti()));
        std::vector<ltea_pucch_result> results(channels.size());
        checked(ltea_pucch_receive, d_receiver.get(), channels.data(),
                static_cast<int>(channels.size()), s.wrapped_tti(), s.input<gr_complex>(0),
                results.data());

        std::vector<pmt::pmt_t> entries;
        for (size_t i = 0; i < channels.size(); i++) {
            auto &reporting = d_reporters[i].reporting;
            long_report_receiver::result heard{results[i].ack, std::nullopt};
            ltea_csi_report report;
            if (reporting && d_reporters[i].on_pusch(s.wrapped_tti()))
                heard = d_pusch.receive(d_reporters[i].ue, *reporting, s.wrapped_tti(), ack_bits[i],
                                        s.input<gr_complex>(0));
            else if (reporting &&
                     ltea_csi_receive(&*reporting, s.wrapped_tti(), results[i].cqi, &report))
                heard.report = report;
            const int ack = ack_bits[i] > 0 ? heard.ack : int{LTEA_DTX};
            s.output<int16_t>(0)[i] = static_cast<int16_t>(ack);
            entries.push_back(feedback_entry(channels[i].rnti, ack, ack_bits[i],
                                             heard.report ? &*heard.report : nullptr));
        }
        message_port_pub(d_port,
                         make_dict({{"tti", pmt::from_long(s.tti)}, {"ues", from_list(entries)}}));
        return outcome::done;
    }

    const pmt::pmt_t d_port = pmt::intern("feedback");
    const pmt::pmt_t d_sent_port = pmt::intern("sent");
    const ltea_cell d_cell;
    std::vector<reporter> d_reporters;
    const owner<ltea_pucch_receiver> d_receiver;
    long_report_receiver d_pusch;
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
            const size_t csi_input = d_ues.size() + i;
            const ltea_csi *csi =
                csi_input < s.in.size() ? measurement_in(s.tags[csi_input]) : nullptr;
            const ltea_csi_report *best =
                csi ? &csi->of_rank[in_range("rank", csi->rank, 1, LTEA_MAX_LAYERS) - 1] : nullptr;
            entries.push_back(
                feedback_entry(d_ues[i].rnti, *s.input<int16_t>(i), ack_bits_in(s.tags[i]), best));
        }
        message_port_pub(d_port,
                         make_dict({{"tti", pmt::from_long(s.tti)}, {"ues", from_list(entries)}}));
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
