#include "viz/live/ui/commands.h"

#include "io/clock.h"
#include "viz/live/engine/export.h"
#include "viz/live/ui/frame.h"
#include "viz/live/ui/menu.h"

#include <math.h>
#include <string.h>

static const double SLOWEST = 1.0 / 64, FASTEST = 64; /* past that, it runs flat out */

static const int64_t MESSAGE_NS = 6000000000;

SKY_PRINTF(2, 3) static void say(viz_app *app, const char *format, ...) {
    app->message = (viz_message){.until_ns = sky_clock_ns() + MESSAGE_NS};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(app->message.text, sizeof app->message.text, format, arguments);
    va_end(arguments);
}

void viz_complain(viz_app *app, const char *what, const sky_error *error) {
    app->message = (viz_message){.error = true};
    app->stale = true;
    /* A change reaches the scenario as a setting that the user never wrote. */
    const char *cause = error->message;
    if (strncmp(cause, "--set: ", strlen("--set: ")) == 0) cause += strlen("--set: ");
    if (strncmp(cause, "events.", strlen("events.")) == 0) cause += strlen("events.");
    snprintf(app->message.text, sizeof app->message.text, "%s\n%s", what, cause);
}

void viz_fit_to_run(viz_app *app) {
    const viz_session *session = app->session;
    const sky_predictor predictor = sky_sim_tuning(session->run.probe)->predictor;
    if (app->runs == session->runs && app->predictor == predictor) return;
    const bool afresh = app->loads != session->loads;
    viz_sliders_list(&app->sliders, session, afresh);
    app->predictor = predictor;
    app->ui.editing = app->ui.held = app->ui.hovered = (viz_region){0};
    app->ui.region_count = 0;
    app->stale = true;
    if (app->runs == session->runs) return;

    if (afresh) viz_scene_refit(&app->scene);
    if (afresh) viz_view_follow(&app->view, session);
    app->runs = session->runs;
    app->loads = session->loads;
    const sky_layout *layout = viz_layout(app);
    size_t *inputs = app->map.inputs;
    if (inputs[0] >= layout->inputs || inputs[1] >= layout->inputs || inputs[0] == inputs[1]) {
        const size_t second = layout->joints ? layout->joints : 1;
        inputs[0] = 0;
        inputs[1] = second < layout->inputs ? second : layout->inputs - 1;
    }
    app->mapped_ns = 0;
    app->view.following = !app->view.measuring;
    app->menu = VIZ_NO_MENU;
}

void viz_after_change(viz_app *app, bool made, const sky_error *error) {
    if (!made) viz_complain(app, "Refused. The last good settings stay.", error);
    else if (app->message.error) app->message = (viz_message){0};
    app->mapped_ns = 0;
    viz_fit_to_run(app);
}

static void change(viz_app *app, viz_change wanted) {
    sky_error error;
    viz_after_change(app, viz_session_change(app->session, wanted, &error), &error);
}

static void push(viz_app *app, double direction) {
    sky_error error;
    viz_after_change(app, viz_sliders_push(&app->sliders, direction, app->session, &error), &error);
}

static void after_start(viz_app *app, bool started, const sky_error *error) {
    app->message = (viz_message){0};
    if (!started) viz_complain(app, "Not started; the run goes on.", error);
    viz_fit_to_run(app);
}

void viz_start_trial(viz_app *app, uint64_t trial) {
    sky_error error;
    if (viz_session_failed(app->session)) viz_scene_refit(&app->scene); /* it may have flown far */
    after_start(app, viz_session_restart(app->session, trial, &error), &error);
}

static void play_worst(viz_app *app, size_t index) {
    const viz_summary *trials = &app->session->trials;
    viz_start_trial(app, (index ? trials->requirements[index - 1] : trials->worst).worst_trial);
    viz_session_pace(app->session, false, app->session->speed);
}

static void reload(viz_app *app) {
    sky_error error;
    after_start(app, viz_session_reload(app->session, &error), &error);
    if (!app->message.error) say(app, "Reloaded %s", app->session->run.scenario->path);
}

static void undo(viz_app *app) {
    sky_error error;
    viz_after_change(app, viz_session_undo(app->session, &error), &error);
}

static void flip(viz_app *app, const char *key, const char *event, bool was, const char *on,
                 const char *off) {
    change(app, (viz_change){key, event, was ? "false" : "true", was ? off : on,
                             was ? "true" : "false"});
}

