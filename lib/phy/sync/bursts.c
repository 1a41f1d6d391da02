/* A downlink's power changes from symbol to symbol, by 10 dB and more where the cell is idle, but
 * not within one. So a short burst is whatever stands out over the loudest symbol. A burst that
 * lasts for symbols must stand out further: over the usual power, that of the symbols with CRS. */
#include "sync/bursts.h"

#include "base/base.h"
#include "base/quantile.h"
#include "simd/kernels.h"

/* A block is an eighth of a symbol, so the median of RUN blocks follows symbols and no less. */
static const double BLOCKS_PER_SECOND = 120e3;
enum { MAX_BLOCKS = 140, RUN = 9 };
/* Four of fourteen symbols have CRS, so this quantile of the blocks lies among them. */
static const double USUAL_SHARE = 0.8;
/* Half a frame of TDD has a whole downlink subframe, and so shows the usual power. */
enum { LEAST_HISTORY = 5 };

/* Powers over the loudest symbol's. Gaussian samples pass PEAK once in 5e8. */
static const float BLOCK = 6, PEAK = 20, BLANKED = 4;
/* What a symbol can have over the usual power, in units of what the CRS add to the empty symbols:
 * full load makes 5, and boosting and beams add to that. Where no symbol is empty, the second
 * bounds it in units of the usual power. */
static const float OVER_CRS = 24, OVER_USUAL = 7;

/* Until the usual power is `settled`, a long burst cannot be told from the downlink's start. At the
 * span's ends, whatever is not that loud may be a part of a symbol. */
static float loudest_symbol(const float *power, int blocks, float usual, bool settled)
{
    float lasting[MAX_BLOCKS];
    const float empty =
        ltea_quantile(memcpy(lasting, power, blocks * sizeof *power), blocks, 1 - USUAL_SHARE);
    const float ceiling = usual + fmaxf(OVER_CRS * (usual - empty), OVER_USUAL * usual);
    for (int i = 0; i < blocks; i++) {
        float run[RUN];
        for (int j = 0; j < RUN; j++)
            run[j] = power[clamp_int(i + j - RUN / 2, 0, blocks - 1)];
        lasting[i] = ltea_quantile(run, RUN, 0.5);
    }
    float loudest = usual;
    for (int i = 0; i < blocks; i++) {
        const bool inside = i >= RUN / 2 && i < blocks - RUN / 2;
        /* A block that holds the start or the end of a burst may have any power. */
        const float around = fmaxf(lasting[max_int(i - 1, 0)], lasting[min_int(i + 1, blocks - 1)]);
        if (fmaxf(lasting[i], around) <= ceiling || (inside && !settled))
            loudest = fmaxf(loudest, lasting[i]);
    }
    return loudest;
}

/* Notes this span's usual power, and returns the greatest of the latest. */
static float usual_power(ltea_burst_history *history, const float *power, int blocks)
{
    float sorted[MAX_BLOCKS];
    memcpy(sorted, power, blocks * sizeof *power);
    memmove(history->usual + 1, history->usual, sizeof history->usual - sizeof(float));
    history->usual[0] = ltea_quantile(sorted, blocks, USUAL_SHARE);
    history->spans = min_int(history->spans + 1, BURST_HISTORY);
    return ltea_quantile(memcpy(sorted, history->usual, sizeof history->usual), BURST_HISTORY, 1);
}

static int next_burst(const float *power, const float *peak, int from, int blocks, float level)
{
    while (from < blocks && !(power[from] > BLOCK * level || peak[from] > PEAK * level))
        from++;
    return from;
}

bool ltea_blank_bursts(ltea_burst_history *history, double rate, const ltea_cf *in, int count,
                       ltea_cf dc, ltea_cf *out, ltea_cf *mean)
{
    const int block = (int)ceil(rate / BLOCKS_PER_SECOND);
    const int blocks = ceil_div(count, block);
    float power[MAX_BLOCKS];
    float peak[MAX_BLOCKS];
    double complex sum;
    ltea_kernels()->block_powers(in, dc, count, block, power, peak, &sum);
    *mean = dc + (ltea_cf)(sum / count);
    const float usual = usual_power(history, power, blocks);
    if (next_burst(power, peak, 0, blocks, usual) == blocks)
        return false;
    const bool settled = history->spans > LEAST_HISTORY && usual > 0;
    const float level = loudest_symbol(power, blocks, usual, settled);
    int i = next_burst(power, peak, 0, blocks, level);
    if (i == blocks)
        return false;
    memcpy(out, in, count * sizeof *in);
    for (; i < blocks; i = next_burst(power, peak, i + 1, blocks, level)) {
        for (int n = i * block; n < min_int((i + 1) * block, count); n++) {
            if (power_of(in[n] - dc) > BLANKED * level) {
                sum -= in[n] - dc;
                out[n] = dc;
            }
        }
    }
    *mean = dc + (ltea_cf)(sum / count);
    return true;
}
