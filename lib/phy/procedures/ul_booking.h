/* The PRBs of an uplink subframe, and the PHICHs that will answer it, as they are given out. */
#pragma once

#include "procedures/ul_config.h"
#include "procedures/ul_harq.h"

enum { LTEA_MAX_BOOKED_PHICHS = 32 };

typedef struct {
    int64_t tti;
    /* In a cell that hops, PUSCH is mirrored in the second slot. PRBs are then booked by the first,
     * and what does not hop takes its mirror image too. */
    bool hopping;
    bool taken[LTEA_MAX_PRB];
    uint8_t cs_fields[LTEA_MAX_PRB]; /* of each PRB's grants, as a set that is empty without one */
    int phich_count;
    ltea_phich phichs[LTEA_MAX_BOOKED_PHICHS]; /* each an ACK, until a repeat is wanted */
} ltea_ul_booking;

/* Starts `b` for subframe `tti`, with the PRBs of its PRACH taken. */
void ltea_ul_booking_start(ltea_ul_booking *b, const ltea_cell *cell, const ltea_ul_common *common,
                           bool hopping, int64_t tti);

/* In these, `edge` is the PRBs to keep clear at each end of the band. */

/* The longest run of free PRBs. */
int ltea_ul_booking_room(const ltea_ul_booking *b, const ltea_cell *cell, int edge);

/* The first PRB of the shortest free run that holds `n_prb`, or -1. */
int ltea_ul_booking_find(const ltea_ul_booking *b, const ltea_cell *cell, int edge, int n_prb);

/* Whether two grants would be answered on one PHICH, and whether `b` has those of `grant` free. */
bool ltea_ul_phichs_collide(const ltea_cell *cell, const ltea_uplink_grant *a,
                            const ltea_uplink_grant *b);
bool ltea_ul_booking_has_phichs(const ltea_ul_booking *b, const ltea_cell *cell,
                                const ltea_uplink_grant *grant);

/* Whether the PRBs and the PHICHs of `grant` are free. */
bool ltea_ul_booking_fits(const ltea_ul_booking *b, const ltea_cell *cell, int edge,
                          const ltea_uplink_grant *grant);

/* Takes both, for a grant that fits or that shares the PRBs of another. */
void ltea_ul_booking_take(ltea_ul_booking *b, const ltea_cell *cell,
                          const ltea_uplink_grant *grant);
