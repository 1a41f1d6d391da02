#include <gnuradio/ltea/pusch.h>

#include "uplink/uplink_tags.h"

namespace gr::ltea
{
namespace
{

/// The one grant of a UE's own chain, or none.
std::optional<uplink_grant> own_grant(const pmt::pmt_t &tag, int antenna_ports)
{
    const std::vector<uplink_grant> grants = uplink_grants_of(tag);
    if (in_range("the number of grants", grants.size(), 0, 1) == 0)
        return std::nullopt;
    expect_ports("ports", grants[0].ports, antenna_ports);
    return grants[0];
}

ltea_uci uci_from(const uplink_grant &g, const uint8_t *bits)
{
    ltea_uci uci{};
    uci.ack_present = g.ack_bits > 0 && bits[0] <= 1;
    for (int i = uci.ack_present ? 0 : g.ack_bits; i < g.uci_bits(); i++)
        in_range("a control bit", bits[i], 0, 1);
    std::copy_n(bits, uci.ack_present ? g.ack_bits : 0, uci.ack);
    std::copy_n(bits + g.ack_bits, g.ri_bits, uci.ri);
    std::copy_n(bits + g.ack_bits + g.ri_bits, g.cqi_bits, uci.cqi);
    return uci;
}

class pusch_modulator_impl final : public pusch_modulator
{
public:
    pusch_modulator_impl(const ltea_cell &cell, const uplink_grant &grant)
        : pusch_modulator("pusch_modulator", schedule_port(cell) + uci_port(grant),
                          grid_port(cell, grant.ports)),
          d_cell(cell), d_made_for(grant),
          d_modulator(make_owned(ltea_pusch_modulator_create, ltea_pusch_modulator_destroy))
    {
    }

private:
    outcome process(subframe &s) override
    {
        s.tag = s.tags[0] ? s.tags[0] : s.tag;
        const std::optional<uplink_grant> g = own_grant(s.tag, d_made_for.ports);
        if (!g)
            return outcome::idle;
        expect_uci_sizes(*g, d_made_for);
        const ltea_pusch_plan plan = g->plan(d_cell, s.wrapped_tti());
        for (int q = 0; q < g->codewords; q++)
            in_range("the transport block's size in bytes", plan.formats[q].tbs / 8, 0,
                     most_block_bytes(d_cell));
        const ltea_uci uci = g->uci_bits() > 0 ? uci_from(*g, s.input<uint8_t>(1)) : ltea_uci{};
        const std::array payloads{s.input<uint8_t>(0),
                                  s.input<uint8_t>(0) + plan.formats[0].tbs / 8};
        auto *grids = s.output<gr_complex>(0);
        checked(ltea_pusch_modulate, d_modulator.get(), &plan, payloads.data(), &uci, grids);
        const ptrdiff_t size = ltea_grid_size(&d_cell);
        std::fill(grids + g->ports * size, grids + d_made_for.ports * size, 0);
        return outcome::done;
    }

    const ltea_cell d_cell;
    const uplink_grant d_made_for;
    const owner<ltea_pusch_modulator> d_modulator;
};

class uplink_dmrs_generator_impl final : public uplink_dmrs_generator
{
public:
    uplink_dmrs_generator_impl(const ltea_cell &cell, int antenna_ports)
        : uplink_dmrs_generator("uplink_dmrs_generator", grid_port(cell, antenna_ports),
                                grid_port(cell, antenna_ports)),
          d_cell(cell), d_ports(antenna_ports)
    {
    }

private:
    outcome process(subframe &s) override
    {
        std::copy_n(s.input<gr_complex>(0), d_ports * ltea_grid_size(&d_cell),
                    s.output<gr_complex>(0));
        if (const std::optional<uplink_grant> g = own_grant(s.tag, d_ports)) {
            const ltea_pusch_plan plan = g->plan(d_cell, s.wrapped_tti());
            ltea_uplink_dmrs_generate(&plan, s.output<gr_complex>(0));
        }
        return outcome::done;
    }

    const ltea_cell d_cell;
    const int d_ports;
};

} // namespace

pusch_modulator::sptr pusch_modulator::make(const ltea_cell &cell, const uplink_grant &grant)
{
    return gnuradio::make_block_sptr<pusch_modulator_impl>(cell, valid(cell, grant));
}

uplink_dmrs_generator::sptr uplink_dmrs_generator::make(const ltea_cell &cell, int antenna_ports)
{
    return gnuradio::make_block_sptr<uplink_dmrs_generator_impl>(
        cell, in_range("ports", antenna_ports, 1, LTEA_MAX_UPLINK_LAYERS));
}

} // namespace gr::ltea
