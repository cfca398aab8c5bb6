#include "core/fit/likelihood.h"
#include "core/random.h"
#include "tests/support/test.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

__attribute__((weak)) int openblas_get_num_threads(void);
__attribute__((weak)) void openblas_set_num_threads(int threads);

enum { ROWS = 360, INPUTS = 3, OUTPUTS = 2, FEW = 120 };

typedef struct table {
    double x[ROWS][INPUTS];
    double y[ROWS * OUTPUTS];
} table;

/* The last input does not matter. */
static const sky_kernel truth = {.signal = 2, .noise = 0.1, .lengths = {0.4, 1.5, 1e9}};

static double covariance(const sky_kernel *kernel, const double *a, const double *b) {
    double r2 = 0;
    for (size_t j = 0; j < INPUTS; j++) r2 += pow((a[j] - b[j]) / kernel->lengths[j], 2);
    return pow(kernel->signal, 2) * exp(-r2 / 2) + (a == b ? pow(kernel->noise, 2) : 0);
}

static double factor[ROWS * ROWS];

static void factorise(const sky_kernel *kernel, const table *t, size_t rows) {
    for (size_t a = 0; a < rows; a++)
        for (size_t b = 0; b <= a; b++) factor[a * ROWS + b] = covariance(kernel, t->x[a], t->x[b]);
    assert_int_equal(LAPACKE_dpotrf(LAPACK_ROW_MAJOR, 'L', (int)rows, factor, ROWS), 0);
}

/* Samples of the GP `truth` itself. */
static sky_samples draw(table *t, size_t rows, size_t outputs) {
    sky_random random = sky_random_for(1, 0, "fit test");
    for (size_t a = 0; a < rows; a++)
        for (size_t j = 0; j < INPUTS; j++) t->x[a][j] = 4 * sky_random_uniform(&random) - 2;
    factorise(&truth, t, rows);
    memset(t->y, 0, sizeof t->y);
    for (size_t k = 0; k < outputs; k++)
        for (size_t b = 0; b < rows; b++) {
            const double normal = sky_random_normal(&random);
            for (size_t a = b; a < rows; a++)
                t->y[a * outputs + k] += factor[a * ROWS + b] * normal;
        }
    return (sky_samples){rows, INPUTS, outputs, &t->x[0][0], t->y};
}

/* Minus the log likelihood per observation, without its constant ½ ln 2π. */
static double textbook_cost(const sky_kernel *kernel, const table *t, const sky_samples *s) {
    factorise(kernel, t, s->rows);
    double cost = 0, white[ROWS];
    for (size_t k = 0; k < s->outputs; k++)
        for (size_t a = 0; a < s->rows; a++) {
            white[a] = t->y[a * s->outputs + k];
            for (size_t b = 0; b < a; b++) white[a] -= factor[a * ROWS + b] * white[b];
            white[a] /= factor[a * ROWS + a];
            cost += white[a] * white[a] / 2 + log(factor[a * ROWS + a]);
        }
    return cost / (double)(s->rows * s->outputs);
}

static sky_kernel fit(const sky_samples *samples) {
    sky_kernel kernel;
    assert_true(sky_fit_kernel(samples, &kernel, NULL));
    assert_between(kernel.signal, 1e-300, 1e300);
    assert_between(kernel.noise, 1e-300, 1e300);
    for (size_t j = 0; j < samples->inputs; j++) assert_between(kernel.lengths[j], 1e-300, 1e300);
    return kernel;
}

TEST(value_and_gradient_match_the_textbook_and_finite_differences) {
    table t;
    const sky_samples samples = draw(&t, 60, OUTPUTS);
    sky_likelihood e;
    assert_true(sky_likelihood_init(&e, &samples));
    double at[] = {log(0.7), log(1.1), log(3), log(0.2)}, gradient[INPUTS + 1];
    const double value = e.objective.evaluate(&e.objective, at, gradient);
    const sky_kernel kernel = {e.signal, 0.2 * e.signal, {0.7, 1.1, 3}};
    assert_near(value + 0.5, textbook_cost(&kernel, &t, &samples), 1e-10);
    for (size_t i = 0; i <= INPUTS; i++) {
        at[i] += 1e-5;
        const double above = e.objective.evaluate(&e.objective, at, NULL);
        at[i] -= 2e-5;
        const double below = e.objective.evaluate(&e.objective, at, NULL);
        at[i] += 1e-5;
        assert_near(gradient[i], (above - below) / 2e-5, 1e-7);
    }
    sky_likelihood_free(&e);
}

TEST(recovers_the_kernel_that_made_the_samples) {
    table t;
    const sky_samples samples = draw(&t, ROWS, OUTPUTS);
    const sky_kernel kernel = fit(&samples);
    assert_between(kernel.signal, 1.4, 2.8);
    assert_near(kernel.noise, 0.1, 0.01);
    assert_near(kernel.lengths[0], 0.4, 0.04);
    assert_near(kernel.lengths[1], 1.5, 0.2);
    assert_true(kernel.lengths[2] > 50);
    assert_true(textbook_cost(&kernel, &t, &samples) < textbook_cost(&truth, &t, &samples));
}

