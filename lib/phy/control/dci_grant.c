/* Between DCIs and grants: TS 36.213 7.1.7, and the precoding tables of TS 36.212 5.3.3.1.5. */
#include "control/dci_grant.h"
#include "control/allocation.h"
#include "control/dci_2c.h"

#include <ltea/frame.h>
#include <ltea/mcs.h>

#include "base/base.h"
#include "grid/frame.h"

enum { FIELDS_OF_2 = 64, LAST_COMMON_MCS = 26 };

/* Table 7.1.7.2.3-1 */
static const int COMPACT_SIZES[32] = {40,  56,   72,   120,  136,  144,  176,  208,  224,  256, 280,
                                      296, 328,  336,  392,  488,  552,  600,  632,  696,  776, 840,
                                      904, 1000, 1064, 1128, 1224, 1288, 1384, 1480, 1608, 1736};

bool ltea_ue_config_check(const ltea_ue_config *ue, ltea_error *error)
{
    if (ue->mode != LTEA_AUTO && !ltea_check_range(error, "mode", ue->mode, 1, 9))
        return false;
    if (ue->cycled_ports != 0 && ue->cycled_ports != 2 && ue->cycled_ports != 4 &&
        ue->cycled_ports != 8)
        return ltea_fail(error, "cycled_ports is %d; it must be 0, 2, 4 or 8", ue->cycled_ports);
    return ltea_check_range(error, "rnti", ue->rnti, 1, 0xFFFF) &&
           ltea_check_range(error, "soft_buffer_bits", ue->soft_buffer_bits, 0, INT32_MAX) &&
           ltea_check_range(error, "category", ue->category, 0, 8);
}

static int processes_of(const ltea_cell *cell)
{
    return ltea_frame_downlink_processes(ltea_frame_of(cell));
}

/* K_MIMO follows the mode that the UE is configured in, also under DCI 1A. */
int ltea_ue_soft_buffer_bits(const ltea_ue_config *ue, int mode)
{
    if (ue->soft_buffer_bits || !ue->category)
        return ue->soft_buffer_bits;
    return ltea_soft_buffer_bits(ue->category, 4, 1 + ltea_mode_has_two_blocks(mode), NULL);
}

/* The buffer is divided among min(M_DL_HARQ, 8) processes, TS 36.212 5.1.4.1.2. */
int ltea_ue_soft_buffer_bits_in(const ltea_cell *cell, const ltea_ue_config *ue, int mode)
{
    const int bits = ltea_ue_soft_buffer_bits(ue, mode);
    if (ue->soft_buffer_bits || cell->duplex == LTEA_FDD)
        return bits;
    return bits * LTEA_HARQ_PROCESSES / min_int(processes_of(cell), LTEA_HARQ_PROCESSES);
}

/* Tables 5.3.3.1.5-4 and -5. Each layer count has its PMIs, and then the entries that refer to the
 * UE's latest report: one, or for one layer on two ports one for each column of a rank-2 report. */
static bool read_closed_loop(int ports, int field, ltea_grant *g)
{
    if (g->codewords == 1 && field == 0)
        return true;
    const int value = field - (g->codewords == 1);
    const int pmis = ports == 4 ? 16 : 4 / g->codewords;
    const int entry = ports == 4 ? value % (pmis + 1) : value;
    g->layers = g->codewords + (ports == 4 ? value / (pmis + 1) : 0);
    g->pmi = entry + (ports == 2 && g->codewords == 2);
    g->latest_pmi = max_int(entry - pmis + 1, 0);
    return g->layers <= 2 * g->codewords && g->latest_pmi <= 3 - g->codewords;
}

static bool recall_pmi(int ports, const ltea_pmi_report *report, ltea_grant *g, ltea_error *error)
{
    if (report->rank == 0 || (ports == 2 && report->rank == 1 && g->layers == 2))
        return ltea_fail(error,
                         "the DCI refers to the UE's latest PMI report, and none is known that has "
                         "%d layers",
                         g->layers);
    /* The columns of the two-port precoders 1 and 2 are the one-layer ones 0, 1 and 2, 3. */
    const bool column = ports == 2 && report->rank == 2 && g->layers == 1;
    g->subbands = report->subbands;
    for (int i = 0; i < clamp_int(report->subbands, 1, LTEA_MAX_SUBBANDS); i++) {
        if (!ltea_check_range(error, "the reported pmi", report->pmi[i], column, 15))
            return false;
        g->subband_pmi[i] = column ? 2 * report->pmi[i] + g->latest_pmi - 3 : report->pmi[i];
    }
    g->pmi = g->subband_pmi[0];
    return true;
}

