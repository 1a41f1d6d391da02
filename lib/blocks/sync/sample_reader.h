// A block that keeps a stretch of its input in memory, and finishes its work on it at the end.
#pragma once

#include "core/streams.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <ltea/sync.h>

#include <cmath>
#include <optional>

namespace gr::ltea
{

template <class Interface>
class sample_reader : public Interface
{
public:
    /// One sample is always left unread, because GNU Radio ends a block whose input is empty.
    void forecast(int, gr_vector_int &required) override
    {
        for (size_t i = 0; i < required.size(); i++)
            required[i] = !starved() || this->detail()->input(i)->done() ? 1 : 2;
    }

    int general_work(int, gr_vector_int &available, gr_vector_const_void_star &streams,
                     gr_vector_void_star &outputs) override
    {
        if (starved())
            read(available, streams);
        if (starved())
            return 0;
        this->limit_backlog();
        return work_on_samples(outputs);
    }

    /// unlock() discards the samples in the buffers.
    bool start() override
    {
        if (end() > 0)
            d_gaps.push_back(end());
        d_origin.reset();
        return Interface::start();
    }

protected:
    sample_reader(const std::string &name, double rate, int streams, const ports &outputs)
        : Interface(name, repeated({sizeof(gr_complex), 1}, streams), outputs), d_rate(rate),
          d_samples(streams)
    {
    }

    /// The sample up to which the next step needs to see.
    virtual int64_t wanted() const = 0;
    /// Takes that step, or what is left of it if the stream has ended. Returns as general_work.
    virtual int work_on_samples(gr_vector_void_star &outputs) = 0;

    double rate() const { return d_rate; }
    int inputs() const { return static_cast<int>(d_samples.size()); }
    int64_t samples_in(double milliseconds) const
    {
        return std::llround(milliseconds * d_rate / 1000);
    }
    int64_t end() const { return d_first + static_cast<int64_t>(d_samples[0].size()); }

    /// The number of the first sample in memory, and an input's samples from there on.
    int64_t first() const { return d_first; }
    gr_complex *samples(int input) { return d_samples[input].data(); }

    /// The places where rx_time tags show lost samples, or rx_freq tags a new carrier.
    const std::vector<int64_t> &gaps() const { return d_gaps; }

    void forget_before(int64_t sample)
    {
        const int64_t count = std::min(sample, end()) - d_first;
        if (count < samples_in(0.5) || 2 * count < end() - d_first)
            return;
        for (auto &samples : d_samples)
            samples.erase(samples.begin(), samples.begin() + count);
        d_first += count;
        d_gaps.erase(d_gaps.begin(), std::lower_bound(d_gaps.begin(), d_gaps.end(), d_first));
    }

    /// The first of them after `from` and before `to`, or `to`.
    int64_t next_gap(int64_t from, int64_t to) const
    {
        const auto gap = std::upper_bound(d_gaps.begin(), d_gaps.end(), from);
        return gap == d_gaps.end() ? to : std::min(*gap, to);
    }

private:
    bool starved() const { return !d_ended && end() < wanted(); }

    int64_t sample_of(const gr::tag_t &tag)
    {
        return end() + static_cast<int64_t>(tag.offset - this->nitems_read(0));
    }

    void add_gap(int64_t sample)
    {
        d_gaps.insert(std::upper_bound(d_gaps.begin(), d_gaps.end(), sample), sample);
    }

    void note_times(int count)
    {
        std::vector<gr::tag_t> tags;
        this->get_tags_in_window(tags, 0, 0, count, pmt::intern("rx_time"));
        for (const gr::tag_t &tag : tags) {
            this->guarded([&] {
                const long double seconds =
                    static_cast<long double>(pmt::to_uint64(pmt::tuple_ref(tag.value, 0))) +
                    pmt::to_double(pmt::tuple_ref(tag.value, 1));
                const int64_t sample = sample_of(tag);
                const long double origin = seconds * d_rate - static_cast<long double>(sample);
                // The tracker absorbs a slip of less than a microsecond.
                if (std::abs(origin - d_origin.value_or(origin)) > 1e-6 * d_rate)
                    add_gap(sample);
                d_origin = origin;
            });
        }
    }

    void note_carriers(int count)
    {
        std::vector<gr::tag_t> tags;
        this->get_tags_in_window(tags, 0, 0, count, pmt::intern("rx_freq"));
        for (const gr::tag_t &tag : tags) {
            if (d_carrier && !pmt::equal(d_carrier, tag.value))
                add_gap(sample_of(tag));
            d_carrier = tag.value;
        }
    }

    void read(const gr_vector_int &available, const gr_vector_const_void_star &streams)
    {
        // No more than the next step needs, so that the samples are still in the cache for it.
        const int least = static_cast<int>(std::min<int64_t>(
            *std::min_element(available.begin(), available.end()), wanted() - end() + 1));
        for (size_t i = 0; i < available.size(); i++)
            d_ended =
                d_ended || (available[i] == least && this->ends_with(static_cast<int>(i), least));
        const int count = d_ended ? least : least - 1;
        note_times(count);
        note_carriers(count);
        int replaced = 0;
        for (size_t i = 0; i < d_samples.size(); i++) {
            const auto *in = static_cast<const gr_complex *>(streams[i]);
            d_samples[i].insert(d_samples[i].end(), in, in + count);
            gr_complex *added = d_samples[i].data() + d_samples[i].size() - count;
            replaced += ltea_samples_clean(added, count, added);
        }
        if (replaced > 0 && !std::exchange(d_warned, true))
            this->d_logger->warn("samples that are not finite are taken as 0");
        this->consume_each(least - 1);
    }

    const double d_rate;
    std::vector<std::vector<gr_complex>> d_samples;
    int64_t d_first = 0;
    std::vector<int64_t> d_gaps;
    std::optional<long double> d_origin; ///< the time of sample 0, in samples
    pmt::pmt_t d_carrier;                ///< of the last rx_freq tag, or null
    bool d_ended = false;
    bool d_warned = false;
};

} // namespace gr::ltea
