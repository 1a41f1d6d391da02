#include <ltea/codebook.h>
#include <ltea/csi_report.h>

#include "base/base.h"
#include "csi/csi_modes.h"
#include "scheme/layer_map.h"

enum { CQI_BITS = 4, DIFFERENCE_BITS = 3, SUBBAND_BITS = 2 };

/* The precoders that a report can name, in the order of their field's values. */
static int pmi_values(int ports, const ltea_csi_config *config, int rank)
{
    if (ports == 8 && !config->subbands && rank <= 4)
        return 16;
    return ltea_codebook_size(ports, rank, NULL) - (ports == 2 && rank == 2);
}

static int pmi_of_value(int ports, const ltea_csi_config *config, int rank, int value)
{
    if (ports != 8 || config->subbands || rank > 4)
        return value + (ports == 2 && rank == 2);
    /* TS 36.213 table 7.2.2-1D: every other i1, and some of i2. */
    if (rank <= 2)
        return value / 2 * 32 + value % 2 * (rank == 1 ? 2 : 1);
    return rank == 3 ? value / 8 * 32 + value % 8 / 4 * 4 + value % 8 : value / 8 * 16 + value % 8;
}

static int value_of_pmi(int ports, const ltea_csi_config *config, int rank, int pmi)
{
    for (int value = 0; value < pmi_values(ports, config, rank); value++) {
        if (pmi_of_value(ports, config, rank, value) == pmi)
            return value;
    }
    return -1;
}

bool ltea_csi_reportable(int ports, const ltea_csi_config *config, int rank, int pmi)
{
    return config->cycling || value_of_pmi(ports, config, rank, pmi) >= 0;
}

static int top_rank(const ltea_csi_reporting *r)
{
    return min_int(r->ports, r->config.max_rank);
}

/* Where DCIs name the mapping, the base station cannot know which of them the UE has heard. So each
 * report has the index of its own, whole CQIs, and the length of the longest. */
static const ltea_mapping_list *named(const ltea_csi_reporting *r)
{
    return &r->mappings.report_in_dci;
}

static ltea_layer_mapping mapping_of(const ltea_csi_reporting *r, int index, int rank)
{
    const int number = named(r)->count ? named(r)->numbers[index] : r->config.mapping;
    return ltea_layer_mapping_in(&r->mappings, number, rank, r->config.rotation);
}

/* The index of the mapping under which `report` was measured, or -1. */
static int index_of(const ltea_csi_reporting *r, const ltea_csi_report *report)
{
    if (named(r)->count == 0)
        return 0;
    const int latest = max_int(ltea_mapping_index(named(r), r->config.mapping), 0);
    for (int step = 0; step < named(r)->count; step++) {
        const int index = (latest + step) % named(r)->count;
        const ltea_layer_mapping mapping = mapping_of(r, index, report->rank);
        if (report->mapping.codewords == 0 || ltea_layer_mappings_alike(&mapping, &report->mapping))
            return index;
    }
    return -1;
}

static int cqi_count(const ltea_csi_reporting *r, int index, int rank)
{
    return ltea_csi_has_first_cqi_alone(&r->config, &r->mappings)
               ? 1
               : mapping_of(r, index, rank).codewords;
}

static int cqi_bits(const ltea_csi_reporting *r, int codeword)
{
    return codeword > 0 && ltea_csi_is_differential(&r->config) && !named(r)->count
               ? DIFFERENCE_BITS
               : CQI_BITS;
}

static int pmi_bits(const ltea_csi_reporting *r, int rank)
{
    return r->config.cycling ? 0 : bits_for(pmi_values(r->ports, &r->config, rank));
}

int ltea_csi_rank_bits(const ltea_csi_reporting *reporting)
{
    return bits_for(top_rank(reporting));
}

int ltea_csi_report_bits(const ltea_csi_reporting *r, int rank)
{
    const bool joint = r->config.joint_rank;
    int longest = 0;
    if (!joint && (rank < 1 || rank > top_rank(r)))
        return 0;
    for (int n = joint ? 1 : rank; n <= (joint ? top_rank(r) : rank); n++) {
        for (int index = 0; index < max_int(named(r)->count, 1); index++) {
            int bits = pmi_bits(r, n);
            for (int q = 0; q < cqi_count(r, index, n); q++)
                bits += cqi_bits(r, q) + SUBBAND_BITS * r->subbands;
            longest = max_int(longest, bits);
        }
    }
    return longest + bits_for(named(r)->count) + (joint ? ltea_csi_rank_bits(r) : 0);
}

