// The driver "ltea_cable": a full-duplex radio with a clock, on a cable to one other such radio.
// It has the habits of the real drivers:
//
// - as UHD's, it starts several channels only at a given time, returns from a read when that is
//   full, heeds a stamp only at the start of a burst or after an underflow, and drops a late packet
//   and reports it afterwards;
// - as the bladeRF's, it cuts reads and writes to its MTU, and shows an overflow by an error code
//   and then by a jump of the stamps;
// - as the LimeSDR's, it may report a rate that is not quite that of its stamps.
#include "options.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>
#include <SoapySDR/Time.hpp>

#include <algorithm>
#include <chrono>
#include <deque>
#include <fstream>
#include <mutex>
#include <thread>
#include <utility>

namespace
{

using host_clock = std::chrono::steady_clock; // the same in every network namespace
constexpr int RX = SOAPY_SDR_RX;
constexpr int TX = SOAPY_SDR_TX;
constexpr int64_t UPTIME = 12'345'678; // samples on the device's clock when it is opened
constexpr size_t MAX_REPORTS = 1000;

class cable final : public SoapySDR::Device
{
public:
    explicit cable(const SoapySDR::Kwargs &given) : o(given), d_wire(o.file, o.end, o.noise_db)
    {
        d_wire.own().delay = o.delay;
        d_wire.own().channels = 0;
        if (!o.log.empty())
            d_log.open(o.log);
    }

    size_t getNumChannels(int) const override { return o.channels; }
    bool getFullDuplex(int, size_t) const override { return !o.half_duplex; }
    size_t getStreamMTU(SoapySDR::Stream *) const override { return o.mtu; }
    std::vector<std::string> getStreamFormats(int, size_t) const override
    {
        return {SOAPY_SDR_CF32};
    }
    std::vector<std::string> listAntennas(int, size_t) const override { return {"A", "B"}; }
    std::vector<std::string> listClockSources() const override { return {"internal", "external"}; }
    std::vector<std::string> listTimeSources() const override { return {"none", "external"}; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{1e5, 62e6}}; }
    SoapySDR::RangeList getFrequencyRange(int, size_t) const override { return {{70e6, 6e9}}; }
    SoapySDR::RangeList getBandwidthRange(int, size_t) const override { return {{2e5, 56e6}}; }
    SoapySDR::Range getGainRange(int, size_t) const override { return {0, 70}; }
    bool hasGainMode(int direction, size_t) const override { return direction == RX; }
    double getSampleRate(int, size_t) const override
    {
        return d_rate * (1 + o.rate_error_ppm / 1e6);
    }
    bool hasHardwareTime(const std::string &) const override { return o.stamps != o.unstamped; }

    // These change nothing in the signal.
    void setGain(int d, size_t c, double gain) override { note(d, c, "gain", gain); }
    void setGainMode(int d, size_t c, bool agc) override { note(d, c, "agc", agc); }
    void setBandwidth(int d, size_t c, double hz) override { note(d, c, "bandwidth", hz); }
    void setAntenna(int d, size_t c, const std::string &name) override
    {
        note(d, c, "antenna", name);
    }
    void setClockSource(const std::string &name) override { note(RX, 0, "clock", name); }
    void setTimeSource(const std::string &name) override { note(RX, 0, "time", name); }

    void setFrequency(int direction, size_t c, double hz, const SoapySDR::Kwargs &) override
    {
        note(direction, c, "frequency", std::llround(hz));
        (direction == RX ? d_frequency : d_wire.own().frequency) = hz;
    }

    void setSampleRate(int, size_t, double rate) override
    {
        d_rate = o.rate_step > 0 ? std::ceil(rate / o.rate_step) * o.rate_step : rate;
        d_wire.own().rate = d_rate;
        // On a clock of samples, an end that comes back goes on where the other has got to.
        const int64_t written = d_wire.own().written;
        d_position = written > 0 ? std::max(written, d_wire.peer().position.load()) : 0;
        d_epoch = now() - UPTIME;
        if (written > now() + RING) // it is of another rate, or from before the host's restart
            d_wire.own().written = 0;
    }

