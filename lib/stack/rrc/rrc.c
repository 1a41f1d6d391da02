/* The messages of TS 36.331 6.2. What ends a message and is of no use to us stays unread: for it,
 * only the bit that says whether it is there is skipped. */
#include "stack/rrc/elements.h"

static void sib1(per *c, rrc_message *m)
{
    ltea_rrc_code_sib1(c, &m->sib1);
}

static void system_information(per *c, rrc_message *m)
{
    ltea_rrc_code_system_information(c, &m->system_information);
}

static void connection_request(per *c, rrc_message *m)
{
    rrc_connection_request *request = &m->connection_request;
    rrc_release_8(c, 1);
    PER_ENUM(c, request->has_s_tmsi, true, false);
    if (request->ue_identity >> 40)
        ltea_per_fail(c, "ue_identity is %#llx; it must fit into 40 bits",
                      (unsigned long long)request->ue_identity);
    request->ue_identity = ltea_per_bits(c, request->ue_identity, 40);
    PER_INT(c, request->establishment_cause, RRC_CAUSE_EMERGENCY, RRC_CAUSE_MO_VOICE_CALL);
    per_skip(c, 1);
}

static void reestablishment_request(per *c, rrc_message *m)
{
    rrc_reestablishment_request *request = &m->reestablishment_request;
    rrc_release_8(c, 1);
    PER_BITS(c, request->c_rnti, 16);
    PER_INT(c, request->phys_cell_id, 0, 503);
    PER_BITS(c, request->short_mac_i, 16);
    PER_INT(c, request->reestablishment_cause, RRC_RECONFIGURATION_FAILURE, RRC_OTHER_FAILURE);
    per_skip(c, 2);
}

/* How all messages that belong to a transaction begin. */
static void transaction(per *c, rrc_message *m, int choice_bits)
{
    PER_INT(c, m->rrc_transaction_identifier, 0, 3);
    rrc_release_8(c, choice_bits);
}

static void connection_setup(per *c, rrc_message *m)
{
    transaction(c, m, 4);
    per_unused(c);
    ltea_rrc_code_dedicated(c, &m->radio_resource_config_dedicated);
}

static void connection_reject(per *c, rrc_message *m)
{
    rrc_release_8(c, 3);
    per_unused(c);
    PER_INT(c, m->wait_time_s, 1, 16);
}

static void reestablishment_reject(per *c, rrc_message *m)
{
    (void)m;
    rrc_release_8(c, 1);
    per_unused(c);
}

static void reconfiguration(per *c, rrc_message *m)
{
    transaction(c, m, 4);
    const bool has_meas_config = per_unused(c), handover = per_unused(c), has_nas = per_unused(c);
    const bool has_radio_resources = per_bit(c, true);
    per_skip(c, 2);
    if (handover)
        ltea_per_fail(c, "mobilityControlInfo asks for a handover");
    if (has_meas_config)
        ltea_rrc_skip_meas_config(c);
    for (int n = has_nas ? per_count(c, RRC_MAX_DRBS) : 0; n > 0; n--)
        per_skip_octets(c);
    if (has_radio_resources)
        ltea_rrc_code_dedicated(c, &m->radio_resource_config_dedicated);
}

static void connection_release(per *c, rrc_message *m)
{
    transaction(c, m, 3);
    per_skip(c, 3);
    PER_INT(c, m->release_cause, RRC_RELEASE_LOAD_BALANCING, RRC_RELEASE_SUSPEND);
}

static void security_mode_command(per *c, rrc_message *m)
{
    transaction(c, m, 3);
    per_skip(c, 2);
    m->ciphering_algorithm =
        ltea_per_extensible(c, "cipheringAlgorithm", m->ciphering_algorithm, 8);
    ltea_per_extensible(c, "integrityProtAlgorithm", 0, 8);
}

/* RAT-Type. Returns whether it is E-UTRA, which is what we write. */
static bool is_eutra(per *c)
{
    return ltea_per_extensible(c, "RAT-Type", 0, 8) == 0;
}

