#include "viz/live/ui/sliders.h"

#include "io/number.h"
#include "sim/scenario/draws.h"

#include <math.h>
#include <string.h>

/* ---- The list ---- */

static size_t index_of(const viz_slider *slider, size_t joint) {
    return slider->size == 1 ? 0 : slider->matrix ? joint * (slider->size + 1) : joint;
}

/* Widen the range to reach `room` times past a value: by whole decades, on a log scale. */
static void make_room(viz_slider *slider, double value, double room) {
    if (!(fabs(value) > 1e-100 && fabs(value) < 1e100)) return;
    if (slider->min > 0 && value > 0) {
        slider->min = fmin(slider->min, pow(10, floor(log10(value / room) + 1e-9)));
        slider->max = fmax(slider->max, pow(10, ceil(log10(value * room) - 1e-9)));
    } else if (value < slider->min) slider->min = value * room;
    else if (value > slider->max) slider->max = value * room;
}

static void add(viz_sliders *sliders, viz_slider slider, bool afresh) {
    const viz_slider *old = &sliders->items[sliders->count];
    const bool known = !afresh && strcmp(old->key.text, slider.key.text) == 0;
    if (known) slider.min = old->min, slider.max = old->max;
    for (size_t joint = 0; joint < slider.size; joint++)
        make_room(&slider, slider.values[index_of(&slider, joint)],
                  known || slider.min <= 0 || slider.event ? 1 : 5);
    sliders->items[sliders->count++] = slider;
}

/* A law written as expressions has gains that it may never read. */
static bool is_unused(const sky_scenario *scenario, const sky_current_setting *now) {
    const sky_strings *law = &scenario->controller.law;
    for (size_t i = 0; i < law->count; i++)
        if (strstr(law->items[i].text, now->setting->name)) return false;
    return law->count && strcmp(now->section, "controller") == 0;
}

/* Each setting for which the law or the estimator declares a range. */
static void add_settings(viz_sliders *sliders, const viz_session *session, bool afresh) {
    sky_current_setting now;
    for (size_t i = 0; sky_controller_setting(sky_sim_controller(session->run.probe), i, &now);
         i++) {
        const sky_setting *setting = now.setting;
        if (setting->low == setting->high || setting->shape == SKY_STATE_MATRIX || now.size == 0 ||
            is_unused(session->run.scenario, &now))
            continue;
        const viz_slider slider = {.name = viz_format("%s", setting->name),
                                   .key = viz_format("%s.%s", now.section, setting->name),
                                   .event = setting->name,
                                   .help = setting->help,
                                   .values = now.numbers,
                                   .size = now.size,
                                   .min = setting->low,
                                   .max = setting->high,
                                   .group = strcmp(now.section, "learner") == 0 ? VIZ_LEARNER_GROUP
                                                                                : VIZ_LAW_GROUP,
                                   .matrix = sky_is_matrix(setting),
                                   .to_zero = setting->low > 0 && setting->sign == SKY_NOT_NEGATIVE,
                                   .to_off = setting->optional};
        add(sliders, slider, afresh);
    }
}

static void add_parameters(viz_sliders *sliders, const viz_session *session, bool afresh) {
    const sky_parameters *parameters = &session->run.scenario->parameters;
    const sky_drawn drawn = sky_sim_drawn(session->run.probe);
    sky_draws draws = {0};
    if (!sky_draws_init(&draws, session->run.scenario, NULL) ||
        !sky_draws_begin(&draws, session->run.scenario, session->host->seed, session->trial, NULL))
        return;
    for (size_t i = 0; i < parameters->count; i++) {
        const sky_parameter *parameter = &parameters->items[i];
        const double value = sliders->parameters[i] = draws.values[i];
        const double reach = value < 0 ? -2 * value : 1;
        viz_slider slider = {.name = viz_format("%s", parameter->name),
                             .key = viz_format("parameters.%s", parameter->name),
                             .help = parameter->value.text,

                             .values = &sliders->parameters[i],
                             .size = 1,
                             .min = value > 0 ? value : -reach,
                             .max = value > 0 ? value : reach,
                             .group = VIZ_PARAMETER_GROUP};
        for (size_t k = 0; k < drawn.count; k++)
            slider.drawn |= strcmp(drawn.names[k], parameter->name) == 0;
        add(sliders, slider, afresh);
    }
}

/* A push that would accelerate each joint alone by about 5 rad/s². */
static void choose_forces(viz_sliders *sliders, sky_sim *probe) {
    const size_t n = sky_sim_layout(probe)->joints;
    double bias[SKY_MAX_JOINTS], mass[SKY_MAX_SQUARE];
    if (n) sky_sim_model_terms(probe, mass, bias);
    for (size_t joint = 0; joint < sky_sim_layout(probe)->unknowns; joint++) {
        const double inertia = n ? mass[joint * (n + 1)] : 1;
        sliders->forces[joint] = inertia > 0 && isfinite(inertia) ? viz_rounded(5 * inertia, 1) : 5;
    }
}

