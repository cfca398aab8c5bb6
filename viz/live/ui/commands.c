#include "viz/live/ui/commands.h"

#include "io/clock.h"
#include "viz/live/engine/export.h"
#include "viz/live/ui/frame.h"
#include "viz/live/ui/menu.h"

#include <math.h>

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
    snprintf(app->message.text, sizeof app->message.text, "%s\n%s", what, error->message);
}

void viz_fit_to_run(viz_app *app) {
    const viz_session *session = app->session;
    if (app->runs == session->runs) return;
    if (app->loads != session->loads) {
        viz_sliders_reset(&app->sliders, session);
        viz_scene_refit(&app->scene);
        if (app->loads) say(app, "Reloaded %s", session->run.scenario->path);
    }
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
    app->view.following = true;
    app->menu = VIZ_NO_MENU;
    app->ui.editing = app->ui.held = (viz_region){0};
    app->ui.region_count = 0;
    app->stale = true;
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

static void start_again(viz_app *app, bool from_file) {
    sky_error error;
    app->message = (viz_message){0};
    if (viz_session_failed(app->session)) viz_scene_refit(&app->scene); /* it may have flown far */
    if (!(from_file ? viz_session_reload : viz_session_restart)(app->session, &error))
        viz_complain(app, "Not started again; the run goes on.", &error);
    viz_fit_to_run(app);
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
static void switch_learner(viz_app *app, size_t predictor) {
    const char *name = sky_predictor_names[predictor];
    const sky_learner_settings *learner = &app->session->run.scenario->learner;
    const bool now =
        predictor >= SKY_PREDICTOR_NONE || learner->kernels.count || learner->model.text;
    change(app, (viz_change){"learner.type", now ? "learner" : NULL, name, name});
}

static void choose(viz_app *app, size_t item) {
    const viz_menu menu = app->menu;
    const bool changed = menu && item < viz_menu_count(app) && item != viz_menu_chosen(app);
    app->menu = VIZ_NO_MENU;
    if (!changed) return;
    if (menu == VIZ_LEARNER_MENU) switch_learner(app, item);
    else if (menu == VIZ_JOINT_MENU) select_joint(app, item);
    else app->map.inputs[menu == VIZ_MAP_Y_MENU] = item;
    app->mapped_ns = 0;
}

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
    case VIZ_RESTART: start_again(app, false); break;
    case VIZ_RELOAD: start_again(app, true); break;
    case VIZ_SAVE: save(app); break;
    case VIZ_EXPORT: export_run(app); break;
    case VIZ_HELP: app->help = !app->help; break;
    case VIZ_DISMISS: dismiss(app); break;
    case VIZ_QUIT: app->closing = true; break;
    case VIZ_NEXT_JOINT: select_joint(app, (app->sliders.joint + 1) % joints); break;
    case VIZ_PREVIOUS_JOINT: select_joint(app, (app->sliders.joint + joints - 1) % joints); break;
    case VIZ_JOINT: select_joint(app, index); break;
    case VIZ_ALL_JOINTS: app->sliders.all_joints = !app->sliders.all_joints; break;
    case VIZ_HOLD:
        if (!sky_sim_controller(session->run.probe)) break; /* an own law has no such switch */
        change(app, (viz_change){"controller.hold_compensation", "hold_compensation",
                                 holding ? "false" : "true",
                                 holding ? "compensation off" : "compensation on"});
        break;
    case VIZ_FREEZE:
        change(app, (viz_change){NULL, "learning", learning ? "false" : "true",
                                 learning ? "frozen" : "learning"});
        break;
    case VIZ_CLEAR: change(app, (viz_change){NULL, "clear", "true", "cleared"}); break;
    case VIZ_PUSH: push(app, 1); break;
    case VIZ_PULL: push(app, -1); break;
    case VIZ_LOG_AXIS: app->view.log = !app->view.log; break;
    case VIZ_BOUNDS: app->view.bounds = !app->view.bounds; break;
    case VIZ_WHOLE_RUN: app->view.whole = true; break;
    case VIZ_FOLLOW: viz_view_follow(&app->view, app->view.span); break;
    case VIZ_OPEN_MENU: app->menu = (viz_menu)index; break;
    case VIZ_MENU_ITEM: choose(app, index); break;
    default: break;
    }
}
