/* What each button and key does. */
#include "viz/live/engine/export.h"
#include "viz/live/ui/state.h"

#include <math.h>

static const double SLOWEST = 1.0 / 64, FASTEST = 64; /* past that, it runs flat out */
static const double PUSH_SECONDS = 0.2;

void viz_change(viz_app *app, sky_event event, const char *label) {
    sky_error error;
    if (!viz_session_apply(app->session, event, label, &error))
        viz_complain(app, viz_format("Refused: %s. The last good settings stay.", label).text,
                     &error);
    else if (app->message.error) app->message = (viz_message){0};
    app->mapped_ns = 0;
}

static void change_speed(viz_session *session, bool faster) {
    const double speed = faster ? 2 * session->speed : fmin(session->speed / 2, FASTEST);
    viz_session_pace(session, session->paused, speed > FASTEST ? INFINITY : fmax(speed, SLOWEST));
}

static void step(viz_app *app) {
    if (!app->session->paused) viz_session_pace(app->session, true, app->session->speed);
    viz_session_advance(app->session, 1);
}

static void after_reload(viz_app *app) {
    viz_fit_to_run(app);
    viz_dials_reset(app);
    viz_scene_refit(&app->scene);
    viz_say(app, "Reloaded %s", app->session->run.scenario->path);
}

void viz_restart(viz_app *app, const char *extra) {
    sky_error error;
    app->message = (viz_message){0};
    if (viz_session_failed(app->session)) viz_scene_refit(&app->scene); /* it may have flown far */
    if (!viz_session_restart(app->session, extra, &error))
        viz_complain(app, "Not restarted; the run goes on.", &error);
    else if (!app->session->pending.fit) viz_fit_to_run(app);
}

static void reload(viz_app *app) {
    sky_error error;
    app->message = (viz_message){0};
    if (!viz_session_reload(app->session, &error))
        viz_complain(app, "Not reloaded; the run goes on.", &error);
    else if (!app->session->pending.fit) after_reload(app);
}

void viz_start_pending(viz_app *app) {
    const bool reloading = app->session->pending.reload;
    sky_error error;
    if (!viz_session_start_pending(app->session, &error))
        viz_complain(app, "Not restarted; the run goes on.", &error);
    else if (reloading) after_reload(app);
    else {
        viz_fit_to_run(app);
        viz_say(app, "Fitted a kernel, and restarted");
    }
}

static void save(viz_app *app) {
    sky_error error;
    viz_saved saved;
    if (viz_save_settings(app->session, &saved, &error)) viz_say(app, "Saved %s", saved.path);
    else viz_complain(app, "Not saved", &error);
}

static void export_run(viz_app *app) {
    /* The picture is of the run, without messages, lists or the pointer's tips. */
    const viz_point pointer = app->pointer;
    app->pointer = (viz_point){-1, -1};
    app->hovered = (viz_region){0};
    app->message = (viz_message){0};
    app->help = false;
    app->menu = VIZ_NO_MENU;
    viz_session_update(app->session);
    sky_error error;
    viz_saved saved;
    if (!viz_export(app->session, viz_app_draw(app), &saved, &error))
        viz_complain(app, "The export is not complete", &error);
    else
        viz_say(app, "Exported %s\nThe trace covers %s to %s s.%s", saved.path,
                viz_number(saved.from, 6).text, viz_number(saved.to, 6).text,
                app->session->run.changes.overflowed ? " The replay lacks the latest changes."
                                                     : "");
    app->pointer = pointer;
    app->stale = true;
}

/* A general system is pushed through an input, of which it may have fewer than unknowns. */
static void push(viz_app *app, double direction) {
    const size_t controls = viz_layout(app)->controls;
    const double force = direction * app->forces[app->joint];
    double torques[SKY_MAX_STATES] = {0};
    torques[app->joint % controls] = force;
    const sky_event event = {.push = {.count = controls, .items = torques},
                             .push_for = PUSH_SECONDS};
    viz_change(app, event, viz_format("push %s", viz_number(force, 3).text).text);
}

/* The map follows, if it shows the inputs of the joint that was selected. */
static void select_joint(viz_app *app, size_t joint) {
    const size_t joints = viz_layout(app)->joints;
    size_t *inputs = app->map.inputs;
    if (joints && inputs[0] % joints == app->joint && inputs[1] % joints == app->joint)
        for (size_t axis = 0; axis < 2; axis++) inputs[axis] = inputs[axis] - app->joint + joint;
    app->joint = joint;
    app->mapped_ns = 0;
}

static void dismiss(viz_app *app) {
    if (!app->help && !app->menu && !app->message.text[0]) app->view.enlarged = VIZ_STRIP_COUNT;
    app->help = false;
    app->menu = VIZ_NO_MENU;
    app->message = (viz_message){0};
}

static void start_typing(viz_app *app, viz_dial dial) {
    app->editing = dial;
    app->typed[0] = '\0';
}

static sky_switch opposite(bool on) { return on ? SKY_OFF : SKY_ON; }

void viz_perform(viz_app *app, viz_control control, size_t index) {
    viz_session *session = app->session;
    const bool holding = session->status.tuning.hold_compensation;
    const bool learning = session->status.tuning.learning;
    const size_t joints = viz_layout(app)->unknowns;
    switch (control) {
    case VIZ_PAUSE: viz_session_pace(session, !session->paused, session->speed); break;
    case VIZ_STEP: step(app); break;
    case VIZ_FASTER:
    case VIZ_SLOWER: change_speed(session, control == VIZ_FASTER); break;
    case VIZ_RESTART: viz_restart(app, NULL); break;
    case VIZ_RELOAD: reload(app); break;
    case VIZ_SAVE: save(app); break;
    case VIZ_EXPORT: export_run(app); break;
    case VIZ_HELP: app->help = !app->help; break;
    case VIZ_DISMISS: dismiss(app); break;
    case VIZ_QUIT: app->closing = true; break;
    case VIZ_NEXT_JOINT: select_joint(app, (app->joint + 1) % joints); break;
    case VIZ_PREVIOUS_JOINT: select_joint(app, (app->joint + joints - 1) % joints); break;
    case VIZ_JOINT: select_joint(app, index); break;
    case VIZ_ALL_JOINTS: app->all_joints = !app->all_joints; break;
    case VIZ_HOLD:
        if (!sky_sim_controller(session->run.probe)) break; /* an own law has no such switch */
        viz_change(app, (sky_event){.hold_compensation = opposite(holding)},
                   holding ? "compensation off" : "compensation on");
        break;
    case VIZ_FREEZE:
        viz_change(app, (sky_event){.learning = opposite(learning)},
                   learning ? "frozen" : "learning");
        break;
    case VIZ_CLEAR: viz_change(app, (sky_event){.clear = true}, "cleared"); break;
    case VIZ_PUSH: push(app, 1); break;
    case VIZ_PULL: push(app, -1); break;
    case VIZ_LOG_AXIS: app->view.log = !app->view.log; break;
    case VIZ_BOUNDS: app->view.bounds = !app->view.bounds; break;
    case VIZ_WHOLE_RUN: viz_app_show_whole_run(app); break;
    case VIZ_FOLLOW: viz_view_follow(app, app->view.span); break;
    case VIZ_VALUE: start_typing(app, (viz_dial)index); break;
    case VIZ_OPEN_MENU: app->menu = (viz_menu)index; break;
    case VIZ_MENU_ITEM: viz_menu_choose(app, index); break;
    default: break;
    }
}
