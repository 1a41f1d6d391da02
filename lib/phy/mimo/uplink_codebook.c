#include <ltea/codebook.h>

#include "base/base.h"
#include "mimo/uplink_codebook_table.inc"

static const char *const ONE_PORT[] = {"+"};

static const struct {
    const char *const *matrices;
    int size;
} CODEBOOKS[] = {{ONE_PORT, 1},
                 {TWO_PORTS_1, LENGTH(TWO_PORTS_1)},
                 {TWO_PORTS_2, LENGTH(TWO_PORTS_2)},
                 {FOUR_PORTS_1, LENGTH(FOUR_PORTS_1)},
                 {FOUR_PORTS_2, LENGTH(FOUR_PORTS_2)},
                 {FOUR_PORTS_3, LENGTH(FOUR_PORTS_3)},
                 {FOUR_PORTS_4, LENGTH(FOUR_PORTS_4)}};

int ltea_uplink_codebook_size(int ports, int layers, ltea_error *error)
{
    if (ports != 1 && ports != 2 && ports != 4) {
        ltea_fail(error, "ports is %d; it must be 1, 2 or 4", ports);
        return -1;
    }
    return ltea_check_range(error, "layers", layers, 1, ports) ? CODEBOOKS[ports + layers - 2].size
                                                               : -1;
}

bool ltea_uplink_codebook_matrix(int ports, int layers, int pmi, ltea_cf *matrix, ltea_error *error)
{
    static const char LETTERS[] = "0+-ji";
    static const ltea_cf VALUES[] = {0, 1, -1, I, -I};
    const int size = ltea_uplink_codebook_size(ports, layers, error);
    if (size < 0 || !ltea_check_range(error, "pmi", pmi, 0, size - 1))
        return false;
    const char *letters = CODEBOOKS[ports + layers - 2].matrices[pmi];
    for (int i = 0; i < ports * layers; i++)
        matrix[i] = VALUES[strchr(LETTERS, letters[i]) - LETTERS] / sqrtf((float)ports);
    return true;
}
