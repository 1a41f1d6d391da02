/* An onlooker's RRC. It reads SRB1 of each RNTI with the receiving side of RLC alone. */
#include <ltea/scheme_reader.h>

#include "base/base.h"
#include "stack/mac/pdu.h"
#include "stack/pdcp/pdcp.h"
#include "stack/rlc/am_sides.h"
#include "stack/station/announcement.h"

#define NEVER INT64_MAX

/* A gap is given up after HARQ's last try, and in time for a change that follows it. */
static const ltea_rlc_am_config SRB1 = {.t_reordering = 50, .onlooker = true};

typedef struct {
    ltea_scheme_reader *reader;
    ltea_ue_config assumed;
    ltea_rlc_am_rx *srb1;
    ltea_physical_config config;
    rrc_message change; /* a reconfiguration that waits for its subframe */
    int64_t change_at;
    bool has_news;
} followed_ue;

struct ltea_scheme_reader {
    ltea_cell cell;
    rrc_schemes_tag announced, taken;
    rrc_cell_schemes description;
    bool has_news, has_fault;
    ltea_error fault;
    int64_t now;
    int users;
    followed_ue *ues;
};

static void forget(followed_ue *ue)
{
    const ltea_ue_config *assumed = &ue->assumed;
    ue->has_news = ue->has_news || !ue->config.dl.temporary;
    ue->config = ltea_physical_config_default(&ue->reader->cell, assumed->rnti, assumed->category);
    ue->config.dl.ue = *assumed;
    ue->change_at = NEVER;
}

/* A message that cannot be followed leaves all as it was. */
static void apply_change(followed_ue *ue)
{
    ltea_scheme_reader *r = ue->reader;
    ltea_cell cell = r->cell;
    ltea_physical_config config = ue->config;
    ue->change_at = NEVER;
    if (!ltea_reconfiguration_apply(&ue->change, &cell, &config, &r->fault)) {
        r->has_fault = true;
        return;
    }
    r->cell = cell;
    ue->config = config;
    ue->config.dl.temporary = false;
    ue->has_news = true;
}

/* Once a connection has security, its MAC-I is not 0, and we can no longer tell what it is told. */
static void read_message(void *context, const uint8_t *pdu, int size)
{
    static const uint8_t UNPROTECTED[LTEA_PDCP_MAC_I_BYTES] = {0};
    followed_ue *ue = context;
    ltea_pdcp pdcp = {.sn_bits = LTEA_PDCP_SRB_SN_BITS};
    ltea_pdcp_sdu sdu;
    rrc_message message;
    if (!ltea_pdcp_read(&pdcp, pdu, size, &sdu, NULL))
        return;
    if (memcmp(sdu.bytes + sdu.size, UNPROTECTED, sizeof UNPROTECTED) != 0) {
        forget(ue);
        return;
    }
    if (!ltea_rrc_unpack(RRC_DL_DCCH, sdu.bytes, sdu.size, &message, NULL) ||
        message.type != RRC_RECONFIGURATION ||
        !message.radio_resource_config_dedicated.physical_config_dedicated.has_antenna_info)
        return;
    if (ue->change_at != NEVER)
        apply_change(ue);
    ue->change = message;
    ue->change_at = ltea_reconfiguration_due(&message, ue->reader->now);
}

