/* One cell from subframe to subframe: its timing by a tracker, and its frame number from each MIB.
 *
 * rate, antennas, recording  as in sync.h */
#ifndef LTEA_FOLLOWER_H
#define LTEA_FOLLOWER_H

#include <ltea/sync.h>

/* One subframe. */
typedef struct {
    int tti;            /* with frame 0 until a MIB is known */
    double start;       /* as in ltea_timing */
    bool locked;        /* the cell is still where it was */
    bool has_mib;       /* it held one */
    bool renumbered;    /* that MIB was not of the frame that was due */
    bool faint;         /* see ltea_follower_set_patience */
    ltea_timing timing; /* with which it was demodulated */
} ltea_followed_subframe;

typedef struct ltea_follower ltea_follower;

LTEA_BEGIN_DECLS

/* Gives `cell` what a search has `found` of it. Its width and ports stay if there is no MIB. If
 * it thereby becomes a TDD cell, its configuration is LTEA_UL_DL_UNKNOWN. */
void ltea_cell_as_found(ltea_cell *cell, const ltea_found_cell *found);

/* A follower that starts where a search has `found` the cell. The grids have the width of `cell`.
 */
ltea_follower *ltea_follower_create(const ltea_cell *cell, double rate, int antennas,
                                    const ltea_found_cell *found, ltea_error *error);
void ltea_follower_destroy(ltea_follower *follower);

/* Keeps the lock through a fade or a gap, in which subframes are `faint` and the timing and the
 * carrier run on as they were.
 * subframes  the longest that it may last, up to 1000. With 0, as at first, the lock ends after
 *            about 10. */
void ltea_follower_set_patience(ltea_follower *follower, int subframes);

/* Tells it which subframes are uplink, special or MBSFN, once SIB1 or SIB2 has said so. Of `cell`
 * it takes ul_dl_config, special_subframe and mbsfn_subframes, and fails if they do not fit. */
bool ltea_follower_set_frame(ltea_follower *follower, const ltea_cell *cell, ltea_error *error);

/* The first sample of the next subframe and the one after its last, with a margin for a jump. */
int64_t ltea_follower_first_sample(const ltea_follower *follower);
int64_t ltea_follower_end_sample(const ltea_follower *follower);

/* Whether a stream that stops before sample `end` holds the next subframe's first slot. */
bool ltea_follower_has_slot(const ltea_follower *follower, int64_t end);

/* Demodulates the next subframe, in TDD an uplink one too.
 * grids  receives one for each antenna */
ltea_followed_subframe ltea_follower_next(ltea_follower *follower, const ltea_recording *recording,
                                          ltea_cf *grids);

/* The cell as it is now, with the timing and the frame of the next subframe. */
const ltea_found_cell *ltea_follower_cell(const ltea_follower *follower);

LTEA_END_DECLS

#endif
