/* The reference against which the PUCCH receiver is measured. */
#include "uplink/pucch_channel.h"

#include "fec/hadamard.h"
#include "mimo/channel_checks.h"

bool ltea_pucch_receive_known(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti, int antennas,
                              const ltea_cf *grids, const ltea_true_channel *truth,
                              double false_alarm, ltea_pucch_result *result, ltea_error *error)
{
    if (!ltea_check_tti(tti, error) || !ltea_check_antennas(antennas, error) ||
        !ltea_pucch_check(cell, ue, 1, error) || !ltea_check_truth(truth, 1, 1, error) ||
        !ltea_check_range(error, "false_alarm", false_alarm, 0, 1))
        return false;
    if (ue->format == LTEA_PUCCH_3 || ue->sortd)
        return ltea_fail(error,
                         "detection with the true channel is for one port on formats 1x or 2x");
    const ltea_pucch_channel channel = ltea_pucch_channel_of(cell, ue, tti);
    const ltea_pucch_hopping hopping = ltea_pucch_hopping_of(cell, tti);
    float metrics[1 << MAX_MESSAGE_BITS];
    memset(metrics, 0, sizeof *metrics << channel.message_bits);
    float energy = 0;
    for (int slot = 0; slot < 2; slot++) {
        for (int l = 0; l < channel.symbols[slot]; l++) {
            const ltea_pucch_symbol *symbol = &channel.symbol[slot][l];
            const int shift = hopping.shift[slot][l] + channel.shift[slot];
            const int first = ((slot * ltea_symbols(cell) / 2 + l) * cell->n_prb +
                               ltea_pucch_block_prb(cell, channel.block, slot)) *
                              SHIFTS;
            ltea_cf sum = 0;
            for (int i = 0; i < antennas * SHIFTS; i++) {
                const int k = i % SHIFTS;
                const int at = i / SHIFTS * ltea_grid_size(cell) + first + k;
                sum += grids[at] * conjf(truth->gains[at] * symbol->weight * hopping.base[slot][k] *
                                         ltea_twelfths(shift * k));
                energy += power_of(truth->gains[at]);
            }
            metrics[symbol->parity_of[0]] += symbol->inverted[0] ? -crealf(sum) : crealf(sum);
            metrics[symbol->parity_of[1]] += symbol->inverted[1] ? -cimagf(sum) : cimagf(sum);
        }
    }
    const unsigned message = ltea_hadamard_best(metrics, channel.message_bits);
    const int n_re = antennas * SHIFTS * (channel.symbols[0] + channel.symbols[1]);
    *result = (ltea_pucch_result){LTEA_DTX, LTEA_DTX, energy / (float)n_re, truth->noise_power};
    /* In noise alone a metric is Gaussian, and each message has a try at the threshold. */
    const double chance = erfc(metrics[message] / sqrt(2.0 * energy * truth->noise_power)) / 2;
    if (ldexp(chance, channel.message_bits) < false_alarm)
        ltea_pucch_read_message(ue->format, message, result);
    return true;
}
