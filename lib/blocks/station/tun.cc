// One TUN device for all data ports. A packet goes to the port from which its destination address
// was last heard, and otherwise to all that are connected.
#include "station/host_interface.h"

#include <stdexcept>

#ifdef __linux__

#include <algorithm>
#include <arpa/inet.h>
#include <cstring>
#include <fcntl.h>
#include <ifaddrs.h>
#include <linux/if_link.h>
#include <linux/if_tun.h>
#include <map>
#include <net/if.h>
#include <sys/ioctl.h>

namespace gr::ltea
{
namespace
{

/// A UE may send from any address, so the table needs a bound.
constexpr size_t MAX_ROUTES = 4096;

enum class address_field { source, destination };

/// The bytes of an IPv4 or IPv6 address, or none for another kind of packet.
std::string address_in(const uint8_t *packet, size_t size, address_field field)
{
    const int version = size > 0 ? packet[0] >> 4 : 0;
    const size_t length = version == 4 ? 4 : version == 6 ? 16 : 0;
    const size_t offset = (version == 4 ? 12 : 8) + (field == address_field::source ? 0 : length);
    return offset + length <= size ? std::string(packet + offset, packet + offset + length) : "";
}

struct ipv4_network {
    in_addr address;
    in_addr mask;
};

ipv4_network parse_network(const std::string &text)
{
    const size_t slash = text.find('/');
    const std::string digits = slash == std::string::npos ? "" : text.substr(slash + 1);
    const bool numeric = !digits.empty() && digits.size() <= 2 &&
                         digits.find_first_not_of("0123456789") == std::string::npos;
    const int prefix = numeric ? std::stoi(digits) : 0;
    ipv4_network network{};
    if (prefix < 1 || prefix > 32 ||
        inet_pton(AF_INET, text.substr(0, slash).c_str(), &network.address) != 1)
        throw std::invalid_argument("tun_address is '" + text +
                                    "'; it must be an IPv4 address and prefix, as 10.45.0.1/24");
    network.mask.s_addr = htonl(UINT32_MAX << (32 - prefix));
    return network;
}

class tun_device final : public host_interface
{
public:
    tun_device(const std::string &name, const std::string &address)
        : d_name(name), d_device(open_device(name, address)), d_buffer(LONGEST_PACKET)
    {
        ifreq request = named_request();
        request.ifr_flags = IFF_TUN | IFF_NO_PI;
        privileged(ioctl(d_device.get(), TUNSETIFF, &request), name, "cannot be opened");
        d_name = request.ifr_name; // the kernel fills in a name such as "lte%d"
        d_description = "a packet for " + d_name;
        configure(address);
        d_drops = kernel_drops();
    }

    /// One UE's full queue must not hold up the others, so every packet is read.
    void read(datagram_queues &queues) override { read_up_to(READS_PER_SUBFRAME, queues); }
    void drain(datagram_queues &queues) override { read_up_to(READS_AT_THE_END, queues); }

    void count_drops(datagram_queues &queues) override
    {
        const uint32_t drops = kernel_drops();
        queues.drop("packets come faster than they are read, and " + d_name + " is full",
                    drops - std::exchange(d_drops, drops));
    }

    void write(int port, const uint8_t *data, size_t size) override
    {
        system_call(::write(d_device.get(), data, size), d_description);
        const std::string source = address_in(data, size, address_field::source);
        if (d_routes.size() >= MAX_ROUTES && !d_routes.count(source))
            d_routes.clear();
        if (!source.empty())
            d_routes[source] = port;
    }

private:
    static int privileged(int result, const std::string &name, const std::string &what)
    {
        if (result >= 0)
            return result;
        const int cause = errno;
        const std::string advice = cause == EPERM || cause == EACCES
                                       ? " (run as root, or make it first: ip tuntap add " + name +
                                             " mode tun user $USER; ip link set " + name + " up)"
                                       : "";
        throw std::system_error(cause, std::generic_category(),
                                "TUN device " + name + " " + what + advice);
    }

