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
#include <utility>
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

/// Transport blocks back to PDUs. A block whose first DCI was missed arrives after later ones, and
/// HARQ cannot tell, so blocks are put in order by their headers, as in RLC's unacknowledged mode.
class reassembler
{
public:
    struct handlers {
        std::function<void(uint64_t number, const std::vector<uint8_t> &bytes)> deliver;
        std::function<void(uint64_t number)> lose;
        std::function<void(const char *reason)> refuse; ///< a block that is of no use
        std::function<void()> late; ///< a block whose PDUs are delivered or counted already
    };
    explicit reassembler(handlers on) : d_on(std::move(on)) {}

    /// Takes the block that the HARQ entity gave this `number`.
    void push(int64_t number, std::vector<uint8_t> block);
    /// Reads the blocks that follow on, and gives up the gaps before those numbered below
    /// `settled`.
    void release(int64_t settled);
    /// Reads all that is held, and gives up on a PDU that has begun and not ended.
    void finish();

private:
    struct held_block {
        int64_t number;
        int64_t pdu; ///< of its first segment, counted without wrapping
        uint16_t segment;
        bool has_data;
        bool lone; ///< one segment fills it, as happens by chance in one of 32,768 foreign blocks
        std::vector<uint8_t> bytes;
    };

    /// How far a block lies beyond the next segment that is due, in PDUs and then in segments.
    std::pair<int64_t, int> lead(const held_block &block) const;
    bool believe(held_block &block);
    void read(const held_block &block);
    void skip_to(int64_t pdu);

    handlers d_on;
    std::vector<held_block> d_held;
    std::vector<uint8_t> d_bytes;
    int64_t d_pdu = 0;
    uint16_t d_segment = 0;
    bool d_broken = false;
    int d_stale_blocks = 0; ///< in a row
    int64_t d_doubted = -1; ///< the PDU of the last lone block that was not believed
};

} // namespace gr::ltea
