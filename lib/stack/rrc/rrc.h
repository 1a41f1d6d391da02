/* The messages of TS 36.331 that a connection needs, to and from their unaligned PER.
 *
 * Fields have the standard's names, and hold values in the unit that ends the name, never the index
 * of an enumeration. An optional part has a has_ flag, or is absent when it is 0 if its comment
 * says so. `setup` is false in a part that is released. What is marked "read only" tells of a
 * feature that the other end asks for and that we do not have; it is never written. Nothing here
 * allocates.
 */
#pragma once

#include <ltea/csi.h>

#include "stack/rrc/dedicated.h"
#include "stack/rrc/system_information.h"

enum { RRC_MAX_BANDS = 64, RRC_EXTENSION_VERSION = 1 };

typedef enum { RRC_BCCH_DL_SCH, RRC_DL_CCCH, RRC_UL_CCCH, RRC_DL_DCCH, RRC_UL_DCCH } rrc_channel;

typedef enum {
    RRC_OTHER, /* read only: a message of which nothing but `name` is read */
    /* BCCH-DL-SCH */
    RRC_SIB1,
    RRC_SYSTEM_INFORMATION,
    /* UL-CCCH */
    RRC_CONNECTION_REQUEST,
    RRC_REESTABLISHMENT_REQUEST,
    /* DL-CCCH */
    RRC_CONNECTION_SETUP,
    RRC_CONNECTION_REJECT,
    RRC_REESTABLISHMENT_REJECT,
    /* DL-DCCH */
    RRC_RECONFIGURATION,
    RRC_CONNECTION_RELEASE,
    RRC_CAPABILITY_ENQUIRY,
    RRC_SECURITY_MODE_COMMAND,
    /* UL-DCCH */
    RRC_SETUP_COMPLETE,
    RRC_RECONFIGURATION_COMPLETE,
    RRC_CAPABILITY_INFORMATION,
} rrc_message_type;

typedef enum {
    RRC_CAUSE_EMERGENCY,
    RRC_CAUSE_HIGH_PRIORITY_ACCESS,
    RRC_CAUSE_MT_ACCESS,
    RRC_CAUSE_MO_SIGNALLING,
    RRC_CAUSE_MO_DATA,
    RRC_CAUSE_DELAY_TOLERANT_ACCESS,
    RRC_CAUSE_MO_VOICE_CALL,
} rrc_establishment_cause;

typedef struct {
    bool has_s_tmsi;      /* or else the identity is a random value */
    uint64_t ue_identity; /* 40 bits; of an S-TMSI, the MMEC and then the M-TMSI */
    rrc_establishment_cause establishment_cause;
} rrc_connection_request;

typedef enum {
    RRC_RECONFIGURATION_FAILURE,
    RRC_HANDOVER_FAILURE,
    RRC_OTHER_FAILURE,
} rrc_reestablishment_cause;

typedef struct {
    int c_rnti;
    int phys_cell_id;
    int short_mac_i;
    rrc_reestablishment_cause reestablishment_cause;
} rrc_reestablishment_request;

typedef enum {
    RRC_RELEASE_LOAD_BALANCING,
    RRC_RELEASE_OTHER,
    RRC_RELEASE_CS_FALLBACK,
    RRC_RELEASE_SUSPEND,
} rrc_release_cause;

typedef struct {
    int band; /* 1 to 64 */
    bool half_duplex;
    /* Release 10's supportedMIMO-Capability, the most of any band combination. 0 is absent, which
     * leaves the layers to the category. */
    int dl_layers; /* 2, 4 or 8 */
    int ul_layers; /* 2 or 4 */
} rrc_supported_band;

typedef struct {
    int access_stratum_release; /* 8 and up; a writer takes 0 for 10 */
    int ue_category;            /* 1 to 8; a reader gives 0 if the UE sent no E-UTRA capability */
    bool tm9_with_8tx_fdd;      /* it reports on 8 CSI-RS ports */
    int n_bands;                /* 1 to 64 */
    rrc_supported_band supported_band_list[RRC_MAX_BANDS];
} rrc_ue_eutra_capability;

enum { RRC_SEGMENT_BYTES = 32, RRC_MAX_SEGMENTS = 64 };

/* Names the description of cell_schemes.h. */
typedef struct {
    int size; /* in bytes; 0 is absent */
    int crc;  /* CRC-24A */
} rrc_schemes_tag;

/* A piece of that description, from byte number * RRC_SEGMENT_BYTES on. */
typedef struct {
    int number;
    int size; /* 0 is absent */
    uint8_t bytes[RRC_SEGMENT_BYTES];
} rrc_segment;

