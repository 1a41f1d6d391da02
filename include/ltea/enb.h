/* A base station: an FDD cell with system information, random access, RRC connections, and one
 * data bearer for each of up to 8 UEs. There is no core network and no ciphering. See station.h. */
#ifndef LTEA_ENB_H
#define LTEA_ENB_H

#include <ltea/csi.h>
#include <ltea/pucch.h>
#include <ltea/station.h>
#include <ltea/uplink_grant.h>

/* When UEs share PRBs: where that gains, wherever they can, or never. */
typedef enum { LTEA_MU_AUTO, LTEA_MU_ALWAYS, LTEA_MU_NEVER } ltea_mu_policy;

/* The schemes of a cell, which its UEs learn over the air, and the base station's own choices in
 * using them. Start from ltea_enb_schemes_default. Pilots, mappings and DCIs other than LTE's, and
 * cycling, need transmission mode 9. */
typedef struct {
    ltea_pilot_layout pilot_layout;     /* as in ltea_cell */
    ltea_pilot_table pilot_table;       /* likewise; UEs report only ranks that it can signal */
    ltea_pucch_scheme pucch_scheme;     /* likewise; any but LTE's bars the cell to LTE's UEs */
    ltea_layer_mappings layer_mappings; /* likewise */

    /* Numbers as in layer_map.h. Where layer_mappings has a list for the DCI, they must be in it,
     * or that of the data is LTEA_AUTO for whichever carries the most in each grant. */
    int data_mapping, report_mapping;
    int rotation;             /* as in ltea_csi_config */
    ltea_cqi_scale cqi_scale; /* LTEA_CQI_LTE or LTEA_CQI_LINEAR */
    bool cycling;             /* the UEs report no PMI, and both ends cycle through the subset */
    bool excluded[LTEA_MAX_LAYERS][LTEA_MAX_PMI]; /* by rank less one: the subset restriction */

    int cyclic_shift;           /* the index of n1, as in ltea_cell */
    ltea_shift_mode shift_mode; /* of the uplink DM-RS */
    int delta; /* its increment, 1 to 11; 0 leaves it to the rule of shift_allocator.h */
    bool comb; /* on an even number of PRBs, each UE has its DM-RS on every other subcarrier */
    bool layers_first;           /* that rule keeps a UE's own layers apart before the UEs */
    int cs_min;                  /* the separation that suffices for it, 1 to 11; 0 is 6 */
    bool per_antenna, diversity; /* as in ltea_uplink_grant, for UEs of several antennas */
    bool slot_hopping;           /* PUSCH hops between the slots */

    ltea_mu_policy mu;      /* in both directions; on the downlink only mode 9 has MU-MIMO */
    ltea_pilot_rules rules; /* of the downlink's pilot allocator */
    float overlap;          /* as in ltea_scheduler_config */

    bool joint_mcs;                /* as in ltea_cell */
    bool use_crs;                  /* in mode 9 too, the UEs measure the CRS */
    ltea_rank_criterion criterion; /* by which they choose the rank and the precoder */
    bool joint_rank;               /* they code the RI with the CQI */
    bool subbands;      /* they are asked for sub-band reports, and get the PRBs that suit them */
    bool by_thresholds; /* the MCS is chosen by them, and not by the BLER curves */
    float bler_target;  /* of the downlink's first transmissions, 0.001 to 0.5; 0 is 0.1 */

    bool configured_ack; /* a UE's ACK resource is its own, and does not follow from a CCE */
    bool sortd;          /* up to four UEs of several antennas send PUCCH on two */
    ltea_pucch_estimator pucch_estimator; /* the base station's */
    bool pucch_search;                    /* it correlates with all shifts, to count those in use */
} ltea_enb_schemes;

typedef struct {
    int n_prb;       /* 6, 15, 25, 50, 75 or 100; 0 is 25 */
    int cell_id;     /* 0 to 503 */
    int tx_antennas; /* 1, 2, 4, or in mode 9 also 8; 0 is 1 */
    int rx_antennas; /* 1 to 8; 0 is as many as it sends on */
    /* 1 to 4 or 9. 0 is 9 for eight antennas, for a scheme that needs it, and for LTEA_MU_ALWAYS on
     * several antennas. Otherwise it is 1 for one antenna, and 4 for more. */
    int mode;
    double range_km; /* the farthest UE, which sets the PRACH's format and zone; 0 is 14 */
    double rate;     /* of both streams in Hz, any that covers the cell; 0 is the standard one */
    int harq_delay;  /* as in ltea_cell; the cell announces one that is not LTE's */
    /* The RMS of a full subframe lies so far under full scale; 0 is LTEA_DEFAULT_BACK_OFF_DB. */
    double back_off_db;
    const char *plmn; /* MCC and MNC; NULL is "001-01" */
    int band;         /* for SIB1, 1 to 64; 0 is 7 */
    /* The data ports, 1 to LTEA_MAX_UES; 0 is all. A UE gets the lowest that no UE has had, or else
     * the one that has been free the longest. A UE that returns gets its own again. */
    int ports;
    int threads;                     /* that share the code blocks; 0 is 1 */
    ltea_event_handler *handler;     /* may be NULL */
    void *context;                   /* passed to it */
    const ltea_enb_schemes *schemes; /* NULL is LTE's */
} ltea_enb_config;

typedef struct ltea_enb ltea_enb;

LTEA_BEGIN_DECLS

/* LTE's. */
ltea_enb_schemes ltea_enb_schemes_default(void);

/* A base station that copies `config`. It refuses schemes that cannot work together. */
ltea_enb *ltea_enb_create(const ltea_enb_config *config, ltea_error *error);
void ltea_enb_destroy(ltea_enb *enb);

/* The configuration with its defaults filled in. */
const ltea_enb_config *ltea_enb_config_of(const ltea_enb *enb);

/* Takes up to `count` of the next `samples` of each receive antenna, and does the work that they
 * allow. Returns how many it took, which is at most a subframe's, and 0 while too much of its
 * output waits for ltea_enb_transmit. */
int ltea_enb_receive(ltea_enb *enb, const ltea_cf *const *samples, int count);

/* Writes up to `count` of the next `samples` of each transmit antenna, and returns how many. */
int ltea_enb_transmit(ltea_enb *enb, ltea_cf *const *samples, int count);

/* Queues a datagram of `size` `bytes` for the UE of a data `port`. One that has no UE, no room or a
 * size outside 1 to LTEA_MAX_DATAGRAM is refused, and counted as dropped. */
bool ltea_enb_send(ltea_enb *enb, int port, const uint8_t *bytes, int size, ltea_error *error);

/* The longest datagram that ltea_enb_send would now take for `port`, or 0. */
int ltea_enb_room(const ltea_enb *enb, int port);

/* Changes to other `schemes`, which must have the same slot_hopping, configured_ack and sortd.
 * Returns the downlink subframe from which both ends use them, about 100 ms ahead. The uplink
 * follows with the answer to that subframe. Returns -1 for schemes that cannot work in this cell,
 * and while an earlier change waits for its subframe. */
int64_t ltea_enb_change_schemes(ltea_enb *enb, const ltea_enb_schemes *schemes, ltea_error *error);

/* Sends RRCConnectionRelease to the UE of `rnti`, or with 0 to all. */
void ltea_enb_release(ltea_enb *enb, int rnti);

ltea_station_status ltea_enb_status(const ltea_enb *enb);

LTEA_END_DECLS

#endif
