/* What a running cell needs of the SRS estimator, beside <ltea/srs.h>. */
#pragma once

#include <ltea/srs.h>

enum { LTEA_SRS_PROBES = 16 };

/* A UE's channel at PRBs that are spread evenly over its SRS, in noise of power 1. Each port is
 * taken with the power of all. Unlike a sounding's H^H H, it tells how two UEs' channels differ. */
typedef struct {
    int ports; /* 0 while none is known */
    ltea_cf gain[LTEA_MAX_UPLINK_LAYERS][LTEA_MAX_ANTENNAS][LTEA_SRS_PROBES];
} ltea_srs_channel;

/* Writes the `channel` of the latest estimate's UE number `user`, whose `sounding` was present. */
void ltea_srs_channel_of(const ltea_srs_estimator *estimator, int user,
                         const ltea_sounding *sounding, ltea_srs_channel *channel);

/* Gives the estimator another `common`, which has been checked. */
void ltea_srs_estimator_set_common(ltea_srs_estimator *estimator, const ltea_srs_common *common);
