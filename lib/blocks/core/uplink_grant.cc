#include <gnuradio/ltea/uplink_grant.h>

#include "core/fields.h"

namespace gr::ltea
{
namespace
{

template <class Grant, class Visit>
void for_each_field(Grant &g, Visit visit)
{
    using choice = fields::choice<std::remove_reference_t<decltype((g.hopping))>>;
    visit("rnti", g.rnti);
    visit("serving_cell", g.serving_cell);
    visit("prb_start", g.prb_start);
    visit("n_prb", g.n_prb);
    visit("layers", g.layers);
    visit("codewords", g.codewords);
    visit("ports", g.ports);
    visit("pmi", g.pmi);
    visit("data", g.data);
    visit("mcs", g.mcs);
    visit("rv", g.rv);
    visit("tbs", g.tbs);
    visit("qam64", g.qam64);
    visit("harq_process", g.harq_process);
    visit("first_block", g.first_block);
    visit("ndi", g.ndi);
    visit("cs_field", g.cs_field);
    visit("occ", g.occ);
    visit("first_shift", g.first_shift);
    visit("delta", g.delta);
    visit("per_antenna", g.per_antenna);
    visit("ack_bits", g.ack_bits);
    visit("ri_bits", g.ri_bits);
    visit("cqi_bits", g.cqi_bits);
    visit("ack_offset", g.ack_offset);
    visit("ri_offset", g.ri_offset);
    visit("cqi_offset", g.cqi_offset);
    visit("least_cqi_bits", g.least_cqi_bits);
    visit("initial_prb", g.initial_prb);
    visit("initial_symbols", g.initial_symbols);
    visit("serving_shift", g.serving_shift);
    visit("diversity", g.diversity);
    visit("hopping", choice{g.hopping, {"none", "half", "quarter", "minus_quarter", "pattern"}});
    visit("shift_mode",
          choice{g.shift_mode,
                 {"lte", "shift", "cover_first", "shift_and_cover", "shift_and_pairs"}});
    visit("comb", choice{g.comb, {"none", "even", "odd"}});
}

} // namespace

uplink_grant::uplink_grant() : ltea_uplink_grant(ltea_uplink_grant_default()) {}

uplink_grant uplink_grant::from_pmt(const pmt::pmt_t &dict)
{
    uplink_grant g;
    g.codewords = g.ports = LTEA_AUTO;
    fields::read_all(dict, [&](auto visit) { for_each_field(g, visit); });
    if (g.codewords == LTEA_AUTO)
        g.codewords = g.layers > 1 && g.data ? 2 : 1;
    if (g.ports == LTEA_AUTO)
        g.ports = g.layers > 2 ? int{LTEA_MAX_UPLINK_LAYERS} : g.layers;
    checked(ltea_uplink_grant_check_fields, &g);
    return g;
}

pmt::pmt_t uplink_grant::to_pmt() const
{
    return fields::write_all([&](auto visit) { for_each_field(*this, visit); });
}

ltea_pusch_plan uplink_grant::plan(const ltea_cell &cell, int tti) const
{
    ltea_pusch_plan result;
    checked(ltea_pusch_plan_make, &cell, this, tti, &result);
    return result;
}

std::vector<uplink_grant> allocate_shifts(const ltea_cell &cell, const ltea_shift_config &config,
                                          std::vector<uplink_grant> grants)
{
    std::vector<ltea_uplink_grant> plain(grants.begin(), grants.end());
    checked(ltea_shifts_allocate, &cell, &config, plain.data(), static_cast<int>(plain.size()));
    for (size_t i = 0; i < grants.size(); i++)
        static_cast<ltea_uplink_grant &>(grants[i]) = plain[i];
    return grants;
}

} // namespace gr::ltea
