/* SSGP's bound against the textbook. */
#include "core/fit/variational.h"
#include "core/random.h"
#include "tests/support/test.h"

#include <lapacke.h>
#include <math.h>

enum { ROWS = 20, BATCHES = 3, ALL = ROWS * BATCHES, INPUTS = 2, OUTPUTS = 2, POINTS = 7 };
enum { MOST_PARAMETERS = SKY_VARIATIONAL_LENGTHS + INPUTS * (1 + POINTS) };

static const sky_kernel kernel = {.signal = 1.5, .noise = 0.3, .lengths = {0.6, 1.1}};
static const sky_kernel other_kernel = {.signal = 2, .noise = 0.2, .lengths = {0.8, 0.9}};

typedef struct fixture {
    double x[ALL][INPUTS], y[ALL][OUTPUTS];
    double at[MOST_PARAMETERS];
    sky_arena arena;
    sky_variational bound;
} fixture;

static void set_up(fixture *f) {
    sky_random random = sky_random_for(1, 0, "sparse test");
    for (size_t i = 0; i < ALL; i++) {
        for (size_t j = 0; j < INPUTS; j++) f->x[i][j] = sky_random_normal(&random);
        f->y[i][0] = sin(2 * f->x[i][0]) + 0.3 * sky_random_normal(&random);
        f->y[i][1] = f->x[i][0] * f->x[i][1];
    }
    f->arena = (sky_arena){0};
    const sky_samples batch = {ROWS, INPUTS, OUTPUTS, f->x[0], f->y[0]};
    sky_variational_reserve(&f->bound, sky_simd_for(SKY_ISA_AVX512), &batch, POINTS, &f->arena);
    assert_false(f->arena.failed);
}

static double evaluate(fixture *f, double *gradient) {
    return f->bound.objective.evaluate(&f->bound.objective, f->at, gradient);
}

static void next_batch(fixture *f) {
    sky_variational_summarise(&f->bound);
    f->bound.batch.x += (size_t)ROWS * INPUTS;
    f->bound.batch.y += (size_t)ROWS * OUTPUTS;
}

static double covariance(const sky_kernel *k, const double *a, const double *b) {
    const double r2 = pow((a[0] - b[0]) / k->lengths[0], 2) + pow((a[1] - b[1]) / k->lengths[1], 2);
    return k->signal * k->signal * exp(-r2 / 2);
}

/* Q = K_XZ K_ZZ⁻¹ K_ZX [rows][ALL], where Z is the first samples. */
static void nystrom(const fixture *f, const sky_kernel *k, size_t rows, double q[ALL][ALL]) {
    double own[POINTS][POINTS], cross[POINTS][ALL];
    for (size_t i = 0; i < POINTS; i++) {
        for (size_t j = 0; j < POINTS; j++) own[i][j] = covariance(k, f->x[i], f->x[j]);
        own[i][i] *= 1 + SKY_VARIATIONAL_JITTER;
        for (size_t a = 0; a < ALL; a++) cross[i][a] = covariance(k, f->x[i], f->x[a]);
    }
    assert_int_equal(
        LAPACKE_dposv(LAPACK_ROW_MAJOR, 'L', POINTS, ALL, own[0], POINTS, cross[0], ALL), 0);
    for (size_t a = 0; a < rows; a++)
        for (size_t b = 0; b < rows; b++) {
            q[a][b] = 0;
            for (size_t i = 0; i < POINTS; i++)
                q[a][b] += covariance(k, f->x[a], f->x[i]) * cross[i][b];
        }
}

/* Minus Titsias's bound on the first rows, per output: −ln N(y; 0, Q + σn²I) + tr(K − Q)/(2σn²). */
static double titsias(const fixture *f, const sky_kernel *k, size_t rows) {
    double q[ALL][ALL], alpha[ALL][OUTPUTS], cost = 0;
    nystrom(f, k, rows, q);
    for (size_t a = 0; a < rows; a++) {
        cost += (k->signal * k->signal - q[a][a]) / (2 * k->noise * k->noise);
        q[a][a] += k->noise * k->noise;
        for (size_t o = 0; o < OUTPUTS; o++) alpha[a][o] = f->y[a][o];
    }
    assert_int_equal(
        LAPACKE_dposv(LAPACK_ROW_MAJOR, 'L', (int)rows, OUTPUTS, q[0], ALL, alpha[0], OUTPUTS), 0);
    for (size_t a = 0; a < rows; a++) {
        cost += log(q[a][a]);
        for (size_t o = 0; o < OUTPUTS; o++) cost += f->y[a][o] * alpha[a][o] / (2 * OUTPUTS);
    }
    return cost;
}

static double summary_squares(const sky_summary *summary) {
    double squares = 0;
    for (size_t i = 0; i < summary->count * OUTPUTS; i++) squares += pow(summary->targets[i], 2);
    return squares / (2 * OUTPUTS);
}

/* The summary loses nothing while points and kernel stay, so up to a constant the streaming bound
 * is that of Titsias on all samples. */
TEST(batches_add_up_to_the_bound_of_all_samples) {
    fixture f;
    set_up(&f);
    sky_variational_encode(&f.bound, &kernel, f.x[0], POINTS, f.at);
    assert_near(evaluate(&f, NULL) * ROWS, titsias(&f, &kernel, ROWS), 1e-8);
    for (size_t batch = 2; batch <= BATCHES; batch++) {
        next_batch(&f);
        /* What the summary has set aside: the part of the earlier bound that no weight affects. */
        double q[ALL][ALL], aside = -summary_squares(&f.bound.summary);
        const size_t earlier = (batch - 1) * ROWS;
        nystrom(&f, &kernel, earlier, q);
        for (size_t a = 0; a < earlier; a++) {
            const double squares = (pow(f.y[a][0], 2) + pow(f.y[a][1], 2)) / OUTPUTS;
            aside += log(kernel.noise) +
                     (squares + pow(kernel.signal, 2) - q[a][a]) / (2 * pow(kernel.noise, 2));
        }
        assert_near(evaluate(&f, NULL) * ROWS + aside, titsias(&f, &kernel, batch * ROWS), 1e-3);
    }
    sky_arena_free(&f.arena);
}

static void check_gradient(fixture *f) {
    double gradient[MOST_PARAMETERS];
    evaluate(f, gradient);
    for (size_t i = 0; i < f->bound.objective.size; i++) {
        const double kept = f->at[i];
        f->at[i] = kept + 1e-5;
        const double above = evaluate(f, NULL);
        f->at[i] = kept - 1e-5;
        const double below = evaluate(f, NULL);
        f->at[i] = kept;
        assert_near(gradient[i], (above - below) / 2e-5, 1e-6 * (1 + fabs(gradient[i])));
    }
}

TEST(the_gradient_matches_finite_differences) {
    fixture f;
    set_up(&f);
    sky_variational_encode(&f.bound, &kernel, f.x[0], POINTS - 2, f.at);
    check_gradient(&f);
    evaluate(&f, NULL);
    next_batch(&f);
    sky_variational_encode(&f.bound, &other_kernel, f.x[ROWS - 3], POINTS, f.at);
    f.at[SKY_VARIATIONAL_LENGTHS] += 0.2; /* so that length and unit differ */
    check_gradient(&f);
    sky_arena_free(&f.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(batches_add_up_to_the_bound_of_all_samples),
        cmocka_unit_test(the_gradient_matches_finite_differences),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
