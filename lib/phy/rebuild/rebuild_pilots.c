/* The signals that need no decision: CRS, PSS and SSS. CRS also tell each PRB's noise. */
#include "rebuild/state.h"

#include <ltea/cell_signals.h>
#include <ltea/frame.h>

#include "grid/port_pilots.h"

/* Measures REs that hold `points` times a weight on each port. */
static void report_pilots(const ltea_rebuilder *r, ltea_re_kind kind, const ltea_cf *weights,
                          int first, int spacing, const ltea_cf *points, int count)
{
    ltea_cf symbols[2 * LTEA_MAX_PRB];
    float sinr[2 * LTEA_MAX_PRB];
    for (int i = 0, re = first; r->sink && i < count; i++, re += spacing) {
        ltea_cf sum = 0;
        float gain = 1e-30F;
        for (int antenna = 0; antenna < r->antennas; antenna++) {
            ltea_cf h = 0;
            for (int port = 0; port < r->cell.crs_ports; port++)
                h += weights[port] *
                     ltea_crs_gain(&r->crs, ltea_subcarriers(&r->cell), port, antenna, re);
            sum += conjf(h) * ltea_received(r, antenna, re);
            gain += power_of(h);
        }
        symbols[i] = sum / gain;
        sinr[i] = gain / (r->crs.noise_power + r->crs.error_power);
    }
    ltea_report_symbols(r, kind, symbols, 1, points, sinr, count);
}

/* Adds what one port's CRS in one symbol show to the sums of each PRB. Returns the noise's sum. */
static float add_crs(ltea_rebuilder *r, int port, int symbol, int offset)
{
    const int subcarriers = ltea_subcarriers(&r->cell);
    const int size = ltea_grid_size(&r->cell);
    const int first = symbol * subcarriers + offset;
    const float *w = r->crs.time_weights[symbol];
    ltea_cf points[2 * LTEA_MAX_PRB];
    float total = 0;
    for (int m = 0; m < 2 * r->cell.n_prb; m++) {
        const int re = first + CRS_SPACING * m;
        points[m] = r->ports[port * size + re];
        r->kinds[re] = LTEA_RE_CRS;
        for (int antenna = 0; antenna < r->antennas; antenna++) {
            const ltea_cf *p = r->crs.points + ((port * r->antennas + antenna) * subcarriers +
                                                offset + CRS_SPACING * m) *
                                                   LTEA_CRS_TIME_POINTS;
            const ltea_cf h = w[0] * p[0] + w[1] * p[1] + w[2] * p[2] + w[3] * p[3];
            const float noise = power_of(r->crs.grids[antenna * size + re] - h * points[m]);
            r->gain[m / 2] += power_of(h);
            r->noise[m / 2] += noise;
            total += noise;
        }
    }
    ltea_cf weights[LTEA_MAX_CRS_PORTS] = {0};
    weights[port] = 1;
    report_pilots(r, LTEA_RE_CRS, weights, first, CRS_SPACING, points, 2 * r->cell.n_prb);
    return total;
}

/* The estimate follows the noise on its own pilots, and misses by as much on other REs. */
static float noise_on_data(const ltea_rebuilder *r, float on_pilots)
{
    return fmaxf(on_pilots + 2 * r->crs.error_power, LEAST_NOISE_SHARE * r->crs.power);
}

/* Other cells use some PRBs and not others, so the noise is measured in each. */
static void rebuild_crs(ltea_rebuilder *r)
{
    const ltea_cell *cell = &r->cell;
    ltea_crs_generate(cell, r->input->tti, r->ports);
    memset(r->gain, 0, sizeof r->gain);
    memset(r->noise, 0, sizeof r->noise);
    float pilots = 0; /* in a PRB */
    float first_symbol = 0;
    for (int symbol = 0; symbol < r->crs_symbols; symbol++) {
        for (int port = 0; port < cell->crs_ports; port++) {
            const int offset = ltea_crs_offset(cell, port, symbol);
            if (offset < 0)
                continue;
            const float noise = add_crs(r, port, symbol, offset);
            first_symbol += symbol == 0 ? noise : 0;
            pilots += (float)(2 * r->antennas);
        }
    }
    r->control_noise = noise_on_data(
        r, first_symbol / (float)(min_int(cell->crs_ports, 2) * 2 * cell->n_prb * r->antennas));
    float below = r->noise[0];
    for (int prb = 0; prb < cell->n_prb; prb++) {
        const float own = r->noise[prb];
        const float above = r->noise[min_int(prb + 1, cell->n_prb - 1)];
        r->noise[prb] = noise_on_data(r, (below + 2 * own + above) / (4 * pilots));
        r->gain[prb] /= pilots;
        below = own;
    }
}

