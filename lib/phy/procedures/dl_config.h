/* What RRC tells a UE of its downlink, and the values that this base station uses.
 *
 * CRS and CSI-RS have power 1 on the antenna of their port. Data and control REs have power 1
 * summed over the antennas. A full subframe thus has a mean RE power of about 1 / antennas on each.
 */
#pragma once

#include <ltea/dci.h>

#include "csi/csi_modes.h"

/* One UE's configuration, the same at both ends. */
typedef struct {
    /* The RNTI, the mode, and once they are known the category and the uplink ports. Until a mode
     * is signalled it is 1 with one CRS port, and otherwise 2. */
    ltea_ue_config ue;
    /* The RNTI is a temporary one, whose DCI 0 lies in the common search space (TS 36.213 8.0). */
    bool temporary;
    /* p-a: the data over the CRS on each port (TS 36.213 5.2). With NaN, a UE measures it. */
    float p_a_db;
    int p_c_db; /* p-C: the data, summed over the ports, over one port's CSI-RS */
    /* The periodic reports before their first subframe; zeros are none. Its `config` also serves
     * the aperiodic ones. */
    ltea_csi_reporting csi;
    /* The number of the data's mapping, or LTEA_AUTO for whichever of the cell's data_in_dci
     * carries the most in each grant. A UE needs no telling, since each DCI shows it. */
    int data_mapping;
    /* Its DCIs take two CCEs or more, because it sends its ACK on the resources of two (SORTD). */
    bool two_cces;
} ltea_dl_config;

/* Sets the downlink's fields of a `cell` that has its n_prb and its harq_delay: CRS ports, P_B,
 * PHICH and CSI-RS. `antennas` is 1, 2 or 4, or in mode 9 also 8, and `mode` is 1 to 4 or 9. */
bool ltea_dl_cell_for(int antennas, int mode, ltea_cell *cell, ltea_error *error);

/* The configuration that this base station gives the UE of `rnti` in such a cell. A `mode` of 0 is
 * that of a UE before RRCConnectionSetup, with a temporary RNTI and no reports. `category` is 0
 * while it is not known. UEs of even and of odd `index` report in different subframes, except in
 * mode 9, where all do as soon as they can after the CSI-RS. */
ltea_dl_config ltea_dl_config_for(const ltea_cell *cell, int rnti, int mode, int category,
                                  int index);

/* Checks that a UE of `cell` can be so configured. */
bool ltea_dl_config_check(const ltea_cell *cell, const ltea_dl_config *config, ltea_error *error);

/* The base station's further check: that data_mapping suits the reports, and can be signalled. */
bool ltea_dl_data_mapping_check(const ltea_cell *cell, const ltea_dl_config *config,
                                ltea_error *error);

/* config->ue, with the cycling and the subset that follow from its reports. */
ltea_ue_config ltea_dl_ue_config(const ltea_dl_config *config);

/* Whether the cell's pilot table has what a grant of so many `layers` needs in mode 9. */
bool ltea_dl_can_signal(const ltea_cell *cell, const ltea_dl_config *config, int layers,
                        ltea_error *error);

/* P_A as the power_db of a grant, which is that of all ports together. */
float ltea_dl_crs_data_power_db(const ltea_cell *cell, const ltea_dl_config *config);
