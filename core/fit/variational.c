#include "core/fit/variational.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* A similarity below this counts as 0: products of such numbers turn subnormal, and slow. */
static const double least_similarity = 1e-40;

typedef struct point_set {
    const double *points; /* [count][inputs] */
    size_t count;
} point_set;

static point_set inducing_points(const sky_variational *s) {
    return (point_set){s->points, s->count};
}
static point_set batch_points(const sky_variational *s) {
    return (point_set){s->batch.x, s->batch.rows};
}
static point_set earlier_points(const sky_variational *s) {
    return (point_set){s->summary.points, s->summary.count};
}

static size_t columns(const sky_variational *s) { return s->batch.rows + s->summary.count; }
static size_t first_point(const sky_variational *s) {
    return SKY_VARIATIONAL_LENGTHS + s->batch.inputs;
}

static double dot(size_t count, const double *a, const double *b) {
    return cblas_ddot((int)count, a, 1, b, 1);
}

/* c [m × n] = a·b, where a is m × k and b is k × n once transposed as asked. */
static void multiply(size_t m, size_t n, size_t k, const double *a, CBLAS_TRANSPOSE a_turn,
                     const double *b, CBLAS_TRANSPOSE b_turn, double *c) {
    if (m == 0 || n == 0) return;
    cblas_dgemm(CblasColMajor, a_turn, b_turn, (int)m, (int)n, (int)k, 1, a,
                (int)(a_turn == CblasTrans ? k : m), b, (int)(b_turn == CblasTrans ? n : k), 0, c,
                (int)m);
}

/* matrix [count × n] ← L⁻¹·matrix or L⁻ᵀ·matrix */
static void divide(const sky_variational *s, CBLAS_TRANSPOSE turn, size_t n, double *matrix) {
    const int count = (int)s->count;
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, turn, CblasNonUnit, count, (int)n, 1,
                s->factor, count, matrix, count);
}

/* ---- The value ---- */

static void decode(sky_variational *s, const double *at) {
    const size_t inputs = s->batch.inputs;
    s->kernel.signal = exp(at[SKY_VARIATIONAL_SIGNAL]);
    s->kernel.noise = s->kernel.signal * exp(at[SKY_VARIATIONAL_RATIO]);
    for (size_t j = 0; j < inputs; j++) s->kernel.lengths[j] = exp(at[SKY_VARIATIONAL_LENGTHS + j]);
    sky_covariance_init(&s->covariance, &s->kernel, inputs);
    for (size_t i = 0; i < s->count * inputs; i++)
        s->points[i] = at[first_point(s) + i] * s->unit[i % inputs];
}

/* matrix [cols][rows] = κ(row, col), for no more rows than there may be inducing points. */
static void fill_covariance(const sky_variational *s, point_set rows, point_set cols,
                            double *matrix) {
    const size_t inputs = s->batch.inputs, stride = sky_padded(rows.count);
    for (size_t r = 0; r < rows.count; r++)
        for (size_t j = 0; j < inputs; j++)
            s->by_input[j * stride + r] = rows.points[r * inputs + j];
    const double least = least_similarity * s->covariance.signal_variance;
    double x[SKY_MAX_INPUTS] = {0}, *row = s->by_input + inputs * stride;
    for (size_t c = 0; c < cols.count; c++) {
        memcpy(x, cols.points + c * inputs, inputs * sizeof *x);
        s->simd->kernel_row(&s->covariance, s->by_input, stride, rows.count, x, row);
        for (size_t r = 0; r < rows.count; r++) *matrix++ = row[r] > least ? row[r] : 0;
    }
}

static bool factorise(size_t count, double *matrix) {
    return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (int)count, matrix, (int)count) == 0;
}

