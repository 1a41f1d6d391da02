/* PCFICH and PHICH. */
#include "control/control_state.h"

#include <ltea/qam.h>
#include <ltea/sequence.h>

#include "base/base.h"
#include "grid/frame.h"

enum { CFI_BITS = 2 * REG_SIZE * PCFICH_REGS, PHICH_RES = PHICH_REGS * REG_SIZE };

static uint32_t scrambling_of(const ltea_cell *cell, int tti)
{
    return (uint32_t)((tti % 10 + 1) * (2 * cell->cell_id + 1)) << 9 | cell->cell_id;
}

/* TS 36.212 table 5.3.4-1, scrambled. */
static void cfi_word(const ltea_cell *cell, int tti, int cfi, uint8_t *bits)
{
    for (int i = 0; i < CFI_BITS; i++)
        bits[i] = i % 3 != cfi - 1;
    ltea_scramble(scrambling_of(cell, tti), bits, CFI_BITS, bits);
}

bool ltea_pcfich_generate(const ltea_control *c, int tti, int cfi, ltea_cf *grids,
                          ltea_error *error)
{
    if (!ltea_check_cfi(&c->cell, tti, cfi, error))
        return false;
    uint8_t bits[CFI_BITS];
    ltea_cf symbols[CFI_BITS / 2];
    cfi_word(&c->cell, tti, cfi, bits);
    ltea_qam_map(2, bits, CFI_BITS / 2, symbols, NULL);
    ltea_sfbc_map(&c->cell, PORTS_FSTD, symbols, c->pcfich, CFI_BITS / 2, grids);
    return true;
}

/* Whether these REs, noise and all, are 20 dB below CRS. Then they need not be equalised. */
static bool is_silent(const ltea_crs_channel *channel, const ltea_re *res, int count)
{
    float energy = 0;
    for (int antenna = 0; antenna < channel->antennas; antenna++) {
        const ltea_cf *grid = channel->grids + antenna * ltea_grid_size(channel->cell);
        for (int i = 0; i < count; i++)
            energy += power_of(grid[res[i]]);
    }
    return energy < 0.01F * channel->power * (float)(count * channel->antennas);
}

/* A CCE counts as empty if its power is surely, by five standard deviations, 13 dB below CRS. */
static void read_cce(ltea_control *c, const ltea_crs_channel *channel, const ltea_re *pdcch,
                     int cce)
{
    enum { SYMBOLS = CCE_BITS / 2 };
    ltea_cf symbols[SYMBOLS];
    float sinr[SYMBOLS];
    const ltea_re *res = pdcch + cce * SYMBOLS;
    if (is_silent(channel, res, SYMBOLS)) {
        memset(c->llr + cce * CCE_BITS, 0, CCE_BITS * sizeof *c->llr);
        return;
    }
    ltea_sfbc_detect(channel, PORTS_FSTD, res, SYMBOLS, symbols, sinr);
    ltea_qam_demap(2, symbols, sinr, SYMBOLS, c->llr + cce * CCE_BITS, NULL);
    float power = 0;
    float weight = 0;
    for (int i = 0; i < SYMBOLS; i++) {
        power += sinr[i] * (sinr[i] * power_of(symbols[i]) - 1);
        weight += sinr[i] * sinr[i];
    }
    c->empty[cce] = power + 5 * sqrtf(weight) < 0.05F * weight;
}

void ltea_control_read_cces(ltea_control *c, const ltea_crs_channel *channel, int phich_factor)
{
    const ltea_control_region *r =
        c->regions[phich_factor][ltea_control_is_short(&c->cell, c->tti)];
    memset(c->empty, true, sizeof c->empty);
    c->cce_count = r->cces[c->cfi - 1];
    for (int cce = 0; cce < c->cce_count; cce++)
        read_cce(c, channel, r->pdcch[c->cfi - 1], cce);
    ltea_descramble((uint32_t)c->tti % 10 << 9 | c->cell.cell_id, c->llr, c->cce_count * CCE_BITS,
                    c->llr);
}

int ltea_control_receive(ltea_control *c, const ltea_crs_channel *channel)
{
    c->cce_count = 0; /* so that no search finds the last subframe's DCIs */
    if (!ltea_check_crs_channel(&c->cell, channel, NULL) ||
        ltea_downlink_symbols(&c->cell, channel->tti) == 0)
        return -1;
    float llr[CFI_BITS];
    ltea_sfbc_llrs(channel, c->pcfich, CFI_BITS / 2, llr);
    float best = -INFINITY;
    c->tti = channel->tti;
    c->cfi = ltea_nearest_cfi(&c->cell, c->tti, 3);
    for (int cfi = c->cfi; cfi >= ltea_nearest_cfi(&c->cell, c->tti, 1); cfi--) {
        uint8_t bits[CFI_BITS];
        cfi_word(&c->cell, c->tti, cfi, bits);
        float sum = 0;
        for (int i = 0; i < CFI_BITS; i++)
            sum += bits[i] ? llr[i] : -llr[i];
        c->cfi = sum > best ? cfi : c->cfi;
        best = fmaxf(best, sum);
    }
    ltea_control_read_cces(c, channel, max_int(ltea_phich_factor(&c->cell, c->tti), 0));
    return c->cfi;
}