void viz_sliders_list(viz_sliders *sliders, const viz_session *session, bool afresh) {
    const size_t n = viz_session_layout(session)->unknowns;
    sliders->count = 0;
    if (sliders->joint >= n) sliders->joint = 0;
    if (afresh) choose_forces(sliders, session->run.probe);
    add_settings(sliders, session, afresh);
    const viz_slider noise = {.name = {"noise"},
                              .key = {"observation.noise"},
                              .event = "noise",
                              .help = "added to what the learner is shown",
                              .values = session->status.tuning.noise,
                              .size = n,
                              .min = 1e-4,
                              .max = 1,
                              .group = VIZ_LEARNER_GROUP,
                              .to_zero = true};
    const viz_slider push = {.name = {"push"},
                             .help = "how hard a push of 0.2 s is",
                             .values = sliders->forces,
                             .size = n,
                             .min = 0.1,
                             .max = 1000,
                             .group = VIZ_PUSH_GROUP};
    add(sliders, noise, afresh);
    add(sliders, push, afresh);
    add_parameters(sliders, session, afresh);
}

size_t viz_slider_find(const viz_sliders *sliders, const char *name) {
    size_t index = 0;
    while (index < sliders->count && strcmp(sliders->items[index].name.text, name) != 0) index++;
    return index;
}

/* ---- Reading ---- */

static bool sets(const viz_sliders *sliders, const viz_slider *slider, size_t joint) {
    return joint == sliders->joint || slider->size == 1 ||
           (sliders->all_joints && slider->group != VIZ_PUSH_GROUP);
}

double viz_slider_value(const viz_sliders *sliders, size_t index) {
    const viz_slider *slider = &sliders->items[index];
    return slider->values[index_of(slider, sliders->joint)];
}

bool viz_slider_is_mixed(const viz_sliders *sliders, size_t index) {
    const viz_slider *slider = &sliders->items[index];
    for (size_t joint = 0; joint < slider->size; joint++)
        if (sets(sliders, slider, joint) &&
            slider->values[index_of(slider, joint)] != viz_slider_value(sliders, index))
            return true;
    return false;
}

viz_label viz_slider_text(double value) {
    return isinf(value) ? viz_format("off") : viz_number(value, 4);
}

static double place_of(const viz_slider *slider, double value) {
    const double min = slider->min, max = slider->max;
    return viz_clamp(min > 0 ? log(value / min) / log(max / min) : (value - min) / (max - min), 0,
                     1);
}

static double value_at(const viz_slider *slider, double place) {
    const double min = slider->min, max = slider->max, share = viz_clamp(place, 0, 1);
    if (slider->to_zero && place <= 0) return 0;
    if (slider->to_off && place >= 1) return INFINITY;
    if (min > 0) return viz_rounded(min * pow(max / min, share), 3);
    const double notch = pow(10, floor(log10((max - min) / 100)));
    return viz_rounded(notch * round((min + share * (max - min)) / notch), 6);
}

double viz_slider_place(const viz_sliders *sliders, size_t index) {
    return place_of(&sliders->items[index], viz_slider_value(sliders, index));
}

double viz_slider_notch(const viz_sliders *sliders, size_t index) {
    const viz_slider *slider = &sliders->items[index];
    return slider->min > 0 ? log(1.1) / log(slider->max / slider->min) : 0.01;
}

/* ---- Changing ---- */

static size_t count_of(const viz_slider *slider) {
    return slider->matrix ? slider->size * slider->size : slider->size;
}

void viz_slider_grab(viz_sliders *sliders, size_t index) {
    const viz_slider *slider = &sliders->items[index];
    memcpy(sliders->grabbed, slider->values, count_of(slider) * sizeof *slider->values);
    sliders->held = index;
    sliders->changed = false;
}

/* What the scenario had for the slider when it was grabbed. A parameter's help is its expression.
 */
static viz_yaml written_before(const viz_sliders *sliders, const viz_session *session) {
    const viz_slider *slider = &sliders->items[sliders->held];
    viz_yaml before = viz_write_values(sliders->grabbed, slider->size, slider->matrix);
    if (!slider->event) snprintf(before.text, sizeof before.text, "'%s'", slider->help);
    sky_current_setting now;
    for (size_t i = 0; sky_controller_setting(sky_sim_controller(session->run.probe), i, &now); i++)
        if (now.automatic && now.numbers == slider->values) stpcpy(before.text, "auto");
    return before;
}

