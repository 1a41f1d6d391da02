#include "core/backlog_limits.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>
#include <gnuradio/buffer_reader.h>

#include <boost/thread/thread.hpp>
#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace gr::ltea
{
namespace
{

constexpr unsigned STEPS_BETWEEN_LOOKS = 32;
/// A sender waits from the first length on. From the second, the reader has ended or is stuck.
constexpr size_t LONG_QUEUE = 1024;
constexpr size_t LONGEST_QUEUE = 16384;
constexpr int PATIENCE_MS = 5000;

bool has_ended(const gr::basic_block_sptr &reader)
{
    const auto block = std::dynamic_pointer_cast<gr::block>(reader);
    return !block || !block->detail() || block->detail()->done();
}

void wait_for(const gr::basic_block_sptr &reader, const pmt::pmt_t &port)
{
    size_t length = reader->nmsgs(port);
    for (int idle_ms = 0; length > LONG_QUEUE && idle_ms < PATIENCE_MS && !has_ended(reader);) {
        boost::this_thread::sleep(boost::posix_time::milliseconds(1)); // stop() interrupts it
        const size_t before = std::exchange(length, reader->nmsgs(port));
        idle_ms = length < before ? 0 : idle_ms + 1;
    }
}

} // namespace

/// glibc keeps what a block's thread has freed for that thread's successors, which may never come.
backlog_limits::~backlog_limits()
{
#ifdef __GLIBC__
    if (d_steps > 0)
        malloc_trim(0);
#endif
}

void backlog_limits::step(gr::block &block, const drop_handler &drop)
{
    if (++d_steps % STEPS_BETWEEN_LOOKS != 0)
        return;
    for (int i = 0; i < block.detail()->noutputs(); i++)
        forget_tags(*block.detail()->output(i));
    keep_pace(block, drop);
}

/// GNU Radio keeps a tag for a buffer's length after it was read. With one item for each subframe
/// that can be minutes. A reader passes tags on after it has consumed their items, so they are
/// left until it has moved on twice more.
void backlog_limits::forget_tags(gr::buffer &output)
{
    const gr::thread::scoped_lock lock(*output.mutex());
    uint64_t unneeded = UINT64_MAX - output.bufsize();
    for (size_t i = 0; i < output.nreaders(); i++) {
        std::array<uint64_t, 3> &seen = d_read[output.reader(i)];
        const uint64_t read = output.reader(i)->nitems_read();
        if (read < seen[2]) // the flowgraph was started anew
            seen = {};
        if (read > seen[2])
            seen = {seen[1], seen[2], read};
        unneeded = std::min(unneeded, seen[0]);
    }
    output.prune_tags(unneeded + output.bufsize());
}

/// GNU Radio's message queues have no limit, so a sender has to hold back by itself.
void backlog_limits::keep_pace(gr::block &block, const drop_handler &drop)
{
    const pmt::pmt_t own_ports = block.message_ports_out();
    for (size_t i = 0; i < pmt::length(own_ports); i++) {
        pmt::pmt_t rest = block.message_subscribers(pmt::vector_ref(own_ports, i));
        for (; pmt::is_pair(rest); rest = pmt::cdr(rest)) {
            const gr::basic_block_sptr reader = global_block_registry.block_lookup(pmt::caar(rest));
            const pmt::pmt_t queue = pmt::cdar(rest);
            size_t &given_up_at = d_stuck[reader->symbol_name() + pmt::symbol_to_string(queue)];
            if (!given_up_at || reader->nmsgs(queue) < given_up_at)
                wait_for(reader, queue);
            while (reader->nmsgs(queue) > LONGEST_QUEUE && reader->delete_head_nowait(queue))
                drop(reader->alias() + " takes no messages, and its queue is full");
            given_up_at = reader->nmsgs(queue) > LONG_QUEUE ? reader->nmsgs(queue) : 0;
        }
    }
}

} // namespace gr::ltea
