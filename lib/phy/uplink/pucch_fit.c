#include "uplink/pucch_fit.h"

#include "fec/hadamard.h"

/* Polynomial orders, and the term that must be there first. */
static const struct {
    int time, frequency, parent;
} TERM[TERMS] = {{0, 0, 0}, {0, 1, 0}, {0, 2, 0}, {0, 3, 2}, {0, 4, 3},
                 {1, 0, 0}, {2, 0, 5}, {1, 1, 5}, {1, 2, 7}};

/* Orthonormal polynomials on `length` points, by their three-term recurrence. */
static void make_polynomials(int length, int orders, int stride, float *rows)
{
    double previous_norm = 0;
    for (int i = 0; i < length; i++)
        rows[i] = 1 / sqrtf((float)length);
    for (int n = 1; n < min_int(orders, length); n++) {
        const double norm = n / 2.0 * sqrt((length * length - n * n) / (4.0 * n * n - 1));
        for (int i = 0; i < length; i++) {
            const double before = n > 1 ? previous_norm * rows[(n - 2) * stride + i] : 0;
            rows[n * stride + i] =
                (float)(((i - (length - 1) / 2.0) * rows[(n - 1) * stride + i] - before) / norm);
        }
        previous_norm = norm;
    }
}

void ltea_pucch_block_init(ltea_pucch_block *block, int antennas)
{
    block->antennas = antennas;
    for (int length = 1; length <= SLOT_SYMBOLS; length++)
        make_polynomials(length, TIME_ORDERS, SLOT_SYMBOLS, (float *)block->in_time[length]);
    float rows[FREQUENCY_ORDERS * SHIFTS];
    make_polynomials(SHIFTS, FREQUENCY_ORDERS, SHIFTS, rows);
    for (int order = 0; order < FREQUENCY_ORDERS; order++) {
        for (int n = 0; n < 2 * SHIFTS; n++) {
            ltea_cf sum = 0;
            for (int k = 0; k < SHIFTS; k++)
                sum += rows[order * SHIFTS + k] * phasor((double)(-n * k) / SHIFTS);
            block->in_shift[order][n] = sum / sqrtf(SHIFTS);
        }
    }
}

/* Clears the erased shifts, so that fits neither see nor explain them. */
static void erase(ltea_pucch_block *block)
{
    for (unsigned left = block->erased; left; left &= left - 1) {
        const int bin = __builtin_ctz(left);
        for (int row = 0; row < block->antennas * SLOT_SYMBOLS; row++)
            block->residual[bin / SHIFTS][row / SLOT_SYMBOLS][row % SLOT_SYMBOLS][bin % SHIFTS] = 0;
    }
}

unsigned ltea_pucch_next_terms(const ltea_pucch_fit *fit)
{
    unsigned next = 1;
    for (int t = 1; t < TERMS; t++)
        next |= (fit->terms >> TERM[t].parent & 1) << t;
    return next & ~fit->terms;
}

static unsigned frequency_orders(unsigned terms)
{
    unsigned orders = 0;
    for (int t = 0; t < TERMS; t++)
        orders |= (terms >> t & 1) << TERM[t].frequency;
    return orders;
}

static const float *time_shape(const ltea_pucch_block *block, const ltea_pucch_fit *fit, int slot,
                               int term)
{
    return block->in_time[fit->channel.symbols[slot]][TERM[term].time];
}

static const ltea_cf *shift_shape(const ltea_pucch_block *block, const ltea_pucch_fit *fit,
                                  int slot, int order)
{
    return block->in_shift[order] + SHIFTS - fit->channel.shift[slot];
}

static ltea_cf project(const ltea_cf *row, const ltea_cf *shape)
{
    ltea_cf sum = 0;
    for (int n = 0; n < SHIFTS; n++)
        sum += row[n] * conjf(shape[n]);
    return sum;
}

static void correlate(const ltea_pucch_block *block, ltea_pucch_fit *fit, unsigned terms)
{
    const ltea_pucch_channel *channel = &fit->channel;
    for (unsigned left = frequency_orders(terms); left; left &= left - 1) {
        const int order = __builtin_ctz(left);
        for (int branch = 0; branch < 2 * block->antennas; branch++) {
            const int slot = branch % 2;
            const ltea_cf *shape = shift_shape(block, fit, slot, order);
            for (int l = 0; l < channel->symbols[slot]; l++) {
                const ltea_cf *row = block->residual[slot][branch / 2][l];
                fit->seen[order][slot][branch / 2][l] =
                    (order == 0 ? row[channel->shift[slot]] : project(row, shape)) *
                    conjf(channel->symbol[slot][l].weight);
            }
        }
    }
}

/* An ACK on the second pilot is decided from the pilots alone, since the estimate depends on it. */
static const float PILOTS_FIRST = 1000;

