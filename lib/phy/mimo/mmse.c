#include <ltea/mmse.h>

#include "base/base.h"
#include "grid/numerology.h"
#include "mimo/channel_checks.h"
#include "simd/kernels.h"

#include <float.h>

enum { KERNEL_MIN_COLUMNS = 8 };

bool ltea_mmse_check(int antennas, int layers, int interferers, ltea_error *error)
{
    return ltea_check_antennas(antennas, error) &&
           ltea_check_range(error, "layers", layers, 1, LTEA_MAX_LAYERS) &&
           ltea_check_range(error, "partners", interferers, 0, LTEA_MAX_LAYERS - layers);
}

bool ltea_check_receiver_type(ltea_receiver_type type, ltea_error *error)
{
    return ltea_check_range(error, "receiver", type, LTEA_RECEIVER_MMSE, LTEA_RECEIVER_IRC_SIC);
}

bool ltea_check_truth(const ltea_true_channel *truth, int least, int most, ltea_error *error)
{
    return (truth->gains || ltea_fail(error, "the true channel has no gains")) &&
           ltea_check_range(error, "the true channel's streams", truth->streams, least, most) &&
           ltea_check_range(error, "noise_power", truth->noise_power, 0, FLT_MAX);
}

bool ltea_check_estimate(const ltea_cell *cell, int antennas, const ltea_estimate_info *info,
                         ltea_error *error)
{
    if (info->antennas &&
        (info->antennas != antennas || info->subcarriers != ltea_subcarriers(cell)))
        return ltea_fail(
            error, "the channel estimate has %d antennas and %d subcarriers; it needs %d and %d",
            info->antennas, info->subcarriers, antennas, ltea_subcarriers(cell));
    return ltea_mmse_check(antennas, info->layers, info->interferers, error) &&
           ltea_check_range(error, "time_points", info->time_points, 1, LTEA_MAX_SYMBOLS) &&
           ltea_check_range(error, "noise_power", info->noise_power, 0, FLT_MAX) &&
           ltea_check_range(error, "error_power", info->error_power, 0, FLT_MAX);
}

static void copy_rows(const void *from, size_t from_bytes, int rows, void *to, size_t to_bytes)
{
    for (int row = 0; row < rows; row++)
        memcpy((char *)to + row * to_bytes, (const char *)from + row * from_bytes,
               from_bytes < to_bytes ? from_bytes : to_bytes);
}

static void detect_few(const ltea_mmse_job *job)
{
    ltea_cf channel[LTEA_MAX_LAYERS * LTEA_MAX_ANTENNAS][KERNEL_MIN_COLUMNS] = {0};
    ltea_cf received[LTEA_MAX_ANTENNAS][KERNEL_MIN_COLUMNS] = {0};
    ltea_cf symbols[LTEA_MAX_LAYERS][KERNEL_MIN_COLUMNS];
    float sinr[LTEA_MAX_LAYERS][KERNEL_MIN_COLUMNS];
    const size_t bytes = job->columns * sizeof(ltea_cf);
    copy_rows(job->channel, bytes, job->streams * job->antennas, channel, sizeof channel[0]);
    copy_rows(job->received, bytes, job->antennas, received, sizeof received[0]);

    ltea_mmse_job padded = *job;
    padded.columns = padded.channel_stride = padded.in.plane = padded.out.plane =
        KERNEL_MIN_COLUMNS;
    padded.channel = (const ltea_cf *)channel;
    padded.received = (const ltea_cf *)received;
    padded.symbols = (ltea_cf *)symbols;
    padded.sinr = (float *)sinr;
    ltea_kernels()->mmse(&padded);
    copy_rows(symbols, sizeof symbols[0], job->layers, job->symbols, bytes);
    copy_rows(sinr, sizeof sinr[0], job->layers, job->sinr, job->columns * sizeof(float));
}

