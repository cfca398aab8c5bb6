/* The numbers behind the sliders, for all joints or the selected one. Of a gain that is a full
 * matrix they set the diagonal. */
#include "io/number.h"
#include "viz/live/ui/state.h"

#include <math.h>
#include <string.h>

const char *const viz_dial_names[VIZ_DIAL_COUNT] = {"kp", "kd", "ε", "noise", "push"};

static const viz_range usual_ranges[VIZ_DIAL_COUNT] = {
    {0.1, 1000}, {0.1, 1000}, {0.01, 100}, {1e-4, 1}, {0.1, 1000}};

static bool is_matrix(viz_dial dial) { return dial == VIZ_KP || dial == VIZ_KD; }

static const double *values_of(const viz_app *app, viz_dial dial) {
    const sky_tuning *tuning = &app->session->status.tuning;
    const double *const values[] = {tuning->kp, tuning->kd, tuning->epsilon, tuning->noise,
                                    app->forces};
    return values[dial];
}

/* From one joint's value to the next. */
static size_t stride_of(const viz_app *app, viz_dial dial) {
    return is_matrix(dial) ? viz_layout(app)->joints + 1 : 1;
}

static bool sets(const viz_app *app, viz_dial dial, size_t joint) {
    return joint == app->joint || (app->all_joints && dial != VIZ_FORCE);
}

double viz_dial_value(const viz_app *app, viz_dial dial) {
    return values_of(app, dial)[app->joint * stride_of(app, dial)];
}

bool viz_dial_is_mixed(const viz_app *app, viz_dial dial) {
    for (size_t joint = 0; joint < viz_layout(app)->unknowns; joint++)
        if (sets(app, dial, joint) &&
            values_of(app, dial)[joint * stride_of(app, dial)] != viz_dial_value(app, dial))
            return true;
    return false;
}

static double rounded(double value, int digits) {
    sky_number_parse(viz_format("%.*e", digits - 1, value).text, &value);
    return value;
}

/* Widen a range, by whole decades, to reach `room` times past a value. */
static void make_room(viz_range *range, double value, double room) {
    if (!(value > 1e-100 && value < 1e100)) return;
    range->min = fmin(range->min, pow(10, floor(log10(value / room) + 1e-9)));
    range->max = fmax(range->max, pow(10, ceil(log10(value * room) - 1e-9)));
}

/* A push that would accelerate each joint alone by about 5 rad/s². */
static void choose_forces(viz_app *app) {
    const sky_layout *layout = viz_layout(app);
    const sky_mechanism *mechanism = sky_sim_mechanism(app->session->run.probe);
    double rest[SKY_MAX_JOINTS] = {0}, bias[SKY_MAX_JOINTS], mass[SKY_MAX_JOINTS * SKY_MAX_JOINTS];
    if (mechanism) {
        sky_dynamics *model = (sky_dynamics *)&mechanism->plant.model; /* only scratch changes */
        model->evaluate(model, rest, rest, mass, bias);
    }
    for (size_t joint = 0; joint < layout->unknowns; joint++) {
        const double inertia = mechanism ? mass[joint * (layout->joints + 1)] : 1;
        app->forces[joint] = inertia > 0 && isfinite(inertia) ? rounded(5 * inertia, 1) : 5;
    }
}

void viz_dials_reset(viz_app *app) {
    choose_forces(app);
    for (viz_dial dial = 0; dial < VIZ_DIAL_COUNT; dial++) {
        app->ranges[dial] = usual_ranges[dial];
        for (size_t joint = 0; joint < viz_layout(app)->unknowns; joint++)
            make_room(&app->ranges[dial], values_of(app, dial)[joint * stride_of(app, dial)], 5);
    }
}

double viz_dial_place(const viz_app *app, viz_dial dial) {
    const viz_range range = app->ranges[dial];
    return viz_clamp(log(viz_dial_value(app, dial) / range.min) / log(range.max / range.min), 0, 1);
}

/* The shortest way to write the values: one number, a list, or a whole matrix. */
static sky_numbers shortest(double *values, size_t n, bool matrix) {
    for (size_t i = 0; matrix && i < n * n; i++)
        if (i % (n + 1) != 0 && values[i] != 0)
            return (sky_numbers){.count = n * n, .rows = n, .items = values};
    bool equal = true;
    for (size_t i = 0; i < n; i++) {
        if (matrix) values[i] = values[i * (n + 1)];
        equal = equal && values[i] == values[0];
    }
    return (sky_numbers){.count = equal ? 1 : n, .items = values};
}

static void apply(viz_app *app, viz_dial dial, double value) {
    const size_t n = viz_layout(app)->unknowns;
    double values[SKY_MAX_JOINTS * SKY_MAX_JOINTS];
    memcpy(values, values_of(app, dial), (is_matrix(dial) ? n * n : n) * sizeof *values);
    for (size_t joint = 0; joint < n; joint++)
        if (sets(app, dial, joint)) values[joint * stride_of(app, dial)] = value;

    sky_event event = {0};
    sky_numbers *const fields[] = {&event.kp, &event.kd, &event.epsilon, &event.noise};
    *fields[dial] = shortest(values, n, is_matrix(dial));
    const viz_label which = app->all_joints ? (viz_label){""} : viz_format("[%zu]", app->joint + 1);
    viz_change(
        app, event,
        viz_format("%s%s = %s", viz_dial_names[dial], which.text, viz_number(value, 4).text).text);
}

void viz_dial_set(viz_app *app, viz_dial dial, double value) {
    if (value == viz_dial_value(app, dial) && !viz_dial_is_mixed(app, dial)) return;
    if (dial == VIZ_FORCE) app->forces[app->joint] = fabs(value);
    else apply(app, dial, value);
    make_room(&app->ranges[dial], viz_dial_value(app, dial), 1);
}

void viz_dial_slide(viz_app *app, viz_dial dial, double place) {
    const viz_range range = app->ranges[dial];
    const double value = range.min * pow(range.max / range.min, viz_clamp(place, 0, 1));
    viz_dial_set(app, dial, dial == VIZ_NOISE && place <= 0 ? 0 : rounded(value, 3));
}
