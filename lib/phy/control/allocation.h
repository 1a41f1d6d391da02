/* Resource allocations of types 0, 1 and 2, TS 36.213 7.1.6. */
#pragma once

#include <ltea/dci.h>

/* Whether `dci` assigns system information, paging or a random access response. Its fields then
 * have other meanings. */
static inline bool ltea_dci_is_common(const ltea_cell *cell, const ltea_dci *dci)
{
    return dci->format == LTEA_DCI_1C ||
           (dci->format == LTEA_DCI_1A && ltea_rnti_is_common_in(cell, dci->rnti));
}

/* The width of the field. */
int ltea_allocation_bits(const ltea_cell *cell, int format);

/* Between the allocation fields of a downlink DCI, whose format and RNTI are set, and a grant's
 * `prbs` and `distributed`. Both return false where the other form cannot hold it. */
bool ltea_allocation_read(const ltea_cell *cell, const ltea_dci *dci, ltea_grant *grant);
bool ltea_allocation_write(const ltea_cell *cell, const ltea_grant *grant, ltea_dci *dci);

/* Whether the table's upper half is for two codewords, as LTE's is, which saves the field a bit. */
bool ltea_pilot_field_is_split(const ltea_cell *cell);
