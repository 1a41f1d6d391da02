#include "sync/monitor_events.h"

#include "core/dictionary.h"
#include "core/ue_schemes.h"
#include "downlink/control_messages.h"
#include "sync/cell_follower.h"

#include <gnuradio/ltea/grant.h>

#include <algorithm>
#include <array>

namespace gr::ltea
{
namespace
{

using event = ltea_monitor_event;

constexpr double TIMING_ADVANCE_US = 16 / 30.72; ///< of one step, TS 36.213 4.2.3

pmt::pmt_t description(const char *type, const event &e)
{
    return with(to_pmt(*e.found), {{"type", type},
                                   {"sample", e.sample},
                                   {"n_prb", e.cell->n_prb},
                                   {"crs_ports", e.cell->crs_ports},
                                   {"has_mib", e.found->has_mib},
                                   {"covered", e.covered}});
}

pmt::pmt_t finding(const char *type, const event &e, const pmt::pmt_t &fields)
{
    return with(fields, {{"type", type},
                         {"pci", e.cell->cell_id},
                         {"sfn", e.found->has_mib ? pmt::from_long(e.tti / 10) : pmt::PMT_NIL},
                         {"subframe", e.tti % 10},
                         {"sample", e.sample}});
}

pmt::pmt_t mib_fields(const ltea_mib &mib)
{
    static constexpr std::array NG{"1/6", "1/2", "1", "2"};
    const std::vector<uint8_t> bytes{static_cast<uint8_t>(mib.bits >> 16),
                                     static_cast<uint8_t>(mib.bits >> 8),
                                     static_cast<uint8_t>(mib.bits)};
    return make_dict({{"n_prb", mib.n_prb},
                      {"crs_ports", mib.crs_ports},
                      {"phich_duration", mib.phich_extended ? "extended" : "normal"},
                      {"phich_ng", NG.at(mib.phich_ng)},
                      {"bytes", pmt::init_u8vector(bytes.size(), bytes)}});
}

pmt::pmt_t bytes_of(const ltea_monitor_block &block)
{
    return pmt::init_u8vector(block.crc_ok ? block.size : 0, block.bytes);
}

pmt::pmt_t block_fields(const event &e)
{
    return make_dict({{"rnti", e.rnti},
                      {"codeword", e.block.codeword},
                      {"crc_ok", e.block.crc_ok},
                      {"transmission", e.block.transmission},
                      {"tbs", 8 * e.block.size},
                      {"bytes", bytes_of(e.block)}});
}

pmt::pmt_t response_fields(const event &e)
{
    const ltea_monitor_response &response = *e.response;
    return make_dict({{"rnti", e.rnti},
                      {"ra_rnti", response.ra_rnti},
                      {"preamble", response.preamble},
                      {"timing_advance", response.timing_advance},
                      {"timing_advance_us", response.timing_advance * TIMING_ADVANCE_US},
                      {"grant", response.grant},
                      {"index", response.index},
                      {"bytes", bytes_of(e.block)}});
}

pmt::pmt_t with_uplink(pmt::pmt_t dict, const ltea_monitor_uplink &uplink)
{
    std::string ack;
    for (int bit = uplink.ack_bits - 1; bit >= 0; bit--)
        ack += uplink.ack >> bit & 1 ? '1' : '0';
    dict = with(dict, {{"ack", ack}});
    if (uplink.rank > 0)
        dict = with(dict, {{"rank", uplink.rank}});
    if (const ltea_csi_report *report = uplink.report) {
        const std::vector<int> cqi(report->cqi, report->cqi + report->mapping.codewords);
        dict = with(dict, {{"cqi", cqi}});
        if (report->pmi != LTEA_NO_PMI)
            dict = with(dict, {{"pmi", report->pmi}});
    }
    return !uplink.heard ? dict
                         : with(dict, {{"sinr_db", uplink.sinr_db},
                                       {"delay_us", 1e6 * uplink.delay},
                                       {"cfo_hz", uplink.frequency}});
}

pmt::pmt_t pusch_fields(const event &e)
{
    const ltea_uplink_grant &g = *e.pusch;
    return with_uplink(with(block_fields(e), {{"heard", e.uplink->heard},
                                              {"msg3", e.uplink->msg3},
                                              {"retransmission", e.uplink->repeat},
                                              {"adaptive", e.uplink->adaptive},
                                              {"prb_start", g.prb_start},
                                              {"n_prb", g.n_prb},
                                              {"layers", g.layers},
                                              {"mcs", g.mcs[e.block.codeword]},
                                              {"rv", g.rv[e.block.codeword]}}),
                       *e.uplink);
}

pmt::pmt_t pucch_fields(const event &e)
{
    static constexpr std::array FORMATS{"1", "1a", "1b", "2", "2a", "2b", "3"};
    return with_uplink(make_dict({{"rnti", e.rnti},
                                  {"format", FORMATS.at(e.pucch->format)},
                                  {"resource", e.pucch->resource},
                                  {"sr", e.uplink->sr}}),
                       *e.uplink);
}

/// A busy cell has hundreds of allocations in a period, so each of their fields is one vector.
pmt::pmt_t load_fields(const ltea_load &load)
{
    using allocation = const ltea_allocation &;
    const auto column = [&](auto field) {
        std::vector<int32_t> values(load.count);
        std::transform(load.allocations, load.allocations + load.count, values.begin(), field);
        return pmt::init_s32vector(values.size(), values);
    };
    const pmt::pmt_t allocations = make_dict(
        {{"tti", column([](allocation a) { return a.tti; })},
         {"rnti", column([](allocation a) { return a.rnti; })},
         {"format", column([](allocation a) { return a.format; })},
         {"first_cce", column([](allocation a) { return a.first_cce; })},
         {"aggregation", column([](allocation a) { return a.aggregation; })},
         {"uplink", column([](allocation a) { return a.uplink; })},
         {"common", column([](allocation a) { return a.common; })},
         {"n_prb", column([](allocation a) { return a.n_prb; })},
         {"mcs", column([](allocation a) { return a.mcs[0]; })},
         {"second_mcs", column([](allocation a) { return a.blocks > 1 ? a.mcs[1] : -1; })}});
    return make_dict({{"subframes", load.subframes},
                      {"dl_prbs_used", load.downlink_used},
                      {"dl_prbs", load.downlink_prbs},
                      {"ul_prbs_used", load.uplink_used},
                      {"ul_prbs", load.uplink_prbs},
                      {"cces_used", load.cces_used},
                      {"cces", load.cces},
                      {"allocations", allocations}});
}

pmt::pmt_t text_or_nil(const char *text)
{
    return text ? pmt::intern(text) : pmt::PMT_NIL;
}

} // namespace

pmt::pmt_t to_pmt(const ltea_monitor_event &e)
{
    switch (e.type) {
    case LTEA_MONITOR_CELL:
        return description("cell", e);
    case LTEA_MONITOR_QUALITY:
        return description("quality", e);
    case LTEA_MONITOR_LOST:
        return description("lost", e);
    case LTEA_MONITOR_MIB:
        return finding("mib", e, mib_fields(e.found->mib));
    case LTEA_MONITOR_CONTROL:
        return finding("control", e, make_dict({{"cfi", e.cfi}}));
    case LTEA_MONITOR_PDSCH:
        return finding(
            "pdsch", e,
            with(block_fields(e), {{"dci", to_pmt(*e.dci)}, {"grant", grant(*e.grant).to_pmt()}}));
    case LTEA_MONITOR_UPLINK_DCI:
        return finding("uplink_dci", e, to_pmt(*e.dci));
    case LTEA_MONITOR_SCHEMES:
        return finding("schemes", e,
                       e.text ? make_dict({{"cause", e.text}})
                              : with_schemes(pmt::make_dict(), *e.cell));
    case LTEA_MONITOR_CONFIG:
        return finding("config", e, with_schemes(make_dict({{"rnti", e.rnti}}), *e.schemes));
    case LTEA_MONITOR_NOTE:
        return finding("note", e,
                       make_dict({{"rnti", e.rnti ? pmt::from_long(e.rnti) : pmt::PMT_NIL},
                                  {"text", e.text}}));
    case LTEA_MONITOR_RAR:
        return finding("rar", e, response_fields(e));
    case LTEA_MONITOR_RRC:
        return finding("rrc", e,
                       make_dict({{"rnti", e.rnti},
                                  {"direction", e.direction == LTEA_UPLINK ? "up" : "down"},
                                  {"message", text_or_nil(e.text)}}));
    case LTEA_MONITOR_PRACH:
        return finding("prach", e,
                       make_dict({{"preamble", e.preamble->preamble},
                                  {"delay_us", 1e6 * e.preamble->delay},
                                  {"sinr_db", e.preamble->snr_db}}));
    case LTEA_MONITOR_PUSCH:
        return finding("pusch", e, pusch_fields(e));
    case LTEA_MONITOR_PUCCH:
        return finding("pucch", e, pucch_fields(e));
    case LTEA_MONITOR_LOAD:
        return finding("load", e, load_fields(*e.load));
    case LTEA_MONITOR_PHICH:
        return finding("phich", e,
                       make_dict({{"rnti", e.rnti},
                                  {"group", e.phich->group},
                                  {"sequence", e.phich->sequence},
                                  {"ack", e.phich->ack ? "1" : "0"}}));
    }
    return pmt::PMT_NIL;
}

} // namespace gr::ltea
