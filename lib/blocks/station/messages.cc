#include "station/messages.h"

#include "core/dictionary.h"
#include "core/ue_schemes.h"

#include <ltea/frame.h>

namespace gr::ltea
{
namespace
{

std::string or_empty(const char *text)
{
    return text ? text : "";
}

pmt::pmt_t to_pdu(const ltea_event &event, const pmt::pmt_t &metadata)
{
    return pmt::cons(metadata, pmt::init_u8vector(event.size, event.bytes));
}

pmt::pmt_t with_cell(const pmt::pmt_t &dict, const ltea_cell &cell)
{
    return with(dict, {{"pci", cell.cell_id},
                       {"n_prb", cell.n_prb},
                       {"crs_ports", cell.crs_ports},
                       {"cp", cell.cp == LTEA_CP_NORMAL ? "normal" : "extended"},
                       {"harq_delay", ltea_frame_of(&cell).delay}});
}

pmt::pmt_t to_pmt(const ltea_traffic &traffic)
{
    return make_dict({{"bytes", traffic.bytes},
                      {"datagrams", traffic.datagrams},
                      {"dropped", traffic.dropped},
                      {"lost", traffic.lost},
                      {"block_bits", traffic.block_bits},
                      {"grants", traffic.grants},
                      {"mu_grants", traffic.mu_grants},
                      {"layer_sum", traffic.layers},
                      {"mcs_sum", traffic.mcs},
                      {"blocks", traffic.blocks},
                      {"block_errors", traffic.block_errors}});
}

pmt::pmt_t to_pmt(const ltea_connection_status &connection)
{
    return make_dict({{"rnti", connection.rnti},
                      {"port", connection.port},
                      {"mode", connection.mode},
                      {"timing_advance_us", connection.timing_advance_us},
                      {"snr_db", connection.snr_db},
                      {"dl", to_pmt(connection.traffic[LTEA_DOWNLINK])},
                      {"ul", to_pmt(connection.traffic[LTEA_UPLINK])}});
}

} // namespace

pmt::pmt_t to_pmt(const ltea_event &event)
{
    const pmt::pmt_t common = make_dict({{"tti", event.tti}, {"rnti", event.rnti}});
    switch (event.type) {
    case LTEA_EVENT_CELL:
        return with_cell(make_dict({{"type", "cell"},
                                    {"tti", event.tti},
                                    {"cfo_hz", event.frequency_hz},
                                    {"plmn", or_empty(event.plmn)}}),
                         *event.cell);
    case LTEA_EVENT_CONNECTED:
        return with(common, {{"type", "connected"},
                             {"port", event.port},
                             {"mode", event.mode},
                             {"timing_advance_us", event.timing_advance_us}});
    case LTEA_EVENT_CONFIG:
        return with_schemes(with(common, {{"type", "config"}}), *event.schemes);
    case LTEA_EVENT_RELEASED:
        return with(common,
                    {{"type", "released"}, {"port", event.port}, {"cause", or_empty(event.text)}});
    case LTEA_EVENT_REJECTED:
        return with(common, {{"type", "rejected"}, {"cause", or_empty(event.text)}});
    case LTEA_EVENT_DATAGRAM:
        return to_pdu(event, common);
    case LTEA_EVENT_MAC_PDU:
        return to_pdu(
            event, with(common, {{"direction", event.direction == LTEA_UPLINK ? "up" : "down"}}));
    case LTEA_EVENT_NOTICE:
        break;
    }
    return with(common, {{"type", "notice"}, {"text", or_empty(event.text)}});
}

pmt::pmt_t to_pmt(const ltea_station_status &status)
{
    std::vector<pmt::pmt_t> connections;
    for (const ltea_connection_status &connection : status.connection) {
        if (connection.rnti != 0)
            connections.push_back(to_pmt(connection));
    }
    return make_dict({{"subframes", status.subframes},
                      {"state", status.state ? pmt::intern(status.state) : nullptr},
                      {"clipped_samples", status.clipped_samples},
                      {"shifts_in_use", status.shifts_in_use},
                      {"dl", to_pmt(status.traffic[LTEA_DOWNLINK])},
                      {"ul", to_pmt(status.traffic[LTEA_UPLINK])},
                      {"connections", connections}});
}

} // namespace gr::ltea
