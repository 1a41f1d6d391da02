#include <ltea/pucch_scheme.h>

#include "base/base.h"

#include <stdio.h>

#define AT(symbol) (1U << (symbol))

/* A CQI structure has no OCCs. */
static const struct {
    const char *name;
    int symbols;
    unsigned pilots;
    const char *pilot_cover, *data_cover;
} PRESETS[] = {
    {"ack18", 7, AT(2) | AT(3) | AT(4), "dft", "walsh"},
    {"ack12", 6, AT(2) | AT(3), "dft", "walsh"},
    {"ack18_extended", 6, AT(2) | AT(3) | AT(4), "dft", "dft"},
    {"cqi_spaced", 7, AT(2) | AT(4), NULL, NULL},
    {"cqi_spaced_2", 7, AT(2) | AT(5), NULL, NULL},
    {"cqi_spaced_3", 7, AT(1) | AT(5), NULL, NULL},
    {"cqi_two_pilots", 6, AT(1) | AT(4), NULL, NULL},
    {"cqi_one_pilot", 6, AT(2), NULL, NULL},
    {"cqi_one_pilot_3", 6, AT(3), NULL, NULL},
};

bool ltea_pucch_scheme_preset(const char *name, ltea_pucch_scheme *scheme, ltea_error *error)
{
    for (int i = 0; i < LENGTH(PRESETS); i++) {
        if (strcmp(name, PRESETS[i].name) != 0)
            continue;
        const int pilots = count_bits(PRESETS[i].pilots);
        ltea_pucch_structure *s = PRESETS[i].pilot_cover ? &scheme->ack : &scheme->cqi;
        *s = (ltea_pucch_structure){.symbols = PRESETS[i].symbols, .pilots = PRESETS[i].pilots};
        return s == &scheme->cqi ||
               (ltea_pucch_occ(PRESETS[i].pilot_cover, pilots, s->pilot_cover, error) &&
                ltea_pucch_occ(PRESETS[i].data_cover, s->symbols - pilots, s->data_cover, error));
    }
    char names[160] = "lte";
    for (int i = 0; i < LENGTH(PRESETS); i++) {
        const size_t used = strlen(names);
        (void)snprintf(names + used, sizeof names - used, ", %s", PRESETS[i].name);
    }
    return strcmp(name, "lte") == 0 ||
           ltea_fail(error, "the PUCCH preset is '%.40s'; it must be one of %s", name, names);
}

bool ltea_pucch_occ(const char *name, int length, ltea_cf occ[LTEA_SLOT_SYMBOLS][LTEA_SLOT_SYMBOLS],
                    ltea_error *error)
{
    const bool walsh = strcmp(name, "walsh") == 0;
    if (!ltea_check_range(error, "a cover's length", length, 1, LTEA_SLOT_SYMBOLS - 1))
        return false;
    if (walsh ? count_bits(length) != 1 : strcmp(name, "dft") != 0)
        return ltea_fail(error,
                         "a cover of length %d is '%.40s'; it must be dft, or for a length of 1, 2 "
                         "or 4 walsh",
                         length, name);
    for (int row = 0; row < length; row++) {
        for (int i = 0; i < length; i++)
            occ[row][i] = walsh ? (float)(1 - 2 * __builtin_parity(row & i))
                                : phasor((double)(row * i % length) / length);
    }
    return true;
}

bool ltea_pucch_zadoff_chu(int root, ltea_cf base[LTEA_PRB_SUBCARRIERS], ltea_error *error)
{
    if (root < 1 || root >= LTEA_PRB_SUBCARRIERS || root % 2 == 0 || root % 3 == 0)
        return ltea_fail(error, "root is %d; it must be 1, 5, 7 or 11", root);
    for (int n = 0; n < LTEA_PRB_SUBCARRIERS; n++)
        base[n] = phasor(-root * n * n / (2.0 * LTEA_PRB_SUBCARRIERS));
    return true;
}

