// What joins the two ends of the driver ltea_cable: a file that both map, with a ring of samples
// for each transmit antenna. Samples are placed by their time, which both ends count alike.
#pragma once

#include <atomic>
#include <complex>
#include <string>
#include <vector>

using sample = std::complex<float>;

constexpr int MAX_CHANNELS = 8;
constexpr int64_t RING = 1 << 20; // samples

/// One end's part of the file. Only that end writes to it.
struct wire_end {
    std::atomic<int64_t> written;  // the ring holds the samples before this time
    std::atomic<int64_t> position; // the time of the next sample that it will receive
    std::atomic<int64_t> delay;    // samples from its stamp to the other end's
    std::atomic<double> frequency; // on which it transmits
    std::atomic<double> rate;
    std::atomic<int> channels;
    std::atomic<bool> left; // it has stopped
    alignas(64) sample ring[MAX_CHANNELS][RING];
};

class wire
{
public:
    /// Takes the `end` 0 or 1, or with -1 one that is free. Noise is in dB of full scale.
    wire(const std::string &path, int end, double noise_db);
    ~wire();
    wire(const wire &) = delete;
    wire &operator=(const wire &) = delete;

    wire_end &own() const { return d_ends[d_end]; }
    const wire_end &peer() const { return d_ends[1 - d_end]; }

    /// Maps the pages of both ends' first rings now, or else the first second would be late.
    void prepare(int channels) const;

    /// Sends zeros up to `time`, and then the samples, if any.
    void send(const void *const *samples, int64_t time, int64_t count) const;

    /// The samples from `time` on: the peer's, if `tuned` to it, through a matrix with orthogonal
    /// columns, and noise. They do not depend on how the stream is cut into calls.
    void receive(void *const *samples, int channels, int64_t time, int64_t count, bool tuned) const;

private:
    int d_file;
    int d_end = -1;
    wire_end *d_ends = nullptr;
    std::vector<sample> d_noise;
};
