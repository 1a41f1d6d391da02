#include <gnuradio/ltea/pucch.h>

#include "dictionary.h"
#include "streams.h"

#include <algorithm>

namespace gr::ltea
{
namespace
{

using ue_list = std::vector<ltea_pucch_ue>;

const ue_list &valid_ues(const ltea_cell &cell, const ue_list &ues)
{
    checked(ltea_pucch_check, &valid(cell), ues.data(),
            in_range("the number of UEs", static_cast<int>(ues.size()), 1, 4096));
    return ues;
}

template <class Interface, bool with_cqi>
class modulator_impl final : public Interface
{
public:
    modulator_impl(const std::string &name, const ltea_cell &cell, const ue_list &ues,
                   int64_t first_tti)
        : Interface(name, inputs_for(ues), grid_port(cell, 1), first_tti), d_cell(cell), d_ues(ues)
    {
    }

private:
    static ports inputs_for(const ue_list &ues)
    {
        const auto has_ack = [](const ltea_pucch_ue &ue) { return ltea_pucch_has_ack(ue.format); };
        return repeated(field_port(ues.size()).all[0],
                        with_cqi + std::any_of(ues.begin(), ues.end(), has_ack));
    }

    subframe_block::outcome process(subframe_block::subframe &s) override
    {
        auto *grid = s.output<gr_complex>(0);
        std::fill_n(grid, ltea_grid_size(&d_cell), 0);
        const bool with_ack = s.in.size() > with_cqi;
        for (size_t i = 0; i < d_ues.size(); i++) {
            const int cqi = with_cqi ? s.input<int16_t>(with_ack)[i] : int{LTEA_DTX};
            const int ack = with_ack ? s.input<int16_t>(0)[i] : int{LTEA_DTX};
            ltea_error error;
            if (!ltea_pucch_modulate(&d_cell, &d_ues[i], s.wrapped_tti(), ack, cqi, grid, &error))
                this->drop("tti " + std::to_string(s.tti) + ", UE " + std::to_string(i) + ": " +
                           error.message);
        }
        s.tag = make_dict({{"tti", pmt::from_long(s.tti)}}); // nothing but the time passes the air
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
                     int antennas, double false_alarm)
        : Interface(name, grid_port(cell, antennas),
                    optional(repeated(field_port(ues.size()).all[0], 1 + with_cqi))),
          d_ues(ues), d_results(ues.size()),
          d_receiver(make_owned(ltea_pucch_receiver_create, ltea_pucch_receiver_destroy, &cell,
                                antennas, false_alarm))
    {
        this->message_port_register_out(d_port);
    }

private:
    subframe_block::outcome process(subframe_block::subframe &s) override
    {
        checked(ltea_pucch_receive, d_receiver.get(), d_ues.data(), static_cast<int>(d_ues.size()),
                s.wrapped_tti(), s.input<gr_complex>(0), d_results.data());
        const bool publish = this->has_subscriber(d_port);
        for (size_t i = 0; i < d_ues.size(); i++) {
            const ltea_pucch_result &result = d_results[i];
            if (with_cqi)
                s.output<int16_t>(1)[i] = static_cast<int16_t>(result.cqi);
            s.output<int16_t>(0)[i] = static_cast<int16_t>(result.ack);
            if (publish)
                this->message_port_pub(
                    d_port, make_dict({{"tti", pmt::from_long(s.tti)},
                                       {"rnti", pmt::from_long(d_ues[i].rnti)},
                                       {"resource", pmt::from_long(d_ues[i].resource)},
                                       {"ack", pmt::from_long(result.ack)},
                                       {"cqi", pmt::from_long(result.cqi)},
                                       {"power", pmt::from_double(result.power)},
                                       {"noise_power", pmt::from_double(result.noise_power)}}));
        }
        return subframe_block::outcome::done;
    }

    const pmt::pmt_t d_port = pmt::intern("uci");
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
                                                        int antennas, double false_alarm)
{
    return gnuradio::make_block_sptr<demodulator_impl<pucch_ack_demodulator, false>>(
        "pucch_ack_demodulator", cell, valid_ues(cell, ues), valid_antennas(antennas), false_alarm);
}

pucch_cqi_demodulator::sptr pucch_cqi_demodulator::make(const ltea_cell &cell, const ue_list &ues,
                                                        int antennas, double false_alarm)
{
    return gnuradio::make_block_sptr<demodulator_impl<pucch_cqi_demodulator, true>>(
        "pucch_cqi_demodulator", cell, valid_ues(cell, ues), valid_antennas(antennas), false_alarm);
}

} // namespace gr::ltea
