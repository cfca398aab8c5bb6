/* From the pointer and the keys to what they mean. */
#include "io/number.h"
#include "viz/live/ui/state.h"
#include "viz/live/ui/widgets.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static void finish_typing(viz_app *app) {
    const viz_dial dial = app->editing;
    app->editing = VIZ_DIAL_COUNT;
    if (dial == VIZ_DIAL_COUNT || !app->typed[0]) return;
    double value = 0;
    sky_error error;
    if (sky_number_parse(app->typed, &value)) viz_dial_set(app, dial, value);
    else {
        sky_error_set(&error, SKY_BAD_INPUT, "",
                      "'%s' is not a number; write one like 12.5 or 1e-3", app->typed);
        viz_complain(app, "Not changed", &error);
    }
}

static void type_key(viz_app *app, int key) {
    const size_t length = strlen(app->typed);
    if (key == VIZ_KEY_ENTER) finish_typing(app);
    else if (key == VIZ_KEY_ESCAPE) app->editing = VIZ_DIAL_COUNT;
    else if (key == VIZ_KEY_BACKSPACE && length) app->typed[length - 1] = '\0';
    else if (key > ' ' && key <= '~' && length + 1 < sizeof app->typed) {
        app->typed[length] = (char)key;
        app->typed[length + 1] = '\0';
    }
}

static void press_key(viz_app *app, int key, bool repeated) {
    if (key >= VIZ_KEY_CONTROL) finish_typing(app);
    if (app->editing != VIZ_DIAL_COUNT) {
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
    return (app->pointer.x - rect.x) / rect.w;
}

static void drag(viz_app *app, viz_point by) {
    const viz_region held = app->held;
    if (held.control == VIZ_SLIDER)
        viz_dial_slide(app, (viz_dial)held.index, share_across(app, viz_slider_track(held.rect)));
    else if (held.control == VIZ_PLOT) viz_view_pan(app, -by.x / held.rect.w);
    else if (held.control == VIZ_SCENE) viz_scene_orbit(&app->scene, by);
}

static void press(viz_app *app, bool twice) {
    const viz_region region = app->hovered;
    finish_typing(app);
    if ((app->menu && region.control != VIZ_MENU_ITEM) || app->help) {
        app->menu = VIZ_NO_MENU;
        app->help = false;
        return;
    }
    app->held = region;
    if (region.control == VIZ_SLIDER) drag(app, (viz_point){0, 0});
    else if (region.control == VIZ_PLOT && twice)
        app->view.enlarged =
            app->view.enlarged == VIZ_STRIP_COUNT ? (viz_strip)region.index : VIZ_STRIP_COUNT;
    else if (region.control == VIZ_SCENE && twice) app->scene = viz_scene_start();
    else viz_perform(app, region.control, region.index);
}

static void turn_wheel(viz_app *app, double turns) {
    const viz_region region = app->hovered;
    const viz_dial dial = (viz_dial)region.index;
    if (region.control == VIZ_PLOT)
        viz_view_zoom(app, pow(0.8, turns), share_across(app, region.rect));
    else if (region.control == VIZ_SCENE) viz_scene_zoom(&app->scene, pow(0.9, turns));
    else if (region.control == VIZ_SLIDER)
        viz_dial_slide(app, dial, viz_dial_place(app, dial) + turns / 100);
}

void viz_app_input(viz_app *app, viz_input input) {
    app->stale = true;
    if (input.kind == VIZ_KEY_PRESSED) press_key(app, input.key, input.repeated);
    else if (input.kind == VIZ_WHEEL_TURNED) turn_wheel(app, input.turns);
    else {
        const viz_point from = app->pointer;
        app->pointer = (viz_point){input.at.x / app->canvas.scale, input.at.y / app->canvas.scale};
        app->hovered = viz_region_at(app, app->pointer);
        if (input.kind == VIZ_POINTER_PRESSED) press(app, input.twice);
        else if (input.kind == VIZ_POINTER_RELEASED) app->held = (viz_region){0};
        else drag(app, (viz_point){app->pointer.x - from.x, app->pointer.y - from.y});
    }
}
