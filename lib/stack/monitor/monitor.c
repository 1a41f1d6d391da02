/* The follower gives the grids and the MIB, and cell_decoder.c reads all the rest. */
#include "stack/monitor/cell_decoder.h"

#include "base/parts.h"

struct ltea_monitor {
    ltea_monitor_config config;
    ltea_cell settings;
    ltea_cell visible;
    ltea_follower *follower;
    ltea_cell_decoder *decoder;
    ltea_cf *grids;
    int64_t tti;
    ltea_ue_config ues[];
};

/* Without a MIB, the width and the ports of `cell` are those that its CRS show. Subframes 0 and 5
 * have CRS in every frame structure. */
static bool survey(const ltea_monitor_config *config, const ltea_found_cell *found,
                   const ltea_recording *recording, ltea_cell *cell, ltea_error *error)
{
    for (int i = 0; ltea_bandwidth_prbs(i); i++) {
        if (ltea_rate_covers(config->rate, ltea_bandwidth_prbs(i)))
            cell->n_prb = ltea_bandwidth_prbs(i);
    }
    ltea_follower *follower =
        ltea_follower_create(cell, config->rate, config->antennas, found, error);
    ltea_cf *grids =
        follower ? ltea_add_part(
                       follower,
                       ltea_create(sizeof *grids * config->antennas * ltea_grid_size(cell), error))
                 : NULL;
    if (grids) {
        int subframe;
        do
            subframe = ltea_follower_next(follower, recording, grids).tti % 10;
        while (found->tdd && subframe % 5 != 0);
        ltea_crs_survey(cell, subframe, config->antennas, grids);
    }
    ltea_free(follower);
    return grids;
}

static void set_part(ltea_monitor *m, const void *old, void *part)
{
    if (old)
        ltea_replace_part(m, (void *)old, part);
    else
        ltea_add_part(m, part);
}

/* Makes the parts anew for `cell`, or fails and leaves them. */
static bool start(ltea_monitor *m, const ltea_cell *cell, const ltea_found_cell *found,
                  ltea_error *error)
{
    const ltea_monitor_config *c = &m->config;
    ltea_cell visible = *cell;
    if (!ltea_rate_covers(c->rate, cell->n_prb))
        visible.n_prb = ltea_bandwidth_prbs(0);
    ltea_follower *follower = ltea_follower_create(&visible, c->rate, c->antennas, found, error);
    ltea_cell_decoder *decoder =
        follower ? ltea_cell_decoder_create(c, cell, follower, error) : NULL;
    ltea_cf *grids =
        decoder ? ltea_create(sizeof *grids * c->antennas * ltea_grid_size(&visible), error) : NULL;
    if (!grids) {
        ltea_free(decoder);
        ltea_free(follower);
        return false;
    }
    set_part(m, m->follower, follower);
    set_part(m, m->decoder, decoder);
    set_part(m, m->grids, grids);
    m->follower = follower;
    m->decoder = decoder;
    m->grids = grids;
    m->visible = visible;
    decoder->heard = (ltea_monitor_subframe){.cell = &m->visible, .grids = grids};
    return true;
}

static bool first_view(ltea_monitor *m, ltea_found_cell found, const ltea_recording *recording,
                       ltea_error *error)
{
    ltea_cell cell = m->settings;
    ltea_cell_as_found(&cell, &found);
    /* Test signals fill PBCH with zeros, which pass the CRC. The width of CRS gives them away. */
    if ((!found.has_mib || found.mib.bits == 0) &&
        !survey(&m->config, &found, recording, &cell, error))
        return false;
    found.has_mib = found.has_mib && found.mib.n_prb == cell.n_prb;
    return start(m, &cell, &found, error);
}

ltea_monitor *ltea_monitor_create(const ltea_monitor_config *config, const ltea_found_cell *found,
                                  const ltea_recording *recording, ltea_error *error)
{
    if (!ltea_check_range(error, "users", config->users, 0, 0xFFFF) ||
        !ltea_check_range(error, "uplink_antennas", config->uplink_antennas, 0,
                          LTEA_MAX_ANTENNAS) ||
        !ltea_check_antennas(config->antennas, error))
        return NULL;
    ltea_monitor *m = ltea_create(sizeof *m + config->users * sizeof *m->ues, error);
    if (!m)
        return NULL;
    m->config = *config;
    m->config.ues = m->ues;
    m->config.users = 0;
    for (int i = 0; i < config->users; i++) {
        if (config->ues[i].rnti != LTEA_SI_RNTI)
            m->ues[m->config.users++] = config->ues[i];
    }
    m->settings = config->settings ? *config->settings : ltea_cell_default();
    m->config.settings = &m->settings;
    m->tti = LTEA_TTI_PERIOD; /* so that no look back comes to a negative time */
    if (first_view(m, *found, recording, error))
        return m;
    ltea_free(m);
    return NULL;
}

void ltea_monitor_describe(const ltea_monitor *m, ltea_monitor_event_type type)
{
    const ltea_found_cell *found = ltea_follower_cell(m->follower);
    const ltea_subframe_time next = {10 * found->mib.frame + found->timing.subframe, found->timing};
    ltea_emit_at(m->decoder, &next, (ltea_monitor_event){.type = type});
}

const ltea_follower *ltea_monitor_follower(const ltea_monitor *m)
{
    return m->follower;
}

int64_t ltea_monitor_first_sample(const ltea_monitor *m)
{
    return ltea_follower_first_sample(m->follower) -
           llround(1.001e-3 * m->config.rate * ltea_cell_decoder_lag(m->decoder));
}

int64_t ltea_monitor_end_sample(const ltea_monitor *m)
{
    return ltea_follower_end_sample(m->follower) +
           llround(1.001e-3 * m->config.rate * ltea_cell_decoder_lead(m->decoder));
}

bool ltea_monitor_next(ltea_monitor *m, const ltea_recording *downlink,
                       const ltea_recording *uplink, ltea_followed_subframe *step,
                       ltea_error *error)
{
    ltea_cell_decoder *d = m->decoder;
    *step = ltea_follower_next(m->follower, downlink, m->grids);
    m->tti += ltea_wrap_tti(step->tti - m->tti);
    const ltea_subframe_time time = {m->tti, step->timing};
    d->heard = (ltea_monitor_subframe){
        .cell = d->ue_dl ? &d->cell : &m->visible, .tti = step->tti, .grids = m->grids};
    if (step->has_mib)
        ltea_emit_at(d, &time, (ltea_monitor_event){.type = LTEA_MONITOR_MIB});
    if (step->has_mib && !d->has_mib) {
        const ltea_found_cell found = *ltea_follower_cell(m->follower);
        ltea_cell cell = m->settings;
        ltea_cell_as_found(&cell, &found);
        if (!start(m, &cell, &found, error))
            return false;
        m->decoder->heard.tti = step->tti; /* its grids were of another width, and are now zeros */
        return true;
    }
    return !d->ue_dl || !step->locked || ltea_cell_decoder_take(d, &time, m->grids, uplink, error);
}

void ltea_monitor_flush(ltea_monitor *m, const ltea_recording *uplink)
{
    ltea_cell_decoder_flush(m->decoder, uplink);
}

const ltea_monitor_subframe *ltea_monitor_heard(const ltea_monitor *m)
{
    return &m->decoder->heard;
}
