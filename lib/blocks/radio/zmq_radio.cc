// One thread serves all the sockets, so the order in which the peer uses them does not matter.
// Queues lie between it and the callers of receive and transmit.
#include "radio/radio_base.h"
#include "radio/zmq_sockets.h"

#include <sys/eventfd.h>
#include <unistd.h>

#include <deque>
#include <thread>

namespace gr::ltea
{
namespace
{

// These are seconds of signal.
constexpr double QUEUE = 0.1;  // that all antennas hold before their feeder must wait
constexpr double MAX_SKEW = 1; // that one may hold while the peer neglects another
constexpr double MAX_REPLY = 0.01;
constexpr double SILENCE_LEAD = 0.001; // by which an absent peer's zeros run ahead

constexpr seconds DRAIN{0.5};  // for the peer to ask for the last samples
constexpr seconds STRAGGLE{1}; // for the rest of a peer's connections to close after one has
constexpr seconds PATIENCE{1}; // before the user is told of an absent peer
constexpr seconds STALLED{5};  // or of one that is there and does nothing
constexpr int POLL_MS = 100;

template <class Socket>
struct antenna {
    antenna(void *context, const std::string &address) : socket(context, address) {}

    Socket socket;
    sample_queue queue;
};

template <class Antennas>
int64_t shortest(const Antennas &antennas)
{
    int64_t size = antennas.empty() ? 0 : INT64_MAX;
    for (const auto &a : antennas)
        size = std::min(size, a.queue.size());
    return size;
}

void end_context(void *context)
{
    while (zmq_ctx_term(context) != 0 && zmq_errno() == EINTR) {
    }
}

class zmq_radio final : public radio_base
{
public:
    zmq_radio(const std::vector<std::string> &tx, const std::vector<std::string> &rx, double rate,
              bool absent_is_silence)
        : radio_base("zmq_radio", rate, static_cast<int>(rx.size()), static_cast<int>(tx.size())),
          d_absent_is_silence(absent_is_silence)
    {
        std::set<std::string> seen;
        for (const auto *addresses : {&tx, &rx})
            for (const std::string &address : *addresses)
                if (!seen.insert(address).second)
                    throw std::invalid_argument(address + " is given twice; each antenna needs an "
                                                          "address for each direction");
        if (seen.empty())
            throw std::invalid_argument("a ZeroMQ radio needs at least one address");
        for (const std::string &address : tx)
            d_tx.emplace_back(d_context.get(), address);
        for (const std::string &address : rx)
            d_rx.emplace_back(d_context.get(), address);
        d_wake = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
        if (d_wake < 0)
            throw std::system_error(errno, std::generic_category(), "eventfd");
    }

    ~zmq_radio() override
    {
        join_thread();
        close(d_wake);
    }

    int receive(gr_complex *const *samples, int count, double timeout) override
    {
        std::unique_lock<std::mutex> lock(d_mutex);
        d_changed.wait_for(lock, seconds(timeout), [&] {
            if (d_absent_is_silence && !d_present && !d_tx.empty())
                for (auto &a : d_rx)
                    a.queue.pad_to(std::min(d_tx[0].queue.end() + samples_in(SILENCE_LEAD),
                                            a.queue.begin() + count));
            return shortest(d_rx) > 0 || !d_failure.empty();
        });
        if (!d_failure.empty())
            return -1;
        const int64_t held = shortest(d_rx);
        count = static_cast<int>(std::min<int64_t>(count, held));
        for (size_t a = 0; a < d_rx.size(); a++)
            d_rx[a].queue.pop(samples[a], count);
        if (std::exchange(d_held_back, false))
            wake();
        return count;
    }