static bool find_features(sky_variational *s) {
    const size_t count = s->count, fresh = count * s->batch.rows, old = s->summary.count;
    fill_covariance(s, inducing_points(s), inducing_points(s), s->own);
    for (size_t i = 0; i < count; i++) s->own[i * count + i] *= 1 + SKY_VARIATIONAL_JITTER;
    memcpy(s->factor, s->own, count * count * sizeof *s->own);
    if (!factorise(count, s->factor)) return false;
    fill_covariance(s, inducing_points(s), batch_points(s), s->cross);
    fill_covariance(s, inducing_points(s), earlier_points(s), s->cross + fresh);
    for (size_t i = 0; i < fresh; i++) s->features[i] = s->cross[i] / s->kernel.noise;
    multiply(count, old, old, s->cross + fresh, CblasNoTrans, s->summary.mixing, CblasNoTrans,
             s->features + fresh);
    divide(s, CblasNoTrans, columns(s), s->features);
    return true;
}

static void gather_targets(sky_variational *s) {
    const size_t outputs = s->batch.outputs, old = s->summary.count;
    double *target = s->targets;
    for (size_t k = 0; k < outputs; k++) {
        for (size_t i = 0; i < s->batch.rows; i++)
            *target++ = s->batch.y[i * outputs + k] / s->kernel.noise;
        for (size_t i = 0; i < old; i++) *target++ = s->summary.targets[k * old + i];
    }
}

static bool regress(sky_variational *s) {
    const size_t count = s->count, outputs = s->batch.outputs, n = columns(s);
    multiply(count, count, n, s->features, CblasNoTrans, s->features, CblasTrans, s->precision);
    for (size_t i = 0; i < count; i++) s->precision[i * count + i] += 1;
    if (!factorise(count, s->precision)) return false;
    gather_targets(s);
    multiply(count, outputs, n, s->features, CblasNoTrans, s->targets, CblasNoTrans, s->weights);
    LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', (int)count, (int)outputs, s->precision, (int)count,
                        s->weights, (int)count);
    multiply(n, outputs, count, s->features, CblasTrans, s->weights, CblasNoTrans, s->residuals);
    for (size_t i = 0; i < n * outputs; i++) s->residuals[i] = s->targets[i] - s->residuals[i];
    return true;
}

/* The batch's prior variance, over σn². */
static double batch_variance(const sky_variational *s) {
    return (double)s->batch.rows * pow(s->kernel.signal / s->kernel.noise, 2);
}

/* tr(CᵀK_AA C). It leaves CCᵀ in `square`. */
static double summary_variance(sky_variational *s) {
    const size_t old = s->summary.count;
    fill_covariance(s, earlier_points(s), earlier_points(s), s->earlier);
    multiply(old, old, old, s->summary.mixing, CblasNoTrans, s->summary.mixing, CblasTrans,
             s->square);
    return dot(old * old, s->square, s->earlier);
}

static double cost_per_output(sky_variational *s) {
    const size_t count = s->count, outputs = s->batch.outputs, n = columns(s);
    const double misfit =
        dot(n * outputs, s->residuals, s->residuals) + dot(count * outputs, s->weights, s->weights);
    const double unexplained =
        batch_variance(s) + summary_variance(s) - dot(count * n, s->features, s->features);
    double cost = (double)s->batch.rows * log(s->kernel.noise);
    for (size_t i = 0; i < count; i++) cost += log(s->precision[i * count + i]);
    return cost + (misfit / (double)outputs + unexplained) / 2;
}

/* ---- The gradient ---- */

/* The chain rule through one covariance matrix, given the cost's slopes in its entries over
 * `share`. `motion` is how many of an entry's two points are inducing points: 0, 1 (the row's) or
 * 2, in which case the slopes are symmetric. */
static void pass_back(const sky_variational *s, point_set rows, point_set cols,
                      const double *matrix, const double *slopes, double share, double motion,
                      double *gradient) {
    const size_t inputs = s->batch.inputs;
    const double *scale = s->covariance.scale;
    double pull[SKY_MAX_INPUTS];
    for (size_t r = 0; r < rows.count; r++) {
        memset(pull, 0, inputs * sizeof *pull);
        for (size_t c = 0; c < cols.count; c++) {
            const double weight = share * slopes[c * rows.count + r] * matrix[c * rows.count + r];
            gradient[SKY_VARIATIONAL_SIGNAL] += 2 * weight;
            for (size_t j = 0; j < inputs; j++) {
                const double gap =
                    (cols.points[c * inputs + j] - rows.points[r * inputs + j]) * scale[j];
                gradient[SKY_VARIATIONAL_LENGTHS + j] += weight * gap * gap;
                pull[j] += weight * gap;
            }
        }
        for (size_t j = 0; motion > 0 && j < inputs; j++)
            gradient[first_point(s) + r * inputs + j] += motion * pull[j] * scale[j] * s->unit[j];
    }
}

