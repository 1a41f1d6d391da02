/* The SINRs of UEs on the same PRBs after joint MMSE detection, from the channels of their SRS. */
#pragma once

#include "csi/srs_channel.h"

typedef struct {
    const ltea_srs_channel *channel;
    float gain_db;          /* of its PUSCH over that channel */
    int ports, layers, pmi; /* of its grant */
    bool diversity;
    float sinr_db[LTEA_MAX_UPLINK_LAYERS]; /* the result, by layer */
} ltea_ul_sharer;

/* `count` `sharers` have at most LTEA_MAX_LAYERS layers together. */
void ltea_ul_predict(ltea_ul_sharer *sharers, int count, int antennas);

/* The mean over the layers of codeword `q` of so many `codewords`. */
float ltea_ul_codeword_db(const ltea_ul_sharer *sharer, int codewords, int q);
