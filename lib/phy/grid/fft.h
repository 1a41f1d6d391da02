/* FFTW plans, made once for each size and shared by the whole process. */
#ifndef LTEA_FFT_H
#define LTEA_FFT_H

#include <ltea/common.h>

#include <fftw3.h>

/* An out-of-place plan of up to 2048 points for fftwf_execute_dft on arrays from ltea_allocate.
 * Returns NULL when memory runs out. */
fftwf_plan ltea_fft_plan(int size, bool inverse);

#endif
