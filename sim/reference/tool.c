/* A reference for one frame of a URDF robot. Before each trial it is followed knot by knot, and the
 * joints' paths are splines through the knots. */
#include "controllers/matrix.h"
#include "sim/reference/inverse_kinematics.h"
#include "sim/reference/reference.h"
#include "sim/reference/spline.h"

#include <string.h>

enum { MOST_KNOTS = 1000000, STARTS = 24 };
static const double HOMING = 10; /* 1/s: how fast spare joints return to where they started */
static const double LARGEST_GAP = 0.05; /* rad or m between a knot and its extrapolation */

typedef struct knot {
    double t, q[SKY_MAX_JOINTS], dq[SKY_MAX_JOINTS], ddq[SKY_MAX_JOINTS];
} knot;

typedef struct tool_reference {
    sky_reference reference;
    const sky_scenario *scenario;
    const sky_mechanism *mechanism;
    sky_reference *position, *angles; /* formulas; `angles` is NULL unless they are given */
    sky_ik ik;
    bool oriented;
    mat3 held;
    double home[SKY_MAX_JOINTS];
    double gap; /* seconds between knots */
    sky_spline paths[SKY_MAX_JOINTS];
    /* The window runs on past the duration. There, two knots move along with the time. */
    knot last, latest;
    sky_spline onward[SKY_MAX_JOINTS];
} tool_reference;

/* Roll, pitch and yaw turn about the fixed x, y and z axes, in that order, as in a URDF. */
static sky_goal goal_at(const tool_reference *self, double t) {
    double values[9];
    self->position->at(self->position, t, values);
    sky_goal goal = {vec3_load(values), vec3_load(values + 3), self->held, {0, 0, 0}};
    if (!self->angles) return goal;
    self->angles->at(self->angles, t, values);
    const mat3 axes = MAT3_IDENTITY;
    const mat3 aim = mat3_product(mat3_turn(axes.z, values[2]), mat3_turn(axes.y, values[1]));
    goal.rotation = mat3_product(aim, mat3_turn(axes.x, values[0]));
    goal.spin = mat3_apply((mat3){aim.x, aim.y, axes.z}, vec3_load(values + 3));
    return goal;
}

/* ---- From knot to knot ---- */

static bool refuse(const tool_reference *self, double t, const char *fault, sky_error *error) {
    const sky_reference_settings *settings = &self->scenario->reference;
    return sky_refuse_at(error, &settings->position.origin, "at t = %.6g s the path of \"%s\" %s%s",
                         t, settings->frame.text, fault,
                         self->oriented ? ". If its orientation does not matter, set "
                                          "reference.orientation: free"
                                        : "");
}

static bool velocity(const tool_reference *self, double t, const double *q, double *dq) {
    const sky_goal goal = goal_at(self, t);
    for (size_t j = 0; j < self->ik.joints; j++) dq[j] = HOMING * (self->home[j] - q[j]);
    return sky_ik_keep_up(&self->ik, &goal, q, dq);
}

/* Fill in q̇, and q̈ from its change over the next moment. */
static bool differentiate(const tool_reference *self, knot *k) {
    const double moment = 1e-5 * self->gap;
    double q[SKY_MAX_JOINTS];
    if (!velocity(self, k->t, k->q, k->dq)) return false;
    for (size_t j = 0; j < self->ik.joints; j++) q[j] = k->q[j] + moment * k->dq[j];
    if (!velocity(self, k->t + moment, q, k->ddq)) return false;
    for (size_t j = 0; j < self->ik.joints; j++) k->ddq[j] = (k->ddq[j] - k->dq[j]) / moment;
    return true;
}

/* The first joint that is out of its range, or NULL. */
static const sky_joint *out_of_range(const tool_reference *self, const double *q) {
    for (size_t j = 0; j < self->ik.joints; j++) {
        const sky_joint *joint = &self->mechanism->joints[j];
        if (q[j] < joint->lower - 1e-9 || q[j] > joint->upper + 1e-9) return joint;
    }
    return NULL;
}

