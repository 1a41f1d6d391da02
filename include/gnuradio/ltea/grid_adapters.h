#pragma once

#include <gnuradio/ltea/subframe_block.h>

namespace gr::ltea
{

/// An item of `planes` grids to a stream for each plane, of one vector for each OFDM symbol. The
/// first symbol of a subframe has the "subframe" tag.
class LTEA_API grid_to_symbols : public subframe_block
{
public:
    using sptr = std::shared_ptr<grid_to_symbols>;
    static sptr make(const ltea_cell &cell, int planes = 1);

protected:
    using subframe_block::subframe_block;
};

/// Undoes grid_to_symbols. Symbols without that tag are numbered on from `first_tti`.
class LTEA_API symbols_to_grid : public subframe_block
{
public:
    using sptr = std::shared_ptr<symbols_to_grid>;
    static sptr make(const ltea_cell &cell, int planes = 1, int64_t first_tti = 0);

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
