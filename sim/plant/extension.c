/* A plant or a law that the user has written in C. */
#include "sim/plant/plant.h"

#include <stdlib.h>
#include <string.h>

static const sky_extension *find(const sky_scenario *scenario, const sky_string *name, bool plant,
                                 sky_error *error) {
    for (size_t i = 0; i < scenario->extension_count; i++) {
        const sky_extension *extension = scenario->extensions[i];
        if (strcmp(extension->name, name->text) == 0 &&
            (plant ? extension->create_plant != NULL : extension->create_law != NULL))
            return extension;
    }
    sky_refuse_at(error, &name->origin,
                  "this program has no %s '%s'; a C program offers one with sky_scenario_extend",
                  plant ? "plant" : "law", name->text);
    return NULL;
}

sky_law *sky_extension_law_create(const sky_scenario *scenario, size_t joints, sky_error *error) {
    const sky_extension *extension = find(scenario, &scenario->controller.extension, false, error);
    if (!extension) return NULL;
    sky_fail(error, "the extension '%s' could not create its law", extension->name);
    return extension->create_law(extension, joints, error);
}

/* The user's plant as a mechanism. */
typedef struct wrapper {
    sky_mechanism mechanism;
    sky_plant *inner;
} wrapper;

static void evaluate(sky_dynamics *model, const double *q, const double *dq, double *mass,
                     double *bias) {
    sky_dynamics *inner = &((wrapper *)model)->inner->model;
    inner->evaluate(inner, q, dq, mass, bias);
}

static void truth(sky_plant *plant, double t, const double *q, const double *dq, double *mass,
                  double *bias, double *disturbance) {
    const wrapper *self = (wrapper *)plant;
    self->inner->truth(self->inner, t, q, dq, mass, bias, disturbance);
}

static bool begin(sky_plant *plant, const sky_draw *draw, sky_error *error) {
    const wrapper *self = (wrapper *)plant;
    return !self->inner->begin || self->inner->begin(self->inner, draw, error);
}

static void destroy(sky_plant *plant) {
    wrapper *self = (wrapper *)plant;
    if (self->inner && self->inner->destroy) self->inner->destroy(self->inner);
    free(self);
}

static bool wrap(wrapper *self, const sky_scenario *scenario, sky_error *error) {
    const sky_plant_settings *settings = &scenario->plant;
    const size_t n = self->inner->joints;
    if (n < 1 || n > SKY_MAX_JOINTS || !self->inner->truth || !self->inner->model.evaluate)
        return sky_refuse_at(error, &settings->extension.origin,
                             "the plant needs `truth`, `model` and from 1 to %d joints",
                             SKY_MAX_JOINTS);
    return sky_mechanism_set_joints(&self->mechanism, settings, n, error);
}

sky_mechanism *sky_extension_plant_create(const sky_scenario *scenario, sky_error *error) {
    const sky_extension *extension = find(scenario, &scenario->plant.extension, true, error);
    if (!extension) return NULL;
    wrapper *self = sky_allocate(1, sizeof *self, error);
    if (!self) return NULL;
    self->mechanism.plant =
        (sky_plant){.model = {evaluate}, .truth = truth, .begin = begin, .destroy = destroy};
    sky_fail(error, "the extension '%s' could not create its plant", extension->name);
    self->inner = extension->create_plant(extension, error);
    if (self->inner && wrap(self, scenario, error)) return &self->mechanism;
    destroy(&self->mechanism.plant);
    return NULL;
}