bool ltea_csi_pack(const ltea_csi_reporting *r, const ltea_csi_report *report, uint8_t *bits,
                   ltea_error *error)
{
    const int rank = report->rank;
    if (!ltea_check_range(error, "rank", rank, 1, top_rank(r)))
        return false;
    if (r->subbands && report->subbands &&
        !ltea_check_range(error, "the report's sub-bands", report->subbands, r->subbands,
                          r->subbands))
        return false;
    if (!ltea_csi_reportable(r->ports, &r->config, rank, report->pmi))
        return ltea_fail(error, "pmi is %d, which no report of rank %d can name", report->pmi,
                         rank);
    const int index = index_of(r, report);
    if (index < 0)
        return ltea_fail(error, "the report's mapping is none of the cell's report_in_dci");
    memset(bits, 0, ltea_csi_report_bits(r, rank));
    if (r->config.joint_rank)
        put_field(&bits, rank - 1, ltea_csi_rank_bits(r));
    put_field(&bits, index, bits_for(named(r)->count));
    for (int q = 0; q < cqi_count(r, index, rank); q++) {
        const int cqi = report->cqi[q];
        if (!ltea_check_range(error, "cqi", cqi, 0, LTEA_MAX_CQI))
            return false;
        /* Tables 7.2-2 and 7.2.1-2 are two's complement, but for a sub-band's +2. */
        const int width = cqi_bits(r, q);
        put_field(&bits, width == CQI_BITS ? cqi : clamp_int(report->cqi[0] - cqi, -4, 3), width);
        for (int band = 0; band < r->subbands; band++)
            put_field(&bits, clamp_int(report->subband_cqi[band][q] - cqi, -1, 2), SUBBAND_BITS);
    }
    if (!r->config.cycling)
        put_field(&bits, value_of_pmi(r->ports, &r->config, rank, report->pmi), pmi_bits(r, rank));
    return true;
}

bool ltea_csi_unpack(const ltea_csi_reporting *r, int rank, const uint8_t *bits,
                     ltea_csi_report *report, ltea_error *error)
{
    if (r->config.joint_rank)
        rank = take_field(&bits, ltea_csi_rank_bits(r)) + 1;
    const int index = take_field(&bits, bits_for(named(r)->count));
    if (!ltea_check_range(error, "rank", rank, 1, top_rank(r)) ||
        !ltea_check_range(error, "the mapping's index", index, 0, max_int(named(r)->count - 1, 0)))
        return false;
    *report = (ltea_csi_report){.rank = rank,
                                .pmi = LTEA_NO_PMI,
                                .mapping = mapping_of(r, index, rank),
                                .subbands = r->subbands};
    for (int q = 0; q < report->mapping.codewords; q++) {
        const bool sent = q < cqi_count(r, index, rank);
        int cqi = sent ? take_field(&bits, cqi_bits(r, q)) : report->cqi[0];
        if (sent && cqi_bits(r, q) == DIFFERENCE_BITS)
            cqi = clamp_int(report->cqi[0] - (cqi < 4 ? cqi : cqi - 8), 0, LTEA_MAX_CQI);
        report->cqi[q] = cqi;
        report->snr_db[q] = ltea_cqi_snr(r->config.scale, cqi);
        for (int band = 0; band < r->subbands; band++)
            report->subband_cqi[band][q] =
                sent ? clamp_int(cqi + (take_field(&bits, SUBBAND_BITS) + 1) % 4 - 1, 0,
                                 LTEA_MAX_CQI)
                     : report->subband_cqi[band][0];
    }
    if (!r->config.cycling)
        report->pmi =
            pmi_of_value(r->ports, &r->config, rank, take_field(&bits, pmi_bits(r, rank)));
    if (!r->config.cycling && r->config.excluded[rank - 1][report->pmi])
        return ltea_fail(error, "pmi %d of rank %d is outside the codebook subset", report->pmi,
                         rank);
    return true;
}
