/* The downlink shared channel: its steps, and the whole chain. */
#ifndef LTEA_PDSCH_H
#define LTEA_PDSCH_H

#include <ltea/crs_estimator.h>
#include <ltea/dmrs_estimator.h>
#include <ltea/grant.h>

typedef struct ltea_pdsch_transmitter ltea_pdsch_transmitter;
typedef struct ltea_pdsch_receiver ltea_pdsch_receiver;

typedef struct {
    ltea_sch_result blocks[LTEA_MAX_CODEWORDS];
    float noise_power;
    ltea_dmrs_measurement measurement;
} ltea_pdsch_result;

/* Each of these may be NULL. */
typedef struct {
    const ltea_crs_channel *crs; /* of this subframe, where the control channels had it estimated */
    ltea_cf *const *symbols;     /* where to leave each layer's detected symbols */
    /* In modes 1 to 4 of the CRS ports. Otherwise of the data: the UE's layers, then its partners'.
     */
    const ltea_true_channel *truth;
} ltea_pdsch_extras;

LTEA_BEGIN_DECLS

/* Puts plan->elements symbols of each layer on the grid of its port (TS 36.211 6.3.5), at the
 * amplitude of ltea_data_amplitude, and clears the rest. */
void ltea_pdsch_map(const ltea_pdsch_plan *plan, const ltea_cf *const *layers, ltea_cf *ports);

/* Adds each layer's pilot to the grid of its port. */
void ltea_pdsch_add_pilots(const ltea_pdsch_plan *plan, ltea_cf *ports);

/* Writes matrices[ltea_prg_count][antennas][ports] from the grant's PMI. Without one, a lone UE
 * cycles through the codebook by group and subframe, and MU layers take the columns of one unitary
 * matrix, each that of its pilot. */
bool ltea_pdsch_choose_precoders(const ltea_pdsch_plan *plan, int antennas, ltea_cf *matrices,
                                 ltea_error *error);

/* Adds the precoded ports to one grid per antenna. With matrices of power 1, a data element has
 * power 1 summed over antennas and over all UEs that share it. */
void ltea_pdsch_precode(const ltea_pdsch_plan *plan, const ltea_cf *matrices, int antennas,
                        const ltea_cf *ports, ltea_cf *grids);

/* ltea_dmrs_despread for every pilot that the grant lets the UE observe. */
bool ltea_pdsch_despread(const ltea_pdsch_plan *plan, int antennas, const ltea_cf *grids,
                         ltea_cf *despread, ltea_error *error);

/* ltea_dmrs_estimate_at for a grant, with PRB bundling only in mode 9 (TS 36.213 7.1.6.5). */
bool ltea_pdsch_estimate(ltea_dmrs_estimator *estimator, const ltea_pdsch_plan *plan,
                         const ltea_cf *despread, ltea_cf *estimate, ltea_estimate_info *info,
                         ltea_dmrs_measurement *measurement, ltea_error *error);

/* ltea_mmse_detect_grid on the grant's elements, giving plan->elements symbols and SINRs for each
 * layer. The scratch arrays hold one grid per layer. */
bool ltea_pdsch_detect(const ltea_pdsch_plan *plan, int antennas, const ltea_cf *grids,
                       const ltea_estimate_info *info, const ltea_cf *estimate,
                       ltea_cf *symbol_scratch, float *sinr_scratch, ltea_cf *const *symbols,
                       float *const *sinr, ltea_error *error);

/* The same for modes 1 to 4. */
bool ltea_pdsch_detect_crs(const ltea_pdsch_plan *plan, const ltea_crs_channel *channel,
                           ltea_cf *const *symbols, float *const *sinr, ltea_error *error);

/* Transport blocks to one grid per port, with pilots, before precoding. */
ltea_pdsch_transmitter *ltea_pdsch_transmitter_create(const ltea_cell *cell, ltea_error *error);
void ltea_pdsch_transmitter_destroy(ltea_pdsch_transmitter *transmitter);
bool ltea_pdsch_transmit(ltea_pdsch_transmitter *transmitter, const ltea_grant *grant, int tti,
                         const uint8_t *const *payloads, ltea_cf *ports, ltea_error *error);

/* One grid per antenna to checked transport blocks. `buffers`, or any of its entries, may be NULL.
 */
ltea_pdsch_receiver *ltea_pdsch_receiver_create(const ltea_cell *cell, int antennas,
                                                int max_iterations, ltea_error *error);
void ltea_pdsch_receiver_destroy(ltea_pdsch_receiver *receiver);
bool ltea_pdsch_receive(ltea_pdsch_receiver *receiver, const ltea_grant *grant, int tti,
                        const ltea_cf *grids, ltea_soft_buffer *const *buffers,
                        uint8_t *const *payloads, ltea_pdsch_result *result, ltea_error *error);

bool ltea_pdsch_receive_with(ltea_pdsch_receiver *receiver, const ltea_pdsch_plan *plan,
                             const ltea_cf *grids, const ltea_pdsch_extras *extras,
                             ltea_soft_buffer *const *buffers, uint8_t *const *payloads,
                             ltea_pdsch_result *result, ltea_error *error);

/* The receiver's own parts, for their options. */
ltea_dmrs_estimator *ltea_pdsch_receiver_estimator(ltea_pdsch_receiver *receiver);
ltea_sch_decoder *ltea_pdsch_receiver_decoder(ltea_pdsch_receiver *receiver);

/* Describes the last estimate from the UE's own pilots. Its `layers` are 0 if there was none. */
const ltea_estimate_info *ltea_pdsch_receiver_info(const ltea_pdsch_receiver *receiver);

/* Writes the last subframe's estimate as ltea_true_channel has it, without partners, and returns
 * the number of streams. With `gains` NULL it only does the latter. */
int ltea_pdsch_receiver_channel(const ltea_pdsch_receiver *receiver, ltea_cf *gains);

LTEA_END_DECLS
#endif
