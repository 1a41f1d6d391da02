// Conversions between Python's configuration objects and the C structures, and array checks.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <gnuradio/ltea/coding.h>
#include <gnuradio/ltea/feedback.h>
#include <gnuradio/ltea/uplink_grant.h>
#include <ltea/dci.h>
#include <ltea/pucch.h>

#include "core/pdsch_block.h"

namespace py = pybind11;
using namespace pybind11::literals;

namespace gr::ltea::python
{

void bind_config(py::module_ &m);
void bind_blocks(py::module_ &m);
void bind_schemes(py::module_ &m);
void bind_pucch(py::module_ &m);
void bind_pucch_blocks(py::module_ &m);
void bind_plain_blocks(py::module_ &m);
void bind_coding(py::module_ &m);
void bind_mimo(py::module_ &m);
void bind_downlink(py::module_ &m);
void bind_radio(py::module_ &m);
void bind_radio_blocks(py::module_ &m);
void bind_csi(py::module_ &m);
void bind_feedback_blocks(py::module_ &m);
void bind_link(py::module_ &m);
void bind_frame(py::module_ &m);
void bind_frame_blocks(py::module_ &m);
void bind_uplink(py::module_ &m);
void bind_uplink_blocks(py::module_ &m);
void bind_access(py::module_ &m);

ltea_cqi_scale cqi_scale_from(const std::string &name);

template <class T>
T field(py::handle source, const char *name)
{
    return source.attr(name).cast<T>();
}

/// For a field that an object of the caller's own may lack.
template <class T>
T field_or(py::handle source, const char *name, T otherwise)
{
    return py::hasattr(source, name) ? field<T>(source, name) : otherwise;
}

/// The position among `options` of a field that is a name.
inline int choice(py::handle source, const char *name, const std::vector<std::string> &options)
{
    return choose(name, field<std::string>(source, name), options);
}

inline pmt::pmt_t pmt_of(const py::dict &dict)
{
    return py::module_::import("pmt").attr("to_pmt")(dict).cast<pmt::pmt_t>();
}

void convert(py::handle source, ltea_cell &cell);
void convert(py::handle source, grant &g);
void convert(py::handle source, ltea_pucch_ue &ue);
void convert(py::handle source, ltea_csi_config &config);
void convert(py::handle source, feedback_ue &ue);
void convert(py::handle source, uplink_grant &g);
void convert(py::handle source, ltea_ue_config &ue);
void convert(py::handle source, ltea_pilot_rules &rules);

/// The fields of a Cell that are a preset's name or a scheme.
void convert_schemes(py::handle source, ltea_cell &cell);
py::object to_python(const grant &g);
py::object to_python(const uplink_grant &g);
py::dict to_python(const ltea_dci &dci);
py::object to_python(const ltea_csi_report &report);
py::dict to_python(const mac_statistics &s);
/// Adds the keys of an earlier release.
py::dict with_old_keys(py::dict dict);
py::dict to_python(const decoder_statistics &s);

template <class T>
py::list to_python(const std::vector<T> &list)
{
    return py::cast(transformed(list, [](const T &one) { return to_python(one); }));
}

template <class Block>
py::dict statistics_of_block(const Block &block)
{
    return to_python(block.statistics());
}

ltea_shift_config shift_config_from(const std::string &mode, const std::string &priority,
                                    int cs_min, const std::string &scope, bool comb, bool dci);

/// Throws unless there is one for each codeword, of its size. `pointers` lead into the result.
std::vector<std::string> payloads_for(const ltea_sch_format *formats, int codewords,
                                      const std::vector<py::bytes> &payloads,
                                      const uint8_t **pointers);

inline std::vector<uint8_t> bytes_of(const py::bytes &data)
{
    const std::string copy = data;
    return {copy.begin(), copy.end()};
}

inline py::object bytes_if(bool good, const void *bytes, size_t size)
{
    return good ? py::object(py::bytes(static_cast<const char *>(bytes), size)) : py::none();
}

struct soft_buffer {
    owner<ltea_soft_buffer> object;
};

/// Room for the transport blocks of one grant, with the caller's soft buffers if there are any.
struct received_blocks {
    received_blocks(const ltea_sch_format *formats, int codewords,
                    const std::vector<soft_buffer *> &given)
    {
        if (!given.empty())
            expect_count("the number of buffers", given.size(), codewords);
        for (int q = 0; q < codewords; q++) {
            bytes.at(q).resize(formats[q].tbs / 8);
            payloads.at(q) = bytes.at(q).data();
            buffers.at(q) = given.empty() || !given[q] ? nullptr : given[q]->object.get();
        }
    }

