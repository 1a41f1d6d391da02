/* The adaptation of a running cell, for a UE that has the same PRBs and power in every subframe. */
#include <ltea/uplink_adaptation.h>

#include "link/front_end.h"
#include "procedures/ul_adaptation.h"

enum {
    RANKS = LTEA_MAX_UPLINK_LAYERS,
    REMEMBERED = 4 * LTEA_MAX_HARQ_DELAY, /* subframes: more than a round trip */
    TRIAL_PERIOD = 24,
    SETTLED = 3,   /* comparisons, before which the margin errs far more than the outer loop */
    ANY_GRANT = 8, /* the category that limits none */
};

/* What is known of a rank on trial is old. */
static const float TRIAL_MARGIN_DB = 1.5F;
static const float SWITCH_GAIN = 1.03F;

typedef struct {
    int layers, pmi;
    /* By codeword, whether its NACK and its ACK steer the outer loop. Those of a trial say nothing
     * of the rank in use, and beyond the ends of the MCS table the loop would only wind up. */
    bool steers[LTEA_MAX_CODEWORDS][2];
} decision;

struct ltea_uplink_adaptation {
    ltea_cell cell;
    ltea_uplink_grant given;
    ltea_ul_dedicated ue;
    ltea_ul_limits limits;
    /* Without SRS each rank has a link, at its number less one. With SRS, one link has them all. */
    ltea_ul_link links[RANKS], *used;
    bool sounds;
    int results;                              /* that have come since the latest measurement */
    decision decisions[REMEMBERED], measured; /* by subframe, and that of the latest measurement */
};

static ltea_uplink_grant grant_of(const ltea_uplink_adaptation *a, int layers, int pmi)
{
    ltea_uplink_grant g = a->given;
    g.codewords = layers == g.layers ? g.codewords : min_int(layers, LTEA_MAX_CODEWORDS);
    g.layers = layers;
    g.pmi = pmi;
    return g;
}

ltea_uplink_adaptation *ltea_uplink_adaptation_create(const ltea_cell *cell,
                                                      const ltea_uplink_grant *grant,
                                                      const ltea_uplink_adaptation_config *config,
                                                      ltea_error *error)
{
    ltea_pusch_plan plan;
    ltea_uplink_adaptation *a = NULL;
    if (!ltea_cell_check(cell, error) || !ltea_fdd_check(cell, "the uplink's adaptation", error) ||
        !ltea_pusch_plan_make(cell, grant, 1, &plan, error) ||
        !ltea_check_range(error, "bler_target", config->bler_target, 0.001, 0.5) ||
        !(a = ltea_create(sizeof *a, error)))
        return NULL;
    a->cell = *cell;
    a->given = *grant;
    a->ue = (ltea_ul_dedicated){.ports = grant->ports, .category = ANY_GRANT};
    a->limits = (ltea_ul_limits){.fewest_layers = config->adapt_layers ? 1 : grant->layers,
                                 .most_layers = grant->layers,
                                 .fixed_mcs = !config->adapt_mcs};
    for (int layers = 1; layers <= grant->layers; layers++) {
        ltea_ul_link *link = &a->links[layers - 1];
        *link = ltea_ul_link_unheard(cell, LTEA_UL_SILENT_DB, config->bler_target);
        link->ports = grant->ports;
        link->layers = layers;
        link->pmi = layers == grant->layers ? grant->pmi : 0;
    }
    a->used = &a->links[a->limits.fewest_layers - 1];
    return a;
}

void ltea_uplink_adaptation_destroy(ltea_uplink_adaptation *link)
{
    ltea_free(link);
}

bool ltea_uplink_adaptation_measured(ltea_uplink_adaptation *a, int64_t tti, const float *sinr_db,
                                     int layers, ltea_error *error)
{
    bool valid = ltea_check_long_tti(tti, error) &&
                 ltea_check_range(error, "the length of sinr_db", layers, a->limits.fewest_layers,
                                  a->limits.most_layers);
    for (int layer = 0; valid && layer < layers; layer++)
        valid = ltea_check_range(error, "sinr_db", sinr_db[layer], -1000, 1000);
    if (!valid)
        return false;
    a->measured = a->decisions[tti % REMEMBERED];
    a->results = 0;
    if (a->measured.layers != layers) /* a repeat has kept its own */
        a->measured = (decision){0};
    ltea_ul_link *link = a->sounds ? a->used : &a->links[layers - 1];
    ltea_uplink_grant g = grant_of(a, layers, a->sounds ? a->measured.pmi : link->pmi);
    g.codewords = min_int(layers, LTEA_MAX_CODEWORDS);
    float codeword_db[LTEA_MAX_CODEWORDS] = {0};
    for (int layer = 0; layer < layers; layer++) {
        const int q = layer >= ltea_uplink_layers_of(layers, 0);
        codeword_db[q] +=
            fmaxf(sinr_db[layer], LTEA_UL_SILENT_DB) / (float)ltea_uplink_layers_of(layers, q);
    }
    ltea_ul_link_pusch(link, tti, &g, false, 0, codeword_db);
    return true;
}

