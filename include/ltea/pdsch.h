/* The physical downlink shared channel (TS 36.211 6.3 and 6.4): its steps, and the whole chain.
 *
 * plan           from ltea_pdsch_plan_make, for the cell of the object that is given it
 * grant          one UE's PDSCH; the function makes the plan
 * antennas       of the end that calls, 1 to 8
 * grids          one for each antenna
 * ports          ltea_grant_ports grids, which hold the signal before precoding
 * payloads       the transport block of each codeword, tbs / 8 bytes with the highest bit first
 * symbols, sinr  for each layer, an array that receives plan->n_re unbiased symbols, or their
 *                SINRs */
#ifndef LTEA_PDSCH_H
#define LTEA_PDSCH_H

#include <ltea/crs_estimator.h>
#include <ltea/dmrs_estimator.h>
#include <ltea/grant.h>

typedef struct ltea_pdsch_transmitter ltea_pdsch_transmitter;
typedef struct ltea_pdsch_receiver ltea_pdsch_receiver;

typedef struct {
    ltea_sch_result blocks[LTEA_MAX_CODEWORDS]; /* by codeword */
    float noise_power;                          /* per RE and antenna */
    ltea_dmrs_measurement measurement; /* zeros, unless the channel was estimated from DM-RS */
} ltea_pdsch_result;

/* Each of these may be NULL. */
typedef struct {
    const ltea_crs_channel *crs; /* of this subframe, where the control channels had it estimated */
    ltea_cf *const *symbols;     /* where to leave each layer's detected symbols */
    /* In modes 1 to 6 the channel of the CRS ports. Otherwise that of the data: the UE's layers,
     * then those of co-scheduled UEs. */
    const ltea_true_channel *truth;
} ltea_pdsch_extras;

LTEA_BEGIN_DECLS

/* Puts each layer on the grid of its port (TS 36.211 6.3.5), at the amplitude of
 * ltea_data_amplitude, and clears the other REs.
 * layers  plan->n_re symbols for each */
void ltea_pdsch_map(const ltea_pdsch_plan *plan, const ltea_cf *const *layers, ltea_cf *ports);

/* Adds each port's DM-RS. It does nothing in modes 1 to 6. */
void ltea_pdsch_add_pilots(const ltea_pdsch_plan *plan, ltea_cf *ports);

/* Takes the precoders of modes 7 to 9 from the grant's PMI. Without one, a lone UE cycles through
 * the codebook by PRG and subframe, and MU layers take the columns of one unitary matrix. For a
 * precoder on every PRB, which mode 8 always allows, clear the cell's prb_bundling.
 * matrices  receives [ltea_prg_count][antennas][ports]; it is not used in modes 1 to 6 */
bool ltea_pdsch_choose_precoders(const ltea_pdsch_plan *plan, int antennas, ltea_cf *matrices,
                                 ltea_error *error);

/* Adds the precoded ports to the grids. Modes 1 to 6 have their own precoding: SFBC, large-delay
 * CDD or the PMI. With too few or too many antennas it adds nothing.
 * matrices  as above. With matrices of power 1, a data RE has power 1 summed over the antennas and
 *           over all UEs that share it. */
void ltea_pdsch_precode(const ltea_pdsch_plan *plan, const ltea_cf *matrices, int antennas,
                        const ltea_cf *ports, ltea_cf *grids);

/* ltea_dmrs_despread for every DM-RS port that the grant lets the UE observe.
 * despread  receives ltea_despread_size values */
bool ltea_pdsch_despread(const ltea_pdsch_plan *plan, int antennas, const ltea_cf *grids,
                         ltea_cf *despread, ltea_error *error);

/* ltea_dmrs_estimate_at for a grant. It assumes PRB bundling only in mode 9 (TS 36.213 7.1.6.5).
 * despread          from ltea_pdsch_despread
 * estimate, info, measurement
 *                   receive the results, as there */
