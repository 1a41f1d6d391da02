#include <gnuradio/ltea/pusch.h>

#include "core/decoder_block.h"
#include "core/inbox.h"
#include "uplink/sounder.h"
#include "uplink/uplink_tags.h"

#include <cfloat>
#include <cmath>
#include <numeric>

namespace gr::ltea
{
namespace
{

constexpr size_t SINR_VALUES = size_t{LTEA_MAX_UPLINK_LAYERS} * LTEA_MAX_SYMBOLS;

ports symbol_ports(const ltea_cell &cell, size_t ues)
{
    return repeated(codeword_ports(cell, 1, sizeof(gr_complex)).all[0], static_cast<int>(ues));
}

ports cell_ports(const ltea_cell &cell, const std::vector<int> &antennas)
{
    ports all;
    for (const int count : antennas)
        all = all + grid_port(cell, valid_antennas(count));
    return all;
}

pmt::pmt_t measurement_of(const ltea_pusch_plan &plan, const ltea_pusch_detection &detection)
{
    std::vector<pmt::pmt_t> sinr_db(plan.grant.layers);
    for (size_t layer = 0; layer < sinr_db.size(); layer++) {
        const double sum =
            std::accumulate(detection.sinr[layer], detection.sinr[layer] + plan.symbols, 1e-10);
        sinr_db[layer] = pmt::from_double(10 * std::log10(sum / plan.symbols));
    }
    return make_dict({{"rnti", plan.grant.rnti},
                      {"sinr_db", sinr_db},
                      {"power", detection.power},
                      {"noise_power", detection.noise_power},
                      {"delay", detection.delay},
                      {"frequency", detection.frequency}});
}

class pusch_detector_impl final : public pusch_detector
{
public:
    pusch_detector_impl(const ltea_cell &cell, const std::vector<uplink_grant> &grants,
                        const std::vector<int> &antennas, bool standing,
                        const ltea_srs_common &srs_common, const std::vector<ltea_srs_config> &srs)
        : pusch_detector("pusch_detector", cell_ports(cell, antennas),
                         symbol_ports(cell, grants.size())),
          d_cell(cell), d_grants(grants), d_antennas(antennas), d_standing(standing),
          d_detector(make_owned(ltea_pusch_detector_create, ltea_pusch_detector_destroy, &cell,
                                std::accumulate(antennas.begin(), antennas.end(), 0)))
    {
        checked(ltea_pusch_detector_set_cells, d_detector.get(), antennas.data(),
                static_cast<int>(antennas.size()));
        if (!srs.empty())
            d_sounder.emplace(cell, grants, std::accumulate(antennas.begin(), antennas.end(), 0),
                              srs_common, srs);
        if (standing) {
            const std::vector<ltea_pusch_plan> plans = plans_of(grants, 0);
            checked(ltea_shifts_check, plans.data(), static_cast<int>(plans.size()));
        }
        listen(d_granted_port, [this](const pmt::pmt_t &message) { d_granted.put(message); });
    }

private:
    std::vector<ltea_pusch_plan> plans_of(const std::vector<uplink_grant> &grants, int tti) const
    {
        in_range("the number of grants", grants.size(), 0, LTEA_MAX_GRANTS);
        return transformed(grants, [&](const uplink_grant &g) { return g.plan(d_cell, tti); });
    }

    const gr_complex *all_antennas(const subframe &s)
    {
        if (d_antennas.size() == 1)
            return s.input<gr_complex>(0);
        d_grids.clear();
        for (size_t i = 0; i < d_antennas.size(); i++)
            std::copy_n(s.input<gr_complex>(i), d_antennas[i] * ltea_grid_size(&d_cell),
                        std::back_inserter(d_grids));
        return d_grids.data();
    }

