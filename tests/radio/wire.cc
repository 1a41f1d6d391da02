#include "wire.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <random>
#include <stdexcept>

namespace
{

constexpr off_t FILE_BYTES = 2 * sizeof(wire_end);
constexpr int64_t PAGE_SAMPLES = 4096 / sizeof(sample);
// Noise is cut in blocks from a table, each at a place of its own. That costs only a copy.
constexpr int64_t NOISE_BLOCK = 512;
constexpr int NOISE_BITS = 15;

/// The lock ends with the process, however that ends.
bool claim(int file, int end)
{
    struct flock lock = {};
    lock.l_type = F_WRLCK;
    lock.l_start = end;
    lock.l_len = 1;
    return fcntl(file, F_OFD_SETLK, &lock) == 0;
}

uint64_t noise_place(uint64_t key)
{
    key *= 0x9E3779B97F4A7C15U;
    return (key ^ key >> 29) * 0xBF58476D1CE4E5B9U >> (64 - NOISE_BITS);
}

/// On floats, because the compiler does not vectorise a complex product.
void add_floats(float *__restrict out, const float *__restrict in, sample gain, int64_t count)
{
    const float re = gain.real();
    const float im = gain.imag();
    for (int64_t i = 0; i < 2 * count; i += 2) {
        out[i] += re * in[i] - im * in[i + 1];
        out[i + 1] += re * in[i + 1] + im * in[i];
    }
}

/// Calls `action(place in the ring, samples so far, samples)` for the parts of a stretch of time.
template <class Action>
void over_ring(int64_t from, int64_t to, Action action)
{
    for (int64_t t = from, count = 0; t < to; t += count) {
        count = std::min(to - t, RING - (t & (RING - 1)));
        action(t & (RING - 1), t - from, count);
    }
}

} // namespace

wire::wire(const std::string &path, int end, double noise_db)
    : d_file(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600)),
      d_noise((1 << NOISE_BITS) + NOISE_BLOCK)
{
    const auto refuse = [&](const std::string &cause) {
        close(d_file);
        throw std::runtime_error(path + ": " + cause);
    };
    struct stat status = {};
    if (d_file < 0 || fstat(d_file, &status) != 0)
        refuse(std::strerror(errno));
    if (status.st_size != 0 && status.st_size != FILE_BYTES)
        refuse("it holds something else");
    for (int e = 0; e < 2 && d_end < 0; e++)
        d_end = (end < 0 || end == e) && claim(d_file, e) ? e : -1;
    if (d_end < 0)
        refuse("that end is in use");
    void *memory = ftruncate(d_file, FILE_BYTES) != 0
                       ? MAP_FAILED
                       : mmap(nullptr, FILE_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, d_file, 0);
    if (memory == MAP_FAILED)
        refuse(std::strerror(errno));
    d_ends = static_cast<wire_end *>(memory);

    std::mt19937 random(d_end);
    std::normal_distribution<float> normal;
    const auto deviation = static_cast<float>(std::sqrt(std::pow(10.0, noise_db / 10) / 2));
    for (sample &value : d_noise)
        value = deviation * sample{normal(random), normal(random)};
}

wire::~wire()
{
    munmap(d_ends, FILE_BYTES);
    close(d_file);
}

void wire::prepare(int channels) const
{
    for (int c = 0; c < channels; c++)
        for (int64_t at = 0; at < RING; at += PAGE_SAMPLES) {
            volatile auto *ours = reinterpret_cast<volatile float *>(&own().ring[c][at]);
            *ours = *ours;
            static_cast<void>(*reinterpret_cast<const volatile float *>(&peer().ring[c][at]));
        }
}

void wire::send(const void *const *samples, int64_t time, int64_t count) const
{
    wire_end &end = own();
    for (int c = 0; c < end.channels; c++) {
        over_ring(std::max(end.written.load(), time - RING), time,
                  [&](int64_t at, int64_t, int64_t n) { std::fill_n(end.ring[c] + at, n, 0); });
        over_ring(time, time + count, [&](int64_t at, int64_t done, int64_t n) {
            std::copy_n(static_cast<const sample *>(samples[c]) + done, n, end.ring[c] + at);
        });
    }
    end.written = std::max(end.written.load(), time + count);
}

void wire::receive(void *const *samples, int channels, int64_t time, int64_t count,
                   bool tuned) const
{
    const wire_end &end = peer();
    const int64_t written = end.written;
    const int64_t sent = time - end.delay;
    const int64_t from = std::max(sent, written - RING);
    const int senders = tuned ? std::clamp(end.channels.load(), 0, MAX_CHANNELS) : 0;
    for (int r = 0; r < channels; r++) {
        auto *out = static_cast<sample *>(samples[r]);
        for (int64_t t = time, n = 0; t < time + count; t += n) {
            n = std::min(time + count - t, NOISE_BLOCK - t % NOISE_BLOCK);
            const uint64_t place = noise_place(t / NOISE_BLOCK * MAX_CHANNELS + r);
            std::copy_n(&d_noise[place + t % NOISE_BLOCK], n, out + (t - time));
        }
        for (int c = 0; c < senders; c++) {
            // A Fourier matrix, with a phase on each row and column so that no precoder undoes it.
            const double phase = 2 * M_PI * r * c / std::max(channels, senders) + 0.7 * r + 0.4 * c;
            const sample gain(std::polar(1 / std::sqrt(senders), phase));
            over_ring(from, std::min(sent + count, written),
                      [&](int64_t at, int64_t done, int64_t n) {
                          add_floats(reinterpret_cast<float *>(out + (from - sent) + done),
                                     reinterpret_cast<const float *>(end.ring[c] + at), gain, n);
                      });
        }
    }
}
