/* Joint detection of the UEs in a PRB pair.
 *
 * Through flat, still channels the UEs are orthogonal. Delay and Doppler make a strong one leak
 * into the others' resources, where it could pass for an ACK. So the block is explained in stages,
 * strongest first: each stage admits the UEs, and the further channel terms of those already
 * admitted, that stand out from the noise, then refits them all. A UE is thus tested on what
 * remains when the stronger ones are gone, against a noise estimate that it has no part in.
 *
 * On neighbouring shifts, a weak UE and a strong UE's late echo look much alike. Where that could
 * matter, the block is explained twice, once preferring each, and the thriftier account wins. */
#include "uplink/pucch_sortd.h"

#include "simd/kernels.h"
#include "uplink/pucch3.h"

enum { MAX_STAGES = 32 };

/* How often noise may pass for a further term, or for a UE that nobody asked about. */
static const double SPURIOUS_TERM = 3e-3;
/* A stage admits what has at least this share of the strongest candidate's energy. */
static const float STAGE_SHARE = 0.33F;
/* The next terms of a UE hold at least this share of what it leaks into one resource. */
static const float LEAK_SHARE = 0.6F;
/* What a term must explain in each slot and on each antenna to be worth having. */
static const float TERM_PRICE = 2.5F;
/* Tests take the noise as at least this share of the block's power, to cover a transmitter's
 * distortion and the terms that the model lacks. */
static const float MIN_NOISE_SHARE = 1e-3F;
/* The normal cyclic prefix lasts 0.84 cyclic shifts. */
static const double LATE_SHIFTS = 0.65;

struct ltea_pucch_receiver {
    ltea_cell cell;
    double false_alarm;
    ltea_cf dft[SHIFTS][SHIFTS];
    ltea_pucch_block block;
    ltea_pucch3_receiver *format_3;
    ltea_sortd_port sortd[LTEA_MAX_SORTD_UES][2];

    /* Of the block in hand. The listed UEs come first. */
    ltea_pucch_fit fits[MAX_BLOCK_USERS];
    int listed_as[MAX_BLOCK_USERS];
    ltea_sortd_port *port_of[MAX_BLOCK_USERS]; /* NULL for a UE of one port */
    int listed, count;
    int symbols[2];
    float min_noise;
    ltea_noise_sample noise;
    ltea_cf undelay[SHIFTS];
};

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

static void gather_users(ltea_pucch_receiver *r, const ltea_pucch_ue *ues, int count, int block,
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

/* `delay` counts cyclic shifts. */
static void set_delay(ltea_pucch_receiver *r, double delay)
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
    set_delay(r, LATE_SHIFTS);
    const float late = flat_share(r, hopping, block, grids);
    const bool beyond_noise = late > dimensions + 6 * sqrtf(dimensions) + 6;
    set_delay(r, 0);
    if (beyond_noise && late > 1.5F * flat_share(r, hopping, block, grids))
        set_delay(r, LATE_SHIFTS);
}

static bool stands_out(const ltea_pucch_receiver *r, int user, int term)
{
    const ltea_pucch_fit *fit = &r->fits[user];
    ltea_noise_sample noise = r->noise;
    noise.energy = fmaxf(noise.energy, r->min_noise * noise.dimensions);
    const double chance = ltea_noise_exceeds(noise, fit->energy[term], 2 * r->block.antennas);
    if (term > 0)
        return chance < SPURIOUS_TERM;
    /* The best of all messages was taken, and noise had a try at each. */
    return ldexp(chance, fit->channel.message_bits) <
           (user < r->listed ? r->false_alarm : SPURIOUS_TERM);
}

/* Returns the energy of the strongest candidate. */
static float find_candidates(ltea_pucch_receiver *r, unsigned *candidates)
{
    for (int user = 0; user < r->count; user++)
        ltea_pucch_probe(&r->block, &r->fits[user]);
    r->noise = ltea_pucch_noise(&r->block, r->fits, r->count, r->symbols);
    float strongest = 0;
    for (int user = 0; user < r->count; user++) {
        candidates[user] = 0;
        for (unsigned left = ltea_pucch_next_terms(&r->fits[user]); left; left &= left - 1) {
            const int term = __builtin_ctz(left);
            if (stands_out(r, user, term)) {
                candidates[user] |= 1U << term;
                strongest = fmaxf(strongest, r->fits[user].energy[term]);
            }
        }
    }
    return strongest;
}

/* Keeps the candidates of this stage, and returns whether there are any. New UEs and further terms
 * could each be the other's leak, so the kind that is not preferred waits unless it is stronger. */
static bool admit(const ltea_pucch_receiver *r, float bar, bool prefer_terms, int *spare_terms,
                  unsigned *candidates)
{
    float term_bar = bar;
    for (int user = 0; !prefer_terms && user < r->count; user++) {
        if (candidates[user] & 1)
            term_bar = fmaxf(term_bar, r->fits[user].energy[0] / LEAK_SHARE);
    }
    float most_growth = 0;
    for (int user = 0; user < r->count; user++) {
        float growth = 0;
        for (int term = 1; term < TERMS; term++) {
            if (candidates[user] >> term & 1 && r->fits[user].energy[term] >= term_bar &&
                (*spare_terms)-- > 0)
                growth += r->fits[user].energy[term];
            else
                candidates[user] &= ~(1U << term);
        }
        most_growth = fmaxf(most_growth, growth);
    }
    bool any = false;
    for (int user = 0; user < r->count; user++) {
        if (r->fits[user].energy[0] < fmaxf(bar, prefer_terms ? most_growth / LEAK_SHARE : 0))
            candidates[user] &= ~1U;
        any = any || candidates[user];
    }
    return any;
}

