#include <gnuradio/ltea/grant.h>

#include "c_api.h"
#include "dictionary.h"

#include <ltea/pdsch.h>
#include <ltea/scheduler.h>

#include <algorithm>
#include <cmath>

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
    visit("pmi", g.pmi);
    visit("shared_layers", g.shared_layers);
    visit("precoder", g.precoder);
}

void read(const pmt::pmt_t &value, const char *key, int &field)
{
    field = to_int(value, key);
}

void read(const pmt::pmt_t &value, const char *key, bool &field)
{
    field = to_bool(value, key);
}

void read(const pmt::pmt_t &value, const char *key, std::vector<gr_complex> &field)
{
    field = to_complexes(value, key);
    for (const gr_complex entry : field) {
        if (!std::isfinite(std::norm(entry)))
            throw std::invalid_argument(std::string(key) + " has an entry that is not finite");
    }
}

void read(const pmt::pmt_t &value, const char *key, int (&field)[LTEA_MAX_CODEWORDS])
{
    const std::vector<int> list =
        pmt::is_integer(value) ? std::vector<int>{to_int(value, key)} : to_ints(value, key);
    in_range(("the length of " + std::string(key)).c_str(), list.size(), 1, LTEA_MAX_CODEWORDS);
    field[0] = list.front();
    field[1] = list.back();
}

void read(const pmt::pmt_t &value, const char *key, bool (&field)[LTEA_MAX_PRB])
{
    const std::vector<int> list = to_ints(value, key);
    if (list.empty())
        throw std::invalid_argument("prbs is empty; a grant needs at least one PRB");
    for (const int prb : list)
        field[in_range("an entry of prbs", prb, 0, LTEA_MAX_PRB - 1)] = true;
}

// A null result leaves the key out.

pmt::pmt_t write(int field)
{
    return pmt::from_long(field);
}

pmt::pmt_t write(bool field)
{
    return pmt::from_bool(field);
}

pmt::pmt_t write(const std::vector<gr_complex> &field)
{
    return field.empty() ? nullptr : pmt::init_c32vector(field.size(), field);
}

pmt::pmt_t write(const int (&field)[LTEA_MAX_CODEWORDS])
{
    return pmt::init_s32vector(LTEA_MAX_CODEWORDS, field);
}

pmt::pmt_t write(const bool (&field)[LTEA_MAX_PRB])
{
    std::vector<int32_t> list;
    for (int prb = 0; prb < LTEA_MAX_PRB; prb++) {
        if (field[prb])
            list.push_back(prb);
    }
    return list.empty() ? nullptr : pmt::init_s32vector(list.size(), list);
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
    expect_dict(dict, "a grant");
    grant g;
    g.codewords = LTEA_AUTO;
    for (pmt::pmt_t rest = dict; pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        const pmt::pmt_t name = pmt::caar(rest);
        const std::string key =
            pmt::is_symbol(name) ? pmt::symbol_to_string(name) : pmt::write_string(name);
        bool known = key == "joint_index";
        if (known) {
            checked(ltea_joint_index_split, to_int(pmt::cdar(rest), "joint_index"), &g.layers,
                    &g.mcs[0]);
            g.mcs[1] = g.mcs[0];
        }
        for_each_field(g, [&](const char *field_key, auto &field) {
            if (!known && key == field_key) {
                read(pmt::cdar(rest), field_key, field);
                known = true;
            }
        });
        if (!known)
            throw std::invalid_argument("a grant has no field '" + key.substr(0, 60) + "'");
    }
    if (g.codewords == LTEA_AUTO)
        g.codewords = std::min<int>(g.layers, LTEA_MAX_CODEWORDS);

    ltea_grant somewhere = static_cast<const ltea_grant &>(g);
    somewhere.prbs[0] = true;
    checked(ltea_grant_check_fields, &somewhere);
    return g;
}

pmt::pmt_t grant::to_pmt() const
{
    pmt::pmt_t dict = pmt::make_dict();
    for_each_field(*this, [&](const char *key, const auto &field) {
        if (const pmt::pmt_t value = write(field))
            dict = with(dict, {{key, value}});
    });
    return dict;
}

grant grant::in(const ltea_cell &cell) const
{
    grant g = *this;
    if (ltea_grant_prb_count(&g) == 0)
        std::fill_n(g.prbs, cell.n_prb, true);
    return g;
}

std::vector<gr_complex> grant::precoders(const ltea_pdsch_plan &plan, int antennas) const
{
    const size_t per_matrix =
        static_cast<size_t>(valid_antennas(antennas)) * ltea_grant_ports(this);
    std::vector<gr_complex> matrices(per_matrix * ltea_prg_count(plan.cell));
    if (precoder.empty()) {
        checked(ltea_pdsch_choose_precoders, &plan, antennas, matrices.data());
        return matrices;
    }
    if (precoder.size() != per_matrix && precoder.size() != matrices.size())
        throw std::invalid_argument(
            "precoder has " + std::to_string(precoder.size()) +
            " entries; it must have antennas * layers, " + std::to_string(per_matrix) +
            ", or that for each precoding group, " + std::to_string(matrices.size()));
    for (size_t i = 0; i < matrices.size(); i++)
        matrices[i] = precoder[i % precoder.size()];
    return matrices;
}

void allocate_pilots(const ltea_cell &cell, std::vector<grant> &grants, bool non_orthogonal)
{
    std::vector<ltea_grant> plain;
    plain.reserve(grants.size());
    for (const grant &g : grants)
        plain.push_back(g.in(cell));
    checked(ltea_grants_allocate_pilots, &cell, plain.data(), static_cast<int>(plain.size()),
            non_orthogonal);
    for (size_t i = 0; i < grants.size(); i++)
        static_cast<ltea_grant &>(grants[i]) = plain[i];
}

} // namespace gr::ltea
