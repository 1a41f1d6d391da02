// OFDM and the channel model, on NumPy arrays and as blocks.
#include "bindings.h"

#include <gnuradio/ltea/fading_channel.h>
#include <gnuradio/ltea/ofdm.h>
#include <gnuradio/ltea/synchroniser.h>

namespace gr::ltea::python
{
namespace
{

ltea_direction direction_from(const std::string &name)
{
    return static_cast<ltea_direction>(choose("direction", name, {"down", "up"}));
}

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

struct fading {
    static fading make(const ltea_cell &cell, const ltea_fading_config &config)
    {
        return {cell, config, make_owned(ltea_fading_create, ltea_fading_destroy, &cell, &config)};
    }

    complex_array execute(const complex_array &samples)
    {
        expect_shape("samples", samples, {config.tx_antennas, ltea_subframe_samples(&cell)});
        complex_array received({config.rx_antennas, ltea_subframe_samples(&cell)});
        std::vector<const gr_complex *> in(config.tx_antennas);
        std::vector<gr_complex *> out(config.rx_antennas);
        for (size_t antenna = 0; antenna < in.size(); antenna++)
            in[antenna] = samples.data(antenna);
        for (size_t antenna = 0; antenna < out.size(); antenna++)
            out[antenna] = received.mutable_data(antenna);
        ltea_fading_execute(object.get(), in.data(), out.data());
        return received;
    }

    void skip(int subframes)
    {
        ltea_fading_skip(object.get(), in_range("subframes", subframes, 0, 1e9));
    }

    complex_array response() const
    {
        complex_array gains(
            {config.tx_antennas, config.rx_antennas, ltea_symbols(&cell), ltea_subcarriers(&cell)});
        ltea_fading_response(object.get(), gains.mutable_data());
        return gains;
    }

    void set_snr(double snr_db) { checked(ltea_fading_set_snr, object.get(), snr_db); }

    ltea_cell cell;
    ltea_fading_config config;
    owner<ltea_fading> object;
};

/// The class and the block take the same arguments.
template <class Class, class Argument>
Class with_fading_arguments(Class bound, const Argument &cell_keyword)
{
    const auto make = [](const ltea_cell &cell, int tx_antennas, int rx_antennas,
                         const std::string &channel, double snr_db, const std::string &correlation,
                         const std::string &direction, int64_t seed, int first_column,
                         int first_row, double cfo_hz, double phase_noise_hz, double iq_gain_db,
                         double iq_phase_deg) {
        ltea_fading_config config{};
        config.tx_antennas = tx_antennas;
        config.rx_antennas = rx_antennas;
        checked(ltea_fading_parse, channel.c_str(), &config);
        config.correlation = static_cast<ltea_correlation>(
            choose("correlation", correlation, {"low", "medium", "high", "xpol_high"}));
        config.direction = direction_from(direction);
        config.snr_db = snr_db;
        config.seed = seed;
        config.first_column = first_column;
        config.first_row = first_row;
        config.cfo_hz = cfo_hz;
        config.phase_noise_hz = phase_noise_hz;
        config.iq_gain_db = iq_gain_db;
        config.iq_phase_deg = iq_phase_deg;
        return Class::type::make(cell, config);
    };
    return bound.def(py::init(make), cell_keyword, "tx_antennas"_a = 1, "rx_antennas"_a = 1,
                     "channel"_a = "EPA5", "snr_db"_a = 30.0, "correlation"_a = "low",
                     "direction"_a = "down", "seed"_a = 0, "first_column"_a = 0, "first_row"_a = 0,
                     "cfo_hz"_a = 0.0, "phase_noise_hz"_a = 0.0, "iq_gain_db"_a = 0.0,
                     "iq_phase_deg"_a = 0.0);
}

} // namespace

void bind_radio(py::module_ &m)
{
    m.def("ofdm_modulate", ofdm_modulate, "cell"_a, "grids"_a, "direction"_a = "down",
          "Grids (antennas, symbols, subcarriers) to one subframe (antennas, samples).");
    m.def("ofdm_demodulate", ofdm_demodulate, "cell"_a, "samples"_a, "direction"_a = "down",
          "advance"_a = int{LTEA_DEFAULT_ADVANCE}, "Undoes ofdm_modulate.");

    with_fading_arguments(py::class_<fading>(m, "Fading", "A seeded MIMO channel with noise."),
                          "cell"_a)
        .def("execute", &fading::execute, "samples"_a,
             "Passes the next subframe, of shape (tx_antennas, samples).")
        .def("skip", &fading::skip, "subframes"_a, "Lets time go by.")
        .def("response", &fading::response,
             "The true channel of the last subframe, of shape (tx_antennas, rx_antennas, symbols, "
             "subcarriers).")
        .def("set_snr", &fading::set_snr, "snr_db"_a);
}

void bind_radio_blocks(py::module_ &m)
{
    block_class<ofdm_modulator>(m, "ofdm_modulator",
                                "Grids to samples: OFDM in the downlink, SC-FDMA in the uplink.")
        .def(py::init([](const ltea_cell &cell, int antennas, const std::string &direction) {
                 return ofdm_modulator::make(cell, antennas, direction_from(direction));
             }),
             cell_argument(), "antennas"_a = 1, "direction"_a = "down");
    block_class<ofdm_demodulator>(
        m, "ofdm_demodulator",
        "Samples, starting with a subframe, to grids. Each transform starts "
        "advance samples early; -1 chooses.")
        .def(py::init([](const ltea_cell &cell, int antennas, const std::string &direction,
                         int64_t first_tti, int advance) {
                 return ofdm_demodulator::make(cell, antennas, direction_from(direction), first_tti,
                                               advance);
             }),
             cell_argument(), "antennas"_a = 1, "direction"_a = "down", "first_tti"_a = 0,
             "advance"_a = int{LTEA_DEFAULT_ADVANCE});
    const block_class<fading_channel> channel(
        m, "fading_channel",
        "A seeded MIMO channel, such as 'awgn', 'EPA5' or 'TDL-C300-70', with noise and a "
        "receiver's carrier offset, phase noise and I/Q imbalance.");
    with_fading_arguments(channel, cell_argument())
        .def("set_snr", &fading_channel::set_snr, "snr_db"_a, "Safe while running.")
        .def("set_channel", &fading_channel::set_channel, "channel"_a,
             "Safe while running. Another Doppler of the same profile goes on without a jump.");

    const cell_monitor::options usual;
    block_class<cell_monitor>(m, "cell_monitor",
                              "Finds every cell in its samples, and decodes MIB, system "
                              "information and the blocks of given UEs.")
        .def(py::init([](double rate, int antennas, const std::vector<ltea_ue_config> &ues,
                         const ltea_cell &settings, int uplink_antennas, bool load, bool measure,
                         bool cancel, double max_offset_hz) {
                 return cell_monitor::make(rate, antennas, ues, settings,
                                           {uplink_antennas, load, measure, cancel, max_offset_hz});
             }),
             "sample_rate"_a = 1.92e6, "antennas"_a = 1, "ues"_a = py::tuple(),
             py::arg_v("settings", config_class("Cell")(), "Cell()"),
             "uplink_antennas"_a = usual.uplink_antennas, "load"_a = usual.load,
             "measure"_a = usual.measure, "cancel"_a = usual.cancel,
             "max_offset_hz"_a = usual.max_offset_hz);
}

} // namespace gr::ltea::python
