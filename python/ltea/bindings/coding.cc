// Sequences and channel coding on NumPy arrays.
#include "bindings.h"

#include <ltea/mcs.h>
#include <ltea/sequence.h>
#include <ltea/turbo.h>

namespace gr::ltea::python
{
namespace
{

ltea_crc_kind crc_from(const std::string &name)
{
    return static_cast<ltea_crc_kind>(choose("crc", name, {"24a", "24b", "16", "8", "none"}));
}

int bit_count(size_t bytes)
{
    return static_cast<int>(in_range("the number of bits", 8 * bytes, 8, LTEA_MAX_TBS));
}

template <class T, void (*apply)(uint32_t, const T *, size_t, T *)>
array<T> apply_sequence(const array<T> &in, int64_t c_init)
{
    expect_shape("bits", in, {ANY});
    array<T> out(in.size());
    apply(in_range("c_init", c_init, 0, INT32_MAX), in.data(), in.size(), out.mutable_data());
    return out;
}

py::tuple turbo_decode(const array<float> &llrs, int iterations, const std::string &crc)
{
    expect_shape("llrs", llrs, {3, ANY});
    const int k = static_cast<int>(llrs.shape(1)) - 4;
    checked(ltea_turbo_check_size, k);
    const auto decoder =
        make_owned(ltea_turbo_decoder_create, ltea_turbo_decoder_destroy, iterations);
    std::string bytes(k / 8, 0);
    ltea_turbo_result result;
    checked(ltea_turbo_decode, decoder.get(), llrs.data(), k, crc_from(crc),
            reinterpret_cast<uint8_t *>(bytes.data()), &result);
    return py::make_tuple(py::bytes(bytes), result.crc_ok);
}

array<uint8_t> sch_encode(const py::bytes &data, int coded_bits, int q_m, int layers, int rv,
                          int soft_buffer_bits)
{
    const std::vector<uint8_t> payload = bytes_of(data);
    const ltea_sch_format format{bit_count(payload.size()), coded_bits, q_m, layers, rv,
                                 soft_buffer_bits};
    checked(ltea_sch_format_check, &format);
    array<uint8_t> bits(coded_bits);
    checked(ltea_sch_encode, make_owned(ltea_sch_encoder_create, ltea_sch_encoder_destroy).get(),
            &format, payload.data(), bits.mutable_data());
    return bits;
}

py::object sch_decode(const array<float> &llrs, int tbs, int q_m, int layers, int rv,
                      int soft_buffer_bits, soft_buffer *buffer, int iterations)
{
    expect_shape("llrs", llrs, {ANY});
    const ltea_sch_format format{
        tbs, static_cast<int>(llrs.size()), q_m, layers, rv, soft_buffer_bits};
    checked(ltea_sch_format_check, &format);
    std::vector<uint8_t> payload(tbs / 8);
    ltea_sch_result result;
    checked(ltea_sch_decode,
            make_owned(ltea_sch_decoder_create, ltea_sch_decoder_destroy, iterations).get(),
            &format, llrs.data(), buffer ? buffer->object.get() : nullptr, payload.data(), &result);
    return bytes_if(result.crc_ok, payload.data(), payload.size());
}

} // namespace

void bind_coding(py::module_ &m)
{
    m.def("scramble", apply_sequence<uint8_t, ltea_scramble>, "bits"_a, "c_init"_a,
          "Adds the pseudo-random sequence of TS 36.211 7.2 to unpacked bits.");
    m.def("descramble", apply_sequence<float, ltea_descramble>, "llrs"_a, "c_init"_a,
          "Undoes scramble on LLRs, which are positive for a 1.");
    m.def(
        "crc",
        [](const py::bytes &data, const std::string &kind) {
            const std::vector<uint8_t> bytes = bytes_of(data);
            return ltea_crc(crc_from(kind), bytes.data(), bytes.size());
        },
        "data"_a, "crc"_a = "24a", "The parity under CRC '24a', '24b', '16' or '8'.");
    m.def(
        "turbo_encode",
        [](const py::bytes &data) {
            const std::vector<uint8_t> bytes = bytes_of(data);
            const int k = bit_count(bytes.size());
            array<uint8_t> coded({3, k + 4});
            checked(ltea_turbo_encode, bytes.data(), k, coded.mutable_data());
            return coded;
        },
        "data"_a, "One code block of K bits to the streams d0, d1 and d2, of shape (3, K + 4).");
    m.def("turbo_decode", turbo_decode, "llrs"_a, "iterations"_a = int{LTEA_DEFAULT_ITERATIONS},
          "crc"_a = "none",
          "LLRs of shape (3, K + 4) to (bytes, crc_ok). It stops early when the CRC holds.");

    py::class_<soft_buffer>(
        m, "SoftBuffer", "Combines the transmissions of one transport block of up to max_tbs bits.")
        .def(py::init([](int max_tbs) {
                 return soft_buffer{
                     make_owned(ltea_soft_buffer_create, ltea_soft_buffer_destroy, max_tbs)};
             }),
             "max_tbs"_a = int{LTEA_MAX_TBS})
        .def(
            "clear", [](soft_buffer &buffer) { ltea_soft_buffer_clear(buffer.object.get()); },
            "Makes way for a new transport block.");
    m.def("sch_encode", sch_encode, "payload"_a, "coded_bits"_a, "q_m"_a = 2, "layers"_a = 1,
          "rv"_a = 0, "soft_buffer_bits"_a = 0,
          "A transport block to rate-matched bits, TS 36.212 5.3.2.");
    m.def("sch_decode", sch_decode, "llrs"_a, "tbs"_a, "q_m"_a = 2, "layers"_a = 1, "rv"_a = 0,
          "soft_buffer_bits"_a = 0, "buffer"_a = nullptr,
          "iterations"_a = int{LTEA_DEFAULT_ITERATIONS},
          "LLRs to the transport block, or to None if its CRC fails.");
    m.def("soft_buffer_bits", raising<ltea_soft_buffer_bits, int, int, int>, "category"_a,
          "max_layers"_a = 4, "k_mimo"_a = 2,
          "N_IR of a UE of category 1 to 8 that supports max_layers.");
    m.def("transport_block_size", raising<ltea_transport_block_size, int, int, int>, "i_tbs"_a,
          "n_prb"_a, "layers"_a = 1, "In bits, TS 36.213 7.1.7.2.");
}

} // namespace gr::ltea::python
