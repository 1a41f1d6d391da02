#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/ltea/api.h>
#include <ltea/harq.h>
#include <pmt/pmt.h>

#include <vector>

namespace gr::ltea
{

/// A downlink grant as blocks pass it on. With no PRB marked it covers the whole band.
struct LTEA_API grant : ltea_grant {
    /// In place of the PMI: [antennas][layers], once or for each PRG.
    std::vector<gr_complex> precoder;

    /// No count of codewords was given, so the cell's layer mapping decides.
    bool codewords_open = false;

    grant();
    explicit grant(const ltea_grant &fields) : ltea_grant(fields) {}

    /// Absent keys keep their defaults. Throws std::invalid_argument for any other fault.
    static grant from_pmt(const pmt::pmt_t &dict);
    pmt::pmt_t to_pmt() const;

    /// This grant with its PRBs spelled out, under the cell's layer mapping.
    grant in(const ltea_cell &cell) const;

    /// The matrix of every PRG, as ltea_pdsch_precode takes them.
    std::vector<gr_complex> precoders(const ltea_pdsch_plan &plan, int antennas) const;
};

/// It borrows the grant's precoder, and has no payloads yet.
LTEA_API ltea_assignment assignment_of(const grant &g);

/// ltea_grants_allocate_pilots.
LTEA_API void allocate_pilots(const ltea_cell &cell, std::vector<grant> &grants,
                              bool non_orthogonal);

/// ltea_grants_allocate_pilots_with.
LTEA_API void allocate_pilots(const ltea_cell &cell, std::vector<grant> &grants,
                              const ltea_pilot_rules &rules, ltea_pilot_memory *memory);

} // namespace gr::ltea
