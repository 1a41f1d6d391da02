// gr-soapy neither reads nor writes time stamps, so this uses SoapySDR itself.
#include "radio/timed_radio.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.hpp>
#include <SoapySDR/Formats.hpp>

#include <numeric>

namespace gr::ltea
{
namespace
{

constexpr long long START_DELAY_NS = 100'000'000;
constexpr int MAX_REPORTS = 64; // after one write

using device_handle = std::unique_ptr<SoapySDR::Device, void (*)(SoapySDR::Device *)>;

/// A driver that lists nothing takes anything.
void check_name(const char *what, const std::string &name, const std::vector<std::string> &known)
{
    if (!known.empty())
        choose(what, name, known);
}

void check_within(const std::string &what, double value, const SoapySDR::RangeList &ranges)
{
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (const SoapySDR::Range &range : ranges) {
        low = std::min(low, range.minimum());
        high = std::max(high, range.maximum());
    }
    in_range(what.c_str(), value, low < high ? low : -1e12, low < high ? high : 1e12);
}

void set_frequency(SoapySDR::Device &device, int direction, int channel, double frequency)
{
    const char *name =
        direction == SOAPY_SDR_RX ? "the receive frequency" : "the transmit frequency";
    check_within(name, in_range(name, frequency, 0, 1e12),
                 device.getFrequencyRange(direction, channel));
    device.setFrequency(direction, channel, frequency);
}

void set_up_path(SoapySDR::Device &device, int direction, const soapy_settings &s)
{
    const bool receiving = direction == SOAPY_SDR_RX;
    const soapy_path &path = receiving ? s.rx : s.tx;
    const std::string the = receiving ? "the receive " : "the transmit ";
    const size_t channels = device.getNumChannels(direction);
    if (path.antennas > static_cast<int>(channels))
        throw std::invalid_argument(
            fmt::format("{}antennas are {}, and the device has {}", the, path.antennas, channels));
    for (int c = 0; c < path.antennas; c++) {
        if (!receiving && !device.getFullDuplex(direction, c))
            throw std::invalid_argument("it cannot transmit while it receives");
        check_within("the rate", s.rate, device.getSampleRateRange(direction, c));
        device.setSampleRate(direction, c, s.rate);
        set_frequency(device, direction, c, path.frequency);
        if (!path.antenna.empty()) {
            check_name((the + "antenna").c_str(), path.antenna, device.listAntennas(direction, c));
            device.setAntenna(direction, c, path.antenna);
        }
        if (s.bandwidth != 0) {
            check_within("the bandwidth", s.bandwidth, device.getBandwidthRange(direction, c));
            device.setBandwidth(direction, c, s.bandwidth);
        }
        const bool agc = receiving && s.agc;
        if (receiving && device.hasGainMode(direction, c))
            device.setGainMode(direction, c, agc);
        else if (agc)
            throw std::invalid_argument("it has no AGC");
        if (path.gain && !agc) {
            check_within(the + "gain", *path.gain, {device.getGainRange(direction, c)});
            device.setGain(direction, c, *path.gain);
        }
    }
}

device_handle make_device(const std::string &name)
{
    const SoapySDR::Kwargs arguments = SoapySDR::KwargsFromString(name);
    if (arguments.count("driver") == 0 || arguments.at("driver").empty())
        throw std::invalid_argument("it must be named as driver=NAME, since a search for a device "
                                    "would go out on the network");
    return {SoapySDR::Device::make(arguments), SoapySDR::Device::unmake};
}

device_handle open_device(const soapy_settings &s)
{
    in_range("the rate", s.rate, 1e3, 1e9);
    in_range("the bandwidth", s.bandwidth, 0, 1e10);
    device_handle device = make_device(s.device);
    if (!s.clock_source.empty()) {
        check_name("the clock source", s.clock_source, device->listClockSources());
        device->setClockSource(s.clock_source);
    }
    if (!s.time_source.empty()) {
        check_name("the time source", s.time_source, device->listTimeSources());
        device->setTimeSource(s.time_source);
    }
    set_up_path(*device, SOAPY_SDR_RX, s);
    set_up_path(*device, SOAPY_SDR_TX, s);
    return device;
}

double true_rate(const SoapySDR::Device &device, const soapy_settings &s)
{
    const double rate = device.getSampleRate(SOAPY_SDR_RX, 0);
    const double sending = s.tx.antennas > 0 ? device.getSampleRate(SOAPY_SDR_TX, 0) : rate;
    if (std::abs(sending - rate) > 1e-9 * rate)
        throw std::invalid_argument(fmt::format(
            "it receives {:.3f} samples a second and transmits {:.3f}; try another rate", rate,
            sending));
    return rate;
}

long microseconds(double time)
{
    return std::max(std::lround(time * 1e6), 1000L); // to a bladeRF, under 1 ms means for ever
}

class soapy_radio final : public timed_radio
{
public:
    soapy_radio(const soapy_settings &s, device_handle device)
        : timed_radio("soapy_radio", true_rate(*device, s), s.rx.antennas, s.tx.antennas, s.timing,
                      true),
          d_device(std::move(device)), d_rx(open_stream(SOAPY_SDR_RX, s.rx.antennas, s)),
          d_tx(open_stream(SOAPY_SDR_TX, s.tx.antennas, s))
    {
    }

