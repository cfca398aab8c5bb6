#include "io/clock.h"
#include "viz/live/ui/state.h"
#include "viz/live/ui/widgets.h"

#include <math.h>
#include <stdlib.h>

static const double LEAST_WIDTH = 1100, LEAST_HEIGHT = 700; /* that the layout needs */
static const int64_t MESSAGE_NS = 6000000000;

void viz_fit_to_run(viz_app *app) {
    const sky_layout *layout = viz_layout(app);
    if (app->joint >= layout->unknowns) app->joint = 0;
    size_t *inputs = app->map.inputs;
    if (inputs[0] >= layout->inputs || inputs[1] >= layout->inputs || inputs[0] == inputs[1]) {
        const size_t second = layout->joints ? layout->joints : 1;
        inputs[0] = 0;
        inputs[1] = second < layout->inputs ? second : layout->inputs - 1;
    }
    app->mapped_ns = 0;
    app->view.following = true;
    app->menu = VIZ_NO_MENU;
    app->editing = VIZ_DIAL_COUNT;
    app->held = (viz_region){0};
    app->region_count = 0;
}

viz_app *viz_app_create(viz_host *host, viz_size size, sky_error *error) {
    viz_app *app = calloc(1, sizeof *app);
    if (!app) return (void)sky_out_of_memory(error), NULL;
    app->session = viz_session_create(host, error);
    if (!app->session || !viz_app_resize(app, size, error)) return viz_app_destroy(app), NULL;
    const sky_scenario *scenario = app->session->run.scenario;
    app->view = (viz_view){.span = viz_clamp(scenario->duration, 20 * scenario->step, 30),
                           .log = true,
                           .bounds = true,
                           .enlarged = VIZ_STRIP_COUNT};
    app->scene = viz_scene_start();
    app->all_joints = true;
    app->pointer = (viz_point){-1, -1};
    viz_fit_to_run(app);
    viz_dials_reset(app);
    return app;
}

static void drop_image(viz_app *app) {
    if (!app->image) return;
    viz_canvas_close(&app->canvas);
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
    app->canvas = viz_canvas_open(image, &viz_dark, scale, true);
    app->page = (viz_rect){0, 0, size.width / scale, size.height / scale};
    app->stale = true;
    return true;
}

viz_session *viz_app_session(viz_app *app) { return app->session; }
bool viz_app_wants_to_close(const viz_app *app) { return app->closing; }
const char *viz_app_message(const viz_app *app) { return app->message.text; }

void viz_app_show_whole_run(viz_app *app) { app->view.whole = true; }

bool viz_app_update(viz_app *app) {
    const viz_fit *fit = app->session->pending.fit;
    if (fit && viz_fit_is_done(fit)) {
        viz_start_pending(app);
        app->stale = true;
    }
    if (viz_session_update(app->session)) app->stale = true;
    if (app->message.until_ns && sky_clock_ns() > app->message.until_ns) {
        app->message = (viz_message){0};
        app->stale = true;
    }
    return app->stale;
}

cairo_surface_t *viz_app_draw(viz_app *app) {
    app->region_count = 0;
    viz_draw_frame(app);
    /* What has come up under the pointer, or gone away, needs one more picture. */
    const viz_region drawn_for = app->hovered;
    app->hovered = viz_region_at(app, app->pointer);
    app->stale = app->hovered.control != drawn_for.control || app->hovered.index != drawn_for.index;
    viz_draw_tip(app);
    cairo_surface_flush(app->image);
    return app->image;
}

viz_rect viz_app_find(const viz_app *app, viz_control control, size_t index) {
    const viz_rect r = viz_region_find(app, control, index);
    const double scale = app->canvas.scale;
    return (viz_rect){r.x * scale, r.y * scale, r.w * scale, r.h * scale};
}

void viz_say(viz_app *app, const char *format, ...) {
    app->message = (viz_message){.until_ns = sky_clock_ns() + MESSAGE_NS};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(app->message.text, sizeof app->message.text, format, arguments);
    va_end(arguments);
}

void viz_complain(viz_app *app, const char *what, const sky_error *error) {
    app->message = (viz_message){.error = true};
    snprintf(app->message.text, sizeof app->message.text, "%s\n%s", what, error->message);
}
