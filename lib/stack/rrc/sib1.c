/* The public view of SIB1, for programs that watch or imitate a cell and make no connection. */
#include <ltea/sib1.h>

#include "base/base.h"
#include "stack/rrc/rrc.h"

#include <stdio.h>

bool ltea_rrc_parse_plmn(const char *text, rrc_plmn *plmn, ltea_error *error)
{
    static const char DIGITS[] = "0123456789";
    char copy[LTEA_PLMN_SIZE + 1] = "";
    memcpy(copy, text, strnlen(text, LTEA_PLMN_SIZE));
    const size_t mnc_digits = strspn(copy + 4, DIGITS);
    if (strspn(copy, DIGITS) != 3 || copy[3] != '-' || mnc_digits < 2 || mnc_digits > 3 ||
        copy[4 + mnc_digits])
        return ltea_fail(error, "the PLMN is '%s'; it must be MCC-MNC, such as 001-01", copy);
    *plmn = (rrc_plmn){0};
    memcpy(plmn->mcc, copy, 3);
    memcpy(plmn->mnc, copy + 4, mnc_digits);
    return true;
}

int ltea_sib1_pack(const ltea_sib1 *sib, uint8_t *bytes, int capacity, ltea_error *error)
{
    rrc_message message = {
        .type = RRC_SIB1,
        .sib1 =
            {
                .n_plmns = sib->n_plmns,
                .tracking_area_code = sib->tracking_area,
                .cell_identity = sib->cell_identity,
                .cell_barred = sib->barred,
                .intra_freq_reselection_allowed = true,
                .q_rx_lev_min_dbm = -140,
                .freq_band_indicator = sib->band,
                .n_si_messages = 1,
                .scheduling_info_list = {{.si_periodicity_ms = 80}},
                .si_window_length_ms = 1,
            },
    };
    for (int i = 0; i < min_int(sib->n_plmns, LTEA_MAX_PLMNS); i++)
        if (!ltea_rrc_parse_plmn(sib->plmns[i], &message.sib1.plmn_identity_list[i], error))
            return -1;
    return ltea_rrc_pack(&message, bytes, capacity, error);
}

bool ltea_sib1_unpack(const uint8_t *bytes, int size, ltea_sib1 *sib, ltea_error *error)
{
    rrc_message message;
    if (!ltea_rrc_unpack(RRC_BCCH_DL_SCH, bytes, size, &message, error))
        return false;
    if (message.type != RRC_SIB1)
        return ltea_fail(error, "the block holds %s, not SIB1", message.name);
    const rrc_sib1 *found = &message.sib1;
    *sib = (ltea_sib1){
        .n_plmns = found->n_plmns,
        .tracking_area = found->tracking_area_code,
        .cell_identity = found->cell_identity,
        .barred = found->cell_barred,
        .band = found->freq_band_indicator,
    };
    for (int i = 0; i < sib->n_plmns; i++) {
        const rrc_plmn *plmn = &found->plmn_identity_list[i];
        (void)snprintf(sib->plmns[i], LTEA_PLMN_SIZE, "%.3s-%.3s", plmn->mcc, plmn->mnc);
    }
    return true;
}
