/* The physical uplink control channel, formats 1, 1a, 1b, 2, 2a and 2b under the cell's
 * ltea_pucch_scheme, and format 3, on one antenna port or two (TS 36.211 5.4 and 5.5.2.2).
 *
 * ACK and CQI fields are integers whose highest bit is the standard's first: with two ACK bits, 2
 * means ACK for codeword 0 and NACK for codeword 1. Format 1 sends 1, and says 0 by silence. The
 * ACK field of format 3 holds all its bits, with a scheduling request last (TS 36.212 5.2.3.1).
 *
 * ue           one UE's format and resource
 * ues, count   so many UEs that send in the same subframe
 * antennas     receive antennas, 1 to 8
 * grids        one for each antenna
 * false_alarm  bounds the probability that a silent UE is reported as anything but DTX, 1e-9 to
 *              0.5 */
#ifndef LTEA_PUCCH_H
#define LTEA_PUCCH_H

#include <ltea/mmse.h>

enum { LTEA_DTX = -1 }; /* nothing is sent, or nothing was heard */

enum {
    LTEA_MAX_PUCCH3_BITS = 22,
    LTEA_MAX_PUCCH3_UES = 64, /* that one call receives */
    LTEA_MAX_SORTD_UES = 64,  /* likewise, on formats 1x and 2x */
};

typedef enum {
    LTEA_PUCCH_1,
    LTEA_PUCCH_1A,
    LTEA_PUCCH_1B,
    LTEA_PUCCH_2,
    LTEA_PUCCH_2A,
    LTEA_PUCCH_2B,
    LTEA_PUCCH_3,
} ltea_pucch_format;

typedef struct {
    ltea_pucch_format format; /* 1x and 3 are for ACK or a scheduling request, and 2x for CQI */
    int resource;             /* n(1)_PUCCH, n(2)_PUCCH or n(3)_PUCCH, by the format */
    int rnti;                 /* 1 to 0xFFFF; it scrambles formats 2x and 3 */
    int cqi_bits;             /* of formats 2x, 1 to 13 */
    int ack_bits;             /* of format 3, 1 to 22 */
    bool sortd;               /* two antenna ports send the message, each on its own resource */
    int second_resource;      /* that of the second port */
} ltea_pucch_ue;

typedef struct {
    int ack;           /* or LTEA_DTX, which format 2 always has here */
    int cqi;           /* or LTEA_DTX, which formats 1x and 3 always have here */
    float power;       /* of all the UE's ports, per RE and antenna */
    float noise_power; /* in its PRB pair, likewise */
} ltea_pucch_result;

/* What a resource stands for, in each slot. With SORTD it is that of the first port. */
typedef struct {
    int block;       /* m of 5.4.3, which numbers the PRB pairs from the band's edges inwards */
    int symbols;     /* in a whole slot */
    unsigned pilots; /* the set of those that carry DM-RS */
    int shift[2];    /* the cyclic shift, before the cell's hopping is added */
    int pilot_cover[2], data_cover[2]; /* the OCC indices of DM-RS and data; 0 for CQI */
} ltea_pucch_place;

/* What a search finds in one PRB pair. */
typedef struct {
    unsigned shifts[2];                   /* in each slot, the set of cyclic shifts in use */
    uint64_t ack_resources;               /* bit i: the pair's i-th ACK resource is in use */
    int first_ack_resource;               /* n(1)_PUCCH of bit 0 */
    float power[2][LTEA_PRB_SUBCARRIERS]; /* on each cyclic shift, per RE and antenna */
} ltea_pucch_usage;

typedef enum {
    LTEA_PUCCH_JOINT,       /* message and channel together, from all symbols */
    LTEA_PUCCH_AVERAGE,     /* the mean of each slot's pilots */
    LTEA_PUCCH_INTERPOLATE, /* for CQI, a line through them */
} ltea_pucch_estimator;

typedef struct ltea_pucch_receiver ltea_pucch_receiver;