    void tune(double frequency) override
    {
        try {
            for (int c = 0; c < rx_antennas(); c++)
                set_frequency(*d_device, SOAPY_SDR_RX, c, frequency);
        } catch (const std::exception &error) {
            throw std::invalid_argument(std::string("the radio cannot be tuned: ") + error.what());
        }
        begin_anew();
    }

private:
    using stream = std::unique_ptr<SoapySDR::Stream, std::function<void(SoapySDR::Stream *)>>;

    stream open_stream(int direction, int antennas, const soapy_settings &s)
    {
        if (antennas == 0)
            return nullptr;
        std::vector<size_t> channels(antennas);
        std::iota(channels.begin(), channels.end(), 0);
        return {
            d_device->setupStream(direction, SOAPY_SDR_CF32, channels,
                                  SoapySDR::KwargsFromString(s.stream_args)),
            [this](SoapySDR::Stream *open) { reporting([&] { d_device->closeStream(open); }); }};
    }

    static void expect_start(int result)
    {
        if (result != 0)
            throw std::runtime_error(std::string("the radio does not start; its driver says ") +
                                     SoapySDR::errToStr(result));
    }

    void activate() override
    {
        if (d_tx)
            expect_start(d_device->activateStream(d_tx.get()));
        try {
            expect_start(d_device->activateStream(d_rx.get()));
        } catch (const std::exception &) { // UHD starts several channels only at a given time
            if (rx_antennas() == 1 || !d_device->hasHardwareTime())
                throw;
            expect_start(d_device->activateStream(d_rx.get(), SOAPY_SDR_HAS_TIME,
                                                  d_device->getHardwareTime() + START_DELAY_NS));
        }
    }

    void deactivate() override
    {
        if (d_tx) {
            end_burst(0.1);
            d_device->deactivateStream(d_tx.get());
        }
        d_device->deactivateStream(d_rx.get());
    }

    reading read(gr_complex *const *samples, int count, double timeout) override
    {
        int flags = 0;
        long long time = 0;
        const int result =
            d_device->readStream(d_rx.get(), reinterpret_cast<void *const *>(samples), count, flags,
                                 time, microseconds(timeout));
        reading r;
        r.count = std::clamp(result, 0, count);
        r.overflow = result == SOAPY_SDR_OVERFLOW;
        if ((flags & SOAPY_SDR_HAS_TIME) != 0)
            r.time = time;
        if (result < 0 && result != SOAPY_SDR_TIMEOUT)
            r.error = SoapySDR::errToStr(result);
        return r;
    }

    writing write(const gr_complex *const *samples, int count, int64_t time, burst part,
                  double timeout) override
    {
        int flags = SOAPY_SDR_HAS_TIME | (part == burst::end ? SOAPY_SDR_END_BURST : 0);
        if (const size_t mtu = d_device->getStreamMTU(d_tx.get()); mtu > 0)
            count = static_cast<int>(std::min<size_t>(count, mtu));
        const int result =
            d_device->writeStream(d_tx.get(), reinterpret_cast<const void *const *>(samples), count,
                                  flags, time, microseconds(timeout));
        writing w;
        w.count = std::clamp(result, 0, count);
        w.late = result == SOAPY_SDR_TIME_ERROR;
        if (result < 0 && result != SOAPY_SDR_TIMEOUT)
            w.error = SoapySDR::errToStr(result);
        if (result == SOAPY_SDR_UNDERFLOW)
            report(fault::underflow, time);
        read_reports();
        return w;
    }

    /// This runs in the thread that writes, because the bladeRF's driver has no lock between them.
    void read_reports()
    {
        for (int i = 0; i < MAX_REPORTS; i++) {
            size_t channels = 0;
            int flags = 0;
            long long time = 0;
            const int result = d_device->readStreamStatus(d_tx.get(), channels, flags, time, 0);
            if (result == SOAPY_SDR_TIMEOUT || result == SOAPY_SDR_NOT_SUPPORTED)
                return;
            // Otherwise 0 acknowledges a burst, and CORRUPTION is a packet lost on its way.
            if (result != 0)
                report(result == SOAPY_SDR_UNDERFLOW ? fault::underflow : fault::late,
                       (flags & SOAPY_SDR_HAS_TIME) != 0 ? std::optional<int64_t>(time)
                                                         : std::nullopt);
        }
    }

    std::optional<int64_t> device_time() override
    {
        if (!d_device->hasHardwareTime())
            return {};
        return d_device->getHardwareTime();
    }

    const device_handle d_device;
    const stream d_rx;
    const stream d_tx;
};

std::invalid_argument unusable(const std::string &device, const std::exception &error)
{
    return std::invalid_argument("the device " + device + " cannot be used: " + error.what());
}

} // namespace

soapy_limits soapy_limits_of(const std::string &device)
{
    const auto ends = [](const SoapySDR::Range &range) {
        return std::pair(range.minimum(), range.maximum());
    };
    try {
        const device_handle open = make_device(device);
        return {transformed(open->getSampleRateRange(SOAPY_SDR_RX, 0), ends),
                transformed(open->getFrequencyRange(SOAPY_SDR_RX, 0), ends)};
    } catch (const std::exception &error) {
        throw unusable(device, error);
    }
}

radio::sptr make_soapy_radio(const soapy_settings &settings)
{
    valid_antennas(settings.rx.antennas);
    try {
        return std::make_shared<soapy_radio>(settings, open_device(settings));
    } catch (const std::exception &error) {
        throw unusable(settings.device, error);
    }
}

} // namespace gr::ltea
