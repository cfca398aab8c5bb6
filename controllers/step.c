/* One tick of a controller, on a robot and in the simulator alike. Start at sky_controller_step. */
#include "controllers/controller.h"
#include "controllers/matrix.h"

#include <string.h>

static double wrapped(const sky_controller *c, size_t joint, double angle) {
    return c->continuous[joint] ? remainder(angle, 2 * M_PI) : angle;
}

void sky_controller_error(const sky_controller *c, const double *q, const double *dq,
                          const sky_target *target, double *z) {
    for (size_t i = 0; i < c->joints; i++) {
        z[i] = wrapped(c, i, q[i] - target->q[i]);
        z[c->joints + i] = dq[i] - target->dq[i];
    }
}

size_t sky_controller_input(const sky_controller *c, const sky_motion *motion, double *x) {
    const double *ddq = motion->ddq_ref ? motion->ddq_ref : motion->ddq;
    size_t count = 0;
    if (c->inputs & SKY_INPUT_Q)
        for (size_t i = 0; i < c->positions; i++) x[count++] = wrapped(c, i, motion->q[i]);
    if (c->inputs & SKY_INPUT_DQ)
        for (size_t i = 0; i < c->joints; i++) x[count++] = motion->dq[i];
    if (c->inputs & SKY_INPUT_DDQ)
        for (size_t i = 0; i < c->joints; i++) x[count++] = ddq[i];
    if (c->inputs & SKY_INPUT_U)
        for (size_t i = 0; i < c->controls; i++) x[count++] = motion->u[i];
    return count;
}

void sky_controller_residual(const sky_controller *c, const sky_motion *motion, double *y) {
    if (c->system) {
        c->system->residual(c->system, motion, y);
        return;
    }
    const size_t n = c->joints;
    sky_terms terms;
    c->dynamics->evaluate(c->dynamics, motion->q, motion->dq, terms.mass, terms.bias);
    for (size_t i = 0; i < n; i++)
        y[i] = sky_dot_product(n, terms.mass + i * n, motion->ddq) + terms.bias[i] - motion->u[i];
}

/* ddq = M⁻¹ (u − b), or 0 if M is not positive definite. It spoils the terms. */
static void accelerate(size_t n, sky_terms *terms, const double *u, double *ddq) {
    const bool solvable = sky_cholesky(n, terms->mass);
    for (size_t i = 0; i < n; i++) ddq[i] = solvable ? u[i] - terms->bias[i] : 0;
    if (solvable) sky_cholesky_solve(n, terms->mass, ddq);
}

/* ---- Measuring ---- */

/* q̇ from positions alone: an α–β–γ filter with three poles at the bandwidth. The model supplies
 * the acceleration, so only what the model misses comes through late. */
static void filter_velocity(sky_controller *c, const double *q, double *dq) {
    sky_history *past = &c->history;
    const double h = c->step, pole = exp(-c->velocity_bandwidth * h), lag = 1 - pole;
    double middle[SKY_MAX_JOINTS] = {0}, ddq[SKY_MAX_JOINTS];
    for (size_t i = 0; i < c->joints; i++) middle[i] = past->filtered_q[i] + h / 2 * past->dq[i];
    c->dynamics->evaluate(c->dynamics, middle, past->dq, c->terms.mass, c->terms.bias);
    accelerate(c->joints, &c->terms, sky_controller_command(c, c->delay)->u, ddq);
    for (size_t i = 0; i < c->joints; i++) {
        const double a = ddq[i] + past->drift[i];
        const double miss =
            wrapped(c, i, q[i] - past->filtered_q[i] - h * (past->dq[i] + h * a / 2));
        past->filtered_q[i] = q[i] - pole * pole * pole * miss;
        dq[i] = past->dq[i] + h * a + 1.5 * (1 + pole) * lag * lag * miss / h;
        past->drift[i] += lag * lag * lag * miss / (h * h);
    }
}

/* The mean motion between the last measurement and this one, and what the model misses of it. */
static void take_sample(sky_controller *c) {
    const sky_history *past = &c->history;
    sky_motion *motion = &c->sample.motion;
    motion->t = c->input.t - ((double)c->delay + 0.5) * c->step;
    for (size_t i = 0; i < c->positions; i++) {
        const double moved = wrapped(c, i, c->q[i] - past->q[i]);
        motion->q[i] = c->q[i] - 0.5 * moved;
        motion->dq[i] = c->system ? moved / c->step : 0.5 * (c->dq[i] + past->dq[i]);
    }
    for (size_t i = 0; i < c->joints; i++) motion->ddq[i] = (c->dq[i] - past->dq[i]) / c->step;
    sky_copy(c->controls, sky_controller_command(c, c->delay)->u, motion->u);
    sky_controller_residual(c, motion, c->sample.y);
}

