/* FFTW plans, made once for each size and shared by the whole process. */
#pragma once

#include <ltea/common.h>

#include <fftw3.h>

enum { LTEA_MAX_FFT = 24576 }; /* a PRACH sequence at 20 MHz */

/* An out-of-place plan of up to so many points for fftwf_execute_dft on arrays from ltea_create.
 * Returns NULL when memory runs out. */
fftwf_plan ltea_fft_plan(int size, bool inverse);

/* Makes both plans of a size, after which ltea_fft_plan cannot fail for it. */
bool ltea_fft_prepare(int size, ltea_error *error);
