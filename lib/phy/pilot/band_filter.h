/* A Wiener filter across a whole downlink band, for evenly spaced pilots such as CRS and CSI-RS.
 *
 * A window of six PRBs slides over the band. The grid leaves out the DC subcarrier, so pilots on
 * its two sides lie one subcarrier further apart than their indices say. Each half of the band is
 * therefore filtered alone, and the PRBs round DC come from a window with a pattern of its own. */
#pragma once

#include "pilot/wiener.h"

typedef struct {
    int n_prb;
    ltea_wiener_pattern side, centre; /* a band of six PRBs has only the second */
} ltea_band_pattern;

typedef struct {
    ltea_wiener_filter side, centre;
} ltea_band_filter;

/* The pilots lie on subcarrier `first` and on every `spacing`-th after it, which is 6 or 12. */
void ltea_band_init(ltea_band_pattern *pattern, int n_prb, int first, int spacing);

/* Adds one antenna's pilots of the whole band to the statistics of `source`. */
void ltea_band_add(const ltea_band_pattern *pattern, const ltea_delay *delay, const ltea_cf *pilots,
                   ltea_wiener_source *source);

/* As ltea_wiener_design, with a gain of 1. */
void ltea_band_design(const ltea_band_pattern *pattern, const ltea_wiener_fit *fit, float power,
                      const ltea_delay *delay, ltea_band_filter *filter);

/* Turns one antenna's pilots into its channel on every subcarrier. */
void ltea_band_apply(const ltea_band_filter *filter, int n_prb, const ltea_cf *pilots,
                     ltea_cf *out);
