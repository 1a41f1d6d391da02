#include "sync/measurement_events.h"

#include "core/dictionary.h"

namespace gr::ltea
{
namespace
{

/// In the order of ltea_re_kind.
const std::vector<std::string> &kind_names()
{
    static const std::vector<std::string> names{
        "unread",     "empty",       "pss_sss",     "crs",          "dmrs",
        "csi_rs",     "pbch",        "pcfich",      "phich",        "pdcch",
        "pdsch_qpsk", "pdsch_16qam", "pdsch_64qam", "pdsch_256qam", "pdsch_si",
        "unresolved", "guard",       "uplink",      "mbsfn"};
    return names;
}

pmt::pmt_t floats(const float *values, int count)
{
    return pmt::init_f32vector(count, values);
}

} // namespace

pmt::pmt_t to_pmt(const ltea_cell_measurement &m)
{
    std::vector<pmt::pmt_t> evms;
    for (const ltea_evm *e = m.evms; e < m.evms + m.evm_count; e++)
        evms.push_back(make_dict({{"channel", kind_names().at(e->kind)},
                                  {"symbols", e->count},
                                  {"evm", e->evm},
                                  {"constellation", pmt::init_c32vector(e->kept, e->symbols)}}));
    const int ports = m.cell->crs_ports;
    const int res = 10 * ltea_grid_size(m.cell);
    return make_dict({{"type", "measurement"},
                      {"pci", m.cell->cell_id},
                      {"n_prb", m.cell->n_prb},
                      {"crs_ports", ports},
                      {"subframes", m.subframes},
                      {"evm", evms},
                      {"sfn", m.frame},
                      {"kinds", kind_names()},
                      {"grid", pmt::init_u8vector(res, m.kinds)},
                      {"response", floats(m.response, ports * ltea_subcarriers(m.cell))},
                      {"delay_profile", floats(m.delay_profile, ports * m.delays)},
                      {"delay_step", m.delay_step}});
}

pmt::pmt_t to_pmt(const ltea_spectrum &spectrum)
{
    return make_dict({{"type", "spectrum"},
                      {"mean", floats(spectrum.mean, spectrum.bins)},
                      {"peak", floats(spectrum.peak, spectrum.bins)}});
}

} // namespace gr::ltea
