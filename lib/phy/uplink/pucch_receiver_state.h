/* The state of an ltea_pucch_receiver. pucch_receiver.c loads a PRB pair and reports its UEs,
 * pucch_stages.c explains it, and pucch_search.c looks at one without knowing who is there. */
#pragma once

#include "uplink/pucch3.h"
#include "uplink/pucch_sortd.h"

/* How often noise may pass for a further term, or for a UE that nobody asked about. */
static const double SPURIOUS_TERM = 3e-3;

struct ltea_pucch_receiver {
    ltea_cell cell;
    double false_alarm;
    ltea_cf dft[SHIFTS][SHIFTS];
    ltea_pucch_block block;
    ltea_pucch3_receiver *format_3;
    ltea_sortd_port sortd[LTEA_MAX_SORTD_UES][2];

    /* Of the block in hand. The listed UEs come first. */
    ltea_pucch_fit fits[MAX_BLOCK_USERS];
    int listed_as[MAX_BLOCK_USERS];
    ltea_sortd_port *port_of[MAX_BLOCK_USERS]; /* NULL for a UE of one port */
    int listed, count;
    int symbols[2];
    float min_noise;
    ltea_noise_sample noise;
    ltea_cf undelay[SHIFTS];
};

/* Takes as the block's UEs those of the `count` `ues` that lie in it, and its other ACK resources.
 */
void ltea_pucch_gather_users(ltea_pucch_receiver *r, const ltea_pucch_ue *ues, int count, int block,
                             int tti);

/* The `delay` to take off the next block, in cyclic shifts. */
void ltea_pucch_set_delay(ltea_pucch_receiver *r, double delay);

/* Loads a block with no UE fitted. Returns false for one that is silent or not finite. */
bool ltea_pucch_start_block(ltea_pucch_receiver *r, const ltea_pucch_hopping *hopping, int block,
                            const ltea_cf *grids);

void ltea_pucch_explain_block(ltea_pucch_receiver *r, bool prefer_terms);

/* Whether noise would hardly give a `user` so much in a `term`. */
bool ltea_pucch_stands_out(const ltea_pucch_receiver *r, int user, int term);

/* Whether some UE is weak enough to be the leak of one whose channel is not flat. */
bool ltea_pucch_in_doubt(const ltea_pucch_receiver *r);
