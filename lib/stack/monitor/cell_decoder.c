#include "stack/monitor/uplink.h"

#include <stdarg.h>
#include <stdio.h>

void ltea_emit_at(const ltea_cell_decoder *d, const ltea_subframe_time *time,
                  ltea_monitor_event event)
{
    event.found = ltea_follower_cell(d->follower);
    event.cell = &d->cell;
    event.covered = d->ue_dl;
    event.tti = ltea_wrap_tti(time->tti);
    event.sample = time->timing.start;
    if (d->config->handler)
        d->config->handler(d->config->context, &event);
}

void ltea_emit(const ltea_cell_decoder *d, ltea_monitor_event event)
{
    ltea_emit_at(d, &d->now, event);
}

void ltea_note(const ltea_cell_decoder *d, int rnti, const char *format, ...)
{
    char text[2 * sizeof(ltea_error)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    ltea_emit(d, (ltea_monitor_event){.type = LTEA_MONITOR_NOTE, .rnti = rnti, .text = text});
}

ltea_monitor_block ltea_monitor_block_of(const ltea_harq_result *result, int codeword)
{
    const bool ok = result->crc_ok && !result->recalled;
    return (ltea_monitor_block){codeword, ok, result->transmission, ok ? result->payload : NULL,
                                result->bytes};
}

static void on_rrc_message(void *decoder, int rnti, ltea_direction direction, const char *name)
{
    ltea_emit(decoder,
              (ltea_monitor_event){
                  .type = LTEA_MONITOR_RRC, .rnti = rnti, .direction = direction, .text = name});
}

static bool make_readers(ltea_cell_decoder *d, ltea_error *error)
{
    const ltea_monitor_config *c = d->config;
    const int places = c->users + 1 + LTEA_MOST_RESPONSES;
    bool whole = ADD_PART(d, rrc, ltea_scheme_reader_create(&d->cell, c->ues, c->users, error)) &&
                 ADD_PART(d, si, ltea_si_reader_create(error)) &&
                 ADD_ARRAY(d, named, c->users, error) && ADD_ARRAY(d, results, places, error) &&
                 ADD_ARRAY(d, ues, places, error);
    for (int i = 0; whole && i < LTEA_MOST_RESPONSES; i++)
        whole = ltea_common_rnti_init(&d->responses[i], d, 1, error);
    for (int i = 0; whole && i < c->users; i++) {
        d->named[i].given_mode = c->ues[i].mode;
        whole = ltea_named_rnti_configure(d, &d->named[i], &c->ues[i], error);
    }
    whole = whole && (!c->load || ADD_PART(d, load, ltea_load_meter_create(error)));
    for (int i = 0; d->load && i < c->users; i++)
        ltea_load_meter_expect(d->load, c->ues[i].rnti);
    if (whole) {
        d->rrc->shared.observer = on_rrc_message;
        d->rrc->shared.context = d;
    }
    return whole;
}

ltea_cell_decoder *ltea_cell_decoder_create(const ltea_monitor_config *config,
                                            const ltea_cell *cell, ltea_follower *follower,
                                            ltea_error *error)
{
    ltea_cell_decoder *d = ltea_create(sizeof *d, error);
    if (!d)
        return NULL;
    d->config = config;
    d->follower = follower;
    d->cell = *cell;
    d->has_mib = ltea_follower_cell(follower)->has_mib;
    const ltea_ue_dl_config receiver = {.antennas = config->antennas,
                                        .channels = d->has_mib ? 0 : LTEA_CHANNEL_CONTROL};
    if (!ltea_rate_covers(config->rate, cell->n_prb) ||
        (ADD_PART(d, ue_dl, ltea_ue_dl_create(cell, &receiver, error)) &&
         (!d->has_mib || make_readers(d, error))))
        return d;
    ltea_free(d);
    return NULL;
}

static bool same_schemes(const ltea_cell *a, const ltea_cell *b)
{
    rrc_cell_schemes of_a, of_b;
    ltea_cell alike = *b;
    alike.prb_bundling = a->prb_bundling;
    return ltea_rrc_pack_schemes(a, &of_a, NULL) && ltea_rrc_pack_schemes(&alike, &of_b, NULL) &&
           of_a.size == of_b.size && memcmp(of_a.bytes, of_b.bytes, of_a.size) == 0;
}

/* Takes what the system information or a message for `rnti` has `told`. */
static bool take_news(ltea_cell_decoder *d, int rnti, const ltea_ue_schemes *told,
                      ltea_error *error)
{
    const bool new_schemes = !same_schemes(&d->cell, &told->cell);
    if (!ltea_ue_dl_reconfigure(d->ue_dl, &told->cell, NULL, error))
        return false;
    d->cell = told->cell;
    bool whole = ltea_follower_set_frame(d->follower, &d->cell, error);
    for (ltea_named_rnti *named = d->named; named < d->named + d->config->users; named++) {
        const ltea_ue_config *config = named->config.rnti == rnti ? &told->ue : &named->config;
        whole = ltea_named_rnti_configure(d, named, config, error) && whole;
    }
    if (rnti != LTEA_SI_RNTI && told->has_csi)
        ltea_emit(d,
                  (ltea_monitor_event){.type = LTEA_MONITOR_CONFIG, .rnti = rnti, .schemes = told});
    else if (new_schemes)
        ltea_emit(d, (ltea_monitor_event){.type = LTEA_MONITOR_SCHEMES});
    return whole;
}

void ltea_follow_rrc(ltea_cell_decoder *d)
{
    ltea_ue_schemes told;
    ltea_error cause;
    for (int rnti; (rnti = ltea_scheme_reader_next(d->rrc, d->now.tti, &told, &cause));) {
        if (rnti < 0 || !take_news(d, rnti, &told, &cause))
            ltea_emit(d, (ltea_monitor_event){.type = LTEA_MONITOR_SCHEMES, .text = cause.message});
    }
}

bool ltea_wants_uplink(const ltea_cell_decoder *d)
{
    return d->rrc && d->config->uplink_antennas > 0 && !d->uplink_refused;
}

static void start_uplink(ltea_cell_decoder *d)
{
    ltea_error cause;
    if (d->cell.duplex == LTEA_TDD) {
        ltea_note(d, 0, "the uplink of a TDD cell is not decoded");
        d->uplink_refused = true;
    } else if (!ltea_scheme_reader_knows_cell(d->rrc)) {
        if (!d->uplink_missed)
            ltea_note(d, 0, "the uplink cannot be decoded until SIB1 and SIB2 have been read");
        d->uplink_missed = true;
    } else if (!ADD_PART(d, uplink, ltea_uplink_monitor_create(d, &cause))) {
        ltea_note(d, 0, "the uplink is not decoded: %s", cause.message);
        d->uplink_refused = true;
    }
}

static void report_result(ltea_cell_decoder *d, const ltea_ue_dl_result *result)
{
    for (const ltea_dci *dci = result->dcis; dci < result->dcis + result->dci_count; dci++) {
        if (dci->format == LTEA_DCI_0 || dci->format == LTEA_DCI_4)
            ltea_emit(d, (ltea_monitor_event){
                             .type = LTEA_MONITOR_UPLINK_DCI, .rnti = dci->rnti, .dci = dci});
    }
    for (int q = 0; q < result->codewords; q++) {
        const ltea_harq_result *block = &result->blocks[q];
        ltea_emit(d, (ltea_monitor_event){.type = LTEA_MONITOR_PDSCH,
                                          .rnti = result->grant.rnti,
                                          .block = ltea_monitor_block_of(block, q),
                                          .dci = &result->dcis[result->dci],
                                          .grant = &result->grant});
        if (block->delivered)
            ltea_scheme_reader_take(d->rrc, d->now.tti, result->grant.rnti, block->payload,
                                    block->bytes);
    }
}

static void read_rntis(ltea_cell_decoder *d)
{
    const int named = d->config->users;
    for (int i = 0; i < named; i++) {
        ltea_read_named_rnti(d, &d->named[i], &d->results[i]);
        d->ues[i] = d->named[i].config;
    }
    ltea_read_system_information(d->si, d, d->now.tti, &d->results[named]);
    d->ues[named] = (ltea_ue_config){.rnti = LTEA_SI_RNTI, .mode = LTEA_AUTO};
    d->heard.users = named + 1 + ltea_read_responses(d, d->results + named + 1, d->ues + named + 1);
    d->heard.results = d->results;
    d->heard.ues = d->ues;
}

static void report_load(const ltea_cell_decoder *d, const ltea_load *load)
{
    if (load)
        ltea_emit_at(d, &(ltea_subframe_time){.tti = load->tti, .timing.start = load->sample},
                     (ltea_monitor_event){.type = LTEA_MONITOR_LOAD, .load = load});
}

bool ltea_read_control_region(ltea_cell_decoder *d, int64_t tti, const ltea_cf *grids)
{
    ltea_ue_dl_receive(d->ue_dl, &(ltea_ue_dl_subframe){.tti = tti, .grids = grids}, NULL, NULL);
    return ltea_ue_dl_cfi(d->ue_dl) > 0;
}

/* Whether the subframe in hand lacks CRS that it should have, and may so hold data in mode 9. */
static bool looks_like_mbsfn(const ltea_cell_decoder *d)
{
    const ltea_crs_channel *crs = ltea_ue_dl_crs(d->ue_dl);
    return d->rrc && d->config->users > 0 && !d->rrc->has_sib2 && crs->symbols_without_crs > 0 &&
           ltea_crs_symbols(&d->cell, crs->tti) == ltea_symbols(&d->cell);
}

bool ltea_read_subframe(ltea_cell_decoder *d, const ltea_subframe_time *time, const ltea_cf *grids)
{
    d->now = *time;
    d->heard =
        (ltea_monitor_subframe){.cell = &d->cell, .tti = ltea_wrap_tti(time->tti), .grids = grids};
    if (d->rrc)
        ltea_follow_rrc(d);
    if (ltea_wants_uplink(d) && !d->uplink)
        start_uplink(d);
    if (!ltea_read_control_region(d, time->tti, grids))
        return true;
    if (!d->mbsfn_suspected && looks_like_mbsfn(d)) {
        d->mbsfn_suspected = true;
        return false;
    }
    d->heard.cfi = ltea_ue_dl_cfi(d->ue_dl);
    d->heard.crs = ltea_ue_dl_crs(d->ue_dl);
    d->heard.control = ltea_ue_dl_control(d->ue_dl);
    if (d->rrc)
        read_rntis(d);
    ltea_emit(d, (ltea_monitor_event){.type = LTEA_MONITOR_CONTROL, .cfi = d->heard.cfi});
    for (int i = 0; i < d->heard.users; i++) {
        if (i <= d->config->users)
            report_result(d, &d->results[i]);
        else
            ltea_take_responses(d, &d->results[i]);
    }
    if (d->load)
        report_load(d, ltea_load_meter_add(d->load, d->heard.control, time->timing.start));
    if (d->uplink)
        ltea_uplink_monitor_step(d->uplink);
    return true;
}

void ltea_end_reading(ltea_cell_decoder *d)
{
    if (d->uplink)
        ltea_uplink_monitor_flush(d->uplink);
    if (d->load)
        report_load(d, ltea_load_meter_flush(d->load));
}
