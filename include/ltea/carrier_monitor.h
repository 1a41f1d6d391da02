/* Every cell in a stream of samples. It searches, follows each cell with a monitor (monitor.h), and
 * searches again after a loss and every two seconds.
 *
 * Where cells overlap, the strongest is read first. Its signal is then built anew and subtracted
 * from the samples, and the next cell reads what is left, a subframe or two later. A neighbour
 * under -6 dB of SINR that yields no block for 200 ms is set aside until it is clearer.
 *
 * It passes through the stream once, and needs a bounded stretch of it at a time:
 *
 *     do
 *         keep the samples from ltea_carrier_monitor_first_sample on, and read up to _end_sample;
 *     while (ltea_carrier_monitor_step(monitor, &samples, &error) > 0);
 *     ltea_carrier_monitor_finish(monitor, &samples);
 *
 * samples  that stretch */
#ifndef LTEA_CARRIER_MONITOR_H
#define LTEA_CARRIER_MONITOR_H

#include <ltea/measurement.h>
#include <ltea/monitor.h>

/* Start from zeros. Each handler may be NULL, and is given the `context` of `cells`. */
typedef struct {
    ltea_monitor_config cells; /* for each cell; its arrays must outlive the carrier monitor */
    bool without_cancellation; /* which takes about as long as reading a cell does */
    double max_offset_hz;      /* see ltea_cell_search_set_reach; 0 leaves it as it is at first */
    /* Is told, in a sentence, of a cell that was lost and of frames that are missing. */
    void (*on_loss)(void *context, const char *text);
    /* With this, each cell is measured. It gets the result when the cell or the stream ends. */
    void (*on_measurement)(void *context, const ltea_cell_measurement *measurement);
    /* With this, the downlink's spectrum is measured. It gets the result when the stream ends. */
    void (*on_spectrum)(void *context, const ltea_spectrum *spectrum);
} ltea_carrier_monitor_config;

typedef struct {
    /* Of each antenna. The monitor changes them, and must find them so at its next step. */
    ltea_cf *downlink[LTEA_MAX_ANTENNAS];
    const ltea_cf *uplink[LTEA_MAX_ANTENNAS]; /* of each of its antennas */
    int64_t first, count; /* the number of the first sample, and how many there are */
    const int64_t *gaps;  /* the samples before which others are known to be lost, rising */
    int gap_count;        /* their number */
} ltea_carrier_samples;

typedef struct ltea_carrier_monitor ltea_carrier_monitor;

LTEA_BEGIN_DECLS

/* A monitor that copies `config`. It allocates again for each cell that it finds. */
ltea_carrier_monitor *ltea_carrier_monitor_create(const ltea_carrier_monitor_config *config,
                                                  ltea_error *error);
void ltea_carrier_monitor_destroy(ltea_carrier_monitor *monitor);

/* The first sample that it may still need, and the one after the last that its next step needs. */
int64_t ltea_carrier_monitor_first_sample(const ltea_carrier_monitor *monitor);
int64_t ltea_carrier_monitor_end_sample(const ltea_carrier_monitor *monitor);

/* Takes one step, which is a search or one subframe of one cell. Samples that stop short of its
 * end mean that the stream does. Returns 1, or 0 once nothing is left, or -1. */
int ltea_carrier_monitor_step(ltea_carrier_monitor *monitor, const ltea_carrier_samples *samples,
                              ltea_error *error);

/* Reports the last state of each cell, and the measurements. Steps after it start with a search
 * where these samples end. */
void ltea_carrier_monitor_finish(ltea_carrier_monitor *monitor,
                                 const ltea_carrier_samples *samples);

LTEA_END_DECLS

#endif
