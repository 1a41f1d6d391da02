/* One constituent max-log-MAP decoder, with a window of the block in each lane. */
#include "simd/trellis.h"
#include "simd/vector.h"

typedef struct {
    vshort state[TURBO_STATES];
} metrics;

INLINE vshort plus_branch(vshort metric, int state, int bit, vshort input, vshort parity)
{
    if (trellis_parity(state, bit))
        return bit ? metric + (input + parity) : metric + parity;
    return bit ? metric + input : metric;
}

INLINE metrics normalised(metrics m)
{
    UNROLL
    for (int s = TURBO_STATES - 1; s >= 0; s--)
        m.state[s] -= m.state[0];
    return m;
}

INLINE metrics step_forward(metrics from, vshort input, vshort parity)
{
    metrics to;
    UNROLL
    for (int s = 0; s < TURBO_STATES; s++) {
        const int even = s % 4 * 2;
        const int bit = s / 4 ^ trellis_flush_bit(even);
        to.state[s] = max_shorts(plus_branch(from.state[even], even, bit, input, parity),
                                 plus_branch(from.state[even + 1], even + 1, !bit, input, parity));
    }
    return normalised(to);
}

/* Where `extrinsic` is given, also forms it from the row's `forward` metrics and the same branch
 * sums. */
INLINE metrics step_backward(metrics from, vshort input, vshort parity,
                             const ltea_turbo_row *forward, int lane, vshort *extrinsic)
{
    metrics to;
    vshort best[2] = {0};
    UNROLL
    for (int s = 0; s < TURBO_STATES; s++) {
        const vshort zero = plus_branch(from.state[trellis_next(s, 0)], s, 0, input, parity);
        const vshort one = plus_branch(from.state[trellis_next(s, 1)], s, 1, input, parity);
        to.state[s] = max_shorts(zero, one);
        if (extrinsic && s == 0) { /* normalisation makes state 0 zero */
            best[0] = zero;
            best[1] = one;
        } else if (extrinsic) {
            best[0] = max_shorts(best[0], load_shorts(forward[s] + lane) + zero);
            best[1] = max_shorts(best[1], load_shorts(forward[s] + lane) + one);
        }
    }
    if (extrinsic)
        *extrinsic = best[1] - best[0] - input;
    return normalised(to);
}

INLINE metrics load_metrics(const ltea_turbo_row *rows, int lane)
{
    metrics m;
    m.state[0] = splat_short(0);
    UNROLL
    for (int s = 1; s < TURBO_STATES; s++)
        m.state[s] = load_shorts(rows[s] + lane);
    return m;
}

INLINE void store_metrics(ltea_turbo_row *rows, int lane, metrics m)
{
    UNROLL
    for (int s = 1; s < TURBO_STATES; s++)
        store_shorts(rows[s] + lane, m.state[s]);
}

/* A window's edge metrics come from a short run through its neighbour, which itself starts from
 * what the last iteration found there. */
static void warm_up(const ltea_turbo_job *job, ltea_turbo_row *start, ltea_turbo_row *end)
{
    for (int lane = 0; lane < job->windows; lane += SHORT_LANES) {
        metrics m = load_metrics(job->edges->forward, lane);
        for (int i = job->rows - TURBO_WARM_UP; i < job->rows; i++)
            m = step_forward(m, load_shorts(job->input[i] + lane),
                             load_shorts(job->parity[i] + lane));
        store_metrics(start, lane, m);
        m = load_metrics(job->edges->backward, lane);
        for (int i = TURBO_WARM_UP - 1; i >= 0; i--)
            m = step_backward(m, load_shorts(job->input[i] + lane),
                              load_shorts(job->parity[i] + lane), NULL, lane, NULL);
        store_metrics(end, lane, m);
    }
    for (int s = 1; s < TURBO_STATES; s++) {
        memmove(start[s] + 1, start[s], (TURBO_LANES - 1) * sizeof(int16_t));
        start[s][0] = TURBO_IMPOSSIBLE;
        memmove(end[s], end[s] + 1, (TURBO_LANES - 1) * sizeof(int16_t));
        end[s][job->windows - 1] = job->edges->tail[s];
    }
}

