#include <ltea/codebook.h>

#include "base/base.h"

typedef struct {
    int u[4];
    const char *columns[4];
} householder;

typedef struct {
    int m, q;
} beam;

#include "mimo/codebook_table.inc"

static const struct {
    const beam *beams;
    int i1_count, i2_count;
    int beam_step; /* for each step of i1 */
} EIGHT_PORTS[] = {{RANK_1, 16, 16, 2}, {RANK_2, 16, 16, 2}, {RANK_3, 4, 16, 8}, {RANK_4, 4, 8, 8},
                   {RANK_5, 4, 1, 2},   {RANK_6, 4, 1, 2},   {RANK_7, 4, 1, 2},  {RANK_8, 1, 1, 0}};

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
    const householder *entry = &FOUR_PORTS[pmi];
    const int column = entry->columns[layers - 1][layer] - '1';
    return (float)(port == column) - phasor((entry->u[port] - entry->u[column]) / 8.0) / 2;
}

static ltea_cf eight_port_entry(int layers, int pmi, int port, int layer)
{
    const int i2_count = EIGHT_PORTS[layers - 1].i2_count;
    const beam b = EIGHT_PORTS[layers - 1].beams[pmi % i2_count * layers + layer];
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