    /// A UE without an output is detected all the same, so that it does not disturb the others.
    gr_complex *symbols_for(subframe &s, const ltea_pusch_plan &plan, size_t index)
    {
        for (size_t ue = 0; ue < d_grants.size(); ue++) {
            if (d_grants[ue].rnti == plan.grant.rnti) {
                s.out[ue].length = symbol_count(plan);
                return s.output<gr_complex>(ue);
            }
        }
        d_unwanted.at(index).resize(symbol_count(plan));
        return d_unwanted.at(index).data();
    }

    outcome process(subframe &s) override
    {
        catch_up(d_granted_port); // the message left before the DCIs did
        while (const pmt::pmt_t message = d_granted.take(s.tti)) {
            if (tti_of(message) == s.tti)
                s.tag = with(s.tag, {{"uplink_grants", list_in(message, "uplink_grants")}});
            else
                drop("the grants of tti " + std::to_string(tti_of(message)) + " came too late");
        }
        if (d_standing && !lookup(s.tag, "uplink_grants"))
            s.tag = with_uplink_grants(s.tag, d_grants);
        const std::vector<ltea_pusch_plan> plans =
            plans_of(uplink_grants_of(s.tag), s.wrapped_tti());
        std::vector<ltea_pusch_detection> detections(plans.size());
        for (size_t i = 0; i < plans.size(); i++)
            detections[i].symbols = symbols_for(s, plans[i], i);
        const gr_complex *grids = all_antennas(s);
        checked(ltea_pusch_detect, d_detector.get(), plans.data(), static_cast<int>(plans.size()),
                grids, detections.data());

        std::vector<pmt::pmt_t> measurements;
        pmt::pmt_t sinr = pmt::make_dict();
        for (size_t i = 0; i < plans.size(); i++) {
            measurements.push_back(measurement_of(plans[i], detections[i]));
            sinr = pmt::dict_add(sinr, pmt::from_long(plans[i].grant.rnti),
                                 pmt::init_f32vector(SINR_VALUES, detections[i].sinr[0]));
        }
        s.tag = with(s.tag, {{"sinr", sinr}});
        const pmt::pmt_t message = make_dict({{"tti", s.tti}, {"ues", measurements}});
        message_port_pub(
            d_port, d_sounder
                        ? with(message, {{"soundings", d_sounder->measure(s.wrapped_tti(), grids)}})
                        : message);
        return outcome::done;
    }

    const pmt::pmt_t d_port = message_output(*this, "measurements");
    const pmt::pmt_t d_granted_port = pmt::intern("granted");
    inbox d_granted{0};
    const ltea_cell d_cell;
    const std::vector<uplink_grant> d_grants;
    const std::vector<int> d_antennas;
    const bool d_standing;
    const owner<ltea_pusch_detector> d_detector;
    std::optional<sounder> d_sounder;
    std::vector<gr_complex> d_grids;
    std::array<std::vector<gr_complex>, LTEA_MAX_GRANTS> d_unwanted;
};

class pusch_decoder_impl final : public decoder_block<pusch_decoder>
{
public:
    pusch_decoder_impl(const ltea_cell &cell, const uplink_grant &grant, int max_iterations,
                       int max_transmissions)
        : decoder_block("pusch_decoder", symbol_ports(cell, 1),
                        optional(codeword_ports(cell, LTEA_MAX_CODEWORDS, 1) + uci_port(grant))),
          d_cell(cell), d_made_for(grant),
          d_decoder(
              make_owned(ltea_pusch_decoder_create, ltea_pusch_decoder_destroy, max_iterations)),
          d_harq(make_owned(ltea_harq_rx_create, ltea_harq_rx_destroy, &cell, max_transmissions))
    {
    }

private:
    ltea_pusch_detection detection_in(const subframe &s, const ltea_pusch_plan &plan) const
    {
        expect_length(s, 0, symbol_count(plan));
        expect_dict(require(s.tag, "sinr"), "sinr");
        const pmt::pmt_t sinr =
            pmt::dict_ref(require(s.tag, "sinr"), pmt::from_long(d_made_for.rnti), pmt::PMT_NIL);
        if (!pmt::is_f32vector(sinr) || pmt::length(sinr) != SINR_VALUES)
            throw std::invalid_argument("the tag's sinr is not from a PUSCH detector");
        ltea_pusch_detection detection{};
        detection.symbols =
            const_cast<gr_complex *>(s.input<gr_complex>(0)); // the decoder only reads
        std::memcpy(detection.sinr, pmt::f32vector_elements(sinr).data(), sizeof detection.sinr);
        for (const float value : pmt::f32vector_elements(sinr))
            in_range("sinr", value, 0, FLT_MAX);
        return detection;
    }

