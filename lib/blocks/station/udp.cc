// A pair of UDP ports on 127.0.0.1 for each data port.
#include "core/c_api.h"
#include "station/host_interface.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <sys/socket.h>
#ifdef __linux__
#include <linux/sock_diag.h>
#endif

namespace gr::ltea
{
namespace
{

/// The socket alone takes a burst that comes while the station waits for samples.
constexpr int SOCKET_BUFFER_BYTES = 4 << 20;

sockaddr_in local_address(int port)
{
    sockaddr_in address{};
    address.sin_family = AF_INET;
    address.sin_port = htons(in_range("a UDP port", port, 1, 0xFFFF));
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    return address;
}

/// Linux gives only a privileged process more than net.core.rmem_max.
void enlarge_buffer(int socket)
{
    const int size = SOCKET_BUFFER_BYTES;
#ifdef __linux__
    if (setsockopt(socket, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof size) == 0)
        return;
#endif
    setsockopt(socket, SOL_SOCKET, SO_RCVBUF, &size, sizeof size);
}

uint32_t kernel_drops([[maybe_unused]] int socket)
{
#ifdef __linux__
    uint32_t counts[SK_MEMINFO_VARS] = {};
    socklen_t size = sizeof counts;
    getsockopt(socket, SOL_SOCKET, SO_MEMINFO, counts, &size);
    return counts[SK_MEMINFO_DROPS];
#else
    return 0;
#endif
}

class udp_ports final : public host_interface
{
public:
    explicit udp_ports(const std::vector<std::pair<int, int>> &ports) : d_buffer(LONGEST_PACKET)
    {
        for (const auto &[in, out] : ports) {
            const std::string name = "UDP port " + std::to_string(in);
            const sockaddr_in own = local_address(in), destination = local_address(out);
            if (in == out)
                throw std::invalid_argument(name + " is both IN and OUT, which would send every "
                                                   "datagram back over the link");
            file_descriptor opened(system_call(socket(AF_INET, SOCK_DGRAM, 0), name));
            fcntl(opened.get(), F_SETFD, FD_CLOEXEC);
            enlarge_buffer(opened.get());
            system_call(bind(opened.get(), reinterpret_cast<const sockaddr *>(&own), sizeof own),
                        name);
            d_ports.push_back({std::move(opened), destination,
                               "a datagram for UDP port " + std::to_string(out), 0});
        }
    }

    /// A full queue leaves the datagrams in the socket, which then drops them at no cost to us.
    void read(datagram_queues &queues) override
    {
        for (int port = 0; port < static_cast<int>(d_ports.size()); port++) {
            for (int i = 0; i < READS_PER_SUBFRAME && !queues.is_full(port); i++) {
                if (!read_one(queues, port))
                    break;
            }
        }
    }

    void drain(datagram_queues &queues) override
    {
        for (int port = 0; port < static_cast<int>(d_ports.size()); port++) {
            for (int i = 0; i < READS_AT_THE_END; i++) {
                if (!read_one(queues, port))
                    break;
            }
        }
    }

    void count_drops(datagram_queues &queues) override
    {
        for (udp_port &port : d_ports) {
            const uint32_t drops = kernel_drops(port.socket.get());
            queues.drop("datagrams come faster than the link carries them, and the socket is full",
                        drops - std::exchange(port.drops, drops));
        }
    }

    /// It leaves from port IN, so that an answer to its sender crosses the link too.
    void write(int port, const uint8_t *data, size_t size) override
    {
        if (port >= static_cast<int>(d_ports.size()))
            return;
        const udp_port &p = d_ports[port];
        system_call(sendto(p.socket.get(), data, size, MSG_DONTWAIT,
                           reinterpret_cast<const sockaddr *>(&p.destination),
                           sizeof p.destination),
                    p.description);
    }

private:
    struct udp_port {
        file_descriptor socket;
        sockaddr_in destination;
        std::string description;
        uint32_t drops; ///< the kernel's, as far as they have been counted
    };

    bool read_one(datagram_queues &queues, int port)
    {
        const ssize_t size =
            recv(d_ports[port].socket.get(), d_buffer.data(), d_buffer.size(), MSG_DONTWAIT);
        if (size >= 0)
            queues.push(port, d_buffer.data(), size);
        return size >= 0;
    }

    std::vector<udp_port> d_ports;
    std::vector<uint8_t> d_buffer;
};

} // namespace

std::unique_ptr<host_interface> open_udp(const std::vector<std::pair<int, int>> &ports)
{
    return std::make_unique<udp_ports>(ports);
}

} // namespace gr::ltea
