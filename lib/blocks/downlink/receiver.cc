// The blocks round ltea_ue_dl: all of a subframe, or its control region alone.
#include <gnuradio/ltea/frame.h>
#include <gnuradio/ltea/pdsch_receiver.h>

#include "core/decoder_block.h"
#include "core/link_objects.h"
#include "downlink/control_messages.h"
#include "downlink/estimate_tag.h"
#include "downlink/grant_finder.h"

namespace gr::ltea
{
namespace
{

/// It has the message ports "control" and "reported".
template <class Interface>
class ue_dl_block : public Interface
{
protected:
    ue_dl_block(const std::string &name, const ltea_cell &cell, int antennas, const ports &outputs,
                unsigned channels, const ltea_ue_config &ue, const decoder_limits &limits,
                const std::vector<ltea_phich> &phich)
        : Interface(name, grid_port(cell, antennas), outputs),
          d_ue(make_ue_dl(cell, antennas, channels, {ue}, limits)), d_cell(cell), d_phich(phich)
    {
        if (channels & LTEA_CHANNEL_CONTROL) {
            if (ue.mode == LTEA_AUTO)
                throw std::invalid_argument("the UE's mode is None; this block needs it");
            checked(ltea_dci_size, &cell, &ue, ltea_dci_format_of(ue.mode));
        }
        int groups = 0;
        for (int tti = 0; tti < 10; tti++)
            groups = std::max(groups, phich_groups(tti));
        for (const ltea_phich &resource : phich) {
            in_range("the PHICH's group", resource.group, 0, groups - 1);
            in_range("the PHICH's sequence", resource.sequence, 0,
                     cell.cp == LTEA_CP_NORMAL ? 7 : 3);
        }
        this->listen(d_reported_port, [this](const pmt::pmt_t &message) { remember(message); });
    }

    /// Fills d_result. A part that cannot be read is counted.
    void receive(subframe &s, const ltea_grant *given, gr_complex *const *symbols)
    {
        this->catch_up(d_reported_port); // the report left before any DCI that refers to it
        const ltea_ue_dl_subframe heard{s.tti,   nullptr, s.input<gr_complex>(0),
                                        symbols, given,   nullptr};
        if (ltea_error error; !ltea_ue_dl_receive(d_ue.get(), &heard, &d_result, &error))
            this->drop("tti " + std::to_string(s.tti) + ": " + error.message);
        if (d_result.has_grant && d_result.dci >= 0)
            s.tag = with(s.tag, {{"first_cce", d_result.dcis[d_result.dci].first_cce}});
        const int cfi = ltea_ue_dl_cfi(d_ue.get());
        if (cfi == 0 || !this->has_subscriber(d_control_port))
            return;
        std::vector<pmt::pmt_t> dcis(d_result.dci_count);
        for (size_t i = 0; i < dcis.size(); i++)
            dcis[i] = to_pmt(d_result.dcis[i]);
        std::vector<float> values(d_phich.size());
        for (size_t i = 0; i < values.size(); i++) {
            if (d_phich[i].group < phich_groups(s.wrapped_tti()))
                checked(ltea_ue_dl_phich, d_ue.get(), &d_phich[i], &values[i]);
        }
        this->message_port_pub(
            d_control_port,
            make_dict({{"tti", s.tti}, {"cfi", cfi}, {"dcis", dcis}, {"phich", values}}));
    }

    const owner<ltea_ue_dl> d_ue;
    ltea_ue_dl_result d_result{};

private:
    /// In TDD their number changes with the subframe. One that a subframe lacks reads as 0.
    int phich_groups(int tti) const
    {
        return ltea_phich_factor(&d_cell, tti) * ltea_phich_groups(&d_cell);
    }

    void remember(const pmt::pmt_t &message)
    {
        const int64_t tti = tti_of(message);
        const ltea_pmi_report report = pmi_report_from_pmt(message);
        checked(ltea_ue_dl_reported, d_ue.get(), tti, &report);
    }

    const pmt::pmt_t d_control_port = message_output(*this, "control");
    const pmt::pmt_t d_reported_port = pmt::intern("reported");
    const ltea_cell d_cell;
    const std::vector<ltea_phich> d_phich;
};

class control_decoder_impl final : public ue_dl_block<control_decoder>
{
public:
    control_decoder_impl(const ltea_cell &cell, const ltea_ue_config &ue, int antennas,
                         const std::vector<ltea_phich> &phich)
        : ue_dl_block("control_decoder", cell, antennas, optional(grid_port(cell, antennas)),
                      LTEA_CHANNEL_CONTROL, ue, {}, phich),
          d_length(antennas * ltea_grid_size(&cell))
    {
    }

private:
    outcome process(subframe &s) override
    {
        std::copy_n(s.input<gr_complex>(0), d_length, s.output<gr_complex>(0));
        receive(s, nullptr, nullptr);
        s.tag = with_grants(s.tag, std::vector<grant>(d_result.has_grant, grant(d_result.grant)));
        return outcome::done;
    }

