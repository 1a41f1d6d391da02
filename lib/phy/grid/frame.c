/* What each subframe is, in FDD and TDD, and its HARQ timing (TS 36.211 4.1 and 4.2, TS 36.213 8.0
 * and 10.1). link/frame.c adds what only a whole connection needs. */
#include "grid/frame.h"

#include "base/base.h"

enum { FDD_DELAY = 4, FDD_PROCESSES = 8, SHORTEST_DWPTS = 3, SHORT_CONTROL_SYMBOLS = 2 };

typedef struct {
    char subframes[11];    /* TS 36.211 table 4.2-2 */
    char phich_factor[11]; /* table 6.9-1 */
    int processes;         /* TS 36.213 table 7-1 */
    int ack_delay[10];     /* table 10.1.3.1-1, by the subframe of the data */
} ul_dl_config;

static const ul_dl_config UL_DL_CONFIGS[] = {
    {"DSUUUDSUUU", "2100021000", 4, {4, 6, 0, 0, 0, 4, 6, 0, 0, 0}},
    {"DSUUDDSUUD", "0100101001", 7, {7, 6, 0, 0, 4, 7, 6, 0, 0, 4}},
    {"DSUDDDSUDD", "0001000010", 10, {7, 6, 0, 4, 8, 7, 6, 0, 4, 8}},
    {"DSUUUDDDDD", "1000000011", 9, {4, 11, 0, 0, 0, 7, 6, 6, 5, 5}},
    {"DSUUDDDDDD", "0000000011", 12, {12, 11, 0, 0, 8, 7, 7, 6, 5, 4}},
    {"DSUDDDDDDD", "0000000010", 15, {12, 11, 0, 9, 8, 7, 6, 5, 4, 13}},
    {"DSUUUDSUUD", "1100011001", 6, {7, 7, 0, 0, 0, 7, 7, 0, 0, 5}}};

/* Subframe 6 is special or downlink, and so has at least the symbols of the shortest DwPTS. */
static const ul_dl_config UNKNOWN_CONFIG = {"DSU??DS???", "", LTEA_MAX_DOWNLINK_PROCESSES, {0}};

/* Table 4.2-1 in symbols, by cyclic prefix. */
static const int DWPTS_SYMBOLS[2][10] = {{3, 9, 10, 11, 12, 3, 9, 10, 11, 6},
                                         {3, 8, 9, 10, 3, 8, 9, 5}};

/* The subframes that can be MBSFN subframes, by duplex, in the order of SIB2's bitmap. */
static const struct {
    int count, subframes[6];
    const char *names;
} MBSFN_CANDIDATES[] = {{6, {1, 2, 3, 6, 7, 8}, "1, 2, 3, 6, 7 and 8"},
                        {5, {3, 4, 7, 8, 9}, "3, 4, 7, 8 and 9"}};

static const ul_dl_config *config_of(int number)
{
    return number >= 0 && number < LENGTH(UL_DL_CONFIGS) ? &UL_DL_CONFIGS[number] : &UNKNOWN_CONFIG;
}

static unsigned kind_of(ltea_duplex duplex, int config, const uint16_t *mbsfn, int tti)
{
    const int n = tti % 10;
    const unsigned kind = LTEA_SUBFRAME_SYNC * (n % 5 == 0) | LTEA_SUBFRAME_PBCH * (n == 0) |
                          LTEA_SUBFRAME_SIB1 * (tti % 20 == 5) |
                          LTEA_SUBFRAME_MBSFN * (mbsfn[tti / 10 % LTEA_MBSFN_FRAMES] >> n & 1);
    if (duplex == LTEA_FDD)
        return kind | LTEA_SUBFRAME_DOWNLINK | LTEA_SUBFRAME_UPLINK;
    const char letter = config_of(config)->subframes[n];
    return kind | LTEA_SUBFRAME_SYNC * (n % 5 == 1) | LTEA_SUBFRAME_UPLINK * (letter == 'U') |
           LTEA_SUBFRAME_DOWNLINK * (letter == 'D' || letter == 'S') |
           LTEA_SUBFRAME_SPECIAL * (letter == 'S');
}

ltea_frame ltea_frame_of(const ltea_cell *cell)
{
    ltea_frame frame = {.delay = FDD_DELAY}; /* TS 36.213 8.0 and 10.1.2 */
    if (cell) {
        frame.delay = or_default(cell->harq_delay, FDD_DELAY);
        frame.duplex = cell->duplex;
        frame.ul_dl_config = cell->ul_dl_config;
        memcpy(frame.mbsfn_subframes, cell->mbsfn_subframes, sizeof frame.mbsfn_subframes);
    }
    return frame;
}

