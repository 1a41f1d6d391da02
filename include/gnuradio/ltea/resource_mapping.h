#pragma once

#include <gnuradio/ltea/subframe_block.h>

namespace gr::ltea
{

/// Puts each layer on the grid of its port, around the reference signals.
class LTEA_API pdsch_mapper : public subframe_block
{
public:
    using sptr = std::shared_ptr<pdsch_mapper>;
    static sptr make(const ltea_cell &cell, int layers = 1);

protected:
    using subframe_block::subframe_block;
};

/// Turns the grids of a UE's ports into grids of antennas.
class LTEA_API precoder : public subframe_block
{
public:
    using sptr = std::shared_ptr<precoder>;
    static sptr make(const ltea_cell &cell, int layers = 1, int antennas = 1);

protected:
    using subframe_block::subframe_block;
};

/// Sums the UEs' grids and adds CRS and CSI-RS. It leaves in the tag only what a DCI would tell.
class LTEA_API cell_multiplexer : public subframe_block
{
public:
    using sptr = std::shared_ptr<cell_multiplexer>;
    static sptr make(const ltea_cell &cell, int antennas = 1, int users = 1);

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
