#include "procedures/dl_config.h"

#include <ltea/frame.h>

#include "base/base.h"
#include "scheme/layer_map.h"

/* Reports and CSI-RS have one period. The uplink keeps its first two subframes for SRS and PRACH,
 * so an RI takes the third or the fourth, and the report follows it. */
enum { PERIOD = 5, FIRST_RI_SUBFRAME = 2 };

static bool check_mode(int mode, ltea_error *error)
{
    return (mode >= 1 && mode <= 4) || mode == 9 ||
           ltea_fail(error, "mode is %d; it must be 1, 2, 3, 4 or 9", mode);
}

bool ltea_dl_cell_for(int antennas, int mode, ltea_cell *cell, ltea_error *error)
{
    if (!check_mode(mode, error) ||
        !ltea_check_range(error, "harq_delay", cell->harq_delay, 0, LTEA_MAX_HARQ_DELAY))
        return false;
    const int least = mode == 1 || mode == 9 ? 1 : 2;
    const int most = mode == 1 ? 1 : mode == 9 ? 8 : 4;
    if (antennas < least || antennas > most || count_bits(antennas) != 1)
        return ltea_fail(error, "there are %d transmit antennas; mode %d needs %s", antennas, mode,
                         mode == 1   ? "1"
                         : mode == 9 ? "1, 2, 4 or 8"
                                     : "2 or 4");
    /* In mode 9 the CRS serve only the control channels, and more ports would cost data REs. */
    cell->crs_ports = mode == 9 ? min_int(antennas, 2) : antennas;
    cell->p_b = cell->crs_ports > 1; /* the same data power in all symbols */
    cell->phich_extended = false;
    cell->phich_ng = 2; /* an N_g of 1 gives each uplink PRB an indicator of its own */
    cell->csi_rs_ports = mode == 9 ? antennas : 0;
    cell->csi_rs_config = 0;
    /* Just in time for an RI, but never beside PSS and SSS. */
    const int64_t measured =
        ltea_frame_acked_tti(ltea_frame_of(cell), LTEA_TTI_PERIOD + FIRST_RI_SUBFRAME);
    cell->csi_rs_subframe_config = mode == 9 ? max_int((int)(measured % PERIOD), 1) : 0;
    cell->prb_bundling = true;
    return ltea_cell_check(cell, error);
}

ltea_dl_config ltea_dl_config_for(const ltea_cell *cell, int rnti, int mode, int category,
                                  int index)
{
    ltea_dl_config config = {.ue = {.rnti = rnti,
                                    .mode = or_default(mode, min_int(cell->crs_ports, 2)),
                                    .category = category},
                             .temporary = mode == 0,
                             .p_a_db = -3.0F * (float)bits_for(cell->crs_ports),
                             .data_mapping = LTEA_MAPPING_LTE};
    if (mode == 0) {
        config.p_a_db = NAN;
        return config;
    }
    ltea_csi_config csi = ltea_csi_config_for(mode, category);
    const int64_t ri = mode == 9
                           ? ltea_frame_ack_tti(ltea_frame_of(cell), cell->csi_rs_subframe_config)
                           : FIRST_RI_SUBFRAME + (index & 1);
    csi.period = PERIOD;
    csi.offset = (int)((ri + 1) % PERIOD);
    ltea_csi_reporting_init(&config.csi, cell, &csi);
    return config;
}

