/* Between uplink grants and their signalling: DCI formats 0 and 4 (TS 36.212 5.3.3.1.1 and
 * 5.3.3.1.8, TS 36.213 8.1, 8.4 and 8.6), and the grant of a random access response (6.2).
 *
 * A retransmission's I_MCS of 29 to 31 names no size. Its grant has an `mcs` of LTEA_AUTO and an
 * `rv` of 1 to 3, and the HARQ process fills in the rest. */
#pragma once

#include <ltea/dci.h>
#include <ltea/uplink_grant.h>

/* What a response's 20 bits say beside the grant. */
typedef struct {
    ltea_uplink_grant grant;
    int tpc_db;   /* an even number from -6 to 8 */
    bool delayed; /* Msg3 comes one subframe later */
} ltea_rar_grant;

/* Writes the `grant` of `dci` for a UE of so many uplink `ports`. It fails for reserved values, and
 * for an allocation in clusters. `qam64` and the UCI are left to the caller. */
bool ltea_ul_dci_to_grant(const ltea_cell *cell, int ports, const ltea_dci *dci,
                          ltea_uplink_grant *grant, ltea_error *error);

/* The DCI of `grant`, which is of format 4 if that has several ports. Its power command is 0 dB,
 * and a grant without data asks for a report. */
ltea_dci ltea_ul_dci_of(const ltea_cell *cell, const ltea_uplink_grant *grant);

/* The same for any `grant`. It fails for one that no DCI can hold. A first_shift goes into the
 * field that has it. Format 4 has no hopping flag, so there the UE must be configured to hop. */
bool ltea_ul_dci_write(const ltea_cell *cell, const ltea_uplink_grant *grant, ltea_dci *dci,
                       ltea_error *error);

/* Gives the `grant` of a DCI what higher layers have `configured`: qam64, serving_cell,
 * serving_shift, shift_mode, delta, occ, the comb on an even number of PRBs, and under format 4
 * hopping, per_antenna and, for one layer, diversity. */
void ltea_ul_grant_configure(const ltea_uplink_grant *configured, ltea_uplink_grant *grant);

/* The widest grant of format 0 that can hop (TS 36.213 8.4). */
int ltea_ul_hopping_prbs(const ltea_cell *cell);

/* Whether format 4 reads `mcs` on `n_prb` as a disabled transport block. */
bool ltea_ul_mcs_disables(int mcs, int n_prb);

/* Reads the `bits` of a response for `rnti`. Its CSI request is reserved under contention. */
bool ltea_rar_grant_read(const ltea_cell *cell, uint32_t bits, int rnti, ltea_rar_grant *rar,
                         ltea_error *error);

/* The reverse, for an MCS up to 15 and a RIV of 10 bits. */
uint32_t ltea_rar_grant_bits(const ltea_cell *cell, const ltea_rar_grant *rar);