bool ltea_mmse_detect(int antennas, int layers, int interferers, const ltea_cf *received,
                      const ltea_cf *channel, float noise_power, size_t count, ltea_cf *symbols,
                      float *sinr, ltea_error *error)
{
    static const float ONE_POINT[1][LTEA_MAX_SYMBOLS] = {{1}};
    if (!ltea_mmse_check(antennas, layers, interferers, error) ||
        !ltea_check_range(error, "noise_power", noise_power, 0, FLT_MAX))
        return false;
    const ltea_mmse_job job = {.antennas = antennas,
                               .streams = layers + interferers,
                               .layers = layers,
                               .time_points = 1,
                               .rows = 1,
                               .columns = count,
                               .noise_power = noise_power,
                               .time_weights = ONE_POINT,
                               .channel = channel,
                               .received = received,
                               .symbols = symbols,
                               .sinr = sinr,
                               .channel_stride = count,
                               .in = {count, count},
                               .out = {count, count}};
    if (count >= KERNEL_MIN_COLUMNS)
        ltea_kernels()->mmse(&job);
    else if (count > 0)
        detect_few(&job);
    return true;
}

static void detect_few_vectors(const ltea_mmse_job *job)
{
    ltea_cf channel[KERNEL_MIN_COLUMNS * LTEA_MAX_ANTENNAS * LTEA_MAX_LAYERS] = {0};
    ltea_cf received[KERNEL_MIN_COLUMNS * LTEA_MAX_ANTENNAS] = {0};
    ltea_cf symbols[KERNEL_MIN_COLUMNS * LTEA_MAX_LAYERS];
    float sinr[KERNEL_MIN_COLUMNS * LTEA_MAX_LAYERS];
    const size_t values = job->columns * job->antennas;
    ltea_mmse_job padded = *job;
    padded.columns = KERNEL_MIN_COLUMNS;
    padded.channel = memcpy(channel, job->channel, values * job->layers * sizeof *channel);
    padded.received = memcpy(received, job->received, values * sizeof *received);
    padded.symbols = symbols;
    padded.sinr = sinr;
    ltea_kernels()->mmse_vectors(&padded);
    memcpy(job->symbols, symbols, job->columns * job->layers * sizeof *symbols);
    memcpy(job->sinr, sinr, job->columns * job->layers * sizeof *sinr);
}

bool ltea_mmse_detect_vectors(int antennas, int layers, const ltea_cf *received,
                              const ltea_cf *channel, float noise_power, size_t count,
                              ltea_cf *symbols, float *sinr, ltea_error *error)
{
    if (!ltea_mmse_check(antennas, layers, 0, error) ||
        !ltea_check_range(error, "noise_power", noise_power, 0, FLT_MAX))
        return false;
    const ltea_mmse_job job = {.antennas = antennas,
                               .layers = layers,
                               .columns = count,
                               .noise_power = noise_power,
                               .channel = channel,
                               .received = received,
                               .symbols = symbols,
                               .sinr = sinr};
    if (count >= KERNEL_MIN_COLUMNS)
        ltea_kernels()->mmse_vectors(&job);
    else if (count > 0)
        detect_few_vectors(&job);
    return true;
}

bool ltea_mmse_detect_grid(const ltea_cell *cell, const bool *prbs, int first_symbol, int antennas,
                           const ltea_cf *grids, const ltea_estimate_info *info,
                           const ltea_cf *estimate, ltea_cf *symbols, float *sinr,
                           ltea_error *error)
{
    if (!ltea_check_estimate(cell, antennas, info, error) ||
        !ltea_check_range(error, "first_symbol", first_symbol, 0, ltea_symbols(cell) - 1))
        return false;
    const ltea_strides grid = {ltea_subcarriers(cell), ltea_grid_size(cell)};
    ltea_prb_run runs[LTEA_MAX_PRB];
    const int run_count = ltea_prb_runs(cell, prbs, cell->n_prb, runs);
    for (int i = 0; i < run_count; i++) {
        const int column = runs[i].first * LTEA_PRB_SUBCARRIERS;
        const int at = first_symbol * ltea_subcarriers(cell) + column;
        const ltea_mmse_job job = {.antennas = antennas,
                                   .streams = info->layers + info->interferers,
                                   .layers = info->layers,
                                   .time_points = info->time_points,
                                   .rows = ltea_symbols(cell) - first_symbol,
                                   .columns = runs[i].length * LTEA_PRB_SUBCARRIERS,
                                   .noise_power = info->noise_power + info->error_power,
                                   .time_weights = info->time_weights + first_symbol,
                                   .channel = estimate + column,
                                   .received = grids + at,
                                   .symbols = symbols + at,
                                   .sinr = sinr + at,
                                   .channel_stride = grid.row,
                                   .in = grid,
                                   .out = grid};
        ltea_kernels()->mmse(&job);
    }
    return true;
}
