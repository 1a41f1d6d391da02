/* A UE's own part of the schemes: codebookSubsetRestriction, and the items of our extension. */
#include "stack/station/physical.h"

#include <ltea/codebook.h>

#include "base/base.h"

int ltea_subset_bits(int mode, int ports)
{
    if (mode < 3 || ports < 2)
        return 0;
    return mode == 3 ? ports : ports == 2 ? 6 : ports == 4 ? 64 : 109;
}

/* The bits that must both be set to allow a precoder, TS 36.213 7.2. Only eight ports have two
 * that differ, one for i1 and one for i2. */
typedef struct {
    int first, second;
} subset_place;

static subset_place place_of(int mode, int ports, int rank, int pmi)
{
    static const int FIRST_I1[] = {0, 16, 32, 36, 40, 44, 48, 52, 53};
    int bit = mode == 3 ? rank - 1 : 16 * (rank - 1) + pmi;
    /* Table 7.2-1c has no bit for precoder 0 of rank 2, which no report names. */
    if (mode != 3 && ports == 2)
        bit = rank == 1 ? pmi : 3 + max_int(pmi, 1);
    if (ports != 8)
        return (subset_place){bit, bit};
    const int i2s = ltea_codebook_size(ports, rank, NULL) / (FIRST_I1[rank] - FIRST_I1[rank - 1]);
    bit = FIRST_I1[rank - 1] + pmi / i2s;
    return (subset_place){bit, rank > 4 ? bit : 53 + 16 * (rank - 1) + pmi % i2s};
}

static bool forbids(const uint64_t *forbidden, subset_place place)
{
    return (forbidden[place.first / 64] >> place.first % 64 |
            forbidden[place.second / 64] >> place.second % 64) &
           1;
}

bool ltea_subset_write(int mode, int ports, const bool (*excluded)[LTEA_MAX_PMI],
                       uint64_t forbidden[2], ltea_error *error)
{
    const int ranks = ltea_subset_bits(mode, ports) ? ports : 0;
    forbidden[0] = forbidden[1] = ranks ? UINT64_MAX : 0;
    for (int pass = 0; pass < 2; pass++) {
        for (int rank = 1; rank <= ranks; rank++) {
            const int first = ports == 2 && rank == 2;
            for (int pmi = first; pmi < ltea_codebook_size(ports, rank, NULL); pmi++) {
                const subset_place place = place_of(mode, ports, rank, pmi);
                if (!excluded[rank - 1][pmi]) {
                    forbidden[place.first / 64] &= ~(1ULL << place.first % 64);
                    forbidden[place.second / 64] &= ~(1ULL << place.second % 64);
                } else if (pass == 1 && !forbids(forbidden, place)) {
                    return ltea_fail(error,
                                     "the subset leaves out PMI %d of rank %d, but "
                                     "codebookSubsetRestriction has only a bit for each %s",
                                     pmi, rank, mode == 3 ? "rank in mode 3" : "i1 and each i2");
                }
            }
        }
    }
    return true;
}

void ltea_subset_apply(ltea_physical_config *c)
{
    const int mode = c->dl.ue.mode, ports = c->dl.csi.ports;
    if (!ltea_subset_bits(mode, ports))
        return;
    const ltea_csi_config of_category = ltea_csi_config_for(mode, c->dl.ue.category);
    for (int rank = 1; rank <= ports; rank++) {
        for (int pmi = 0; pmi < ltea_codebook_size(ports, rank, NULL); pmi++)
            c->dl.csi.config.excluded[rank - 1][pmi] =
                of_category.excluded[rank - 1][pmi] ||
                forbids(c->forbidden, place_of(mode, ports, rank, pmi));
    }
}

rrc_extension ltea_ue_schemes_write(const ltea_physical_config *c)
{
    const ltea_csi_config *csi = &c->dl.csi.config;
    const rrc_reports reports = {csi->mapping, csi->rotation, csi->scale,
                                 csi->cycling && c->dl.ue.mode == 9};
    return (rrc_extension){
        .has_reports = c->dl.csi.ports > 0 && (reports.mapping != LTEA_MAPPING_LTE ||
                                               reports.scale != LTEA_CQI_LTE || reports.cycling),
        .reports = reports,
        .shifts = {c->ul.shift_mode, c->ul.delta, c->ul.comb},
    };
}

bool ltea_ue_schemes_apply(const rrc_extension *given, ltea_physical_config *c, ltea_error *error)
{
    const int mode = c->dl.ue.mode;
    const rrc_reports reports =
        given->has_reports ? given->reports : (rrc_reports){.mapping = LTEA_MAPPING_LTE};
    if (given->version > RRC_EXTENSION_VERSION)
        return ltea_fail(error, "the message is of a later gr-ltea, whose extension has version %d",
                         given->version);
    if (mode != 9 && (reports.mapping != LTEA_MAPPING_LTE || reports.cycling))
        return ltea_fail(error, "mode is %d; another report mapping and cycling need mode 9", mode);
    ltea_csi_config *csi = &c->dl.csi.config;
    csi->mapping = reports.mapping;
    csi->rotation = reports.rotation;
    csi->scale = reports.scale;
    csi->cycling = reports.cycling || mode <= 3;
    c->ul.csi = c->dl.csi;
    c->ul.shift_mode = given->shifts.mode;
    c->ul.delta = given->shifts.delta;
    c->ul.comb = given->shifts.comb;
    return true;
}
