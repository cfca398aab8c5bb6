/* The fit and the baselines on the public data sets, against the figures in the SkyGP paper. */
#include "io/table/table.h"
#include "tests/support/test.h"

#include <math.h>
#include <skysim/fit.h>

enum { FIT_ROWS = 500, MOST_INPUTS = 32 };

/* The inputs are the first columns, and the target is the next. */
typedef struct problem {
    sky_table *table;
    size_t inputs;
    double mean; /* of the target */
    sky_kernel kernel;
} problem;

static const double *row_of(const problem *p, size_t row) {
    return p->table->values + row * p->table->columns;
}

/* With the kernel fitted on every `step`th row. */
static problem fitted(const char *file, const char *variables, size_t inputs, size_t step) {
    const sky_table_options options = {.variables = variables};
    problem p = {.table = sky_table_read(test_data(file), &options, NULL), .inputs = inputs};
    assert_non_null(p.table);
    for (size_t row = 0; row < p.table->rows; row++)
        p.mean += row_of(&p, row)[inputs] / (double)p.table->rows;
    static double x[FIT_ROWS * MOST_INPUTS], y[FIT_ROWS];
    for (size_t i = 0; i < FIT_ROWS; i++) {
        for (size_t j = 0; j < inputs; j++) x[i * inputs + j] = row_of(&p, i * step)[j];
        y[i] = row_of(&p, i * step)[inputs] - p.mean;
    }
    assert_true(sky_fit_kernel(&(sky_samples){FIT_ROWS, inputs, 1, x, y}, &p.kernel, NULL));
    return p;
}

static double smse(const problem *p, sky_learner_type type, size_t rows) {
    sky_learner_options options = sky_learner_defaults(type, p->inputs, 1);
    options.kernels = &p->kernel;
    options.prior_mean = &p->mean;
    sky_learner *learner = sky_fit_learner_create(&options, NULL);
    assert_non_null(learner);
    double errors = 0, spread = 0;
    for (size_t row = 0; row < rows && row < p->table->rows; row++) {
        const double *x = row_of(p, row), *y = x + p->inputs;
        double mean, variance;
        sky_learner_predict(learner, x, &mean, &variance);
        sky_learner_update(learner, x, y);
        errors += pow(*y - mean, 2);
        spread += pow(*y - p->mean, 2);
    }
    sky_learner_destroy(learner);
    return errors / spread;
}

/* Only four of its 32 inputs matter, and most starts of a fit end at "all noise". The slower
 * learners see only the first rows, which can but hurt their score. */
TEST(puma) {
    const problem p = fitted("data/pumadyn32nm.mat", "X_tr,T_tr", 32, 1);
    assert_between(p.kernel.noise, 0.18, 0.23);
    assert_between(smse(&p, SKY_DENSE, SIZE_MAX), 0, 0.08);
    assert_between(smse(&p, SKY_LOG_GP, SIZE_MAX), 0, 0.20);
    assert_between(smse(&p, SKY_LOCAL_GPS, SIZE_MAX), 0, 0.18 * 1.1);
    assert_between(smse(&p, SKY_ISSGP, 2000), 0, 0.08);
    assert_between(smse(&p, SKY_SSGP, 1400), 0, 0.09);
    sky_table_destroy(p.table);
}

TEST(kin40k) {
    const problem p = fitted("data/kin40k.mat", "X,Y", 8, 20);
    assert_between(smse(&p, SKY_DENSE, SIZE_MAX), 0, 0.25);
    sky_table_destroy(p.table);
}

TEST(sarcos) {
    const problem p = fitted("data/sarcos_inv_test.mat", NULL, 21, 8);
    assert_between(smse(&p, SKY_DENSE, SIZE_MAX), 0, 0.055);
    sky_table_destroy(p.table);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(puma),
        cmocka_unit_test(kin40k),
        cmocka_unit_test(sarcos),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