/* A loaded controller remembers where the simulation ended. If the robot stands elsewhere, the leap
 * would pass for a huge acceleration, so the past is forgotten. */
static void check_continuity(sky_controller *c, const double *q, const double *dq) {
    double *largest = c->history.strides, strides[2] = {0};
    for (size_t i = 0; i < c->joints; i++) {
        const double moved = wrapped(c, i, q[i] - c->history.q[i]);
        const double sped = c->velocity_bandwidth > 0 ? 0 : dq[i] - c->history.dq[i];
        strides[0] += moved * moved;
        strides[1] += sped * sped;
    }
    if (c->just_loaded && (strides[0] > 9 * largest[0] || strides[1] > 9 * largest[1]))
        sky_controller_reset(c);
    c->just_loaded = false;
    for (size_t k = 0; k < 2 && c->history.ticks; k++)
        if (strides[k] > largest[k] && isfinite(strides[k])) largest[k] = strides[k];
}

static void measure(sky_controller *c, const double *q, const double *dq) {
    sky_history *past = &c->history;
    const bool has_moved = past->ticks > c->delay; /* under a torque of ours, as far as we see */
    sky_copy(c->positions, q, c->q);
    if (c->velocity_bandwidth == 0) {
        sky_copy(c->joints, dq, c->dq);
    } else if (has_moved) {
        filter_velocity(c, q, c->dq);
    } else {
        sky_copy(c->joints, q, past->filtered_q);
        sky_copy(c->joints, c->input.target.dq, c->dq);
    }
    c->sampled = has_moved && c->learning;
    if (c->sampled) take_sample(c);
    sky_copy(c->positions, c->q, past->q);
    sky_copy(c->joints, c->dq, past->dq);
}

/* Bring a late measurement up to now, by the accelerations that the torques since should cause. */
static void compensate_delay(sky_controller *c) {
    const double h = c->step;
    for (size_t age = c->history.ticks < c->delay ? c->history.ticks : c->delay; age-- > 0;) {
        const double *ddq = sky_controller_command(c, age)->ddq;
        for (size_t i = 0; i < c->joints; i++) {
            c->q[i] += h * (c->dq[i] + h * ddq[i] / 2);
            c->dq[i] += h * ddq[i];
        }
    }
}

/* ---- Estimating ---- */

void sky_controller_learn(sky_controller *c, sky_sample *sample) {
    for (size_t i = 0; i < c->unknowns; i++) sample->y[i] += c->noise[i];
    if (!c->estimator || !sky_all_finite(c->unknowns, sample->y)) return;
    const sky_estimator_type *type = sky_estimator_type_of(c->estimator);
    if (type->learn && !c->linearising) type->learn(c->estimator, sample);
    if (type->observe) type->observe(c->estimator, sample);
}

void sky_controller_calibrate(sky_controller *c, const sky_command *then, const double *mu,
                              const double *y) {
    c->held = 0;
    for (size_t i = 0; i < c->unknowns; i++)
        c->held +=
            sky_band_update(&c->history.bands[i], c->band_share, y[i] - mu[i], then->band[i]);
}

sky_prediction sky_controller_prediction(const sky_controller *c) {
    return (sky_prediction){c->mu, c->sigma, c->history.commands[c->history.newest].band};
}

void sky_controller_predict(const sky_controller *c, const sky_motion *motion, double *mu,
                            double *sigma) {
    for (size_t i = 0; i < c->unknowns; i++) mu[i] = sigma[i] = 0;
    if (c->estimator) sky_estimator_type_of(c->estimator)->predict(c->estimator, motion, mu, sigma);
}

/* ---- Acting ---- */