bool ltea_pdsch_estimate(ltea_dmrs_estimator *estimator, const ltea_pdsch_plan *plan,
                         const ltea_cf *despread, ltea_cf *estimate, ltea_estimate_info *info,
                         ltea_dmrs_measurement *measurement, ltea_error *error);

/* MMSE-IRC detection of the grant's REs in modes 7 to 9.
 * info, estimate    from ltea_pdsch_estimate
 * symbol_scratch, sinr_scratch
 *                   each with room for one grid per layer */
bool ltea_pdsch_detect(const ltea_pdsch_plan *plan, int antennas, const ltea_cf *grids,
                       const ltea_estimate_info *info, const ltea_cf *estimate,
                       ltea_cf *symbol_scratch, float *sinr_scratch, ltea_cf *const *symbols,
                       float *const *sinr, ltea_error *error);

/* The same for modes 1 to 6.
 * channel  the received grids with their estimate, of the plan's cell and subframe */
bool ltea_pdsch_detect_crs(const ltea_pdsch_plan *plan, const ltea_crs_channel *channel,
                           ltea_cf *const *symbols, float *const *sinr, ltea_error *error);

/* A transmitter codes, scrambles, modulates and maps transport blocks, and adds DM-RS. What is left
 * is ltea_pdsch_precode. */
ltea_pdsch_transmitter *ltea_pdsch_transmitter_create(const ltea_cell *cell, ltea_error *error);
void ltea_pdsch_transmitter_destroy(ltea_pdsch_transmitter *transmitter);
bool ltea_pdsch_transmit(ltea_pdsch_transmitter *transmitter, const ltea_grant *grant, int tti,
                         const uint8_t *const *payloads, ltea_cf *ports, ltea_error *error);

/* A receiver estimates the channel, detects, and decodes.
 * max_iterations  of the turbo decoder, 1 to 64 */
ltea_pdsch_receiver *ltea_pdsch_receiver_create(const ltea_cell *cell, int antennas,
                                                int max_iterations, ltea_error *error);
void ltea_pdsch_receiver_destroy(ltea_pdsch_receiver *receiver);

/* A new receiver is of LTEA_RECEIVER_MMSE. Another `type` allocates. */
bool ltea_pdsch_receiver_set_type(ltea_pdsch_receiver *receiver, ltea_receiver_type type,
                                  ltea_error *error);

/* Receive one grant. A failed CRC is a result, not an error, and leaves a payload of zeros.
 * extras   what the caller has already, or wants besides; it may be NULL
 * buffers  a soft buffer for each codeword, for HARQ combining. The array or any entry may be NULL.
 * result   receives the CRCs and the measurements */
bool ltea_pdsch_receive(ltea_pdsch_receiver *receiver, const ltea_grant *grant, int tti,
                        const ltea_cf *grids, ltea_soft_buffer *const *buffers,
                        uint8_t *const *payloads, ltea_pdsch_result *result, ltea_error *error);
bool ltea_pdsch_receive_with(ltea_pdsch_receiver *receiver, const ltea_pdsch_plan *plan,
                             const ltea_cf *grids, const ltea_pdsch_extras *extras,
                             ltea_soft_buffer *const *buffers, uint8_t *const *payloads,
                             ltea_pdsch_result *result, ltea_error *error);

/* The receiver's own parts, for setting their options. They are destroyed with it. */
ltea_dmrs_estimator *ltea_pdsch_receiver_estimator(ltea_pdsch_receiver *receiver);
ltea_sch_decoder *ltea_pdsch_receiver_decoder(ltea_pdsch_receiver *receiver);

/* Describes the last estimate from DM-RS. Its `layers` are 0 if the last grant had none. */
const ltea_estimate_info *ltea_pdsch_receiver_info(const ltea_pdsch_receiver *receiver);

/* Returns the number of streams in the last grant's estimate: the CRS ports, or the UE's own
 * layers.
 * gains  receives the estimate as ltea_true_channel has it, unless it is NULL */
int ltea_pdsch_receiver_channel(const ltea_pdsch_receiver *receiver, ltea_cf *gains);

LTEA_END_DECLS
#endif
