/* twin.yaml: the identified robot, drawn anew for each trial, under a controller that believes the
 * original file. */
#include "controllers/matrix.h"
#include "experiments/identify/identify.h"
#include "io/json.h"
#include "sim/reference/spline.h"

#include <lapacke.h>
#include <string.h>

enum { MAX_DRAWS = 48, POSES = 20, ROWS_A_SECOND = 100 };
static const double KEPT = 0.95;       /* of the variance of the predicted torque */
static const double MASS_DOUBT = 0.25; /* the most that one standard deviation changes an inertia */
static const double NEGLIGIBLE = 0.003; /* of the doubt about the torque */
static const double BANDWIDTH = 20;     /* rad/s */
static const double LONGEST = 5;        /* s */

/* The weights' uncertainty, as the sum of z_k · direction_k for independent standard normal z_k. */
typedef struct doubt {
    const sky_identification *result;
    size_t count;
    const double *direction[MAX_DRAWS]; /* each [model.count] */
    double *leverage; /* [model.count] what a unit of each weight does to the torque, against all of
                         that doubt */
    double share;     /* of the variance */
    FILE *stream;
} doubt;

/* M [joints][joints] of a model, at one of the typical states, whose positions fill q. */
static void mass_at(const sky_identification *result, const sky_torque_model *model, size_t pose,
                    double *q, double *mass) {
    double rest[SKY_MAX_JOINTS] = {0}, bias[SKY_MAX_JOINTS];
    for (size_t j = 0; j < model->joints; j++)
        q[j] = sky_equation_at(&result->typical, pose, j)->mean.q;
    sky_mass_and_bias(model->work, q, rest, mass, bias);
    for (size_t j = 0; j < model->joints; j++)
        mass[j * model->joints + j] += model->weights[sky_drive_index(model, j) + SKY_ARMATURE];
}

/* A Gaussian reaches inertias below zero where the log says little. So add the knowledge that M
 * changes by only a part of itself, along the motion M⁻¹ e_j that each joint's torque causes. */
static void keep_mass_positive(sky_identification *result, size_t pose, double *precision,
                               double *row) {
    const sky_torque_model *model = &result->model;
    const size_t n = model->joints;
    double q[SKY_MAX_JOINTS] = {0}, rest[SKY_MAX_JOINTS] = {0},
           mass[SKY_MAX_JOINTS * SKY_MAX_JOINTS];
    mass_at(result, model, pose, q, mass);
    if (!sky_cholesky(n, mass)) return;
    for (size_t j = 0; j < n; j++) {
        double v[SKY_MAX_JOINTS] = {0};
        v[j] = 1;
        sky_cholesky_solve(n, mass, v);
        memset(row, 0, model->count * sizeof *row);
        for (int moving = 0; moving < 2; moving++) { /* the difference leaves out gravity */
            sky_regressor(model->work, q, rest, moving ? v : rest, model->regressor);
            for (size_t i = 0; i < n * model->inertials; i++)
                row[i % model->inertials] +=
                    (moving ? 1 : -1) * v[i / model->inertials] * model->regressor[i];
        }
        for (size_t i = 0; i < n; i++) row[sky_drive_index(model, i) + SKY_ARMATURE] = v[i] * v[i];
        const double weight = pow(MASS_DOUBT * v[j], -2); /* vᵀ M v = v_j */
        for (size_t a = 0; a < model->count; a++)
            for (size_t b = 0; b < model->count; b++)
                precision[a * model->count + b] += weight * row[a] * row[b];
    }
}

/* The directions that matter most to the torque solve G v = λ P v, with P the precision and G the
 * mean square of the regressor on typical states. */
