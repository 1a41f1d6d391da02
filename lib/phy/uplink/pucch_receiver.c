/* Receives the UEs of each PRB pair together.
 *
 * On neighbouring shifts, a weak UE and a strong UE's late echo look much alike. Where that could
 * matter, the block is explained twice, once preferring each, and the thriftier account wins. */
#include "uplink/pucch_receiver_state.h"

#include "simd/kernels.h"

/* What a term must explain in each slot and on each antenna to be worth having. */
static const float TERM_PRICE = 2.5F;
/* Tests take the noise as at least this share of the block's power, to cover a transmitter's
 * distortion and the terms that the model lacks. */
static const float MIN_NOISE_SHARE = 1e-3F;
/* The normal cyclic prefix lasts 0.84 cyclic shifts. */
static const double LATE_SHIFTS = 0.65;

ltea_pucch_receiver *ltea_pucch_receiver_create(const ltea_cell *cell, int antennas,
                                                double false_alarm, ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_check_antennas(antennas, error) ||
        !ltea_check_range(error, "false_alarm", false_alarm, 1e-9, 0.5))
        return NULL;
    ltea_pucch_receiver *r = ltea_create(sizeof *r, error);
    if (!r)
        return NULL;
    r->cell = *cell;
    r->false_alarm = false_alarm;
    for (int k = 0; k < SHIFTS; k++) {
        for (int n = 0; n < SHIFTS; n++)
            r->dft[k][n] = phasor((double)(-n * k) / SHIFTS) / sqrtf(SHIFTS);
    }
    ltea_pucch_block_init(&r->block, antennas);
    ADD_PART(r, format_3, ltea_pucch3_receiver_create(&r->cell, antennas, false_alarm, error));
    return ltea_finish(r);
}

void ltea_pucch_receiver_destroy(ltea_pucch_receiver *receiver)
{
    ltea_free(receiver);
}

bool ltea_pucch_receiver_set_estimator(ltea_pucch_receiver *receiver,
                                       ltea_pucch_estimator estimator, ltea_error *error)
{
    if (!ltea_check_range(error, "estimator", estimator, 0, LTEA_PUCCH_INTERPOLATE))
        return false;
    receiver->block.estimator = estimator;
    return true;
}

void ltea_pucch_receiver_set_cell(ltea_pucch_receiver *receiver, const ltea_cell *cell)
{
    receiver->cell = *cell;
}

static void add_user(ltea_pucch_receiver *r, const ltea_pucch_ue *ue, int tti)
{
    ltea_pucch_fit *fit = &r->fits[r->count++];
    fit->channel = ltea_pucch_channel_of(&r->cell, ue, tti);
    for (int slot = 0; slot < 2; slot++)
        r->symbols[slot] = max_int(r->symbols[slot], fit->channel.symbols[slot]);
}

/* Format 3 combines its ports by itself. */
static bool is_combined(const ltea_pucch_ue *ue)
{
    return ue->sortd && ue->format != LTEA_PUCCH_3;
}

void ltea_pucch_gather_users(ltea_pucch_receiver *r, const ltea_pucch_ue *ues, int count, int block,
                             int tti)
{
    int first = 0;
    const int ack_resources = ltea_pucch_ack_resources(&r->cell, block, &first);
    bool listed[MAX_BLOCK_USERS] = {0};
    r->count = r->symbols[0] = r->symbols[1] = 0;
    for (int i = 0, with_sortd = 0; i < count; with_sortd += is_combined(&ues[i++])) {
        for (int port = 0; port < ltea_pucch_ports(&ues[i]); port++) {
            const ltea_pucch_ue ue = ltea_pucch_on_port(&ues[i], port);
            if (ltea_pucch_block_of(&r->cell, &ue) != block)
                continue;
            r->listed_as[r->count] = i;
            r->port_of[r->count] = ues[i].sortd ? &r->sortd[with_sortd][port] : NULL;
            add_user(r, &ue, tti);
            if (!ltea_pucch_has_cqi(ue.format))
                listed[ue.resource - first] = true;
        }
    }
    r->listed = r->count;
    /* Where CQI can take any shift, only a listed ACK UE shows that its shift is for ACK. */
    unsigned ack_shifts = ltea_pucch_lte_resources(&r->cell) || count == 0 ? ~0U : 0;
    for (int user = 0; user < r->listed; user++)
        ack_shifts |= (unsigned)r->fits[user].channel.has_occ << r->fits[user].channel.shift[0];
    for (int i = 0; i < ack_resources; i++) {
        const ltea_pucch_ue any = {.format = LTEA_PUCCH_1B, .resource = first + i};
        if (!listed[i] && ack_shifts >> ltea_pucch_place_in(&r->cell, &any, tti, NULL).shift[0] & 1)
            add_user(r, &any, tti);
    }
}

