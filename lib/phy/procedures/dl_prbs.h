/* The free PRBs of a subframe, as a UE's DCI can name them and in the order that suits it. */
#pragma once

#include "csi/adaptation.h"

typedef struct {
    int count, counts[LTEA_MAX_PRB]; /* the sizes that an allocation can have, ascending */
    int order[LTEA_MAX_PRB];         /* the PRBs, but for the next */
    int short_rbg;                   /* the PRBs of the last RBG, if it is short and free; or 0 */
} ltea_dl_prbs;

/* DCI 1A names any run of PRBs. */
void ltea_dl_longest_run(const ltea_cell *cell, const bool *taken, ltea_dl_prbs *prbs);

/* The other formats name any set of whole RBGs. They are those of `band` that have no PRB which is
 * `taken`, from the best sub-band of `report` down, or if that is NULL from the lowest up. */
void ltea_dl_free_rbgs(const ltea_cell *cell, const bool *band, const bool *taken,
                       const ltea_csi_report *report, ltea_dl_prbs *prbs);

/* Gives `grant` the first `count`, which is one of the `counts`. */
void ltea_dl_take_prbs(const ltea_cell *cell, const ltea_dl_prbs *prbs, int count,
                       ltea_grant *grant);

/* Adds to the `snr_db` of each layer of `grant` what its PRBs have over the band in `report`. */
void ltea_dl_add_subband_gain(const ltea_cell *cell, const ltea_csi_report *report,
                              const ltea_grant *grant, float *snr_db);

/* The bits for each RE that the link's report promises on `prb`, or with LTEA_AUTO on the band. */
float ltea_dl_efficiency(const ltea_cell *cell, const ltea_adaptation *link, int prb);
