#include "sim/robot/exercise.h"

#include "controllers/matrix.h"

#include <string.h>

enum { SAMPLES = 64, CENTRES = 16, PASSES = 3 };
static const double SAMPLE_GAP = 0.47; /* seconds */
static const double EASY = 0.6;  /* the share of its effort that a joint's swing should take */
static const double FULL = 0.85; /* and with the payload: the rest is for feedback */
static const double SAG = 0.2; /* the share of its swing by which hidden forces may push a joint */

typedef struct planner {
    sky_assembly *assembly;
    sky_exercise *plan;
    sky_workspace *workspace;
    size_t n;
    double kp;
    double sag; /* the most that a kilogram at the tool pushes a joint, as a share of its swing */
    double q[SKY_MAX_JOINTS], dq[SKY_MAX_JOINTS], ddq[SKY_MAX_JOINTS];
    double mass[SKY_MAX_JOINTS * SKY_MAX_JOINTS];
} planner;

static void go_to(planner *self, size_t sample) {
    for (size_t j = 0; j < self->n; j++) {
        const sky_swing *swing = &self->plan->swings[j];
        const double phase = swing->rate * SAMPLE_GAP * (double)sample;
        self->q[j] = swing->centre + swing->amplitude * sin(phase);
        self->dq[j] = swing->amplitude * swing->rate * cos(phase);
        self->ddq[j] = -swing->amplitude * swing->rate * swing->rate * sin(phase);
    }
}

/* Go to a sample, and find M there. */
static void find_mass(planner *self, size_t sample) {
    double bias[SKY_MAX_JOINTS];
    go_to(self, sample);
    sky_mass_and_bias(self->workspace, self->q, self->dq, self->mass, bias);
}

/* ---- The swing ---- */

typedef struct span {
    double low, width;
} span;

/* The part of its range that is of use: at most a turn, or as many metres, as near 0 as may be. */
static span span_of(const sky_urdf_joint *joint) {
    const double width = fmin(joint->upper - joint->lower, 2 * M_PI);
    return (span){fmin(fmax(-width / 2, joint->lower), joint->upper - width), width};
}

/* About the middle of each range, with periods that differ. */
static void start_swings(planner *self) {
    for (size_t j = 0; j < self->n; j++) {
        const span range = span_of(self->assembly->controlled[j]);
        self->plan->swings[j] = (sky_swing){range.low + range.width / 2, fmin(range.width / 4, 0.5),
                                            0.5 + 0.11 * (double)(j % 8)};
    }
}

/* Fill `need`, and return how far the needs are beyond easy. */
static double strain(planner *self) {
    double *need = self->plan->need, sum = 0;
    memset(need, 0, sizeof self->plan->need);
    for (size_t k = 0; k < SAMPLES; k++) {
        double u[SKY_MAX_JOINTS], friction[SKY_MAX_JOINTS] = {0};
        go_to(self, k);
        sky_inverse_dynamics(self->workspace, self->q, self->dq, self->ddq, u);
        sky_assembly_add_friction(self->assembly, self->dq, friction);
        for (size_t j = 0; j < self->n; j++) need[j] = fmax(need[j], fabs(u[j] - friction[j]));
    }
    for (size_t j = 0; j < self->n; j++)
        sum += fmax(0, need[j] / self->assembly->controlled[j]->effort - EASY);
    return sum;
}

/* Move one joint's swing within its range, and narrow it if `narrow`, where that clearly helps. */
static double ease_joint(planner *self, size_t j, bool narrow, double least) {
    const span range = span_of(self->assembly->controlled[j]);
    sky_swing *swing = &self->plan->swings[j], best = *swing;
    if (narrow) swing->amplitude /= 2;
    for (size_t c = 0; c <= CENTRES && least > 0; c++) {
        const double margin = 1.5 * swing->amplitude; /* room for the error */
        swing->centre = range.low + margin + (range.width - 2 * margin) * (double)c / CENTRES;
        const double found = strain(self);
        if (found == 0 || found < least - 0.02) least = found, best = *swing;
    }
    *swing = best;
    return least;
}