static void explain_block(ltea_pucch_receiver *r, bool prefer_terms)
{
    /* Further terms stop while some dimensions are left to measure the noise in. */
    int spare_terms = (r->symbols[1] * SHIFTS - r->count) * 2 / 3;
    float unsettled = 0; /* the largest change in the last refit */
    for (int stage = 0; stage < MAX_STAGES; stage++) {
        unsigned candidates[MAX_BLOCK_USERS];
        const float bar = STAGE_SHARE * fmaxf(find_candidates(r, candidates), unsettled);
        const bool grew = admit(r, bar, prefer_terms, &spare_terms, candidates);
        if (!grew && unsettled <= fmaxf(r->noise.energy / r->noise.dimensions, r->min_noise))
            break;
        unsettled = 0;
        for (int user = 0; user < r->count; user++) {
            ltea_pucch_fit *fit = &r->fits[user];
            if (fit->terms | candidates[user])
                unsettled = fmaxf(unsettled,
                                  ltea_pucch_refit(&r->block, fit, fit->terms | candidates[user]));
        }
    }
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
    if (stands_out(r, user, 0))
        ltea_pucch_read_message(format, fit->message, &result);
    return result;
}

/* Whether some UE is weak enough to be the leak of one whose channel is not flat. */
static bool in_doubt(const ltea_pucch_receiver *r)
{
    float strongest_uneven = 0;
    float weakest = INFINITY;
    for (const ltea_pucch_fit *fit = r->fits; fit < r->fits + r->count; fit++) {
        if (fit->terms > 1)
            strongest_uneven = fmaxf(strongest_uneven, fit->energy[0]);
        if (fit->terms)
            weakest = fminf(weakest, fit->energy[0]);
    }
    return weakest < STAGE_SHARE * strongest_uneven;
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

/* Returns false for a block that is silent or not finite. */
static bool start_block(ltea_pucch_receiver *r, const ltea_pucch_hopping *hopping, int block,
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
    for (int attempt = 0; attempt == 0 || (attempt == 1 && in_doubt(r)); attempt++) {
        if (!start_block(r, hopping, block, grids))
            return;
        explain_block(r, attempt == 1);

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
            gather_users(r, ues, count, block, tti);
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

/* The shifts that are too loud for the noise in the quieter ones, and for a neighbour's echo. */
static unsigned loud_shifts(const float *energy, int dimensions)
{
    static const float ECHO_SHARE[] = {0.2F, 0.03F}; /* at one shift and at two */
    unsigned loud = 0;
    for (int n = 0; n < SHIFTS; n++) {
        ltea_noise_sample quiet = {0};
        float echo = 0;
        for (int other = 0; other < SHIFTS; other++) {
            int quieter = 0;
            for (int i = 0; i < SHIFTS; i++)
                quieter += energy[i] < energy[other];
            /* The quieter half of pure noise has about two thirds of its mean. */
            if (quieter < SHIFTS / 2)
                quiet = (ltea_noise_sample){quiet.energy + 1.5F * energy[other],
                                            quiet.dimensions + (float)dimensions};
            const int distance = shift_distance(n, other);
            if (distance > 0)
                echo =
                    fmaxf(echo, energy[other] * (distance <= 2 ? ECHO_SHARE[distance - 1] : 0.01F));
        }
        if (energy[n] > echo && ltea_noise_exceeds(quiet, energy[n], dimensions) < SPURIOUS_TERM)
            loud |= 1U << n;
    }
    return loud;
}

bool ltea_pucch_search(ltea_pucch_receiver *r, int block, int tti, const ltea_cf *grids,
                       ltea_pucch_usage *usage, ltea_error *error)
{
    if (!ltea_check_tti(tti, error) ||
        !ltea_check_range(error, "block", block, 0, r->cell.n_prb - 1))
        return false;
    const ltea_pucch_hopping hopping = ltea_pucch_hopping_of(&r->cell, tti);
    *usage = (ltea_pucch_usage){0};
    ltea_pucch_ack_resources(&r->cell, block, &usage->first_ack_resource);
    gather_users(r, NULL, 0, block, tti);
    if (r->count == 0)
        r->symbols[0] = r->symbols[1] = ltea_pucch_structure_of(&r->cell, true)->symbols;
    set_delay(r, 0);
    if (!start_block(r, &hopping, block, grids))
        return true;
    for (int slot = 0; slot < 2; slot++) {
        const int rows = r->block.antennas * r->symbols[slot];
        for (int i = 0; i < rows * SHIFTS; i++)
            usage->power[slot][i % SHIFTS] +=
                power_of(r->block.residual[slot][i / SHIFTS % r->block.antennas]
                                          [i / SHIFTS / r->block.antennas][i % SHIFTS]) /
                (float)(rows * SHIFTS);
        usage->shifts[slot] =
            loud_shifts(usage->power[slot], rows) & ltea_pucch_shifts_in_use(&r->cell);
    }
    /* A full block has no quiet shifts to compare with, but its ACK resources can be decoded. */
    explain_block(r, false);
    for (int user = 0; user < r->count; user++) {
        if (!r->fits[user].terms || !stands_out(r, user, 0))
            continue;
        usage->ack_resources |= UINT64_C(1) << user;
        for (int slot = 0; slot < 2; slot++)
            usage->shifts[slot] |= 1U << r->fits[user].channel.shift[slot];
    }
    return true;
}
