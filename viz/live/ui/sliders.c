#include "viz/live/ui/sliders.h"

#include "io/number.h"
#include "sim/loop/draws.h"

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
                  known || slider.min <= 0 ? 1 : 5);
    sliders->items[sliders->count++] = slider;
}

static void add_settings(viz_sliders *sliders, const viz_session *session, bool afresh) {
    const sky_tuning *tuning = &session->status.tuning;
    const size_t n = viz_session_layout(session)->unknowns;
    if (!sky_sim_controller(session->run.probe)) return;
    add(sliders,
        (viz_slider){.name = {"kp"},
                     .key = {"controller.kp"},
                     .event = "kp",
                     .values = tuning->kp,
                     .size = n,
                     .min = 0.1,
                     .max = 1000,
                     .matrix = true},
        afresh);
    add(sliders,
        (viz_slider){.name = {"kd"},
                     .key = {"controller.kd"},
                     .event = "kd",
                     .values = tuning->kd,
                     .size = n,
                     .min = 0.1,
                     .max = 1000,
                     .matrix = true},
        afresh);
    add(sliders,
        (viz_slider){.name = {"epsilon"},
                     .key = {"controller.epsilon"},
                     .event = "epsilon",
                     .values = tuning->epsilon,
                     .size = n,
                     .min = 0.01,
                     .max = 100},
        afresh);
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
                             .word = parameter->value.text,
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
    double bias[SKY_MAX_JOINTS], mass[VIZ_MOST_VALUES];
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

static double place_of(const viz_slider *slider, double value) {
    const double min = slider->min, max = slider->max;
    return viz_clamp(min > 0 ? log(value / min) / log(max / min) : (value - min) / (max - min), 0,
                     1);
}

static double value_at(const viz_slider *slider, double place) {
    const double min = slider->min, max = slider->max, share = viz_clamp(place, 0, 1);
    if (slider->to_zero && place <= 0) return 0;
    if (min > 0) return viz_rounded(min * pow(max / min, share), 3);
    const double notch = pow(10, floor(log10((max - min) / 100)));
    return viz_rounded(notch * round((min + share * (max - min)) / notch), 6);
}

double viz_slider_place(const viz_sliders *sliders, size_t index) {
    return place_of(&sliders->items[index], viz_slider_value(sliders, index));
}

/* ---- Changing ---- */

typedef struct yaml {
    char text[28 * VIZ_MOST_VALUES];
} yaml;

/* The shortest way to write values [n], or [n][n] of a matrix: a number, a list or all rows. */
static yaml write_values(const double *values, size_t n, bool matrix) {
    bool full = false, equal = true;
    const size_t stride = matrix ? n + 1 : 1;
    for (size_t i = 0; i < (matrix ? n * n : n); i++) {
        if (i % stride) full = full || values[i] != 0;
        else equal = equal && values[i] == values[0];
    }
    const size_t count = full ? n * n : equal ? 1 : n;
    yaml written;
    char *end = stpcpy(written.text, full ? "[[" : count > 1 ? "[" : "");
    for (size_t i = 0; i < count; i++) {
        if (i) end = stpcpy(end, i % n ? ", " : "], [");
        end = stpcpy(end, sky_number_format(values[full ? i : i * stride]).text);
    }
    stpcpy(end, full ? "]]" : count > 1 ? "]" : "");
    return written;
}

static size_t count_of(const viz_slider *slider) {
    return slider->matrix ? slider->size * slider->size : slider->size;
}

void viz_slider_grab(viz_sliders *sliders, size_t index) {
    const viz_slider *slider = &sliders->items[index];
    memcpy(sliders->grabbed, slider->values, count_of(slider) * sizeof *slider->values);
    sliders->held = index;
    sliders->changed = false;
}

static bool change(viz_sliders *sliders, const double *values, viz_session *session,
                   sky_error *error) {
    const viz_slider *slider = &sliders->items[sliders->held];
    const viz_label which = sliders->all_joints || slider->size == 1
                                ? (viz_label){""}
                                : viz_format("[%zu]", sliders->joint + 1);
    const viz_label label =
        viz_format("%s%s = %s", slider->name.text, which.text,
                   viz_number(values[index_of(slider, sliders->joint)], 4).text);
    const yaml after = write_values(values, slider->size, slider->matrix);
    yaml before = write_values(sliders->grabbed, slider->size, slider->matrix);
    if (slider->word) snprintf(before.text, sizeof before.text, "'%s'", slider->word);
    const viz_change wanted = {slider->key.text, slider->event, after.text, label.text,
                               sliders->changed ? NULL : before.text};
    if (!viz_session_change(session, wanted, error)) return false;
    sliders->changed = true;
    return true;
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
    double values[VIZ_MOST_VALUES];
    for (size_t i = 0; i < count_of(slider); i++)
        values[i] = scales ? viz_rounded(sliders->grabbed[i] * to / from, 4) : sliders->grabbed[i];
    for (size_t joint = 0; joint < slider->size; joint++)
        if (sets(sliders, slider, joint) && sliders->grabbed[index_of(slider, joint)] == from)
            values[index_of(slider, joint)] = to;
    return set(sliders, values, session, error);
}

bool viz_slider_type(viz_sliders *sliders, double value, viz_session *session, sky_error *error) {
    const viz_slider *slider = &sliders->items[sliders->held];
    double values[VIZ_MOST_VALUES];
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
    yaml written = write_values(torques, controls, false);
    stpcpy(strchr(written.text, '\0'), ", for: 0.2");
    const viz_label label = viz_format("push %s", viz_number(force, 3).text);
    return viz_session_change(
        session, (viz_change){.event = "push", .value = written.text, .label = label.text}, error);
}
