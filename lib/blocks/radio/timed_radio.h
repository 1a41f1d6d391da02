// The timing of a device with a clock, whatever drives it.
//
// The first time stamp ties sample 0 to the device's time. From then on the index of a sample is
// its time: zeros fill what the device has lost, and transmitted sample n gets the stamp of
// received sample n, less the transmit delay. Samples whose time has passed are dropped here, as
// fast as they come, so that a link which has stalled catches up.
#pragma once

#include "radio/radio_base.h"

namespace gr::ltea
{

class timed_radio : public radio_base
{
public:
    int receive(gr_complex *const *samples, int count, double timeout) final;
    int transmit(const gr_complex *const *samples, int count, double timeout) final;
    bool connected() const final;

    /// The device's word on what it was given to send, with its time in ns if it has one.
    enum class fault { underflow, late };
    void report(fault kind, std::optional<int64_t> time);

protected:
    timed_radio(const std::string &name, double rate, int rx_antennas, int tx_antennas,
                const radio_timing &timing, bool real_time);

    struct reading {
        int count = 0;               ///< -1 if the stream has ended
        std::optional<int64_t> time; ///< of the first sample in ns; without it, samples follow on
        bool overflow = false;
        std::string error; ///< one that may pass
    };
    struct writing {
        int count = 0;
        bool late = false; ///< the device refused them for that
        std::string error;
    };
    enum class burst { start, go_on, end };

    /// Both wait up to about `timeout` seconds, and may move fewer samples than `count`.
    virtual reading read(gr_complex *const *samples, int count, double timeout) = 0;
    virtual writing write(const gr_complex *const *samples, int count, int64_t time, burst part,
                          double timeout) = 0;
    /// The device's clock in ns. This may be slow, and is asked only before samples are dropped.
    virtual std::optional<int64_t> device_time() { return {}; }

    /// While stopped: drops the samples at hand, and fills no gap before the next ones.
    void begin_anew();
    /// Closes the burst that is open, if any, with one zero.
    void end_burst(double timeout);
    /// Says that the device has a burst open which is not ours.
    void expect_open_burst() { d_in_burst = true; }

private:
    void read_piece(double timeout);
    void place(const reading &r);
    int transmit_piece(const gr_complex *const *samples, int count, double timeout);
    int64_t first_in_time();
    void wait_out(seconds &waited, host_clock::time_point since, const std::string &verb,
                  const std::string &error) const;

    // These need d_mutex.
    int64_t index_of(int64_t time) const;
    int64_t time_of(int64_t index) const;
    int64_t now() const;
    void set_now(int64_t index);
    void count_late(int64_t from, int64_t to);

    const int64_t d_delay; // in samples
    const seconds d_timeout;
    const bool d_real_time;
    const int d_piece; // the most samples of one read

    // The receiving thread's.
    std::vector<gr_complex> d_buffer;
    int d_buffer_begin = 0;
    int d_buffer_end = 0;
    int64_t d_zeros = 0; // to give before the buffer
    std::optional<int64_t> d_last_stamp;
    bool d_overflow_counted = false;
    bool d_ended = false;
    seconds d_silence{0};

    // The transmitting thread's.
    int64_t d_sent = 0;      // the index of the next sample, dropped ones included
    int64_t d_burst_end = 0; // the device's time after the last sample that it took
    bool d_in_burst = false;
    bool d_ever_in_time = false;
    seconds d_refusal{0};

    // Under d_mutex.
    int64_t d_received = 0;  // the index of the next sample from the device
    bool d_anchored = false; // a stamp has come
    int64_t d_anchor = 0;    // the index of the last sample that had one
    int64_t d_anchor_time = 0;
    int64_t d_now = 0; // an index that the device had reached at d_now_at
    host_clock::time_point d_now_at;
    int64_t d_burst_start = 0;   // the device's time of it
    bool d_broken = false;       // the burst must begin anew
    std::vector<int64_t> d_late; // the subframes that were counted last, by their low bits
};

} // namespace gr::ltea
