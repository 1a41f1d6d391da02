// The two sockets of an antenna of the ZeroMQ radio. None of their calls blocks.
#pragma once

#include "radio/sample_queue.h"

#include <poll.h>
#include <zmq.h>

#include <memory>
#include <optional>
#include <set>
#include <string>

namespace gr::ltea
{

/// A socket with a monitor, which tells when connections come and go.
class monitored_socket
{
public:
    const std::string &address() const { return d_address; }

    /// Whether the present peer has used this socket.
    bool used() const { return d_used; }
    /// Whether that peer has closed its connection. The socket then rests until `resume`.
    bool closed() const { return d_closed; }
    void resume() { d_used = d_closed = false; }

    /// Adds its two descriptors, and takes what poll said of them. zmq_poll would cost several
    /// system calls for each idle socket.
    void add_to(std::vector<pollfd> &descriptors) const;
    void take(const pollfd *polled);
    /// Whether it must be read before the next poll. libzmq's descriptors tell only of changes, and
    /// a send may use up the news of one.
    bool unread() const { return d_socket_unread || d_monitor_unread; }

protected:
    struct event {
        int type;
        int descriptor;
    };

    monitored_socket(void *context, std::string address);
    void open(int type);
    void set(int option, int value);
    std::optional<event> next_event();
    [[noreturn]] void refuse(const std::string &verb, const std::string &cause) const;

    static int close_socket(void *socket);

    using handle = std::unique_ptr<void, int (*)(void *)>;
    void *const d_context;
    const std::string d_address;
    handle d_monitor{nullptr, zmq_close};
    handle d_socket{nullptr, close_socket};
    bool d_used = false;
    bool d_closed = false;
    bool d_socket_unread = false;
    bool d_monitor_unread = false;
};

/// Binds, and answers each request with samples. To a REQ socket it is a REP socket. It is made of
/// a ROUTER, which can tell a new connection's request from an old one's, and forget the old one.
class zmq_sender : public monitored_socket
{
public:
    zmq_sender(void *context, const std::string &address);

    /// Reads the requests and the monitor.
    void update();
    /// Whether a request awaits its answer.
    bool asked() const { return !d_closed && !d_clients.empty() && d_clients.front().asking; }
    /// Whether a second peer is asking as well. It waits until the first has left.
    bool contested() const { return d_clients.size() > 1; }
    /// Sends up to `most` of the queue's samples if there are any and it was asked.
    void answer(sample_queue &queue, int64_t most);

private:
    struct client {
        std::string identity;
        int descriptor;
        bool asking;
    };

    void drop_client(size_t index);

    std::vector<client> d_clients; // the first is the one that is served
    std::set<int> d_connections;   // by their descriptors
};

/// Connects a REQ socket, and asks for samples.
class zmq_receiver : public monitored_socket
{
public:
    zmq_receiver(void *context, const std::string &address);

    void ask();
    /// Reads the monitor, and returns the samples of a reply if one has come. They hold until the
    /// next call. Throws if the reply is malformed.
    std::pair<const void *, int64_t> update();

private:
    void connect();

    std::unique_ptr<zmq_msg_t, void (*)(zmq_msg_t *)> d_reply;
    bool d_asking = false;
};

} // namespace gr::ltea
