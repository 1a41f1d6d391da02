/* The channels that are sent as the control region is: PBCH, PCFICH, PHICH and PDCCH. The
 * transmitter's own functions write the known ones into spare grids, where they are read off. */
#include "rebuild/state.h"

#include <ltea/frame.h>

#include "control/control_state.h"
#include "control/pbch.h"

enum {
    CCE_RES = CCE_REGS * REG_SIZE,
    PHICH_RES = PHICH_REGS * REG_SIZE,
    MAX_CCES = MAX_REGS / CCE_REGS
};

/* Clears the control region of the spare grids, and returns them. */
static ltea_cf *spare_grids(const ltea_rebuilder *r)
{
    for (int port = 0; port < r->cell.crs_ports; port++)
        memset(r->layers + port * ltea_grid_size(&r->cell), 0,
               sizeof *r->layers * ltea_control_symbols(&r->cell, 3) * ltea_subcarriers(&r->cell));
    return r->layers;
}

/* Takes the symbols of these REs out of the spare grids. SFBC leaves them plain on the first port
 * of each pair, which is port 0 or, of four ports, port 1. */
static void take_points(const ltea_rebuilder *r, const ltea_re *res, int count, ltea_cf *points)
{
    const int ports = r->cell.crs_ports;
    const int size = ltea_grid_size(&r->cell);
    for (int i = 0; i < count; i++) {
        ltea_cf *re = r->layers + res[i];
        points[i] = (re[0] + (ports == 4 ? re[size] : 0)) * (ports > 1 ? (float)M_SQRT2 : 1);
        for (int port = 0; port < ports; port++)
            re[port * size] = 0;
    }
}

static void send(ltea_rebuilder *r, ltea_re_kind kind, const ltea_re *res, int count,
                 const ltea_cf *symbols)
{
    ltea_sfbc_map(&r->cell, PORTS_FSTD, symbols, res, count, r->ports);
    ltea_mark_res(r, res, count, kind);
}

/* Sends `points` at the level that they were received with. It refuses points that explain under
 * half of the power, as those of a DCI that noise made up do, or of a wrong CFI. */
static bool send_known(ltea_rebuilder *r, ltea_re_kind kind, const ltea_re *res, int count,
                       const ltea_cf *points, float most_power)
{
    ltea_cf symbols[MAX_PBCH_RES];
    float sinr[MAX_PBCH_RES];
    ltea_sfbc_detect(&r->crs, PORTS_FSTD, res, count, symbols, sinr);
    const float amplitude = ltea_fit_amplitude(symbols, points, sinr, count);
    if (amplitude < sqrtf(fmaxf(LEAST_POWER, most_power / 2)))
        return false;
    ltea_report_symbols(r, kind, symbols, amplitude, points, sinr, count);
    for (int i = 0; i < count; i++)
        symbols[i] = amplitude * points[i];
    send(r, kind, res, count, symbols);
    return true;
}

void ltea_rebuild_pbch(ltea_rebuilder *r)
{
    ltea_re res[MAX_PBCH_RES];
    const int count = ltea_pbch_res(&r->cell, res);
    ltea_mark_res(r, res, count, LTEA_RE_PBCH);
    if (!r->input->mib)
        return;
    ltea_cf points[MAX_PBCH_RES];
    ltea_pbch_symbols(&r->cell, r->input->mib->bits, r->input->tti / 10, points);
    send_known(r, LTEA_RE_PBCH, res, count, points, 0);
}

static float noise_ratio(const ltea_rebuilder *r)
{
    return r->control_noise / (r->crs.noise_power + r->crs.error_power);
}

/* Each sequence of each group has a level of its own, and most have none. */
static void rebuild_phich(ltea_rebuilder *r, const ltea_re *res, int unit)
{
    static const float SIGMAS = 3.5F;
    ltea_blind_symbols s = {.count = PHICH_RES, .noise = noise_ratio(r)};
    for (int i = 0, at = 0; i < PHICH_REGS; i++, at += REG_SIZE)
        ltea_sfbc_detect(&r->crs, (i + unit) % 2, res + at, REG_SIZE, s.symbols + at, s.sinr + at);
    ltea_mark_res(r, res, PHICH_RES, LTEA_RE_PHICH);
    if (ltea_blind_power(&s) < LEAST_POWER)
        return;
    const int sequences = r->cell.cp == LTEA_CP_NORMAL ? 8 : 4;
    const int groups = 8 / sequences;
    ltea_cf sum[PHICH_RES] = {0};
    float power = 0;
    for (int n = 0; n < groups * sequences; n++) {
        const ltea_phich phich = {groups * unit + n / sequences, n % sequences, true};
        ltea_cf points[PHICH_RES];
        ltea_phich_generate(r->control, r->input->tti, &phich, r->layers, NULL);
        take_points(r, res, PHICH_RES, points);
        float weights[PHICH_RES];
        float total = 0;
        for (int i = 0; i < PHICH_RES; i++) { /* one weight in a REG keeps the OCCs orthogonal */
            weights[i] = s.sinr[i / REG_SIZE * REG_SIZE + 1];
            total += weights[i] * power_of(points[i]);
        }
        const float level = ltea_fit_amplitude(s.symbols, points, weights, PHICH_RES);
        if (level * level < LEAST_POWER || 2 * total * level * level < SIGMAS * SIGMAS * s.noise)
            continue;
        for (int i = 0; i < PHICH_RES; i++)
            sum[i] += level * points[i];
        power += level * level / (float)groups;
    }
    for (int i = 0, at = 0; power > 0 && i < PHICH_REGS; i++, at += REG_SIZE)
        ltea_sfbc_map(&r->cell, (i + unit) % 2, sum + at, res + at, REG_SIZE, r->ports);
    for (int i = 0; power > 0 && i < PHICH_RES; i++)
        sum[i] /= sqrtf(power);
    ltea_report_symbols(r, LTEA_RE_PHICH, s.symbols, sqrtf(power), sum, s.sinr, PHICH_RES);
}

