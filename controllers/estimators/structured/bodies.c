#include "controllers/estimators/structured/bodies.h"

#include "controllers/matrix.h"
#include "core/error.h"
#include "core/random.h"

#include <stdlib.h>
#include <string.h>

/* Prior standard deviations: of the load over the robot's mass, of a link's mass over itself, of
 * where either lies over the reach, and of a named parameter over itself. */
static const double LOAD_DOUBT = 0.2;
static const double LINK_DOUBT = 0.1;
static const double PLACE_DOUBT = 0.045;
static const double PARAMETER_DOUBT = 0.3;

enum { PROBES = 32 };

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

static double prior_deviation(size_t inertial, double mass, double length) {
    return mass * (inertial == SKY_MASS ? 1 : inertial < SKY_IXX ? length : length * length);
}

/* Fill probes [width][PROBES · joints]: each column of the regressor, over some random motions. */
static void probe(const sky_bodies *bodies, double *probes) {
    const size_t n = bodies->joints;
    sky_random random = sky_random_for(1, 0, "base parameters");
    for (size_t k = 0; k < PROBES; k++) {
        double motion[3][SKY_MAX_JOINTS] = {0};
        for (size_t i = 0; i < 3 * n; i++) motion[i % 3][i / 3] = sky_random_normal(&random);
        sky_regressor(bodies->workspace, motion[0], motion[1], motion[2], bodies->regressor);
        for (size_t j = 0; j < n; j++)
            for (size_t c = 0; c < bodies->width; c++)
                probes[(c * PROBES + k) * n + j] = bodies->regressor[j * bodies->width + c];
    }
}

/* Take out of a column's probes what the other links' features so far can give. If something of it
 * is left, beyond rounding, scale that to length 1 and return true. */
static bool is_new(const sky_bodies *bodies, double *probes, size_t column) {
    const size_t size = PROBES * bodies->joints;
    double *own = probes + column * size;
    const double before = sky_norm(size, own);
    for (size_t i = bodies->changing; i < bodies->count; i++) {
        const double *other = probes + bodies->columns[i] * size;
        const double overlap = sky_dot_product(size, own, other);
        for (size_t k = 0; k < size; k++) own[k] -= overlap * other[k];
    }
    const double left = sky_norm(size, own);
    if (!(left > 1e-4 * before && left > 1e-9)) return false;
    for (size_t k = 0; k < size; k++) own[k] /= left;
    return true;
}

/* All of the load's parameters, and of the other links' only those that the torque can tell apart:
 * the base parameters. Masses go first, then first moments, each from the tip to the base. */
static bool choose_inertials(sky_bodies *bodies, const sky_robot_description *robot) {
    bodies->carrier = find_carrier(robot);
    const double length = PLACE_DOUBT * find_reach(robot, bodies->carrier);
    double total = 0;
    for (size_t b = 0; b < robot->body_count; b++) total += robot->bodies[b].inertial[SKY_MASS];
    for (size_t p = 0; p < SKY_INERTIALS; p++)
        add_feature(bodies, bodies->carrier * SKY_INERTIALS + p,
                    prior_deviation(p, LOAD_DOUBT * total, length));
    bodies->changing = bodies->count;

    double *probes = calloc(bodies->width * PROBES * bodies->joints + 1, sizeof *probes);
    if (!probes) return false;
    probe(bodies, probes);
    for (size_t p = 0; p < SKY_INERTIALS; p++)
        for (size_t b = robot->body_count; b-- > 0;) {
            const size_t column = b * SKY_INERTIALS + p;
            const double mass = LINK_DOUBT * robot->bodies[b].inertial[SKY_MASS];
            if (b != bodies->carrier && is_new(bodies, probes, column))
                add_feature(bodies, column, prior_deviation(p, mass, length));
        }
    free(probes);
    return true;
}

bool sky_bodies_init(sky_bodies *bodies, const sky_controller *controller, sky_arena *arena,
                     sky_error *error) {
    const sky_robot_description *robot =
        controller->robot ? sky_robot_describe(controller->robot) : NULL;
    *bodies = (sky_bodies){.joints = controller->joints,
                           .sensitivity = robot ? NULL : controller->sensitivity};
    if (robot) bodies->width = robot->body_count * SKY_INERTIALS;
    if (bodies->sensitivity) bodies->width = bodies->sensitivity->count;
    bodies->regressor = sky_reserve_numbers(arena, bodies->joints, bodies->width + 1);
    if (!robot) {
        for (size_t p = 0; p < bodies->width; p++) add_feature(bodies, p, 1);
        return true;
    }
    sky_robot_description bare = *robot;
    memset(bare.armature, 0, sizeof bare.armature);
    bodies->surplus = sky_robot_create(&bare, error);
    if (!bodies->surplus) return false;
    bodies->surplus_workspace = sky_workspace_create(bodies->surplus, error);
    bodies->workspace = sky_workspace_create(controller->robot, error);
    if (!bodies->surplus_workspace || !bodies->workspace) return false;
    return (!arena->failed && choose_inertials(bodies, robot)) || sky_out_of_memory(error);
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
