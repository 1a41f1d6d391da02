/* The baseband signal of a preamble, TS 36.211 5.7.3. */
#include "base/base.h"

#include "grid/fft.h"
#include "uplink/prach_sequence.h"
#include <ltea/frame.h>

struct ltea_prach_generator {
    ltea_cell cell;
    int size; /* samples in one sequence */
    ltea_cf *bins, *sequence;
};

ltea_prach_generator *ltea_prach_generator_create(const ltea_cell *cell, ltea_error *error)
{
    if (!ltea_cell_check(cell, error) || !ltea_fdd_check(cell, "PRACH", error))
        return NULL;
    const int size = PRACH_RATIO * ltea_fft_size(cell);
    ltea_prach_generator *g = ltea_fft_prepare(size, error) ? ltea_create(sizeof *g, error) : NULL;
    if (!g)
        return NULL;
    g->cell = *cell;
    g->size = size;
    ADD_ARRAY(g, bins, size, error);
    ADD_ARRAY(g, sequence, size, error);
    return ltea_finish(g);
}

void ltea_prach_generator_destroy(ltea_prach_generator *generator)
{
    ltea_free(generator);
}

bool ltea_prach_generate(ltea_prach_generator *g, const ltea_prach_config *config, int preamble,
                         ltea_cf *samples, ltea_error *error)
{
    if (!ltea_prach_check(&g->cell, config, error) ||
        !ltea_check_range(error, "preamble", preamble, 0, LTEA_PREAMBLES - 1))
        return false;
    ltea_prach_sequence sequences[LTEA_PREAMBLES];
    ltea_cf spectrum[N_ZC];
    ltea_prach_sequences(config, sequences);
    ltea_prach_spectrum(sequences[preamble].root, sequences[preamble].shift, spectrum);

    const int size = g->size;
    const int first = size + ltea_prach_first_subcarrier(&g->cell, config);
    memset(g->bins, 0, size * sizeof *g->bins);
    for (int k = 0; k < N_ZC; k++)
        g->bins[(first + k) % size] = spectrum[k] / sqrtf((float)size);
    fftwf_execute_dft(ltea_fft_plan(size, true), g->bins, g->sequence);

    const int prefix = ltea_prach_prefix(&g->cell, config);
    const int length = ltea_prach_subframes(config) * ltea_subframe_samples(&g->cell);
    memset(samples, 0, length * sizeof *samples);
    memcpy(samples, g->sequence + size - prefix, prefix * sizeof *samples);
    for (int repeat = 0; repeat < ltea_prach_repeats(config); repeat++)
        memcpy(samples + prefix + repeat * size, g->sequence, size * sizeof *samples);
    return true;
}
