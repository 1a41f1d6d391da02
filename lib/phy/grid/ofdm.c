#include <ltea/ofdm.h>

#include "base/base.h"
#include "grid/fft.h"

#include <volk/volk.h>

enum { MAX_SIZE = 2048 };

struct ltea_ofdm {
    ltea_cf time[MAX_SIZE], bins[MAX_SIZE]; /* first, so that they are aligned for FFTW */
    ltea_cf half_shift[2 * MAX_SIZE];       /* exp(j pi n / size) for n = -size to size - 1 */
    ltea_cell cell;
    int size, advance;
    bool uplink; /* it is shifted by half a subcarrier, where the downlink leaves DC empty */
    fftwf_plan forward, inverse;
};

ltea_ofdm *ltea_ofdm_create(const ltea_cell *cell, ltea_direction direction, int advance,
                            ltea_error *error)
{
    if (!ltea_cell_check(cell, error) ||
        !ltea_check_range(error, "direction", direction, LTEA_DOWNLINK, LTEA_UPLINK))
        return NULL;
    const int shortest_cp = ltea_cp_samples(cell, 1);
    if (advance == LTEA_DEFAULT_ADVANCE)
        advance = min_int(4, shortest_cp / 4);
    const int size = ltea_fft_size(cell);
    if (!ltea_check_range(error, "advance", advance, 0, shortest_cp) ||
        !ltea_fft_prepare(size, error))
        return NULL;

    ltea_ofdm *ofdm = ltea_create(sizeof *ofdm, error);
    if (!ofdm)
        return NULL;
    ofdm->cell = *cell;
    ofdm->size = size;
    ofdm->advance = advance;
    ofdm->uplink = direction == LTEA_UPLINK;
    ofdm->forward = ltea_fft_plan(size, false);
    ofdm->inverse = ltea_fft_plan(size, true);
    for (int n = 0; ofdm->uplink && n < 2 * size; n++)
        ofdm->half_shift[n] = phasor((n - size) / (2.0 * size));
    return ofdm;
}

void ltea_ofdm_destroy(ltea_ofdm *ofdm)
{
    ltea_free(ofdm);
}

static void copy_scaled(const ltea_ofdm *ofdm, const ltea_cf *from, int count, ltea_cf *to)
{
    volk_32f_s32f_multiply_32f((float *)to, (const float *)from, 1 / sqrtf((float)ofdm->size),
                               2 * count);
}

void ltea_ofdm_modulate(ltea_ofdm *ofdm, const ltea_cf *grid, ltea_cf *samples)
{
    const int size = ofdm->size;
    const int half = ltea_subcarriers(&ofdm->cell) / 2;
    memset(ofdm->bins, 0, size * sizeof *ofdm->bins);
    for (int symbol = 0; symbol < ltea_symbols(&ofdm->cell); symbol++, grid += 2 * half) {
        const int cp = ltea_cp_samples(&ofdm->cell, symbol);
        copy_scaled(ofdm, grid, half, ofdm->bins + size - half);
        copy_scaled(ofdm, grid + half, half, ofdm->bins + !ofdm->uplink);
        fftwf_execute_dft(ofdm->inverse, ofdm->bins, ofdm->time);
        memcpy(samples, ofdm->time + size - cp, cp * sizeof *samples);
        memcpy(samples + cp, ofdm->time, size * sizeof *samples);
        if (ofdm->uplink)
            volk_32fc_x2_multiply_32fc(samples, samples, ofdm->half_shift + size - cp, cp + size);
        samples += cp + size;
    }
}

/* Takes samples n to n + count - 1 of a symbol, where 0 is the first after its prefix. */
static void take_samples(const ltea_ofdm *ofdm, const ltea_cf *symbol, int n, int count,
                         ltea_cf *to)
{
    if (ofdm->uplink)
        volk_32fc_x2_multiply_conjugate_32fc(to, symbol + n, ofdm->half_shift + ofdm->size + n,
                                             count);
    else
        memcpy(to, symbol + n, count * sizeof *to);
}

void ltea_ofdm_demodulate(ltea_ofdm *ofdm, const ltea_cf *samples, ltea_cf *grid)
{
    const int size = ofdm->size;
    const int half = ltea_subcarriers(&ofdm->cell) / 2;
    for (int symbol = 0; symbol < ltea_symbols(&ofdm->cell); symbol++, grid += 2 * half) {
        samples += ltea_cp_samples(&ofdm->cell, symbol);
        /* The samples from the prefix go last, where they came from, so no phase ramp arises. */
        take_samples(ofdm, samples, 0, size - ofdm->advance, ofdm->time);
        take_samples(ofdm, samples, -ofdm->advance, ofdm->advance,
                     ofdm->time + size - ofdm->advance);
        fftwf_execute_dft(ofdm->forward, ofdm->time, ofdm->bins);
        copy_scaled(ofdm, ofdm->bins + size - half, half, grid);
        copy_scaled(ofdm, ofdm->bins + !ofdm->uplink, half, grid + half);
        samples += size;
    }
}
