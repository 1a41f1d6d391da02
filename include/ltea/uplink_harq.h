/* One UE's uplink HARQ, driven by DCI formats 0 and 4 alone (TS 36.321 5.4.2, TS 36.213 8.0).
 *
 * It is synchronous: a process has its turn once in each round trip, so no DCI names it. Both ends
 * keep an entity and have it follow the same DCIs, and so the base station knows each PUSCH before
 * it comes. Every retransmission has a DCI, which leaves PHICH unused.
 *
 * harq  the entity
 * tti   the uplink subframe, which does not wrap */
#ifndef LTEA_UPLINK_HARQ_H
#define LTEA_UPLINK_HARQ_H

#include <ltea/dci.h>
#include <ltea/harq.h>

typedef struct ltea_uplink_harq ltea_uplink_harq;

LTEA_BEGIN_DECLS

/* An entity for either end of `cell`, which must have LTE's timing.
 * configured  what higher layers tell the UE. Of it count the ports, qam64, the serving cell,
 *             the hopping under format 4, and all of the DM-RS but their first shift. It must
 *             have data and no UCI.
 * config      its rv_order is not used, and only a UE needs a source */
ltea_uplink_harq *ltea_uplink_harq_create(const ltea_cell *cell,
                                          const ltea_uplink_grant *configured,
                                          const ltea_harq_config *config, ltea_error *error);
void ltea_uplink_harq_destroy(ltea_uplink_harq *harq);

/* At the base station, writes the `dci` for an `offer`. A block that is repeated takes a codeword
 * of it, and two that find only one keep their layers and their precoder. It fails for an offer
 * that a UE would not read from any DCI. */
bool ltea_uplink_harq_grant(const ltea_uplink_harq *harq, int64_t tti,
                            const ltea_uplink_grant *offer, ltea_dci *dci, ltea_error *error);

/* At both ends, acts on a `dci`. Writes the `grant` with its HARQ fields, and the `payloads` of its
 * codewords. It fails for a repeat of a block whose first DCI was missed. */
bool ltea_uplink_harq_follow(ltea_uplink_harq *harq, int64_t tti, const ltea_dci *dci,
                             ltea_uplink_grant *grant, const uint8_t *payloads[LTEA_MAX_CODEWORDS],
                             ltea_error *error);

/* At the base station, notes the set of codewords that have `passed` their CRC. Returns the number
 * of blocks that have now failed for good. */
int ltea_uplink_harq_result(ltea_uplink_harq *harq, int64_t tti, unsigned passed);

/* Of its counts, it keeps blocks, retransmissions, mcs_sum and failed_blocks. */
ltea_harq_tx_status ltea_uplink_harq_status(const ltea_uplink_harq *harq);

LTEA_END_DECLS

#endif
