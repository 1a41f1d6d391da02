#include "uplink/sounder.h"

namespace gr::ltea
{

void check_srs(const ltea_cell &cell, const ltea_srs_common &common, const ltea_srs_config &srs,
               int antenna_ports)
{
    checked(ltea_srs_check, &valid(cell), &common, &srs);
    in_range("the ports of the SRS", srs.ports, antenna_ports, antenna_ports);
    if (const unsigned whole = ltea_srs_subframes(&common) & ~cell.shortened_subframes)
        throw std::invalid_argument("subframe " + std::to_string(__builtin_ctz(whole)) +
                                    " has SRS, and is not among the cell's shortened_subframes");
}

sounder::sounder(const ltea_cell &cell, const std::vector<uplink_grant> &grants, int antennas,
                 const ltea_srs_common &common, const std::vector<ltea_srs_config> &srs)
    : d_n_prb(cell.n_prb), d_grants(grants), d_srs(srs), d_soundings(srs.size()),
      d_estimator(make_owned(ltea_srs_estimator_create, ltea_srs_estimator_destroy, &cell, &common,
                             antennas))
{
    in_range("the length of srs", srs.size(), grants.size(), grants.size());
    for (size_t ue = 0; ue < srs.size(); ue++)
        check_srs(cell, common, srs[ue], grants[ue].ports);
}

std::vector<pmt::pmt_t> sounder::measure(int tti, const gr_complex *grids)
{
    std::vector<ltea_srs_config> due;
    std::vector<ltea_sounding *> soundings;
    for (size_t ue = 0; ue < d_srs.size(); ue++) {
        if (ltea_srs_due(&d_srs[ue], tti)) {
            due.push_back(d_srs[ue]);
            soundings.push_back(&d_soundings[ue]);
        }
    }
    checked(ltea_srs_estimate, d_estimator.get(), tti, grids, due.data(),
            static_cast<int>(due.size()), soundings.data());
    std::vector<pmt::pmt_t> heard;
    for (const ltea_sounding *s : soundings) {
        if (!s->present)
            continue;
        const int size = s->ports * s->ports;
        std::vector<gr_complex> gram(static_cast<size_t>(d_n_prb) * size);
        for (int i = 0; i < d_n_prb * size; i++)
            gram[i] = s->gram[i / size][i % size] / SRS_RE_POWER;
        heard.push_back(make_dict({{"rnti", d_grants[s - d_soundings.data()].rnti},
                                   {"gram", pmt::init_c32vector(gram.size(), gram)}}));
    }
    return heard;
}

} // namespace gr::ltea
