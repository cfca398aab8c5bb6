#include "core/fit/evidence.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

/* A similarity below exp(−100) counts as 0: products of such numbers turn subnormal, and slow. */
static const double farthest_r2 = 200;

static void scale_inputs(sky_evidence *e, const double *log_lengths) {
    const size_t rows = e->samples.rows, inputs = e->samples.inputs;
    for (size_t j = 0; j < inputs; j++) {
        const double scale = exp(-log_lengths[j]);
        for (size_t a = 0; a < rows; a++)
            e->scaled[j * rows + a] = e->samples.x[a * inputs + j] * scale;
    }
}

static void fill_matrix(sky_evidence *e, double ratio2) {
    const size_t rows = e->samples.rows, inputs = e->samples.inputs;
    for (size_t a = 0; a < rows; a++) {
        double *column = e->matrix + a * rows;
        for (size_t b = 0; b < a; b++) column[b] = 0;
        for (size_t j = 0; j < inputs; j++) {
            const double *z = e->scaled + j * rows, own = z[a];
            for (size_t b = 0; b < a; b++) column[b] += (z[b] - own) * (z[b] - own);
        }
        for (size_t b = 0; b < a; b++)
            e->matrix[b * rows + a] = column[b] = column[b] < farthest_r2 ? exp(-column[b] / 2) : 0;
        column[a] = 1 + ratio2;
    }
}

/* From the factor: α and σf. */
static void solve(sky_evidence *e) {
    const size_t rows = e->samples.rows, outputs = e->samples.outputs;
    const int n = (int)rows;
    double squares = 0;
    for (size_t k = 0; k < outputs; k++) {
        double *alpha = e->alpha + k * rows;
        cblas_dcopy(n, e->samples.y + k, (int)outputs, alpha, 1);
        cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, e->matrix, n, alpha,
                    1);
        squares += cblas_ddot(n, alpha, 1, alpha, 1);
        cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, n, e->matrix, n, alpha, 1);
    }
    e->signal = sqrt(squares / (double)(rows * outputs));
}

/* Replace the factor by W = (A⁻¹ − Σ ααᵀ / (σf² outputs)) / rows, so that d value = ½ tr(W dA). */
static void weigh(sky_evidence *e) {
    const int n = (int)e->samples.rows, outputs = (int)e->samples.outputs;
    LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', n, e->matrix, n);
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, n, outputs,
                -1 / (e->signal * e->signal * outputs * n), e->alpha, n, 1.0 / n, e->matrix, n);
}

/* With G = W ∘ S and z = x_j / ℓ_j, the slope in ln ℓ_j is ½ Σ G_ab (z_a − z_b)², which equals
 * Σ z_a (z_a (G 1)_a − (G z)_a): one matrix product serves every input. */
static void differentiate(sky_evidence *e, double ratio2, double *gradient) {
    const size_t rows = e->samples.rows, inputs = e->samples.inputs;
    double trace = 0;
    for (size_t a = 0; a < rows; a++) e->sums[a] = 0;
    for (size_t a = 0; a < rows; a++) {
        double *column = e->matrix + a * rows;
        trace += column[a];
        column[a] = 0;
        for (size_t b = a + 1; b < rows; b++) {
            column[b] *= e->matrix[b * rows + a];
            e->sums[a] += column[b];
            e->sums[b] += column[b];
        }
    }
    const int n = (int)rows;
    cblas_dsymm(CblasColMajor, CblasLeft, CblasLower, n, (int)inputs, 1, e->matrix, n, e->scaled, n,
                0, e->product, n);
    for (size_t j = 0; j < inputs; j++) {
        const double *z = e->scaled + j * rows, *product = e->product + j * rows;
        gradient[j] = 0;
        for (size_t a = 0; a < rows; a++) gradient[j] += z[a] * (z[a] * e->sums[a] - product[a]);
    }
    gradient[inputs] = ratio2 * trace;
}

static double evaluate(sky_objective *self, const double *at, double *gradient) {
    sky_evidence *e = (sky_evidence *)self;
    const size_t rows = e->samples.rows;
    const double ratio2 = exp(2 * at[e->samples.inputs]);
    scale_inputs(e, at);
    fill_matrix(e, ratio2);
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (int)rows, e->matrix, (int)rows)) return NAN;
    solve(e);
    if (!(e->signal > 0)) return NAN;
    double log_pivots = 0;
    for (size_t a = 0; a < rows; a++) log_pivots += log(e->matrix[a * rows + a]);
    if (gradient) {
        weigh(e);
        differentiate(e, ratio2, gradient);
    }
    return log(e->signal) + log_pivots / (double)rows;
}

bool sky_evidence_init(sky_evidence *evidence, const sky_samples *samples) {
    const size_t rows = samples->rows, inputs = samples->inputs;
    *evidence = (sky_evidence){.objective = {inputs + 1, evaluate}, .samples = *samples};
    evidence->matrix = calloc(rows * (rows + 2 * inputs + samples->outputs + 1), sizeof(double));
    if (!evidence->matrix) return false;
    evidence->scaled = evidence->matrix + rows * rows;
    evidence->product = evidence->scaled + rows * inputs;
    evidence->alpha = evidence->product + rows * inputs;
    evidence->sums = evidence->alpha + rows * samples->outputs;
    return true;
}

void sky_evidence_free(sky_evidence *evidence) { free(evidence->matrix); }
