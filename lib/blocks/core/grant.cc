#include <gnuradio/ltea/grant.h>

#include "core/fields.h"

#include <ltea/enb_dl.h>
#include <ltea/scheduler.h>

#include <algorithm>

namespace gr::ltea
{
namespace
{

template <class Grant, class Visit>
void for_each_field(Grant &g, Visit visit)
{
    visit("rnti", g.rnti);
    visit("prbs", g.prbs);
    visit("cfi", g.cfi);
    visit("layers", g.layers);
    visit("codewords", g.codewords);
    visit("mcs", g.mcs);
    visit("rv", g.rv);
    visit("tbs", g.tbs);
    visit("qam256", g.qam256);
    visit("soft_buffer_bits", g.soft_buffer_bits);
    visit("pilot_index", g.pilot_index);
    visit("multi_user", g.multi_user);
    visit("cycled_ports", g.cycled_ports);
    visit("harq_process", g.harq_process);
    visit("first_block", g.first_block);
    visit("ndi", g.ndi);
    visit("report_mapping", g.report_mapping);
    visit("mode", g.mode);
    visit("distributed", g.distributed);
    visit("power_db", g.power_db);
    visit("pmi", g.pmi);
    visit("shared_layers", g.shared_layers);
    visit("precoder", g.precoder);
    visit("beam", g.beam);
    visit("latest_pmi", g.latest_pmi);
    visit("swap", g.swap);
    visit("fallback_from", g.fallback_from);
    visit("subset", g.subset);
    visit("data_mapping", fields::unless{g.data_mapping, LTEA_AUTO});
    visit("prb_layers", g.prb_layers);
    visit("dwpts_symbols", fields::unless{g.dwpts_symbols, 0});
    visit("subband_pmi",
          fields::some<std::remove_reference_t<decltype((g.subbands))>>{g.subbands, g.subband_pmi});
}

/// It stands for the layers and the MCS, and is only ever read.
struct joint_index {
    ltea_grant &of;
};

void read(const pmt::pmt_t &value, const char *key, const joint_index &field)
{
    checked(ltea_joint_index_split, to_int(value, key), &field.of.layers, &field.of.mcs[0]);
    field.of.mcs[1] = field.of.mcs[0];
}

ltea_grant with_no_prbs()
{
    const ltea_cell no_band{};
    return ltea_grant_default(&no_band);
}

} // namespace

grant::grant() : ltea_grant(with_no_prbs()) {}

grant grant::from_pmt(const pmt::pmt_t &dict)
{
    grant g;
    g.codewords = LTEA_AUTO;
    fields::read_all(dict, [&](auto visit) {
        for_each_field(g, visit);
        visit("joint_index", joint_index{g});
    });
    g.codewords_open = g.codewords == LTEA_AUTO;
    if (g.codewords_open)
        g.codewords = std::min<int>(g.layers, LTEA_MAX_CODEWORDS);

    ltea_grant somewhere = static_cast<const ltea_grant &>(g);
    somewhere.prbs[0] = true;
    checked(ltea_grant_check_fields, &somewhere);
    return g;
}

pmt::pmt_t grant::to_pmt() const
{
    return fields::write_all([&](auto visit) { for_each_field(*this, visit); });
}

grant grant::in(const ltea_cell &cell) const
{
    grant g = *this;
    if (ltea_grant_prb_count(&g) == 0)
        std::fill_n(g.prbs, cell.n_prb, true);
    const int number = g.data_mapping == LTEA_AUTO ? int{LTEA_MAPPING_LTE} : g.data_mapping;
    if (std::exchange(g.codewords_open, false) && g.layers >= 1 && g.layers <= LTEA_MAX_LAYERS &&
        number >= 0 && number <= LTEA_MAPPING_LAST &&
        ltea_layer_mapping_in(&cell.layer_mappings, number, g.layers, 0).codewords == 1)
        g.codewords = 1;
    ltea_grant_follow_cell(&cell, &g);
    return g;
}

std::vector<gr_complex> grant::precoders(const ltea_pdsch_plan &plan, int antennas) const
{
    std::vector<gr_complex> matrices(static_cast<size_t>(valid_antennas(antennas)) *
                                     ltea_grant_ports(this) * ltea_prg_count(plan.cell));
    const ltea_assignment a = assignment_of(*this);
    checked(ltea_assignment_precoders, &a, &plan, antennas, matrices.data());
    return matrices;
}

ltea_assignment assignment_of(const grant &g)
{
    const int length = static_cast<int>(g.precoder.size());
    return {
        static_cast<const ltea_grant &>(g), length ? g.precoder.data() : nullptr, length, {}, 0};
}

void allocate_pilots(const ltea_cell &cell, std::vector<grant> &grants, bool non_orthogonal)
{
    ltea_pilot_rules rules{};
    rules.non_orthogonal = non_orthogonal;
    allocate_pilots(cell, grants, rules, nullptr);
}

void allocate_pilots(const ltea_cell &cell, std::vector<grant> &grants,
                     const ltea_pilot_rules &rules, ltea_pilot_memory *memory)
{
    auto plain = transformed(grants, [&](const grant &g) -> ltea_grant { return g.in(cell); });
    checked(ltea_grants_allocate_pilots_with, &cell, plain.data(), static_cast<int>(plain.size()),
            &rules, memory);
    for (size_t i = 0; i < grants.size(); i++)
        static_cast<ltea_grant &>(grants[i]) = plain[i];
}

} // namespace gr::ltea
