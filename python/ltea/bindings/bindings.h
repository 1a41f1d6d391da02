// Conversions between Python's configuration objects and the C structures, and array checks.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <gnuradio/ltea/grant.h>
#include <ltea/fading.h>
#include <ltea/pucch.h>

#include "blocks/c_api.h"

namespace py = pybind11;
using namespace pybind11::literals;

namespace gr::ltea::python
{

void bind_config(py::module_ &m);
void bind_blocks(py::module_ &m);
void bind_coding(py::module_ &m);
void bind_mimo(py::module_ &m);
void bind_downlink(py::module_ &m);
void bind_radio(py::module_ &m);

/// The position of `value` among `options`, which is that of the C enumeration.
int choose(const char *name, const std::string &value, const std::vector<std::string> &options);

ltea_direction direction_from(const std::string &name);
ltea_fading_config fading_from(int tx_antennas, int rx_antennas, const std::string &channel,
                               double snr_db, const std::string &correlation,
                               const std::string &direction, int64_t seed);

void convert(py::handle source, ltea_cell &cell);
void convert(py::handle source, grant &g);
void convert(py::handle source, ltea_pucch_ue &ue);
py::object to_python(const grant &g);

struct soft_buffer {
    owner<ltea_soft_buffer> object;
};

/// Pilots are numbered 1 to 8 in Python.
std::vector<int> pilot_numbers(unsigned set);

template <class T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;

constexpr py::ssize_t ANY = -1;

void expect_shape(const char *name, const py::array &given, const std::vector<py::ssize_t> &shape);

template <class T>
array<T> zeros(const std::vector<py::ssize_t> &shape)
{
    array<T> result(shape);
    std::fill_n(result.mutable_data(), result.size(), T{});
    return result;
}

inline std::vector<py::ssize_t> grids_shape(const ltea_cell &cell, py::ssize_t planes)
{
    return {planes, ltea_symbols(&cell), ltea_subcarriers(&cell)};
}

/// The number of antennas in an array of grids.
inline int antennas_of(const ltea_cell &cell, const py::array &grids)
{
    expect_shape("grids", grids, grids_shape(cell, ANY));
    return static_cast<int>(in_range("antennas", grids.shape(0), 1, LTEA_MAX_ANTENNAS));
}

inline py::object config_class(const char *name)
{
    return py::module_::import("gnuradio.ltea.config").attr(name);
}

/// Refuses objects of any class but the one of that name.
template <class T, const char *class_name>
struct config_caster {
    PYBIND11_TYPE_CASTER(T, py::detail::_("object"));

    bool load(py::handle source, bool)
    {
        if (!py::isinstance(source, config_class(class_name)))
            throw py::type_error(std::string("expected an ltea.") + class_name + ", not " +
                                 std::string(py::repr(source)).substr(0, 60));
        convert(source, value);
        return true;
    }
};

inline constexpr char CELL[] = "Cell";
inline constexpr char GRANT[] = "Grant";
inline constexpr char PUCCH_UE[] = "PucchUe";

} // namespace gr::ltea::python

namespace pybind11::detail
{

template <>
struct type_caster<ltea_cell> : gr::ltea::python::config_caster<ltea_cell, gr::ltea::python::CELL> {
    static constexpr auto name = _("Cell");
};

template <>
struct type_caster<gr::ltea::grant>
    : gr::ltea::python::config_caster<gr::ltea::grant, gr::ltea::python::GRANT> {
    static constexpr auto name = _("Grant");
};

template <>
struct type_caster<ltea_pucch_ue>
    : gr::ltea::python::config_caster<ltea_pucch_ue, gr::ltea::python::PUCCH_UE> {
    static constexpr auto name = _("PucchUe");
};

} // namespace pybind11::detail
