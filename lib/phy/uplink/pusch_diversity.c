#include "uplink/pusch_diversity.h"

#include "base/base.h"

enum { MAX_UNKNOWNS = 2 * LTEA_MAX_LAYERS };

static ltea_cf quarter_turns(int k)
{
    return ltea_twelfths(3 * k);
}

void ltea_diversity_encode(const ltea_pusch_plan *plan, ltea_cf *ports)
{
    const int size = ltea_grid_size(plan->cell);
    const int band = ltea_subcarriers(plan->cell);
    const int in_first_slot = ltea_symbols(plan->cell) / 2 - 1;
    for (int i = 0; i < plan->symbols; i++) {
        const int slot = i >= in_first_slot;
        const bool second = (i - slot * in_first_slot) % 2;
        const int partner = second ? i - 1 : i + 1;
        const bool paired = partner < (slot ? plan->symbols : in_first_slot);
        ltea_cf *first_prb = ports + plan->first_prb[slot] * LTEA_PRB_SUBCARRIERS;
        ltea_cf *row = first_prb + plan->symbol[i] * band;
        const ltea_cf *other = first_prb + plan->symbol[paired ? partner : i] * band;
        for (int k = 0; k < plan->subcarriers; k++) {
            row[size + k] = !paired  ? quarter_turns(k) * other[k]
                            : second ? conjf(other[k])
                                     : -conjf(other[k]);
            for (int port = 2; port < plan->grant.ports; port++)
                row[port * size + k] = quarter_turns(2 * k) * row[(port - 2) * size + k];
        }
    }
}

/* The equations of one subcarrier: the Gram matrix plus the identity, and the matched filter. The
 * unknowns are each layer's X0 and, in a pair, its conj(X1). */
typedef struct {
    int size;
    double complex matrix[MAX_UNKNOWNS][MAX_UNKNOWNS], matched[MAX_UNKNOWNS];
} equations;

/* Adds what an antenna has at one RE. The second symbol of a pair enters as its conjugate. */
static void add_equation(const ltea_diversity_job *job, const ltea_cf *channel, ltea_cf received,
                         int k, bool second, equations *e)
{
    const int stream = job->antennas * job->rows * job->subcarriers;
    const int n = job->layers;
    ltea_cf gains[MAX_UNKNOWNS] = {0};
    for (int layer = 0; layer < n; layer++) {
        ltea_cf branch[2] = {0};
        for (int port = 0; port < job->ports[layer]; port++, channel += stream)
            branch[port % 2] += port >= 2 && k % 2 ? -*channel : *channel;
        if (e->size == n) {
            gains[layer] = branch[0] + quarter_turns(k) * branch[1];
        } else {
            gains[layer] = second ? conjf(branch[1]) : branch[0];
            gains[n + layer] = second ? conjf(branch[0]) : -branch[1];
        }
    }
    for (int i = 0; i < e->size; i++) {
        e->matched[i] += conjf(gains[i]) * (second ? conjf(received) : received);
        for (int j = 0; j < e->size; j++)
            e->matrix[i][j] += conj(gains[i]) * gains[j];
    }
}

/* Gauss-Jordan elimination in place. The matrix is positive definite, so it needs no pivoting. */
static void invert(equations *e)
{
    for (int p = 0; p < e->size; p++) {
        const double scale = 1 / creal(e->matrix[p][p]);
        e->matrix[p][p] = 1;
        for (int j = 0; j < e->size; j++)
            e->matrix[p][j] *= scale;
        for (int i = 0; i < e->size; i++) {
            if (i == p)
                continue;
            const double complex factor = e->matrix[i][p];
            e->matrix[i][p] = 0;
            for (int j = 0; j < e->size; j++)
                e->matrix[i][j] -= factor * e->matrix[p][j];
        }
    }
}

/* Gives an unknown without bias, or 0 with no SINR where the input was empty or not finite. */
static ltea_cf solve(const equations *e, int unknown, float *sinr)
{
    const double error = creal(e->matrix[unknown][unknown]);
    double complex sum = 0;
    for (int j = 0; j < e->size; j++)
        sum += e->matrix[unknown][j] * e->matched[j];
    const bool usable =
        error > 1e-30 && error < 1 - 1e-9 && fabs(creal(sum)) + fabs(cimag(sum)) < 1e20;
    *sinr = usable ? (float)(1 / error - 1) : 0;
    return usable ? (ltea_cf)(sum / (1 - error)) : 0;
}

void ltea_diversity_detect(const ltea_diversity_job *job, const ltea_cf *received,
                           const ltea_cf *channel, ltea_cf *symbols, float *sinr)
{
    const int count = job->subcarriers;
    const int n_re = job->rows * count;
    equations e;
    for (int row = 0; row < job->rows; row += 2) {
        const int rows = min_int(2, job->rows - row);
        e.size = rows * job->layers;
        for (int k = 0; k < count; k++) {
            for (int i = 0; i < e.size; i++) {
                e.matched[i] = 0;
                for (int j = 0; j < e.size; j++)
                    e.matrix[i][j] = i == j;
            }
            for (int i = 0; i < rows * job->antennas; i++) {
                const int at = i / rows * n_re + (row + i % rows) * count + k;
                add_equation(job, channel + at, received[at], k, i % rows, &e);
            }
            invert(&e);
            for (int i = 0; i < e.size; i++) {
                const int at = i % job->layers * n_re + (row + i / job->layers) * count + k;
                const ltea_cf value = solve(&e, i, &sinr[at]);
                symbols[at] = i < job->layers ? value : conjf(value);
            }
        }
    }
}