static bool find_directions(sky_identification *result, doubt *found, sky_error *error) {
    const size_t count = result->model.count;
    double *vectors = sky_reserve_numbers(&result->arena, count, count);
    double *values = sky_reserve_numbers(&result->arena, 1, count);
    found->leverage = sky_reserve_numbers(&result->arena, 1, count);
    if (result->arena.failed) return sky_out_of_memory(error);
    double *precision =
        memcpy(result->estimate.factor, result->estimate.precision, count * count * sizeof(double));
    for (size_t pose = 0; pose < POSES; pose++) keep_mass_positive(result, pose, precision, values);
    sky_regression_add(&result->typical, vectors, NULL);
    for (size_t i = 0; i < count; i++) found->leverage[i] = vectors[i * count + i];
    const lapack_int size = (lapack_int)count;
    if (LAPACKE_dsygv(LAPACK_COL_MAJOR, 1, 'V', 'U', size, vectors, size, precision, size, values))
        return sky_fail(error,
                        "the uncertainty of the twin cannot be worked out; check the log's units");
    double total = 0;
    for (size_t i = 0; i < count; i++) total += values[i];
    for (size_t i = 0; i < count; i++) found->leverage[i] = sqrt(found->leverage[i] / total);
    for (size_t i = count; i-- > 0 && found->count < MAX_DRAWS && found->share < KEPT;) {
        found->direction[found->count++] = vectors + i * count;
        found->share += values[i] / total;
    }
    return true;
}

/* The doubt about the sum of the weights from `first` on, times factors [count], as " + a*z1…".
 * Terms that do next to nothing are left out. */
static void write_draw(const doubt *self, size_t first, const double *factors, size_t count) {
    const double leverage = sky_norm(count, self->leverage + first);
    for (size_t k = 0; k < self->count; k++) {
        const double term = sky_dot_product(count, factors, self->direction[k] + first);
        if (fabs(term) * leverage > NEGLIGIBLE)
            fprintf(self->stream, " %c %.4g*z%zu", term < 0 ? '-' : '+', fabs(term), k + 1);
    }
}

static void write_weight_draw(const doubt *self, size_t index) {
    write_draw(self, index, (const double[]){1}, 1);
}

static void write_parameters(const doubt *self) {
    const sky_torque_model *model = &self->result->model;
    FILE *stream = self->stream;
    fprintf(
        stream,
        "parameters:\n  # The doubt that the log leaves. These draws carry %.0f%% of the variance "
        "that it gives the torque.\n",
        100 * self->share);
    for (size_t k = 0; k < self->count; k++) fprintf(stream, "  z%zu: normal(0, 1)\n", k + 1);
    for (size_t j = 0; j < model->joints; j++) {
        const sky_joint_result *joint = &self->result->joints[j];
        const size_t first = sky_drive_index(model, j);
        double line[2][SKY_DRIVE_TERMS];
        sky_friction_line(model, j, joint->fastest, line[0], line[1]);
        fprintf(stream, "  offset%zu: %.6g", j + 1, joint->offset.value);
        write_weight_draw(self, first + SKY_OFFSET);
        for (size_t i = 0; i < 2; i++) {
            fprintf(stream, "\n  %s%zu: max(%.6g, 0", i ? "more_coulomb" : "more_viscous", j + 1,
                    0 - fmax(i ? joint->coulomb.value : joint->viscous.value, 0));
            write_draw(self, first, line[i], SKY_DRIVE_TERMS);
            fputc(')', stream);
        }
        fputc('\n', stream);
    }
}

/* A JSON string is a YAML one. */
static void write_name(const char *name, FILE *stream) {
    sky_json_text(&(sky_json){.stream = stream}, NULL, name);
}

static void write_bodies(const doubt *self) {
    const sky_assembly *assembly = self->result->assembly;
    FILE *stream = self->stream;
    fputs("  bodies: # added to the file's: m, mx, my, mz, ixx, ixy, ixz, iyy, iyz, izz\n", stream);
    for (size_t b = 0; b < assembly->description.body_count; b++) {
        const sky_urdf_link *link = &assembly->urdf->links[assembly->body_link[b]];
        fputs("    - link: ", stream);
        write_name(link->name, stream);
        fputs("\n      inertia:", stream);
        for (size_t k = 0; k < SKY_INERTIALS; k++) {
            fputs("\n        - 0", stream);
            write_weight_draw(self, b * SKY_INERTIALS + k);
        }
        if (!link->joint->leader) {
            fputs("\n      armature: 0", stream);
            write_weight_draw(self,
                              sky_drive_index(&self->result->model, assembly->bodies[b].joint) +
                                  SKY_ARMATURE);
        }
        fputc('\n', stream);
    }
}

