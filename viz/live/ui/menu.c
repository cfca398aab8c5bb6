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
    if (app->menu == VIZ_LEARNER_MENU) return SKY_PREDICTOR_COUNT;
    return app->menu == VIZ_JOINT_MENU ? viz_layout(app)->unknowns : viz_layout(app)->inputs;
}

static viz_label item_name(const viz_app *app, size_t item) {
    if (app->menu == VIZ_JOINT_MENU)
        return viz_format("%zu  %s", item + 1, viz_joint_name(app, item).text);
    return viz_format("%s", app->menu == VIZ_LEARNER_MENU
                                ? sky_predictor_names[item]
                                : viz_layout(app)->input_names[item].text);
}

size_t viz_menu_chosen(const viz_app *app) {
    if (app->menu == VIZ_LEARNER_MENU) return app->session->status.tuning.predictor;
    return app->menu == VIZ_JOINT_MENU ? app->sliders.joint
                                       : app->map.inputs[app->menu == VIZ_MAP_Y_MENU];
}

void viz_draw_menu(viz_app *app) {
    enum { MOST_ROWS = 22, MARGIN = 4 };
    const viz_rect button = viz_region_find(&app->ui, VIZ_OPEN_MENU, app->menu);
    const size_t count = viz_menu_count(app), columns = (count - 1) / MOST_ROWS + 1;
    const size_t rows = (count - 1) / columns + 1;
    const double width = fmax(button.w - 2 * MARGIN, 70);
    viz_rect list = {0, 0, width * (double)columns + 2 * MARGIN, ITEM * (double)rows + 2 * MARGIN};
    list.x = fmin(button.x, app->ui.page.w - list.w - 8);
    list.y = fmin(viz_bottom(button) + MARGIN, app->ui.page.h - list.h - 8);
    viz_region_add(&app->ui, VIZ_NOTHING, 0, app->ui.page);
    viz_popup(&app->ui, list, viz_dark.axis);

    viz_font font = viz_plain(12, VIZ_INK, VIZ_LEFT);
    font.limit = width - 12;
    font.keep_end = true; /* joints' names often differ only there */
    for (size_t item = 0; item < count; item++) {
        const size_t column = item / rows, row = item % rows;
        const viz_rect rect = {list.x + MARGIN + width * (double)column,
                               list.y + MARGIN + ITEM * (double)row, width, ITEM};
        const bool chosen = item == viz_menu_chosen(app);
        if (viz_region_add(&app->ui, VIZ_MENU_ITEM, item, rect) || chosen)
            viz_fill_rounded(&app->ui.canvas, rect, 4, chosen ? VIZ_ACCENT : VIZ_RAISED, 1);
        viz_text(&app->ui.canvas, font, viz_middle_left(viz_inset(rect, 6, 0)),
                 item_name(app, item).text);
    }
}
