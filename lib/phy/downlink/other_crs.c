/* A neighbour sends its CRS from each port in turn, loaded or not, so they come from other
 * directions than its precoded data. No pilot of this cell shows them unless the two cells have the
 * same frequency shift. They pass the IRC filter, and a few LLRs that are confidently wrong cost
 * the decoder far more than as many erasures.
 *
 * In a synchronous network they lie on every third subcarrier of known symbols. An unbiased symbol
 * has the power 1 + (1 + excess) / SINR, which gives the excess for each such set of REs. */
#include "downlink/other_crs.h"

#include "base/base.h"
#include "downlink/pdsch_mapping.h"
#include "grid/port_pilots.h"

enum { SHIFTS = 3 };
/* The symbols without CRS, with those of ports 0 and 1, and with those of ports 2 and 3. */
enum { NO_CRS, LOW_PORTS, HIGH_PORTS, KINDS };

/* An excess counts from so many standard deviations on. */
static const float EVIDENCE = 4;
/* Of the power of a QAM symbol, at most. */
static const float SYMBOL_POWER_VARIANCE = 0.4F;

/* The excess is the first sum divided by the second. The third is the variance of the first. */
typedef struct {
    float surplus, expected, variance;
} power_sums;

static int kind_of(const ltea_cell *cell, int symbol)
{
    return ltea_crs_mask(cell, 2, symbol)   ? LOW_PORTS
           : ltea_crs_mask(cell, 4, symbol) ? HIGH_PORTS
                                            : NO_CRS;
}

/* The weight is near the best one. It is small both where noise drowns the excess and where the
 * symbol's own power does. */
static void add_symbol(power_sums *sums, ltea_cf symbol, float sinr)
{
    const float weight = 1 / ((1 + sinr) * (1 + sinr));
    sums->surplus += sinr > 0 ? weight * (sinr * (power_of(symbol) - 1) - 1) : 0;
    sums->expected += sinr > 0 ? weight : 0;
    sums->variance +=
        weight * weight * (SYMBOL_POWER_VARIANCE * sinr * sinr + 2 * sinr + (sinr > 0));
}

/* What the other symbols have too is the channel estimate's doing. */
static float factor_of(const power_sums *sums, const power_sums *without_crs)
{
    const float usual = fmaxf(without_crs->surplus / without_crs->expected, 0);
    const float surplus = sums->surplus - usual * sums->expected;
    return surplus > EVIDENCE * (1 + usual) * sqrtf(sums->variance)
               ? sums->expected / (sums->expected + surplus)
               : 1;
}

void ltea_discount_other_crs(const ltea_pdsch_plan *plan, const ltea_cf *const *symbols,
                             float *const *sinr)
{
    power_sums sums[KINDS][SHIFTS] = {0};
    ltea_re res[MAX_ROW];
    for (int l = plan->first_symbol, done = 0; l < ltea_symbols(plan->cell); l++) {
        const int count = ltea_pdsch_res(plan, l, res);
        const int kind = kind_of(plan->cell, l);
        for (int layer = 0; layer < plan->grant.layers; layer++) {
            for (int i = 0; i < count; i++)
                add_symbol(&sums[kind][kind == NO_CRS ? 0 : res[i] % SHIFTS],
                           symbols[layer][done + i], sinr[layer][done + i]);
        }
        done += count;
    }
    for (int l = plan->first_symbol, done = 0; l < ltea_symbols(plan->cell); l++) {
        const int count = ltea_pdsch_res(plan, l, res);
        const int kind = kind_of(plan->cell, l);
        for (int shift = 0; kind != NO_CRS && shift < SHIFTS; shift++) {
            const float factor = factor_of(&sums[kind][shift], sums[NO_CRS]);
            for (int layer = 0; factor < 1 && layer < plan->grant.layers; layer++) {
                for (int i = 0; i < count; i++)
                    sinr[layer][done + i] *= res[i] % SHIFTS == shift ? factor : 1;
            }
        }
        done += count;
    }
}