/* The steady friction curve, less the line that identified.urdf holds. */
static void write_disturbance(const sky_identification *result, size_t j, FILE *stream) {
    const sky_joint_result *joint = &result->joints[j];
    const double creep = sky_creep(&result->model, j);
    double w[SKY_DRIVE_TERMS];
    memcpy(w, result->model.weights + sky_drive_index(&result->model, j), sizeof w);
    w[SKY_VISCOUS] -= fmax(joint->viscous.value, 0);
    w[SKY_COULOMB] -= fmax(joint->coulomb.value, 0);
    w[SKY_PRESLIDING - 1] += w[SKY_PRESLIDING];
    fprintf(stream, "    - -offset%zu - more_viscous%zu*dq%zu - more_coulomb%zu*tanh(dq%zu/%g)",
            j + 1, j + 1, j + 1, j + 1, j + 1, creep);
    for (int k = SKY_VISCOUS; k < SKY_PRESLIDING; k++) {
        if (fabs(w[k]) < 1e-3 * result->estimate.noise[j]) continue;
        fprintf(stream, " %c %.6g*", w[k] < 0 ? '+' : '-', fabs(w[k]));
        if (k == SKY_VISCOUS) fprintf(stream, "dq%zu", j + 1);
        else fprintf(stream, "tanh(dq%zu/%g)", j + 1, ldexp(creep, SKY_COULOMB - k));
    }
    fputc('\n', stream);
}

static void write_plant(const doubt *self) {
    const sky_identification *result = self->result;
    const double *gravity = result->assembly->description.gravity;
    FILE *stream = self->stream;
    fputs("plant:\n  urdf: identified.urdf\n  joints: [", stream);
    for (size_t j = 0; j < result->model.joints; j++) {
        fputs(j ? ", " : "", stream);
        write_name(result->joints[j].name, stream);
    }
    fprintf(stream, "]\n  gravity: [%.9g, %.9g, %.9g]\n", gravity[0], gravity[1], gravity[2]);
    fputs("  disturbance: # offsets, and the shape of friction beyond the file's\n", stream);
    for (size_t j = 0; j < result->model.joints; j++) write_disturbance(result, j, stream);
    write_bodies(self);
}

static void write_sensors(const sky_log_motion *motion, FILE *stream) {
    bool velocities = true;
    for (size_t j = 0; j < motion->log.joints; j++) velocities &= motion->has_velocity[j];
    fputs("sensors: # the noise of the log\n", stream);
    for (sky_quantity quantity = 0; quantity < (velocities ? 2 : 1); quantity++) {
        fputs(quantity ? "  dq_noise: [" : "  q_noise: [", stream);
        for (size_t j = 0; j < motion->log.joints; j++)
            fprintf(stream, "%s%.2g", j ? ", " : "", sky_log_motion_noise(motion, quantity, j));
        fputs("]\n", stream);
    }
    if (!velocities) fputs("  velocity: estimated\n", stream);
}

/* Gains are accelerations by the believed M. So raise them for a joint that is heavier than
 * believed, and lower them for one so light that a tick's correction would overshoot. */