void KERNEL(turbo_pass)(const ltea_turbo_job *job)
{
    const ltea_turbo_job j = *job;
    ltea_turbo_row start[TURBO_STATES] = {0};
    ltea_turbo_row end[TURBO_STATES] = {0};
    warm_up(job, start, end);

    for (int lane = 0; lane < j.windows; lane += SHORT_LANES) {
        metrics m = load_metrics(start, lane);
        for (int i = 0; i < j.rows; i++) {
            store_metrics(j.metrics + i * TURBO_STATES, lane, m);
            m = step_forward(m, load_shorts(j.input[i] + lane), load_shorts(j.parity[i] + lane));
        }
        store_metrics(j.edges->forward, lane,
                      load_metrics(j.metrics + (j.rows - TURBO_WARM_UP) * TURBO_STATES, lane));

        m = load_metrics(end, lane);
        for (int i = j.rows - 1; i >= 0; i--) {
            if (i == TURBO_WARM_UP - 1)
                store_metrics(j.edges->backward, lane, m);
            vshort extrinsic = {0};
            m = step_backward(m, load_shorts(j.input[i] + lane), load_shorts(j.parity[i] + lane),
                              j.metrics + i * TURBO_STATES, lane, &extrinsic);
            store_shorts(j.extrinsic[i] + lane, extrinsic);
        }
    }
}

void KERNEL(turbo_prior)(const ltea_turbo_row *systematic, const ltea_turbo_row *extrinsic,
                         int sixteenths, int rows, ltea_turbo_row *out)
{
    for (int i = 0; i < rows; i++) {
        for (int lane = 0; lane < TURBO_LANES; lane += SHORT_LANES) {
            const vshort clipped = clip_shorts(load_shorts(extrinsic[i] + lane), EXTRINSIC_LIMIT);
            const vshort scaled = (clipped * splat_short(sixteenths) + 8) >> 4;
            store_shorts(out[i] + lane, load_shorts(systematic[i] + lane) + scaled);
        }
    }
}

void KERNEL(turbo_permute)(const ltea_turbo_row *in, const int16_t *row,
                           const ltea_turbo_row *lanes, int rows, ltea_turbo_row *out)
{
    for (int i = 0; i < rows; i++)
        permute_row(in[row[i]], lanes[i], out[i]);
}

void KERNEL(turbo_decide)(const ltea_turbo_row *a, const ltea_turbo_row *b, int rows,
                          ltea_turbo_row *words, bool *tie)
{
    for (int first = 0; first < rows; first += 16) {
        vshort ties = {0};
        for (int lane = 0; lane < TURBO_LANES; lane += SHORT_LANES) {
            vushort word = {0};
            for (int i = first; i < min_int(first + 16, rows); i++) {
                const vshort sum = load_shorts(a[i] + lane) + load_shorts(b[i] + lane);
                word = word + word - (vushort)(sum >= 0);
                ties |= sum == 0;
            }
            store_shorts(words[first / 16] + lane, (vshort)word);
        }
        if (tie && any_short(ties)) {
            *tie = true;
            return;
        }
    }
}

typedef int16_t eight __attribute__((vector_size(16)));

#if defined(__clang__)
#define SHUFFLE_EIGHT __builtin_shufflevector
#else
#define SHUFFLE_EIGHT(a, b, ...) __builtin_shuffle(a, b, (eight){__VA_ARGS__})
#endif

/* Three rounds of interleaving line i with line i + 4 transpose eight lines. */
INLINE void transpose_eight(const int16_t *const *lines, int at, int stride, int16_t *out)
{
    eight x[8];
    UNROLL
    for (int i = 0; i < 8; i++)
        memcpy(&x[i], lines[i] + at, sizeof *x);
    UNROLL
    for (int round = 0; round < 3; round++) {
        eight woven[8];
        UNROLL
        for (int i = 0; i < 4; i++) {
            woven[2 * i] = SHUFFLE_EIGHT(x[i], x[i + 4], 0, 8, 1, 9, 2, 10, 3, 11);
            woven[2 * i + 1] = SHUFFLE_EIGHT(x[i], x[i + 4], 4, 12, 5, 13, 6, 14, 7, 15);
        }
        UNROLL
        for (int i = 0; i < 8; i++)
            x[i] = woven[i];
    }
    UNROLL
    for (int i = 0; i < 8; i++)
        memcpy(out + (at + i) * stride, &x[i], sizeof *x);
}

void KERNEL(transpose)(const int16_t *const *lines, int count, int length, int16_t *out)
{
    for (int line = 0; line < count; line += 8) {
        const int16_t *group[8];
        memcpy((void *)group, (const void *)(lines + line), sizeof group);
        for (int at = 0; at < length; at += 8)
            transpose_eight(group, min_int(at, length - 8), count, out + line);
    }
}
