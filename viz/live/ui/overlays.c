/* What is drawn over the rest: messages, the list of keys and the tip under the pointer. */
#include "viz/live/ui/widgets.h"

#include <math.h>

/* Draw a notice at the bottom of `rest`, and return its place. */
static viz_rect draw_notice(viz_app *app, viz_rect *rest, viz_colour colour, const char *text) {
    viz_font font = viz_plain(12, VIZ_INK, VIZ_LEFT);
    font.limit = rest->w - 20;
    const viz_rect place =
        viz_cut_bottom(rest, viz_paragraph(&app->canvas, font, NULL, text) + 14, 8);
    const viz_rect inner = viz_popup(app, place, viz_shade(colour));
    viz_paragraph(&app->canvas, font, &(viz_point){inner.x, inner.y + 8}, text);
    return place;
}

void viz_draw_messages(viz_app *app, viz_rect over) {
    const viz_session *session = app->session;
    const sky_stability *stability = &session->analysis.stability;
    viz_rect rest = viz_inset(over, 40, 56);
    char text[sizeof app->message.text];
    if (viz_session_failed(session)) {
        snprintf(text, sizeof text, "Stopped: %s\nChange the settings, then Backspace restarts.",
                 session->status.failure.message);
        draw_notice(app, &rest, VIZ_RED, text);
    }
    if (stability->checked && !stability->stable) {
        snprintf(text, sizeof text, "With these gains the sampled loop is unstable.\n%s",
                 stability->advice);
        draw_notice(app, &rest, VIZ_ORANGE, text);
    }
    if (session->pending.fit)
        draw_notice(app, &rest, VIZ_BLUE,
                    "Fitting a kernel on a pilot run. The new run starts when that is done.");
    if (app->message.text[0])
        viz_region_add(
            app, VIZ_DISMISS, 0,
            draw_notice(app, &rest, app->message.error ? VIZ_RED : VIZ_GREEN, app->message.text));
}

static void list_keys(viz_app *app, viz_rect *column, const char *title, viz_control first,
                      viz_control end) {
    viz_heading(app, viz_cut_top(column, 24, 2), title, NULL);
    for (const viz_binding *binding = viz_bindings + first; binding < viz_bindings + end;
         binding++) {
        if (!binding->help) continue;
        viz_rect row = viz_cut_top(column, 20, 4);
        const viz_rect key = viz_cut_left(&row, 78, 12);
        viz_fill_rounded(&app->canvas, key, 4, VIZ_RAISED, binding->key ? 1 : 0);
        viz_text(&app->canvas, viz_plain(11, VIZ_INK, VIZ_CENTRE), viz_centre(key),
                 binding->key_name);
        viz_text(&app->canvas, viz_plain(12, VIZ_GREY, VIZ_LEFT), viz_middle_left(row),
                 binding->help);
    }
    viz_cut_top(column, 10, 0);
}

void viz_draw_help(viz_app *app) {
    viz_fill(&app->canvas, app->page, 0x000000, 0.55);
    viz_region_add(app, VIZ_NOTHING, 0, app->page);
    const viz_rect sheet = viz_inset(app->page, app->page.w / 2 - 410, app->page.h / 2 - 232);
    viz_rect right = viz_inset(viz_popup(app, sheet, viz_dark.axis), 18, 12);
    viz_rect left = viz_cut_left(&right, right.w / 2, 0);
    list_keys(app, &left, "The run", VIZ_PAUSE, VIZ_NEXT_JOINT);
    list_keys(app, &left, "The view", VIZ_LOG_AXIS, VIZ_JOINT);
    list_keys(app, &right, "The controller and the plant", VIZ_NEXT_JOINT, VIZ_LOG_AXIS);
    list_keys(app, &right, "The pointer", VIZ_JOINT, VIZ_CONTROL_COUNT);
}

static const char *tip_text(const viz_app *app, viz_label *buffer) {
    const viz_region region = app->hovered;
    const viz_binding *binding = &viz_bindings[region.control];
    if (region.control == VIZ_WARNING) return sky_warning_text((sky_warning)region.index);
    if (region.control == VIZ_SCORES_NOTE)
        return "RMS error is of ‖z‖. Overshoot is how far the position error swings back past "
               "zero, against its peak. "
               "Settling time is when it came within 2% of its peak for good; a dash until then.";
    if (region.control == VIZ_RADIUS_NOTE)
        return "The largest spectral radius of the sampled loop along the reference, delay "
               "included. It must stay below 1.";
    if (region.control == VIZ_BOUNDS && app->session->run.why_no_bounds)
        return app->session->run.why_no_bounds;
    if (!binding->key || region.control == VIZ_DISMISS) return NULL;
    *buffer = viz_format("%s (%s)", binding->help, binding->key_name);
    return buffer->text;
}

void viz_draw_tip(viz_app *app) {
    viz_label buffer;
    const char *text = app->held.control ? NULL : tip_text(app, &buffer);
    if (!text) return;
    viz_font font = viz_plain(11, VIZ_INK, VIZ_LEFT);
    font.limit = fmin(viz_text_width(&app->canvas, font, text) + 1, 340);
    const viz_rect under = app->hovered.rect;
    viz_rect tip = {0, viz_bottom(under) + 6, font.limit + 20,
                    viz_paragraph(&app->canvas, font, NULL, text) + 12};
    tip.x = fmin(under.x, app->page.w - tip.w - 8);
    if (viz_bottom(tip) > app->page.h - 4) tip.y = under.y - 6 - tip.h;
    const viz_rect inner = viz_popup(app, tip, viz_dark.axis);
    viz_paragraph(&app->canvas, font, &(viz_point){inner.x, inner.y + 6}, text);
}