/* Sets mode, layers, PMI and pilots, given the number of codewords, for any format but 2C. Only the
 * UE's mode tells that format 1 stands for port 5. */
static bool read_spatial(const ltea_cell *cell, int ue_mode, const ltea_dci *dci, ltea_grant *g)
{
    g->layers = g->codewords;
    g->pmi = g->pilot_index = LTEA_AUTO;
    g->latest_pmi = 0;
    switch (dci->format) {
    case LTEA_DCI_2:
        g->mode = 4;
        return read_closed_loop(cell->crs_ports, dci->precoding, g);
    case LTEA_DCI_2A:
        g->mode = 3;
        g->layers += dci->precoding;
        return g->layers <= 2 * g->codewords;
    case LTEA_DCI_2B:
        g->mode = 8;
        g->pilot_index = dci->precoding + (g->codewords == 2 ? 8 : 2 * dci->ndi[!g->first_block]);
        return ltea_pilot_field_is_split(cell);
    case LTEA_DCI_1B:
        g->mode = 6;
        g->pmi = dci->precoding;
        g->latest_pmi = dci->pmi_confirmation;
        return true;
    case LTEA_DCI_1D:
        g->mode = 5;
        g->pmi = dci->precoding;
        g->multi_user = dci->power_offset == 0;
        return true;
    default:
        g->mode = dci->format == LTEA_DCI_1 && ue_mode == 7 ? 7 : cell->crs_ports == 1 ? 1 : 2;
        return true;
    }
}

static bool read_common(const ltea_dci *dci, int tti, ltea_grant *g, ltea_error *error)
{
    g->mcs[0] = 0; /* always QPSK */
    g->qam256 = false;
    g->harq_process = LTEA_AUTO;
    g->ndi[0] = 0;
    if (dci->format == LTEA_DCI_1C) {
        /* TS 36.321 5.3.1, for SIB1. Other system information counts from a window not known here.
         */
        g->rv[0] = dci->rnti == LTEA_SI_RNTI ? ltea_redundancy_version(tti / 20) : 0;
        g->tbs[0] = COMPACT_SIZES[dci->mcs[0] & 31];
        return true;
    }
    if (!ltea_check_range(error, "mcs", dci->mcs[0], 0, LAST_COMMON_MCS))
        return false;
    g->tbs[0] = ltea_transport_block_size(dci->mcs[0], 2 + dci->tpc % 2, 1, error);
    return true;
}

static bool recall_sizes(ltea_dci_memory *memory, ltea_grant *g, ltea_error *error)
{
    const int beyond = g->harq_process - LTEA_HARQ_PROCESSES;
    int *sizes = beyond < 0 ? memory->tbs[g->harq_process] : memory->tdd_tbs[beyond];
    int *ndis = beyond < 0 ? memory->ndi[g->harq_process] : memory->tdd_ndi[beyond];
    for (int q = 0; q < g->codewords; q++) {
        int *tbs = &sizes[ltea_grant_block(g, q)];
        int *ndi = &ndis[ltea_grant_block(g, q)];
        const int size = ltea_grant_tbs(g, q, NULL);
        if (size < 0 && (*tbs == 0 || *ndi != g->ndi[q]))
            return ltea_fail(error, "mcs is %d, which repeats a block whose first DCI was missed",
                             g->mcs[q]);
        g->tbs[q] = size < 0 ? *tbs : 0;
        *tbs = max_int(size, g->tbs[q]);
        *ndi = g->ndi[q];
    }
    return true;
}

static bool has_two_blocks(int format)
{
    return format >= LTEA_DCI_2 && format <= LTEA_DCI_2C;
}

static bool enabled(const ltea_cell *cell, const ltea_dci *dci, int block)
{
    if (dci->format == LTEA_DCI_2C && cell->joint_mcs)
        return dci->tbs_source[block] != LTEA_TBS_DISABLED;
    return has_two_blocks(dci->format) ? dci->mcs[block] != 0 || dci->rv[block] != 1 : block == 0;
}

/* Under DCI 1A, only mode 9 shows in the PDSCH. It goes round CSI-RS, and in an MBSFN subframe,
 * which has no CRS to read it by, it takes port 7 (TS 36.213 table 7.1-5). */
static void fall_back(const ltea_cell *cell, int ue_mode, int tti, ltea_grant *g)
{
    if (ue_mode != 9)
        return;
    g->fallback_from = ue_mode;
    if (ltea_subframe_kind(cell, tti) & LTEA_SUBFRAME_MBSFN)
        g->mode = 9;
}

