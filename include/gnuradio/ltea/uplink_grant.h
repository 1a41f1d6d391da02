#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/ltea/api.h>
#include <ltea/shift_allocator.h>
#include <pmt/pmt.h>

#include <vector>

namespace gr::ltea
{

/// An uplink grant as blocks pass it on.
struct LTEA_API uplink_grant : ltea_uplink_grant {
    uplink_grant();

    /// Absent keys keep their defaults. Throws std::invalid_argument for any other fault.
    static uplink_grant from_pmt(const pmt::pmt_t &dict);
    pmt::pmt_t to_pmt() const;

    /// The plan borrows `cell`.
    ltea_pusch_plan plan(const ltea_cell &cell, int tti) const;

    int uci_bits() const { return ack_bits + ri_bits + cqi_bits; }
};

/// ltea_shifts_allocate.
LTEA_API std::vector<uplink_grant> allocate_shifts(const ltea_cell &cell,
                                                   const ltea_shift_config &config,
                                                   std::vector<uplink_grant> grants);

} // namespace gr::ltea