/* Writes the DCIs that were decoded into the spare grids, and notes their CCEs. */
static void generate_dcis(ltea_rebuilder *r, bool *decoded)
{
    const ltea_rebuild_input *in = r->input;
    for (int user = 0; user < in->users; user++) {
        for (int i = 0; i < in->results[user].dci_count; i++) {
            ltea_dci dci = in->results[user].dcis[i];
            if (!memchr(decoded + dci.first_cce, true, dci.aggregation) &&
                ltea_pdcch_generate(r->control, in->tti, r->cfi, &in->ues[user], &dci, 1, r->layers,
                                    NULL))
                memset(decoded + dci.first_cce, true, dci.aggregation);
        }
    }
}

static void rebuild_cce(ltea_rebuilder *r, const ltea_re *res, bool decoded)
{
    ltea_blind_symbols s;
    s.count = CCE_RES;
    s.noise = noise_ratio(r);
    ltea_sfbc_detect(&r->crs, PORTS_FSTD, res, CCE_RES, s.symbols, s.sinr);
    const float power = ltea_blind_power(&s);
    ltea_cf points[CCE_RES];
    if (decoded) {
        take_points(r, res, CCE_RES, points);
        if (send_known(r, LTEA_RE_PDCCH, res, CCE_RES, points, power))
            return;
    }
    if (power < LEAST_POWER)
        return;
    const ltea_qam_fit fit = ltea_blind_fit(&s, 2, sqrtf(power));
    if (!ltea_blind_holds(&s, &fit) || fit.amplitude * fit.amplitude < LEAST_POWER)
        return;
    ltea_blind_estimate(&s, &fit, points);
    send(r, LTEA_RE_PDCCH, res, CCE_RES, points);
    if (r->sink) {
        ltea_blind_decide(&s, &fit, points);
        ltea_report_symbols(r, LTEA_RE_PDCCH, s.symbols, fit.amplitude, points, s.sinr, CCE_RES);
    }
}

static void mark_unread(ltea_rebuilder *r)
{
    const int count = ltea_control_symbols(&r->cell, r->cfi) * ltea_subcarriers(&r->cell);
    for (int re = 0; re < count; re++)
        r->kinds[re] = r->kinds[re] == LTEA_RE_EMPTY ? LTEA_RE_UNREAD : r->kinds[re];
}

void ltea_rebuild_control(ltea_rebuilder *r)
{
    const ltea_rebuild_input *in = r->input;
    if (in->partial) { /* three symbols, which is the most that a cell of over 6 PRB has */
        r->cfi = ltea_nearest_cfi(&r->cell, in->tti, 3 - (ltea_control_symbols(&r->cell, 3) > 3));
        mark_unread(r);
        return;
    }
    r->cfi = in->cfi > 0 ? in->cfi : ltea_control_receive(r->control, &r->crs);
    if (!ltea_pcfich_generate(r->control, in->tti, r->cfi, spare_grids(r), NULL))
        return;
    ltea_cf points[PCFICH_REGS * REG_SIZE];
    take_points(r, r->control->pcfich, LENGTH(points), points);
    ltea_mark_res(r, r->control->pcfich, LENGTH(points), LTEA_RE_PCFICH);
    send_known(r, LTEA_RE_PCFICH, r->control->pcfich, LENGTH(points), points, 0);
    /* Before SIB1, a TDD subframe is taken to have no PHICH, as most have none. Where that is
     * wrong, no CCE fits. */
    const ltea_control_region *region = ltea_control_region_of(r->control, in->tti);
    for (int unit = 0; unit < region->phich_units; unit++)
        rebuild_phich(r, region->phich[unit], unit);
    bool decoded[MAX_CCES] = {0};
    generate_dcis(r, decoded);
    for (int cce = 0; cce < region->cces[r->cfi - 1]; cce++)
        rebuild_cce(r, region->pdcch[r->cfi - 1] + cce * CCE_RES, decoded[cce]);
    if (ltea_phich_factor(&r->given, in->tti) < 0)
        mark_unread(r);
}
