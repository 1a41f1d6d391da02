#include "mac/segments.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>

namespace gr::ltea
{
namespace
{

constexpr size_t HEADER = segmenter::HEADER_BYTES;
constexpr unsigned LAST = 0x8000;
constexpr size_t MAX_SEGMENT = LAST - 1;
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

reassembler::reassembler(on_pdu deliver, on_loss lose)
    : d_deliver(std::move(deliver)), d_lose(std::move(lose))
{
}

void reassembler::skip_to(uint16_t pdu)
{
    for (; static_cast<uint16_t>(d_pdu) != pdu; d_pdu++) {
        d_lose(d_pdu);
        d_bytes.clear();
        d_segment = 0;
        d_broken = false;
    }
}

void reassembler::finish()
{
    if (d_broken || !d_bytes.empty())
        skip_to(static_cast<uint16_t>(d_pdu + 1));
}

void reassembler::read(const uint8_t *block, size_t size)
{
    while (size > HEADER) {
        const size_t length = get_word(block + 4) & MAX_SEGMENT;
        const bool last = get_word(block + 4) & LAST;
        if (length > size - HEADER)
            throw std::invalid_argument(
                "a transport block does not hold the segments of downlink_mac");
        skip_to(get_word(block));
        if (length == 0 && !last)
            return;
        d_broken = d_broken || get_word(block + 2) != d_segment++ ||
                   d_bytes.size() > segmenter::MAX_QUEUED_BYTES;
        if (!d_broken)
            d_bytes.insert(d_bytes.end(), block + HEADER, block + HEADER + length);
        if (last && d_broken) {
            finish();
        } else if (last) {
            d_deliver(d_pdu++, d_bytes);
            d_bytes.clear();
            d_segment = 0;
        }
        block += HEADER + length;
        size -= HEADER + length;
    }
}

} // namespace gr::ltea
