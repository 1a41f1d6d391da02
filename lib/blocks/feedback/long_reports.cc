#include "feedback/long_reports.h"

#include <numeric>

namespace gr::ltea
{
namespace
{

uplink_grant place_of(const feedback_ue &ue)
{
    uplink_grant g;
    g.rnti = ue.rnti;
    g.prb_start = ue.prb_start;
    g.n_prb = ue.n_prb;
    g.mcs[0] = 0; // QPSK
    return g;
}

/// RI has a place that does not depend on the rank, so that it can be read first.
uplink_grant grant_for(const feedback_ue &ue, const ltea_csi_reporting &reporting, int rank,
                       int ack_bits)
{
    uplink_grant g = place_of(ue);
    g.data = false;
    g.ack_bits = ack_bits;
    g.ri_bits = reporting.config.joint_rank ? 0 : ltea_csi_rank_bits(&reporting);
    g.cqi_bits = ltea_csi_report_bits(&reporting, rank);
    g.least_cqi_bits = ltea_csi_report_bits(&reporting, 1);
    return g;
}

void spell(int field, int count, uint8_t *bits)
{
    for (int i = 0; i < count; i++)
        bits[i] = field >> (count - 1 - i) & 1;
}

int field_of(const uint8_t *bits, int count)
{
    return std::accumulate(bits, bits + count, 0,
                           [](int field, int bit) { return 2 * field + bit; });
}

} // namespace

bool long_report_due(const ltea_csi_reporting &reporting, int tti)
{
    const ltea_csi_config &config = reporting.config;
    return config.subbands && (tti + LTEA_TTI_PERIOD - config.offset) % config.period == 0;
}

void check_long_reports(const ltea_cell &cell, const std::vector<feedback_ue> &ues,
                        const std::vector<ltea_pucch_ue> &pucch)
{
    std::vector<gr_complex> grid(ltea_grid_size(&cell));
    for (const ltea_pucch_ue &channel : pucch)
        checked(ltea_pucch_modulate, &cell, &channel, 0, 0, 0, grid.data());
    std::vector<bool> taken(cell.n_prb);
    for (size_t i = 0; i < grid.size(); i++) {
        if (std::norm(grid[i]) > 0)
            taken[i / LTEA_PRB_SUBCARRIERS % cell.n_prb] = true;
    }
    for (const feedback_ue &ue : ues) {
        place_of(ue).plan(cell, 0);
        for (int prb = ue.prb_start; prb < ue.prb_start + ue.n_prb; prb++) {
            if (taken[prb])
                throw std::invalid_argument(
                    "the reports of RNTI " + std::to_string(ue.rnti) + " need PRB " +
                    std::to_string(prb) + ", which PUCCH or another UE has; change its prb_start");
            taken[prb] = true;
        }
    }
}

void long_report_sender::send(const ltea_cell &cell, const feedback_ue &ue,
                              const ltea_csi_reporting &reporting, int tti, const ltea_csi &csi,
                              int ack, int ack_bits, gr_complex *grid)
{
    ltea_uci uci{};
    const int rank = ltea_csi_pack_best(&reporting, &csi, uci.cqi);
    const ltea_pusch_plan plan = grant_for(ue, reporting, rank, ack_bits).plan(cell, tti);
    spell(rank - 1, plan.grant.ri_bits, uci.ri);
    uci.ack_present = in_range("the ACK field", ack, LTEA_DTX, (1 << ack_bits) - 1) != LTEA_DTX;
    spell(std::max(ack, 0), ack_bits, uci.ack);
    const std::array<const uint8_t *, LTEA_MAX_CODEWORDS> no_data{};
    checked(ltea_pusch_modulate, d_modulator.get(), &plan, no_data.data(), &uci, grid);
    ltea_uplink_dmrs_generate(&plan, grid);
}

long_report_receiver::long_report_receiver(const ltea_cell &cell, int antennas)
    : d_cell(cell), d_detector(make_owned(ltea_pusch_detector_create, ltea_pusch_detector_destroy,
                                          &cell, antennas)),
      d_decoder(make_owned(ltea_pusch_decoder_create, ltea_pusch_decoder_destroy, 1)),
      d_symbols(ltea_grid_size(&cell))
{
}

long_report_receiver::result long_report_receiver::receive(const feedback_ue &ue,
                                                           const ltea_csi_reporting &reporting,
                                                           int tti, int ack_bits,
                                                           const gr_complex *grids)
{
    ltea_pusch_plan plan = grant_for(ue, reporting, 1, ack_bits).plan(d_cell, tti);
    ltea_pusch_detection detection{};
    detection.symbols = d_symbols.data();
    checked(ltea_pusch_detect, d_detector.get(), &plan, 1, grids, &detection);
    ltea_uci uci;
    checked(ltea_pusch_decode, d_decoder.get(), &plan, &detection, nullptr, nullptr, nullptr, &uci);
    result heard{uci.ack_present ? field_of(uci.ack, ack_bits) : int{LTEA_DTX}, std::nullopt};
    const int rank = 1 + field_of(uci.ri, plan.grant.ri_bits);
    if (rank > std::min(reporting.ports, reporting.config.max_rank))
        return heard;
    if (rank > 1) {
        plan = grant_for(ue, reporting, rank, ack_bits).plan(d_cell, tti);
        checked(ltea_pusch_decode, d_decoder.get(), &plan, &detection, nullptr, nullptr, nullptr,
                &uci);
    }
    ltea_csi_report report;
    if (uci.cqi_ok && ltea_csi_unpack(&reporting, rank, uci.cqi, &report, nullptr))
        heard.report = report;
    return heard;
}

} // namespace gr::ltea
