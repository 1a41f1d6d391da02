// A timed radio whose device is a pair of blocks with gr-uhd's tags. Queues lie between them and
// the radio, so a source that falls silent is noticed although its block never returns samples.
#include "radio/antenna_ports.h"
#include "radio/sample_queue.h"
#include "radio/timed_radio.h"

#include <gnuradio/buffer_reader.h>

#include <atomic>
#include <deque>

namespace gr::ltea
{
namespace
{

constexpr double QUEUE = 0.01; // seconds of signal
constexpr int64_t GIGA = 1'000'000'000;

int64_t nanoseconds(uint64_t whole, double fraction)
{
    return static_cast<int64_t>(in_range("its seconds", whole, 0, 4e9)) * GIGA +
           std::llround(in_range("its fraction", fraction, -1e6, 1e6) * GIGA);
}

/// Samples of all antennas, and tags on some of them, on their way between two threads.
class tagged_queue
{
public:
    tagged_queue(int antennas, int64_t capacity) : d_antennas(antennas), d_capacity(capacity) {}

    /// `tags` go on the first sample. Returns how many it took, or -1 if the queue is closed.
    int push(const gr_complex *const *samples, int count, std::vector<gr::tag_t> tags,
             double timeout)
    {
        std::unique_lock<std::mutex> lock(d_mutex);
        const auto room = [&] { return d_capacity - d_antennas[0].size(); };
        if (!d_changed.wait_for(lock, seconds(timeout), [&] { return d_closed || room() > 0; }) ||
            d_closed)
            return d_closed ? -1 : 0;
        count = static_cast<int>(std::min<int64_t>(count, room()));
        if (!tags.empty())
            d_tags.emplace_back(d_antennas[0].end(), std::move(tags));
        for (size_t a = 0; a < d_antennas.size(); a++)
            d_antennas[a].push(samples[a], count);
        d_changed.notify_all();
        return count;
    }

    /// Stops short of the next sample with tags. Returns -1 once the queue is closed and empty.
    int pop(gr_complex *const *samples, int count, std::vector<gr::tag_t> &tags, double timeout)
    {
        std::unique_lock<std::mutex> lock(d_mutex);
        const sample_queue &first = d_antennas[0];
        d_changed.wait_for(lock, seconds(timeout), [&] { return d_closed || first.size() > 0; });
        if (first.size() == 0)
            return d_closed ? -1 : 0;
        if (!d_tags.empty() && d_tags.front().first == first.begin()) {
            tags = std::move(d_tags.front().second);
            d_tags.pop_front();
        }
        const int64_t end = d_tags.empty() ? first.end() : d_tags.front().first;
        count = static_cast<int>(std::min<int64_t>(count, end - first.begin()));
        for (size_t a = 0; a < d_antennas.size(); a++)
            d_antennas[a].pop(samples[a], count);
        d_changed.notify_all();
        return count;
    }

    void set_closed(bool closed)
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        d_closed = closed;
        d_changed.notify_all();
    }

private:
    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::vector<sample_queue> d_antennas;
    std::deque<std::pair<int64_t, std::vector<gr::tag_t>>> d_tags;
    const int64_t d_capacity;
    bool d_closed = false;
};

gr::tag_t tag_of(const char *key, pmt::pmt_t value)
{
    gr::tag_t tag;
    tag.key = pmt::intern(key);
    tag.value = std::move(value);
    return tag;
}

int64_t time_of_tag(const gr::tag_t &tag)
{
    return nanoseconds(pmt::to_uint64(pmt::tuple_ref(tag.value, 0)),
                       pmt::to_double(pmt::tuple_ref(tag.value, 1)));
}

class tagged_radio final : public timed_radio
{
public:
    tagged_radio(double rate, int rx, int tx, const radio_timing &timing, bool real_time)
        : timed_radio("tagged_radio", rate, rx, tx, timing, real_time),
          received(rx, samples_in(QUEUE)), to_send(tx, samples_in(QUEUE))
    {
    }

    void set_source(const gr::block_sptr &source)
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        d_source = source;
    }

    tagged_queue received;
    tagged_queue to_send;

private:
    void activate() override
    {
        received.set_closed(false);
        to_send.set_closed(false);
        if (tx_antennas() > 0)
            expect_open_burst(); // the USRP sink opens one without a time when it starts
    }

    void deactivate() override
    {
        end_burst(0.1);
        received.set_closed(true);
        to_send.set_closed(true);
        const std::lock_guard<std::mutex> lock(d_mutex);
        // Only this message ends a source that gives nothing, and with it the flowgraph.
        if (const auto source = d_source.lock(); source && !d_failure.empty())
            source->_post(pmt::intern("system"), pmt::cons(pmt::intern("done"), pmt::from_long(1)));
    }

    reading read(gr_complex *const *samples, int count, double timeout) override
    {
        std::vector<gr::tag_t> tags;
        reading r;
        r.count = received.pop(samples, count, tags, timeout);
        if (!tags.empty())
            r.time = time_of_tag(tags.back());
        return r;
    }

    writing write(const gr_complex *const *samples, int count, int64_t time, burst part,
                  double timeout) override
    {
        std::vector<gr::tag_t> tags;
        if (part != burst::go_on)
            tags.push_back(tag_of(part == burst::start ? "tx_sob" : "tx_eob", pmt::PMT_T));
        if (time > 0)
            tags.push_back(
                tag_of("tx_time",
                       pmt::make_tuple(pmt::from_uint64(time / GIGA),
                                       pmt::from_double(static_cast<double>(time % GIGA) / GIGA))));
        writing w;
        w.count = std::max(to_send.push(samples, count, std::move(tags), timeout), 0);
        return w;
    }

