#include "radio/timed_radio.h"

#include <thread>

namespace gr::ltea
{
namespace
{

// In seconds.
constexpr double PIECE = 0.5e-3;  // most drivers return only when a read is full
constexpr double MARGIN = 0.2e-3; // that a new burst needs to reach the device
constexpr double MAX_GAP = 1;     // a longer one has ended every connection, and is not filled
constexpr double START_UP = 0.05; // the first samples are due before the device's time is known

constexpr double CLOCK_TOLERANCE = 200e-6; // of the device's clock against the host's
constexpr seconds LONGEST_CALL{0.25};      // beyond it, the process was suspended
constexpr seconds RETRY{0.001};
constexpr size_t LATE_MEMORY = 1024; // subframes

} // namespace

timed_radio::timed_radio(const std::string &name, double rate, int rx_antennas, int tx_antennas,
                         const radio_timing &timing, bool real_time)
    : radio_base(name, rate, valid_antennas(rx_antennas), tx_antennas),
      d_delay(samples_in(1e-6 * in_range("the transmit delay", timing.tx_delay_us, -1000, 1000))),
      d_timeout(in_range("the radio's timeout", timing.timeout, 0.1, 1e6)), d_real_time(real_time),
      d_piece(static_cast<int>(std::max<int64_t>(samples_in(PIECE), 1))),
      d_buffer(static_cast<size_t>(d_piece) * rx_antennas), d_late(LATE_MEMORY, -1)
{
}

bool timed_radio::connected() const
{
    const std::lock_guard<std::mutex> lock(d_mutex);
    return d_received > 0 && d_failure.empty();
}

int64_t timed_radio::index_of(int64_t time) const
{
    const long double since = static_cast<long double>(time) - d_anchor_time;
    return d_anchor + std::llround(since * rate() / 1e9L);
}

int64_t timed_radio::time_of(int64_t index) const
{
    return d_anchor_time + std::llround(static_cast<long double>(index - d_anchor) * 1e9L / rate());
}

/// The device is at least this far, however many of its samples still wait in buffers.
int64_t timed_radio::now() const
{
    const seconds passed = d_real_time ? host_clock::now() - d_now_at : seconds(0);
    return d_now + static_cast<int64_t>(passed.count() * rate() * (1 - CLOCK_TOLERANCE));
}

void timed_radio::set_now(int64_t index)
{
    d_now = index;
    d_now_at = host_clock::now();
}

/// Adds the time of a call that moved nothing, and throws once there has been too much of it.
void timed_radio::wait_out(seconds &waited, host_clock::time_point since, const std::string &verb,
                           const std::string &error) const
{
    std::this_thread::sleep_until(since + RETRY);
    waited += std::min<seconds>(host_clock::now() - since, LONGEST_CALL);
    if (waited >= d_timeout)
        throw std::runtime_error(fmt::format("the radio has {} no samples for {:g} s{}", verb,
                                             d_timeout.count(),
                                             error.empty() ? "" : "; its driver says " + error));
}

int timed_radio::receive(gr_complex *const *samples, int count, double timeout)
{
    if (!failure().empty())
        return -1;
    const auto deadline = host_clock::now() + seconds(timeout);
    reporting([&] {
        while (d_buffer_begin == d_buffer_end && !d_ended) {
            read_piece(std::min(timeout, LONGEST_CALL.count() / 2));
            if (host_clock::now() >= deadline)
                break;
        }
    });
    if (d_ended || !failure().empty())
        return -1;
    const int zeros = static_cast<int>(std::min<int64_t>(count, d_zeros));
    const int copied = std::min(count - zeros, d_buffer_end - d_buffer_begin);
    for (int a = 0; a < rx_antennas(); a++)
        std::copy_n(&d_buffer[a * d_piece + d_buffer_begin], copied,
                    std::fill_n(samples[a], zeros, gr_complex()));
    d_zeros -= zeros;
    d_buffer_begin += copied;
    return zeros + copied;
}

void timed_radio::begin_anew()
{
    const std::lock_guard<std::mutex> lock(d_mutex);
    d_buffer_begin = d_buffer_end;
    d_zeros = 0;
    d_last_stamp.reset();
    d_anchored = false;
    d_broken = true;
}

void timed_radio::read_piece(double timeout)
{
    antenna_rows<gr_complex> rows{};
    for (int a = 0; a < rx_antennas(); a++)
        rows.at(a) = &d_buffer[static_cast<size_t>(a) * d_piece];
    const auto since = host_clock::now();
    // Pieces end on a fixed grid, so that none holds back the end of a base station's subframe.
    const reading r = read(rows.data(), d_piece - static_cast<int>(d_received % d_piece), timeout);
    d_ended = r.count < 0;
    if (r.overflow && !std::exchange(d_overflow_counted, true)) {
        const std::lock_guard<std::mutex> lock(d_mutex);
        d_counters.overflows++;
    }
    if (r.count > 0) {
        place(r);
        d_buffer_begin = 0;
        d_buffer_end = r.count;
        d_silence = {};
        d_overflow_counted = false;
    } else if (!d_ended) {
        wait_out(d_silence, since, "given", r.error);
    }
}

/// Finds the index of a piece from its time stamp.
void timed_radio::place(const reading &r)
{
    const std::lock_guard<std::mutex> lock(d_mutex);
    // The bladeRF's driver marks two channels as stamped, and stamps them all with 0.
    const bool stamped = r.time && r.time != d_last_stamp;
    d_last_stamp = r.time ? r.time : d_last_stamp;
    if (tx_antennas() > 0 && !stamped && (r.time || !d_anchored))
        throw std::runtime_error(
            std::string(r.time ? "the radio's time stamps stand still (a bladeRF needs the stream "
                                 "argument meta=meta)"
                               : "the radio gives no time stamps") +
            ", so it cannot transmit in step with what it receives");
    const bool first = !d_anchored;
    const int64_t gap = stamped && !first ? index_of(*r.time) - d_received : 0;
    if (gap > 0) {
        d_counters.overflows += d_overflow_counted ? 0 : 1;
        d_counters.lost_samples += gap;
    }
    const bool anew = gap < 0 || gap > samples_in(MAX_GAP);
    if (anew) {
        d_counters.restarts++;
        d_broken = true;
        d_log.warn("the radio's time has jumped by {:g} s; the stream goes on from there",
                   static_cast<double>(gap) / rate());
    }
    d_zeros = anew ? 0 : gap;
    if (stamped) {
        // Only the latest stamp counts. The LimeSDR's driver works its stamps out with the rate
        // that was asked for and reports the true one, so over a long time the two drift apart.
        d_anchored = true;
        d_anchor = d_received + d_zeros;
        d_anchor_time = *r.time;
    }
    d_received += d_zeros + r.count;
    if (first || anew || d_received > now())
        set_now(d_received);
    if (first)
        d_changed.notify_all();
}

void timed_radio::count_late(int64_t from, int64_t to)
{
    const auto subframe_of = [this](int64_t index) {
        return static_cast<int64_t>(static_cast<double>(std::max<int64_t>(index, 0)) * 1e3 /
                                    rate());
    };
    for (int64_t s = subframe_of(from); s <= subframe_of(to - 1); s++)
        if (std::exchange(d_late[s % LATE_MEMORY], s) != s)
            d_counters.late_subframes++;
}

void timed_radio::report(fault kind, std::optional<int64_t> time)
{
    const std::lock_guard<std::mutex> lock(d_mutex);
    if (!d_anchored)
        return;
    // A USRP may ignore the stamps within a burst, and would then stay late to its end.
    d_broken = d_broken || (time && *time >= d_burst_start);
    const int64_t index = (time ? index_of(*time) : now()) + d_delay;
    if (kind == fault::underflow)
        d_counters.underflows++;
    count_late(index, index + 1);
}

/// The index of the first sample that can still be sent.
int64_t timed_radio::first_in_time()
{
    std::unique_lock<std::mutex> lock(d_mutex);
    const int64_t lead = d_delay + (d_in_burst ? 0 : samples_in(MARGIN));
    if (d_sent < now() + lead && d_sent >= d_received + lead) { // only the host's clock says so
        lock.unlock();
        const auto time = device_time();
        lock.lock();
        if (time) {
            set_now(std::max(index_of(*time), d_received));
            return d_now + lead;
        }
    }
    return (d_sent < d_received + lead ? d_received : now()) + lead;
}

void timed_radio::end_burst(double timeout)
{
    if (!std::exchange(d_in_burst, false))
        return;
    const gr_complex zero;
    antenna_rows<const gr_complex> rows{};
    rows.fill(&zero);
    write(rows.data(), 1, d_burst_end, burst::end, timeout);
}

int timed_radio::transmit(const gr_complex *const *samples, int count, double timeout)
{
    {
        std::unique_lock<std::mutex> lock(d_mutex);
        d_changed.wait_for(lock, seconds(timeout),
                           [&] { return d_anchored || !d_failure.empty(); });
        if (!d_failure.empty() || !d_anchored)
            return d_failure.empty() ? 0 : -1;
    }
    const auto deadline = host_clock::now() + seconds(timeout);
    int taken = 0;
    reporting([&] {
        antenna_rows<const gr_complex> rows{};
        while (taken < count) {
            for (int a = 0; a < tx_antennas(); a++)
                rows.at(a) = samples[a] + taken;
            const int more = transmit_piece(rows.data(), count - taken,
                                            std::clamp(timeout, 0.01, LONGEST_CALL.count() / 2));
            taken += more;
            d_sent += more;
            if (more == 0 && host_clock::now() >= deadline)
                break;
        }
    });
    return failure().empty() ? taken : -1;
}

/// Sends or drops some samples, and returns how many.
int timed_radio::transmit_piece(const gr_complex *const *samples, int count, double timeout)
{
    int64_t late = first_in_time() - d_sent;
    std::unique_lock<std::mutex> lock(d_mutex);
    if (d_in_burst && (late > 0 || d_broken || !d_ever_in_time)) {
        lock.unlock();
        end_burst(timeout);
        // The closing zero has the time of the next sample, and the device needs a pause.
        late = std::max(first_in_time() - d_sent, samples_in(MARGIN) + 1);
        lock.lock();
    }
    d_broken = false;
    if (late <= 0) {
        const int64_t time = time_of(d_sent - d_delay);
        d_burst_start = d_in_burst ? d_burst_start : time;
        lock.unlock();
        const auto since = host_clock::now();
        const writing w =
            write(samples, count, time, d_in_burst ? burst::go_on : burst::start, timeout);
        if (w.count == 0 && !w.late) {
            wait_out(d_refusal, since, "taken", w.error);
            return 0;
        }
        lock.lock();
        if (!w.late) {
            d_in_burst = d_ever_in_time = true;
            d_burst_end = time_of(d_sent + w.count - d_delay);
            d_refusal = {};
            return w.count;
        }
        d_broken = true;
        late = d_piece;
    }
    count = static_cast<int>(std::min<int64_t>(count, late));
    if (d_ever_in_time || d_sent > samples_in(START_UP))
        count_late(d_sent, d_sent + count);
    return count;
}

} // namespace gr::ltea
