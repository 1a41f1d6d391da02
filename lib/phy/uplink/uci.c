#include "uplink/uci.h"

#include <ltea/convolutional.h>
#include <ltea/crc.h>
#include <ltea/qam.h>
#include <ltea/reed_muller.h>

#include "base/base.h"

enum { WORD = 32 };

/* Noise and data pass for an ACK field of one bit in 1 % of cases beyond so many deviations. */
static const float PRESENCE_DEVIATIONS = 2.58F;

int ltea_uci_place(const ltea_pusch_plan *plan, ltea_uci_field field, int index)
{
    /* Tables 5.2.2.8-1 and -2, in the order in which they are visited. */
    static const int COLUMNS[2][2][4] = {{{2, 9, 8, 3}, {1, 7, 6, 2}},
                                         {{1, 10, 7, 4}, {0, 8, 5, 3}}};
    return (COLUMNS[field][plan->cell->cp][index % 4] + 1) * plan->subcarriers - 1 - index / 4;
}

void ltea_data_places(const ltea_pusch_plan *plan, int16_t *places)
{
    int heights[LTEA_MAX_SYMBOLS] = {0};
    for (int i = 0; i < plan->ri_symbols; i++)
        heights[ltea_uci_place(plan, UCI_RI, i) / plan->subcarriers]++;
    int starts[12];
    for (int column = 0; column < LENGTH(starts); column++)
        starts[column] = column * plan->subcarriers;
    /* The rows above RI are whole. The last is left to the loop below, since this one
     * overshoots. */
    int row = 0;
    for (; row < plan->subcarriers - 1 - ceil_div(plan->ri_symbols, 4);
         row++, places += plan->symbols) {
        for (int column = 0; column < LENGTH(starts); column++)
            places[column] = (int16_t)(starts[column] + row);
    }
    for (; row < plan->subcarriers; row++) {
        for (int column = 0; column < plan->symbols; column++) {
            if (row < plan->subcarriers - heights[column])
                *places++ = (int16_t)(column * plan->subcarriers + row);
        }
    }
}

static int field_bits(const ltea_pusch_plan *plan, ltea_uci_field field)
{
    return field == UCI_ACK ? plan->grant.ack_bits : plan->grant.ri_bits;
}

static int field_symbols(const ltea_pusch_plan *plan, ltea_uci_field field)
{
    return field == UCI_ACK ? plan->ack_symbols : plan->ri_symbols;
}

void ltea_uci_put(const ltea_pusch_plan *plan, int codeword, ltea_uci_field field,
                  const uint8_t *bits, const uint8_t *scrambling, uint8_t *out)
{
    const int count = field_bits(plan, field);
    const int q_m = plan->formats[codeword].q_m;
    const int layers = plan->formats[codeword].layers;
    uint8_t word[WORD] = {0};
    if (count > 2)
        ltea_reed_muller_32_encode(bits, count, WORD, word);
    else if (count > 0)
        memcpy(word, (uint8_t[]){bits[0] & 1, bits[count - 1] & 1, (bits[0] ^ bits[count - 1]) & 1},
               3);
    for (int i = 0; i < field_symbols(plan, field) * layers; i++) {
        const int symbol = i / layers;
        const int at = (ltea_uci_place(plan, field, symbol) * layers + i % layers) * q_m;
        for (int b = 0; b < q_m; b++) {
            if (count > 2)
                out[at + b] = word[(symbol * q_m + b) % WORD] ^ scrambling[at + b];
            else if (b >= 2) /* the placeholder x, which picks the constellation's corners */
                out[at + b] = 1;
            else if (count == 2)
                out[at + b] = word[(2 * symbol + b) % 3] ^ scrambling[at + b];
            else /* the placeholder y repeats the scrambled bit */
                out[at + b] = word[0] ^ scrambling[at];
        }
    }
}

typedef struct {
    float llr[WORD];
    float expected;     /* the metric of a field that is there */
    float variance;     /* of the metric where it is not */
    float loss, spread; /* the mean and the variance of what noise takes from it where it is */
} evidence;

