/* Reads past a MeasConfig, which stands before the radio resources in a reconfiguration and has no
 * length. Our UE measures no neighbours. Objects and reports for other radio systems are refused: a
 * network sets them up only for a UE that says it has those. */
#include "stack/rrc/elements.h"

enum { MAX_IDS = 32, ID_BITS = 5, CELL_ID_BITS = 9, OFFSET_BITS = 5 };

static void meas_object(per *c)
{
    static const char *const NAMES[] = {"EUTRA", "UTRA", "GERAN", "CDMA2000"};
    per_skip(c, ID_BITS);
    const int kind = ltea_per_extensible(c, "measObject", 0, LENGTH(NAMES));
    if (kind >= LENGTH(NAMES)) {
        ltea_per_open(c, NULL, NULL);
        return;
    }
    if (kind > 0)
        ltea_per_fail(c, "measObject%s cannot be skipped", NAMES[kind]);
    const bool extended = per_unused(c);
    per_options has = per_take_options(c, 6);
    per_skip(c, 16 + 3 + 1 + 2); /* the carrier, its bandwidth, its ports and its MBSFN subframes */
    per_skip(c, OFFSET_BITS * per_next(&has));
    if (per_next(&has)) /* cells to remove, and to add */
        per_skip_list(c, MAX_IDS, ID_BITS);
    if (per_next(&has))
        per_skip_list(c, MAX_IDS, ID_BITS + CELL_ID_BITS + OFFSET_BITS);
    if (per_next(&has)) /* the same for ranges of cells that are excluded */
        per_skip_list(c, MAX_IDS, ID_BITS);
    for (int n = per_next(&has) ? per_count(c, MAX_IDS) : 0; n > 0; n--) {
        per_skip(c, ID_BITS);
        per_skip(c, CELL_ID_BITS + 4 * per_unused(c));
    }
    per_skip(c, CELL_ID_BITS * per_next(&has));
    per_skip_additions(c, extended);
}

static void threshold(per *c)
{
    per_skip(c, per_unused(c) ? 6 : 7); /* RSRQ or RSRP */
}

static void event(per *c)
{
    const int number = 1 + ltea_per_extensible(c, "eventId", 0, 5); /* A1 to A5 */
    if (number > 5)
        ltea_per_open(c, NULL, NULL);
    else if (number == 3)
        per_skip(c, 6 + 1); /* the offset, and reportOnLeave */
    else
        threshold(c);
    if (number == 5)
        threshold(c);
    per_skip(c, 5 + 4); /* the hysteresis, and the time to trigger */
}

static void report_config(per *c)
{
    per_skip(c, ID_BITS);
    if (per_unused(c))
        ltea_per_fail(c, "reportConfigInterRAT cannot be skipped");
    const bool extended = per_unused(c), periodical = per_unused(c);
    if (periodical)
        per_skip(c, 1);
    else
        event(c);
    per_skip(c, 1 + 1 + 3 + 4 + 3); /* two quantities, the cells, the interval and the amount */
    per_skip_additions(c, extended);
}

static void filter_coefficient(per *c, bool present)
{
    if (present)
        ltea_per_extensible(c, "FilterCoefficient", 0, 16);
}

static void quantity_config(per *c)
{
    const bool extended = per_unused(c);
    per_options has = per_take_options(c, 4);
    if (per_next(&has)) { /* E-UTRA */
        const bool has_rsrp = per_unused(c), has_rsrq = per_unused(c);
        filter_coefficient(c, has_rsrp);
        filter_coefficient(c, has_rsrq);
    }
    if (per_next(&has)) { /* UTRA */
        const bool has_coefficient = per_unused(c);
        per_skip(c, 1);
        filter_coefficient(c, has_coefficient);
    }
    if (per_next(&has)) /* GERAN */
        filter_coefficient(c, per_unused(c));
    per_skip(c, per_next(&has)); /* CDMA2000 */
    per_skip_additions(c, extended);
}

static void gap_offset(per *c)
{
    const int pattern = ltea_per_extensible(c, "gapOffset", 0, 2);
    if (pattern >= 2)
        ltea_per_open(c, NULL, NULL);
    else
        per_skip(c, bits_for(40 << pattern));
}

void ltea_rrc_skip_meas_config(per *c)
{
    const bool extended = per_unused(c);
    per_options has = per_take_options(c, 11);
    /* Objects, reports and the identities that join them each have a list to remove and to add. */
    if (per_next(&has))
        per_skip_list(c, MAX_IDS, ID_BITS);
    for (int n = per_next(&has) ? per_count(c, MAX_IDS) : 0; n > 0; n--)
        meas_object(c);
    if (per_next(&has))
        per_skip_list(c, MAX_IDS, ID_BITS);
    for (int n = per_next(&has) ? per_count(c, MAX_IDS) : 0; n > 0; n--)
        report_config(c);
    if (per_next(&has))
        per_skip_list(c, MAX_IDS, ID_BITS);
    if (per_next(&has))
        per_skip_list(c, MAX_IDS, 3 * ID_BITS);
    if (per_next(&has))
        quantity_config(c);
    if (per_next(&has) && per_unused(c))
        gap_offset(c);
    per_skip(c, 7 * per_next(&has)); /* s-Measure */
    if (per_next(&has)) {            /* preRegistrationInfoHRPD */
        const bool has_zone = per_unused(c), has_more_zones = per_unused(c);
        per_skip(c, 1 + 8 * has_zone);
        if (has_more_zones)
            per_skip_list(c, 2, 8);
    }
    if (per_next(&has) && per_unused(c))
        per_skip(c, RRC_MOBILITY_STATE_BITS + RRC_SPEED_SCALE_BITS);
    per_skip_additions(c, extended);
}
