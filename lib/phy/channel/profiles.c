/* Delay profiles, and the names by which users choose them. */
#include "channel/models.h"

#include "base/base.h"

#include <ctype.h>
#include <strings.h>

/* TS 36.101 tables B.2.1-2 to -4. */
static const struct {
    const char *name;
    ltea_taps taps;
} NAMED[] = {
    [LTEA_PROFILE_AWGN] = {"awgn", {.count = 1}},
    [LTEA_PROFILE_FLAT] = {"flat", {.count = 1}},
    [LTEA_PROFILE_EPA] =
        {"EPA", {7, {0, 30, 70, 90, 110, 190, 410}, {0, -1, -2, -3, -8, -17.2, -20.8}, false}},
    [LTEA_PROFILE_EVA] = {"EVA",
                          {9,
                           {0, 30, 150, 310, 370, 710, 1090, 1730, 2510},
                           {0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9},
                           false}},
    [LTEA_PROFILE_ETU] = {"ETU",
                          {9,
                           {0, 50, 120, 200, 230, 500, 1600, 2300, 5000},
                           {-1, -1, -1, 0, 0, 0, -3, -5, -7},
                           false}},
};

/* TDL-A to TDL-E of TR 38.901 tables 7.7.2-1 to -5, with delays for an RMS spread of 1. */
/* clang-format off */
static const ltea_taps TDL[] = {
    {23,
     {0, 0.3819, 0.4025, 0.5868, 0.4610, 0.5375, 0.6708, 0.5750, 0.7618, 1.5375, 1.8978, 2.2242,
      2.1718, 2.4942, 2.5119, 3.0582, 4.0810, 4.4579, 4.5695, 4.7966, 5.0066, 5.3043, 9.6586},
     {-13.4, 0, -2.2, -4, -6, -8.2, -9.9, -10.5, -7.5, -15.9, -6.6, -16.7,
      -12.4, -15.2, -10.8, -11.3, -12.7, -16.2, -18.3, -18.9, -16.6, -19.9, -29.7},
     false},
    {23,
     {0, 0.1072, 0.2155, 0.2095, 0.2870, 0.2986, 0.3752, 0.5055, 0.3681, 0.3697, 0.5700, 0.5283,
      1.1021, 1.2756, 1.5474, 1.7842, 2.0169, 2.8294, 3.0219, 3.6187, 4.1067, 4.2790, 4.7834},
     {0, -2.2, -4, -3.2, -9.8, -1.2, -3.4, -5.2, -7.6, -3, -8.9, -9,
      -4.8, -5.7, -7.5, -1.9, -7.6, -12.2, -9.8, -11.4, -14.9, -9.2, -11.3},
     false},
    {24,
     {0, 0.2099, 0.2219, 0.2329, 0.2176, 0.6366, 0.6448, 0.6560, 0.6584, 0.7935, 0.8213, 0.9336,
      1.2285, 1.3083, 2.1704, 2.7105, 4.2589, 4.6003, 5.4902, 5.6077, 6.3065, 6.6374, 7.0427,
      8.6523},
     {-4.4, -1.2, -3.5, -5.2, -2.5, 0, -2.2, -3.9, -7.4, -7.1, -10.7, -11.1,
      -5.1, -6.8, -8.7, -13.2, -13.9, -13.9, -15.8, -17.1, -16, -15.7, -21.6, -22.8},
     false},
    {14,
     {0, 0, 0.035, 0.612, 1.363, 1.405, 1.804, 2.596, 1.775, 4.042, 7.937, 9.424, 9.708, 12.525},
     {-0.2, -13.5, -18.8, -21, -22.8, -17.9, -20.1, -21.9, -22.9, -27.8, -23.6, -24.8, -30, -27.7},
     true},
    {15,
     {0, 0, 0.5133, 0.5440, 0.5630, 0.5440, 0.7112, 1.9092, 1.9293, 1.9589, 2.6426, 3.7136, 5.4524,
      12.0034, 20.6519},
     {-0.03, -22.03, -15.8, -18.1, -19.8, -22.9, -22.4, -18.6, -20.8, -22.6, -22.3, -25.6, -20.2,
      -29.8, -29.2},
     true},
};
/* clang-format on */

