// PUCCH on one PRB pair. The C library works on a cell's grid, so the pair is cut from that of the
// narrowest cell, always in subframe 0. Each round thus stands alone.
#include <gnuradio/ltea/pucch.h>

#include "plain/plain_block.h"
#include "uplink/pucch_ues.h"

namespace gr::ltea
{
namespace
{

constexpr int PAIR_RES = LTEA_MAX_SYMBOLS * LTEA_PRB_SUBCARRIERS;

struct pair_in_cell {
    pair_in_cell(const pucch_pair &pair, bool with_cqi) : ues(pair.ues)
    {
        cell.n_prb = ltea_bandwidth_prbs(0);
        cell.cell_id = pair.cell_id;
        cell.pucch_scheme = pair.scheme;
        cell.pucch_delta_shift = pair.delta_shift;
        cell.pucch_n_rb2 = with_cqi;
        for (const ltea_pucch_ue &ue : ues) {
            if (ltea_pucch_has_cqi(ue.format) != with_cqi)
                throw std::invalid_argument(with_cqi ? "format must be 2, 2a or 2b for CQI"
                                                     : "format must be 1, 1a, 1b or 3 for ACK");
            if (ue.sortd)
                throw std::invalid_argument("SORTD needs a cell; a plain stream has one port");
        }
        for (const ltea_pucch_ue &ue : valid_ues(cell, ues)) {
            ltea_pucch_place place;
            checked(ltea_pucch_place_of, &cell, &ue, 0, &place);
            if (place.block != 0)
                throw std::invalid_argument("resource " + std::to_string(ue.resource) +
                                            " lies beyond the one PRB pair of a plain stream");
        }
        checked(ltea_pucch_prbs, &cell, ues.data(), prbs);
    }

    /// Where a symbol of the pair begins in the grid.
    int place_of(int symbol) const
    {
        return symbol * ltea_subcarriers(&cell) +
               prbs[symbol / LTEA_SLOT_SYMBOLS] * LTEA_PRB_SUBCARRIERS;
    }

    ltea_cell cell = ltea_cell_default();
    ue_list ues;
    int prbs[2]{};
};

template <class Interface, bool with_cqi>
class modulator final : public plain_block<Interface>
{
public:
    modulator(const std::string &name, const pair_in_cell &pair)
        : plain_block<Interface>(name, ack_and_cqi_ports(pair.ues, with_cqi),
                                 complex_streams(1, PAIR_RES)),
          d_pair(pair), d_grid(ltea_grid_size(&pair.cell))
    {
    }

private:
    void work_on(int rounds, const gr_vector_const_void_star &inputs,
                 const gr_vector_void_star &outputs) override
    {
        const bool with_ack = inputs.size() > with_cqi;
        const auto *acks = static_cast<const int16_t *>(inputs.front());
        const auto *cqis = static_cast<const int16_t *>(inputs.back());
        auto *out = static_cast<gr_complex *>(outputs[0]);
        for (int round = 0; round < rounds; round++) {
            std::fill(d_grid.begin(), d_grid.end(), 0);
            for (const ltea_pucch_ue &ue : d_pair.ues) {
                ltea_error error;
                if (!ltea_pucch_modulate(&d_pair.cell, &ue, 0, with_ack ? *acks++ : int{LTEA_DTX},
                                         with_cqi ? *cqis++ : int{LTEA_DTX}, d_grid.data(), &error))
                    this->drop("resource " + std::to_string(ue.resource) + ": " + error.message);
            }
            for (int symbol = 0; symbol < LTEA_MAX_SYMBOLS; symbol++)
                out = std::copy_n(&d_grid[d_pair.place_of(symbol)], LTEA_PRB_SUBCARRIERS, out);
        }
    }

    const pair_in_cell d_pair;
    std::vector<gr_complex> d_grid;
};

template <class Interface, bool with_cqi>
class demodulator final : public plain_block<Interface>
{
public:
    demodulator(const std::string &name, const pair_in_cell &pair, int antennas, double false_alarm)
        : plain_block<Interface>(name, complex_streams(valid_antennas(antennas), PAIR_RES),
                                 ack_and_cqi_ports(pair.ues, with_cqi)),
          d_pair(pair), d_grids(static_cast<size_t>(antennas) * ltea_grid_size(&pair.cell)),
          d_results(pair.ues.size()),
          d_receiver(make_owned(ltea_pucch_receiver_create, ltea_pucch_receiver_destroy, &pair.cell,
                                antennas, false_alarm))
    {
    }

private:
    void work_on(int rounds, const gr_vector_const_void_star &inputs,
                 const gr_vector_void_star &outputs) override
    {
        const bool with_ack = outputs.size() > with_cqi;
        auto *acks = static_cast<int16_t *>(outputs.front());
        auto *cqis = static_cast<int16_t *>(outputs.back());
        for (size_t round = 0; round < static_cast<size_t>(rounds); round++) {
            for (size_t antenna = 0; antenna < inputs.size(); antenna++) {
                const auto *in =
                    static_cast<const gr_complex *>(inputs[antenna]) + round * PAIR_RES;
                gr_complex *grid = &d_grids[antenna * ltea_grid_size(&d_pair.cell)];
                for (int symbol = 0; symbol < LTEA_MAX_SYMBOLS;
                     symbol++, in += LTEA_PRB_SUBCARRIERS)
                    std::copy_n(in, LTEA_PRB_SUBCARRIERS, grid + d_pair.place_of(symbol));
            }
            checked(ltea_pucch_receive, d_receiver.get(), d_pair.ues.data(),
                    static_cast<int>(d_pair.ues.size()), 0, d_grids.data(), d_results.data());
            for (const ltea_pucch_result &result : d_results) {
                if (with_ack)
                    *acks++ = static_cast<int16_t>(result.ack);
                if (with_cqi)
                    *cqis++ = static_cast<int16_t>(result.cqi);
            }
        }
    }

    const pair_in_cell d_pair;
    std::vector<gr_complex> d_grids;
    std::vector<ltea_pucch_result> d_results;
    owner<ltea_pucch_receiver> d_receiver;
};

} // namespace

pucch_ack_modulator::sptr pucch_ack_modulator::make_plain(const pucch_pair &pair)
{
    return gnuradio::make_block_sptr<modulator<pucch_ack_modulator, false>>(
        "pucch_ack_modulator", pair_in_cell(pair, false));
}

pucch_cqi_modulator::sptr pucch_cqi_modulator::make_plain(const pucch_pair &pair)
{
    return gnuradio::make_block_sptr<modulator<pucch_cqi_modulator, true>>(
        "pucch_cqi_modulator", pair_in_cell(pair, true));
}

pucch_ack_demodulator::sptr pucch_ack_demodulator::make_plain(const pucch_pair &pair, int antennas,
                                                              double false_alarm)
{
    return gnuradio::make_block_sptr<demodulator<pucch_ack_demodulator, false>>(
        "pucch_ack_demodulator", pair_in_cell(pair, false), antennas, false_alarm);
}

pucch_cqi_demodulator::sptr pucch_cqi_demodulator::make_plain(const pucch_pair &pair, int antennas,
                                                              double false_alarm)
{
    return gnuradio::make_block_sptr<demodulator<pucch_cqi_demodulator, true>>(
        "pucch_cqi_demodulator", pair_in_cell(pair, true), antennas, false_alarm);
}

} // namespace gr::ltea
