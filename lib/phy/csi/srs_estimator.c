/* Sorts the UEs' antenna ports by comb and band, and gathers what the fit of each comb gives. */
#include "base/base.h"
#include "csi/srs_adaptation.h"
#include "csi/srs_channel.h"
#include "csi/srs_fit.h"
#include "simd/kernels.h"

enum { PORTS = LTEA_MAX_UPLINK_LAYERS };

/* Noise passes for a path at one delay this often. The search tries some tens of delays. */
static const double FALSE_PEAK = 1e-5;
static const float LARGEST_POWER = 1e24F; /* of an RE; the sums of greater ones overflow */
static const double HIGHEST_SNR = 1e6;

typedef struct {
    const ltea_srs_config *config;
    ltea_srs_band band;
    ltea_srs_port ports[PORTS];
    ltea_noise_sample noise; /* of its combs together; without dimensions until one is fitted */
    bool fitted[SRS_COMBS];
} user_state;

struct ltea_srs_estimator {
    ltea_cell cell;
    ltea_srs_common common;
    int antennas;
    ltea_cf symbol[LTEA_MAX_ANTENNAS][MAX_BAND];
    ltea_srs_comb comb;
    int count;
    user_state users[LTEA_MAX_SRS_UES];
};

ltea_srs_estimator *ltea_srs_estimator_create(const ltea_cell *cell, const ltea_srs_common *common,
                                              int antennas, ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_srs_check(cell, common, NULL, error) ||
        !ltea_check_antennas(antennas, error))
        return NULL;
    ltea_srs_estimator *e = ltea_create(sizeof *e, error);
    if (!e)
        return NULL;
    e->cell = *cell;
    e->common = *common;
    e->antennas = antennas;
    return e;
}

void ltea_srs_estimator_destroy(ltea_srs_estimator *estimator)
{
    ltea_free(estimator);
}

void ltea_srs_estimator_set_common(ltea_srs_estimator *estimator, const ltea_srs_common *common)
{
    estimator->common = *common;
}

/* The cyclic shifts that a UE has on one comb of a band, as bits. */
static unsigned shifts_on(const user_state *user, int comb, ltea_srs_band band)
{
    if (user->band.first >= band.first + band.count ||
        band.first >= user->band.first + user->band.count)
        return 0;
    unsigned shifts = 0;
    for (int port = 0; port < user->config->ports; port++) {
        if (ltea_srs_port_comb(user->config, port) == comb)
            shifts |= 1U << ltea_srs_port_shift(user->config, port);
    }
    return shifts;
}

static bool check_pair(const user_state *users, int a, int b, ltea_error *error)
{
    const ltea_srs_band band = users[a].band;
    for (int comb = 0; comb < SRS_COMBS; comb++) {
        const unsigned own = shifts_on(users + a, comb, band);
        const unsigned other = own ? shifts_on(users + b, comb, band) : 0;
        if (other && (users[b].band.first != band.first || users[b].band.count != band.count))
            return ltea_fail(error, "UEs %d and %d share comb %d on PRBs that only partly match", a,
                             b, comb);
        if (own & other)
            return ltea_fail(error, "UEs %d and %d both have cyclic shift %d of comb %d", a, b,
                             __builtin_ctz(own & other), comb);
    }
    return true;
}

static void take_values(ltea_srs_estimator *e, int tti, ltea_srs_band band, bool other_is_empty)
{
    ltea_srs_comb *comb = &e->comb;
    const int length = band.count * SRS_PER_PRB;
    ltea_cf base[LTEA_MAX_PRB * SRS_PER_PRB];
    ltea_srs_base_sequence(&e->cell, tti, band.count, base);
    float other = 0;
    for (int antenna = 0; antenna < e->antennas; antenna++) {
        const ltea_cf *re = e->symbol[antenna] + band.first * LTEA_PRB_SUBCARRIERS;
        for (int n = 0; n < length; n++) {
            comb->values[antenna][n] = re[SRS_COMBS * n + comb->comb] * conjf(base[n]);
            other += power_of(re[SRS_COMBS * n + 1 - comb->comb]);
        }
    }
    comb->antennas = e->antennas;
    comb->windows = band.count / WINDOW_PRBS;
    comb->empty = (ltea_noise_sample){other, other_is_empty ? (float)(e->antennas * length) : 0};
}

static void fit_comb(ltea_srs_estimator *e, int tti, int comb, ltea_srs_band band)
{
    bool other_is_empty = true;
    e->comb.comb = comb;
    e->comb.count = 0;
    for (user_state *user = e->users; user < e->users + e->count; user++) {
        other_is_empty &= !shifts_on(user, 1 - comb, band);
        for (int port = 0; shifts_on(user, comb, band) && port < user->config->ports; port++) {
            if (ltea_srs_port_comb(user->config, port) != comb)
                continue;
            user->ports[port].user = (int)(user - e->users);
            user->ports[port].shift = ltea_srs_port_shift(user->config, port);
            e->comb.ports[e->comb.count++] = user->ports + port;
        }
    }
    take_values(e, tti, band, other_is_empty);
    const ltea_noise_sample noise = ltea_srs_fit(&e->comb);
    for (user_state *user = e->users; user < e->users + e->count; user++) {
        if (shifts_on(user, comb, band)) {
            user->fitted[comb] = true;
            user->noise.energy += noise.energy;
            user->noise.dimensions += noise.dimensions;
        }
    }
}

