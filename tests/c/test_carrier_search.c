/* The search for carriers, on a PSS that is made here from its subcarriers. */
#include "support.h"

#include <ltea/carrier_search.h>

#include <complex.h>

static const double RATE = 3.1e6; /* at which a symbol is no whole number of samples */
enum { HALF_FRAME = 15500, MOST = 20 };

static ltea_cf *noise_with_pss(int count, double carrier, float amplitude)
{
    ltea_cf *samples = random_values(count), pss[LTEA_SYNC_LENGTH];
    ltea_pss(1, pss);
    for (int first = 777; first + 300 < count; first += HALF_FRAME) {
        for (int n = 0; n < (int)(RATE / 15e3); n++) {
            for (int i = 0; i < LTEA_SYNC_LENGTH; i++) {
                const int k = i - 31 + (i >= 31);
                samples[first + n] +=
                    amplitude * pss[i] * cexp(2 * acos(-1) * I * (carrier + 15e3 * k) * n / RATE);
            }
        }
    }
    return samples;
}

static int search(const ltea_cf *samples, int count, double low, double high, double *found)
{
    ltea_carrier_search *s = ltea_carrier_search_create(RATE, 1, &error);
    assert_works(s);
    const ltea_recording recording = {.antenna = {samples}, .first = 5, .count = count};
    const int number = ltea_carrier_search_run(s, &recording, low, high, found, MOST, &error);
    ltea_carrier_search_destroy(s);
    return number;
}

TEST(a_pss_at_the_noise_level_is_found_anywhere_within_the_range)
{
    const double carriers[] = {-1.0e6, 0.1234e6, 0.6675e6};
    for (int i = 0; i < COUNT(carriers); i++) {
        ltea_cf *samples = noise_with_pss(4 * HALF_FRAME, carriers[i], 0.06F);
        samples[100] = NAN;
        double found[MOST];
        assert_true(search(samples, 4 * HALF_FRAME, -INFINITY, INFINITY, found) > 0);
        assert_true(fabs(found[0] - carriers[i]) < 280e3);
        if (i == 0)
            assert_int_equal(search(samples, 4 * HALF_FRAME, 0, 1e6, found), 0);
    }
}

TEST(silence_a_few_samples_and_a_range_beyond_the_edge_give_nothing)
{
    double found[MOST];
    assert_int_equal(search(buffer(HALF_FRAME, sizeof(ltea_cf)), HALF_FRAME, -1e6, 1e6, found), 0);
    assert_int_equal(search(random_values(3), 3, -1e6, 1e6, found), 0);
    assert_int_equal(search(NULL, 0, -1e6, 1e6, found), 0);
    assert_int_equal(search(random_values(300), 300, 2e6, 3e6, found), 0);
    assert_refused(search(NULL, 0, 2, 1, found) >= 0, "the range is 2 to 1 Hz; it must rise");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_pss_at_the_noise_level_is_found_anywhere_within_the_range),
        CASE(silence_a_few_samples_and_a_range_beyond_the_edge_give_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
