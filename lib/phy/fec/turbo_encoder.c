#include "fec/turbo_encoder.h"

#include "base/base.h"
#include "fec/qpp.h"
#include "fec/trellis.h"

#include <pthread.h>

/* The trellis and the unpacking of bits, eight at a time. */
static struct {
    uint8_t next, parity;
} byte_steps[8][256];
static uint8_t unpacked[256][8];

static void make_tables(void)
{
    for (int byte = 0; byte < 256; byte++) {
        for (int i = 0; i < 8; i++)
            unpacked[byte][i] = byte >> (7 - i) & 1;
        for (int start = 0; start < 8; start++) {
            int state = start;
            int parity = 0;
            for (int i = 0; i < 8; i++) {
                parity = parity << 1 | trellis_parity(state, unpacked[byte][i]);
                state = trellis_next(state, unpacked[byte][i]);
            }
            byte_steps[start][byte].next = (uint8_t)state;
            byte_steps[start][byte].parity = (uint8_t)parity;
        }
    }
}

static void encode_constituent(int which, const uint8_t *bytes, int k, uint8_t *coded)
{
    uint8_t *parity = coded + (1 + which) * (k + TURBO_TAIL);
    int state = 0;
    for (int i = 0; i < k / 8; i++) {
        memcpy(parity + 8 * i, unpacked[byte_steps[state][bytes[i]].parity], 8);
        state = byte_steps[state][bytes[i]].next;
    }
    for (int i = 6 * which; i < 6 * which + 6; i += 2) {
        const int bit = trellis_flush_bit(state);
        coded[ltea_turbo_tail_position(k, i)] = (uint8_t)bit;
        coded[ltea_turbo_tail_position(k, i + 1)] = (uint8_t)trellis_parity(state, bit);
        state = trellis_next(state, bit);
    }
}

void ltea_turbo_encode_with(const int16_t *interleaver, const uint8_t *bytes, int k, uint8_t *coded)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_tables);

    for (int i = 0; i < k / 8; i++)
        memcpy(coded + 8 * i, unpacked[bytes[i]], 8);
    uint8_t interleaved[LTEA_TURBO_MAX_K / 8];
    for (int i = 0; i < k / 8; i++) {
        unsigned byte = 0;
        for (int bit = 0; bit < 8; bit++)
            byte = 2 * byte + coded[interleaver[8 * i + bit]];
        interleaved[i] = (uint8_t)byte;
    }
    encode_constituent(0, bytes, k, coded);
    encode_constituent(1, interleaved, k, coded);
}

bool ltea_turbo_encode(const uint8_t *bytes, int k, uint8_t *coded, ltea_error *error)
{
    if (!ltea_turbo_check_size(k, error))
        return false;
    int16_t interleaver[LTEA_TURBO_MAX_K];
    ltea_qpp_permutation(k, interleaver);
    ltea_turbo_encode_with(interleaver, bytes, k, coded);
    return true;
}