static bool check_knot(const tool_reference *self, knot *k, sky_error *error) {
    if (!differentiate(self, k))
        return refuse(self, k->t, "meets a singularity of the arm, or the edge of its reach",
                      error);
    if (!sky_all_finite(self->ik.joints, k->ddq))
        return refuse(self, k->t, "has no finite velocity", error);
    const sky_joint *joint = out_of_range(self, k->q);
    char fault[200];
    if (!joint) return true;
    snprintf(fault, sizeof fault, "is out of reach: joint \"%s\" would leave its range",
             joint->name);
    return refuse(self, k->t, fault, error);
}

static bool jumps(const tool_reference *self, const sky_goal *from, const sky_goal *to) {
    const double speed = vec3_norm(from->velocity) + vec3_norm(to->velocity);
    return vec3_norm(vec3_sub(to->position, from->position)) >
           2 * self->gap * speed + 1e-3 * self->ik.reach;
}

/* A Runge–Kutta step of order 4 carries the spare joints; Newton's method then puts the frame
 * exactly on its path. */
static bool advance(const tool_reference *self, knot *k, sky_error *error) {
    static const double shares[] = {0.5, 0.5, 1, 0}, weights[] = {1, 2, 2, 1};
    const size_t n = self->ik.joints;
    const double h = self->gap;
    const sky_goal before = goal_at(self, k->t);
    knot next = *k;
    double stage[SKY_MAX_JOINTS] = {0};
    for (size_t s = 0; s < SKY_COUNT(shares); s++) {
        for (size_t j = 0; j < n; j++) {
            next.q[j] += weights[s] * h / 6 * next.dq[j];
            stage[j] = k->q[j] + shares[s] * h * next.dq[j];
        }
        if (shares[s] > 0) velocity(self, k->t + shares[s] * h, stage, next.dq);
    }
    next.t = h * round(k->t / h + 1);
    const sky_goal goal = goal_at(self, next.t);
    if (jumps(self, &before, &goal))
        return refuse(self, next.t, "jumps; make it continuous", error);
    memcpy(stage, next.q, sizeof stage);
    if (!sky_ik_reach(&self->ik, &goal, next.q))
        return refuse(self, next.t, "is out of reach", error);
    for (size_t j = 0; j < n; j++)
        if (fabs(next.q[j] - stage[j]) > LARGEST_GAP)
            return refuse(self, next.t, "jumps, or passes through a singularity of the arm", error);
    if (!check_knot(self, &next, error)) return false;
    *k = next;
    return true;
}

static void keep(const knot *k, size_t joints, sky_spline *paths, size_t index) {
    for (size_t j = 0; j < joints; j++) {
        paths[j].time[index] = k->t;
        paths[j].q[index] = k->q[j], paths[j].dq[index] = k->dq[j], paths[j].ddq[index] = k->ddq[j];
    }
}

/* ---- The start ---- */

/* Newton's method can stall, as from a straight arm, or leave the ranges. So it also starts from
 * poses ever farther from the one given, and the solution nearest to that is taken. */
static bool find_start(const tool_reference *self, const double *near, knot *first) {
    const sky_goal goal = goal_at(self, 0);
    double least = INFINITY;
    double jacobian[6 * SKY_MAX_JOINTS];
    sky_frame_pose(self->ik.workspace, self->ik.frame, near, &(sky_pose){0}, jacobian);
    for (size_t attempt = 0; attempt < STARTS && least > 1; attempt++) {
        knot k = {0};
        double distance = 0;
        for (size_t j = 0; j < self->ik.joints; j++) {
            double effect = 0; /* a joint that does not move the frame stays where it is */
            for (size_t r = 0; r < 6; r++) effect += fabs(jacobian[r * self->ik.joints + j]);
            const double offset =
                0.1 * (double)attempt * sin((double)(attempt * (j + 1) * (j + 3)));
            k.q[j] = near[j] + (effect > 0 ? offset : 0);
        }
        if (!sky_ik_reach(&self->ik, &goal, k.q)) continue;
        for (size_t j = 0; j < self->ik.joints; j++)
            distance += (k.q[j] - near[j]) * (k.q[j] - near[j]);
        if (out_of_range(self, k.q) || !differentiate(self, &k)) distance += 1e6;
        if (distance < least) least = distance, *first = k;
    }
    return isfinite(least);
}

