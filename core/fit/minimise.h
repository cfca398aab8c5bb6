/* Local minimisation within a box, by NLopt's L-BFGS. */
#ifndef SKY_CORE_FIT_MINIMISE_H
#define SKY_CORE_FIT_MINIMISE_H

#include <stddef.h>

/* Embed this as the first field of the struct that holds the function's data. */
typedef struct sky_objective sky_objective;
struct sky_objective {
    size_t size; /* the number of parameters */

    /* The value at `at`, best scaled to about 1, or NaN where there is none. `gradient` [size] may
     * be NULL. */
    double (*evaluate)(sky_objective *self, const double *at, double *gradient);
};

typedef struct sky_descent {
    const double *lower; /* [size] */
    const double *upper; /* [size] */
    size_t evaluations;  /* stop after this many */
    double tolerance;    /* or when ten in a row have together gained less than this */
} sky_descent;

/* Move `at` [size] to the best place found and return the value there: infinity, with `at` merely
 * put inside the box, if no place had one. */
double sky_minimise(sky_objective *objective, const sky_descent *descent, double *at);

#endif
