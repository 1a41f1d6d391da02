#include <ltea/broadcast.h>
#include <ltea/cell_signals.h>
#include <ltea/enb_dl.h>

#include "grid/frame.h"
#include "link/front_end.h"

enum { MOST_BUNDLED = 9 }; /* downlink subframes whose ACKs share an uplink subframe */

struct ltea_enb_dl {
    ltea_front_end end;
    ltea_enb_dl_config config;
    ltea_harq_tx *harq[LTEA_MAX_GRANTS];
    ltea_pdsch_transmitter *pdsch;
    ltea_control *control;
    ltea_cf *ports; /* a grid for each of eight, before precoding */
    ltea_cf matrices[LTEA_MAX_PRB * LTEA_MAX_ANTENNAS * LTEA_MAX_LAYERS];
    ltea_pilot_memory pilot_memory;
    int cfi; /* stands while there is no assignment */
    /* For grants without HARQ: by RNTI, a bit for each transport block of each process. */
    uint32_t ndi[1 << 16];
    /* In TDD, the RNTI of each assignment whose ACK is due in `ack_tti`. */
    int64_t ack_tti;
    int bundled_count, bundled[MOST_BUNDLED * LTEA_MAX_GRANTS];

    /* Of the subframe in hand. `error` becomes NULL once it holds a cause. */
    int tti, dci_count;
    ltea_dci dcis[LTEA_MAX_DCIS];
    ltea_ue_config ues[LTEA_MAX_DCIS];
    ltea_error *error;
    bool whole;
};

static bool has_plain_reference(const ltea_enb_dl *e)
{
    return e->config.reference_db == 0 && e->end.cell.csi_rs_ports <= e->end.antennas;
}

static bool make_parts(ltea_enb_dl *e, const ltea_cell *cell, ltea_error *error)
{
    const ltea_enb_dl_config *c = &e->config;
    const bool with_pdsch = e->end.channels & LTEA_CHANNEL_PDSCH;
    if (cell->ul_dl_config == LTEA_UL_DL_UNKNOWN)
        return ltea_fail(error, "ul_dl_config is unknown; a transmitter needs one of 0 to 6");
    if (!ltea_check_range(error, "antennas", c->antennas, cell->crs_ports, LTEA_MAX_ANTENNAS) ||
        !ltea_check_range(error, "users", c->users, 0, LTEA_MAX_GRANTS) ||
        !ltea_check_range(error, "reference_db", c->reference_db, -100, 100) ||
        !ADD_PART(e, control, ltea_control_create(cell, error)) ||
        (with_pdsch && !ADD_PART(e, pdsch, ltea_pdsch_transmitter_create(cell, error))))
        return false;
    for (int user = 0; user < c->users; user++) {
        if (ltea_enb_dl_harq(e, c->rntis[user]))
            return ltea_fail(error, "rnti %d is given twice", c->rntis[user]);
        if (!ADD_PART(e, harq[user], ltea_harq_tx_create(cell, &c->harq, error)))
            return false;
    }
    e->cfi = ltea_nearest_cfi(cell, 0, 1);
    const int grids = with_pdsch || !has_plain_reference(e) ? LTEA_MAX_LAYERS : 0;
    return ADD_ARRAY(e, ports, grids * ltea_grid_size(cell), error);
}

ltea_enb_dl *ltea_enb_dl_create(const ltea_cell *cell, const ltea_enb_dl_config *config,
                                ltea_error *error)
{
    ltea_enb_dl *e = ltea_front_end_create(sizeof *e, cell, LTEA_DOWNLINK, config->antennas,
                                           config->channels, error);
    if (e)
        e->config = *config;
    if (e && make_parts(e, cell, error))
        return e;
    ltea_enb_dl_destroy(e);
    return NULL;
}

void ltea_enb_dl_destroy(ltea_enb_dl *enb)
{
    ltea_free(enb);
}

ltea_harq_tx *ltea_enb_dl_harq(ltea_enb_dl *enb, int rnti)
{
    for (int user = 0; user < enb->config.users; user++) {
        if (enb->config.rntis[user] == rnti)
            return enb->harq[user];
    }
    return NULL;
}

bool ltea_assignment_precoders(const ltea_assignment *a, const ltea_pdsch_plan *plan, int antennas,
                               ltea_cf *matrices, ltea_error *error)
{
    if (!a->precoder)
        return ltea_pdsch_choose_precoders(plan, antennas, matrices, error);
    const int one = antennas * ltea_grant_ports(&plan->grant);
    const int all = one * ltea_prg_count(plan->cell);
    if (a->precoder_length != one && a->precoder_length != all)
        return ltea_fail(error,
                         "precoder has %d entries; it must have antennas * layers, %d, or that for "
                         "each PRG, %d",
                         a->precoder_length, one, all);
    for (int i = 0; i < all; i++)
        matrices[i] = a->precoder[i % a->precoder_length];
    return true;
}

/* Passes on whether a part of the subframe went out, and keeps the first cause of a failure. */
static bool note(ltea_enb_dl *e, bool sent)
{
    e->whole = e->whole && sent;
    e->error = sent ? e->error : NULL;
    return sent;
}

