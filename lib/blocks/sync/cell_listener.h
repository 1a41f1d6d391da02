// Decodes all that it can of one cell, and describes each finding as an event.
#pragma once

#include "downlink/control_messages.h"
#include "sync/cell_follower.h"

#include <ltea/pdsch.h>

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
    void publish(const char *type, const cell_follower::step &step, const pmt::pmt_t &fields) const;
    void publish_mib(const cell_follower::step &step) const;
    std::vector<pmt::pmt_t> decode(size_t ue, const ltea_dci &dci, int tti, int cfi, bool &passed);
    void decode_all(size_t ue, const cell_follower::step &step, int cfi);

    const setup &d_setup;
    ltea_cell d_cell;  ///< with its true width, or without a MIB the one that CRS shows
    bool d_configured; ///< from a MIB
    cell_follower d_follower;
    std::vector<ltea_cf> d_grids;
    std::optional<control_region> d_region; ///< if the rate covers the cell
    owner<ltea_pdsch_receiver> d_receiver{nullptr, ltea_pdsch_receiver_destroy};
    std::vector<ltea_dci_memory> d_memories;
};

} // namespace gr::ltea
