/* Creating laws and estimators, and changing their settings. */
#include "controllers/catalogue.h"
#include "controllers/controller.h"
#include "core/error.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define ADDRESS_OF(type, name) &(type),
const sky_law_type *const sky_laws[] = {SKY_LAWS(ADDRESS_OF)};
const sky_estimator_type *const sky_estimators[] = {SKY_ESTIMATORS(ADDRESS_OF)};
const char *const sky_law_names[] = {SKY_LAWS(SKY_NAME_OF) NULL};
const char *const sky_estimator_names[] = {SKY_ESTIMATORS(SKY_NAME_OF) NULL};

const sky_setting *sky_setting_find(const sky_setting *settings, const char *name) {
    for (; settings && settings->name; settings++)
        if (strcmp(settings->name, name) == 0) return settings;
    return NULL;
}

size_t sky_setting_size(const sky_controller *controller, const sky_setting *setting) {
    if (setting->shape == SKY_SCALAR_SHAPE) return 1;
    return setting->shape == SKY_STATE_MATRIX ? controller->states : controller->unknowns;
}

size_t sky_setting_count(const sky_controller *controller, const sky_setting *setting) {
    const size_t size = sky_setting_size(controller, setting);
    return sky_is_matrix(setting) ? size * size : size;
}

bool sky_is_automatic(const sky_component *component, const char *name) {
    const sky_setting *settings = component->type->settings;
    return component->automatic >> (sky_setting_find(settings, name) - settings) & 1;
}

/* One number stands for all joints, and a list for a matrix's diagonal. */
static void store(sky_component *component, const sky_setting *setting, sky_value value) {
    const unsigned bit = 1U << (setting - component->type->settings);
    component->automatic = value.count ? component->automatic & ~bit : component->automatic | bit;
    const size_t size = sky_setting_size(component->controller, setting);
    const size_t count = sky_setting_count(component->controller, setting);
    const size_t stride = sky_is_matrix(setting) ? size + 1 : 1;
    double *numbers = sky_setting_numbers(component, setting);
    for (size_t i = 0; value.count && i < count; i++) {
        if (value.count == count) numbers[i] = value.numbers[i];
        else numbers[i] = i % stride ? 0 : value.numbers[value.count == 1 ? 0 : i / stride];
    }
}

static void store_defaults(sky_component *component) {
    for (const sky_setting *s = component->type->settings; s && s->name; s++)
        store(component, s, (sky_value){s->name, isnan(s->fallback) ? 0U : 1U, &s->fallback});
}

static bool check(const sky_component *component, const sky_setting *setting, sky_value value,
                  sky_error *error) {
    const char *name = setting->name;
    const size_t size = sky_setting_size(component->controller, setting);
    if (value.count == 0)
        return setting->automatic || sky_refuse_setting(error, name, "%s cannot be auto", name);
    if (!value.numbers || (value.count != 1 && value.count != size &&
                           !(sky_is_matrix(setting) && value.count == size * size)))
        return sky_refuse_setting(error, name, "%s must be one number or %zu%s", name, size,
                                  sky_is_matrix(setting) ? ", or a square matrix" : "");
    for (size_t i = 0; i < value.count; i++) {
        const double number = value.numbers[i];
        if (!isfinite(number) && !(setting->optional && number == INFINITY))
            return sky_refuse_setting(error, name, "%s must be finite", name);
        if (setting->sign == SKY_POSITIVE && number <= 0)
            return sky_refuse_setting(error, name, "%s must be above 0", name);
        if (setting->sign == SKY_NOT_NEGATIVE && number < 0)
            return sky_refuse_setting(error, name, "%s must not be negative", name);
    }
    return true;
}

/* A component's block holds its struct twice: the second is what `undo` returns to. */
static char *backup_of(sky_component *component) {
    return (char *)component + component->type->size;
}

void sky_component_undo(sky_component *component) {
    memcpy(component, backup_of(component), component->type->size);
}

bool sky_component_set(sky_component *component, const sky_value *values, size_t count, bool afresh,
                       sky_error *error) {
    const sky_component_type *type = component->type;
    memcpy(backup_of(component), component, type->size);
    if (afresh) store_defaults(component);
    bool valid = true, changed = afresh;
    for (size_t i = 0; valid && i < count; i++) {
        const sky_setting *setting = sky_setting_find(type->settings, values[i].name);
        if (!setting) continue;
        valid = changed = check(component, setting, values[i], error);
        if (valid) store(component, setting, values[i]);
    }
    if (valid && (!changed || !type->configure || type->configure(component, error))) return true;
    sky_component_undo(component);
    return false;
}

void sky_component_reset(sky_component *component) {
    for (size_t i = 0; i < component->states; i++) component->state[i] = 0;
    if (component->type->reset) component->type->reset(component);
}

sky_component *sky_component_create(const sky_component_type *type, sky_controller *controller,
                                    sky_error *error) {
    sky_component *component = calloc(2, type->size);
    if (!component) return (void)sky_out_of_memory(error), NULL;
    *component = (sky_component){.type = type, .controller = controller};
    store_defaults(component);
    if (!type->create || type->create(component, error)) return component;
    sky_component_destroy(component);
    return NULL;
}

void sky_component_destroy(sky_component *component) {
    if (component && component->type->destroy) component->type->destroy(component);
    free(component);
}
