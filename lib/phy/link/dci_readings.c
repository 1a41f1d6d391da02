#include "link/dci_readings.h"

#include <ltea/frame.h>

#include "base/base.h"

enum { MAX_CRS_PMIS = 16, VERSIONS = 4 };

/* The modes that a DCI of a UE whose mode is open may stand for. Returns their number. */
static int open_modes(const ltea_heard_subframe *h, const ltea_ue_config *ue, const ltea_dci *dci,
                      const int **modes)
{
    /* Under DCI 1A these differ in their soft buffer, in going round CSI-RS, or in their port. */
    static const int OF_1A[] = {1, 9, 3};
    static const int OF_1[] = {1, 7};
    const ltea_cell *cell = h->cell;
    *modes = &ue->mode;
    if (ue->mode != LTEA_AUTO)
        return 1;
    if (dci->format == LTEA_DCI_1) {
        *modes = OF_1;
        return LENGTH(OF_1);
    }
    if (dci->format != LTEA_DCI_1A || ltea_rnti_is_common_in(cell, dci->rnti) ||
        !(ue->category || cell->csi_rs_ports || cell->zp_csi_rs_bitmap ||
          ltea_subframe_kind(cell, h->tti) & LTEA_SUBFRAME_MBSFN))
        return 1;
    *modes = OF_1A;
    return LENGTH(OF_1A);
}

/* Modes 5 to 7 are rare, and their DCIs look like those of other modes. So they wait until the
 * others have failed, unless the UE's last block was in one of them. */
static int doubt_of(const ltea_rnti_state *who, const ltea_dci_reading *r)
{
    enum { AS_BEFORE, USUAL, RARE, RARE_AND_GUESSED };
    const int mode = r->grant.mode;
    if (who->config.mode != LTEA_AUTO || mode < 5 || mode > 7)
        return USUAL;
    if (mode == who->last_mode)
        return AS_BEFORE;
    return r->pmi_guessed ? RARE_AND_GUESSED : RARE;
}

/* Adds every reading of a DCI that makes sense. Noise can pass the short CRC, so some have none. */
static void add_readings(ltea_dci_readings *list, const ltea_rnti_state *who, const ltea_dci *dci,
                         int index)
{
    const ltea_heard_subframe *h = &list->heard;
    const int *modes = NULL;
    const int mode_count = open_modes(h, &who->config, dci, &modes);
    const bool open_pmi = (dci->format == LTEA_DCI_2 || dci->format == LTEA_DCI_1B) &&
                          who->memory.report.rank == 0 && h->pdsch;
    /* Format 1C leaves the redundancy version to a window that only SIB1 tells. */
    const bool open_rv = dci->format == LTEA_DCI_1C;
    const int ways = open_pmi ? MAX_CRS_PMIS : open_rv ? VERSIONS : mode_count;
    for (int way = 0; way < ways && list->count < LTEA_MAX_READINGS; way++) {
        ltea_dci_reading *r = &list->all[list->count];
        ltea_ue_config config = who->config;
        config.mode = modes[way % mode_count];
        r->dci = index;
        r->memory = who->memory;
        if (open_pmi)
            r->memory.report = (ltea_pmi_report){.rank = LTEA_AUTO, .pmi = {way}};
        if (!ltea_dci_to_grant(h->cell, &config, dci, h->tti, h->cfi, &r->memory, &r->grant, NULL))
            continue;
        list->count++;
        if (ltea_grant_uses_crs(&r->grant))
            r->grant.power_db = who->power_db;
        r->memory.report = who->memory.report;
        r->grant.rv[0] = (r->grant.rv[0] + way * open_rv) % VERSIONS;
        r->pmi_guessed = open_pmi && r->grant.latest_pmi;
        r->doubt = doubt_of(who, r);
        list->least_doubt = min_int(list->least_doubt, r->doubt);
        if (open_pmi && !r->pmi_guessed)
            break;
    }
}

/* The number of a grant's blocks that decode without a soft buffer. */
static int decode_alone(ltea_dci_readings *list, const ltea_grant *grant)
{
    const ltea_heard_subframe *h = &list->heard;
    ltea_pdsch_plan plan;
    ltea_pdsch_result result;
    if (!h->pdsch || !ltea_pdsch_plan_make(h->cell, grant, h->tti, &plan, NULL) ||
        !ltea_pdsch_receive_with(h->pdsch, &plan, h->grids, &(ltea_pdsch_extras){.crs = h->crs},
                                 NULL, (uint8_t *[]){list->payloads[0], list->payloads[1]}, &result,
                                 NULL))
        return 0;
    return result.blocks[0].crc_ok + result.blocks[1].crc_ok;
}

/* Precoders share columns, so a wrong one may decode one block of two. */
const ltea_dci_reading *ltea_readings_choose(ltea_dci_readings *list,
                                             const ltea_heard_subframe *heard,
                                             const ltea_rnti_state *who, const ltea_dci *dcis,
                                             int count)
{
    list->heard = *heard;
    list->count = 0;
    list->least_doubt = INT32_MAX;
    for (int i = 0; i < count; i++)
        add_readings(list, who, &dcis[i], i);
    ltea_dci_reading *likely[LTEA_MAX_READINGS];
    int likely_count = 0;
    for (int i = 0; i < list->count; i++) {
        if (list->all[i].doubt == list->least_doubt)
            likely[likely_count++] = &list->all[i];
    }
    if (likely_count == 0)
        return NULL;
    ltea_dci_reading *best = likely[0];
    int most = 0;
    for (int i = 0; likely_count > 1 && i < likely_count; i++) {
        ltea_dci_reading *r = likely[i];
        const int decoded = decode_alone(list, &r->grant);
        if (decoded == r->grant.codewords)
            return r;
        if (decoded > most ||
            (most == 0 && best->grant.mode != who->last_mode && r->grant.mode == who->last_mode))
            best = r;
        most = max_int(most, decoded);
    }
    /* LLRs under a wrong precoder would spoil the soft buffer. */
    if (best->pmi_guessed && most == 0)
        best->grant.harq_process = LTEA_AUTO;
    return best;
}

const ltea_dci_reading *ltea_readings_try_rest(ltea_dci_readings *list)
{
    for (const ltea_dci_reading *r = list->all; r < list->all + list->count; r++) {
        if (r->doubt > list->least_doubt && decode_alone(list, &r->grant) > 0)
            return r;
    }
    return NULL;
}
