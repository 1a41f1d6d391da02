/* A UE: it finds a cell, reads its system information, connects, and carries datagrams. It is told
 * nothing about the cell, and after an outage it connects again by itself. See station.h. */
#ifndef LTEA_UE_H
#define LTEA_UE_H

#include <ltea/mmse.h>
#include <ltea/scheme_reader.h>
#include <ltea/station.h>

typedef struct {
    double rate;     /* of both streams in Hz; it must cover the cell */
    int tx_antennas; /* 1, 2 or 4; 0 is 1 */
    int rx_antennas; /* 1 to 8; 0 is 1 */
    int category;    /* 1 to 8 (TS 36.306 4.1); 0 is 5, or 8 where the antennas need it */
    /* 40 bits, sent as the S-TMSI. UEs of one cell need different ones, and a UE that keeps its own
     * over a restart keeps its data port. It also seeds the choice of preambles. */
    uint64_t identity;
    /* The uplink carrier over the downlink carrier. One oscillator makes both, so this turns the
     * measured offset into the uplink's. 0 is 1. */
    double carrier_ratio;
    double back_off_db;          /* at full power, as in ltea_enb_config */
    int threads;                 /* that share the code blocks; 0 is 1 */
    ltea_event_handler *handler; /* may be NULL */
    void *context;               /* passed to it */
    ltea_receiver_type receiver; /* of the PDSCH; it is the UE's own choice, and no cell's */
} ltea_ue_settings;

typedef struct ltea_ue ltea_ue;

LTEA_BEGIN_DECLS

/* A UE that copies `settings`. It allocates again whenever it finds a cell of another kind. */
ltea_ue *ltea_ue_create(const ltea_ue_settings *settings, ltea_error *error);
void ltea_ue_destroy(ltea_ue *ue);

/* These two move `count` `samples` at most, as ltea_enb_receive and ltea_enb_transmit do. */
int ltea_ue_receive(ltea_ue *ue, const ltea_cf *const *samples, int count);
int ltea_ue_transmit(ltea_ue *ue, ltea_cf *const *samples, int count);

/* Queues a datagram of `size` `bytes`, as ltea_enb_send does. */
bool ltea_ue_send(ltea_ue *ue, const uint8_t *bytes, int size, ltea_error *error);

/* The longest datagram that ltea_ue_send would now take, or 0. */
int ltea_ue_room(const ltea_ue *ue);

ltea_station_status ltea_ue_status(const ltea_ue *ue);

LTEA_END_DECLS

#endif
