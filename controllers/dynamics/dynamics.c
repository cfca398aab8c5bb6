/* Torques by the recursive Newton–Euler algorithm, and M by the composite-rigid-body algorithm
 * (Featherstone, Rigid Body Dynamics Algorithms, chapters 5 and 6). Forward dynamics solves with M:
 * unlike the articulated-body algorithm, that allows mimics, and for an arm it is no slower. */
#include "controllers/dynamics/model.h"
#include "controllers/matrix.h"
#include "core/error.h"

#include <stdlib.h>
#include <string.h>

/* The share of a force and a torque about the body's origin that its joint bears. */
static inline double along_joint(const sky_body *body, const sky_body_state *state, vec3 force,
                                 vec3 torque) {
    return vec3_dot(state->axis, body->prismatic ? force : torque);
}

/* u = M q̈ + b, armature aside. It leaves each body's own inertia in its state. */
static void newton_euler(sky_workspace *workspace, const double *q, const double *dq,
                         const double *ddq, double *u) {
    const sky_robot_description *robot = &workspace->robot->description;
    sky_place_bodies(workspace, q);
    sky_move_bodies(workspace, dq, ddq, vec3_load(robot->gravity));
    for (size_t b = 0; b < robot->body_count; b++) {
        sky_body_state *s = &workspace->states[b];
        s->inertia = sky_inertia_turn(sky_inertia_load(robot->bodies[b].inertial), s->rotation);
        const mat3 tensor = sky_inertia_tensor(s->inertia);
        const vec3 moment = s->inertia.moment;
        s->force = vec3_step(vec3_add(vec3_cross(s->spin_rate, moment),
                                      vec3_cross(s->spin, vec3_cross(s->spin, moment))),
                             s->inertia.mass, s->acceleration);
        s->torque = vec3_add(vec3_add(mat3_apply(tensor, s->spin_rate),
                                      vec3_cross(s->spin, mat3_apply(tensor, s->spin))),
                             vec3_cross(moment, s->acceleration));
    }
    memset(u, 0, robot->joints * sizeof *u);
    for (size_t b = robot->body_count; b-- > 0;) {
        const sky_body *body = &robot->bodies[b];
        const sky_body_state *s = &workspace->states[b];
        u[body->joint] += along_joint(body, s, s->force, s->torque);
        if (body->parent == SKY_GROUND) continue;
        sky_body_state *parent = &workspace->states[body->parent];
        parent->force = vec3_add(parent->force, s->force);
        parent->torque =
            vec3_add(parent->torque, vec3_add(s->torque, vec3_cross(s->offset, s->force)));
    }
}

/* M, after newton_euler. From the leaves in, a body's inertia grows to hold all that it carries;
 * what it takes to accelerate that by its joint is felt by each joint above. */
static void composite_bodies(sky_workspace *workspace, double *mass) {
    const sky_robot_description *robot = &workspace->robot->description;
    const size_t n = robot->joints;
    memset(mass, 0, n * n * sizeof *mass);
    for (size_t j = 0; j < n; j++) mass[j * n + j] = robot->armature[j];
    for (size_t b = robot->body_count; b-- > 0;) {
        const sky_body *body = &robot->bodies[b];
        const sky_body_state *s = &workspace->states[b];
        const vec3 force = body->prismatic ? vec3_scale(s->inertia.mass, s->axis)
                                           : vec3_cross(s->axis, s->inertia.moment);
        vec3 torque = body->prismatic ? vec3_cross(s->inertia.moment, s->axis)
                                      : mat3_apply(sky_inertia_tensor(s->inertia), s->axis);
        mass[body->joint * (n + 1)] += along_joint(body, s, force, torque);
        if (body->parent == SKY_GROUND) continue;
        sky_inertia *carrier = &workspace->states[body->parent].inertia;
        *carrier = sky_inertia_add(*carrier, sky_inertia_shift(s->inertia, s->offset));

        for (size_t a = body->parent; a != SKY_GROUND; a = robot->bodies[a].parent) {
            const sky_body *above = &robot->bodies[a];
            torque = vec3_add(torque, vec3_cross(s->offset, force));
            s = &workspace->states[a];
            const double felt = along_joint(above, s, force, torque);
            mass[body->joint * n + above->joint] += felt;
            mass[above->joint * n + body->joint] += felt;
        }
    }
}

void sky_inverse_dynamics(sky_workspace *workspace, const double *q, const double *dq,
                          const double *ddq, double *u) {
    const sky_robot_description *robot = &workspace->robot->description;
    newton_euler(workspace, q, dq, ddq, u);
    for (size_t j = 0; j < robot->joints; j++) u[j] += robot->armature[j] * ddq[j];
}

void sky_mass_and_bias(sky_workspace *workspace, const double *q, const double *dq, double *mass,
                       double *bias) {
    newton_euler(workspace, q, dq, NULL, bias);
    composite_bodies(workspace, mass);
}

/* Gaussian elimination from the last joint in. Unlike a factorisation by rows, it divides once for
 * each joint, and no product within a round waits for another. */
bool sky_forward_dynamics(sky_workspace *workspace, const double *q, const double *dq,
                          const double *u, double *ddq) {
    const size_t n = workspace->robot->description.joints;
    double *mass = workspace->mass, bias[SKY_MAX_JOINTS];
    sky_mass_and_bias(workspace, q, dq, mass, bias);
    for (size_t j = 0; j < n; j++) ddq[j] = u[j] - bias[j];
    for (size_t k = n; k-- > 0;) {
        double *row = mass + k * n;
        if (!(row[k] > 0 && row[k] < INFINITY)) return false;
        const double inverse = 1 / row[k], own = ddq[k];
        for (size_t i = k; i-- > 0;) {
            const double share = row[i] * inverse;
            for (size_t j = 0; j <= i; j++) mass[i * n + j] -= share * row[j];
            ddq[i] -= share * own;
            row[i] = share;
        }
        ddq[k] = own * inverse;
    }
    for (size_t k = 1; k < n; k++) ddq[k] -= sky_dot_product(k, mass + k * n, ddq);
    return true;
}

/* ---- The workspace ---- */

static void evaluate(sky_dynamics *self, const double *q, const double *dq, double *mass,
                     double *bias) {
    sky_mass_and_bias((sky_workspace *)self, q, dq, mass, bias);
}

sky_workspace *sky_workspace_create(const sky_robot *robot, sky_error *error) {
    sky_workspace *workspace = malloc(sizeof *workspace);
    if (!workspace) return (void)sky_out_of_memory(error), NULL;
    *workspace = (sky_workspace){.dynamics = {evaluate}, .robot = robot};
    workspace->states[SKY_GROUND].rotation = MAT3_IDENTITY;
    return workspace;
}

void sky_workspace_destroy(sky_workspace *workspace) { free(workspace); }

sky_dynamics *sky_workspace_dynamics(sky_workspace *workspace) { return &workspace->dynamics; }
