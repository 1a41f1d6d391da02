#include <gnuradio/ltea/pucch.h>

#include "core/function_block.h"
#include "uplink/pucch_ues.h"

#include <set>

namespace gr::ltea
{
namespace
{

template <class Interface, bool with_cqi>
typename Interface::sptr make_modulator(const std::string &name, const ltea_cell &cell,
                                        const ue_list &all, int64_t first_tti)
{
    const ports fields = ack_and_cqi_ports(valid_ues(cell, all), with_cqi);
    const int planes = antenna_ports(all);
    const auto process = [cell, all, planes](auto &block, subframe &s) {
        auto *grid = s.output<gr_complex>(0);
        std::fill_n(grid, planes * ltea_grid_size(&cell), 0);
        const bool with_ack = s.in.size() > with_cqi;
        const ue_list ues = as_tagged(all, s.tag);
        for (size_t i = 0; i < ues.size(); i++) {
            const int cqi = with_cqi ? s.input<int16_t>(with_ack)[i] : int{LTEA_DTX};
            const int ack = with_ack ? s.input<int16_t>(0)[i] : int{LTEA_DTX};
            ltea_error error;
            if ((ues[i].resource >= 0 || ack >= 0 || cqi >= 0) &&
                !ltea_pucch_modulate(&cell, &ues[i], s.wrapped_tti(), ack, cqi, grid, &error))
                block.drop("tti " + std::to_string(s.tti) + ", UE " + std::to_string(i) + ": " +
                           error.message);
        }
        // Only what the base station knows by itself passes the air.
        s.tag = make_dict({{"tti", s.tti},
                           {RESOURCES_KEY, lookup(s.tag, RESOURCES_KEY)},
                           {SECOND_RESOURCES_KEY, lookup(s.tag, SECOND_RESOURCES_KEY)}});
        return outcome::done;
    };
    return make_block<Interface>({name, fields, grid_port(cell, planes), {}, first_tti}, process);
}

/// A message for each resource block of `ues`, with the shifts and the ACK resources in use.
std::vector<pmt::pmt_t> search(ltea_pucch_receiver *receiver, const ltea_cell &cell,
                               const subframe &s, const ue_list &ues)
{
    std::set<int> blocks;
    for (ltea_pucch_ue ue : ues) {
        // The data of format 3 are on no cyclic shift.
        for (int port = 0; ue.format != LTEA_PUCCH_3 && port < (ue.sortd ? 2 : 1); port++) {
            ltea_pucch_place place;
            checked(ltea_pucch_place_of, &cell, &ue, s.wrapped_tti(), &place);
            blocks.insert(place.block);
            std::swap(ue.resource, ue.second_resource);
        }
    }
    return transformed(blocks, [&](int number) {
        ltea_pucch_usage usage;
        checked(ltea_pucch_search, receiver, number, s.wrapped_tti(), s.input<gr_complex>(0),
                &usage);
        const std::vector shifts{members(usage.shifts[0], 0), members(usage.shifts[1], 0)};
        const std::vector<int> acks = members(usage.ack_resources, usage.first_ack_resource);
        return make_dict(
            {{"tti", s.tti}, {"block", number}, {"shifts", shifts}, {"ack_resources", acks}});
    });
}

template <class Interface, bool with_cqi>
typename Interface::sptr make_demodulator(const std::string &name, const ltea_cell &cell,
                                          const ue_list &all, int antennas, double false_alarm,
                                          ltea_pucch_estimator estimator)
{
    const pmt::pmt_t uci = pmt::intern("uci");
    const pmt::pmt_t shifts = pmt::intern("shifts");
    const ports grids = grid_port(cell, valid_antennas(antennas));
    const ports fields = optional(field_ports(valid_ues(cell, all).size(), 1 + with_cqi));
    auto receiver = make_owned(ltea_pucch_receiver_create, ltea_pucch_receiver_destroy, &cell,
                               antennas, false_alarm);
    checked(ltea_pucch_receiver_set_estimator, receiver.get(), estimator);
    std::vector<ltea_pucch_result> results(all.size());
    auto process = [=, receiver = std::move(receiver)](auto &block, subframe &s) mutable {
        const ue_list ues = as_tagged(all, s.tag);
        ue_list active;
        std::copy_if(ues.begin(), ues.end(), std::back_inserter(active),
                     [](const ltea_pucch_ue &ue) { return ue.resource >= 0; });
        checked(ltea_pucch_receive, receiver.get(), active.data(), static_cast<int>(active.size()),
                s.wrapped_tti(), s.input<gr_complex>(0), results.data());
        if (block.has_subscriber(shifts)) {
            for (const pmt::pmt_t &message : search(receiver.get(), cell, s, active))
                block.message_port_pub(shifts, message);
        }
        const bool publish = block.has_subscriber(uci);
        for (size_t i = 0, next = 0; i < ues.size(); i++) {
            const ltea_pucch_result result = ues[i].resource >= 0
                                                 ? results[next++]
                                                 : ltea_pucch_result{LTEA_DTX, LTEA_DTX, 0, 0};
            if (with_cqi)
                s.output<int16_t>(1)[i] = static_cast<int16_t>(result.cqi);
            s.output<int16_t>(0)[i] = static_cast<int16_t>(result.ack);
            if (publish)
                block.message_port_pub(uci, make_dict({{"tti", s.tti},
                                                       {"rnti", ues[i].rnti},
                                                       {"resource", ues[i].resource},
                                                       {"ack", result.ack},
                                                       {"cqi", result.cqi},
                                                       {"power", result.power},
                                                       {"noise_power", result.noise_power}}));
        }
        return outcome::done;
    };
    return make_block<Interface>({name, grids, fields, {uci, shifts}}, std::move(process));
}

} // namespace

pucch_ack_modulator::sptr pucch_ack_modulator::make(const ltea_cell &cell, const ue_list &ues,
                                                    int64_t first_tti)
{
    for (const ltea_pucch_ue &ue : ues) {
        if (ltea_pucch_has_cqi(ue.format))
            throw std::invalid_argument("a UE's format carries CQI; for the ACK modulator it must "
                                        "be 1, 1a, 1b or 3");
    }
    return make_modulator<pucch_ack_modulator, false>("pucch_ack_modulator", cell, ues, first_tti);
}

pucch_cqi_modulator::sptr pucch_cqi_modulator::make(const ltea_cell &cell, const ue_list &ues,
                                                    int64_t first_tti)
{
    return make_modulator<pucch_cqi_modulator, true>("pucch_cqi_modulator", cell, ues, first_tti);
}

pucch_ack_demodulator::sptr pucch_ack_demodulator::make(const ltea_cell &cell, const ue_list &ues,
                                                        int antennas, double false_alarm,
                                                        ltea_pucch_estimator estimator)
{
    return make_demodulator<pucch_ack_demodulator, false>("pucch_ack_demodulator", cell, ues,
                                                          antennas, false_alarm, estimator);
}

pucch_cqi_demodulator::sptr pucch_cqi_demodulator::make(const ltea_cell &cell, const ue_list &ues,
                                                        int antennas, double false_alarm,
                                                        ltea_pucch_estimator estimator)
{
    return make_demodulator<pucch_cqi_demodulator, true>("pucch_cqi_demodulator", cell, ues,
                                                         antennas, false_alarm, estimator);
}

} // namespace gr::ltea
