/* Telling the user when the motion was too poor, or the log seems not to be of this URDF. */
#include "controllers/matrix.h"
#include "core/random.h"
#include "experiments/identify/identify.h"

#include <string.h>

enum { TYPICAL_STATES = 200, COMPARED_BLOCKS = 200, ALL_PAIRS_UP_TO = 9 };

/* ---- Poor motion ---- */

static void draw_typical(sky_identification *self) {
    sky_random random = sky_random_for(1, 0, "typical states");
    for (size_t b = 0; b < TYPICAL_STATES; b++) {
        sky_joint_sample samples[SKY_MAX_JOINTS];
        for (size_t j = 0; j < self->model.joints; j++) {
            const sky_reach reach = sky_joint_reach(self, j);
            const double q = reach.low + (reach.high - reach.low) * sky_random_uniform(&random);
            const double dq = reach.speed * (sky_random_uniform(&random) - 0.5);
            samples[j] = (sky_joint_sample){q, dq, reach.speed * sky_random_normal(&random),
                                            copysign(1, dq), 0};
        }
        sky_regression_average(&self->typical, b, samples, 1);
    }
}

static void judge_motion(sky_identification *self) {
    char poor[400] = "";
    for (size_t j = 0; j < self->model.joints; j++) {
        sky_joint_result *joint = &self->joints[j];
        double variance = 0, squares = 0;
        for (size_t b = 0; b < TYPICAL_STATES; b++) {
            const sky_equation *state = sky_equation_at(&self->typical, b, j);
            variance += sky_equation_variance(&self->model, state, j, self->estimate.covariance);
            squares += pow(sky_equation_predict(&self->model, state, j), 2);
        }
        joint->doubt = sqrt(fmax(variance, 0) / TYPICAL_STATES);
        for (size_t b = 0; b < TYPICAL_STATES; b++)
            sky_equation_at(&self->typical, b, j)->weight = 1 / fmax(squares, 1e-12);
        /* A log's own noise is no fault of the motion. */
        const bool still = joint->fastest < sky_creep(&self->model, j);
        if (!still && (variance < 0.01 * squares || joint->doubt < 2 * self->estimate.noise[j]))
            continue;
        const size_t used = strlen(poor);
        snprintf(poor + used, sizeof poor - used, "%s%.64s%s", used ? ", " : "", joint->name,
                 still ? " (it barely moves)" : "");
    }
    if (poor[0])
        sky_note(
            &self->warnings,
            "the motion was too poor to tell the torque, on other motions, of %s. What it could "
            "not tell stays near the URDF. Record excitation.csv next",
            poor);
}

/* ---- Order and sign ---- */

/* Column j of the log is the URDF's joint[j], with its motion and its effort times these signs. */
typedef struct wiring {
    size_t joint[SKY_MAX_JOINTS];
    double motion[SKY_MAX_JOINTS], effort[SKY_MAX_JOINTS];
} wiring;

/* The bodies' terms are taken at each block's mean state. The drives' belong to the column. */
static double misfit(const sky_identification *self, const sky_regression *few,
                     const wiring *wires) {
    const sky_torque_model *model = &self->model;
    const sky_regression *all = &self->estimate.regression;
    for (size_t b = 0; b < few->blocks; b++) {
        const sky_equation *from = sky_equation_at(all, b * all->blocks / few->blocks, 0);
        sky_joint_sample state[SKY_MAX_JOINTS];
        bool whole = true;
        for (size_t j = 0; j < model->joints; j++) {
            const double sign = wires->motion[j];
            state[wires->joint[j]] = (sky_joint_sample){
                sign * from[j].mean.q, sign * from[j].mean.dq, sign * from[j].mean.ddq, 0, 0};
            whole &= from[j].rows > 0;
        }
        sky_torque_model_regressor(model, state);
        for (size_t j = 0; j < model->joints; j++) {
            sky_equation *to = sky_equation_at(few, b, j);
            double *bodies = to->bodies;
            *to = from[j];
            to->bodies = bodies;
            /* A slip passes for noise in the fit, and the mean state is itself only so good. */
            const double size = self->estimate.effort[j], noise = self->estimate.noise[j];
            to->weight *= whole ? pow(noise / fmin(fmax(noise, size / 100), size / 20), 2) : 0;
            for (size_t k = 0; k < model->inertials; k++)
                bodies[k] =
                    wires->effort[j] * model->regressor[wires->joint[j] * model->inertials + k];
        }
    }
    return sky_posterior_misfit(&self->estimate, few);
}

