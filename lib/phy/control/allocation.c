#include "control/allocation.h"

#include "base/base.h"
#include "downlink/distributed_vrb.h"

static int rbg_count(const ltea_cell *cell)
{
    return ceil_div(cell->n_prb, ltea_rbg_size(cell));
}

static int step_of_1c(const ltea_cell *cell)
{
    return cell->n_prb < 50 ? 2 : 4;
}

static int riv_bits(int vrbs)
{
    return bits_for(vrbs * (vrbs + 1) / 2);
}

/* Whether a downlink format has an allocation of type 2, and not a bitmap. */
static bool has_riv(int format)
{
    return format == LTEA_DCI_1A || format == LTEA_DCI_1B || format == LTEA_DCI_1C ||
           format == LTEA_DCI_1D;
}

int ltea_allocation_bits(const ltea_cell *cell, int format)
{
    const int n = rbg_count(cell) + 1;
    switch (format) {
    case LTEA_DCI_0:
    case LTEA_DCI_1A:
    case LTEA_DCI_1B:
    case LTEA_DCI_1D:
        return riv_bits(cell->n_prb);
    case LTEA_DCI_1C:
        return riv_bits(ltea_distributed_vrbs(cell, 1) / step_of_1c(cell));
    case LTEA_DCI_4:
        return max_int(riv_bits(cell->n_prb), bits_for(n * (n - 1) * (n - 2) * (n - 3) / 24));
    default:
        return rbg_count(cell);
    }
}

bool ltea_pilot_field_is_split(const ltea_cell *cell)
{
    const ltea_pilot_table *table = &cell->pilot_table;
    bool split = table->size == 16 && table->fields.form == LTEA_SIGNAL_ROWS;
    for (int i = 0; split && i < table->size; i++)
        split = table->rows[i].layers == 0 || table->rows[i].codewords == 1 + i / 8;
    return split;
}

static int type_1_span(const ltea_cell *cell)
{
    return rbg_count(cell) - bits_for(ltea_rbg_size(cell)) - 1;
}

/* The PRB of bit i of a type 1 bitmap. `choice` is the subset, then the shift bit. */
static int type_1_prb(const ltea_cell *cell, int choice, int i)
{
    const int size = ltea_rbg_size(cell);
    int members = 0;
    for (int prb = 0; prb < cell->n_prb; prb++)
        members += prb / size % size == choice / 2;
    i += choice % 2 * (members - type_1_span(cell));
    return i < 0 || i >= members ? -1 : i / size * size * size + choice / 2 * size + i % size;
}

static bool read_bitmap(const ltea_cell *cell, const ltea_dci *dci, ltea_grant *grant)
{
    for (int prb = 0; !dci->allocation_type && prb < cell->n_prb; prb++)
        grant->prbs[prb] = dci->allocation >> (rbg_count(cell) - 1 - prb / ltea_rbg_size(cell)) & 1;
    const int span = type_1_span(cell);
    for (int i = 0; dci->allocation_type && i < span; i++) {
        const int prb = type_1_prb(cell, dci->allocation >> span, i);
        if (!(dci->allocation >> (span - 1 - i) & 1))
            continue;
        if (prb < 0)
            return false;
        grant->prbs[prb] = true;
    }
    return ltea_grant_prb_count(grant) > 0;
}

/* A C-RNTI's distributed allocation gives its top bit to the gap; the others use the NDI. */
static bool gap_in_allocation(const ltea_cell *cell, const ltea_dci *dci)
{
    return dci->distributed && cell->n_prb >= 50 && !ltea_dci_is_common(cell, dci);
}

static bool read_riv(const ltea_cell *cell, const ltea_dci *dci, ltea_grant *grant)
{
    const bool compact = dci->format == LTEA_DCI_1C;
    const int top = ltea_allocation_bits(cell, dci->format) - 1;
    int riv = dci->allocation;
    int second_gap = compact ? dci->gap : dci->ndi[0] && cell->n_prb >= 50;
    if (gap_in_allocation(cell, dci)) {
        second_gap = riv >> top;
        riv &= (1 << top) - 1;
    }
    grant->distributed = compact || dci->distributed ? 1 + second_gap : 0;
    const int limit =
        grant->distributed ? ltea_distributed_vrbs(cell, grant->distributed) : cell->n_prb;
    const int step = compact ? step_of_1c(cell) : 1;
    const int vrbs = compact ? limit / step : cell->n_prb;
    int length = riv / vrbs + 1;
    int start = riv % vrbs;
    if (start + length > vrbs) {
        length = vrbs + 2 - length;
        start = vrbs - 1 - start;
    }
    if (riv >= vrbs * (vrbs + 1) / 2 || (start + length) * step > limit)
        return false;
    for (int vrb = start * step; vrb < (start + length) * step; vrb++)
        grant->prbs[vrb] = true;
    return true;
}

bool ltea_allocation_read(const ltea_cell *cell, const ltea_dci *dci, ltea_grant *grant)
{
    memset(grant->prbs, 0, sizeof grant->prbs);
    grant->distributed = 0;
    if (has_riv(dci->format))
        return read_riv(cell, dci, grant);
    return read_bitmap(cell, dci, grant);
}

static bool reads_back(const ltea_cell *cell, const ltea_grant *grant, const ltea_dci *dci)
{
    ltea_grant read;
    return ltea_allocation_read(cell, dci, &read) && read.distributed == grant->distributed &&
           memcmp(read.prbs, grant->prbs, sizeof read.prbs) == 0;
}

static bool write_riv(const ltea_cell *cell, const ltea_grant *grant, ltea_dci *dci)
{
    const int n = cell->n_prb;
    const int length = ltea_grant_prb_count(grant);
    int start = 0;
    while (start + 1 < n && !grant->prbs[start])
        start++;
    dci->allocation =
        length - 1 <= n / 2 ? n * (length - 1) + start : n * (n - length + 1) + n - 1 - start;
    dci->distributed = grant->distributed > 0;
    if (grant->distributed == 2 && gap_in_allocation(cell, dci))
        dci->allocation |= (1 << ltea_allocation_bits(cell, dci->format)) / 2; /* the top bit */
    if (ltea_dci_is_common(cell, dci))
        dci->ndi[0] = grant->distributed == 2;
    return reads_back(cell, grant, dci);
}

bool ltea_allocation_write(const ltea_cell *cell, const ltea_grant *grant, ltea_dci *dci)
{
    dci->allocation = dci->allocation_type = 0;
    if (has_riv(dci->format))
        return write_riv(cell, grant, dci);
    for (int prb = 0; prb < cell->n_prb; prb += ltea_rbg_size(cell))
        dci->allocation = 2 * dci->allocation + grant->prbs[prb];
    for (int choice = 0; !reads_back(cell, grant, dci); choice++) {
        if (cell->n_prb <= 10 || choice == 2 * ltea_rbg_size(cell))
            return false;
        dci->allocation_type = 1;
        dci->allocation = choice;
        for (int i = 0; i < type_1_span(cell); i++) {
            const int prb = type_1_prb(cell, choice, i);
            dci->allocation = 2 * dci->allocation + (prb >= 0 && grant->prbs[prb]);
        }
    }
    return true;
}