    /// With None for each one whose CRC failed.
    py::list passed(const ltea_sch_result *results, int count) const
    {
        py::list blocks;
        for (int q = 0; q < count; q++)
            blocks.append(bytes_if(results[q].crc_ok, payloads.at(q), bytes.at(q).size()));
        return blocks;
    }

    std::array<std::vector<uint8_t>, LTEA_MAX_CODEWORDS> bytes;
    std::array<uint8_t *, LTEA_MAX_CODEWORDS> payloads{};
    std::array<ltea_soft_buffer *, LTEA_MAX_CODEWORDS> buffers{};
};

template <class T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;

using complex_array = array<gr_complex>;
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

/// `gains` must outlive the result.
inline ltea_true_channel truth_from(const ltea_cell &cell, int antennas,
                                    const array<gr_complex> &gains, float noise_power)
{
    expect_shape("true_channel", gains,
                 {ANY, antennas, ltea_symbols(&cell), ltea_subcarriers(&cell)});
    return {gains.data(),
            static_cast<int>(
                in_range("the true channel's streams", gains.shape(0), 1, LTEA_MAX_LAYERS)),
            in_range("noise_power", noise_power, 0, 1e30)};
}

/// None at all, or one for each of so many grants.
std::vector<ltea_true_channel> truths_from(const ltea_cell &cell, int antennas,
                                           const std::vector<complex_array> &gains,
                                           float noise_power, size_t grants);
complex_array channel_of(const ltea_cell &cell, int antennas, const ltea_pdsch_receiver *receiver);

inline py::object config_class(const char *name)
{
    return py::module_::import("gnuradio.ltea.config").attr(name);
}

inline void expect_config(py::handle source, const char *class_name)
{
    if (!py::isinstance(source, config_class(class_name)))
        throw py::type_error(std::string("expected an ltea.") + class_name + ", not " +
                             std::string(py::repr(source)).substr(0, 60));
}

/// Descriptions never change, so each keeps its C structure from the first time on.
template <class Type>
Type converted(py::handle source, const char *class_name)
{
    expect_config(source, class_name);
    const py::object kept = py::getattr(source, "_converted", py::none());
    if (!kept.is_none())
        return *static_cast<Type *>(py::reinterpret_borrow<py::capsule>(kept));
    Type value{};
    convert(source, value);
    const py::capsule capsule(new Type(value),
                              [](void *copy) { delete static_cast<Type *>(copy); });
    if (PyObject_GenericSetAttr(source.ptr(), py::str("_converted").ptr(), capsule.ptr()) != 0)
        throw py::error_already_set();
    return value;
}

/// A C function that takes these arguments and an error, as one that throws.
template <auto function, class... Arguments>
auto raising(Arguments... arguments)
{
    return checked(function, arguments...);
}

template <class Block>
using block_class = py::class_<Block, subframe_block, std::shared_ptr<Block>>;

template <class Block, class... Arguments>
block_class<Block> bind(py::module_ &m, const char *name, const char *doc, Arguments... arguments)
{
    return block_class<Block>(m, name, doc).def(py::init(&Block::make), arguments...);
}

inline py::arg_v cell_argument()
{
    return {"cell", config_class("Cell")(), "Cell()"};
}

} // namespace gr::ltea::python

#define LTEA_CONFIG_CLASS(Type, class_name)                                                        \
    template <>                                                                                    \
    struct pybind11::detail::type_caster<Type> {                                                   \
        PYBIND11_TYPE_CASTER(Type, _(class_name));                                                 \
        bool load(handle source, bool)                                                             \
        {                                                                                          \
            value = gr::ltea::python::converted<Type>(source, class_name);                         \
            return true;                                                                           \
        }                                                                                          \
    };

LTEA_CONFIG_CLASS(ltea_cell, "Cell")
LTEA_CONFIG_CLASS(gr::ltea::grant, "Grant")
LTEA_CONFIG_CLASS(ltea_pucch_ue, "PucchUe")
LTEA_CONFIG_CLASS(ltea_csi_config, "CsiConfig")
LTEA_CONFIG_CLASS(gr::ltea::feedback_ue, "FeedbackUe")
LTEA_CONFIG_CLASS(gr::ltea::uplink_grant, "UplinkGrant")
LTEA_CONFIG_CLASS(ltea_ue_config, "UeConfig")
LTEA_CONFIG_CLASS(ltea_pilot_rules, "PilotRules")