    std::weak_ptr<gr::block> d_source;
};

std::shared_ptr<tagged_radio> as_tagged(const radio::sptr &any)
{
    auto tagged = std::dynamic_pointer_cast<tagged_radio>(any);
    if (any && !tagged)
        throw std::invalid_argument("the radio must be a tagged_radio");
    return tagged;
}

template <class Interface>
class tagged_block : public Interface
{
public:
    tagged_block(const std::string &name, const radio::sptr &any, int inputs, int outputs)
        : Interface(name, antenna_ports(inputs), antenna_ports(outputs)), d_radio(as_tagged(any))
    {
    }

    uint64_t dropped() const override { return d_dropped; }

protected:
    /// Counts a fault, and logs the first few and then ever fewer.
    template <class Action>
    bool guarded(const char *what, Action action)
    {
        try {
            action();
            return true;
        } catch (const std::exception &error) {
            const uint64_t count = ++d_dropped;
            if (count <= 4 || (count & (count - 1)) == 0)
                this->d_logger->warn("{:s} is malformed: {:.100s} ({:d} dropped so far)", what,
                                     error.what(), count);
            return false;
        }
    }

    const std::shared_ptr<tagged_radio> d_radio;

private:
    std::atomic<uint64_t> d_dropped = 0;
};

class rx_time_sink_impl final : public tagged_block<rx_time_sink>
{
public:
    rx_time_sink_impl(const radio::sptr &tagged, int antennas)
        : tagged_block("rx_time_sink", tagged, ports_for(tagged, &radio::rx_antennas, antennas), 0)
    {
    }

    bool start() override
    {
        if (d_radio)
            d_radio->set_source(detail()->input(0)->buffer()->link());
        else
            d_logger->error("it was given no radio");
        return true;
    }

    bool stop() override
    {
        if (d_radio)
            d_radio->received.set_closed(true);
        return true;
    }

    int work(int count, gr_vector_const_void_star &inputs, gr_vector_void_star &) override
    {
        if (!d_radio)
            return WORK_DONE;
        std::vector<gr::tag_t> tags;
        std::vector<gr::tag_t> first;
        get_tags_in_window(tags, 0, 0, count, pmt::intern("rx_time"));
        for (const gr::tag_t &tag : tags) {
            if (tag.offset > nitems_read(0))
                count = std::min(count, static_cast<int>(tag.offset - nitems_read(0)));
            else if (guarded("an rx_time tag", [&] { time_of_tag(tag); }))
                first.push_back(tag);
        }
        return d_radio->received.push(rows_of(inputs).data(), count, first, WORK_TIMEOUT);
    }
};

class tx_time_source_impl final : public tagged_block<tx_time_source>
{
public:
    tx_time_source_impl(const radio::sptr &tagged, int antennas)
        : tagged_block("tx_time_source", tagged, 0,
                       ports_for(tagged, &radio::tx_antennas, antennas))
    {
        const pmt::pmt_t port = pmt::intern("async_msgs");
        message_port_register_in(port);
        set_msg_handler(port, [this](const pmt::pmt_t &message) {
            guarded("a message", [&] { read_report(pmt::cdr(message)); });
        });
    }

    bool start() override
    {
        if (!d_radio)
            d_logger->error("it was given no radio");
        return true;
    }

    int work(int count, gr_vector_const_void_star &, gr_vector_void_star &outputs) override
    {
        if (!d_radio)
            return WORK_DONE;
        std::vector<gr::tag_t> tags;
        count = d_radio->to_send.pop(rows_of(outputs).data(), count, tags, WORK_TIMEOUT);
        for (const gr::tag_t &tag : tags) // the USRP sink reads only those of its first port
            add_item_tag(0, nitems_written(0), tag.key, tag.value);
        return produced(*this, count);
    }

private:
    void read_report(const pmt::pmt_t &report)
    {
        const pmt::pmt_t events = pmt::dict_ref(report, pmt::intern("event_code"), pmt::PMT_F);
        const pmt::pmt_t when = pmt::dict_ref(report, pmt::intern("time_spec"), pmt::PMT_NIL);
        if (!pmt::is_pair(events))
            throw std::invalid_argument("it lacks the list event_code");
        std::optional<int64_t> time;
        if (!pmt::is_null(when))
            time = nanoseconds(pmt::to_uint64(pmt::car(when)), pmt::to_double(pmt::cdr(when)));
        const auto has = [&](const char *name) { return pmt::list_has(events, pmt::intern(name)); };
        if (d_radio && (has("underflow") || has("underflow_in_packet")))
            d_radio->report(timed_radio::fault::underflow, time);
        if (d_radio && (has("time_error") || has("seq_error") || has("seq_error_in_burst")))
            d_radio->report(timed_radio::fault::late, time);
    }
};

} // namespace

radio::sptr make_tagged_radio(double rate, int rx_antennas, int tx_antennas,
                              const radio_timing &timing, bool real_time)
{
    return std::make_shared<tagged_radio>(rate, rx_antennas, tx_antennas, timing, real_time);
}

rx_time_sink::sptr rx_time_sink::make(const radio::sptr &tagged, int antennas)
{
    return gnuradio::make_block_sptr<rx_time_sink_impl>(tagged, antennas);
}

tx_time_source::sptr tx_time_source::make(const radio::sptr &tagged, int antennas)
{
    return gnuradio::make_block_sptr<tx_time_source_impl>(tagged, antennas);
}

} // namespace gr::ltea
