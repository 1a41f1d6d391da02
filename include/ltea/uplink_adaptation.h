/* One UE's uplink rank, PMI and MCS on the PRBs of a standing grant, as ltea_enb chooses them.
 *
 * Rank and PMI come from its SRS, and the MCS from its PUSCH. A UE that has never sounded keeps its
 * PMI, and tries a neighbouring rank now and then.
 *
 * link  the object
 * tti   an uplink subframe, which does not wrap */
#ifndef LTEA_UPLINK_ADAPTATION_H
#define LTEA_UPLINK_ADAPTATION_H

#include <ltea/srs.h>

typedef struct {
    bool adapt_layers; /* up to those of the grant */
    bool adapt_mcs;    /* but never to one that disables a transport block in DCI 4 */
    float bler_target; /* 0.001 to 0.5 */
} ltea_uplink_adaptation_config;

typedef struct ltea_uplink_adaptation ltea_uplink_adaptation;

LTEA_BEGIN_DECLS

/* For the UE of `grant` in `cell`. It copies `config`. */
ltea_uplink_adaptation *ltea_uplink_adaptation_create(const ltea_cell *cell,
                                                      const ltea_uplink_grant *grant,
                                                      const ltea_uplink_adaptation_config *config,
                                                      ltea_error *error);
void ltea_uplink_adaptation_destroy(ltea_uplink_adaptation *link);

/* Learns the `sinr_db` of each of the `layers` that the UE sent. Subframes come in order. */
bool ltea_uplink_adaptation_measured(ltea_uplink_adaptation *link, int64_t tti,
                                     const float *sinr_db, int layers, ltea_error *error);

/* Learns from a `sounding`, after the PUSCH of its subframe. Of it count the ports, which are the
 * grant's, and the PRBs with their `gram`.
 * offset_db  the power of a PUSCH RE over that of an SRS RE */
bool ltea_uplink_adaptation_sounded(ltea_uplink_adaptation *link, int64_t tti,
                                    const ltea_sounding *sounding, float offset_db,
                                    ltea_error *error);

/* Steps the outer loop by the `ack` or NACK of one transport block. Call it for each
 * codeword in turn, after the measurement of their subframe. */
void ltea_uplink_adaptation_result(ltea_uplink_adaptation *link, bool ack);

/* The grant of the next subframe. */
ltea_uplink_grant ltea_uplink_adaptation_choose(ltea_uplink_adaptation *link, int64_t tti);

LTEA_END_DECLS

#endif
