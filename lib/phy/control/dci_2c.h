/* What DCI 2C says of layers and mappings, in LTE's form and in those beyond it. */
#pragma once

#include <ltea/dci.h>

/* The values of ltea_dci.tbs_source. */
enum { LTEA_TBS_DISABLED, LTEA_TBS_BY_MCS, LTEA_TBS_AS_BEFORE };

/* A joint index has a run of so many values for each layer count. */
enum { LTEA_JOINT_MCS_COUNT = 29 };

static inline int ltea_dci_joint_index(int layers, int mcs)
{
    return (layers - 1) * LTEA_JOINT_MCS_COUNT + mcs;
}

static inline void ltea_dci_split_joint_index(int index, int *layers, int *mcs)
{
    *layers = index / LTEA_JOINT_MCS_COUNT + 1;
    *mcs = index % LTEA_JOINT_MCS_COUNT;
}

/* Whether the grants of transmission `mode` have one MCS for both codewords. */
static inline bool ltea_has_joint_mcs(const ltea_cell *cell, int mode)
{
    return cell->joint_mcs && mode == 9;
}

/* Gives `grant`, which has its codewords and their blocks, its layers, pilots, cycling and
 * mappings, and under a joint index its MCS. Returns false for fields that no base station would
 * send. */
bool ltea_dci_2c_read(const ltea_cell *cell, const ltea_ue_config *ue, const ltea_dci *dci,
                      ltea_grant *grant);

/* Whether the plan's split of its layers follows from the number of transport blocks alone. */
bool ltea_dci_implies_split(const ltea_pdsch_plan *plan);

/* The reverse of ltea_dci_2c_read, for a `dci` whose other fields are written. */
bool ltea_dci_2c_write(const ltea_pdsch_plan *plan, ltea_dci *dci, ltea_error *error);
