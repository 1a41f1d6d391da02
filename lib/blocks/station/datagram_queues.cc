#include "station/datagram_queues.h"

#include <ltea/station.h>

namespace gr::ltea
{
namespace
{

constexpr int64_t HOLD_SUBFRAMES = 1000;
/// About what the allocator and the queue spend on a datagram, so that tiny ones are bounded too.
constexpr size_t OVERHEAD_BYTES = 64;

} // namespace

datagram_queues::datagram_queues(int ports, size_t capacity, drop_handler on_drop)
    : d_queues(ports), d_capacity(capacity), d_on_drop(std::move(on_drop))
{
}

bool datagram_queues::is_full(int port) const
{
    return d_queues[port].held >= d_capacity;
}

bool datagram_queues::is_connected(int port) const
{
    return d_queues[port].connected;
}

void datagram_queues::push(int port, const uint8_t *data, size_t size)
{
    if (size == 0 || size > LTEA_MAX_DATAGRAM) {
        drop("a datagram has " + std::to_string(size) + " bytes; the link carries 1 to " +
             std::to_string(LTEA_MAX_DATAGRAM));
    } else if (is_full(port)) {
        drop("datagrams come faster than the link carries them");
    } else {
        queue &q = d_queues[port];
        q.datagrams.push_back({bytes(data, data + size), q.now});
        q.held += size + OVERHEAD_BYTES;
    }
}

const datagram_queues::bytes *datagram_queues::front(int port) const
{
    const queue &q = d_queues[port];
    return q.datagrams.empty() ? nullptr : &q.datagrams.front().data;
}

void datagram_queues::pop(int port)
{
    queue &q = d_queues[port];
    q.held -= q.datagrams.front().data.size() + OVERHEAD_BYTES;
    q.datagrams.pop_front();
}

void datagram_queues::age(int port, int64_t subframe, bool connected)
{
    queue &q = d_queues[port];
    q.now = subframe;
    q.connected = connected;
    while (!connected && front(port) && subframe - q.datagrams.front().arrival > HOLD_SUBFRAMES) {
        pop(port);
        drop("a datagram waited for a second, and no connection came");
    }
}

void datagram_queues::drop(const std::string &reason, uint64_t count)
{
    d_dropped += count;
    while (count-- > 0)
        d_on_drop(reason);
}

uint64_t datagram_queues::waiting() const
{
    uint64_t count = 0;
    for (const queue &q : d_queues)
        count += q.datagrams.size();
    return count;
}

} // namespace gr::ltea
