/* MMSE detection on grids: a plane for each antenna and layer, and a channel that is interpolated
 * between time points. */
#include "simd/mmse_filter.h"

/* The time points are summed before they are taken apart, which saves shuffles. */
INLINE void load_channel(const ltea_mmse_job *job, int streams, int antennas, int points, int row,
                         size_t column, filter *f)
{
    const float *weights = job->time_weights[row];
    const ltea_cf *from = job->channel + column;
    UNROLL
    for (int s = 0; s < streams; s++) {
        UNROLL_4
        for (int r = 0; r < antennas; r++) {
            vfloat low = load_floats(from) * weights[0];
            vfloat high = load_floats(from + FLOAT_LANES / 2) * weights[0];
            from += job->channel_stride;
            for (int t = 1; t < points; t++, from += job->channel_stride) {
                low += load_floats(from) * weights[t];
                high += load_floats(from + FLOAT_LANES / 2) * weights[t];
            }
            f->channel[s][r] = (vcomplex){SHUFFLE(low, high, EVENS), SHUFFLE(low, high, ODDS)};
        }
    }
}

INLINE void store_layer(const ltea_mmse_job *job, const filter *f, int layer, vcomplex x, size_t at)
{
    const vfloat sinr = unbias(f, layer, &x);
    at += layer * job->out.plane;
    store_complex(job->symbols + at, x);
    store_floats(job->sinr + at, SHUFFLE(sinr, sinr, IN_ORDER));
}

INLINE void detect_by_stream(const int n, int antennas, const ltea_mmse_job *job, const filter *f,
                             int row, size_t column)
{
    vcomplex x[MAX];
    clear(n, x);
    UNROLL_4
    for (int r = 0; r < antennas; r++) {
        const vcomplex y =
            load_complex(job->received + r * job->in.plane + row * job->in.row + column);
        UNROLL
        for (int s = 0; s < n; s++)
            x[s] = add_inner(x[s], f->channel[s][r], y);
    }
    apply_inverse(n, f, x);
    UNROLL
    for (int s = 0; s < n; s++) {
        if (s < job->layers)
            store_layer(job, f, s, x[s], row * job->out.row + column);
    }
}

INLINE void detect_by_antenna(const int n, const ltea_mmse_job *job, const filter *f, int row,
                              size_t column)
{
    vcomplex y[MAX];
    for (int r = 0; r < n; r++)
        y[r] = load_complex(job->received + r * job->in.plane + row * job->in.row + column);
    vcomplex x[MAX];
    equalise_by_antenna(n, job->layers, f, y, x);
    for (int layer = 0; layer < job->layers; layer++)
        store_layer(job, f, layer, x[layer], row * job->out.row + column);
}

static unsigned rows_with_new_weights(const ltea_mmse_job *job)
{
    unsigned rows = 1;
    for (int row = 1; row < job->rows; row++) {
        for (int t = 0; t < job->time_points; t++) {
            if (job->time_weights[row][t] != job->time_weights[row - 1][t])
                rows |= 1U << row;
        }
    }
    return rows;
}

INLINE void run(const bool by_stream, int streams, int antennas, int points,
                const ltea_mmse_job *shared)
{
    const ltea_mmse_job job = *shared;
    const unsigned redesign = rows_with_new_weights(&job);
    filter f;
    for (size_t next = 0; next < job.columns; next += FLOAT_LANES) {
        /* The last vector overlaps the one before it rather than running past the end. */
        const size_t column = next + FLOAT_LANES <= job.columns ? next : job.columns - FLOAT_LANES;
        for (int row = 0; row < job.rows; row++) {
            if (row == 0 || redesign >> row & 1) {
                load_channel(&job, streams, antennas, points, row, column, &f);
                if (by_stream)
                    design_by_stream(streams, antennas, job.noise_power, &f);
                else
                    design_by_antenna(antennas, streams, job.layers, job.noise_power, &f);
            }
            if (by_stream)
                detect_by_stream(streams, antennas, &job, &f, row, column);
            else
                detect_by_antenna(antennas, &job, &f, row, column);
        }
    }
}

#define SOLVER(name, by_stream, streams, antennas)                                                 \
    static void name(const ltea_mmse_job *job)                                                     \
    {                                                                                              \
        run(by_stream, streams, antennas, job->time_points, job);                                  \
    }

SOLVER(streams_1, true, 1, job->antennas)
SOLVER(streams_2, true, 2, job->antennas)
SOLVER(streams_3, true, 3, job->antennas)
SOLVER(streams_4, true, 4, job->antennas)
SOLVER(streams_5, true, 5, job->antennas)
SOLVER(streams_6, true, 6, job->antennas)
SOLVER(streams_7, true, 7, job->antennas)
SOLVER(streams_8, true, 8, 8)

SOLVER(square_4, true, 4, 4)
SOLVER(antennas_1, false, job->streams, 1)
SOLVER(antennas_2, false, job->streams, 2)
SOLVER(antennas_3, false, job->streams, 3)
SOLVER(antennas_4, false, job->streams, 4)
SOLVER(antennas_5, false, job->streams, 5)
SOLVER(antennas_6, false, job->streams, 6)
SOLVER(antennas_7, false, job->streams, 7)

/* The commonest size also has its time points unrolled. */
static void square_2(const ltea_mmse_job *shared)
{
    const ltea_mmse_job job = *shared;
    if (job.time_points == 1 && job.rows == 1 && job.layers == 2) {
        run(true, 2, 2, 1, &job);
    } else if (job.time_points == 4)
        run(true, 2, 2, 4, &job);
    else
        run(true, 2, 2, job.time_points, &job);
}

/* Needs at least 8 columns. */
void KERNEL(mmse)(const ltea_mmse_job *job)
{
    static ltea_mmse_kernel *const BY_STREAM[] = {streams_1, streams_2, streams_3, streams_4,
                                                  streams_5, streams_6, streams_7, streams_8};
    static ltea_mmse_kernel *const BY_ANTENNA[] = {antennas_1, antennas_2, antennas_3, antennas_4,
                                                   antennas_5, antennas_6, antennas_7};
    if (job->streams > job->antennas)
        BY_ANTENNA[job->antennas - 1](job);
    else if (job->streams == 2 && job->antennas == 2)
        square_2(job);
    else if (job->streams == 4 && job->antennas == 4)
        square_4(job);
    else
        BY_STREAM[job->streams - 1](job);
}
