/* The control region: PCFICH, PHICH and PDCCH (TS 36.211 6.7 to 6.9, TS 36.213 9.1). */
#ifndef LTEA_CONTROL_H
#define LTEA_CONTROL_H

#include <ltea/crs_estimator.h>
#include <ltea/dci.h>

enum { LTEA_MAX_DCIS = 32 };

typedef struct {
    int group, sequence;
    bool ack;
} ltea_phich;

typedef struct ltea_control ltea_control;

LTEA_BEGIN_DECLS

/* One object serves to send or to receive. */
ltea_control *ltea_control_create(const ltea_cell *cell, ltea_error *error);
void ltea_control_destroy(ltea_control *control);

/* Returns -1 for a CFI that the cell cannot have. */
int ltea_control_cces(const ltea_control *control, int cfi, ltea_error *error);
int ltea_phich_groups(const ltea_cell *cell);

/* Where the ACK goes of an uplink block with this lowest PRB and cyclic shift field. */
ltea_phich ltea_phich_for(const ltea_cell *cell, int first_prb, int cs_field, bool ack);

/* These add to one grid per CRS port. */
bool ltea_pcfich_generate(const ltea_control *control, int tti, int cfi, ltea_cf *grids,
                          ltea_error *error);
bool ltea_phich_generate(const ltea_control *control, int tti, const ltea_phich *phich,
                         ltea_cf *grids, ltea_error *error);

/* ues[i] is the UE of dcis[i]. DCIs whose place is open get one in their search spaces, at the
 * highest aggregation level at which all fit. */
bool ltea_pdcch_generate(ltea_control *control, int tti, int cfi, const ltea_ue_config *ues,
                         ltea_dci *dcis, int count, ltea_cf *grids, ltea_error *error);

/* Returns the CFI, and readies ltea_pdcch_search for this subframe. */
int ltea_control_receive(ltea_control *control, const ltea_crs_channel *channel);

/* Writes up to `most` DCIs of one RNTI, and returns their number. Where the UE's mode is open, a
 * DCI comes once for each format of its size. */
int ltea_pdcch_search(const ltea_control *control, const ltea_ue_config *ue, ltea_dci *dcis,
                      int most);

/* `value` is near 1 for an ACK, -1 for a NACK, and 0 if nothing was sent. */
bool ltea_phich_receive(const ltea_control *control, const ltea_crs_channel *channel,
                        const ltea_phich *phich, float *value, ltea_error *error);

LTEA_END_DECLS
#endif
