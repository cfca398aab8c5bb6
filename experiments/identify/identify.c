#include "experiments/identify/identify.h"

#include "controllers/matrix.h"
#include "io/csv.h"

#include <stdlib.h>
#include <string.h>

static const double HELD_OUT = 0.2; /* of the distance that the joints travel */
static const double Z95 = 1.959964;

/* ---- Reading ---- */

static bool assemble(sky_identification *self, const sky_identify_options *options,
                     const sky_strings *joints, sky_error *error) {
    sky_assembly *assembly = sky_assemble(self->urdf, joints, error);
    if (!assembly) return false;
    free(self->assembly);
    self->assembly = assembly;
    if (options->gravity)
        memcpy(assembly->description.gravity, options->gravity,
               sizeof assembly->description.gravity);
    return true;
}

static bool check_efforts(const sky_log *log, const sky_log_choice *choice, sky_error *error) {
    bool any = false;
    for (size_t j = 0; j < log->joints; j++) {
        const sky_log_series *u = &log->of[SKY_EFFORTS][j];
        size_t row = 0;
        while (row < log->rows && !(fabs(u->values[row]) > 0)) row++;
        any |= row < log->rows;
        if (u->amperes && !choice->scales.count)
            return sky_refuse(error,
                              "%s: %s is a current; give each joint's torque per ampere in --gains",
                              log->table->path, u->heading);
    }
    return any || sky_refuse(error, "%s: every effort is 0; name the right columns in %s",
                             log->table->path, choice->key);
}

static bool read_log(sky_identification *self, const sky_identify_options *options,
                     const char *path, bool some_joints, sky_log_motion *motion, sky_error *error) {
    sky_joint joints[SKY_MAX_JOINTS];
    sky_log_request request = {.file.text = path,
                               .joints = self->assembly->description.joints,
                               .joint = joints,
                               .time = options->time,
                               .some_joints = some_joints,
                               .for_smoothing = true};
    memcpy(request.of, options->of, sizeof request.of);
    for (size_t j = 0; j < request.joints; j++) {
        const sky_urdf_joint *joint = self->assembly->controlled[j];
        joints[j] = (sky_joint){.continuous = joint->type == SKY_URDF_CONTINUOUS};
        snprintf(joints[j].name, sizeof joints[j].name, "%s", joint->name);
    }
    if (!sky_log_read(&motion->log, &request, error) ||
        !check_efforts(&motion->log, &options->of[SKY_EFFORTS], error))
        return false;
    for (size_t i = 0; i < motion->log.notes.count && i < SKY_KEPT_NOTES; i++)
        sky_note(&self->notes, "%s", motion->log.notes.texts[i]);
    return sky_log_motion_init(motion, &self->arena, &self->notes, error);
}

/* A log of an arm often leaves its gripper out. */
static bool lock_unlogged(sky_identification *self, const sky_identify_options *options,
                          sky_error *error) {
    const sky_log *log = &self->fitted.log;
    const size_t all = self->assembly->description.joints;
    if (log->joints == all) return true;
    sky_string names[SKY_MAX_JOINTS];
    size_t left_out = 0;
    for (size_t j = 0; j < log->joints; j++) {
        names[j] = (sky_string){.text = self->assembly->controlled[log->joint[j]]->name};
        left_out += log->joint[j] == left_out;
    }
    sky_note(&self->notes,
             "%s has %zu of the URDF's %zu joints, so %s%s locked at 0. --joints says which it has",
             log->table->path, log->joints, all, self->assembly->controlled[left_out]->name,
             all - log->joints > 1 ? " and the others are" : " is");
    return assemble(self, options, &(sky_strings){.count = log->joints, .items = names}, error);
}

static bool read_files(sky_identification *self, const sky_identify_options *options,
                       sky_error *error) {
    self->urdf = sky_urdf_read(options->urdf, error);
    if (!self->urdf) return false;
    self->notes = self->urdf->notes;
    return assemble(self, options, &options->joints, error) &&
           read_log(self, options, options->log, !options->joints.count, &self->fitted, error) &&
           lock_unlogged(self, options, error) &&
           (!options->validation ||
            read_log(self, options, options->validation, false, &self->second, error)) &&
           sky_torque_model_init(&self->nominal, self->assembly, &self->arena, error) &&
           sky_torque_model_init(&self->model, self->assembly, &self->arena, error);
}

