#include <gnuradio/ltea/ofdm.h>

#include "core/function_block.h"

namespace gr::ltea
{

ofdm_modulator::sptr ofdm_modulator::make(const ltea_cell &cell, int antennas,
                                          ltea_direction direction)
{
    const ports samples = sample_ports(cell, antennas);
    auto ofdm =
        make_owned(ltea_ofdm_create, ltea_ofdm_destroy, &cell, direction, LTEA_DEFAULT_ADVANCE);
    auto process = [size = ltea_grid_size(&cell), ofdm = std::move(ofdm)](auto &, subframe &s) {
        for (size_t antenna = 0; antenna < s.out.size(); antenna++)
            ltea_ofdm_modulate(ofdm.get(), s.input<gr_complex>(0) + antenna * size,
                               s.output<gr_complex>(antenna));
        return outcome::done;
    };
    return make_block<ofdm_modulator>({"ofdm_modulator", grid_port(cell, antennas), samples},
                                      std::move(process));
}

ofdm_demodulator::sptr ofdm_demodulator::make(const ltea_cell &cell, int antennas,
                                              ltea_direction direction, int64_t first_tti,
                                              int advance)
{
    const ports samples = sample_ports(cell, antennas);
    auto ofdm = make_owned(ltea_ofdm_create, ltea_ofdm_destroy, &cell, direction, advance);
    auto process = [size = ltea_grid_size(&cell), ofdm = std::move(ofdm)](auto &, subframe &s) {
        for (size_t antenna = 0; antenna < s.in.size(); antenna++)
            ltea_ofdm_demodulate(ofdm.get(), s.input<gr_complex>(antenna),
                                 s.output<gr_complex>(0) + antenna * size);
        return outcome::done;
    };
    return make_block<ofdm_demodulator>(
        {"ofdm_demodulator", samples, grid_port(cell, antennas), {}, first_tti},
        std::move(process));
}

} // namespace gr::ltea
