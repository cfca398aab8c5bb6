/* The sliders: which there are, how they look, and what each gesture does to them. */
#include "io/number.h"
#include "sim/scenario/draws.h"
#include "viz/live/ui/parts.h"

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

/* `old` is the list before, or NULL. A slider that it has keeps its range. */
static void add(viz_sliders *sliders, viz_slider slider, const viz_sliders *old) {
    const viz_slider *known = NULL;
    for (size_t i = 0; old && i < old->count; i++)
        if (strcmp(old->items[i].key.text, slider.key.text) == 0) known = &old->items[i];
    if (known) slider.min = known->min, slider.max = known->max;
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
static void add_settings(viz_sliders *sliders, const viz_session *session, const viz_sliders *old) {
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
        add(sliders, slider, old);
    }
}

static void add_parameters(viz_sliders *sliders, const viz_session *session,
                           const viz_sliders *old) {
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
        add(sliders, slider, old);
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
    const viz_sliders before = *sliders, *old = afresh ? NULL : &before;
    sliders->count = 0;
    if (sliders->joint >= n) sliders->joint = 0;
    if (afresh) choose_forces(sliders, session->run.probe);
    add_settings(sliders, session, old);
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
    add(sliders, noise, old);
    add(sliders, push, old);
    add_parameters(sliders, session, old);
}

size_t viz_slider_find(const viz_sliders *sliders, const char *name) {
    size_t index = 0;
    while (index < sliders->count && strcmp(sliders->items[index].name.text, name) != 0) index++;
    return index;
}

/* ---- Reading and drawing ---- */

static bool sets(const viz_sliders *sliders, const viz_slider *slider, size_t joint) {
    return joint == sliders->joint || slider->size == 1 ||
           (sliders->all_joints && slider->group != VIZ_PUSH_GROUP);
}

static double value_of(const viz_sliders *sliders, const viz_slider *slider) {
    return slider->values[index_of(slider, sliders->joint)];
}

static viz_label text_of(double value) {
    return isinf(value) ? viz_format("off") : viz_number(value, 4);
}

