/* Decoding the PDCCH without knowing its RNTIs.
 *
 * Any 16 bits are the masked CRC of some RNTI, so the CRC checks nothing here and only names the
 * RNTI. What is left to tell a DCI from noise is measured in bits, as the binary logarithm of how
 * seldom chance would give as much. */
#pragma once

#include <ltea/control.h>

enum { MAX_SIGHTINGS = 48, MAX_DCI_SIZES = 16, RNTI_BITS = 16 };

/* One place in the control region at which a DCI may have been. */
typedef struct {
    int rnti, first_cce, aggregation;
    int size;
    uint8_t bits[LTEA_MAX_DCI_BITS];
    /* From how well the word, encoded again, fits the LLRs, and from its lying in that RNTI's
     * search space. Noise reaches a value e in about one subframe in 2^e. */
    float evidence;
    float lead; /* over the next best word, which would have had another RNTI */
    bool sure;  /* so clear that its CCEs were not searched further */
} ltea_sighting;

typedef struct {
    int sizes[MAX_DCI_SIZES]; /* of the DCIs that a UE's own search space may hold */
    int size_count;
    const bool *known; /* for each RNTI, whether it is in use */
    float known_bits;  /* the evidence in an RNTI's being one of those */
} ltea_blind_search;

/* Searches the subframe that `control` has received. Returns the number of `sightings`, of which
 * the sure ones come first and overlap no other. Most of the rest are noise. */
int ltea_pdcch_search_blindly(const ltea_control *control, const ltea_blind_search *search,
                              ltea_sighting sightings[MAX_SIGHTINGS]);

/* Whether it is clear enough for an RNTI that has these `known_bits`, or 0 if it is new. */
bool ltea_sighting_suffices(const ltea_sighting *sighting, float known_bits);

static inline bool ltea_sightings_overlap(const ltea_sighting *a, const ltea_sighting *b)
{
    return a->first_cce < b->first_cce + b->aggregation &&
           b->first_cce < a->first_cce + a->aggregation;
}
