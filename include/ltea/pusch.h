/* The uplink shared channel: TS 36.211 5.3 and 5.5.2.1, TS 36.212 5.2.2 and 5.2.4. */
#ifndef LTEA_PUSCH_H
#define LTEA_PUSCH_H

#include <ltea/mmse.h>
#include <ltea/uplink_grant.h>

/* Control information, as unpacked bits. */
typedef struct {
    uint8_t ack[LTEA_MAX_UCI_BITS];
    uint8_t ri[LTEA_MAX_UCI_BITS];
    uint8_t cqi[LTEA_MAX_PUSCH_CQI_BITS];
    bool ack_present; /* false: the UE missed the downlink grant, and left the data in place */
    bool cqi_ok;      /* from the receiver: its CRC, if it has more than 11 bits */
} ltea_uci;

/* One UE after the detector. */
typedef struct {
    ltea_cf *symbols; /* the caller's, [layers][plan->symbols][plan->subcarriers]; unbiased */
    float sinr[LTEA_MAX_UPLINK_LAYERS][LTEA_MAX_SYMBOLS];
    float power;       /* of the UE, per resource element and antenna */
    float noise_power; /* with interference, likewise */
    float delay;       /* in seconds */
    float frequency;   /* in Hz */
    int layers, n_re;  /* of the plan that it was detected for, or 0 if they are not known */
} ltea_pusch_detection;

typedef struct ltea_pusch_modulator ltea_pusch_modulator;
typedef struct ltea_pusch_detector ltea_pusch_detector;
typedef struct ltea_pusch_decoder ltea_pusch_decoder;

LTEA_BEGIN_DECLS

/* One pilot in one slot, plan->subcarriers values of mean power 1. */
void ltea_uplink_dmrs(const ltea_pusch_plan *plan, int pilot, int slot, ltea_cf *sequence);

/* Writes the pilots into one grid per port. */
void ltea_uplink_dmrs_generate(const ltea_pusch_plan *plan, ltea_cf *ports);

ltea_pusch_modulator *ltea_pusch_modulator_create(ltea_error *error);
void ltea_pusch_modulator_destroy(ltea_pusch_modulator *modulator);

/* Writes the data into one grid per port, and clears the rest. `uci` may be NULL if the grant has
 * none. */
bool ltea_pusch_modulate(ltea_pusch_modulator *modulator, const ltea_pusch_plan *plan,
                         const uint8_t *const *payloads, const ltea_uci *uci, ltea_cf *ports,
                         ltea_error *error);

ltea_pusch_detector *ltea_pusch_detector_create(const ltea_cell *cell, int antennas,
                                                ltea_error *error);
void ltea_pusch_detector_destroy(ltea_pusch_detector *detector);

/* Detects up to 16 UEs together from one grid per antenna, with at most 8 layers on any PRB. The
 * antennas may belong to several cells. Each UE's delay and frequency offset are measured and
 * undone, and the interference that no grant explains is measured and rejected. */
bool ltea_pusch_detect(ltea_pusch_detector *detector, const ltea_pusch_plan *plans, int count,
                       const ltea_cf *grids, ltea_pusch_detection *detections, ltea_error *error);

/* The same with each UE's true channel, which has a stream for each of its layers. */
bool ltea_pusch_detect_known(ltea_pusch_detector *detector, const ltea_pusch_plan *plans, int count,
                             const ltea_cf *grids, const ltea_true_channel *truths,
                             ltea_pusch_detection *detections, ltea_error *error);

/* Writes what ltea_pusch_detect last estimated for plans[user], as ltea_true_channel has it. */
bool ltea_pusch_detector_channel(const ltea_pusch_detector *detector, const ltea_pusch_plan *plans,
                                 int user, ltea_cf *gains);

ltea_pusch_decoder *ltea_pusch_decoder_create(int max_iterations, ltea_error *error);
void ltea_pusch_decoder_destroy(ltea_pusch_decoder *decoder);

/* See ltea_sch_decoder_set_threads. */
bool ltea_pusch_decoder_set_threads(ltea_pusch_decoder *decoder, int threads, ltea_error *error);

/* As ltea_sch_decode for each codeword. `buffers`, or any of its entries, may be NULL. */
bool ltea_pusch_decode(ltea_pusch_decoder *decoder, const ltea_pusch_plan *plan,
                       const ltea_pusch_detection *detection, ltea_soft_buffer *const *buffers,
                       uint8_t *const *payloads, ltea_sch_result *results, ltea_uci *uci,
                       ltea_error *error);

LTEA_END_DECLS
#endif