/* Coherent detection: each data symbol is weighed against the channel that the pilots give it. */
static void add_slot_by_pilots(ltea_pucch_block *block, const ltea_pucch_fit *fit, int slot)
{
    const ltea_pucch_channel *channel = &fit->channel;
    const float pilots = (float)count_bits(channel->pilots);
    float centre = 0;
    float inertia = 0;
    for (unsigned left = channel->pilots; left; left &= left - 1)
        centre += (float)__builtin_ctz(left) / pilots;
    for (unsigned left = channel->pilots; left; left &= left - 1)
        inertia += powf((float)__builtin_ctz(left) - centre, 2);
    const bool sloped =
        block->estimator == LTEA_PUCCH_INTERPOLATE && !channel->has_occ && inertia > 0;

    for (int l = 0; l < channel->symbols[slot]; l++) {
        const bool is_pilot = channel->pilots >> l & 1;
        for (unsigned left = channel->pilots & (is_pilot ? (1U << l) - 1 : ~0U); left;
             left &= left - 1) {
            const int m = __builtin_ctz(left);
            const float slope = sloped ? ((float)l - centre) * ((float)m - centre) / inertia : 0;
            ltea_cf product = 0;
            for (int antenna = 0; antenna < block->antennas; antenna++)
                product += fit->seen[0][slot][antenna][l] * conjf(fit->seen[0][slot][antenna][m]);
            ltea_pucch_add_pair(&channel->symbol[slot][l], &channel->symbol[slot][m],
                                (is_pilot ? PILOTS_FIRST : 1 / pilots + slope) * product,
                                block->metrics);
        }
    }
}

/* All data symbols of an ACK are alike, and so are all its pilots, which leaves one pair. */
static void add_slot_of_ack(ltea_pucch_block *block, const ltea_pucch_fit *fit, unsigned terms,
                            int slot)
{
    const ltea_pucch_channel *channel = &fit->channel;
    ltea_cf product = 0;
    for (unsigned left = terms; left; left &= left - 1) {
        const int term = __builtin_ctz(left);
        const float *shape = time_shape(block, fit, slot, term);
        for (int antenna = 0; antenna < block->antennas; antenna++) {
            const ltea_cf *seen = fit->seen[TERM[term].frequency][slot][antenna];
            ltea_cf all = 0;
            ltea_cf pilots = 0;
            for (int l = 0; l < channel->symbols[slot]; l++) {
                all += shape[l] * seen[l];
                pilots += channel->pilots >> l & 1 ? shape[l] * seen[l] : 0;
            }
            product += (all - pilots) * conjf(pilots);
        }
    }
    ltea_pucch_add_pair(&channel->symbol[slot][__builtin_ctz(~channel->pilots)],
                        &channel->symbol[slot][__builtin_ctz(channel->pilots)], product,
                        block->metrics);
}

static void add_slot(ltea_pucch_block *block, const ltea_pucch_fit *fit, unsigned terms, int slot)
{
    const ltea_pucch_channel *channel = &fit->channel;
    if (block->estimator != LTEA_PUCCH_JOINT) {
        add_slot_by_pilots(block, fit, slot);
        return;
    }
    if (channel->has_occ) {
        add_slot_of_ack(block, fit, terms, slot);
        return;
    }
    for (int l = 1; l < channel->symbols[slot]; l++) {
        for (int m = 0; m < l; m++) {
            ltea_cf product = 0;
            for (unsigned left = terms; left; left &= left - 1) {
                const int term = __builtin_ctz(left);
                const float *shape = time_shape(block, fit, slot, term);
                for (int antenna = 0; antenna < block->antennas; antenna++) {
                    const ltea_cf *seen = fit->seen[TERM[term].frequency][slot][antenna];
                    product += shape[l] * shape[m] * seen[l] * conjf(seen[m]);
                }
            }
            ltea_pucch_add_pair(&channel->symbol[slot][l], &channel->symbol[slot][m], product,
                                block->metrics);
        }
    }
}

/* Maximum likelihood over message and channel together. */
static void decide(ltea_pucch_block *block, ltea_pucch_fit *fit, unsigned terms)
{
    const unsigned messages = 1U << fit->channel.message_bits;
    float *metrics = block->metrics;
    memset(metrics, 0, messages * sizeof *metrics);
    add_slot(block, fit, terms, 0);
    add_slot(block, fit, terms, 1);
    fit->message = ltea_hadamard_best(metrics, fit->channel.message_bits);
    for (int slot = 0; slot < 2; slot++) {
        for (int l = 0; l < fit->channel.symbols[slot]; l++)
            fit->values[slot][l] =
                ltea_pucch_symbol_value(&fit->channel.symbol[slot][l], fit->message);
    }
}