bool ltea_uplink_adaptation_sounded(ltea_uplink_adaptation *a, int64_t tti,
                                    const ltea_sounding *sounding, float offset_db,
                                    ltea_error *error)
{
    if (!ltea_check_long_tti(tti, error) || !ltea_srs_check_grams(sounding, error) ||
        !ltea_check_range(error, "the sounding's ports", sounding->ports, a->given.ports,
                          a->given.ports) ||
        !ltea_check_range(error, "offset_db", offset_db, -100, 100))
        return false;
    if (a->given.diversity)
        return true;
    a->sounds = true;
    ltea_ul_link_precode(a->used, tti, sounding, offset_db, &a->given, ltea_symbols(&a->cell) - 2,
                         &a->limits);
    return true;
}

void ltea_uplink_adaptation_result(ltea_uplink_adaptation *a, bool ack)
{
    if (a->results < LTEA_MAX_CODEWORDS && a->measured.steers[a->results++][ack])
        ltea_ul_link_outcome(a->used, false, ack);
}

/* Without SRS: moves to the rank that is worth most, and returns the link to send in `tti`. */
static ltea_ul_link *try_ranks(ltea_uplink_adaptation *a, int64_t tti)
{
    const int ranks = a->limits.most_layers;
    const ltea_ul_link *standing = a->used;
    const ltea_ul_mcs_range range =
        ltea_ul_link_range(standing, &a->given, ltea_symbols(&a->cell) - 2, a->limits.fixed_mcs);
    float most = 0;
    for (ltea_ul_link *link = a->links; link < a->links + ranks; link++) {
        link->outer_loop_db = standing->outer_loop_db;
        /* A rank's few trials say little of how it fades. */
        const float bits =
            ltea_ul_rank_worth(link->layers, link->sinr_db, standing->deviation_db, &range) *
            (link == standing ? SWITCH_GAIN : 1);
        if (bits > most) {
            most = bits;
            a->used = link;
        }
    }
    if (a->used->layers < ranks && a->used[1].measured_tti < 0) /* the next is not known at all */
        return a->used + (a->used->measured_tti >= 0 && tti % a->used->round_trip == 0);
    const int tried = a->used->layers + (tti / TRIAL_PERIOD % 2 ? -1 : 1);
    return tti % TRIAL_PERIOD == TRIAL_PERIOD - 1 && tried >= 1 && tried <= ranks
               ? &a->links[tried - 1]
               : a->used;
}

ltea_uplink_grant ltea_uplink_adaptation_choose(ltea_uplink_adaptation *a, int64_t tti)
{
    tti = tti < 0 ? 0 : tti;
    const bool by_trial = !a->sounds && a->limits.fewest_layers < a->limits.most_layers;
    ltea_ul_link *link = by_trial ? try_ranks(a, tti) : a->used;
    ltea_uplink_grant g = grant_of(a, link->layers, link->pmi);
    decision *d = &a->decisions[tti % REMEMBERED];
    *d = (decision){.layers = g.layers, .pmi = g.pmi};
    if (a->limits.fixed_mcs)
        return g;
    if (link != a->used)
        link->outer_loop_db -= TRIAL_MARGIN_DB;
    const int shortened = (int)(a->cell.shortened_subframes >> tti % 10 & 1);
    const bool steers = link == a->used && link->track.changes >= SETTLED;
    for (int q = 0; q < g.codewords; q++) {
        const bool reliable =
            ltea_ul_link_mcs(link, &a->ue, ltea_symbols(&a->cell) - 2 - shortened, q, &g);
        const bool highest = g.mcs[q] >= LTEA_UL_LAST_MCS - shortened;
        d->steers[q][false] = steers && reliable;
        d->steers[q][true] = steers && (!highest || link->outer_loop_db < 0);
    }
    return g;
}