bool ltea_dl_data_mapping_check(const ltea_cell *cell, const ltea_dl_config *c, ltea_error *error)
{
    if (c->ue.mode != 9 || c->csi.ports == 0)
        return true;
    const ltea_layer_mappings *own = &cell->layer_mappings;
    const ltea_mapping_list *named = &own->data_in_dci;
    const int report = c->csi.config.mapping;
    if (c->data_mapping == LTEA_AUTO) {
        for (int i = 0; i < named->count; i++) {
            if (ltea_layer_mappings_check_pair(own, named->numbers[i], report, error))
                return true;
        }
        return named->count == 0 &&
               ltea_fail(error,
                         "data_mapping is left open, which needs mappings for the DCI to name");
    }
    if (!ltea_layer_mappings_check_pair(own, c->data_mapping, report, error))
        return false;
    if (named->count > 0 ? ltea_mapping_index(named, c->data_mapping) < 0
                         : c->data_mapping >= LTEA_MAPPING_OWN)
        return ltea_fail(error, "data_mapping is %d; it must be one of those that the DCI can name",
                         c->data_mapping);
    return true;
}

bool ltea_dl_config_check(const ltea_cell *cell, const ltea_dl_config *c, ltea_error *error)
{
    const int mode = c->ue.mode;
    if (!check_mode(mode, error) || !ltea_ue_config_check(&c->ue, error) ||
        !ltea_check_range(error, "uplink_ports", c->ue.uplink_ports, 0, 4) ||
        !ltea_check_range(error, "p_c_db", c->p_c_db, -8, 15) ||
        (!isnan(c->p_a_db) && !ltea_check_range(error, "p_a_db", c->p_a_db, -6, 3)))
        return false;
    if (ltea_rnti_is_common(c->ue.rnti))
        return ltea_fail(error, "rnti is %d, which is a common one and not a UE's", c->ue.rnti);
    if (mode != 9 && (mode == 1) != (cell->crs_ports == 1))
        return ltea_fail(error,
                         "mode is %d and crs_ports %d; mode 1 is for one port, and 2 to 4 for more",
                         mode, cell->crs_ports);
    if (c->csi.ports == 0)
        return true;
    const ltea_csi_config *csi = &c->csi.config;
    if ((mode != 9 && (!csi->use_crs || csi->cycling != (mode <= 3))) ||
        c->csi.ports != ltea_csi_ports(cell, csi))
        return ltea_fail(error, "the CSI reports are not those of mode %d in this cell", mode);
    return ltea_csi_config_check(cell, csi, error);
}

static ltea_codebook_subset subset_of(const ltea_csi_config *config)
{
    ltea_codebook_subset subset = {0};
    for (int rank = 0; rank < LTEA_MAX_LAYERS; rank++) {
        for (int pmi = 0; pmi < LTEA_MAX_PMI; pmi++)
            subset.excluded[rank][pmi / 32] |= (uint32_t)config->excluded[rank][pmi] << pmi % 32;
    }
    return subset;
}

ltea_ue_config ltea_dl_ue_config(const ltea_dl_config *config)
{
    ltea_ue_config ue = config->ue;
    const bool cycles = ue.mode == 9 && config->csi.config.cycling && config->csi.ports > 1;
    ue.cycled_ports = cycles ? config->csi.ports : 0;
    ue.subset = cycles ? subset_of(&config->csi.config) : (ltea_codebook_subset){0};
    return ue;
}

bool ltea_dl_can_signal(const ltea_cell *cell, const ltea_dl_config *config, int layers,
                        ltea_error *error)
{
    const ltea_mapping_list *named = &cell->layer_mappings.data_in_dci;
    const bool any = config->data_mapping == LTEA_AUTO;
    ltea_grant grant = ltea_grant_default(cell);
    grant.layers = layers;
    grant.cycled_ports = ltea_dl_ue_config(config).cycled_ports;
    for (int i = 0; i < (any ? named->count : 1); i++) {
        const int number = any ? named->numbers[i] : config->data_mapping;
        grant.codewords = ltea_layer_mapping_in(&cell->layer_mappings, number, layers, 0).codewords;
        if (ltea_grant_check(cell, &grant, error))
            return true;
    }
    return false;
}

float ltea_dl_crs_data_power_db(const ltea_cell *cell, const ltea_dl_config *config)
{
    return config->p_a_db + 10 * log10f((float)cell->crs_ports);
}
