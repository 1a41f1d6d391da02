// PBCH, PRACH and SRS on NumPy arrays.
#include "bindings.h"
#include "srs.h"

#include <ltea/broadcast.h>
#include <ltea/prach.h>

namespace gr::ltea::python
{
namespace
{

class pbch_decoder
{
public:
    pbch_decoder(const ltea_cell &cell, int antennas)
        : d_object(
              make_owned(ltea_pbch_decoder_create, ltea_pbch_decoder_destroy, &cell, antennas)),
          d_shape(grids_shape(cell, antennas))
    {
    }

    py::object decode(const complex_array &grids)
    {
        expect_shape("grids", grids, d_shape);
        ltea_mib mib;
        if (!ltea_pbch_decode(d_object.get(), grids.data(), &mib))
            return py::none();
        return py::dict("sfn"_a = mib.frame, "n_prb"_a = mib.n_prb, "crs_ports"_a = mib.crs_ports,
                        "bits"_a = mib.bits);
    }

private:
    owner<ltea_pbch_decoder> d_object;
    std::vector<py::ssize_t> d_shape;
};

/// A description is checked against the widest cell when it is made, and against its own in use.
ltea_cell widest_cell()
{
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = LTEA_MAX_PRB;
    return cell;
}

ltea_prach_config prach_from(py::handle source, const ltea_cell &cell = widest_cell())
{
    expect_config(source, "PrachConfig");
    const auto number = [&](const char *name) { return field<int>(source, name); };
    const ltea_prach_config config{number("config_index"), number("root_index"),
                                   number("zero_correlation_zone"),
                                   field<bool>(source, "high_speed"), number("frequency_offset")};
    checked(ltea_prach_check, &cell, &config);
    return config;
}

py::object prach_for_range(const ltea_cell &cell, double range_km, int pucch_prbs)
{
    ltea_prach_config c;
    checked(ltea_prach_for_range, &cell, range_km, pucch_prbs, &c);
    return config_class("PrachConfig")(c.config_index, c.root_index, c.zero_correlation_zone,
                                       c.high_speed, c.frequency_offset);
}

py::dict prach_plan(const py::object &given, int tti)
{
    const ltea_prach_config config = prach_from(given);
    return py::dict("format"_a = ltea_prach_format(&config),
                    "subframes"_a = ltea_prach_subframes(&config),
                    "begins"_a = ltea_prach_begins(&config, tti),
                    "occupies"_a = ltea_prach_occupies(&config, tti));
}

array<ltea_prach_sequence> prach_sequences(const py::object &given)
{
    const ltea_prach_config config = prach_from(given);
    array<ltea_prach_sequence> sequences(py::ssize_t{LTEA_PREAMBLES});
    ltea_prach_sequences(&config, sequences.mutable_data());
    return sequences;
}

complex_array prach_generate(const ltea_cell &cell, const py::object &given, int preamble)
{
    const ltea_prach_config config = prach_from(given, cell);
    complex_array samples(ltea_prach_subframes(&config) * ltea_subframe_samples(&cell));
    checked(ltea_prach_generate,
            make_owned(ltea_prach_generator_create, ltea_prach_generator_destroy, &cell).get(),
            &config, preamble, samples.mutable_data());
    return samples;
}

class prach_detector
{
public:
    prach_detector(const ltea_cell &cell, const py::object &config, int antennas,
                   double false_alarm)
        : d_config(prach_from(config, cell)), d_antennas(antennas),
          d_samples(ltea_subframe_samples(&cell)),
          d_object(make_owned(ltea_prach_detector_create, ltea_prach_detector_destroy, &cell,
                              &d_config, antennas, false_alarm))
    {
    }

