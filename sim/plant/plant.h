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

    /* Faster ways to q̈ than solving with plant.truth; either may be NULL. The first is SKY_MOTION.
     * The second turns torque [joints] into q̈, and is false if M is not positive definite. */
    sky_program *motion;
    bool (*accelerate)(sky_mechanism *self, const double *q, const double *dq, double *torque);
};

/* Programs from [t, q, q̇, hidden states, u, u + push], or as many of those as they need, to: */
typedef enum sky_equations {
    SKY_MASS_AND_BIAS, /* M [joints][joints] and b [joints] */
    SKY_DISTURBANCE,   /* `plant.disturbance` and the hidden states' rates, for any kind of plant */
    SKY_MOTION, /* q̈, the hidden states' rates, and the pivots of M, which must be positive */
} sky_equations;

enum { SKY_MAX_RATES = SKY_MAX_JOINTS + SKY_MAX_NAMED_STATES };

sky_program *sky_equations_create(sky_equations which, const sky_plant_settings *settings,
                                  size_t joints, const sky_draw *draw, sky_error *error);

/* The skeleton of a plant of expressions, from `plant.links`. Without links it is a guess from how
 * the true M and gravity vary with each joint, so the plant must be ready to evaluate. */
bool sky_picture_make(sky_mechanism *mechanism, const sky_scenario *scenario, const sky_draw *draw,
                      sky_error *error);

/* SI units for labels. Each is ready to follow a label, as " (rad)" is, and empty if it is not
 * known. */
typedef struct sky_units {
    const char *position, *velocity, *effort;
    const char *error; /* of z, which holds positions and velocities */
} sky_units;

/* Of `count` joints from `first` on. `mechanism` is NULL for a general system. */
const sky_units *sky_units_of(const sky_mechanism *mechanism, const sky_scenario *scenario,
                              size_t first, size_t count);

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
