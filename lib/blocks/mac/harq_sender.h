// The sender's side of HARQ for one UE: asynchronous, and adaptive in that a block is
// repeated on whatever grant comes next.
#pragma once

#include <gnuradio/ltea/grant.h>
#include <gnuradio/ltea/uplink_grant.h>

#include "mac/segments.h"

#include <array>

namespace gr::ltea
{

/// An ACK is sent this many subframes after its data, and is acted on as many later.
constexpr int FEEDBACK_DELAY = 4;

/// Without waiting, feedback takes as long as the radio's buffers. Beyond this it counts as lost.
constexpr int64_t MAX_FEEDBACK_SUBFRAMES = 100;

struct harq_result {
    enum { dtx = -1, nack, ack } heard;
    bool first;
    bool multi_user;
    bool failed; ///< that was the last transmission
    bool has_data;
    int64_t first_tti;
};

class harq_sender
{
public:
    explicit harq_sender(int max_transmissions) : d_max_transmissions(max_transmissions) {}

    /// Whether a block with PDUs in it is still open, and whether any is ready to be repeated.
    bool holds_data() const;
    bool wants_repeat() const;

    /// Puts repeated or new blocks on the grant, and writes them to `payload`. Returns the set of
    /// codewords that are repeated, or -1 if every process is waiting for its ACK.
    template <class Grant>
    int transmit(int64_t tti, Grant &g, segmenter &queue, uint8_t *payload);

    /// Settles the transmission of `tti`, if there was one. No `acks` is DTX.
    void acknowledge(int64_t tti, const std::vector<bool> &acks, std::vector<harq_result> &results);
    /// Settles those up to `tti` as DTX.
    void expire(int64_t tti, std::vector<harq_result> &results);

private:
    struct block {
        std::vector<uint8_t> bytes;
        int transmissions = 0; ///< 0: the place is free
        int ndi = 0;
        int64_t first_tti = 0;
        bool has_data = false;
    };

    struct process {
        std::array<block, LTEA_MAX_CODEWORDS> blocks;
        bool in_flight = false;
        int64_t tti = -1;
        int first_block = 0;
        int codewords = 0;
        bool multi_user = false;

        bool open() const { return blocks[0].transmissions > 0 || blocks[1].transmissions > 0; }
    };

    void settle(process &p, const std::vector<bool> &acks, std::vector<harq_result> &results) const;

    int d_max_transmissions;
    std::array<process, LTEA_HARQ_PROCESSES> d_processes;
};

} // namespace gr::ltea
