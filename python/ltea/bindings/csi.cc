// Link quality and CSI on NumPy arrays.
#include "bindings.h"

#include "core/link_objects.h"
#include "feedback/csi_messages.h"

#include <ltea/csi_report.h>
#include <ltea/qam.h>
#include <ltea/scheduler.h>

namespace gr::ltea::python
{
namespace
{

ltea_csi_reporting reporting_for(const ltea_cell &cell, const ltea_csi_config &config)
{
    checked(ltea_csi_config_check, &cell, &config);
    ltea_csi_reporting reporting;
    ltea_csi_reporting_init(&reporting, &cell, &config);
    return reporting;
}

class estimator
{
public:
    estimator(const ltea_cell &cell, const ltea_csi_config &config, int antennas,
              const std::string &receiver)
        : d_object(make_owned(ltea_csi_estimator_create, ltea_csi_estimator_destroy, &cell, &config,
                              antennas)),
          d_grids_shape(grids_shape(cell, antennas)), d_channel_shape{
                                                          ltea_csi_ports(&cell, &config), antennas,
                                                          ltea_subcarriers(&cell)}
    {
        checked(ltea_csi_estimator_set_receiver, d_object.get(), receiver_from(receiver));
    }

    py::object estimate(int tti, const array<gr_complex> &grids)
    {
        expect_shape("grids", grids, d_grids_shape);
        ltea_csi csi;
        checked(ltea_csi_estimate, d_object.get(), tti, grids.data(), &csi);
        return describe(csi);
    }

    py::object evaluate(const array<gr_complex> &channel, float noise_power)
    {
        expect_shape("channel", channel, d_channel_shape);
        ltea_csi csi;
        ltea_csi_evaluate(d_object.get(), channel.data(),
                          in_range("noise_power", noise_power, 0, 1e30), &csi);
        return describe(csi);
    }

    std::vector<int> subband_pmis(int rank, float noise_power)
    {
        std::vector<int> pmis(LTEA_MAX_SUBBANDS);
        pmis.resize(checked(ltea_csi_subband_pmis, d_object.get(), rank,
                            in_range("noise_power", noise_power, 0, 1e30), pmis.data()));
        return pmis;
    }

private:
    py::object describe(const ltea_csi &csi) const
    {
        py::object result = to_python(csi.of_rank[csi.rank - 1]);
        result["noise_power"] = csi.noise_power;
        result["sinr"] = array<float>({py::ssize_t{csi.rank}, d_channel_shape[2]},
                                      ltea_csi_sinr(d_object.get()));
        result["channel"] = array<gr_complex>(d_channel_shape, ltea_csi_channel(d_object.get()));
        return result;
    }

    owner<ltea_csi_estimator> d_object;
    std::vector<py::ssize_t> d_grids_shape;
    std::vector<py::ssize_t> d_channel_shape;
};

array<uint8_t> pack(const ltea_cell &cell, const ltea_csi_config &config, const py::dict &given)
{
    const ltea_csi_reporting reporting = reporting_for(cell, config);
    const ltea_csi_report report = csi_report_from_pmt(pmt_of(given));
    uint8_t bits[LTEA_MAX_REPORT_BITS];
    checked(ltea_csi_pack, &reporting, &report, bits);
    return array<uint8_t>(ltea_csi_report_bits(&reporting, report.rank), bits);
}

py::object unpack(const ltea_cell &cell, const ltea_csi_config &config, const array<uint8_t> &bits,
                  int rank)
{
    const ltea_csi_reporting reporting = reporting_for(cell, config);
    in_range("rank", rank, 1, std::min(reporting.ports, config.max_rank));
    expect_shape("bits", bits, {ltea_csi_report_bits(&reporting, rank)});
    ltea_csi_report report;
    checked(ltea_csi_unpack, &reporting, rank, bits.data(), &report);
    return to_python(report);
}

py::tuple best_layers(const py::dict &given, int count)
{
    const ltea_csi_report report = csi_report_from_pmt(pmt_of(given));
    std::vector<int> layers(valid_layers(count));
    std::vector<float> snr_db(count);
    checked(ltea_csi_best_layers, &report, count, layers.data(), snr_db.data());
    return py::make_tuple(layers, snr_db);
}

float effective_snr(const array<float> &sinr, std::optional<int> q_m, float beta, bool qam256)
{
    if (!q_m)
        return ltea_effective_snr(sinr.data(), sinr.size(), qam256);
    checked(ltea_qam_check, *q_m);
    return ltea_effective_snr_for(*q_m, in_range("beta", beta, 0, 100), sinr.data(), sinr.size());
}

} // namespace

py::object to_python(const ltea_csi_report &report)
{
    return py::module_::import("pmt").attr("to_python")(to_pmt(report));
}

void bind_csi(py::module_ &m)
{
    m.def("outer_loop", ltea_outer_loop, "offset_db"_a, "ack"_a, "bler_target"_a = 0.1,
          "The offset to a UE's SNR after one more ACK or NACK of a first transmission.");
    m.def("effective_snr", effective_snr, "sinr"_a, "q_m"_a = py::none(), "beta"_a = 0,
          "qam256"_a = false,
          "Linear SINRs to one SNR in dB, by mutual information. Without q_m, under the modulation "
          "that suits it.");
    m.def(
        "mutual_information",
        [](const array<float> &sinr, int q_m) {
            checked(ltea_qam_check, q_m);
            return ltea_mutual_information(q_m, sinr.data(), sinr.size());
        },
        "sinr"_a, "q_m"_a, "The mean bits per symbol of bit-interleaved QAM.");
    m.def("bler", ltea_bler, "q_m"_a, "tbs"_a, "coded_bits"_a, "snr_db"_a,
          "From the stored curves of the decoder.");
    m.def(
        "cqi_of",
        [](float snr_db, const std::string &scale) {
            return ltea_cqi_of(cqi_scale_from(scale), snr_db);
        },
        "snr_db"_a, "scale"_a = "lte", "On the scale 'lte', 'lte256' or 'linear'.");
    m.def("mcs_by_thresholds", ltea_mcs_by_thresholds, "snr_db"_a,
          "MCS 0 to 28 by fixed lower edges.");
    m.def("joint_index", raising<ltea_joint_index, int, int>, "layers"_a, "mcs"_a,
          "One index for both, which a grant's dictionary may give in their place.");
    m.def("best_layers", best_layers, "report"_a, "count"_a,
          "The best layers of a report, and their SNRs in dB when they alone share the power.");
    m.def("pack_csi", pack, "cell"_a, "csi"_a, "report"_a, "A report's bits.");
    m.def("unpack_csi", unpack, "cell"_a, "csi"_a, "bits"_a, "rank"_a = 1,
          "Undoes pack_csi. A joint report has its own rank.");
    py::class_<estimator>(
        m, "CsiEstimator",
        "Gives a report as a dictionary, with 'sinr', 'channel' and 'noise_power'. It predicts the "
        "receiver that is named, as in PdschReceiver.")
        .def(py::init<const ltea_cell &, const ltea_csi_config &, int, const std::string &>(),
             "cell"_a, "csi"_a, "antennas"_a = 1, "receiver"_a = "mmse")
        .def("estimate", &estimator::estimate, "tti"_a, "grids"_a, "From a received subframe.")
        .def("subband_pmis", &estimator::subband_pmis, "rank"_a, "noise_power"_a,
             "The best PMI of that rank in each sub-band of the last channel.")
        .def("evaluate", &estimator::evaluate, "channel"_a, "noise_power"_a,
             "From a known channel of shape (ports, antennas, subcarriers).");
}

} // namespace gr::ltea::python
