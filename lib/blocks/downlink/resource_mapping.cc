#include <gnuradio/ltea/resource_mapping.h>

#include "core/link_objects.h"
#include "core/pdsch_block.h"

#include <ltea/pdsch.h>
#include <volk/volk.h>

namespace gr::ltea
{

pdsch_mapper::sptr pdsch_mapper::make(const ltea_cell &cell, int layers)
{
    const auto process = [](subframe &s, const ltea_pdsch_plan &plan) {
        expect_ports("layers", plan.pilots.layers, s.in.size());
        for (int layer = 0; layer < plan.grant.layers; layer++)
            expect_length(s, layer, plan.n_re);
        auto *grids = s.output<gr_complex>(0);
        ltea_pdsch_map(&plan, pointers_to<const gr_complex>(s.in, plan.grant.layers).data(), grids);
        const size_t size = ltea_grid_size(plan.cell);
        std::fill(grids + plan.pilots.layers * size, grids + s.in.size() * size, 0);
    };
    const ports symbols = layer_ports(cell, layers, sizeof(gr_complex));
    return make_pdsch_block<pdsch_mapper>({"pdsch_mapper", symbols, grid_port(cell, layers)}, cell,
                                          process);
}

precoder::sptr precoder::make(const ltea_cell &cell, int layers, int antennas)
{
    const auto process = [=](auto &, subframe &s) {
        const pmt::pmt_t dict = lookup(s.tag, "grant");
        if (!dict)
            return outcome::idle;
        const grant g = grant::from_pmt(dict).in(cell);
        const ltea_pdsch_plan plan = plan_of(cell, g, s.wrapped_tti());
        expect_ports("layers", plan.pilots.layers, layers);
        const std::vector<gr_complex> matrices = g.precoders(plan, antennas);
        std::memset(s.out[0].data, 0, sizeof(gr_complex) * antennas * ltea_grid_size(&cell));
        ltea_pdsch_precode(&plan, matrices.data(), antennas, s.input<gr_complex>(0),
                           s.output<gr_complex>(0));
        return outcome::done;
    };
    const ports grids = grid_port(cell, valid_antennas(antennas));
    return make_block<precoder>({"precoder", grid_port(cell, valid_layers(layers)), grids},
                                process);
}

cell_multiplexer::sptr cell_multiplexer::make(const ltea_cell &cell, int antennas, int users)
{
    in_range("users", users, 1, LTEA_MAX_GRANTS);
    const ports sum = grid_port(cell, antennas);
    auto enb = make_enb_dl(cell, antennas, LTEA_CHANNEL_REFERENCE);
    const int size = antennas * ltea_grid_size(&cell);
    auto process = [size, enb = std::move(enb)](auto &, subframe &s) {
        auto *grids = s.output<gr_complex>(0);
        std::copy_n(s.input<gr_complex>(0), size, grids);
        for (size_t user = 1; user < s.in.size(); user++)
            volk_32fc_x2_add_32fc(grids, grids, s.input<gr_complex>(user), size);
        ltea_enb_dl_subframe sent{};
        sent.tti = s.tti;
        sent.grids = grids;
        checked(ltea_enb_dl_transmit, enb.get(), &sent);
        s.tag = as_signalled(s.tag);
        return outcome::done;
    };
    return make_block<cell_multiplexer>({"cell_multiplexer", repeated(sum.all[0], users), sum},
                                        std::move(process));
}

} // namespace gr::ltea
