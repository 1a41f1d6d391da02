#include "procedures/ul_dci.h"

#include <ltea/codebook.h>

#include "base/base.h"
#include "control/allocation.h"
#include "procedures/ul_power.h"
#include "uplink/shift_fields.h"

enum { LAST_QPSK_MCS = 10, LAST_MCS = 28, MOST_PRBS_WITHOUT_DATA = 4, RAR_ALLOCATION_BITS = 10 };

/* Table 8.4-2. A field of one bit has the last two meanings. */
static const ltea_hopping HOPS[] = {LTEA_HOP_QUARTER, LTEA_HOP_MINUS_QUARTER, LTEA_HOP_HALF,
                                    LTEA_HOP_PATTERN};

static int hopping_bits(const ltea_cell *cell)
{
    return cell->n_prb < 50 ? 1 : 2;
}

static int hopping_riv_bits(const ltea_cell *cell)
{
    return ltea_allocation_bits(cell, LTEA_DCI_0) - hopping_bits(cell);
}

int ltea_ul_hopping_prbs(const ltea_cell *cell)
{
    return (1 << hopping_riv_bits(cell)) / cell->n_prb;
}

/* Format 0 has the RIV of the downlink's format 1A (TS 36.213 8.1.1 and 7.1.6.3). */
static bool read_riv(const ltea_cell *cell, int riv, ltea_uplink_grant *grant, ltea_error *error)
{
    ltea_grant downlink = {0};
    if (riv < 0 || !ltea_allocation_read(
                       cell, &(ltea_dci){.format = LTEA_DCI_1A, .allocation = riv}, &downlink))
        return ltea_fail(error, "the RIV is %d, which a cell of %d PRB does not have", riv,
                         cell->n_prb);
    grant->n_prb = ltea_grant_prb_count(&downlink);
    while (!downlink.prbs[grant->prb_start])
        grant->prb_start++;
    return true;
}

static int riv_of(const ltea_cell *cell, const ltea_uplink_grant *grant)
{
    ltea_grant downlink = {0};
    ltea_dci dci = {.format = LTEA_DCI_1A, .rnti = grant->rnti};
    for (int prb = grant->prb_start; prb < grant->prb_start + grant->n_prb; prb++)
        downlink.prbs[prb] = true;
    ltea_allocation_write(cell, &downlink, &dci);
    return dci.allocation;
}

static bool read_allocation(const ltea_cell *cell, const ltea_dci *dci, ltea_uplink_grant *grant,
                            ltea_error *error)
{
    if (dci->allocation_type)
        return ltea_fail(error, "the allocation is in two clusters, which this UE does not send");
    int width = ltea_allocation_bits(cell, LTEA_DCI_0);
    if (dci->format == LTEA_DCI_0 && dci->distributed) {
        width -= hopping_bits(cell);
        grant->hopping = HOPS[(dci->allocation >> width & 3) | (hopping_bits(cell) == 1 ? 2 : 0)];
    }
    return read_riv(cell, dci->allocation & ((1 << width) - 1), grant, error);
}

/* TS 36.212 tables 5.3.3.1.8-2 and -3 list the precoders by layers, from one for each codeword. */
static bool read_precoding(int field, ltea_uplink_grant *grant, ltea_error *error)
{
    const int most = min_int(2 * grant->codewords, grant->ports * grant->codewords / 2);
    grant->pmi = field;
    for (grant->layers = grant->codewords; field >= 0 && grant->layers <= most; grant->layers++) {
        const int size = ltea_uplink_codebook_size(grant->ports, grant->layers, NULL);
        if (grant->pmi < size)
            return true;
        grant->pmi -= size;
    }
    return ltea_fail(error, "precoding is %d, which is reserved for %d ports and %d codewords",
                     field, grant->ports, grant->codewords);
}

static int precoding_of(const ltea_uplink_grant *grant)
{
    int field = grant->pmi;
    for (int layers = grant->codewords; layers < grant->layers; layers++)
        field += ltea_uplink_codebook_size(grant->ports, layers, NULL);
    return field;
}

bool ltea_ul_mcs_disables(int mcs, int n_prb)
{
    return mcs == (n_prb > 1 ? 0 : LAST_MCS);
}