/* `initial.q`, as the trial draws it; without one, the middle of each range. */
static bool read_initial(const tool_reference *self, const sky_draw *draw, double *q,
                         sky_error *error) {
    const sky_strings *formulas = &self->scenario->initial.q;
    if (!sky_strings_check(formulas, self->ik.joints, error)) return false;
    for (size_t j = 0; j < self->ik.joints; j++) {
        const double middle =
            (self->mechanism->joints[j].lower + self->mechanism->joints[j].upper) / 2;
        char quantity[32];
        snprintf(quantity, sizeof quantity, "initial.q%zu", j + 1);
        sky_variates fixed = {.places = sky_named_find(self->scenario->draws, quantity)};
        q[j] = isfinite(middle) ? middle : 0;
        if (formulas->count &&
            !sky_formula_draw(sky_strings_at(formulas, j), draw, quantity, &q[j], &fixed, error))
            return false;
    }
    return true;
}

static void hold(tool_reference *self, const double *q) {
    sky_pose pose;
    sky_frame_pose(self->ik.workspace, self->ik.frame, q, &pose, NULL);
    self->held = mat3_load(pose.rotation);
}

static bool begin(sky_reference *reference, const sky_draw *draw, sky_error *error) {
    tool_reference *self = (tool_reference *)reference;
    double near[SKY_MAX_JOINTS];
    if (!self->position->begin(self->position, draw, error) ||
        (self->angles && !self->angles->begin(self->angles, draw, error)) ||
        !read_initial(self, draw, near, error))
        return false;
    hold(self, near);
    /* With no `initial.q`, the orientation to hold is whatever the start turns out to have. */
    self->ik.oriented = self->oriented && (self->angles || self->scenario->initial.q.count);
    knot k = {0};
    if (!find_start(self, near, &k)) return refuse(self, 0, "is out of reach", error);
    hold(self, k.q);
    self->ik.oriented = self->oriented;
    memcpy(self->home, k.q, sizeof self->home);

    for (size_t i = 0; i < self->paths[0].knots; i++) {
        if (!(i ? advance(self, &k, error) : check_knot(self, &k, error))) return false;
        keep(&k, self->ik.joints, self->paths, i);
    }
    self->last = k;
    self->latest.t = INFINITY;
    return true;
}

/* ---- Following ---- */

/* Past the duration, a path that would have been refused comes to rest there. */
static void at(sky_reference *reference, double t, double *values) {
    tool_reference *self = (tool_reference *)reference;
    const size_t n = self->ik.joints;
    if (t <= self->last.t) {
        sky_splines_at(self->paths, n, t, values);
        return;
    }
    if (t < self->latest.t - self->gap) {
        self->latest = self->last;
        for (size_t j = 0; j < n; j++) self->onward[j].knots = 1;
        keep(&self->latest, n, self->onward, 0);
    }
    for (knot k = self->latest; k.t < t && advance(self, &k, NULL); self->latest = k) {
        for (size_t j = 0; j < n; j++) self->onward[j].knots = 2;
        keep(&self->latest, n, self->onward, 0);
        keep(&k, n, self->onward, 1);
    }
    sky_splines_at(self->onward, n, t, values);
}

static double tool_error(sky_reference *reference, double t, const double *q) {
    const tool_reference *self = (tool_reference *)reference;
    double wanted[9];
    sky_pose pose;
    self->position->at(self->position, t, wanted);
    sky_frame_pose(self->ik.workspace, self->ik.frame, q, &pose, NULL);
    return vec3_norm(vec3_sub(vec3_load(pose.position), vec3_load(wanted)));
}

