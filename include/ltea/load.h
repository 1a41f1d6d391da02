/* How busy a cell is, as its PDCCH tells. A monitor (monitor.h) reports this for each period of
 * about 100 ms. It recovers each RNTI from its DCI's CRC, and decodes no payload for it. */
#ifndef LTEA_LOAD_H
#define LTEA_LOAD_H

#include <ltea/common.h>

/* What one DCI allocates. */
typedef struct {
    int tti; /* of the DCI */
    int rnti;
    int format;                 /* an ltea_dci_format; of several with one size, the likeliest */
    int first_cce, aggregation; /* of its PDCCH */
    bool uplink;
    bool common; /* it is for system information, paging or a random access response */
    int n_prb;
    int blocks; /* transport blocks, 1 or 2 */
    int mcs[2]; /* of each, as the DCI has it: from 29 on it stands for a retransmission */
} ltea_allocation;

/* PRBs are counted once for each subframe, and once however many UEs share them. */
typedef struct {
    int tti;       /* of the period's first subframe */
    double sample; /* at which that starts */
    int subframes; /* the period's length */
    float downlink_used;
    int downlink_prbs; /* in the subframes that were read and can have a PDSCH */
    int uplink_used;   /* as granted in this period; retransmissions without a DCI are not seen */
    int uplink_prbs;   /* in its uplink subframes, with those that the PUCCH takes */
    int cces_used, cces;
    const ltea_allocation *allocations; /* in the order of time */
    int count;                          /* of those */
} ltea_load;

#endif
