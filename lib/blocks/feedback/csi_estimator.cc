#include <gnuradio/ltea/csi_estimator.h>

#include "core/link_objects.h"
#include "core/pdsch_block.h"
#include "feedback/csi_messages.h"

namespace gr::ltea
{
namespace
{

class csi_estimator_impl final : public csi_estimator
{
public:
    csi_estimator_impl(const ltea_cell &cell, const ltea_csi_config &config, int antennas, int rnti)
        : csi_estimator("csi_estimator", grid_port(cell, antennas), optional(field_port(1))),
          d_cell(cell), d_rnti(valid_rnti(rnti)),
          d_ue(make_ue_dl(cell, antennas, LTEA_CHANNEL_REFERENCE, {any_mode(rnti)}, {}, &config))
    {
        message_port_register_out(d_port);
    }

private:
    outcome process(subframe &s) override
    {
        std::optional<grant> own;
        guarded([&] {
            for (const grant &g : grants_of(s.tag, d_cell))
                own = g.rnti == d_rnti ? g : own;
        });
        const ltea_ue_dl_subframe heard{
            s.tti, nullptr, s.input<gr_complex>(0), nullptr, own ? &*own : nullptr, nullptr};
        ltea_ue_dl_result result;
        checked(ltea_ue_dl_receive, d_ue.get(), &heard, &result);
        const ltea_feedback &feedback = result.feedback;
        s.tag = make_dict({{"tti", feedback.tti}, {"report_mapping", feedback.report_mapping}});
        if (const ltea_csi *csi = feedback.csi) {
            const ltea_csi_report &best = csi->of_rank[csi->rank - 1];
            d_cqi = static_cast<int16_t>(best.cqi[0]);
            s.tag = with(
                s.tag, {{"csi", to_pmt(best)}, {"measurement", pmt::make_blob(csi, sizeof *csi)}});
            const size_t values = static_cast<size_t>(csi->rank) * ltea_subcarriers(&d_cell);
            const float *sinr = ltea_csi_sinr(ltea_ue_dl_csi(d_ue.get()));
            if (has_subscriber(d_port))
                message_port_pub(d_port,
                                 with(to_pmt(best), {{"tti", s.tti},
                                                     {"noise_power", csi->noise_power},
                                                     {"sinr", pmt::init_f32vector(values, sinr)}}));
        }
        *s.output<int16_t>(0) = d_cqi;
        return outcome::done;
    }

    const pmt::pmt_t d_port = pmt::intern("csi");
    const ltea_cell d_cell;
    const int d_rnti;
    const owner<ltea_ue_dl> d_ue;
    int16_t d_cqi = LTEA_DTX;
};

} // namespace

csi_estimator::sptr csi_estimator::make(const ltea_cell &cell, const ltea_csi_config &config,
                                        int antennas, int rnti)
{
    return gnuradio::make_block_sptr<csi_estimator_impl>(cell, config, valid_antennas(antennas),
                                                         rnti);
}

} // namespace gr::ltea
