// The driver "ltea_playback": it receives a cf32 file over and over in real time, and after every
// `every` samples overflows by `drop` of them. What it transmits goes into the file.
//
// With `centre`, the file is the air around that frequency, and the driver a radio that is tuned
// within it: see tuner.h.
#include "tuner.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
#include <complex>
#include <fstream>
#include <iterator>
#include <memory>
#include <thread>

namespace
{

constexpr size_t SAMPLE_BYTES = sizeof(std::complex<float>);

class playback final : public SoapySDR::Device
{
public:
    explicit playback(const SoapySDR::Kwargs &arguments)
        : d_path(arguments.at("file")),
          d_every(arguments.count("every") ? std::stoul(arguments.at("every")) : SIZE_MAX),
          d_drop(arguments.count("drop") ? std::stoul(arguments.at("drop")) : 0),
          d_highest_rate(number(arguments, "max_rate", 31e6)),
          d_tuner(arguments.count("centre") ? std::make_unique<tuner>(arguments) : nullptr)
    {
    }

    size_t getNumChannels(int) const override { return 1; }
    std::vector<std::string> getStreamFormats(int, size_t) const override
    {
        return {SOAPY_SDR_CF32};
    }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        return {{1e6, d_highest_rate}};
    }
    SoapySDR::RangeList getFrequencyRange(int, size_t) const override { return {{24e6, 6e9}}; }
    void setFrequency(int, size_t, double frequency, const SoapySDR::Kwargs &) override
    {
        d_frequency = frequency;
    }
    double getFrequency(int, size_t) const override { return d_frequency; }
    SoapySDR::Range getGainRange(int, size_t) const override { return {0, 50}; }
    void setSampleRate(int, size_t, double rate) override { d_rate = rate; }
    double getSampleRate(int, size_t) const override { return d_rate; }

    SoapySDR::Stream *setupStream(int direction, const std::string &, const std::vector<size_t> &,
                                  const SoapySDR::Kwargs &) override
    {
        if (direction == SOAPY_SDR_TX) {
            d_sent.open(d_path, std::ios::binary);
        } else {
            std::ifstream file(d_path, std::ios::binary);
            d_bytes.assign(std::istreambuf_iterator<char>(file), {});
            if (d_bytes.size() < SAMPLE_BYTES)
                throw std::runtime_error("there are no samples in " + d_path);
        }
        return reinterpret_cast<SoapySDR::Stream *>(this);
    }

    int activateStream(SoapySDR::Stream *, int, long long, size_t) override
    {
        d_start = std::chrono::steady_clock::now();
        d_position = 0;
        return 0;
    }

    int readStream(SoapySDR::Stream *, void *const *buffers, size_t count, int &flags, long long &,
                   long) override
    {
        flags = 0;
        if (d_since_drop == d_every) {
            d_since_drop = 0;
            pass(d_drop);
            return SOAPY_SDR_OVERFLOW;
        }
        const size_t length = d_bytes.size() / SAMPLE_BYTES;
        count = std::min({count, d_every - d_since_drop, length - d_position % length});
        if (d_tuner)
            d_tuner->receive(d_bytes, d_frequency, d_rate, static_cast<sample *>(buffers[0]),
                             count);
        else
            d_bytes.copy(static_cast<char *>(buffers[0]), count * SAMPLE_BYTES,
                         d_position % length * SAMPLE_BYTES);
        d_since_drop += count;
        return pass(count);
    }

    int writeStream(SoapySDR::Stream *, const void *const *buffers, size_t count, int &, long long,
                    long) override
    {
        d_sent
            .write(static_cast<const char *>(buffers[0]),
                   static_cast<std::streamsize>(count * SAMPLE_BYTES))
            .flush();
        return pass(count);
    }

private:
    int pass(size_t count)
    {
        d_position += count;
        std::this_thread::sleep_until(
            d_start + std::chrono::duration<double>(static_cast<double>(d_position) / d_rate));
        return static_cast<int>(count);
    }

    const std::string d_path;
    const size_t d_every;
    const size_t d_drop;
    const double d_highest_rate;
    const std::unique_ptr<tuner> d_tuner;
    double d_frequency = 0;
    double d_rate = 1e6;
    std::string d_bytes;
    std::ofstream d_sent;
    size_t d_position = 0;
    size_t d_since_drop = 0;
    std::chrono::steady_clock::time_point d_start;
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs &arguments)
{
    return SoapySDR::KwargsList(arguments.count("file"), arguments);
}

SoapySDR::Device *make(const SoapySDR::Kwargs &arguments)
{
    return new playback(arguments);
}

const SoapySDR::Registry registry("ltea_playback", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
