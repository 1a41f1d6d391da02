/* The base station's downlink: a subframe's decisions to its samples. See link.h. */
#ifndef LTEA_ENB_DL_H
#define LTEA_ENB_DL_H

#include <ltea/control.h>
#include <ltea/harq.h>
#include <ltea/link.h>

typedef struct {
    int antennas;               /* 1 to 8. CSI-RS ports beyond them take the antennas in turn. */
    unsigned channels;          /* the set of LTEA_CHANNEL_ bits to send; 0 is all */
    int users;                  /* the UEs that get a HARQ entity, up to LTEA_MAX_GRANTS */
    int rntis[LTEA_MAX_GRANTS]; /* of each */
    ltea_harq_config harq;      /* for all of them */
    ltea_pilot_rules rules;     /* for the DM-RS ports that the assignments leave open */
    float reference_db;         /* the power of CRS and CSI-RS, where the data have 0 dB */
} ltea_enb_dl_config;

typedef struct {
    int64_t tti; /* does not wrap */

    /* An assignment without payloads is served by its UE's HARQ entity, and is fitted to the
     * subframe by ltea_grant_avoid_broadcast. Those that are left with no PRB or no process are
     * taken out of the list, and the others come back as they were sent. */
    ltea_assignment *assignments;
    int count; /* of the assignments, up to LTEA_MAX_GRANTS */

    /* 0 takes that of the assignments, or with none the last one. Where the control region is held
     * to two symbols, it becomes ltea_nearest_cfi. */
    int cfi;
    const ltea_dci *dcis;      /* further DCIs, such as uplink grants */
    const ltea_ue_config *ues; /* the UE of each */
    int dci_count;             /* of those */
    const ltea_phich *phich;   /* the ACKs for the uplink */
    int phich_count;           /* of those */

    /* Where it goes: a subframe of samples for each antenna, or if that is NULL, a grid for each.
     * An object without PDSCH adds to what those grids hold. */
    ltea_cf *const *samples;
    ltea_cf *grids;

    /* Receives the first CCE of each assignment's DCI, or LTEA_AUTO where it got none. */
    int first_cces[LTEA_MAX_GRANTS];
} ltea_enb_dl_subframe;

typedef struct ltea_enb_dl ltea_enb_dl;

LTEA_BEGIN_DECLS

/* A transmitter for `cell`, which copies `config`. */
ltea_enb_dl *ltea_enb_dl_create(const ltea_cell *cell, const ltea_enb_dl_config *config,
                                ltea_error *error);
void ltea_enb_dl_destroy(ltea_enb_dl *enb);

/* The HARQ entity that `enb` has for `rnti`, which takes that UE's ACKs, or NULL. */
ltea_harq_tx *ltea_enb_dl_harq(ltea_enb_dl *enb, int rnti);

/* Has `enb` send `subframe`. If a part cannot be sent, such as a DCI for which there is no CCE,
 * this fails with the first such cause, and the rest goes out all the same. */
bool ltea_enb_dl_transmit(ltea_enb_dl *enb, ltea_enb_dl_subframe *subframe, ltea_error *error);

/* Writes `matrices`, as ltea_pdsch_precode takes them for `plan` and so many `antennas`, from the
 * precoder of `assignment`, or without one as ltea_pdsch_choose_precoders does. */
bool ltea_assignment_precoders(const ltea_assignment *assignment, const ltea_pdsch_plan *plan,
                               int antennas, ltea_cf *matrices, ltea_error *error);

LTEA_END_DECLS

#endif
