/* Fitting a kernel: several starts compete on a few rows, and the winner is refined on all. */
#include "core/error.h"
#include "core/fit/likelihood.h"
#include "core/fit/standard.h"
#include "core/fit/threads.h"

#include <float.h>
#include <math.h>

/* Lengths are in standard deviations of their input; a ratio is σn/σf. */
static const double shortest = 1e-3, longest = 1e4;
static const double least_ratio = 1e-5, greatest_ratio = 1e2;

typedef struct start {
    double length; /* over √inputs, since distances grow so */
    double ratio;
} start;

static const start starts[] = {{0.5, 0.3}, {0.5, 0.03}, {1.5, 0.1}, {0.2, 0.1}, {0.05, 0.03}};

enum { SCREENING_ROWS = 300 };

typedef struct stage {
    size_t evaluations;
    double tolerance;
    double length_reach; /* the factor by which a length may change */
    double ratio_reach;
} stage;

/* A first step that is free to do so often leaps to "all noise", where there is no slope to come
 * back by. So the lengths first settle near their start, with the noise all but held. */
static const stage settling = {20, 1e-2, 5, 1.5};
static const stage screening = {60, 2e-3, INFINITY, INFINITY};
static const stage refining = {120, 1e-3, INFINITY, INFINITY};

typedef struct parameters {
    double at[SKY_MAX_INPUTS + 1]; /* ln ℓ [inputs], then ln(σn/σf) */
} parameters;

static parameters uniform(size_t inputs, double length, double ratio) {
    parameters p;
    for (size_t j = 0; j < inputs; j++) p.at[j] = log(length);
    p.at[inputs] = log(ratio);
    return p;
}

static void descend(sky_likelihood *likelihood, const stage *how, parameters *p) {
    const size_t inputs = likelihood->samples.inputs;
    parameters lower = uniform(inputs, shortest, least_ratio);
    parameters upper = uniform(inputs, longest, greatest_ratio);
    for (size_t i = 0; i <= inputs; i++) {
        const double reach = log(i < inputs ? how->length_reach : how->ratio_reach);
        lower.at[i] = fmax(lower.at[i], p->at[i] - reach);
        upper.at[i] = fmin(upper.at[i], p->at[i] + reach);
    }
    const sky_descent descent = {lower.at, upper.at, how->evaluations, how->tolerance};
    sky_minimise(&likelihood->objective, &descent, p->at);
}

static double value_at(sky_likelihood *likelihood, const parameters *p) {
    return likelihood->objective.evaluate(&likelihood->objective, p->at, NULL);
}

/* The start that does best on all rows after a descent on a few. */
static parameters screen(sky_likelihood *likelihood, double spread) {
    const size_t rows = likelihood->samples.rows, inputs = likelihood->samples.inputs;
    parameters best = uniform(inputs, starts[0].length * spread, starts[0].ratio);
    double best_value = INFINITY;
    for (size_t i = 0; i < SKY_COUNT(starts); i++) {
        parameters p = uniform(inputs, starts[i].length * spread, starts[i].ratio);
        likelihood->samples.rows = rows < SCREENING_ROWS ? rows : SCREENING_ROWS;
        descend(likelihood, &settling, &p);
        descend(likelihood, &screening, &p);
        likelihood->samples.rows = rows;
        const double value = value_at(likelihood, &p);
        if (value < best_value) {
            best_value = value;
            best = p;
        }
    }
    return best;
}

/* The likelihood is flat in a long length and in a small noise, so what the few rows gave up on
 * could never come back. Bring both to where there is a slope. */
static void revive(parameters *p, size_t inputs, double spread) {
    for (size_t j = 0; j < inputs; j++) p->at[j] = fmin(p->at[j], log(10 * spread));
    p->at[inputs] = fmax(p->at[inputs], log(0.01));
}

static void restore_units(const sky_standard *standard, const parameters *p, double signal,
                          sky_kernel *kernel) {
    const size_t inputs = standard->samples.inputs;
    *kernel = (sky_kernel){.signal = signal, .noise = signal * exp(p->at[inputs])};
    for (size_t j = 0; j < inputs; j++) {
        const double length = standard->constant[j] ? longest : exp(p->at[j]);
        kernel->lengths[j] = fmin(length * standard->input_unit[j], DBL_MAX);
    }
}

static bool fit_standard(const sky_standard *standard, sky_kernel *kernel, sky_error *error) {
    const size_t inputs = standard->samples.inputs;
    const double spread = sqrt(fmax((double)standard->varying, 1));
    if (standard->output_unit == 0) { /* every kernel predicts zeros from zeros */
        const parameters p = uniform(inputs, starts[0].length * spread, starts[0].ratio);
        restore_units(standard, &p, 1, kernel);
        return true;
    }
    sky_likelihood likelihood;
    if (!sky_likelihood_init(&likelihood, &standard->samples)) return sky_out_of_memory(error);
    parameters p = screen(&likelihood, spread);
    revive(&p, inputs, spread);
    descend(&likelihood, &refining, &p);
    const bool found = isfinite(value_at(&likelihood, &p));
    if (found) restore_units(standard, &p, likelihood.signal * standard->output_unit, kernel);
    sky_likelihood_free(&likelihood);
    return found || sky_fail(error, "the optimiser found no kernel for these samples");
}

static bool check_count(size_t count, int least, int most, const char *what, sky_error *error) {
    if (count >= (size_t)least && count <= (size_t)most) return true;
    return sky_refuse(error, "fitting a kernel takes %d to %d %s, not %zu", least, most, what,
                      count);
}

static bool check_finite(const double *values, size_t rows, size_t columns, const char *what,
                         sky_error *error) {
    for (size_t i = 0; i < rows * columns; i++)
        if (!isfinite(values[i]))
            return sky_refuse(error, "%s %zu of row %zu is not finite; leave that row out", what,
                              i % columns + 1, i / columns + 1);
    return true;
}

static bool check(const sky_samples *s, sky_error *error) {
    return check_count(s->rows, 2, SKY_MAX_FIT_ROWS, "rows", error) &&
           check_count(s->inputs, 1, SKY_MAX_INPUTS, "inputs", error) &&
           check_count(s->outputs, 1, SKY_MAX_OUTPUTS, "outputs", error) &&
           check_finite(s->x, s->rows, s->inputs, "input", error) &&
           check_finite(s->y, s->rows, s->outputs, "output", error);
}

bool sky_fit_kernel(const sky_samples *samples, sky_kernel *kernel, sky_error *error) {
    if (!check(samples, error)) return false;
    sky_standard standard;
    if (!sky_standard_init(&standard, samples)) return sky_out_of_memory(error);
    const int threads = sky_blas_hold();
    const bool fitted = fit_standard(&standard, kernel, error);
    sky_blas_release(threads);
    sky_standard_free(&standard);
    return fitted;
}
