#include <gnuradio/ltea/synchroniser.h>

#include "core/dictionary.h"
#include "core/link_objects.h"
#include "sync/cell_listener.h"
#include "sync/sample_reader.h"

#include <list>
#include <set>

namespace gr::ltea
{
namespace
{

/// While cells are followed, a search for further ones costs more than it finds.
constexpr double SEARCH_PERIOD_MS = 2000;
constexpr double FIRST_SEARCHES_MS = 2 * LTEA_MAX_SEARCH_MS;
constexpr int QUALITY_PERIOD = 1000; ///< subframes

class cell_monitor_impl final : public sample_reader<cell_monitor>
{
public:
    cell_monitor_impl(double rate, int antennas, const std::vector<ltea_ue_config> &ues,
                      const ltea_cell &settings)
        : sample_reader("cell_monitor", rate, antennas, {}),
          d_setup{rate, antennas, ues, valid(settings),
                  [this](const pmt::pmt_t &event) { message_port_pub(d_port, event); }}
    {
        if (std::none_of(ues.begin(), ues.end(),
                         [](const ltea_ue_config &ue) { return ue.rnti == LTEA_SI_RNTI; }))
            d_setup.ues.push_back(any_mode(LTEA_SI_RNTI));
    }

    bool stop() override
    {
        finish();
        d_search_from = d_lost_at = end(); // for unlock()
        return cell_monitor::stop();
    }

private:
    using listeners = std::list<cell_listener>;

    /// The cell whose next subframe comes first, if that is before the next search.
    listeners::const_iterator next_cell() const
    {
        const auto first =
            std::min_element(d_cells.begin(), d_cells.end(), [](const auto &a, const auto &b) {
                return a.follower().first_sample() < b.follower().first_sample();
            });
        return first != d_cells.end() && first->follower().first_sample() < d_search_from
                   ? first
                   : d_cells.end();
    }

    int64_t wanted() const override
    {
        const auto cell = next_cell();
        return cell != d_cells.end() ? cell->follower().end_sample()
                                     : d_search_from + samples_in(LTEA_MAX_SEARCH_MS);
    }

    void look()
    {
        for (const ltea_found_cell &found : search(d_search_from, LTEA_MAX_SEARCH_MS)) {
            const auto same = [&](const cell_listener &cell) {
                return cell.follower().found().cell_id == found.cell_id;
            };
            if (found.tdd && d_tdd_cells.insert(found.cell_id).second)
                d_setup.publish(with(without(to_pmt(found), {"clock_ppm"}), {{"type", "cell"}}));
            if (!found.tdd && std::none_of(d_cells.begin(), d_cells.end(), same))
                d_cells.emplace_back(d_setup, found, recording()).describe("cell");
        }
        if (!d_cells.empty() && d_search_from >= d_lost_at + samples_in(FIRST_SEARCHES_MS))
            d_search_from += samples_in(SEARCH_PERIOD_MS);
    }

    void lose(listeners::iterator cell, int64_t sample, const std::string &reason)
    {
        drop("cell " + std::to_string(cell->follower().found().cell_id) + " is lost at sample " +
             std::to_string(sample) + reason);
        cell->describe("lost");
        d_cells.erase(cell);
        // A search that is ahead of the cell passed it over as one that was known.
        d_lost_at = sample;
        d_search_from = std::max(sample, d_earliest_search);
        d_earliest_search = d_search_from + 1;
    }

    void follow(listeners::iterator cell)
    {
        const cell_follower &follower = cell->follower();
        const int64_t gap =
            next_gap(std::llround(follower.found().timing.start), follower.end_sample());
        if (gap < follower.end_sample()) {
            lose(cell, gap, ", where the radio lost samples");
        } else if (!follower.has_slot(end())) {
            cell->describe("quality");
            d_cells.erase(cell);
        } else if (const cell_follower::step step = cell->next(recording()); !step.locked) {
            lose(cell, follower.first_sample(), "");
        } else if (step.renumbered) {
            drop("whole frames are missing before sample " +
                 std::to_string(follower.first_sample()));
        } else if (step.tti % QUALITY_PERIOD == QUALITY_PERIOD - 1) {
            cell->describe("quality");
        }
    }

    void finish()
    {
        for (const cell_listener &cell : std::exchange(d_cells, {}))
            cell.describe("quality");
    }

    int work_on_samples(gr_vector_void_star &) override
    {
        if (const auto cell = next_cell(); cell != d_cells.end()) {
            forget_before(cell->follower().first_sample());
            follow(d_cells.erase(cell, cell));
        } else if (d_search_from < end()) {
            forget_before(d_search_from - samples_in(1));
            look();
        } else {
            finish();
            return WORK_DONE;
        }
        return 0;
    }

    const pmt::pmt_t d_port = message_output(*this, "events");
    cell_listener::setup d_setup;
    listeners d_cells;
    std::set<int> d_tdd_cells;
    int64_t d_search_from = 0;
    int64_t d_earliest_search = 0; ///< so that losses cannot hold the search in one place
    int64_t d_lost_at = 0;
};

} // namespace

cell_monitor::sptr cell_monitor::make(double sample_rate, int antennas,
                                      const std::vector<ltea_ue_config> &ues,
                                      const ltea_cell &settings)
{
    return gnuradio::make_block_sptr<cell_monitor_impl>(sample_rate, antennas, ues, settings);
}

} // namespace gr::ltea
