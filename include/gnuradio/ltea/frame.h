#pragma once

#include <gnuradio/ltea/subframe_block.h>
#include <ltea/control.h>

namespace gr::ltea
{

/// Adds PSS, SSS, PBCH and PCFICH to the grids of a cell. With `pdcch`, it moves the grants from
/// the tag into DCIs. The port "control" takes further "dcis" and "phich" for the subframe "tti",
/// and so does the tag. With `pdcch`, the port "sent" has each subframe's grants and "first_cces".
class LTEA_API frame_generator : public subframe_block
{
public:
    using sptr = std::shared_ptr<frame_generator>;
    static sptr make(const ltea_cell &cell, int antennas = 1, bool pdcch = true);

protected:
    using subframe_block::subframe_block;
};

/// The blocks from dlsch_encoder to frame_generator in one, for all UEs: a schedule to the grids of
/// the antennas, with the same message ports.
class LTEA_API pdsch_transmitter : public subframe_block
{
public:
    using sptr = std::shared_ptr<pdsch_transmitter>;
    static sptr make(const ltea_cell &cell, int antennas = 1, bool pdcch = true);

protected:
    using subframe_block::subframe_block;
};

/// Finds the CFI and one UE's DCIs, and passes the grids on with that UE's grant in their tag. The
/// port "control" has them too, with the value of each PHICH in `phich`. The port "reported" takes
/// the UE's PMI reports from feedback_modulator, to which DCI 2 may refer.
class LTEA_API control_decoder : public subframe_block
{
public:
    using sptr = std::shared_ptr<control_decoder>;
    static sptr make(const ltea_cell &cell, const ltea_ue_config &ue, int antennas = 1,
                     const std::vector<ltea_phich> &phich = {});

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
