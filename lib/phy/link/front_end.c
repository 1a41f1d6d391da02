#include "link/front_end.h"

void *ltea_front_end_create(size_t size, const ltea_cell *cell, ltea_direction direction,
                            int antennas, unsigned channels, ltea_error *error)
{
    ltea_front_end *end = NULL;
    if (!ltea_cell_check(cell, error) || !ltea_check_antennas(antennas, error) ||
        (direction == LTEA_UPLINK && !ltea_fdd_check(cell, "the uplink", error)) ||
        !(end = ltea_create(size, error)))
        return NULL;
    *end = (ltea_front_end){*cell, ltea_frame_of(cell), antennas,
                            .channels = channels ? channels : ~0U};
    ADD_PART(end, ofdm, ltea_ofdm_create(cell, direction, LTEA_DEFAULT_ADVANCE, error));
    ADD_ARRAY(end, grids, antennas * ltea_grid_size(cell), error);
    return ltea_finish(end);
}

bool ltea_check_long_tti(int64_t tti, ltea_error *error)
{
    return ltea_check_range(error, "tti", (double)tti, 0, 2e15);
}

bool ltea_check_subframe(int64_t tti, const void *samples, const void *grids, ltea_error *error)
{
    return ltea_check_long_tti(tti, error) &&
           (samples || grids || ltea_fail(error, "the subframe has neither samples nor grids"));
}

void ltea_front_end_modulate(ltea_front_end *end, ltea_cf *const *samples)
{
    for (int i = 0; samples && i < end->antennas; i++)
        ltea_ofdm_modulate(end->ofdm, end->grids + i * ltea_grid_size(&end->cell), samples[i]);
}

const ltea_cf *ltea_front_end_demodulate(ltea_front_end *end, const ltea_cf *const *samples,
                                         const ltea_cf *grids)
{
    for (int i = 0; samples && i < end->antennas; i++)
        ltea_ofdm_demodulate(end->ofdm, samples[i], end->grids + i * ltea_grid_size(&end->cell));
    return samples ? end->grids : grids;
}
