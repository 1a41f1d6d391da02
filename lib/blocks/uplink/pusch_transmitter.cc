#include <gnuradio/ltea/pusch.h>

#include "uplink/sounder.h"
#include "uplink/uplink_tags.h"

#include <cmath>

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

uplink_dmrs_generator::sptr make_generator(const ltea_cell &cell, int antenna_ports,
                                           const ltea_srs_common &common,
                                           const std::optional<ltea_srs_config> &srs)
{
    const auto process = [=](auto &, subframe &s) {
        auto *grids = s.output<gr_complex>(0);
        std::copy_n(s.input<gr_complex>(0), antenna_ports * ltea_grid_size(&cell), grids);
        if (const std::optional<uplink_grant> g = own_grant(s.tag, antenna_ports)) {
            const ltea_pusch_plan plan = g->plan(cell, s.wrapped_tti());
            ltea_uplink_dmrs_generate(&plan, grids);
        }
        if (srs && ltea_srs_due(&*srs, s.wrapped_tti()))
            checked(ltea_srs_generate, &cell, &common, &*srs, s.wrapped_tti(),
                    std::sqrt(SRS_RE_POWER), grids);
        return outcome::done;
    };
    const ports grids =
        grid_port(cell, in_range("ports", antenna_ports, 1, LTEA_MAX_UPLINK_LAYERS));
    return make_block<uplink_dmrs_generator>({"uplink_dmrs_generator", grids, grids}, process);
}

} // namespace

pusch_modulator::sptr pusch_modulator::make(const ltea_cell &cell, const uplink_grant &grant)
{
    const ports inputs = schedule_port(cell) + uci_port(valid(cell, grant));
    auto modulator = make_owned(ltea_pusch_modulator_create, ltea_pusch_modulator_destroy);
    auto process = [=, modulator = std::move(modulator)](auto &, subframe &s) {
        s.tag = s.tags[0] ? s.tags[0] : s.tag;
        const std::optional<uplink_grant> g = own_grant(s.tag, grant.ports);
        if (!g)
            return outcome::idle;
        expect_uci_sizes(*g, grant);
        const ltea_pusch_plan plan = g->plan(cell, s.wrapped_tti());
        for (int q = 0; q < g->codewords; q++)
            in_range("the transport block's size in bytes", plan.formats[q].tbs / 8, 0,
                     most_block_bytes(cell));
        const ltea_uci uci = g->uci_bits() > 0 ? uci_from(*g, s.input<uint8_t>(1)) : ltea_uci{};
        const std::array payloads{s.input<uint8_t>(0),
                                  s.input<uint8_t>(0) + plan.formats[0].tbs / 8};
        auto *grids = s.output<gr_complex>(0);
        checked(ltea_pusch_modulate, modulator.get(), &plan, payloads.data(), &uci, grids);
        const ptrdiff_t size = ltea_grid_size(&cell);
        std::fill(grids + g->ports * size, grids + grant.ports * size, 0);
        return outcome::done;
    };
    return make_block<pusch_modulator>({"pusch_modulator", inputs, grid_port(cell, grant.ports)},
                                       std::move(process));
}

uplink_dmrs_generator::sptr uplink_dmrs_generator::make(const ltea_cell &cell, int antenna_ports)
{
    return make_generator(cell, antenna_ports, {}, std::nullopt);
}

uplink_dmrs_generator::sptr uplink_dmrs_generator::make(const ltea_cell &cell, int antenna_ports,
                                                        const ltea_srs_common &srs_common,
                                                        const ltea_srs_config &srs)
{
    check_srs(cell, srs_common, srs, antenna_ports);
    return make_generator(cell, antenna_ports, srs_common, srs);
}

} // namespace gr::ltea
