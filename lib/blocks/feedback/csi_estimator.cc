#include <gnuradio/ltea/csi_estimator.h>

#include "core/pdsch_block.h"
#include "feedback/csi_messages.h"
#include "mac/harq_sender.h"

#include <ltea/cell_signals.h>

namespace gr::ltea
{
namespace
{

class csi_estimator_impl final : public csi_estimator
{
public:
    csi_estimator_impl(const ltea_cell &cell, const ltea_csi_config &config, int antennas, int rnti)
        : csi_estimator("csi_estimator", grid_port(cell, antennas), optional(field_port(1))),
          d_cell(cell), d_config(config), d_rnti(valid_rnti(rnti)),
          d_estimator(make_owned(ltea_csi_estimator_create, ltea_csi_estimator_destroy, &cell,
                                 &config, antennas))
    {
        message_port_register_out(d_port);
    }

private:
    /// CRS is always there, and is measured just in time for each RI and its report.
    bool due(const subframe &s) const
    {
        if (d_config.use_crs)
            return (s.tti + FEEDBACK_DELAY + 1) % d_config.period == d_config.offset;
        return ltea_csi_rs_present(&d_cell, s.wrapped_tti());
    }

    void publish(int64_t tti)
    {
        const size_t values = static_cast<size_t>(d_csi.rank) * ltea_subcarriers(&d_cell);
        message_port_pub(
            d_port,
            with(to_pmt(d_csi.of_rank[d_csi.rank - 1]),
                 {{"tti", pmt::from_long(tti)},
                  {"noise_power", pmt::from_double(d_csi.noise_power)},
                  {"sinr", pmt::init_f32vector(values, ltea_csi_sinr(d_estimator.get()))}}));
    }

    outcome process(subframe &s) override
    {
        const int mapping_before = d_config.mapping;
        guarded([&] {
            for (const grant &g : grants_of(s.tag, d_cell)) {
                if (g.rnti == d_rnti && g.report_mapping != LTEA_AUTO)
                    d_config.mapping = g.report_mapping;
            }
        });
        checked(ltea_csi_estimator_set_mapping, d_estimator.get(), d_config.mapping);
        const bool remapped = d_config.mapping != mapping_before && d_csi.rank > 0;
        if (due(s))
            checked(ltea_csi_estimate, d_estimator.get(), s.wrapped_tti(), s.input<gr_complex>(0),
                    &d_csi);
        else if (remapped)
            ltea_csi_evaluate(d_estimator.get(), ltea_csi_channel(d_estimator.get()),
                              d_csi.noise_power, &d_csi);

        s.tag = make_dict({{"tti", pmt::from_long(s.tti + FEEDBACK_DELAY)},
                           {"report_mapping", pmt::from_long(d_config.mapping)}});
        if (d_csi.rank == 0)
            return outcome::idle;
        const ltea_csi_report &best = d_csi.of_rank[d_csi.rank - 1];
        if (due(s) || remapped) {
            s.tag = with(s.tag, {{"csi", to_pmt(best)},
                                 {"measurement", pmt::make_blob(&d_csi, sizeof d_csi)}});
            if (has_subscriber(d_port))
                publish(s.tti);
        }
        *s.output<int16_t>(0) = static_cast<int16_t>(best.cqi[0]);
        return outcome::done;
    }

    const pmt::pmt_t d_port = pmt::intern("csi");
    const ltea_cell d_cell;
    ltea_csi_config d_config;
    const int d_rnti;
    const owner<ltea_csi_estimator> d_estimator;
    ltea_csi d_csi{};
};

} // namespace

csi_estimator::sptr csi_estimator::make(const ltea_cell &cell, const ltea_csi_config &config,
                                        int antennas, int rnti)
{
    return gnuradio::make_block_sptr<csi_estimator_impl>(cell, config, valid_antennas(antennas),
                                                         rnti);
}

} // namespace gr::ltea
