#include "channel/random.h"

#include "base/base.h"

#include <pthread.h>

/* SplitMix64 (Steele, Lea and Flood, 2014). */
static inline uint64_t next(ltea_random *random)
{
    uint64_t z = random->counter += 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return z ^ z >> 31;
}

ltea_random ltea_random_make(uint64_t seed, uint64_t stream)
{
    ltea_random random = {seed};
    random.counter = next(&random) + stream;
    random.counter = next(&random);
    return random;
}

double ltea_random_uniform(ltea_random *random)
{
    return (double)(next(random) >> 11) * 0x1p-53;
}

/* The ziggurat method (Marsaglia and Tsang, 2000): the density is covered by strips of equal area,
 * and most draws fall where a strip lies wholly under it. */
enum { STRIPS = 256 };
static const double TAIL_START = 3.6541528853610088;
static const double STRIP_AREA = 4.92867323399e-3;
static float edge[STRIPS + 1];

static double density(double x)
{
    return exp(-x * x / 2);
}

static void make_strips(void)
{
    double x = TAIL_START;
    edge[0] = (float)(STRIP_AREA / density(x));
    for (int i = 1; i < STRIPS; i++) {
        edge[i] = (float)x;
        x = sqrt(fmax(-2 * log(STRIP_AREA / x + density(x)), 0));
    }
}

static inline float across_strip(uint32_t bits)
{
    return (float)(int32_t)(bits | 0xFF) * 0x1p-31F * edge[bits % STRIPS];
}

static float gaussian_slowly(ltea_random *random, uint32_t bits)
{
    for (;; bits = (uint32_t)next(random)) {
        const float x = across_strip(bits);
        const unsigned strip = bits % STRIPS;
        if (fabsf(x) < edge[strip + 1])
            return x;
        while (strip == 0) {
            const double beyond = -log1p(-ltea_random_uniform(random)) / TAIL_START;
            if (ltea_random_uniform(random) < density(beyond))
                return copysignf((float)(TAIL_START + beyond), x);
        }
        const double low = density(edge[strip]);
        if (low + ltea_random_uniform(random) * (density(edge[strip + 1]) - low) < density(x))
            return x;
    }
}

static inline float gaussian(ltea_random *random, uint32_t bits)
{
    const float x = across_strip(bits);
    return fabsf(x) < edge[bits % STRIPS + 1] ? x : gaussian_slowly(random, bits);
}

void ltea_random_add_noise(ltea_random *random, float power, int count, ltea_cf *samples)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_strips);
    const float deviation = sqrtf(power / 2);
    float *parts = (float *)samples;
    for (int i = 0; i < 2 * count; i += 2) {
        const uint64_t bits = next(random);
        parts[i] += deviation * gaussian(random, (uint32_t)bits);
        parts[i + 1] += deviation * gaussian(random, (uint32_t)(bits >> 32));
    }
}
