#include "procedures/ul_dci.h"

#include <ltea/codebook.h>

#include "base/base.h"
#include "control/allocation.h"
#include "procedures/ul_power.h"

enum { LAST_MCS = 28, MOST_PRBS_WITHOUT_DATA = 4, RAR_ALLOCATION_BITS = 10 };

static int hopping_bits(const ltea_cell *cell)
{
    return cell->n_prb < 50 ? 1 : 2;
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
    /* Table 8.4-2. A field of one bit has the last two meanings. */
    static const ltea_hopping HOPS[] = {LTEA_HOP_QUARTER, LTEA_HOP_MINUS_QUARTER, LTEA_HOP_HALF,
                                        LTEA_HOP_PATTERN};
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
    return dci;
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
