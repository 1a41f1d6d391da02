#include <gnuradio/ltea/csi_estimator.h>

#include "core/link_objects.h"
#include "core/pdsch_block.h"
#include "feedback/csi_messages.h"

namespace gr::ltea
{

csi_estimator::sptr csi_estimator::make(const ltea_cell &cell, const ltea_csi_config &config,
                                        int antennas, int rnti, ltea_receiver_type receiver)
{
    const pmt::pmt_t reports = pmt::intern("csi");
    const ports grids = grid_port(cell, valid_antennas(antennas));
    decoder_limits limits;
    limits.receiver = receiver;
    auto ue = make_ue_dl(cell, antennas, LTEA_CHANNEL_REFERENCE, {any_mode(valid_rnti(rnti))},
                         limits, &config);
    int16_t cqi = LTEA_DTX;
    auto process = [=, ue = std::move(ue)](auto &block, subframe &s) mutable {
        std::optional<grant> own;
        block.guarded([&] {
            for (const grant &g : grants_of(s.tag, cell))
                own = g.rnti == rnti ? g : own;
        });
        const ltea_ue_dl_subframe heard{
            s.tti, nullptr, s.input<gr_complex>(0), nullptr, own ? &*own : nullptr, nullptr};
        ltea_ue_dl_result result;
        checked(ltea_ue_dl_receive, ue.get(), &heard, &result);
        const ltea_feedback &feedback = result.feedback;
        s.tag = make_dict({{"tti", feedback.tti}, {"report_mapping", feedback.report_mapping}});
        if (const ltea_csi *csi = feedback.csi) {
            const ltea_csi_report &best = csi->of_rank[csi->rank - 1];
            cqi = static_cast<int16_t>(best.cqi[0]);
            s.tag = with(
                s.tag, {{"csi", to_pmt(best)}, {"measurement", pmt::make_blob(csi, sizeof *csi)}});
            const size_t values = static_cast<size_t>(csi->rank) * ltea_subcarriers(&cell);
            const float *sinr = ltea_csi_sinr(ltea_ue_dl_csi(ue.get()));
            if (block.has_subscriber(reports))
                block.message_port_pub(
                    reports, with(to_pmt(best), {{"tti", s.tti},
                                                 {"noise_power", csi->noise_power},
                                                 {"sinr", pmt::init_f32vector(values, sinr)}}));
        }
        *s.output<int16_t>(0) = cqi;
        return outcome::done;
    };
    return make_block<csi_estimator>({"csi_estimator", grids, optional(field_ports(1)), {reports}},
                                     std::move(process));
}

} // namespace gr::ltea
