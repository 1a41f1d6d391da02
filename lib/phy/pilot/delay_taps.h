/* A delay profile of a few taps, learnt from the pilots, and the Wiener filter that follows.
 *
 * Over many PRBs the paths of a channel can be told apart, and a filter that knows where they lie
 * passes far less noise than one for a smooth profile. All ports and antennas share the paths.
 * The taps are found by sparse Bayesian learning: each step adds, reweighs or removes the one tap
 * that raises the likelihood of the pilots most. */
#pragma once

#include "base/base.h"
#include "pilot/dmrs_pattern.h"

enum {
    TAP_PERIOD = 2048, /* delays count in T_s, of which an OFDM symbol has so many */
    TAP_CANDIDATES = 288,
    MAX_TAPS = 36,
    MAX_TAP_LINKS = 32,
    MAX_SPAN_PRB = 27,
    MAX_SPAN_PILOTS = MAX_SPAN_PRB * MAX_PRB_PILOTS,
    MAX_SPAN_WIDTH = MAX_SPAN_PRB * LTEA_PRB_SUBCARRIERS,
};

/* Adjacent subcarriers, and those of them that have pilots. */
typedef struct {
    int width;
    int dc; /* the first above the unused DC subcarrier, or `width` */
    int pilots, position[MAX_SPAN_PILOTS];
} ltea_tap_window;

typedef struct {
    int count;
    int delay[MAX_TAPS];
    float share[MAX_TAPS]; /* of the power */

    /* Of the window in hand. */
    int pilots, width;
    double complex gram[MAX_TAPS][MAX_TAPS];
    ltea_cf analysis[MAX_SPAN_PILOTS][MAX_TAPS], synthesis[MAX_TAPS][MAX_SPAN_WIDTH];

    /* For the search. With C the pilots' covariance under the taps so far, and f the pilots of a
     * candidate, `matched` holds f^H C^-1 y for the pilots y of each link. */
    ltea_cf phase[TAP_PERIOD];
    ltea_cf steering[MAX_SPAN_PILOTS][TAP_CANDIDATES];
    ltea_cf matched[MAX_TAP_LINKS][TAP_CANDIDATES];
} ltea_taps;

ltea_taps *ltea_taps_create(ltea_error *error);

/* Learns the profile, and returns whether it has any tap.
 * pilots  [links][window->pilots], scaled to a noise power of 1; MAX_TAP_LINKS at most
 * turns   the mean delay as in ltea_delay, round which the taps are looked for */
bool ltea_taps_learn(ltea_taps *taps, const ltea_tap_window *window, const ltea_cf *pilots,
                     int links, float turns);

/* Prepares ltea_taps_filter for a window, which need not be the one that the taps came from. */
void ltea_taps_place(ltea_taps *taps, const ltea_tap_window *window);

/* Turns pilots[links][window->pilots] into out[links][window->width], for LTEA_MAX_ANTENNAS links
 * at most. Returns the dimensions of noise that pass on each. Times the noise power and over the
 * number of pilots, that is the mean square error.
 * snr  the power of the channel over that of a pilot's noise */
float ltea_taps_filter(const ltea_taps *taps, float snr, const ltea_cf *pilots, int links,
                       ltea_cf *out);
