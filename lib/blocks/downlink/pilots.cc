#include <gnuradio/ltea/pilots.h>

#include "downlink/estimate_tag.h"
#include "downlink/grant_finder.h"

#include <ltea/dmrs.h>
#include <ltea/pdsch.h>

namespace gr::ltea
{

size_t despread_length(const ltea_cell &cell, int antennas)
{
    return padded_length(ltea_despread_size(&valid(cell), valid_antennas(antennas)));
}

size_t estimate_length(const ltea_cell &cell, int antennas, int time_points)
{
    return padded_length(
        ltea_estimate_size(&valid(cell), valid_antennas(antennas),
                           in_range("time_points", time_points, 1, LTEA_MAX_SYMBOLS)));
}

pilot_allocator::sptr pilot_allocator::make(const ltea_cell &cell, bool non_orthogonal,
                                            const ltea_pilot_rules &rules)
{
    ltea_pilot_rules all = rules;
    all.non_orthogonal |= non_orthogonal;
    const size_t length = schedule_length(cell);
    const auto process = [=, memory = ltea_pilot_memory{}](auto &block, subframe &s) mutable {
        std::vector<grant> grants = grants_of(s.tag, cell);
        try {
            allocate_pilots(cell, grants, all, &memory);
        } catch (const std::invalid_argument &error) {
            ltea_pilot_rules any_use = all;
            any_use.keep_use = false;
            allocate_pilots(cell, grants, any_use, &memory);
            block.drop("tti " + std::to_string(s.tti) + ": " + error.what() + "; it gets another");
        }
        s.tag = with_grants(s.tag, grants);
        std::memcpy(s.out[0].data, s.in[0].data, length);
        return outcome::done;
    };
    const ports schedule = schedule_port(cell);
    return make_block<pilot_allocator>({"pilot_allocator", schedule, schedule}, process);
}

dmrs_generator::sptr dmrs_generator::make(const ltea_cell &cell, int layers)
{
    const auto process = [layers](subframe &s, const ltea_pdsch_plan &plan) {
        expect_ports("layers", plan.pilots.layers, layers);
        std::copy_n(s.input<gr_complex>(0), layers * ltea_grid_size(plan.cell),
                    s.output<gr_complex>(0));
        ltea_pdsch_add_pilots(&plan, s.output<gr_complex>(0));
    };
    const ports grids = grid_port(cell, valid_layers(layers));
    return make_pdsch_block<dmrs_generator>({"dmrs_generator", grids, grids}, cell, process);
}

occ_despreader::sptr occ_despreader::make(const ltea_cell &cell, int antennas, int rnti,
                                          const std::optional<grant> &standing)
{
    const ports despread = complex_item(despread_length(cell, antennas));
    const auto process = [=, finder = grant_finder(cell, rnti, standing)](auto &, subframe &s) {
        finder.pick(s);
        const std::optional<ltea_pdsch_plan> plan = plan_in(s, cell);
        if (!plan || ltea_grant_uses_crs(&plan->grant))
            return outcome::idle;
        checked(ltea_pdsch_despread, &*plan, antennas, s.input<gr_complex>(0),
                s.output<gr_complex>(0));
        return outcome::done;
    };
    return make_block<occ_despreader>({"occ_despreader", grid_port(cell, antennas), despread},
                                      process);
}

channel_estimator::sptr channel_estimator::make(const ltea_cell &cell, int antennas)
{
    const pmt::pmt_t measurements = pmt::intern("measurements");
    const ports despread = complex_item(despread_length(cell, antennas));
    const ports estimate = complex_item(estimate_length(cell, antennas, LTEA_DMRS_TIME_POINTS));
    auto estimator =
        make_owned(ltea_dmrs_estimator_create, ltea_dmrs_estimator_destroy, &cell, antennas);
    auto process = [=, estimator = std::move(estimator)](auto &block, subframe &s) {
        const std::optional<ltea_pdsch_plan> plan = plan_in(s, cell);
        if (!plan || ltea_grant_uses_crs(&plan->grant))
            return outcome::idle;
        ltea_estimate_info info;
        ltea_dmrs_measurement measured;
        checked(ltea_pdsch_estimate, estimator.get(), &*plan, s.input<gr_complex>(0),
                s.output<gr_complex>(0), &info, &measured);
        s.tag = with(s.tag, {{"channel", to_pmt(info)}});
        if (block.has_subscriber(measurements))
            block.message_port_pub(measurements, measurement_message(s.tti, plan->grant.rnti,
                                                                     info.noise_power, measured));
        return outcome::done;
    };
    return make_block<channel_estimator>({"channel_estimator", despread, estimate, {measurements}},
                                         std::move(process));
}

} // namespace gr::ltea
