#include "core/fit/minimise.h"

#include <math.h>
#include <nlopt.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum { REMEMBERED_STEPS = 30, PATIENCE = 10 };

/* Far above any real value, yet finite, so that a line search backs away from it. */
static const double no_value = 1e6;

/* We keep the best place ourselves, because NLopt may end on a failed line search. */
typedef struct search {
    sky_objective *objective;
    const sky_descent *descent;
    nlopt_opt optimiser;
    double *best_at; /* [size] */
    double best;
    double earlier[PATIENCE]; /* a ring: `best` after each of the latest evaluations */
    size_t evaluations;
} search;

static bool is_finished(search *s) {
    double *earlier = &s->earlier[s->evaluations++ % PATIENCE];
    const bool stalled = s->evaluations > PATIENCE && *earlier - s->best < s->descent->tolerance;
    *earlier = s->best;
    return stalled || s->evaluations >= s->descent->evaluations;
}

static double evaluate(unsigned size, const double *at, double *gradient, void *data) {
    search *s = data;
    double value = NAN;
    /* L-BFGS notices a stop only once its line search is over. */
    if (!nlopt_get_force_stop(s->optimiser)) {
        value = s->objective->evaluate(s->objective, at, gradient);
        if (isfinite(value) && value < s->best) {
            s->best = value;
            memcpy(s->best_at, at, size * sizeof *at);
        }
        if (is_finished(s)) nlopt_force_stop(s->optimiser);
    }
    if (isfinite(value)) return value;
    if (gradient) memset(gradient, 0, size * sizeof *gradient);
    return no_value;
}

double sky_minimise(sky_objective *objective, const sky_descent *descent, double *at) {
    const size_t size = objective->size;
    search s = {.objective = objective, .descent = descent, .best_at = at, .best = INFINITY};
    s.optimiser = nlopt_create(NLOPT_LD_LBFGS, (unsigned)size);
    double *moving = malloc(size * sizeof *moving);
    if (s.optimiser && moving) {
        for (size_t i = 0; i < size; i++)
            moving[i] = at[i] = fmin(fmax(at[i], descent->lower[i]), descent->upper[i]);
        nlopt_set_lower_bounds(s.optimiser, descent->lower);
        nlopt_set_upper_bounds(s.optimiser, descent->upper);
        nlopt_set_vector_storage(s.optimiser, REMEMBERED_STEPS);
        nlopt_set_min_objective(s.optimiser, evaluate, &s);
        double last;
        nlopt_optimize(s.optimiser, moving, &last);
    }
    free(moving);
    nlopt_destroy(s.optimiser);
    return s.best;
}
