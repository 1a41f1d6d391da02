#include "radio/zmq_sockets.h"

#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <atomic>
#include <regex>
#include <stdexcept>
#include <utility>

namespace gr::ltea
{
namespace
{

constexpr int64_t MAX_REQUEST_BYTES = 4096; // the handshake must fit too

zmq_msg_t *new_message()
{
    auto *message = new zmq_msg_t;
    zmq_msg_init(message);
    return message;
}

void delete_message(zmq_msg_t *message)
{
    zmq_msg_close(message);
    delete message;
}

struct message {
    std::vector<std::string> frames;
    int descriptor = -1; // of the connection on which it came
};

/// It has no frames if none is waiting.
message read_message(void *socket)
{
    const std::unique_ptr<zmq_msg_t, void (*)(zmq_msg_t *)> frame(new_message(), delete_message);
    message result;
    while (zmq_msg_recv(frame.get(), socket, ZMQ_DONTWAIT) >= 0) {
        result.frames.emplace_back(static_cast<const char *>(zmq_msg_data(frame.get())),
                                   zmq_msg_size(frame.get()));
        if (!zmq_msg_more(frame.get())) {
            result.descriptor = zmq_msg_get(frame.get(), ZMQ_SRCFD);
            break;
        }
    }
    return result;
}

/// libzmq takes ports such as 70000 and 20x for other numbers, so they are checked here.
bool well_formed(const std::string &address)
{
    std::smatch parts;
    if (std::regex_match(address, parts, std::regex("tcp://.+:([0-9]{1,5})")))
        return std::stoi(parts[1]) >= 1 && std::stoi(parts[1]) <= 65535;
    return std::regex_match(address, std::regex("ipc://.+"));
}

/// Why an ipc:// path must not be bound, or null. libzmq would delete whatever is there.
const char *obstacle(const std::string &path)
{
    struct stat status = {};
    sockaddr_un name{};
    if (path.size() >= sizeof name.sun_path || lstat(path.c_str(), &status) != 0)
        return nullptr;
    if (!S_ISSOCK(status.st_mode))
        return "a file of that name exists";
    name.sun_family = AF_UNIX;
    path.copy(name.sun_path, path.size());
    const int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);
    const bool listening = connect(probe, reinterpret_cast<sockaddr *>(&name), sizeof name) == 0;
    close(probe);
    return listening ? zmq_strerror(EADDRINUSE) : nullptr;
}

} // namespace

int monitored_socket::close_socket(void *socket)
{
    // libzmq's thread would otherwise wait for ever to tell a monitor that is closed.
    zmq_socket_monitor(socket, nullptr, 0);
    return zmq_close(socket);
}

monitored_socket::monitored_socket(void *context, std::string address)
    : d_context(context), d_address(std::move(address))
{
    if (d_address.size() > 300 || !well_formed(d_address))
        throw std::invalid_argument("the address is '" + d_address +
                                    "'; it must be tcp://HOST:PORT or ipc://PATH");
}

void monitored_socket::open(int type)
{
    static std::atomic<unsigned> serial;
    const std::string name = "inproc://monitor" + std::to_string(serial++);
    d_socket.reset(zmq_socket(d_context, type));
    d_monitor.reset(zmq_socket(d_context, ZMQ_PAIR));
    const int events = ZMQ_EVENT_ACCEPTED | ZMQ_EVENT_DISCONNECTED;
    if (!d_socket || !d_monitor || zmq_socket_monitor(d_socket.get(), name.c_str(), events) != 0 ||
        zmq_connect(d_monitor.get(), name.c_str()) != 0)
        refuse("open a socket for", zmq_strerror(zmq_errno()));
    d_socket_unread = d_monitor_unread = true;
    set(ZMQ_LINGER, 0);
    // A peer whose machine has lost power closes nothing. These notice it within 5 seconds.
    set(ZMQ_TCP_KEEPALIVE, 1);
    set(ZMQ_TCP_KEEPALIVE_IDLE, 2);
    set(ZMQ_TCP_KEEPALIVE_INTVL, 1);
    set(ZMQ_TCP_KEEPALIVE_CNT, 3);
}

void monitored_socket::set(int option, int value)
{
    zmq_setsockopt(d_socket.get(), option, &value, sizeof value);
}

void monitored_socket::refuse(const std::string &verb, const std::string &cause) const
{
    throw std::invalid_argument("cannot " + verb + " " + d_address + ": " + cause);
}

void monitored_socket::add_to(std::vector<pollfd> &descriptors) const
{
    for (void *socket : {d_socket.get(), d_monitor.get()}) {
        int descriptor = -1;
        size_t size = sizeof descriptor;
        zmq_getsockopt(socket, ZMQ_FD, &descriptor, &size);
        descriptors.push_back({descriptor, POLLIN, 0});
    }
}

void monitored_socket::take(const pollfd *polled)
{
    d_socket_unread = polled[0].revents != 0;
    d_monitor_unread = polled[1].revents != 0;
}

std::optional<monitored_socket::event> monitored_socket::next_event()
{
    const message m = d_monitor_unread ? read_message(d_monitor.get()) : message();
    d_monitor_unread = !m.frames.empty();
    uint16_t type = 0;
    int32_t value = 0;
    if (m.frames.empty() || m.frames[0].size() != sizeof type + sizeof value)
        return {};
    std::memcpy(&type, m.frames[0].data(), sizeof type);
    std::memcpy(&value, m.frames[0].data() + sizeof type, sizeof value);
    return event{type, value};
}

