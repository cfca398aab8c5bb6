#include "viz/live/app.h"

#include "io/clock.h"
#include "io/number.h"
#include "viz/live/ui/parts.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double LEAST_WIDTH = 1100, LEAST_HEIGHT = 700; /* that the layout needs */

/* If a new run has begun, or another learner, fit the rest to it. */
static void fit_to_run(viz_app *app) {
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

    if (afresh) app->scene.framed = false, viz_view_follow(app);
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

viz_app *viz_app_create(viz_host *host, viz_size size, sky_error *error) {
    viz_app *app = calloc(1, sizeof *app);
    if (!app) return (void)sky_out_of_memory(error), NULL;
    app->session = viz_session_create(host, error);
    if (!app->session || !viz_app_resize(app, size, error)) return viz_app_destroy(app), NULL;
    app->view = (viz_view){.log = true, .together = true, .enlarged = VIZ_STRIP_COUNT};
    for (viz_strip strip = 0; strip <= VIZ_UNKNOWN_STRIP; strip++) app->view.shown[strip] = true;
    app->view.shown[VIZ_TORQUE_STRIP] = true;
    app->scene = viz_scene_start();
    app->sliders.all_joints = true;
    app->ui.pointer = (viz_point){-1, -1};
    fit_to_run(app);
    return app;
}

static void drop_image(viz_app *app) {
    if (!app->image) return;
    viz_canvas_close(&app->ui.canvas);
    cairo_surface_destroy(app->image);
}

void viz_app_destroy(viz_app *app) {
    if (!app) return;
    drop_image(app);
    viz_figure_free(&app->figure);
    viz_session_destroy(app->session);
    free(app);
}

bool viz_app_resize(viz_app *app, viz_size size, sky_error *error) {
    cairo_surface_t *image =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, size.width, size.height);
    if (cairo_surface_status(image) || size.width < 1 || size.height < 1) {
        cairo_surface_destroy(image);
        return sky_fail(error, "cannot make a picture of %d×%d pixels", size.width, size.height);
    }
    const double scale =
        fmin(size.scale, fmin(size.width / LEAST_WIDTH, size.height / LEAST_HEIGHT));
    drop_image(app);
    app->image = image;
    app->ui.canvas = viz_canvas_open(image, &viz_dark, scale, true);
    app->ui.page = (viz_rect){0, 0, size.width / scale, size.height / scale};
    app->stale = true;
    return true;
}

bool viz_app_update(viz_app *app) {
    if (!viz_session_finish_fit(app->session, false, &app->error)) viz_started(app, false);
    if (viz_session_update(app->session)) app->stale = true;
    fit_to_run(app);
    if (app->message.until_ns && sky_clock_ns() > app->message.until_ns) {
        app->message = (viz_message){0};
        app->stale = true;
    }
    return app->stale;
}

cairo_surface_t *viz_app_draw(viz_app *app) {
    app->stale = false;
    viz_draw_frame(app);
    /* What has come up under the pointer, or gone away, needs one more picture. */
    const viz_region drawn_for = app->ui.hovered;
    app->ui.hovered = viz_region_at(&app->ui, app->ui.pointer);
    app->stale |=
        app->ui.hovered.control != drawn_for.control || app->ui.hovered.index != drawn_for.index;
    viz_draw_tip(app);
    cairo_surface_flush(app->image);
    return app->image;
}

/* ---- From the pointer and the keys to what they mean ---- */

static void finish_typing(viz_app *app) {
    const viz_region edited = app->ui.editing;
    const char *typed = app->ui.typed;
    app->ui.editing = (viz_region){0};
    if (!edited.control || !*typed) return;
    double trial = 0;
    if (edited.control == VIZ_VALUE) viz_slider_type(app, edited.index, typed);
    else if (sky_number_parse(typed, &trial) && trial >= 0 && trial < 1e15 && trial == floor(trial))
        viz_start_trial(app, (uint64_t)trial);
    else viz_changed(app, sky_refuse(&app->error, "'%s' is not a trial; they count from 0", typed));
    fit_to_run(app);
}

static void type_key(viz_app *app, int key) {
    const size_t length = strlen(app->ui.typed);
    if (key == VIZ_KEY_ENTER) finish_typing(app);
    else if (key == VIZ_KEY_ESCAPE) app->ui.editing = (viz_region){0};
    else if (key == VIZ_KEY_BACKSPACE && length) app->ui.typed[length - 1] = '\0';
    else if (key > ' ' && key <= '~' && length + 1 < sizeof app->ui.typed) {
        app->ui.typed[length] = (char)key;
        app->ui.typed[length + 1] = '\0';
    }
}

