#include "mac/segments.h"

#include <algorithm>
#include <cstddef>
#include <cstring>

namespace gr::ltea
{
namespace
{

constexpr size_t HEADER = segmenter::HEADER_BYTES;
constexpr unsigned LAST = 0x8000;
constexpr size_t MAX_SEGMENT = LAST - 1;
constexpr int64_t PDU_NUMBERS = 0x10000;
constexpr int64_t FAR_PDUS = 64;
constexpr int MAX_LATE_BLOCKS = 16; // all that eight HARQ processes can hold
constexpr const char *FOREIGN = "a transport block does not hold the segments of downlink_mac";
constexpr size_t QUEUE_ENTRY_BYTES = 64; // so that empty PDUs fill the queue too

void put_word(uint8_t *at, unsigned word)
{
    at[0] = static_cast<uint8_t>(word >> 8);
    at[1] = static_cast<uint8_t>(word);
}

uint16_t get_word(const uint8_t *at)
{
    return static_cast<uint16_t>(at[0] << 8 | at[1]);
}

/// The number of segments in a block, with the one that starts the padding, or 0 unless the
/// segmenter could have written it.
int count_segments(const std::vector<uint8_t> &block)
{
    const uint8_t *at = block.data();
    const uint8_t *const end = at + block.size();
    uint16_t pdu = get_word(at);
    uint16_t segment = get_word(at + 2);
    int count = 0;
    for (bool padding = false; !padding && end - at > static_cast<std::ptrdiff_t>(HEADER);
         count++) {
        const size_t length = get_word(at + 4) & MAX_SEGMENT;
        const bool last = get_word(at + 4) & LAST;
        const size_t room = end - at - HEADER;
        padding = length == 0 && !last;
        if (get_word(at) != pdu || get_word(at + 2) != segment || length > room ||
            (padding ? segment != 0 : !last && length != std::min(room, MAX_SEGMENT)))
            return 0;
        pdu += last;
        segment = last ? 0 : segment + 1;
        at += HEADER + length;
    }
    return std::all_of(at, end, std::logical_not<>()) ? count : 0;
}

} // namespace

bool segmenter::push(std::vector<uint8_t> pdu)
{
    if (d_queued_bytes + pdu.size() + QUEUE_ENTRY_BYTES > MAX_QUEUED_BYTES)
        return false;
    d_queued_bytes += pdu.size() + QUEUE_ENTRY_BYTES;
    d_queue.push_back(std::move(pdu));
    return true;
}

void segmenter::fill(uint8_t *block, size_t size)
{
    std::memset(block, 0, size);
    while (size > HEADER) {
        put_word(block, d_pdu);
        put_word(block + 2, d_segment);
        if (d_queue.empty())
            return;
        const std::vector<uint8_t> &pdu = d_queue.front();
        const size_t length = std::min({pdu.size() - d_sent, size - HEADER, MAX_SEGMENT});
        const bool last = d_sent + length == pdu.size();
        put_word(block + 4, length | (last ? LAST : 0));
        std::copy_n(pdu.data() + d_sent, length, block + HEADER);
        block += HEADER + length;
        size -= HEADER + length;
        d_sent += length;
        d_segment++;
        if (last) {
            d_queued_bytes -= pdu.size() + QUEUE_ENTRY_BYTES;
            d_queue.pop_front();
            d_sent = d_segment = 0;
            d_pdu++;
        }
    }
}

void reassembler::push(int64_t number, std::vector<uint8_t> block)
{
    if (block.size() <= HEADER)
        return;
    const int segments = count_segments(block);
    if (segments == 0)
        return d_on.refuse(FOREIGN);
    const int64_t near = d_held.empty() ? d_pdu : d_held.back().pdu;
    const bool has_data = get_word(&block[4]) != 0;
    d_held.push_back({number, near + static_cast<int16_t>(get_word(block.data()) - near),
                      get_word(&block[2]), has_data, has_data && segments == 1, std::move(block)});
}

std::pair<int64_t, int> reassembler::lead(const held_block &block) const
{
    return {block.pdu - d_pdu,
            block.pdu == d_pdu ? static_cast<int16_t>(block.segment - d_segment) : block.segment};
}

/// Whether to read a block that does not follow on. It may move the count of PDUs to the block.
bool reassembler::believe(held_block &block)
{
    if (lead(block) > std::pair<int64_t, int>{}) {
        // Before thousands of PDUs are called lost, a second block has to bear out a lone one.
        const int64_t doubted = std::exchange(d_doubted, block.pdu);
        if (!block.lone || block.pdu - d_pdu <= FAR_PDUS || !d_held.empty() ||
            (doubted >= 0 && std::abs(block.pdu - doubted) <= FAR_PDUS))
            return true;
        d_on.refuse(FOREIGN);
        return false;
    }
    if (!block.has_data)
        return false;
    const bool restarted = block.pdu % PDU_NUMBERS == 0 && block.segment == 0;
    if (!restarted && ++d_stale_blocks <= MAX_LATE_BLOCKS) {
        d_on.late();
        return false;
    }
    // The transmitter has begun anew, or has gone on by more than half of the numbers.
    skip_to(d_pdu + (d_segment > 0));
    block.pdu += PDU_NUMBERS;
    for (held_block &other : d_held)
        other.pdu += PDU_NUMBERS;
    d_pdu = restarted ? block.pdu : d_pdu;
    return true;
}

void reassembler::release(int64_t settled)
{
    const auto sooner = [this](const auto &a, const auto &b) { return lead(a) < lead(b); };
    const auto is_settled = [&](const held_block &block) { return block.number < settled; };
    while (!d_held.empty()) {
        const auto next = std::min_element(d_held.begin(), d_held.end(), sooner);
        const std::pair<int64_t, int> none{};
        if (lead(*next) > none && std::none_of(d_held.begin(), d_held.end(), is_settled))
            return;
        held_block block = std::move(*next);
        d_held.erase(next);
        if (lead(block) == none || believe(block))
            read(block);
    }
}

void reassembler::skip_to(int64_t pdu)
{
    for (; d_pdu < pdu; d_pdu++) {
        d_on.lose(d_pdu);
        d_bytes.clear();
        d_segment = 0;
        d_broken = false;
    }
}

void reassembler::finish()
{
    release(INT64_MAX);
    skip_to(d_pdu + (d_broken || !d_bytes.empty()));
}

void reassembler::read(const held_block &block)
{
    skip_to(block.pdu);
    d_stale_blocks = 0;
    const uint8_t *at = block.bytes.data();
    for (const uint8_t *end = at + block.bytes.size() - HEADER; at < end && get_word(at + 4);) {
        const size_t length = get_word(at + 4) & MAX_SEGMENT;
        d_broken = d_broken || get_word(at + 2) != d_segment ||
                   d_bytes.size() > segmenter::MAX_QUEUED_BYTES;
        d_segment = get_word(at + 2) + 1;
        if (!d_broken)
            d_bytes.insert(d_bytes.end(), at + HEADER, at + HEADER + length);
        if (get_word(at + 4) & LAST && d_broken) {
            skip_to(d_pdu + 1);
        } else if (get_word(at + 4) & LAST) {
            d_on.deliver(d_pdu++, d_bytes);
            d_bytes.clear();
            d_segment = 0;
        }
        at += HEADER + length;
    }
}

} // namespace gr::ltea
