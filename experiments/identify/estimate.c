#include "experiments/identify/estimate.h"

#include "controllers/matrix.h"
#include "experiments/identify/bodies.h"

#include <lapacke.h>
#include <string.h>

static const double BLOCK = 0.05;      /* s */
static const double EDGE = 0.1;        /* s at each end of a log, where smoothing is one-sided */
static const double BODY_SPREAD = 0.4; /* of the prior, unless the log shows the URDF to be worse */
static const double FIRST_BODY_SPREAD = 40, WIDEST_BODY_SPREAD = 1000;
static const double DELAY_SPREAD = 0.01; /* s */
static const double OUTLIER = 3;         /* standard deviations, past which a block counts less */
enum { FEWEST_BLOCKS = 20 };

/* ---- Linear algebra. To LAPACK, a lower triangle by rows is an upper one by columns. ---- */

double sky_factor_log_det(size_t count, double *matrix) {
    if (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', (lapack_int)count, matrix, (lapack_int)count))
        return NAN;
    double sum = 0;
    for (size_t i = 0; i < count; i++) sum += 2 * log(matrix[i * count + i]);
    return sum;
}

/* Solve factor · step = gradient. */
static bool solve(const sky_posterior *self) {
    const size_t count = self->model->count;
    if (isnan(sky_factor_log_det(count, self->factor))) return false;
    memcpy(self->step, self->gradient, count * sizeof(double));
    const lapack_int size = (lapack_int)count;
    LAPACKE_dpotrs(LAPACK_COL_MAJOR, 'U', size, 1, self->factor, size, self->step, size);
    return sky_all_finite(count, self->step);
}

/* Fill gradient [count] with precision · (towards − at). Returns the squared distance. */
static double pull(size_t count, const double *precision, const double *towards, const double *at,
                   double *gradient) {
    double squares = 0;
    for (size_t a = 0; a < count; a++) {
        gradient[a] = 0;
        for (size_t b = 0; b < count; b++)
            gradient[a] += precision[a * count + b] * (towards[b] - at[b]);
        squares += gradient[a] * (towards[a] - at[a]);
    }
    return squares;
}

/* ---- The equations ---- */

/* Fills first_row, unless it is NULL. */
static size_t cut_blocks(const sky_log_motion *motion, size_t *first_row) {
    const sky_log *log = &motion->log;
    size_t blocks = 0, end = motion->first;
    double opened = -INFINITY;
    for (size_t row = motion->first; row < motion->end; row++) {
        if (!(log->time[row] >= EDGE && log->time[row] <= log->span - EDGE)) continue;
        end = row + 1;
        if (log->time[row] < opened + BLOCK - 1e-9) continue;
        if (first_row) first_row[blocks] = row;
        blocks++, opened = log->time[row];
    }
    if (first_row) first_row[blocks] = end;
    return blocks;
}

static bool build_equations(sky_posterior *self, sky_log_motion *motion, sky_error *error) {
    sky_torque_model *model = self->model;
    const sky_regression *all = &self->regression;
    if (!sky_log_motion_smooth(motion, model, error)) return false;
    for (size_t b = 0; b < all->blocks; b++) {
        const size_t first = self->first_row[b];
        all->time[b] = motion->log.time[first];
        sky_regression_average(all, b, sky_log_motion_row(motion, first),
                               self->first_row[b + 1] - first);
    }
    return true;
}

/* A later effort is that of an earlier state, so the delay's term is minus the torque's rate. */
static void linearise_delay(const sky_posterior *self) {
    const sky_regression *all = &self->regression;
    for (size_t b = 1; b + 1 < all->blocks; b++)
        for (size_t j = 0; j < self->model->joints; j++) {
            const sky_equation *before = sky_equation_at(all, b - 1, j),
                               *after = sky_equation_at(all, b + 1, j);
            if (before->rows == 0 || after->rows == 0) continue;
            sky_equation_at(all, b, j)->by_delay = (sky_equation_predict(self->model, before, j) -
                                                    sky_equation_predict(self->model, after, j)) /
                                                   (all->time[b + 1] - all->time[b - 1]);
        }
}

/* ---- The prior ---- */

/* At first any one term of a drive may explain all of the joint's torque. */
static void start_prior(sky_posterior *self) {
    sky_torque_model *model = self->model;
    const sky_regression *all = &self->regression;
    double largest = 1e-9, speed[SKY_MAX_JOINTS] = {0}, acceleration[SKY_MAX_JOINTS] = {0};
    for (size_t j = 0; j < model->joints; j++) {
        for (size_t b = 0; b < all->blocks; b++) {
            const sky_joint_sample *mean = &sky_equation_at(all, b, j)->mean;
            self->effort[j] += mean->u * mean->u / (double)all->blocks;
            speed[j] += mean->dq * mean->dq / (double)all->blocks;
            acceleration[j] += mean->ddq * mean->ddq / (double)all->blocks;
        }
        largest = fmax(largest, self->effort[j] = sqrt(self->effort[j]));
    }
    for (size_t j = 0; j < model->joints; j++) {
        const double effort = self->effort[j] = fmax(self->effort[j], 1e-3 * largest);
        const double usual = 10 * sky_creep(model, j);
        double *spread = self->spread + sky_drive_index(model, j);
        for (size_t k = 0; k < SKY_DRIVE_TERMS; k++) spread[k] = effort / 10;
        spread[SKY_ARMATURE] = effort / fmax(sqrt(acceleration[j]), 2 * usual);
        spread[SKY_VISCOUS] = effort / fmax(sqrt(speed[j]), usual);
        spread[SKY_COULOMB] = effort;
        spread[SKY_OFFSET] = effort / 2;
        spread[SKY_LOADED] = 0.05;
        self->noise[j] = effort / 10;
        for (size_t b = 0; b < all->blocks; b++)
            sky_equation_at(all, b, j)->weight = 100 / (effort * effort);
    }
    self->spread[model->count - 1] = DELAY_SPREAD;
    self->body_spread = FIRST_BODY_SPREAD; /* or a bad URDF would pass for noise */
    for (size_t at = 0; at < model->inertials; at += SKY_INERTIALS) {
        double yardstick[SKY_INERTIALS];
        sky_body_yardstick(model->assembly, at / SKY_INERTIALS, yardstick);
        sky_body_log_det(yardstick, NULL, pow(self->body_spread, -2),
                         self->prior + at * model->count + at, model->count);
    }
}

/* MacKay's update of the spread that the terms from `first` to before `end` share. */
static void revise_spread(sky_posterior *self, size_t first, size_t end, size_t except,
                          double most) {
    double determined = 0, squares = 0;
    for (size_t i = first; i < end; i++) {
        if (i == except) continue;
        determined +=
            1 - self->covariance[i * self->model->count + i] / (self->spread[i] * self->spread[i]);
        squares += self->model->weights[i] * self->model->weights[i];
    }
    for (size_t i = first; determined > 1e-6 && i < end; i++)
        if (i != except)
            self->spread[i] = fmin(fmax(sqrt(squares / determined), 1e-4 * most), most);
}

/* The same for the bodies, whose prior is not diagonal. */
static void revise_body_spread(sky_posterior *self) {
    const sky_torque_model *model = self->model;
    const size_t count = model->count, size = model->inertials;
    double determined = (double)size, squares = 0;
    for (size_t a = 0; a < size; a++)
        for (size_t b = 0; b < size; b++) {
            const double precision = self->prior[a * count + b];
            determined -= precision * self->covariance[a * count + b];
            squares += precision * (model->weights[a] - self->nominal[a]) *
                       (model->weights[b] - self->nominal[b]);
        }
    const double best = determined > 0.5 ? self->body_spread * sqrt(squares / determined) : 0;
    const double spread = fmin(fmax(best, BODY_SPREAD), WIDEST_BODY_SPREAD);
    for (size_t i = 0; i < size * count; i++) self->prior[i] *= pow(self->body_spread / spread, 2);
    self->body_spread = spread;
}

static void revise_prior(sky_posterior *self) {
    sky_torque_model *model = self->model;
    revise_body_spread(self);
    for (size_t j = 0; j < model->joints; j++) {
        const size_t at = sky_drive_index(model, j);
        const double most = self->effort[j];
        revise_spread(self, at + SKY_STEPS, at + SKY_PRESLIDING, at + SKY_COULOMB, most);
        revise_spread(self, at + SKY_PRESLIDING, at + SKY_LOADED, SIZE_MAX, most);
        revise_spread(self, at + SKY_LOADED, at + SKY_DRIVE_TERMS, SIZE_MAX, 0.3);
    }
}

/* ---- The noise ---- */

static bool rests(const sky_posterior *self, size_t block, size_t joint) {
    return sky_equation_at(&self->regression, block, joint)->fastest <
           sky_creep(self->model, joint) / 4;
}

static double residual(const sky_posterior *self, size_t block, size_t joint) {
    const sky_equation *equation = sky_equation_at(&self->regression, block, joint);
    return equation->mean.u - sky_equation_predict(self->model, equation, joint);
}

/* The variance of the sums of `length` blocks, over `length`. Those at rest count only if `all`. */
static double batch_variance(const sky_posterior *self, size_t joint, size_t length, double limit,
                             bool all, double *batches) {
    double squares = 0, sum = 0;
    size_t count = 0;
    *batches = 0;
    for (size_t b = 0; b < self->regression.blocks; b++) {
        if (sky_equation_at(&self->regression, b, joint)->rows == 0 ||
            (!all && rests(self, b, joint)))
            continue;
        sum += fmin(fmax(residual(self, b, joint), -limit), limit);
        if (++count % length) continue;
        squares += sum * sum, sum = 0, ++*batches;
    }
    return *batches ? squares / (*batches * (double)length) : 0;
}

/* What a model misses is slow, so neighbouring blocks are not independent evidence. Count each with
 * the variance of long sums, where that is clearly the larger. Sets the limit of an outlier. */
static double long_run_variance(const sky_posterior *self, size_t joint, double *limit) {
    double blocks, batches;
    batch_variance(self, joint, 1, INFINITY, false, &blocks);
    const bool all = blocks < FEWEST_BLOCKS;
    const double least = SKY_BEST_ACCURACY * self->effort[joint];
    double variance = INFINITY;
    for (int pass = 0; pass < 6; pass++)
        variance = fmax(batch_variance(self, joint, 1, OUTLIER * sqrt(variance), all, &blocks),
                        least * least);
    *limit = OUTLIER * sqrt(variance);
    for (size_t length = 2; (double)length * 6 <= blocks && length <= 64; length *= 2) {
        const double slow = batch_variance(self, joint, length, *limit, all, &batches);
        variance = fmax(variance, slow / (1 + 2 * sqrt(2 / batches)));
    }
    /* Fitting takes about a dozen degrees of freedom from each joint. */
    return variance * fmax(blocks, 1) / fmax(blocks - 12, blocks / 4 + 1);
}

/* At rest, friction holds any torque up to its own. So a rest, however long, is one rough reading.
 */
static void reweigh(sky_posterior *self, size_t joint) {
    const sky_regression *all = &self->regression;
    double limit, load = 0, rows = 0;
    const double variance = long_run_variance(self, joint, &limit);
    const double held =
        sky_steady_friction(self->model, joint, 2 * sky_creep(self->model, joint)) / 2;
    self->noise[joint] = sqrt(variance);
    for (size_t b = 0; b < all->blocks; b++) rows += sky_equation_at(all, b, joint)->rows;
    for (size_t b = 0, rest_end = 0, rest_start = 0; b < all->blocks; b++) {
        sky_equation *equation = sky_equation_at(all, b, joint);
        if (b >= rest_end) rest_start = rest_end = b;
        while (rest_end < all->blocks && rests(self, rest_end, joint)) rest_end++;
        const double stuck = (double)(rest_end - rest_start) * held * held;
        equation->weight = fmin(equation->rows * (double)all->blocks / fmax(rows, 1), 1) /
                           (variance + stuck) * fmin(1, limit / fabs(residual(self, b, joint)));
        load +=
            fabs(sky_dot_product(self->model->inertials, equation->bodies, self->model->weights));
    }
    self->load[joint] = load / (double)all->blocks;
}

/* ---- Solving ---- */

/* Fill `precision` and `gradient` at the model's weights. Returns the cost there. */
static double gather(const sky_posterior *self, const sky_regression *regression,
                     double *precision) {
    const size_t count = self->model->count;
    for (size_t i = self->model->inertials; i < count; i++)
        self->prior[i * count + i] = 1 / (self->spread[i] * self->spread[i]);
    memcpy(precision, self->prior, count * count * sizeof(double));
    return pull(count, self->prior, self->nominal, self->model->weights, self->gradient) +
           sky_regression_add(regression, precision, self->gradient);
}

double sky_posterior_misfit(const sky_posterior *estimate, const sky_regression *regression) {
    const double cost = gather(estimate, regression, estimate->factor);
    if (!solve(estimate)) return INFINITY;
    return cost - sky_dot_product(estimate->model->count, estimate->gradient, estimate->step);
}

/* The best weights of all, possible or not, and their covariance. */
static bool solve_freely(sky_posterior *self, sky_error *error) {
    const size_t count = self->model->count;
    gather(self, &self->regression, self->precision);
    memcpy(self->factor, self->precision, count * count * sizeof(double));
    if (!solve(self) ||
        LAPACKE_dpotri(LAPACK_COL_MAJOR, 'U', (lapack_int)count, self->factor, (lapack_int)count))
        return sky_refuse(error,
                          "its numbers are too large or too small to fit; check their units");
    for (size_t a = 0; a < count; a++) {
        self->model->weights[a] += self->step[a];
        for (size_t b = 0; b <= a; b++)
            self->covariance[a * count + b] = self->covariance[b * count + a] =
                self->factor[a * count + b];
    }
    sky_torque_model_update(self->model);
    return true;
}

/* Half the squared distance from the free solution, less μ times the logarithms of all that must
 * stay positive; NaN where one does not. With `newton`, it fills `factor` and `gradient`. */
static double barrier_cost(const sky_posterior *self, double mu, bool newton) {
    const sky_torque_model *model = self->model;
    const size_t count = model->count;
    double cost = pull(count, self->precision, self->centre, model->weights, self->gradient) / 2;
    if (newton) memcpy(self->factor, self->precision, count * count * sizeof(double));
    for (size_t at = 0; at < model->inertials; at += SKY_INERTIALS) {
        double slope[SKY_INERTIALS] = {0};
        cost -= mu * sky_body_log_det(model->weights + at, newton ? slope : NULL, mu,
                                      newton ? self->factor + at * count + at : NULL, count);
        for (size_t k = 0; k < SKY_INERTIALS; k++) self->gradient[at + k] += mu * slope[k];
    }
    for (size_t j = 0; j < model->joints; j++) {
        const size_t at = sky_drive_index(model, j) + SKY_ARMATURE;
        const double armature = model->weights[at];
        cost -= mu * log(armature);
        self->gradient[at] += mu / armature;
        if (newton) self->factor[at * count + at] += mu / (armature * armature);
    }
    return cost;
}

/* One step of Newton's method, halved until it gains. False once there is nothing to gain. */
static bool descend(const sky_posterior *self, double mu) {
    const size_t count = self->model->count;
    double *weights = self->model->weights;
    const double cost = barrier_cost(self, mu, true);
    if (!solve(self)) return false;
    const double gain = sky_dot_product(count, self->gradient, self->step);
    for (int halvings = 0; gain > 0.01 * mu && halvings < 40; halvings++) {
        const double share = ldexp(1, -halvings);
        for (size_t i = 0; i < count; i++) weights[i] += share * self->step[i];
        if (barrier_cost(self, mu, false) <= cost - share * gain / 10) return true;
        for (size_t i = 0; i < count; i++) weights[i] -= share * self->step[i];
    }
    return false;
}

/* Move to the nearest possible weights, along the central path. The problem is convex. */
static void make_possible(sky_posterior *self) {
    sky_torque_model *model = self->model;
    memcpy(self->centre, model->weights, model->count * sizeof(double));
    for (size_t at = 0; at < model->inertials; at += SKY_INERTIALS)
        sky_body_yardstick(model->assembly, at / SKY_INERTIALS, model->weights + at);
    for (size_t j = 0; j < model->joints; j++)
        model->weights[sky_drive_index(model, j)] = self->spread[sky_drive_index(model, j)];
    const double distance =
        pull(model->count, self->precision, self->centre, model->weights, self->gradient);
    for (int power = (int)log10(1 + distance); power >= -3; power--)
        for (int steps = 0; steps < 50 && descend(self, pow(10, power));) steps++;
    sky_torque_model_update(model);
}

/* Weights, noise and prior each depend on the others. */
static bool alternate(sky_posterior *self, int rounds, sky_error *error) {
    for (int round = 0; round < rounds; round++) {
        if (!solve_freely(self, error)) return false;
        revise_prior(self);
        for (size_t j = 0; j < self->model->joints; j++) reweigh(self, j);
    }
    return true;
}

/* ---- The filter ---- */

/* Too slow a filter loses motion, and too fast a one lets noise in. The raw torques show both. */
static bool try_cutoff(sky_posterior *self, sky_log_motion *motion, double cutoff, double *loss,
                       sky_error *error) {
    sky_torque_model *model = self->model;
    model->cutoff = cutoff;
    if (!build_equations(self, motion, error) || !alternate(self, 2, error)) return false;
    double squares[SKY_MAX_JOINTS] = {0}, u[SKY_MAX_JOINTS];
    for (size_t row = self->first_row[0]; row < self->first_row[self->regression.blocks]; row++) {
        const sky_joint_sample *samples = sky_log_motion_row(motion, row);
        sky_torque_model_predict(model, samples, u, NULL);
        for (size_t j = 0; j < model->joints; j++)
            if (!isnan(samples[j].u)) squares[j] += (samples[j].u - u[j]) * (samples[j].u - u[j]);
    }
    *loss = 0;
    for (size_t j = 0; j < model->joints; j++)
        *loss += log(squares[j] + 1e-8 * self->effort[j] * self->effort[j]);
    return true;
}

/* Go up from the present cutoff while that helps, or else down. */
static bool choose_cutoff(sky_posterior *self, sky_log_motion *motion, sky_error *error) {
    const double lowest = 0.5, highest = fmin(sky_log_motion_rate(motion) / 2.5, 60);
    double best = self->model->cutoff, least = 0, loss = 0;
    if (!try_cutoff(self, motion, best, &least, error)) return false;
    const double start = best, factors[] = {1.5, 1 / 1.5};
    for (size_t way = 0; way < SKY_COUNT(factors) && best == start; way++)
        while (best * factors[way] >= lowest && best * factors[way] <= highest) {
            if (!try_cutoff(self, motion, best * factors[way], &loss, error)) return false;
            if (loss >= least) break;
            best *= factors[way], least = loss;
        }
    self->model->cutoff = best;
    return true;
}

/* Take the delay and the mean loads into the model, and build the equations about them. */
static bool refine(sky_posterior *self, sky_log_motion *motion, sky_error *error) {
    sky_torque_model *model = self->model;
    memcpy(model->mean_load, self->load, sizeof model->mean_load);
    if (!build_equations(self, motion, error)) return false;
    linearise_delay(self);
    if (!alternate(self, 3, error)) return false;
    double *correction = &model->weights[model->count - 1];
    model->delay = fmin(fmax(model->delay + *correction, -BLOCK), BLOCK);
    *correction = 0;
    return true;
}

static bool reserve(sky_posterior *self, const sky_log_motion *motion, sky_arena *arena,
                    sky_error *error) {
    const size_t count = self->model->count, blocks = cut_blocks(motion, NULL);
    if (blocks < FEWEST_BLOCKS)
        return sky_refuse(error, "too little is left to fit: it takes over a second, and %d rows",
                          FEWEST_BLOCKS);
    self->regression = sky_regression_reserve(self->model, blocks, arena);
    self->first_row = sky_reserve(arena, blocks + 1, sizeof(size_t));
    double **matrices[] = {&self->prior, &self->precision, &self->covariance, &self->factor};
    double **vectors[] = {&self->spread, &self->gradient, &self->step, &self->centre};
    for (size_t i = 0; i < SKY_COUNT(matrices); i++) {
        *matrices[i] = sky_reserve_numbers(arena, count, count);
        *vectors[i] = sky_reserve_numbers(arena, 1, count);
    }
    if (arena->failed) return sky_fail(error, "it does not fit in memory; pick a span with --to");
    cut_blocks(motion, self->first_row);
    return true;
}

bool sky_posterior_fit(sky_posterior *estimate, sky_log_motion *motion, sky_arena *arena,
                       sky_error *error) {
    sky_torque_model *model = estimate->model;
    const bool given = model->cutoff > 0;
    if (!given) model->cutoff = fmin(5, sky_log_motion_rate(motion) / 2.5);
    if (!reserve(estimate, motion, arena, error) || !build_equations(estimate, motion, error))
        return false;
    start_prior(estimate);
    if (!alternate(estimate, 2, error) || !refine(estimate, motion, error) ||
        (!given && !choose_cutoff(estimate, motion, error)) || !refine(estimate, motion, error) ||
        !refine(estimate, motion, error) || !build_equations(estimate, motion, error))
        return false;
    linearise_delay(estimate);
    if (!solve_freely(estimate, error)) return false;
    make_possible(estimate);
    return true;
}
