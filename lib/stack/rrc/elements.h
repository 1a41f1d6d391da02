/* The information elements that more than one file of this folder codes. See per.h. */
#pragma once

#include "stack/rrc/per.h"
#include "stack/rrc/rrc.h"

void ltea_rrc_code_sib1(per *c, rrc_sib1 *sib);
void ltea_rrc_code_system_information(per *c, rrc_system_information *si);
void ltea_rrc_code_dedicated(per *c, rrc_radio_resource_config_dedicated *config);
void ltea_rrc_code_physical(per *c, rrc_physical_config_dedicated *config);
void ltea_rrc_code_capability(per *c, void *value); /* an rrc_ue_eutra_capability */
void ltea_rrc_skip_meas_config(per *c);

/* A PLMN-Identity. A reader leaves `plmn->mcc` as it is if the MCC is absent. */
void ltea_rrc_code_plmn(per *c, rrc_plmn *plmn);

/* Our extension, which starts on the next whole byte. */
void ltea_rrc_code_extension(per *c, rrc_extension *extension);

/* The set of the types of its items that are there. */
unsigned ltea_rrc_extension_items(const rrc_extension *extension);

static const float RRC_TIME_ALIGNMENT_TIMERS[] = {500,  750,  1280,  1920,
                                                  2560, 5120, 10240, RRC_INFINITY};

enum { RRC_MOBILITY_STATE_BITS = 14, RRC_SPEED_SCALE_BITS = 4 };

/* Our messages never have a critical extension, and one that has cannot be read. `bits` is the
 * width of the choices that lead to Release 8's content. */
static inline void rrc_release_8(per *c, int bits)
{
    if (ltea_per_bits(c, 0, bits))
        ltea_per_fail(c, "it has the criticalExtensions of a later release");
}
