#include "stack/monitor/carrier_cell.h"

#include "base/base.h"

static ltea_writable_recording writable_downlink(const ltea_carrier_samples *s)
{
    ltea_writable_recording r = {.first = s->first, .count = s->count};
    memcpy(r.antenna, s->downlink, sizeof r.antenna);
    return r;
}

ltea_recording ltea_downlink_of(const ltea_carrier_samples *samples)
{
    const ltea_writable_recording r = writable_downlink(samples);
    return ltea_readable(&r);
}

ltea_recording ltea_uplink_of(const ltea_carrier_samples *s)
{
    ltea_recording r = {.first = s->first, .count = s->count};
    memcpy(r.antenna, s->uplink, sizeof r.antenna);
    return r;
}

ltea_carrier_cell *ltea_carrier_cell_create(const ltea_carrier_monitor_config *config,
                                            const ltea_found_cell *found,
                                            const ltea_recording *downlink, ltea_error *error)
{
    ltea_carrier_cell *c = ltea_create(sizeof *c, error);
    if (!c)
        return NULL;
    c->config = config;
    ADD_PART(c, monitor, ltea_monitor_create(&config->cells, found, downlink, error));
    if (config->on_measurement)
        ADD_PART(c, analyser, ltea_cell_analyser_create(error));
    ADD_PART(c, canceller,
             ltea_canceller_create(config->cells.rate, config->cells.antennas,
                                   c->analyser ? ltea_cell_analyser_take : NULL, c->analyser,
                                   error));
    return ltea_finish(c);
}

static ltea_rebuild_input what_was_heard(const ltea_monitor *monitor)
{
    const ltea_monitor_subframe *heard = ltea_monitor_heard(monitor);
    const ltea_found_cell *found = ltea_follower_cell(ltea_monitor_follower(monitor));
    return (ltea_rebuild_input){.cell = heard->cell,
                                .tti = heard->tti,
                                .grids = heard->grids,
                                .mib = found->has_mib ? &found->mib : NULL,
                                .partial =
                                    !found->has_mib || found->mib.n_prb != heard->cell->n_prb,
                                .crs = heard->cfi > 0 ? heard->crs : NULL,
                                .cfi = heard->cfi,
                                .results = heard->results,
                                .ues = heard->ues,
                                .users = heard->users};
}

static bool has_good_block(const ltea_rebuild_input *heard)
{
    for (const ltea_ue_dl_result *r = heard->results;
         heard->users > 0 && r < heard->results + heard->users; r++) {
        if (r->codewords > 0 && r->blocks[0].crc_ok)
            return true;
    }
    return false;
}

bool ltea_carrier_cell_next(ltea_carrier_cell *c, const ltea_carrier_samples *s, bool cancel,
                            ltea_followed_subframe *step, ltea_error *error)
{
    const ltea_writable_recording samples = writable_downlink(s);
    const ltea_recording downlink = ltea_readable(&samples);
    const ltea_recording uplink = ltea_uplink_of(s);
    if (!ltea_monitor_next(c->monitor, &downlink, c->config->cells.uplink_antennas ? &uplink : NULL,
                           step, error))
        return false;
    const ltea_rebuild_input input = what_was_heard(c->monitor);
    c->fruitless = has_good_block(&input) ? 0 : min_int(c->fruitless + 1, LTEA_TTI_PERIOD);
    /* The last symbol is read a little early, so it may lack a few microseconds. */
    const double end = step->timing.start + 0.998e-3 * c->config->cells.rate;
    const bool measure =
        c->analyser &&
        ltea_cell_analyser_wants(c->analyser, step->tti, end <= (double)(s->first + s->count));
    if (!step->locked || !(cancel || measure))
        return true;
    ltea_rebuilt rebuilt;
    if (!ltea_canceller_rebuild(c->canceller, &input, &rebuilt, error))
        return false;
    if (measure)
        ltea_cell_analyser_add(c->analyser, &input, &rebuilt);
    if (cancel)
        ltea_canceller_subtract(c->canceller, &step->timing, &samples);
    return true;
}

void ltea_carrier_cell_end(ltea_carrier_cell *c, ltea_monitor_event_type why,
                           const ltea_carrier_samples *samples)
{
    const ltea_recording uplink = ltea_uplink_of(samples);
    ltea_monitor_flush(c->monitor, c->config->cells.uplink_antennas ? &uplink : NULL);
    ltea_monitor_describe(c->monitor, why);
    const ltea_cell_measurement measurement =
        c->analyser ? ltea_cell_analyser_result(c->analyser) : (ltea_cell_measurement){0};
    if (measurement.subframes > 0)
        c->config->on_measurement(c->config->cells.context, &measurement);
}
