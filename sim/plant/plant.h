/* The plants that a scenario can describe, and what the loop may ask of them beyond sky_plant. */
#ifndef SKY_SIM_PLANT_H
#define SKY_SIM_PLANT_H

#include "io/notes.h"
#include "sim/expr/program.h"
#include "sim/plant/skeleton.h"
#include "sim/scenario/scenario.h"

#include <skysim/robot.h>

typedef struct sky_joint {
    char name[64];       /* empty if it has none */
    bool continuous;     /* its angle wraps at ±π */
    double effort;       /* the default torque limit; infinite if there is none */
    double lower, upper; /* its range; infinite if there is none */
} sky_joint;

/* A point mass hidden from the controller: the drawn values of `plant.payload`. */
typedef struct sky_payload {
    double mass;
    double offset[3];
    double from, until;
} sky_payload;

typedef struct sky_mechanism sky_mechanism;
struct sky_mechanism {
    sky_plant plant;
    sky_joint joints[SKY_MAX_JOINTS];
    const sky_robot *robot; /* as the controller believes it; NULL unless it is from a URDF */
    const sky_notes *notes; /* on that file; NULL if there is none */
    struct sky_sensitivity *sensitivity; /* NULL unless a model of expressions has beliefs */
    sky_skeleton skeleton;               /* valid after plant.begin */
    bool model_is_true; /* valid after plant.begin: the model's M and b equal the true ones */

    /* The loop sets these. It splits a tick at `from` and `until`, so the solver sees no jump. */
    sky_payload payload;
    bool carrying;

    /* A faster way to q̈ [joints] than solving with plant.truth; NULL if there is none. It returns
     * false if M is not positive definite. */
    bool (*accelerate)(sky_mechanism *self, double t, const double *q, const double *dq,
                       const double *u, double *ddq);

    /* Faster still, for a plant written as expressions: one program from [t, q, q̇, hidden states,
     * u, u + push] to q̈, the hidden states' rates, and the pivots of M, which must be positive. */
    sky_program *motion;
};

/* Give it `count` joints without limits, which wrap as `plant.continuous` says. */
bool sky_mechanism_set_joints(sky_mechanism *mechanism, const sky_plant_settings *settings,
                              size_t count, sky_error *error);

/* From `plant.mass`, `plant.potential` and `plant.links`. */
sky_mechanism *sky_formula_plant_create(const sky_scenario *scenario, const sky_draw *draw,
                                        sky_error *error);

/* From `plant.urdf` and the keys that go with it. */
sky_mechanism *sky_urdf_plant_create(const sky_scenario *scenario, const sky_draw *draw,
                                     sky_error *error);

/* From `plant.extension` and `controller.extension`. */
sky_mechanism *sky_extension_plant_create(const sky_scenario *scenario, sky_error *error);
sky_law *sky_extension_law_create(const sky_scenario *scenario, size_t joints, sky_error *error);

#endif