    long long getHardwareTime(const std::string &) const override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        return stamp_of(now());
    }

    SoapySDR::Stream *setupStream(int direction, const std::string &format,
                                  const std::vector<size_t> &channels,
                                  const SoapySDR::Kwargs &given) override
    {
        if (format != SOAPY_SDR_CF32 || channels.size() > getNumChannels(direction))
            throw std::runtime_error("setupStream: invalid format or channels");
        note(direction, 0, "stream", SoapySDR::KwargsToString(given));
        (direction == RX ? d_channels : d_wire.own().channels) =
            static_cast<int>(std::max<size_t>(channels.size(), 1));
        if (direction == TX && !o.stepped)
            d_wire.prepare(d_wire.own().channels);
        return reinterpret_cast<SoapySDR::Stream *>(&d_active[direction]);
    }

    int activateStream(SoapySDR::Stream *stream, int flags, long long time, size_t) override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        const bool timed = (flags & SOAPY_SDR_HAS_TIME) != 0;
        if (&active(stream) == &d_active[RX]) {
            if (d_channels > 1 && !timed && o.stamps != o.unstamped)
                throw std::runtime_error("several channels cannot start without a time");
            d_position = timed && !o.stepped ? time_of(time) : now();
            d_resuming = true;
        }
        active(stream) = true;
        d_wire.own().left = false;
        return 0;
    }

    int deactivateStream(SoapySDR::Stream *stream, int, long long) override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        active(stream) = false;
        d_wire.own().left = true;
        return 0;
    }

    int readStream(SoapySDR::Stream *, void *const *buffers, size_t wanted, int &flags,
                   long long &time, long timeout_us) override
    {
        const auto deadline = host_clock::now() + std::chrono::microseconds(timeout_us);
        std::unique_lock<std::mutex> lock(d_mutex);
        flags = 0;
        if (!d_active[RX] || d_delivered >= o.silent_after)
            return time_out(lock, deadline);
        if (overflowed())
            return SOAPY_SDR_OVERFLOW;
        int64_t count = std::min({static_cast<int64_t>(wanted), o.mtu, o.every - d_since_drop,
                                  o.silent_after - d_delivered});
        if (o.short_reads)
            count = 1 + d_delivered * 7919 % 10007 % count;
        // The host cannot have stamped anything for a time that it has yet to learn.
        if (std::exchange(d_resuming, false) && o.stepped)
            d_wire.send(nullptr, d_position + count, 0);
        while (readable() < (o.stepped ? 1 : count) && host_clock::now() < deadline) {
            const double missing =
                o.stepped ? 1e-4 : static_cast<double>(count - readable()) / d_rate;
            lock.unlock();
            std::this_thread::sleep_for(std::min<std::chrono::duration<double>>(
                std::chrono::duration<double>(missing), deadline - host_clock::now()));
            lock.lock();
        }
        count = std::min(count, readable());
        if (count <= 0)
            return SOAPY_SDR_TIMEOUT;
        const int64_t first = d_position;
        flags = o.stamps == o.unstamped ? 0 : SOAPY_SDR_HAS_TIME;
        time = o.stamps == o.stamped ? stamp_of(first) : 0;
        d_position += count;
        d_delivered += count;
        d_since_drop += count;
        d_wire.own().position = d_position;
        lock.unlock();
        const wire_end &peer = d_wire.peer();
        d_wire.receive(buffers, d_channels, first, count,
                       peer.rate == d_rate && std::abs(peer.frequency - d_frequency) < 1);
        return static_cast<int>(count);
    }

    int writeStream(SoapySDR::Stream *, const void *const *buffers, size_t given, int &flags,
                    long long time, long timeout_us) override
    {
        const auto deadline = host_clock::now() + std::chrono::microseconds(timeout_us);
        std::unique_lock<std::mutex> lock(d_mutex);
        const int64_t count = std::min(static_cast<int64_t>(given), o.mtu);
        const int64_t written = d_wire.own().written;
        if (!d_active[TX] || d_taken >= o.full_after)
            return time_out(lock, deadline);
        if (d_in_burst && written < now()) {
            report(SOAPY_SDR_UNDERFLOW, written);
            d_in_burst = false;
        }
        const bool timed = (flags & SOAPY_SDR_HAS_TIME) != 0 && !d_in_burst;
        const int64_t at = timed ? time_of(time) : d_in_burst ? written : std::max(written, now());
        const int64_t early = at + count - (o.stepped ? d_wire.peer().position.load() : now());
        if (early > RING / 4 && !(o.stepped && d_wire.peer().left)) // its buffer is full
            return time_out(lock,
                            std::min(deadline, host_clock::now() + std::chrono::milliseconds(1)));
        d_taken += count;
        if (timed && at < std::max(written, now())) {
            report(SOAPY_SDR_TIME_ERROR, now());
            return static_cast<int>(count);
        }
        d_wire.send(buffers, at, count);
        d_in_burst = (flags & SOAPY_SDR_END_BURST) == 0 || count < static_cast<int64_t>(given);
        if (!d_in_burst)
            report(0, at + count);
        return static_cast<int>(count);
    }

    int readStreamStatus(SoapySDR::Stream *stream, size_t &channels, int &flags, long long &time,
                         long timeout_us) override
    {
        std::unique_lock<std::mutex> lock(d_mutex);
        if (&active(stream) == &d_active[RX])
            return SOAPY_SDR_NOT_SUPPORTED;
        if (d_reports.empty())
            return time_out(lock, host_clock::now() + std::chrono::microseconds(timeout_us));
        const auto [code, at] = d_reports.front();
        d_reports.pop_front();
        channels = 1;
        flags = SOAPY_SDR_HAS_TIME | (code == 0 ? SOAPY_SDR_END_BURST : 0);
        time = stamp_of(at);
        return code;
    }

