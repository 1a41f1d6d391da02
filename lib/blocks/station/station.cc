#include <gnuradio/ltea/station.h>

#include "core/dictionary.h"
#include "core/streams.h"
#include "station/host_interface.h"
#include "station/link_end.h"
#include "station/messages.h"

#include <cmath>
#include <mutex>

namespace gr::ltea
{
namespace
{

/// UDP and PDUs may come in bursts, and faster than signal time passes. IP has its own congestion
/// control, to which a long queue adds nothing but delay.
constexpr size_t QUEUE_BYTES = 16 << 20;
constexpr size_t IP_QUEUE_BYTES = 256 << 10;

constexpr int STATUS_PERIOD = 1000; ///< subframes

/// After it has released its UEs, a base station goes on for the 60 subframes that they wait before
/// they act (TS 36.331 5.3.8.3), and for the HARQ delays of five transmissions.
constexpr int RELEASE_WAIT = 60;
constexpr int RELEASE_DELAYS = 10;

/// Beyond the HARQ delay, in subframes: the lead of ltea/station.h, and one each in writing and in
/// reading.
constexpr int OUTPUT_MARGIN = 5;

/// The C object exists before the block, which needs its antennas. So its events take this way.
struct event_relay {
    std::function<void(const ltea_event &)> handler;

    static void call(void *relay, const ltea_event *event)
    {
        if (const auto &handler = static_cast<event_relay *>(relay)->handler)
            handler(*event);
    }
};

std::unique_ptr<host_interface> open_host(const station_options &options, int ports)
{
    if (!options.tun.empty() && !options.udp.empty())
        throw std::invalid_argument("give either udp or tun, not both");
    if (options.tun.empty() && !options.tun_address.empty())
        throw std::invalid_argument("tun_address needs tun");
    in_range("the number of UDP port pairs", options.udp.size(), 0, ports);
    return !options.tun.empty()   ? open_tun(options.tun, options.tun_address)
           : !options.udp.empty() ? open_udp(options.udp)
                                  : nullptr;
}

class station_impl final : public station
{
public:
    station_impl(std::unique_ptr<event_relay> relay, std::unique_ptr<link_end> end,
                 const link_end::properties &properties, const station_options &options)
        : station(properties.name, repeated({sizeof(gr_complex), 1}, properties.rx_antennas),
                  repeated({sizeof(gr_complex), 1}, properties.tx_antennas)),
          d_relay(std::move(relay)), d_end(std::move(end)), d_properties(properties),
          d_last_sample(in_range("subframes", options.subframes, 0, 1e12) > 0
                            ? samples_in(options.subframes)
                            : INT64_MAX),
          d_queues(properties.ports, options.tun.empty() ? QUEUE_BYTES : IP_QUEUE_BYTES,
                   [this](const std::string &reason) { drop(reason); }),
          d_host(open_host(options, properties.ports))
    {
        // GNU Radio does not call a block whose output is full. Two ends that are wired to each
        // other would then wait for ever, unless each one's buffer takes its whole lead.
        const auto lead = static_cast<size_t>(samples_in(properties.harq_delay + OUTPUT_MARGIN));
        for (int i = 0; i < properties.tx_antennas; i++)
            set_min_output_buffer(i, static_cast<long>(padded_length(lead)));
        for (int number = 0; number < properties.ports; number++)
            add_pdu_ports("pdus" + std::to_string(number), number);
        add_pdu_ports("pdus", 0);
        d_relay->handler = [this](const ltea_event &event) { guarded([&] { handle(event); }); };
        note_totals();
    }

    ~station_impl() override { d_relay->handler = nullptr; }

    pmt::pmt_t status() const override
    {
        std::unique_lock lock(d_mutex);
        const totals now = d_totals;
        lock.unlock();
        return with(to_pmt(now.link),
                    {{"waiting_datagrams", now.waiting}, {"refused_datagrams", now.refused}});
    }

    int64_t change_schemes(const ltea_enb_schemes &schemes) override
    {
        const std::lock_guard lock(d_end_mutex);
        return d_end->change_schemes(schemes);
    }

    void finish() override { d_asked_to_finish = true; }

    void forecast(int, gr_vector_int &required) override
    {
        std::fill(required.begin(), required.end(), d_output_waits || has_ended() ? 0 : 1);
    }

    /// It takes at most a subframe in a call, so that what answers it leaves at once.
    int general_work(int room, gr_vector_int &available, gr_vector_const_void_star &inputs,
                     gr_vector_void_star &outputs) override
    {
        const std::lock_guard lock(d_end_mutex);
        if (!d_output_waits) {
            if (has_ended())
                return WORK_DONE;
            receive(inputs, *std::min_element(available.begin(), available.end()));
        }
        std::array<gr_complex *, LTEA_MAX_ANTENNAS> out{};
        for (size_t i = 0; i < outputs.size(); i++)
            out.at(i) = static_cast<gr_complex *>(outputs[i]);
        const int count = d_end->transmit(out.data(), room);
        d_output_waits = count > 0;
        return count;
    }

    bool stop() override
    {
        with_host([this](host_interface &host) {
            host.drain(d_queues);
            host.count_drops(d_queues);
        });
        note_totals();
        return station::stop();
    }

private:
    struct totals {
        ltea_station_status link;
        uint64_t waiting; ///< datagrams in the queues
        uint64_t refused; ///< datagrams from the link that the host did not take
    };

    struct pdu_port {
        pmt::pmt_t name;
        int number;
    };

    int64_t samples_in(int64_t subframes) const
    {
        return std::llround(std::ceil(subframes * (d_properties.rate / 1000.0L)));
    }

    bool has_ended() const { return d_received >= d_last_sample; }

