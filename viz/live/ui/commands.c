/* What each button and key does. */
#include "io/clock.h"
#include "viz/live/ui/parts.h"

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

static bool complain(viz_app *app, const char *what) {
    app->message = (viz_message){.error = true};
    app->stale = true;
    /* A change reaches the scenario as a setting that the user never wrote. */
    const char *cause = app->error.message;
    if (strncmp(cause, "--set: ", strlen("--set: ")) == 0) cause += strlen("--set: ");
    if (strncmp(cause, "events.", strlen("events.")) == 0) cause += strlen("events.");
    snprintf(app->message.text, sizeof app->message.text, "%s\n%s", what, cause);
    return false;
}

bool viz_changed(viz_app *app, bool made) {
    if (app->message.error) app->message = (viz_message){0};
    app->mapped_ns = 0;
    return made || complain(app, "Refused. The last good settings stay.");
}

bool viz_started(viz_app *app, bool started) {
    app->message = (viz_message){0};
    return started || complain(app, "Not started; the run goes on.");
}

bool viz_make_change(viz_app *app, viz_change change) {
    return viz_changed(app, viz_session_change(app->session, change, &app->error));
}

void viz_start_trial(viz_app *app, uint64_t trial) {
    if (viz_session_failed(app->session)) app->scene.framed = false; /* it may have flown far */
    viz_started(app, viz_session_restart(app->session, trial, &app->error));
}

static void play_worst(viz_app *app, size_t index) {
    const viz_summary *trials = &app->session->trials;
    viz_start_trial(app, (index ? trials->requirements[index - 1] : trials->worst).worst_trial);
    viz_session_pace(app->session, false, app->session->speed);
}

static void flip(viz_app *app, const char *key, const char *event, bool was, const char *on,
                 const char *off) {
    viz_make_change(app, (viz_change){key, event, was ? "false" : "true", was ? off : on,
                                      was ? "true" : "false"});
}

/* The label has the law's settings, the learner and the trial. */
static void pin(viz_app *app) {
    const viz_session *session = app->session;
    const viz_sliders *sliders = &app->sliders;
    viz_label label = {""};
    for (size_t i = 0; i < sliders->count; i++) {
        const viz_label value = viz_slider_label(sliders, i);
        if (sliders->items[i].group == VIZ_LAW_GROUP && strcmp(value.text, "off") != 0)
            label = viz_format("%s%s %s, ", label.text, sliders->items[i].name.text, value.text);
    }
    label = viz_format("%s%s, trial %llu", label.text,
                       sky_predictor_names[session->status.tuning.predictor],
                       (unsigned long long)session->trial);
    if (session->status.changed_at > 0)
        label = viz_format("%s, from %.1f s", label.text, session->status.changed_at);
    if (!viz_session_pin(app->session, label.text, &app->error)) complain(app, "Not pinned");
}

static void change_speed(viz_session *session, bool faster) {
    const double speed = faster ? 2 * session->speed : fmin(session->speed / 2, FASTEST);
    viz_session_pace(session, session->paused, speed > FASTEST ? INFINITY : fmax(speed, SLOWEST));
}

static void save(viz_app *app) {
    viz_saved saved;
    if (viz_save_settings(app->session, &saved, &app->error)) say(app, "Saved %s", saved.path);
    else complain(app, "Not saved");
}

static void dismiss(viz_app *app) {
    app->help = false;
    app->menu = VIZ_NO_MENU;
    app->message = (viz_message){0};
}

/* The picture is of the run, without messages, lists or the pointer's tips. */
static void export_run(viz_app *app) {
    dismiss(app);
    app->ui.hovered = (viz_region){0};
    viz_session_update(app->session);
    viz_draw_frame(app);
    viz_saved saved;
    if (!viz_export(app->session, app->image, &saved, &app->error))
        complain(app, "The export is not complete");
    else
        say(app, "Exported %s\nThe trace covers %s to %s s.%s", saved.path,
            viz_number(saved.from, 6).text, viz_number(saved.to, 6).text,
            app->session->run.changes.overflowed ? " The replay lacks the latest changes." : "");
}

/* The map follows, if it shows the inputs of the joint that was selected. */
void viz_select_joint(viz_app *app, size_t joint) {
    const size_t joints = viz_layout(app)->joints;
    size_t *inputs = app->map.inputs;
    if (joints && inputs[0] % joints == app->sliders.joint &&
        inputs[1] % joints == app->sliders.joint)
        for (size_t axis = 0; axis < 2; axis++)
            inputs[axis] = inputs[axis] - app->sliders.joint + joint;
    app->sliders.joint = joint;
    app->mapped_ns = 0;
}

