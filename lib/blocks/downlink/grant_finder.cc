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

/// In modes 8 and 9, the index alone tells the UE its layers.
grant grant_finder::decoded(grant g) const
{
    if (g.mode < 8)
        return g;
    if (g.pilot_index == LTEA_AUTO) {
        std::vector<grant> alone{g};
        allocate_pilots(d_cell, alone, false);
        return alone[0];
    }
    ltea_pilot_row row;
    unsigned co_scheduled = 0;
    checked(ltea_pilot_decode, &d_cell.pilot_table, g.pilot_index, &row, &co_scheduled);
    (g.cycled_ports ? g.cycled_ports : g.layers) = row.layers;
    return g;
}

std::optional<grant> grant_finder::pick(subframe &s) const
{
    std::optional<grant> own = lookup(s.tag, "grants") ? std::nullopt : d_standing;
    if (own)
        ltea_grant_avoid_broadcast(&d_cell, s.wrapped_tti(), &*own);
    if (own && ltea_grant_prb_count(&*own) == 0)
        own.reset();
    for (const grant &g : grants_of(s.tag, d_cell)) {
        if (!own && g.rnti == d_rnti)
            own = decoded(g);
    }
    s.tag = with(without(s.tag, {"grants", "grant"}), {{"grant", own ? own->to_pmt() : nullptr}});
    return own;
}

} // namespace gr::ltea
