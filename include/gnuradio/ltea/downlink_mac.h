#pragma once

#include <gnuradio/ltea/grant.h>
#include <gnuradio/ltea/subframe_block.h>

namespace gr::ltea
{

/// The length in bytes of a schedule: the transport blocks of one subframe, back to back.
LTEA_API size_t schedule_length(const ltea_cell &cell);

/// Serves each UE with its grant in every subframe, and fills the transport blocks with the PDUs
/// that arrive on its message port, "pdus0", "pdus1" and so on ("pdus" is the first).
///
/// It ends after `subframes`, unless that is 0. With `until_sent` it sends only while a PDU is
/// waiting, and ends when all are sent and close() was called or each UE's source has finished.
class LTEA_API scheduler : public subframe_block
{
public:
    using sptr = std::shared_ptr<scheduler>;
    static sptr make(const ltea_cell &cell, const std::vector<grant> &grants, int64_t subframes = 0,
                     bool until_sent = false);

    /// The same number of UEs. Safe while running.
    virtual void set_grants(const std::vector<grant> &grants) = 0;
    virtual void send(const std::vector<uint8_t> &bytes, int user) = 0;
    virtual void close() = 0;

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