/* A joint that friction holds still keeps its effort: more would not mend a wrong file. */
static void fit_efforts(planner *self) {
    double least = strain(self);
    for (size_t pass = 0; pass < PASSES; pass++)
        for (size_t j = 0; j < self->n; j++) least = ease_joint(self, j, pass > 0, least);
    strain(self);
    for (size_t j = 0; j < self->n; j++) {
        const sky_urdf_joint *joint = self->assembly->controlled[j];
        const bool weak = self->plan->need[j] > 0.95 * joint->effort && !sky_urdf_is_stuck(joint);
        self->plan->limit[j] = weak ? 2 * self->plan->need[j] : joint->effort;
    }
}

/* ---- The drives ---- */

static double friction_at(const planner *self, size_t joint, double speed) {
    double dq[SKY_MAX_JOINTS] = {0}, torque[SKY_MAX_JOINTS] = {0};
    dq[joint] = speed;
    sky_assembly_add_friction(self->assembly, dq, torque);
    return -torque[joint];
}

/* A geared drive's rotor is a fair share of what it moves, outweighs a light wrist, and grows with
 * the friction of its gears. Its motor can still speed it up briskly. */
static void guess_armature(planner *self) {
    const sky_urdf_joint *const *joints = self->assembly->controlled;
    const size_t n = self->n;
    find_mass(self, 0);
    for (size_t j = 0; j < n; j++) {
        const sky_swing *swing = &self->plan->swings[j];
        double guess = 0.1 * self->mass[j * n + j];
        for (size_t k = 0; k < n; k++)
            if ((joints[k]->type == SKY_URDF_PRISMATIC) == (joints[j]->type == SKY_URDF_PRISMATIC))
                guess = fmax(guess, 0.02 * self->mass[k * n + k]);
        const double friction = friction_at(self, j, swing->amplitude * swing->rate);
        guess = fmax(guess > 1e-12 ? guess : 0.1, friction / (self->kp * SAG * swing->amplitude));
        self->assembly->description.armature[j] = fmin(guess, joints[j]->effort / 20);
    }
}

/* Whether friction, at its steepest, takes a joint's speed within a twentieth of a tick. */
static bool is_stiff(planner *self, double step) {
    find_mass(self, 0);
    bool stiff = !sky_cholesky(self->n, self->mass);
    for (size_t j = 0; j < self->n && !stiff; j++) {
        double slowing[SKY_MAX_JOINTS] = {0};
        slowing[j] = friction_at(self, j, 1e-6);
        sky_cholesky_solve(self->n, self->mass, slowing);
        stiff = slowing[j] / 1e-6 * step > 20;
    }
    return stiff;
}

/* ---- The payload ---- */

/* At the tool, unless that lies on the last joint's axis, where it would do nothing to that joint:
 * then beyond the link's centre of mass, or else a little to the side. */
static vec3 payload_offset(const planner *self) {
    const sky_frame *tool = &self->assembly->frames[self->assembly->tool];
    const sky_body *body = &self->assembly->bodies[tool->body];
    const sky_inertia own = sky_inertia_load(body->inertial);
    const vec3 axis = vec3_load(body->axis), at = vec3_load(tool->pose.position);
    if (body->prismatic || vec3_norm(vec3_cross(axis, at)) > 1e-3) return (vec3){0};
    vec3 place = vec3_scale(own.mass > 0 ? 2 / own.mass : 0, own.moment);
    if (vec3_norm(vec3_cross(axis, place)) <= 1e-2)
        place = vec3_step(at, 0.05, fabs(axis.x) < 0.7 ? (vec3){1, 0, 0} : (vec3){0, 1, 0});
    return mat3_undo(mat3_load(tool->pose.rotation), vec3_sub(place, at));
}

/* The most that, at the present pose, adds half to the inertia that the tool feels, sags no joint
 * by more than SAG, and fits the limits. */
