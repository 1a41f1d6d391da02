#include <ltea/codebook.h>
#include <ltea/frame.h>

#include "base/base.h"
#include "csi/pairing.h"

enum { REMEMBERED = 64 }; /* subframes: more than a round trip, and a divisor of the TTI's period */

struct ltea_scheduler {
    ltea_cell cell;
    ltea_scheduler_config config;
    ltea_adaptation users[LTEA_MAX_GRANTS];
    uint8_t ranks[LTEA_MAX_GRANTS][REMEMBERED]; /* that stood in each subframe */
    ltea_csi_report reports[LTEA_MAX_GRANTS];   /* as they came; `users` has them for their PRBs */
    ltea_contest contest;                       /* of the subframe in hand */
};

ltea_scheduler_config ltea_scheduler_config_default(void)
{
    return (ltea_scheduler_config){.antennas = 1,
                                   .ue_antennas = 1,
                                   .mcs = LTEA_AUTO,
                                   .bler_target = 0.1F,
                                   .outer_loop = true,
                                   .multi_user = true,
                                   .data_mapping = LTEA_MAPPING_LTE};
}

static bool check_data_mapping(const ltea_cell *cell, int mapping, ltea_error *error)
{
    return mapping < LTEA_MAPPING_OWN
               ? ltea_check_range(error, "data_mapping", mapping, 0, LTEA_MAPPING_LTE)
               : ltea_layer_mappings_check_pair(&cell->layer_mappings, mapping, -1, error);
}

ltea_scheduler *ltea_scheduler_create(const ltea_cell *cell, const ltea_scheduler_config *config,
                                      ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_fdd_check(cell, "link adaptation", error) ||
        ltea_codebook_size(config->antennas, 1, error) < 0 ||
        !ltea_check_range(error, "ue_antennas", config->ue_antennas, 1, LTEA_MAX_ANTENNAS) ||
        !ltea_check_range(error, "mcs", config->mcs, LTEA_AUTO, 28) ||
        !ltea_check_range(error, "bler_target", config->bler_target, 0.001, 0.5) ||
        !check_data_mapping(cell, config->data_mapping, error) ||
        !ltea_check_range(error, "overlap", config->overlap, 0, 1) ||
        !ltea_check_range(error, "su_group", config->rules.su_group, 0, LTEA_GROUP_B) ||
        !ltea_check_range(error, "mu_group", config->rules.mu_group, 0, LTEA_GROUP_B))
        return NULL;
    ltea_scheduler *s = ltea_create(sizeof *s, error);
    if (!s)
        return NULL;
    s->cell = *cell;
    s->config = *config;
    s->contest.cell = &s->cell;
    s->contest.config = &s->config;
    for (int user = 0; user < LTEA_MAX_GRANTS; user++)
        s->contest.links[user] = &s->users[user];
    return s;
}

void ltea_scheduler_destroy(ltea_scheduler *scheduler)
{
    ltea_free(scheduler);
}

bool ltea_scheduler_set_data_mapping(ltea_scheduler *scheduler, int mapping, ltea_error *error)
{
    if (!check_data_mapping(&scheduler->cell, mapping, error))
        return false;
    scheduler->config.data_mapping = mapping;
    return true;
}

bool ltea_scheduler_report(ltea_scheduler *s, int user, const ltea_csi_report *report,
                           ltea_error *error)
{
    if (!ltea_check_range(error, "user", user, 0, LTEA_MAX_GRANTS - 1) ||
        !ltea_adaptation_report(&s->users[user], s->config.antennas, report, error))
        return false;
    s->reports[user] = *report;
    return true;
}

bool ltea_scheduler_result(ltea_scheduler *s, int user, bool multi_user, bool ack,
                           ltea_error *error)
{
    if (!ltea_check_range(error, "user", user, 0, LTEA_MAX_GRANTS - 1))
        return false;
    /* Before the first report the MCS is the lowest, and its results say nothing. */
    if (!s->config.outer_loop || s->config.mcs != LTEA_AUTO || s->reports[user].rank == 0)
        return true;
    /* A result comes just before the decision that lies a round trip after its own. */
    const int sent = s->contest.tti + 1 + REMEMBERED - 2 * or_default(s->cell.harq_delay, 4);
    ltea_adaptation_result(&s->users[user], s->ranks[user][sent % REMEMBERED], multi_user, ack,
                           s->config.bler_target);
    return true;
}

/* A table need not have one layer. */
static bool check_template(const ltea_scheduler *s, ltea_grant grant, ltea_error *error)
{
    if (grant.mode >= 4 && grant.mode <= 6 && s->config.antennas != s->cell.crs_ports)
        return ltea_fail(error, "antennas is %d; in mode %d it must be the cell's crs_ports, %d",
                         s->config.antennas, grant.mode, s->cell.crs_ports);
    if (ltea_grant_check(&s->cell, &grant, error))
        return true;
    while (++grant.layers <= s->config.antennas) {
        grant.codewords =
            ltea_layer_mapping_in(&s->cell.layer_mappings, s->config.data_mapping, grant.layers, 0)
                .codewords;
        if (ltea_grant_check(&s->cell, &grant, NULL))
            return true;
    }
    return false;
}

static bool prepare(ltea_scheduler *s, const ltea_grant *given, int user, ltea_error *error)
{
    ltea_grant *grant = &s->contest.templates[user];
    *grant = ltea_grant_default(&s->cell);
    grant->rnti = given->rnti;
    grant->cfi = given->cfi;
    if (s->config.keep_mode) {
        grant->mode = given->mode;
        grant->power_db = given->power_db;
    }
    if (grant->mode == 9) {
        grant->cycled_ports = given->cycled_ports;
        grant->subset = given->subset;
    }
    grant->qam256 = given->qam256;
    grant->soft_buffer_bits = given->soft_buffer_bits;
    grant->mcs[0] = max_int(s->config.mcs, 0);
    memcpy(grant->prbs, given->prbs, sizeof grant->prbs);
    if (!check_template(s, *grant, error))
        return false;
    grant->pilot_index = s->config.rules.keep_use ? given->pilot_index : LTEA_AUTO;
    ltea_grant_avoid_broadcast(&s->cell, s->contest.tti, grant);
    s->users[user].report = ltea_report_on_prbs(&s->cell, &s->reports[user], grant);
    s->ranks[user][s->contest.tti % REMEMBERED] = (uint8_t)s->reports[user].rank;
    ltea_adaptation_tick(&s->users[user]);
    return true;
}

int ltea_scheduler_decide(ltea_scheduler *s, int tti, const ltea_grant *templates, int users,
                          unsigned wanting, ltea_decision *decisions, ltea_error *error)
{
    if (!ltea_check_tti(tti, error) || !ltea_check_range(error, "users", users, 0, LTEA_MAX_GRANTS))
        return -1;
    s->contest.tti = tti;
    for (int user = 0; user < users; user++) {
        if (!prepare(s, &templates[user], user, error))
            return -1;
    }
    int count = 0;
    for (wanting &= (1U << users) - 1; wanting;) {
        const ltea_choice c = ltea_choose_users(&s->contest, wanting);
        if (c.count == 0)
            break;
        for (int i = 0; i < c.count; i++) {
            decisions[count++] = c.decisions[i];
            s->users[c.decisions[i].user].mean_bits += FAIRNESS_STEP * c.bits[i];
            for (int user = 0; user < users; user++) {
                if (ltea_grants_overlap(&s->contest.templates[user], &c.decisions[i].grant))
                    wanting &= ~(1U << user);
            }
        }
    }
    return count;
}