/* The label has the law's settings, the learner and the trial. */
static void pin(viz_app *app) {
    const viz_session *session = app->session;
    const viz_sliders *sliders = &app->sliders;
    viz_label label = {""};
    for (size_t i = 0; i < sliders->count; i++)
        if (sliders->items[i].group == VIZ_LAW_GROUP && isfinite(viz_slider_value(sliders, i)))
            label = viz_format("%s%s %s%s, ", label.text, sliders->items[i].name.text,
                               viz_number(viz_slider_value(sliders, i), 4).text,
                               viz_slider_is_mixed(sliders, i) ? "*" : "");
    label = viz_format("%s%s, trial %llu", label.text,
                       sky_predictor_names[session->status.tuning.predictor],
                       (unsigned long long)session->trial);
    if (session->status.changed_at > 0)
        label = viz_format("%s, from %.1f s", label.text, session->status.changed_at);
    sky_error error;
    if (!viz_session_pin(app->session, label.text, &error)) viz_complain(app, "Not pinned", &error);
}

static void change_speed(viz_session *session, bool faster) {
    const double speed = faster ? 2 * session->speed : fmin(session->speed / 2, FASTEST);
    viz_session_pace(session, session->paused, speed > FASTEST ? INFINITY : fmax(speed, SLOWEST));
}

static void step(viz_app *app) {
    if (!app->session->paused) viz_session_pace(app->session, true, app->session->speed);
    viz_session_advance(app->session, 1);
}

static void save(viz_app *app) {
    sky_error error;
    viz_saved saved;
    if (viz_save_settings(app->session, &saved, &error)) say(app, "Saved %s", saved.path);
    else viz_complain(app, "Not saved", &error);
}

static void export_run(viz_app *app) {
    /* The picture is of the run, without messages, lists or the pointer's tips. */
    app->ui.hovered = (viz_region){0};
    app->message = (viz_message){0};
    app->help = false;
    app->menu = VIZ_NO_MENU;
    viz_session_update(app->session);
    sky_error error;
    viz_saved saved;
    viz_draw_frame(app);
    cairo_surface_flush(app->image);
    if (!viz_export(app->session, app->image, &saved, &error))
        viz_complain(app, "The export is not complete", &error);
    else
        say(app, "Exported %s\nThe trace covers %s to %s s.%s", saved.path,
            viz_number(saved.from, 6).text, viz_number(saved.to, 6).text,
            app->session->run.changes.overflowed ? " The replay lacks the latest changes." : "");
}

/* The map follows, if it shows the inputs of the joint that was selected. */
static void select_joint(viz_app *app, size_t joint) {
    const size_t joints = viz_layout(app)->joints;
    size_t *inputs = app->map.inputs;
    if (joints && inputs[0] % joints == app->sliders.joint &&
        inputs[1] % joints == app->sliders.joint)
        for (size_t axis = 0; axis < 2; axis++)
            inputs[axis] = inputs[axis] - app->sliders.joint + joint;
    app->sliders.joint = joint;
    app->mapped_ns = 0;
}

static void dismiss(viz_app *app) {
    if (!app->help && !app->menu && !app->message.text[0]) app->view.enlarged = VIZ_STRIP_COUNT;
    app->help = false;
    app->menu = VIZ_NO_MENU;
    app->message = (viz_message){0};
}

/* A scenario that began without a learner may have no kernel, and fitting one takes a new run. */
static void switch_learner(viz_app *app, sky_predictor predictor) {
    const char *name = sky_predictor_names[predictor];
    const sky_learner_settings *learner = &app->session->run.scenario->learner;
    const bool now = !sky_is_gp(predictor) || learner->kernels.count || learner->model.text;
    change(app, (viz_change){"learner.type", now ? "learner" : NULL, name, name,
                             sky_predictor_names[app->session->status.tuning.predictor]});
}

