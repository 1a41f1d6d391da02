#pragma once

#include <gnuradio/ltea/grant.h>
#include <gnuradio/ltea/subframe_block.h>

#include <optional>

namespace gr::ltea
{

/// One OCC in each row.
using cover_matrix = std::vector<std::vector<gr_complex>>;

LTEA_API size_t despread_length(const ltea_cell &cell, int antennas);
LTEA_API size_t estimate_length(const ltea_cell &cell, int antennas, int time_points);

/// Gives each grant of a schedule its pilot index. Grants that share PRBs become MU.
class LTEA_API pilot_allocator : public subframe_block
{
public:
    using sptr = std::shared_ptr<pilot_allocator>;
    /// Where a retransmission cannot keep its pilot use, it gets another, and that is counted.
    static sptr make(const ltea_cell &cell, bool non_orthogonal = false,
                     const ltea_pilot_rules &rules = {});

    /// On plain messages. Each of "requests" has the layers of UEs that share PRBs, and is answered
    /// on "allocations".
    static sptr make_plain(const ltea_pilot_layout &layout, const ltea_pilot_table &table,
                           const ltea_pilot_rules &rules = {});

protected:
    using subframe_block::subframe_block;
};

/// Adds each layer's pilot to the grid of its port.
class LTEA_API dmrs_generator : public subframe_block
{
public:
    using sptr = std::shared_ptr<dmrs_generator>;
    static sptr make(const ltea_cell &cell, int layers = 1);

    /// A source with a plain stream for each cover, as by ltea_occ_reference_signal. It repeats
    /// after `period` lengths of the cover.
    static sptr make_plain(const cover_matrix &covers, int64_t c_init, int period);

protected:
    using subframe_block::subframe_block;
};

/// Sums a plain stream for each cover, with each value spread over the cover's length.
class LTEA_API occ_spreader : public subframe_block
{
public:
    using sptr = std::shared_ptr<occ_spreader>;
    static sptr make(const cover_matrix &covers);

protected:
    using subframe_block::subframe_block;
};

/// Finds the grant of `rnti`, decodes its pilot index, and despreads the UE's own pilots and those
/// that a co-scheduled UE may hold. `standing` serves the subframes whose tag lists no grants.
class LTEA_API occ_despreader : public subframe_block
{
public:
    using sptr = std::shared_ptr<occ_despreader>;
    static sptr make(const ltea_cell &cell, int antennas = 1, int rnti = 100,
                     const std::optional<grant> &standing = std::nullopt);

    /// On plain streams: for each cover c, a stream of c^H y / |c|^2.
    static sptr make_plain(const cover_matrix &covers);

protected:
    using subframe_block::subframe_block;
};

/// Estimates channel and noise from despread pilots, and reports on the port "measurements".
class LTEA_API channel_estimator : public subframe_block
{
public:
    using sptr = std::shared_ptr<channel_estimator>;
    static sptr make(const ltea_cell &cell, int antennas = 1);

protected:
    using subframe_block::subframe_block;
};

} // namespace gr::ltea
