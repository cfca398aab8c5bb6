/* What the tests of the learners share: set-up, a stream of samples, and a GP solved from scratch.
 */
#ifndef TESTS_CORE_LEARNING_H
#define TESTS_CORE_LEARNING_H

#include "core/random.h"
#include "tests/support/test.h"

#include <skysim/learner.h>

#define FOR_EACH_ISA(isa) for (sky_isa isa = SKY_ISA_PLAIN; (isa) <= sky_isa_available(); (isa)++)

/* The same length for every input. */
sky_kernel learning_kernel(double signal, double noise, double length);

sky_learner_options learning_options(sky_learner_type type, size_t inputs, size_t outputs,
                                     const sky_kernel *kernel);

/* Fails the test, with the reason, if the options are refused. */
sky_learner *learning_create(const sky_learner_options *options);

/* Sample `index` of a path that wanders within ±2 and now and then jumps, with smooth targets. */
void learning_sample(size_t index, size_t inputs, size_t outputs, double *x, double *y);

/* Predict and then learn the samples from … to−1. */
void learning_feed(sky_learner *learner, size_t from, size_t to);

/* The same for two learners, whose means and variances must agree within `tolerance`. */
void learning_compare(sky_learner *a, sky_learner *b, size_t from, size_t to, double tolerance);

enum { LEARNING_MOST_POINTS = 64, LEARNING_MOST_INPUTS = 4 };

typedef struct learning_points {
    size_t count, inputs;
    double x[LEARNING_MOST_POINTS][LEARNING_MOST_INPUTS];
    double y[LEARNING_MOST_POINTS];
} learning_points;

/* The inputs that an expert holds; y is left at zero. */
learning_points learning_expert_points(const sky_learner *learner, size_t index);

typedef struct learning_posterior {
    double mean, variance;
} learning_posterior;

/* The exact GP of these points at x, in extended precision and with none of the library's code. */
learning_posterior learning_exact(const learning_points *points, const sky_kernel *kernel,
                                  const double *x);

#endif
