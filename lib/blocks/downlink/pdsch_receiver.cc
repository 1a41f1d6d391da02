#include <gnuradio/ltea/pdsch_receiver.h>

#include "core/decoder_output.h"
#include "downlink/estimate_tag.h"
#include "downlink/grant_finder.h"

#include <ltea/pdsch.h>

namespace gr::ltea
{
namespace
{

class pdsch_receiver_impl final : public pdsch_receiver
{
public:
    pdsch_receiver_impl(const ltea_cell &cell, int antennas, int rnti, int layers,
                        const std::optional<grant> &standing,
                        const std::optional<ltea_ue_config> &ue, int max_iterations,
                        int max_transmissions, int threads)
        : pdsch_receiver("pdsch_receiver", grid_port(cell, antennas),
                         optional(codeword_ports(cell, std::min(layers, 2), 1) +
                                  layer_ports(cell, layers, sizeof(gr_complex)))),
          d_cell(cell), d_layers(layers), d_codewords(std::min(layers, 2)),
          d_max_bytes(most_block_bytes(cell)), d_finder(cell, ue ? ue->rnti : rnti, standing),
          d_receiver(make_owned(ltea_pdsch_receiver_create, ltea_pdsch_receiver_destroy, &cell,
                                antennas, max_iterations)),
          d_output(*this, max_transmissions)
    {
        checked(ltea_sch_decoder_set_threads, ltea_pdsch_receiver_decoder(d_receiver.get()),
                threads);
        if (ue)
            d_control.emplace(*this, cell, *ue, antennas, std::vector<ltea_phich>{});
        else
            message_port_register_out(pmt::intern("control")); // GRC shows the port in any case
        message_port_register_out(d_port);
    }

    decoder_statistics statistics() const override { return d_output.statistics(); }

private:
    outcome process(subframe &s) override
    {
        outcome result = outcome::idle;
        try {
            const std::optional<grant> own =
                d_control ? d_finder.pick(s, d_control->read(s)) : d_finder.pick(s);
            if (own) {
                receive(s, *own);
                result = outcome::done;
            }
        } catch (const std::exception &) {
            d_output.close(s); // the subframe counts all the same
            throw;
        }
        d_output.close(s);
        return result;
    }

    void receive(subframe &s, const grant &g)
    {
        ltea_pdsch_plan plan;
        checked(ltea_pdsch_plan_make, &d_cell, &g, s.wrapped_tti(), &plan);
        expect_ports("layers", g.layers, d_layers);
        std::array<gr_complex *, LTEA_MAX_LAYERS> symbols{};
        std::array<ltea_soft_buffer *, LTEA_MAX_CODEWORDS> buffers{};
        std::array<uint8_t *, LTEA_MAX_CODEWORDS> payloads{};
        for (int layer = 0; layer < g.layers; layer++)
            symbols.at(layer) = s.output<gr_complex>(d_codewords + layer);
        for (int q = 0; q < g.codewords; q++) {
            buffers.at(q) = d_output.open(s, plan, q, d_max_bytes);
            payloads.at(q) = s.output<uint8_t>(q);
        }
        const ltea_pdsch_extras extras{d_control ? d_control->channel() : nullptr, symbols.data(),
                                       nullptr};
        ltea_pdsch_result result;
        checked(ltea_pdsch_receive_with, d_receiver.get(), &plan, s.input<gr_complex>(0), &extras,
                buffers.data(), payloads.data(), &result);
        pad_layers(s, d_codewords, d_layers, plan, sizeof(gr_complex));
        if (!ltea_grant_uses_crs(&g)) {
            s.tag = with(s.tag, {{"channel", to_pmt(*ltea_pdsch_receiver_info(d_receiver.get()))}});
            if (has_subscriber(d_port))
                message_port_pub(d_port, measurement_message(s.tti, g.rnti, result.noise_power,
                                                             result.measurement));
        }
        d_output.record(s, g.rnti, g.layers, g.codewords, result.blocks);
    }

    const pmt::pmt_t d_port = pmt::intern("measurements");
    const ltea_cell d_cell;
    const int d_layers;
    const int d_codewords;
    const int d_max_bytes;
    const grant_finder d_finder;
    std::optional<control_reader> d_control;
    const owner<ltea_pdsch_receiver> d_receiver;
    decoder_output d_output;
};

} // namespace

pdsch_receiver::sptr pdsch_receiver::make(const ltea_cell &cell, int antennas, int rnti, int layers,
                                          const std::optional<grant> &standing,
                                          const std::optional<ltea_ue_config> &ue,
                                          int max_iterations, int max_transmissions, int threads)
{
    return gnuradio::make_block_sptr<pdsch_receiver_impl>(
        cell, valid_antennas(antennas), rnti, valid_layers(layers), standing, ue, max_iterations,
        max_transmissions, threads);
}

} // namespace gr::ltea
