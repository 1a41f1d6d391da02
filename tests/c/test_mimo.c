#include "support.h"

#include <ltea/mmse.h>
#include <ltea/qam.h>

TEST(a_noiseless_mixture_is_undone_at_every_size_and_length)
{
    for (int i = 0; i < 8 * 8 * 3; i++) {
        const int antennas = i % 8 + 1;
        const int layers = i / 8 % 8 + 1;
        const size_t count = (size_t[]){3, 8, 21}[i / 64];
        ltea_cf *channel = random_values(count * layers * antennas);
        const ltea_cf *sent = random_values(count * layers);
        ltea_cf *received = buffer(count * antennas, sizeof *received);
        for (int link = 0; link < layers * antennas; link++) {
            for (size_t n = 0; n < count; n++) {
                channel[link * count + n] += link / antennas == link % antennas ? 6 : 0;
                received[link % antennas * count + n] +=
                    channel[link * count + n] * sent[link / antennas * count + n];
            }
        }
        ltea_cf *symbols = buffer(count * layers, sizeof *symbols);
        float *sinr = buffer(count * layers, sizeof *sinr);
        assert_works(ltea_mmse_detect(antennas, layers, 0, received, channel, 0, count, symbols,
                                      sinr, &error));
        for (size_t n = 0; n < count * layers; n++) {
            assert_true(isfinite(sinr[n]) && sinr[n] >= 0);
            assert_true(layers > antennas || cabsf(symbols[n] - sent[n]) < 1e-3F);
        }
    }
}

TEST(soft_bits_have_the_sign_of_the_mapped_bits_at_every_length)
{
    for (int q_m = 2; q_m <= 8; q_m += 2) {
        for (size_t count = 1; count < 20; count++) {
            const uint8_t *bits = random_bytes(count * q_m);
            ltea_cf *symbols = buffer(count, sizeof *symbols);
            float *sinr = buffer(count, sizeof *sinr);
            float *soft = buffer(count * q_m, sizeof *soft);
            for (size_t n = 0; n < count; n++)
                sinr[n] = 10;
            assert_works(ltea_qam_map(q_m, bits, count, symbols, &error));
            assert_works(ltea_qam_demap(q_m, symbols, sinr, count, soft, &error));
            for (size_t n = 0; n < count * q_m; n++)
                assert_int_equal(soft[n] > 0, bits[n] & 1);
        }
    }
}

TEST(bad_arguments_are_named)
{
    assert_refused(ltea_mmse_check(9, 1, 0, &error), "antennas is 9; it must be 1 to 8");
    assert_refused(ltea_mmse_check(4, 6, 3, &error), "partners is 3; it must be 0 to 2");
    assert_refused(ltea_qam_check(3, &error), "q_m is 3; it must be 2, 4, 6 or 8");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(a_noiseless_mixture_is_undone_at_every_size_and_length),
        CASE(soft_bits_have_the_sign_of_the_mapped_bits_at_every_length),
        CASE(bad_arguments_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
