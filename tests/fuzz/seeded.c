/* Stands in for libFuzzer: random input from a fixed seed, with many zeros in some rounds. */
#include "fuzz.h"

int main(void)
{
    /* Found by libFuzzer: a pilot number of INT_MAX, and INT_MIN symbols in an ACK structure. */
    LLVMFuzzerTestOneInput((const uint8_t *)"lloo\377oe\377", 8);
    LLVMFuzzerTestOneInput((const uint8_t *)"\331\252\375\376\377\377\377\376jspat15\001", 16);

    uint8_t data[256];
    srand48(1);
    for (int round = 0; round < 3000; round++) {
        for (size_t i = 0; i < sizeof data; i++)
            data[i] = drand48() < round % 4 * 0.3 ? 0 : (uint8_t)(lrand48() >> 8);
        LLVMFuzzerTestOneInput(data, sizeof data);
    }
    return 0;
}