static void choose(viz_app *app, size_t item) {
    const viz_menu menu = app->menu;
    if (!menu || item >= viz_menu_count(app)) return;
    if (menu == VIZ_PLOT_MENU) { /* it stays open for the next */
        bool *shown = item < VIZ_STRIP_COUNT ? &app->view.shown[item] : &app->view.together;
        *shown = !*shown;
        app->view.enlarged = VIZ_STRIP_COUNT;
        return;
    }
    const bool same = viz_menu_item_at(app, item).chosen;
    app->menu = VIZ_NO_MENU;
    app->mapped_ns = 0;
    if (same) return;
    sky_error error;
    if (menu == VIZ_CASE_MENU) {
        const char *name = item ? app->session->file->cases.items[item - 1].text : NULL;
        after_start(app, viz_session_pick_case(app->session, name, &error), &error);
    } else if (menu == VIZ_LEARNER_MENU) switch_learner(app, (sky_predictor)item);
    else if (menu == VIZ_JOINT_MENU) select_joint(app, item);
    else app->map.inputs[menu == VIZ_MAP_Y_MENU] = item;
}

static void change_view(viz_app *app, viz_control control, size_t index) {
    viz_view *view = &app->view;
    const size_t joints = viz_layout(app)->unknowns, joint = app->sliders.joint;
    switch (control) {
    case VIZ_WHOLE_RUN: view->whole = true; break;
    case VIZ_FOLLOW: viz_view_follow(view, app->session); break;
    case VIZ_LOG_AXIS: /* a range of one kind of axis does not suit the other */
        view->log = !view->log;
        view->y[VIZ_TRIALS_STRIP] = view->y[VIZ_ERROR_STRIP] = view->y[VIZ_MISS_STRIP] =
            (viz_range){0};
        break;
    case VIZ_LOCK_AXES: view->locked = !view->locked; break;
    case VIZ_CURSORS: viz_view_measure(view, app->session, !view->measuring); break;
    case VIZ_BOUNDS: view->bounds = !view->bounds; break;
    case VIZ_TOGETHER: view->together = !view->together; break;
    case VIZ_NEXT_JOINT: select_joint(app, (joint + 1) % joints); break;
    case VIZ_PREVIOUS_JOINT: select_joint(app, (joint + joints - 1) % joints); break;
    case VIZ_JOINT: select_joint(app, index); break;
    case VIZ_ALL_JOINTS: app->sliders.all_joints = !app->sliders.all_joints; break;
    case VIZ_TAB: app->tab = (viz_tab)index; break;
    case VIZ_OPEN_MENU: app->menu = (viz_menu)index; break;
    case VIZ_HELP: app->help = !app->help; break;
    case VIZ_DISMISS: dismiss(app); break;
    default: break;
    }
}

void viz_perform(viz_app *app, viz_control control, size_t index) {
    viz_session *session = app->session;
    const sky_tuning *tuning = &session->status.tuning;
    if (!viz_is_enabled(app, control)) return;
    switch (control) {
    case VIZ_PAUSE: viz_session_pace(session, !session->paused, session->speed); break;
    case VIZ_STEP: step(app); break;
    case VIZ_FASTER:
    case VIZ_SLOWER: change_speed(session, control == VIZ_FASTER); break;
    case VIZ_RESTART: viz_start_trial(app, session->trial); break;
    case VIZ_NEXT_TRIAL: viz_start_trial(app, session->trial + 1); break;
    case VIZ_PREVIOUS_TRIAL: viz_start_trial(app, session->trial - 1); break;
    case VIZ_ENSEMBLE: viz_session_switch_ensemble(session, !session->ensemble_on); break;
    case VIZ_WORST: play_worst(app, index); break;
    case VIZ_RELOAD: reload(app); break;
    case VIZ_SAVE: save(app); break;
    case VIZ_EXPORT: export_run(app); break;
    case VIZ_QUIT: app->closing = true; break;
    case VIZ_PIN: pin(app); break;
    case VIZ_UNPIN: viz_session_unpin(session, index); break;
    case VIZ_UNDO: undo(app); break;
    case VIZ_HOLD:
        flip(app, "controller.hold_compensation", "hold_compensation", tuning->hold_compensation,
             "compensation on", "compensation off");
        break;
    case VIZ_FREEZE: flip(app, NULL, "learning", tuning->learning, "learning", "frozen"); break;
    case VIZ_CLEAR:
        change(app, (viz_change){.event = "clear", .value = "true", .label = "cleared"});
        break;
    case VIZ_PUSH: push(app, 1); break;
    case VIZ_PULL: push(app, -1); break;
    case VIZ_MENU_ITEM: choose(app, index); break;
    default: change_view(app, control, index);
    }
}
