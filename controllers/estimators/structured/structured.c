#include "controllers/estimators/structured/structured.h"

#include "controllers/matrix.h"
#include "core/error.h"

#include <string.h>

/* A small plant has time for finer ripple, and only its states repeat often enough to teach the
 * coupling. */
enum { FEW_JOINTS = 3, BUMPS = 31 };

/* Near the reference's speed, within this share of the fastest, friction is cancelled at a speed
 * this share of the way to the reference's. */
static const double NEAR = 0.05;
static const double LEAN = 0.7;

#define PART(name, help, field)                                                                    \
    {                                                                                              \
        name, help, offsetof(sky_structured, field), SKY_SCALAR_SHAPE, SKY_NOT_NEGATIVE,           \
            .fallback = 1                                                                          \
    }

static const sky_setting settings[] = {
    PART("bodies", "a factor on the prior of masses and model parameters; 0 leaves them out",
         scales.bodies),
    PART("friction", "the same for each joint's curve over its speed", scales.friction),
    PART("ripple", "the same for each joint's curve over its position", scales.ripple),
    PART("coupling", "the same for the GP over all joints' states", scales.coupling),
    PART("repayment", "a factor on how much of a miss is paid back", blend.repayment),
    PART("observers", "a factor on the weight of the plain observers", blend.observers),
    {0},
};

/* ---- Setting up ---- */

void sky_structured_forget(sky_structured *self) {
    self->samples = 0;
    self->jump = self->astray = 0;
    memset(self->excess, 0, sizeof self->excess);
    memset(self->records, 0, sizeof self->records);
    sky_bodies_clear(&self->bodies);
    sky_filter_clear(&self->filter, self->bodies.variances);
    for (size_t j = 0; j < self->filter.joints; j++) sky_curves_start(&self->curves[j], 0);
    sky_coupling_clear(&self->coupling);
}

void sky_structured_clear(sky_component *component, uint64_t seed) {
    sky_structured *self = (sky_structured *)component;
    (void)seed;
    sky_structured_forget(self);
    sky_blend_clear(&self->blend);
}

static bool create(sky_component *component, sky_error *error) {
    sky_structured *self = (sky_structured *)component;
    const sky_controller *controller = component->controller;
    const size_t n = controller->joints;
    if (n == 0)
        return sky_refuse_setting(error, "type",
                                  "skygp-structured needs a plant with joints; for a general "
                                  "system, choose skygp-compact or observer");
    if (!sky_bodies_init(&self->bodies, controller, &self->arena, error)) return false;
    const size_t bumps = n <= FEW_JOINTS ? SKY_MAX_BUMPS : BUMPS;
    const size_t own = SKY_RIPPLE + bumps + (n <= FEW_JOINTS ? SKY_BASIS_POINTS : 0);
    sky_filter_reserve(&self->filter, n, own, self->bodies.count, self->bodies.changing,
                       &self->arena);
    for (size_t j = 0; j < n; j++) {
        sky_filter_reserve_row(&self->filter, &self->rows[j], &self->arena);
        self->curves[j] = (sky_curves){.filter = &self->filter,
                                       .joint = j,
                                       .bumps = bumps,
                                       .continuous = controller->continuous[j],
                                       .step = controller->step};
    }
    sky_coupling_reserve(&self->coupling, &self->filter, self->curves, SKY_RIPPLE + bumps,
                         &self->arena);
    sky_blend_reserve(&self->blend, controller, self->curves, &self->arena);
    if (self->arena.failed) return sky_out_of_memory(error);
    sky_arena_prefault(&self->arena);
    sky_structured_clear(component, 0);
    return true;
}

static void destroy(sky_component *component) {
    sky_structured *self = (sky_structured *)component;
    sky_bodies_free(&self->bodies);
    sky_arena_free(&self->arena);
}

static sky_learner_usage usage(const sky_component *component) {
    const sky_structured *self = (const sky_structured *)component;
    return (sky_learner_usage){.experts = self->coupling.count > 0,
                               .points = self->coupling.count,
                               .bytes = sizeof *self + (size_t)self->arena.bytes};
}

