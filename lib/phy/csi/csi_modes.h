/* CSI as TS 36.213 7.2 has it for each transmission mode, and the RRC indices of its timing.
 *
 * Modes 1 to 3 and 7 report no PMI: periodic mode 1-0 and aperiodic mode 3-0. Modes 4 to 6 and 9
 * report in 1-1 (submode 2 with eight ports) and 3-1. A configuration with `subbands` set is the
 * aperiodic one, which a cell of 6 PRB does not have. */
#pragma once

#include <ltea/csi_report.h>

/* The periodic reports of a UE in transmission `mode`, 1 to 7 or 9. Its `category`, or 0 if that is
 * not known, limits the rank and so gives the width of the RI. They come every 5 ms, each after an
 * RI. */
ltea_csi_config ltea_csi_config_for(int mode, int category);

/* Whether the second CQI is a difference from the first. With sub-bands each is whole, as in LTE's
 * mode 3-1, and so it is with a CQI for each layer, because layers lie further apart than a
 * difference reaches. */
static inline bool ltea_csi_is_differential(const ltea_csi_config *config)
{
    return config->differential && !config->subbands && config->mapping < LTEA_MAPPING_PER_LAYER;
}

/* LTE's modes without PMI report the first codeword alone. */
static inline bool ltea_csi_has_first_cqi_alone(const ltea_csi_config *config,
                                                const ltea_layer_mappings *own)
{
    return config->cycling && config->mapping == LTEA_MAPPING_LTE && own->report_in_dci.count == 0;
}

/* The report bits that the cell's PUCCH carries in a subframe, even beside two ACK bits. */
int ltea_csi_part_bits(const ltea_cell *cell);

/* cqi-pmi-ConfigIndex of `config` (table 7.2.2-1A), or -1 for a period that has none. */
int ltea_cqi_pmi_config_index(const ltea_csi_config *config);

/* ri-ConfigIndex of `config` (table 7.2.2-1B). Modes 1, 2 and 5 to 7 have no RI, and do not signal
 * it. */
int ltea_ri_config_index(const ltea_csi_config *config);

/* The reverse: gives `reporting`, which has been initialised, the timing of both indices. A
 * `ri_index` of -1 is for none. An ltea_csi_config alone cannot hold every RI offset. */
bool ltea_csi_reporting_set_indices(ltea_csi_reporting *reporting, int cqi_pmi_index, int ri_index,
                                    ltea_error *error);

/* Whether the field that ltea_csi_field_bits counts in `tti` is an RI, which has a place of its own
 * on PUSCH (TS 36.212 5.2.2.6). */
bool ltea_csi_field_is_rank(const ltea_csi_reporting *reporting, int tti);
