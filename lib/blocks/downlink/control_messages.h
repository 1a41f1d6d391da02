// DCIs as dictionaries, and the control region of one received subframe.
#pragma once

#include "core/c_api.h"

#include <gnuradio/ltea/api.h>
#include <ltea/control.h>
#include <pmt/pmt.h>

namespace gr::ltea
{

LTEA_API pmt::pmt_t to_pmt(const ltea_dci &dci);
/// Absent fields are 0, and an absent place is left open.
LTEA_API ltea_dci dci_from_pmt(const pmt::pmt_t &dict);

class control_region
{
public:
    control_region(const ltea_cell &cell, int antennas)
        : d_estimator(
              make_owned(ltea_crs_estimator_create, ltea_crs_estimator_destroy, &cell, antennas)),
          d_control(make_owned(ltea_control_create, ltea_control_destroy, &cell))
    {
    }

    /// Returns the CFI. The grids must last as long as this subframe is asked about.
    int receive(int tti, const ltea_cf *grids)
    {
        d_channel = ltea_crs_estimate(d_estimator.get(),
                                      in_range("tti", tti, 0, LTEA_TTI_PERIOD - 1), grids);
        return ltea_control_receive(d_control.get(), d_channel);
    }

    std::vector<ltea_dci> search(const ltea_ue_config &ue) const
    {
        std::vector<ltea_dci> dcis(LTEA_MAX_DCIS);
        dcis.resize(ltea_pdcch_search(d_control.get(), &ue, dcis.data(), LTEA_MAX_DCIS));
        return dcis;
    }

    const ltea_crs_channel *channel() const { return d_channel; }

    float indicator(const ltea_phich &phich) const
    {
        float value = 0;
        checked(ltea_phich_receive, d_control.get(), d_channel, &phich, &value);
        return value;
    }

private:
    owner<ltea_crs_estimator> d_estimator;
    owner<ltea_control> d_control;
    const ltea_crs_channel *d_channel = nullptr;
};

} // namespace gr::ltea
