#include "stack/station/overheard_ue.h"

#include "base/base.h"
#include "stack/mac/pdu.h"

#define NEVER INT64_MAX

enum { RELEASE_DELAY = 60 };      /* in subframes, TS 36.331 5.3.8.3 */
enum { SECURITY_MODE_BYTES = 3 }; /* the length of that command */

/* A gap is given up after HARQ's last try, and in time for a change that follows it. */
static const ltea_rlc_am_config SRB1 = {.t_reordering = 50, .onlooker = true};

static void set_knowledge(ltea_overheard_ue *ue, ltea_config_knowledge knowledge)
{
    ue->knowledge = knowledge;
    ue->changes++;
}

static void doubt(ltea_overheard_ue *ue)
{
    if (ue->knowledge == LTEA_CONFIG_KNOWN)
        set_knowledge(ue, LTEA_CONFIG_STALE);
}

static ltea_physical_config default_config(const ltea_overheard_ue *ue)
{
    return ltea_physical_config_default(&ue->shared->cell, ue->assumed.rnti, ue->assumed.category);
}

/* A downlink can be read blindly. The uplink cannot, so its last known resources stay. */
static void forget_downlink(ltea_overheard_ue *ue)
{
    ue->has_news = ue->has_news || !ue->config.dl.temporary;
    ue->config.dl = default_config(ue).dl;
    ue->config.dl.ue = ue->assumed;
    ue->change_at = NEVER;
}

static void forget(ltea_overheard_ue *ue)
{
    const ltea_dl_config dl = ue->config.dl;
    ue->config = default_config(ue);
    ue->config.dl = dl;
    forget_downlink(ue);
    ue->release_at = NEVER;
    set_knowledge(ue, LTEA_CONFIG_UNKNOWN);
}

static void restart(ltea_overheard_ue *ue)
{
    for (ltea_overheard_srb *srb = ue->srb1; srb < ue->srb1 + LENGTH(ue->srb1); srb++) {
        ltea_rlc_am_rx_reset(srb->rlc);
        srb->pdcp = (ltea_pdcp){.sn_bits = LTEA_PDCP_SRB_SN_BITS};
    }
    ue->cipher = LTEA_CIPHER_UNKNOWN;
    forget(ue);
}

void ltea_overheard_ue_restart(ltea_overheard_ue *ue)
{
    restart(ue);
    ue->awaits_setup = true;
}

/* A message that cannot be followed leaves all as it was. */
static bool try_change(ltea_overheard_ue *ue, ltea_error *error)
{
    const rrc_radio_resource_config_dedicated *given = &ue->change.radio_resource_config_dedicated;
    ltea_cell cell = ue->shared->cell;
    ltea_physical_config config = ue->config;
    if (ue->change.type == RRC_CONNECTION_SETUP) {
        config = default_config(ue);
        config.dl.ue.soft_buffer_bits = ue->assumed.soft_buffer_bits;
    }
    if (!ltea_reconfiguration_apply(&ue->change, &cell, &config, error))
        return false;
    config.ul.max_transmissions =
        or_default(given->mac_main_config.max_harq_tx, config.ul.max_transmissions);
    config.dl.temporary = false;
    ue->shared->cell = cell;
    ue->config = config;
    ue->has_news = true;
    return true;
}

/* The mode is still worth having where the reports or the ACKs are of a kind that we lack. */
static void apply_change(ltea_overheard_ue *ue)
{
    rrc_physical_config_dedicated *physical =
        &ue->change.radio_resource_config_dedicated.physical_config_dedicated;
    const bool whole = ue->change.type == RRC_CONNECTION_SETUP ||
                       (physical->has_antenna_info && physical->has_cqi_report_config);
    ue->change_at = NEVER;
    ue->confirmed = false;
    if (try_change(ue, &ue->shared->fault)) {
        set_knowledge(ue, whole ? LTEA_CONFIG_KNOWN : ue->knowledge);
        return;
    }
    ue->shared->has_fault = true;
    physical->has_cqi_report_config = physical->has_pucch_config_dedicated = false;
    try_change(ue, NULL);
    set_knowledge(ue, LTEA_CONFIG_STALE);
}

static void take_change(ltea_overheard_ue *ue, const rrc_message *message)
{
    const rrc_radio_resource_config_dedicated *given = &message->radio_resource_config_dedicated;
    /* What a message leaves out stays as it was, so it needs a mode that is known. */
    const bool has_mode = message->type == RRC_CONNECTION_SETUP || !ue->config.dl.temporary ||
                          given->physical_config_dedicated.has_antenna_info;
    if (!has_mode ||
        (message->type == RRC_RECONFIGURATION && !given->has_physical_config_dedicated))
        return;
    if (ue->change_at != NEVER)
        apply_change(ue);
    ue->change = *message;
    ue->change_at = ltea_reconfiguration_due(message, ue->shared->now);
}

static void observe(const ltea_overheard_ue *ue, ltea_direction direction, const char *name)
{
    if (ue->shared->observer)
        ue->shared->observer(ue->shared->context, ue->assumed.rnti, direction, name);
}

static void read_downlink(ltea_overheard_ue *ue, rrc_channel channel, const uint8_t *bytes,
                          int size)
{
    rrc_message message;
    ltea_error cause;
    const bool read = ltea_rrc_unpack(channel, bytes, size, &message, &cause);
    const bool changes =
        message.type == RRC_CONNECTION_SETUP || message.type == RRC_RECONFIGURATION;
    observe(ue, LTEA_DOWNLINK, message.name);
    if (changes && read) {
        take_change(ue, &message);
    } else if (changes) {
        ue->shared->has_fault = true;
        ue->shared->fault = cause;
        doubt(ue);
    } else if (message.type == RRC_CONNECTION_RELEASE) {
        ue->release_at = ue->shared->now + RELEASE_DELAY;
    }
}

