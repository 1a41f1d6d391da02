#include "feedback/csi_messages.h"

#include "core/c_api.h"
#include "core/dictionary.h"

#include <cstring>

namespace gr::ltea
{

pmt::pmt_t to_pmt(const ltea_csi_report &report)
{
    const int codewords = report.mapping.codewords;
    std::string mapping;
    for (int q = 0; q < codewords; q++)
        mapping += (q ? "+" : "") + std::to_string(report.mapping.layers_of[q]);
    std::vector<std::vector<int>> subbands(report.subbands);
    for (size_t band = 0; band < subbands.size(); band++)
        subbands[band].assign(report.subband_cqi[band], report.subband_cqi[band] + codewords);
    return make_dict({{"rank", report.rank},
                      {"pmi", report.pmi},
                      {"mapping", mapping},
                      {"rotation", report.mapping.rotation},
                      {"cqi", std::vector<int>(report.cqi, report.cqi + codewords)},
                      {"snr_db", std::vector<float>(report.snr_db, report.snr_db + codewords)},
                      {"subband_cqi", subbands}});
}

ltea_csi_report csi_report_from_pmt(const pmt::pmt_t &dict)
{
    expect_dict(dict, "csi");
    ltea_csi_report report{};
    report.rank = to_int(require(dict, "rank"), "rank");
    report.pmi = to_int(require(dict, "pmi"), "pmi");
    const pmt::pmt_t rotation = lookup(dict, "rotation");
    checked(ltea_layer_mapping_parse, pmt::write_string(require(dict, "mapping")).c_str(),
            rotation ? to_int(rotation, "rotation") : 0, &report.mapping);
    const auto by_codeword = [&](const pmt::pmt_t &value, const std::string &key) {
        std::vector<pmt::pmt_t> list =
            value ? to_list(value, key.c_str()) : std::vector<pmt::pmt_t>{};
        if (value)
            expect_count("the length of " + key, list.size(), report.mapping.codewords);
        return list;
    };
    const auto read_cqis = [&](const pmt::pmt_t &value, const char *key, int *cqi) {
        for (const pmt::pmt_t &entry : by_codeword(value, key))
            *cqi++ = static_cast<int>(to_integer(entry, key, 0, LTEA_MAX_CQI));
    };
    read_cqis(lookup(dict, "cqi"), "cqi", report.cqi);
    float *snr_db = report.snr_db;
    for (const pmt::pmt_t &entry : by_codeword(require(dict, "snr_db"), "snr_db"))
        *snr_db++ = to_float(entry, "snr_db");
    const std::vector<pmt::pmt_t> bands = list_in(dict, "subband_cqi");
    in_range("the number of sub-bands", bands.size(), 0, LTEA_MAX_SUBBANDS);
    for (const pmt::pmt_t &band : bands)
        read_cqis(band, "subband_cqi", report.subband_cqi[report.subbands++]);
    return report;
}

std::optional<ltea_csi> measurement_in(const pmt::pmt_t &tag)
{
    const pmt::pmt_t value = tag ? lookup(tag, "measurement") : nullptr;
    if (!value)
        return std::nullopt;
    ltea_csi csi;
    if (!pmt::is_blob(value) || pmt::blob_length(value) != sizeof csi)
        throw std::invalid_argument("the tag's measurement is not from a CSI estimator");
    std::memcpy(&csi, pmt::blob_data(value), sizeof csi);
    checked(ltea_csi_check, &csi);
    return csi;
}

} // namespace gr::ltea
