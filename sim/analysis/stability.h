/* The stability and margins of a simulation's sampled loop, round the true plant, at poses along
 * the reference and with the settings as they are now. These take milliseconds, and allocate. */
#ifndef SKY_SIM_STABILITY_H
#define SKY_SIM_STABILITY_H

#include "controllers/analysis/loop.h"

#include <skysim/sim.h>

typedef struct sky_stability {
    bool checked;
    bool stable;
    bool local;    /* only at some poses does the disturbance outgrow the gains: the error is large
                    * there, but need not grow without end */
    bool learned;  /* it would be `local`, but the disturbance is taken to have been learned */
    double radius; /* the largest spectral radius found */
    double time;   /* where along the reference */
    char advice[400]; /* if unstable: the setting at fault and a value that works; if not checked,
                       * the reason */
} sky_stability;

/* `gain` multiplies the plant's input; 1 checks the loop as it is. */
sky_stability sky_sim_stability(sky_sim *sim, double gain);

/* The same without the advice, which is the slow part. */
sky_stability sky_sim_stable(sky_sim *sim, double gain);

/* The largest factor on the law's feedback, from `least` to `most`, at which the loop is stable;
 * NaN if it cannot be checked. An observer keeps its own gain. A law written as expressions need
 * not use the error, so there the factor is on the plant's input. */
double sky_sim_feedback_margin(sky_sim *sim, double least, double most);

typedef struct sky_loop_report {
    sky_stability stability;
    sky_spectrum spectrum; /* at stability.time */
    size_t inputs;
    sky_margins margins[SKY_MAX_STATES]; /* [inputs] each at its own worst pose; NaN if passive */
    sky_bode bode[SKY_MAX_STATES];       /* [inputs] each where its phase margin is least */
} sky_loop_report;

/* It is large: keep it off the stack. Only `stability` is filled unless that is `checked`. */
void sky_sim_margins(sky_sim *sim, sky_loop_report *report);

typedef struct sky_unstable_draws {
    size_t tried, unstable; /* none are tried if nothing is random */
    char parameter[80];     /* the drawn value that best tells them from the rest, or empty */
    bool above;             /* they lie above the threshold, not below */
    double threshold;
} sky_unstable_draws;

/* Check the first trials of a seed: at most `trials`, and fewer of a large loop. It leaves the
 * simulation at the start of one of them. */
sky_unstable_draws sky_sim_unstable_draws(sky_sim *sim, uint64_t seed, size_t trials);

#endif
