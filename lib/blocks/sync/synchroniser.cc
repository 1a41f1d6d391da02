#include <gnuradio/ltea/synchroniser.h>

#include "core/dictionary.h"
#include "sync/cell_follower.h"
#include "sync/sample_reader.h"

namespace gr::ltea
{
namespace
{

/// Long enough to hold a whole PBCH, and short enough for a quick return.
constexpr double SEARCH_MS = 21;
/// Every so many searches in vain, one is as long as a weak cell needs.
constexpr int LONG_SEARCH_PERIOD = 8;
constexpr int STATE_PERIOD = 100; ///< subframes

class synchroniser_impl final : public sample_reader<synchroniser>
{
public:
    synchroniser_impl(const ltea_cell &cell, int antennas, double rate)
        : sample_reader("synchroniser", rate, valid_antennas(antennas), grid_port(cell, antennas)),
          d_cell(cell),
          d_search(make_owned(ltea_cell_search_create, ltea_cell_search_destroy, rate, antennas))
    {
        if (!ltea_rate_covers(rate, cell.n_prb))
            throw std::invalid_argument("sample_rate is " + std::to_string(std::llround(rate)) +
                                        ", too low for " + std::to_string(cell.n_prb) + " PRB");
    }

private:
    int64_t wanted() const override
    {
        return d_follower ? d_follower->end_sample() : d_position + window();
    }

    int64_t window() const
    {
        return samples_in(d_searches == LONG_SEARCH_PERIOD - 1 ? double{LTEA_LONG_SEARCH_MS}
                                                               : SEARCH_MS);
    }

    void publish(const char *state, const std::vector<ltea_found_cell> &cells)
    {
        const auto list = transformed(cells, [](const auto &found) { return to_pmt(found); });
        message_port_pub(d_port,
                         make_dict({{"state", state}, {"sample", d_position}, {"cells", list}}));
    }

    /// Why a cell that was found is not the one to follow, or nothing.
    std::string objection(const ltea_found_cell &found) const
    {
        const ltea_cell seen = as_found(d_cell, found);
        if (found.cell_id != d_cell.cell_id)
            return "is not cell " + std::to_string(d_cell.cell_id);
        if (seen.duplex != d_cell.duplex)
            return found.tdd ? "is TDD, and the Cell is FDD" : "is FDD, and the Cell is TDD";
        if (seen.n_prb != d_cell.n_prb || seen.crs_ports != d_cell.crs_ports ||
            seen.cp != d_cell.cp || seen.phich_ng != d_cell.phich_ng ||
            seen.phich_extended != d_cell.phich_extended)
            return "has " + std::to_string(seen.n_prb) + " PRB and " +
                   std::to_string(seen.crs_ports) +
                   " ports; that, its prefix or its PHICH differs from the Cell";
        return "";
    }

    ltea_recording recording()
    {
        ltea_recording r{{}, first(), end() - first()};
        for (int i = 0; i < inputs(); i++)
            r.antenna[i] = samples(i);
        return r;
    }

    /// Looks at the samples from d_position on, and moves that past them.
    std::vector<ltea_found_cell> search()
    {
        const int64_t from = d_position;
        d_position = next_gap(from, std::min(from + window(), end()));
        const ltea_recording r = recording();
        std::vector<ltea_found_cell> cells(LTEA_MAX_FOUND_CELLS);
        cells.resize(checked(ltea_cell_search_run, d_search.get(), &r, from, d_position - from,
                             cells.data()));
        return cells;
    }

    void look()
    {
        const std::vector<ltea_found_cell> cells = search();
        for (const ltea_found_cell &found : cells) {
            if (found.has_mib && objection(found).empty())
                d_follower.emplace(d_cell, rate(), inputs(), found);
        }
        d_searches = d_follower ? 0 : (d_searches + 1) % LONG_SEARCH_PERIOD;
        if (!d_follower && !cells.empty() && !objection(cells[0]).empty() &&
            !std::exchange(d_objected, true))
            d_logger->warn("cell {:d} {:s}", cells[0].cell_id, objection(cells[0]));
        if (d_follower)
            d_position = std::llround(d_follower->found().timing.start);
        publish(d_follower ? "locked" : "searching", cells);
    }

    void lose(const std::string &reason)
    {
        drop("at sample " + std::to_string(d_position) + " " + reason + "; searching again");
        d_follower.reset();
        publish("lost", {});
    }

    int follow(cell_follower &follower, gr_complex *grids)
    {
        const int64_t gap = next_gap(d_position, follower.end_sample());
        if (gap < follower.end_sample()) {
            d_position = gap;
            lose("the radio lost samples");
            return 0;
        }
        const cell_follower::step step = follower.next(recording(), grids);
        d_position = std::llround(follower.found().timing.start);
        if (!step.locked) {
            lose("the cell is lost");
            return 0;
        }
        if (step.renumbered)
            drop("whole frames are missing before sample " + std::to_string(d_position));
        d_tti = step.unwrapped(d_tti);
        add_item_tag(0, nitems_written(0), pmt::intern("subframe"),
                     make_dict({{"tti", d_tti}, {"start", step.start}}));
        if (d_tti % STATE_PERIOD == STATE_PERIOD - 1)
            publish("locked", {follower.found()});
        return 1;
    }

    int work_on_samples(gr_vector_void_star &outputs) override
    {
        forget_before(d_follower ? d_follower->first_sample() : d_position);
        if (d_follower ? d_follower->end_sample() > end() + samples_in(0.02) : d_position >= end())
            return WORK_DONE;
        if (d_follower)
            return follow(*d_follower, static_cast<gr_complex *>(outputs[0]));
        look();
        return 0;
    }

    const pmt::pmt_t d_port = message_output(*this, "state");
    const ltea_cell d_cell;
    const owner<ltea_cell_search> d_search;
    std::optional<cell_follower> d_follower;
    int64_t d_position = 0; ///< of the next search or subframe
    int64_t d_tti = 0;      ///< does not wrap
    int d_searches = 0;     ///< since the last lock or long search
    bool d_objected = false;
};

} // namespace

synchroniser::sptr synchroniser::make(const ltea_cell &cell, int antennas, double sample_rate)
{
    return gnuradio::make_block_sptr<synchroniser_impl>(cell, antennas, sample_rate);
}

} // namespace gr::ltea