static void capability_enquiry(per *c, rrc_message *m)
{
    transaction(c, m, 3);
    per_unused(c);
    for (int n = per_count(c, 8); n > 0; n--)
        m->eutra_requested |= is_eutra(c);
}

static void setup_complete(per *c, rrc_message *m)
{
    /* A NAS message must be there, and we have no NAS. This one says so: it is EMM STATUS with
     * cause 97, "message type non-existent or not implemented". */
    enum { EMM_STATUS = 0x076061, EMM_STATUS_BYTES = 3 };
    transaction(c, m, 3);
    const bool has_registered_mme = per_unused(c);
    per_unused(c);
    PER_INT(c, m->selected_plmn_identity, 1, RRC_MAX_PLMNS);
    if (has_registered_mme) {
        if (per_unused(c))
            ltea_rrc_code_plmn(c, &(rrc_plmn){0});
        per_skip(c, 16 + 8); /* the MME's group and code */
    }
    if (c->writing)
        ltea_per_bits(c, EMM_STATUS, 8 * ltea_per_length(c, EMM_STATUS_BYTES));
    else
        per_skip_octets(c);
}

static void reconfiguration_complete(per *c, rrc_message *m)
{
    transaction(c, m, 1);
    per_unused(c);
}

static void capability_information(per *c, rrc_message *m)
{
    transaction(c, m, 4);
    per_unused(c);
    for (int n = ltea_per_integer(c, "the number of containers", 1, 0, 8, 1); n > 0; n--) {
        if (is_eutra(c)) {
            ltea_per_open(c, ltea_rrc_code_capability, &m->ue_eutra_capability);
            return;
        }
        per_skip_octets(c);
    }
}

typedef struct {
    const char *name;
    rrc_message_type type;
    void (*code)(per *c, rrc_message *m);
} message_kind;

/* The choice c1 of each channel, in the standard's order. A row without a name is spare. */
static const struct {
    const char *name;
    int choice_bits;
    message_kind kinds[16];
} CHANNELS[] = {
    /* clang-format off */
    [RRC_BCCH_DL_SCH] = {"BCCH-DL-SCH", 1, {
        {"SystemInformation", RRC_SYSTEM_INFORMATION, system_information},
        {"SystemInformationBlockType1", RRC_SIB1, sib1}}},
    [RRC_DL_CCCH] = {"DL-CCCH", 2, {
        {.name = "RRCConnectionReestablishment"},
        {"RRCConnectionReestablishmentReject", RRC_REESTABLISHMENT_REJECT, reestablishment_reject},
        {"RRCConnectionReject", RRC_CONNECTION_REJECT, connection_reject},
        {"RRCConnectionSetup", RRC_CONNECTION_SETUP, connection_setup}}},
    [RRC_UL_CCCH] = {"UL-CCCH", 1, {
        {"RRCConnectionReestablishmentRequest", RRC_REESTABLISHMENT_REQUEST,
         reestablishment_request},
        {"RRCConnectionRequest", RRC_CONNECTION_REQUEST, connection_request}}},
    [RRC_DL_DCCH] = {"DL-DCCH", 4, {
        {.name = "CSFBParametersResponseCDMA2000"},
        {.name = "DLInformationTransfer"},
        {.name = "HandoverFromEUTRAPreparationRequest"},
        {.name = "MobilityFromEUTRACommand"},
        {"RRCConnectionReconfiguration", RRC_RECONFIGURATION, reconfiguration},
        {"RRCConnectionRelease", RRC_CONNECTION_RELEASE, connection_release},
        {"SecurityModeCommand", RRC_SECURITY_MODE_COMMAND, security_mode_command},
        {"UECapabilityEnquiry", RRC_CAPABILITY_ENQUIRY, capability_enquiry},
        {.name = "CounterCheck"},
        {.name = "UEInformationRequest"},
        {.name = "LoggedMeasurementConfiguration"},
        {.name = "RNReconfiguration"},
        {.name = "RRCConnectionResume"},
        {.name = "DLDedicatedMessageSegment"}}},
    [RRC_UL_DCCH] = {"UL-DCCH", 4, {
        {.name = "CSFBParametersRequestCDMA2000"},
        {.name = "MeasurementReport"},
        {"RRCConnectionReconfigurationComplete", RRC_RECONFIGURATION_COMPLETE,
         reconfiguration_complete},
        {.name = "RRCConnectionReestablishmentComplete"},
        {"RRCConnectionSetupComplete", RRC_SETUP_COMPLETE, setup_complete},
        {.name = "SecurityModeComplete"},
        {.name = "SecurityModeFailure"},
        {"UECapabilityInformation", RRC_CAPABILITY_INFORMATION, capability_information},
        {.name = "ULHandoverPreparationTransfer"},
        {.name = "ULInformationTransfer"},
        {.name = "CounterCheckResponse"},
        {.name = "UEInformationResponse"},
        {.name = "ProximityIndication"},
        {.name = "RNReconfigurationComplete"},
        {.name = "MBMSCountingResponse"},
        {.name = "InterFreqRSTDMeasurementIndication"}}},
    /* clang-format on */
};

