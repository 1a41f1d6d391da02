/* A block of system information as JSON, for programs that show it. */
#include <ltea/sib1.h>

#include "stack/rrc/elements.h"
#include "stack/rrc/sib_types.h"

enum { MAX_BYTES = 1 << 16, FIRST_IN_MESSAGE = 2 };

/* `place` counts the alternatives of sib-TypeAndInfo from 2, as their numbers do at first. */
static void read_block(per *c, int place, json_text *json)
{
    enum { PLACE_OF_26A = 25 };
    const int number = ltea_rrc_sib_number(place);
    ltea_json_member(json, NULL);
    if (number)
        ltea_json_append(json, "{\"sib%d\": ", number);
    else
        ltea_json_append(json, "{\"%s\": ", place == PLACE_OF_26A ? "sib26a" : "unknown");
    if (place < RRC_FIRST_SIB_WITH_LENGTH) {
        ltea_asn1_read(c, ltea_rrc_sib_type(place), json);
    } else {
        ltea_per_open(c, NULL, NULL);
        ltea_json_append(json, "null");
    }
    ltea_json_append(json, "}");
}

static void read_message(per *c, json_text *json)
{
    if (per_unused(c))
        ltea_per_fail(c, "it is a message of a later release");
    if (per_unused(c)) {
        read_block(c, 1, json);
        return;
    }
    rrc_release_8(c, 1);
    per_unused(c); /* nonCriticalExtension */
    for (int left = per_count(c, RRC_MAX_SIBS); left > 0 && !c->failed; left--) {
        const int choice = ltea_per_extensible(c, "sib-TypeAndInfo", 0,
                                               RRC_FIRST_SIB_WITH_LENGTH - FIRST_IN_MESSAGE);
        read_block(c, FIRST_IN_MESSAGE + choice, json);
    }
}

int ltea_sibs_to_json(const uint8_t *bytes, int size, char *text, int capacity, ltea_error *error)
{
    per c = {.in = bytes, .end = 8 * clamp_int(size, 0, MAX_BYTES)};
    json_text json = {.text = text, .capacity = capacity};
    if (!text || capacity < 1) {
        ltea_fail(error, "there is no room for the text");
        return -1;
    }
    ltea_json_append(&json, "[");
    read_message(&c, &json);
    ltea_json_append(&json, "]");
    if (!c.failed)
        return json.length;
    text[0] = '\0';
    ltea_fail(error, "a message on BCCH-DL-SCH: %s", c.cause.message);
    return -1;
}