typedef enum slip { REVERSED, REVERSED_EFFORT, SWAPPED } slip;

typedef struct suspicion {
    slip kind;
    size_t a, b;
    wiring wires;
    double misfit;
} suspicion;

static void consider(const sky_identification *self, const sky_regression *few, const wiring *from,
                     suspicion next, suspicion *best) {
    wiring *wires = &next.wires;
    *wires = *from;
    if (next.kind == SWAPPED)
        wires->joint[next.a] = from->joint[next.b], wires->joint[next.b] = from->joint[next.a];
    else wires->effort[next.a] *= -1;
    if (next.kind == REVERSED) wires->motion[next.a] *= -1;
    next.misfit = misfit(self, few, wires);
    if (next.misfit < best->misfit) *best = next;
}

static void note_reversed_effort(sky_identification *self, size_t joint) {
    sky_note(&self->warnings,
             "the sign of %s seems not to match the motion of %s. Give it -1 in --gains",
             self->fitted.log.of[SKY_EFFORTS][joint].heading, self->joints[joint].name);
}

static void report(sky_identification *self, const suspicion *found) {
    const sky_log *log = &self->fitted.log;
    const char *name = self->joints[found->a].name, *q = log->of[SKY_POSITIONS][found->a].heading;
    if (found->kind == SWAPPED)
        sky_note(
            &self->warnings,
            "the order of the joints seems not to match the URDF: the log fits far better with "
            "%s and %s swapped. --joints names them in the log's order",
            name, self->joints[found->b].name);
    else if (found->kind == REVERSED)
        sky_note(&self->warnings,
                 "the sign of %s seems not to match the URDF: the log fits far better with %s "
                 "reversed. Give it -1 in --position-scales and --gains",
                 name, q);
    else note_reversed_effort(self, found->a);
}

/* Undo one slip at a time, while that makes the log far more probable. */
static void judge_wiring(sky_identification *self, const sky_regression *few) {
    const size_t n = self->model.joints;
    suspicion best = {0};
    for (size_t j = 0; j < n; j++)
        best.wires.joint[j] = j, best.wires.motion[j] = best.wires.effort[j] = 1;
    best.misfit = misfit(self, few, &best.wires);
    for (size_t round = 0; round < 3; round++) {
        const suspicion last = best;
        for (size_t a = 0; a < n; a++) {
            consider(self, few, &last.wires, (suspicion){.kind = REVERSED, .a = a}, &best);
            consider(self, few, &last.wires, (suspicion){.kind = REVERSED_EFFORT, .a = a}, &best);
            for (size_t b = a + 1; b < n && (n <= ALL_PAIRS_UP_TO || b == a + 1); b++)
                consider(self, few, &last.wires, (suspicion){.kind = SWAPPED, .a = a, .b = b},
                         &best);
        }
        if (best.misfit > fmin(0.8 * last.misfit, last.misfit - 30)) return;
        report(self, &best);
    }
}

/* ---- Units ---- */

/* The slope of the logged torque, less the drive's part, over the torque of the URDF's bodies. */
static double torque_ratio(const sky_identification *self, size_t joint, double *size) {
    const sky_regression *all = &self->estimate.regression;
    const double *drive = self->model.weights + sky_drive_index(&self->model, joint);
    double product = 0, squares = 0, weights = 0;
    for (size_t b = 0; b < all->blocks; b++) {
        const sky_equation *equation = sky_equation_at(all, b, joint);
        const double expected =
            sky_dot_product(self->model.inertials, equation->bodies, self->nominal.weights);
        const double found = equation->mean.u + drive[SKY_OFFSET] -
                             sky_dot_product(SKY_DRIVE_TERMS, equation->drive, drive);
        product += equation->weight * expected * found;
        squares += equation->weight * expected * expected;
        weights += equation->weight;
    }
    *size = sqrt(squares / weights);
    return product / squares;
}