/* Returns the energy of the change in the terms that are already taken out. */
static float fit_terms(const ltea_pucch_block *block, ltea_pucch_fit *fit, unsigned terms)
{
    float change = 0;
    for (unsigned left = terms; left; left &= left - 1) {
        const int term = __builtin_ctz(left);
        fit->energy[term] = 0;
        for (int branch = 0; branch < 2 * block->antennas; branch++) {
            const int slot = branch % 2;
            const float *shape = time_shape(block, fit, slot, term);
            const ltea_cf *seen = fit->seen[TERM[term].frequency][slot][branch / 2];
            ltea_cf sum = 0;
            for (int l = 0; l < fit->channel.symbols[slot]; l++)
                sum += shape[l] * seen[l] * conjf(fit->values[slot][l]);
            if (fit->terms >> term & 1)
                change += power_of(sum - fit->coefficient[term][slot][branch / 2]);
            fit->coefficient[term][slot][branch / 2] = sum;
            fit->energy[term] += power_of(sum);
        }
    }
    return change;
}

static void add_signal(ltea_pucch_block *block, const ltea_pucch_fit *fit, float sign)
{
    const ltea_pucch_channel *channel = &fit->channel;
    for (unsigned left = fit->terms; left; left &= left - 1) {
        const int term = __builtin_ctz(left);
        for (int branch = 0; branch < 2 * block->antennas; branch++) {
            const int slot = branch % 2;
            const float *in_time = time_shape(block, fit, slot, term);
            const ltea_cf *shape = shift_shape(block, fit, slot, TERM[term].frequency);
            for (int l = 0; l < channel->symbols[slot]; l++) {
                ltea_cf *restrict row = block->residual[slot][branch / 2][l];
                const ltea_cf value = sign * in_time[l] * fit->coefficient[term][slot][branch / 2] *
                                      fit->values[slot][l] * channel->symbol[slot][l].weight;
                if (TERM[term].frequency == 0) {
                    row[channel->shift[slot]] += value;
                    continue;
                }
                for (int n = 0; n < SHIFTS; n++)
                    row[n] += value * shape[n];
            }
        }
    }
}

void ltea_pucch_probe(ltea_pucch_block *block, ltea_pucch_fit *fit)
{
    const unsigned next = ltea_pucch_next_terms(fit);
    correlate(block, fit, next);
    if (!fit->terms)
        decide(block, fit, next);
    fit_terms(block, fit, next);
}

float ltea_pucch_refit(ltea_pucch_block *block, ltea_pucch_fit *fit, unsigned terms)
{
    add_signal(block, fit, 1);
    correlate(block, fit, terms);
    /* The other shifts may hold UEs that are not yet taken out, so only its own decides. */
    unsigned on_own_shift = 0;
    for (int term = 0; term < TERMS; term++)
        on_own_shift |= (unsigned)(TERM[term].frequency == 0) << term;
    decide(block, fit, terms & on_own_shift);
    const float change = fit_terms(block, fit, terms);
    fit->terms = terms;
    add_signal(block, fit, -1);
    erase(block);
    return change;
}

void ltea_pucch_isolate(ltea_pucch_block *block, ltea_pucch_fit *fit)
{
    add_signal(block, fit, 1);
    correlate(block, fit, 1);
    add_signal(block, fit, -1);
}

static bool always_equal(const ltea_pucch_symbol *a, const ltea_pucch_symbol *b)
{
    return a->parity_of[0] == b->parity_of[0] && a->parity_of[1] == b->parity_of[1] &&
           a->inverted[0] == b->inverted[0] && a->inverted[1] == b->inverted[1];
}

float ltea_pucch_span(const ltea_pucch_block *block, const ltea_pucch_fit *fit, int slot,
                      int *dimensions)
{
    const ltea_pucch_symbol *symbols = fit->channel.symbol[slot];
    float energy = 0;
    *dimensions = 0;
    for (unsigned left = (1U << fit->channel.symbols[slot]) - 1; left; ++*dimensions) {
        const ltea_pucch_symbol *first = &symbols[__builtin_ctz(left)];
        ltea_cf sums[LTEA_MAX_ANTENNAS] = {0};
        int members = 0;
        for (int l = 0; l < SLOT_SYMBOLS; l++) {
            if (!(left >> l & 1) || !always_equal(first, &symbols[l]))
                continue;
            left &= ~(1U << l);
            members++;
            for (int antenna = 0; antenna < block->antennas; antenna++)
                sums[antenna] += fit->seen[0][slot][antenna][l];
        }
        for (int antenna = 0; antenna < block->antennas; antenna++)
            energy += power_of(sums[antenna]) / (float)members;
    }
    return energy;
}

void ltea_pucch_count_terms(const ltea_pucch_block *block, const ltea_pucch_fit *fit, int slot,
                            float *dimensions)
{
    for (unsigned left = fit->terms; left; left &= left - 1) {
        const ltea_cf *shape = shift_shape(block, fit, slot, TERM[__builtin_ctz(left)].frequency);
        for (int n = 0; n < SHIFTS; n++)
            dimensions[n] -= power_of(shape[n]);
    }
}