static void press_key(viz_app *app, int key, bool repeated) {
    if (app->ui.held.control == VIZ_SLIDER && key != viz_bindings[VIZ_QUIT].key)
        return; /* a key could change what the slider is */
    if (key >= VIZ_KEY_CONTROL) finish_typing(app);
    if (app->ui.editing.control) {
        type_key(app, key);
        return;
    }
    if (key == '=') key = '+'; /* the same key without Shift, on many keyboards */
    if (key <= '~') key = tolower(key);
    for (viz_control control = VIZ_PAUSE; control < VIZ_JOINT; control++)
        if (viz_bindings[control].key == key && (!repeated || viz_bindings[control].repeats))
            viz_perform(app, control, 0);
}

static void scroll(viz_app *app, double pixels) {
    app->scroll = viz_clamp(app->scroll + pixels, 0, app->most_scroll);
}

static void drag(viz_app *app, viz_point by) {
    const viz_region held = app->ui.held;
    switch (held.control) {
    case VIZ_SLIDER: viz_slider_drag(app); break;
    case VIZ_PLOT: viz_view_pan(app, -by.x / held.rect.w); break;
    case VIZ_CURSOR:
        app->view.cursors[held.index] = viz_view_time(app, viz_pointed_place(app));
        break;
    case VIZ_SCENE:
        app->scene.azimuth -= by.x / 120;
        app->scene.elevation = viz_clamp(app->scene.elevation + by.y / 120, -1.5, 1.5);
        break;
    case VIZ_SIDEBAR: scroll(app, -by.y); break;
    default: break;
    }
}

static void press(viz_app *app, bool twice) {
    const viz_region region = app->ui.hovered;
    finish_typing(app);
    if (app->ui.region_count == 0) return; /* a new run: what was under the pointer is gone */
    if ((app->menu && region.control != VIZ_MENU_ITEM) || app->help) {
        app->menu = VIZ_NO_MENU;
        app->help = false;
        return;
    }
    app->ui.held = region;
    if (region.control == VIZ_SLIDER) viz_slider_press(app);
    else if (region.control == VIZ_VALUE || region.control == VIZ_TRIAL_VALUE)
        app->ui.editing = region, app->ui.typed[0] = '\0';
    else if (region.control == VIZ_PLOT && twice)
        app->view.enlarged =
            app->view.enlarged == VIZ_STRIP_COUNT ? (viz_strip)region.index : VIZ_STRIP_COUNT;
    else if (region.control == VIZ_SCENE && twice) app->scene = viz_scene_start();
    else viz_perform(app, region.control, region.index);
}

static void release(viz_app *app) {
    if (app->ui.held.control == VIZ_SLIDER) viz_slider_release(app);
    app->ui.held = (viz_region){0};
}

static void turn_wheel(viz_app *app, double turns) {
    const viz_region region = app->ui.hovered;
    if (app->ui.held.control) return;
    if (region.control == VIZ_PLOT || region.control == VIZ_CURSOR)
        viz_view_zoom(app, pow(0.8, turns));
    else if (region.control == VIZ_SCENE)
        app->scene.distance = viz_clamp(app->scene.distance * pow(0.9, turns), 0.35, 6);
    else if (region.control == VIZ_SLIDER) viz_slider_wheel(app, region.index, turns);
    else if (viz_inside(viz_region_find(&app->ui, VIZ_SIDEBAR, 0), app->ui.pointer))
        scroll(app, -40 * turns);
}

void viz_app_input(viz_app *app, viz_input input) {
    app->stale = true;
    if (input.kind == VIZ_KEY_PRESSED) press_key(app, input.key, input.repeated);
    else if (input.kind == VIZ_WHEEL_TURNED) turn_wheel(app, input.turns);
    else {
        const viz_point from = app->ui.pointer;
        app->ui.pointer =
            (viz_point){input.at.x / app->ui.canvas.scale, input.at.y / app->ui.canvas.scale};
        app->ui.hovered = viz_region_at(&app->ui, app->ui.pointer);
        if (input.kind == VIZ_POINTER_PRESSED) press(app, input.twice);
        else if (input.kind == VIZ_POINTER_RELEASED) release(app);
        else drag(app, (viz_point){app->ui.pointer.x - from.x, app->ui.pointer.y - from.y});
    }
    fit_to_run(app);
}
