// OFDM and the channel model on NumPy arrays.
#include "bindings.h"

#include <ltea/ofdm.h>

namespace gr::ltea::python
{
namespace
{

complex_array ofdm_modulate(const ltea_cell &cell, const complex_array &grids,
                            const std::string &direction)
{
    const auto ofdm = make_owned(ltea_ofdm_create, ltea_ofdm_destroy, &cell,
                                 direction_from(direction), LTEA_DEFAULT_ADVANCE);
    complex_array samples({antennas_of(cell, grids), ltea_subframe_samples(&cell)});
    for (int antenna = 0; antenna < grids.shape(0); antenna++)
        ltea_ofdm_modulate(ofdm.get(), grids.data(antenna), samples.mutable_data(antenna));
    return samples;
}

complex_array ofdm_demodulate(const ltea_cell &cell, const complex_array &samples,
                              const std::string &direction, int advance)
{
    const auto ofdm =
        make_owned(ltea_ofdm_create, ltea_ofdm_destroy, &cell, direction_from(direction), advance);
    expect_shape("samples", samples, {ANY, ltea_subframe_samples(&cell)});
    complex_array grids(grids_shape(cell, samples.shape(0)));
    for (int antenna = 0; antenna < samples.shape(0); antenna++)
        ltea_ofdm_demodulate(ofdm.get(), samples.data(antenna), grids.mutable_data(antenna));
    return grids;
}

class fading
{
public:
    fading(const ltea_cell &cell, const ltea_fading_config &config)
        : d_config(config), d_samples(ltea_subframe_samples(&cell)), d_grid(grids_shape(cell, 1)),
          d_object(make_owned(ltea_fading_create, ltea_fading_destroy, &cell, &config))
    {
    }

    complex_array execute(const complex_array &samples)
    {
        expect_shape("samples", samples, {d_config.tx_antennas, d_samples});
        complex_array received({d_config.rx_antennas, d_samples});
        std::vector<const gr_complex *> in(d_config.tx_antennas);
        std::vector<gr_complex *> out(d_config.rx_antennas);
        for (size_t antenna = 0; antenna < in.size(); antenna++)
            in[antenna] = samples.data(antenna);
        for (size_t antenna = 0; antenna < out.size(); antenna++)
            out[antenna] = received.mutable_data(antenna);
        ltea_fading_execute(d_object.get(), in.data(), out.data());
        return received;
    }

    void skip(int subframes)
    {
        ltea_fading_skip(d_object.get(), in_range("subframes", subframes, 0, 1e9));
    }

    complex_array response() const
    {
        complex_array gains({py::ssize_t{d_config.tx_antennas}, py::ssize_t{d_config.rx_antennas},
                             d_grid[1], d_grid[2]});
        ltea_fading_response(d_object.get(), gains.mutable_data());
        return gains;
    }

    void set_snr(double snr_db) { checked(ltea_fading_set_snr, d_object.get(), snr_db); }

private:
    ltea_fading_config d_config;
    int d_samples;
    std::vector<py::ssize_t> d_grid;
    owner<ltea_fading> d_object;
};

} // namespace

void bind_radio(py::module_ &m)
{
    m.def("ofdm_modulate", ofdm_modulate, "cell"_a, "grids"_a, "direction"_a = "down",
          "Grids (antennas, symbols, subcarriers) to one subframe (antennas, samples).");
    m.def("ofdm_demodulate", ofdm_demodulate, "cell"_a, "samples"_a, "direction"_a = "down",
          "advance"_a = int{LTEA_DEFAULT_ADVANCE}, "Undoes ofdm_modulate.");

    py::class_<fading>(m, "Fading", "A seeded MIMO channel with noise.")
        .def(py::init([](const ltea_cell &cell, int tx_antennas, int rx_antennas,
                         const std::string &channel, double snr_db, const std::string &correlation,
                         const std::string &direction, int64_t seed, int first_column) {
                 return fading(cell, fading_from(tx_antennas, rx_antennas, channel, snr_db,
                                                 correlation, direction, seed, first_column));
             }),
             "cell"_a, "tx_antennas"_a = 1, "rx_antennas"_a = 1, "channel"_a = "EPA5",
             "snr_db"_a = 30.0, "correlation"_a = "low", "direction"_a = "down", "seed"_a = 0,
             "first_column"_a = 0)
        .def("execute", &fading::execute, "samples"_a,
             "Passes the next subframe, of shape (tx_antennas, samples).")
        .def("skip", &fading::skip, "subframes"_a, "Lets time go by.")
        .def("response", &fading::response,
             "The true channel of the last subframe, of shape (tx_antennas, rx_antennas, symbols, "
             "subcarriers).")
        .def("set_snr", &fading::set_snr, "snr_db"_a);
}

} // namespace gr::ltea::python
