#pragma once

#include <gnuradio/ltea/grant.h>
#include <gnuradio/ltea/subframe_block.h>

namespace gr::ltea
{

/// The length in bytes of a schedule: the transport blocks of one subframe, back to back.
LTEA_API size_t schedule_length(const ltea_cell &cell);

struct mac_statistics {
    uint64_t blocks = 0; ///< first transmissions
    uint64_t retransmissions = 0;
    uint64_t failed_blocks = 0; ///< after their last transmission
    uint64_t dtx = 0;           ///< transmissions to which no ACK or NACK was heard
    uint64_t reports = 0;       ///< of CSI
    uint64_t mu_grants = 0;
    uint64_t mcs_sum = 0;          ///< over first transmissions
    uint64_t dropped_pdus = 0;     ///< that found their UE's queue full
    uint64_t excess_code_rate = 0; ///< new blocks above LTEA_MAX_CODE_RATE
};

/// Fills transport blocks with the PDUs that arrive on each UE's message port, "pdus0", "pdus1" and
/// so on ("pdus" is the first), and repeats those that "feedback" does not acknowledge.
///
/// `grants` has one for each UE. They serve every subframe, unless a scheduler on the port
/// "requests" answers on the port "grants". It ends after `subframes`, unless that is 0. With
/// `until_sent` it sends only while a PDU is waiting, and ends when all are through and close() was
/// called or each UE's source has finished.
///
/// Where there is HARQ or a scheduler, it waits up to `feedback_timeout` seconds for each message
/// that is due, so that a simulation is repeatable. With a radio, set that to 0.
class LTEA_API downlink_mac : public subframe_block
{
public:
    using sptr = std::shared_ptr<downlink_mac>;
    static sptr make(const ltea_cell &cell, const std::vector<grant> &grants, int64_t subframes = 0,
                     bool until_sent = false, int max_transmissions = 1,
                     double feedback_timeout = 5);

    /// For the same UEs. Safe while running.
    virtual void set_grants(const std::vector<grant> &grants) = 0;
    virtual void send(const std::vector<uint8_t> &bytes, int user) = 0;
    virtual void close() = 0;
    virtual mac_statistics statistics() const = 0;

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
