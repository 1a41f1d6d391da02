#pragma once

#include <gnuradio/ltea/subframe_block.h>
#include <ltea/dci.h>

namespace gr::ltea
{

/// Samples at any rate that covers `cell`, starting anywhere, to its grids. It searches, locks,
/// tracks, and searches again after a loss, and says so on the port "state". dropped() counts the
/// losses.
class LTEA_API synchroniser : public subframe_block
{
public:
    using sptr = std::shared_ptr<synchroniser>;
    static sptr make(const ltea_cell &cell, int antennas, double sample_rate);

protected:
    using subframe_block::subframe_block;
};

/// Finds every cell in its samples and decodes what the rate allows: the MIB, system information,
/// and the blocks of `ues`. All leaves on the port "events". Of `settings` it takes only what
/// higher layers would tell a UE, such as the pilot table and CSI-RS.
class LTEA_API cell_monitor : public subframe_block
{
public:
    struct options {
        /// So many further inputs take the uplink, whose sample n is the downlink's sample n.
        int uplink_antennas = 0;
        bool load = false; ///< report each cell's load, from its control region
        /// Report each cell's EVM, resource grid and channel, and the spectrum, when they end.
        bool measure = false;
        bool cancel = true;           ///< subtract stronger cells before a weaker one is read
        double max_offset_hz = 200e3; ///< how far from 0 a carrier may lie, up to 300e3
    };

    using sptr = std::shared_ptr<cell_monitor>;
    static sptr make(double sample_rate, int antennas, const std::vector<ltea_ue_config> &ues,
                     const ltea_cell &settings);
    static sptr make(double sample_rate, int antennas, const std::vector<ltea_ue_config> &ues,
                     const ltea_cell &settings, const options &chosen);

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
