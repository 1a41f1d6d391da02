/* The periodic sounding reference signal of an FDD cell (TS 36.211 5.5.3, TS 36.213 8.2), and the
 * uplink's rank, PMI and MCS that follow from it.
 *
 * common  the cell's SRS
 * config  one UE's. A function without `error` expects that both have passed ltea_srs_check. */
#ifndef LTEA_SRS_H
#define LTEA_SRS_H

#include <ltea/uplink_grant.h>

enum { LTEA_MAX_SRS_UES = 16 };

/* SoundingRS-UL-ConfigCommon of TS 36.331. */
typedef struct {
    int bandwidth_config; /* C_SRS, 0 to 7, TS 36.211 tables 5.5.3.2-1 to -4 */
    int subframe_config;  /* 0 to 14, table 5.5.3.3-1 */
    /* ackNackSRS-SimultaneousTransmission: PUCCH formats 1x are shortened in the cell's SRS
     * subframes. Without it a UE drops its SRS for them. The functions here do not read it. */
    bool with_ack;
} ltea_srs_common;

/* SoundingRS-UL-ConfigDedicated of TS 36.331. */
typedef struct {
    int ports;             /* antenna ports: 1, 2 or 4 */
    int config_index;      /* I_SRS, 0 to 636: period and offset, TS 36.213 table 8.2-1 */
    int bandwidth;         /* B_SRS, 0 to 3; 0 is all that the cell sounds */
    int hopping_bandwidth; /* b_hop, 0 to 3; the SRS hops if this is less than `bandwidth` */
    int position;          /* n_RRC, 0 to 23 */
    int comb;              /* k_TC, 0 or 1 */
    /* n_SRS^cs, 0 to 7. Port p is 8 p / ports further on. With four ports and a value of 4 or more,
     * ports 1 and 3 take the other comb. */
    int cyclic_shift;
} ltea_srs_config;

typedef struct {
    int first, count; /* the lowest PRB, and the number of PRBs */
} ltea_srs_band;

/* What is known of one UE's channel. Start from zeros, and again when its config changes. Powers
 * are per RE and receive antenna. */
typedef struct {
    bool present;      /* the latest SRS stood out of the noise; if not, only noise_power is new */
    float power;       /* of all its ports together */
    float noise_power; /* with interference */
    float delay;       /* of its mean path, in seconds; negative is early */

    /* By rank less one, up to its ports and the receive antennas: the precoder that carries most,
     * and each codeword's SINR after the MMSE receiver, for a PUSCH whose REs have the power of the
     * SRS's. They are for all PRBs that have been sounded, which with hopping takes several SRS. */
    int ranks; /* 0 until an SRS was present */
    int pmi[LTEA_MAX_UPLINK_LAYERS];
    float sinr_db[LTEA_MAX_UPLINK_LAYERS][LTEA_MAX_CODEWORDS];

    int ports;                  /* of the UE */
    bool sounded[LTEA_MAX_PRB]; /* the PRBs that `gram` holds */
    /* H^H H over the noise power, as [ports][ports], for the channel H from ports to antennas. */
    ltea_cf gram[LTEA_MAX_PRB][LTEA_MAX_UPLINK_LAYERS * LTEA_MAX_UPLINK_LAYERS];
} ltea_sounding;

typedef struct ltea_srs_estimator ltea_srs_estimator;

LTEA_BEGIN_DECLS

/* Checks every field, that the band fits the cell, and that the UE's subframes are among the
 * cell's. With `config` NULL it checks `common` alone. */
bool ltea_srs_check(const ltea_cell *cell, const ltea_srs_common *common,
                    const ltea_srs_config *config, ltea_error *error);

/* The C_SRS of the widest band within `prbs`, or of the narrowest band if there is none. */
int ltea_srs_bandwidth_config(const ltea_cell *cell, int prbs);

/* The cell's SRS subframes; bit n stands for subframe n of every frame. */
unsigned ltea_srs_subframes(const ltea_srs_common *common);

/* A UE's period in subframes, and whether its SRS is due in a subframe. */
int ltea_srs_period(const ltea_srs_config *config);
bool ltea_srs_due(const ltea_srs_config *config, int tti);

/* The PRBs that the cell's SRS covers, and those of a UE's SRS in a subframe in which it is due. */
ltea_srs_band ltea_srs_cell_band(const ltea_cell *cell, const ltea_srs_common *common);
ltea_srs_band ltea_srs_ue_band(const ltea_cell *cell, const ltea_srs_common *common,
                               const ltea_srs_config *config, int tti);

/* Writes a UE's SRS into its REs of the last symbol, and leaves all other REs alone. It fails in a
 * subframe in which none is due.
 * amplitude  of an RE, over all ports together. An SRS fills every second subcarrier, so sqrt(2)
 *            gives it the power of a PUSCH of the same width.
 * ports      one grid for each of the UE's antenna ports */
bool ltea_srs_generate(const ltea_cell *cell, const ltea_srs_common *common,
                       const ltea_srs_config *config, int tti, float amplitude, ltea_cf *ports,
                       ltea_error *error);

/* antennas  receive antennas, 1 to 8 */
ltea_srs_estimator *ltea_srs_estimator_create(const ltea_cell *cell, const ltea_srs_common *common,
                                              int antennas, ltea_error *error);
void ltea_srs_estimator_destroy(ltea_srs_estimator *estimator);

/* Measures the UEs that sound in a subframe. UEs on one comb must have the same PRBs or none in
 * common. A path belongs to the nearest cyclic shift in use, and one shift is 4.2 us, so UEs whose
 * timing may be off are best put on different combs or subframes.
 * grids           one for each antenna
 * configs, count  up to LTEA_MAX_SRS_UES UEs, each of which is due
 * soundings       points to each UE's, which is brought up to date */
bool ltea_srs_estimate(ltea_srs_estimator *estimator, int tti, const ltea_cf *grids,
                       const ltea_srs_config *configs, int count, ltea_sounding *const *soundings,
                       ltea_error *error);

/* Chooses the rank, PMI and MCS that carry most at a BLER of 10 % or less. Returns the bits that
 * they are expected to deliver, or -1, as it does before an SRS was present.
 * sounding    from ltea_srs_estimate
 * offset_db   the power of a PUSCH RE over that of an SRS RE, with any margin or outer loop
 * max_layers  1 to 4
 * grant       gives prb_start, n_prb and qam64, and receives ports, layers, codewords, pmi and mcs.
 *             The channel is that of its PRBs if half of them were sounded, and otherwise, or for a
 *             prb_start of LTEA_AUTO, that of all PRBs that were. */
float ltea_srs_choose(const ltea_cell *cell, const ltea_sounding *sounding, float offset_db,
                      int max_layers, ltea_uplink_grant *grant, ltea_error *error);

LTEA_END_DECLS
#endif
