#pragma once

#include "uplink/uplink_tags.h"

#include <ltea/srs.h>

namespace gr::ltea
{

/// Over that of a PUSCH RE. An SRS fills every second subcarrier, so a PRB has the same power.
constexpr float SRS_RE_POWER = 2;

/// Throws unless a UE of so many `antenna_ports` can send `srs` beside its PUSCH.
void check_srs(const ltea_cell &cell, const ltea_srs_common &common, const ltea_srs_config &srs,
               int antenna_ports);

/// Measures the SRS of the UEs of `grants`.
class sounder
{
public:
    sounder(const ltea_cell &cell, const std::vector<uplink_grant> &grants, int antennas,
            const ltea_srs_common &common, const std::vector<ltea_srs_config> &srs);

    /// The "rnti" and the "gram" of each UE whose SRS is due and is heard.
    std::vector<pmt::pmt_t> measure(int tti, const gr_complex *grids);

private:
    const int d_n_prb;
    const std::vector<uplink_grant> d_grants;
    const std::vector<ltea_srs_config> d_srs;
    std::vector<ltea_sounding> d_soundings;
    const owner<ltea_srs_estimator> d_estimator;
};

} // namespace gr::ltea
