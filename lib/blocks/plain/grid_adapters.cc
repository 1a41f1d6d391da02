#include <gnuradio/ltea/grid_adapters.h>

#include "core/function_block.h"

#include <numeric>

namespace gr::ltea
{
namespace
{

ports symbol_ports(const ltea_cell &cell, int planes)
{
    return repeated({ltea_subcarriers(&cell) * sizeof(gr_complex), ltea_symbols(&cell)}, planes);
}

} // namespace

grid_to_symbols::sptr grid_to_symbols::make(const ltea_cell &cell, int planes)
{
    const ports grids = grid_port(cell, planes);
    const auto process = [size = static_cast<size_t>(ltea_grid_size(&cell))](auto &, subframe &s) {
        for (size_t plane = 0; plane < s.out.size(); plane++)
            std::copy_n(s.input<gr_complex>(0) + plane * size, size, s.output<gr_complex>(plane));
        return outcome::done;
    };
    sptr block = make_block<grid_to_symbols>({"grid_to_symbols", grids, symbol_ports(cell, planes)},
                                             process);
    // The fewest symbols that fill whole pages. GNU Radio warns when it has to round up by itself.
    const size_t page = padded_length(1);
    const size_t symbols = page / std::gcd(page, static_cast<size_t>(ltea_subcarriers(&cell)));
    for (int plane = 0; plane < planes; plane++)
        block->set_min_output_buffer(plane, static_cast<long>(symbols));
    return block;
}

symbols_to_grid::sptr symbols_to_grid::make(const ltea_cell &cell, int planes, int64_t first_tti)
{
    const ports grids = grid_port(cell, planes);
    const auto process = [size = static_cast<size_t>(ltea_grid_size(&cell))](auto &, subframe &s) {
        for (size_t plane = 0; plane < s.in.size(); plane++)
            std::copy_n(s.input<gr_complex>(plane), size, s.output<gr_complex>(0) + plane * size);
        return outcome::done;
    };
    return make_block<symbols_to_grid>(
        {"symbols_to_grid", symbol_ports(cell, planes), grids, {}, first_tti}, process);
}

} // namespace gr::ltea
