#include "viz/live/app.h"

#include "io/clock.h"
#include "io/number.h"
#include "viz/live/ui/commands.h"
#include "viz/live/ui/frame.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double LEAST_WIDTH = 1100, LEAST_HEIGHT = 700; /* that the layout needs */

viz_app *viz_app_create(viz_host *host, viz_size size, sky_error *error) {
    viz_app *app = calloc(1, sizeof *app);
    if (!app) return (void)sky_out_of_memory(error), NULL;
    app->session = viz_session_create(host, error);
    if (!app->session || !viz_app_resize(app, size, error)) return viz_app_destroy(app), NULL;
    app->view = viz_view_start(app->session);
    app->scene = viz_scene_start();
    app->sliders.all_joints = true;
    app->ui.pointer = (viz_point){-1, -1};
    viz_fit_to_run(app);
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

viz_session *viz_app_session(viz_app *app) { return app->session; }
bool viz_app_wants_to_close(const viz_app *app) { return app->closing; }
size_t viz_app_slider(const viz_app *app, const char *name) {
    return viz_slider_find(&app->sliders, name);
}
const char *viz_app_message(const viz_app *app) { return app->message.text; }

void viz_app_show_whole_run(viz_app *app) { app->view.whole = true; }

bool viz_app_update(viz_app *app) {
    sky_error error;
    if (!viz_session_finish_fit(app->session, false, &error))
        viz_complain(app, "Not started; the run goes on.", &error);
    if (viz_session_update(app->session)) app->stale = true;
    viz_fit_to_run(app);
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

viz_rect viz_app_find(const viz_app *app, viz_control control, size_t index) {
    const viz_rect r = viz_region_find(&app->ui, control, index);
    const double scale = app->ui.canvas.scale;
    return (viz_rect){r.x * scale, r.y * scale, r.w * scale, r.h * scale};
}

/* ---- From the pointer and the keys to what they mean ---- */

static void move_slider(viz_app *app, double place) {
    sky_error error;
    viz_after_change(app, viz_slider_move(&app->sliders, place, app->session, &error), &error);
}

static void release_slider(viz_app *app) {
    sky_error error;
    if (!viz_slider_release(&app->sliders, app->session, &error))
        viz_after_change(app, false, &error);
    viz_fit_to_run(app);
}

static void finish_typing(viz_app *app) {
    const viz_region edited = app->ui.editing;
    app->ui.editing = (viz_region){0};
    if (!edited.control || !app->ui.typed[0]) return;
    const char *typed = app->ui.typed;
    double trial = 0;
    sky_error error;
    if (edited.control == VIZ_VALUE) {
        viz_slider_grab(&app->sliders, edited.index);
        viz_after_change(app, viz_slider_type(&app->sliders, typed, app->session, &error), &error);
    } else if (sky_number_parse(typed, &trial) && trial >= 0 && trial < 1e15 &&
               trial == floor(trial))
        viz_start_trial(app, (uint64_t)trial);
    else
        viz_after_change(app, sky_refuse(&error, "'%s' is not a trial; they count from 0", typed),
                         &error);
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

static double share_across(const viz_app *app, viz_rect rect) {
    return (app->ui.pointer.x - rect.x) / rect.w;
}

static void scroll(viz_app *app, double pixels) {
    app->scroll = viz_clamp(app->scroll + pixels, 0, app->most_scroll);
}

static void drag(viz_app *app, viz_point by) {
    const viz_region held = app->ui.held;
    switch (held.control) {
    case VIZ_SLIDER:
        move_slider(app, share_across(app, viz_slider_track(held.rect)) + app->grab_offset);
        break;
    case VIZ_PLOT: viz_view_pan(&app->view, app->session, -by.x / held.rect.w); break;
    case VIZ_CURSOR:
        app->view.cursors[held.index] =
            viz_view_time(&app->view, app->session, viz_pointed_place(app));
        break;
    case VIZ_SCENE: viz_scene_orbit(&app->scene, by); break;
    case VIZ_SIDEBAR: scroll(app, -by.y); break;
    default: break;
    }
}

/* A knob is taken where it stands. A press beside it brings it to the pointer. */
static void grab_slider(viz_app *app, viz_region region) {
    const viz_rect track = viz_slider_track(region.rect);
    const double offset = viz_slider_place(&app->sliders, region.index) - share_across(app, track);
    app->grab_offset = fabs(offset) * track.w <= VIZ_KNOB_REACH ? offset : 0;
    viz_slider_grab(&app->sliders, region.index);
    drag(app, (viz_point){0, 0});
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
    if (region.control == VIZ_SLIDER) grab_slider(app, region);
    else if (region.control == VIZ_VALUE || region.control == VIZ_TRIAL_VALUE)
        app->ui.editing = region, app->ui.typed[0] = '\0';
    else if (region.control == VIZ_PLOT && twice)
        app->view.enlarged =
            app->view.enlarged == VIZ_STRIP_COUNT ? (viz_strip)region.index : VIZ_STRIP_COUNT;
    else if (region.control == VIZ_SCENE && twice) app->scene = viz_scene_start();
    else viz_perform(app, region.control, region.index);
}

static void release(viz_app *app) {
    if (app->ui.held.control == VIZ_SLIDER) release_slider(app);
    app->ui.held = (viz_region){0};
}

static void turn_wheel(viz_app *app, double turns) {
    const viz_region region = app->ui.hovered;
    if (app->ui.held.control) return;
    if (region.control == VIZ_PLOT || region.control == VIZ_CURSOR)
        viz_view_zoom(&app->view, app->session, pow(0.8, turns), viz_pointed_place(app));
    else if (region.control == VIZ_SCENE) viz_scene_zoom(&app->scene, pow(0.9, turns));
    else if (region.control == VIZ_SLIDER) {
        viz_slider_grab(&app->sliders, region.index);
        move_slider(app, viz_slider_place(&app->sliders, region.index) +
                             turns * viz_slider_notch(&app->sliders, region.index));
        release_slider(app);
    } else if (viz_inside(viz_region_find(&app->ui, VIZ_SIDEBAR, 0), app->ui.pointer))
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
}
