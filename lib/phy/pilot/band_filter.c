#include "pilot/band_filter.h"

enum { PRB = LTEA_PRB_SUBCARRIERS, WINDOW_PRBS = 6, WINDOW = WINDOW_PRBS * PRB, KEPT_PRBS = 2 };

void ltea_band_init(ltea_band_pattern *p, int n_prb, int first, int spacing)
{
    int positions[WIENER_MAX_PILOTS] = {0};
    for (int i = 0; i < WINDOW / spacing; i++)
        positions[i] = first + i * spacing;
    p->n_prb = n_prb;
    /* With an odd number of PRBs, DC lies in the middle of the central window's fourth. */
    ltea_wiener_pattern_init(&p->centre, positions, WINDOW / spacing, WINDOW,
                             (WINDOW + n_prb % 2 * PRB) / 2);
    if (n_prb > WINDOW_PRBS)
        ltea_wiener_pattern_init(&p->side, positions, WINDOW / spacing, WINDOW, WIENER_NO_DC);
}

void ltea_band_add(const ltea_band_pattern *p, const ltea_delay *delay, const ltea_cf *pilots,
                   ltea_wiener_source *source)
{
    const int windows = p->n_prb / 2 / WINDOW_PRBS; /* in each half */
    const int upper = (p->n_prb + 1) / 2 * p->side.pilots / WINDOW_PRBS;
    source->sums->pattern = windows > 0 ? &p->side : &p->centre;
    ltea_wiener_add(source->sums, delay, pilots, windows > 0 ? windows : 1);
    if (windows > 0)
        ltea_wiener_add(source->sums, delay, pilots + upper, windows);
}

void ltea_band_design(const ltea_band_pattern *p, const ltea_wiener_fit *fit, float power,
                      const ltea_delay *delay, ltea_band_filter *filter)
{
    ltea_wiener_design(&p->centre, fit, power, delay, 1, &filter->centre);
    if (p->n_prb > WINDOW_PRBS)
        ltea_wiener_design(&p->side, fit, power, delay, 1, &filter->side);
}

void ltea_band_apply(const ltea_band_filter *f, int n_prb, const ltea_cf *pilots, ltea_cf *out)
{
    const int per_prb = f->centre.pilots / WINDOW_PRBS;
    const int margin =
        n_prb > WINDOW_PRBS; /* the central window's outer PRBs, if others have them */
    for (int half = 0; margin && half < 2; half++) {
        const int first = half * (n_prb + 1) / 2;
        ltea_wiener_slide(&f->side, pilots + first * per_prb, n_prb / 2, KEPT_PRBS,
                          out + first * PRB);
    }
    const int first = (n_prb - WINDOW_PRBS) / 2;
    ltea_wiener_apply(&f->centre, pilots + first * per_prb, 1, 0, margin * PRB,
                      WINDOW - 2 * margin * PRB, out + (first + margin) * PRB);
}
