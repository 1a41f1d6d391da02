/* Each of the two hides the other: a burst spoils the fit of a tone, a tone raises the level that a
 * burst must pass, and a gap in a tone is a burst itself. So tones are measured between the bursts,
 * and subtracted before those are blanked for good. */
#include "sync/cleaner.h"

#include "base/base.h"
#include "sync/bursts.h"
#include "sync/tones.h"

/* A fit falls short by the share that is blanked, and each further one makes up most of that. */
enum { MOST_FITS = 3 };

typedef struct {
    ltea_tones tones;
    ltea_burst_history raw, steady; /* with the tones and without */
    int until_look;
} antenna_state;

struct ltea_cleaner {
    double rate;
    int longest, period;
    ltea_tone_canceller *canceller;
    ltea_cf *samples; /* [antennas][steady, blanked][longest] */
    antenna_state states[LTEA_MAX_ANTENNAS];
};

ltea_cleaner *ltea_cleaner_create(double rate, int antennas, int period, ltea_error *error)
{
    ltea_cleaner *c = ltea_create(sizeof *c, error);
    if (!c)
        return NULL;
    *c = (ltea_cleaner){rate, (int)ceil(1.05e-3 * rate), .period = period};
    ADD_PART(c, canceller, ltea_tone_canceller_create(rate, c->longest, error));
    ADD_ARRAY(c, samples, 2 * antennas * c->longest, error);
    return ltea_finish(c);
}

void ltea_cleaner_reset(ltea_cleaner *cleaner)
{
    memset(cleaner->states, 0, sizeof cleaner->states);
}

ltea_cleaned ltea_clean(ltea_cleaner *c, int antenna, const ltea_cf *in, int count, ltea_cf dc,
                        bool learn)
{
    ltea_cf *steady = c->samples + 2 * antenna * c->longest;
    ltea_cf *blanked = steady + c->longest;
    antenna_state state = c->states[antenna];
    const bool look = learn && state.until_look-- == 0;
    ltea_cleaned result = {.steady = in};
    bool bursts = ltea_blank_bursts(&state.raw, c->rate, in, count, dc, blanked, &result.mean);
    ltea_cf *seen = bursts ? blanked : steady;
    bool changed = false;
    if (look || state.tones.count > 0) {
        memcpy(steady, in, count * sizeof *in);
        changed = !ltea_tones_subtract(c->canceller, &state.tones, seen, steady, count, dc);
    }
    if (look) {
        changed |= ltea_tones_find(c->canceller, &state.tones, seen, steady, count, dc);
        state.until_look = c->period - 1;
    }
    /* A strong tone may have hidden others, and one that is gone may only have been drowned. */
    state.until_look = changed ? 0 : state.until_look;
    const ltea_burst_history before = state.steady;
    for (int fits = 1; state.tones.count > 0; fits++) {
        result.steady = steady;
        state.steady = before;
        bursts =
            ltea_blank_bursts(&state.steady, c->rate, steady, count, dc, blanked, &result.mean);
        if (!bursts || fits == MOST_FITS)
            break;
        ltea_tones left = state.tones;
        ltea_tones_subtract(c->canceller, &left, blanked, steady, count, dc);
        if (left.count == 0)
            break;
    }
    result.blanked = bursts ? blanked : NULL;
    if (learn)
        c->states[antenna] = state;
    return result;
}