/* The standard leaves open how PSS and SSS lie on the ports, but for that both do so alike. Only
 * SSS is fitted, because a third of all cells have the same PSS. */
static void fit_sync_weights(ltea_rebuilder *r, int first, const ltea_cf *sss)
{
    enum { SWEEPS = 20 };
    const int ports = r->cell.crs_ports;
    ltea_cf gram[LTEA_MAX_CRS_PORTS][LTEA_MAX_CRS_PORTS] = {{0}};
    ltea_cf seen[LTEA_MAX_CRS_PORTS] = {0};
    for (int i = 0; i < r->antennas * LTEA_SYNC_LENGTH; i++) {
        const int antenna = i / LTEA_SYNC_LENGTH;
        const int k = i % LTEA_SYNC_LENGTH;
        ltea_cf h[LTEA_MAX_CRS_PORTS];
        for (int port = 0; port < ports; port++)
            h[port] = ltea_crs_gain(&r->crs, ltea_subcarriers(&r->cell), port, antenna, first + k);
        for (int port = 0; port < ports; port++) {
            seen[port] += conjf(h[port]) * ltea_received(r, antenna, first + k) * sss[k];
            for (int other = 0; other < ports; other++)
                gram[port][other] += conjf(h[port]) * h[other];
        }
    }
    /* Gauss-Seidel, which needs no care where the ports' channels are alike. */
    memset(r->sync_weights, 0, sizeof r->sync_weights);
    for (int step = 0; step < SWEEPS * ports; step++) {
        const int port = step % ports;
        ltea_cf rest = seen[port];
        for (int other = 0; other < ports; other++)
            rest -= other == port ? 0 : gram[port][other] * r->sync_weights[other];
        r->sync_weights[port] = rest / (crealf(gram[port][port]) + r->crs.noise_power);
    }
}

static void rebuild_sync(ltea_rebuilder *r, int symbol, bool secondary)
{
    const ltea_cell *cell = &r->cell;
    const int subcarriers = ltea_subcarriers(cell);
    const int first = symbol * subcarriers + (subcarriers - LTEA_SYNC_LENGTH) / 2;
    ltea_cf points[LTEA_SYNC_LENGTH];
    if (secondary) {
        float sss[LTEA_SYNC_LENGTH];
        ltea_sss(cell->cell_id, r->input->tti % 10 == 5, sss);
        for (int k = 0; k < LTEA_SYNC_LENGTH; k++)
            points[k] = sss[k];
        fit_sync_weights(r, first, points);
    } else {
        ltea_pss(cell->cell_id, points);
    }
    for (int port = 0; port < cell->crs_ports; port++) {
        for (int k = 0; k < LTEA_SYNC_LENGTH; k++)
            r->ports[port * ltea_grid_size(cell) + first + k] = r->sync_weights[port] * points[k];
    }
    memset(r->kinds + first, LTEA_RE_SYNC, LTEA_SYNC_LENGTH);
    report_pilots(r, LTEA_RE_SYNC, r->sync_weights, first, 1, points, LTEA_SYNC_LENGTH);
}

/* Their channel is not that of CRS, so they are marked and not rebuilt. */
static void mark_csi_rs(ltea_rebuilder *r)
{
    const ltea_cell *cell = &r->cell;
    for (int port = 0; ltea_csi_rs_present(cell, r->input->tti) && port < cell->csi_rs_ports;
         port++) {
        const ltea_port_pilots pilots = ltea_csi_rs_pair(cell, r->input->tti, port);
        for (int i = 0; i < 2 * cell->n_prb; i++)
            r->kinds[pilots.symbol[i % 2] * ltea_subcarriers(cell) + pilots.first +
                     i / 2 * pilots.spacing] = LTEA_RE_CSI_RS;
    }
}

void ltea_rebuild_pilots(ltea_rebuilder *r)
{
    const int sss = ltea_sss_symbol(&r->cell, r->input->tti);
    const int pss = ltea_pss_symbol(&r->cell, r->input->tti);
    rebuild_crs(r);
    if (sss >= 0)
        rebuild_sync(r, sss, true);
    if (pss >= 0)
        rebuild_sync(r, pss, false);
    mark_csi_rs(r);
}
