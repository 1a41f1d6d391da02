#include <ltea/broadcast.h>
#include <ltea/frame.h>
#include <ltea/qam.h>
#include <ltea/sequence.h>

#include "base/base.h"
#include "control/checked_word.h"
#include "control/pbch.h"
#include "grid/port_pilots.h"

enum { CENTRE_PRBS = 6, CENTRE = CENTRE_PRBS * LTEA_PRB_SUBCARRIERS, QUARTERS = 4, HYPOTHESES = 3 };

/* Where the fields of a MIB lie in its bits, TS 36.331 6.2.2. */
enum { BANDWIDTH_SHIFT = 21, DURATION_SHIFT = 20, NG_SHIFT = 18, FRAME_SHIFT = 10 };

/* In standard deviations. Other bits agree so well with the expected ones 3 times in 1e7. */
static const float CONFIRMED = 5;

/* TS 36.212 table 5.3.1.1-1, for 1, 2 and 4 ports. */
static const unsigned PORT_MASKS[HYPOTHESES] = {0, 0xFFFF, 0x5555};

struct ltea_pbch_decoder {
    ltea_cell cell;
    int antennas;
    int known;  /* the hypothesis that once held, or -1 */
    int count;  /* of the REs in a frame */
    int frames; /* that are stored */
    ltea_crs_estimator *estimators[HYPOTHESES];
    float llr[HYPOTHESES][QUARTERS][2 * MAX_PBCH_RES]; /* the newest first */
    ltea_cf centre[LTEA_MAX_ANTENNAS * LTEA_MAX_SYMBOLS * CENTRE];
};

/* PBCH leaves room for four ports, however many there are. */
int ltea_pbch_res(const ltea_cell *cell, ltea_re *res)
{
    const int subcarriers = ltea_subcarriers(cell);
    int count = 0;
    for (int symbol = ltea_symbols(cell) / 2; symbol < ltea_symbols(cell) / 2 + 4; symbol++) {
        const unsigned taken = ltea_crs_mask(cell, LTEA_MAX_CRS_PORTS, symbol);
        for (int k = (subcarriers - CENTRE) / 2; k < (subcarriers + CENTRE) / 2; k++) {
            if (!(taken >> k % LTEA_PRB_SUBCARRIERS & 1))
                res[count++] = (ltea_re)(symbol * subcarriers + k);
        }
    }
    return count;
}

static unsigned with_frame(unsigned mib, int frame)
{
    return (mib & ~(0xFFU << FRAME_SHIFT)) | (unsigned)(frame / QUARTERS) << FRAME_SHIFT;
}

void ltea_pbch_symbols(const ltea_cell *cell, unsigned mib, int frame, ltea_cf *symbols)
{
    uint8_t bits[LTEA_MIB_BITS];
    uint8_t *at = bits;
    put_field(&at, (int)with_frame(mib, frame), LTEA_MIB_BITS);
    ltea_re res[MAX_PBCH_RES];
    const int count = ltea_pbch_res(cell, res);
    uint8_t coded[MAX_CODED_BITS];
    ltea_word_encode(bits, LTEA_MIB_BITS, PORT_MASKS[cell->crs_ports / 2], 2 * QUARTERS * count,
                     coded);
    ltea_scramble(cell->cell_id, coded, 2 * QUARTERS * count, coded);
    ltea_qam_map(2, coded + frame % QUARTERS * 2 * count, count, symbols, NULL);
}

void ltea_pbch_map(const ltea_cell *cell, unsigned mib, int frame, ltea_cf *grids)
{
    ltea_cf symbols[MAX_PBCH_RES];
    ltea_re res[MAX_PBCH_RES];
    ltea_pbch_symbols(cell, mib, frame, symbols);
    ltea_sfbc_map(cell, PORTS_FSTD, symbols, res, ltea_pbch_res(cell, res), grids);
}

static unsigned mib_of(const ltea_cell *cell)
{
    int bandwidth = 0;
    while (ltea_bandwidth_prbs(bandwidth + 1) && ltea_bandwidth_prbs(bandwidth) != cell->n_prb)
        bandwidth++;
    return bandwidth << BANDWIDTH_SHIFT | cell->phich_extended << DURATION_SHIFT |
           cell->phich_ng << NG_SHIFT;
}

void ltea_broadcast_generate(const ltea_cell *cell, int tti, ltea_cf *grids)
{
    tti = ltea_wrap_tti(tti);
    const int subcarriers = ltea_subcarriers(cell);
    ltea_cf *centre = grids + (subcarriers - LTEA_SYNC_LENGTH) / 2;
    const int sss_symbol = ltea_sss_symbol(cell, tti);
    const int pss_symbol = ltea_pss_symbol(cell, tti);
    if (sss_symbol >= 0) {
        float sss[LTEA_SYNC_LENGTH];
        ltea_sss(cell->cell_id, tti % 10 == 5, sss);
        for (int k = 0; k < LTEA_SYNC_LENGTH; k++)
            centre[sss_symbol * subcarriers + k] = sss[k];
    }
    if (pss_symbol >= 0)
        ltea_pss(cell->cell_id, centre + pss_symbol * subcarriers);
    if (tti % 10 == 0)
        ltea_pbch_map(cell, mib_of(cell), tti / 10, grids);
}

