#include <gnuradio/ltea/ofdm.h>

#include "core/streams.h"

namespace gr::ltea
{
namespace
{

class ofdm_modulator_impl final : public ofdm_modulator
{
public:
    ofdm_modulator_impl(const ltea_cell &cell, int antennas, ltea_direction direction)
        : ofdm_modulator("ofdm_modulator", grid_port(cell, antennas), sample_ports(cell, antennas)),
          d_grid_size(ltea_grid_size(&cell)),
          d_ofdm(make_owned(ltea_ofdm_create, ltea_ofdm_destroy, &cell, direction,
                            LTEA_DEFAULT_ADVANCE))
    {
    }

private:
    outcome process(subframe &s) override
    {
        for (size_t antenna = 0; antenna < s.out.size(); antenna++)
            ltea_ofdm_modulate(d_ofdm.get(), s.input<gr_complex>(0) + antenna * d_grid_size,
                               s.output<gr_complex>(antenna));
        return outcome::done;
    }

    const size_t d_grid_size;
    const owner<ltea_ofdm> d_ofdm;
};

class ofdm_demodulator_impl final : public ofdm_demodulator
{
public:
    ofdm_demodulator_impl(const ltea_cell &cell, int antennas, ltea_direction direction,
                          int64_t first_tti, int advance)
        : ofdm_demodulator("ofdm_demodulator", sample_ports(cell, antennas),
                           grid_port(cell, antennas), first_tti),
          d_grid_size(ltea_grid_size(&cell)),
          d_ofdm(make_owned(ltea_ofdm_create, ltea_ofdm_destroy, &cell, direction, advance))
    {
    }

private:
    outcome process(subframe &s) override
    {
        for (size_t antenna = 0; antenna < s.in.size(); antenna++)
            ltea_ofdm_demodulate(d_ofdm.get(), s.input<gr_complex>(antenna),
                                 s.output<gr_complex>(0) + antenna * d_grid_size);
        return outcome::done;
    }

    const size_t d_grid_size;
    const owner<ltea_ofdm> d_ofdm;
};

} // namespace

ofdm_modulator::sptr ofdm_modulator::make(const ltea_cell &cell, int antennas,
                                          ltea_direction direction)
{
    return gnuradio::make_block_sptr<ofdm_modulator_impl>(cell, valid_antennas(antennas),
                                                          direction);
}

ofdm_demodulator::sptr ofdm_demodulator::make(const ltea_cell &cell, int antennas,
                                              ltea_direction direction, int64_t first_tti,
                                              int advance)
{
    return gnuradio::make_block_sptr<ofdm_demodulator_impl>(cell, valid_antennas(antennas),
                                                            direction, first_tti, advance);
}

} // namespace gr::ltea