bool ltea_ul_dci_to_grant(const ltea_cell *cell, int ports, const ltea_dci *dci,
                          ltea_uplink_grant *grant, ltea_error *error)
{
    const bool spatial = dci->format == LTEA_DCI_4;
    if (dci->format != LTEA_DCI_0 && !(spatial && ports > 1))
        return ltea_fail(error, "the DCI is neither of format 0, nor of format 4 in uplink mode 2");
    *grant = ltea_uplink_grant_default();
    grant->rnti = dci->rnti;
    grant->ports = spatial ? ports : 1;
    grant->cs_field = dci->cyclic_shift;
    grant->codewords = 0;
    if (!read_allocation(cell, dci, grant, error))
        return false;
    for (int block = 0; block <= spatial; block++) {
        const int mcs = dci->mcs[block];
        if (spatial && ltea_ul_mcs_disables(mcs, grant->n_prb))
            continue;
        const int q = grant->codewords++;
        grant->first_block = block - q;
        grant->mcs[q] = mcs > LAST_MCS ? LTEA_AUTO : mcs;
        grant->rv[q] = max_int(mcs - LAST_MCS, 0);
        grant->ndi[q] = dci->ndi[block];
    }
    if (grant->codewords == 0)
        return ltea_fail(error, "both transport blocks are disabled");
    if (spatial && !read_precoding(dci->precoding, grant, error))
        return false;
    if (dci->csi_request && grant->layers == 1 && grant->rv[0] == 1 &&
        grant->n_prb <= MOST_PRBS_WITHOUT_DATA) {
        grant->data = false;
        grant->mcs[0] = LAST_MCS + 1;
        grant->rv[0] = 0;
    }
    return true;
}

ltea_dci ltea_ul_dci_of(const ltea_cell *cell, const ltea_uplink_grant *grant)
{
    ltea_dci dci = {.format = grant->ports > 1 ? LTEA_DCI_4 : LTEA_DCI_0,
                    .rnti = grant->rnti,
                    .first_cce = LTEA_AUTO,
                    .allocation = riv_of(cell, grant),
                    .tpc = ltea_tpc_field(0),
                    .precoding = precoding_of(grant),
                    .cyclic_shift = grant->cs_field,
                    .csi_request = !grant->data};
    if (grant->ports > 1 && grant->n_prb == 1)
        dci.mcs[0] = dci.mcs[1] = LAST_MCS; /* disabled, unless it is written below */
    for (int q = 0; q < grant->codewords; q++) {
        const int rv = grant->data ? grant->rv[q] : 1;
        dci.mcs[grant->first_block + q] = rv > 0 ? LAST_MCS + rv : grant->mcs[q];
        dci.ndi[grant->first_block + q] = grant->ndi[q];
    }
    for (int field = 0; grant->ports == 1 && field < LENGTH(HOPS); field++) {
        if ((int)HOPS[field] == grant->hopping) {
            dci.distributed = true;
            dci.allocation |= field % (1 << hopping_bits(cell)) << hopping_riv_bits(cell);
        }
    }
    return dci;
}

static bool check_hopping(const ltea_cell *cell, const ltea_uplink_grant *g, ltea_error *error)
{
    if (g->ports > 1 || !g->hopping)
        return true;
    if (hopping_bits(cell) == 1 && g->hopping != LTEA_HOP_HALF && g->hopping != LTEA_HOP_PATTERN)
        return ltea_fail(error, "in a cell of under 50 PRB, DCI 0 has no hop of a quarter");
    if (riv_of(cell, g) >> hopping_riv_bits(cell))
        return ltea_fail(error, "n_prb is %d; in a cell of %d PRB, DCI 0 lets up to %d hop",
                         g->n_prb, cell->n_prb, ltea_ul_hopping_prbs(cell));
    return true;
}

