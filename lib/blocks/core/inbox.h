// Messages that are stamped with a subframe, and the wait for the one that is due.
#pragma once

#include "core/dictionary.h"

#include <chrono>
#include <map>
#include <optional>

namespace gr::ltea
{

class inbox
{
public:
    explicit inbox(double timeout_seconds) : d_timeout(timeout_seconds) {}

    /// Throws std::invalid_argument for a message without a tti, and when too many are waiting.
    void put(const pmt::pmt_t &message)
    {
        const int64_t tti = tti_of(message);
        if (d_messages.size() >= MAX_WAITING)
            throw std::invalid_argument("more than 1024 messages are waiting for their subframes");
        d_messages.emplace(tti, message);
        d_newest = std::max(d_newest, tti);
        d_silent = false;
    }

    /// Whether the message of `tti` may still come. After one timeout the sender counts as silent,
    /// and nothing is waited for until it is heard again. `on_timeout` is called at that moment.
    template <class Action>
    bool awaits(int64_t tti, Action on_timeout)
    {
        const auto now = std::chrono::steady_clock::now();
        if (d_newest >= tti || d_silent || d_timeout.count() == 0) {
            d_since.reset();
            return false;
        }
        d_since = d_since.value_or(now);
        d_silent = now - *d_since > d_timeout;
        if (d_silent)
            on_timeout();
        return !d_silent;
    }

    /// Waits for no message up to `tti`.
    void excuse(int64_t tti) { d_newest = std::max(d_newest, tti); }
    int64_t newest() const { return d_newest; }

    /// Takes the oldest message up to `tti`, or returns null.
    pmt::pmt_t take(int64_t tti)
    {
        if (d_messages.empty() || d_messages.begin()->first > tti)
            return nullptr;
        return d_messages.extract(d_messages.begin()).mapped();
    }

private:
    static constexpr size_t MAX_WAITING = 1024;

    const std::chrono::duration<double> d_timeout;
    std::multimap<int64_t, pmt::pmt_t> d_messages;
    int64_t d_newest = -1;
    std::optional<std::chrono::steady_clock::time_point> d_since;
    bool d_silent = false;
};

} // namespace gr::ltea