static void archive(sky_component *component, sky_archive *archive) {
    sky_structured *self = (sky_structured *)component;
    size_t shared = self->filter.shared;
    sky_archive_count(archive, &shared, 0, SKY_MAX_SHARED);
    if (!sky_archive_require(archive, shared == self->filter.shared,
                             "its learner was made for a model with other parameters"))
        return;
    sky_archive_bits(archive, &self->samples);
    sky_archive_numbers(archive, &self->jump, 1);
    sky_archive_numbers(archive, &self->astray, 1);
    sky_archive_numbers(archive, self->excess, self->filter.joints * self->filter.joints);
    for (size_t j = 0; j < self->filter.joints; j++) {
        sky_curves *curves = &self->curves[j];
        sky_archive_numbers(archive, (double *)&self->records[j],
                            sizeof(sky_joint_record) / sizeof(double));
        sky_archive_count(archive, &curves->first, 0, SKY_STEPS - 1);
        sky_archive_numbers(archive, (double *)&curves->extent,
                            sizeof(sky_extent) / sizeof(double));
    }
    sky_filter_archive(&self->filter, archive);
    sky_coupling_archive(&self->coupling, archive);
    sky_blend_archive(&self->blend, archive);
}

/* ---- Features ---- */

bool sky_structured_model(sky_structured *self, const sky_motion *motion) {
    const size_t n = self->filter.joints;
    sky_dynamics *model = self->base.controller->dynamics;
    model->evaluate(model, motion->q, motion->dq, self->terms.mass, self->terms.bias);
    sky_copy(n * n, self->terms.mass, self->factor);
    return sky_cholesky(n, self->factor);
}

void sky_structured_curves(sky_structured *self, const sky_motion *motion) {
    for (size_t j = 0; j < self->filter.joints; j++) {
        double *row = self->rows[j].own;
        memset(row, 0, self->filter.own * sizeof *row);
        row[SKY_LEVEL] = 1;
        sky_curves_friction(&self->curves[j], motion->dq[j], motion->ddq[j], self->scales.friction,
                            row);
        const double push = sky_structured_own_inertia(self, j) * motion->ddq[j];
        const double swing = sky_curves_swing(&self->curves[j], motion->dq[j], motion->ddq[j]);
        self->steepness[j] = push != 0 ? -self->scales.friction * swing / push : 0;
        sky_curves_ripple(&self->curves[j], motion->q[j], self->scales.ripple, row);
    }
    sky_coupling_features(&self->coupling, motion, self->scales.coupling, self->rows);
}

void sky_structured_inertia(sky_structured *self, const sky_motion *motion) {
    const size_t n = self->filter.joints;
    const double scale = self->scales.bodies;
    sky_bodies_features(&self->bodies, motion, scale, self->rows);
    for (size_t j = 0; j < n; j++) {
        double *row = self->rows[j].own;
        row[SKY_ROTOR] = scale * motion->ddq[j];
        row[SKY_INERTIA_GAIN] = scale * sky_dot_product(n, self->terms.mass + j * n, motion->ddq);
        /* Steep friction bends q̇ within a tick, which acts as more inertia: about (x/2) coth(x/2)
         * times as much, for a steepness x. */
        const double half = fmax(0, fmin(self->steepness[j] / 2, 10));
        const double more = half * half / (3 + 0.8 * half);
        row[SKY_STIFFENING] = -more * sky_structured_own_inertia(self, j) * motion->ddq[j];
        row[SKY_BIAS_GAIN] = scale * self->terms.bias[j];
    }
}

/* ---- Predicting ---- */

/* Bring the motion to the middle of the coming tick, where the controller has not done so.
 * Returns the ticks by which its state was late. */
