#include "viz/live/ui/sliders.h"

#include "io/number.h"

#include <math.h>
#include <string.h>

enum { MOST_VALUES = SKY_MAX_JOINTS * SKY_MAX_JOINTS };

static size_t index_of(const viz_sliders *sliders, const viz_slider *slider, size_t joint) {
    return slider->matrix ? joint * (sliders->joints + 1) : joint;
}

static bool sets(const viz_sliders *sliders, const viz_slider *slider, size_t joint) {
    return joint == sliders->joint || (sliders->all_joints && slider->group != VIZ_PUSH_GROUP);
}

/* Widen the range, by whole decades, to reach `room` times past a value. */
static void make_room(viz_slider *slider, double value, double room) {
    if (!(value > 1e-100 && value < 1e100)) return;
    slider->min = fmin(slider->min, pow(10, floor(log10(value / room) + 1e-9)));
    slider->max = fmax(slider->max, pow(10, ceil(log10(value * room) - 1e-9)));
}

static void add(viz_sliders *sliders, viz_slider slider) {
    for (size_t joint = 0; joint < sliders->joints; joint++)
        make_room(&slider, slider.values[index_of(sliders, &slider, joint)], 5);
    sliders->items[sliders->count++] = slider;
}

/* A push that would accelerate each joint alone by about 5 rad/s². */
static void choose_forces(viz_sliders *sliders, sky_sim *probe) {
    const size_t n = sky_sim_layout(probe)->joints;
    double bias[SKY_MAX_JOINTS], mass[MOST_VALUES];
    if (n) sky_sim_model_terms(probe, mass, bias);
    for (size_t joint = 0; joint < sliders->joints; joint++) {
        const double inertia = n ? mass[joint * (n + 1)] : 1;
        sliders->forces[joint] = inertia > 0 && isfinite(inertia) ? viz_rounded(5 * inertia, 1) : 5;
    }
}

void viz_sliders_reset(viz_sliders *sliders, const viz_session *session) {
    const sky_tuning *tuning = &session->status.tuning;
    sliders->count = 0;
    sliders->joints = viz_session_layout(session)->unknowns;
    if (sliders->joint >= sliders->joints) sliders->joint = 0;
    choose_forces(sliders, session->run.probe);
    const viz_slider all[] = {
        {"kp", "controller.kp", "kp", tuning->kp, 0.1, 1000, VIZ_LAW_GROUP, true, false},
        {"kd", "controller.kd", "kd", tuning->kd, 0.1, 1000, VIZ_LAW_GROUP, true, false},
        {"ε", "controller.epsilon", "epsilon", tuning->epsilon, 0.01, 100, VIZ_LAW_GROUP, false,
         false},
        {"noise", "observation.noise", "noise", tuning->noise, 1e-4, 1, VIZ_LEARNER_GROUP, false,
         true},
        {"push", NULL, NULL, sliders->forces, 0.1, 1000, VIZ_PUSH_GROUP, false, false}};
    for (size_t i = 0; i < SKY_COUNT(all); i++)
        if (all[i].group != VIZ_LAW_GROUP || sky_sim_controller(session->run.probe))
            add(sliders, all[i]);
}

size_t viz_slider_find(const viz_sliders *sliders, const char *name) {
    size_t index = 0;
    while (index < sliders->count && strcmp(sliders->items[index].name, name) != 0) index++;
    return index;
}

double viz_slider_value(const viz_sliders *sliders, size_t index) {
    const viz_slider *slider = &sliders->items[index];
    return slider->values[index_of(sliders, slider, sliders->joint)];
}

bool viz_slider_is_mixed(const viz_sliders *sliders, size_t index) {
    const viz_slider *slider = &sliders->items[index];
    for (size_t joint = 0; joint < sliders->joints; joint++)
        if (sets(sliders, slider, joint) &&
            slider->values[index_of(sliders, slider, joint)] != viz_slider_value(sliders, index))
            return true;
    return false;
}

double viz_slider_place(const viz_sliders *sliders, size_t index) {
    const viz_slider *slider = &sliders->items[index];
    const double value = viz_slider_value(sliders, index);
    return viz_clamp(log(value / slider->min) / log(slider->max / slider->min), 0, 1);
}

double viz_slider_value_at(const viz_sliders *sliders, size_t index, double place) {
    const viz_slider *slider = &sliders->items[index];
    if (slider->to_zero && place <= 0) return 0;
    return viz_rounded(slider->min * pow(slider->max / slider->min, viz_clamp(place, 0, 1)), 3);
}

typedef struct yaml {
    char text[28 * MOST_VALUES];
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

bool viz_slider_set(viz_sliders *sliders, size_t index, double value, viz_session *session,
                    sky_error *error) {
    viz_slider *slider = &sliders->items[index];
    if (value == viz_slider_value(sliders, index) && !viz_slider_is_mixed(sliders, index))
        return true;
    const size_t n = sliders->joints;
    double values[MOST_VALUES];
    memcpy(values, slider->values, (slider->matrix ? n * n : n) * sizeof *values);
    for (size_t joint = 0; joint < n; joint++)
        if (sets(sliders, slider, joint)) values[index_of(sliders, slider, joint)] = value;

    const viz_label which =
        sliders->all_joints ? (viz_label){""} : viz_format("[%zu]", sliders->joint + 1);
    const viz_label label =
        viz_format("%s%s = %s", slider->name, which.text, viz_number(value, 4).text);
    const yaml written = write_values(values, n, slider->matrix);
    const viz_change change = {slider->key, slider->event, written.text, label.text};
    if (slider->group == VIZ_PUSH_GROUP) sliders->forces[sliders->joint] = fabs(value);
    else if (!viz_session_change(session, change, error)) return false;
    make_room(slider, value, 1);
    return true;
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
    return viz_session_change(session, (viz_change){NULL, "push", written.text, label.text}, error);
}
