#include "sync/cell_follower.h"

#include "core/dictionary.h"

#include <cmath>

namespace gr::ltea
{
namespace
{

pmt::pmt_t decibels(float power)
{
    return pmt::from_double(10 * std::log10(std::max(power, 1e-20F)));
}

} // namespace

ltea_cell as_found(ltea_cell cell, const ltea_found_cell &found)
{
    ltea_cell_as_found(&cell, &found);
    return cell;
}

pmt::pmt_t to_pmt(const ltea_found_cell &found)
{
    return make_dict({{"pci", found.cell_id},
                      {"duplex", found.tdd ? "TDD" : "FDD"},
                      {"cp", found.cp == LTEA_CP_NORMAL ? "normal" : "extended"},
                      {"cfo_hz", found.timing.frequency},
                      {"clock_ppm", 1e6 * found.timing.clock_error},
                      {"power_db", decibels(found.power)},
                      {"sinr_db", decibels(found.sinr)},
                      {"rsrq_db", decibels(found.rsrq)}});
}

} // namespace gr::ltea
