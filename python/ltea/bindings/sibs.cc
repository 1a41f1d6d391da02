// The functions under io/sib1.py.
#include "sibs.h"

#include "bindings.h"

#include <ltea/sib1.h>

namespace gr::ltea::python
{
namespace
{

/// The bytes that `pack` writes after these arguments.
template <class Pack, class... Arguments>
py::bytes packed(Pack pack, Arguments... arguments)
{
    std::array<uint8_t, 128> bytes{};
    ltea_error error;
    const int size = pack(arguments..., bytes.data(), bytes.size(), &error);
    if (size < 0)
        throw py::value_error(error.message);
    return {reinterpret_cast<const char *>(bytes.data()), static_cast<size_t>(size)};
}

py::bytes pack_sib1(const std::optional<ltea_cell> &cell, const std::vector<std::string> &plmns,
                    int tracking_area, int cell_identity, bool barred, int band)
{
    const auto count = static_cast<int>(in_range("n_plmns", plmns.size(), 1, LTEA_MAX_PLMNS));
    ltea_sib1 sib{count, {}, tracking_area, cell_identity, barred, band};
    for (int i = 0; i < count; i++)
        plmns[i].copy(sib.plmns[i], LTEA_PLMN_SIZE);
    return cell ? packed(ltea_cell_sib1_pack, &*cell, &sib) : packed(ltea_sib1_pack, &sib);
}

py::object unpack_sib1(const py::bytes &data)
{
    const std::vector<uint8_t> bytes = bytes_of(data);
    ltea_sib1 sib;
    if (!ltea_sib1_unpack(bytes.data(), static_cast<int>(bytes.size()), &sib, nullptr))
        return py::none();
    const std::vector<std::string> plmns(sib.plmns, sib.plmns + sib.n_plmns);
    return py::make_tuple(py::tuple(py::cast(plmns)), sib.tracking_area, sib.cell_identity,
                          sib.barred, sib.band);
}

std::string sibs_to_json(const py::bytes &data)
{
    const std::vector<uint8_t> bytes = bytes_of(data);
    const auto write = [&](std::string &text) {
        ltea_error error;
        const int length =
            ltea_sibs_to_json(bytes.data(), static_cast<int>(bytes.size()), text.data(),
                              static_cast<int>(text.size()) + 1, &error);
        if (length < 0)
            throw py::value_error(error.message);
        return length;
    };
    std::string text;
    text.resize(write(text));
    write(text);
    return text;
}

} // namespace

void bind_sibs(py::module_ &m)
{
    m.def("write_sib1", pack_sib1);
    m.def("write_sib2", [](const ltea_cell &cell) { return packed(ltea_cell_sib2_pack, &cell); });
    m.def("read_sib1", unpack_sib1);
    m.def("sibs_to_json", sibs_to_json);
}

} // namespace gr::ltea::python
