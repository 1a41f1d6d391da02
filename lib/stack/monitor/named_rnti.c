/* The downlink of an RNTI that the user has named.
 *
 * Its mode and its MCS table are those of the latest message, but they cannot be relied on. The
 * base station changes over at some time between a reconfiguration and its completion, and a
 * message may be missed or ciphered. So a subframe that gives no block is tried in every mode and
 * with the other table, apart from the HARQ processes, and what decodes is kept. */
#include "stack/monitor/cell_decoder.h"

/* In a longer run of failures the signal is to blame, and trials come only now and then. */
enum { EAGER_TRIALS = 8 };

bool ltea_named_rnti_configure(ltea_cell_decoder *d, ltea_named_rnti *named,
                               const ltea_ue_config *config, ltea_error *error)
{
    const ltea_frame frame = ltea_frame_of(&d->cell);
    named->config = *config;
    const int most_coded_bits = 8 * LTEA_MAX_LAYERS / LTEA_MAX_CODEWORDS * ltea_grid_size(&d->cell);
    if (!d->repeat_check &&
        !ADD_PART(d, repeat_check, ltea_repeat_check_create(most_coded_bits, error)))
        return false;
    if (!named->trial.harq &&
        !(named->trial.harq = ltea_add_part(d, ltea_harq_rx_create(&d->cell, 1, error))))
        return false;
    ltea_harq_rx_set_frame(named->trial.harq, frame);
    for (ltea_rnti_state *bank = named->banks; bank < named->banks + ltea_frame_banks(frame);
         bank++) {
        if (!bank->harq)
            bank->harq =
                ltea_add_part(d, ltea_harq_rx_create(&d->cell, LTEA_MAX_TRANSMISSIONS, error));
        if (!bank->harq)
            return false;
        ltea_harq_rx_set_frame(bank->harq, frame);
        ltea_harq_rx_confirm_repeats(bank->harq, d->repeat_check);
    }
    return true;
}

void ltea_named_rnti_restart(ltea_named_rnti *named)
{
    for (ltea_rnti_state *bank = named->banks; bank < named->banks + LENGTH(named->banks); bank++) {
        bank->memory = (ltea_dci_memory){0};
        if (bank->harq)
            ltea_harq_rx_flush(bank->harq);
    }
}

/* P_A is always measured, since base stations do not always send what they have signalled. */
static void read_as(ltea_cell_decoder *d, ltea_rnti_state *who, const ltea_ue_config *config,
                    ltea_ue_dl_result *result)
{
    who->config = *config;
    who->power_db = NAN;
    who->reconfigurable = config->soft_buffer_bits == 0;
    ltea_ue_dl_read(d->ue_dl, who, d->now.tti, result);
}

static bool has_block(const ltea_ue_dl_result *result)
{
    return result->blocks[0].crc_ok || result->blocks[1].crc_ok;
}

/* Whether a DCI has a mode's own format, whose MCS is of the UE's table. */
static bool has_own_format(const ltea_ue_dl_result *result)
{
    for (const ltea_dci *dci = result->dcis; dci < result->dcis + result->dci_count; dci++) {
        if (dci->format != LTEA_DCI_0 && dci->format != LTEA_DCI_4 && dci->format != LTEA_DCI_1A &&
            dci->format != LTEA_DCI_1C)
            return true;
    }
    return false;
}

static bool try_as(ltea_cell_decoder *d, ltea_named_rnti *named, const ltea_rnti_state *who,
                   const ltea_ue_config *config, ltea_ue_dl_result *result)
{
    named->trial.memory = who->memory;
    named->trial.last_mode = who->last_mode;
    ltea_harq_rx_flush(named->trial.harq);
    read_as(d, &named->trial, config, result);
    return has_block(result);
}

/* Looks for the `config` in which a subframe that has `failed` decodes alone, into `tried`. */
static bool find_config(ltea_cell_decoder *d, ltea_named_rnti *named, const ltea_rnti_state *who,
                        const ltea_ue_dl_result *failed, ltea_ue_config *config,
                        ltea_ue_dl_result *tried)
{
    bool has_dci = has_own_format(failed);
    const bool due = named->failures < EAGER_TRIALS || named->failures % EAGER_TRIALS == 0;
    named->failures += has_dci;
    if (has_dci && !due)
        return false;
    /* Formats of one size belong to different modes, so a DCI that was found says little. */
    const bool opens = config->mode != LTEA_AUTO && config->mode != named->given_mode &&
                       (has_dci || !failed->has_grant);
    config->mode = opens ? LTEA_AUTO : config->mode;
    if (opens || failed->blocks[0].transmission > 1) {
        if (try_as(d, named, who, config, tried))
            return true;
        has_dci = has_own_format(tried);
    }
    config->qam256 = !config->qam256;
    return has_dci && try_as(d, named, who, config, tried);
}

static void recover(ltea_cell_decoder *d, ltea_named_rnti *named, ltea_rnti_state *who,
                    ltea_ue_dl_result *result)
{
    ltea_ue_config config = named->config;
    ltea_ue_dl_result tried;
    if (!find_config(d, named, who, result, &config, &tried))
        return;
    const bool other_table = config.qam256 != named->config.qam256;
    if (!other_table && result->codewords > 0 && tried.grant.mode == result->grant.mode) {
        /* All was as told, but an earlier transmission has spoilt the sum. */
        for (int q = 0; q < LTEA_MAX_CODEWORDS; q++)
            tried.blocks[q].transmission = result->blocks[q].transmission;
        *result = tried;
        return;
    }
    named->config = config;
    read_as(d, who, &config, result);
    ltea_note(d, config.rnti, "its blocks decode in mode %d%s, of which no message was read",
              tried.grant.mode,
              !other_table    ? ""
              : config.qam256 ? " with the 256QAM table"
                              : " without the 256QAM table");
}

void ltea_read_named_rnti(ltea_cell_decoder *d, ltea_named_rnti *named, ltea_ue_dl_result *result)
{
    ltea_rnti_state *who = &named->banks[ltea_frame_bank(ltea_frame_of(&d->cell), d->now.tti)];
    if (!who->harq) { /* there was no memory for it, which has been reported */
        *result = (ltea_ue_dl_result){.dci = -1};
        return;
    }
    read_as(d, who, &named->config, result);
    if (!has_block(result))
        recover(d, named, who, result);
    if (has_block(result) && has_own_format(result))
        named->failures = 0;
}