static bool check_blocks(const ltea_uplink_grant *g, ltea_error *error)
{
    if (!g->data && (g->layers > 1 || g->n_prb > MOST_PRBS_WITHOUT_DATA ||
                     (g->mcs[0] > LAST_QPSK_MCS && g->mcs[0] <= LAST_MCS)))
        return ltea_fail(error, "without data, a DCI grants one layer of QPSK on up to %d PRB",
                         MOST_PRBS_WITHOUT_DATA);
    if (g->ports == 1 && g->first_block == 1)
        return ltea_fail(error, "first_block is 1, and DCI 0 has one transport block");
    if (g->ports == 2 && g->layers > g->codewords)
        return ltea_fail(error, "on two ports, DCI 4 has no codeword of two layers");
    ltea_uplink_grant by_mcs = *g;
    for (int q = 0; g->data && q < g->codewords; q++) {
        by_mcs.tbs[q] = 0;
        if (g->rv[q] > 0)
            continue;
        if (g->ports > 1 && ltea_ul_mcs_disables(g->mcs[q], g->n_prb))
            return ltea_fail(error, "MCS %d on %d PRB disables a transport block in DCI 4",
                             g->mcs[q], g->n_prb);
        if (g->tbs[q] && g->tbs[q] != ltea_uplink_grant_tbs(&by_mcs, q, NULL))
            return ltea_fail(error, "tbs is %d, and a DCI with MCS %d on %d PRB gives %d",
                             g->tbs[q], g->mcs[q], g->n_prb,
                             ltea_uplink_grant_tbs(&by_mcs, q, NULL));
    }
    return true;
}

bool ltea_ul_dci_write(const ltea_cell *cell, const ltea_uplink_grant *grant, ltea_dci *dci,
                       ltea_error *error)
{
    ltea_uplink_grant g = *grant;
    g.cqi_bits = !g.data; /* the UCI is not in the DCI, and a grant without data has some */
    ltea_pusch_plan plan;
    if (!ltea_pusch_plan_make(cell, &g, 0, &plan, error) || !check_hopping(cell, &g, error) ||
        !check_blocks(&g, error))
        return false;
    if (g.shift_mode != LTEA_SHIFTS_LTE && g.first_shift != LTEA_AUTO)
        g.cs_field = ltea_shift_field_of(g.first_shift);
    if (g.cs_field < 0)
        return ltea_fail(error, "first_shift is %d; a DCI can hold 0, 2, 3, 4, 6, 8, 9 or 10",
                         g.first_shift);
    *dci = ltea_ul_dci_of(cell, &g);
    return true;
}

void ltea_ul_grant_configure(const ltea_uplink_grant *configured, ltea_uplink_grant *g)
{
    g->qam64 = configured->qam64;
    g->serving_cell = configured->serving_cell;
    g->serving_shift = configured->serving_shift;
    g->shift_mode = configured->shift_mode;
    g->delta = configured->delta;
    g->occ = configured->occ;
    g->comb = g->n_prb % 2 ? 0 : configured->comb;
    if (g->ports == 1)
        return;
    g->hopping = configured->hopping;
    g->per_antenna = configured->per_antenna;
    g->diversity = configured->diversity && g->layers == 1;
    g->pmi = g->diversity ? 0 : g->pmi;
}

bool ltea_rar_grant_read(const ltea_cell *cell, uint32_t bits, int rnti, ltea_rar_grant *rar,
                         ltea_error *error)
{
    const int field = (int)(bits >> 9 & 0x3FF);
    const int width = ltea_allocation_bits(cell, LTEA_DCI_0);
    ltea_dci dci = {.format = LTEA_DCI_0,
                    .rnti = rnti,
                    .distributed = (int)(bits >> 19 & 1),
                    .allocation = field & ((1 << width) - 1),
                    .mcs = {(int)(bits >> 5 & 15)}};
    if (width > RAR_ALLOCATION_BITS && dci.distributed) {
        /* Zeros go in after the hopping bits. */
        const int rest = RAR_ALLOCATION_BITS - hopping_bits(cell);
        dci.allocation = field >> rest << (width - hopping_bits(cell)) | field % (1 << rest);
    }
    rar->tpc_db = 2 * (int)(bits >> 2 & 7) - 6;
    rar->delayed = bits >> 1 & 1;
    return ltea_ul_dci_to_grant(cell, 1, &dci, &rar->grant, error);
}

uint32_t ltea_rar_grant_bits(const ltea_cell *cell, const ltea_rar_grant *rar)
{
    return (uint32_t)(riv_of(cell, &rar->grant) << 9 | rar->grant.mcs[0] << 5 |
                      (rar->tpc_db + 6) / 2 << 2 | rar->delayed << 1);
}
