// The state that every radio has.
#pragma once

#include <gnuradio/logger.h>
#include <gnuradio/ltea/radio.h>

#include "core/c_api.h"

#include <array>
#include <chrono>
#include <cmath>
#include <condition_variable>
#include <mutex>
#include <utility>

namespace gr::ltea
{

using seconds = std::chrono::duration<double>;
using host_clock = std::chrono::steady_clock;

template <class Sample>
using antenna_rows = std::array<Sample *, LTEA_MAX_ANTENNAS>;

class radio_base : public radio
{
public:
    void start() final
    {
        const std::lock_guard<std::mutex> lock(d_switching);
        if (d_users++ == 0)
            reporting([this] { activate(); });
    }

    void stop() final
    {
        const std::lock_guard<std::mutex> lock(d_switching);
        if (d_users > 0 && --d_users == 0)
            reporting([this] { deactivate(); });
    }

    void tune(double) override { throw std::invalid_argument("this radio cannot be tuned"); }

    double rate() const final { return d_rate; }
    int rx_antennas() const final { return d_rx_antennas; }
    int tx_antennas() const final { return d_tx_antennas; }

    radio_counters counters() const final
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        return d_counters;
    }

    std::string failure() const final
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        return d_failure;
    }

protected:
    radio_base(const std::string &name, double rate, int rx_antennas, int tx_antennas)
        : d_log(name), d_rate(in_range("rate", rate, 1e3, 1e9)),
          d_rx_antennas(in_range("receive antennas", rx_antennas, 0, LTEA_MAX_ANTENNAS)),
          d_tx_antennas(in_range("transmit antennas", tx_antennas, 0, LTEA_MAX_ANTENNAS))
    {
    }

    virtual void activate() = 0;
    virtual void deactivate() = 0;

    int64_t samples_in(double time) const { return std::llround(time * d_rate); }

    /// Runs `action`, which must not hold d_mutex on leaving. What it throws becomes the radio's
    /// failure, unless there is one already.
    template <class Action>
    void reporting(Action action)
    {
        try {
            action();
        } catch (const std::exception &error) {
            const std::lock_guard<std::mutex> lock(d_mutex);
            if (d_failure.empty())
                d_failure = error.what();
            d_changed.notify_all();
        }
    }

    gr::logger d_log;
    mutable std::mutex d_mutex; // guards what follows, and the state of the derived class
    std::condition_variable d_changed;
    radio_counters d_counters;
    std::string d_failure;

private:
    const double d_rate;
    const int d_rx_antennas;
    const int d_tx_antennas;
    std::mutex d_switching;
    int d_users = 0;
};

} // namespace gr::ltea
