#include "uplink/pucch_combining.h"

#include "fec/hadamard.h"

void ltea_pucch_add_branch(ltea_pucch_branches *branches, int slot, const ltea_cf *seen,
                           float length)
{
    for (int l = 0; l < branches->count[slot]; l++) {
        const ltea_cf scaled = seen[l] / length;
        for (int m = 0; m <= l; m++)
            branches->product[slot][l][m] += scaled * conjf(seen[m]);
    }
}

float ltea_pucch_explained(const ltea_pucch_branches *branches, unsigned message)
{
    float energy = 0;
    for (int slot = 0; slot < 2; slot++) {
        ltea_cf values[MAX_BRANCH_SYMBOLS];
        for (int l = 0; l < branches->count[slot]; l++) {
            const ltea_cf *products = branches->product[slot][l];
            values[l] = ltea_pucch_symbol_value(&branches->symbol[slot][l], message);
            energy += crealf(products[l]);
            for (int m = 0; m < l; m++)
                energy += 2 * crealf(products[m] * conjf(values[l]) * values[m]);
        }
    }
    return energy;
}

unsigned ltea_pucch_best_message(const ltea_pucch_branches *branches, unsigned message, int lowest,
                                 int bits, unsigned ignored, float *metrics)
{
    const unsigned open = ((1U << bits) - 1) << lowest;
    message &= ~open;
    memset(metrics, 0, sizeof *metrics << bits);
    for (int slot = 0; slot < 2; slot++) {
        /* The symbols as parities of the open bits alone. */
        ltea_pucch_symbol symbols[MAX_BRANCH_SYMBOLS];
        unsigned used = 0;
        for (int l = 0; l < branches->count[slot]; l++) {
            ltea_pucch_symbol *symbol = &symbols[l];
            *symbol = branches->symbol[slot][l];
            if ((symbol->parity_of[0] | symbol->parity_of[1]) & ignored)
                continue;
            for (int i = 0; i < 2; i++) {
                symbol->inverted[i] ^= __builtin_parity(message & symbol->parity_of[i]);
                symbol->parity_of[i] = (symbol->parity_of[i] & open) >> lowest;
            }
            for (unsigned left = used; left; left &= left - 1)
                ltea_pucch_add_pair(symbol, &symbols[__builtin_ctz(left)],
                                    branches->product[slot][l][__builtin_ctz(left)], metrics);
            used |= 1U << l;
        }
    }
    return message | ltea_hadamard_best(metrics, bits) << lowest;
}
