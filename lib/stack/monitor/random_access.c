/* Random access responses, TS 36.321 5.1.4. There are up to 60 RA-RNTIs, so the common search space
 * is decoded once, and the masks of its CRCs say which of them to read. */
#include "stack/monitor/uplink.h"

#include <ltea/convolutional.h>
#include <ltea/crc.h>

#include "control/checked_word.h"
#include "control/control_state.h"

enum { COMMON_CCES = 16, LAST_RA_RNTI = 60 };

/* In FDD, an RA-RNTI is one more than the subframe of a PRACH opportunity. */
static bool can_occur(const ltea_cell_decoder *d, unsigned rnti)
{
    if (rnti < 1 || rnti > LAST_RA_RNTI || !ltea_rnti_is_common_in(&d->cell, (int)rnti))
        return false;
    if (d->cell.duplex == LTEA_TDD || !d->rrc->has_sib2)
        return true;
    const ltea_prach_config prach = ltea_ul_common_of(&d->rrc->sib2).prach;
    return !ltea_prach_check(&d->cell, &prach, NULL) || ltea_prach_begins(&prach, (int)rnti - 1);
}

/* The set of RA-RNTIs that the likeliest words of `format` have (TS 36.213 table 9.1.1-1). */
static uint64_t find_rntis(const ltea_cell_decoder *d, int format)
{
    const ltea_control *c = d->heard.control;
    const int size = ltea_dci_size(&d->cell, &d->responses[0].config, format, NULL);
    uint64_t found = 0;
    for (int level = 4; size > 0 && level <= 8; level *= 2) {
        for (int first = 0; first + level <= min_int(c->cce_count, COMMON_CCES); first += level) {
            uint8_t word[MAX_WORD_BITS + WORD_CRC_BITS];
            if (memchr(c->empty + first, true, level) ||
                !ltea_convolutional_decode(c->llr + first * CCE_BITS, level * CCE_BITS,
                                           size + WORD_CRC_BITS, word, NULL))
                continue;
            const unsigned rnti = ltea_crc_bits(LTEA_CRC16, word, size) ^
                                  take_field(&(const uint8_t *){word + size}, WORD_CRC_BITS);
            if (can_occur(d, rnti))
                found |= (uint64_t)1 << rnti;
        }
    }
    return found;
}

int ltea_read_responses(ltea_cell_decoder *d, ltea_ue_dl_result *results, ltea_ue_config *ues)
{
    const uint64_t found = find_rntis(d, LTEA_DCI_1A) | find_rntis(d, LTEA_DCI_1C);
    int count = 0;
    for (int rnti = 1; found >> rnti && count < LTEA_MOST_RESPONSES; rnti++) {
        ltea_rnti_state *who = &d->responses[count];
        if (!(found >> rnti & 1))
            continue;
        who->config.rnti = rnti;
        ltea_ue_dl_read(d->ue_dl, who, d->now.tti, &results[count]);
        ues[count] = who->config;
        count += results[count].codewords > 0;
    }
    return count;
}

/* A temporary RNTI that the user has named is a new UE's. */
static void restart(ltea_cell_decoder *d, int rnti)
{
    ltea_overheard_ue *ue = ltea_scheme_reader_ue(d->rrc, rnti);
    if (ue)
        ltea_overheard_ue_restart(ue);
    for (ltea_named_rnti *named = d->named; named < d->named + d->config->users; named++) {
        if (named->config.rnti == rnti)
            ltea_named_rnti_restart(named);
    }
}

void ltea_take_responses(ltea_cell_decoder *d, const ltea_ue_dl_result *result)
{
    const ltea_monitor_block block = ltea_monitor_block_of(&result->blocks[0], 0);
    ltea_rar_pdu pdu;
    if (!block.crc_ok || !ltea_rar_pdu_read(block.bytes, block.size, &pdu, NULL))
        return;
    for (int i = 0; i < pdu.count; i++) {
        const ltea_mac_rar *rar = &pdu.rars[i];
        const ltea_monitor_response response = {result->grant.rnti, rar->preamble,
                                                rar->timing_advance, rar->grant, i};
        restart(d, rar->rnti);
        if (d->load)
            ltea_load_meter_expect(d->load, rar->rnti);
        if (d->uplink)
            ltea_uplink_monitor_response(d->uplink, rar);
        ltea_emit(d, (ltea_monitor_event){.type = LTEA_MONITOR_RAR,
                                          .rnti = rar->rnti,
                                          .block = block,
                                          .response = &response});
    }
}
