// Datagrams that wait until the link has room for them, in one bounded queue for each data port.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <string>
#include <vector>

namespace gr::ltea
{

class datagram_queues
{
public:
    using bytes = std::vector<uint8_t>;
    using drop_handler = std::function<void(const std::string &reason)>;

    /// Each queue holds `capacity` bytes. `on_drop` is called once for each datagram that is lost.
    datagram_queues(int ports, size_t capacity, drop_handler on_drop);

    int ports() const { return static_cast<int>(d_queues.size()); }
    bool is_full(int port) const;
    bool is_connected(int port) const;

    /// Drops a datagram that finds no room, or has a size that the link cannot carry.
    void push(int port, const uint8_t *data, size_t size);
    /// The oldest, or null.
    const bytes *front(int port) const;
    void pop(int port);

    /// Call for each port after each subframe. While a port has no connection, its datagrams wait
    /// for one only as long as a UE may take to connect.
    void age(int port, int64_t subframe, bool connected);

    void drop(const std::string &reason, uint64_t count = 1);
    uint64_t dropped() const { return d_dropped; }
    uint64_t waiting() const;

private:
    struct datagram {
        bytes data;
        int64_t arrival; ///< the subframe
    };

    struct queue {
        std::deque<datagram> datagrams;
        size_t held = 0; ///< bytes
        int64_t now = 0;
        bool connected = false;
    };

    std::vector<queue> d_queues;
    const size_t d_capacity;
    const drop_handler d_on_drop;
    uint64_t d_dropped = 0;
};

} // namespace gr::ltea