/* Find the error, the motion that the law wants of the coming tick, and M and b for it. */
static void aim(sky_controller *c) {
    sky_motion *motion = &c->motion;
    motion->t = c->input.t;
    sky_copy(c->controls, sky_controller_command(c, 0)->u, motion->u);
    if (c->system) {
        c->system->output(c->system, motion->t, c->q, c->z);
        sky_copy(c->positions, c->q, motion->q);
        return;
    }
    const sky_law_type *law = sky_law_type_of(c->law);
    sky_controller_error(c, c->q, c->dq, &c->input.target, c->z);
    for (size_t i = 0; c->linearising && i < c->states; i++) c->z[i] *= 1 + c->extra_feedback;
    motion->ddq_ref = c->input.target.ddq;
    if (law->accelerate) law->accelerate(c->law, &c->input, motion->ddq);
    else sky_copy(c->joints, motion->ddq_ref, motion->ddq);
    /* A held torque should suit the tick's mean state, not its first. */
    const double ahead = c->hold_compensation ? c->step : 0;
    motion->t += ahead / 2;
    for (size_t i = 0; i < c->joints; i++) {
        const double a = motion->ddq[i];
        motion->q[i] = ahead > 0 ? c->q[i] + ahead * (c->dq[i] / 2 + a * ahead / 6) : c->q[i];
        motion->dq[i] = ahead > 0 ? c->dq[i] + a * ahead / 2 : c->dq[i];
    }
    c->dynamics->evaluate(c->dynamics, motion->q, motion->dq, c->terms.mass, c->terms.bias);
}

bool sky_controller_limit(const sky_controller *c, double *u) {
    bool clipped = false;
    for (size_t i = 0; i < c->controls; i++) {
        if (c->passive[i]) u[i] = 0;
        else if (u[i] > c->upper[i]) u[i] = c->upper[i], clipped = true;
        else if (u[i] < c->lower[i]) u[i] = c->lower[i], clipped = true;
    }
    return clipped;
}

void sky_controller_applied(sky_controller *controller, const double *u) {
    sky_command *command = sky_controller_command(controller, 0);
    sky_copy(controller->controls, u, command->u);
    if (!controller->delay_compensation) return;
    const size_t n = controller->joints;
    sky_terms terms;
    memcpy(terms.mass, controller->terms.mass, n * n * sizeof *terms.mass);
    for (size_t i = 0; i < n; i++) terms.bias[i] = controller->terms.bias[i] - controller->mu[i];
    accelerate(n, &terms, u, command->ddq);
    if (!sky_all_finite(n, command->ddq)) memset(command->ddq, 0, sizeof command->ddq);
}

static bool act(sky_controller *c, double *u) {
    const sky_law_type *law = sky_law_type_of(c->law);
    double excess[SKY_MAX_STATES];
    if (!law->torque(c->law, &c->input, u) || !sky_all_finite(c->controls, u)) return false;
    sky_copy(c->controls, u, excess);
    c->saturated = sky_controller_limit(c, u);
    for (size_t i = 0; i < c->controls; i++) excess[i] -= u[i];
    if (law->advance) law->advance(c->law, &c->input, u, excess);
    return true;
}

static bool fits(const sky_controller *c, const sky_learner *learner) {
    const sky_learner_options *options = sky_learner_get_options(learner);
    const size_t groups = (size_t)__builtin_popcount(c->inputs);
    return options->outputs == c->joints && options->inputs == groups * c->joints;
}

bool sky_controller_step(sky_controller *controller, sky_learner *learner, const double *q,
                         const double *dq, const sky_target *target, double *u) {
    sky_controller *c = controller;
    check_continuity(c, q, dq);
    sky_component *const own = c->estimator;
    sky_gp lent = {{.type = &sky_gp_estimator.component, .controller = c}, .learner = learner};
    const bool suited = !learner || fits(c, learner);
    if (learner && suited) c->estimator = &lent.base;
    c->input.t = sky_controller_time(c, c->history.ticks);
    if (target) c->input.target = *target;

    measure(c, q, dq);
    if (c->sampled) {
        const sky_command *then = sky_controller_command(c, c->delay);
        sky_controller_learn(c, &c->sample);
        sky_controller_calibrate(c, then, then->mu, c->sample.y);
    }
    if (c->delay_compensation) compensate_delay(c);
    aim(c);
    c->acting = !c->linearising;
    sky_controller_predict(c, &c->motion, c->mu, c->sigma);
    c->acting = false;
    const bool done = suited && act(c, u);

    if (!done) memset(u, 0, c->controls * sizeof *u);
    c->history.newest = c->history.newest == c->delay ? 0 : c->history.newest + 1;
    c->history.ticks++;
    sky_command *now = sky_controller_command(c, 0);
    for (size_t i = 0; i < c->unknowns; i++)
        now->mu[i] = done ? c->mu[i] : 0, now->band[i] = c->history.bands[i].width;
    sky_controller_applied(c, u);
    c->estimator = own;
    return done;
}