TEST(units_and_offsets_do_not_matter) {
    table t;
    const sky_samples samples = draw(&t, FEW, 1);
    const sky_kernel plain = fit(&samples);
    for (size_t a = 0; a < FEW; a++) {
        t.x[a][0] *= 1e200;
        t.x[a][1] = 1e-9 * (t.x[a][1] + 1e5);
        t.y[a] *= 1e-200;
    }
    const sky_kernel scaled = fit(&samples);
    assert_near(scaled.signal / plain.signal * 1e200, 1, 1e-3);
    assert_near(scaled.noise / plain.noise * 1e200, 1, 1e-3);
    assert_near(scaled.lengths[0] / plain.lengths[0] / 1e200, 1, 1e-3);
    assert_near(scaled.lengths[1] / plain.lengths[1] * 1e9, 1, 1e-3);
}

TEST(a_constant_input_is_ignored) {
    table t;
    const sky_samples samples = draw(&t, FEW, 1);
    for (size_t a = 0; a < FEW; a++) t.x[a][2] = a % 2 ? 0.3 : 0.1 + 0.2;
    const sky_kernel kernel = fit(&samples);
    assert_near(kernel.lengths[0], 0.4, 0.1);
    assert_true(kernel.lengths[2] >= 1e4);
}

TEST(repeated_rows_change_nothing) {
    table t;
    sky_samples samples = draw(&t, FEW, 1);
    const sky_kernel once = fit(&samples);
    memcpy(t.x + FEW, t.x, FEW * sizeof t.x[0]);
    memcpy(t.y + FEW, t.y, FEW * sizeof t.y[0]);
    samples.rows += FEW;
    const sky_kernel twice = fit(&samples);
    assert_memory_equal(&once, &twice, sizeof once);
}

TEST(noise_free_samples_get_a_small_noise) {
    table t;
    const sky_samples samples = draw(&t, FEW, 1);
    for (size_t a = 0; a < FEW; a++) t.y[a] = 10 * sin(5 * t.x[a][0]) + t.x[a][1];
    const sky_kernel kernel = fit(&samples);
    assert_between(kernel.noise, 0.99e-5 * kernel.signal, 0.01);
    assert_between(kernel.lengths[0], 0.4, 1.5);
}

TEST(featureless_samples_still_give_a_kernel) {
    table t;
    const sky_samples samples = draw(&t, FEW, 1);
    sky_random random = sky_random_for(2, 0, "noise");
    for (size_t a = 0; a < FEW; a++) t.y[a] = 3 * sky_random_normal(&random);
    const sky_kernel noisy = fit(&samples);
    assert_near(hypot(noisy.signal, noisy.noise), 3, 0.5);
    for (size_t a = 0; a < FEW; a++) t.y[a] = 7;
    assert_true(fit(&samples).noise < 0.01);
    memset(t.x, 0, sizeof t.x);
    assert_near(fit(&samples).signal, 7, 0.5);
    memset(t.y, 0, sizeof t.y);
    assert_near(fit(&samples).signal, 1, 0);
}

TEST(the_thread_count_does_not_matter) {
    if (!openblas_set_num_threads) {
        skip();
        return;
    }
    table t;
    const sky_samples samples = draw(&t, FEW, 1);
    openblas_set_num_threads(3);
    const sky_kernel threaded = fit(&samples);
    assert_int_equal(openblas_get_num_threads(), 3);
    openblas_set_num_threads(1);
    const sky_kernel alone = fit(&samples);
    assert_memory_equal(&threaded, &alone, sizeof alone);
}

TEST(refuses_what_it_cannot_fit) {
    table t;
    sky_samples samples = draw(&t, 10, 1);
    sky_kernel kernel;
    sky_error error;
    t.x[4][1] = NAN;
    assert_false(sky_fit_kernel(&samples, &kernel, &error));
    assert_contains(error.message, "input 2 of row 5");
    samples.rows = SKY_MAX_FIT_ROWS + 1;
    assert_false(sky_fit_kernel(&samples, &kernel, &error));
    assert_contains(error.message, "2 to 5000 rows");
    assert_int_equal(error.status, SKY_BAD_INPUT);
}

TEST(a_glitch_in_an_input_does_not_spoil_the_fit) {
    table t;
    const sky_samples samples = draw(&t, FEW, 1);
    const sky_kernel sound = fit(&samples);
    t.x[7][0] = 9.9e37;
    t.x[8][1] = -1e7;
    const sky_kernel kernel = fit(&samples);
    assert_near(kernel.noise / sound.noise, 1, 0.1);
    for (size_t j = 0; j < 2; j++) assert_near(kernel.lengths[j] / sound.lengths[j], 1, 0.1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(value_and_gradient_match_the_textbook_and_finite_differences),
        cmocka_unit_test(recovers_the_kernel_that_made_the_samples),
        cmocka_unit_test(units_and_offsets_do_not_matter),
        cmocka_unit_test(a_constant_input_is_ignored),
        cmocka_unit_test(repeated_rows_change_nothing),
        cmocka_unit_test(noise_free_samples_get_a_small_noise),
        cmocka_unit_test(featureless_samples_still_give_a_kernel),
        cmocka_unit_test(the_thread_count_does_not_matter),
        cmocka_unit_test(refuses_what_it_cannot_fit),
        cmocka_unit_test(a_glitch_in_an_input_does_not_spoil_the_fit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
