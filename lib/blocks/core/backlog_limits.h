// Bounds on the tags and the messages that a block leaves behind.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/buffer.h>

#include <array>
#include <functional>
#include <map>

namespace gr::ltea
{

class backlog_limits
{
public:
    using drop_handler = std::function<void(const std::string &)>;

    ~backlog_limits();

    /// Once for each subframe, on the block's own thread.
    void step(gr::block &block, const drop_handler &drop);

private:
    void forget_tags(gr::buffer &output);
    void keep_pace(gr::block &block, const drop_handler &drop);

    unsigned d_steps = 0;
    std::map<const gr::buffer_reader *, std::array<uint64_t, 3>> d_read; ///< the latest last
    std::map<std::string, size_t> d_stuck; ///< the length of each queue that was awaited in vain
};

} // namespace gr::ltea