    const int d_length;
};

class pdsch_receiver_impl final : public decoder_block<ue_dl_block<pdsch_receiver>>
{
public:
    pdsch_receiver_impl(const ltea_cell &cell, int antennas, int rnti,
                        const std::optional<grant> &standing,
                        const std::optional<ltea_ue_config> &ue, const decoder_limits &most,
                        std::shared_ptr<const ltea_own_algorithms> own)
        : decoder_block("pdsch_receiver", cell, antennas,
                        optional(codeword_ports(cell, std::min(most.layers, 2), 1) +
                                 layer_ports(cell, most.layers, sizeof(gr_complex))),
                        LTEA_CHANNEL_PDSCH | LTEA_CHANNEL_CONTROL * ue.has_value(),
                        ue.value_or(any_mode(rnti)), most, {}),
          d_layers(most.layers), d_codewords(std::min(most.layers, 2)), d_pdcch(ue),
          d_finder(cell, ue ? ue->rnti : rnti, standing), d_own(std::move(own))
    {
        if (d_own)
            checked(ltea_pdsch_receiver_set_own, ltea_ue_dl_pdsch(d_ue.get()), d_own.get());
    }

private:
    outcome process(subframe &s) override
    {
        std::optional<grant> given;
        if (!d_pdcch)
            guarded([&] { given = d_finder.pick(s); }); // the subframe counts all the same
        const auto symbols = pointers_to<gr_complex>(s.out, d_layers, d_codewords);
        receive(s, given ? &*given : nullptr, symbols.data());
        if (!given || d_result.codewords == 0)
            s.tag = without(s.tag, {"grants", "grant"});
        if (d_result.codewords > 0)
            write(s, d_result.grant);
        end_subframe(s, ltea_ue_dl_harq(d_ue.get(), 0));
        return d_result.codewords > 0 ? outcome::done : outcome::idle;
    }

    void write(subframe &s, const ltea_grant &g)
    {
        pad_layers(s, d_codewords, d_layers, g.layers, d_result.n_re, sizeof(gr_complex));
        if (d_pdcch)
            s.tag = with(s.tag, {{"grant", grant(g).to_pmt()}});
        if (!ltea_grant_uses_crs(&g)) {
            const ltea_pdsch_result &measured = d_result.measured;
            const ltea_estimate_info *info = ltea_pdsch_receiver_info(ltea_ue_dl_pdsch(d_ue.get()));
            s.tag = with(s.tag, {{"channel", to_pmt(*info)}});
            if (has_subscriber(d_port))
                message_port_pub(d_port, measurement_message(s.tti, g.rnti, measured.noise_power,
                                                             measured.measurement));
        }
        write_blocks(s, g.rnti, d_result.codewords, d_result.blocks);
    }

    const pmt::pmt_t d_port = message_output(*this, "measurements");
    const int d_layers;
    const int d_codewords;
    const bool d_pdcch;
    const grant_finder d_finder;
    const std::shared_ptr<const ltea_own_algorithms> d_own;
};

} // namespace

control_decoder::sptr control_decoder::make(const ltea_cell &cell, const ltea_ue_config &ue,
                                            int antennas, const std::vector<ltea_phich> &phich)
{
    return gnuradio::make_block_sptr<control_decoder_impl>(cell, ue, valid_antennas(antennas),
                                                           phich);
}

pdsch_receiver::sptr pdsch_receiver::make(const ltea_cell &cell, int antennas, int rnti, int layers,
                                          const std::optional<grant> &standing,
                                          const std::optional<ltea_ue_config> &ue,
                                          int max_iterations, int max_transmissions, int threads,
                                          ltea_receiver_type receiver,
                                          std::shared_ptr<const ltea_own_algorithms> own)
{
    return gnuradio::make_block_sptr<pdsch_receiver_impl>(
        cell, valid_antennas(antennas), rnti, standing, ue,
        decoder_limits{max_transmissions, max_iterations, threads, valid_layers(layers), receiver},
        std::move(own));
}

} // namespace gr::ltea