/* ---- Which rows are fitted, and which held out ---- */

static double travel(const sky_log_motion *motion, size_t row) {
    const sky_joint_sample *now = sky_log_motion_row(motion, row),
                           *before = now - motion->log.joints;
    double sum = 1e-9; /* so that a robot that never moves is cut by its rows */
    for (size_t j = 0; j < motion->log.joints; j++) sum += fabs(now[j].q - before[j].q);
    return sum;
}

/* The end is measured in distance, since logs often end with a long rest. */
static bool divide_rows(sky_identification *self, const sky_identify_options *options,
                        sky_error *error) {
    sky_log_motion *fitted = &self->fitted;
    const sky_log *log = &fitted->log;
    while (fitted->first < fitted->end && !(log->time[fitted->first] >= options->from))
        fitted->first++;
    while (fitted->end > fitted->first && !(log->time[fitted->end - 1] <= options->to))
        fitted->end--;
    if (fitted->first == fitted->end)
        return sky_refuse(error,
                          "no row is between --from and --to, which count from its start; it "
                          "lasts %g s",
                          log->span);
    self->held_out = options->validation ? self->second : *fitted;
    if (options->validation) return true;
    self->nominal.cutoff = 1;
    if (!sky_log_motion_smooth(fitted, &self->nominal, error)) return false;
    double left = 0;
    for (size_t row = fitted->first + 1; row < fitted->end; row++)
        left += HELD_OUT * travel(fitted, row);
    while (left > 0 && fitted->end > fitted->first + 1) left -= travel(fitted, --fitted->end);
    self->held_out.first = fitted->end;
    return true;
}

/* ---- Results ---- */

static bool score(sky_identification *self, sky_error *error) {
    sky_log_motion *motion = &self->held_out;
    const size_t n = self->model.joints, rows = motion->end - motion->first;
    self->before = sky_reserve_numbers(&self->arena, rows, n);
    self->after = sky_reserve_numbers(&self->arena, rows, n);
    if (self->arena.failed) return sky_out_of_memory(error);
    if (!sky_log_motion_smooth(motion, &self->model, error)) return false;
    double counts[SKY_MAX_JOINTS] = {0};
    for (size_t row = 0; row < rows; row++) {
        const sky_joint_sample *samples = sky_log_motion_row(motion, motion->first + row);
        double *before = self->before + row * n, *after = self->after + row * n;
        sky_torque_model_predict(&self->nominal, samples, before, NULL);
        sky_torque_model_predict(&self->model, samples, after, NULL);
        for (size_t j = 0; j < n; j++) {
            if (isnan(samples[j].u)) continue;
            self->joints[j].before += (before[j] - samples[j].u) * (before[j] - samples[j].u);
            self->joints[j].after += (after[j] - samples[j].u) * (after[j] - samples[j].u);
            counts[j]++;
        }
    }
    for (size_t j = 0; j < n; j++) {
        sky_joint_result *joint = &self->joints[j];
        joint->before = sqrt(joint->before / counts[j]);
        joint->after = sqrt(joint->after / counts[j]);
        self->rms_before = hypot(self->rms_before, joint->before / sqrt((double)n));
        self->rms_after = hypot(self->rms_after, joint->after / sqrt((double)n));
    }
    return true;
}

/* Of the sum of the weights from `first` on, times factors [count]. */
static sky_interval combine(const sky_identification *self, size_t first, const double *factors,
                            size_t count) {
    const double value = sky_dot_product(count, factors, self->model.weights + first);
    double variance = 0;
    for (size_t a = 0; a < count; a++)
        variance += factors[a] * sky_dot_product(count, factors,
                                                 self->estimate.covariance +
                                                     (first + a) * self->model.count + first);
    const double half = Z95 * hypot(sqrt(fmax(variance, 0)), SKY_BEST_ACCURACY * value);
    return (sky_interval){value, value - half, value + half};
}

sky_interval sky_identified_weight(const sky_identification *result, size_t index) {
    return combine(result, index, (const double[]){1}, 1);
}