    /// The arguments are checked first, so that a bad one is named whatever the permissions.
    static int open_device(const std::string &name, const std::string &address)
    {
        if (name.size() >= IFNAMSIZ || name.find_first_of("/: \t\n") != std::string::npos)
            throw std::invalid_argument("tun is '" + name +
                                        "'; it must be a device's name of up to 15 characters");
        if (!address.empty())
            parse_network(address);
        return privileged(open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC), name,
                          "needs /dev/net/tun");
    }

    ifreq named_request() const
    {
        ifreq request{};
        d_name.copy(request.ifr_name, IFNAMSIZ - 1);
        return request;
    }

    /// A device that is up and is given no address needs no privilege.
    void configure(const std::string &address) const
    {
        const file_descriptor control(
            privileged(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0), d_name, "needs a socket"));
        ifreq request = named_request();
        if (!address.empty()) {
            const ipv4_network network = parse_network(address);
            for (const auto &[command, value] : {std::pair{SIOCSIFADDR, network.address},
                                                 std::pair{SIOCSIFNETMASK, network.mask}}) {
                const sockaddr_in given{AF_INET, 0, value, {}};
                std::memcpy(&request.ifr_addr, &given, sizeof given);
                privileged(ioctl(control.get(), command, &request), d_name,
                           "cannot have the address " + address);
            }
        }
        privileged(ioctl(control.get(), SIOCGIFFLAGS, &request), d_name, "cannot be read");
        if (!(request.ifr_flags & IFF_UP)) {
            request.ifr_flags |= IFF_UP;
            privileged(ioctl(control.get(), SIOCSIFFLAGS, &request), d_name, "cannot be set up");
        }
    }

    uint32_t kernel_drops() const
    {
        uint32_t drops = d_drops;
        ifaddrs *all = nullptr;
        if (getifaddrs(&all) != 0)
            return drops;
        for (const ifaddrs *one = all; one; one = one->ifa_next) {
            if (one->ifa_data && one->ifa_name == d_name)
                drops = static_cast<const rtnl_link_stats *>(one->ifa_data)->tx_dropped;
        }
        freeifaddrs(all);
        return std::max(drops, d_drops);
    }

    void read_up_to(int count, datagram_queues &queues)
    {
        while (count-- > 0) {
            const ssize_t size = ::read(d_device.get(), d_buffer.data(), d_buffer.size());
            if (size < 0 && (errno == EAGAIN || errno == EINTR))
                return;
            if (size < 0)
                throw std::system_error(errno, std::generic_category(), "TUN device " + d_name);
            route(queues, size);
        }
    }

    void route(datagram_queues &queues, size_t size)
    {
        const auto known =
            d_routes.find(address_in(d_buffer.data(), size, address_field::destination));
        if (known != d_routes.end() && queues.is_connected(known->second)) {
            queues.push(known->second, d_buffer.data(), size);
            return;
        }
        bool queued = false;
        for (int port = 0; port < queues.ports(); port++) {
            if (queues.is_connected(port)) {
                queues.push(port, d_buffer.data(), size);
                queued = true;
            }
        }
        if (!queued) // it waits where its UE will return, or where the first UE will come
            queues.push(known != d_routes.end() ? known->second : 0, d_buffer.data(), size);
    }

    std::string d_name;
    std::string d_description;
    const file_descriptor d_device;
    std::vector<uint8_t> d_buffer;
    std::map<std::string, int> d_routes;
    uint32_t d_drops = 0; ///< the kernel's, as far as they have been counted
};

} // namespace

std::unique_ptr<host_interface> open_tun(const std::string &name, const std::string &address)
{
    return std::make_unique<tun_device>(name, address);
}

} // namespace gr::ltea

#else

std::unique_ptr<gr::ltea::host_interface> gr::ltea::open_tun(const std::string &,
                                                             const std::string &)
{
    throw std::invalid_argument("a TUN device needs Linux");
}

#endif
