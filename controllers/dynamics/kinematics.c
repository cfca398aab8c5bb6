/* Where the bodies and frames are, and how they move. */
#include "controllers/dynamics/model.h"

#include <string.h>

void sky_place_bodies(sky_workspace *workspace, const double *q) {
    const sky_robot *robot = workspace->robot;
    for (size_t b = 0; b < robot->description.body_count; b++) {
        const sky_body *body = &robot->bodies[b];
        const sky_hinge *hinge = &robot->hinges[b];
        const mat3 *outer = &workspace->states[body->parent].rotation;
        sky_body_state *state = &workspace->states[b];
        const double at = body->scale * q[body->joint] + body->shift;
        mat3 turn = hinge->mount;
        if (!body->prismatic)
            turn = mat3_step(mat3_step(turn, sin(at), hinge->sine), 1 - cos(at), hinge->versine);
        state->rotation = mat3_product(*outer, turn);
        const vec3 axis = mat3_apply(state->rotation, vec3_load(body->axis));
        state->axis = vec3_scale(body->scale, axis);
        state->offset = mat3_apply(*outer, vec3_load(body->mount.position));
        if (body->prismatic) state->offset = vec3_step(state->offset, at, axis);
    }
}

void sky_move_bodies(sky_workspace *workspace, const double *dq, const double *ddq, vec3 gravity) {
    const sky_robot *robot = workspace->robot;
    workspace->states[SKY_GROUND].acceleration = vec3_scale(-1, gravity);
    for (size_t b = 0; b < robot->description.body_count; b++) {
        const sky_body *body = &robot->bodies[b];
        const sky_body_state *parent = &workspace->states[body->parent];
        sky_body_state *state = &workspace->states[b];
        const vec3 spin = parent->spin, speed = vec3_scale(dq[body->joint], state->axis);
        const vec3 swing = vec3_cross(spin, speed);
        const vec3 rate = ddq ? vec3_step(swing, ddq[body->joint], state->axis) : swing;
        const vec3 carried =
            vec3_add(vec3_add(parent->acceleration, vec3_cross(parent->spin_rate, state->offset)),
                     vec3_cross(spin, vec3_cross(spin, state->offset)));
        if (body->prismatic) {
            state->spin = spin;
            state->spin_rate = parent->spin_rate;
            state->acceleration = vec3_add(carried, vec3_add(rate, swing)); /* Coriolis: twice */
        } else {
            state->spin = vec3_add(spin, speed);
            state->spin_rate = vec3_add(parent->spin_rate, rate);
            state->acceleration = carried;
        }
    }
}

static void add_to_column(double *column, size_t stride, vec3 v) {
    column[0] += v.x, column[stride] += v.y, column[2 * stride] += v.z;
}

void sky_frame_pose(sky_workspace *workspace, size_t frame, const double *q, sky_pose *pose,
                    double *jacobian) {
    const sky_robot *robot = workspace->robot;
    const sky_frame *on = &robot->frames[frame];
    const size_t n = robot->description.joints;
    sky_place_bodies(workspace, q);
    if (jacobian) memset(jacobian, 0, 6 * n * sizeof *jacobian);

    const mat3 rotation = workspace->states[on->body].rotation;
    vec3 lever = mat3_apply(rotation, vec3_load(on->pose.position)); /* from body b's origin */
    for (size_t b = on->body; b != SKY_GROUND; b = robot->bodies[b].parent) {
        const sky_body *body = &robot->bodies[b];
        const vec3 axis = workspace->states[b].axis;
        if (jacobian) {
            double *column = jacobian + body->joint;
            add_to_column(column, n, body->prismatic ? axis : vec3_cross(axis, lever));
            if (!body->prismatic) add_to_column(column + 3 * n, n, axis);
        }
        lever = vec3_add(lever, workspace->states[b].offset);
    }
    *pose = sky_pose_of(lever, mat3_product(rotation, mat3_load(on->pose.rotation)));
}
