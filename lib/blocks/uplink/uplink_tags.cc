#include "uplink/uplink_tags.h"

#include <map>
#include <set>

namespace gr::ltea
{

std::vector<uplink_grant> uplink_grants_of(const pmt::pmt_t &dict)
{
    std::map<int, pmt::pmt_t> by_rnti;
    if (const pmt::pmt_t list = lookup(dict, "uplink_grants")) {
        for (const pmt::pmt_t &entry : to_list(list, "uplink_grants")) {
            expect_dict(entry, "a grant");
            const int rnti = to_int(require(entry, "rnti"), "rnti");
            // A tag that took two paths is there twice.
            if (!pmt::equal(by_rnti.emplace(rnti, entry).first->second, entry))
                throw std::invalid_argument("rnti " + std::to_string(rnti) + " has two grants");
        }
    }
    std::vector<uplink_grant> grants;
    grants.reserve(by_rnti.size());
    for (const auto &entry : by_rnti)
        grants.push_back(uplink_grant::from_pmt(entry.second));
    return grants;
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
    std::vector<pmt::pmt_t> list(grants.size());
    std::transform(grants.begin(), grants.end(), list.begin(), std::mem_fn(&uplink_grant::to_pmt));
    return with(dict, {{"uplink_grants", list}});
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