    py::list detect(int64_t tti, const complex_array &samples)
    {
        expect_shape("samples", samples, {d_antennas, ANY});
        if (samples.shape(1) % d_samples != 0)
            throw std::invalid_argument("each antenna has " + std::to_string(samples.shape(1)) +
                                        " samples; it must have whole subframes of " +
                                        std::to_string(d_samples));
        py::list list;
        for (py::ssize_t first = 0; first < samples.shape(1); first += d_samples, tti++) {
            std::array<const ltea_cf *, LTEA_MAX_ANTENNAS> rows{};
            for (int antenna = 0; antenna < d_antennas; antenna++)
                rows.at(antenna) = samples.data(antenna, first);
            std::array<ltea_prach_detection, LTEA_PREAMBLES> found{};
            const int count =
                checked(ltea_prach_detect, d_object.get(), tti, rows.data(), found.data());
            for (const ltea_prach_detection *d = found.data(); d < found.data() + count; d++)
                list.append(py::dict("tti"_a = d->tti, "preamble"_a = d->preamble,
                                     "delay"_a = d->delay, "power"_a = d->power,
                                     "snr_db"_a = d->snr_db));
        }
        return list;
    }

private:
    ltea_prach_config d_config;
    int d_antennas, d_samples;
    owner<ltea_prach_detector> d_object;
};

py::dict srs_plan(const ltea_cell &cell, const py::object &of_cell, const py::object &of_ue,
                  int tti)
{
    const ltea_srs_common common = common_from(of_cell, cell);
    const ltea_srs_config config = srs_from(of_ue, cell, common);
    const auto prbs = [](ltea_srs_band band) {
        return py::module_::import("builtins").attr("range")(band.first, band.first + band.count);
    };
    return py::dict("cell_subframes"_a = members(ltea_srs_subframes(&common), 0),
                    "cell_prbs"_a = prbs(ltea_srs_cell_band(&cell, &common)),
                    "period"_a = ltea_srs_period(&config), "due"_a = ltea_srs_due(&config, tti),
                    "prbs"_a = prbs(ltea_srs_ue_band(&cell, &common, &config, tti)));
}

complex_array srs_generate(const ltea_cell &cell, const py::object &of_cell,
                           const py::object &of_ue, int tti, float amplitude)
{
    const ltea_srs_common common = common_from(of_cell, cell);
    const ltea_srs_config config = srs_from(of_ue, cell, common);
    auto ports = zeros<gr_complex>(grids_shape(cell, config.ports));
    checked(ltea_srs_generate, &cell, &common, &config, tti, amplitude, ports.mutable_data());
    return ports;
}

py::dict describe(const ltea_sounding &s)
{
    py::list sinr_db;
    for (int rank = 0; rank < s.ranks; rank++)
        sinr_db.append(std::vector<float>(s.sinr_db[rank], s.sinr_db[rank] + (rank ? 2 : 1)));
    return py::dict("present"_a = s.present, "power"_a = s.power, "noise_power"_a = s.noise_power,
                    "delay"_a = s.delay, "pmi"_a = std::vector<int>(s.pmi, s.pmi + s.ranks),
                    "sinr_db"_a = sinr_db);
}

class srs_estimator
{
public:
    srs_estimator(const ltea_cell &cell, const py::object &common,
                  const std::vector<py::object> &ues, int antennas)
        : d_cell(cell), d_common(common_from(common, cell)), d_antennas(antennas),
          d_soundings(ues.size()),
          d_object(make_owned(ltea_srs_estimator_create, ltea_srs_estimator_destroy, &cell,
                              &d_common, antennas))
    {
        for (const py::object &ue : ues)
            d_ues.push_back(srs_from(ue, cell, d_common));
    }

    py::list estimate(int tti, const complex_array &grids)
    {
        expect_shape("grids", grids, grids_shape(d_cell, d_antennas));
        std::vector<ltea_srs_config> due;
        std::vector<ltea_sounding *> soundings;
        for (size_t i = 0; i < d_ues.size(); i++) {
            if (ltea_srs_due(&d_ues[i], tti)) {
                due.push_back(d_ues[i]);
                soundings.push_back(&d_soundings[i]);
            }
        }
        checked(ltea_srs_estimate, d_object.get(), tti, grids.data(), due.data(),
                static_cast<int>(due.size()), soundings.data());
        py::list results;
        for (size_t i = 0; i < d_ues.size(); i++)
            results.append(ltea_srs_due(&d_ues[i], tti) ? py::object(describe(d_soundings[i]))
                                                        : py::none());
        return results;
    }

