#include "control/pdcch_plan.h"

#include <ltea/frame.h>

#include "base/base.h"
#include "control/checked_word.h"
#include "control/control_state.h"

enum { MAX_CFI = 3, MAX_LEVEL = 8, LEAST_COMMON_LEVEL = 4 };

/* The convolutional code loses 1 % of its words some 3.5 dB above Shannon's limit. As much again
 * allows for the fading since the last report. */
static const float MARGIN_DB = 7;

void ltea_pdcch_plan_begin(ltea_pdcch_plan *plan, const ltea_control *control, int tti)
{
    *plan = (ltea_pdcch_plan){
        .control = control, .tti = tti, .cfi = ltea_nearest_cfi(&control->cell, tti, 1)};
}

static int level_for(int most_cces, int size, int least, float snr_db)
{
    const float bits_per_re = log2f(1 + powf(10, (snr_db - MARGIN_DB) / 10));
    /* Beyond a rate of 3/4 the code no longer tells its words apart well. */
    const float bits_per_cce = (float)CCE_BITS * fminf(bits_per_re / 2, 0.75F);
    int level = least;
    while (level < MAX_LEVEL && 2 * level <= most_cces &&
           (float)level * bits_per_cce < (float)(size + WORD_CRC_BITS))
        level *= 2;
    return level;
}

bool ltea_pdcch_plan_add(ltea_pdcch_plan *plan, const ltea_ue_config *ue, const ltea_dci *dci,
                         bool common, float snr_db)
{
    const ltea_control *control = plan->control;
    const int size = ltea_dci_size(&control->cell, ue, dci->format, NULL);
    if (size < 0 || plan->count == LTEA_MAX_DCIS)
        return false;
    const ltea_control_region *region = ltea_control_region_of(control, plan->tti);
    const int most_cfi = ltea_nearest_cfi(&control->cell, plan->tti, MAX_CFI);
    const int count = plan->count + 1;
    const uint32_t in_common = plan->common | (uint32_t)common << plan->count;
    ltea_dci dcis[LTEA_MAX_DCIS];
    memcpy(dcis, plan->dcis, plan->count * sizeof *dcis);
    dcis[plan->count] = *dci;
    dcis[plan->count].aggregation =
        level_for(region->cces[most_cfi - 1], size,
                  max_int(common ? LEAST_COMMON_LEVEL : 1, dci->aggregation), snr_db);
    int cces = 0;
    for (int i = 0; i < count; i++) {
        cces += dcis[i].aggregation;
        if (!plan->settled || i == plan->count)
            dcis[i].first_cce = LTEA_AUTO;
    }
    for (int cfi = plan->cfi; cfi <= (plan->settled ? plan->cfi : most_cfi); cfi++) {
        if (cces > region->cces[cfi - 1] ||
            !ltea_pdcch_place(control, plan->tti, cfi, in_common, dcis, count))
            continue;
        memcpy(plan->dcis, dcis, count * sizeof *dcis);
        plan->ues[plan->count++] = *ue;
        plan->common = in_common;
        plan->cfi = cfi;
        return true;
    }
    return false;
}
