/* The controller that a scenario describes, with its own law, and the estimators that its events
 * may switch to. */
#ifndef SKY_SIM_CONTROL_H
#define SKY_SIM_CONTROL_H

#include "sim/process/process.h"

typedef struct sky_control {
    /* The caller sets these. */
    sky_process *process;
    bool without_gp; /* a learner that needs a kernel is left out */
    bool prefault;
    bool to_be_saved;
    size_t expected_samples; /* 0: no limit */

    sky_controller *controller;
    sky_law *extension;
    uint64_t seed; /* of this trial's learners */
    char input_names[SKY_MAX_INPUTS * 8];
    sky_predictor first; /* what a trial starts with: the scenario's type, or a loaded model's */
    bool as_loaded;      /* the model has learned nothing since it was loaded */
    bool unsolved;       /* `perfect` has found no u that agrees with the d that it causes */
    sky_component *estimators[SKY_PREDICTOR_COUNT]; /* NULL until needed, and for none */
    bool bounded[SKY_PREDICTOR_COUNT];              /* the prediction bound covers it */
} sky_control;

/* It names the learner's inputs in the process's layout. Free it whatever the result. */
bool sky_control_init(sky_control *control, const sky_draw *draw, sky_error *error);
void sky_control_free(sky_control *control);

/* Put the controller as a trial from this state finds it. */
bool sky_control_begin(sky_control *control, const sky_draw *draw, const double *state,
                       sky_error *error);

/* Give a law or an estimator, which may be NULL, those of a scenario's settings that it declares. A
 * refusal names their line. */
bool sky_control_configure(sky_component *component, sky_named_numbers settings, bool afresh,
                           sky_error *error);

/* ---- estimators.c ---- */

/* Create the first estimator, or load it. */
bool sky_estimators_init(sky_control *control, sky_error *error);

/* Make sure that estimators[type] exists, if the type has one. */
bool sky_estimators_provide(sky_control *control, sky_predictor type, sky_error *error);

/* Make the first estimator the controller's: empty, or as its model file has it. */
bool sky_estimators_begin(sky_control *control, sky_error *error);

/* Have the controller's estimator forget everything. */
void sky_estimators_clear(sky_control *control);

/* ---- perfect.c ---- */

/* The estimator that is told the truth. */
typedef struct sky_perfect {
    sky_component base;
    sky_control *control;
} sky_perfect;

extern const sky_estimator_type sky_perfect_estimator;

/* ---- formula_law.c ---- */

/* `controller.law` and `controller.states`, for a plant with joints and for a general system. */
extern const sky_law_type sky_formula_law, sky_general_law;

bool sky_formula_law_compile(sky_component *law, const sky_process *process, const sky_draw *draw,
                             sky_error *error);
bool sky_formula_law_begin(sky_component *law, const sky_draw *draw, sky_error *error);

#endif
