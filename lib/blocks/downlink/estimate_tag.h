// The "channel" entry of a subframe tag, which describes the estimate that it travels with.
#pragma once

#include "core/old_keys.h"

#include <ltea/dmrs_estimator.h>

namespace gr::ltea
{

inline pmt::pmt_t to_pmt(const ltea_estimate_info &info)
{
    std::vector<float> weights;
    for (const auto &of_symbol : info.time_weights)
        weights.insert(weights.end(), of_symbol, of_symbol + info.time_points);
    return make_dict({{INTERFERERS_KEY, info.interferers},
                      {"time_weights", pmt::init_f32vector(weights.size(), weights)},
                      {"noise_power", info.noise_power},
                      {"error_power", info.error_power}});
}

inline pmt::pmt_t measurement_message(int64_t tti, int rnti, float noise_power,
                                      const ltea_dmrs_measurement &measured)
{
    return with_old_keys(make_dict({{"tti", tti},
                                    {"rnti", rnti},
                                    {"signal_power", measured.signal_power},
                                    {"noise_power", noise_power},
                                    {"delay", measured.delay},
                                    {"co_scheduled", members(measured.co_scheduled_present, 1)},
                                    {"other_scid", members(measured.other_scid_present, 1)}}));
}

inline ltea_estimate_info estimate_info_from_pmt(const pmt::pmt_t &dict, int layers,
                                                 int max_time_points)
{
    expect_dict(dict, "channel");
    const std::vector<pmt::pmt_t> weights = to_list(require(dict, "time_weights"), "time_weights");
    const size_t points = weights.size() / LTEA_MAX_SYMBOLS;
    if (weights.size() % LTEA_MAX_SYMBOLS != 0 || points < 1 ||
        points > static_cast<size_t>(max_time_points))
        throw std::invalid_argument("time_weights has " + std::to_string(weights.size()) +
                                    " entries; it must have 14 for each of 1 to " +
                                    std::to_string(max_time_points) + " time points");
    ltea_estimate_info info{};
    info.layers = layers;
    info.interferers = to_int(require(dict, INTERFERERS_KEY), INTERFERERS_KEY);
    info.time_points = static_cast<int>(points);
    info.noise_power = to_float(require(dict, "noise_power"), "noise_power");
    info.error_power = to_float(require(dict, "error_power"), "error_power");
    for (size_t i = 0; i < weights.size(); i++)
        info.time_weights[i / points][i % points] = to_float(weights[i], "time_weights");
    return info;
}

} // namespace gr::ltea