static void write_gains(const sky_identification *result, double step, FILE *stream) {
    const size_t n = result->model.joints;
    double kd[SKY_MAX_JOINTS], q[SKY_MAX_JOINTS] = {0};
    for (size_t j = 0; j < n; j++) kd[j] = INFINITY;
    for (size_t pose = 0; pose < POSES; pose++) {
        double mass[SKY_MAX_JOINTS * SKY_MAX_JOINTS], believed[SKY_MAX_JOINTS * SKY_MAX_JOINTS];
        mass_at(result, &result->model, pose, q, mass);
        mass_at(result, &result->nominal, pose, q, believed);
        for (size_t j = 0; j < n; j++)
            kd[j] = fmin(kd[j], 2 * BANDWIDTH * fmax(1, mass[j * n + j] / believed[j * n + j]));
        if (!sky_cholesky(n, mass)) continue;
        for (size_t j = 0; j < n; j++) {
            sky_cholesky_solve(n, mass, believed + j * n);
            kd[j] = fmin(kd[j], 0.4 / (step * fabs(believed[j * n + j])));
        }
    }
    fputs("controller: # a cautious start for `skysim tune`\n  epsilon: off\n", stream);
    for (size_t order = 0; order < 2; order++) {
        fputs(order ? "  kd: [" : "  kp: [", stream);
        for (size_t j = 0; j < n; j++)
            fprintf(stream, "%s%.4g", j ? ", " : "",
                    isinf(kd[j]) ? 1 : kd[j] * (order ? 1 : BANDWIDTH / 2));
        fputs("]\n", stream);
    }
}

/* The first block in which a joint moves, so that a short run is not spent in an opening rest. */
static size_t first_moving_row(const sky_identification *result) {
    const sky_regression *all = &result->estimate.regression;
    for (size_t i = 0; i < all->blocks * result->model.joints; i++) {
        const size_t block = i / result->model.joints;
        if (all->equations[i].fastest > sky_creep(&result->model, i % result->model.joints))
            return result->estimate.first_row[block > 5 ? block - 5 : 0];
    }
    return result->estimate.first_row[0];
}

bool sky_write_twin(sky_identification *result, FILE *stream, sky_error *error) {
    doubt found = {.result = result, .stream = stream};
    if (!find_directions(result, &found, error)) return false;
    const sky_log *log = &result->fitted.log;
    const double start = log->time[first_moving_row(result)];
    const double step = fmin(fmax(round(1000 / sky_log_motion_rate(&result->fitted)), 1), 4) / 1000;
    fprintf(
        stream,
        "# Written by skysim identify. The plant is the identified robot, drawn anew for each "
        "trial,\n# and the controller believes the original file.\n"
        "duration: %g\nstep: %g\nreference: {file: motion.csv, start: %.2f} # the log's motion\n"
        "trials: 20\nmodel: {urdf: original.urdf}\n"
        "learner: {type: none} # try skygp-structured or skygp-compact\n"
        "integrator: {method: bdf, rtol: 1.0e-05} # dry friction is stiff\n",
        fmin(floor(10 * (log->span - start) - 0.5) / 10, LONGEST), step, start);
    write_gains(result, step, stream);
    write_sensors(&result->fitted, stream);
    write_plant(&found);
    write_parameters(&found);
    return true;
}

bool sky_write_logged_motion(sky_identification *result, FILE *stream, sky_error *error) {
    const sky_log *log = &result->fitted.log;
    sky_spline paths[SKY_MAX_JOINTS] = {0};
    bool ok = true;
    for (size_t j = 0; ok && j < log->joints; j++)
        ok = sky_spline_smooth(&paths[j], log->time, log->of[SKY_POSITIONS][j].values, log->rows,
                               log->span, fmin(result->model.cutoff, 3), error);
    sky_write_motion_header(log->joints, stream);
    /* Across a long gap in the log, so many rows would say nothing. */
    const double step = fmax(1.0 / ROWS_A_SECOND, log->span / (double)log->rows / 10);
    for (size_t row = 0; ok && (double)row * step <= log->span; row++) {
        sky_joint_sample samples[SKY_MAX_JOINTS];
        for (size_t j = 0; j < log->joints; j++) {
            const sky_spline_point at = sky_spline_at(&paths[j], (double)row * step);
            samples[j] = (sky_joint_sample){.q = at.q, .dq = at.dq};
        }
        sky_write_motion_row((double)row * step, samples, log->joints, stream);
    }
    for (size_t j = 0; j < log->joints; j++) sky_spline_free(&paths[j]);
    return ok;
}