viz_label viz_slider_label(const viz_sliders *sliders, size_t index) {
    const viz_slider *slider = &sliders->items[index];
    const double value = value_of(sliders, slider);
    bool mixed = false;
    for (size_t joint = 0; joint < slider->size; joint++)
        mixed |= sets(sliders, slider, joint) && slider->values[index_of(slider, joint)] != value;
    return viz_format("%s%s", text_of(value).text, mixed ? "*" : "");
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

/* The part of a slider's region over which its knob travels. */
static viz_rect track_of(viz_rect region) { return viz_inset(region, 8, region.h / 2 - 2); }

void viz_draw_sliders(viz_app *app, viz_group group, viz_rect *rest) {
    const viz_sliders *sliders = &app->sliders;
    viz_ui *ui = &app->ui;
    viz_font font = viz_plain(12, VIZ_INK, VIZ_LEFT);
    double width = 30; /* of the names, in all groups alike, so that they line up */
    for (size_t i = 0; i < sliders->count; i++)
        width = fmax(width, viz_text_width(&ui->canvas, font, sliders->items[i].name.text));
    for (size_t i = 0; i < sliders->count; i++) {
        const viz_slider *slider = &sliders->items[i];
        if (slider->group != group) continue;
        viz_rect row = viz_cut_top(rest, 27, 0);
        if (row.y < 0 || row.y > ui->page.h) continue;
        viz_region_add(ui, VIZ_SIDEBAR, 1 + i, row);
        viz_region_tip(ui, slider->help);
        font.colour = viz_shade(slider->drawn ? VIZ_PURPLE : VIZ_INK);
        viz_write(ui, viz_cut_left(&row, ceil(fmin(width, 84)) + 1, 1), font, "%s",
                  slider->name.text);
        viz_value_box(ui, VIZ_VALUE, i, viz_inset(viz_cut_right(&row, 58, 0), 0, 2.5),
                      viz_slider_label(sliders, i).text);

        const bool active = viz_region_add(ui, VIZ_SLIDER, i, row);
        viz_rect track = track_of(row);
        viz_fill_rounded(&ui->canvas, track, 2, VIZ_RAISED, 1);
        track.w *= place_of(slider, value_of(sliders, slider));
        viz_fill_rounded(&ui->canvas, track, 2, viz_shade(VIZ_BLUE), 1);
        const viz_point knob = {viz_right(track), viz_centre(row).y};
        if (active) viz_dot(&ui->canvas, knob, 10, viz_shade(VIZ_BLUE), 0.25);
        viz_dot(&ui->canvas, knob, 6.5, viz_dark.ink, 1);
    }
}

/* ---- Changing ---- */

static size_t count_of(const viz_slider *slider) {
    return slider->matrix ? slider->size * slider->size : slider->size;
}

static const viz_slider *grab(viz_sliders *sliders, size_t index) {
    const viz_slider *slider = &sliders->items[index];
    memcpy(sliders->grabbed, slider->values, count_of(slider) * sizeof *slider->values);
    sliders->held = index;
    sliders->changed = false;
    return slider;
}

/* Change the run by the slider in hand: to its values, or to `auto` if they are NULL. */
static bool submit(viz_app *app, const double *values) {
    viz_sliders *sliders = &app->sliders;
    const viz_slider *slider = &sliders->items[sliders->held];
    /* What the scenario had when it was grabbed. A parameter's help is its expression. */
    viz_yaml before = viz_write_values(sliders->grabbed, slider->size, slider->matrix);
    if (!slider->event) snprintf(before.text, sizeof before.text, "'%s'", slider->help);
    const sky_controller *controller = sky_sim_controller(app->session->run.probe);
    sky_current_setting now;
    for (size_t i = 0; sky_controller_setting(controller, i, &now); i++)
        if (now.automatic && now.numbers == slider->values) stpcpy(before.text, "auto");

    const viz_yaml after =
        values ? viz_write_values(values, slider->size, slider->matrix) : (viz_yaml){"auto"};
    viz_label label = slider->name;
    if (!sliders->all_joints && slider->size > 1)
        label = viz_format("%s[%zu]", label.text, sliders->joint + 1);
    label = viz_format("%s = %s", label.text,
                       values ? text_of(values[index_of(slider, sliders->joint)]).text : "auto");
    if (!viz_make_change(app, (viz_change){slider->key.text, slider->event, after.text, label.text,
                                           sliders->changed ? NULL : before.text}))
        return false;
    return sliders->changed = true;
}

static void set(viz_app *app, const double *values) {
    viz_slider *slider = &app->sliders.items[app->sliders.held];
    const size_t bytes = count_of(slider) * sizeof *values;
    viz_changed(app, true); /* an earlier refusal goes, even if the values are as they were */
    if (memcmp(values, slider->values, bytes) == 0) return;
    if (!slider->event) memcpy((double *)slider->values, values, bytes); /* they are ours */
    else if (!submit(app, values)) return;
    make_room(slider, values[index_of(slider, app->sliders.joint)], 1);
}

static void move(viz_app *app, double place) {
    const viz_sliders *sliders = &app->sliders;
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
    set(app, values);
}

static double pointed_place(const viz_app *app) {
    const viz_rect track = track_of(app->ui.held.rect);
    return (app->ui.pointer.x - track.x) / track.w;
}

/* A knob is taken where it stands. A press beside it brings it to the pointer. */
void viz_slider_press(viz_app *app) {
    enum { KNOB_REACH = 9 };
    viz_sliders *sliders = &app->sliders;
    const viz_slider *slider = grab(sliders, app->ui.held.index);
    const double offset = place_of(slider, value_of(sliders, slider)) - pointed_place(app);
    sliders->offset = fabs(offset) * track_of(app->ui.held.rect).w <= KNOB_REACH ? offset : 0;
    viz_slider_drag(app);
}

void viz_slider_drag(viz_app *app) { move(app, pointed_place(app) + app->sliders.offset); }

void viz_slider_release(viz_app *app) {
    const viz_sliders *sliders = &app->sliders;
    const viz_slider *slider = &sliders->items[sliders->held];
    if (slider->group != VIZ_PARAMETER_GROUP || *slider->values == sliders->grabbed[0]) return;
    if (!submit(app, slider->values)) *(double *)slider->values = sliders->grabbed[0];
}

void viz_slider_wheel(viz_app *app, size_t index, double turns) {
    const viz_slider *slider = grab(&app->sliders, index);
    const double notch = slider->min > 0 ? log(1.1) / log(slider->max / slider->min) : 0.01;
    move(app, place_of(slider, value_of(&app->sliders, slider)) + turns * notch);
    viz_slider_release(app);
}

void viz_slider_type(viz_app *app, size_t index, const char *text) {
    const viz_sliders *sliders = &app->sliders;
    const viz_slider *slider = grab(&app->sliders, index);
    double value = INFINITY, values[SKY_MAX_SQUARE];
    if (slider->event && strcmp(text, "auto") == 0) submit(app, NULL);
    else if ((slider->to_off && strcmp(text, "off") == 0) || sky_number_parse(text, &value)) {
        if (slider->group == VIZ_PUSH_GROUP) value = fabs(value);
        memcpy(values, sliders->grabbed, count_of(slider) * sizeof *values);
        for (size_t joint = 0; joint < slider->size; joint++)
            if (sets(sliders, slider, joint)) values[index_of(slider, joint)] = value;
        set(app, values);
        viz_slider_release(app);
    } else
        viz_changed(app, sky_refuse(&app->error,
                                    "'%s' is not a number; write one like 12.5 or 1e-3", text));
}

/* A general system is pushed through an input, of which it may have fewer than unknowns. */
void viz_push(viz_app *app, double direction) {
    const size_t controls = viz_layout(app)->controls, joint = app->sliders.joint;
    const double force = direction * app->sliders.forces[joint];
    double torques[SKY_MAX_STATES] = {0};
    torques[joint % controls] = force;
    viz_yaml written = viz_write_values(torques, controls, false);
    stpcpy(strchr(written.text, '\0'), ", for: 0.2");
    const viz_label label = viz_format("push %s", viz_number(force, 3).text);
    viz_make_change(app, (viz_change){.event = "push", .value = written.text, .label = label.text});
}
