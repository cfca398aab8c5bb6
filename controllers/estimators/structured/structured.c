#include "controllers/estimators/structured/structured.h"

#include "core/error.h"

#include <string.h>

/* A small plant has time for finer ripple, and only its states repeat often enough to teach the
 * coupling. */
enum { FEW_JOINTS = 3, BUMPS = 31 };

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
    PART("lag", "the same for each drive's lag", scales.lag),
    PART("repayment", "a factor on how much of a miss is paid back", scales.repayment),
    {0},
};

void sky_structured_forget(sky_structured *self) {
    self->samples = self->unbroken = 0;
    memset(self->records, 0, sizeof self->records);
    self->inertia = (sky_learned_inertia){.belief = 1};
    sky_bodies_clear(&self->bodies);
    sky_filter_clear(&self->filter, self->bodies.variances);
    for (size_t j = 0; j < self->filter.joints; j++) sky_curves_start(&self->curves[j], 0);
    sky_coupling_clear(&self->coupling);
}

static size_t plan_count(const sky_controller *controller) {
    return (controller->delay + 1) * controller->joints;
}

static void clear(sky_component *component, uint64_t seed) {
    sky_structured *self = (sky_structured *)component;
    (void)seed;
    sky_structured_forget(self);
    self->guard = (sky_guard){0};
    memset(self->plans, 0, plan_count(component->controller) * sizeof *self->plans);
}

/* The next sample will follow a gap. */
static void reset(sky_component *component) {
    ((sky_structured *)component)->tick = UINT64_MAX - 1;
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
        sky_filter_reserve_row(&self->filter, &self->aside[j], &self->arena);
        self->curves[j] = (sky_curves){.filter = &self->filter,
                                       .joint = j,
                                       .bumps = bumps,
                                       .continuous = controller->continuous[j],
                                       .step = controller->step};
    }
    sky_coupling_reserve(&self->coupling, &self->filter, self->curves, SKY_RIPPLE + bumps,
                         &self->arena);
    self->plans = sky_reserve(&self->arena, plan_count(controller), sizeof *self->plans);
    if (self->arena.failed) return sky_out_of_memory(error);
    sky_arena_prefault(&self->arena);
    clear(component, 0);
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
    const size_t n = self->filter.joints;
    sky_archive_bits(archive, &self->samples);
    sky_archive_bits(archive, &self->unbroken);
    sky_archive_bits(archive, &self->tick);
    sky_archive_numbers(archive, &self->inertia.belief, 1);
    sky_archive_numbers(archive, self->inertia.excess, n * n);
    sky_archive_numbers(archive, self->inertia.factor, n * n);
    sky_archive_numbers(archive, (double *)&self->guard, sizeof(sky_guard) / sizeof(double));
    sky_archive_numbers(archive, (double *)self->plans,
                        plan_count(component->controller) * sizeof(sky_plan) / sizeof(double));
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
}

const sky_estimator_type sky_structured_estimator = {
    .component = {.help = "a GP with the shape of a robot, which needs no kernel and no tuning",
                  .size = sizeof(sky_structured),
                  .settings = settings,
                  .create = create,
                  .reset = reset,
                  .archive = archive,
                  .destroy = destroy},
    .has_variance = true,
    .learn = sky_structured_learn,
    .predict = sky_structured_predict,
    .clear = clear,
    .usage = usage,
};
