/* The physical uplink shared channel: TS 36.211 5.3 and 5.5.2.1, TS 36.212 5.2.2 and 5.2.4.
 *
 * plan      from ltea_pusch_plan_make
 * ports     one grid for each of the UE's antenna ports
 * payloads  the transport block of each codeword, tbs / 8 bytes with the highest bit first */
#ifndef LTEA_PUSCH_H
#define LTEA_PUSCH_H

#include <ltea/mmse.h>
#include <ltea/uplink_grant.h>

/* Uplink control information (UCI), as unpacked bits. The grant gives their numbers. */
typedef struct {
    uint8_t ack[LTEA_MAX_UCI_BITS];       /* HARQ-ACK; 1 is ACK */
    uint8_t ri[LTEA_MAX_UCI_BITS];        /* the rank indication */
    uint8_t cqi[LTEA_MAX_PUSCH_CQI_BITS]; /* the CQI and PMI report */
    bool ack_present; /* false: the UE missed the downlink grant, and left the data in place */
    bool cqi_ok;      /* from the receiver: its CRC, if it has more than 11 bits */
} ltea_uci;

/* One UE after the detector. Start from zeros, and set `symbols`. */
typedef struct {
    ltea_cf *symbols; /* the caller's, [layers][plan->symbols][plan->subcarriers]; unbiased */
    float sinr[LTEA_MAX_UPLINK_LAYERS][LTEA_MAX_SYMBOLS]; /* by layer and data symbol */
    float power;                                          /* of the UE, per RE and antenna */
    float noise_power;                                    /* with interference, likewise */
    float delay;                                          /* in seconds */
    float frequency;                                      /* its offset, in Hz */
    /* Of the plan that it was detected for, with the REs of each layer; 0 if they are not known. */
    int layers, n_re;
} ltea_pusch_detection;

typedef struct ltea_pusch_modulator ltea_pusch_modulator;
typedef struct ltea_pusch_detector ltea_pusch_detector;
typedef struct ltea_pusch_decoder ltea_pusch_decoder;

LTEA_BEGIN_DECLS

/* One DM-RS in one slot.
 * pilot     0 to plan->pilots.count - 1
 * slot      0 or 1
 * sequence  receives plan->subcarriers values of mean power 1, or zeros if either is out of
 *           range */
void ltea_uplink_dmrs(const ltea_pusch_plan *plan, int pilot, int slot, ltea_cf *sequence);

/* Writes the precoded DM-RS into their REs. Call it after ltea_pusch_modulate. */
void ltea_uplink_dmrs_generate(const ltea_pusch_plan *plan, ltea_cf *ports);

/* A modulator serves any cell. */
ltea_pusch_modulator *ltea_pusch_modulator_create(ltea_error *error);
void ltea_pusch_modulator_destroy(ltea_pusch_modulator *modulator);

/* Codes and multiplexes data and UCI, writes them DFT-spread and precoded, and clears the other
 * REs.
 * uci  may be NULL if the grant has none */
bool ltea_pusch_modulate(ltea_pusch_modulator *modulator, const ltea_pusch_plan *plan,
                         const uint8_t *const *payloads, const ltea_uci *uci, ltea_cf *ports,
                         ltea_error *error);

/* antennas  receive antennas, 1 to 8. For joint reception (CoMP) they may belong to several
 *           cells. */
ltea_pusch_detector *ltea_pusch_detector_create(const ltea_cell *cell, int antennas,
                                                ltea_error *error);
void ltea_pusch_detector_destroy(ltea_pusch_detector *detector);

/* For joint reception: each UE then has a delay, a delay spread and a power for each cell, and the
 * delay that is reported is that at the cell which hears it best. A new detector has one cell.
 * antennas  how many each of the `cells` has, in the order of the grids */
bool ltea_pusch_detector_set_cells(ltea_pusch_detector *detector, const int *antennas, int cells,
                                   ltea_error *error);

/* Detect UEs together by MMSE-IRC, with at most 8 layers on any PRB. Each UE's delay and frequency
 * offset are measured and undone, and the interference that no grant explains is measured and
 * rejected. A UE with transmit diversity counts as a layer for each port. Its layer has no one
 * channel, so it is refused with `truths`, and ltea_pusch_detector_channel has none for it.
 * plans, count  up to 16 UEs of one subframe, in cells of the detector's bandwidth and cyclic
 *               prefix
 * grids         one for each antenna
 * truths        for comparison, each UE's true channel, with a stream for each of its layers
 * detections    one for each UE, which receives its symbols and measurements */
bool ltea_pusch_detect(ltea_pusch_detector *detector, const ltea_pusch_plan *plans, int count,
                       const ltea_cf *grids, ltea_pusch_detection *detections, ltea_error *error);
bool ltea_pusch_detect_known(ltea_pusch_detector *detector, const ltea_pusch_plan *plans, int count,
                             const ltea_cf *grids, const ltea_true_channel *truths,
                             ltea_pusch_detection *detections, ltea_error *error);

/* Gives the channel that ltea_pusch_detect last estimated. Returns false if it has none for this
 * plan.
 * plans  those of that call
 * user   the UE's place among them
 * gains  receives the estimate as ltea_true_channel has it */
bool ltea_pusch_detector_channel(const ltea_pusch_detector *detector, const ltea_pusch_plan *plans,
                                 int user, ltea_cf *gains);

/* max_iterations  of the turbo decoder, 1 to 64 */
ltea_pusch_decoder *ltea_pusch_decoder_create(int max_iterations, ltea_error *error);
void ltea_pusch_decoder_destroy(ltea_pusch_decoder *decoder);

/* threads  1 to 16, see ltea_sch_decoder_set_threads */
bool ltea_pusch_decoder_set_threads(ltea_pusch_decoder *decoder, int threads, ltea_error *error);

/* Takes out the UCI, and decodes each codeword as ltea_sch_decode does.
 * detection  the detector's output for this plan
 * buffers    a soft buffer for each codeword, for HARQ combining. The array or any entry may be
 *            NULL.
 * results    receives one for each codeword
 * uci        receives the control information */
bool ltea_pusch_decode(ltea_pusch_decoder *decoder, const ltea_pusch_plan *plan,
                       const ltea_pusch_detection *detection, ltea_soft_buffer *const *buffers,
                       uint8_t *const *payloads, ltea_sch_result *results, ltea_uci *uci,
                       ltea_error *error);

LTEA_END_DECLS
#endif
