// A receiver that is tuned within a wide recording, which repeats. Its arguments:
//
// centre, file_rate  of the recording, in Hz; beyond it the air is silent
// ppm                the error of the one oscillator behind the carrier and the sample clock
// settle             the seconds for which it still receives the old frequency after a retune
// noise, dc          of the receiver, as amplitudes
#pragma once

#include <SoapySDR/Types.hpp>

#include <complex>
#include <cstring>
#include <random>

using sample = std::complex<float>;

inline double number(const SoapySDR::Kwargs &arguments, const std::string &key, double otherwise)
{
    return arguments.count(key) ? std::stod(arguments.at(key)) : otherwise;
}

class tuner
{
public:
    explicit tuner(const SoapySDR::Kwargs &a)
        : d_centre(number(a, "centre", 0)), d_file_rate(number(a, "file_rate", 30.72e6)),
          d_clock(1 + 1e-6 * number(a, "ppm", 0)), d_settle(number(a, "settle", 0)),
          d_dc(static_cast<float>(number(a, "dc", 0))),
          d_noise(static_cast<float>(number(a, "noise", 1e-3)))
    {
    }

    void receive(const std::string &file, double frequency, double rate, sample *out, size_t count)
    {
        if (frequency != d_wanted)
            d_settled_at = d_time + (d_wanted == 0 ? 0 : d_settle);
        d_wanted = frequency;
        if (d_time >= d_settled_at && (frequency != d_frequency || rate != d_rate))
            tune(frequency, rate);
        if (d_air.empty())
            load(file);
        const double step = 1 / (rate * d_clock);
        std::complex<double> mixer = std::polar(1.0, -2 * M_PI * d_offset * d_time);
        const std::complex<double> turn = std::polar(1.0, -2 * M_PI * d_offset * step);
        std::uniform_real_distribution<float> noise(-d_noise, d_noise);
        for (size_t n = 0; n < count; n++, d_time += step, mixer *= turn)
            out[n] = filtered() * sample(mixer) + sample(noise(d_random) + d_dc, noise(d_random));
    }

private:
    static constexpr size_t PHASES = 256;
    static constexpr size_t MAX_TAPS = 512;

    /// The start follows the end once more, so that no filter runs past it.
    void load(const std::string &file)
    {
        d_length = file.size() / sizeof(sample);
        d_air.resize(d_length + MAX_TAPS);
        std::memcpy(static_cast<void *>(d_air.data()), file.data(), d_length * sizeof(sample));
        for (size_t n = d_length; n < d_air.size(); n++)
            d_air[n] = d_air[n - d_length];
    }

    /// The filter passes what lies both in the recording and within the receiver's rate.
    void tune(double frequency, double rate)
    {
        d_frequency = frequency;
        d_rate = rate;
        d_offset = frequency * d_clock - d_centre;
        const double low = std::max((d_offset - 0.47 * rate) / d_file_rate, -0.47);
        const double high = std::min((d_offset + 0.47 * rate) / d_file_rate, 0.47);
        const auto wanted = static_cast<size_t>(16 * std::max(d_file_rate / rate, 1.0));
        d_taps = high > low ? std::min(wanted, MAX_TAPS) : 0;
        d_weights.resize(PHASES * d_taps);
        const auto taps = static_cast<double>(d_taps);
        for (size_t phase = 0; phase < PHASES; phase++) {
            for (size_t i = 0; i < d_taps; i++) {
                const double x = taps / 2 - 1 - static_cast<double>(i) +
                                 (static_cast<double>(phase) + 0.5) / PHASES;
                const double pulse = std::sin(M_PI * (high - low) * x) / (M_PI * x);
                d_weights[phase * d_taps + i] = std::polar(1.0, M_PI * (low + high) * x) * pulse *
                                                std::pow(std::cos(M_PI * x / taps), 2);
            }
        }
    }

    sample filtered() const
    {
        const auto place = static_cast<size_t>(d_time * d_file_rate * PHASES);
        const sample *in = d_air.data() + place / PHASES % d_length;
        const sample *weights = d_weights.data() + place % PHASES * d_taps;
        float real = 0;
        float imaginary = 0;
        for (size_t i = 0; i < d_taps; i++) {
            real += in[i].real() * weights[i].real() - in[i].imag() * weights[i].imag();
            imaginary += in[i].real() * weights[i].imag() + in[i].imag() * weights[i].real();
        }
        return {real, imaginary};
    }

    const double d_centre;
    const double d_file_rate;
    const double d_clock;
    const double d_settle;
    const float d_dc;
    const float d_noise;
    std::minstd_rand d_random;
    std::vector<sample> d_air;
    std::vector<sample> d_weights; // [PHASES][d_taps]
    size_t d_length = 0;
    size_t d_taps = 0;
    double d_time = 0;
    double d_wanted = 0;
    double d_settled_at = 0;
    double d_frequency = 0;
    double d_rate = 0;
    double d_offset = 0;
};
