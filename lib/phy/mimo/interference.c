/* A PRB has about twelve pilots, whose sample covariance is far from white even in white noise, and
 * shrinking it towards white by a fixed share would fill the null on a strong interferer. So the
 * model is a noise floor that all PRBs share, and above it a few eigenvalues that stand out.
 *
 * The PRBs are the leaves of a binary tree. Akaike's criterion says how many eigenvalues of each
 * node stand out, and whether its PRBs share one covariance or its halves have their own. An
 * interferer that is weak or flat is thus measured on many PRBs, and one whose direction changes
 * with its precoder or its channel is followed PRB by PRB. */
#include "mimo/interference.h"

#include "base/base.h"
#include "base/eigen.h"
#include "simd/kernels.h"

enum { MAX = LTEA_MAX_ANTENNAS, LEVELS = 8 };
/* The floor is looked for in steps of 3 dB below the mean power, as far as single precision can
 * cancel an interferer. */
enum { FLOOR_STEPS = 18 };
static const double LOWEST_FLOOR = 1.0 / (1 << FLOOR_STEPS);

/* Powers are relative to the mean of all samples. */
typedef struct {
    int first_prb, end_prb;
    int halves[2]; /* earlier nodes, or -1 at a leaf */
    int samples;
    ltea_cf sums[MAX][MAX];              /* the lower triangle */
    double values[MAX], logarithms[MAX]; /* of the eigenvalues, the greatest first */
    ltea_cf vectors[MAX][MAX];           /* by eigenvalue, and conjugated */

    /* Under the floor last tried. The sums are over the nodes that are used below it. */
    bool split;
    int rank; /* the eigenvalues that stand out */
    double cost, floor_energy, floor_dimensions, absorbed_dimensions;
} node;

typedef struct {
    int first_prb, end_prb;
    ltea_cf matrix[MAX][MAX];
} band_filter;

struct ltea_interference {
    int n_prb, antennas;
    struct {
        int samples;
        ltea_cf sums[MAX][MAX];
    } prbs[LTEA_MAX_PRB];
    int node_count, filter_count;
    double mean, floor, independent; /* of the fit; the floor is relative to the mean */
    node nodes[2 * LTEA_MAX_PRB];    /* the root is the last */
    band_filter filters[LTEA_MAX_PRB];
    uint8_t filter_of[LTEA_MAX_PRB];
};

ltea_interference *ltea_interference_create(int n_prb, int antennas, ltea_error *error)
{
    ltea_interference *x = ltea_create(sizeof *x, error);
    if (!x)
        return NULL;
    x->n_prb = n_prb;
    x->antennas = antennas;
    return x;
}

void ltea_interference_clear(ltea_interference *x)
{
    memset(x->prbs, 0, x->n_prb * sizeof *x->prbs);
}

void ltea_interference_add(ltea_interference *x, int prb, const ltea_cf *residual)
{
    x->prbs[prb].samples++;
    for (int i = 0; i < x->antennas; i++) {
        for (int j = 0; j <= i; j++)
            x->prbs[prb].sums[i][j] += residual[i] * conjf(residual[j]);
    }
}

static float mean_power(const ltea_interference *x)
{
    double energy = 0;
    int samples = 0;
    for (int prb = 0; prb < x->n_prb; prb++) {
        samples += x->prbs[prb].samples;
        for (int i = 0; i < x->antennas; i++)
            energy += crealf(x->prbs[prb].sums[i][i]);
    }
    return (float)(energy / max_int(samples * x->antennas, 1));
}

static void decompose(int n, double mean, node *v)
{
    double complex matrix[MAX * MAX];
    double complex vectors[MAX * MAX];
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++) {
            matrix[i * n + j] = v->sums[i][j] / (mean * v->samples);
            matrix[j * n + i] = conj(matrix[i * n + j]);
        }
    }
    ltea_eigen_hermitian(n, matrix, vectors);
    for (int i = 0; i < n; i++) {
        const double value = creal(matrix[i * (n + 1)]);
        int place = 0;
        for (int other = 0; other < n; other++) {
            const double rival = creal(matrix[other * (n + 1)]);
            place += other < i ? rival >= value : rival > value;
        }
        v->values[place] = fmax(value, LOWEST_FLOOR);
        v->logarithms[place] = log(v->values[place]);
        for (int j = 0; j < n; j++)
            v->vectors[place][j] = (ltea_cf)vectors[i * n + j];
    }
}

