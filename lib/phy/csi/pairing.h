/* Who gets some PRBs, and on how many layers: one UE alone, or up to four in MU-MIMO. */
#pragma once

#include "csi/adaptation.h"

/* The UEs of one subframe, by their places. */
typedef struct {
    const ltea_cell *cell;
    const ltea_scheduler_config *config;
    int tti;
    const ltea_adaptation *links[LTEA_MAX_GRANTS];
    /* The grants before adaptation, with their PRBs. A pilot_index names the use that the grant
     * must keep, and is otherwise LTEA_AUTO. */
    ltea_grant templates[LTEA_MAX_GRANTS];
    unsigned required; /* a set of one UE that must be served, or of none */
    float mu_bonus;    /* added to the merit of MU, as a share of it, when it is compared with SU */
} ltea_contest;

/* UEs that share PRBs. On each PRB the layers that are there share the power equally. */
typedef struct {
    int count; /* 0 if nothing can be sent */
    ltea_decision decisions[LTEA_MAX_MU_USERS];
    float snr_db[LTEA_MAX_MU_USERS][LTEA_MAX_LAYERS]; /* that gave the MCS, by layer */
    float bits[LTEA_MAX_MU_USERS];                    /* that each is expected to deliver */
    float merit;                                      /* their sum, in proportional fairness */
} ltea_choice;

/* The best of the set `users` alone, or co-scheduled with the next best that have a PMI and some of
 * the same PRBs. */
ltea_choice ltea_choose_users(const ltea_contest *contest, unsigned users);

/* Gives the `grant` of a lone UE the pilots that the `rules` call for, and with a pilot_index that
 * is `kept` its use. Returns false if the table has none. */
bool ltea_pilots_alone(const ltea_cell *cell, const ltea_pilot_rules *rules, int kept,
                       ltea_grant *grant);
