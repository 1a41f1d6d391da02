/* An onlooker's RRC: the system information is read here, and each RNTI in overheard_ue.c. */
#include "stack/station/scheme_reader.h"

#include "base/base.h"

ltea_scheme_reader *ltea_scheme_reader_create(const ltea_cell *cell, const ltea_ue_config *ues,
                                              int users, ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_check_range(error, "users", users, 0, 0xFFFF))
        return NULL;
    ltea_scheme_reader *r = ltea_create(sizeof *r, error);
    bool whole = r && ADD_ARRAY(r, ues, users, error);
    if (whole)
        r->shared.cell = *cell;
    for (const ltea_ue_config *given = ues; whole && given < ues + users; given++) {
        whole = ltea_ue_config_check(given, error) &&
                (ltea_rnti_is_common_in(cell, given->rnti) ||
                 ltea_overheard_ue_init(&r->ues[r->users++], r, &r->shared, given, error));
    }
    if (whole)
        return r;
    ltea_free(r);
    return NULL;
}

void ltea_scheme_reader_destroy(ltea_scheme_reader *reader)
{
    ltea_free(reader);
}

ltea_overheard_ue *ltea_scheme_reader_ue(ltea_scheme_reader *r, int rnti)
{
    for (ltea_overheard_ue *ue = r->ues; ue < r->ues + r->users; ue++) {
        if (ue->assumed.rnti == rnti)
            return ue;
    }
    return NULL;
}

static bool has_schemes(const ltea_scheme_reader *r)
{
    return r->announced.size == r->taken.size && r->announced.crc == r->taken.crc;
}

bool ltea_scheme_reader_knows_cell(const ltea_scheme_reader *r)
{
    return r->has_sib1 && r->has_sib2 && has_schemes(r);
}

/* A cell that never announces a description keeps the schemes that were assumed. */
static void read_system_information(ltea_scheme_reader *r, const uint8_t *bytes, int size)
{
    rrc_message message;
    if (!ltea_rrc_unpack(RRC_BCCH_DL_SCH, bytes, size, &message, NULL))
        return;
    ltea_overheard_cell *shared = &r->shared;
    ltea_cell cell;
    memcpy(&cell, &shared->cell, sizeof cell);
    if (message.type == RRC_SIB1) {
        r->has_sib1 = true;
        r->sib1 = message.sib1;
        r->announced = message.extension.schemes;
        cell.harq_delay = or_default(message.extension.harq_delay, cell.harq_delay);
        ltea_sib1_apply_to_cell(&r->sib1, &cell);
    } else if (message.type == RRC_SYSTEM_INFORMATION && message.system_information.has_sib2) {
        r->has_sib2 = true;
        r->sib2 = message.system_information.sib2;
        ltea_sib2_apply_to_cell(&r->sib2, &cell);
    }
    ltea_rrc_collect_segment(&r->description, &message.extension.segment);
    if (!has_schemes(r) && ltea_rrc_schemes_complete(&r->description, r->announced)) {
        r->taken = r->announced;
        if (!ltea_rrc_unpack_schemes(r->description.bytes, r->taken.size, &cell, &shared->fault)) {
            shared->has_fault = true;
            return;
        }
    }
    // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): a false difference does no harm
    if (memcmp(&cell, &shared->cell, sizeof cell) != 0 && ltea_cell_check(&cell, NULL)) {
        memcpy(&shared->cell, &cell, sizeof cell);
        r->has_news = true;
    }
}

void ltea_scheme_reader_take(ltea_scheme_reader *r, int64_t tti, int rnti, const uint8_t *bytes,
                             int size)
{
    ltea_overheard_ue *ue = ltea_scheme_reader_ue(r, rnti);
    r->shared.now = tti;
    if (rnti == LTEA_SI_RNTI)
        read_system_information(r, bytes, size);
    else if (ue)
        ltea_overheard_ue_take(ue, LTEA_DOWNLINK, bytes, size);
}

static bool take_flag(bool *flag)
{
    const bool was_set = *flag;
    *flag = false;
    return was_set;
}

int ltea_scheme_reader_next(ltea_scheme_reader *r, int64_t tti, ltea_ue_schemes *schemes,
                            ltea_error *error)
{
    ltea_overheard_cell *shared = &r->shared;
    shared->now = tti;
    if (take_flag(&r->has_news)) {
        schemes->cell = shared->cell;
        return LTEA_SI_RNTI;
    }
    for (ltea_overheard_ue *ue = r->ues; ue < r->ues + r->users && !shared->has_fault; ue++) {
        ltea_overheard_ue_tick(ue);
        if (take_flag(&ue->has_news)) {
            const ltea_srs_common srs = ltea_ul_common_of(&r->sib2).srs;
            *schemes = ltea_ue_schemes_of(&shared->cell, &srs, &ue->config);
            return ue->assumed.rnti;
        }
    }
    return take_flag(&shared->has_fault) ? ltea_fail(error, "%s", shared->fault.message) - 1 : 0;
}