LTEA_BEGIN_DECLS

/* Whether a `format` carries that field. */
bool ltea_pucch_has_ack(ltea_pucch_format format);
bool ltea_pucch_has_cqi(ltea_pucch_format format);

/* Checks what can be told without a cell. */
bool ltea_pucch_check_fields(const ltea_pucch_ue *ue, ltea_error *error);

/* Checks that each port of each UE has a resource of the cell to itself. Format 3 shares no PRB
 * pair with other formats. A pair holds five of its resources, and four in a cell that has
 * shortened subframes, where the first and the last are the same. */
bool ltea_pucch_check(const ltea_cell *cell, const ltea_pucch_ue *ues, int count,
                      ltea_error *error);

/* place  receives the PRB pair, cyclic shifts and OCCs of the UE's resource */
bool ltea_pucch_place_of(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti,
                         ltea_pucch_place *place, ltea_error *error);

/* Gives each port of each UE a resource, in as few PRB pairs as can be, or says why it cannot.
 * spread  whether those of a pair are kept as far apart as can be; otherwise they are the lowest */
bool ltea_pucch_allocate(const ltea_cell *cell, ltea_pucch_ue *ues, int count, bool spread,
                         ltea_error *error);

/* prbs  receives the UE's PRB in each slot (5.4.3) */
bool ltea_pucch_prbs(const ltea_cell *cell, const ltea_pucch_ue *ue, int prbs[2],
                     ltea_error *error);

/* Adds the UE's signal, of mean power 1. It sends nothing if its main field, which is `ack` in
 * formats 1x and 3 and `cqi` in formats 2x, is LTEA_DTX.
 * ack   a number of as many bits as the format has. Formats 2a and 2b send LTEA_DTX as NACK, which
 *       is the signal of format 2.
 * cqi   a number of ue->cqi_bits bits
 * grid  of the UE's antenna. With SORTD there are two, and each gets half of the power. */
bool ltea_pucch_modulate(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti, int ack, int cqi,
                         ltea_cf *grid, ltea_error *error);

/* A receiver for all UEs of a cell, with the estimator LTEA_PUCCH_JOINT. */
ltea_pucch_receiver *ltea_pucch_receiver_create(const ltea_cell *cell, int antennas,
                                                double false_alarm, ltea_error *error);
void ltea_pucch_receiver_destroy(ltea_pucch_receiver *receiver);

/* estimator  how the channel is found, from the next subframe on. Format 3 and SORTD always
 *            take LTEA_PUCCH_JOINT. */
bool ltea_pucch_receiver_set_estimator(ltea_pucch_receiver *receiver,
                                       ltea_pucch_estimator estimator, ltea_error *error);

/* Correlates with all cyclic shifts of a PRB pair, with no knowledge of who may be there.
 * block  m of 5.4.3, 0 to n_prb - 1
 * usage  receives what is in use */
bool ltea_pucch_search(ltea_pucch_receiver *receiver, int block, int tti, const ltea_cf *grids,
                       ltea_pucch_usage *usage, ltea_error *error);

/* Decodes all UEs of each PRB pair together. ACK resources that are not listed are decoded too, so
 * as to be cancelled; CQI resources that are not listed are left out of the fit. A pair that is not
 * finite yields DTX. A UE on format 3 that is not listed counts as noise.
 * results  receives one for each UE */
bool ltea_pucch_receive(ltea_pucch_receiver *receiver, const ltea_pucch_ue *ues, int count, int tti,
                        const ltea_cf *grids, ltea_pucch_result *results, ltea_error *error);

/* Coherent detection of one UE, for comparison, without format 3 or SORTD. Other UEs are noise.
 * truth   its channel, of one stream
 * result  receives what was heard */
bool ltea_pucch_receive_known(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti, int antennas,
                              const ltea_cf *grids, const ltea_true_channel *truth,
                              double false_alarm, ltea_pucch_result *result, ltea_error *error);

LTEA_END_DECLS
#endif
