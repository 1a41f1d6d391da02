#include "core/pdsch_block.h"

namespace gr::ltea
{

std::vector<grant> grants_of(const pmt::pmt_t &tag, const ltea_cell &cell)
{
    return transformed(list_in(tag, "grants"),
                       [&](const pmt::pmt_t &dict) { return grant::from_pmt(dict).in(cell); });
}

std::optional<ltea_pdsch_plan> plan_in(const subframe &s, const ltea_cell &cell)
{
    if (const pmt::pmt_t dict = lookup(s.tag, "grant"))
        return plan_of(cell, grant::from_pmt(dict), s.wrapped_tti());
    return std::nullopt;
}

pmt::pmt_t with_grants(const pmt::pmt_t &tag, const std::vector<grant> &grants)
{
    return with(tag, {{"grants", transformed(grants, &grant::to_pmt)}});
}

std::vector<bool> crc_results_of(const subframe &s)
{
    const pmt::pmt_t list = lookup(s.tag, "crc_ok");
    std::vector<bool> passed = list ? to_bools(list, "crc_ok") : std::vector<bool>{};
    expect_ports("codewords", static_cast<int>(passed.size()), s.in.size());
    return passed;
}

std::vector<ltea_assignment> assignments_in(const subframe &s, const std::vector<grant> &grants,
                                            size_t length)
{
    std::vector<ltea_assignment> all;
    size_t used = 0;
    for (const grant &g : grants) {
        ltea_assignment &a = all.emplace_back(assignment_of(g));
        for (int q = 0; q < g.codewords; q++) {
            a.payloads[q] = s.input<uint8_t>(0) + used;
            used =
                in_range("the bytes of all transport blocks",
                         used + checked(ltea_grant_tbs, &g, q) / 8, 0, static_cast<double>(length));
        }
    }
    return all;
}

pmt::pmt_t as_signalled(const pmt::pmt_t &tag)
{
    std::vector<pmt::pmt_t> grants;
    if (lookup(tag, "grants"))
        grants = dicts_in(tag, "grants");
    for (pmt::pmt_t &dict : grants) {
        const int mode = grant::from_pmt(dict).mode;
        dict = without(dict, {"precoder", "shared_layers", "prb_layers", "beam"});
        if (mode != 5)
            dict = without(dict, {"multi_user"});
        if (mode < 4 || mode > 6)
            dict = without(dict, {"pmi"});
    }
    return with(without(tag, {"grant"}), {{"grants", grants}});
}

void expect_length(const subframe &s, size_t input, int length)
{
    if (s.in[input].length != length)
        throw std::invalid_argument("input " + std::to_string(input) + " has a packet of " +
                                    std::to_string(s.in[input].length) +
                                    " items; the grant needs " + std::to_string(length));
}

void expect_ports(const char *what, int needed, size_t present)
{
    if (static_cast<size_t>(needed) > present)
        throw std::invalid_argument("the grant has " + std::to_string(needed) + " " + what +
                                    "; this block was made for at most " + std::to_string(present));
}

} // namespace gr::ltea