    py::object choose_for(int user, const py::object &given, float offset_db, int max_layers) const
    {
        auto g = given.cast<uplink_grant>();
        in_range("user", user, 0, static_cast<double>(d_ues.size()) - 1);
        ltea_error error;
        if (ltea_srs_choose(&d_cell, &d_soundings[user], offset_db, max_layers, &g, &error) < 0)
            throw std::invalid_argument(error.message);
        return py::module_::import("dataclasses")
            .attr("replace")(given, "ports"_a = g.ports, "layers"_a = g.layers, "pmi"_a = g.pmi,
                             "codewords"_a = py::none(), "tbs"_a = 0,
                             "mcs"_a = std::vector<int>(g.mcs, g.mcs + g.codewords));
    }

private:
    ltea_cell d_cell;
    ltea_srs_common d_common;
    int d_antennas;
    std::vector<ltea_srs_config> d_ues;
    std::vector<ltea_sounding> d_soundings;
    owner<ltea_srs_estimator> d_object;
};

} // namespace

ltea_srs_common common_from(py::handle source, const ltea_cell &cell)
{
    expect_config(source, "SrsCommon");
    const ltea_srs_common common{source.attr("bandwidth_config").is_none()
                                     ? ltea_srs_bandwidth_config(&cell, cell.n_prb)
                                     : field<int>(source, "bandwidth_config"),
                                 field<int>(source, "subframe_config"), false};
    checked(ltea_srs_check, &cell, &common, nullptr);
    return common;
}

ltea_srs_config srs_from(py::handle source, const ltea_cell &cell, const ltea_srs_common &common)
{
    expect_config(source, "SrsConfig");
    const auto number = [&](const char *name) { return field<int>(source, name); };
    const ltea_srs_config config{number("ports"),       number("config_index"),
                                 number("bandwidth"),   number("hopping_bandwidth"),
                                 number("position"),    number("comb"),
                                 number("cyclic_shift")};
    checked(ltea_srs_check, &cell, &common, &config);
    return config;
}

void bind_access(py::module_ &m)
{
    m.def("check_prach_config", [](const py::object &config) { prach_from(config); });
    m.def("check_srs_common", [](const py::object &common) { common_from(common, widest_cell()); });
    m.def("check_srs_config",
          [](const py::object &config) { srs_from(config, widest_cell(), {}); });

    py::class_<pbch_decoder>(m, "PbchDecoder", "Combines the PBCH of up to four frames in a row.")
        .def(py::init<const ltea_cell &, int>(), "cell"_a, "antennas"_a = 1)
        .def("decode", &pbch_decoder::decode, "grids"_a,
             "The MIB as receive_pbch gives it, or None, from the next frame's subframe 0.");

    m.def("prach_for_range", prach_for_range, "cell"_a, "range_km"_a = 14.0, "pucch_prbs"_a = 2,
          "The PrachConfig with the shortest format and the narrowest zone that reach so far.");
    m.def("prach_plan", prach_plan, "config"_a, "tti"_a = 0,
          "The 'format', its 'subframes', and whether an opportunity 'begins' in or 'occupies' "
          "this one.");
    PYBIND11_NUMPY_DTYPE(ltea_prach_sequence, logical_root, root, v, shift, n_cs);
    m.def("prach_sequences", prach_sequences, "config"_a,
          "A record for each preamble, with the fields logical_root, root, v, shift and n_cs.");
    m.def("prach_generate", prach_generate, "cell"_a, "config"_a, "preamble"_a,
          "The samples of one preamble, and zeros up to the end of its last subframe.");
    py::class_<prach_detector>(m, "PrachDetector", "Finds random access preambles.")
        .def(py::init<const ltea_cell &, const py::object &, int, double>(), "cell"_a, "config"_a,
             "antennas"_a = 1, "false_alarm"_a = 0.001)
        .def("detect", &prach_detector::detect, "tti"_a, "samples"_a,
             "Takes whole subframes from `tti` on, of shape (antennas, samples). Gives the 'tti', "
             "'preamble', 'delay' in seconds, 'power' and 'snr_db' of each preamble that ends in "
             "them.");

    m.def("srs_plan", srs_plan, "cell"_a, "common"_a, "config"_a, "tti"_a = 0,
          "The 'cell_subframes' and 'cell_prbs', the UE's 'period', whether it is 'due', and on "
          "which 'prbs'.");
    m.def("srs_generate", srs_generate, "cell"_a, "common"_a, "config"_a, "tti"_a,
          "amplitude"_a = 1.0F, "A grid for each antenna port, with one UE's SRS.");
    py::class_<srs_estimator>(m, "SrsEstimator", "Keeps what the UEs' SRS show of their channels.")
        .def(
            py::init<const ltea_cell &, const py::object &, const std::vector<py::object> &, int>(),
            "cell"_a, "common"_a, "ues"_a, "antennas"_a = 1)
        .def("estimate", &srs_estimator::estimate, "tti"_a, "grids"_a,
             "For each UE, None if it is not due, or else 'present', 'power', 'noise_power', "
             "'delay', and by rank the best 'pmi' and each codeword's 'sinr_db'.")
        .def("choose", &srs_estimator::choose_for, "user"_a, "grant"_a, "offset_db"_a = 0.0F,
             "max_layers"_a = int{LTEA_MAX_UPLINK_LAYERS},
             "The grant with the layers, PMI and MCS that suit that UE on its PRBs. `offset_db` is "
             "the power of a PUSCH RE over that of an SRS RE.");
}

} // namespace gr::ltea::python
