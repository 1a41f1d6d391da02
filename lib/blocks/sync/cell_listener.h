// Decodes all that it can of one cell, and describes each finding as an event.
#pragma once

#include "sync/cell_follower.h"

#include <ltea/scheme_reader.h>
#include <ltea/ue_dl.h>

#include <functional>

namespace gr::ltea
{

class cell_listener
{
public:
    struct setup {
        double rate;
        int antennas;
        std::vector<ltea_ue_config> ues;
        ltea_cell settings;
        std::function<void(const pmt::pmt_t &)> publish;
    };

    /// `common` must outlive it.
    cell_listener(const setup &common, const ltea_found_cell &found,
                  const ltea_recording &recording);

    const cell_follower &follower() const { return d_follower; }

    cell_follower::step next(const ltea_recording &recording);

    /// Publishes the cell as it is now, under that type of event.
    void describe(const char *type) const;

private:
    void prepare();
    void follow_schemes(const cell_follower::step &step);
    void publish(const char *type, const cell_follower::step &step, const pmt::pmt_t &fields) const;
    void publish_mib(const cell_follower::step &step) const;
    void publish_findings(const cell_follower::step &step, const ltea_ue_dl_result &result) const;

    const setup &d_setup;
    ltea_cell d_cell;  ///< with its true width, or without a MIB the one that CRS shows
    bool d_configured; ///< from a MIB
    cell_follower d_follower;
    std::vector<ltea_cf> d_grids;
    owner<ltea_ue_dl> d_ue{nullptr, ltea_ue_dl_destroy}; ///< if the rate covers the cell
    std::vector<ltea_ue_dl_result> d_results;            ///< of each RNTI, once there is a MIB
    int64_t d_tti = 0;                                   ///< does not wrap
    std::vector<ltea_ue_config> d_ues;                   ///< as their messages have configured them
    owner<ltea_scheme_reader> d_reader{nullptr, ltea_scheme_reader_destroy};
};

} // namespace gr::ltea