/* Removes the cell's sequence and its hopping. Returns the power per resource element. */
static float load_block(ltea_pucch_receiver *r, const ltea_pucch_hopping *hopping, int block,
                        const ltea_cf *grids)
{
    const ltea_cell *cell = &r->cell;
    const ltea_cf *dft_rows[SHIFTS];
    for (int k = 0; k < SHIFTS; k++)
        dft_rows[k] = r->dft[k];
    float energy = 0;
    for (int branch = 0; branch < 2 * r->block.antennas; branch++) {
        const int slot = branch % 2;
        const ltea_cf *row = grids + branch * ltea_grid_size(cell) / 2 +
                             ltea_pucch_block_prb(cell, block, slot) * LTEA_PRB_SUBCARRIERS;
        for (int l = 0; l < r->symbols[slot]; l++, row += ltea_subcarriers(cell)) {
            ltea_cf plain[SHIFTS];
            for (int k = 0; k < SHIFTS; k++) {
                plain[k] = row[k] * conjf(hopping->base[slot][k]) *
                           r->dft[hopping->shift[slot][l]][k] * r->undelay[k];
                energy += power_of(row[k]);
            }
            ltea_kernels()->mix(dft_rows, plain, SHIFTS, SHIFTS, false,
                                r->block.residual[slot][branch / 2][l]);
        }
    }
    return energy / (float)(r->block.antennas * (r->symbols[0] + r->symbols[1]) * SHIFTS);
}

void ltea_pucch_set_delay(ltea_pucch_receiver *r, double delay)
{
    for (int k = 0; k < SHIFTS; k++)
        r->undelay[k] = sqrtf(SHIFTS) * phasor(delay * k / SHIFTS);
}

/* What the listed UEs would explain with flat channels, in units of the block's power. */
static float flat_share(ltea_pucch_receiver *r, const ltea_pucch_hopping *hopping, int block,
                        const ltea_cf *grids)
{
    const float power = load_block(r, hopping, block, grids);
    float share = 0;
    for (ltea_pucch_fit *fit = r->fits; fit < r->fits + r->listed; fit++) {
        fit->terms = 0;
        ltea_pucch_probe(&r->block, fit);
        share += fit->energy[0] / power - (float)(M_LN2 * fit->channel.message_bits);
    }
    return share;
}

/* The terms reach about half a shift. Where the UEs are clearly later than that as a whole, the
 * block is moved to meet them. */
static void find_common_delay(ltea_pucch_receiver *r, const ltea_pucch_hopping *hopping, int block,
                              const ltea_cf *grids)
{
    const float dimensions = (float)(2 * r->block.antennas * r->listed);
    ltea_pucch_set_delay(r, LATE_SHIFTS);
    const float late = flat_share(r, hopping, block, grids);
    const bool beyond_noise = late > dimensions + 6 * sqrtf(dimensions) + 6;
    ltea_pucch_set_delay(r, 0);
    if (beyond_noise && late > 1.5F * flat_share(r, hopping, block, grids))
        ltea_pucch_set_delay(r, LATE_SHIFTS);
}

static ltea_pucch_result report(const ltea_pucch_receiver *r, int user, ltea_pucch_format format)
{
    const ltea_pucch_fit *fit = &r->fits[user];
    const ltea_pucch_channel *channel = &fit->channel;
    ltea_pucch_result result = {LTEA_DTX, LTEA_DTX, 0, r->noise.energy / r->noise.dimensions};
    for (int term = 0; term < TERMS; term++) {
        if ((fit->terms | 1) >> term & 1)
            result.power += fit->energy[term] / (float)r->block.antennas - 2 * result.noise_power;
    }
    result.power =
        fmaxf(result.power, 0) / (float)((channel->symbols[0] + channel->symbols[1]) * SHIFTS);
    if (ltea_pucch_stands_out(r, user, 0))
        ltea_pucch_read_message(format, fit->message, &result);
    return result;
}

/* What is left unexplained, and the price of the explanation in units of the noise power. */
typedef struct {
    float residual, price, noise_power;
} account;