private:
    static bool &active(SoapySDR::Stream *stream) { return *reinterpret_cast<bool *>(stream); }

    static int time_out(std::unique_lock<std::mutex> &lock, host_clock::time_point deadline)
    {
        lock.unlock();
        std::this_thread::sleep_until(deadline);
        return SOAPY_SDR_TIMEOUT;
    }

    template <class Value>
    void note(int direction, size_t channel, const char *name, const Value &value)
    {
        d_log << (direction == RX ? "rx" : "tx") << channel << ' ' << name << ' ' << value << '\n';
        d_log.flush();
    }

    /// Times are counts of samples that both ends share. Stamps are ns on this end's own clock.
    int64_t now() const
    {
        const std::chrono::nanoseconds time = host_clock::now().time_since_epoch();
        return o.stepped ? d_position : SoapySDR::timeNsToTicks(time.count(), d_rate);
    }
    long long stamp_of(int64_t time) const
    {
        return SoapySDR::ticksToTimeNs(time - d_epoch, d_rate);
    }
    int64_t time_of(long long stamp) const
    {
        return SoapySDR::timeNsToTicks(stamp, d_rate) + d_epoch;
    }

    /// On a clock of samples, time passes no further than both ends have transmitted.
    int64_t readable() const
    {
        if (!o.stepped)
            return now() - d_position;
        const wire_end &peer = d_wire.peer();
        const int64_t own = d_active[TX] ? d_wire.own().written.load() : INT64_MAX;
        return std::min(own, peer.left ? INT64_MAX : peer.written + peer.delay) - d_position;
    }

    bool overflowed()
    {
        const int64_t room = std::min<int64_t>(std::llround(o.buffer_ms * d_rate / 1e3), RING / 2);
        if (d_since_drop == o.every) {
            d_position += o.drop;
            d_since_drop = 0;
        } else if (!o.stepped && readable() > room) {
            d_position = now();
        } else {
            return false;
        }
        d_resuming = true;
        return true;
    }

    void report(int code, int64_t time)
    {
        if (d_reports.size() < MAX_REPORTS)
            d_reports.emplace_back(code, time);
    }

    const options o;
    const wire d_wire;
    std::ofstream d_log;
    double d_rate = 1e6;
    std::atomic<double> d_frequency = 0; // on which it receives
    std::atomic<int> d_channels = 0;     // that it receives
    mutable std::mutex d_mutex;
    bool d_active[2] = {};
    int64_t d_epoch = 0;
    int64_t d_position = 0;
    int64_t d_delivered = 0;
    int64_t d_since_drop = 0;
    int64_t d_taken = 0;
    bool d_resuming = false; // the next read is the first, or follows a gap
    bool d_in_burst = false;
    std::deque<std::pair<int, int64_t>> d_reports;
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs &given)
{
    const bool named = given.count("driver") != 0 && given.at("driver") == "ltea_cable";
    return SoapySDR::KwargsList(named ? given.count("file") : 0, given);
}

SoapySDR::Device *make(const SoapySDR::Kwargs &given)
{
    return new cable(given);
}

const SoapySDR::Registry registry("ltea_cable", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
