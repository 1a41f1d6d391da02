#include "downlink/grant_finder.h"

namespace gr::ltea
{

grant_finder::grant_finder(const ltea_cell &cell, int rnti, const std::optional<grant> &standing)
    : d_cell(valid(cell)), d_rnti(valid_rnti(rnti))
{
    if (standing) {
        d_standing = decoded(standing->in(cell));
        checked(ltea_grant_check, &cell, &*d_standing);
    }
}

/// The index alone tells the UE its layers.
grant grant_finder::decoded(grant g) const
{
    if (ltea_grant_uses_crs(&g))
        return g;
    if (g.pilot_index == LTEA_AUTO) {
        std::vector<grant> alone{g};
        allocate_pilots(d_cell, alone, false);
        return alone[0];
    }
    ltea_pilot_row row;
    unsigned partners = 0;
    checked(ltea_pilot_decode, &d_cell.pilot_table, g.pilot_index, &row, &partners);
    (g.cycled_ports ? g.cycled_ports : g.layers) = row.layers;
    return g;
}

namespace
{

std::optional<grant> tagged(subframe_block::subframe &s, const std::optional<grant> &own)
{
    s.tag = without(s.tag, {"grants", "grant"});
    if (own)
        s.tag = with(s.tag, {{"grant", own->to_pmt()}});
    return own;
}

} // namespace

std::optional<grant> grant_finder::pick(subframe_block::subframe &s) const
{
    if (!d_standing || lookup(s.tag, "grants"))
        return pick(s, grants_of(s.tag, d_cell));
    grant g = *d_standing;
    ltea_grant_avoid_broadcast(&d_cell, s.wrapped_tti(), &g);
    return tagged(s, ltea_grant_prb_count(&g) > 0 ? std::optional(g) : std::nullopt);
}

std::optional<grant> grant_finder::pick(subframe_block::subframe &s,
                                        const std::vector<grant> &grants) const
{
    for (const grant &g : grants) {
        if (g.rnti == d_rnti)
            return tagged(s, decoded(g));
    }
    return tagged(s, std::nullopt);
}

control_reader::control_reader(gr::basic_block &block, const ltea_cell &cell,
                               const ltea_ue_config &ue, int antennas,
                               const std::vector<ltea_phich> &phich)
    : d_block(block), d_cell(cell), d_ue(ue), d_phich(phich), d_region(cell, antennas)
{
    if (ue.mode == LTEA_AUTO)
        throw std::invalid_argument("the UE's mode is None; this block needs it");
    checked(ltea_dci_size, &cell, &ue, ltea_dci_format_of(ue.mode));
    const std::vector<gr_complex> silence(grid_length(cell, antennas));
    d_region.receive(0, silence.data());
    for (const ltea_phich &resource : phich)
        d_region.indicator(resource);
    block.message_port_register_out(d_port);
}

std::vector<grant> control_reader::read(const subframe_block::subframe &s)
{
    const int cfi = d_region.receive(s.wrapped_tti(), s.input<gr_complex>(0));
    const std::vector<ltea_dci> found = d_region.search(d_ue);
    std::vector<grant> grants;
    for (const ltea_dci &dci : found) {
        // A UE ignores a DCI that makes no sense, since noise can pass its short CRC.
        grant g;
        if (grants.empty() &&
            ltea_dci_to_grant(&d_cell, &d_ue, &dci, s.wrapped_tti(), cfi, &d_memory, &g, nullptr))
            grants.push_back(g);
    }
    if (pmt::is_null(d_block.message_subscribers(d_port)))
        return grants;

    std::vector<pmt::pmt_t> dcis(found.size());
    for (size_t i = 0; i < dcis.size(); i++)
        dcis[i] = to_pmt(found[i]);
    std::vector<pmt::pmt_t> values(d_phich.size());
    for (size_t i = 0; i < values.size(); i++)
        values[i] = pmt::from_double(d_region.indicator(d_phich[i]));
    d_block.message_port_pub(d_port, make_dict({{"tti", pmt::from_long(s.tti)},
                                                {"cfi", pmt::from_long(cfi)},
                                                {"dcis", from_list(dcis)},
                                                {"phich", from_list(values)}}));
    return grants;
}

} // namespace gr::ltea