ltea_pbch_decoder *ltea_pbch_decoder_create(const ltea_cell *cell, int antennas, ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_check_antennas(antennas, error))
        return NULL;
    ltea_pbch_decoder *d = ltea_create(sizeof *d, error);
    if (!d)
        return NULL;
    d->cell = *cell;
    d->antennas = antennas;
    d->known = -1;
    ltea_cell centre = ltea_cell_default();
    centre.n_prb = CENTRE_PRBS;
    centre.cell_id = cell->cell_id;
    centre.cp = cell->cp;
    for (int i = 0; i < HYPOTHESES; i++) {
        centre.crs_ports = 1 << i;
        d->estimators[i] = ltea_add_part(d, ltea_crs_estimator_create(&centre, antennas, error));
    }
    return ltea_finish(d);
}

void ltea_pbch_decoder_destroy(ltea_pbch_decoder *decoder)
{
    ltea_free(decoder);
}

/* Takes the newest frame as `quarter`, together with up to `frames` - 1 before it. */
static bool try_quarter(const ltea_pbch_decoder *d, int hypothesis, int quarter, int frames,
                        ltea_mib *mib)
{
    const int count = d->count;
    float llr[MAX_CODED_BITS] = {0};
    for (int age = 0; age < min_int(frames, quarter + 1); age++)
        memcpy(llr + (quarter - age) * 2 * count, d->llr[hypothesis][age],
               2 * sizeof(float) * count);
    ltea_descramble(d->cell.cell_id, llr, 2 * QUARTERS * count, llr);
    uint8_t bits[LTEA_MIB_BITS];
    /* While the ports are open, a list would give the right word's neighbours a try at each mask.
     */
    if (!(ltea_word_decode(llr, 2 * QUARTERS * count, LTEA_MIB_BITS, PORT_MASKS[hypothesis],
                           d->known >= 0, bits) > 0))
        return false;
    const uint8_t *at = bits;
    const unsigned all = take_field(&at, LTEA_MIB_BITS);
    const int n_prb = ltea_bandwidth_prbs((int)(all >> BANDWIDTH_SHIFT));
    if (n_prb == 0)
        return false;
    *mib = (ltea_mib){n_prb,
                      1 << hypothesis,
                      all >> DURATION_SHIFT & 1,
                      (int)(all >> NG_SHIFT & 3),
                      QUARTERS * (int)(all >> FRAME_SHIFT & 0xFF) + quarter,
                      all};
    return true;
}

bool ltea_pbch_decode(ltea_pbch_decoder *d, const ltea_cf *grids, ltea_mib *mib)
{
    const int subcarriers = ltea_subcarriers(&d->cell);
    for (int row = 0; row < d->antennas * ltea_symbols(&d->cell); row++)
        memcpy(d->centre + row * CENTRE, grids + row * subcarriers + (subcarriers - CENTRE) / 2,
               CENTRE * sizeof *grids);
    d->frames = min_int(d->frames + 1, QUARTERS);
    const int first = max_int(d->known, 0);
    const int end = d->known < 0 ? HYPOTHESES : d->known + 1;
    for (int i = first; i < end; i++) {
        const ltea_crs_channel *channel = ltea_crs_estimate(d->estimators[i], 0, d->centre);
        ltea_re res[MAX_PBCH_RES];
        d->count = ltea_pbch_res(channel->cell, res);
        memmove(d->llr[i][1], d->llr[i][0], sizeof d->llr[i] - sizeof d->llr[i][0]);
        ltea_sfbc_llrs(channel, res, d->count, d->llr[i][0]);
    }
    for (int combined = 0; combined <= (d->frames > 1); combined++) {
        for (int i = first * QUARTERS; i < end * QUARTERS; i++) {
            if (i % QUARTERS >= combined &&
                try_quarter(d, i / QUARTERS, i % QUARTERS, combined ? d->frames : 1, mib)) {
                d->known = i / QUARTERS;
                return true;
            }
        }
    }
    return false;
}

/* Whether the newest frame's LLRs agree with the symbols of `mib`. */
static bool agrees(const ltea_pbch_decoder *d, const ltea_mib *mib)
{
    ltea_cell cell = d->cell;
    cell.crs_ports = mib->crs_ports;
    ltea_cf symbols[MAX_PBCH_RES];
    ltea_pbch_symbols(&cell, mib->bits, mib->frame, symbols);
    const float *llr = d->llr[d->known][0];
    double sum = 0;
    double squares = 0;
    for (int i = 0; i < d->count; i++, llr += 2) {
        sum -= M_SQRT2 * (crealf(symbols[i]) * llr[0] + cimagf(symbols[i]) * llr[1]);
        squares += llr[0] * llr[0] + llr[1] * llr[1];
    }
    return sum > CONFIRMED * sqrt(squares);
}

bool ltea_pbch_decode_expected(ltea_pbch_decoder *d, const ltea_cf *grids, const ltea_mib *earlier,
                               int frame, ltea_mib *mib)
{
    d->known = earlier->crs_ports / 2;
    if (ltea_pbch_decode(d, grids, mib))
        return true;
    *mib = *earlier;
    mib->frame = frame;
    mib->bits = with_frame(earlier->bits, frame);
    return agrees(d, mib);
}