unsigned ltea_frame_subframe(ltea_frame frame, int64_t tti)
{
    return kind_of(frame.duplex, frame.ul_dl_config, frame.mbsfn_subframes, ltea_wrap_tti(tti));
}

int ltea_frame_downlink_processes(ltea_frame frame)
{
    return frame.duplex == LTEA_FDD ? FDD_PROCESSES : config_of(frame.ul_dl_config)->processes;
}

int64_t ltea_frame_ack_tti(ltea_frame frame, int64_t tti)
{
    if (frame.duplex == LTEA_FDD)
        return tti + frame.delay;
    const int delay = config_of(frame.ul_dl_config)->ack_delay[ltea_wrap_tti(tti) % 10];
    return delay ? tti + delay : -1;
}

int ltea_downlink_subframes_before(const ltea_cell *cell, int tti)
{
    if (cell->duplex == LTEA_FDD)
        return tti;
    int count = 0;
    for (int n = 0; n < 10; n++)
        count += ltea_downlink_symbols(cell, n) > 0 ? tti / 10 + (n < tti % 10) : 0;
    return count;
}

int64_t ltea_frame_acked_tti(ltea_frame frame, int64_t tti)
{
    return tti - frame.delay;
}

int64_t ltea_frame_grant_tti(ltea_frame frame, int64_t tti)
{
    return tti + frame.delay;
}

int ltea_frame_round_trip(ltea_frame frame)
{
    return 2 * frame.delay;
}

bool ltea_fdd_check(const ltea_cell *cell, const char *what, ltea_error *error)
{
    return cell->duplex == LTEA_FDD ||
           ltea_fail(error,
                     "duplex is tdd; %s is built for FDD alone, and TDD has only its downlink in "
                     "open loop",
                     what);
}

unsigned ltea_subframe_kind(const ltea_cell *cell, int tti)
{
    return kind_of(cell->duplex, cell->ul_dl_config, cell->mbsfn_subframes, ltea_wrap_tti(tti));
}

int ltea_downlink_symbols(const ltea_cell *cell, int tti)
{
    if (cell->duplex == LTEA_FDD)
        return ltea_symbols(cell);
    const unsigned kind = ltea_subframe_kind(cell, tti);
    if (!(kind & LTEA_SUBFRAME_SPECIAL))
        return kind & LTEA_SUBFRAME_DOWNLINK ? ltea_symbols(cell) : 0;
    return cell->ul_dl_config == LTEA_UL_DL_UNKNOWN
               ? SHORTEST_DWPTS
               : DWPTS_SYMBOLS[cell->cp][cell->special_subframe];
}

int ltea_crs_symbols(const ltea_cell *cell, int tti)
{
    return ltea_subframe_kind(cell, tti) & LTEA_SUBFRAME_MBSFN ? SHORT_CONTROL_SYMBOLS
                                                               : ltea_downlink_symbols(cell, tti);
}

bool ltea_pdsch_possible(const ltea_cell *cell, int tti)
{
    return ltea_downlink_symbols(cell, tti) > SHORTEST_DWPTS;
}

int ltea_pss_symbol(const ltea_cell *cell, int tti)
{
    const int n = ltea_wrap_tti(tti) % 5;
    if (cell->duplex == LTEA_TDD)
        return n == 1 ? 2 : -1;
    return n == 0 ? ltea_symbols(cell) / 2 - 1 : -1;
}

int ltea_sss_symbol(const ltea_cell *cell, int tti)
{
    if (ltea_wrap_tti(tti) % 5 != 0)
        return -1;
    return cell->duplex == LTEA_TDD ? ltea_symbols(cell) - 1 : ltea_symbols(cell) / 2 - 2;
}

int ltea_phich_factor(const ltea_cell *cell, int tti)
{
    if (cell->duplex == LTEA_FDD)
        return 1;
    return cell->ul_dl_config == LTEA_UL_DL_UNKNOWN
               ? -1
               : config_of(cell->ul_dl_config)->phich_factor[ltea_wrap_tti(tti) % 10] - '0';
}

bool ltea_control_is_short(const ltea_cell *cell, int tti)
{
    return ltea_subframe_kind(cell, tti) & LTEA_SUBFRAME_MBSFN ||
           (cell->duplex == LTEA_TDD && ltea_wrap_tti(tti) % 5 == 1);
}

