/* A trial's parameters, and the record of all that was drawn at random for it. */
#ifndef SKY_SIM_DRAWS_H
#define SKY_SIM_DRAWS_H

#include "sim/scenario/scenario.h"

enum { SKY_MAX_DRAWN = 2 * SKY_MAX_PARAMETERS + 4 * SKY_MAX_STATES };

typedef struct sky_draws {
    sky_draw draw;
    sky_named_numbers fixed; /* the scenario's `draws` */
    const char *names[SKY_MAX_PARAMETERS];
    double values[SKY_MAX_PARAMETERS], believed[SKY_MAX_PARAMETERS];
    const sky_string *beliefs[SKY_MAX_PARAMETERS]; /* from model.parameters, or NULL */

    size_t drawn;
    const char *drawn_names[SKY_MAX_DRAWN];
    double drawn_values[SKY_MAX_DRAWN];
    size_t variates[SKY_MAX_DRAWN];     /* the calls of uniform and normal behind each value */
    char quantities[SKY_MAX_DRAWN][80]; /* what drawn_names point to */
} sky_draws;

bool sky_draws_init(sky_draws *draws, const sky_scenario *scenario, sky_error *error);

/* Draw the parameters of a trial. */
bool sky_draws_begin(sky_draws *draws, const sky_scenario *scenario, uint64_t seed, uint64_t trial,
                     sky_error *error);

/* Evaluate a formula as this trial's `quantity`. If it was not given, *value stays. */
bool sky_draws_value(sky_draws *draws, const sky_string *formula, const char *quantity,
                     double *value, sky_error *error);

/* The same for values [count], as the quantities stem1, stem2… */
bool sky_draws_values(sky_draws *draws, const sky_strings *formulas, const char *stem, size_t count,
                      double *values, sky_error *error);

/* Once all is drawn: refuse a name under `draws` that fixes nothing. */
bool sky_draws_check(const sky_draws *draws, sky_error *error);

#endif