static void read_uplink(ltea_overheard_ue *ue, const uint8_t *bytes, int size)
{
    rrc_message message;
    ltea_rrc_unpack(RRC_UL_DCCH, bytes, size, &message, NULL);
    observe(ue, LTEA_UPLINK, message.name);
    if (message.type == RRC_SETUP_COMPLETE || message.type == RRC_RECONFIGURATION_COMPLETE)
        ue->confirmed = true;
}

/* Once a connection has security, its MAC-I is not 0. The command that starts it is in the clear,
 * and says whether what follows is. */
static bool is_readable(ltea_overheard_ue *ue, ltea_direction direction, const ltea_pdcp_sdu *sdu)
{
    static const uint8_t UNPROTECTED[LTEA_PDCP_MAC_I_BYTES] = {0};
    rrc_message message;
    if (ue->cipher == LTEA_CIPHER_UNKNOWN && direction == LTEA_DOWNLINK &&
        sdu->size == SECURITY_MODE_BYTES &&
        ltea_rrc_unpack(RRC_DL_DCCH, sdu->bytes, sdu->size, &message, NULL) &&
        message.type == RRC_SECURITY_MODE_COMMAND) {
        ue->cipher = message.ciphering_algorithm ? LTEA_CIPHER_ON : LTEA_CIPHER_NONE;
        return true;
    }
    return ue->cipher == LTEA_CIPHER_NONE ||
           memcmp(sdu->bytes + sdu->size, UNPROTECTED, sizeof UNPROTECTED) == 0;
}

static void read_pdu(void *context, const uint8_t *pdu, int size)
{
    ltea_overheard_srb *srb = context;
    ltea_overheard_ue *ue = srb->ue;
    const bool down = srb->direction == LTEA_DOWNLINK;
    ltea_pdcp_sdu sdu;
    if (pdu[0] >> LTEA_PDCP_SRB_SN_BITS || !ltea_pdcp_read(&srb->pdcp, pdu, size, &sdu, NULL))
        return;
    const bool readable = is_readable(ue, srb->direction, &sdu);
    if (down && (sdu.missed || !readable))
        doubt(ue);
    if (!readable) {
        if (ue->cipher == LTEA_CIPHER_ON || !sdu.missed) /* or else it may be no message at all */
            observe(ue, srb->direction, NULL);
        if (down)
            forget_downlink(ue);
    } else if (down) {
        read_downlink(ue, RRC_DL_DCCH, sdu.bytes, sdu.size);
    } else {
        read_uplink(ue, sdu.bytes, sdu.size);
    }
}

bool ltea_overheard_ue_init(ltea_overheard_ue *ue, void *owner, ltea_overheard_cell *shared,
                            const ltea_ue_config *assumed, ltea_error *error)
{
    *ue = (ltea_overheard_ue){.shared = shared, .assumed = *assumed, .config.dl.temporary = true};
    for (int direction = 0; direction < LENGTH(ue->srb1); direction++) {
        ltea_overheard_srb *srb = &ue->srb1[direction];
        *srb = (ltea_overheard_srb){.ue = ue, .direction = direction};
        srb->rlc = ltea_add_part(
            owner, ltea_rlc_am_rx_create(&SRB1, (ltea_rlc_sink){read_pdu, srb}, error));
        if (!srb->rlc)
            return false;
    }
    restart(ue);
    return true;
}

static void read_ccch(ltea_overheard_ue *ue, ltea_direction direction, const ltea_mac_sdu *sdu)
{
    if (direction == LTEA_UPLINK) {
        observe(ue, direction, ltea_rrc_name(RRC_UL_CCCH, sdu->bytes[0]));
        return;
    }
    ue->awaits_setup = false;
    read_downlink(ue, RRC_DL_CCCH, sdu->bytes, sdu->size);
}

void ltea_overheard_ue_take(ltea_overheard_ue *ue, ltea_direction direction, const uint8_t *bytes,
                            int size)
{
    ltea_mac_pdu pdu;
    ltea_rlc_data data;
    ltea_mac_pdu_read(bytes, size, direction, &pdu, NULL);
    if (pdu.control.has_contention_resolution)
        restart(ue);
    /* The random payloads of a test signal would otherwise pass for CCCH once in a hundred. */
    const bool has_ccch = ue->awaits_setup || pdu.control.has_contention_resolution;
    for (const ltea_mac_sdu *sdu = pdu.sdus; sdu < pdu.sdus + pdu.sdu_count; sdu++) {
        if (sdu->lcid == LTEA_LCID_CCCH && has_ccch)
            read_ccch(ue, direction, sdu);
        else if (sdu->lcid == LTEA_LCID_SRB1 && !ltea_rlc_is_control(sdu->bytes) &&
                 ltea_rlc_read_data(sdu->bytes, sdu->size, LTEA_AMD, &data, NULL))
            ltea_rlc_am_rx_receive(ue->srb1[direction].rlc, ue->shared->now, &data, NULL);
    }
}

void ltea_overheard_ue_tick(ltea_overheard_ue *ue)
{
    const int64_t now = ue->shared->now;
    for (int direction = 0; direction < LENGTH(ue->srb1); direction++)
        ltea_rlc_am_rx_tick(ue->srb1[direction].rlc, now);
    if (now >= ue->change_at)
        apply_change(ue);
    if (now >= ue->release_at)
        forget(ue);
}
