#pragma once

#include <gnuradio/ltea/subframe_block.h>
#include <ltea/enb.h>
#include <ltea/ue.h>

#include <string>
#include <utility>

namespace gr::ltea
{

/// What a station has beside its radio. Datagrams come by UDP or by TUN, and always as PDUs.
struct station_options {
    /// IN and OUT for each data port. Datagrams to port IN of 127.0.0.1 cross the link, and those
    /// from the link go to its port OUT.
    std::vector<std::pair<int, int>> udp;
    std::string tun;         ///< the name of a TUN device, which is made if need be
    std::string tun_address; ///< for that device, as "10.45.0.1/24"; empty leaves it as it is
    int64_t subframes = 0;   ///< the block ends after so many milliseconds of input; 0 is never
};

/// A base station or a UE: the received samples of each antenna to those that it sends. Sample n of
/// both is the same instant, and the output runs ahead of the input, as ltea/station.h describes.
///
/// The message ports "pdus0", "pdus1" and so on carry each data port's datagrams in and out, and
/// "pdus" is the first. "events" tells of cells and connections, "mac" has the MAC PDUs of both
/// directions, and "status" has status() after each second of samples.
class LTEA_API station : public subframe_block
{
public:
    using sptr = std::shared_ptr<station>;

    /// Both replace the event handler with their own. They throw std::system_error for a socket or
    /// a device that cannot be had.
    static sptr make(const ltea_enb_config &config, const station_options &options);
    static sptr make(const ltea_ue_settings &settings, const station_options &options);

    /// The totals so far and the present connections, as a dictionary. Safe while running.
    virtual pmt::pmt_t status() const = 0;

    /// As ltea_enb_change_schemes, and safe while running. Throws std::invalid_argument for what
    /// that refuses, and for a UE.
    virtual int64_t change_schemes(const ltea_enb_schemes &schemes) = 0;

    /// Ends the block soon, if samples still come. A base station first releases its UEs.
    virtual void finish() = 0;

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
