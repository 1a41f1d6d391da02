#include "announcement.h"
#include "bindings.h"
#include "radios.h"
#include "scan.h"
#include "sibs.h"
#include "streams.h"

#include <ltea/simd.h>
#include <ltea/version.h>

using namespace gr::ltea;

PYBIND11_MODULE(_native, m)
{
    // These register the base classes of the blocks, and the PMT type.
    py::module_::import("gnuradio.gr");
    py::module_::import("pmt");

    m.attr("version") =
        py::str("{}.{}.{}").format(LTEA_VERSION_MAJOR, LTEA_VERSION_MINOR, LTEA_VERSION_PATCH);
    m.def("simd", ltea_simd_name, "The vector code path in use: 'avx2' or 'generic'.");
    m.def(
        "select_simd", [](const std::string &path) { checked(ltea_simd_select, path.c_str()); },
        "path"_a, "Switches the whole process to 'generic', 'avx2' or 'auto'.");

    python::bind_config(m);
    // The blocks' default arguments are objects of config.py, which itself needs this module.
    m.def("bind_blocks", [](py::module_ &target) { python::bind_blocks(target); });
    m.def("bind_radios", [](py::module_ &target) { python::bind_radios(target); });
    python::bind_schemes(m);
    python::bind_announcement(m);
    python::bind_pucch(m);
    python::bind_coding(m);
    python::bind_mimo(m);
    python::bind_downlink(m);
    python::bind_frame(m);
    python::bind_uplink(m);
    python::bind_access(m);
    python::bind_radio(m);
    python::bind_streams(m);
    python::bind_csi(m);
    python::bind_link(m);
    python::bind_sibs(m);
    python::bind_scan(m);
}