/* The slopes in Ψ: (B⁻¹ − I)Ψ − m rᵀ, the last term averaged over the outputs. */
static void find_feature_slopes(sky_variational *s) {
    const int count = (int)s->count, n = (int)columns(s), outputs = (int)s->batch.outputs;
    memcpy(s->square, s->precision, s->count * s->count * sizeof *s->square);
    LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', count, s->square, count);
    for (size_t i = 0; i < s->count; i++) s->square[i * s->count + i] -= 1;
    cblas_dsymm(CblasColMajor, CblasLeft, CblasLower, count, n, 1, s->square, count, s->features,
                count, 0, s->slopes, count);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, count, n, outputs, -1.0 / outputs,
                s->weights, count, s->residuals, n, 1, s->slopes, count);
}

/* The slope in ln σn. */
static double noise_slope(const sky_variational *s) {
    const size_t rows = s->batch.rows, outputs = s->batch.outputs, n = columns(s);
    double slope = (double)rows - batch_variance(s) - dot(s->count * rows, s->slopes, s->features);
    for (size_t k = 0; k < outputs; k++)
        slope -= dot(rows, s->residuals + k * n, s->targets + k * n) / (double)outputs;
    return slope;
}

/* From G = L⁻ᵀ·(the slopes in Ψ): in K_ZZ they are −½ GΨᵀL⁻¹, in K_ZX G/σn, and in K_ZA GCᵀ. */
static void pass_back_features(sky_variational *s, double *gradient) {
    const size_t count = s->count, fresh = count * s->batch.rows, old = s->summary.count;
    const point_set z = inducing_points(s);
    divide(s, CblasTrans, columns(s), s->slopes);
    multiply(count, count, columns(s), s->features, CblasNoTrans, s->slopes, CblasTrans, s->square);
    divide(s, CblasTrans, count, s->square);
    pass_back(s, z, z, s->own, s->square, -0.5, 2, gradient);
    pass_back(s, z, batch_points(s), s->cross, s->slopes, 1 / s->kernel.noise, 1, gradient);
    multiply(count, old, old, s->slopes + fresh, CblasNoTrans, s->summary.mixing, CblasTrans,
             s->square);
    pass_back(s, z, earlier_points(s), s->cross + fresh, s->square, 1, 1, gradient);
}

/* Straight after cost_per_output. */
static void differentiate(sky_variational *s, double *gradient) {
    memset(gradient, 0, s->objective.size * sizeof *gradient);
    pass_back(s, earlier_points(s), earlier_points(s), s->earlier, s->square, 0.5, 0, gradient);
    find_feature_slopes(s);
    gradient[SKY_VARIATIONAL_RATIO] = noise_slope(s);
    gradient[SKY_VARIATIONAL_SIGNAL] += batch_variance(s) + gradient[SKY_VARIATIONAL_RATIO];
    pass_back_features(s, gradient);
}

static double evaluate(sky_objective *self, const double *at, double *gradient) {
    sky_variational *s = (sky_variational *)self;
    decode(s, at);
    if (!find_features(s) || !regress(s)) return NAN;
    const double per_row = 1 / (double)s->batch.rows, cost = cost_per_output(s);
    if (gradient) {
        differentiate(s, gradient);
        cblas_dscal((int)self->size, per_row, gradient, 1);
    }
    return cost * per_row;
}

/* ---- Around an optimisation ---- */

