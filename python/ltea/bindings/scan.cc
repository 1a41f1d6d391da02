// The functions under io/carriers.py and io/tuner.py.
#include "scan.h"

#include "bindings.h"

#include <gnuradio/ltea/radio.h>
#include <ltea/carrier_search.h>

namespace gr::ltea::python
{
namespace
{

std::vector<double> find_carriers(const complex_array &samples, double rate, double low,
                                  double high)
{
    constexpr int MOST = 1024; // more than the highest rate has room for
    expect_shape("samples", samples, {ANY, ANY});
    const auto antennas =
        static_cast<int>(in_range("antennas", samples.shape(0), 1, LTEA_MAX_ANTENNAS));
    ltea_recording recording{};
    recording.count = samples.shape(1);
    for (int a = 0; a < antennas; a++)
        recording.antenna[a] = samples.data() + a * recording.count;
    const py::gil_scoped_release unlocked;
    const auto search =
        make_owned(ltea_carrier_search_create, ltea_carrier_search_destroy, rate, antennas);
    std::vector<double> frequencies(MOST);
    frequencies.resize(checked(ltea_carrier_search_run, search.get(), &recording, low, high,
                               frequencies.data(), MOST));
    return frequencies;
}

} // namespace

void bind_scan(py::module_ &m)
{
    m.def("find_carriers", find_carriers);
    m.def("soapy_limits", [](const std::string &device) {
        const soapy_limits limits = soapy_limits_of(device);
        return std::pair(limits.rates, limits.frequencies);
    });
}

} // namespace gr::ltea::python
