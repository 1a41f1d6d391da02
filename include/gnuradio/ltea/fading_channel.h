#pragma once

#include <gnuradio/ltea/subframe_block.h>
#include <ltea/fading.h>

namespace gr::ltea
{

/// A MIMO channel with noise, one subframe at a time.
class LTEA_API fading_channel : public subframe_block
{
public:
    using sptr = std::shared_ptr<fading_channel>;
    static sptr make(const ltea_cell &cell, const ltea_fading_config &config);

    /// These are safe while running.
    virtual void set_snr(double snr_db) = 0;
    /// Another Doppler of the same profile goes on from the present gains. Another profile begins
    /// anew.
    virtual void set_channel(const std::string &model) = 0;

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
