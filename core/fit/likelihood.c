#include "core/fit/likelihood.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

/* A similarity below exp(−100) counts as 0: products of such numbers turn subnormal, and slow. */
static const double farthest_r2 = 200;

static void scale_inputs(sky_likelihood *self, const double *log_lengths) {
    const size_t rows = self->samples.rows, inputs = self->samples.inputs;
    for (size_t j = 0; j < inputs; j++) {
        const double scale = exp(-log_lengths[j]);
        for (size_t a = 0; a < rows; a++)
            self->scaled[j * rows + a] = self->samples.x[a * inputs + j] * scale;
    }
}

static void fill_matrix(sky_likelihood *self, double ratio2) {
    const size_t rows = self->samples.rows, inputs = self->samples.inputs;
    for (size_t a = 0; a < rows; a++) {
        double *column = self->matrix + a * rows;
        for (size_t b = 0; b < a; b++) column[b] = 0;
        for (size_t j = 0; j < inputs; j++) {
            const double *z = self->scaled + j * rows, own = z[a];
            for (size_t b = 0; b < a; b++) column[b] += (z[b] - own) * (z[b] - own);
        }
        for (size_t b = 0; b < a; b++)
            self->matrix[b * rows + a] = column[b] =
                column[b] < farthest_r2 ? exp(-column[b] / 2) : 0;
        column[a] = 1 + ratio2;
    }
}

/* From the factor: α and σf. */
static void solve(sky_likelihood *self) {
    const size_t rows = self->samples.rows, outputs = self->samples.outputs;
    const int n = (int)rows;
    double squares = 0;
    for (size_t k = 0; k < outputs; k++) {
        double *alpha = self->alpha + k * rows;
        cblas_dcopy(n, self->samples.y + k, (int)outputs, alpha, 1);
        cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, self->matrix, n,
                    alpha, 1);
        squares += cblas_ddot(n, alpha, 1, alpha, 1);
        cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, n, self->matrix, n, alpha,
                    1);
    }
    self->signal = sqrt(squares / (double)(rows * outputs));
}

/* Replace the factor by W = (A⁻¹ − Σ ααᵀ / (σf² outputs)) / rows, so that d value = ½ tr(W dA). */
static void weigh(sky_likelihood *self) {
    const int n = (int)self->samples.rows, outputs = (int)self->samples.outputs;
    LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', n, self->matrix, n);
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, n, outputs,
                -1 / (self->signal * self->signal * outputs * n), self->alpha, n, 1.0 / n,
                self->matrix, n);
}

/* With G = W ∘ S and z = x_j / ℓ_j, the slope in ln ℓ_j is ½ Σ G_ab (z_a − z_b)², which equals
 * Σ z_a (z_a (G 1)_a − (G z)_a): one matrix product serves every input. */
static void differentiate(sky_likelihood *self, double ratio2, double *gradient) {
    const size_t rows = self->samples.rows, inputs = self->samples.inputs;
    double trace = 0;
    for (size_t a = 0; a < rows; a++) self->sums[a] = 0;
    for (size_t a = 0; a < rows; a++) {
        double *column = self->matrix + a * rows;
        trace += column[a];
        column[a] = 0;
        for (size_t b = a + 1; b < rows; b++) {
            column[b] *= self->matrix[b * rows + a];
            self->sums[a] += column[b];
            self->sums[b] += column[b];
        }
    }
    const int n = (int)rows;
    cblas_dsymm(CblasColMajor, CblasLeft, CblasLower, n, (int)inputs, 1, self->matrix, n,
                self->scaled, n, 0, self->product, n);
    for (size_t j = 0; j < inputs; j++) {
        const double *z = self->scaled + j * rows, *product = self->product + j * rows;
        gradient[j] = 0;
        for (size_t a = 0; a < rows; a++) gradient[j] += z[a] * (z[a] * self->sums[a] - product[a]);
    }
    gradient[inputs] = ratio2 * trace;
}

static double evaluate(sky_objective *objective, const double *at, double *gradient) {
    sky_likelihood *self = (sky_likelihood *)objective;
    const size_t rows = self->samples.rows;
    const double ratio2 = exp(2 * at[self->samples.inputs]);
    scale_inputs(self, at);
    fill_matrix(self, ratio2);
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (int)rows, self->matrix, (int)rows)) return NAN;
    solve(self);
    if (!(self->signal > 0)) return NAN;
    double log_pivots = 0;
    for (size_t a = 0; a < rows; a++) log_pivots += log(self->matrix[a * rows + a]);
    if (gradient) {
        weigh(self);
        differentiate(self, ratio2, gradient);
    }
    return log(self->signal) + log_pivots / (double)rows;
}

bool sky_likelihood_init(sky_likelihood *likelihood, const sky_samples *samples) {
    const size_t rows = samples->rows, inputs = samples->inputs;
    *likelihood = (sky_likelihood){.objective = {inputs + 1, evaluate}, .samples = *samples};
    likelihood->matrix = calloc(rows * (rows + 2 * inputs + samples->outputs + 1), sizeof(double));
    if (!likelihood->matrix) return false;
    likelihood->scaled = likelihood->matrix + rows * rows;
    likelihood->product = likelihood->scaled + rows * inputs;
    likelihood->alpha = likelihood->product + rows * inputs;
    likelihood->sums = likelihood->alpha + rows * samples->outputs;
    return true;
}

void sky_likelihood_free(sky_likelihood *likelihood) { free(likelihood->matrix); }
