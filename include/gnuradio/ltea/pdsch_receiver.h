#pragma once

#include <gnuradio/ltea/coding.h>
#include <gnuradio/ltea/grant.h>

#include <ltea/dci.h>
#include <ltea/own_algorithms.h>

#include <optional>

namespace gr::ltea
{

/// The blocks from occ_despreader to dlsch_decoder in one, and with `ue` control_decoder too. The
/// outputs are the transport blocks, of two codewords unless `layers` is 1, and then each layer's
/// symbols. `threads` share the code blocks. The block keeps `own`, and calls it on its thread.
class LTEA_API pdsch_receiver : public subframe_block
{
public:
    using sptr = std::shared_ptr<pdsch_receiver>;
    static sptr make(const ltea_cell &cell, int antennas = 1, int rnti = 100, int layers = 1,
                     const std::optional<grant> &standing = std::nullopt,
                     const std::optional<ltea_ue_config> &ue = std::nullopt,
                     int max_iterations = LTEA_DEFAULT_ITERATIONS, int max_transmissions = 4,
                     int threads = 1, ltea_receiver_type receiver = LTEA_RECEIVER_MMSE,
                     std::shared_ptr<const ltea_own_algorithms> own = nullptr);

    virtual decoder_statistics statistics() const = 0;

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
