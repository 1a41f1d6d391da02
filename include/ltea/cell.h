/* An FDD cell: its numerology and what higher layers configure for all of its UEs.
 *
 * A grid is one subframe of one antenna or port, ltea_cf [symbols][subcarriers], lowest
 * subcarrier first. Several grids follow each other without a gap. Functions that take a cell and
 * no `error` expect one that has passed ltea_cell_check. */
#ifndef LTEA_CELL_H
#define LTEA_CELL_H

#include <ltea/layer_map.h>
#include <ltea/pilot_scheme.h>
#include <ltea/pucch_scheme.h>

enum { LTEA_MAX_HARQ_DELAY = 24 };

typedef enum { LTEA_CP_NORMAL, LTEA_CP_EXTENDED } ltea_cp;
typedef enum { LTEA_DOWNLINK, LTEA_UPLINK } ltea_direction;

typedef struct {
    int n_prb;   /* 6, 15, 25, 50, 75 or 100 */
    int cell_id; /* 0 to 503 */
    ltea_cp cp;
    int crs_ports; /* 1, 2 or 4 */

    bool phich_extended; /* over three symbols */
    int phich_ng;        /* 0 to 3, for 1/6, 1/2, 1 and 2 */
    int p_b;             /* TS 36.213 table 5.2-1; -1 gives data the same power in all symbols */

    int csi_rs_ports;              /* 0 (none), 1, 2, 4 or 8 */
    int csi_rs_config;             /* TS 36.211 table 6.10.5.2-1 */
    int csi_rs_subframe_config;    /* I_CSI-RS, table 6.10.5.3-1 */
    int zp_csi_rs_bitmap;          /* 16 bits; the highest is configuration 0 */
    int zp_csi_rs_subframe_config; /* as csi_rs_subframe_config */

    bool prb_bundling; /* one precoder spans a precoding group, TS 36.213 7.1.6.5 */
    ltea_pilot_table pilot_table;
    ltea_pilot_layout pilot_layout;

    int pucch_delta_shift;        /* 1 to 3 */
    int pucch_n_cs1;              /* shifts of formats 1x in the mixed block, 0 to 7 */
    int pucch_n_rb2;              /* blocks of formats 2x */
    bool group_hopping;           /* of the uplink base sequence */
    bool sequence_hopping;        /* of PUSCH pilots; only without group hopping */
    int delta_ss;                 /* their group's offset, 0 to 29 */
    int cyclic_shift;             /* the index of their n1, 0 to 7 */
    int pusch_hopping_offset;     /* PRBs at both edges together, that PUSCH does not hop into */
    int pusch_subbands;           /* of the hopping pattern, 1 to 4 */
    unsigned shortened_subframes; /* bit n: uplink subframe n leaves its last symbol to SRS */

    /* In these two, zeros are LTE's. */
    ltea_pucch_scheme pucch_scheme;
    ltea_layer_mappings layer_mappings;

    /* Subframes from a transmission to its ACK, and from that ACK to the retransmission, up to
     * LTEA_MAX_HARQ_DELAY. 0 is the standard's; more leaves a slow host time. See frame.h. */
    int harq_delay;
} ltea_cell;

LTEA_BEGIN_DECLS

/* 25 PRB, cell 0, one CRS port, no CSI-RS, the LTE pilots. PUCCH has one block for CQI, then
 * blocks of 18 ACK resources. */
ltea_cell ltea_cell_default(void);
bool ltea_cell_check(const ltea_cell *cell, ltea_error *error);

/* The PRBs of the six bandwidths, from index 0 for the narrowest on, and 0 for any other index. */
int ltea_bandwidth_prbs(int index);

int ltea_fft_size(const ltea_cell *cell);
int ltea_subframe_samples(const ltea_cell *cell); /* also the sample rate in kHz */
int ltea_symbols(const ltea_cell *cell);          /* in a subframe */
int ltea_subcarriers(const ltea_cell *cell);
int ltea_grid_size(const ltea_cell *cell);
int ltea_cp_samples(const ltea_cell *cell, int symbol);
int ltea_control_symbols(const ltea_cell *cell, int cfi); /* TS 36.212 5.3.4 */
int ltea_prg_size(const ltea_cell *cell);                 /* PRBs in a precoding group */
int ltea_prg_count(const ltea_cell *cell);
int ltea_rbg_size(const ltea_cell *cell); /* PRBs in an allocation group, TS 36.213 7.1.6.1 */

/* PRBs in a sub-band, TS 36.213 table 7.2.1-3. A 6-PRB cell is one sub-band. */
int ltea_subband_size(const ltea_cell *cell);

LTEA_END_DECLS
#endif
