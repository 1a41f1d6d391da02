/* The channel as a few paths, which are found in the CRS of the whole band. */
#pragma once

#include <ltea/crs_estimator.h>

/* The channel as seen on the pilots. Ports 2 and 3 have them for the even time points alone. */
typedef ltea_cf ltea_crs_pilots[LTEA_MAX_CRS_PORTS][LTEA_CRS_TIME_POINTS][LTEA_MAX_ANTENNAS]
                               [2 * LTEA_MAX_PRB];

/* The symbol in which a port has its pilots of a time point. */
int ltea_crs_point_symbol(const ltea_cell *cell, int port, int point);

typedef struct ltea_crs_paths ltea_crs_paths;

ltea_crs_paths *ltea_crs_paths_create(const ltea_cell *cell, int antennas, ltea_error *error);

/* Finds the paths, and fails if there are too many, or if one is too far above the noise.
 * points       so many time points, from the first on, have pilots
 * power        of the channel, as far as it is known
 * turns        the phase step of the mean delay from one subcarrier to the next
 * error_power  receives the noise that is left in the channel of one symbol, unless it fails */
bool ltea_crs_paths_find(ltea_crs_paths *paths, const ltea_crs_pilots *pilots, int points,
                         float power, float noise_power, float turns, float *error_power);

/* The channel that those paths make on every subcarrier, in a symbol that has pilots. */
void ltea_crs_paths_channel(const ltea_crs_paths *paths, int port, int point, int antenna,
                            ltea_cf *out);
