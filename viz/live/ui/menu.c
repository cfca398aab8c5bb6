#include "viz/live/ui/menu.h"

#include <math.h>

static const double ITEM = 24;

viz_label viz_joint_name(const viz_app *app, size_t joint) {
    const sky_mechanism *mechanism = sky_sim_mechanism(app->session->run.probe);
    if (mechanism && mechanism->joints[joint].name[0])
        return viz_format("%s", mechanism->joints[joint].name);
    const sky_layout *layout = viz_layout(app);
    return viz_format("%s", layout->columns[(mechanism ? layout->state : layout->d) + joint].text);
}

size_t viz_menu_count(const viz_app *app) {
    switch (app->menu) {
    case VIZ_CASE_MENU: return 1 + app->session->file->cases.count;
    case VIZ_LEARNER_MENU: return SKY_PREDICTOR_COUNT;
    case VIZ_PLOT_MENU: return VIZ_STRIP_COUNT + (viz_layout(app)->joints > 1);
    case VIZ_JOINT_MENU: return viz_layout(app)->unknowns;
    default: return viz_layout(app)->inputs;
    }
}

viz_menu_item viz_menu_item_at(const viz_app *app, size_t item) {
    static const char *const plots[VIZ_STRIP_COUNT] = {
        "All trials",       "Tracking error", "Joint error", "Disturbance",
        "Prediction error", "Position",       "Torque",      "Tick time"};
    const viz_session *session = app->session;
    switch (app->menu) {
    case VIZ_CASE_MENU: {
        const char *name = item ? session->file->cases.items[item - 1].text : NULL;
        return (viz_menu_item){viz_format("%s", name ? name : "no case"),
                               name == session->case_name};
    }
    case VIZ_LEARNER_MENU:
        return (viz_menu_item){viz_format("%s", sky_predictor_names[item]),
                               item == session->status.tuning.predictor};
    case VIZ_PLOT_MENU:
        if (item == VIZ_STRIP_COUNT)
            return (viz_menu_item){{"All joints together"}, app->view.together};
        return (viz_menu_item){viz_format("%s", plots[item]), app->view.shown[item]};
    case VIZ_JOINT_MENU:
        return (viz_menu_item){viz_format("%zu  %s", item + 1, viz_joint_name(app, item).text),
                               item == app->sliders.joint};
    default:
        return (viz_menu_item){viz_format("%s", viz_layout(app)->input_names[item].text),
                               item == app->map.inputs[app->menu == VIZ_MAP_Y_MENU]};
    }
}

void viz_draw_menu(viz_app *app) {
    enum { MOST_ROWS = 22, MARGIN = 4 };
    const viz_rect button = viz_region_find(&app->ui, VIZ_OPEN_MENU, app->menu);
    const size_t count = viz_menu_count(app), columns = (count - 1) / MOST_ROWS + 1;
    const size_t rows = (count - 1) / columns + 1;
    const double width = fmax(button.w - 2 * MARGIN, app->menu >= VIZ_MAP_X_MENU ? 70 : 150);
    viz_rect list = {0, 0, width * (double)columns + 2 * MARGIN, ITEM * (double)rows + 2 * MARGIN};
    list.x = fmin(button.x, app->ui.page.w - list.w - 8);
    list.y = viz_bottom(button) + MARGIN;
    if (viz_bottom(list) > app->ui.page.h - 8) list.y = fmax(button.y - MARGIN - list.h, 8);
    viz_region_add(&app->ui, VIZ_NOTHING, 0, app->ui.page);
    viz_popup(&app->ui, list, viz_dark.axis);

    viz_font font = viz_plain(12, VIZ_INK, VIZ_LEFT);
    font.limit = width - 28;
    font.keep_end = true; /* joints' names often differ only there */
    for (size_t item = 0; item < count; item++) {
        const size_t column = item / rows, row = item % rows;
        const viz_rect rect = {list.x + MARGIN + width * (double)column,
                               list.y + MARGIN + ITEM * (double)row, width, ITEM};
        const viz_menu_item entry = viz_menu_item_at(app, item);
        if (viz_region_add(&app->ui, VIZ_MENU_ITEM, item, rect))
            viz_fill_rounded(&app->ui.canvas, rect, 4, VIZ_RAISED, 1);
        const viz_point at = viz_middle_left(viz_inset(rect, 22, 0));
        if (entry.chosen)
            viz_dot(&app->ui.canvas, (viz_point){at.x - 11, at.y}, 3.5, viz_shade(VIZ_BLUE), 1);
        viz_text(&app->ui.canvas, font, at, entry.name.text);
    }
}
