/* UE-EUTRA-Capability, as far as Release 10's category and MIMO layers. All before them has to be
 * walked through, since it has no length. */
#include "stack/rrc/elements.h"

static void skip_bands(per *c, int most, int root)
{
    for (int n = per_count(c, most); n > 0; n--)
        ltea_per_extensible(c, "a band", 0, root);
}

static void skip_inter_rat_parameters(per *c)
{
    per_options has = per_take_options(c, 7);
    for (int utra = 0; utra < 4; utra++)
        if (per_next(&has))
            skip_bands(c, RRC_MAX_BANDS, 16);
    if (per_next(&has)) { /* GERAN */
        skip_bands(c, RRC_MAX_BANDS, 16);
        per_skip(c, 1);
    }
    for (int cdma2000 = 0; cdma2000 < 2; cdma2000++)
        if (per_next(&has)) {
            skip_bands(c, 32, 32);
            per_skip(c, 2);
        }
}

/* We say that every measurement on another carrier needs gaps. */
static void meas_parameters(per *c, int bands)
{
    for (int n = ltea_per_integer(c, "bandListEUTRA", bands, 1, RRC_MAX_BANDS, 1); n > 0; n--) {
        const bool has_inter_rat = per_unused(c);
        const int others = ltea_per_integer(c, "interFreqBandList", bands, 1, RRC_MAX_BANDS, 1);
        ltea_per_bits(c, UINT64_MAX, others);
        if (has_inter_rat)
            per_skip_list(c, RRC_MAX_BANDS, 1);
    }
}

/* BandParametersUL or DL. Returns the most layers of any bandwidth class; we write class A. */
static int mimo_layers(per *c, int layers, bool uplink)
{
    static const float LAYERS[] = {2, 4, 8};
    int most = 0;
    for (int n = per_count(c, 16); n > 0; n--) {
        const bool has_layers = per_bit(c, layers);
        ltea_per_extensible(c, "CA-BandwidthClass", 0, 6);
        if (has_layers)
            most = max_int(most, (int)ltea_per_enumerated(c, uplink ? "ul_layers" : "dl_layers",
                                                          layers, LAYERS, uplink ? 2 : 3));
    }
    return most;
}

static void band_parameters(per *c, rrc_supported_band *band)
{
    const bool has_uplink = per_bit(c, true), has_downlink = per_bit(c, true);
    PER_INT(c, band->band, 1, 64);
    if (has_uplink)
        band->ul_layers = mimo_layers(c, band->ul_layers, true);
    if (has_downlink)
        band->dl_layers = mimo_layers(c, band->dl_layers, false);
}

static void credit_layers(rrc_ue_eutra_capability *ue, const rrc_supported_band *combined)
{
    for (int i = 0; i < ue->n_bands; i++) {
        rrc_supported_band *band = &ue->supported_band_list[i];
        if (band->band == combined->band) {
            band->dl_layers = max_int(band->dl_layers, combined->dl_layers);
            band->ul_layers = max_int(band->ul_layers, combined->ul_layers);
        }
    }
}

/* We aggregate no carriers, so each of our combinations is one band. */
static void band_combinations(per *c, rrc_ue_eutra_capability *ue)
{
    const int count = ltea_per_integer(c, "supportedBandCombination", ue->n_bands, 1, 128, 1);
    for (int i = 0; i < count; i++)
        for (int n = per_count(c, 64); n > 0; n--) {
            rrc_supported_band combined = {0};
            band_parameters(c, c->writing ? &ue->supported_band_list[i] : &combined);
            credit_layers(ue, &combined);
        }
}

/* Passes the extensions v920 and v940, and returns whether v1020 follows. */
static bool skip_release_9(per *c)
{
    per_unused(c); /* the UTRA parameters, which take no bits */
    const bool has_cdma2000 = per_unused(c);
    per_unused(c); /* deviceType */
    const bool has_v940 = per_bit(c, true);
    /* Every field is an optional flag: 2 for the PHY and 2 for GERAN, 1 for CDMA2000,
     * 3 for CSG proximity, 3 for the neighbours' system information and 1 for SON. */
    per_skip(c, 2 + 2 + has_cdma2000 + 3 + 3 + 1);
    if (!has_v940)
        return false;
    const bool has_late_extension = per_unused(c), has_v1020 = per_bit(c, true);
    if (has_late_extension)
        per_skip_octets(c);
    return has_v1020;
}

static void release_10(per *c, rrc_ue_eutra_capability *ue)
{
    const bool has_category = per_bit(c, ue->ue_category > 5);
    const bool has_phy = per_bit(c, ue->tm9_with_8tx_fdd), has_rf = per_bit(c, true);
    per_skip(c, 6); /* the fields that follow these, and stay unread */
    if (has_category)
        PER_INT(c, ue->ue_category, 6, 8);
    if (has_phy) {
        per_skip(c, 1);
        PER_BOOL(c, ue->tm9_with_8tx_fdd);
        per_skip(c, 4);
        if (per_unused(c))
            per_skip_list(c, RRC_MAX_BANDS, 1); /* where it has PUSCH in two clusters */
    }
    if (has_rf)
        band_combinations(c, ue);
}

static bool needs_release_10(const rrc_ue_eutra_capability *ue)
{
    bool needs = ue->ue_category > 5 || ue->tm9_with_8tx_fdd;
    for (int i = 0; i < min_int(ue->n_bands, RRC_MAX_BANDS); i++)
        needs |= ue->supported_band_list[i].dl_layers || ue->supported_band_list[i].ul_layers;
    return needs;
}

void ltea_rrc_code_capability(per *c, void *value)
{
    /* What categories 6 to 8 tell a base station of Release 8, TS 36.306 4.1. */
    static const int OLD_CATEGORY[] = {0, 1, 2, 3, 4, 5, 4, 4, 5};
    rrc_ue_eutra_capability *ue = value;
    const int release = or_default(ue->access_stratum_release, 10);
    if (c->writing && (!ltea_check_range(&c->cause, "ue_category", ue->ue_category, 1, 8) ||
                       !ltea_check_range(&c->cause, "access_stratum_release", release, 8, 79))) {
        c->failed = true;
        return;
    }
    const bool has_feature_groups = per_unused(c), has_v920 = per_bit(c, needs_release_10(ue));
    ue->access_stratum_release = 8 + ltea_per_extensible(c, "accessStratumRelease", release - 8, 8);
    const int category = ltea_per_integer(c, "ue-Category", OLD_CATEGORY[ue->ue_category], 1, 5, 1);
    ue->ue_category = max_int(ue->ue_category, category);

    const bool pdcp_extended = per_unused(c), has_rohc_sessions = per_unused(c);
    per_skip(c, 9 + 4 * has_rohc_sessions); /* nine ROHC profiles come first */
    per_skip_additions(c, pdcp_extended);
    per_skip(c, 2); /* antenna selection, and mode 7 */

    PER_INT(c, ue->n_bands, 1, RRC_MAX_BANDS);
    for (int i = 0; i < ue->n_bands; i++) {
        PER_INT(c, ue->supported_band_list[i].band, 1, 64);
        PER_BOOL(c, ue->supported_band_list[i].half_duplex);
    }
    meas_parameters(c, ue->n_bands);
    per_skip(c, 32 * has_feature_groups);
    skip_inter_rat_parameters(c);
    if (has_v920 && skip_release_9(c))
        release_10(c, ue);
}
