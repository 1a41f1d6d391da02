// The way by which datagrams pass between a station and the programs of its host.
#pragma once

#include "station/datagram_queues.h"

#include <cerrno>
#include <memory>
#include <system_error>
#include <unistd.h>
#include <utility>

namespace gr::ltea
{

/// Neither reading nor writing ever blocks, since both happen on the thread that keeps the time.
class host_interface
{
public:
    virtual ~host_interface() = default;

    /// Moves what the host has sent to the queues. Call once for each subframe.
    virtual void read(datagram_queues &queues) = 0;
    /// Counts in the queues what the kernel has dropped since the last call.
    virtual void count_drops(datagram_queues &queues) = 0;
    /// Moves what is left in the kernel to the queues, with room or without, so that it is counted.
    virtual void drain(datagram_queues &queues) = 0;
    /// Hands on a datagram of a data port. Throws std::system_error if the host refuses it.
    virtual void write(int port, const uint8_t *data, size_t size) = 0;

protected:
    /// More than the link carries in a subframe, and few enough that a flood cannot stall it.
    static constexpr int READS_PER_SUBFRAME = 256;
    /// More than a kernel holds, so that only a sender that keeps on sending meets this bound.
    static constexpr int READS_AT_THE_END = 1 << 16;
    static constexpr size_t LONGEST_PACKET = 1 << 16;
};

/// As station_options describes them.
std::unique_ptr<host_interface> open_udp(const std::vector<std::pair<int, int>> &ports);
std::unique_ptr<host_interface> open_tun(const std::string &name, const std::string &address);

/// Throws with errno if the result of a system call shows a failure.
template <class Result>
Result system_call(Result result, const std::string &what)
{
    if (result < 0)
        throw std::system_error(errno, std::generic_category(), what);
    return result;
}

class file_descriptor
{
public:
    explicit file_descriptor(int number) : d_number(number) {}
    file_descriptor(file_descriptor &&other) noexcept : d_number(std::exchange(other.d_number, -1))
    {
    }
    ~file_descriptor()
    {
        if (d_number >= 0)
            close(d_number);
    }

    int get() const { return d_number; }

private:
    int d_number;
};

} // namespace gr::ltea
