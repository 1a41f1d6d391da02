/* What the two files of the format 3 receiver share. */
#pragma once

#include "uplink/pucch3.h"

enum { SLOT_RES = SLOT_SYMBOLS * SHIFTS, PUCCH3_DELAYS = 6, PUCCH3_TERMS = 8 };

typedef struct {
    ltea_cf *residual; /* [antennas][2 slots][SLOT_RES], without the cell's factors */
    float power;       /* per RE, as received; 0 if that is not finite */
    int terms;         /* that have been taken out on each antenna, in both slots */
} pair;

typedef struct {
    const ltea_pucch_ue *ue;
    ltea_pucch_result *result;
    int ports;
    ltea_pucch3_port port[2];
    ltea_pucch3_code code;
    float strength;
    bool taken_out;
    ltea_cf *removed; /* [ports], each as a residual */
    int terms[2];     /* that it holds, by port */
    unsigned message;
    int delay;
} user;

struct ltea_pucch3_receiver {
    const ltea_cell *cell;
    int antennas, pair_size;
    double false_alarm;
    ltea_cf idft[SHIFTS][SHIFTS], delays[PUCCH3_DELAYS][SHIFTS];
    pair pairs[LTEA_MAX_PRB];
    user users[LTEA_MAX_PUCCH3_UES];
    ltea_cf *residuals, *removed;
    ltea_cf basis[2 * PUCCH3_TERMS][SLOT_RES];
    float metrics[1 << PUCCH3_CODE_BITS];
};

/* Fits the channel of a UE whose message and delay are decided, and subtracts it from its pairs.
 * Terms beyond the constant overlap with the neighbours, so they must stand out from the noise. */
void ltea_pucch3_take_out(ltea_pucch3_receiver *r, user *u, float noise_power);
void ltea_pucch3_put_back(ltea_pucch3_receiver *r, user *u);

static inline ltea_cf correlate(const ltea_cf *values, const ltea_cf *with, int count)
{
    ltea_cf sum = 0;
    for (int i = 0; i < count; i++)
        sum += values[i] * conjf(with[i]);
    return sum;
}

static inline int res_of(const ltea_pucch3_port *port)
{
    return (port->symbols[0] + port->symbols[1]) * SHIFTS;
}

static inline bool ports_share_pair(const user *u)
{
    return u->ports == 2 && u->port[0].place.block == u->port[1].place.block;
}