static bool is_unit(ltea_cf value)
{
    return fabsf(power_of(value) - 1) < 4e-3F;
}

static bool check_occ(const char *name, const ltea_cf (*occ)[LTEA_SLOT_SYMBOLS], int length,
                      ltea_error *error)
{
    for (int row = 0; row < length; row++) {
        for (int other = 0; other <= row; other++) {
            ltea_cf product = 0;
            for (int i = 0; i < length; i++) {
                if (!is_unit(occ[row][i]))
                    return ltea_fail(error, "row %d of %s has an entry whose magnitude is not 1",
                                     row + 1, name);
                product += occ[row][i] * conjf(occ[other][i]);
            }
            if (other < row && cabsf(product) > 2e-3F * (float)length)
                return ltea_fail(error, "row %d of %s is not orthogonal to row %d", row + 1, name,
                                 other + 1);
        }
    }
    return true;
}

static bool check_structure(const char *kind, const ltea_pucch_structure *s, int slot_symbols,
                            ltea_error *error)
{
    if (s->symbols < 2 || s->symbols > slot_symbols)
        return ltea_fail(error,
                         "the %s structure has %d symbols; with this prefix it must have 2 to %d",
                         kind, s->symbols, slot_symbols);
    if (s->pilots == 0 || s->pilots >= AT(s->symbols) - 1)
        return ltea_fail(error, "the %s structure must have pilots and data among its %d symbols",
                         kind, s->symbols);
    return true;
}

static bool check_ack(const ltea_pucch_structure *s, int slot_symbols, bool shortened,
                      ltea_error *error)
{
    if (!check_structure("ACK", s, slot_symbols, error))
        return false;
    const int pilots = count_bits(s->pilots);
    const int data = s->symbols - pilots;
    if (shortened && s->symbols == slot_symbols &&
        (s->pilots & AT(s->symbols - 1) || data <= pilots))
        return ltea_fail(error, "with shortened_subframes, the ACK structure must leave the last "
                                "symbol free, or end in data and have more data than pilots");
    return check_occ("pilot_cover", s->pilot_cover, pilots, error) &&
           check_occ("data_cover", s->data_cover, data, error);
}

static bool check_base(const ltea_cf *base, ltea_error *error)
{
    bool given = false;
    for (int n = 0; n < LTEA_PRB_SUBCARRIERS; n++)
        given = given || base[n] != 0;
    for (int lag = 0; given && lag < LTEA_PRB_SUBCARRIERS; lag++) {
        ltea_cf sum = 0;
        for (int n = 0; n < LTEA_PRB_SUBCARRIERS; n++) {
            if (!is_unit(base[n]))
                return ltea_fail(error, "base needs a constant amplitude of 1, and entry %d has %g",
                                 n + 1, cabsf(base[n]));
            sum += base[(n + lag) % LTEA_PRB_SUBCARRIERS] * conjf(base[n]) /
                   (float)LTEA_PRB_SUBCARRIERS;
        }
        if (lag > 0 && cabsf(sum) > 2e-3F)
            return ltea_fail(error, "base needs zero autocorrelation, and has %.3f at a lag of %d",
                             cabsf(sum), lag);
    }
    return true;
}

bool ltea_pucch_scheme_check(const ltea_pucch_scheme *scheme, int slot_symbols, bool shortened,
                             ltea_error *error)
{
    if (scheme->shifts < 0 || (scheme->shifts > 0 && LTEA_PRB_SUBCARRIERS % scheme->shifts != 0))
        return ltea_fail(error, "shifts is %d; it must be 1, 2, 3, 4, 6 or 12", scheme->shifts);
    return ltea_check_range(error, "hopping", scheme->hopping, 0, LTEA_SHIFT_FIXED) &&
           (!scheme->ack.symbols || check_ack(&scheme->ack, slot_symbols, shortened, error)) &&
           (!scheme->cqi.symbols || check_structure("CQI", &scheme->cqi, slot_symbols, error)) &&
           check_base(scheme->base, error);
}
