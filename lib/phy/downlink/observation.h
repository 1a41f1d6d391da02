/* A received PDSCH as the detector takes it, in any mode: the grids with their channel. IRC and SIC
 * each turn one observation into another, so the detectors need to know little of either. */
#pragma once

#include <ltea/pdsch.h>

typedef struct {
    const ltea_cell *cell;
    int antennas;
    const ltea_cf *grids;
    /* In modes 1 to 6 the channel is laid out as the points of `crs`. Otherwise `crs` is NULL, and
     * `info` describes it. */
    const ltea_cf *channel;
    const ltea_crs_channel *crs;
    ltea_estimate_info info;
    unsigned cancelled; /* the set of layers that have been taken out of the grids */
    float amplitude[2]; /* of data on CRS, in symbols without CRS and with, as the detector found */
} ltea_observation;

/* Room for an observation that differs from what was received. */
typedef struct {
    ltea_cf *grids, *channel;
} ltea_observation_room;

/* The received `grids` with an estimate from CRS. */
static inline ltea_observation ltea_observe_crs(const ltea_crs_channel *crs, const ltea_cf *grids)
{
    return (ltea_observation){crs->cell,   crs->antennas, grids,
                              crs->points, crs,           .info.noise_power = crs->noise_power};
}

/* Free it with ltea_free. */
ltea_observation_room *ltea_observation_room_create(const ltea_cell *cell, int antennas,
                                                    ltea_error *error);

/* The channel of a stream or a CRS port at one antenna, on every subcarrier of a symbol. */
void ltea_observed_gains(const ltea_observation *o, int stream, int antenna, int symbol,
                         ltea_cf *gains);

/* The factor on what ltea_pdsch_map and ltea_crs_precode give, before it passes that channel. */
float ltea_observation_scale(const ltea_observation *o, const ltea_pdsch_plan *plan, int symbol);

/* Sends one symbol of the grid `sent`, times `scale`, through the channel of a stream or a CRS
 * port, and takes that from `grids`. */
void ltea_observation_subtract(const ltea_observation *o, int stream, int symbol, float scale,
                               const ltea_cf *sent, ltea_cf *grids);

/* As ltea_pdsch_detect. A layer that was cancelled gets symbols and SINRs of 0. */
bool ltea_observation_detect(ltea_observation *o, const ltea_pdsch_plan *plan,
                             ltea_cf *symbol_scratch, float *sinr_scratch, ltea_cf *const *symbols,
                             float *const *sinr, ltea_error *error);
