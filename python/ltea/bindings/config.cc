#include "bindings.h"

#include "core/fields.h"
#include "core/old_keys.h"

#include <gnuradio/ltea/pilots.h>
#include <ltea/frame.h>

namespace gr::ltea::python
{
namespace
{

std::string shape_text(const py::ssize_t *sizes, size_t count)
{
    std::string text;
    for (size_t i = 0; i < count; i++)
        text += (i ? ", " : "") + (sizes[i] == ANY ? "any" : std::to_string(sizes[i]));
    return "(" + text + ")";
}

void convert_frame(py::handle source, ltea_cell &cell)
{
    cell.duplex = static_cast<ltea_duplex>(choice(source, "duplex", {"fdd", "tdd"}));
    cell.ul_dl_config = source.attr("ul_dl_config").is_none()
                            ? int{LTEA_UL_DL_UNKNOWN}
                            : in_range("ul_dl_config", field<int>(source, "ul_dl_config"), 0, 6);
    cell.special_subframe = field<int>(source, "special_subframe");
    const auto frames = field<std::vector<std::vector<int>>>(source, "mbsfn_subframes");
    if (frames.empty())
        return;
    if (LTEA_MBSFN_FRAMES % frames.size() != 0)
        throw std::invalid_argument("mbsfn_subframes has " + std::to_string(frames.size()) +
                                    " frames; it must have 1, 2, 4, 8, 16 or 32");
    for (size_t frame = 0; frame < LTEA_MBSFN_FRAMES; frame++) {
        for (const int subframe : frames[frame % frames.size()])
            cell.mbsfn_subframes[frame] |=
                1U << in_range("an entry of mbsfn_subframes", subframe, 0, 9);
    }
}

py::dict subframe_of(const ltea_cell &cell, int64_t long_tti)
{
    const int tti = static_cast<int>(in_range("tti", long_tti, 0, 2e15) % LTEA_TTI_PERIOD);
    const unsigned kind = ltea_subframe_kind(&cell, tti);
    const char *name = kind & LTEA_SUBFRAME_MBSFN      ? "mbsfn"
                       : kind & LTEA_SUBFRAME_SPECIAL  ? "special"
                       : kind & LTEA_SUBFRAME_DOWNLINK ? "downlink"
                       : kind & LTEA_SUBFRAME_UPLINK   ? "uplink"
                                                       : "unknown";
    py::list cfis;
    for (int cfi = 1; cfi <= 3 && kind & LTEA_SUBFRAME_DOWNLINK; cfi++) {
        if (ltea_nearest_cfi(&cell, tti, cfi) == cfi)
            cfis.append(cfi);
    }
    return py::dict("kind"_a = name, "downlink_symbols"_a = ltea_downlink_symbols(&cell, tti),
                    "crs_symbols"_a = ltea_crs_symbols(&cell, tti),
                    "phich_factor"_a = ltea_phich_factor(&cell, tti), "cfis"_a = py::tuple(cfis));
}

} // namespace

void convert(py::handle source, ltea_cell &cell)
{
    const auto number = [&](const char *name) { return field<int>(source, name); };
    cell = ltea_cell_default();
    cell.n_prb = number("n_prb");
    cell.cell_id = number("cell_id");
    cell.cp = static_cast<ltea_cp>(choice(source, "cp", {"normal", "extended"}));
    cell.crs_ports = number("crs_ports");
    cell.phich_extended = choice(source, "phich_duration", {"normal", "extended"});
    cell.phich_ng = choice(source, "phich_ng", {"1/6", "1/2", "1", "2"});
    cell.p_b = source.attr("p_b").is_none() ? int{LTEA_AUTO} : in_range("p_b", number("p_b"), 0, 3);
    cell.csi_rs_ports = number("csi_rs_ports");
    cell.csi_rs_config = number("csi_rs_config");
    cell.csi_rs_subframe_config = number("csi_rs_subframe_config");
    cell.zp_csi_rs_bitmap = number("zp_csi_rs_bitmap");
    cell.zp_csi_rs_subframe_config = number("zp_csi_rs_subframe_config");
    cell.prb_bundling = number("prb_bundling");
    convert_schemes(source, cell);
    cell.pucch_delta_shift = number("pucch_delta_shift");
    cell.pucch_n_cs1 = number("pucch_n_cs1");
    cell.pucch_n_rb2 = number("pucch_n_rb2");
    cell.group_hopping = number("group_hopping");
    cell.sequence_hopping = number("sequence_hopping");
    cell.delta_ss = number("delta_ss");
    cell.cyclic_shift = number("cyclic_shift");
    cell.pusch_hopping_offset = number("pusch_hopping_offset");
    cell.pusch_subbands = number("pusch_subbands");
    for (const int subframe : field<std::vector<int>>(source, "shortened_subframes"))
        cell.shortened_subframes |= 1U
                                    << in_range("an entry of shortened_subframes", subframe, 0, 9);
    if (!source.attr("harq_delay").is_none())
        cell.harq_delay = in_range("harq_delay", number("harq_delay"), 1, LTEA_MAX_HARQ_DELAY);
    cell.joint_mcs = field_or(source, "joint_mcs", false);
    convert_frame(source, cell);
    valid(cell);
}

void convert(py::handle source, grant &g)
{
    g = grant::from_pmt(source.attr("to_pmt")().cast<pmt::pmt_t>());
}

py::object to_python(const grant &g)
{
    return config_class("Grant").attr("from_pmt")(g.to_pmt());
}

void convert(py::handle source, uplink_grant &g)
{
    g = uplink_grant::from_pmt(source.attr("to_pmt")().cast<pmt::pmt_t>());
}

py::object to_python(const uplink_grant &g)
{
    return config_class("UplinkGrant").attr("from_pmt")(g.to_pmt());
}

py::dict to_python(const mac_statistics &s)
{
    return py::dict("blocks"_a = s.blocks, "retransmissions"_a = s.retransmissions,
                    "failed_blocks"_a = s.failed_blocks, "dtx"_a = s.dtx, "reports"_a = s.reports,
                    "mu_grants"_a = s.mu_grants, "mcs_sum"_a = s.mcs_sum,
                    "dropped_pdus"_a = s.dropped_pdus, "excess_code_rate"_a = s.excess_code_rate);
}

py::dict with_old_keys(py::dict dict)
{
    for (const auto &[key, old] : OLD_KEYS) {
        if (dict.contains(key))
            dict[old] = dict[key];
    }
    return dict;
}

py::dict to_python(const decoder_statistics &s)
{
    return py::dict("subframes"_a = s.subframes, "grants"_a = s.grants, "layers"_a = s.layers,
                    "blocks"_a = s.blocks, "block_errors"_a = s.block_errors,
                    "retransmissions"_a = s.retransmissions, "lost_blocks"_a = s.lost_blocks,
                    "bits"_a = s.bits);
}

ltea_shift_config shift_config_from(const std::string &mode, const std::string &priority,
                                    int cs_min, const std::string &scope, bool comb, bool dci)
{
    return {
        static_cast<ltea_shift_mode>(choose(
            "mode", mode, {"lte", "shift", "cover_first", "shift_and_cover", "shift_and_pairs"})),
        choose("priority", priority, {"users", "layers"}) == 1,
        cs_min,
        static_cast<ltea_increment_scope>(choose("scope", scope, {"area", "ue", "cell"})),
        comb,
        dci,
        0};
}

std::vector<std::string> payloads_for(const ltea_sch_format *formats, int codewords,
                                      const std::vector<py::bytes> &payloads,
                                      const uint8_t **pointers)
{
    expect_count("the number of payloads", payloads.size(), codewords);
    std::vector<std::string> copies(payloads.begin(), payloads.end());
    for (int q = 0; q < codewords; q++) {
        if (8 * copies[q].size() != static_cast<size_t>(formats[q].tbs))
            throw std::invalid_argument(
                "payload " + std::to_string(q) + " has " + std::to_string(copies[q].size()) +
                " bytes; the grant takes " + std::to_string(formats[q].tbs / 8));
        pointers[q] = reinterpret_cast<const uint8_t *>(copies[q].data());
    }
    return copies;
}

void convert(py::handle source, ltea_ue_config &ue)
{
    const auto number = [&](const char *name) { return field<int>(source, name); };
    ue = {valid_rnti(number("rnti")),
          source.attr("mode").is_none() ? int{LTEA_AUTO} : number("mode"),
          number("uplink_ports"),
          number("qam256") != 0,
          in_range("soft_buffer_bits", number("soft_buffer_bits"), 0, INT32_MAX),
          source.attr("category").is_none() ? 0 : in_range("category", number("category"), 1, 8),
          field_or(source, "cycled_ports", 0),
          {},
          field_or(source, "aperiodic_srs", false)};
    using pairs = std::vector<std::pair<int, int>>;
    if (const auto allowed = field_or(source, "subset", std::optional<pairs>{}))
        ue.subset = fields::subset_of(*allowed);
    choose("cycled_ports", std::to_string(ue.cycled_ports), {"0", "2", "4", "8"});
    choose("uplink_ports", std::to_string(ue.uplink_ports), {"1", "2", "4"});
    if (!source.attr("mode").is_none())
        in_range("mode", ue.mode, 1, 9);
}

void convert(py::handle source, ltea_pucch_ue &ue)
{
    ue.format = static_cast<ltea_pucch_format>(
        choice(source, "format", {"1", "1a", "1b", "2", "2a", "2b", "3"}));
    ue.resource = field<int>(source, "resource");
    ue.rnti = field<int>(source, "rnti");
    ue.cqi_bits = field<int>(source, "cqi_bits");
    ue.ack_bits = field<int>(source, "ack_bits");
    ue.sortd = field<bool>(source, "sortd");
    ue.second_resource = field<int>(source, "second_resource");
    checked(ltea_pucch_check_fields, &ue);
}

void convert(py::handle source, ltea_csi_config &config)
{
    const auto number = [&](const char *name) { return field<int>(source, name); };

    config = ltea_csi_config_default();
    config.use_crs = choice(source, "source", {"csi_rs", "crs"});
    config.max_rank = number("max_rank");
    config.criterion = static_cast<ltea_rank_criterion>(
        choice(source, "criterion", {"throughput", "capacity", "information"}));
    config.cycling = number("cycling");
    config.scale = cqi_scale_from(field<std::string>(source, "scale"));
    config.mapping = number("mapping");
    config.rotation = number("rotation");
    config.differential = number("differential");
    config.joint_rank = number("joint_rank");
    config.subbands = number("subbands");
    config.period = number("period");
    config.offset = number("offset");
    config.rank_interval = number("rank_interval");
    if (!source.attr("subset").is_none()) {
        for (auto &of_rank : config.excluded)
            std::fill_n(of_rank, LTEA_MAX_PMI, true);
        for (const auto &[rank, pmi] : field<std::vector<std::pair<int, int>>>(source, "subset"))
            config.excluded[in_range("a rank of subset", rank, 1, LTEA_MAX_LAYERS) - 1]
                           [in_range("a PMI of subset", pmi, 0, LTEA_MAX_PMI - 1)] = false;
    }
    checked(ltea_csi_config_check_fields, &config);
}

void convert(py::handle source, feedback_ue &ue)
{
    ue = {valid_rnti(field<int>(source, "rnti")),
          field<int>(source, "ack_resource"),
          field<int>(source, "cqi_resource"),
          field<int>(source, "prb_start"),
          field<int>(source, "n_prb"),
          field_or(source, "by_cce", false)};
    in_range("ack_resource", ue.ack_resource, 0, 3599);
    in_range("cqi_resource", ue.cqi_resource, 0, 1199);
}

ltea_cqi_scale cqi_scale_from(const std::string &name)
{
    return static_cast<ltea_cqi_scale>(choose("scale", name, {"lte", "lte256", "linear"}));
}

void expect_shape(const char *name, const py::array &given, const std::vector<py::ssize_t> &shape)
{
    const auto fits = [](py::ssize_t wanted, py::ssize_t size) {
        return wanted == ANY || wanted == size;
    };
    if (!std::equal(shape.begin(), shape.end(), given.shape(), given.shape() + given.ndim(), fits))
        throw std::invalid_argument(std::string(name) + " has the shape " +
                                    shape_text(given.shape(), given.ndim()) + "; it must be " +
                                    shape_text(shape.data(), shape.size()));
}

void bind_config(py::module_ &m)
{
    m.def("check_cell", [](const ltea_cell &) {});
    m.def("check_grant", [](const grant &) {});
    m.def("check_uplink_grant", [](const uplink_grant &) {});
    m.def("check_ue_config", [](const ltea_ue_config &) {});
    m.def("check_pucch_ue", [](const ltea_pucch_ue &) {});
    m.def("check_csi_config", [](const ltea_csi_config &) {});
    m.def("check_feedback_ue", [](const feedback_ue &) {});
    m.def("numerology", [](const ltea_cell &cell) {
        return py::dict("fft_size"_a = ltea_fft_size(&cell), "symbols"_a = ltea_symbols(&cell),
                        "subframe_samples"_a = ltea_subframe_samples(&cell),
                        "subcarriers"_a = ltea_subcarriers(&cell),
                        "prg_size"_a = ltea_prg_size(&cell), "rbg_size"_a = ltea_rbg_size(&cell));
    });

    m.def("subframe_of", subframe_of);
    m.def("subband_size", ltea_subband_size);
    m.def("grid_length", grid_length);
    m.def("schedule_length", schedule_length);
    m.def("despread_length", despread_length);
    m.def("estimate_length", estimate_length);
}

} // namespace gr::ltea::python
