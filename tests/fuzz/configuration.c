/* Any SIB2 and any dedicated configuration that can be read. What a UE accepts, it can send with.
 */
#include "../c/stack/rrc_examples.h"
#include "fuzz.h"

#include "base/base.h"
#include "procedures/ul_transmitter.h"
#include "stack/station/announcement.h"

enum { RNTI = 70, SUBFRAME = 1920 };

/* Flips a few bits of a message. Returns whether it is still one of its type. */
static bool damage(input *in, rrc_message *message)
{
    const rrc_message_type type = message->type;
    uint8_t bytes[256] = {0};
    const int size = ltea_rrc_pack(message, bytes, sizeof bytes, NULL);
    for (int flips = below(in, 6); flips > 0; flips--) {
        const int at = below(in, size);
        bytes[at] ^= 1 << below(in, 8);
    }
    return ltea_rrc_unpack(rrc_channel_of(type), bytes, sizeof bytes, message, NULL) &&
           message->type == type;
}

static void transmit(input *in, const ltea_cell *cell, const ltea_ul_common *common,
                     const ltea_ul_dedicated *config)
{
    static ltea_cf samples[LTEA_MAX_UPLINK_LAYERS][SUBFRAME];
    ltea_ul_transmitter *t = ltea_ul_transmitter_create(
        cell, common, &(ltea_ul_transmitter_config){.antennas = LTEA_MAX_UPLINK_LAYERS}, NULL);
    EXPECT(t);
    ltea_ul_sent sent;
    if (ltea_ul_transmitter_configure(t, config, NULL)) {
        for (int tti = below(in, 256), end = tti + 5; tti < end; tti++)
            EXPECT(ltea_ul_transmitter_transmit(
                t, tti, true, (ltea_cf *[]){samples[0], samples[1], samples[2], samples[3]}, &sent,
                NULL));
    }
    ltea_free(t);
}

/* Damage does not pass the CRC of our extension, so its items take any values that they can hold.
 */
static void draw_items(input *in, rrc_extension *own)
{
    own->has_reports = below(in, 2);
    own->reports.mapping = below(in, 4);
    own->reports.rotation = below(in, 8);
    own->reports.cycling = below(in, 2);
    own->shifts.mode = below(in, 5);
    own->shifts.delta = below(in, 12);
    own->shifts.comb = below(in, 3);
    own->has_ack_resource = below(in, 2);
    own->ack_resource = own->ack_resource_p1 = below(in, 256) << below(in, 9);
    own->uplink_mimo.per_antenna = below(in, 2);
    own->uplink_mimo.diversity = below(in, 2);
    own->uplink_mimo.hopping = below(in, 2);
    own->subset.ports = below(in, 3);
    own->subset.excluded[below(in, 2)][below(in, 4)] = true;
    own->cycling.ports = below(in, 4) ? 0 : below(in, 9);
    rrc_report_format *format = &own->report_format;
    format->period = 5 * below(in, 3);
    format->offset = below(in, 6);
    format->use_crs = below(in, 2);
    format->max_rank = below(in, 9);
    format->joint_rank = below(in, 2);
    format->subbands = below(in, 2);
    format->rank_interval = 1 + below(in, 3);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const int MODES[] = {2, 3, 4, 9};
    input in = {data, size};
    const int mode = MODES[below(&in, LENGTH(MODES))], category = 1 + below(&in, 8);
    ltea_cell cell = ltea_cell_default();
    cell.n_prb = 6;
    ltea_ul_common common;
    EXPECT(ltea_dl_cell_for(2, mode, &cell, NULL) &&
           ltea_ul_common_with(&cell, 14, &(ltea_ul_options){0}, &common, NULL));
    ltea_physical_config config = {.dl = ltea_dl_config_for(&cell, RNTI, mode, category, 0)};
    config.ul = ltea_ul_dedicated_for(&cell, RNTI, 0, 1 << below(&in, 3), category, &config.dl.csi);

    rrc_message si = {RRC_SYSTEM_INFORMATION, .system_information = example_system_information()};
    rrc_sib2 *sib2 = &si.system_information.sib2;
    ltea_sib2_write(&cell, &common, sib2);
    sib2->ul_bandwidth_prb = 0;
    rrc_message reconfiguration = ltea_reconfiguration_message(&cell, &config);
    draw_items(&in, &reconfiguration.extension);

    config = ltea_physical_config_default(&cell, RNTI, category);
    if (damage(&in, &si) && ltea_sib2_apply(sib2, &cell, &common, NULL) &&
        damage(&in, &reconfiguration) &&
        ltea_reconfiguration_apply(&reconfiguration, &cell, &config, NULL) &&
        ltea_dl_config_check(&cell, &config.dl, NULL))
        transmit(&in, &cell, &common, &config.ul);
    return 0;
}
