/* What skygp-structured has learned, in terms that people know. Plain data, so another thread may
 * draw a copy. */
#ifndef SKY_CONTROLLERS_FINDINGS_H
#define SKY_CONTROLLERS_FINDINGS_H

#include "controllers/controller.h"

enum { SKY_FRICTION_POINTS = 41, SKY_MAX_FOUND_PARAMETERS = 32 };

/* A value and its 95% interval. */
typedef struct sky_finding {
    double value, low, high;
} sky_finding;

typedef struct sky_friction_point {
    double speed;
    sky_finding torque; /* what moving at that speed adds to d, so mostly against the motion */
} sky_friction_point;

typedef struct sky_findings {
    /* For a robot: what its last link weighs beyond the model. The centre is in that link's frame,
     * and is NaN until the mass is clearly not 0. */
    bool has_load;
    char link[64];
    sky_finding mass, centre[3];

    /* For a plant written as expressions: the true values of the model's parameters. */
    size_t parameters;
    struct {
        char name[64];
        sky_finding estimate;
    } named[SKY_MAX_FOUND_PARAMETERS];

    /* Each joint's friction at the latest pose, over the speeds that it has had. */
    size_t joints;
    sky_friction_point friction[SKY_MAX_JOINTS][SKY_FRICTION_POINTS];
} sky_findings;

/* False unless the controller's estimator is skygp-structured. Call it between ticks, from the
 * controller's thread; it takes about as long as 15 of them. */
bool sky_controller_findings(const sky_controller *controller, sky_findings *findings);

#endif
