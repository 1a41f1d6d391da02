#include <gnuradio/ltea/pilots.h>

#include "downlink/estimate_tag.h"
#include "downlink/grant_finder.h"

#include <ltea/dmrs.h>
#include <ltea/pdsch.h>

namespace gr::ltea
{
namespace
{

class pilot_allocator_impl final : public pilot_allocator
{
public:
    pilot_allocator_impl(const ltea_cell &cell, const ltea_pilot_rules &rules)
        : pilot_allocator("pilot_allocator", schedule_port(cell), schedule_port(cell)),
          d_cell(cell), d_length(schedule_length(cell)), d_rules(rules)
    {
    }

private:
    outcome process(subframe &s) override
    {
        std::vector<grant> grants = grants_of(s.tag, d_cell);
        try {
            allocate_pilots(d_cell, grants, d_rules, &d_memory);
        } catch (const std::invalid_argument &error) {
            ltea_pilot_rules any_use = d_rules;
            any_use.keep_use = false;
            allocate_pilots(d_cell, grants, any_use, &d_memory);
            drop("tti " + std::to_string(s.tti) + ": " + error.what() + "; it gets another");
        }
        s.tag = with_grants(s.tag, grants);
        std::memcpy(s.out[0].data, s.in[0].data, d_length);
        return outcome::done;
    }

    const ltea_cell d_cell;
    const size_t d_length;
    const ltea_pilot_rules d_rules;
    ltea_pilot_memory d_memory{};
};

class dmrs_generator_impl final : public pdsch_block<dmrs_generator>
{
public:
    dmrs_generator_impl(const ltea_cell &cell, int layers)
        : pdsch_block("dmrs_generator", cell, grid_port(cell, layers), grid_port(cell, layers)),
          d_layers(layers)
    {
    }

private:
    void process_grant(subframe &s, const ltea_pdsch_plan &plan) override
    {
        expect_ports("layers", plan.pilots.layers, d_layers);
        std::copy_n(s.input<gr_complex>(0), d_layers * ltea_grid_size(&cell()),
                    s.output<gr_complex>(0));
        ltea_pdsch_add_pilots(&plan, s.output<gr_complex>(0));
    }

    const int d_layers;
};

class occ_despreader_impl final : public pdsch_block<occ_despreader>
{
public:
    occ_despreader_impl(const ltea_cell &cell, int antennas, int rnti,
                        const std::optional<grant> &standing)
        : pdsch_block("occ_despreader", cell, grid_port(cell, antennas),
                      complex_item(despread_length(cell, antennas))),
          d_antennas(antennas), d_finder(cell, rnti, standing)
    {
    }

private:
    outcome process(subframe &s) override
    {
        d_finder.pick(s);
        return pdsch_block::process(s);
    }

    void process_grant(subframe &s, const ltea_pdsch_plan &plan) override
    {
        if (ltea_grant_uses_crs(&plan.grant))
            s.out[0].length = 0;
        else
            checked(ltea_pdsch_despread, &plan, d_antennas, s.input<gr_complex>(0),
                    s.output<gr_complex>(0));
    }

    const int d_antennas;
    const grant_finder d_finder;
};

class channel_estimator_impl final : public pdsch_block<channel_estimator>
{
public:
    channel_estimator_impl(const ltea_cell &cell, int antennas)
        : pdsch_block("channel_estimator", cell, complex_item(despread_length(cell, antennas)),
                      complex_item(estimate_length(cell, antennas, LTEA_DMRS_TIME_POINTS))),
          d_estimator(
              make_owned(ltea_dmrs_estimator_create, ltea_dmrs_estimator_destroy, &cell, antennas))
    {
        message_port_register_out(d_port);
    }

private:
    void process_grant(subframe &s, const ltea_pdsch_plan &plan) override
    {
        if (ltea_grant_uses_crs(&plan.grant)) {
            s.out[0].length = 0;
            return;
        }
        ltea_estimate_info info;
        ltea_dmrs_measurement measured;
        checked(ltea_pdsch_estimate, d_estimator.get(), &plan, s.input<gr_complex>(0),
                s.output<gr_complex>(0), &info, &measured);
        s.tag = with(s.tag, {{"channel", to_pmt(info)}});
        if (has_subscriber(d_port))
            message_port_pub(
                d_port, measurement_message(s.tti, plan.grant.rnti, info.noise_power, measured));
    }

    const pmt::pmt_t d_port = pmt::intern("measurements");
    const owner<ltea_dmrs_estimator> d_estimator;
};

} // namespace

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
    return gnuradio::make_block_sptr<pilot_allocator_impl>(cell, all);
}

dmrs_generator::sptr dmrs_generator::make(const ltea_cell &cell, int layers)
{
    return gnuradio::make_block_sptr<dmrs_generator_impl>(cell, valid_layers(layers));
}

occ_despreader::sptr occ_despreader::make(const ltea_cell &cell, int antennas, int rnti,
                                          const std::optional<grant> &standing)
{
    return gnuradio::make_block_sptr<occ_despreader_impl>(cell, valid_antennas(antennas), rnti,
                                                          standing);
}

channel_estimator::sptr channel_estimator::make(const ltea_cell &cell, int antennas)
{
    return gnuradio::make_block_sptr<channel_estimator_impl>(cell, antennas);
}

} // namespace gr::ltea