/* No transport block or PDCP SDU is longer, and it keeps a count of bits within an int. */
enum { MAX_BYTES = 1 << 16 };

static const char LATER_MESSAGE[] = "a message of a later release";

const char *ltea_rrc_name(rrc_channel channel, uint8_t first_byte)
{
    const int bits = CHANNELS[channel].choice_bits, choice = first_byte >> (7 - bits);
    const char *name = choice >> bits ? NULL : CHANNELS[channel].kinds[choice].name;
    return name ? name : LATER_MESSAGE;
}

static bool code_message(per *c, rrc_channel channel, int choice, rrc_message *m, ltea_error *error)
{
    const bool later_class = per_unused(c);
    const message_kind *kind =
        &CHANNELS[channel].kinds[ltea_per_bits(c, choice, CHANNELS[channel].choice_bits)];
    if (c->failed)
        return ltea_fail(error, "a message on %s: %s", CHANNELS[channel].name, c->cause.message);
    if (later_class || !kind->name) {
        m->name = LATER_MESSAGE;
        return true;
    }
    m->type = kind->type;
    m->name = kind->name;
    if (kind->code)
        kind->code(c, m);
    if (channel == RRC_BCCH_DL_SCH || m->type == RRC_RECONFIGURATION)
        ltea_rrc_code_extension(c, &m->extension);
    else if (ltea_rrc_extension_items(&m->extension))
        ltea_per_fail(c, "it cannot carry gr-ltea's extension");
    return !c->failed || ltea_fail(error, "%s: %s", m->name, c->cause.message);
}

int ltea_rrc_pack(const rrc_message *message, uint8_t *bytes, int capacity, ltea_error *error)
{
    rrc_message copy = *message; /* the cursor assigns to each field, in either direction */
    per c = {.writing = true, .out = bytes, .end = 8 * clamp_int(capacity, 0, MAX_BYTES)};
    for (int channel = 0; channel < LENGTH(CHANNELS); channel++)
        for (int choice = 0; choice < LENGTH(CHANNELS[0].kinds); choice++) {
            const message_kind *kind = &CHANNELS[channel].kinds[choice];
            if (kind->code && kind->type == message->type)
                return code_message(&c, channel, choice, &copy, error) ? ceil_div(c.at, 8) : -1;
        }
    ltea_fail(error, "an RRC message of type %d cannot be written", (int)message->type);
    return -1;
}

bool ltea_rrc_unpack(rrc_channel channel, const uint8_t *bytes, int size, rrc_message *message,
                     ltea_error *error)
{
    memset(message, 0, sizeof *message);
    message->name = "an unknown message";
    per c = {.in = bytes, .end = 8 * clamp_int(size, 0, MAX_BYTES)};
    return ltea_check_range(error, "channel", channel, RRC_BCCH_DL_SCH, RRC_UL_DCCH) &&
           code_message(&c, channel, 0, message, error);
}
