/* The torque that each inertial parameter causes (Atkeson, An and Hollerbach, 1986). */
#include "controllers/dynamics/model.h"

#include <string.h>

/* Add the coefficients of aᵀ I b. */
static void add_tensor_terms(vec3 a, vec3 b, double row[SKY_INERTIALS]) {
    row[SKY_IXX] += a.x * b.x;
    row[SKY_IXY] += a.x * b.y + a.y * b.x;
    row[SKY_IXZ] += a.x * b.z + a.z * b.x;
    row[SKY_IYY] += a.y * b.y;
    row[SKY_IYZ] += a.y * b.z + a.z * b.y;
    row[SKY_IZZ] += a.z * b.z;
}

/* Add `sign` times body b's columns. A joint's torque is the power of the body's inertial forces
 * over the velocity v and the spin w that a unit of that joint's speed gives it, here in its axes.
 */
static void add_body(const sky_workspace *workspace, size_t b, double sign, double *regressor) {
    const sky_robot_description *robot = &workspace->robot->description;
    const sky_body_state *state = &workspace->states[b];
    const vec3 spin = mat3_undo(state->rotation, state->spin);
    const vec3 spin_rate = mat3_undo(state->rotation, state->spin_rate);
    const vec3 acceleration = mat3_undo(state->rotation, state->acceleration);
    vec3 lever = {0};
    for (size_t a = b; a != SKY_GROUND; a = robot->bodies[a].parent) {
        const sky_body *above = &robot->bodies[a];
        const vec3 axis = vec3_scale(sign, mat3_undo(state->rotation, workspace->states[a].axis));
        const vec3 w = above->prismatic ? (vec3){0} : axis;
        const vec3 v = above->prismatic ? axis : vec3_cross(axis, lever);
        const vec3 moment =
            vec3_add(vec3_add(vec3_cross(v, spin_rate), vec3_cross(acceleration, w)),
                     vec3_cross(spin, vec3_cross(spin, v)));
        double *row = regressor + (above->joint * robot->body_count + b) * SKY_INERTIALS;
        row[SKY_MASS] += vec3_dot(v, acceleration);
        vec3_store(vec3_add(vec3_load(row + SKY_MX), moment), row + SKY_MX);
        add_tensor_terms(w, spin_rate, row);
        add_tensor_terms(vec3_cross(w, spin), spin, row);
        lever = vec3_add(lever, mat3_undo(state->rotation, workspace->states[a].offset));
    }
}

void sky_regressor(sky_workspace *workspace, const double *q, const double *dq, const double *ddq,
                   double *regressor) {
    const sky_robot_description *robot = &workspace->robot->description;
    memset(regressor, 0, robot->joints * robot->body_count * SKY_INERTIALS * sizeof *regressor);
    sky_place_bodies(workspace, q);
    sky_move_bodies(workspace, dq, ddq, vec3_load(robot->gravity));
    for (size_t b = 0; b < robot->body_count; b++) add_body(workspace, b, 1, regressor);
}

/* With Christoffel's symbols C(q, v) w is symmetric in v and w. So it is C(q, s) s − C(q, h) h, for
 * their mean s and half their difference h. */
void sky_reference_regressor(sky_workspace *workspace, const double *q, const double *dq,
                             const double *dq_r, const double *ddq_r, double *regressor) {
    const sky_robot_description *robot = &workspace->robot->description;
    double mean[SKY_MAX_JOINTS] = {0}, half[SKY_MAX_JOINTS] = {0};
    for (size_t j = 0; j < robot->joints; j++) {
        mean[j] = (dq[j] + dq_r[j]) / 2;
        half[j] = (dq[j] - dq_r[j]) / 2;
    }
    sky_regressor(workspace, q, mean, ddq_r, regressor);
    sky_move_bodies(workspace, half, NULL, (vec3){0});
    for (size_t b = 0; b < robot->body_count; b++) add_body(workspace, b, -1, regressor);
}