/* As in ltea_csi_config. */
typedef struct {
    int mapping, rotation, scale, cycling;
} rrc_reports;

/* The rest of ltea_csi_config, where LTE's fields cannot say it. A `period` of 0 is absent. */
typedef struct {
    int use_crs, max_rank, criterion, differential, joint_rank, subbands;
    int period, offset, rank_interval;
} rrc_report_format;

/* A codebook subset. */
typedef struct {
    int ports; /* 2, 4 or 8; 0 is absent */
    bool excluded[LTEA_MAX_LAYERS][LTEA_MAX_PMI];
} rrc_subset;

/* As in ltea_uplink_grant, but `delta` is 0 in LTE's mode. Zeros are absent. */
typedef struct {
    int mode, delta, comb;
} rrc_shifts;

/* As in ltea_ul_dedicated. Zeros are absent. */
typedef struct {
    int per_antenna, diversity, hopping;
} rrc_uplink_mimo;

/* A change of the schemes, for which the whole reconfiguration waits until its subframe. */
typedef struct {
    int tti;          /* the first downlink subframe under it, or LTEA_TTI_PERIOD for at once */
    int cyclic_shift; /* the cell's from then on */
    int size;         /* of the cell's description from then on */
    uint8_t description[RRC_MAX_SEGMENTS * RRC_SEGMENT_BYTES];
} rrc_change;

/* What gr-ltea adds after the end of a SIB1, a SystemInformation or a reconfiguration, where an LTE
 * UE does not look. It is sent if any item is not 0. docs/rrc.md gives the format. */
typedef struct {
    /* Read only: 0 if there is none. Of one above RRC_EXTENSION_VERSION, no item is read. */
    int version;
    int harq_delay;          /* in SIB1, the relaxed delay in subframes, up to 255; 0 is LTE's */
    rrc_schemes_tag schemes; /* in SIB1 */
    rrc_segment segment;     /* in a SystemInformation */
    /* In a reconfiguration. What is absent is LTE's from then on. */
    bool has_reports;
    rrc_reports reports;
    rrc_shifts shifts;
    bool has_change; /* in a reconfiguration */
    rrc_change change;
    rrc_report_format report_format;
    rrc_subset subset;     /* of the reports, where codebookSubsetRestriction cannot name it */
    bool has_ack_resource; /* in place of the one that follows from the first CCE */
    int ack_resource, ack_resource_p1; /* the second is for a UE with SORTD */
    rrc_uplink_mimo uplink_mimo;
    rrc_subset cycling; /* what the data cycle through, where the reports do not tell it */
} rrc_extension;

typedef struct {
    rrc_message_type type;
    const char *name; /* read only: as in the standard, such as "SecurityModeCommand" */
    int rrc_transaction_identifier; /* 0 to 3, in the setup and on DCCH */
    union {
        rrc_sib1 sib1;
        rrc_system_information system_information;
        rrc_connection_request connection_request;
        rrc_reestablishment_request reestablishment_request;
        /* Of the setup and the reconfiguration. One without it reads as all zeros: no change. */
        rrc_radio_resource_config_dedicated radio_resource_config_dedicated;
        int wait_time_s; /* of the rejection, 1 to 16 */
        rrc_release_cause release_cause;
        bool eutra_requested;       /* read only, of the enquiry. Ours asks for E-UTRA alone. */
        int ciphering_algorithm;    /* of the security mode command: 0 to 7, where EEA0 is none */
        int selected_plmn_identity; /* of the setup's completion, 1 to 6 */
        rrc_ue_eutra_capability ue_eutra_capability;
    };
    rrc_extension extension;
} rrc_message;

/* Writes a message for the channel that its type belongs to. Returns its size in bytes, or -1 if a
 * value is not one of the standard's or `capacity` is too small. */
int ltea_rrc_pack(const rrc_message *message, uint8_t *bytes, int capacity, ltea_error *error);

/* Reads a message, which padding may follow. It fails on one that is broken, and on one with a part
 * that can be neither read nor skipped, such as a handover. `type`, `name` and the transaction are
 * then as far as they were read. */
bool ltea_rrc_unpack(rrc_channel channel, const uint8_t *bytes, int size, rrc_message *message,
                     ltea_error *error);

/* The name of a message, for which nothing beyond its first byte is read. */
const char *ltea_rrc_name(rrc_channel channel, uint8_t first_byte);

/* From `text` such as "001-01". */
bool ltea_rrc_parse_plmn(const char *text, rrc_plmn *plmn, ltea_error *error);
