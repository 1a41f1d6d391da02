/* The UE's two streams at the radio's rate (station.h), as the subframes of a cell that it finds
 * and follows. The uplink takes its timing, sample clock and carrier from the downlink.
 *
 * After each push, call ltea_ue_streams_next until it has nothing, and answer each subframe with
 * the uplink subframe that lies the HARQ delay later. The scale is that of enb_streams.h. */
#pragma once

#include <ltea/sync.h>

enum {
    LTEA_MAX_ADVANCE_TS = 20512, /* TS 36.211 8.1 */
    LTEA_ADVANCE_STEP_TS = 1024, /* see ltea_ue_streams_put */
};

typedef enum {
    LTEA_DOWNLINK_NOTHING,  /* until more samples are pushed */
    LTEA_DOWNLINK_FOUND,    /* a cell, whose subframes follow without a gap, from `tti` on */
    LTEA_DOWNLINK_SUBFRAME, /* the next of them */
    LTEA_DOWNLINK_LOST,     /* `text` says why; the search starts again */
    LTEA_DOWNLINK_NOTICE,   /* `text` tells of a cell that cannot be used; the search goes on */
} ltea_downlink_news;

/* Pointers hold until the next call of ltea_ue_streams_next. */
typedef struct {
    const char *text;
    /* ltea_cell_default with the ID, the prefix and all that the MIB tells. */
    const ltea_cell *cell;
    int64_t tti;          /* it only grows, also from cell to cell */
    const ltea_cf *grids; /* one for each antenna */
    bool faint;           /* CRS has been missing for some ms, and the timing runs on by itself */
    float crs_power;      /* of an RE of port 0, over the last 20 ms or so */
    float sinr;           /* of CRS, likewise; at most 40 dB */
    double frequency_hz;  /* the carrier's offset */
    double clock_ppm;     /* positive where the UE's sample clock is fast */
} ltea_downlink;

typedef struct ltea_ue_streams ltea_ue_streams;

/* Free it with ltea_free. The arguments are as in ltea_ue_settings, where the last two may be 0. It
 * allocates again for each cell that it finds. */
ltea_ue_streams *ltea_ue_streams_create(double rate, int tx_antennas, int rx_antennas,
                                        double carrier_ratio, double back_off_db,
                                        ltea_error *error);

/* Takes up to a subframe of received samples, and returns how many. That is 0 while
 * ltea_ue_streams_next has work, or too much output waits to be pulled. */
int ltea_ue_streams_push(ltea_ue_streams *streams, const ltea_cf *const *samples, int count);

/* Does the next step that the samples allow, and describes it in `downlink`. */
ltea_downlink_news ltea_ue_streams_next(ltea_ue_streams *streams, ltea_downlink *downlink);

/* Sends uplink subframe `tti`, which is at most the HARQ delay after the last downlink subframe.
 * One that is never put is silent. Returns false if it came too late to be sent whole.
 *
 * subframe    ltea_subframe_samples for each antenna, or NULL for silence. At full power they have
 *             together the power of unit-power REs over the whole band.
 * advance_ts  0 to LTEA_MAX_ADVANCE_TS. The output is handed on up to LTEA_ADVANCE_STEP_TS before
 *             the next subframe, so announce a greater rise by a silent subframe that has it. */
bool ltea_ue_streams_put(ltea_ue_streams *streams, int64_t tti, const ltea_cf *const *subframe,
                         int advance_ts);

/* Writes up to `count` samples to send, and returns how many. */
int ltea_ue_streams_pull(ltea_ue_streams *streams, ltea_cf *const *samples, int count);

/* `harq_delay` is as in ltea_cell. It starts as LTE's, and stays when a cell is lost. After a fall
 * by n subframes, the next n uplink subframes are too late. */
void ltea_ue_streams_set_delay(ltea_ue_streams *streams, int harq_delay);

/* Drops the cell, with no LTEA_DOWNLINK_LOST, and searches again. */
void ltea_ue_streams_search(ltea_ue_streams *streams);

/* The samples that were limited to full scale, over all antennas. */
uint64_t ltea_ue_streams_clipped(const ltea_ue_streams *streams);
