// For the blocks that stand between a radio and plain streams.
#pragma once

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/io_signature.h>

#include "radio/radio_base.h"

namespace gr::ltea
{

/// How long a block waits for a radio before it lets the scheduler stop it, in seconds.
constexpr double WORK_TIMEOUT = 0.05;

inline gr::io_signature::sptr antenna_ports(int count)
{
    return gr::io_signature::make(count, count, count > 0 ? sizeof(gr_complex) : 0);
}

/// A block's number of ports, where `count` gives the radio's antennas in its direction.
inline int ports_for(const radio::sptr &device, int (radio::*count)() const, int antennas)
{
    if (!device)
        return valid_antennas(antennas == 0 ? 1 : antennas);
    const int has = ((*device).*count)();
    if (has == 0)
        throw std::invalid_argument("the radio has no antenna for this block's direction");
    if (antennas != 0 && antennas != has)
        throw std::invalid_argument(
            fmt::format("antennas is {}, and the radio has {}", antennas, has));
    return has;
}

inline antenna_rows<gr_complex> rows_of(const gr_vector_void_star &ports)
{
    antenna_rows<gr_complex> rows{};
    for (size_t a = 0; a < ports.size(); a++)
        rows.at(a) = static_cast<gr_complex *>(ports[a]);
    return rows;
}

inline antenna_rows<const gr_complex> rows_of(const gr_vector_const_void_star &ports)
{
    antenna_rows<const gr_complex> rows{};
    for (size_t a = 0; a < ports.size(); a++)
        rows.at(a) = static_cast<const gr_complex *>(ports[a]);
    return rows;
}

/// What a source's work returns. If that is nothing, the scheduler would rest the source for 250 ms
/// unless notified, and would not see that its readers have ended.
inline int produced(gr::block &source, int count)
{
    if (count != 0)
        return count;
    gr::block_detail &detail = *source.detail();
    detail.d_tpb.notify_msg();
    for (int port = 0; port < detail.noutputs(); port++) {
        const gr::thread::scoped_lock lock(*detail.output(port)->mutex());
        if (!detail.output(port)->done())
            return 0;
    }
    return gr::block::WORK_DONE;
}

} // namespace gr::ltea