static void add_symbol(evidence *e, int count, int q_m, int symbol, ltea_cf value, float sinr,
                       const uint8_t *scrambling)
{
    float llr[LTEA_MAX_Q_M];
    if (count > 2) {
        ltea_qam_demap(q_m, &value, &sinr, 1, llr, NULL);
        for (int b = 0; b < q_m; b++) {
            e->llr[(symbol * q_m + b) % WORD] += scrambling[b] ? -llr[b] : llr[b];
            e->expected += fabsf(llr[b]);
            e->variance += llr[b] * llr[b];
            const float wrong = 1 / (1 + expf(fminf(fabsf(llr[b]), 30)));
            e->loss += 2 * fabsf(llr[b]) * wrong;
            e->spread += 4 * llr[b] * llr[b] * wrong;
        }
        return;
    }
    const float corner = (float)((1 << q_m / 2) - 1) / sqrtf(2 * (float)((1 << q_m) - 1) / 3);
    const float weight = sinr * corner;
    for (int b = 0; b < 2; b++) {
        const float axis = -weight * (b ? cimagf(value) : crealf(value));
        e->llr[count == 2 ? (2 * symbol + b) % 3 : 0] +=
            scrambling[count == 2 ? b : 0] ? -axis : axis;
        e->expected += weight * corner;
        e->variance += corner * corner * (sinr * sinr + sinr) / 2;
        e->spread += corner * corner * sinr / 2;
    }
}

bool ltea_uci_take(const ltea_pusch_plan *plan, const ltea_pusch_detection *detection,
                   ltea_uci_field field, uint8_t *const *scrambling, uint8_t *bits)
{
    const int count = field_bits(plan, field);
    evidence e = {0};
    for (int q = 0; q < plan->grant.codewords; q++) {
        const ltea_sch_format *format = &plan->formats[q];
        for (int i = 0; i < field_symbols(plan, field) * format->layers; i++) {
            const int place = ltea_uci_place(plan, field, i / format->layers);
            const int layer = ltea_layer_of(&plan->mapping, q, i);
            add_symbol(&e, count, format->q_m, i / format->layers,
                       detection->symbols[layer * plan->symbols * plan->subcarriers + place],
                       detection->sinr[layer][place / plan->subcarriers],
                       scrambling[q] + (place * format->layers + i % format->layers) * format->q_m);
        }
    }
    float metric = count > 2 ? ltea_reed_muller_32_decode(e.llr, WORD, count, bits) : 0;
    for (int message = 0; count <= 2 && message < 1 << count; message++) {
        const float first = message & 1 ? 1 : -1;
        const float second = message & 2 ? 1 : -1;
        const float value = first * e.llr[0] + second * e.llr[1] - first * second * e.llr[2];
        if (message > 0 && !(value > metric))
            continue;
        metric = value;
        for (int b = 0; b < count; b++)
            bits[b] = message >> b & 1;
    }
    /* With few symbols, the data's own spread would put that threshold out of reach. */
    const float deviations = PRESENCE_DEVIATIONS + 0.2F * (float)(count - 1);
    /* A repeated CQI is no random data, but where noise is weak it falls clearly short of an
     * ACK. */
    return metric > fminf(deviations * sqrtf(e.variance), 0.6F * e.expected) &&
           metric > 0.8F * e.expected - e.loss - 4 * sqrtf(e.spread);
}

void ltea_cqi_encode(const uint8_t *bits, int count, int coded_count, uint8_t *coded)
{
    if (count <= LTEA_MAX_UCI_BITS) {
        ltea_reed_muller_32_encode(bits, count, coded_count, coded);
        return;
    }
    uint8_t protected[LTEA_MAX_PUSCH_CQI_BITS + UCI_CRC_BITS];
    uint8_t *parity = protected + count;
    memcpy(protected, bits, count);
    put_field(&parity, (int)ltea_crc_bits(LTEA_CRC8, bits, count), UCI_CRC_BITS);
    ltea_convolutional_encode(protected, count + UCI_CRC_BITS, coded_count, coded, NULL);
}

bool ltea_cqi_decode(const float *llr, int coded_count, int count, uint8_t *bits)
{
    if (count <= LTEA_MAX_UCI_BITS)
        return ltea_reed_muller_32_decode(llr, coded_count, count, bits) > 0;
    uint8_t protected[LTEA_MAX_PUSCH_CQI_BITS + UCI_CRC_BITS] = {0};
    ltea_convolutional_decode(llr, coded_count, count + UCI_CRC_BITS, protected, NULL);
    memcpy(bits, protected, count);
    /* Silence decodes to all ones, which at some lengths pass this short CRC. */
    return ltea_crc_bits(LTEA_CRC8, protected, count + UCI_CRC_BITS) == 0 &&
           memchr(protected, 0, count + UCI_CRC_BITS);
}