void sky_variational_reserve(sky_variational *bound, const sky_simd *simd, const sky_samples *batch,
                             size_t inducing, sky_arena *arena) {
    const size_t inputs = batch->inputs, outputs = batch->outputs, most = batch->rows + inducing;
    *bound = (sky_variational){.objective.evaluate = evaluate, .simd = simd, .batch = *batch};
    bound->summary.points = sky_reserve_numbers(arena, inducing, inputs);
    bound->summary.mixing = sky_reserve_numbers(arena, inducing, inducing);
    bound->summary.targets = sky_reserve_numbers(arena, outputs, inducing);
    bound->points = sky_reserve_numbers(arena, inducing, inputs);
    bound->factor = sky_reserve_numbers(arena, inducing, inducing);
    bound->features = sky_reserve_numbers(arena, most, inducing);
    bound->targets = sky_reserve_numbers(arena, outputs, most);
    bound->precision = sky_reserve_numbers(arena, inducing, inducing);
    bound->weights = sky_reserve_numbers(arena, outputs, inducing);
    bound->by_input = sky_reserve_numbers(arena, inputs + 1, sky_padded(inducing));
    bound->own = sky_reserve_numbers(arena, inducing, inducing);
    bound->cross = sky_reserve_numbers(arena, most, inducing);
    bound->earlier = sky_reserve_numbers(arena, inducing, inducing);
    bound->residuals = sky_reserve_numbers(arena, outputs, most);
    bound->slopes = sky_reserve_numbers(arena, inducing + outputs, most);
    bound->square = sky_reserve_numbers(arena, inducing + outputs, inducing);
    bound->spare = sky_reserve_numbers(arena, 1, inducing + outputs);
}

void sky_variational_encode(sky_variational *bound, const sky_kernel *kernel, const double *points,
                            size_t count, double *at) {
    const size_t inputs = bound->batch.inputs;
    bound->count = count;
    bound->objective.size = first_point(bound) + count * inputs;
    memcpy(bound->unit, kernel->lengths, inputs * sizeof *bound->unit);
    at[SKY_VARIATIONAL_SIGNAL] = log(kernel->signal);
    at[SKY_VARIATIONAL_RATIO] = log(kernel->noise / kernel->signal);
    for (size_t j = 0; j < inputs; j++) at[SKY_VARIATIONAL_LENGTHS + j] = log(kernel->lengths[j]);
    for (size_t i = 0; i < count * inputs; i++)
        at[first_point(bound) + i] = points[i] / bound->unit[i % inputs];
}

/* With [Ψᵀ t] = QR, the first rows [R₁ R₂] of R say all that the observations do about the weights
 * L⁻¹f(Z). So the new summary has C = L⁻ᵀR₁ᵀ and t = R₂. */
void sky_variational_summarise(sky_variational *bound) {
    sky_summary *summary = &bound->summary;
    const size_t count = bound->count, outputs = bound->batch.outputs, n = columns(bound);
    double *r = bound->slopes;
    for (size_t i = 0; i < count; i++)
        cblas_dcopy((int)n, bound->features + i, (int)count, r + i * n, 1);
    memcpy(r + count * n, bound->targets, outputs * n * sizeof *r);
    LAPACKE_dgeqr2_work(LAPACK_COL_MAJOR, (int)n, (int)(count + outputs), r, (int)n, bound->square,
                        bound->spare);
    for (size_t c = 0; c < count; c++)
        for (size_t i = 0; i < count; i++)
            summary->mixing[c * count + i] = i < c ? 0 : r[i * n + c];
    divide(bound, CblasTrans, count, summary->mixing);
    for (size_t k = 0; k < outputs; k++)
        memcpy(summary->targets + k * count, r + (count + k) * n, count * sizeof *r);
    memcpy(summary->points, bound->points, count * bound->batch.inputs * sizeof *r);
    summary->count = count;
}

size_t sky_variational_numbers(const sky_variational *bound) {
    const size_t count = bound->summary.count, outputs = bound->batch.outputs;
    if (count == 0) return 0;
    return count * (6 * count + 2 * bound->batch.inputs + 3 * outputs) +
           3 * (count + outputs) * columns(bound);
}
