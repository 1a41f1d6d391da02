/* One subframe of the uplink's scheduler. ul_scheduler.c decides who sends, ul_scheduler_repeats.c
 * serves HARQ, ul_scheduler_sharing.c puts UEs on the same PRBs, and ul_scheduler_grant.c makes and
 * issues each grant. */
#pragma once

#include "procedures/ul_receiver_state.h"

typedef struct {
    ltea_ul_receiver *r;
    int64_t tti;
    ltea_ul_booking *booking;
    const ltea_ul_booking *before; /* that of a round trip earlier, or NULL */
    int edge;                      /* the PRBs that no grant may have at each end of the band */
    int symbols;                   /* for data, in a grant that meets the cell's SRS */
    ltea_dci_sink *sink;
    void *context;
    ltea_ul_schedule *schedule;
} ltea_ul_round;

static inline ltea_ul_rx_process *ltea_ul_process_of(const ltea_ul_round *round, ltea_ul_ue *ue)
{
    return &ue->processes[round->tti % round->r->ul.round_trip];
}

static inline int ltea_ul_room(const ltea_ul_round *round)
{
    return ltea_ul_booking_room(round->booking, &round->r->ul.whole, round->edge);
}

/* A grant for `ue` with the precoder of `link`. */
ltea_uplink_grant ltea_ul_new_grant(const ltea_ul_round *round, const ltea_ul_ue *ue,
                                    const ltea_ul_link *link);

/* Gives `grant` the NDIs of new blocks, and room for the UE's CSI. Returns the bytes to carry. */
int ltea_ul_new_blocks(const ltea_ul_round *round, ltea_ul_ue *ue, ltea_uplink_grant *grant);

/* The most PRBs up to `prbs` that the DCI of `grant` can give. */
int ltea_ul_most_prbs(const ltea_ul_round *round, const ltea_uplink_grant *grant, int prbs);

/* The first PRB for `n_prb` that no other UE has, or -1. */
int ltea_ul_find_prbs(const ltea_ul_round *round, int n_prb);

/* The cyclic shift fields that the next DCI of process `p` must not have, as a set. */
unsigned ltea_ul_used_fields(const ltea_ul_rx_process *p);

/* Offers the DCI of a `grant` that has its PRBs and PHICHs, and if that is taken, expects the
 * PUSCH. `link` is the UE's as it would be there, for the power command. */
bool ltea_ul_issue_placed(const ltea_ul_round *round, ltea_ul_ue *ue, const ltea_ul_link *link,
                          const ltea_uplink_grant *grant, bool csi_request);

/* The same on free PRBs, which it finds. */
bool ltea_ul_issue(const ltea_ul_round *round, ltea_ul_ue *ue, ltea_uplink_grant *grant,
                   bool csi_request);

/* Each has the open blocks of `ue` sent again if it can: by a NACK alone, or by a DCI. */
void ltea_ul_repeat_in_place(const ltea_ul_round *round, ltea_ul_ue *ue);
void ltea_ul_repeat_by_dci(const ltea_ul_round *round, ltea_ul_ue *ue);

/* Whether the repeat `grant` of `ue` can join the UEs that already have its PRBs. With
 * `new_field`, it receives the cyclic shift field to do so. */
bool ltea_ul_can_join(const ltea_ul_round *round, ltea_ul_ue *ue, ltea_uplink_grant *grant,
                      bool new_field);

/* The grant of the next UE after `*host`, which starts as NULL, that has PRBs to share. */
const ltea_uplink_grant *ltea_ul_next_host(const ltea_ul_round *round, ltea_ul_ue **host);

/* Each takes `count` `ues` that wait for a new grant, in their order. The first puts some of them
 * on the PRBs of repeats, and the second on free PRBs together. They take those that they serve out
 * of the list, and return how many are left. */
int ltea_ul_join_repeats(const ltea_ul_round *round, ltea_ul_ue **ues, int count);
int ltea_ul_share_room(const ltea_ul_round *round, ltea_ul_ue **ues, int count);

/* Gives those `ues` new grants side by side, on up to so many `prbs`. */
void ltea_ul_divide_room(const ltea_ul_round *round, ltea_ul_ue *const *ues, int count, int prbs);
