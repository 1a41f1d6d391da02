#include "radios.h"

#include "bindings.h"

#include <gnuradio/ltea/radio.h>

namespace gr::ltea::python
{
namespace
{

constexpr double MAX_TIMEOUT = 1e6;

void raise_failure(const radio &r)
{
    if (!r.failure().empty()) {
        PyErr_SetString(PyExc_OSError, r.failure().c_str());
        throw py::error_already_set();
    }
}

complex_array receive(radio &r, int most, double timeout)
{
    in_range("most", most, 1, 1 << 26);
    in_range("timeout", timeout, 0, MAX_TIMEOUT);
    const int antennas = valid_antennas(r.rx_antennas());
    complex_array samples(std::vector<py::ssize_t>{antennas, most});
    std::array<gr_complex *, LTEA_MAX_ANTENNAS> rows{};
    for (int a = 0; a < antennas; a++)
        rows.at(a) = samples.mutable_data(a);
    int count = 0;
    {
        const py::gil_scoped_release unlocked;
        count = std::max(r.receive(rows.data(), most, timeout), 0);
    }
    raise_failure(r);
    complex_array received(std::vector<py::ssize_t>{antennas, count});
    for (int a = 0; a < antennas && count > 0; a++)
        std::copy_n(rows.at(a), count, received.mutable_data(a));
    return received;
}

int transmit(radio &r, const complex_array &samples, double timeout)
{
    in_range("timeout", timeout, 0, MAX_TIMEOUT);
    expect_shape("samples", samples, {valid_antennas(r.tx_antennas()), ANY});
    int count = static_cast<int>(std::min<py::ssize_t>(samples.shape(1), INT_MAX));
    if (count > 0) {
        std::array<const gr_complex *, LTEA_MAX_ANTENNAS> rows{};
        for (int a = 0; a < r.tx_antennas(); a++)
            rows.at(a) = samples.data(a);
        const py::gil_scoped_release unlocked;
        count = std::max(r.transmit(rows.data(), count, timeout), 0);
    }
    raise_failure(r);
    return count;
}

py::dict counters(const radio &r)
{
    const radio_counters c = r.counters();
    return py::dict("late_subframes"_a = c.late_subframes, "underflows"_a = c.underflows,
                    "overflows"_a = c.overflows, "lost_samples"_a = c.lost_samples,
                    "restarts"_a = c.restarts);
}

radio::sptr soapy_radio(const std::string &device, double rate, int rx_antennas, int tx_antennas,
                        double rx_frequency, double tx_frequency, std::optional<double> rx_gain,
                        std::optional<double> tx_gain, const std::string &rx_antenna,
                        const std::string &tx_antenna, double bandwidth, bool agc,
                        const std::string &clock_source, const std::string &time_source,
                        const std::string &stream_args, double tx_delay_us, double timeout)
{
    return make_soapy_radio({device,
                             rate,
                             {rx_antennas, rx_frequency, rx_gain, rx_antenna},
                             {tx_antennas, tx_frequency, tx_gain, tx_antenna},
                             bandwidth,
                             agc,
                             clock_source,
                             time_source,
                             stream_args,
                             {tx_delay_us, timeout}});
}

template <class Block>
void bind_block(py::module_ &m, const char *name, const char *doc, const char *dropped)
{
    py::class_<Block, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<Block>>(m, name,
                                                                                          doc)
        .def(py::init(&Block::make), "radio"_a = py::none(), "antennas"_a = 0)
        .def("dropped", &Block::dropped, dropped);
}

} // namespace

void bind_radios(py::module_ &m)
{
    const py::call_guard<py::gil_scoped_release> unlocked;
    py::class_<radio, radio::sptr>(
        m, "radio_device",
        "Two streams without gaps, in which sample n of both is the same instant. Give it to "
        "radio_source and radio_sink, or call start, receive, transmit and stop.")
        .def("start", &radio::start, unlocked)
        .def("stop", &radio::stop, unlocked)
        .def("receive", receive, "most"_a, "timeout"_a = 0.1,
             "The next samples as (antennas, samples), with none if the timeout has passed.")
        .def("transmit", transmit, "samples"_a, "timeout"_a = 0.1,
             "Returns how many of the (antennas, samples) it took before the timeout.")
        .def("tune", &radio::tune, "frequency"_a, unlocked,
             "Moves the receive carrier while stopped.")
        .def("rate", &radio::rate, "In Hz, as the device has rounded it.")
        .def("rx_antennas", &radio::rx_antennas)
        .def("tx_antennas", &radio::tx_antennas)
        .def("connected", &radio::connected, "Whether the device or the peer is there.")
        .def("counters", counters, "Totals of late subframes, underflows, overflows and restarts.")
        .def("failure", &radio::failure, "Why it has stopped working, or an empty string.")
        .def("check", raise_failure, "Raises that failure as an OSError, if there is one.");
    m.def(
        "zmq_radio",
        [](const std::vector<std::string> &tx, const std::vector<std::string> &rx, double rate,
           const std::string &absent) {
            return make_zmq_radio(tx, rx, rate, choose("absent", absent, {"wait", "zeros"}) == 1);
        },
        "tx"_a, "rx"_a, "rate"_a, "absent"_a = "wait",
        "The ZeroMQ radio of srsRAN 4G. It binds the addresses tx and connects to rx, one for "
        "each antenna. An absent peer stops time, or with absent='zeros' is silence.");
    m.attr("HAS_SOAPY") = has_soapy();
    const radio_timing timing;
    m.def("soapy_radio", soapy_radio, "device"_a, "rate"_a, "rx_antennas"_a = 1,
          "tx_antennas"_a = 0, "rx_frequency"_a = 0.0, "tx_frequency"_a = 0.0,
          "rx_gain"_a = py::none(), "tx_gain"_a = py::none(), "rx_antenna"_a = "",
          "tx_antenna"_a = "", "bandwidth"_a = 0.0, "agc"_a = false, "clock_source"_a = "",
          "time_source"_a = "", "stream_args"_a = "", "tx_delay_us"_a = timing.tx_delay_us,
          "timeout"_a = timing.timeout,
          "A SoapySDR device, such as 'driver=lime', which transmits by its time stamps. It fails "
          "if it is silent for `timeout` seconds.");
    m.def(
        "tagged_radio",
        [](double rate, int rx_antennas, int tx_antennas, double tx_delay_us, double timeout,
           bool real_time) {
            return make_tagged_radio(rate, rx_antennas, tx_antennas, {tx_delay_us, timeout},
                                     real_time);
        },
        "rate"_a, "rx_antennas"_a = 1, "tx_antennas"_a = 0, "tx_delay_us"_a = timing.tx_delay_us,
        "timeout"_a = timing.timeout, "real_time"_a = true,
        "A radio made of gr-uhd's blocks: the USRP source feeds an rx_time_sink, and a "
        "tx_time_source feeds the USRP sink.");
    bind_block<rx_time_sink>(m, "rx_time_sink",
                             "Gives a tagged radio the samples of a source with rx_time tags.",
                             "How many tags were malformed.");
    bind_block<tx_time_source>(m, "tx_time_source",
                               "What a tagged radio transmits, with tx_sob, tx_time and tx_eob.",
                               "How many messages were malformed.");
    bind_block<radio_source>(m, "radio_source", "What a radio receives, without gaps.",
                             "How many samples were lost.");
    bind_block<radio_sink>(m, "radio_sink",
                           "Transmits sample n at the instant of the radio's received sample n.",
                           "How many subframes were late.");
}

} // namespace gr::ltea::python
