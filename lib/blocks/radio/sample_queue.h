// A first-in, first-out queue of one antenna's samples, which knows their places in the stream.
#pragma once

#include <gnuradio/gr_complex.h>

#include <algorithm>
#include <cstring>
#include <vector>

namespace gr::ltea
{

class sample_queue
{
public:
    /// The index of the next sample to leave, and of the next to enter. After skip_to, the first
    /// may be the greater.
    int64_t begin() const { return d_begin; }
    int64_t end() const { return d_end; }
    int64_t size() const { return std::max<int64_t>(d_end - d_begin, 0); }
    const gr_complex *front() const { return d_samples.data() + d_samples.size() - size(); }

    /// `samples` need not be aligned, and null stands for zeros.
    void push(const void *samples, int64_t count)
    {
        const int64_t held = size();
        if (static_cast<int64_t>(d_samples.size()) >= 2 * held)
            d_samples.erase(d_samples.begin(), d_samples.end() - held);
        d_end += count;
        const int64_t kept = size() - held;
        d_samples.resize(d_samples.size() + kept);
        if (samples && kept > 0)
            std::memcpy(d_samples.data() + d_samples.size() - kept,
                        static_cast<const char *>(samples) + (count - kept) * sizeof(gr_complex),
                        kept * sizeof(gr_complex));
    }

    void pop(gr_complex *samples, int64_t count)
    {
        std::copy_n(front(), count, samples);
        d_begin += count;
    }

    void pad_to(int64_t index) { push(nullptr, std::max<int64_t>(index - d_end, 0)); }

    /// Discards the samples before `index`, also those that have yet to enter.
    void skip_to(int64_t index) { d_begin = std::max(d_begin, index); }

private:
    std::vector<gr_complex> d_samples; // the queue is its tail
    int64_t d_begin = 0;
    int64_t d_end = 0;
};

} // namespace gr::ltea
