/* Why a sampled loop is unstable, and which settings would make it stable. */
#include "controllers/matrix.h"
#include "sim/analysis/study.h"

#include <string.h>

enum { MOST_CHANGES = 2 * SKY_MAX_SETTINGS };

#define say(text, ...) sky_append(text, sizeof(sky_stability){0}.advice, __VA_ARGS__)

/* Settings to scale together: each by the factor to its own power. */
typedef struct remedy {
    size_t count;
    sky_current_setting settings[MOST_CHANGES];
    double powers[MOST_CHANGES];
} remedy;

static remedy alone(sky_current_setting setting) {
    remedy r = {.count = 1, .powers = {1}};
    r.settings[0] = setting;
    return r;
}

/* Halving a bandwidth halves kd, quarters kp and divides ki by eight. */
static double power_of(const char *name) {
    return strcmp(name, "kp") == 0 ? 2 : strcmp(name, "ki") == 0 ? 3 : 1;
}

static size_t count_of(const sky_current_setting *now) {
    return sky_is_matrix(now->setting) ? now->size * now->size : now->size;
}

static bool works(sky_study *study, const remedy *r, double factor) {
    sky_controller *controller = study->sim->controller;
    double *numbers = malloc((r->count + 1) * 4 * SKY_MAX_SQUARE * sizeof *numbers);
    sky_value values[MOST_CHANGES];
    for (size_t k = 0; numbers && k < r->count; k++) {
        const sky_current_setting *now = &r->settings[k];
        double *scaled = numbers + k * 4 * SKY_MAX_SQUARE;
        for (size_t i = 0; i < count_of(now); i++)
            scaled[i] = now->numbers[i] * pow(factor, r->powers[k]);
        values[k] = (sky_value){now->setting->name, count_of(now), scaled};
    }
    const bool taken = numbers && sky_controller_set(controller, values, r->count, NULL);
    free(numbers);
    if (!taken) return false;
    const bool stable = sky_study_passes(study);
    sky_component_undo(controller->law);
    if (controller->estimator) sky_component_undo(controller->estimator);
    return stable;
}

/* "kp = 25" for a gain that is one number, else "kp × 0.25". */
static void write_change(char *text, const sky_current_setting *now, double scale) {
    bool single = true;
    for (size_t i = 0; i < count_of(now); i++)
        single &= now->numbers[i] ==
                  (sky_is_matrix(now->setting) && i % (now->size + 1) ? 0 : now->numbers[0]);
    say(text, single ? "%s = %.4g" : "%s × %.4g", now->setting->name,
        single ? now->numbers[0] * scale : scale);
}

static void describe(char *text, const remedy *r, double factor, const char *cause) {
    for (size_t k = 0; k < r->count; k++)
        say(text, "%s%s.%s",
            k == 0             ? ""
            : k + 1 < r->count ? ", "
                               : " and ",
            r->settings[k].section, r->settings[k].setting->name);
    const bool raised = pow(factor, r->powers[0]) > 1;
    say(text, " %s too %s for %s; ", r->count > 1 ? "are" : "is", raised ? "small" : "high", cause);
    for (size_t k = 0; k < r->count; k++) {
        if (k) say(text, ", ");
        write_change(text, &r->settings[k], pow(factor, r->powers[k]));
    }
    say(text, " works");
}

/* A shorter delay that is stable: a power of two, or 0. SIZE_MAX if there is none. */
static size_t bearable_delay(sky_study *study) {
    sky_controller *controller = study->sim->controller;
    const size_t delay = controller->delay, newest = controller->history.newest;
    size_t found = SIZE_MAX;
    controller->delay = controller->history.newest = 0;
    while (controller->delay < delay && sky_study_passes(study)) {
        found = controller->delay;
        controller->delay = found ? 2 * found : 1;
    }
    controller->delay = delay;
    controller->history.newest = newest;
    return found;
}

/* Each setting that `tune` would search, alone; all of the law's; all of the estimator's; all. */
static size_t list_remedies(const sky_sim *sim, remedy *remedies) {
    remedy groups[3] = {0};
    size_t count = 0;
    sky_current_setting now;
    for (size_t i = 0; sky_controller_setting(sim->controller, i, &now); i++) {
        const bool of_law = strcmp(now.section, "controller") == 0;
        if (!now.setting->tuned) continue;
        remedies[count++] = alone(now);
        for (remedy *g = groups; g < groups + 3; g++) {
            if (g == &groups[of_law]) continue;
            g->settings[g->count] = now;
            g->powers[g->count++] = power_of(now.setting->name);
        }
    }
    for (size_t k = 0; k < 3; k++)
        if (groups[k].count > 1 && (k < 2 || (groups[0].count && groups[1].count)))
            remedies[count++] = groups[k];
    return count;
}

/* The robust term's damping goes as 1 / (ε M²), so a light joint needs a far larger ε. */
static bool raise_epsilon(sky_study *study, char *text) {
    sky_current_setting now;
    for (size_t i = 0; sky_controller_setting(study->sim->controller, i, &now); i++) {
        const remedy r = alone(now);
        if (strcmp(now.setting->name, "epsilon") != 0 || !works(study, &r, 1e30)) continue;
        double factor = 10;
        while (!works(study, &r, factor)) factor *= 10;
        describe(text, &r, 10 * factor, "this inertia");
        say(text, ", as does off");
        return true;
    }
    return false;
}

static bool scale_gains(sky_study *study, const char *cause, char *text) {
    remedy remedies[MOST_CHANGES + 3];
    const size_t count = list_remedies(study->sim, remedies);
    bool found = false;
    for (int round = 0; round < 24 && !found; round++)
        for (size_t k = 0; k < count && !found; k++) {
            const double towards = round < 12 ? 0.5 : 2, factor = pow(towards, 1 + round % 12);
            found = works(study, &remedies[k], factor);
            if (!found) continue;
            /* The first value that works may barely do so. */
            const bool safer = works(study, &remedies[k], factor * towards);
            describe(text, &remedies[k], safer ? factor * towards : factor, cause);
        }
    return found;
}

static bool find_cure(sky_study *study, bool suits_model, char *text) {
    const bool slow = study->order > 100; /* too slow to try many gains */
    const size_t delay = suits_model && !slow ? SIZE_MAX : bearable_delay(study);
    const char *cause = suits_model ? "the true plant, though not for the controller's model"
                        : delay != SIZE_MAX ? "this sensors.delay"
                                            : "this step";
    if (!(slow && delay != SIZE_MAX) &&
        (raise_epsilon(study, text) || scale_gains(study, cause, text)))
        return true;
    if (delay != SIZE_MAX)
        say(text, "sensors.delay is too long for this law and plant; delay = %zu works", delay);
    return delay != SIZE_MAX;
}

void sky_study_advise(sky_study *study, char *text) {
    const bool has_model = study->on_model = study->sim->layout->joints > 0;
    const bool suits_model = has_model && sky_study_passes(study);
    study->on_model = false;
    bool found = find_cure(study, suits_model, text);
    /* A steep disturbance may keep some pose unstable whatever the gains. */
    study->on_model = !found && has_model && !suits_model;
    if (study->on_model) found = find_cure(study, false, text);
    if (study->on_model && found) say(text, " on the controller's model");
    study->on_model = false;
    if (!found) say(text, "the law does not suit the plant; check its signs and gains");
}
