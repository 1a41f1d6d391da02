/* Where in a wide recording a cell's centre may lie: the first step of a band scan.
 *
 * It looks for the PSS over the whole width at once, and names no cell. A cell search (sync.h) at
 * each candidate then finds the cells, or shows that there are none.
 *
 * rate, antennas, recording  as in sync.h */
#ifndef LTEA_CARRIER_SEARCH_H
#define LTEA_CARRIER_SEARCH_H

#include <ltea/sync.h>

typedef struct ltea_carrier_search ltea_carrier_search;

LTEA_BEGIN_DECLS

ltea_carrier_search *ltea_carrier_search_create(double rate, int antennas, ltea_error *error);
void ltea_carrier_search_destroy(ltea_carrier_search *search);

/* Searches the first 80 ms that are at hand, and returns the number of candidates, or -1. A carrier
 * mostly lies within 200 kHz of its clearest one, and gives fainter ones up to 900 kHz away.
 * low, high    the range of centres to search, in Hz from the middle of the recording
 * frequencies  receives the candidates likewise, the clearest first
 * most         the room in `frequencies` */
int ltea_carrier_search_run(ltea_carrier_search *search, const ltea_recording *recording,
                            double low, double high, double *frequencies, int most,
                            ltea_error *error);

LTEA_END_DECLS
#endif
