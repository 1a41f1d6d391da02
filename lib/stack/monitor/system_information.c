/* A cell repeats SIB1 every 20 ms, and each SI message in its window, for as long as their contents
 * hold (TS 36.331 5.2.1.2). So a block that fails alone is combined with those that failed before.
 */
#include "stack/monitor/cell_decoder.h"

/* The largest block of a common RNTI, TS 36.331 5.2.1.1. */
enum { MOST_COMMON_BITS = 2216 };
/* Then the sum starts anew, since the contents may have changed. */
enum { MOST_COMBINED = 16 };
/* After the SI messages: SIB1, and any message that comes before SIB1 has given the windows. */
enum { SIB1 = RRC_MAX_SI_MESSAGES, UNSCHEDULED, MESSAGES };

typedef struct {
    ltea_soft_buffer *soft;
    int tbs, transmissions;
} message;

struct ltea_si_reader {
    ltea_rnti_state who;
    message messages[MESSAGES];
    uint8_t payload[MOST_COMMON_BITS / 8];
};

bool ltea_common_rnti_init(ltea_rnti_state *who, void *owner, int rnti, ltea_error *error)
{
    ltea_cell narrowest = ltea_cell_default(); /* whose blocks are large enough */
    narrowest.n_prb = ltea_bandwidth_prbs(0);
    *who =
        (ltea_rnti_state){.config = {.rnti = rnti, .mode = LTEA_AUTO},
                          .power_db = NAN,
                          .common_only = true,
                          .harq = ltea_add_part(owner, ltea_harq_rx_create(&narrowest, 1, error))};
    return who->harq;
}

static void release_soft_buffers(void *reader)
{
    ltea_si_reader *si = reader;
    for (int i = 0; i < MESSAGES; i++)
        ltea_soft_buffer_destroy(si->messages[i].soft);
}

ltea_si_reader *ltea_si_reader_create(ltea_error *error)
{
    ltea_si_reader *si = ltea_create(sizeof *si, error);
    if (!si)
        return NULL;
    ltea_on_free(si, release_soft_buffers);
    bool whole = ltea_common_rnti_init(&si->who, si, LTEA_SI_RNTI, error);
    for (int i = 0; whole && i < MESSAGES; i++)
        whole = (si->messages[i].soft = ltea_soft_buffer_create(MOST_COMMON_BITS, error));
    if (whole)
        return si;
    ltea_free(si);
    return NULL;
}

/* The message that `tti` has room for, and the subframe's `place` in its window (5.2.3). */
static int message_at(const ltea_cell_decoder *d, int tti, int *place)
{
    const rrc_sib1 *sib1 = &d->rrc->sib1;
    if (ltea_subframe_kind(&d->cell, tti) & LTEA_SUBFRAME_SIB1)
        return SIB1;
    for (int i = 0; d->rrc->has_sib1 && i < sib1->n_si_messages; i++) {
        *place = ltea_wrap_tti(tti - i * sib1->si_window_length_ms) %
                 sib1->scheduling_info_list[i].si_periodicity_ms;
        if (*place < sib1->si_window_length_ms)
            return i;
    }
    return UNSCHEDULED;
}

void ltea_read_system_information(ltea_si_reader *si, ltea_cell_decoder *d, int64_t long_tti,
                                  ltea_ue_dl_result *result)
{
    ltea_ue_dl_read(d->ue_dl, &si->who, long_tti, result);
    if (result->codewords != 1)
        return;
    const int tti = ltea_wrap_tti(long_tti);
    int place = 0;
    const int index = message_at(d, tti, &place);
    message *m = &si->messages[index];
    ltea_harq_result *block = &result->blocks[0];
    if (block->crc_ok || m->tbs != 8 * block->bytes || m->transmissions == MOST_COMBINED) {
        ltea_soft_buffer_clear(m->soft);
        m->tbs = 8 * block->bytes;
        m->transmissions = 0;
    }
    const bool compact = result->dcis[result->dci].format == LTEA_DCI_1C;
    if (block->crc_ok || (compact && index == UNSCHEDULED))
        return;
    if (compact && index != SIB1) /* TS 36.321 5.3.1 */
        result->grant.rv[0] = ltea_redundancy_version(place);

    const ltea_crs_channel *crs = ltea_ue_dl_crs(d->ue_dl);
    ltea_pdsch_plan plan;
    if (!ltea_pdsch_plan_make(&d->cell, &result->grant, tti, &plan, NULL) ||
        !ltea_pdsch_receive_with(ltea_ue_dl_pdsch(d->ue_dl), &plan, crs->grids,
                                 &(ltea_pdsch_extras){.crs = crs},
                                 (ltea_soft_buffer *[]){m->soft, NULL},
                                 (uint8_t *[]){si->payload, NULL}, &result->measured, NULL))
        return;
    block->transmission = ++m->transmissions;
    block->payload = si->payload;
    block->crc_ok = block->delivered = result->measured.blocks[0].crc_ok;
    m->tbs *= !block->crc_ok; /* a decoded sum would pass for any later block */
}
