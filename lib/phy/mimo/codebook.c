#include <ltea/codebook.h>

#include "base/base.h"

/* TS 36.211 table 6.3.4.2.3-2: u as powers of exp(j pi / 4), then the columns of each rank. */
/* clang-format off */
static const struct {
    int u[4];
    const char *columns[4];
} FOUR_PORTS[16] = {
    {{0, 4, 4, 4}, {"1", "14", "124", "1234"}},
    {{0, 6, 0, 2}, {"1", "12", "123", "1234"}},
    {{0, 0, 4, 0}, {"1", "12", "123", "3214"}},
    {{0, 2, 0, 6}, {"1", "12", "123", "3214"}},
    {{0, 5, 6, 7}, {"1", "14", "124", "1234"}},
    {{0, 7, 2, 5}, {"1", "14", "124", "1234"}},
    {{0, 1, 6, 3}, {"1", "13", "134", "1324"}},
    {{0, 3, 2, 1}, {"1", "13", "134", "1324"}},
    {{0, 4, 0, 0}, {"1", "12", "124", "1234"}},
    {{0, 6, 4, 6}, {"1", "14", "134", "1234"}},
    {{0, 0, 0, 4}, {"1", "13", "123", "1324"}},
    {{0, 2, 4, 2}, {"1", "13", "134", "1324"}},
    {{0, 4, 4, 0}, {"1", "12", "123", "1234"}},
    {{0, 4, 0, 4}, {"1", "13", "123", "1324"}},
    {{0, 0, 4, 4}, {"1", "13", "123", "3214"}},
    {{0, 0, 0, 0}, {"1", "12", "123", "1234"}},
};
/* clang-format on */

/* TS 36.213 tables 7.2.4-1 to -8. */
static const struct {
    int i1_count, i2_count;
    int beam_step; /* for each step of i1 */
} EIGHT_PORTS[] = {{16, 16, 2}, {16, 16, 2}, {4, 16, 8}, {4, 8, 8},
                   {4, 1, 2},   {4, 1, 2},   {4, 1, 2},  {1, 1, 0}};

/* A column of those tables: the beam v_m on the first four ports, and j^q times it on the rest. */
typedef struct {
    int m, q;
} beam;

int ltea_codebook_size(int antennas, int layers, ltea_error *error)
{
    if (antennas != 1 && antennas != 2 && antennas != 4 && antennas != 8) {
        ltea_fail(error, "antennas is %d; there are codebooks for 1, 2, 4 and 8", antennas);
        return -1;
    }
    if (layers < 1 || layers > antennas) {
        ltea_fail(error, "layers is %d; it must be 1 to %d, the number of transmit antennas",
                  layers, antennas);
        return -1;
    }
    if (antennas == 8)
        return EIGHT_PORTS[layers - 1].i1_count * EIGHT_PORTS[layers - 1].i2_count;
    if (antennas == 2)
        return layers == 1 ? 4 : 3;
    return antennas == 4 ? LENGTH(FOUR_PORTS) : 1;
}

int ltea_cycled_pmi(int antennas, int layers, int re)
{
    const int size = ltea_codebook_size(antennas, layers, NULL);
    return size < 0 ? -1 : re / layers % size;
}

/* The entries below are scaled so that each column has power 1. */

static ltea_cf two_port_entry(int layers, int pmi, int port, int layer)
{
    static const double TURNS[2][4] = {{0, 0.5, 0.25, 0.75}, {0, 0, 0.25}};
    if (layers == 2 && pmi == 0)
        return (float)(port == layer);
    return phasor(port * (TURNS[layers - 1][pmi] + 0.5 * layer)) * (float)M_SQRT1_2;
}

/* I - 2 u u^H / u^H u */
static ltea_cf four_port_entry(int layers, int pmi, int port, int layer)
{
    const int *u = FOUR_PORTS[pmi].u;
    const int column = FOUR_PORTS[pmi].columns[layers - 1][layer] - '1';
    return (float)(port == column) - phasor((u[port] - u[column]) / 8.0) / 2;
}

/* A layer's column at i1 = 0. */
static beam beam_of(int layers, int i2, int layer)
{
    static const int RANK_2[8][2] = {{0, 0}, {1, 1}, {2, 2}, {3, 3},
                                     {0, 1}, {1, 2}, {0, 3}, {1, 3}};
    static const beam RANK_3[4][3] = {{{0, 0}, {0, 2}, {8, 2}},
                                      {{8, 0}, {0, 2}, {8, 2}},
                                      {{0, 0}, {8, 0}, {8, 2}},
                                      {{8, 0}, {0, 0}, {0, 2}}};
    if (layers == 1)
        return (beam){i2 / 4, i2 % 4};
    if (layers == 2)
        return (beam){RANK_2[i2 / 2][layer], i2 % 2 + 2 * layer};
    if (layers == 3)
        return (beam){i2 / 4 * 2 + RANK_3[i2 % 4][layer].m, RANK_3[i2 % 4][layer].q};
    if (layers == 4)
        return (beam){i2 / 2 * 2 + layer % 2 * 8, i2 % 2 + layer / 2 * 2};
    return (beam){layer / 2 * 8, layer % 2 * 2};
}

static ltea_cf eight_port_entry(int layers, int pmi, int port, int layer)
{
    const int i2_count = EIGHT_PORTS[layers - 1].i2_count;
    const beam b = beam_of(layers, pmi % i2_count, layer);
    const int m = b.m + pmi / i2_count * EIGHT_PORTS[layers - 1].beam_step;
    return phasor(m * (port % 4) / 32.0 + (port < 4 ? 0 : b.q / 4.0)) / sqrtf(8);
}

bool ltea_codebook_matrix(int antennas, int layers, int pmi, ltea_cf *matrix, ltea_error *error)
{
    const int size = ltea_codebook_size(antennas, layers, error);
    if (size < 0 || !ltea_check_range(error, "pmi", pmi, 0, size - 1))
        return false;
    for (int port = 0; port < antennas; port++) {
        for (int layer = 0; layer < layers; layer++) {
            ltea_cf entry = 1;
            if (antennas == 2)
                entry = two_port_entry(layers, pmi, port, layer);
            else if (antennas == 4)
                entry = four_port_entry(layers, pmi, port, layer);
            else if (antennas == 8)
                entry = eight_port_entry(layers, pmi, port, layer);
            matrix[port * layers + layer] = entry / sqrtf((float)layers);
        }
    }
    return true;
}
