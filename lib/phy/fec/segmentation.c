#include "fec/segmentation.h"

#include <ltea/qam.h>

#include "base/base.h"
#include "fec/qpp.h"

enum { CRC_BITS = 8 * CRC_BYTES, MAX_CODED_BITS = 1 << 24 };

int ltea_code_block_count(int tbs)
{
    const int bits = tbs + CRC_BITS;
    return bits <= LTEA_TURBO_MAX_K ? 1 : ceil_div(bits, LTEA_TURBO_MAX_K - CRC_BITS);
}

int ltea_code_blocks(const ltea_sch_format *format, ltea_code_block *blocks)
{
    const int count = ltea_code_block_count(format->tbs);
    const int block_crc = count > 1 ? CRC_BITS : 0;
    const int bits = format->tbs + CRC_BITS + count * block_crc;
    const int large = ltea_turbo_size(ceil_div(bits, count));
    const int small = ltea_turbo_size_below(large);
    const int small_count = count > 1 ? (count * large - bits) / (large - small) : 0;

    const int unit = format->layers * format->q_m;
    const int units = format->coded_bits / unit;
    for (int index = 0; index < count; index++) {
        const int fillers = index == 0 ? count * large - small_count * (large - small) - bits : 0;
        const int k = index < small_count ? small : large;
        blocks[index] = (ltea_code_block){
            .k = k,
            .filler_bytes = fillers / 8,
            .data_bytes = (k - fillers - block_crc) / 8,
            .coded_bits = unit * (units / count + (index >= count - units % count)),
            .limit = format->soft_buffer_bits / count,
        };
    }
    return count;
}

bool ltea_sch_format_check(const ltea_sch_format *format, ltea_error *error)
{
    if (!ltea_check_range(error, "tbs", format->tbs, 8, LTEA_MAX_TBS) ||
        !ltea_qam_check(format->q_m, error) ||
        !ltea_check_range(error, "layers", format->layers, 1, 4) ||
        !ltea_check_range(error, "rv", format->rv, 0, 3) ||
        !ltea_check_range(error, "coded_bits", format->coded_bits, 1, MAX_CODED_BITS))
        return false;
    if (format->tbs % 8 != 0)
        return ltea_fail(error, "tbs is %d; it must be a multiple of 8", format->tbs);
    if (format->coded_bits % (format->q_m * format->layers) != 0)
        return ltea_fail(error, "coded_bits is %d; it must be a multiple of q_m * layers, %d",
                         format->coded_bits, format->q_m * format->layers);
    if (format->soft_buffer_bits != 0 && format->soft_buffer_bits < format->tbs + CRC_BITS)
        return ltea_fail(error,
                         "soft_buffer_bits is %d; a block of %d bits needs at least %d, or 0 for "
                         "no limit",
                         format->soft_buffer_bits, format->tbs, format->tbs + CRC_BITS);
    return true;
}

int ltea_soft_buffer_bits(int category, int max_layers, int k_mimo, ltea_error *error)
{
    /* N_soft, TS 36.306 table 4.1-1. */
    static const int N_SOFT[] = {250368,  1237248, 1237248, 1827072,
                                 3667200, 3654144, 3654144, 35982720};
    enum { HARQ_PROCESSES = 8 };
    if (!ltea_check_range(error, "category", category, 1, LENGTH(N_SOFT)) ||
        !ltea_check_range(error, "max_layers", max_layers, 1, LTEA_MAX_LAYERS) ||
        !ltea_check_range(error, "k_mimo", k_mimo, 1, 2))
        return -1;
    int k_c = 1;
    if (category == 8)
        k_c = 5;
    else if (category >= 6 && max_layers <= 2)
        k_c = 2;
    return N_SOFT[category - 1] / (k_c * k_mimo * HARQ_PROCESSES);
}