static void destroy(sky_reference *reference) {
    tool_reference *self = (tool_reference *)reference;
    if (self->position) self->position->destroy(self->position);
    if (self->angles) self->angles->destroy(self->angles);
    sky_splines_free(self->paths);
    sky_splines_free(self->onward);
    sky_workspace_destroy(self->ik.workspace);
    free(self);
}

/* ---- Reading the settings ---- */

static bool read_frame(tool_reference *self, sky_error *error) {
    const sky_string *name = &self->scenario->reference.frame;
    const sky_robot *robot = self->mechanism->robot;
    /* The plant has looked the name up already, and said what is wrong with it. */
    if (!robot || !sky_robot_find_frame(robot, name->text, &self->ik.frame))
        return sky_refuse_at(error, &name->origin, "names a link of a URDF; add plant.urdf");
    self->ik.workspace = sky_workspace_create(robot, error);
    if (!self->ik.workspace) return false;
    sky_ik_survey(&self->ik);
    return self->ik.freedoms[0] > 0 ||
           sky_refuse_at(
               error, &name->origin,
               "no controlled joint moves the origin of \"%s\"; choose a link farther out",
               name->text);
}

static bool read_goal(tool_reference *self, const sky_draw *draw, sky_error *error) {
    const sky_reference_settings *settings = &self->scenario->reference;
    const sky_strings *turn = &settings->orientation;
    if (settings->position.count != 3 || settings->position.rows)
        return sky_refuse_at(error, &settings->frame.origin,
                             "needs reference.position: [x, y, z], each an expression in t");
    self->position = sky_formula_reference_create(&settings->position, 3, draw, error);
    if (!self->position) return false;
    const char *word = turn->count == 1 ? turn->items[0].text : "";
    self->oriented = turn->count ? strcmp(word, "free") != 0 : self->ik.turns_on_the_spot;
    if (!turn->count || !self->oriented || strcmp(word, "hold") == 0) return true;
    if (turn->count != 3 || turn->rows)
        return sky_refuse_at(error, &turn->origin, "give hold, free or [roll, pitch, yaw]");
    self->angles = sky_formula_reference_create(turn, 3, draw, error);
    return self->angles != NULL;
}

static bool reserve(tool_reference *self, sky_error *error) {
    const sky_scenario *scenario = self->scenario;
    self->gap = fmin(0.01, 5 * scenario->step);
    const double knots = ceil(scenario->duration / self->gap - 1e-6) + 1;
    if (knots > MOST_KNOTS)
        return sky_refuse_at(error, &scenario->reference.frame.origin,
                             "a tool's path may last %g s at this step; shorten the duration",
                             MOST_KNOTS * self->gap);
    for (size_t j = 0; j < self->ik.joints; j++)
        if (!sky_spline_reserve(&self->paths[j], (size_t)knots, error) ||
            !sky_spline_reserve(&self->onward[j], 2, error))
            return false;
    return true;
}

sky_reference *sky_tool_reference_create(const sky_scenario *scenario,
                                         const sky_mechanism *mechanism, const sky_draw *draw,
                                         sky_error *error) {
    tool_reference *self = sky_allocate(1, sizeof *self, error);
    if (!self) return NULL;
    *self = (tool_reference){
        .reference = {.at = at, .begin = begin, .destroy = destroy, .tool_error = tool_error},
        .scenario = scenario,
        .mechanism = mechanism,
        .ik = {.joints = mechanism->plant.joints}};
    if (!read_frame(self, error) || !read_goal(self, draw, error) || !reserve(self, error))
        return destroy(&self->reference), NULL;
    self->reference.description = self->angles     ? "a tool's position and orientation"
                                  : self->oriented ? "a tool's position, with its orientation held"
                                                   : "a tool's position, with its orientation free";
    return &self->reference;
}