static void judge_efforts(sky_identification *self) {
    double ratios[SKY_MAX_JOINTS] = {0}, sizes[SKY_MAX_JOINTS] = {0}, largest = 0;
    for (size_t j = 0; j < self->model.joints; j++) {
        ratios[j] = torque_ratio(self, j, &sizes[j]);
        largest = fmax(largest, sizes[j]);
    }
    for (size_t j = 0; j < self->model.joints; j++) {
        const sky_joint_result *joint = &self->joints[j];
        const char *u = self->fitted.log.of[SKY_EFFORTS][j].heading;
        /* A tool changes the torque at a wrist many times over, so a light joint gets more room. */
        const double room = sizes[j] > 0.15 * largest ? 2.5 : 200;
        const bool pushes =
            joint->coulomb.high < 0 && sky_steady_friction(&self->model, j, joint->fastest) < 0;
        if (pushes || (room < 10 && ratios[j] < -1 / room)) note_reversed_effort(self, j);
        else if (sizes[j] > 1e-3 * largest &&
                 (ratios[j] > room || (room < 10 && ratios[j] < 1 / room)))
            sky_note(
                &self->warnings,
                "the unit or gain of %s seems not to match the URDF: it is %.2g times the torque "
                "that the bodies need at %s. --gains turns currents into torques",
                u, ratios[j], joint->name);
    }
}

/* False if they are so far off that nothing else is worth saying. */
static bool judge_positions(sky_identification *self) {
    for (size_t j = 0; j < self->model.joints; j++) {
        const sky_urdf_joint *limits = self->assembly->controlled[j];
        const double slack = 0.05 * (limits->upper - limits->lower);
        const double brisk = 200 * sky_creep(&self->model, j); /* files often understate speeds */
        const double too_fast = fmin(fmax(3 * limits->velocity, brisk), 5 * brisk);
        double worst = 0, beyond = 0;
        for (size_t row = self->fitted.first; row < self->fitted.end; row++) {
            const double q = sky_log_motion_row(&self->fitted, row)[j].q;
            const double out = fmax(limits->lower - slack - q, q - limits->upper - slack);
            if (out > beyond) beyond = out, worst = q;
        }
        const char *heading = self->fitted.log.of[SKY_POSITIONS][j].heading;
        if (beyond > 0)
            sky_note(
                &self->warnings,
                "%s reaches %.3g, but the range of %s is %.3g to %.3g. Is its unit (degrees?), "
                "sign or order not the URDF's? See --position-scales and --joints",
                heading, worst, limits->name, limits->lower, limits->upper);
        else if (self->joints[j].fastest > too_fast)
            sky_note(
                &self->warnings,
                "%s moves at %.3g a second, too fast for %s. Is its unit (degrees?) or that of "
                "the time not the URDF's? See --position-scales and --time-scale",
                heading, self->joints[j].fastest, limits->name);
        if (beyond > 20 * slack || self->joints[j].fastest > too_fast) return false;
    }
    return true;
}

bool sky_identification_diagnose(sky_identification *result, sky_error *error) {
    const size_t blocks = result->estimate.regression.blocks;
    const sky_regression few = sky_regression_reserve(
        &result->model, blocks < COMPARED_BLOCKS ? blocks : COMPARED_BLOCKS, &result->arena);
    result->typical = sky_regression_reserve(&result->model, TYPICAL_STATES, &result->arena);
    if (result->arena.failed) return sky_out_of_memory(error);
    if (judge_positions(result)) {
        const size_t earlier = result->warnings.count;
        judge_wiring(result, &few);
        if (result->warnings.count == earlier) judge_efforts(result);
    }
    draw_typical(result);
    judge_motion(result);
    if (result->rms_after > 1.1 * result->rms_before)
        sky_note(&result->warnings, "on the held-out rows the model does worse than the URDF");
    return true;
}