zmq_sender::zmq_sender(void *context, const std::string &address)
    : monitored_socket(context, address)
{
    const std::string ipc = "ipc://";
    if (address.compare(0, ipc.size(), ipc) == 0)
        if (const char *cause = obstacle(address.substr(ipc.size())))
            refuse("bind", cause);
    open(ZMQ_ROUTER);
    set(ZMQ_ROUTER_MANDATORY, 1); // so that samples for a peer that has left are not taken
    zmq_setsockopt(d_socket.get(), ZMQ_MAXMSGSIZE, &MAX_REQUEST_BYTES, sizeof MAX_REQUEST_BYTES);
    // libzmq binds numbers and interfaces, but no names.
    const std::string numeric =
        std::regex_replace(address, std::regex("^tcp://localhost:"), "tcp://127.0.0.1:");
    if (zmq_bind(d_socket.get(), numeric.c_str()) != 0)
        refuse("bind", zmq_strerror(zmq_errno()));
}

void zmq_sender::drop_client(size_t index)
{
    d_closed = d_closed || (index == 0 && d_used);
    d_clients.erase(d_clients.begin() + static_cast<ptrdiff_t>(index));
}

void zmq_sender::update()
{
    while (d_socket_unread) {
        const message m = read_message(d_socket.get());
        d_socket_unread = !m.frames.empty();
        if (m.frames.empty())
            break;
        // A descriptor that now serves another connection shows that the earlier one has closed.
        auto known = std::find_if(d_clients.begin(), d_clients.end(),
                                  [&](const client &c) { return c.descriptor == m.descriptor; });
        if (known != d_clients.end() && known->identity == m.frames[0]) {
            known->asking = true;
            continue;
        }
        if (known != d_clients.end())
            drop_client(known - d_clients.begin());
        d_clients.push_back({m.frames[0], m.descriptor, true});
        d_monitor_unread = true;
    }
    // The monitor is read second, since it tells of a connection before any request comes on it.
    while (const auto e = next_event()) {
        if (e->type == ZMQ_EVENT_ACCEPTED)
            d_connections.insert(e->descriptor);
        else if (e->type == ZMQ_EVENT_DISCONNECTED)
            d_connections.erase(e->descriptor);
    }
    for (size_t i = d_clients.size(); i-- > 0;)
        if (d_connections.count(d_clients[i].descriptor) == 0)
            drop_client(i);
    d_used = d_used || asked();
}

void zmq_sender::answer(sample_queue &queue, int64_t most)
{
    const int64_t count = std::min(queue.size(), most);
    if (count == 0 || !asked())
        return;
    d_used = d_socket_unread = true;
    client &to = d_clients.front();
    const int more = ZMQ_DONTWAIT | ZMQ_SNDMORE;
    if (zmq_send(d_socket.get(), to.identity.data(), to.identity.size(), more) < 0 ||
        zmq_send(d_socket.get(), "", 0, more) < 0 ||
        zmq_send(d_socket.get(), queue.front(), count * sizeof(gr_complex), ZMQ_DONTWAIT) < 0) {
        drop_client(0);
        return;
    }
    to.asking = false;
    queue.skip_to(queue.begin() + count);
}

zmq_receiver::zmq_receiver(void *context, const std::string &address)
    : monitored_socket(context, address), d_reply(new_message(), delete_message)
{
    connect();
}

void zmq_receiver::connect()
{
    open(ZMQ_REQ);
    d_asking = false;
    if (zmq_connect(d_socket.get(), d_address.c_str()) != 0)
        refuse("connect to", zmq_strerror(zmq_errno()));
}

void zmq_receiver::ask()
{
    if (!d_asking && !d_closed)
        d_asking = d_socket_unread = zmq_send(d_socket.get(), "\xff", 1, ZMQ_DONTWAIT) == 1;
}

std::pair<const void *, int64_t> zmq_receiver::update()
{
    bool lost = false;
    while (const auto e = next_event())
        lost = lost || e->type == ZMQ_EVENT_DISCONNECTED;
    size_t bytes = 0;
    int events = 0;
    size_t size = sizeof events;
    if (std::exchange(d_socket_unread, false) || lost)
        zmq_getsockopt(d_socket.get(), ZMQ_EVENTS, &events, &size);
    if ((events & ZMQ_POLLIN) != 0 &&
        zmq_msg_recv(d_reply.get(), d_socket.get(), ZMQ_DONTWAIT) >= 0) {
        d_asking = false;
        d_used = true;
        bytes = zmq_msg_size(d_reply.get());
        if (zmq_msg_more(d_reply.get()))
            throw std::runtime_error("a reply from " + d_address +
                                     " has several frames; it must be one frame of cf32 samples");
        if (bytes % sizeof(gr_complex) != 0)
            throw std::runtime_error("a reply from " + d_address + " has " + std::to_string(bytes) +
                                     " bytes; cf32 samples have 8 each");
    }
    if (lost) { // with the open request, for whose answer a REQ socket would wait for ever
        d_closed = d_used;
        connect();
    }
    return {zmq_msg_data(d_reply.get()), bytes / sizeof(gr_complex)};
}

} // namespace gr::ltea
