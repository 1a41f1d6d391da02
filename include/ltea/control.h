/* The control region: PCFICH, PHICH and PDCCH (TS 36.211 6.7 to 6.9, TS 36.213 9.1). They lie on
 * resource element groups (REGs) of four REs, and nine REGs make a control channel element (CCE).
 *
 * cfi      the control format indicator, 1 to 3
 * grids    one for each CRS port; the signal is added to them
 * channel  the received subframe, from an ltea_crs_estimator of the same cell */
#ifndef LTEA_CONTROL_H
#define LTEA_CONTROL_H

#include <ltea/crs_estimator.h>
#include <ltea/dci.h>

enum { LTEA_MAX_DCIS = 32 };

/* One HARQ indicator, TS 36.211 6.9. */
typedef struct {
    /* The PHICH group, and the orthogonal sequence: 0 to 7, or 0 to 3 with the extended prefix. */
    int group, sequence;
    bool ack; /* what to send; false is NACK */
} ltea_phich;

typedef struct ltea_control ltea_control;

LTEA_BEGIN_DECLS

/* One object serves to send or to receive. */
ltea_control *ltea_control_create(const ltea_cell *cell, ltea_error *error);
void ltea_control_destroy(ltea_control *control);

/* The number of CCEs in subframe 0, or in any other, or -1 for a CFI that the subframe cannot have.
 * Only TDD and MBSFN subframes make them differ. */
int ltea_control_cces(const ltea_control *control, int cfi, ltea_error *error);
int ltea_control_cces_in(const ltea_control *control, int tti, int cfi, ltea_error *error);

/* The number of PHICH groups. A TDD subframe has ltea_phich_factor times as many. */
int ltea_phich_groups(const ltea_cell *cell);

/* The PHICH that answers a PUSCH in FDD, TS 36.213 9.1.2.
 * first_prb  its lowest PRB in the first slot, plus 1 for a second transport block
 * cs_field   the cyclic shift field of its DCI, 0 to 7
 * ack        the answer */
ltea_phich ltea_phich_for(const ltea_cell *cell, int first_prb, int cs_field, bool ack);

/* Sends the CFI. */
bool ltea_pcfich_generate(const ltea_control *control, int tti, int cfi, ltea_cf *grids,
                          ltea_error *error);

/* phich  the indicator to send, and where */
bool ltea_phich_generate(const ltea_control *control, int tti, const ltea_phich *phich,
                         ltea_cf *grids, ltea_error *error);

/* Sends all DCIs of a subframe. Those whose place is open get one in their search spaces, at the
 * highest aggregation level at which all fit.
 * ues    ues[i] is the UE of dcis[i]
 * dcis   the messages; they receive the aggregation level and the first CCE that they were given
 * count  their number, 0 to LTEA_MAX_DCIS */
bool ltea_pdcch_generate(ltea_control *control, int tti, int cfi, const ltea_ue_config *ues,
                         ltea_dci *dcis, int count, ltea_cf *grids, ltea_error *error);

/* Returns the CFI, and keeps the LLRs of all CCEs for ltea_pdcch_search. With no channel, one of
 * another cell or one of an uplink subframe it returns -1, and searches then find nothing. */
int ltea_control_receive(ltea_control *control, const ltea_crs_channel *channel);

/* Decodes blindly in the search spaces of one RNTI, and returns the number of DCIs found.
 * ue    the RNTI, and what decides the formats. Where its mode is open, a DCI comes once for each
 *       format of its size.
 * dcis  receives them
 * most  the room in `dcis` */
int ltea_pdcch_search(const ltea_control *control, const ltea_ue_config *ue, ltea_dci *dcis,
                      int most);

/* phich  the group and the sequence to read
 * value  receives about 1 for an ACK, -1 for a NACK, and 0 if nothing was sent */
bool ltea_phich_receive(const ltea_control *control, const ltea_crs_channel *channel,
                        const ltea_phich *phich, float *value, ltea_error *error);

LTEA_END_DECLS
#endif