/* Returns whether the assignment has anything to send. */
static bool take_blocks(ltea_enb_dl *e, int64_t tti, ltea_assignment *a)
{
    ltea_harq_tx *harq = ltea_enb_dl_harq(e, a->grant.rnti);
    if (!harq)
        return note(e, ltea_fail(e->error, "rnti %d has no payloads, and no HARQ entity either",
                                 a->grant.rnti));
    ltea_grant_avoid_broadcast(&e->end.cell, e->tti, &a->grant);
    if (ltea_grant_prb_count(&a->grant) == 0)
        return false;
    const int codewords = ltea_harq_tx_pdsch(harq, tti, a, e->error);
    return note(e, codewords >= 0) && codewords > 0;
}

/* Gives the assignments their transport blocks and their DM-RS ports. */
static void complete(ltea_enb_dl *e, ltea_enb_dl_subframe *s)
{
    const ltea_mapping_list *named = &e->end.cell.layer_mappings.report_in_dci;
    ltea_grant grants[LTEA_MAX_GRANTS];
    bool open = false;
    int count = 0;
    for (int i = 0; i < s->count; i++) {
        ltea_assignment a = s->assignments[i];
        const bool given = a.payloads[0];
        if (!given && !take_blocks(e, s->tti, &a))
            continue;
        open |= !ltea_grant_uses_crs(&a.grant) && (!given || a.grant.pilot_index == LTEA_AUTO);
        open |= a.grant.mode == 5;
        if (named->count > 0 && a.grant.mode == 9 && a.grant.report_mapping == LTEA_AUTO)
            a.grant.report_mapping = named->numbers[0];
        grants[count] = a.grant;
        s->assignments[count++] = a;
    }
    if (open &&
        !note(e, ltea_grants_allocate_pilots_with(&e->end.cell, grants, count, &e->config.rules,
                                                  &e->pilot_memory, e->error)))
        count = 0;
    s->count = count;
    for (int i = 0; i < count; i++)
        s->assignments[i].grant = grants[i];
}

static bool add_pdsch(ltea_enb_dl *e, const ltea_assignment *a, ltea_cf *grids)
{
    ltea_pdsch_plan plan;
    if (a->grant.codewords == 2 && !a->payloads[1])
        return ltea_fail(e->error, "rnti %d has two codewords and one payload", a->grant.rnti);
    if (!ltea_pdsch_plan_make(&e->end.cell, &a->grant, e->tti, &plan, e->error) ||
        !ltea_assignment_precoders(a, &plan, e->end.antennas, e->matrices, e->error) ||
        !ltea_pdsch_transmit(e->pdsch, &a->grant, e->tti, a->payloads, e->ports, e->error))
        return false;
    ltea_pdsch_precode(&plan, e->matrices, e->end.antennas, e->ports, grids);
    return true;
}

static void add_reference(ltea_enb_dl *e, ltea_cf *grids)
{
    const ltea_cell *cell = &e->end.cell;
    const int size = ltea_grid_size(cell);
    const int ports = has_plain_reference(e) ? 0 : max_int(cell->crs_ports, cell->csi_rs_ports);
    memset(e->ports, 0, sizeof *grids * ports * size);
    ltea_crs_generate(cell, e->tti, ports ? e->ports : grids);
    ltea_csi_rs_generate(cell, e->tti, ports ? e->ports : grids);
    const float gain = powf(10, e->config.reference_db / 20);
    for (int port = 0; port < ports; port++) {
        for (int i = 0; i < size; i++)
            grids[port % e->end.antennas * size + i] += gain * e->ports[port * size + i];
    }
}

static bool queue_dci(ltea_enb_dl *e, const ltea_ue_config *ue, const ltea_dci *dci)
{
    uint8_t bits[LTEA_MAX_DCI_BITS];
    if (!ltea_check_range(e->error, "the number of DCIs", e->dci_count + 1, 0, LTEA_MAX_DCIS) ||
        ltea_dci_pack(&e->end.cell, ue, dci, bits, e->error) < 0)
        return false;
    e->ues[e->dci_count] = *ue;
    e->dcis[e->dci_count++] = *dci;
    return true;
}

/* Counts an assignment, and returns its DAI: how many the UE has had before it among the subframes
 * that it acknowledges together, modulo 4 (TS 36.213 7.3). Configuration 0 bundles none. */
static int next_dai(ltea_enb_dl *e, int rnti)
{
    if (e->end.cell.duplex == LTEA_FDD || ltea_rnti_is_common_in(&e->end.cell, rnti))
        return 0;
    const int64_t ack_tti = ltea_frame_ack_tti(e->end.frame, e->tti) % LTEA_TTI_PERIOD;
    if (ack_tti != e->ack_tti || e->bundled_count == LENGTH(e->bundled))
        e->bundled_count = 0;
    e->ack_tti = ack_tti;
    int earlier = 0;
    for (int i = 0; i < e->bundled_count; i++)
        earlier += e->bundled[i] == rnti;
    e->bundled[e->bundled_count++] = rnti;
    return earlier % 4;
}

