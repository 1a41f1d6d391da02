#include "sync/cell_listener.h"

#include "core/dictionary.h"

#include <gnuradio/ltea/grant.h>

#include <algorithm>
#include <array>

namespace gr::ltea
{
namespace
{

/// The whole cell if the rate covers it, and its centre otherwise.
ltea_cell visible_part(ltea_cell cell, double rate)
{
    cell.n_prb = ltea_rate_covers(rate, cell.n_prb) ? cell.n_prb : ltea_bandwidth_prbs(0);
    return cell;
}

ltea_cell first_view(const cell_listener::setup &common, const ltea_found_cell &found,
                     const ltea_recording &recording)
{
    ltea_cell cell = as_found(common.settings, found);
    if (found.has_mib && found.mib.bits != 0)
        return cell;
    for (int i = 0; ltea_bandwidth_prbs(i); i++) {
        if (ltea_rate_covers(common.rate, ltea_bandwidth_prbs(i)))
            cell.n_prb = ltea_bandwidth_prbs(i);
    }
    std::vector<ltea_cf> grids(static_cast<size_t>(common.antennas) * ltea_grid_size(&cell));
    cell_follower(cell, common.rate, common.antennas, found).next(recording, grids.data());
    ltea_crs_survey(&cell, found.timing.subframe, common.antennas, grids.data());
    return cell;
}

/// Test signals fill PBCH with zeros, which pass the CRC. The width of CRS gives them away.
ltea_found_cell believable(ltea_found_cell found, const ltea_cell &cell)
{
    found.has_mib = found.has_mib && found.mib.n_prb == cell.n_prb;
    return found;
}

} // namespace

cell_listener::cell_listener(const setup &common, const ltea_found_cell &found,
                             const ltea_recording &recording)
    : d_setup(common), d_cell(first_view(common, found, recording)),
      d_configured(believable(found, d_cell).has_mib),
      d_follower(visible_part(d_cell, common.rate), common.rate, common.antennas,
                 believable(found, d_cell)),
      d_memories(common.ues.size())
{
    prepare();
}

void cell_listener::prepare()
{
    d_grids.resize(static_cast<size_t>(d_setup.antennas) * ltea_grid_size(&d_cell));
    d_region.reset();
    if (!ltea_rate_covers(d_setup.rate, d_cell.n_prb))
        return;
    d_region.emplace(d_cell, d_setup.antennas);
    if (d_configured)
        d_receiver = make_owned(ltea_pdsch_receiver_create, ltea_pdsch_receiver_destroy, &d_cell,
                                d_setup.antennas, int{LTEA_DEFAULT_ITERATIONS});
}

void cell_listener::describe(const char *type) const
{
    d_setup.publish(with(to_pmt(d_follower.found()),
                         {{"type", pmt::intern(type)},
                          {"sample", pmt::from_double(d_follower.found().timing.start)},
                          {"n_prb", pmt::from_long(d_cell.n_prb)},
                          {"crs_ports", pmt::from_long(d_cell.crs_ports)},
                          {"has_mib", pmt::from_bool(d_configured)},
                          {"covered", pmt::from_bool(d_region.has_value())}}));
}

void cell_listener::publish(const char *type, const cell_follower::step &step,
                            const pmt::pmt_t &fields) const
{
    d_setup.publish(with(
        fields, {{"type", pmt::intern(type)},
                 {"pci", pmt::from_long(d_cell.cell_id)},
                 {"sfn", d_follower.found().has_mib ? pmt::from_long(step.tti / 10) : pmt::PMT_NIL},
                 {"subframe", pmt::from_long(step.tti % 10)},
                 {"sample", pmt::from_double(step.start)}}));
}

void cell_listener::publish_mib(const cell_follower::step &step) const
{
    static constexpr std::array NG{"1/6", "1/2", "1", "2"};
    const ltea_mib &mib = d_follower.found().mib;
    const std::vector<uint8_t> bytes{static_cast<uint8_t>(mib.bits >> 16),
                                     static_cast<uint8_t>(mib.bits >> 8),
                                     static_cast<uint8_t>(mib.bits)};
    publish("mib", step,
            make_dict({{"n_prb", pmt::from_long(mib.n_prb)},
                       {"crs_ports", pmt::from_long(mib.crs_ports)},
                       {"phich_duration", pmt::intern(mib.phich_extended ? "extended" : "normal")},
                       {"phich_ng", pmt::intern(NG.at(mib.phich_ng))},
                       {"bytes", pmt::init_u8vector(bytes.size(), bytes)}}));
}

/// The events of a DCI's blocks, which are none if it makes no sense.
std::vector<pmt::pmt_t> cell_listener::decode(size_t ue, const ltea_dci &dci, int tti, int cfi,
                                              bool &passed)
{
    grant g;
    ltea_dci_memory memory = d_memories[ue];
    if (!ltea_dci_to_grant(&d_cell, &d_setup.ues[ue], &dci, tti, cfi, &memory, &g, nullptr))
        return {};
    std::array<std::vector<uint8_t>, LTEA_MAX_CODEWORDS> blocks;
    for (int q = 0; q < g.codewords; q++)
        blocks.at(q).resize(checked(ltea_grant_tbs, &g, q) / 8);
    ltea_pdsch_result result{};
    // Format 1C leaves the version to a window that only SIB1 tells.
    for (int tries = dci.format == LTEA_DCI_1C ? 4 : 1; tries > 0 && !passed; tries--) {
        if (!ltea_pdsch_receive(d_receiver.get(), &g, tti, d_grids.data(), nullptr,
                                std::array{blocks[0].data(), blocks[1].data()}.data(), &result,
                                nullptr))
            return {};
        passed = result.blocks[0].crc_ok || result.blocks[1].crc_ok;
        g.rv[0] = passed || dci.format != LTEA_DCI_1C ? g.rv[0] : (g.rv[0] + 1) % 4;
    }
    d_memories[ue] = memory;
    std::vector<pmt::pmt_t> events(g.codewords);
    for (int q = 0; q < g.codewords; q++) {
        const bool ok = result.blocks[q].crc_ok;
        events[q] = make_dict(
            {{"rnti", pmt::from_long(g.rnti)},
             {"codeword", pmt::from_long(q)},
             {"crc_ok", pmt::from_bool(ok)},
             {"tbs", pmt::from_uint64(8 * blocks.at(q).size())},
             {"bytes", pmt::init_u8vector(ok ? blocks.at(q).size() : 0, blocks.at(q).data())},
             {"dci", to_pmt(dci)},
             {"grant", g.to_pmt()}});
    }
    return events;
}

/// Formats can have the same size, and then only the blocks' CRCs tell which was meant.
void cell_listener::decode_all(size_t ue, const cell_follower::step &step, int cfi)
{
    std::vector<pmt::pmt_t> best;
    bool passed = false;
    for (const ltea_dci &dci : d_region->search(d_setup.ues[ue])) {
        if (dci.format == LTEA_DCI_0 || dci.format == LTEA_DCI_4) {
            publish("uplink_dci", step, to_pmt(dci));
        } else if (!passed) {
            const std::vector<pmt::pmt_t> events = decode(ue, dci, step.tti, cfi, passed);
            best = passed || best.empty() ? events : best;
        }
    }
    for (const pmt::pmt_t &event : best)
        publish("pdsch", step, event);
}

cell_follower::step cell_listener::next(const ltea_recording &recording)
{
    const cell_follower::step step = d_follower.next(recording, d_grids.data());
    if (step.has_mib)
        publish_mib(step);
    if (step.has_mib && !d_configured) {
        const ltea_found_cell found = d_follower.found();
        d_cell = as_found(d_setup.settings, found);
        d_configured = true;
        d_follower = cell_follower(visible_part(d_cell, d_setup.rate), d_setup.rate,
                                   d_setup.antennas, found);
        prepare();
    } else if (d_region && step.locked) {
        const int cfi = d_region->receive(step.tti, d_grids.data());
        publish("control", step, make_dict({{"cfi", pmt::from_long(cfi)}}));
        for (size_t ue = 0; d_receiver && ue < d_setup.ues.size(); ue++)
            decode_all(ue, step, cfi);
    }
    return step;
}

} // namespace gr::ltea