const ltea_taps *ltea_taps_of(const ltea_fading_config *config)
{
    return config->profile == LTEA_PROFILE_TAPS ? &config->taps : &NAMED[config->profile].taps;
}

bool ltea_taps_check(const ltea_taps *taps, ltea_error *error)
{
    bool good = ltea_check_range(error, "the number of taps", taps->count, 1, LTEA_MAX_TAPS);
    for (int i = 0; good && i < taps->count; i++)
        good = ltea_check_range(error, "a tap's delay in ns", taps->delay_ns[i], 0, MAX_DELAY_NS) &&
               ltea_check_range(error, "a tap's power in dB", taps->power_db[i], -100, 100);
    return good;
}

/* These two move `text` past what they find, and past any spaces before it. */
static bool take_word(const char **text, const char *word)
{
    const char *at = *text + strspn(*text, " ");
    const bool found = strncasecmp(at, word, strlen(word)) == 0;
    *text = found ? at + strlen(word) : *text;
    return found;
}

/* Not strtod, whose decimal sign depends on the locale. */
static bool take_number(const char **text, double *value)
{
    const char *at = *text + strspn(*text, " ");
    double place = 1;
    int digits = 0;
    for (*value = 0; isdigit((unsigned char)*at); digits++)
        *value = *value * 10 + (*at++ - '0');
    for (at += *at == '.'; isdigit((unsigned char)*at); digits++)
        *value += (place /= 10) * (*at++ - '0');
    *text = digits ? at : *text;
    return digits > 0;
}

/* Such as -C300-, up to the Doppler. */
static bool take_tdl(const char **text, ltea_taps *taps)
{
    double spread_ns = 0;
    take_word(text, "-");
    const int letter = toupper((unsigned char)**text) - 'A';
    if (letter < 0 || letter >= LENGTH(TDL))
        return false;
    ++*text;
    if (!take_number(text, &spread_ns))
        return false;
    *taps = TDL[letter];
    for (int i = 0; i < taps->count; i++)
        taps->delay_ns[i] *= spread_ns;
    return take_word(text, "-");
}

/* Pairs such as 500:-3, up to the @ before the Doppler. Those beyond the last place are counted. */
static bool take_taps(const char **text, ltea_taps *taps)
{
    *taps = (ltea_taps){0};
    for (double delay = 0, power = 0; take_number(text, &delay); taps->count++) {
        if (!take_word(text, ":"))
            return false;
        const bool negative = take_word(text, "-");
        if (!take_number(text, &power))
            return false;
        taps->delay_ns[min_int(taps->count, LTEA_MAX_TAPS - 1)] = delay;
        taps->power_db[min_int(taps->count, LTEA_MAX_TAPS - 1)] = negative ? -power : power;
    }
    return take_word(text, "@");
}

static bool take_profile(const char **text, ltea_fading_config *config)
{
    for (int i = 0; i < LENGTH(NAMED); i++) {
        config->profile = i;
        if (take_word(text, NAMED[i].name))
            return true;
    }
    config->profile = LTEA_PROFILE_TAPS;
    return take_word(text, "TDL") ? take_tdl(text, &config->taps)
                                  : take_word(text, "taps") && take_taps(text, &config->taps);
}

bool ltea_fading_parse(const char *model, ltea_fading_config *config, ltea_error *error)
{
    const char *text = model;
    config->doppler_hz = 0;
    if (!take_profile(&text, config) ||
        (config->profile != LTEA_PROFILE_AWGN && !take_number(&text, &config->doppler_hz)) ||
        text[strspn(text, " ")] != '\0')
        return ltea_fail(
            error,
            "channel is '%.50s'; it must be awgn, or flat, EPA, EVA or ETU followed by "
            "the Doppler in Hz, as in EPA5, or like TDL-C300-70 or 'taps 0:0 500:-3 @70'",
            model);
    return ltea_taps_check(ltea_taps_of(config), error) &&
           ltea_check_range(error, "the channel's Doppler", config->doppler_hz, 0, MAX_DOPPLER_HZ);
}
