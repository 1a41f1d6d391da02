#pragma once

#include <gnuradio/ltea/coding.h>
#include <gnuradio/ltea/uplink_grant.h>

#include <ltea/srs.h>

namespace gr::ltea
{

/// A UE's transport blocks to a grid for each antenna port, without pilots. `grant` sets the ports
/// and the sizes of the control fields. If there are any, input 1 has their bits for each subframe:
/// ACK, RI, then CQI. A first ACK bit above 1 leaves the ACK out.
class LTEA_API pusch_modulator : public subframe_block
{
public:
    using sptr = std::shared_ptr<pusch_modulator>;
    static sptr make(const ltea_cell &cell, const uplink_grant &grant);

protected:
    using subframe_block::subframe_block;
};

/// Adds the pilots of the tag's grant to the grids of a UE's antenna ports.
class LTEA_API uplink_dmrs_generator : public subframe_block
{
public:
    using sptr = std::shared_ptr<uplink_dmrs_generator>;
    static sptr make(const ltea_cell &cell, int antenna_ports = 1);
    /// Also sends the UE's `srs`, with the power on each PRB that a PUSCH has. The cell's
    /// shortened_subframes must leave room for it.
    static sptr make(const ltea_cell &cell, int antenna_ports, const ltea_srs_common &srs_common,
                     const ltea_srs_config &srs);

protected:
    using subframe_block::subframe_block;
};

/// Detects UEs together. Each input has the grids of one cell's `antennas`. Each output has the
/// symbols of one of `grants`, layer after layer, and the port "measurements" has each UE's SINR,
/// delay and frequency offset. A subframe's grants come on the port "granted", or else in its
/// tag. With `standing`, these serve in subframes that have neither.
class LTEA_API pusch_detector : public subframe_block
{
public:
    using sptr = std::shared_ptr<pusch_detector>;
    static sptr make(const ltea_cell &cell, const std::vector<uplink_grant> &grants,
                     const std::vector<int> &antennas, bool standing = false);
    /// Also measures the `srs` of each of `grants`, unless there are none. The measurements of
    /// their subframes then have "soundings".
    static sptr make(const ltea_cell &cell, const std::vector<uplink_grant> &grants,
                     const std::vector<int> &antennas, bool standing,
                     const ltea_srs_common &srs_common, const std::vector<ltea_srs_config> &srs);

protected:
    using subframe_block::subframe_block;
};

/// One output of the detector to the UE's transport blocks, as dlsch_decoder does it. There is an
/// output for each of two codewords, and one for the control bits if `grant` has any. These are all
/// 255 where nothing was heard, and also leave on the port "uci".
class LTEA_API pusch_decoder : public subframe_block
{
public:
    using sptr = std::shared_ptr<pusch_decoder>;
    static sptr make(const ltea_cell &cell, const uplink_grant &grant,
                     int max_iterations = LTEA_DEFAULT_ITERATIONS, int max_transmissions = 4);

    virtual decoder_statistics statistics() const = 0;

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
