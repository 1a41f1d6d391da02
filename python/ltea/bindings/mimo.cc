// QAM, layer mapping, codebooks and detection on NumPy arrays.
#include "bindings.h"

#include <ltea/codebook.h>
#include <ltea/mmse.h>
#include <ltea/qam.h>

namespace gr::ltea::python
{
namespace
{

complex_array qam_map(const array<uint8_t> &bits, int q_m)
{
    checked(ltea_qam_check, q_m);
    expect_shape("bits", bits, {bits.size() / q_m * q_m});
    complex_array symbols(bits.size() / q_m);
    checked(ltea_qam_map, q_m, bits.data(), symbols.size(), symbols.mutable_data());
    return symbols;
}

array<float> qam_demap(const complex_array &symbols, const array<float> &sinr, int q_m)
{
    checked(ltea_qam_check, q_m);
    expect_shape("symbols", symbols, {ANY});
    std::vector<float> each(sinr.data(), sinr.data() + sinr.size());
    if (sinr.ndim() == 0)
        each.resize(symbols.size(), *sinr.data());
    else
        expect_shape("sinr", sinr, {symbols.size()});
    array<float> llrs(symbols.size() * q_m);
    checked(ltea_qam_demap, q_m, symbols.data(), each.data(), symbols.size(), llrs.mutable_data());
    return llrs;
}

ltea_layer_mapping mapping_from(const std::string &text, int rotation)
{
    ltea_layer_mapping mapping;
    checked(ltea_layer_mapping_parse, text.c_str(), rotation, &mapping);
    return mapping;
}

complex_array layer_map(const std::vector<complex_array> &codewords, const std::string &text,
                        int rotation)
{
    const ltea_layer_mapping mapping = mapping_from(text, rotation);
    expect_count("the number of codewords", codewords.size(), mapping.codewords);
    const py::ssize_t count = codewords[0].size() / mapping.layers_of[0];
    std::vector<const void *> from;
    for (int q = 0; q < mapping.codewords; q++) {
        expect_shape("a codeword", codewords[q], {count * mapping.layers_of[q]});
        from.push_back(codewords[q].data());
    }
    complex_array layers({py::ssize_t{ltea_layer_count(&mapping)}, count});
    std::vector<void *> to(layers.shape(0));
    for (size_t layer = 0; layer < to.size(); layer++)
        to[layer] = layers.mutable_data() + layer * count;
    ltea_layer_map(&mapping, from.data(), count, sizeof(gr_complex), to.data());
    return layers;
}

std::vector<py::array> layer_demap(const py::array &given, const std::string &text, int rotation)
{
    const ltea_layer_mapping mapping = mapping_from(text, rotation);
    if (std::string("biufc").find(given.dtype().kind()) == std::string::npos)
        throw py::type_error("layers must be an array of numbers");
    const py::array layers = py::array::ensure(given, py::array::c_style);
    expect_shape("layers", layers, {ltea_layer_count(&mapping), ANY});
    const py::ssize_t count = layers.shape(1);
    std::vector<const void *> from(layers.shape(0));
    for (size_t layer = 0; layer < from.size(); layer++)
        from[layer] = static_cast<const char *>(layers.data()) + layer * count * layers.itemsize();
    std::vector<py::array> codewords;
    std::vector<void *> to;
    for (int q = 0; q < mapping.codewords; q++) {
        codewords.emplace_back(layers.dtype(),
                               std::vector<py::ssize_t>{count * mapping.layers_of[q]});
        to.push_back(codewords.back().mutable_data());
    }
    ltea_layer_demap(&mapping, from.data(), count, layers.itemsize(), to.data());
    return codewords;
}

template <auto size_of, auto matrix_of>
complex_array codebook(int antennas, int layers)
{
    complex_array matrices({checked(size_of, antennas, layers), antennas, layers});
    for (int pmi = 0; pmi < matrices.shape(0); pmi++)
        checked(matrix_of, antennas, layers, pmi, matrices.mutable_data(pmi));
    return matrices;
}

py::tuple mmse_detect(const complex_array &received, const complex_array &channel,
                      float noise_power, int co_scheduled)
{
    expect_shape("received", received, {ANY, ANY});
    const py::ssize_t count = received.shape(1);
    expect_shape("channel", channel, {ANY, received.shape(0), count});
    const int antennas = static_cast<int>(received.shape(0));
    const int layers = static_cast<int>(channel.shape(0)) - co_scheduled;
    checked(ltea_mmse_check, antennas, layers, co_scheduled);
    complex_array symbols({py::ssize_t{layers}, count});
    array<float> sinr({py::ssize_t{layers}, count});
    checked(ltea_mmse_detect, antennas, layers, co_scheduled, received.data(), channel.data(),
            noise_power, count, symbols.mutable_data(), sinr.mutable_data());
    return py::make_tuple(symbols, sinr);
}

} // namespace

void bind_mimo(py::module_ &m)
{
    m.def("qam_map", qam_map, "bits"_a, "q_m"_a, "Unpacked bits to symbols of q_m bits each.");
    m.def("qam_demap", qam_demap, "symbols"_a, "sinr"_a, "q_m"_a,
          "Max-log LLRs, positive for a 1. The SINR is linear: one, or one for each symbol.");
    m.def("layer_map", layer_map, "codewords"_a, "mapping"_a, "rotation"_a = 0,
          "A list of codewords to shape (layers, n), by a mapping such as '1+2'.");
    m.def("layer_demap", layer_demap, "layers"_a, "mapping"_a, "rotation"_a = 0,
          "Undoes layer_map, on symbols or on SINRs.");
    m.def("codebook", codebook<ltea_codebook_size, ltea_codebook_matrix>, "antennas"_a, "layers"_a,
          "The downlink precoders, of shape (pmi, antennas, layers).");
    m.def("uplink_codebook", codebook<ltea_uplink_codebook_size, ltea_uplink_codebook_matrix>,
          "ports"_a, "layers"_a, "The precoders, of shape (PMIs, ports, layers).");
    m.def("mmse_detect", mmse_detect, "received"_a, "channel"_a, "noise_power"_a,
          "co_scheduled"_a = 0,
          "received (antennas, n) and channel (layers + co_scheduled, antennas, n) to unbiased "
          "symbols and linear SINRs, each (layers, n).");
}

} // namespace gr::ltea::python
