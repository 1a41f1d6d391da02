// The block inside ltea.enb and ltea.ue, which explain its arguments.
#include "station.h"

#include "core/link_objects.h"

#include <gnuradio/ltea/station.h>

#include <cstring>
#include <system_error>

namespace gr::ltea::python
{
namespace
{

template <class Config>
station::sptr make_station(const Config &config, py::handle arguments)
{
    const station_options options{field<std::vector<std::pair<int, int>>>(arguments, "udp"),
                                  field<std::string>(arguments, "tun"),
                                  field<std::string>(arguments, "tun_address"),
                                  field<int64_t>(arguments, "subframes")};
    try {
        return station::make(config, options);
    } catch (const std::system_error &error) {
        PyErr_SetObject(PyExc_OSError, py::make_tuple(error.code().value(), error.what()).ptr());
        throw py::error_already_set();
    }
}

ltea_enb_schemes schemes_from(py::handle arguments)
{
    const auto cell = converted<ltea_cell>(arguments.attr("cell"), "Cell");
    const auto csi = converted<ltea_csi_config>(arguments.attr("csi"), "CsiConfig");
    ltea_enb_schemes schemes = ltea_enb_schemes_default();
    schemes.pilot_layout = cell.pilot_layout;
    schemes.pilot_table = cell.pilot_table;
    schemes.pucch_scheme = cell.pucch_scheme;
    schemes.layer_mappings = cell.layer_mappings;
    schemes.data_mapping = field<int>(arguments, "data_mapping");
    schemes.report_mapping = csi.mapping;
    schemes.rotation = csi.rotation;
    schemes.cqi_scale = csi.scale;
    schemes.cycling = csi.cycling;
    std::memcpy(schemes.excluded, csi.excluded, sizeof schemes.excluded);
    schemes.cyclic_shift = cell.cyclic_shift;
    schemes.shift_mode = static_cast<ltea_shift_mode>(field<int>(arguments, "shift_mode"));
    schemes.delta = field<int>(arguments, "delta");
    schemes.comb = field<bool>(arguments, "comb");
    schemes.layers_first = choice(arguments, "shift_priority", {"users", "layers"}) == 1;
    schemes.cs_min = in_range("cs_min", field<int>(arguments, "cs_min"), 1, LTEA_CYCLIC_SHIFTS - 1);
    const int mimo = choice(arguments, "uplink_mimo", {"precoded", "per-antenna", "diversity"});
    schemes.per_antenna = mimo == 1;
    schemes.diversity = mimo == 2;
    schemes.slot_hopping = field<bool>(arguments, "slot_hopping");

    schemes.mu = static_cast<ltea_mu_policy>(choice(arguments, "mu", {"auto", "always", "never"}));
    schemes.rules = converted<ltea_pilot_rules>(arguments.attr("rules"), "PilotRules");
    schemes.rules.non_orthogonal = field<bool>(arguments, "non_orthogonal");
    schemes.overlap = in_range("overlap", field<float>(arguments, "overlap"), 0.001, 1);

    schemes.joint_mcs = cell.joint_mcs;
    schemes.use_crs = csi.use_crs;
    schemes.criterion = csi.criterion;
    schemes.joint_rank = csi.joint_rank;
    schemes.subbands = csi.subbands;
    schemes.by_thresholds = choice(arguments, "mcs_rule", {"curves", "thresholds"}) == 1;
    schemes.bler_target =
        in_range("bler_target", field<float>(arguments, "bler_target"), 0.001, 0.5);

    schemes.configured_ack = choice(arguments, "ack_resource", {"cce", "configured"}) == 1;
    schemes.sortd = field<bool>(arguments, "sortd");
    schemes.pucch_estimator = static_cast<ltea_pucch_estimator>(
        choice(arguments, "pucch_estimator", {"joint", "average", "interpolate"}));
    schemes.pucch_search = field<bool>(arguments, "pucch_search");
    return schemes;
}

station::sptr make_enb(py::handle arguments)
{
    const auto plmn = field<std::string>(arguments, "plmn");
    const ltea_enb_schemes schemes = schemes_from(arguments);
    ltea_enb_config config{};
    config.schemes = &schemes;
    config.n_prb = field<int>(arguments, "n_prb");
    config.cell_id = field<int>(arguments, "cell_id");
    config.tx_antennas = field<int>(arguments, "tx_antennas");
    config.rx_antennas = field<int>(arguments, "rx_antennas");
    config.mode = field<int>(arguments, "mode");
    config.range_km = field<double>(arguments, "range_km");
    config.rate = field<double>(arguments, "sample_rate");
    config.harq_delay = field<int>(arguments, "harq_delay");
    config.back_off_db = field<double>(arguments, "back_off_db");
    config.plmn = plmn.c_str();
    config.band = field<int>(arguments, "band");
    config.ports = field<int>(arguments, "users");
    config.threads = field<int>(arguments, "threads");
    return make_station(config, arguments);
}

station::sptr make_ue(py::handle arguments)
{
    ltea_ue_settings settings{};
    settings.rate = field<double>(arguments, "sample_rate");
    settings.tx_antennas = field<int>(arguments, "tx_antennas");
    settings.rx_antennas = field<int>(arguments, "rx_antennas");
    settings.category = field<int>(arguments, "category");
    settings.identity = field<uint64_t>(arguments, "identity");
    settings.carrier_ratio = field<double>(arguments, "carrier_ratio");
    settings.back_off_db = field<double>(arguments, "back_off_db");
    settings.threads = field<int>(arguments, "threads");
    settings.receiver = receiver_from(field<std::string>(arguments, "receiver"));
    return make_station(settings, arguments);
}

} // namespace

void bind_station_blocks(py::module_ &m)
{
    block_class<station>(m, "_station", "A base station or a UE, from samples to samples.")
        .def_static("enb", make_enb, "arguments"_a)
        .def_static("ue", make_ue, "arguments"_a)
        .def("status", &station::status)
        .def(
            "change_schemes",
            [](station &block, py::handle arguments) {
                const ltea_enb_schemes schemes = schemes_from(arguments);
                const py::gil_scoped_release released;
                return block.change_schemes(schemes);
            },
            "arguments"_a)
        .def("finish", &station::finish);
}

} // namespace gr::ltea::python
