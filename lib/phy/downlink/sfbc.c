#include "downlink/sfbc.h"

#include <ltea/qam.h>

#include "base/base.h"
#include "grid/numerology.h"

bool ltea_check_crs_channel(const ltea_cell *cell, const ltea_crs_channel *channel,
                            ltea_error *error)
{
    if (!channel)
        return ltea_fail(error, "there is no CRS channel");
    return ltea_check_same_cell(cell, channel->cell, "the CRS channel", error) &&
           ltea_check_antennas(channel->antennas, error);
}

static int first_port(const ltea_cell *cell, ltea_port_pair pair, int symbol)
{
    return cell->crs_ports < 4 ? 0 : pair == PORTS_FSTD ? symbol / 2 % 2 : (int)pair;
}

void ltea_sfbc_map(const ltea_cell *cell, ltea_port_pair pair, const ltea_cf *symbols,
                   const ltea_re *res, int count, ltea_cf *grids)
{
    const int size = ltea_grid_size(cell);
    for (int i = 0; cell->crs_ports == 1 && i < count; i++)
        grids[res[i]] += symbols[i];
    for (int i = 0; cell->crs_ports > 1 && i + 1 < count; i += 2) {
        ltea_cf *first = grids + first_port(cell, pair, i) * size;
        ltea_cf *second = first + cell->crs_ports / 2 * size;
        const ltea_cf a = symbols[i] * (float)M_SQRT1_2;
        const ltea_cf b = symbols[i + 1] * (float)M_SQRT1_2;
        first[res[i]] += a;
        first[res[i + 1]] += b;
        second[res[i]] -= conjf(b);
        second[res[i + 1]] += conjf(a);
    }
}

static void finish(ltea_cf sum, float gain, float disturbance, ltea_cf *symbol, float *sinr)
{
    const bool usable = gain > 1e-30F && gain < 1e30F && power_of(sum / gain) < 1e12F;
    *symbol = usable ? sum / gain : 0;
    *sinr = usable ? fminf(gain / disturbance, 1e6F) : 0;
}

void ltea_sfbc_detect(const ltea_crs_channel *c, ltea_port_pair pair, const ltea_re *res, int count,
                      ltea_cf *symbols, float *sinr)
{
    const int size = ltea_grid_size(c->cell);
    const int subcarriers = ltea_subcarriers(c->cell);
    const float noise = c->noise_power + c->error_power;
    for (int i = 0; c->cell->crs_ports == 1 && i < count; i++) {
        ltea_cf sum = 0;
        float gain = 0;
        for (int antenna = 0; antenna < c->antennas; antenna++) {
            const ltea_cf h = ltea_crs_gain(c, subcarriers, 0, antenna, res[i]);
            sum += conjf(h) * c->grids[antenna * size + res[i]];
            gain += power_of(h);
        }
        finish(sum, gain, noise, &symbols[i], &sinr[i]);
    }
    for (int i = 0; c->cell->crs_ports > 1 && i + 1 < count; i += 2) {
        const int port = first_port(c->cell, pair, i);
        ltea_cf sum[2] = {0};
        float gain[2] = {0};
        ltea_cf cross = 0;
        for (int antenna = 0; antenna < c->antennas; antenna++) {
            ltea_cf h[2][2]; /* by port and RE */
            for (int n = 0; n < 4; n++)
                h[n / 2][n % 2] =
                    (float)M_SQRT1_2 * ltea_crs_gain(c, subcarriers,
                                                     port + n / 2 * c->cell->crs_ports / 2, antenna,
                                                     res[i + n % 2]);
            const ltea_cf y[] = {c->grids[antenna * size + res[i]],
                                 c->grids[antenna * size + res[i + 1]]};
            sum[0] += conjf(h[0][0]) * y[0] + h[1][1] * conjf(y[1]);
            sum[1] += conjf(h[0][1]) * y[1] - h[1][0] * conjf(y[0]);
            gain[0] += power_of(h[0][0]) + power_of(h[1][1]);
            gain[1] += power_of(h[0][1]) + power_of(h[1][0]);
            cross += h[1][1] * conjf(h[0][1]) - conjf(h[0][0]) * h[1][0];
        }
        /* Where the two REs' channels differ, each symbol leaks into the other. */
        const ltea_cf leak[] = {cross / (gain[1] + noise), cross / (gain[0] + noise)};
        const ltea_cf clean[] = {sum[0] - leak[0] * conjf(sum[1]),
                                 sum[1] - leak[1] * conjf(sum[0])};
        for (int n = 0; n < 2; n++)
            finish(clean[n], gain[n] - crealf(leak[n] * conjf(cross)), noise, &symbols[i + n],
                   &sinr[i + n]);
    }
}

void ltea_sfbc_llrs(const ltea_crs_channel *channel, const ltea_re *res, int count, float *llr)
{
    enum { CHUNK = 64 };
    for (int first = 0; first < count; first += CHUNK) {
        ltea_cf symbols[CHUNK];
        float sinr[CHUNK];
        const int length = min_int(CHUNK, count - first);
        ltea_sfbc_detect(channel, PORTS_FSTD, res + first, length, symbols, sinr);
        ltea_qam_demap(2, symbols, sinr, length, llr + 2 * first, NULL);
    }
}
