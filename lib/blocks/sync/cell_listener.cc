#include "sync/cell_listener.h"

#include "core/dictionary.h"
#include "core/link_objects.h"
#include "core/ue_schemes.h"
#include "downlink/control_messages.h"

#include <gnuradio/ltea/grant.h>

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
                 believable(found, d_cell))
{
    prepare();
}

void cell_listener::prepare()
{
    d_grids.resize(static_cast<size_t>(d_setup.antennas) * ltea_grid_size(&d_cell));
    d_ue.reset();
    d_ues = d_configured ? d_setup.ues : std::vector<ltea_ue_config>{};
    d_results.resize(d_ues.size());
    d_reader = make_owned(ltea_scheme_reader_create, ltea_scheme_reader_destroy, &d_cell,
                          d_ues.data(), static_cast<int>(d_ues.size()));
    if (ltea_rate_covers(d_setup.rate, d_cell.n_prb))
        d_ue = make_ue_dl(d_cell, d_setup.antennas, d_configured ? 0 : LTEA_CHANNEL_CONTROL, d_ues);
}

void cell_listener::describe(const char *type) const
{
    d_setup.publish(with(to_pmt(d_follower.found()), {{"type", type},
                                                      {"sample", d_follower.found().timing.start},
                                                      {"n_prb", d_cell.n_prb},
                                                      {"crs_ports", d_cell.crs_ports},
                                                      {"has_mib", d_configured},
                                                      {"covered", d_ue != nullptr}}));
}

void cell_listener::publish(const char *type, const cell_follower::step &step,
                            const pmt::pmt_t &fields) const
{
    d_setup.publish(with(
        fields, {{"type", type},
                 {"pci", d_cell.cell_id},
                 {"sfn", d_follower.found().has_mib ? pmt::from_long(step.tti / 10) : pmt::PMT_NIL},
                 {"subframe", step.tti % 10},
                 {"sample", step.start}}));
}

void cell_listener::publish_mib(const cell_follower::step &step) const
{
    static constexpr std::array NG{"1/6", "1/2", "1", "2"};
    const ltea_mib &mib = d_follower.found().mib;
    const std::vector<uint8_t> bytes{static_cast<uint8_t>(mib.bits >> 16),
                                     static_cast<uint8_t>(mib.bits >> 8),
                                     static_cast<uint8_t>(mib.bits)};
    publish("mib", step,
            make_dict({{"n_prb", mib.n_prb},
                       {"crs_ports", mib.crs_ports},
                       {"phich_duration", mib.phich_extended ? "extended" : "normal"},
                       {"phich_ng", NG.at(mib.phich_ng)},
                       {"bytes", pmt::init_u8vector(bytes.size(), bytes)}}));
}

void cell_listener::publish_findings(const cell_follower::step &step,
                                     const ltea_ue_dl_result &result) const
{
    for (const ltea_dci *dci = result.dcis; dci < result.dcis + result.dci_count; dci++) {
        if (dci->format == LTEA_DCI_0 || dci->format == LTEA_DCI_4)
            publish("uplink_dci", step, to_pmt(*dci));
    }
    for (int q = 0; q < result.codewords; q++) {
        // An onlooker reports what this subframe shows, and takes no NDI's word for a payload.
        const ltea_harq_result &block = result.blocks[q];
        const bool ok = block.crc_ok && !block.recalled;
        if (ok)
            ltea_scheme_reader_take(d_reader.get(), d_tti, result.grant.rnti, block.payload,
                                    block.bytes);
        publish("pdsch", step,
                make_dict({{"rnti", result.grant.rnti},
                           {"codeword", q},
                           {"crc_ok", ok},
                           {"transmission", block.transmission},
                           {"tbs", 8 * block.bytes},
                           {"bytes", pmt::init_u8vector(ok ? block.bytes : 0, block.payload)},
                           {"dci", to_pmt(result.dcis[result.dci])},
                           {"grant", grant(result.grant).to_pmt()}}));
    }
}

void cell_listener::follow_schemes(const cell_follower::step &step)
{
    ltea_ue_schemes told;
    ltea_error error;
    for (int rnti; (rnti = ltea_scheme_reader_next(d_reader.get(), d_tti, &told, &error));) {
        for (ltea_ue_config &ue : d_ues)
            ue = ue.rnti == rnti && rnti != LTEA_SI_RNTI ? told.ue : ue;
        if (rnti < 0 || !ltea_ue_dl_reconfigure(d_ue.get(), &told.cell, d_ues.data(), &error)) {
            publish("schemes", step, make_dict({{"cause", std::string(error.message)}}));
            continue;
        }
        const pmt::pmt_t schemes = with_schemes(pmt::make_dict(), told.cell);
        if (rnti != LTEA_SI_RNTI && told.has_csi)
            publish("config", step, with_schemes(make_dict({{"rnti", rnti}}), told));
        else if (!pmt::equal(schemes, with_schemes(pmt::make_dict(), d_cell)))
            publish("schemes", step, schemes);
        d_cell = told.cell;
    }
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
    } else if (d_ue && step.locked) {
        d_tti = step.unwrapped(d_tti);
        follow_schemes(step);
        const ltea_ue_dl_subframe heard{d_tti, nullptr, d_grids.data(), nullptr, nullptr, nullptr};
        // What cannot be read comes of noise that passed a DCI's CRC, and has no blocks.
        ltea_ue_dl_receive(d_ue.get(), &heard, d_results.data(), nullptr);
        publish("control", step, make_dict({{"cfi", ltea_ue_dl_cfi(d_ue.get())}}));
        for (const ltea_ue_dl_result &result : d_results)
            publish_findings(step, result);
    }
    return step;
}

} // namespace gr::ltea
