/* Slotine and Li's adaptive law, with projection. On s = ė + Λe and q̇_r = q̇ − s, q̈_r = q̈_ref − Λė:
 *
 *     u = b − C s − μ + M (q̈_ref − Kp e − Kd ė) + Y(q, q̇, q̇_r, q̈_r) θ,      θ̇ = −Γ Yᵀ s
 *
 * θ is what the model's parameters are wrong by: each joint's friction, then the bodies' inertials,
 * or the named parameters, or failing both the diagonal of M.
 * Γ is `adaptation` over the largest loop gain that a parameter has shown, so one number suits any
 * robot and any units. It only falls, and soon stops. */
#include "controllers/laws/pd.h"
#include "core/error.h"

#include <stdlib.h>
#include <string.h>

enum { OFFSET, DRY, VISCOUS, DRIVE_TERMS }; /* θ starts with [DRIVE_TERMS][joints] */

typedef struct slotine_li {
    sky_pd pd;
    double adaptation, friction_share, projection, dry_speed;
    double slope[SKY_MAX_JOINTS];   /* Λ */
    double inertia[SKY_MAX_JOINTS]; /* that each joint feels with the others free */
    double s[SKY_MAX_JOINTS];
    size_t drive_count, model_count, count;
    bool has_regressor;
    sky_workspace *workspace;
    double *memory; /* θ [count], then the peak loop gains: [drive_count] and one for the model */
    double *next;   /* the same, after this tick */
    double *scale;  /* [count] what each parameter may plausibly be wrong by */
    double *regressor; /* Y [joints][count] */
    double *slopes;    /* [joints][model_count] */
} slotine_li;

static const sky_setting settings[] = {
    SKY_PD_SETTINGS,
    {"adaptation", "how fast the parameters move, in 1/s²; auto suits kd, the step and the delay",
     offsetof(slotine_li, adaptation), SKY_SCALAR_SHAPE, SKY_NOT_NEGATIVE, .fallback = NAN,
     .low = 1e-2, .high = 1e5, .tuned = true, .automatic = true},
    {"friction_share", "how fast each joint's friction and offset adapt, as a share of that",
     offsetof(slotine_li, friction_share), SKY_SCALAR_SHAPE, SKY_NOT_NEGATIVE, .fallback = 0.2,
     .low = 1e-3, .high = 100, .tuned = true},
    {"projection", "the most that a parameter of the model moves, as a multiple of its scale",
     offsetof(slotine_li, projection), SKY_SCALAR_SHAPE, SKY_NOT_NEGATIVE, .fallback = 10,
     .low = 0.1, .high = 100},
    {"dry_speed", "v in the dry friction tanh(q̇/v) that it adapts", offsetof(slotine_li, dry_speed),
     SKY_SCALAR_SHAPE, SKY_POSITIVE, .fallback = 0.05, .low = 1e-4, .high = 10, .tuned = true},
    {0},
};

static size_t memory_size(const slotine_li *law) { return law->count + law->drive_count + 1; }

static bool create(sky_component *self, sky_error *error) {
    slotine_li *law = (slotine_li *)self;
    const sky_controller *c = self->controller;
    if (c->robot) law->model_count = SKY_INERTIALS * sky_robot_describe(c->robot)->body_count;
    else if (c->sensitivity) law->model_count = c->sensitivity->count;
    law->has_regressor = law->model_count > 0;
    if (!law->has_regressor) law->model_count = c->joints;
    law->drive_count = DRIVE_TERMS * c->joints;
    law->count = law->drive_count + law->model_count;
    law->memory = calloc(2 * memory_size(law) + (1 + 2 * c->joints) * law->count, sizeof(double));
    if (!law->memory) return sky_out_of_memory(error);
    law->next = law->memory + memory_size(law);
    law->scale = law->next + memory_size(law);
    law->regressor = law->scale + law->count;
    law->slopes = law->regressor + c->joints * law->count;
    self->state = law->memory; /* the offsets; see `advance` */
    self->states = c->joints;
    return !c->robot || (law->workspace = sky_workspace_create(c->robot, error));
}

static void destroy(sky_component *self) {
    slotine_li *law = (slotine_li *)self;
    sky_workspace_destroy(law->workspace);
    free(law->memory);
}

static void reset(sky_component *self) {
    slotine_li *law = (slotine_li *)self;
    memset(law->memory, 0, memory_size(law) * sizeof(double));
}

static void archive(sky_component *self, sky_archive *file) {
    slotine_li *law = (slotine_li *)self;
    sky_archive_numbers(file, law->memory, memory_size(law));
}

