/* Link adaptation and MU pairing from CSI reports.
 *
 * user    a UE's place in the list, from 0 to LTEA_MAX_GRANTS - 1
 * report  a UE's CSI report
 */
#ifndef LTEA_SCHEDULER_H
#define LTEA_SCHEDULER_H

#include <ltea/csi.h>

typedef struct {
    int antennas;       /* as many as the ports that the UEs measure */
    int ue_antennas;    /* that each UE has at least, to reject co-scheduled UEs with */
    int mcs;            /* or LTEA_AUTO */
    bool by_thresholds; /* and not by the BLER curves */
    float bler_target;  /* of first transmissions, 0.001 to 0.5 */
    bool outer_loop;    /* steer each UE's SNR by its ACKs, until it meets the target */
    bool multi_user;    /* co-schedule UEs where that pays */
    bool keep_rank;     /* never serve a UE on fewer layers than it reported */
    bool one_mcs;       /* for both codewords, so that a joint index can signal it */
    int data_mapping;   /* see ltea_layer_mapping_numbered; 0 or 1 */
    bool keep_mode; /* grants have the mode and the power_db of their templates, and not mode 9 */
    /* The transmitter's. Grants that a rule bears on have their pilot_index. With keep_use, a
     * template's is that of the block which waits to be repeated: see
     * ltea_harq_tx_next_pilot_index. */
    ltea_pilot_rules rules;
    bool always_pair; /* with multi_user: co-schedule UEs wherever that can be done */
    /* The share of the first UE's RBGs, 0 to 1, that the others get beside it. 0 stands for 1. */
    float overlap;
} ltea_scheduler_config;

typedef struct {
    ltea_grant grant;                                      /* without its HARQ fields */
    int user;                                              /* whom it is for */
    bool has_precoder;                                     /* in place of the grant's PMI */
    ltea_cf precoder[LTEA_MAX_ANTENNAS * LTEA_MAX_LAYERS]; /* [antennas][layers] */
} ltea_decision;

typedef struct ltea_scheduler ltea_scheduler;

LTEA_BEGIN_DECLS

/* One antenna, and an adaptive MCS with an outer loop for a BLER of 10 %. */
ltea_scheduler_config ltea_scheduler_config_default(void);

/* It copies `config`. */
ltea_scheduler *ltea_scheduler_create(const ltea_cell *cell, const ltea_scheduler_config *config,
                                      ltea_error *error);
void ltea_scheduler_destroy(ltea_scheduler *scheduler);

/* Changes the configuration's data `mapping`. */
bool ltea_scheduler_set_data_mapping(ltea_scheduler *scheduler, int mapping, ltea_error *error);

/* A report stands until the UE's next. */
bool ltea_scheduler_report(ltea_scheduler *scheduler, int user, const ltea_csi_report *report,
                           ltea_error *error);

/* One step of the outer loop: the new `offset_db` to a UE's SNR after the `ack` or NACK of a first
 * transmission, so that the share of NACKs settles at `bler_target`. */
float ltea_outer_loop(float offset_db, bool ack, float bler_target);

/* The `ack` or NACK of a first transmission, which with `multi_user` shared its PRBs. */
bool ltea_scheduler_result(ltea_scheduler *scheduler, int user, bool multi_user, bool ack,
                           ltea_error *error);

/* Serves the UEs in the set `wanting` in proportional fairness, one or up to four on the same
 * PRBs, or on PRBs that overlap in part. Each grant starts from the UE's entry in `templates`,
 * which has its RNTI, PRBs, CFI, MCS table and soft buffer. A UE that has not reported gets MCS 0
 * on one layer, or on the fewest that the pilot table has. Returns the number of `decisions`, which
 * is at most `users`, or -1. */
int ltea_scheduler_decide(ltea_scheduler *scheduler, int tti, const ltea_grant *templates,
                          int users, unsigned wanting, ltea_decision *decisions, ltea_error *error);

/* The best `count` `layers` of a report, in their own order, and their `snr_db` when they alone
 * share the power. Each has the SNR of the codeword that reported it. */
bool ltea_csi_best_layers(const ltea_csi_report *report, int count, int *layers, float *snr_db,
                          ltea_error *error);

/* `layers` and `mcs`, 0 to 28, as one `index`, and back. The first returns -1 on failure. */
int ltea_joint_index(int layers, int mcs, ltea_error *error);
bool ltea_joint_index_split(int index, int *layers, int *mcs, ltea_error *error);

LTEA_END_DECLS
#endif
