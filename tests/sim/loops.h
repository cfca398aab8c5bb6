/* Whole trials for tests, with their traces in memory. */
#ifndef TESTS_SIM_LOOPS_H
#define TESTS_SIM_LOOPS_H

#include "sim/loop/sim.h"
#include "tests/support/test.h"

#define SETTINGS(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct test_trial {
    sky_scenario *scenario;
    sky_sim *sim;
    size_t rows, width;
    double *trace;      /* [rows][width] */
    size_t allocations; /* made within the ticks */
} test_trial;

/* `source` is YAML text, or the name of a shipped scenario. `settings` end with NULL, or are NULL.
 */
sky_scenario *test_scenario(const char *source, const char *const *settings, sky_error *error);

/* Run trial 0 of seed 1 to its end. */
test_trial test_trial_run(const char *source, const char *const *settings);
void test_trial_free(test_trial *trial);
double test_trial_at(const test_trial *trial, size_t row, const char *column);
bool test_trial_warned(const test_trial *trial, sky_warning warning);

/* Why the scenario is refused as bad input, on loading or by the simulation. */
const char *test_refusal(const char *source, const char *const *settings);

#endif