static double most_payload(planner *self) {
    const size_t n = self->n;
    const double *gravity = self->assembly->description.gravity;
    double jacobian[6 * SKY_MAX_JOINTS], rows[3][SKY_MAX_JOINTS], mobility = 0;
    double weight[SKY_MAX_JOINTS] = {0}, sag[SKY_MAX_JOINTS] = {0};
    sky_pose pose;
    sky_frame_pose(self->workspace, self->assembly->tool, self->q, &pose, jacobian);
    const vec3 lever = mat3_apply(mat3_load(pose.rotation), vec3_load(self->plan->offset));
    for (size_t j = 0; j < n; j++) {
        const double *c = jacobian + j;
        const vec3 v = vec3_add((vec3){c[0], c[n], c[2 * n]},
                                vec3_cross((vec3){c[3 * n], c[4 * n], c[5 * n]}, lever));
        rows[0][j] = v.x, rows[1][j] = v.y, rows[2][j] = v.z;
    }
    if (!sky_cholesky(n, self->mass)) return INFINITY;
    for (size_t k = 0; k < 3; k++) {
        double response[SKY_MAX_JOINTS];
        memcpy(response, rows[k], n * sizeof *response);
        sky_cholesky_solve(n, self->mass, response);
        mobility += sky_dot_product(n, rows[k], response);
        for (size_t j = 0; j < n; j++)
            weight[j] += gravity[k] * rows[k][j], sag[j] += gravity[k] * response[j] / self->kp;
    }
    double most = 0.5 / mobility;
    for (size_t j = 0; j < n; j++) {
        const double limit = self->plan->limit[j];
        const double spare = fmax(FULL * limit - self->plan->need[j], 0.02 * limit);
        self->sag = fmax(self->sag, fabs(sag[j]) / self->plan->swings[j].amplitude);
        most = fmin(most, fmin(SAG / self->sag, spare / fabs(weight[j])));
    }
    return most;
}

static void choose_payload(planner *self) {
    double moving = 0;
    for (size_t b = 0; b < self->assembly->description.body_count; b++)
        moving += self->assembly->bodies[b].inertial[SKY_MASS];
    vec3_store(payload_offset(self), self->plan->offset);
    self->plan->payload = moving > 0 ? moving / 4 : 1;
    for (size_t k = 0; k < SAMPLES; k++) {
        find_mass(self, k);
        self->plan->payload = fmin(self->plan->payload, most_payload(self));
    }
}

/* A frictionless arm that moves in a level plane hardly feels a payload. It gets a drag that would
 * stop a joint in about half a second. */
static void choose_drag(planner *self) {
    bool felt = self->sag * self->plan->payload > 0.01;
    for (size_t j = 0; j < self->n; j++) felt |= friction_at(self, j, 1) > 0;
    find_mass(self, 0);
    for (size_t j = 0; j < self->n && !felt; j++)
        self->plan->drag[j] =
            fmin(2 * self->mass[j * self->n + j], 0.05 * self->plan->limit[j] / fabs(self->dq[j]));
}

bool sky_exercise_plan(sky_assembly *assembly, double kp, double step, sky_exercise *exercise,
                       sky_notes *notes, sky_error *error) {
    const sky_robot_description *description = &assembly->description;
    planner self = {.assembly = assembly, .plan = exercise, .n = description->joints, .kp = kp};
    *exercise = (sky_exercise){.armature_guessed = sky_norm(self.n, description->armature) == 0};
    start_swings(&self);

    sky_robot *robot = sky_robot_create(description, error);
    self.workspace = robot ? sky_workspace_create(robot, error) : NULL;
    if (self.workspace && exercise->armature_guessed) guess_armature(&self);
    sky_workspace_destroy(self.workspace);
    sky_robot_destroy(robot);

    robot = sky_assembly_model(assembly, notes, error);
    self.workspace = robot ? sky_workspace_create(robot, error) : NULL;
    const bool ok = self.workspace != NULL;
    if (ok) {
        fit_efforts(&self);
        choose_payload(&self);
        choose_drag(&self);
        exercise->stiff = is_stiff(&self, step);
    }
    sky_workspace_destroy(self.workspace);
    sky_robot_destroy(robot);
    return ok;
}
