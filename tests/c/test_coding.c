#include "support.h"

#include <ltea/mcs.h>
#include <ltea/sch.h>
#include <ltea/turbo.h>

static float *to_soft(const uint8_t *bits, int count, float size)
{
    float *soft = buffer(count, sizeof *soft);
    for (int i = 0; i < count; i++)
        soft[i] = bits[i] ? size : -size;
    return soft;
}

TEST(crcs_give_the_published_check_values)
{
    const uint8_t text[] = "123456789";
    assert_int_equal(ltea_crc(LTEA_CRC24A, text, 9), 0xCDE703);
    assert_int_equal(ltea_crc(LTEA_CRC24B, text, 9), 0x23EF52);
    assert_int_equal(ltea_crc(LTEA_CRC16, text, 9), 0x31C3);
    assert_int_equal(ltea_crc(LTEA_CRC8, text, 9), 0xEA);
}

/* With the strongest soft bits, so that an overflow of the metrics would show. */
TEST(every_block_size_corrects_flipped_bits)
{
    ltea_turbo_decoder *decoder = ltea_turbo_decoder_create(4, &error);
    int sizes = 0;
    for (int k = ltea_turbo_size(1); k; k = ltea_turbo_size(k + 1), sizes++) {
        const uint8_t *sent = random_bytes(k / 8);
        uint8_t *coded = buffer(3, k + 4);
        assert_works(ltea_turbo_encode(sent, k, coded, &error));
        for (int i = 5; i < 3 * (k + 4); i += 37)
            coded[i] ^= 1;
        uint8_t *received = buffer(k / 8, 1);
        ltea_turbo_result result;
        assert_works(ltea_turbo_decode(decoder, to_soft(coded, 3 * (k + 4), INFINITY), k,
                                       LTEA_CRC_NONE, received, &result, &error));
        assert_memory_equal(received, sent, k / 8);
    }
    assert_int_equal(sizes, 188);
    ltea_turbo_decoder_destroy(decoder);
}

TEST(blocks_of_any_size_survive_one_encoder_and_decoder)
{
    ltea_sch_encoder *encoder = ltea_sch_encoder_create(&error);
    ltea_sch_decoder *decoder = ltea_sch_decoder_create(8, &error);
    for (int round = 0; round < 60; round++) {
        const int tbs =
            round == 0 ? LTEA_MAX_TBS : 8 + 8 * (int)random_below(round % 2 ? 40 : 3000);
        const ltea_sch_format format = {.tbs = tbs,
                                        .coded_bits =
                                            12 * (tbs / 8 + 8 + (int)random_below(tbs / 2)),
                                        .q_m = 6,
                                        .layers = 2,
                                        .soft_buffer_bits = round % 3 ? 0 : 2 * tbs + 200};
        const uint8_t *sent = random_bytes(tbs / 8);
        uint8_t *bits = buffer(format.coded_bits, 1);
        uint8_t *received = buffer(tbs / 8, 1);
        ltea_sch_result result;
        assert_works(ltea_sch_encode(encoder, &format, sent, bits, &error));
        assert_works(ltea_sch_decode(decoder, &format, to_soft(bits, format.coded_bits, 4), NULL,
                                     received, &result, &error));
        assert_true(result.crc_ok);
        assert_memory_equal(received, sent, tbs / 8);
    }
    ltea_sch_encoder_destroy(encoder);
    ltea_sch_decoder_destroy(decoder);
}

TEST(every_mcs_has_a_size_on_every_width_and_layer_count)
{
    for (int i = 0; i < 2 * 28 * 100 * 4; i++) {
        int q_m = 0;
        int i_tbs = 0;
        assert_works(ltea_downlink_mcs(i / 2 % 28 + (i % 2 == 0), i % 2, &q_m, &i_tbs, &error));
        const int tbs = ltea_transport_block_size(i_tbs, i / 56 % 100 + 1, i / 5600 + 1, &error);
        assert_works(tbs > 0);
        assert_in_range(tbs, 16, LTEA_MAX_TBS);
    }
}

TEST(bad_arguments_are_named)
{
    assert_refused(ltea_turbo_check_size(44, &error),
                   "the turbo block size is 44; the nearest are 40 and 48");
    assert_refused(ltea_sch_decoder_create(0, &error), "max_iterations is 0; it must be 1 to 64");
    const ltea_sch_format format = {.tbs = 16, .coded_bits = 100, .q_m = 2, .layers = 1, .rv = 4};
    assert_refused(ltea_sch_format_check(&format, &error), "rv is 4; it must be 0 to 3");
    assert_false(ltea_sch_format_check(&format, NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(crcs_give_the_published_check_values),
        CASE(every_block_size_corrects_flipped_bits),
        CASE(blocks_of_any_size_survive_one_encoder_and_decoder),
        CASE(every_mcs_has_a_size_on_every_width_and_layer_count),
        CASE(bad_arguments_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
