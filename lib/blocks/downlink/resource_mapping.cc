#include <gnuradio/ltea/resource_mapping.h>

#include "core/link_objects.h"
#include "core/pdsch_block.h"

#include <ltea/pdsch.h>
#include <volk/volk.h>

#include <array>

namespace gr::ltea
{
namespace
{

class pdsch_mapper_impl final : public pdsch_block<pdsch_mapper>
{
public:
    pdsch_mapper_impl(const ltea_cell &cell, int layers)
        : pdsch_block("pdsch_mapper", cell, layer_ports(cell, layers, sizeof(gr_complex)),
                      grid_port(cell, layers))
    {
    }

private:
    void process_grant(subframe &s, const ltea_pdsch_plan &plan) override
    {
        expect_ports("layers", plan.pilots.layers, s.in.size());
        std::array<const gr_complex *, LTEA_MAX_LAYERS> layers{};
        for (int layer = 0; layer < plan.grant.layers; layer++) {
            expect_length(s, layer, plan.n_re);
            layers.at(layer) = s.input<gr_complex>(layer);
        }
        auto *grids = s.output<gr_complex>(0);
        ltea_pdsch_map(&plan, layers.data(), grids);
        const size_t size = ltea_grid_size(&cell());
        std::fill(grids + plan.pilots.layers * size, grids + s.in.size() * size, 0);
    }
};

class precoder_impl final : public pdsch_block<precoder>
{
public:
    precoder_impl(const ltea_cell &cell, int layers, int antennas)
        : pdsch_block("precoder", cell, grid_port(cell, layers), grid_port(cell, antennas)),
          d_layers(layers), d_antennas(antennas)
    {
    }

private:
    void process_grant(subframe &s, const ltea_pdsch_plan &plan) override
    {
        expect_ports("layers", plan.pilots.layers, d_layers);
        const std::vector<gr_complex> matrices = current_grant().precoders(plan, d_antennas);
        std::memset(s.out[0].data, 0, sizeof(gr_complex) * d_antennas * ltea_grid_size(&cell()));
        ltea_pdsch_precode(&plan, matrices.data(), d_antennas, s.input<gr_complex>(0),
                           s.output<gr_complex>(0));
    }

    const int d_layers;
    const int d_antennas;
};

class cell_multiplexer_impl final : public cell_multiplexer
{
public:
    cell_multiplexer_impl(const ltea_cell &cell, int antennas, int users)
        : cell_multiplexer("cell_multiplexer", repeated(grid_port(cell, antennas).all[0], users),
                           grid_port(cell, antennas)),
          d_enb(make_enb_dl(cell, antennas, LTEA_CHANNEL_REFERENCE)),
          d_size(antennas * ltea_grid_size(&cell))
    {
    }

private:
    outcome process(subframe &s) override
    {
        auto *grids = s.output<gr_complex>(0);
        std::copy_n(s.input<gr_complex>(0), d_size, grids);
        for (size_t user = 1; user < s.in.size(); user++)
            volk_32fc_x2_add_32fc(grids, grids, s.input<gr_complex>(user), d_size);
        ltea_enb_dl_subframe sent{};
        sent.tti = s.tti;
        sent.grids = grids;
        checked(ltea_enb_dl_transmit, d_enb.get(), &sent);
        s.tag = as_signalled(s.tag);
        return outcome::done;
    }

    const owner<ltea_enb_dl> d_enb;
    const int d_size;
};

} // namespace

pdsch_mapper::sptr pdsch_mapper::make(const ltea_cell &cell, int layers)
{
    return gnuradio::make_block_sptr<pdsch_mapper_impl>(cell, valid_layers(layers));
}

precoder::sptr precoder::make(const ltea_cell &cell, int layers, int antennas)
{
    return gnuradio::make_block_sptr<precoder_impl>(cell, valid_layers(layers),
                                                    valid_antennas(antennas));
}

cell_multiplexer::sptr cell_multiplexer::make(const ltea_cell &cell, int antennas, int users)
{
    return gnuradio::make_block_sptr<cell_multiplexer_impl>(
        cell, antennas, in_range("users", users, 1, LTEA_MAX_GRANTS));
}

} // namespace gr::ltea