/* Each port sent its share of the power, which the precoders take off again. The errors of
 * the gains are taken off too, or they would pass for further layers. */
static void write_grams(const user_state *user, int antennas, double noise_power,
                        ltea_sounding *sounding)
{
    const int ports = user->config->ports;
    if (sounding->ports != ports)
        memset(sounding->sounded, 0, sizeof sounding->sounded);
    sounding->ports = ports;
    for (int prb = 0; prb < user->band.count; prb++) {
        sounding->sounded[user->band.first + prb] = true;
        for (int i = 0; i < ports * ports; i++) {
            double complex sum =
                i / ports == i % ports ? -(double)antennas * user->ports[i % ports].error_power : 0;
            for (int antenna = 0; antenna < antennas; antenna++)
                sum += conj(user->ports[i / ports].gain[antenna][prb]) *
                       user->ports[i % ports].gain[antenna][prb];
            sounding->gram[user->band.first + prb][i] = (ltea_cf)(sum * (ports / noise_power));
        }
    }
}

static void update(const user_state *user, int antennas, ltea_sounding *sounding)
{
    const int ports = user->config->ports;
    const int prbs = user->band.count;
    const int peak_dimensions = ports * antennas * prbs / WINDOW_PRBS;
    ltea_noise_sample peak = {0, (float)peak_dimensions};
    double complex slope = 0;
    double power = 0;
    for (const ltea_srs_port *port = user->ports; port < user->ports + ports; port++) {
        peak.energy += port->peak_energy;
        slope += port->slope;
        power -= port->error_power;
        for (int i = 0; i < antennas * prbs; i++)
            power += (double)power_of(port->gain[i / prbs][i % prbs]) / (antennas * prbs);
    }
    sounding->noise_power = user->noise.energy / user->noise.dimensions;
    sounding->present = power > 0 && ltea_srs_stands_out(user->noise, peak, FALSE_PEAK);
    if (!sounding->present)
        return;
    sounding->power = (float)power;
    sounding->delay = (float)(-carg(slope) / (2 * M_PI * SRS_COMBS * 15e3));
    sounding->ranks = min_int(ports, antennas);
    write_grams(user, antennas, fmax(sounding->noise_power, power / HIGHEST_SNR), sounding);
    ltea_srs_rate_precoders(sounding);
}

bool ltea_srs_estimate(ltea_srs_estimator *e, int tti, const ltea_cf *grids,
                       const ltea_srs_config *configs, int count, ltea_sounding *const *soundings,
                       ltea_error *error)
{
    if (!ltea_check_range(error, "the number of UEs", count, 0, LTEA_MAX_SRS_UES))
        return false;
    e->count = count;
    for (int i = 0; i < count; i++) {
        user_state *user = e->users + i;
        if (!ltea_srs_check_due(&e->cell, &e->common, configs + i, tti, error))
            return false;
        user->config = configs + i;
        user->band = ltea_srs_ue_band(&e->cell, &e->common, configs + i, tti);
        user->noise = (ltea_noise_sample){0};
        user->fitted[0] = user->fitted[1] = false;
        for (int other = 0; other < i; other++) {
            if (!check_pair(e->users, other, i, error))
                return false;
        }
    }
    const int width = ltea_subcarriers(&e->cell);
    for (int antenna = 0; count > 0 && antenna < e->antennas; antenna++) {
        int replaced = 0;
        ltea_kernels()->keep_below(grids + (antenna + 1) * ltea_grid_size(&e->cell) - width,
                                   LARGEST_POWER, width, e->symbol[antenna], &replaced);
    }
    for (int i = 0; i < count; i++) {
        const user_state *user = e->users + i;
        for (int comb = 0; comb < SRS_COMBS; comb++) {
            if (!user->fitted[comb] && shifts_on(user, comb, user->band))
                fit_comb(e, tti, comb, user->band);
        }
        update(user, e->antennas, soundings[i]);
    }
    return true;
}

void ltea_srs_channel_of(const ltea_srs_estimator *e, int user, const ltea_sounding *sounding,
                         ltea_srs_channel *channel)
{
    const user_state *u = e->users + user;
    const double noise_power = fmax(sounding->noise_power, sounding->power / HIGHEST_SNR);
    const float scale = (float)sqrt(sounding->ports / noise_power);
    channel->ports = sounding->ports;
    for (int i = 0; i < channel->ports * e->antennas; i++) {
        const ltea_cf *gains = u->ports[i / e->antennas].gain[i % e->antennas];
        for (int n = 0; n < LTEA_SRS_PROBES; n++)
            channel->gain[i / e->antennas][i % e->antennas][n] =
                scale * gains[(2 * n + 1) * u->band.count / (2 * LTEA_SRS_PROBES)];
    }
}