bool sky_identified_well(const sky_identification *result, size_t index) {
    const size_t count = result->model.count, own = index % SKY_INERTIALS, first = index - own;
    double factor[SKY_INERTIALS * SKY_INERTIALS], column[SKY_INERTIALS] = {0};
    for (size_t a = 0; a < SKY_INERTIALS; a++)
        memcpy(factor + a * SKY_INERTIALS, result->estimate.prior + (first + a) * count + first,
               sizeof column);
    column[own] = 1;
    if (!sky_cholesky(SKY_INERTIALS, factor)) return false;
    sky_cholesky_solve(SKY_INERTIALS, factor, column);
    return 4 * result->estimate.covariance[index * count + index] <= column[own];
}

sky_reach sky_joint_reach(const sky_identification *result, size_t joint) {
    const sky_urdf_joint *limits = result->assembly->controlled[joint];
    const double creep = sky_creep(&result->model, joint), width = 30 * creep;
    const double margin = fmin((limits->upper - limits->lower) / 20, width);
    const double lower = limits->lower + margin, upper = limits->upper - margin;
    const double first = sky_log_motion_row(&result->fitted, result->fitted.first)[joint].q;
    const double start = fmin(fmax(first, lower), upper);
    return (sky_reach){start, fmax(lower, start - width), fmin(upper, start + width),
                       fmin(0.7 * limits->velocity, 40 * creep)};
}

static void describe_joint(sky_identification *self, size_t j) {
    sky_joint_result *joint = &self->joints[j];
    const sky_regression *all = &self->estimate.regression;
    const size_t first = sky_drive_index(&self->model, j);
    joint->name = self->assembly->controlled[j]->name;
    for (size_t b = 0; b < all->blocks; b++)
        joint->fastest = fmax(joint->fastest, fabs(sky_equation_at(all, b, j)->mean.dq));
    joint->armature = sky_identified_weight(self, first + SKY_ARMATURE);
    joint->armature.low = fmax(joint->armature.low, 0);
    joint->offset = sky_identified_weight(self, first + SKY_OFFSET);
    double viscous[SKY_DRIVE_TERMS], coulomb[SKY_DRIVE_TERMS];
    sky_friction_line(&self->model, j, joint->fastest, viscous, coulomb);
    joint->viscous = combine(self, first, viscous, SKY_DRIVE_TERMS);
    joint->coulomb = combine(self, first, coulomb, SKY_DRIVE_TERMS);
}

bool sky_identify(sky_identification *result, const sky_identify_options *options,
                  sky_error *error) {
    if (!read_files(result, options, error)) return false;
    result->model.cutoff = options->cutoff;
    result->estimate = (sky_posterior){.model = &result->model, .nominal = result->nominal.weights};
    if (!divide_rows(result, options, error) ||
        !sky_posterior_fit(&result->estimate, &result->fitted, &result->arena, error)) {
        if (error && !strstr(error->message, options->log))
            sky_error_prefix(error, "%s: ", options->log);
        return false;
    }
    for (size_t j = 0; j < result->model.joints; j++) describe_joint(result, j);
    return score(result, error) && sky_identification_diagnose(result, error);
}

void sky_identification_clear(sky_identification *result) {
    sky_torque_model_clear(&result->nominal);
    sky_torque_model_clear(&result->model);
    sky_log_clear(&result->fitted.log);
    sky_log_clear(&result->second.log);
    free(result->assembly);
    sky_urdf_destroy(result->urdf);
    sky_arena_free(&result->arena);
}

bool sky_write_validation(sky_identification *result, FILE *stream, sky_error *error) {
    (void)error;
    const sky_log_motion *motion = &result->held_out;
    const size_t n = result->model.joints;
    fputc('t', stream);
    for (size_t j = 0; j < n; j++) fprintf(stream, ",u%zu", j + 1);
    fputc('\n', stream);
    sky_csv csv = {.stream = stream};
    for (size_t row = motion->first; row < motion->end; row++) {
        /* To the nanosecond, which undoes the rounding of counting from the first stamp. */
        const double t = motion->log.start + motion->log.time[row];
        sky_csv_numbers(&csv, &(double){fabs(t) < 1e6 ? round(t * 1e9) / 1e9 : t}, 1);
        sky_csv_numbers(&csv, result->after + (row - motion->first) * n, n);
        sky_csv_end_row(&csv);
    }
    return true;
}
