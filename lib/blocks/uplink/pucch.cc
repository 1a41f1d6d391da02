#include <gnuradio/ltea/pucch.h>

#include "uplink/pucch_ues.h"

#include <set>

namespace gr::ltea
{
namespace
{

template <class Interface, bool with_cqi>
class modulator_impl final : public Interface
{
public:
    modulator_impl(const std::string &name, const ltea_cell &cell, const ue_list &ues,
                   int64_t first_tti)
        : Interface(name, field_ports(ues, with_cqi), grid_port(cell, 1), first_tti), d_cell(cell),
          d_ues(ues)
    {
    }

private:
    subframe_block::outcome process(subframe_block::subframe &s) override
    {
        auto *grid = s.output<gr_complex>(0);
        std::fill_n(grid, ltea_grid_size(&d_cell), 0);
        const bool with_ack = s.in.size() > with_cqi;
        const ue_list ues = as_tagged(d_ues, s.tag);
        for (size_t i = 0; i < ues.size(); i++) {
            const int cqi = with_cqi ? s.input<int16_t>(with_ack)[i] : int{LTEA_DTX};
            const int ack = with_ack ? s.input<int16_t>(0)[i] : int{LTEA_DTX};
            ltea_error error;
            if ((ues[i].resource >= 0 || ack >= 0 || cqi >= 0) &&
                !ltea_pucch_modulate(&d_cell, &ues[i], s.wrapped_tti(), ack, cqi, grid, &error))
                this->drop("tti " + std::to_string(s.tti) + ", UE " + std::to_string(i) + ": " +
                           error.message);
        }
        // Only what the base station knows by itself passes the air.
        const pmt::pmt_t resources = lookup(s.tag, RESOURCES_KEY);
        s.tag = make_dict({{"tti", s.tti}});
        if (resources)
            s.tag = with(s.tag, {{RESOURCES_KEY, resources}});
        return subframe_block::outcome::done;
    }

    const ltea_cell d_cell;
    const ue_list d_ues;
};

template <class Interface, bool with_cqi>
class demodulator_impl final : public Interface
{
public:
    demodulator_impl(const std::string &name, const ltea_cell &cell, const ue_list &ues,
                     int antennas, double false_alarm, ltea_pucch_estimator estimator)
        : Interface(name, grid_port(cell, antennas),
                    optional(repeated(field_port(ues.size()).all[0], 1 + with_cqi))),
          d_cell(cell), d_ues(ues), d_results(ues.size()),
          d_receiver(make_owned(ltea_pucch_receiver_create, ltea_pucch_receiver_destroy, &cell,
                                antennas, false_alarm))
    {
        checked(ltea_pucch_receiver_set_estimator, d_receiver.get(), estimator);
        this->message_port_register_out(d_port);
        this->message_port_register_out(d_search_port);
    }

private:
    void search(const subframe_block::subframe &s, const ue_list &ues)
    {
        std::set<int> blocks;
        for (const ltea_pucch_ue &ue : ues) {
            ltea_pucch_place place;
            checked(ltea_pucch_place_of, &d_cell, &ue, s.wrapped_tti(), &place);
            blocks.insert(place.block);
        }
        for (const int number : blocks) {
            ltea_pucch_usage usage;
            checked(ltea_pucch_search, d_receiver.get(), number, s.wrapped_tti(),
                    s.input<gr_complex>(0), &usage);
            this->message_port_pub(
                d_search_port,
                make_dict({{"tti", s.tti},
                           {"block", number},
                           {"shifts",
                            from_list({members_of(usage.shifts[0]), members_of(usage.shifts[1])})},
                           {"ack_resources",
                            members_of(usage.ack_resources, usage.first_ack_resource)}}));
        }
    }

    subframe_block::outcome process(subframe_block::subframe &s) override
    {
        const ue_list ues = as_tagged(d_ues, s.tag);
        ue_list active;
        std::copy_if(ues.begin(), ues.end(), std::back_inserter(active),
                     [](const ltea_pucch_ue &ue) { return ue.resource >= 0; });
        checked(ltea_pucch_receive, d_receiver.get(), active.data(),
                static_cast<int>(active.size()), s.wrapped_tti(), s.input<gr_complex>(0),
                d_results.data());
        if (this->has_subscriber(d_search_port))
            search(s, active);
        const bool publish = this->has_subscriber(d_port);
        for (size_t i = 0, next = 0; i < ues.size(); i++) {
            const ltea_pucch_result result = ues[i].resource >= 0
                                                 ? d_results[next++]
                                                 : ltea_pucch_result{LTEA_DTX, LTEA_DTX, 0, 0};
            if (with_cqi)
                s.output<int16_t>(1)[i] = static_cast<int16_t>(result.cqi);
            s.output<int16_t>(0)[i] = static_cast<int16_t>(result.ack);
            if (publish)
                this->message_port_pub(d_port, make_dict({{"tti", s.tti},
                                                          {"rnti", d_ues[i].rnti},
                                                          {"resource", ues[i].resource},
                                                          {"ack", result.ack},
                                                          {"cqi", result.cqi},
                                                          {"power", result.power},
                                                          {"noise_power", result.noise_power}}));
        }
        return subframe_block::outcome::done;
    }

    const pmt::pmt_t d_port = pmt::intern("uci");
    const pmt::pmt_t d_search_port = pmt::intern("shifts");
    const ltea_cell d_cell;
    const ue_list d_ues;
    std::vector<ltea_pucch_result> d_results;
    const owner<ltea_pucch_receiver> d_receiver;
};

} // namespace

pucch_ack_modulator::sptr pucch_ack_modulator::make(const ltea_cell &cell, const ue_list &ues,
                                                    int64_t first_tti)
{
    for (const ltea_pucch_ue &ue : ues) {
        if (ltea_pucch_has_cqi(ue.format))
            throw std::invalid_argument("a UE's format carries CQI; for the ACK modulator it must "
                                        "be 1, 1a or 1b");
    }
    return gnuradio::make_block_sptr<modulator_impl<pucch_ack_modulator, false>>(
        "pucch_ack_modulator", cell, valid_ues(cell, ues), first_tti);
}

pucch_cqi_modulator::sptr pucch_cqi_modulator::make(const ltea_cell &cell, const ue_list &ues,
                                                    int64_t first_tti)
{
    return gnuradio::make_block_sptr<modulator_impl<pucch_cqi_modulator, true>>(
        "pucch_cqi_modulator", cell, valid_ues(cell, ues), first_tti);
}

pucch_ack_demodulator::sptr pucch_ack_demodulator::make(const ltea_cell &cell, const ue_list &ues,
                                                        int antennas, double false_alarm,
                                                        ltea_pucch_estimator estimator)
{
    return gnuradio::make_block_sptr<demodulator_impl<pucch_ack_demodulator, false>>(
        "pucch_ack_demodulator", cell, valid_ues(cell, ues), valid_antennas(antennas), false_alarm,
        estimator);
}

pucch_cqi_demodulator::sptr pucch_cqi_demodulator::make(const ltea_cell &cell, const ue_list &ues,
                                                        int antennas, double false_alarm,
                                                        ltea_pucch_estimator estimator)
{
    return gnuradio::make_block_sptr<demodulator_impl<pucch_cqi_demodulator, true>>(
        "pucch_cqi_demodulator", cell, valid_ues(cell, ues), valid_antennas(antennas), false_alarm,
        estimator);
}

} // namespace gr::ltea
