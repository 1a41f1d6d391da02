#include <gnuradio/ltea/mmse_detector.h>

#include <gnuradio/ltea/pilots.h>

#include "core/pdsch_block.h"
#include "downlink/estimate_tag.h"

#include <ltea/pdsch.h>

#include <array>

namespace gr::ltea
{
namespace
{

class mmse_detector_impl final : public pdsch_block<mmse_detector>
{
public:
    mmse_detector_impl(const ltea_cell &cell, int antennas, int layers, int time_points)
        : pdsch_block("mmse_detector", cell,
                      grid_port(cell, antennas) +
                          complex_item(estimate_length(cell, antennas, time_points)),
                      layer_ports(cell, layers, sizeof(gr_complex)) +
                          optional(layer_ports(cell, layers, sizeof(float)))),
          d_antennas(antennas), d_layers(layers), d_time_points(time_points),
          d_symbol_scratch(grid_length(cell, layers)), d_sinr_scratch(grid_length(cell, layers)),
          d_crs(make_owned(ltea_crs_estimator_create, ltea_crs_estimator_destroy, &cell, antennas))
    {
    }

private:
    void process_grant(subframe &s, const ltea_pdsch_plan &plan) override
    {
        expect_ports("layers", plan.grant.layers, d_layers);
        std::array<gr_complex *, LTEA_MAX_LAYERS> symbols{};
        std::array<float *, LTEA_MAX_LAYERS> sinr{};
        for (int layer = 0; layer < d_layers; layer++) {
            symbols.at(layer) = s.output<gr_complex>(layer);
            sinr.at(layer) = s.output<float>(d_layers + layer);
        }
        if (ltea_grant_uses_crs(&plan.grant)) {
            checked(ltea_pdsch_detect_crs, &plan,
                    ltea_crs_estimate(d_crs.get(), plan.tti, s.input<gr_complex>(0)),
                    symbols.data(), sinr.data());
        } else {
            const ltea_estimate_info info = estimate_info_from_pmt(
                require(s.tag, "channel"), plan.pilots.layers, d_time_points);
            checked(ltea_pdsch_detect, &plan, d_antennas, s.input<gr_complex>(0), &info,
                    s.input<gr_complex>(1), d_symbol_scratch.data(), d_sinr_scratch.data(),
                    symbols.data(), sinr.data());
        }
        pad_layers(s, 0, d_layers, plan.grant.layers, plan.n_re, sizeof(gr_complex));
        pad_layers(s, d_layers, d_layers, plan.grant.layers, plan.n_re, sizeof(float));
    }

    const int d_antennas;
    const int d_layers;
    const int d_time_points;
    std::vector<gr_complex> d_symbol_scratch;
    std::vector<float> d_sinr_scratch;
    const owner<ltea_crs_estimator> d_crs;
};

} // namespace

mmse_detector::sptr mmse_detector::make(const ltea_cell &cell, int antennas, int layers,
                                        int time_points)
{
    return gnuradio::make_block_sptr<mmse_detector_impl>(cell, valid_antennas(antennas), layers,
                                                         time_points);
}

} // namespace gr::ltea
