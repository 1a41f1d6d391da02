#include <gnuradio/ltea/mmse_detector.h>

#include <gnuradio/ltea/pilots.h>

#include "core/pdsch_block.h"
#include "downlink/estimate_tag.h"

#include <ltea/pdsch.h>

namespace gr::ltea
{

mmse_detector::sptr mmse_detector::make(const ltea_cell &cell, int antennas, int layers,
                                        int time_points)
{
    const ports grids = grid_port(cell, valid_antennas(antennas));
    const block_layout layout{"mmse_detector",
                              grids + complex_item(estimate_length(cell, antennas, time_points)),
                              layer_ports(cell, layers, sizeof(gr_complex)) +
                                  optional(layer_ports(cell, layers, sizeof(float)))};
    std::vector<gr_complex> symbol_scratch(grid_length(cell, layers));
    std::vector<float> sinr_scratch(symbol_scratch.size());
    auto crs = make_owned(ltea_crs_estimator_create, ltea_crs_estimator_destroy, &cell, antennas);
    auto process = [=, crs = std::move(crs)](subframe &s, const ltea_pdsch_plan &plan) mutable {
        expect_ports("layers", plan.grant.layers, layers);
        const auto symbols = pointers_to<gr_complex>(s.out, layers);
        const auto sinr = pointers_to<float>(s.out, layers, layers);
        if (ltea_grant_uses_crs(&plan.grant)) {
            checked(ltea_pdsch_detect_crs, &plan,
                    ltea_crs_estimate(crs.get(), plan.tti, s.input<gr_complex>(0)), symbols.data(),
                    sinr.data());
        } else {
            const ltea_estimate_info info =
                estimate_info_from_pmt(require(s.tag, "channel"), plan.pilots.layers, time_points);
            checked(ltea_pdsch_detect, &plan, antennas, s.input<gr_complex>(0), &info,
                    s.input<gr_complex>(1), symbol_scratch.data(), sinr_scratch.data(),
                    symbols.data(), sinr.data());
        }
        pad_layers(s, 0, layers, plan.grant.layers, plan.n_re, sizeof(gr_complex));
        pad_layers(s, layers, layers, plan.grant.layers, plan.n_re, sizeof(float));
    };
    return make_pdsch_block<mmse_detector>(layout, cell, std::move(process));
}

} // namespace gr::ltea