static int join(ltea_interference *x, int lower, int upper)
{
    const node *a = &x->nodes[lower];
    const node *b = &x->nodes[upper];
    node *v = &x->nodes[x->node_count];
    *v = (node){a->first_prb, b->end_prb, {lower, upper}, .samples = a->samples + b->samples};
    for (int i = 0; i < x->antennas; i++) {
        for (int j = 0; j <= i; j++)
            v->sums[i][j] = a->sums[i][j] + b->sums[i][j];
    }
    return x->node_count++;
}

static void grow_tree(ltea_interference *x)
{
    int level[LTEA_MAX_PRB];
    for (int prb = 0; prb < x->n_prb; prb++) {
        if (x->prbs[prb].samples == 0)
            continue;
        node *v = &x->nodes[x->node_count];
        *v = (node){prb, prb + 1, {-1, -1}, .samples = x->prbs[prb].samples};
        memcpy(v->sums, x->prbs[prb].sums, sizeof v->sums);
        level[x->node_count] = x->node_count;
        x->node_count++;
    }
    for (int count = x->node_count; count > 1; count = (count + 1) / 2) {
        for (int i = 0; i < count; i += 2)
            level[i / 2] = i + 1 < count ? join(x, level[i], level[i + 1]) : level[i];
    }
    for (int i = 0; i < x->node_count; i++)
        decompose(x->antennas, x->mean, &x->nodes[i]);
}

/* The cost is the negative log-likelihood of `k` samples, plus the number of real parameters with
 * the correction for few samples (Hurvich and Tsai, 1989). */
static void choose_rank(int n, double k, double floor, double log_floor, node *v)
{
    double trace = 0;
    for (int i = 0; i < n; i++)
        trace += v->values[i];
    double standing_out = 0;
    v->cost = INFINITY;
    for (int rank = 0;; rank++) {
        const double cost = k * (standing_out + (n - rank) * log_floor + trace / floor) +
                            (rank > 0 ? rank * (2 * n - rank) * k / (k - rank - 1) : 0);
        if (cost < v->cost) {
            v->cost = cost;
            v->rank = rank;
            v->floor_energy = k * trace;
            v->floor_dimensions = k * (n - rank);
            v->absorbed_dimensions = rank * (n - rank);
        }
        if (rank == n || v->values[rank] <= floor || k <= rank + 2)
            return;
        standing_out += v->logarithms[rank] + 1;
        trace -= v->values[rank];
    }
}

/* Returns the root. */
static const node *try_floor(ltea_interference *x, double floor)
{
    const double log_floor = log(floor);
    for (node *v = x->nodes; v < x->nodes + x->node_count; v++) {
        choose_rank(x->antennas, x->independent * v->samples, floor, log_floor, v);
        v->split = false;
        if (v->halves[0] < 0)
            continue;
        const node *a = &x->nodes[v->halves[0]];
        const node *b = &x->nodes[v->halves[1]];
        v->split = a->cost + b->cost + 1 < v->cost; /* the split is a parameter too */
        if (!v->split)
            continue;
        v->cost = a->cost + b->cost + 1;
        v->floor_energy = a->floor_energy + b->floor_energy;
        v->floor_dimensions = a->floor_dimensions + b->floor_dimensions;
        v->absorbed_dimensions = a->absorbed_dimensions + b->absorbed_dimensions;
    }
    return &x->nodes[x->node_count - 1];
}

