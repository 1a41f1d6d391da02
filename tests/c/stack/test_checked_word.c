/* What PDCCH and PBCH accept of noisy words, and of LLRs that hold none. */
#include "../support.h"

#include "control/checked_word.h"
#include "fec/viterbi.h"

enum { BITS = 42, CODED = 144, RNTI = 0x1234 };

/* The true LLRs of a random word for `mask`, sent as BPSK at this Eb/N0. */
static void send_word(unsigned mask, double db, uint8_t *bits, float *llr)
{
    const double mean = 4 * pow(10, db / 10) * (BITS + WORD_CRC_BITS) / CODED;
    uint8_t coded[CODED];
    for (int i = 0; i < BITS; i++)
        bits[i] = (uint8_t)random_below(2);
    ltea_word_encode(bits, BITS, mask, CODED, coded);
    for (int i = 0; i < CODED; i++) {
        const double radius = sqrt(-2 * log((random_below(1000000) + 0.5) / 1e6));
        const double noise = radius * cos(2 * acos(-1) * random_below(1000000) / 1e6);
        llr[i] = (float)((coded[i] ? mean : -mean) + sqrt(2 * mean) * noise);
    }
}

TEST(the_list_saves_most_of_the_words_that_the_best_path_loses)
{
    int missed[2] = {0};
    for (int trial = 0; trial < 2000; trial++) {
        uint8_t sent[BITS];
        uint8_t found[BITS];
        float llr[CODED];
        send_word(RNTI, 2, sent, llr);
        for (int listed = 0; listed < 2; listed++) {
            if (ltea_word_decode(llr, CODED, BITS, RNTI, listed, found) > 0)
                assert_memory_equal(found, sent, BITS);
            else
                missed[listed]++;
        }
    }
    assert_in_range(missed[0], 40, 200);
    assert_in_range(missed[1], 0, missed[0] / 2);
}

TEST(a_clear_word_has_no_neighbours_and_passes_in_any_scale)
{
    for (int trial = 0; trial < 100; trial++) {
        uint8_t bits[BITS + WORD_CRC_BITS];
        float llr[CODED];
        ltea_viterbi v;
        send_word(RNTI, 8, bits, llr);
        assert_works(ltea_viterbi_decode(&v, llr, CODED, BITS + WORD_CRC_BITS, &error));
        assert_false(ltea_viterbi_next(&v, 8, bits));
        for (int i = 0; i < CODED; i++)
            llr[i] *= trial % 2 ? 1e4F : 1e-4F;
        assert_true(ltea_word_decode(llr, CODED, BITS, RNTI, true, bits) > 0);
        assert_true(ltea_word_decode(llr, CODED, BITS, RNTI + 1, false, bits) == 0);
    }
}

/* So the CRC alone would let many times more through. */
TEST(random_llrs_seldom_reach_the_score_of_a_word)
{
    int passed = 0;
    for (int trial = 0; trial < 2000; trial++) {
        float *llr = (float *)random_values(CODED / 2);
        for (int i = 0; i < CODED; i++)
            llr[i] = trial % 2 ? copysignf(30, llr[i]) : llr[i] * (float)(1 + trial % 8);
        ltea_viterbi v;
        assert_works(ltea_viterbi_decode(&v, llr, CODED, BITS + WORD_CRC_BITS, &error));
        passed += ltea_viterbi_score(&v, v.best) > BITS + WORD_CRC_BITS - 2;
        release_buffers(NULL);
    }
    assert_in_range(passed, 0, 2000 / 40);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(the_list_saves_most_of_the_words_that_the_best_path_loses),
        CASE(a_clear_word_has_no_neighbours_and_passes_in_any_scale),
        CASE(random_llrs_seldom_reach_the_score_of_a_word)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
