#include "uplink/pucch_sortd.h"

#include "uplink/pucch_combining.h"

ltea_pucch_result ltea_sortd_combine(const ltea_cell *cell, const ltea_pucch_ue *ue, int tti,
                                     const ltea_sortd_port *ports, int antennas, double false_alarm,
                                     float *metrics)
{
    /* The ports differ in their shifts and weights, which are already taken off. */
    const ltea_pucch_channel channel = ltea_pucch_channel_of(cell, ue, tti);
    ltea_pucch_branches branches = {.count = {channel.symbols[0], channel.symbols[1]}};
    for (int slot = 0; slot < 2; slot++) {
        memcpy(branches.symbol[slot], channel.symbol[slot], sizeof channel.symbol[slot]);
        for (int i = 0; i < 2 * antennas; i++)
            ltea_pucch_add_branch(&branches, slot, ports[i % 2].seen[slot][i / 2],
                                  (float)channel.symbols[slot]);
    }
    ltea_noise_sample noise = ports[0].noise;
    const ltea_pucch_ue second = ltea_pucch_on_port(ue, 1);
    if (ltea_pucch_block_of(cell, &second) != channel.block) {
        noise.energy += ports[1].noise.energy;
        noise.dimensions += ports[1].noise.dimensions;
    }
    ltea_pucch_result result = {LTEA_DTX, LTEA_DTX, 0, 0};
    if (noise.dimensions == 0)
        return result;

    const unsigned message =
        ltea_pucch_best_message(&branches, 0, 0, channel.message_bits, 0, metrics);
    const float energy = ltea_pucch_explained(&branches, message);
    result.noise_power = noise.energy / noise.dimensions;
    result.power = fmaxf(energy / (float)antennas - 4 * result.noise_power, 0) /
                   (float)((channel.symbols[0] + channel.symbols[1]) * SHIFTS);
    noise.energy =
        fmaxf(noise.energy, fmaxf(ports[0].min_noise, ports[1].min_noise) * noise.dimensions);
    if (ldexp(ltea_noise_exceeds(noise, energy, 4 * antennas), channel.message_bits) < false_alarm)
        ltea_pucch_read_message(ue->format, message, &result);
    return result;
}