static bool submit(viz_sliders *sliders, const char *value, const char *shown, viz_session *session,
                   sky_error *error) {
    const viz_slider *slider = &sliders->items[sliders->held];
    const viz_label which = sliders->all_joints || slider->size == 1
                                ? (viz_label){""}
                                : viz_format("[%zu]", sliders->joint + 1);
    const viz_label label = viz_format("%s%s = %s", slider->name.text, which.text, shown);
    const viz_yaml before = written_before(sliders, session);
    const viz_change wanted = {slider->key.text, slider->event, value, label.text,
                               sliders->changed ? NULL : before.text};
    if (!viz_session_change(session, wanted, error)) return false;
    sliders->changed = true;
    return true;
}

static bool change(viz_sliders *sliders, const double *values, viz_session *session,
                   sky_error *error) {
    const viz_slider *slider = &sliders->items[sliders->held];
    return submit(sliders, viz_write_values(values, slider->size, slider->matrix).text,
                  viz_slider_text(values[index_of(slider, sliders->joint)]).text, session, error);
}

static bool set(viz_sliders *sliders, const double *values, viz_session *session,
                sky_error *error) {
    viz_slider *slider = &sliders->items[sliders->held];
    const size_t bytes = count_of(slider) * sizeof *values;
    if (memcmp(values, slider->values, bytes) == 0) return true;
    if (!slider->event) memcpy((double *)slider->values, values, bytes); /* they are ours */
    else if (!change(sliders, values, session, error)) return false;
    make_room(slider, values[index_of(slider, sliders->joint)], 1);
    return true;
}

bool viz_slider_move(viz_sliders *sliders, double place, viz_session *session, sky_error *error) {
    const viz_slider *slider = &sliders->items[sliders->held];
    const double from = sliders->grabbed[index_of(slider, sliders->joint)];
    const double to = fabs(place - place_of(slider, from)) < 1e-9 ? from : value_at(slider, place);
    const bool scales = sliders->all_joints && slider->event && to != from && isnormal(to / from);
    double values[SKY_MAX_SQUARE];
    for (size_t i = 0; i < count_of(slider); i++)
        values[i] = scales ? viz_rounded(sliders->grabbed[i] * to / from, 4) : sliders->grabbed[i];
    for (size_t joint = 0; joint < slider->size; joint++)
        if (sets(sliders, slider, joint) && sliders->grabbed[index_of(slider, joint)] == from)
            values[index_of(slider, joint)] = to;
    return set(sliders, values, session, error);
}

bool viz_slider_type(viz_sliders *sliders, const char *text, viz_session *session,
                     sky_error *error) {
    const viz_slider *slider = &sliders->items[sliders->held];
    if (slider->event && strcmp(text, "auto") == 0)
        return submit(sliders, text, text, session, error);
    double value = INFINITY;
    if (!(slider->to_off && strcmp(text, "off") == 0) && !sky_number_parse(text, &value))
        return sky_refuse(error, "'%s' is not a number; write one like 12.5 or 1e-3", text);
    double values[SKY_MAX_SQUARE];
    memcpy(values, sliders->grabbed, count_of(slider) * sizeof *values);
    for (size_t joint = 0; joint < slider->size; joint++)
        if (sets(sliders, slider, joint))
            values[index_of(slider, joint)] = slider->group == VIZ_PUSH_GROUP ? fabs(value) : value;
    return set(sliders, values, session, error) && viz_slider_release(sliders, session, error);
}

bool viz_slider_release(viz_sliders *sliders, viz_session *session, sky_error *error) {
    const viz_slider *slider = &sliders->items[sliders->held];
    if (slider->group != VIZ_PARAMETER_GROUP || *slider->values == sliders->grabbed[0]) return true;
    if (change(sliders, slider->values, session, error)) return true;
    *(double *)slider->values = sliders->grabbed[0];
    return false;
}

/* A general system is pushed through an input, of which it may have fewer than unknowns. */
bool viz_sliders_push(const viz_sliders *sliders, double direction, viz_session *session,
                      sky_error *error) {
    const size_t controls = viz_session_layout(session)->controls;
    const double force = direction * sliders->forces[sliders->joint];
    double torques[SKY_MAX_STATES] = {0};
    torques[sliders->joint % controls] = force;
    viz_yaml written = viz_write_values(torques, controls, false);
    stpcpy(strchr(written.text, '\0'), ", for: 0.2");
    const viz_label label = viz_format("push %s", viz_number(force, 3).text);
    return viz_session_change(
        session, (viz_change){.event = "push", .value = written.text, .label = label.text}, error);
}