int ltea_nearest_cfi(const ltea_cell *cell, int tti, int cfi)
{
    const int extra = ltea_control_symbols(cell, 0); /* the symbols beyond the CFI */
    if (!ltea_control_is_short(cell, tti))
        return clamp_int(cfi, cell->phich_extended ? 3 - extra : 1, 3);
    /* The CRS of ports 2 and 3 are in symbol 1, which must then lie outside the MBSFN region. */
    const bool needs_both =
        cell->phich_extended ||
        (cell->crs_ports == 4 && ltea_subframe_kind(cell, tti) & LTEA_SUBFRAME_MBSFN);
    const int most = SHORT_CONTROL_SYMBOLS - extra;
    return clamp_int(cfi, needs_both ? most : 1, most);
}

static bool is_downlink(const ltea_cell *cell, int subframe)
{
    return ltea_subframe_kind(cell, subframe) & LTEA_SUBFRAME_DOWNLINK;
}

static bool check_duplex(const ltea_cell *cell, ltea_error *error)
{
    if (!ltea_check_range(error, "duplex", cell->duplex, LTEA_FDD, LTEA_TDD))
        return false;
    if (cell->duplex == LTEA_FDD)
        return (cell->ul_dl_config == 0 && cell->special_subframe == 0) ||
               ltea_fail(error, "duplex is fdd; ul_dl_config and special_subframe are for tdd");
    if (cell->harq_delay != 0 && !ltea_fdd_check(cell, "harq_delay", error))
        return false;
    if (cell->ul_dl_config == 0 && cell->n_prb == 6 && cell->phich_ng == 3 && !cell->phich_extended)
        return ltea_fail(error, "phich_ng is 2, whose groups ul_dl_config 0 doubles; on 6 PRB they "
                                "do not fit into one symbol");
    if (cell->cp == LTEA_CP_EXTENDED && cell->special_subframe > 7)
        return ltea_fail(error,
                         "special_subframe is %d; with the extended prefix it must be 0 to 7",
                         cell->special_subframe);
    return (cell->ul_dl_config == LTEA_UL_DL_UNKNOWN ||
            ltea_check_range(error, "ul_dl_config", cell->ul_dl_config, 0,
                             LENGTH(UL_DL_CONFIGS) - 1)) &&
           ltea_check_range(error, "special_subframe", cell->special_subframe, 0, 9);
}

bool ltea_frame_check(const ltea_cell *cell, ltea_error *error)
{
    if (!check_duplex(cell, error))
        return false;
    unsigned used = 0;
    for (int frame = 0; frame < LTEA_MBSFN_FRAMES; frame++)
        used |= cell->mbsfn_subframes[frame];
    for (int i = 0; used && i < MBSFN_CANDIDATES[cell->duplex].count; i++) {
        const int n = MBSFN_CANDIDATES[cell->duplex].subframes[i];
        if (used >> n & 1 && !is_downlink(cell, n))
            return ltea_fail(error,
                             "mbsfn_subframes has subframe %d, which is not a downlink subframe "
                             "under ul_dl_config %d",
                             n, cell->ul_dl_config);
        used &= ~(1U << n);
    }
    return !used || ltea_fail(error, "mbsfn_subframes has subframe %d; in %s it can have only %s",
                              __builtin_ctz(used), cell->duplex == LTEA_FDD ? "FDD" : "TDD",
                              MBSFN_CANDIDATES[cell->duplex].names);
}

bool ltea_cell_add_mbsfn(ltea_cell *cell, int period, int offset, int frames, uint32_t bitmap,
                         ltea_error *error)
{
    if (frames != 1 && frames != 4)
        return ltea_fail(error, "the MBSFN bitmap spans %d frames; it must span 1 or 4", frames);
    if (period < frames || period > LTEA_MBSFN_FRAMES || count_bits(period) != 1)
        return ltea_fail(error, "the MBSFN period is %d frames; it must be a power of 2, %d to 32",
                         period, frames);
    const int bits = 6 * frames;
    if (!check_duplex(cell, error) || !ltea_check_range(error, "the MBSFN offset", offset, 0, 7) ||
        !ltea_check_range(error, "the MBSFN bitmap", bitmap, 0, (1 << bits) - 1))
        return false;
    const int count = MBSFN_CANDIDATES[cell->duplex].count;
    for (int i = 0; i < count * frames; i++) {
        const int n = MBSFN_CANDIDATES[cell->duplex].subframes[i % count];
        if (!(bitmap >> (bits - 1 - i) & 1) || !is_downlink(cell, n))
            continue;
        for (int first = 0; first < LTEA_MBSFN_FRAMES; first++) {
            if (first % period == offset)
                cell->mbsfn_subframes[(first + i / count) % LTEA_MBSFN_FRAMES] |= 1U << n;
        }
    }
    return true;
}