static size_t look_ahead(const sky_structured *self, sky_motion *motion) {
    const sky_controller *controller = self->base.controller;
    const size_t late = controller->delay_compensation ? 0 : controller->delay;
    const double h = controller->step, half = controller->hold_compensation ? 0 : h / 2;
    for (size_t j = 0; j < controller->joints; j++) {
        double change = half * motion->ddq[j];
        for (size_t age = 1; age <= late; age++)
            change += h * sky_blend_recall(&self->blend, age)[j].ddq;
        motion->q[j] += (half + h * (double)late) * (motion->dq[j] + change / 2);
        motion->dq[j] += change;
    }
    return late;
}

/* Steep friction damps an error of speed. Cancelling all of it would undo that, and cancelling a
 * little too much would make the joint chatter. */
static void lean_to_reference(const sky_structured *self, size_t late, sky_motion *motion) {
    const sky_controller *controller = self->base.controller;
    if (!motion->ddq_ref) return;
    const double ahead = controller->step * (0.5 + (double)late);
    for (size_t j = 0; j < controller->joints; j++) {
        const double near = NEAR * self->curves[j].extent.fastest;
        if (!(near > 0)) continue;
        const double off =
            motion->dq[j] - controller->input.target.dq[j] - ahead * motion->ddq_ref[j];
        const double share = LEAN / (1 + (off / near) * (off / near));
        motion->dq[j] -= share * off;
        motion->ddq[j] -= share * (motion->ddq[j] - motion->ddq_ref[j]);
    }
}

/* Add what the drives will lag by, under about the torque that μ leads to. */
static void add_lag(const sky_structured *self, const sky_motion *motion, double *mu) {
    sky_controller *controller = self->base.controller;
    const size_t n = controller->joints;
    double u[SKY_MAX_STATES] = {0};
    for (size_t j = 0; j < n; j++)
        u[j] =
            sky_dot_product(n, self->terms.mass + j * n, motion->ddq) + self->terms.bias[j] - mu[j];
    sky_controller_limit(controller, u);
    for (size_t j = 0; j < n; j++) {
        const sky_lag_model drive =
            sky_lag_model_of(controller, self->filter.blocks[j].weights[SKY_LAG]);
        sky_lag lag = self->records[j].lag;
        for (size_t age = controller->delay; age-- > 0;)
            sky_lag_step(&lag, &drive, sky_controller_command(controller, age)->u[j]);
        mu[j] += sky_lag_step(&lag, &drive, u[j]);
    }
}

static void predict(sky_component *component, const sky_motion *asked, double *mu, double *sigma) {
    sky_structured *self = (sky_structured *)component;
    sky_motion motion = *asked;
    const size_t late = look_ahead(self, &motion);
    if (!sky_structured_model(self, &motion)) return;
    sky_motion leaning = motion;
    lean_to_reference(self, late, &leaning);
    sky_structured_curves(self, &leaning);
    sky_structured_inertia(self, &motion);
    double mean[SKY_MAX_JOINTS] = {0};
    for (size_t j = 0; j < self->filter.joints; j++) {
        sky_filter_row *row = &self->rows[j];
        row->own[SKY_SLOPE] = (double)component->controller->delay;
        sky_filter_project(&self->filter, j, row);
        mu[j] = mean[j] = sky_filter_mean(&self->filter, j, row);
    }
    add_lag(self, &motion, mu);
    sky_blend_predict(&self->blend, self->terms.mass, self->factor, asked->ddq, mean, mu);
    for (size_t j = 0; j < self->filter.joints; j++)
        sigma[j] = sqrt(self->rows[j].variance + (mu[j] - mean[j]) * (mu[j] - mean[j]));
}

const sky_estimator_type sky_structured_estimator = {
    .component = {.help = "a GP with the shape of a robot, which needs no kernel and no tuning",
                  .size = sizeof(sky_structured),
                  .settings = settings,
                  .create = create,
                  .archive = archive,
                  .destroy = destroy},
    .has_variance = true,
    .learn = sky_structured_learn,
    .predict = predict,
    .clear = sky_structured_clear,
    .usage = usage,
};