/* A tenth of each body's mass, and on the last, which carries any load, a tenth of the robot's. */
static void scale_bodies(const sky_robot_description *robot, double *scale) {
    double mass = 0, moment = 0;
    for (const sky_body *body = robot->bodies; body < robot->bodies + robot->body_count; body++) {
        mass += body->inertial[SKY_MASS];
        moment += (body->inertial[SKY_IXX] + body->inertial[SKY_IYY] + body->inertial[SKY_IZZ]) / 2;
    }
    const double length = mass > 0 && moment > 0 ? sqrt(moment / mass) : 0;
    for (size_t b = 0; b < robot->body_count; b++)
        for (size_t k = 0; k < SKY_INERTIALS; k++)
            *scale++ = (b + 1 < robot->body_count ? robot->bodies[b].inertial[SKY_MASS] : mass) /
                       10 * pow(length, (k >= SKY_MX) + (k >= SKY_IXX));
}

static bool configure(sky_component *self, sky_error *error) {
    slotine_li *law = (slotine_li *)self;
    const sky_controller *c = self->controller;
    const size_t n = c->joints;
    if (!sky_pd_surface(&law->pd, law->slope, error)) return false;
    sky_terms terms;
    c->dynamics->evaluate(c->dynamics, c->poses[0], (double[SKY_MAX_JOINTS]){0}, terms.mass,
                          terms.bias);
    const bool solvable = sky_cholesky(n, terms.mass);
    /* Integral action on s: its gain times the loop's lag must stay well below the damping of s. */
    const double fastest =
        0.5 / (c->step * (double)(1 + (c->delay_compensation ? 1 : 4) * c->delay));
    double damping = fastest;
    for (size_t i = 0; i < n; i++) {
        double column[SKY_MAX_JOINTS] = {0};
        column[i] = 1;
        if (solvable) sky_cholesky_solve(n, terms.mass, column);
        law->inertia[i] = 1 / column[i];
        for (size_t k = i; k < law->drive_count; k += n) law->scale[k] = law->inertia[i];
        damping = fmin(damping, law->pd.kd[i * n + i] - law->slope[i]);
    }
    if (sky_is_automatic(self, "adaptation")) law->adaptation = damping * fastest;
    double *scale = law->scale + law->drive_count;
    if (c->robot) scale_bodies(sky_robot_describe(c->robot), scale);
    else if (!law->has_regressor) sky_copy(n, law->inertia, scale);
    else
        for (size_t k = 0; k < law->model_count; k++)
            scale[k] = c->sensitivity->believed[k] != 0 ? fabs(c->sensitivity->believed[k]) : 1;
    return true;
}

/* b is quadratic in q̇, so C(q, q̇) s is a quarter of b(q, q̇ + s) − b(q, q̇ − s). */
static void subtract_coriolis(const slotine_li *law, double *u) {
    const sky_controller *c = law->pd.base.controller;
    for (int side = -1; side <= 1; side += 2) {
        double dq[SKY_MAX_JOINTS];
        sky_terms terms;
        for (size_t i = 0; i < c->joints; i++) dq[i] = c->motion.dq[i] + side * law->s[i];
        c->dynamics->evaluate(c->dynamics, c->motion.q, dq, terms.mass, terms.bias);
        for (size_t i = 0; i < c->joints; i++) u[i] -= side * terms.bias[i] / 4;
    }
}

static void add_slopes(slotine_li *law, double weight) {
    for (size_t i = 0; i < law->pd.base.controller->joints; i++)
        for (size_t k = 0; k < law->model_count; k++)
            law->regressor[i * law->count + law->drive_count + k] +=
                weight * law->slopes[i * law->model_count + k];
}

/* Y at the state for which M and b were found. */
static void regress(slotine_li *law, const sky_law_input *input) {
    const sky_controller *c = law->pd.base.controller;
    const size_t n = c->joints;
    sky_motion motion = c->motion;
    double dq_r[SKY_MAX_JOINTS];
    memset(law->regressor, 0, n * law->count * sizeof(double));
    for (size_t i = 0; i < n; i++) {
        law->s[i] = input->de[i] + law->slope[i] * input->e[i];
        dq_r[i] = motion.dq[i] - law->s[i];
        motion.ddq[i] = input->target.ddq[i] - law->slope[i] * input->de[i];
        double *own = law->regressor + i * law->count + i;
        own[OFFSET * n] = 1;
        own[DRY * n] = tanh(dq_r[i] / law->dry_speed);
        own[VISCOUS * n] = dq_r[i];
        if (!law->has_regressor) own[law->drive_count] = motion.ddq[i];
    }
    if (c->robot) {
        sky_reference_regressor(law->workspace, motion.q, motion.dq, dq_r, motion.ddq, law->slopes);
        add_slopes(law, 1);
        return;
    }
    for (int side = -1; law->has_regressor && side <= 1; side++) { /* C s as above */
        for (size_t i = 0; i < n; i++) motion.dq[i] = c->motion.dq[i] + side * law->s[i];
        c->sensitivity->evaluate(c->sensitivity, &motion, law->slopes);
        add_slopes(law, side ? -side / 4.0 : 1);
    }
}

