// The arguments of the driver ltea_cable, which docs/two-radios.md explains.
#pragma once

#include "wire.h"

#include <SoapySDR/Types.hpp>

#include <algorithm>
#include <stdexcept>

constexpr double NEVER = 1e18;

/// The device's arguments. Those that no one has asked for are refused.
class arguments
{
public:
    explicit arguments(SoapySDR::Kwargs given) : d_rest(std::move(given)) { text("driver"); }

    std::string text(const std::string &key)
    {
        const auto node = d_rest.extract(key);
        return node ? node.mapped() : "";
    }

    /// The position of the value among `options`, of which the first is the default.
    int choice(const std::string &key, const std::vector<std::string> &options)
    {
        const std::string value = text(key);
        const auto found = std::find(options.begin(), options.end(), value);
        if (!value.empty() && found == options.end())
            throw std::runtime_error(key + " is " + value + "; try " + options.back());
        return value.empty() ? 0 : static_cast<int>(found - options.begin());
    }

    double number(const std::string &key, double otherwise, double low = 0, double high = NEVER)
    {
        const std::string given = text(key);
        char *end = nullptr;
        const double value = given.empty() ? otherwise : std::strtod(given.c_str(), &end);
        if ((end && *end) || !(value >= low && value <= high))
            throw std::runtime_error(key + " is " + given + ", which is out of range");
        return value;
    }

    int64_t count(const std::string &key, double otherwise, double low = 0, double high = NEVER)
    {
        return std::llround(number(key, otherwise, low, high));
    }

    void finish() const
    {
        if (!d_rest.empty())
            throw std::runtime_error("there is no argument " + d_rest.begin()->first);
    }

private:
    SoapySDR::Kwargs d_rest;
};

struct options {
    explicit options(const SoapySDR::Kwargs &given) : a(given) { a.finish(); }

    arguments a;
    std::string file = a.text("file");
    std::string log = a.text("log");
    int end = a.choice("end", {"free", "a", "b"}) - 1;
    bool stepped = a.choice("clock", {"real", "samples"}) == 1;
    double noise_db = a.number("noise", -45, -400, 20);
    int64_t channels = a.count("channels", MAX_CHANNELS, 1, MAX_CHANNELS);
    int64_t delay = a.count("delay", 0, 0, 10000);
    double buffer_ms = a.number("buffer", 50);
    int64_t mtu = a.count("mtu", 4096, 1);
    double rate_step = a.number("rate_step", 0);
    double rate_error_ppm = a.number("rate_error", 0, -1000, 1000);
    bool short_reads = a.choice("reads", {"full", "short"}) == 1;
    bool half_duplex = a.choice("duplex", {"full", "half"}) == 1;
    enum { stamped, unstamped, stuck };
    int stamps = a.choice("stamps", {"good", "none", "stuck"});
    int64_t every = a.count("every", NEVER, 1);
    int64_t drop = a.count("drop", 0);
    int64_t silent_after = a.count("silent_after", NEVER);
    int64_t full_after = a.count("full_after", NEVER);
};
