/* Matching pursuit: the strongest delay is taken out, and what is left is searched again. */
#include "sync/sync_paths.h"

#include "base/base.h"
#include "grid/fft.h"
#include "sync/narrow_band.h"

/* In points: 3 us early to 6 us late. */
enum { EARLIEST = -12, LATEST = 24, DELAYS = LATEST - EARLIEST + 1 };

/* A further path's power over that of the noise in one. */
static const float STANDS_OUT = 5;

struct ltea_sync_paths {
    ltea_cf bins[DELAY_POINTS], taps[DELAY_POINTS];
    ltea_cf responses[DELAYS][LTEA_SYNC_LENGTH];
    float overlap[DELAYS]; /* of two responses, by their distance */
};

ltea_sync_paths *ltea_sync_paths_create(ltea_error *error)
{
    ltea_sync_paths *p = NULL;
    if (!ltea_fft_prepare(DELAY_POINTS, error) || !(p = ltea_create(sizeof *p, error)))
        return NULL;
    for (int i = 0; i < DELAYS; i++) {
        for (int k = 0; k < LTEA_SYNC_LENGTH; k++) {
            const double turns = (double)ltea_centre_subcarrier(SYNC_GUARD + k) / DELAY_POINTS;
            p->responses[i][k] = phasor(-turns * (EARLIEST + i));
            p->overlap[i] += crealf(phasor(turns * i)) / LTEA_SYNC_LENGTH;
        }
    }
    return p;
}

static int strongest(const ltea_cf *taps, int first, int last)
{
    int best = first;
    for (int i = first; i <= last; i++)
        best = power_of(taps[i]) > power_of(taps[best]) ? i : best;
    return best;
}

void ltea_sync_paths_smooth(ltea_sync_paths *p, ltea_cf *channel, int most)
{
    float left = 0; /* the mean power */
    for (int k = 0; k < LTEA_SYNC_LENGTH; k++) {
        p->bins[(ltea_centre_subcarrier(SYNC_GUARD + k) + DELAY_POINTS) % DELAY_POINTS] =
            channel[k];
        left += power_of(channel[k]) / LTEA_SYNC_LENGTH;
        channel[k] = 0;
    }
    fftwf_execute_dft(ltea_fft_plan(DELAY_POINTS, true), p->bins, p->taps);
    ltea_cf taps[DELAYS];
    for (int i = 0; i < DELAYS; i++)
        taps[i] = p->taps[(EARLIEST + i + DELAY_POINTS) % DELAY_POINTS] / LTEA_SYNC_LENGTH;
    for (int path = 0; path < most; path++) {
        int at = strongest(taps, 0, DELAYS - 1);
        if (!(power_of(taps[at]) > STANDS_OUT * left / LTEA_SYNC_LENGTH)) {
            if (path > 0)
                return;
            at = -EARLIEST;
        }
        const ltea_cf tap = taps[at];
        left -= power_of(tap);
        for (int i = 0; i < DELAYS; i++)
            taps[i] -= tap * p->overlap[i > at ? i - at : at - i];
        for (int k = 0; k < LTEA_SYNC_LENGTH; k++)
            channel[k] += tap * p->responses[at][k];
    }
}