static int spreading_of(const ltea_cell *cell)
{
    return cell->cp == LTEA_CP_NORMAL ? 4 : 2;
}

ltea_phich ltea_phich_for(const ltea_cell *cell, int first_prb, int cs_field, bool ack)
{
    const int groups = ltea_phich_groups(cell);
    return (ltea_phich){(first_prb + cs_field) % groups,
                        (first_prb / groups + cs_field) % (2 * spreading_of(cell)), ack};
}

/* What an ACK puts on the REs of its mapping unit, which this returns, or -1. */
static int ack_pattern(const ltea_cell *cell, int tti, const ltea_phich *phich, ltea_cf *symbols,
                       ltea_error *error)
{
    const int spreading = spreading_of(cell);
    const int groups = ltea_phich_factor(cell, tti) * ltea_phich_groups(cell);
    if (groups <= 0)
        return ltea_fail(error, "subframe %d has no PHICH under ul_dl_config %d", tti % 10,
                         cell->ul_dl_config) -
               1;
    if (!ltea_check_tti(tti, error) ||
        !ltea_check_range(error, "the PHICH's group", phich->group, 0, groups - 1) ||
        !ltea_check_range(error, "the PHICH's sequence", phich->sequence, 0, 2 * spreading - 1))
        return -1;
    uint8_t scrambling[PHICH_RES];
    ltea_gold_bits(scrambling_of(cell, tti), 0, PHICH_RES, scrambling);
    const int sharing = REG_SIZE / spreading;
    const ltea_cf one = (phich->sequence < spreading ? -1 - I : 1 - I) * (float)M_SQRT1_2;
    memset(symbols, 0, PHICH_RES * sizeof *symbols);
    for (int i = 0; i < PHICH_REGS * spreading; i++) {
        const int flips = scrambling[i] + count_bits(phich->sequence & i & (spreading - 1));
        symbols[i / spreading * REG_SIZE + phich->group % sharing * spreading + i % spreading] =
            flips % 2 ? -one : one;
    }
    return phich->group / sharing;
}

bool ltea_phich_generate(const ltea_control *c, int tti, const ltea_phich *phich, ltea_cf *grids,
                         ltea_error *error)
{
    ltea_cf symbols[PHICH_RES];
    const int unit = ack_pattern(&c->cell, tti, phich, symbols, error);
    const ltea_control_region *r = ltea_control_region_of(c, tti);
    for (int i = 0; unit >= 0 && !phich->ack && i < PHICH_RES; i++)
        symbols[i] = -symbols[i];
    for (int i = 0; unit >= 0 && i < PHICH_REGS; i++)
        ltea_sfbc_map(&c->cell, (i + unit) % 2, symbols + i * REG_SIZE,
                      r->phich[unit] + i * REG_SIZE, REG_SIZE, grids);
    return unit >= 0;
}

bool ltea_phich_receive(const ltea_control *c, const ltea_crs_channel *channel,
                        const ltea_phich *phich, float *value, ltea_error *error)
{
    if (!ltea_check_crs_channel(&c->cell, channel, error))
        return false;
    ltea_cf pattern[PHICH_RES];
    const int unit = ack_pattern(&c->cell, channel->tti, phich, pattern, error);
    const ltea_control_region *r = ltea_control_region_of(c, channel->tti);
    float sum = 0;
    float weights = 1e-20F;
    for (int i = 0; unit >= 0 && i < PHICH_REGS; i++) {
        ltea_cf symbols[REG_SIZE];
        float sinr[REG_SIZE];
        ltea_sfbc_detect(channel, (i + unit) % 2, r->phich[unit] + i * REG_SIZE, REG_SIZE, symbols,
                         sinr);
        /* One weight for the quadruplet keeps the sequences orthogonal. */
        const float weight = fminf(fminf(sinr[0], sinr[1]), fminf(sinr[2], sinr[3]));
        for (int k = 0; k < REG_SIZE; k++) {
            sum += weight * crealf(symbols[k] * conjf(pattern[i * REG_SIZE + k]));
            weights += weight * power_of(pattern[i * REG_SIZE + k]);
        }
    }
    *value = sum / weights;
    return unit >= 0;
}
