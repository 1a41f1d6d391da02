#include <gnuradio/ltea/pilots.h>

#include "core/dictionary.h"
#include "core/streams.h"

#include <ltea/pilot_allocator.h>

namespace gr::ltea
{
namespace
{

class plain_pilot_allocator final : public pilot_allocator
{
public:
    plain_pilot_allocator(const ltea_pilot_layout &layout, const ltea_pilot_table &table,
                          const ltea_pilot_rules &rules)
        : pilot_allocator("pilot_allocator", {}, {}), d_layout(layout), d_table(table),
          d_rules(rules)
    {
        checked(ltea_pilot_scheme_check, &layout, &table);
        if (rules.keep_use)
            throw std::invalid_argument("keep_use follows HARQ, so it needs a cell and its grants");
        listen(pmt::intern("requests"), [this](const pmt::pmt_t &request) { answer(request); });
    }

private:
    /// A request that cannot be met is answered too, so that answers stay in step.
    void answer(pmt::pmt_t request)
    {
        if (pmt::is_pair(request) && pmt::is_uniform_vector(pmt::cdr(request)))
            request = with(pmt::is_dict(pmt::car(request)) ? pmt::car(request) : pmt::make_dict(),
                           {{"layers", pmt::cdr(request)}});
        else if (!pmt::is_dict(request))
            request = make_dict({{"layers", request}});
        try {
            message_port_pub(d_port, with(request, {{"ues", allocate(request)}}));
        } catch (const std::invalid_argument &error) {
            message_port_pub(d_port, with(request, {{"cause", std::string(error.what())}}));
            throw;
        }
    }

    std::vector<pmt::pmt_t> allocate(const pmt::pmt_t &request) const
    {
        const std::vector<int> layers = to_ints(require(request, "layers"), "layers");
        const pmt::pmt_t given = lookup(request, "codewords");
        const std::vector<int> codewords =
            given ? to_ints(given, "codewords")
                  : transformed(layers, [](int count) { return count > 1 ? 2 : 1; });
        expect_count("the length of codewords", codewords.size(), layers.size());
        const int users =
            in_range("the number of UEs", static_cast<int>(layers.size()), 1, LTEA_MAX_MU_USERS);
        std::vector<ltea_pilot_request> requests(users);
        for (int i = 0; i < users; i++)
            requests[i] = {layers[i], codewords[i], users > 1};
        std::vector<int> indices(users);
        checked(ltea_pilot_allocate_with, &d_layout, &d_table, &d_rules, nullptr, requests.data(),
                users, indices.data());
        return transformed(indices, [this](int index) { return describe(index); });
    }

    pmt::pmt_t describe(int index) const
    {
        ltea_pilot_row row;
        unsigned co_scheduled = 0;
        checked(ltea_pilot_decode, &d_table, index, &row, &co_scheduled);
        const std::vector<int> pilots(row.pilots, row.pilots + row.layers);
        const auto group = [this](int pilot) { return d_layout.group[pilot]; };
        const auto cover = [this](int pilot) {
            return pmt::init_c32vector(LTEA_PILOT_SYMBOLS, d_layout.cover[pilot]);
        };
        return make_dict({{"index", index},
                          {"pilots", transformed(pilots, [](int pilot) { return pilot + 1; })},
                          {"ports", transformed(pilots, ltea_pilot_port)},
                          {"cdm_groups", transformed(pilots, group)},
                          {"covers", transformed(pilots, cover)},
                          {"occ_length", row.occ_length},
                          {"n_scid", row.n_scid},
                          {"co_scheduled", members(co_scheduled, 1)}});
    }

    const pmt::pmt_t d_port = message_output(*this, "allocations");
    const ltea_pilot_layout d_layout;
    const ltea_pilot_table d_table;
    const ltea_pilot_rules d_rules;
};

} // namespace

pilot_allocator::sptr pilot_allocator::make_plain(const ltea_pilot_layout &layout,
                                                  const ltea_pilot_table &table,
                                                  const ltea_pilot_rules &rules)
{
    return gnuradio::make_block_sptr<plain_pilot_allocator>(layout, table, rules);
}

} // namespace gr::ltea
