#include "sync/cell_follower.h"

#include "core/dictionary.h"

#include <cmath>

namespace gr::ltea
{
namespace
{

constexpr double MARGIN = 0.008; ///< of a subframe

pmt::pmt_t decibels(float power)
{
    return pmt::from_double(10 * std::log10(std::max(power, 1e-20F)));
}

} // namespace

ltea_cell as_found(ltea_cell cell, const ltea_found_cell &found)
{
    cell.cell_id = found.cell_id;
    cell.cp = found.cp;
    if (cell.cp != LTEA_CP_NORMAL)
        cell.csi_rs_ports = cell.zp_csi_rs_bitmap = 0;
    cell.pucch_n_rb2 = cell.pusch_hopping_offset = 0; // these need not fit the width
    if (found.has_mib) {
        cell.n_prb = found.mib.n_prb;
        cell.crs_ports = found.mib.crs_ports;
        cell.phich_extended = found.mib.phich_extended;
        cell.phich_ng = found.mib.phich_ng;
    }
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
                      {"sinr_db", decibels(found.sinr)}});
}

cell_follower::cell_follower(const ltea_cell &cell, double rate, int antennas,
                             const ltea_found_cell &found)
    : d_subframe_samples(rate / 1000), d_narrow(cell.n_prb == 6), d_found(found),
      d_tti((found.has_mib ? 10 * found.mib.frame : 0) + found.timing.subframe),
      d_tracker(make_owned(ltea_tracker_create, ltea_tracker_destroy, &cell, rate, antennas,
                           &found.timing)),
      d_pbch(make_owned(ltea_pbch_decoder_create, ltea_pbch_decoder_destroy, &cell, antennas))
{
}

int64_t cell_follower::first_sample() const
{
    return std::llround(d_found.timing.start - MARGIN * d_subframe_samples);
}

int64_t cell_follower::end_sample() const
{
    return std::llround(d_found.timing.start + (1 + MARGIN) * d_subframe_samples);
}

bool cell_follower::has_slot(int64_t end) const
{
    return d_found.timing.start + (0.5 - MARGIN) * d_subframe_samples <= static_cast<double>(end);
}

cell_follower::step cell_follower::next(const ltea_recording &recording, ltea_cf *grids)
{
    step result{d_tti, d_found.timing.start, ltea_tracker_next(d_tracker.get(), &recording, grids),
                false, false};
    d_found.timing = *ltea_tracker_timing(d_tracker.get());
    ltea_tracker_quality(d_tracker.get(), &d_found.power, &d_found.sinr);
    ltea_mib mib;
    if (d_tti % 10 == 0 && ltea_pbch_decode(d_pbch.get(), grids, &mib) &&
        (d_found.has_mib ? mib.n_prb == d_found.mib.n_prb : mib.bits != 0 || d_narrow)) {
        result.has_mib = true;
        result.renumbered = d_found.has_mib && 10 * mib.frame != d_tti;
        result.tti = 10 * mib.frame;
        d_found.mib = mib;
        d_found.has_mib = true;
    }
    d_tti = (result.tti + 1) % LTEA_TTI_PERIOD;
    d_found.mib.frame = d_tti / 10;
    return result;
}

} // namespace gr::ltea