    void add_pdu_ports(const std::string &name, int number)
    {
        d_pdu_ports.push_back({message_output(*this, name.c_str()), number});
        listen(pmt::intern(name), [this, number](const pmt::pmt_t &message) {
            const std::vector<uint8_t> data = bytes_of_pdu(message);
            d_queues.push(number, data.data(), data.size());
        });
    }

    template <class Action>
    void with_host(Action action)
    {
        if (d_host)
            guarded([&] { action(*d_host); });
    }

    void receive(const gr_vector_const_void_star &inputs, int available)
    {
        std::array<const gr_complex *, LTEA_MAX_ANTENNAS> in{};
        for (size_t i = 0; i < inputs.size(); i++)
            in.at(i) = static_cast<const gr_complex *>(inputs[i]);
        const int64_t until = std::min(samples_in(d_subframes + 1), d_last_sample);
        const int count = d_end->receive(
            in.data(), static_cast<int>(std::min<int64_t>(available, until - d_received)));
        consume_each(count);
        d_received += count;
        if (d_received == samples_in(d_subframes + 1))
            after_subframe();
    }

    void after_subframe()
    {
        const bool report = ++d_subframes % STATUS_PERIOD == 0;
        const ltea_station_status link = d_end->status();
        for (int number = 0; number < d_queues.ports(); number++) {
            const auto holds_port = [number](const ltea_connection_status &connection) {
                return connection.rnti != 0 && connection.port == number;
            };
            d_queues.age(number, d_subframes,
                         std::any_of(link.connection, std::end(link.connection), holds_port));
        }
        with_host([&](host_interface &host) {
            host.read(d_queues);
            if (report)
                host.count_drops(d_queues);
        });
        if (d_asked_to_finish)
            take_leave();
        else
            send_datagrams();
        note_totals();
        if (report)
            message_port_pub(d_status_port, status());
        limit_backlog();
    }

    void send_datagrams()
    {
        for (int number = 0; number < d_queues.ports(); number++) {
            while (const datagram_queues::bytes *data = d_queues.front(number)) {
                const int size = static_cast<int>(data->size());
                if (size > d_end->room(number))
                    break;
                d_end->send(number, data->data(), size);
                d_queues.pop(number);
            }
        }
    }

    void take_leave()
    {
        const int spent = d_farewell++;
        if (spent == 0 ? !d_end->release()
                       : spent >= RELEASE_WAIT + RELEASE_DELAYS * d_properties.harq_delay)
            d_last_sample = d_received;
    }

    void handle(const ltea_event &event)
    {
        if (event.type == LTEA_EVENT_DATAGRAM)
            deliver(event, d_properties.sends == LTEA_UPLINK ? 0 : event.port);
        else if (event.type != LTEA_EVENT_MAC_PDU)
            message_port_pub(d_events_port, to_pmt(event));
        else if (has_subscriber(d_mac_port))
            message_port_pub(d_mac_port, with_time(to_pmt(event)));
    }

    /// A UE's TTIs begin anew with each cell, so a capture needs a clock of its own.
    pmt::pmt_t with_time(const pmt::pmt_t &pdu) const
    {
        return pmt::cons(with(pmt::car(pdu), {{"time", static_cast<double>(d_subframes) / 1000}}),
                         pmt::cdr(pdu));
    }

    void deliver(const ltea_event &event, int number)
    {
        for (const pdu_port &output : d_pdu_ports) {
            if (output.number == number && has_subscriber(output.name))
                message_port_pub(output.name, to_pmt(event));
        }
        try {
            if (number < 0)
                throw std::runtime_error("a datagram came from a UE that has no data port");
            if (d_host)
                d_host->write(number, event.bytes, event.size);
        } catch (const std::runtime_error &error) {
            d_refused++;
            drop(error.what());
        }
    }

    void note_totals()
    {
        totals now{d_end->status(), d_queues.waiting(), d_refused};
        now.link.traffic[d_properties.sends].dropped += d_queues.dropped();
        const std::lock_guard lock(d_mutex);
        d_totals = now;
    }

    const std::unique_ptr<event_relay> d_relay;
    const std::unique_ptr<link_end> d_end;
    const link_end::properties d_properties;
    const pmt::pmt_t d_events_port = message_output(*this, "events");
    const pmt::pmt_t d_mac_port = message_output(*this, "mac");
    const pmt::pmt_t d_status_port = message_output(*this, "status");
    std::vector<pdu_port> d_pdu_ports;

    int64_t d_received = 0; ///< samples
    int64_t d_subframes = 0;
    int64_t d_last_sample; ///< the block ends when it has received so many
    bool d_output_waits = true;
    std::atomic<bool> d_asked_to_finish{false};
    int d_farewell = 0; ///< subframes since then

    datagram_queues d_queues;
    const std::unique_ptr<host_interface> d_host;
    uint64_t d_refused = 0;

    std::mutex d_end_mutex;     ///< keeps a change of the schemes out of the work
    mutable std::mutex d_mutex; ///< for d_totals, which other threads read
    totals d_totals{};
};

template <class Config>
station::sptr make_station(Config config, const station_options &options)
{
    auto relay = std::make_unique<event_relay>();
    config.handler = event_relay::call;
    config.context = relay.get();
    std::unique_ptr<link_end> end = make_link_end(config);
    const link_end::properties properties = end->describe();
    return gnuradio::make_block_sptr<station_impl>(std::move(relay), std::move(end), properties,
                                                   options);
}

} // namespace

station::sptr station::make(const ltea_enb_config &config, const station_options &options)
{
    return make_station(config, options);
}

station::sptr station::make(const ltea_ue_settings &settings, const station_options &options)
{
    return make_station(settings, options);
}

} // namespace gr::ltea