/* Raise the peak loop gains in `next`: Yᵀ M⁻¹ Y times the scale squared, summed over the model's
 * parameters. Their floors keep Γ finite at rest. False unless M is positive definite. */
static bool note_peaks(slotine_li *law, const sky_law_input *input) {
    const size_t n = input->joints;
    double *peaks = law->next + law->count, factor[SKY_MAX_SQUARE], gain = 0, lightest = INFINITY;
    sky_copy(n * n, input->mass, factor);
    if (!sky_cholesky(n, factor)) return false;
    sky_copy(law->drive_count + 1, law->memory + law->count, peaks);
    for (size_t i = 0; i < n; i++) {
        const double *row = law->regressor + i * law->count;
        for (size_t k = i; k < law->drive_count; k += n)
            peaks[k] = fmax(peaks[k], law->inertia[i] * fmax(1, row[k] * row[k]));
        double column[SKY_MAX_JOINTS] = {0};
        for (size_t k = law->drive_count; k < law->count; k++)
            for (size_t j = 0; j < n; j++)
                column[j] +=
                    law->regressor[j * law->count + k] * law->scale[k] * law->scale[k] * row[k];
        sky_cholesky_solve(n, factor, column);
        gain += column[i];
        lightest = fmin(lightest, law->inertia[i]);
    }
    peaks[law->drive_count] = fmax(peaks[law->drive_count], fmax(gain, lightest));
    return true;
}

/* θ in `next`. Friction has no bound; the model's parameters do. */
static void adapt(slotine_li *law) {
    const sky_controller *c = law->pd.base.controller;
    const double *peaks = law->next + law->count;
    for (size_t k = 0; k < law->count; k++) {
        double gradient = 0;
        for (size_t i = 0; i < c->joints; i++)
            gradient += law->regressor[i * law->count + k] * law->s[i];
        const bool friction = k < law->drive_count;
        const double gain =
            law->adaptation * law->scale[k] * law->scale[k] *
            (friction ? law->friction_share / peaks[k] : 1 / peaks[law->drive_count]);
        const double bound = friction ? INFINITY : law->projection * law->scale[k];
        law->next[k] = fmax(-bound, fmin(bound, law->memory[k] - c->step * gain * gradient));
    }
}

/* It uses this tick's step of θ at once, which spares the adaptation a tick of lag. */
static bool torque(sky_component *self, const sky_law_input *input, double *u) {
    slotine_li *law = (slotine_li *)self;
    const size_t n = input->joints;
    regress(law, input);
    if (!note_peaks(law, input)) return false;
    adapt(law);
    for (size_t i = 0; i < n; i++)
        u[i] = input->bias[i] + sky_dot_product(n, input->mass + i * n, input->ddq) - input->mu[i];
    subtract_coriolis(law, u);
    sky_add_product(n, law->count, 1, law->regressor, law->next, u);
    return true;
}

static void advance(sky_component *self, const sky_law_input *input, const double *u,
                    const double *excess) {
    (void)u;
    slotine_li *law = (slotine_li *)self;
    /* An error that a drive at its limit cannot mend says nothing about the parameters. */
    for (size_t i = 0; i < input->joints; i++)
        if (law->s[i] * excess[i] < 0) law->s[i] = 0;
    if (self->controller->saturated) adapt(law);
    if (!self->controller->linearising) {
        sky_copy(memory_size(law), law->next, law->memory);
        return;
    }
    /* At one pose Y is constant, and θ acts only as the torque Yθ. So the offsets can carry its
     * whole change, and the check has no directions of θ that nothing moves. */
    for (size_t k = 0; k < law->count; k++) law->next[k] -= law->memory[k];
    sky_add_product(input->joints, law->count, 1, law->regressor, law->next, self->state);
}

const sky_law_type sky_slotine_li_law = {
    .component = {.help = "Slotine and Li's adaptive law, with projection",
                  .size = sizeof(slotine_li),
                  .settings = settings,
                  .create = create,
                  .configure = configure,
                  .reset = reset,
                  .archive = archive,
                  .destroy = destroy},
    .accelerate = sky_pd_accelerate,
    .torque = torque,
    .advance = advance,
};
