#pragma once

#include <gnuradio/ltea/subframe_block.h>

#include <optional>

namespace gr::ltea
{

/// Spreads codewords over layers by a mapping such as "1+2", on plain streams of any item size.
///
/// Given a cell, it works on tagged streams and follows each subframe's grant. The mapping then
/// only sets the number of ports, and layers that a grant leaves unused carry zeros.
class LTEA_API layer_mapper : public subframe_block
{
public:
    using sptr = std::shared_ptr<layer_mapper>;
    static sptr make(const std::string &mapping = "2", int rotation = 0,
                     int item_size = sizeof(gr_complex),
                     const std::optional<ltea_cell> &cell = std::nullopt);

protected:
    using subframe_block::subframe_block;
};

/// Undoes layer_mapper.
class LTEA_API layer_demapper : public subframe_block
{
public:
    using sptr = std::shared_ptr<layer_demapper>;
    static sptr make(const std::string &mapping = "2", int rotation = 0,
                     int item_size = sizeof(gr_complex),
                     const std::optional<ltea_cell> &cell = std::nullopt);

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