ltea_scheme_reader *ltea_scheme_reader_create(const ltea_cell *cell, const ltea_ue_config *ues,
                                              int users, ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_check_range(error, "users", users, 0, 0xFFFF))
        return NULL;
    ltea_scheme_reader *r = ltea_create(sizeof *r, error);
    bool whole = r && ADD_ARRAY(r, ues, users, error);
    if (whole)
        r->cell = *cell;
    for (const ltea_ue_config *given = ues; whole && given < ues + users; given++) {
        whole = ltea_ue_config_check(given, error);
        if (!whole || ltea_rnti_is_common(given->rnti))
            continue;
        followed_ue *ue = &r->ues[r->users++];
        *ue = (followed_ue){r, *given, .config.dl.temporary = true};
        forget(ue);
        ue->srb1 = ltea_add_part(
            r, ltea_rlc_am_rx_create(&SRB1, (ltea_rlc_sink){read_message, ue}, error));
        whole = ue->srb1;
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

/* A cell that never announces a description keeps the schemes that were assumed. */
static void read_system_information(ltea_scheme_reader *r, const uint8_t *bytes, int size)
{
    rrc_message message;
    if (!ltea_rrc_unpack(RRC_BCCH_DL_SCH, bytes, size, &message, NULL))
        return;
    ltea_cell cell;
    memcpy(&cell, &r->cell, sizeof cell);
    if (message.type == RRC_SIB1) {
        r->announced = message.extension.schemes;
        cell.harq_delay = or_default(message.extension.harq_delay, cell.harq_delay);
    } else if (message.type == RRC_SYSTEM_INFORMATION && message.system_information.has_sib2) {
        ltea_sib2_apply_to_cell(&message.system_information.sib2, &cell);
    }
    ltea_rrc_collect_segment(&r->description, &message.extension.segment);
    if ((r->announced.size != r->taken.size || r->announced.crc != r->taken.crc) &&
        ltea_rrc_schemes_complete(&r->description, r->announced)) {
        r->taken = r->announced;
        if (!ltea_rrc_unpack_schemes(r->description.bytes, r->taken.size, &cell, &r->fault)) {
            r->has_fault = true;
            return;
        }
    }
    // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): a false difference does no harm
    if (memcmp(&cell, &r->cell, sizeof cell) != 0 && ltea_cell_check(&cell, NULL)) {
        memcpy(&r->cell, &cell, sizeof cell);
        r->has_news = true;
    }
}

static void read_block(followed_ue *ue, const uint8_t *bytes, int size)
{
    ltea_mac_pdu pdu;
    ltea_rlc_data data;
    ltea_mac_pdu_read(bytes, size, LTEA_DOWNLINK, &pdu, NULL);
    if (pdu.control.has_contention_resolution) { /* the RNTI is another UE's from now on */
        ltea_rlc_am_rx_reset(ue->srb1);
        forget(ue);
    }
    for (const ltea_mac_sdu *sdu = pdu.sdus; sdu < pdu.sdus + pdu.sdu_count; sdu++) {
        if (sdu->lcid == LTEA_LCID_SRB1 && !ltea_rlc_is_control(sdu->bytes) &&
            ltea_rlc_read_data(sdu->bytes, sdu->size, LTEA_AMD, &data, NULL))
            ltea_rlc_am_rx_receive(ue->srb1, ue->reader->now, &data, NULL);
    }
}

void ltea_scheme_reader_take(ltea_scheme_reader *r, int64_t tti, int rnti, const uint8_t *bytes,
                             int size)
{
    r->now = tti;
    if (rnti == LTEA_SI_RNTI)
        read_system_information(r, bytes, size);
    for (followed_ue *ue = r->ues; ue < r->ues + r->users; ue++) {
        if (ue->assumed.rnti == rnti)
            read_block(ue, bytes, size);
    }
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
    r->now = tti;
    if (take_flag(&r->has_news)) {
        schemes->cell = r->cell;
        return LTEA_SI_RNTI;
    }
    for (followed_ue *ue = r->ues; ue < r->ues + r->users && !r->has_fault; ue++) {
        ltea_rlc_am_rx_tick(ue->srb1, tti);
        if (tti >= ue->change_at)
            apply_change(ue);
        if (take_flag(&ue->has_news)) {
            *schemes = ltea_ue_schemes_of(&r->cell, &ue->config);
            return ue->assumed.rnti;
        }
    }
    return take_flag(&r->has_fault) ? ltea_fail(error, "%s", r->fault.message) - 1 : 0;
}
