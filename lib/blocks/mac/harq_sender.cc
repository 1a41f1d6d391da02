#include "mac/harq_sender.h"

#include "core/c_api.h"

#include <algorithm>
#include <tuple>

namespace gr::ltea
{

bool harq_sender::holds_data() const
{
    for (const process &p : d_processes) {
        for (const block &b : p.blocks) {
            if (b.transmissions > 0 && b.has_data)
                return true;
        }
    }
    return false;
}

bool harq_sender::wants_repeat() const
{
    return std::any_of(d_processes.begin(), d_processes.end(),
                       [](const process &p) { return !p.in_flight && p.open(); });
}

template <class Grant>
int harq_sender::transmit(int64_t tti, Grant &g, segmenter &queue, uint8_t *payload)
{
    const auto sooner = [](const process &a, const process &b) {
        return std::tuple(a.in_flight, !a.open(), a.tti) <
               std::tuple(b.in_flight, !b.open(), b.tti);
    };
    process &p = *std::min_element(d_processes.begin(), d_processes.end(), sooner);
    if (p.in_flight)
        return -1;
    g.harq_process = static_cast<int>(&p - d_processes.data());
    g.first_block = g.codewords == 1 && p.open() && p.blocks[0].transmissions == 0;

    int repeated = 0;
    for (int q = 0; q < g.codewords; q++) {
        block &b = p.blocks.at(g.first_block + q);
        if (b.transmissions == 0) {
            if constexpr (std::is_same_v<Grant, grant>)
                b.bytes.resize(checked(ltea_grant_tbs, &g, q) / 8);
            else
                b.bytes.resize(checked(ltea_uplink_grant_tbs, &g, q) / 8);
            b.has_data = queue.waiting() > 0;
            queue.fill(b.bytes.data(), b.bytes.size());
            b.ndi ^= 1;
            b.first_tti = tti;
        } else {
            repeated |= 1 << q;
            g.tbs[q] = static_cast<int>(8 * b.bytes.size());
            g.rv[q] = ltea_redundancy_version(b.transmissions);
        }
        g.ndi[q] = b.ndi;
        b.transmissions++;
        payload = std::copy(b.bytes.begin(), b.bytes.end(), payload);
    }
    p.in_flight = true;
    p.tti = tti;
    p.first_block = g.first_block;
    p.codewords = g.codewords;
    if constexpr (std::is_same_v<Grant, grant>)
        p.multi_user = g.multi_user;
    return repeated;
}

template int harq_sender::transmit(int64_t, grant &, segmenter &, uint8_t *);
template int harq_sender::transmit(int64_t, uplink_grant &, segmenter &, uint8_t *);

void harq_sender::settle(process &p, const std::vector<bool> &acks,
                         std::vector<harq_result> &results) const
{
    p.in_flight = false;
    for (int q = 0; q < p.codewords; q++) {
        // One bit is sent as two equal ones, and a receiver that was not told hears both.
        const bool ack = p.codewords == 1 ? !acks.empty() && acks.front() && acks.back()
                                          : acks.size() == 2 && acks[q];
        block &b = p.blocks.at(p.first_block + q);
        const bool failed = !ack && b.transmissions >= d_max_transmissions;
        const auto heard = ack ? harq_result::ack : harq_result::nack;
        results.push_back({acks.empty() ? harq_result::dtx : heard, b.transmissions == 1,
                           p.multi_user, failed, b.has_data, b.first_tti});
        if (ack || failed)
            b.transmissions = 0;
    }
}

void harq_sender::acknowledge(int64_t tti, const std::vector<bool> &acks,
                              std::vector<harq_result> &results)
{
    for (process &p : d_processes) {
        if (p.in_flight && p.tti == tti)
            settle(p, acks, results);
    }
}

void harq_sender::expire(int64_t tti, std::vector<harq_result> &results)
{
    for (process &p : d_processes) {
        if (p.in_flight && p.tti <= tti)
            settle(p, {}, results);
    }
}

} // namespace gr::ltea
