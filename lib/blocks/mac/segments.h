// How PDUs of any length travel in transport blocks.
//
// A block is a run of segments. Each has three big-endian 16-bit words, then its bytes: the PDU's
// number, the segment's number within the PDU, and its length, whose top bit marks the PDU's last
// segment. An empty segment that is not a last one starts the padding. It bears the number of the
// next PDU, which shows the receiver the losses before it.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <vector>

namespace gr::ltea
{

class segmenter
{
public:
    static constexpr size_t HEADER_BYTES = 6;
    static constexpr size_t MAX_QUEUED_BYTES = size_t{64} << 20;

    /// Returns false if the queue has no room.
    bool push(std::vector<uint8_t> pdu);
    size_t waiting() const { return d_queue.size(); }
    void fill(uint8_t *block, size_t size);

private:
    std::deque<std::vector<uint8_t>> d_queue;
    size_t d_queued_bytes = 0;
    size_t d_sent = 0; // of the first PDU
    uint16_t d_pdu = 0;
    uint16_t d_segment = 0;
};

class reassembler
{
public:
    using on_pdu = std::function<void(uint64_t number, const std::vector<uint8_t> &bytes)>;
    using on_loss = std::function<void(uint64_t number)>;

    reassembler(on_pdu deliver, on_loss lose);

    /// Throws std::invalid_argument if the block is not made of segments.
    void read(const uint8_t *block, size_t size);

    /// Gives up on a PDU that has begun and not ended.
    void finish();

private:
    void skip_to(uint16_t pdu);

    on_pdu d_deliver;
    on_loss d_lose;
    std::vector<uint8_t> d_bytes;
    uint64_t d_pdu = 0;
    uint16_t d_segment = 0;
    bool d_broken = false;
};

} // namespace gr::ltea