    int transmit(const gr_complex *const *samples, int count, double timeout) override
    {
        std::unique_lock<std::mutex> lock(d_mutex);
        await(lock, seconds(timeout), [&] { return room() > 0 || !d_failure.empty(); });
        if (!d_failure.empty())
            return -1;
        count = static_cast<int>(std::clamp<int64_t>(room(), 0, count));
        const bool discarding = d_absent_is_silence && !d_present;
        for (size_t a = 0; a < d_tx.size(); a++) {
            if (discarding)
                d_tx[a].queue.skip_to(d_tx[a].queue.end() + count);
            d_tx[a].queue.push(samples[a], count);
        }
        lock.unlock();
        if (discarding)
            d_changed.notify_all();
        else
            wake();
        return count;
    }

    bool connected() const override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        return d_present;
    }

private:
    void activate() override
    {
        d_running = true;
        d_progress = host_clock::now();
        d_thread = std::thread([this] { reporting([this] { run(); }); });
    }

    /// The peer may need our last samples to finish. Its next request shows that it has them.
    void deactivate() override
    {
        std::unique_lock<std::mutex> lock(d_mutex);
        await(lock, DRAIN, [&] {
            const auto delivered = [](auto &a) { return a.queue.size() == 0 && a.socket.asked(); };
            return !d_present || !d_failure.empty() ||
                   std::all_of(d_tx.begin(), d_tx.end(), delivered);
        });
        lock.unlock();
        join_thread();
    }

    /// Waits for something other than received samples. Only then does the thread tell of all that
    /// it does, since each time would wake the receiver too.
    template <class Condition>
    void await(std::unique_lock<std::mutex> &lock, seconds timeout, Condition condition)
    {
        d_awaited = true;
        d_changed.wait_for(lock, timeout, condition);
        d_awaited = false;
    }

    void join_thread()
    {
        d_running = false;
        wake();
        if (d_thread.joinable())
            d_thread.join();
    }

    void wake() const { eventfd_write(d_wake, 1); }

    int64_t room() const
    {
        int64_t room = samples_in(QUEUE) - shortest(d_tx);
        for (const auto &a : d_tx)
            room = std::min(room, samples_in(MAX_SKEW) - a.queue.size());
        return room;
    }

    template <class Action>
    void for_each_socket(Action action)
    {
        for (auto &a : d_tx)
            action(a.socket);
        for (auto &a : d_rx)
            action(a.socket);
    }

    void run()
    {
        while (d_running) {
            std::unique_lock<std::mutex> lock(d_mutex);
            read_sockets();
            follow_departure();
            write_sockets();
            tell_of_waiting();
            bool unread = false;
            for_each_socket([&](const monitored_socket &s) { unread = unread || s.unread(); });
            const bool news =
                shortest(d_rx) > 0 || d_awaited || (d_absent_is_silence && !d_present);
            lock.unlock();
            if (news)
                d_changed.notify_all();
            if (!unread)
                wait();
        }
    }

    void wait()
    {
        d_polled.assign(1, {d_wake, POLLIN, 0});
        for_each_socket([&](const monitored_socket &s) { s.add_to(d_polled); });
        if (poll(d_polled.data(), d_polled.size(), POLL_MS) < 0 && errno != EINTR)
            throw std::system_error(errno, std::generic_category(), "poll");
        eventfd_t wakes = 0;
        if (d_polled[0].revents != 0)
            eventfd_read(d_wake, &wakes);
        size_t next = 0;
        for_each_socket([&](monitored_socket &s) { s.take(&d_polled[1 + 2 * next++]); });
    }

    void read_sockets()
    {
        for (auto &a : d_tx) {
            const bool contested = a.socket.contested();
            a.socket.update();
            if (a.socket.contested() && !contested)
                d_log.warn("a second peer asks at {:s}, and must wait until the first has left",
                           a.socket.address());
            if (a.socket.used())
                welcome();
        }
        for (auto &a : d_rx) {
            const auto [samples, count] = a.socket.update();
            if (a.socket.used())
                welcome();
            a.queue.push(samples, count);
            if (count > 0)
                made_progress();
        }
    }