bool ltea_dci_to_grant(const ltea_cell *cell, const ltea_ue_config *ue, const ltea_dci *dci,
                       int tti, int cfi, ltea_dci_memory *memory, ltea_grant *g, ltea_error *error)
{
    uint8_t bits[LTEA_MAX_DCI_BITS];
    if (ltea_dci_pack(cell, ue, dci, bits, error) < 0) /* checks the range of each field */
        return false;
    if (dci->format == LTEA_DCI_0 || dci->format == LTEA_DCI_4)
        return ltea_fail(error, "formats 0 and 4 are for the uplink");
    const bool common = ltea_dci_is_common(cell, dci); /* then the process's field is reserved */
    if (!common &&
        !ltea_check_range(error, "harq_process", dci->harq_process, 0, processes_of(cell) - 1))
        return false;
    *g = ltea_grant_default(cell);
    if (ltea_subframe_kind(cell, tti) & LTEA_SUBFRAME_SPECIAL)
        g->dwpts_symbols = ltea_downlink_symbols(cell, tti);
    g->rnti = dci->rnti;
    g->cfi = cfi;
    g->qam256 = ue->qam256 && dci->format != LTEA_DCI_1A;
    g->harq_process = dci->harq_process;
    g->codewords = enabled(cell, dci, 0) + enabled(cell, dci, 1);
    g->first_block = !enabled(cell, dci, 0);
    g->swap = g->codewords == 2 && dci->swap && dci->format <= LTEA_DCI_2A;
    for (int q = 0; q < g->codewords; q++) {
        const int block = ltea_grant_block(g, q);
        g->mcs[q] = dci->mcs[block];
        g->rv[q] = dci->rv[block];
        g->ndi[q] = dci->ndi[block];
    }
    if (g->codewords == 0 || !(dci->format == LTEA_DCI_2C ? ltea_dci_2c_read(cell, ue, dci, g)
                                                          : read_spatial(cell, ue->mode, dci, g)))
        return ltea_fail(error, "the DCI has no transport block, or a reserved precoding field");
    if (!ltea_allocation_read(cell, dci, g))
        return ltea_fail(error, "the DCI's allocation is empty or out of range");
    ltea_dci_memory learnt = memory ? *memory : (ltea_dci_memory){0};
    ltea_pdsch_plan plan;
    g->soft_buffer_bits =
        ltea_ue_soft_buffer_bits_in(cell, ue, ue->mode == LTEA_AUTO ? g->mode : ue->mode);
    if (dci->format == LTEA_DCI_1A && !common)
        fall_back(cell, ue->mode, tti, g);
    if (!(common ? read_common(dci, tti, g, error) : recall_sizes(&learnt, g, error)) ||
        (g->latest_pmi && !recall_pmi(cell->crs_ports, &learnt.report, g, error)) ||
        !ltea_pdsch_plan_make(cell, g, tti, &plan, error))
        return false;
    if (memory)
        *memory = learnt;
    return true;
}

static bool write_common(const ltea_pdsch_plan *plan, ltea_dci *dci, ltea_error *error)
{
    dci->rv[0] = plan->grant.rv[0];
    for (int i = 0; plan->formats[0].q_m == 2 && i < 2 * (LAST_COMMON_MCS + 1); i++) {
        dci->mcs[0] = i / 2;
        dci->tpc = i % 2;
        if (ltea_transport_block_size(i / 2, 2 + i % 2, 1, NULL) == plan->formats[0].tbs)
            return true;
    }
    return ltea_fail(error, "RNTI %d is a common one, and needs QPSK and a tbs of 2 or 3 PRB",
                     dci->rnti);
}

int ltea_mcs_for_size(const ltea_grant *grant, int q, int tbs, int q_m)
{
    if (grant->mcs[q] > 28 - grant->qam256 && q_m) /* it asks for the index that names no size */
        return -1;
    ltea_grant by_table = *grant;
    by_table.tbs[q] = 0;
    for (int step = 0; step < 32; step++) { /* the grant's own first */
        int order = 0;
        by_table.mcs[q] = (grant->mcs[q] + step) % 32;
        if (ltea_grant_tbs(&by_table, q, NULL) == tbs &&
            ltea_downlink_mcs(by_table.mcs[q], grant->qam256, &order, &(int){0}, NULL) &&
            (q_m == 0 || order == q_m))
            return by_table.mcs[q];
    }
    return -1;
}

