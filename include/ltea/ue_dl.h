/* The UE's downlink: a subframe's samples to DCIs, transport blocks and feedback. See link.h. */
#ifndef LTEA_UE_DL_H
#define LTEA_UE_DL_H

#include <ltea/control.h>
#include <ltea/harq.h>
#include <ltea/link.h>

typedef struct {
    int antennas;      /* 1 to 8 */
    unsigned channels; /* the set of LTEA_CHANNEL_ bits to read; 0 is all */
    /* The RNTIs to serve, each with a HARQ entity: the UE's own first, then any others, such as
     * that of system information. */
    const ltea_ue_config *ues;
    int users;                   /* their number */
    const ltea_csi_config *csi;  /* what the first one measures, or NULL */
    int max_transmissions;       /* as the base station has it; 0 is the most that it can have */
    int max_layers;              /* a grant with more is refused; 0 is 8 */
    int max_iterations;          /* of the turbo decoder; 0 is LTEA_DEFAULT_ITERATIONS */
    int threads;                 /* that share the code blocks; 0 is 1 */
    ltea_receiver_type receiver; /* of the PDSCH, and the one that the CSI predicts */
} ltea_ue_dl_config;

typedef struct {
    int64_t tti; /* does not wrap */
    /* A subframe of samples for each antenna, or if that is NULL, a grid for each. */
    const ltea_cf *const *samples;
    const ltea_cf *grids;
    ltea_cf *const *symbols; /* where to leave each layer's detected symbols, or NULL */

    /* Two short cuts for a simulation, which are NULL on the air. */
    const ltea_grant *grant;        /* of the first RNTI, in place of its PDCCH */
    const ltea_true_channel *truth; /* as in ltea_pdsch_extras */
} ltea_ue_dl_subframe;

/* What a subframe held for one RNTI. */
typedef struct {
    int dci_count;                /* those found on PDCCH, for either direction */
    ltea_dci dcis[LTEA_MAX_DCIS]; /* where the mode is open, once for each format of their size */
    bool has_grant;               /* one of them, or the short cut, assigned a PDSCH */
    int dci;                      /* which of them, or -1 */
    ltea_grant grant;             /* that assignment */
    int codewords;                /* the number of `blocks`: 0 unless PDSCH was read */
    ltea_harq_result blocks[LTEA_MAX_CODEWORDS]; /* by codeword */
    int n_re;                                    /* the detected symbols of each layer */
    ltea_pdsch_result measured;                  /* noise power, and what the DM-RS showed */
    ltea_feedback feedback;                      /* for ltea_ue_ul_queue */
} ltea_ue_dl_result;

typedef struct ltea_ue_dl ltea_ue_dl;

LTEA_BEGIN_DECLS

/* A receiver for `cell`, which copies `config`. */
ltea_ue_dl *ltea_ue_dl_create(const ltea_cell *cell, const ltea_ue_dl_config *config,
                              ltea_error *error);
void ltea_ue_dl_destroy(ltea_ue_dl *ue);

/* Has `ue` read `subframe`, and writes `results` for each RNTI, which hold until the next call.
 * Where a DCI can be read in several ways, the one whose CRC passes is taken: formats of one size,
 * the redundancy version of format 1C, or a PMI report that `ue` was not told of. If a part cannot
 * be read this fails, and the results have the other parts. An uplink subframe of TDD gives empty
 * results. Under LTEA_UL_DL_UNKNOWN so do all but subframes 0 and 5, in which each size of the
 * PHICH is tried. */
bool ltea_ue_dl_receive(ltea_ue_dl *ue, const ltea_ue_dl_subframe *subframe,
                        ltea_ue_dl_result *results, ltea_error *error);

/* Between subframes, gives `ue` a `cell` with the same grid, PHICH and duplex, and `ues` in place
 * of those of its configuration. The UL-DL configuration, the special subframe and the MBSFN
 * subframes may change. Its HARQ state stays. It must have been made for all channels. */
bool ltea_ue_dl_reconfigure(ltea_ue_dl *ue, const ltea_cell *cell, const ltea_ue_config *ues,
                            ltea_error *error);

/* The CFI of the last subframe of `ue`, or 0 if the control region was not read. */
int ltea_ue_dl_cfi(const ltea_ue_dl *ue);

/* Reads `phich` in the last subframe of `ue`, whose grids must still be there. `value` is near 1
 * for an ACK, -1 for a NACK, and 0 if nothing was sent. */
bool ltea_ue_dl_phich(const ltea_ue_dl *ue, const ltea_phich *phich, float *value,
                      ltea_error *error);

/* Tells `ue` of the `report` that it sent on PUSCH in `tti`, to which DCI 2 may refer from the
 * frame structure's delay on (TS 36.212 5.3.3.1.5). */
bool ltea_ue_dl_reported(ltea_ue_dl *ue, int64_t tti, const ltea_pmi_report *report,
                         ltea_error *error);

/* The parts of `ue`, for their options and their state, or NULL where it has none. `user` is a
 * place in the configuration's list. */
ltea_harq_rx *ltea_ue_dl_harq(ltea_ue_dl *ue, int user);
ltea_pdsch_receiver *ltea_ue_dl_pdsch(ltea_ue_dl *ue);
ltea_csi_estimator *ltea_ue_dl_csi(ltea_ue_dl *ue);

LTEA_END_DECLS

#endif