    void write_sockets()
    {
        for (auto &a : d_tx) {
            const int64_t before = a.queue.begin();
            if (a.socket.asked())
                welcome();
            a.socket.answer(a.queue, samples_in(MAX_REPLY));
            if (a.queue.begin() > before)
                made_progress();
        }
        for (auto &a : d_rx) {
            if (shortest(d_rx) < samples_in(QUEUE) && a.queue.size() < samples_in(MAX_SKEW))
                a.socket.ask();
            else
                d_held_back = true;
        }
    }

    void made_progress()
    {
        d_progress = host_clock::now();
        d_told = false;
    }

    /// Makes the next sample to cross each socket the same instant: the first that none has passed.
    void align()
    {
        int64_t instant = 0;
        for (const auto &a : d_tx)
            instant = std::max(instant, a.queue.begin());
        for (const auto &a : d_rx)
            instant = std::max(instant, a.queue.end());
        for (auto &a : d_tx)
            a.queue.skip_to(instant);
        for (auto &a : d_rx)
            a.queue.pad_to(instant);
    }

    void welcome()
    {
        if (d_present)
            return;
        d_present = true;
        align();
        if (d_told)
            d_log.info("the peer at {:s} is there", first_address());
        made_progress();
    }

    /// A peer has left when all the connections that it used have closed. One that only renews a
    /// socket, as some do after a time-out, keeps its count.
    void follow_departure()
    {
        const monitored_socket *closed = nullptr;
        bool others_open = false;
        for_each_socket([&](const monitored_socket &s) {
            closed = s.closed() ? &s : closed;
            others_open = others_open || (s.used() && !s.closed());
        });
        if (!closed)
            return;
        d_first_closed = d_first_closed.value_or(host_clock::now());
        if (others_open && host_clock::now() - *d_first_closed < STRAGGLE)
            return;
        if (others_open) {
            d_log.warn("the peer closed only {:s}, so its count is taken to go on",
                       closed->address());
        } else {
            d_log.info("the peer at {:s} has left; waiting for it", first_address());
            d_present = false;
            d_told = true;
            d_counters.restarts++;
            if (d_absent_is_silence)
                for (auto &a : d_tx)
                    a.queue.skip_to(a.queue.end());
        }
        d_first_closed.reset();
        for_each_socket([](monitored_socket &s) { s.closed() ? s.resume() : void(); });
    }

    const std::string &first_address() const
    {
        return d_rx.empty() ? d_tx[0].socket.address() : d_rx[0].socket.address();
    }

    void tell_of_waiting()
    {
        if (d_told || host_clock::now() - d_progress < (d_present ? STALLED : PATIENCE))
            return;
        std::string addresses;
        for (const auto &a : d_rx)
            if (a.queue.size() == 0)
                addresses += " " + a.socket.address();
        for (const auto &a : d_tx)
            if (!a.socket.asked())
                addresses += " " + a.socket.address();
        d_told = !addresses.empty();
        if (d_told)
            d_log.info("waiting for the peer at{:s}", addresses);
    }

    const bool d_absent_is_silence;
    const std::unique_ptr<void, void (*)(void *)> d_context{zmq_ctx_new(), end_context};
    std::deque<antenna<zmq_sender>> d_tx;
    std::deque<antenna<zmq_receiver>> d_rx;
    int d_wake = -1;
    std::vector<pollfd> d_polled;
    std::thread d_thread;
    std::atomic<bool> d_running = false;
    bool d_present = false;
    bool d_awaited = false;
    bool d_held_back = false; // a request waits for room in the queues
    bool d_told = false;      // the user knows that we wait
    host_clock::time_point d_progress;
    std::optional<host_clock::time_point> d_first_closed;
};

} // namespace

radio::sptr make_zmq_radio(const std::vector<std::string> &tx, const std::vector<std::string> &rx,
                           double rate, bool absent_is_silence)
{
    return std::make_shared<zmq_radio>(tx, rx, rate, absent_is_silence);
}

} // namespace gr::ltea
