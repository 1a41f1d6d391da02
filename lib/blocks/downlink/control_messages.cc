#include "downlink/control_messages.h"

#include "core/fields.h"

namespace gr::ltea
{
namespace
{

template <class Dci, class Visit>
void for_each_field(Dci &dci, Visit visit)
{
    using choice = fields::choice<std::remove_reference_t<decltype((dci.format))>>;
    visit("format",
          choice{dci.format, {"0", "1", "1A", "1C", "2", "2A", "2B", "2C", "4", "1B", "1D"}});
    visit("rnti", dci.rnti);
    visit("aggregation", dci.aggregation);
    visit("first_cce", dci.first_cce);
    visit("allocation_type", dci.allocation_type);
    visit("allocation", dci.allocation);
    visit("distributed", dci.distributed);
    visit("gap", dci.gap);
    visit("harq_process", dci.harq_process);
    visit("tpc", dci.tpc);
    visit("swap", dci.swap);
    visit("mcs", dci.mcs);
    visit("ndi", dci.ndi);
    visit("rv", dci.rv);
    visit("precoding", dci.precoding);
    visit("cyclic_shift", dci.cyclic_shift);
    visit("csi_request", dci.csi_request);
    visit("srs_request", dci.srs_request);
    visit("layers", fields::unless{dci.layers, 0});
    visit("joint_index", fields::unless{dci.joint_index, 0});
    if (!std::is_const_v<Dci> || dci.tbs_source[0] || dci.tbs_source[1])
        visit("tbs_source", dci.tbs_source);
    visit("data_mapping", fields::unless{dci.data_mapping, 0});
    visit("report_mapping", fields::unless{dci.report_mapping, 0});
    visit("dai", fields::unless{dci.dai, 0});
    visit("ul_index", fields::unless{dci.ul_index, 0});
    visit("pmi_confirmation", fields::unless{dci.pmi_confirmation, 0});
    visit("power_offset", fields::unless{dci.power_offset, 0});
}

} // namespace

pmt::pmt_t to_pmt(const ltea_dci &dci)
{
    return fields::write_all([&](auto visit) { for_each_field(dci, visit); });
}

ltea_dci dci_from_pmt(const pmt::pmt_t &dict)
{
    ltea_dci dci{};
    dci.first_cce = LTEA_AUTO;
    const auto for_each = [&](auto visit) { for_each_field(dci, visit); };
    fields::read_all(dict, for_each, "a DCI");
    require(dict, "format");
    return dci;
}

ltea_pmi_report pmi_report_from_pmt(const pmt::pmt_t &dict)
{
    ltea_pmi_report report{valid_layers(to_int(require(dict, "rank"), "rank")), 0, {}};
    if (const pmt::pmt_t list = lookup(dict, "subband_pmi"))
        fields::read(list, "subband_pmi", fields::some<int>{report.subbands, report.pmi});
    else
        report.pmi[0] = to_int(require(dict, "pmi"), "pmi");
    return report;
}

} // namespace gr::ltea
