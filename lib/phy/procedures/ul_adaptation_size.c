/* The width and the MCS of a grant. */
#include "procedures/ul_adaptation.h"

#include <ltea/link_quality.h>
#include <ltea/mcs.h>

#include "base/base.h"
#include "procedures/ul_dci.h"
#include "uplink/pusch_procedures.h"

enum {
    LAST_16QAM_MCS = 20,
    LEAST_BITS = 56,        /* a block with room for a header, a BSR and a byte */
    FIRST_BLOCK_BYTES = 64, /* a small message goes whole into the first of two blocks */
    LEAST_PRBS = 3,         /* narrower grants fade deeply, and are hard to tell from silence */
};

static const float UNREACHED_DB = 70;

/* The most bits of each of so many blocks, TS 36.306 table 4.1-2. */
static int largest_block(int category, int codewords)
{
    static const int IN_ALL[] = {5160, 5160, 25456, 51024, 51024, 75376, 51024, 102048, 1497760};
    static const int IN_ONE[] = {5160, 5160, 25456, 51024, 51024, 75376, 51024, 51024, 149776};
    return min_int(IN_ONE[category], IN_ALL[category] / codewords);
}

static int bits_at(ltea_uplink_grant *g, int q, int mcs)
{
    g->mcs[q] = mcs;
    return ltea_uplink_grant_tbs(g, q, NULL);
}

/* The least MCS of a block that gives at most half of its symbols to the CSI, or one too high. */
static int lowest_mcs(ltea_uplink_grant *g, int q)
{
    const int least = max_int(LEAST_BITS, 2 * ltea_pusch_csi_load(g));
    int mcs = g->ports > 1 && ltea_ul_mcs_disables(0, g->n_prb);
    while (mcs <= LTEA_UL_LAST_MCS && bits_at(g, q, mcs) < least)
        mcs++;
    return mcs;
}

static float bler_at(ltea_uplink_grant *g, int q, int mcs, int symbols, float sinr_db)
{
    int q_m = 0;
    ltea_uplink_mcs(mcs, g->qam64, &q_m, &(int){0}, NULL);
    const int bits = bits_at(g, q, mcs);
    const int layers = g->codewords == 1 ? g->layers : ltea_uplink_layers_of(g->layers, q);
    const float share = 1 - (float)ltea_pusch_csi_load(g) / (float)bits;
    const int coded_bits = g->n_prb * LTEA_PRB_SUBCARRIERS * symbols * q_m * layers;
    return ltea_bler(q_m, bits, (int)(share * (float)coded_bits), sinr_db);
}

/* The SINR at which half of the blocks of an MCS pass. */
static float needed_db(ltea_uplink_grant g, int mcs, int symbols)
{
    float low_db = LTEA_UL_SILENT_DB, high_db = UNREACHED_DB;
    for (int step = 0; step < 11; step++) {
        const float sinr_db = (low_db + high_db) / 2;
        *(bler_at(&g, 0, mcs, symbols, sinr_db) > 0.5F ? &low_db : &high_db) = sinr_db;
    }
    return high_db;
}

ltea_ul_mcs_range ltea_ul_link_range(const ltea_ul_link *link, const ltea_uplink_grant *grant,
                                     int symbols, bool fixed_mcs)
{
    ltea_uplink_grant g = *grant;
    g.layers = g.codewords = 1;
    ltea_ul_mcs_range r = {.bler_target = link->bler_target};
    r.lowest = fixed_mcs ? grant->mcs[0] : min_int(lowest_mcs(&g, 0), LTEA_UL_LAST_MCS);
    r.highest = fixed_mcs ? r.lowest : LTEA_UL_LAST_MCS;
    const float power_db = ltea_ul_link_power_db(link, g.n_prb, link->pusch_tpc_db);
    for (; g.layers <= min_int(g.ports, 2); g.layers++) {
        for (int mcs = r.lowest; mcs <= r.highest; mcs++) {
            r.bits[g.layers - 1][mcs] = (float)bits_at(&g, 0, mcs);
            r.needed_db[g.layers - 1][mcs] = needed_db(g, mcs, symbols) - power_db;
        }
    }
    return r;
}

