/* What a campaign will run: checked variants of a scenario, each on the same draws. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_PLAN_H
#define SKY_EXPERIMENTS_CAMPAIGN_PLAN_H

#include "experiments/campaign/sweep.h"
#include "experiments/campaign/workers.h"
#include "sim/analysis/stability.h"
#include "sim/loop/sim.h"
#include "sim/plant/plant.h"

/* One case at one point of the sweep. */
typedef struct sky_variant {
    const char *name;      /* the case's name, then the point's settings */
    const char *case_name; /* the case's name alone */
    size_t point;
    size_t case_number; /* among the scenario's cases, whichever of them run */
    sky_scenario *scenario;
    const char *file; /* that runs it alone; NULL if it is a case of scenario.yaml */
    size_t joints, outputs;
    const sky_units *units;
    sky_stability stability;
    bool auto_kernel; /* as it was written */
    bool fitted;      /* a kernel was fitted for it, neither given nor taken from another variant */
    const char *hopeless; /* why no kernel could be fitted, so that all its trials fail; or NULL */
} sky_variant;

/* Start as {.seed = …, .trials = …}. A trial's values are its metrics, then what was drawn. */
typedef struct sky_plan {
    uint64_t seed;
    size_t trials;      /* for each variant */
    const char *folder; /* where its scenarios are recorded; NULL if nowhere */
    sky_sweep sweep;
    size_t count;
    sky_variant *variants; /* [count]: [points][cases] */
    size_t drawn_count;
    const char *drawn_names[SKY_MAX_PLAN_DRAWN]; /* [drawn_count] of all variants together */
    sky_arena arena;                             /* holds the texts, and a campaign's results */
} sky_plan;

/* Check a scenario and add it as a variant. The plan takes the scenario, even if it refuses it. A
 * NULL scenario, from a call that failed and filled the error, gives false. */
bool sky_plan_add(sky_plan *plan, const char *name, sky_scenario *scenario, sky_error *error);

/* Check a scenario and put it in the place of a variant's. It takes it as sky_plan_add does. */
bool sky_plan_replace(sky_plan *plan, size_t variant, sky_scenario *scenario, sky_error *error);

/* Add the named cases [count] at each point of the plan's sweep. With no names: all cases. */
bool sky_plan_add_cases(sky_plan *plan, const sky_scenario *base, const char *const *names,
                        size_t count, sky_error *error);

/* Fit the kernels that are `auto`, once for all variants whose pilot runs would be the same. A
 * variant whose pilot runs fail becomes hopeless, which is no error. */
bool sky_plan_fit_kernels(sky_plan *plan, sky_error *error);

/* Give a variant the kernels of `donor`, if it needs them and the donor has some. */
bool sky_plan_borrow_kernels(sky_plan *plan, size_t variant, const sky_scenario *donor,
                             sky_error *error);

void sky_plan_free(sky_plan *plan);

size_t sky_plan_cases(const sky_plan *plan);
uint64_t sky_plan_runs(const sky_plan *plan);  /* trials × variants */
size_t sky_plan_width(const sky_plan *plan);   /* values per trial */
size_t sky_curve_trials(const sky_plan *plan); /* how many of each variant's trials keep curves */
const char *sky_plan_value_name(const sky_plan *plan, size_t index);

/* The index of a value, or of a drawn one only; the width if there is none. */
size_t sky_plan_find(const sky_plan *plan, const char *name);
size_t sky_plan_find_drawn(const sky_plan *plan, const char *name);

/* The command that runs one trial again from `folder`, for the caller to free; NULL if no memory.
 */
char *sky_plan_replay(const sky_plan *plan, const char *folder, size_t variant, uint64_t trial);

#endif