bool viz_is_enabled(const viz_app *app, viz_control control) {
    const viz_session *session = app->session;
    const sky_predictor predictor = session->status.tuning.predictor;
    const bool alive = !viz_session_failed(session);
    switch (control) {
    case VIZ_PAUSE:
    case VIZ_STEP:
    case VIZ_PUSH:
    case VIZ_PULL: return alive;
    case VIZ_FREEZE:
    case VIZ_CLEAR:
        return alive && predictor != SKY_PREDICTOR_NONE && predictor != SKY_PREDICTOR_PERFECT;
    case VIZ_HOLD: return viz_layout(app)->joints > 0;
    case VIZ_BOUNDS: return app->view.bounds || !session->status.why_no_bounds;
    case VIZ_PREVIOUS_TRIAL: return session->trial > 0;
    case VIZ_WORST: return session->trials.finished > 0;
    case VIZ_UNDO: return session->undo_count > 0;
    case VIZ_PIN: return viz_history_ticks(session->run.history) > 1;
    default: return true;
    }
}

static void change_view(viz_app *app, viz_control control, size_t index) {
    viz_view *view = &app->view;
    const size_t joints = viz_layout(app)->unknowns, joint = app->sliders.joint;
    switch (control) {
    case VIZ_WHOLE_RUN: view->whole = true; break;
    case VIZ_FOLLOW: viz_view_follow(app); break;
    case VIZ_LOG_AXIS: /* a range of one kind of axis does not suit the other */
        view->log = !view->log;
        view->y[VIZ_TRIALS_STRIP] = view->y[VIZ_ERROR_STRIP] = view->y[VIZ_MISS_STRIP] =
            (viz_range){0};
        break;
    case VIZ_LOCK_AXES: view->locked = !view->locked; break;
    case VIZ_CURSORS: viz_view_measure(app); break;
    case VIZ_BOUNDS: view->bounds = !view->bounds; break;
    case VIZ_TOGETHER: view->together = !view->together; break;
    case VIZ_NEXT_JOINT: viz_select_joint(app, (joint + 1) % joints); break;
    case VIZ_PREVIOUS_JOINT: viz_select_joint(app, (joint + joints - 1) % joints); break;
    case VIZ_JOINT: viz_select_joint(app, index); break;
    case VIZ_ALL_JOINTS: app->sliders.all_joints = !app->sliders.all_joints; break;
    case VIZ_TAB: app->tab = (viz_tab)index; break;
    case VIZ_OPEN_MENU: app->menu = (viz_menu)index; break;
    case VIZ_HELP: app->help = !app->help; break;
    case VIZ_DISMISS:
        if (!app->help && !app->menu && !app->message.text[0]) view->enlarged = VIZ_STRIP_COUNT;
        dismiss(app);
        break;
    default: break;
    }
}

void viz_perform(viz_app *app, viz_control control, size_t index) {
    viz_session *session = app->session;
    const sky_tuning *tuning = &session->status.tuning;
    if (!viz_is_enabled(app, control)) return;
    switch (control) {
    case VIZ_PAUSE: viz_session_pace(session, !session->paused, session->speed); break;
    case VIZ_STEP:
        viz_session_pace(session, true, session->speed);
        viz_session_advance(session, 1);
        break;
    case VIZ_FASTER:
    case VIZ_SLOWER: change_speed(session, control == VIZ_FASTER); break;
    case VIZ_RESTART: viz_start_trial(app, session->trial); break;
    case VIZ_NEXT_TRIAL: viz_start_trial(app, session->trial + 1); break;
    case VIZ_PREVIOUS_TRIAL: viz_start_trial(app, session->trial - 1); break;
    case VIZ_ENSEMBLE: viz_session_switch_ensemble(session, !session->ensemble_on); break;
    case VIZ_WORST: play_worst(app, index); break;
    case VIZ_RELOAD:
        if (viz_started(app, viz_session_reload(session, &app->error)))
            say(app, "Reloaded %s", session->run.scenario->path);
        break;
    case VIZ_SAVE: save(app); break;
    case VIZ_EXPORT: export_run(app); break;
    case VIZ_QUIT: app->closing = true; break;
    case VIZ_PIN: pin(app); break;
    case VIZ_UNPIN: viz_session_unpin(session, index); break;
    case VIZ_UNDO: viz_changed(app, viz_session_undo(session, &app->error)); break;
    case VIZ_HOLD:
        flip(app, "controller.hold_compensation", "hold_compensation", tuning->hold_compensation,
             "compensation on", "compensation off");
        break;
    case VIZ_FREEZE: flip(app, NULL, "learning", tuning->learning, "learning", "frozen"); break;
    case VIZ_CLEAR:
        viz_make_change(app, (viz_change){.event = "clear", .value = "true", .label = "cleared"});
        break;
    case VIZ_PUSH: viz_push(app, 1); break;
    case VIZ_PULL: viz_push(app, -1); break;
    case VIZ_MENU_ITEM: viz_menu_choose(app, index); break;
    default: change_view(app, control, index);
    }
}