/* A size is stated wherever an MCS has it, so that a UE which missed the first DCI can go on. */
static void write_blocks(const ltea_pdsch_plan *plan, ltea_dci *dci)
{
    const ltea_grant *g = &plan->grant;
    const bool harq = g->harq_process != LTEA_AUTO;
    const bool two_blocks = has_two_blocks(dci->format);
    const int turn = ltea_downlink_subframes_before(plan->cell, plan->tti);
    const int processes = processes_of(plan->cell);
    dci->harq_process = harq ? g->harq_process : turn % processes;
    dci->rv[0] = dci->rv[1] = two_blocks; /* disabled, with MCS 0 */
    dci->swap = g->swap;
    for (int q = 0; q < g->codewords; q++) {
        const int block = two_blocks ? ltea_grant_block(g, q) : 0;
        dci->mcs[block] = ltea_mcs_for_size(g, q, plan->formats[q].tbs, plan->formats[q].q_m);
        dci->rv[block] = g->rv[q];
        dci->ndi[block] = harq ? g->ndi[q] : turn / processes % 2;
        if (dci->mcs[block] < 0 || !enabled(plan->cell, dci, block))
            dci->mcs[block] = ltea_mcs_without_size(plan->formats[q].q_m, g->qam256);
    }
}

/* Tries each value of the field, so that the reading side alone holds the tables. */
static bool write_spatial(const ltea_pdsch_plan *plan, ltea_dci *dci)
{
    const ltea_grant *g = &plan->grant;
    const ltea_ue_config ue = {.rnti = g->rnti, .mode = g->mode};
    if (dci->format == LTEA_DCI_2B && g->codewords == 1)
        dci->ndi[!g->first_block] = g->pilot_index / 2 % 2;
    dci->pmi_confirmation = dci->format == LTEA_DCI_1B && g->latest_pmi;
    dci->power_offset = dci->format == LTEA_DCI_1D && !g->multi_user;
    if (dci->format == LTEA_DCI_1 || dci->format == LTEA_DCI_1A)
        return g->layers == 1;
    for (dci->precoding = 0; dci->precoding < FIELDS_OF_2; dci->precoding++) {
        ltea_grant read = *g;
        uint8_t bits[LTEA_MAX_DCI_BITS];
        if (read_spatial(plan->cell, g->mode, dci, &read) && read.layers == g->layers &&
            read.latest_pmi == g->latest_pmi &&
            (ltea_grant_uses_crs(g) ? g->latest_pmi || read.pmi == g->pmi
                                    : read.pilot_index == g->pilot_index))
            return ltea_dci_pack(plan->cell, &ue, dci, bits, NULL) > 0;
    }
    return false;
}

bool ltea_dci_from_grant(const ltea_cell *cell, const ltea_grant *grant, int tti, ltea_dci *dci,
                         ltea_error *error)
{
    ltea_pdsch_plan plan;
    if (!ltea_pdsch_plan_make(cell, grant, tti, &plan, error))
        return false;
    if (grant->mode != 9 && (grant->cycled_ports || grant->report_mapping != LTEA_AUTO ||
                             !ltea_dci_implies_split(&plan)))
        return ltea_fail(error,
                         "no DCI can signal cycled_ports, report_mapping or a further table's "
                         "data_mapping in mode %d; they need mode 9",
                         grant->mode);
    if (grant->subbands && !grant->latest_pmi)
        return ltea_fail(error, "no DCI can list subband_pmi; set latest_pmi");
    const bool unprecoded = ltea_grant_uses_crs(grant) && plan.grant.pmi == LTEA_AUTO;
    const bool fits_1a = (unprecoded || grant->fallback_from) && grant->layers == 1 &&
                         !grant->qam256 && (grant->mode <= 2 || !grant->first_block);
    const bool common = fits_1a && ltea_rnti_is_common_in(cell, grant->rnti);
    for (int compact = common || grant->fallback_from; compact <= fits_1a; compact++) {
        *dci = (ltea_dci){.format = compact ? LTEA_DCI_1A : (int)ltea_dci_format_of(grant->mode),
                          .rnti = grant->rnti,
                          .first_cce = LTEA_AUTO};
        if (common && !write_common(&plan, dci, error))
            return false;
        if (!common)
            write_blocks(&plan, dci);
        if (!ltea_allocation_write(cell, grant, dci))
            continue;
        if (dci->format == LTEA_DCI_2C)
            return ltea_dci_2c_write(&plan, dci, error);
        return write_spatial(&plan, dci) ||
               ltea_fail(error, "no DCI of mode %d can signal these layers, codewords and pilots",
                         grant->mode);
    }
    if (grant->mode == 5 || grant->mode == 6)
        return ltea_fail(error, "no DCI of mode %d can signal the prbs of RNTI %d; use one run",
                         grant->mode, grant->rnti);
    return ltea_fail(error,
                     "no DCI of mode %d can signal the prbs of RNTI %d; use whole groups of %d",
                     grant->mode, grant->rnti, ltea_rbg_size(cell));
}