    void deliver(subframe &s, const uplink_grant &g, const ltea_uci &uci)
    {
        auto *out = s.output<uint8_t>(LTEA_MAX_CODEWORDS);
        const auto field = [&](const uint8_t *bits, int count, bool heard) {
            std::copy_n(bits, heard ? count : 0, std::exchange(out, out + count));
            return pmt::init_u8vector(heard ? count : 0, bits);
        };
        message_port_pub(d_port, make_dict({{"tti", s.tti},
                                            {"rnti", g.rnti},
                                            {"ack", field(uci.ack, g.ack_bits, uci.ack_present)},
                                            {"ri", field(uci.ri, g.ri_bits, true)},
                                            {"cqi", field(uci.cqi, g.cqi_bits, uci.cqi_ok)}}));
    }

    void decode(subframe &s, const uplink_grant &g)
    {
        expect_uci_sizes(g, d_made_for);
        const ltea_pusch_plan plan = g.plan(d_cell, s.wrapped_tti());
        const ltea_pusch_detection detection = detection_in(s, plan);
        harq_results results{};
        ltea_uci uci;
        checked(ltea_harq_rx_pusch, d_harq.get(), s.tti, d_decoder.get(), &plan, &detection, &uci,
                results.data());
        if (g.data)
            write_blocks(s, g.rnti, g.codewords, results.data());
        if (g.uci_bits() > 0)
            deliver(s, g, uci);
    }

    outcome process(subframe &s) override
    {
        if (d_made_for.uci_bits() > 0)
            std::fill_n(s.output<uint8_t>(LTEA_MAX_CODEWORDS), d_made_for.uci_bits(), NO_BIT);
        if (const std::optional<uplink_grant> g = uplink_grant_of(s.tag, d_made_for.rnti))
            decode(s, *g);
        ltea_harq_rx_advance(d_harq.get(), s.tti);
        end_subframe(s, d_harq.get());
        s.tag = without(s.tag, {"sinr", "uplink_grants"});
        return outcome::done;
    }

    const pmt::pmt_t d_port = message_output(*this, "uci");
    const ltea_cell d_cell;
    const uplink_grant d_made_for;
    const owner<ltea_pusch_decoder> d_decoder;
    const owner<ltea_harq_rx> d_harq;
};

} // namespace

pusch_detector::sptr pusch_detector::make(const ltea_cell &cell,
                                          const std::vector<uplink_grant> &grants,
                                          const std::vector<int> &antennas, bool standing)
{
    return make(cell, grants, antennas, standing, {}, {});
}

pusch_detector::sptr pusch_detector::make(const ltea_cell &cell,
                                          const std::vector<uplink_grant> &grants,
                                          const std::vector<int> &antennas, bool standing,
                                          const ltea_srs_common &srs_common,
                                          const std::vector<ltea_srs_config> &srs)
{
    return gnuradio::make_block_sptr<pusch_detector_impl>(cell, valid(cell, grants), antennas,
                                                          standing, srs_common, srs);
}

pusch_decoder::sptr pusch_decoder::make(const ltea_cell &cell, const uplink_grant &grant,
                                        int max_iterations, int max_transmissions)
{
    return gnuradio::make_block_sptr<pusch_decoder_impl>(cell, valid(cell, grant), max_iterations,
                                                         max_transmissions);
}

} // namespace gr::ltea