/* A DCI always names a process. Where there is no HARQ, every block is a new one in it, and so
 * toggles its NDI (TS 36.321 5.3.2.2). */
static bool queue_grant(ltea_enb_dl *e, ltea_grant g, int cfi)
{
    if (!ltea_grant_check_fields(&g, e->error))
        return false;
    if (g.cfi != cfi)
        return ltea_fail(e->error, "the grants of one subframe differ in their cfi");
    if (g.harq_process == LTEA_AUTO) {
        g.harq_process = ltea_downlink_subframes_before(&e->end.cell, e->tti) %
                         ltea_frame_downlink_processes(e->end.frame);
        for (int q = 0; q < g.codewords; q++) {
            const int bit = LTEA_MAX_CODEWORDS * g.harq_process + ltea_grant_block(&g, q);
            g.ndi[q] = e->ndi[g.rnti] >> bit & 1;
            e->ndi[g.rnti] ^= 1U << bit;
        }
    }
    ltea_dci dci;
    if (!ltea_dci_from_grant(&e->end.cell, &g, e->tti, &dci, e->error))
        return false;
    dci.dai = next_dai(e, g.rnti);
    return queue_dci(
        e,
        &(ltea_ue_config){
            .rnti = g.rnti, .mode = g.mode, .qam256 = g.qam256, .cycled_ports = g.cycled_ports},
        &dci);
}

static void add_control(ltea_enb_dl *e, ltea_enb_dl_subframe *s, ltea_cf *grids)
{
    const ltea_cell *cell = &e->end.cell;
    if (ltea_downlink_symbols(cell, e->tti) == 0 && s->dci_count == 0 && s->phich_count == 0)
        return;
    int cfi = or_default(s->cfi, s->count > 0 ? s->assignments[0].grant.cfi : e->cfi);
    for (int i = 0; !s->cfi && i < s->count; i++)
        cfi = min_int(cfi, s->assignments[i].grant.cfi);
    const bool is_short = ltea_control_is_short(cell, e->tti);
    if (is_short && cfi >= 1 && cfi <= 3)
        cfi = ltea_nearest_cfi(cell, e->tti, cfi);
    if (!note(e, ltea_pcfich_generate(e->control, e->tti, cfi, grids, e->error)))
        return;
    e->cfi = is_short ? e->cfi : cfi;
    for (int i = 0; i < s->phich_count; i++)
        note(e, ltea_phich_generate(e->control, e->tti, &s->phich[i], grids, e->error));

    e->dci_count = 0;
    int assignment_of[LTEA_MAX_GRANTS] = {0};
    for (int i = 0; e->end.channels & LTEA_CHANNEL_GRANTS && i < s->count; i++) {
        assignment_of[e->dci_count] = i;
        note(e, queue_grant(e, s->assignments[i].grant, cfi));
    }
    const int granted = e->dci_count;
    for (int i = 0; i < s->dci_count; i++)
        note(e, queue_dci(e, &s->ues[i], &s->dcis[i]));
    ltea_error cause;
    while (e->dci_count > 0 && !ltea_pdcch_generate(e->control, e->tti, cfi, e->ues, e->dcis,
                                                    e->dci_count, grids, &cause))
        note(e, ltea_fail(e->error, "the DCI of RNTI %d is not sent: %.200s",
                          e->dcis[--e->dci_count].rnti, cause.message));
    for (int i = 0; i < min_int(granted, e->dci_count); i++)
        s->first_cces[assignment_of[i]] = e->dcis[i].first_cce;
}

bool ltea_enb_dl_transmit(ltea_enb_dl *e, ltea_enb_dl_subframe *s, ltea_error *error)
{
    if (!ltea_check_subframe(s->tti, s->samples, s->grids, error))
        return false;
    e->tti = ltea_wrap_tti(s->tti);
    e->error = error;
    e->whole = true;
    for (int i = 0; i < LTEA_MAX_GRANTS; i++)
        s->first_cces[i] = LTEA_AUTO;
    if (!note(e, ltea_check_range(error, "the number of grants", s->count, 0, LTEA_MAX_GRANTS)))
        s->count = 0;

    ltea_cf *grids = s->samples ? e->end.grids : s->grids;
    if (e->pdsch || s->samples)
        memset(grids, 0, sizeof *grids * e->end.antennas * ltea_grid_size(&e->end.cell));
    if (e->pdsch)
        complete(e, s);
    for (int i = 0; e->pdsch && i < s->count; i++)
        note(e, add_pdsch(e, &s->assignments[i], grids));
    if (e->end.channels & LTEA_CHANNEL_REFERENCE)
        add_reference(e, grids);
    if (e->end.channels & LTEA_CHANNEL_BROADCAST)
        ltea_broadcast_generate(&e->end.cell, e->tti, grids);
    if (e->end.channels & LTEA_CHANNEL_CONTROL)
        add_control(e, s, grids);
    ltea_front_end_modulate(&e->end, s->samples);
    return e->whole;
}
