#include "stack/station/announcement.h"

#include "base/base.h"
#include "link/frame.h"
#include "stack/station/layer2.h"

enum { LEAST_RX_LEVEL_DBM = -140 };

rrc_message ltea_sib1_message(const ltea_cell *cell, const rrc_cell_schemes *description)
{
    const int delay = ltea_frame_of(cell).delay;
    const bool relaxed = delay != ltea_frame_of(NULL).delay;
    return (rrc_message){
        .type = RRC_SIB1,
        .sib1 = {.n_plmns = 1,
                 .plmn_identity_list = {{.mcc = "001", .mnc = "01"}},
                 .tracking_area_code = 1,
                 .cell_identity = cell->cell_id,
                 /* A UE that does not know the extension would answer at the wrong times, or
                  * on the wrong PUCCH. */
                 .cell_barred = relaxed || !ltea_rrc_pucch_is_lte(cell),
                 .intra_freq_reselection_allowed = true,
                 .q_rx_lev_min_dbm = LEAST_RX_LEVEL_DBM,
                 .freq_band_indicator = 1,
                 .n_si_messages = 1,
                 .scheduling_info_list = {{SI_PERIOD, .n_sibs = 1, .sib_mapping_info = {3}}},
                 .si_window_length_ms = SI_WINDOW},
        .extension = {.harq_delay = relaxed ? delay : 0,
                      .schemes = ltea_rrc_schemes_tag(description)},
    };
}

/* An SI message must have a SIB, and SIB3 is the shortest. */
static rrc_message sib3_message(const ltea_cell *cell)
{
    return (rrc_message){
        .type = RRC_SYSTEM_INFORMATION,
        .system_information = {.has_sib3 = true,
                               .sib3 = {.q_rx_lev_min_dbm = LEAST_RX_LEVEL_DBM,
                                        .presence_antenna_port1 = cell->crs_ports > 1,
                                        .neigh_cell_config = 1,
                                        .t_reselection_eutra_s = 1}}};
}

rrc_message ltea_si_message(const ltea_cell *cell, const ltea_ul_common *common)
{
    rrc_message message = sib3_message(cell);
    rrc_system_information *si = &message.system_information;
    si->has_sib2 = true;
    si->sib2 = (rrc_sib2){
        .rach_config_common = {.number_of_ra_preambles = LTEA_PREAMBLES,
                               .power_ramping_step_db = 4,
                               .preamble_trans_max = 10,
                               .ra_response_window_size_ms = RESPONSE_WINDOW,
                               .mac_contention_resolution_timer_ms = 48},
        .modification_period_coeff = 2,
        .default_paging_cycle_ms = 320,
        .nb = 1,
        .ue_timers_and_constants = {.t300_ms = 1000,
                                    .t301_ms = 1000,
                                    .t310_ms = 200,
                                    .n310 = 1,
                                    .t311_ms = 1000,
                                    .n311 = 1},
        .additional_spectrum_emission = 1,
        .time_alignment_timer_common_ms = 500,
    };
    ltea_sib2_write(cell, common, &si->sib2);
    return message;
}

rrc_message ltea_segment_message(const ltea_cell *cell, const rrc_cell_schemes *description,
                                 int number)
{
    rrc_message message = sib3_message(cell);
    message.extension.segment = ltea_rrc_schemes_segment(description, number);
    return message;
}

rrc_message ltea_reconfiguration_message(const ltea_cell *cell, const ltea_physical_config *config)
{
    const rrc_physical_config_dedicated physical = ltea_physical_config_write(cell, config);
    return (rrc_message){.type = RRC_RECONFIGURATION,
                         .radio_resource_config_dedicated = {.has_physical_config_dedicated = true,
                                                             .physical_config_dedicated = physical},
                         .extension = ltea_ue_schemes_write(cell, config, &physical)};
}

/* The time wraps, and one that lies more than half a period ahead has passed. */
int64_t ltea_reconfiguration_due(const rrc_message *message, int64_t now)
{
    const int tti = message->extension.change.tti, ahead = ltea_wrap_tti(tti - now);
    const bool waits =
        message->extension.has_change && tti < LTEA_TTI_PERIOD && ahead < LTEA_TTI_PERIOD / 2;
    return now + (waits ? ahead : 0);
}

static bool take_description(const rrc_change *change, ltea_cell *cell, ltea_error *error)
{
    cell->cyclic_shift = change->cyclic_shift;
    return ltea_rrc_unpack_schemes(change->description, change->size, cell, error);
}

bool ltea_reconfiguration_apply(const rrc_message *message, ltea_cell *cell,
                                ltea_physical_config *config, ltea_error *error)
{
    const rrc_radio_resource_config_dedicated *given = &message->radio_resource_config_dedicated;
    const rrc_extension *extension = &message->extension;
    return (!extension->has_change || take_description(&extension->change, cell, error)) &&
           (!given->has_physical_config_dedicated ||
            ltea_physical_config_apply(&given->physical_config_dedicated, cell, config, error)) &&
           ltea_ue_schemes_apply(extension, cell, config, error);
}
