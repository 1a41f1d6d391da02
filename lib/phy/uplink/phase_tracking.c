#include "uplink/phase_tracking.h"

#include "base/base.h"

enum { ROUNDS = 10, MOST_SAMPLES = 288 };

/* Below this SINR, for QPSK, the decisions are too poor. Each further bit per axis needs 6 dB. */
static const float LEAST_SINR = 2;

static float nearest_level(float x, int q_m)
{
    const float unit = 1 / sqrtf(2 * (float)((1 << q_m) - 1) / 3);
    const float highest = (float)((1 << q_m / 2) - 1);
    return unit * fmaxf(fminf(2 * floorf(x / unit / 2) + 1, highest), -highest);
}

static int from_pilot(const ltea_pusch_plan *plan, int index)
{
    return plan->symbol[index] % (ltea_symbols(plan->cell) / 2) - plan->pilot_symbol[0];
}

/* The least-squares correction to `slope`, in turns per symbol, from the symbols within `reach`. */
static double correction(const ltea_pusch_plan *plan, const ltea_pusch_detection *detection,
                         double slope, int reach)
{
    double moment = 0;
    double inertia = 0;
    for (int row = 0; row < plan->grant.layers * plan->symbols; row++) {
        const int layer = row / plan->symbols;
        const int distance = from_pilot(plan, row % plan->symbols);
        const int q_m = plan->formats[layer >= plan->mapping.layers_of[0]].q_m;
        const float sinr = detection->sinr[layer][row % plan->symbols];
        if (distance < -reach || distance > reach || sinr < LEAST_SINR * (float)(1 << (q_m - 2)))
            continue;
        const ltea_cf undo = phasor(-slope * distance);
        ltea_cf sum = 0;
        for (int k = 0; k < min_int(plan->subcarriers, MOST_SAMPLES); k++) {
            const ltea_cf x = detection->symbols[row * plan->subcarriers + k] * undo;
            sum += x * (nearest_level(crealf(x), q_m) - I * nearest_level(cimagf(x), q_m));
        }
        moment += sinr * distance * cargf(sum) / (2 * M_PI);
        inertia += sinr * distance * distance;
    }
    return inertia > 0 ? moment / inertia : 0;
}

/* The symbols next to the pilot have turned least, so the search works outwards from them. */
void ltea_track_phase(const ltea_pusch_plan *plan, ltea_pusch_detection *detection)
{
    double slope = 0;
    for (int round = 0; round < ROUNDS; round++)
        slope += correction(plan, detection, slope, max_int(round / 2 - 1, 1));
    for (int row = 0; row < plan->grant.layers * plan->symbols; row++) {
        const ltea_cf undo = phasor(-slope * from_pilot(plan, row % plan->symbols));
        for (int k = 0; k < plan->subcarriers; k++)
            detection->symbols[row * plan->subcarriers + k] *= undo;
    }
    detection->frequency = (float)(slope * 1000 * ltea_symbols(plan->cell));
}
