// The kinds of port that the blocks have.
#pragma once

#include <gnuradio/ltea/downlink_mac.h>

#include "core/c_api.h"

#include <ltea/qam.h>

#include <array>

namespace gr::ltea
{

using port = subframe_block::port;
using ports = subframe_block::ports;
using subframe = subframe_block::subframe;
using outcome = subframe_block::outcome;

/// Registers it, and returns its name.
inline pmt::pmt_t message_output(gr::basic_block &block, const char *name)
{
    block.message_port_register_out(pmt::intern(name));
    return pmt::intern(name);
}

/// The data on `count` of a subframe's inputs or outputs, as C takes layers or antennas.
template <class T, class Units>
std::array<T *, LTEA_MAX_LAYERS> pointers_to(const Units &units, size_t count, size_t first = 0)
{
    std::array<T *, LTEA_MAX_LAYERS> pointers{};
    for (size_t i = 0; i < count; i++)
        pointers.at(i) = static_cast<T *>(units[first + i].data);
    return pointers;
}

inline ports repeated(const port &p, int count)
{
    return {std::vector<port>(count, p), count};
}

inline ports operator+(ports first, const ports &second)
{
    first.all.insert(first.all.end(), second.all.begin(), second.all.end());
    first.required += second.required;
    return first;
}

inline ports optional(ports p)
{
    p.required = 0;
    return p;
}

inline ports complex_item(size_t length)
{
    return repeated({length * sizeof(gr_complex), 1}, 1);
}

inline ports grid_port(const ltea_cell &cell, int planes)
{
    return complex_item(grid_length(cell, planes));
}

inline ports schedule_port(const ltea_cell &cell)
{
    return repeated({schedule_length(cell), 1}, 1);
}

inline ports sample_ports(const ltea_cell &cell, int antennas)
{
    return repeated({sizeof(gr_complex), ltea_subframe_samples(&valid(cell))},
                    valid_antennas(antennas));
}

inline ports layer_ports(const ltea_cell &cell, int layers, size_t item_size)
{
    return repeated({item_size, ltea_grid_size(&valid(cell)), true}, valid_layers(layers));
}

/// With one item for each symbol, as transport blocks have at most one byte, or with `per_symbol`.
inline ports codeword_ports(const ltea_cell &cell, int codewords, size_t item_size,
                            int per_symbol = 1)
{
    constexpr int most_layers = LTEA_MAX_LAYERS / LTEA_MAX_CODEWORDS;
    return repeated({item_size, most_layers * per_symbol * ltea_grid_size(&valid(cell)), true},
                    valid_codewords(codewords));
}

inline int most_block_bytes(const ltea_cell &cell)
{
    return codeword_ports(cell, 1, 1).all[0].items;
}

template <class Bit>
ports bit_ports(const ltea_cell &cell, int codewords)
{
    return codeword_ports(cell, codewords, sizeof(Bit), LTEA_MAX_Q_M);
}

/// The ACK field of each codeword's verdict, with the first one highest.
inline int ack_field(const std::vector<bool> &acks)
{
    return acks.size() == 2 ? 2 * acks[0] + acks[1] : acks.size() == 1 && acks[0];
}

/// ACK or CQI fields, which are LTEA_DTX when idle.
inline ports field_ports(size_t ues, int count = 1)
{
    return repeated({sizeof(int16_t), static_cast<int>(ues), false, 0xFF}, count);
}

} // namespace gr::ltea
