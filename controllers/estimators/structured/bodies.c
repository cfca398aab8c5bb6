#include "controllers/estimators/structured/bodies.h"

#include "controllers/matrix.h"

#include <string.h>

/* Prior standard deviations: of the load over the robot's mass, of a link's mass over itself, of
 * where either lies over the reach, and of a named parameter over itself. */
static const double LOAD_DOUBT = 0.2;
static const double LINK_DOUBT = 0.1;
static const double PLACE_DOUBT = 0.06;
static const double PARAMETER_DOUBT = 0.3;

static void add_feature(sky_bodies *bodies, size_t column, double deviation) {
    if (bodies->count == SKY_MAX_SHARED || !(deviation > 0)) return;
    bodies->columns[bodies->count] = column;
    bodies->variances[bodies->count++] = deviation * deviation;
}

/* The body at the end of the longest chain of joints. Fingers are no part of a chain: they come in
 * pairs, so the hand is the last body before the chains of that length part. */
static size_t find_carrier(const sky_robot_description *robot) {
    size_t depth[SKY_MAX_BODIES + 1] = {0}, carrier = 0;
    for (size_t b = 0; b < robot->body_count; b++) {
        depth[b] = depth[robot->bodies[b].parent] + 1;
        if (depth[b] > depth[carrier]) carrier = b;
    }
    const size_t hand = robot->bodies[carrier].parent;
    for (size_t b = carrier + 1; b < robot->body_count; b++)
        if (robot->bodies[b].parent == hand && hand != SKY_GROUND) return hand;
    return carrier;
}

/* About how far the robot reaches: the chain to the carrier, and that body's own size. */
static double find_reach(const sky_robot_description *robot, size_t carrier) {
    const double *own = robot->bodies[carrier].inertial;
    double reach = sqrt(fabs(own[SKY_IXX] + own[SKY_IYY] + own[SKY_IZZ]) / own[SKY_MASS]);
    if (!isfinite(reach)) reach = 0;
    for (size_t b = carrier; robot->bodies[b].parent != SKY_GROUND; b = robot->bodies[b].parent)
        reach += sky_norm(3, robot->bodies[b].mount.position);
    return reach > 0 ? reach : 1;
}

static void add_body(sky_bodies *bodies, size_t body, double mass, double length) {
    for (size_t p = 0; p < SKY_INERTIALS; p++)
        add_feature(bodies, body * SKY_INERTIALS + p,
                    mass * (p == SKY_MASS ? 1
                            : p < SKY_IXX ? length
                                          : length * length));
}

static void choose_inertials(sky_bodies *bodies, const sky_robot_description *robot) {
    bodies->carrier = find_carrier(robot);
    const double length = PLACE_DOUBT * find_reach(robot, bodies->carrier);
    double total = 0;
    for (size_t b = 0; b < robot->body_count; b++) total += robot->bodies[b].inertial[SKY_MASS];
    add_body(bodies, bodies->carrier, LOAD_DOUBT * total, length);
    bodies->changing = bodies->count;
    for (size_t b = robot->body_count; b-- > 0;)
        if (b != bodies->carrier)
            add_body(bodies, b, LINK_DOUBT * robot->bodies[b].inertial[SKY_MASS], length);
}

bool sky_bodies_init(sky_bodies *bodies, const sky_controller *controller, sky_arena *arena,
                     sky_error *error) {
    *bodies = (sky_bodies){.joints = controller->joints};
    if (controller->robot) {
        const sky_robot_description *robot = sky_robot_describe(controller->robot);
        bodies->workspace = sky_workspace_create(controller->robot, error);
        if (!bodies->workspace) return false;
        sky_robot_description bare = *robot;
        memset(bare.armature, 0, sizeof bare.armature);
        bodies->surplus = sky_robot_create(&bare, error);
        if (bodies->surplus)
            bodies->surplus_workspace = sky_workspace_create(bodies->surplus, error);
        if (!bodies->surplus_workspace) return false;
        bodies->width = robot->body_count * SKY_INERTIALS;
        choose_inertials(bodies, robot);
    } else if (controller->sensitivity) {
        bodies->sensitivity = controller->sensitivity;
        bodies->width = controller->sensitivity->count;
        for (size_t p = 0; p < bodies->width; p++) add_feature(bodies, p, 1);
    }
    bodies->regressor = sky_reserve_numbers(arena, bodies->joints, bodies->width + 1);
    return true;
}

void sky_bodies_free(sky_bodies *bodies) {
    sky_workspace_destroy(bodies->workspace);
    sky_workspace_destroy(bodies->surplus_workspace);
    sky_robot_destroy(bodies->surplus);
}

void sky_bodies_clear(sky_bodies *bodies) {
    for (size_t p = 0; bodies->sensitivity && p < bodies->count; p++) {
        const double doubt = PARAMETER_DOUBT * bodies->sensitivity->believed[p];
        bodies->variances[p] = isnormal(doubt * doubt) ? doubt * doubt : 1;
    }
}

void sky_bodies_features(const sky_bodies *bodies, const sky_motion *motion, double scale,
                         sky_filter_row *rows) {
    if (!bodies->count) return;
    if (bodies->workspace)
        sky_regressor(bodies->workspace, motion->q, motion->dq, motion->ddq, bodies->regressor);
    else bodies->sensitivity->evaluate(bodies->sensitivity, motion, bodies->regressor);
    for (size_t j = 0; j < bodies->joints; j++)
        for (size_t i = 0; i < bodies->count; i++)
            rows[j].shared[i] = -scale * bodies->regressor[j * bodies->width + bodies->columns[i]];
}

void sky_bodies_inertia(const sky_bodies *bodies, const sky_motion *motion, const double *weights,
                        double *mass) {
    const size_t n = bodies->joints;
    memset(mass, 0, n * n * sizeof *mass);
    if (!bodies->count) return;
    if (bodies->surplus) {
        double *inertials = bodies->regressor, bias[SKY_MAX_JOINTS];
        memset(inertials, 0, bodies->width * sizeof *inertials);
        for (size_t i = 0; i < bodies->count; i++) inertials[bodies->columns[i]] = weights[i];
        sky_robot_set_inertials(bodies->surplus, inertials);
        sky_mass_and_bias(bodies->surplus_workspace, motion->q, motion->dq, mass, bias);
        return;
    }
    /* Each column is the answer to a nudge of one q̈, in which the torque is linear. */
    sky_motion nudged = *motion;
    double before[SKY_MAX_JOINTS];
    bodies->sensitivity->evaluate(bodies->sensitivity, motion, bodies->regressor);
    for (size_t j = 0; j < n; j++)
        before[j] = sky_dot_product(bodies->count, bodies->regressor + j * bodies->width, weights);
    for (size_t k = 0; k < n; k++) {
        const double nudge = 1 + fabs(motion->ddq[k]);
        nudged.ddq[k] += nudge;
        bodies->sensitivity->evaluate(bodies->sensitivity, &nudged, bodies->regressor);
        nudged.ddq[k] = motion->ddq[k];
        for (size_t j = 0; j < n; j++)
            mass[j * n + k] =
                (sky_dot_product(bodies->count, bodies->regressor + j * bodies->width, weights) -
                 before[j]) /
                nudge;
    }
}
