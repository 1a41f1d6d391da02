#include "grid/fft.h"

#include "base/base.h"

#include <pthread.h>

/* GNU Radio's own FFT blocks plan too, under a lock that this library cannot see. They also
 * set up FFTW's threads, and if that comes after a first plan, FFTW refuses their stored wisdom. */
__attribute__((constructor)) static void share_planner(void)
{
    fftwf_init_threads();
    fftwf_make_planner_thread_safe();
}

fftwf_plan ltea_fft_plan(int size, bool inverse)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    static fftwf_plan plans[LTEA_MAX_FFT + 1][2];

    pthread_mutex_lock(&mutex);
    if (!plans[size][inverse]) {
        ltea_cf *in = ltea_create(size * sizeof *in, NULL);
        ltea_cf *out = ltea_create(size * sizeof *out, NULL);
        /* A measured plan depends on the machine's load, and with it the rounding of results. */
        if (in && out)
            plans[size][inverse] = fftwf_plan_dft_1d(
                size, in, out, inverse ? FFTW_BACKWARD : FFTW_FORWARD, FFTW_ESTIMATE);
        ltea_free(in);
        ltea_free(out);
    }
    fftwf_plan plan = plans[size][inverse];
    pthread_mutex_unlock(&mutex);
    return plan;
}

bool ltea_fft_prepare(int size, ltea_error *error)
{
    return (ltea_fft_plan(size, false) && ltea_fft_plan(size, true)) || ltea_fail_memory(error);
}