static account account_of(const ltea_pucch_receiver *r)
{
    account a = {.noise_power = fmaxf(r->noise.energy / r->noise.dimensions, r->min_noise)};
    for (int branch = 0; branch < 2 * r->block.antennas; branch++) {
        const ltea_cf *values = (const ltea_cf *)r->block.residual[branch % 2][branch / 2];
        for (int i = 0; i < r->symbols[branch % 2] * SHIFTS; i++)
            a.residual += power_of(values[i]);
    }
    for (const ltea_pucch_fit *fit = r->fits; fit < r->fits + r->count; fit++) {
        a.price += TERM_PRICE * (float)(2 * r->block.antennas * count_bits(fit->terms));
        a.price += fit->terms ? (float)(M_LN2 * fit->channel.message_bits) : 0;
    }
    return a;
}

bool ltea_pucch_start_block(ltea_pucch_receiver *r, const ltea_pucch_hopping *hopping, int block,
                            const ltea_cf *grids)
{
    const float power = load_block(r, hopping, block, grids);
    r->min_noise = MIN_NOISE_SHARE * power;
    r->block.erased = 0;
    for (int user = 0; user < r->count; user++)
        r->fits[user].terms = 0;
    return power > 1e-30F && power < 1e30F;
}

static void keep_port(ltea_pucch_receiver *r, int user)
{
    ltea_sortd_port *port = r->port_of[user];
    ltea_pucch_isolate(&r->block, &r->fits[user]);
    memcpy(port->seen, r->fits[user].seen[0], sizeof port->seen);
    port->noise = r->noise;
    port->min_noise = r->min_noise;
}

static void receive_block(ltea_pucch_receiver *r, const ltea_pucch_hopping *hopping, int block,
                          const ltea_pucch_ue *ues, const ltea_cf *grids,
                          ltea_pucch_result *results)
{
    for (int user = 0; user < r->listed; user++)
        results[r->listed_as[user]] = (ltea_pucch_result){LTEA_DTX, LTEA_DTX, 0, 0};
    find_common_delay(r, hopping, block, grids);
    account first = {0};
    for (int attempt = 0; attempt == 0 || (attempt == 1 && ltea_pucch_in_doubt(r)); attempt++) {
        if (!ltea_pucch_start_block(r, hopping, block, grids))
            return;
        ltea_pucch_explain_block(r, attempt == 1);

        const account a = account_of(r);
        const float noise_power = fminf(a.noise_power, first.noise_power);
        if (attempt == 0)
            first = a;
        else if (a.residual + a.price * noise_power >= first.residual + first.price * noise_power)
            return;
        for (int user = 0; user < r->listed; user++) {
            if (r->port_of[user])
                keep_port(r, user);
            else
                results[r->listed_as[user]] = report(r, user, ues[r->listed_as[user]].format);
        }
    }
}

bool ltea_pucch_receive(ltea_pucch_receiver *r, const ltea_pucch_ue *ues, int count, int tti,
                        const ltea_cf *grids, ltea_pucch_result *results, ltea_error *error)
{
    if (!ltea_check_tti(tti, error) || !ltea_pucch_check(&r->cell, ues, count, error))
        return false;
    int on_format_3 = 0;
    int with_sortd = 0;
    bool in_use[LTEA_MAX_PRB] = {0};
    for (int i = 0; i < count; i++) {
        on_format_3 += ues[i].format == LTEA_PUCCH_3;
        with_sortd += is_combined(&ues[i]);
        for (int port = 0; ues[i].format != LTEA_PUCCH_3 && port < ltea_pucch_ports(&ues[i]);
             port++) {
            const ltea_pucch_ue ue = ltea_pucch_on_port(&ues[i], port);
            in_use[ltea_pucch_block_of(&r->cell, &ue)] = true;
        }
    }
    if (!ltea_check_range(error, "the number of UEs on format 3", on_format_3, 0,
                          LTEA_MAX_PUCCH3_UES) ||
        !ltea_check_range(error, "the number of UEs with SORTD", with_sortd, 0, LTEA_MAX_SORTD_UES))
        return false;
    memset(r->sortd, 0, with_sortd * sizeof *r->sortd);
    const ltea_pucch_hopping hopping = ltea_pucch_hopping_of(&r->cell, tti);
    for (int block = 0; block < r->cell.n_prb; block++) {
        if (in_use[block]) {
            ltea_pucch_gather_users(r, ues, count, block, tti);
            receive_block(r, &hopping, block, ues, grids, results);
        }
    }
    for (int i = 0, next = 0; i < count; i++) {
        if (is_combined(&ues[i]))
            results[i] = ltea_sortd_combine(&r->cell, &ues[i], tti, r->sortd[next++],
                                            r->block.antennas, r->false_alarm, r->block.metrics);
    }
    if (on_format_3 > 0)
        ltea_pucch3_receive(r->format_3, ues, count, tti, grids, results);
    return true;
}