bool ltea_ul_link_mcs(const ltea_ul_link *link, const ltea_ul_dedicated *ue, int symbols, int q,
                      ltea_uplink_grant *g)
{
    const float sinr_db = ltea_ul_link_safe_db(link, q, g->n_prb);
    const int largest = largest_block(ue->category, g->codewords);
    const int top =
        ue->category == 0 ? LAST_16QAM_MCS : LTEA_UL_LAST_MCS - (g->ports > 1 && g->n_prb == 1);
    const int lowest = lowest_mcs(g, q);
    int good = lowest - 1;
    for (int bad = top + 1; good + 1 < bad;) {
        const int mcs = (good + bad) / 2;
        if (bits_at(g, q, mcs) <= largest &&
            bler_at(g, q, mcs, symbols, sinr_db) <= link->bler_target)
            good = mcs;
        else
            bad = mcs;
    }
    g->mcs[q] = min_int(max_int(good, lowest), top);
    return good >= lowest;
}

static int total_bits(const ltea_uplink_grant *g)
{
    int bits = 0;
    for (int q = 0; q < g->codewords; q++)
        bits += ltea_uplink_grant_tbs(g, q, NULL);
    return bits;
}

/* What a grant holds beyond `bytes` would be padding, and is better spent on a lower MCS. */
static void trim(ltea_uplink_grant *g, int bytes)
{
    for (bool lowered = true; lowered;) {
        lowered = false;
        for (int q = 0; q < g->codewords; q++) {
            ltea_uplink_grant tried = *g;
            const int least = q == 0 ? 8 * min_int(bytes, FIRST_BLOCK_BYTES) : 0;
            if (lowest_mcs(&tried, q) < g->mcs[q] && bits_at(&tried, q, g->mcs[q] - 1) >= least &&
                total_bits(&tried) >= 8 * bytes) {
                *g = tried;
                lowered = true;
            }
        }
    }
}

/* Gives each codeword its MCS, and returns what the grant is worth: its bits if they are reliable,
 * and 0 if the UE cannot follow it. */
static float worth_of(const ltea_ul_link *link, const ltea_ul_dedicated *ue, int symbols,
                      ltea_uplink_grant *g)
{
    bool reliable = true;
    for (int q = 0; q < g->codewords; q++) {
        reliable = ltea_ul_link_mcs(link, ue, symbols, q, g) && reliable;
        const int bits = ltea_uplink_grant_tbs(g, q, NULL);
        if (bits > largest_block(ue->category, g->codewords) || bits < 2 * ltea_pusch_csi_load(g))
            return 0;
    }
    /* Where nothing is reliable, the lowest code rate needs the fewest repeats. */
    return reliable ? (float)total_bits(g) : 1 / (float)(2 + g->mcs[0]);
}

static bool holds(const ltea_uplink_grant *g, float worth, int bytes)
{
    return worth >= 8 * (float)bytes &&
           ltea_uplink_grant_tbs(g, 0, NULL) >= 8 * min_int(bytes, FIRST_BLOCK_BYTES);
}

bool ltea_ul_link_fill(const ltea_ul_link *link, const ltea_ul_dedicated *ue, int symbols,
                       int bytes, ltea_uplink_grant *grant)
{
    const float worth = worth_of(link, ue, symbols, grant);
    if (holds(grant, worth, bytes))
        trim(grant, bytes);
    return worth > 0;
}

int ltea_ul_link_widest(const ltea_ul_link *link, int most_prbs)
{
    while (most_prbs > LEAST_PRBS && ltea_ul_link_sinr_db(link, 0, most_prbs) < LTEA_UL_FAINT_DB)
        most_prbs--;
    return most_prbs;
}

bool ltea_ul_link_size(const ltea_ul_link *link, const ltea_ul_dedicated *ue, int symbols,
                       int bytes, int most_prbs, ltea_uplink_grant *grant)
{
    float best = 0;
    ltea_uplink_grant g = *grant;
    for (g.n_prb = min_int(LEAST_PRBS, most_prbs); g.n_prb <= most_prbs; g.n_prb++) {
        if (best > 0 && ltea_ul_link_sinr_db(link, 0, g.n_prb) < LTEA_UL_FAINT_DB)
            break;
        const float worth =
            ltea_uplink_width_allowed(g.n_prb) ? worth_of(link, ue, symbols, &g) : 0;
        if (worth <= best)
            continue;
        best = worth;
        *grant = g;
        if (holds(&g, worth, bytes)) {
            trim(grant, bytes);
            break;
        }
    }
    return best > 0;
}
