#include "uplink/uplink_tags.h"

#include <map>
#include <set>

namespace gr::ltea
{

std::vector<uplink_grant> uplink_grants_of(const pmt::pmt_t &dict)
{
    std::map<int, pmt::pmt_t> by_rnti;
    for (const pmt::pmt_t &entry : list_in(dict, "uplink_grants")) {
        expect_dict(entry, "a grant");
        const int rnti = to_int(require(entry, "rnti"), "rnti");
        // A tag that took two paths is there twice.
        if (!pmt::equal(by_rnti.emplace(rnti, entry).first->second, entry))
            throw std::invalid_argument("rnti " + std::to_string(rnti) + " has two grants");
    }
    return transformed(by_rnti, [](const auto &one) { return uplink_grant::from_pmt(one.second); });
}

std::optional<uplink_grant> uplink_grant_of(const pmt::pmt_t &dict, int rnti)
{
    for (const uplink_grant &g : uplink_grants_of(dict)) {
        if (g.rnti == rnti)
            return g;
    }
    return std::nullopt;
}

pmt::pmt_t with_uplink_grants(const pmt::pmt_t &dict, const std::vector<uplink_grant> &grants)
{
    return with(dict, {{"uplink_grants", transformed(grants, &uplink_grant::to_pmt)}});
}

const uplink_grant &valid(const ltea_cell &cell, const uplink_grant &g)
{
    for (int tti = 0; tti < 10; tti++)
        g.plan(valid(cell), tti);
    return g;
}

const std::vector<uplink_grant> &valid(const ltea_cell &cell,
                                       const std::vector<uplink_grant> &grants)
{
    in_range("the number of grants", grants.size(), 1, LTEA_MAX_GRANTS);
    std::set<int> seen;
    for (const uplink_grant &g : grants) {
        if (!seen.insert(valid(cell, g).rnti).second)
            throw std::invalid_argument("rnti " + std::to_string(g.rnti) + " has two grants");
    }
    return grants;
}

void expect_uci_sizes(const uplink_grant &g, const uplink_grant &made_for)
{
    const auto text = [](const uplink_grant &of) {
        return std::to_string(of.ack_bits) + ", " + std::to_string(of.ri_bits) + " and " +
               std::to_string(of.cqi_bits);
    };
    if (g.uci_bits() > 0 && text(g) != text(made_for))
        throw std::invalid_argument("the grant has " + text(g) +
                                    " bits of ACK, RI and CQI; this block was made for " +
                                    text(made_for));
}

} // namespace gr::ltea