/* The floor that a fit shows. Its eigenvectors have taken up some of the noise. */
static double floor_of(const node *root)
{
    const double dimensions = root->floor_dimensions - root->absorbed_dimensions;
    return dimensions > 0 ? fmax(root->floor_energy / dimensions, LOWEST_FLOOR) : 1;
}

bool ltea_interference_fit(ltea_interference *x, float independent)
{
    x->mean = mean_power(x);
    x->independent = independent;
    x->node_count = 0;
    if (!isnormal((float)x->mean))
        return false;
    grow_tree(x);
    double floor = 1;
    double least_cost = try_floor(x, floor)->cost;
    for (int step = 0; step < FLOOR_STEPS; step++) {
        const double shown = floor_of(try_floor(x, ldexp(1, -step)));
        const double cost = try_floor(x, shown)->cost;
        floor = cost < least_cost ? shown : floor;
        least_cost = fmin(least_cost, cost);
    }
    x->floor = floor_of(try_floor(x, floor));
    return true;
}

bool ltea_interference_is_white(const ltea_interference *x)
{
    const node *root = &x->nodes[x->node_count - 1];
    return !root->split && root->rank == 0;
}

float ltea_interference_floor(const ltea_interference *x)
{
    return (float)(x->floor * x->mean);
}

/* The Hermitian square root of the inverse covariance. An eigenvector that is found from `k`
 * samples lets a little of its interferer through, which raises the floor. */
static void add_filter(ltea_interference *x, const node *v, double power, double most)
{
    const int n = x->antennas;
    const double k = x->independent * v->samples;
    const double on_floor = fmin(sqrt(power / x->mean / (x->floor * k / (k - v->rank))), most);
    memset(x->filter_of + v->first_prb, x->filter_count, v->end_prb - v->first_prb);
    band_filter *f = &x->filters[x->filter_count++];
    *f = (band_filter){.first_prb = v->first_prb, .end_prb = v->end_prb};
    for (int i = 0; i < n; i++)
        f->matrix[i][i] = (float)on_floor;
    for (int e = 0; e < v->rank; e++) {
        const float change = (float)(fmin(sqrt(power / x->mean / v->values[e]), most) - on_floor);
        for (int i = 0; i < n * n; i++)
            f->matrix[i / n][i % n] += change * conjf(v->vectors[e][i / n]) * v->vectors[e][i % n];
    }
}

void ltea_interference_design(ltea_interference *x, float power, float most)
{
    int waiting[LEVELS + 1] = {x->node_count - 1};
    x->filter_count = 0;
    for (int count = x->node_count > 0; count > 0;) {
        const node *v = &x->nodes[waiting[--count]];
        for (int half = 0; v->split && half < 2; half++)
            waiting[count++] = v->halves[half];
        if (!v->split)
            add_filter(x, v, power, most);
    }
}

void ltea_interference_filter(const ltea_interference *x, int prb, const ltea_cf *in, ltea_cf *out)
{
    const band_filter *f = &x->filters[x->filter_of[prb]];
    for (int i = 0; i < x->antennas; i++) {
        out[i] = x->filter_count > 0 ? 0 : in[i];
        for (int j = 0; x->filter_count > 0 && j < x->antennas; j++)
            out[i] += f->matrix[i][j] * in[j];
    }
}

void ltea_interference_whiten(const ltea_interference *x, const ltea_cf *in, int rows, int per_prb,
                              ltea_cf *out)
{
    const int length = x->n_prb * per_prb;
    for (const band_filter *f = x->filters; f < x->filters + x->filter_count; f++) {
        for (int row = 0; row < rows; row++) {
            const int at = row * length + f->first_prb * per_prb;
            const ltea_cf *from[MAX];
            for (int antenna = 0; antenna < x->antennas; antenna++)
                from[antenna] = in + antenna * rows * length + at;
            for (int antenna = 0; antenna < x->antennas; antenna++)
                ltea_kernels()->mix(from, f->matrix[antenna], x->antennas,
                                    (f->end_prb - f->first_prb) * per_prb, false,
                                    out + antenna * rows * length + at);
        }
    }
}
